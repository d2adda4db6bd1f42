"""Which track circuits a train path locks, and for which signal. Times play no part here."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.reversals import Reversal, legs
from railkernel.dispatch.conflicts.tables import Table, rows_of, table_of, with_columns
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario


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
    """A train's claim on one track circuit, which lies from `begin_mm` to `end_mm` of its path.

    Its last four fields are the reference's `Claim`.
    """

    circuit: int
    entrance: int
    begin_mm: int
    end_mm: int
    set_mm: int
    held_mm: int
    is_overlap: int
    warned_mm: int


_Row = tuple[int, int, int, int, int, int, int, int]
"""The fields of a `Lock`. A day has too many to name them all."""
_WIDTH, _CLAIM = len(Lock._fields), Lock._fields.index("set_mm")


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
        rows = list(self._behind(path))
        for turn, sections in zip(
            [None, *path.reversals], legs(path.reversals, len(path.routes)), strict=True
        ):
            if turn:
                rows = [self._turned(Lock(*row), turn.position_mm) for row in rows]
                rows += self._setting_out(path, turn)
            rows += self._ahead(path, scenario, sections, turn)
        self.table = table_of(rows)
        """One row for each lock, in the order of their entrances."""
        self.circuits = [row[0] for row in rows]
        """The circuit of each lock."""
        ends = zip(self.column("held_mm"), self.column("is_overlap"), strict=True)
        self.freed_mm = [
            at_mm if is_overlap else at_mm + self._length_mm for at_mm, is_overlap in ends
        ]
        """For each lock, where the head is when its release begins."""
        self.marks_mm = {
            *self.freed_mm,
            *[it.position_mm for it in self.entrances],
            *[it.warned_mm for it in self.entrances[1:]],
        }

    @cached_property
    def locks(self) -> list[Lock]:
        """The rows of the table."""
        return list(map(Lock._make, rows_of(self.table, _WIDTH)))

    @property
    def claims(self) -> Table:
        """The fields of the reference's `Claim`, for each lock."""
        return with_columns(*map(self.column, Lock._fields[_CLAIM:]))

    def lock(self, number: int) -> Lock:
        """One row of the table."""
        return Lock._make(self.table[number * _WIDTH : (number + 1) * _WIDTH])

    def column(self, name: str) -> Table:
        """One field of each lock."""
        return self.table[Lock._fields.index(name) :: _WIDTH]

    def under(self, head_mm: int) -> set[int]:
        """The circuits of the train path on which the train stands."""
        tail_mm, places = max(head_mm - self._length_mm, 0), ("begin_mm", "end_mm", "is_overlap")
        return {
            circuit
            for circuit, begin_mm, end_mm, is_overlap in zip(
                self.circuits, *map(self.column, places), strict=True
            )
            if begin_mm < head_mm and tail_mm < end_mm and not is_overlap
        }

    def _behind(self, path: TrainPath) -> Iterator[_Row]:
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
                    yield piece.circuit, 0, near_mm, far_mm, set_mm, far_mm, False, set_mm

    def _turned(self, lock: Lock, turn_mm: int) -> Lock:
        """A lock that was taken before a reversal, with the release that it has after that.

        What lies ahead of the train is released when it leaves. What lies under it is released when
        the old head has cleared it; beyond the old tail, the locks of the way back take over.
        """
        held_mm, length_mm = lock.held_mm, self._length_mm
        if not lock.is_overlap and held_mm + length_mm > turn_mm:
            held_mm = turn_mm + min(max(turn_mm - lock.begin_mm, 0), length_mm) - length_mm
        begin_mm, end_mm = min(lock.begin_mm, turn_mm), min(lock.end_mm, turn_mm)
        return lock._replace(begin_mm=begin_mm, end_mm=end_mm, held_mm=held_mm)

    def _setting_out(self, path: TrainPath, turn: Reversal) -> Iterator[_Row]:
        """Add the entrance by which a train leaves a reversal; yield the locks up to its route."""
        at_mm, tracks = turn.position_mm, path.railway.network.tracks
        end_mm = min(path.journey.ends_mm[turn.section], path.destination_mm)
        entrance_mm = turn.entry_mm if at_mm < turn.entry_mm < end_mm else at_mm
        self._started = len(self.entrances)
        self.entrances.append(Entrance(entrance_mm, turn.section, True, at_mm, at_mm))
        stretches = [(tracks[it.track].id, *it[1:3]) for it in path.parts[turn.section].stretches]
        for circuit, near_mm, far_mm in self._circuits.pieces(stretches):
            if at_mm + near_mm < turn.entry_mm:
                begin_mm, end_mm = at_mm + near_mm, at_mm + far_mm
                yield circuit, self._started, begin_mm, end_mm, at_mm, end_mm, False, at_mm

    def _ahead(
        self, path: TrainPath, scenario: Scenario, sections: range, turn: Reversal | None
    ) -> Iterator[_Row]:
        """The locks of the routes from the origin or a reversal, to the next or the destination."""
        circuits, entrances = self._circuits, self.entrances
        routes = [(path.routes[it].id, path.entries_mm[it]) for it in sections]
        start_mm, last_mm = path.origin_mm, path.destination_mm
        if turn:
            start_mm, routes[0] = turn.position_mm, (routes[0][0], turn.entry_mm)
        if sections.stop < len(path.routes):
            last_mm = path.entries_mm[sections.stop]
        signalled_mm = (
            entry_mm + block.begin_mm
            for route, entry_mm in routes
            for block in circuits.blocks(route)
            if block.has_signal
        )
        warnings_mm = circuits.aspects.warnings_mm(routes, signalled_mm, scenario.aspects)
        tail_mm, stand_ins = start_mm - path.length_mm, circuits.stand_ins
        number, (position_mm, _, _, set_mm, warned_mm) = self._started, entrances[-1]
        first_mm = position_mm if turn else set_mm
        for section, (route, entry_mm) in enumerate(routes, start=sections.start):
            for since_mm, until_mm, has_signal, pieces in circuits.blocks(route):
                if (signal_mm := entry_mm + since_mm) >= last_mm:
                    return
                if signal_mm > first_mm:
                    number, set_mm = number + 1, self._halt_before(signal_mm)
                    warned_mm = min(warnings_mm.get(signal_mm, set_mm), set_mm)
                    warned_mm = max(warned_mm, start_mm) if turn else warned_mm
                    entrances.append(Entrance(signal_mm, section, has_signal, set_mm, warned_mm))
                for circuit, near_mm, far_mm in pieces:
                    # With no detection, nothing is released before the whole block.
                    held_mm = entry_mm + (max(until_mm, far_mm) if circuit in stand_ins else far_mm)
                    if held_mm > tail_mm:
                        near_mm, far_mm = entry_mm + near_mm, entry_mm + far_mm
                        if turn:
                            near_mm, far_mm = max(near_mm, start_mm), max(far_mm, start_mm)
                        yield circuit, number, near_mm, far_mm, set_mm, held_mm, False, warned_mm
            exit_mm = path.journey.ends_mm[section]
            halt_mm = self._halt_before(min(exit_mm, last_mm))
            if scenario.overlaps and halt_mm > start_mm:
                for circuit, near_mm, far_mm in circuits.overlap(route):
                    near_mm, far_mm = exit_mm + near_mm, exit_mm + far_mm
                    yield circuit, number, near_mm, far_mm, set_mm, halt_mm, True, warned_mm

    def _halt_before(self, signal_mm: int) -> int:
        """Where the train waits for a signal: at the signal, or at a stop just before it.

        A train that stops just before a signal leaves only when that is clear.
        """
        if not (passed := bisect_right(self._stops_mm, signal_mm)):
            return signal_mm
        if (stop_mm := self._stops_mm[passed - 1]) < signal_mm - self._reach_mm:
            return signal_mm
        has_passed_one = len(self.entrances) > self._started + 1
        return stop_mm if stop_mm >= self.entrances[-1].position_mm + has_passed_one else signal_mm
