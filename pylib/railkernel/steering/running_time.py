"""When a train is where: a running-time calculation, stretched to meet the timetable's times.

The train accelerates and brakes at constant rates, and keeps to a speed limit until its tail has
cleared it. Gradients are not taken into account. No verdict depends on these figures.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from railkernel.model.clock import clock_text
from railkernel.model.geometry import SIGN
from railkernel.model.timetable import leaves, place_name
from railkernel.model.track import Track
from railkernel.steering.compiled import Halt, Route
from railkernel.steering.journey import Journey
from railkernel.steering.railway import Schedule

_KMH = 1 / 3.6
_TOLERANCE_S = 30


class Timing(NamedTuple):
    marks_mm: list[int]
    """Positions from origin to destination, with every call and end of a route among them."""
    leaving_s: list[float]
    """When the head leaves each mark."""
    peaks_kmh: list[float]
    """The highest speed between each mark and the next."""
    stops_s: dict[int, tuple[float, float]]
    """Arrival and departure, by the index of the call."""
    warnings: list[str]


def time_run(
    schedule: Schedule,
    routes: Sequence[Route],
    calls_mm: Sequence[int],
    tracks: Sequence[Track],
    supplement: float,
) -> Timing:
    journey = Journey(routes)
    longest_mm = max(it.length_mm or 0 for it in schedule.formations)
    limits = list(_limits(journey, routes, tracks, schedule.run.speed_tag, longest_mm))
    inner = {*journey.ends_mm, *(end for limit in limits for end in limit[:2])}
    marks_mm = sorted({*calls_mm, *(it for it in inner if calls_mm[0] < it < calls_mm[-1])})
    running_s, peaks = _run(schedule, marks_mm, calls_mm, limits)
    clock = _Clock(schedule)
    calls_at: dict[int, list[int]] = {}
    for index, position_mm in enumerate(calls_mm):
        calls_at.setdefault(position_mm, []).append(index)
    leaving = []
    for mark_mm, reached_in_s in zip(marks_mm, [0.0, *running_s], strict=True):
        clock.advance(reached_in_s, 0)
        for index in calls_at.get(mark_mm, ()):
            clock.call(index)
        leaving.append(len(clock.steps) - 1)
    times_s = clock.finish(1 + supplement)
    stops_s = {index: (times_s[a], times_s[b]) for index, (a, b) in clock.calls.items()}
    peaks_kmh = [peak / _KMH for peak in peaks]
    return Timing(marks_mm, [times_s[it] for it in leaving], peaks_kmh, stops_s, clock.warnings)


def _limits(
    journey: Journey,
    routes: Sequence[Route],
    tracks: Sequence[Track],
    tag: str | None,
    tail_mm: int,
) -> Iterator[tuple[int, int, float]]:
    for section, begin_mm, _, (track, from_mm, to_mm, _) in journey.laid:
        low, high = sorted((from_mm, to_mm))
        for limit in tracks[track].speed_limits:
            ends = max(low, limit.from_mm), min(high, limit.to_mm)
            if (
                ends[0] < ends[1]
                and SIGN[limit.direction] * (to_mm - from_mm) >= 0
                and limit.tag in (None, tag)
                and (limit.routes is None or routes[section].id in limit.routes)
            ):
                near_mm, far_mm = sorted(abs(end - from_mm) for end in ends)
                yield begin_mm + near_mm, begin_mm + far_mm + tail_mm, limit.speed_kmh * _KMH


def _run(
    schedule: Schedule,
    marks_mm: Sequence[int],
    calls_mm: Sequence[int],
    limits: Sequence[tuple[int, int, float]],
) -> tuple[list[float], list[float]]:
    """The shortest time, and the highest speed in m/s, between each mark and the next."""
    checkpoints = [schedule.course.checkpoints[index] for index in schedule.course.of_call]
    phases = (checkpoints[bisect_left(calls_mm, end_mm) - 1].phase for end_mm in marks_mm[1:])
    dynamics = [schedule.formations[phase].dynamics for phase in phases]
    tops = [it.max_speed_kmh * _KMH for it in dynamics]
    for from_mm, to_mm, speed in limits:
        for index in range(
            bisect_left(marks_mm, from_mm), min(bisect_left(marks_mm, to_mm), len(tops))
        ):
            tops[index] = min(tops[index], speed)

    speeds = [min(pair) for pair in pairwise([math.inf, *tops, math.inf])]
    for checkpoint, position_mm in zip(checkpoints, calls_mm, strict=True):
        if checkpoint.halt != Halt.NONE:
            speeds[bisect_left(marks_mm, position_mm)] = 0
    metres = [(b - a) / 1000 for a, b in pairwise(marks_mm)]
    for index, (it, length) in enumerate(zip(dynamics, metres, strict=True)):
        reached = math.sqrt(speeds[index] ** 2 + 2 * it.acceleration_m_s2 * length)
        speeds[index + 1] = min(speeds[index + 1], reached)
    for index in reversed(range(len(metres))):
        braked = math.sqrt(
            speeds[index + 1] ** 2 + 2 * dynamics[index].braking_m_s2 * metres[index]
        )
        speeds[index] = min(speeds[index], braked)

    times_s, peaks = [], []
    for (start, end), top, it, length in zip(pairwise(speeds), tops, dynamics, metres, strict=True):
        up, down = it.acceleration_m_s2, it.braking_m_s2
        free = (2 * up * down * length + down * start**2 + up * end**2) / (up + down)
        peak = min(top, math.sqrt(free))
        cruise = length - (peak**2 - start**2) / (2 * up) - (peak**2 - end**2) / (2 * down)
        times_s.append(max(0, (peak - start) / up + (peak - end) / down + cruise / peak))
        peaks.append(peak)
    return times_s, peaks


class _Clock:
    """Steps of running and standing. The timetable's times stand, and running time gives way."""

    def __init__(self, schedule: Schedule) -> None:
        self._calls = schedule.run.calls
        self._times_s: list[float] = []
        self.steps: list[tuple[float, float]] = []
        self.calls: dict[int, tuple[int, int]] = {}
        """The steps at whose ends each call's arrival and departure lie."""
        self.warnings: list[str] = []

    def advance(self, running_s: float, standing_s: float) -> None:
        self.steps.append((running_s, standing_s))

    def call(self, index: int) -> None:
        call, arrival = self._calls[index], len(self.steps) - 1
        if call.arrival is not None:
            self._fix(call.arrival, index)
        self.advance(0, call.dwell_s or 0)
        if (departure := leaves(call)) is not None:
            self._fix(departure, index)
        self.calls[index] = (arrival, len(self.steps) - 1)

    def finish(self, stretch: float) -> list[float]:
        self._settle(stretch, 1)
        return self._times_s

    def _fix(self, time: timedelta, index: int) -> None:
        """The last step ends at this time."""
        time_s = time.total_seconds()
        pending = self.steps[len(self._times_s) :]
        if not self._times_s:
            self._times_s = [time_s] * len(pending)
        elif pending:
            running_s, standing_s = map(sum, zip(*pending, strict=True))
            given_s = time_s - self._times_s[-1]
            if running_s and running_s + standing_s > given_s + _TOLERANCE_S:
                self.warnings.append(
                    f"{clock_text(time)} at {place_name(self._calls[index])} is "
                    f"{running_s + standing_s - given_s:.0f} s sooner than the train can manage"
                )
            if running_s and given_s > standing_s:
                self._settle((given_s - standing_s) / running_s, 1)
            else:
                share = given_s / (running_s + standing_s) if running_s + standing_s else 0
                self._settle(share, share)
            first = len(self.steps) - len(pending)
            self._times_s[first:] = [*(min(it, time_s) for it in self._times_s[first:-1]), time_s]

    def _settle(self, running: float, standing: float) -> None:
        for running_s, standing_s in self.steps[len(self._times_s) :]:
            self._times_s.append(self._times_s[-1] + running_s * running + standing_s * standing)
