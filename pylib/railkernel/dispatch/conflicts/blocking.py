"""From when until when a train path holds each of its locks."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.locks import Locking
from railkernel.dispatch.conflicts.sweep import blocking_times
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine
from railkernel.model.settings import Settings
from railkernel.reference.occupation.blocking_times import Margins, Mark, Movement
from railkernel.steering.routing.running_time import TemporaryLimit, Timing

KMH_PER_MM_S = 0.0036


class BlockingContext(NamedTuple):
    """All that blocking times depend on, beside the train path."""

    circuits: Circuits
    scenario: Scenario
    settings: Settings
    engine: Engine
    limits: tuple[TemporaryLimit, ...] = ()
    """The speed restrictions, with their periods in seconds since 1970."""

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

    def locking(self, path: TrainPath) -> Locking:
        """The locks that a train path takes. Paths that differ only in their times share them."""
        reach_mm, scenario = round(1000 * self.settings.departure_reach_m), self.scenario
        key = path.outline, reach_mm, scenario.aspects, scenario.overlaps
        if (found := self.circuits.lockings.get(key)) is None:
            found = self.circuits.lockings[key] = Locking(path, self.circuits, scenario, reach_mm)
        return found


class Blocking:
    """The locks of one train path, and the begin and end of each by the run's own clock."""

    def __init__(
        self, path: TrainPath, context: BlockingContext, locking: Locking | None = None
    ) -> None:
        """`locking` is that of a path with the same routes and stops, if one is at hand."""
        self.path, self.locking = path, locking or context.locking(path)
        self.locks = self.locking.locks
        self.timing = path.timing(self.locking.marks_mm, context.supplement)
        self.marks = [*self._marks(), *marks_beyond(path, self.locking, self.timing)]
        movement = Movement(self.marks, path.length_mm, braking_mm_s2(path))
        claims = [it.claim for it in self.locks]
        self.times_ms = blocking_times(movement, claims, context.margins, context.engine)

    def mark(self, position_mm: int) -> Mark:
        """The train's times at one of the positions that were timed."""
        return self.marks[bisect_left(self.marks, (position_mm,))]

    @cached_property
    def window_ms(self) -> tuple[int, int]:
        """The first and last time at which the train blocks anything."""
        begins_ms, ends_ms = zip(*self.times_ms, strict=True)
        return min(begins_ms), max(ends_ms)

    @cached_property
    def needs_ms(self) -> dict[int, tuple[int, int]]:
        """The first and last time at which it blocks each circuit."""
        found: dict[int, tuple[int, int]] = {}
        for lock, times_ms in zip(self.locks, self.times_ms, strict=True):
            if known := found.get(lock.circuit):
                times_ms = min(known[0], times_ms[0]), max(known[1], times_ms[1])
            found[lock.circuit] = times_ms
        return found

    def visits_ms(self, circuit: int) -> list[tuple[int, int]]:
        """The periods in which it blocks a circuit. A train that reverses may have several."""
        if not self.path.reversals:
            return [self.needs_ms[circuit]]
        found: list[tuple[int, int]] = []
        pairs = zip(self.locks, self.times_ms, strict=True)
        for begin_ms, end_ms in sorted(times for lock, times in pairs if lock.circuit == circuit):
            if found and begin_ms <= found[-1][1]:
                found[-1] = found[-1][0], max(found[-1][1], end_ms)
            else:
                found.append((begin_ms, end_ms))
        return found

    def _marks(self) -> list[Mark]:
        timing, path = self.timing, self.path
        leaving_ms = [round(1000 * it) for it in timing.leaving_s]
        arrivals_ms = leaving_ms.copy()
        speeds_mm_s = [math.ceil(it / KMH_PER_MM_S) or 1 for it in timing.speeds_kmh]
        approaches_mm_s = approach_speeds_mm_s(timing, braking_mm_s2(path))
        for entrance in self.locking.entrances:
            index = bisect_left(timing.marks_mm, entrance.set_mm)
            speeds_mm_s[index] = approaches_mm_s[index]
        for call in reversed(range(len(path.calls_mm))):
            index = bisect_left(timing.marks_mm, path.calls_mm[call])
            arrivals_ms[index] = round(1000 * timing.stops_s[call][0])
            if path.stops[call]:
                speeds_mm_s[index] = 0
        return list(map(Mark, timing.marks_mm, arrivals_ms, leaving_ms, speeds_mm_s))


def braking_mm_s2(path: TrainPath) -> int:
    """The weakest braking that the train has on any part of its run."""
    braking_m_s2 = min(it.dynamics.braking_m_s2 for it in path.compiled_run.formations)
    return math.floor(1000 * braking_m_s2)


def approach_speeds_mm_s(timing: Timing, braking: int) -> list[int]:
    """For each mark, the steady speed whose approach takes as long as the train's, or longer."""
    speeds_kmh = timing.speeds_kmh, timing.peaks_kmh
    return _kernel.approach_speeds_mm_s(timing.marks_mm, *speeds_kmh, braking)


def marks_beyond(path: TrainPath, locking: Locking, timing: Timing) -> Iterator[Mark]:
    """The marks beyond the destination.

    A train that does not stop at its last call runs on until its tail has passed it.
    """
    if path.stops[-1]:
        return
    speed = max(math.ceil(timing.speeds_kmh[-1] / KMH_PER_MM_S - 1e-6), 1)
    gone_mm = path.destination_mm + path.length_mm
    for at_mm in sorted(it for it in {gone_mm, *locking.marks_mm} if it > path.destination_mm):
        if at_mm <= gone_mm:
            beyond_mm = at_mm - path.destination_mm
            time_ms = round(1000 * timing.leaving_s[-1]) + 1000 * beyond_mm // speed + 1
            yield Mark(at_mm, time_ms, time_ms, speed)
