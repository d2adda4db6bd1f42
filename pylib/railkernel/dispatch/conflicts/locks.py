"""Which track circuits a train path locks, and for which signal. Times play no part here."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.reversals import Reversal, legs
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario
from railkernel.reference.occupation.blocking_times import Claim


class Entrance(NamedTuple):
    """The beginning of a block, or the origin for the track on which the train appears."""

    position_mm: int
    section: int
    has_signal: bool
    set_mm: int
    """The same position, or that of a stop just before it."""
    warned_mm: int
    """The first signal that gives warning of it, or else `set_mm`."""


class Lock(NamedTuple):
    """A train's claim on one track circuit, which lies from `begin_mm` to `end_mm` of its path."""

    circuit: int
    entrance: int
    begin_mm: int
    end_mm: int
    claim: Claim


class Locking:
    """The entrances of a train path, and the locks that it takes at each."""

    def __init__(
        self, path: TrainPath, circuits: Circuits, scenario: Scenario, reach_mm: int
    ) -> None:
        """A stop within `reach_mm` before a signal is where the train waits for that signal."""
        self._circuits, self._reach_mm, self._length_mm = circuits, reach_mm, path.length_mm
        self._stops_mm = path.stops_mm
        # A train that stands at its origin needs its track before it moves: just short of there.
        set_mm = path.origin_mm - 1 if path.stops[0] else path.origin_mm
        self.entrances = [Entrance(path.origin_mm, 0, True, set_mm, set_mm)]
        self._started = 0
        """The number of the entrance by which the train last set out, at its origin or back."""
        self.locks = list(self._behind(path))
        for turn, sections in zip(
            [None, *path.reversals], legs(path.reversals, len(path.routes)), strict=True
        ):
            if turn:
                self.locks = [self._turned(lock, turn.position_mm) for lock in self.locks]
                self.locks += self._setting_out(path, turn)
            self.locks += self._ahead(path, scenario, sections, turn)
        self.freed_mm = [
            claim.end_mm if claim.is_overlap else claim.end_mm + path.length_mm
            for *_, claim in self.locks
        ]
        """For each lock, where the head is when its release begins."""
        self.marks_mm = {
            *self.freed_mm,
            *(it.position_mm for it in self.entrances),
            *(it.warned_mm for it in self.entrances[1:]),
        }

    def under(self, head_mm: int) -> set[int]:
        """The circuits of the train path on which the train stands."""
        tail_mm = max(head_mm - self._length_mm, 0)
        return {
            circuit
            for circuit, _, begin_mm, end_mm, claim in self.locks
            if begin_mm < head_mm and tail_mm < end_mm and not claim.is_overlap
        }

    def _behind(self, path: TrainPath) -> Iterator[Lock]:
        """The locks under the train at its origin.

        Nothing says over which tracks it came, so its tail is taken to be on all of them.
        """
        tracks, set_mm = path.railway.network.tracks, self.entrances[0].set_mm
        for _, begin_mm, end_mm, (track, from_mm, to_mm, _) in path.journey.rear:
            if end_mm + path.length_mm <= path.origin_mm:
                continue
            for piece in self._circuits.pieces([(tracks[track].id, from_mm, to_mm)]):
                near_mm, far_mm = begin_mm + piece.begin_mm, begin_mm + piece.end_mm
                if far_mm + path.length_mm > path.origin_mm:
                    claim = Claim(set_mm, far_mm, False, set_mm)
                    yield Lock(piece.circuit, 0, near_mm, far_mm, claim)

    def _turned(self, lock: Lock, turn_mm: int) -> Lock:
        """A lock that was taken before a reversal, with the release that it has after that.

        What lies ahead of the train is released when it leaves. What lies under it is released when
        the old head has cleared it; beyond the old tail, the locks of the way back take over.
        """
        claim, length_mm = lock.claim, self._length_mm
        if not claim.is_overlap and claim.end_mm + length_mm > turn_mm:
            behind_mm = min(max(turn_mm - lock.begin_mm, 0), length_mm)
            claim = claim._replace(end_mm=turn_mm + behind_mm - length_mm)
        ends_mm = min(lock.begin_mm, turn_mm), min(lock.end_mm, turn_mm)
        return Lock(lock.circuit, lock.entrance, *ends_mm, claim)

    def _setting_out(self, path: TrainPath, turn: Reversal) -> Iterator[Lock]:
        """Add the entrance by which a train leaves a reversal; yield the locks up to its route."""
        at_mm, tracks = turn.position_mm, path.railway.network.tracks
        end_mm = min(path.journey.ends_mm[turn.section], path.destination_mm)
        entrance_mm = turn.entry_mm if at_mm < turn.entry_mm < end_mm else at_mm
        self._started = len(self.entrances)
        self.entrances.append(Entrance(entrance_mm, turn.section, True, at_mm, at_mm))
        stretches = [(tracks[it.track].id, *it[1:3]) for it in path.parts[turn.section].stretches]
        for circuit, near_mm, far_mm in self._circuits.pieces(stretches):
            if at_mm + near_mm < turn.entry_mm:
                claim = Claim(at_mm, at_mm + far_mm, False, at_mm)
                yield Lock(circuit, self._started, at_mm + near_mm, at_mm + far_mm, claim)

    def _ahead(
        self, path: TrainPath, scenario: Scenario, sections: range, turn: Reversal | None
    ) -> Iterator[Lock]:
        """The locks of the routes from the origin or a reversal, to the next or the destination."""
        circuits, entrances = self._circuits, self.entrances
        routes = [(path.routes[it].id, path.entries_mm[it]) for it in sections]
        start_mm, last_mm = path.origin_mm, path.destination_mm
        if turn:
            start_mm, routes[0] = turn.position_mm, (routes[0][0], turn.entry_mm)
        if sections.stop < len(path.routes):
            last_mm = path.entries_mm[sections.stop]
        signalled_mm = [
            entry_mm + block.begin_mm
            for route, entry_mm in routes
            for block in circuits.blocks(route)
            if block.has_signal
        ]
        warnings_mm = circuits.aspects.warnings_mm(routes, signalled_mm, scenario.aspects)
        tail_mm = start_mm - path.length_mm
        for section, (route, entry_mm) in enumerate(routes, start=sections.start):
            for block in circuits.blocks(route):
                signal_mm = entry_mm + block.begin_mm
                if signal_mm >= last_mm:
                    return
                if signal_mm > (
                    entrances[self._started].position_mm if turn else entrances[0].set_mm
                ):
                    set_mm = self._halt_before(signal_mm)
                    warned_mm = min(warnings_mm.get(signal_mm, set_mm), set_mm)
                    warned_mm = max(warned_mm, start_mm) if turn else warned_mm
                    entrances.append(
                        Entrance(signal_mm, section, block.has_signal, set_mm, warned_mm)
                    )
                number, (*_, set_mm, warned_mm) = len(entrances) - 1, entrances[-1]
                for circuit, begin_mm, end_mm in block.pieces:
                    # With no detection, nothing is released before the whole block.
                    held_mm = end_mm if circuits.all[circuit].is_real else max(block.end_mm, end_mm)
                    if entry_mm + held_mm > tail_mm:
                        claim = Claim(set_mm, entry_mm + held_mm, False, warned_mm)
                        ends_mm = entry_mm + begin_mm, entry_mm + end_mm
                        if turn:
                            ends_mm = max(ends_mm[0], start_mm), max(ends_mm[1], start_mm)
                        yield Lock(circuit, number, *ends_mm, claim)
            exit_mm = path.journey.ends_mm[section]
            halt_mm = self._halt_before(min(exit_mm, last_mm))
            if scenario.overlaps and halt_mm > start_mm:
                number, (*_, set_mm, warned_mm) = len(entrances) - 1, entrances[-1]
                claim = Claim(set_mm, halt_mm, True, warned_mm)
                for circuit, begin_mm, end_mm in circuits.overlap(route):
                    yield Lock(circuit, number, exit_mm + begin_mm, exit_mm + end_mm, claim)

    def _halt_before(self, signal_mm: int) -> int:
        """Where the train waits for a signal: at the signal, or at a stop just before it.

        A train that stops just before a signal leaves only when that is clear.
        """
        if not (passed := bisect_right(self._stops_mm, signal_mm)):
            return signal_mm
        stop_mm = self._stops_mm[passed - 1]
        since_mm = self.entrances[-1].position_mm + (
            1 if len(self.entrances) > self._started + 1 else 0
        )
        return stop_mm if stop_mm >= max(since_mm, signal_mm - self._reach_mm) else signal_mm
