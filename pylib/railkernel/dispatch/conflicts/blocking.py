"""Which track circuits a train path locks, and from when until when."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.sweep import blocking_times
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine
from railkernel.model.settings import Settings
from railkernel.reference.occupation.blocking_times import Claim, Margins, Mark, Movement

APPROACH_MM = 1_000_000
"""The highest speed within this distance before a signal counts as that of the approach."""


class BlockingContext(NamedTuple):
    """All that blocking times depend on, beside the train path."""

    circuits: Circuits
    scenario: Scenario
    settings: Settings
    engine: Engine

    @property
    def supplement(self) -> float:
        """The running time supplement, as a fraction."""
        return self.settings.running_supplement_percent / 100

    @property
    def margins(self) -> Margins:
        """The scenario's margins, in milliseconds."""
        scenario = self.scenario
        return Margins(
            formation_ms=1000 * scenario.formation_s,
            sight_ms=1000 * scenario.sight_s,
            release_ms=1000 * scenario.release_s,
            overlap_ms=1000 * scenario.overlap_s,
        )


class Entrance(NamedTuple):
    """The beginning of a block, or the origin for the track on which the train appears."""

    position_mm: int
    section: int
    has_signal: bool
    set_mm: int
    """The same position, or that of a stop just before it."""


class Lock(NamedTuple):
    """A train's claim on one track circuit, which lies from `begin_mm` to `end_mm` of its path."""

    circuit: int
    entrance: int
    begin_mm: int
    end_mm: int
    claim: Claim


