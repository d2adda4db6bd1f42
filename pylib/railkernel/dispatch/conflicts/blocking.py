"""From when until when a train path holds each of its locks."""

import math
from bisect import bisect_left
from collections.abc import Container, Iterator
from functools import cached_property
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.locks import Locking
from railkernel.dispatch.conflicts.sweep import blocking_times
from railkernel.dispatch.conflicts.tables import Table, rows_of, table_of, with_columns
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine
from railkernel.model.settings import Settings
from railkernel.reference.occupation.blocking_times import Margins, Mark
from railkernel.steering.routing.running_time import TemporaryLimit, Timing

KMH_PER_MM_S = 0.0036
_WIDTH = len(Mark._fields)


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
        self.timing = path.timing(self.locking.marks_mm, context.supplement)
        self.mark_table = self._mark_table()
        """One row for each mark, with the fields of a `Mark`."""
        movement = self.mark_table, path.length_mm, braking_mm_s2(path)
        claims, margins = self.locking.claims, context.margins
        self.periods_ms = blocking_times(movement, claims, margins, context.engine)
        """One row for each lock, with its begin and end."""
        self.window_ms = min(self.periods_ms), max(self.periods_ms)
        """The first and last time at which the train blocks anything."""

    @cached_property
    def marks(self) -> list[Mark]:
        """The train's times at the positions that were timed."""
        return list(map(Mark._make, rows_of(self.mark_table, _WIDTH)))

    def mark(self, position_mm: int) -> Mark:
        """The train's times at one of those positions."""
        first = _WIDTH * bisect_left(self.mark_table[::_WIDTH], position_mm)
        return Mark._make(self.mark_table[first : first + _WIDTH])

    @property
    def times_ms(self) -> Iterator[tuple[int, int]]:
        """The begin and end of each lock."""
        return zip(self.periods_ms[::2], self.periods_ms[1::2], strict=True)

    def visits_ms(self, circuits: Container[int]) -> dict[int, list[tuple[int, int]]]:
        """The periods in which it blocks some circuits. A train that reverses may have several."""
        found: dict[int, list[tuple[int, int]]] = {}
        locks = zip(self.times_ms, self.locking.circuits, strict=True)
        for (begin_ms, end_ms), circuit in sorted([it for it in locks if it[1] in circuits]):
            visits_ms = found.setdefault(circuit, [])
            if visits_ms and (begin_ms <= visits_ms[-1][1] or not self.path.reversals):
                visits_ms[-1] = visits_ms[-1][0], max(visits_ms[-1][1], end_ms)
            else:
                visits_ms.append((begin_ms, end_ms))
        return found

    def _mark_table(self) -> Table:
        timing, path, marks_mm = self.timing, self.path, self.timing.marks_mm
        departures_ms = [round(1000 * it) for it in timing.leaving_s]
        arrivals_ms = departures_ms.copy()
        speeds_mm_s = [math.ceil(it / KMH_PER_MM_S) or 1 for it in timing.speeds_kmh]
        signals = [bisect_left(marks_mm, it.set_mm) for it in self.locking.entrances]
        run = marks_mm, timing.speeds_kmh, timing.peaks_kmh, path.slopes()
        approaches = _kernel.approach_speeds_mm_s(
            *run, path.length_mm, braking_mm_s2(path), signals
        )
        for index, speed_mm_s in zip(signals, approaches, strict=True):
            speeds_mm_s[index] = speed_mm_s
        for call in reversed(range(len(path.calls_mm))):
            index = bisect_left(marks_mm, path.calls_mm[call])
            arrivals_ms[index] = round(1000 * timing.stops_s[call][0])
            if path.stops[call]:
                speeds_mm_s[index] = 0
        table = with_columns(marks_mm, arrivals_ms, departures_ms, speeds_mm_s)
        return table + table_of(_marks_beyond(path, self.locking, timing))


def braking_mm_s2(path: TrainPath) -> int:
    """The weakest braking that the train has on any part of its run, on level track."""
    braking_m_s2 = min(it.dynamics.braking_m_s2 for it in path.compiled_run.formations)
    return math.floor(1000 * braking_m_s2)


def _marks_beyond(path: TrainPath, locking: Locking, timing: Timing) -> Iterator[Mark]:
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
