"""All the stages that one trip may run, from when on, and which follows which."""

import math
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import Literal, NamedTuple

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.forecast import setting_of, shortest_stop_s
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.dispatch.rescheduling.alternatives import Alternative, Alternatives
from railkernel.dispatch.rescheduling.halts import HaltingStages
from railkernel.dispatch.rescheduling.profile import Profile
from railkernel.dispatch.rescheduling.stages import Stage, stages, whole_s
from railkernel.model.clock import FOREVER_MS
from railkernel.model.timetable import least_stay_s, leaves

_SLOWEST_PACE = 2
"""Without a halt, a train takes at most this many times as long as its timetable's slowest pace."""
_ROUNDING_S = 3
"""The most by which rounding to seconds can lengthen a blocking time."""


class Driving(NamedTuple):
    """How finely the problem describes the way in which trains are driven."""

    may_hurry: bool = True
    """Whether a train may be ahead of times that are only interpolated."""
    halting: Literal["never", "ideal", "exact"] = "never"
    """How a train loses time before a signal.

    With "never" it comes later and passes at speed. With "ideal" it has the better of that and of
    a halt. With "exact" it halts, or else passes after no more than easing off can lose.
    """
    is_coarse: bool = False
    """Whether an overlap on plain track is held until the train goes on, however long it waits."""