class Blocking:
    """The locks of one train path, and the begin and end of each by the run's own clock."""

    def __init__(self, path: TrainPath, context: BlockingContext) -> None:
        self.path, self._context = path, context
        self._stops_mm = [at for at, stops in zip(path.calls_mm, path.stops, strict=True) if stops]
        # A train that stands at its origin needs its track before it moves: just short of there.
        set_mm = path.origin_mm - 1 if path.stops[0] else path.origin_mm
        self.entrances = [Entrance(path.origin_mm, 0, True, set_mm)]
        self.locks = [*self._behind(), *self._ahead()]
        entrances_mm = [it.position_mm for it in self.entrances]
        self.marks_mm = {*map(self.freed_mm, self.locks), *entrances_mm}
        self.timing = path.timing(self.marks_mm, context.supplement)
        self.marks = [*self._marks(), *self._leaving()]
        braking_m_s2 = min(it.dynamics.braking_m_s2 for it in path.compiled_run.formations)
        movement = Movement(self.marks, path.length_mm, math.floor(1000 * braking_m_s2))
        claims = [it.claim for it in self.locks]
        self.times_ms = blocking_times(movement, claims, context.margins, context.engine)

    def freed_mm(self, lock: Lock) -> int:
        """Where the head is when the lock's release begins."""
        return lock.claim.end_mm + (0 if lock.claim.is_overlap else self.path.length_mm)

    def mark(self, position_mm: int) -> Mark:
        """The train's times at one of the positions that were timed."""
        return self.marks[bisect_left(self.marks, position_mm, key=lambda mark: mark.position_mm)]

    def under(self, head_mm: int) -> set[int]:
        """The circuits of the train path on which the train stands."""
        tail_mm = max(head_mm - self.path.length_mm, 0)
        on_path = (it for it in self.locks if not it.claim.is_overlap)
        return {it.circuit for it in on_path if it.begin_mm < head_mm and tail_mm < it.end_mm}

    def _behind(self) -> Iterator[Lock]:
        """The locks under the train at its origin.

        Nothing says over which tracks it came, so its tail is taken to be on all of them.
        """
        path, tracks = self.path, self.path.railway.network.tracks
        for _, begin_mm, _, (track, from_mm, to_mm, _) in path.journey.rear:
            for piece in self._context.circuits.pieces([(tracks[track].id, from_mm, to_mm)]):
                near_mm, far_mm = begin_mm + piece.begin_mm, begin_mm + piece.end_mm
                if far_mm + path.length_mm > path.origin_mm:
                    claim = Claim(self.entrances[0].set_mm, far_mm, False)
                    yield Lock(piece.circuit, 0, near_mm, far_mm, claim)

    def _ahead(self) -> Iterator[Lock]:
        path, circuits = self.path, self._context.circuits
        for section, (route, entry_mm) in enumerate(zip(path.routes, path.entries_mm, strict=True)):
            for block in circuits.blocks(route.id):
                signal_mm = entry_mm + block.begin_mm
                if signal_mm >= path.destination_mm:
                    return
                if signal_mm > self.entrances[0].set_mm:
                    set_mm = self._halt_before(signal_mm)
                    self.entrances.append(Entrance(signal_mm, section, block.has_signal, set_mm))
                for circuit, begin_mm, end_mm in block.pieces:
                    # With no detection, nothing is released before the whole block.
                    held_mm = end_mm if circuits.all[circuit].is_real else block.end_mm
                    if entry_mm + held_mm + path.length_mm > path.origin_mm:
                        ends_mm = entry_mm + begin_mm, entry_mm + end_mm
                        yield self._lock(circuit, *ends_mm, entry_mm + held_mm, is_overlap=False)
            exit_mm = path.journey.ends_mm[section]
            halt_mm = self._halt_before(min(exit_mm, path.destination_mm))
            if self._context.scenario.overlaps and halt_mm > path.origin_mm:
                for circuit, begin_mm, end_mm in circuits.overlap(route.id):
                    ends_mm = exit_mm + begin_mm, exit_mm + end_mm
                    yield self._lock(circuit, *ends_mm, halt_mm, is_overlap=True)

    def _lock(self, circuit: int, begin_mm: int, end_mm: int, to_mm: int, is_overlap: bool) -> Lock:
        claim = Claim(self.entrances[-1].set_mm, to_mm, is_overlap)
        return Lock(circuit, len(self.entrances) - 1, begin_mm, end_mm, claim)

    def _halt_before(self, signal_mm: int) -> int:
        """Where the train waits for a signal: at the signal, or at a stop just before it.

        A train that stops just before a signal leaves only when that is clear.
        """
        reach_mm = round(1000 * self._context.settings.departure_reach_m)
        since_mm = self.entrances[-1].position_mm + (1 if len(self.entrances) > 1 else 0)
        stops_mm = self._stops_mm[: bisect_right(self._stops_mm, signal_mm)]
        is_near = stops_mm and stops_mm[-1] >= max(since_mm, signal_mm - reach_mm)
        return stops_mm[-1] if is_near else signal_mm

    def _marks(self) -> Iterator[Mark]:
        timing, stops_mm = self.timing, set(self._stops_mm)
        calls = reversed(list(enumerate(self.path.calls_mm)))
        arrivals_s = {position_mm: timing.stops_s[index][0] for index, position_mm in calls}
        for index, (at_mm, leaving_s) in enumerate(
            zip(timing.marks_mm, timing.leaving_s, strict=True)
        ):
            first = max(bisect_right(timing.marks_mm, at_mm - APPROACH_MM) - 1, 0)
            speed = 0 if at_mm in stops_mm else _mm_s(timing.peaks_kmh[first : max(index, 1)])
            arrival_ms = round(1000 * arrivals_s.get(at_mm, leaving_s))
            yield Mark(at_mm, arrival_ms, round(1000 * leaving_s), speed)

    def _leaving(self) -> Iterator[Mark]:
        """The marks beyond the destination.

        A train that does not stop at its last call runs on until its tail has passed it.
        """
        path, speed = self.path, _mm_s(self.timing.peaks_kmh[-1:])
        gone_mm = path.destination_mm + (0 if path.stops[-1] else path.length_mm)
        for at_mm in sorted({gone_mm, *self.marks_mm}):
            if (beyond_mm := at_mm - path.destination_mm) > 0 and at_mm <= gone_mm:
                time_ms = round(1000 * self.timing.leaving_s[-1]) + 1000 * beyond_mm // speed + 1
                yield Mark(at_mm, time_ms, time_ms, speed)


def _mm_s(speeds_kmh: Sequence[float]) -> int:
    return max(math.ceil(max(speeds_kmh) / 0.0036), 1)
