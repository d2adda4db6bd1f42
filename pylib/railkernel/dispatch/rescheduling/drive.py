"""One train as it is really driven: it keeps its pace, eases off, or halts and starts again.

A timetable gives times at some places, and shares out the time between them in proportion to the
fastest run. So a drive is such a set of timed marks. Times are seconds by the run's own clock.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.dispatch.conflicts.forecast import ROUNDING_S, leaving_ms
from railkernel.dispatch.rescheduling.profile import Profile
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.stages import whole_s
from railkernel.dispatch.scenario import Scenario
from railkernel.model.timetable import leaves

MAX_CATCHING_UP_S = 2.0
"""A train eases off only so far that regaining its speed takes it this long beyond its times."""
_WEAK_ACCELERATION_M_S2 = 0.05
"""What a train that moves by its forces is trusted to have left at speed."""
_TOLERATED_S = 20.0
"""Easing off may hold up a train behind by this much, since a halt would cost more."""


class Deadline(NamedTuple):
    """When the head must reach a mark, if the train is to hold up no other."""

    mark: int
    overall_s: float
    """For all that follows."""
    local_s: float
    """For the trains that wait for the circuits just behind that mark."""


class Drive:
    """The times of one train at its marks, settled from the origin on."""

    def __init__(
        self, graph: StageGraph, profile: Profile, deadlines: Sequence[Deadline], scenario: Scenario
    ) -> None:
        self.profile, self._graph, self._scenario = profile, graph, scenario
        path, expected = profile.path, graph.trip.expected
        count = len(profile.marks_mm)
        self.call_marks = list(map(profile.index, path.calls_mm))
        self.arrivals_s, self.departures_s = [0.0] * count, [0.0] * count
        self.timed = {0}
        """The marks whose times the timetable must give."""
        self.lost_s: dict[int, float] = {}
        """The time lost to other trains, by the mark of the stop or signal."""
        self.reached = 0
        """The last mark that has times: that of the next stop."""
        self.started: int | None = None
        """The mark from which the train last started, or at which it entered."""
        self.frozen = -1
        """Up to this mark, the train's run has happened."""
        self.promised_arrivals_s, self.promised_departures_s = (
            [math.inf] * count,
            [math.inf] * count,
        )
        """The times on which other trains already count."""
        self._deadlines, self._expected_s = deadlines, expected.timing.stops_s
        self._approaches: list[int] = []
        self._eased: list[int] = []
        self._may_leave_later: int | None = None
        self.is_rerouted = [it.id for it in path.routes] != [it.id for it in expected.path.routes]
        self.first_stay_s = graph.stays_s[0]
        self._targets = [
            (mark, call)
            for call, (mark, own) in enumerate(zip(self.call_marks, path.run.calls, strict=True))
            if path.stops[call] or leaves(own) is not None or mark == count - 1
        ]

    @property
    def was_there(self) -> bool:
        """Whether its arrival on its first track cannot be put off."""
        return self.frozen >= 0

    @property
    def differs(self) -> bool:
        """Whether the train runs otherwise than expected."""
        if (
            self.is_rerouted
            or self.profile.halts_mm
            or not self.timed <= {*self.call_marks, self.frozen}
        ):
            return True
        return any(
            abs(self.arrivals_s[mark] - arrival_s) + abs(self.departures_s[mark] - leaves_s) > 0.001
            for mark, (arrival_s, leaves_s) in zip(self.call_marks, self._expected_s, strict=True)
        )

    def enter(self, arrival_s: float, departure_s: float) -> None:
        """Put the train on its first track."""
        self.arrivals_s[0], self.departures_s[0] = arrival_s, departure_s

    def freeze(self, until_s: float, until_mm: int) -> None:
        """Give the train its expected times up to this time, and up to this position at least."""
        marks, marks_mm = self._graph.trip.expected.marks, self.profile.marks_mm
        last = bisect_right(marks_mm, 1000 * until_s - 1, key=lambda mm: leaving_ms(marks, mm))
        self.frozen = last = min(max(last, self.profile.index(until_mm)), len(marks_mm) - 1)
        self.enter(*self._expected_s[0])
        points = {mark: self._expected_s[call] for mark, call in self._targets if 0 < mark <= last}
        if last and last not in points:
            time_s = leaving_ms(marks, marks_mm[last]) / 1000
            points[last] = time_s, time_s
        before = 0
        for mark, (arrival_s, departure_s) in points.items():
            soonest_s = self._soonest_s(before, mark)
            arrival_s = arrival_s if arrival_s >= soonest_s - ROUNDING_S else soonest_s
            self._run(before, mark, arrival_s)
            self.departures_s[mark], before = max(departure_s, arrival_s), mark
        self.reached = last
        if marks_mm[last] not in self.profile.path.stops_mm:
            self._pace(last)

    def leave(self, mark: int, time_s: float, unhindered_s: float) -> None:
        """Start from a stop, or enter, and run on to the next stop."""
        self.started, self.frozen, self._may_leave_later = mark, min(self.frozen, mark), mark
        self.departures_s[mark] = time_s
        if time_s > unhindered_s + 0.0005:
            self._lose(mark, time_s - unhindered_s)
        self._pace(mark)

    def departure_s(self, mark: int) -> float:
        """When the head leaves a mark. Beyond the next stop, that is the soonest time."""
        if mark <= self.reached:
            return self.departures_s[mark]
        return self._soonest_s(self.reached, mark)

    def claim_s(self, entrance: int) -> float:
        """When the train, as it runs now, needs the way beyond an entrance to be clear."""
        profile, started = self.profile, self.started
        *_, set_mm, warned_mm = profile.locking.entrances[entrance]
        if set_mm < profile.marks_mm[0]:
            return self.arrivals_s[0]
        mark = profile.index(set_mm)
        has_stood = started is not None and not profile.timing.speeds_kmh[started]
        if has_stood and mark == started:
            return self.departures_s[mark]
        time_s = self.departure_s(mark) - profile.approach_s(mark)
        if warned_mm < set_mm:
            warned_s = self.departure_s(profile.index(warned_mm))
            time_s = min(time_s, warned_s - self._scenario.sight_s)
        return max(time_s, self.departures_s[started or 0]) if has_stood else time_s

    def mark_before(self, time_s: float) -> int:
        """The last mark that the train leaves by this time."""
        return bisect_right(self.departures_s, time_s, 0, self.reached + 1) - 1

    def note_approach(self, claim_s: float) -> None:
        """Remember where the approach to a signal began. The train may ease off from there."""
        self._approaches.append(self.mark_before(claim_s))

    def promise(self, mark: int, time_s: float, after_arrival_s: float | None) -> None:
        """Let another train count on this one leaving a mark, or having stood there, by a time."""
        if after_arrival_s is None:
            self.promised_departures_s[mark] = min(self.promised_departures_s[mark], time_s)
        else:
            time_s -= after_arrival_s
            self.promised_arrivals_s[mark] = min(self.promised_arrivals_s[mark], time_s)

    def broken_promises(self) -> Iterator[tuple[int, float]]:
        """The marks at which the train is later than promised, and by how much."""
        for times_s, promised_s in (
            (self.arrivals_s, self.promised_arrivals_s),
            (self.departures_s, self.promised_departures_s),
        ):
            pairs = enumerate(zip(times_s, promised_s, strict=True))
            yield from ((mark, a - b) for mark, (a, b) in pairs if a > b)

    def ease(self, end: int, signal: int, loss_s: float, is_forced: bool = False) -> bool:
        """Lose time before mark `end` by running more slowly, if that is gentle and harmless."""
        least, loss_s = max(self.started or 0, self.frozen), math.ceil(loss_s)
        running_s, times_s = self.profile.running_s, self.departures_s
        speed_m_s = max(self.profile.timing.speeds_kmh[max(end, 0)] / 3.6, 1)
        step_m_s = self._step_m_s(speed_m_s)
        for begin in sorted({least, *(it for it in self._approaches if it > least)}, reverse=True):
            if begin >= end or (needed_s := running_s[end] - running_s[begin]) <= 0:
                continue
            had_s = times_s[end] - times_s[begin]
            drop_m_s = speed_m_s * (needed_s / had_s - needed_s / (had_s + loss_s))
            if drop_m_s > step_m_s and not (is_forced and begin == least):
                continue
            shares = [(it - running_s[begin]) / needed_s for it in running_s[begin + 1 : end + 1]]
            shifts_s = [loss_s * it for it in shares] + [loss_s] * (signal - end)
            lagging_s = [it + MAX_CATCHING_UP_S for it in shifts_s]
            if not (is_forced or self._is_harmless(begin + 1, lagging_s)):
                return False
            for mark, shift_s in enumerate(shifts_s[: end - begin], start=begin + 1):
                self.arrivals_s[mark] = times_s[mark] = times_s[mark] + shift_s
            self.timed |= {begin, end}
            self._eased.append(end)
            self._lose(signal, loss_s)
            self._shift(end + 1, signal, loss_s)
            return True
        return False

    def leave_later(self, signal: int, loss_s: float, is_forced: bool = False) -> bool:
        """Lose time by starting later from the last stop, if that is harmless."""
        if (start := self.started) is None or start != self._may_leave_later:
            return False
        loss_s = whole_s(self.departures_s[start] + loss_s) - self.departures_s[start]
        is_promised = self.departures_s[start] + loss_s > self.promised_departures_s[start]
        shifts_s = [loss_s] * (signal - start)
        if not is_forced and (is_promised or not self._is_harmless(start + 1, shifts_s)):
            return False
        self.departures_s[start] += loss_s
        self._lose(start, loss_s)
        if not self.profile.timing.speeds_kmh[start] and start == signal:
            self._pace(start)
        else:
            self._shift(start + 1, signal, loss_s)
        if self.profile.timing.speeds_kmh[start]:
            self.arrivals_s[start] = self.departures_s[start]
        return True

    def halt(self, signal: int, until_s: float) -> None:
        """Brake to a halt at a signal, and start again when it has cleared."""
        old_s, was_s = self.profile.running_s, self.departures_s[signal]
        self.profile = self.profile.halting(self.profile.marks_mm[signal])
        new_s = self.profile.running_s
        marks = [*sorted(it for it in self.timed if it < signal), signal]
        durations_s = [self.arrivals_s[b] - self.departures_s[a] for a, b in pairwise(marks)]
        for (a, b), had_s in zip(pairwise(marks), durations_s, strict=True):
            if new_s[b] - old_s[b] > 1e-6:
                pace = max(had_s / (old_s[b] - old_s[a]), 1) if old_s[b] > old_s[a] else 1
                self._run(a, b, self.departures_s[a] + pace * (new_s[b] - new_s[a]))
        self.timed.add(signal)
        restart_s = new_s[-1] - old_s[-1] - (new_s[signal] - old_s[signal])
        self.leave(signal, whole_s(max(until_s, self.arrivals_s[signal])), was_s - restart_s)

    def lag_s(self, mark: int) -> float:
        """How far behind its times the train may be at a mark, if it has eased off before."""
        speeds_kmh = self.profile.timing.speeds_kmh
        lasting = [end for end in self._eased if end <= mark and all(speeds_kmh[end:mark])]
        return MAX_CATCHING_UP_S * len(lasting)

    def braking_loss_s(self, mark: int, signal: int) -> float:
        """How much later the head may reach a mark if the train halts at a signal ahead."""
        profile = self.profile
        rate_m_s2 = profile.braking_mm_s2 / 1000
        left_m = (profile.marks_mm[signal] - profile.marks_mm[mark]) / 1000
        speed_m_s = max(profile.timing.peaks_kmh[max(signal - 8, 0) : signal], default=0) / 3.6
        if (braked_m := speed_m_s**2 / (2 * rate_m_s2) - left_m) <= 0 or not mark:
            return 0
        loss_s = (speed_m_s - math.sqrt(2 * rate_m_s2 * left_m)) / rate_m_s2 - braked_m / speed_m_s
        needed_s = profile.running_s[mark] - profile.running_s[mark - 1]
        had_s = self.arrivals_s[mark] - self.departures_s[mark - 1]
        return loss_s * (max(had_s / needed_s, 1) if needed_s > 0 else 1)

    def _lose(self, mark: int, loss_s: float) -> None:
        self.lost_s[mark] = self.lost_s.get(mark, 0) + loss_s

    def _step_m_s(self, speed_m_s: float) -> float:
        """By how much the speed of the timetable may rise at one mark."""
        rate_m_s2 = min(
            _WEAK_ACCELERATION_M_S2 if dynamics.tractive_effort else dynamics.acceleration_m_s2
            for dynamics in (it.dynamics for it in self.profile.path.compiled_run.formations)
        )
        return math.sqrt(2 * MAX_CATCHING_UP_S * rate_m_s2 * speed_m_s)

    def _is_harmless(self, first: int, shifts_s: Sequence[float]) -> bool:
        """Whether the marks from `first` on may be passed that much later."""
        for mark, shift_s in enumerate(shifts_s, start=first):
            promised_s = min(self.promised_arrivals_s[mark], self.promised_departures_s[mark])
            if self.departures_s[mark] + shift_s > promised_s:
                return False
        return all(
            min(shifts_s[mark - first], self.departures_s[mark] + shifts_s[mark - first] - time_s)
            <= _TOLERATED_S
            for mark, _, time_s in self._deadlines
            if 0 <= mark - first < len(shifts_s)
        )

    def _soonest_s(self, start: int, mark: int) -> float:
        running_s = self.profile.running_s
        return self.departures_s[start] + running_s[mark] - running_s[start]

    def _run(self, start: int, end: int, arrival_s: float) -> None:
        """Run from one timed mark to the next."""
        running_s, start_s = self.profile.running_s, self.departures_s[start]
        zero_s, needed_s = running_s[start], running_s[end] - running_s[start]
        pace = (arrival_s - start_s) / needed_s if needed_s > 0 else 0
        times_s = [start_s + pace * (it - zero_s) for it in running_s[start + 1 : end]]
        times_s.append(arrival_s)
        self.arrivals_s[start + 1 : end + 1] = self.departures_s[start + 1 : end + 1] = times_s
        self.timed.add(end)

    def _shift(self, first: int, signal: int, loss_s: float) -> None:
        """Pass the marks from `first` on later. Beyond a signal, make up what time there is."""
        for times_s in (self.arrivals_s, self.departures_s):
            times_s[first : self.reached + 1] = [
                it + loss_s for it in times_s[first : self.reached + 1]
            ]
        if self.arrivals_s[self.reached] > self._soonest_s(signal, self.reached) + 2 * ROUNDING_S:
            self._pace(signal)

    def _pace(self, start: int) -> None:
        """Run on to the next stop: to the expected times, or faster if late or in another's way."""
        self.timed = {start, *(it for it in self.timed if it < start)}
        stops, gained_s, least = self.profile.path.stops, 0.0, self._least_pace(start)
        for mark, call in self._targets:
            if mark > start:
                start_s, due_s = self.departures_s[start], self._due_s(call)
                soonest_s = start_s + least * (self._soonest_s(start, mark) - start_s)
                if due_s < soonest_s - ROUNDING_S + 0.01:
                    arrival_s = max(whole_s(soonest_s - gained_s), start_s)
                    gained_s = min(gained_s + arrival_s - soonest_s, ROUNDING_S - 0.01)
                    self._run(start, mark, arrival_s)
                else:
                    may_be_early = stops[call] or self._graph.floors_s[call] == -math.inf
                    self._run_in_time(start, mark, max(due_s, start_s), least, may_be_early)
                    gained_s = 0
                start, least = mark, 1
                if stops[call]:
                    break
        self.reached = start

    def _least_pace(self, mark: int) -> float:
        """How fast the train can go on from a mark, as a multiple of its least running time."""
        speed_m_s, running_s = self.profile.timing.speeds_kmh[mark] / 3.6, self.profile.running_s
        if not mark or not speed_m_s or (needed_s := running_s[mark] - running_s[mark - 1]) <= 0:
            return 1
        had_s = max(self.arrivals_s[mark] - self.departures_s[mark - 1], needed_s)
        return max(1 / (needed_s / had_s + self._step_m_s(speed_m_s) / speed_m_s), 1)

    def _due_s(self, call: int) -> float:
        """When the train would like to reach a call."""
        due_s = self._expected_s[call][0]
        if self._scenario.holding == "outside":
            return due_s + self.departures_s[0] - self._expected_s[0][1]
        return whole_s(due_s) if self.lost_s or self.is_rerouted else due_s

    def _run_in_time(
        self, start: int, end: int, due_s: float, least: float, may_be_early: bool
    ) -> None:
        """Reach a mark when due, but first as fast as the trains behind need it."""
        running_s, last = self.profile.running_s, end if may_be_early else end - 1
        while start < end:
            start_s, zero_s = self.departures_s[start], running_s[start]
            pace = (due_s - start_s) / max(running_s[end] - zero_s, 1e-9)
            urgent = [
                (max((time_s - start_s) / (running_s[mark] - zero_s), least), -mark)
                for mark, time_s, _ in self._deadlines
                if start < mark <= last and running_s[mark] > zero_s
            ]
            needed, mark = min(urgent, default=(pace, -end))
            ahead_s = running_s[-mark] - zero_s
            if (pace - needed) * ahead_s < ROUNDING_S:
                self._run(start, end, due_s)
                return
            self._run(start, -mark, whole_s(start_s + needed * ahead_s))
            start = -mark
            due_s = max(due_s, self._soonest_s(start, end))