class StageGraph:
    """The stages of one trip, on its planned routes and on its detours.

    `stages` is ordered so that each comes after all that lead to it, the planned one first.
    """

    def __init__(
        self,
        trip: Trip,
        context: BlockingContext,
        alternatives: Alternatives,
        driving: Driving,
        now_ms: int | None,
        waits_at: int | None,
    ) -> None:
        """`waits_at` is the entrance that the train has not passed, whatever the forecast says."""
        self.trip, self._context, self._driving = trip, context, driving
        self.now_s = -math.inf if now_ms is None else (now_ms - trip.zero_ms) / 1000
        self.waits_at, self.is_coarse = waits_at, driving.is_coarse
        self.floors_s, self.stays_s = _floors_s(trip), _stays_s(trip, context)
        """For each call, the time before which the train may not leave, and its shortest stop."""
        self.profile = Profile(trip.expected.path, context, trip.expected.locking)
        planned = self._planned()
        leaving: dict[int, list[Alternative]] = defaultdict(list)
        for stage in planned:
            if not leaving[stage.section]:
                leaving[stage.section].append(Alternative([], stage.section + 1, self.profile))
            leaving[stage.section][0].stages.append(stage)
        self.is_complete = True
        """Whether there was time to find all its alternatives."""
        if context.scenario.reroute:
            since = max((it.section + 1 for it in planned if it.is_past), default=0)
            found, self.is_complete = alternatives.of(restricted_path(trip, context), since)
            for first, alternative in found:
                if first in leaving:
                    self._time_detour(alternative.stages, leaving[first][0].stages[0])
                    leaving[first].append(alternative)
        self.stages: list[Stage] = []
        self.onward: dict[Stage, list[Stage]] = {}
        self._link(leaving, alternatives)
        self.firsts = [it.stages[0] for it in leaving[0]]
        legs = (it for section in sorted(leaving) for it in leaving[section])
        profiles = {stage: leg.profile for leg in legs for stage in leg.stages}
        if driving.halting == "ideal":
            self._idealise(profiles)
        elif driving.halting == "exact":
            exact = HaltingStages(self.firsts, self.onward, profiles, context.scenario)
            self.stages, self.firsts, self.onward = exact.stages, exact.firsts, exact.onward
        self.barred_by = self._drop_closed()
        """The closed track that leaves the trip no way at all, if there is any."""

    def without_approaches(self) -> "StageGraph":
        """The same for a train that needs a signal clear only as it passes, at full speed.

        No real train does better, whether it halts or not.
        """
        graph, twins = copy(self), {it: it.copied() for it in self.stages}
        for stage in twins.values():
            if stage.kind == "signal" and not stage.is_past:
                stage.lead_s = 0
        graph.stages, graph.firsts = list(twins.values()), [twins[it] for it in self.firsts]
        graph.onward = {new: [twins[it] for it in self.onward[old]] for old, new in twins.items()}
        graph.is_coarse = False
        return graph

    def _planned(self) -> list[Stage]:
        """The stages on the planned routes. Those that have begun keep their expected times."""
        expected, scenario = self.trip.expected, self._context.scenario
        found, entrances = stages(self.profile, scenario), expected.locking.entrances
        pairs = zip(expected.locks, expected.times_ms, strict=True)
        claims_s = {lock.entrance: ms[0] // 1000 + scenario.formation_s for lock, ms in pairs}
        waiting_mm = math.inf if self.waits_at is None else entrances[self.waits_at].set_mm
        for stage, before in zip(found, [None, *found], strict=False):
            if stage.call is not None:
                stage.due_s = whole_s(expected.timing.stops_s[stage.call][1])
            elif before and before.is_short:
                stage.due_s = before.due_s
            elif not before and expected.path.stops[0]:
                stage.due_s = whole_s(expected.timing.stops_s[0][0])
            else:
                passed_s = whole_s(expected.mark(stage.begin_mm).departure_ms / 1000)
                stage.due_s = claims_s.get(stage.entrance or 0, passed_s - stage.lead_s)
            stage.due_s = max(stage.due_s, before.due_s) if before else stage.due_s
            has_come = stage.begin_mm < waiting_mm if before else self.waits_at != 0
            is_reported = stage.begin_mm < self.trip.reported_mm
            stage.is_past = has_come and (stage.due_s < self.now_s or is_reported)
            if before and before.is_short:
                stage.is_past = before.is_past
        found[0].is_past |= _is_there(self.trip, self._context)
        self._keep_expected_times(found)
        self._time(found, is_planned=True)
        return found

    def _keep_expected_times(self, found: Sequence[Stage]) -> None:
        """Give their expected times to the stages that cannot change, and no more to any other."""
        expected, is_rigid = self.trip.expected, self._context.scenario.holding == "outside"
        spare_s = math.inf
        for stage in found:
            passed_s = whole_s(expected.mark(stage.begin_mm).departure_ms / 1000)
            if stage.kind == "origin" and expected.path.stops[0]:
                continue
            if stage.is_past or is_rigid:
                passed_s = stage.due_s if stage.call is not None else passed_s
                stage.lead_s = passed_s - stage.due_s
                marks = (expected.mark(stage.begin_mm + it) for it in stage.offsets_mm[1:])
                times_s = (max(whole_s(it.arrival_ms / 1000) - passed_s, 0) for it in marks)
                stage.offsets_s = [0, *times_s]
            spare_s = (-stage.due_s if stage.call is not None else spare_s) - stage.run_s
            if stage.next_call is not None:
                arrival_s = whole_s(expected.timing.stops_s[stage.next_call][0])
                if (excess_s := -(spare_s + arrival_s)) > 0:
                    stage.offsets_s = [
                        min(it, max(stage.run_s - int(excess_s), 0)) for it in stage.offsets_s
                    ]
        if found[0].is_past:
            self._forget_released(found)

    def _forget_released(self, found: Sequence[Stage]) -> None:
        """Take from the stages that have begun the circuits that they have given up by now."""
        expected, scenario = self.trip.expected, self._context.scenario
        halt_mm = next((it.begin_mm for it in found if not it.is_past), math.inf)
        pairs = zip(expected.locks, expected.locking.freed_mm, expected.times_ms, strict=True)
        lasting = set()
        for lock, freed_mm, (_, end_ms) in pairs:
            end_s = end_ms / 1000
            if freed_mm >= halt_mm and lock.claim.is_overlap:
                arrival_s = expected.mark(freed_mm).arrival_ms / 1000
                end_s = arrival_s + scenario.overlap_s + scenario.release_s
            elif freed_mm >= halt_mm:
                end_s = math.inf
            if end_s + scenario.formation_s > self.now_s + _ROUNDING_S:
                lasting.add((lock.entrance, lock.circuit, lock.claim.is_overlap))
        for stage in (it for it in found if it.is_past):
            stage.holds = [it for it in stage.holds if (stage.entrance, it[0], it[2]) in lasting]

    def _time_detour(self, leg: Sequence[Stage], replaced: Stage) -> None:
        for stage in leg:
            stage.due_s = replaced.due_s + replaced.lead_s - leg[0].lead_s
        self._time(leg, is_planned=False)
        if replaced.kind == "origin" or not self._driving.may_hurry:
            leg[0].claim_s = leg[0].floor_s = max(leg[0].claim_s, leg[0].due_s)

    def _time(self, leg: Sequence[Stage], is_planned: bool) -> None:
        """Give each stage its earliest start, and the shortest stop at its end."""
        stops, floors_s = self.trip.expected.path.stops, self.floors_s
        earliest_s = self.trip.expected.window_ms[0] // 1000 - 3600
        earliest_s = max(earliest_s, math.ceil(max(self.now_s, earliest_s)))
        for stage, before in zip(leg, [None, *leg], strict=False):
            if stage.next_call is not None:
                stage.stay_s = whole_s(self.stays_s[stage.next_call])
            if stage.is_past:
                stage.claim_s = stage.due_s
                continue
            times_s: list[float] = [earliest_s]
            if is_planned and (stage.kind == "origin" or not self._driving.may_hurry):
                times_s.append(stage.due_s)
            if stage.call is not None:
                times_s.append(floors_s[stage.call])
            if before and before.is_short:
                times_s.append(before.claim_s)
            stage.floor_s = whole_s(max(times_s))
            times_s += (
                floors_s[call] - stage.time_to(offset_mm) - stage.lead_s
                for call, offset_mm in stage.calls
                if call and not stops[call]
            )
            stage.claim_s = whole_s(max(times_s))

    def _link(self, leaving: dict[int, list[Alternative]], alternatives: Alternatives) -> None:
        sections = sorted(leaving)
        for section in sections:
            for leg, until, _ in leaving[section]:
                self.stages += leg
                self.onward |= {a: [b] for a, b in pairwise(leg)}
                following = next((it for it in sections if it >= until), None)
                ahead = [] if following is None else [it.stages[0] for it in leaving[following]]
                joins, last = alternatives.detours.joins, leg[-1]
                turns = any(it.section == following for it in self.trip.expected.path.reversals)
                self.onward[last] = [
                    it for it in ahead if it is ahead[0] or turns or joins(last.route, it.route)
                ]

    def _idealise(self, profiles: dict[Stage, Profile]) -> None:
        """Give each stage that begins at a signal the better times of halting there and passing.

        All the time that the train loses in gathering speed is counted within that stage.
        """
        awaited = {after for it in self.stages if it.is_short for after in self.onward[it]}
        for stage, profile in profiles.items():
            if stage.kind != "signal" or not stage.may_hold or stage.is_past or stage in awaited:
                continue
            halting_s = profile.halting(stage.begin_mm).running_s
            marks = [*(profile.index(stage.begin_mm + it) for it in stage.offsets_mm[:-1]), -1]
            behind_s = [halting_s[it] - profile.running_s[it] for it in marks]
            leads_s = [min(stage.lead_s, whole_s(it - behind_s[0])) for it in behind_s]
            pairs = zip(stage.offsets_s, leads_s, strict=True)
            stage.offsets_s = [time_s + lead_s - leads_s[-1] for time_s, lead_s in pairs]
            stage.lead_s = leads_s[-1]

    def patiences_s(self) -> dict[Stage, int]:
        """For each stage, how much time a train can lose on the way there without a halt."""
        expected_s, running_s = self.trip.expected.timing.stops_s, self.profile.running_s
        least_s = [running_s[self.profile.index(it)] for it in self.profile.path.calls_mm]
        legs = zip(pairwise(expected_s), pairwise(least_s), strict=True)
        pace = max([1, *((b[0] - a[1]) / (d - c) for (a, b), (c, d) in legs if d > c)])
        found: dict[Stage, int] = defaultdict(int)
        for stage in self.stages:
            spare_s = math.ceil((_SLOWEST_PACE * pace - 1) * max(stage.run_s, 1))
            for after in self.onward[stage]:
                found[after] = max(found[after], spare_s)
        return found

    def _drop_closed(self) -> str | None:
        """Leave out the stages over track that is closed for good before the train can come."""
        closures, zero_ms = self._context.circuits.closures, self.trip.zero_ms
        if not closures:
            return None
        barred: dict[Stage, str] = {}
        for stage in reversed(self.stages):
            onward = self.onward[stage]
            for circuit, *_ in stage.holds:
                closure = closures.get(circuit)
                is_endless = closure and closure.end_ms == FOREVER_MS
                if closure and is_endless and closure.begin_ms <= zero_ms + 1000 * stage.claim_s:
                    barred[stage] = closure.track
            if onward and all(it in barred for it in onward):
                barred.setdefault(stage, barred[onward[0]])
            self.onward[stage] = [it for it in onward if it not in barred]
        if all(it in barred for it in self.firsts):
            return barred[self.firsts[0]]
        self.stages = [it for it in self.stages if it not in barred]
        self.firsts = [it for it in self.firsts if it not in barred]
        return None


def restricted_path(trip: Trip, context: BlockingContext) -> TrainPath:
    """The path under the speed restrictions that it meets, or would meet on other tracks."""
    path, (begin_ms, end_ms) = trip.expected.path, trip.window_ms
    elsewhere = [
        limit._replace(begin_s=-math.inf, end_s=math.inf)
        for limit in context.limits
        if begin_ms < 1000 * limit.end_s and 1000 * limit.begin_s < end_ms
        if not any(path.over(limit.track, limit.from_mm, limit.to_mm))
    ]
    return path.with_limits([*path.limits, *elsewhere]) if elsewhere else path


def _is_there(trip: Trip, context: BlockingContext) -> bool:
    """Whether the train is on its first track when expected, however late it may leave."""
    has_arrived = 0 in trip.held_calls and trip.planned.path.run.calls[0].arrival is not None
    in_area = setting_of(context.scenario, trip.train).in_area
    return in_area or has_arrived or trip.reported_mm >= 0


def _floors_s(trip: Trip) -> list[float]:
    """Only the times that the timetable states, and delays and reports, hold a train back."""
    calls, expected_s = trip.planned.path.run.calls, trip.expected.timing.stops_s
    floors_s = [
        expected_s[index][1] if leaves(call) is not None or index in trip.held_calls else -math.inf
        for index, call in enumerate(calls)
    ]
    if trip.expected.path.stops[-1] and expected_s[-1][0] == expected_s[-1][1]:
        floors_s[-1] = -math.inf
    return floors_s


def _stays_s(trip: Trip, context: BlockingContext) -> list[float]:
    scenario, calls = context.scenario, trip.expected.path.run.calls
    stays_s = []
    for index, ((arrival_s, departure_s), (due_s, leaves_s)) in enumerate(
        zip(trip.expected.timing.stops_s, trip.planned.timing.stops_s, strict=True)
    ):
        stay_s = departure_s - arrival_s
        if 0 < index < len(calls) - 1 and scenario.holding != "outside":
            shortest_s = shortest_stop_s(scenario, trip.train, leaves_s - due_s)
            stay_s = min(stay_s, max(shortest_s, least_stay_s(calls[index])))
        stays_s.append(stay_s)
    return stays_s
