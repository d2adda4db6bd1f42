"""How a late train would run with the line to itself: it makes up what time it can."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario, TrainSetting
from railkernel.errors import did_you_mean, input_error
from railkernel.model.clock import SECOND
from railkernel.model.geometry import SIGN
from railkernel.model.timetable import Call, Stop, least_stay_s, leaves, stop_at
from railkernel.reference.occupation.blocking_times import Mark
from railkernel.steering.routing.running_time import TemporaryLimit

ROUNDING_S = 1.0
"""A time that is too soon by no more than this counts as kept, as it does for plans."""
_USUAL_SETTING = TrainSetting.model_construct(train="")


def setting_of(scenario: Scenario, train: str) -> TrainSetting:
    """What the scenario says about a train, or else the defaults."""
    return next((it for it in scenario.trains if it.train == train), _USUAL_SETTING)


def shortest_stop_s(scenario: Scenario, train: str, planned_s: float) -> float:
    """How far a late train may cut a stop of this planned length."""
    given = (setting_of(scenario, train).minimum_stop_s, scenario.minimum_stop_s, planned_s)
    return min(next(it for it in given if it is not None), planned_s)


def call_at(path: TrainPath, name: str) -> int:
    """The call at an operating point, by any of its names, or else a call on one of its tracks."""
    network, calls = path.railway.network, path.run.calls
    points = [it for it in network.operating_points if name in (it.id, it.name, *it.aliases)]
    names = {name, *(each for it in points for each in (it.id, it.name, *it.aliases))} - {None}
    if named := [index for index, call in enumerate(calls) if call.operating_point in names]:
        return named[0]
    places = [place for it in points for place in it.locations]
    places += [it.stop for it in network.station_paths if it.stop and it.operating_point in names]
    close = [
        (stop_at(path.run, index) in ("none", "operational"), abs(offset - place.offset_mm), index)
        for index, call in enumerate(calls)
        for place in places
        if call.track == place.track and (offset := call.offset_mm) is not None
    ]
    if not close:
        known = [it.operating_point for it in calls if it.operating_point]
        help = did_you_mean(name, known) or (
            f"it calls at {', '.join(known[:10])}" if known else None
        )
        raise input_error("unknown-name", f"{path.run.train} has no call at {name}", help=help)
    return min(close)[2]


def calls_at(path: TrainPath, name: str) -> list[int]:
    """That call, and the later ones at which the train is at its station again."""
    calls, first = path.run.calls, call_at(path, name)
    station = calls[first].operating_point
    later = range(first + 1, len(calls)) if station else ()
    return [first, *(it for it in later if calls[it].operating_point == station)]


def timed(call: Call, stop: Stop, arrival_s: float | None, departure_s: float | None) -> Call:
    """The call with another kind of stop and other times."""
    times = {
        "arrival": None if stop == "none" or arrival_s is None else arrival_s * SECOND,
        "departure": None if departure_s is None else departure_s * SECOND,
    }
    return call.model_copy(update=times | {"dwell_s": None, "stop": stop})


class Report(NamedTuple):
    """That a train was at a call, and until when it stays there at least."""

    time_s: float
    until_s: float


class Knowledge(NamedTuple):
    """What is known of a trip, by the numbers of its calls and by the run's own clock."""

    delays_s: Mapping[int, int] = {}
    """How late it leaves."""
    reports: Mapping[int, Report] = {}
    followed_s: Mapping[int, tuple[float, float]] = {}
    """The arrival and departure that it has been running to, in place of the planned ones."""


def forecast(
    planned: Blocking, known: Knowledge, zero_ms: int, context: BlockingContext
) -> Blocking:
    """How a trip will run: `planned` itself, unless it is late or cannot keep its times."""
    bound: list[TemporaryLimit] = []
    is_on_time = not (any(known.delays_s.values()) or known.reports or known.followed_s)
    expected = planned
    # A restriction that binds the train may delay it into the period of another.
    while True:
        if bound or not is_on_time or planned.timing.too_soon:
            path = _retimed(planned, bound, known, context)
            locking = planned.locking if path.stops == planned.path.stops else None
            expected = Blocking(path, context, locking)
        if not context.limits:
            return expected
        met = limits_met(expected.path, expected.marks, zero_ms, context.limits)
        if not (further := [it for it in met if it not in bound]):
            return expected
        bound += further


def limits_met(
    path: TrainPath, marks: Sequence[Mark], zero_ms: int, limits: Iterable[TemporaryLimit]
) -> Iterator[TemporaryLimit]:
    """The restrictions on which the train is during their periods, now without their periods."""
    for limit in limits:
        for near_mm, far_mm, sign in path.over(limit.track, limit.from_mm, limit.to_mm):
            far_mm += path.length_mm
            is_on_run = path.origin_mm < far_mm and near_mm < path.destination_mm
            if is_on_run and SIGN[limit.direction] in (0, sign):
                enters_ms, clears_ms = (zero_ms + leaving_ms(marks, it) for it in (near_mm, far_mm))
                if enters_ms < 1000 * limit.end_s and 1000 * limit.begin_s < clears_ms:
                    yield limit._replace(begin_s=-math.inf, end_s=math.inf)
                    break


def leaving_ms(marks: Sequence[Mark], position_mm: int) -> float:
    """About when the head leaves a position, which need not be one of the marks."""
    index = min(bisect_left(marks, (position_mm,)), len(marks) - 1)
    before, after = marks[max(index - 1, 0)], marks[index]
    if not before.position_mm < position_mm < after.position_mm:
        return after.departure_ms
    share = (position_mm - before.position_mm) / (after.position_mm - before.position_mm)
    return before.departure_ms + share * (after.arrival_ms - before.departure_ms)


def _retimed(
    planned: Blocking, limits: Sequence[TemporaryLimit], known: Knowledge, context: BlockingContext
) -> TrainPath:
    """The path with a time at every call."""
    path, run = planned.path.with_limits(limits), planned.path.run
    scenario, due_s = context.scenario, planned.timing.stops_s
    if limits:
        # Before a restriction, a train does not dawdle to keep times that are only interpolated.
        pairs = enumerate(zip(due_s, path.timing((), context.supplement).stops_s, strict=True))
        due_s = [a if known.delays_s.get(index) else min(a, b) for index, (a, b) in pairs]
    stops = [stop_at(run, index) for index in range(len(run.calls))]
    standing = {index for index, it in known.reports.items() if it.until_s > it.time_s}
    standing |= {index for index, (a, b) in known.followed_s.items() if b > a}
    if setting_of(scenario, run.train).in_area and known.delays_s.get(0):
        standing.add(0)
    if halted := [index for index in standing if stops[index] == "none"]:
        calls = list(run.calls)
        for index in halted:
            stops[index] = "operational"
            calls[index] = calls[index].model_copy(update={"stop": "operational"})
        path = path.with_calls(calls)
    times_s = _times_s(path, due_s, known, scenario)
    calls = []
    for call, stop, own_s, planned_s in zip(
        path.run.calls, stops, times_s, planned.timing.stops_s, strict=True
    ):
        is_kept = leaves(call) is not None and own_s == planned_s and call.dwell_s is None
        whole_s = (math.ceil(round(it, 3)) for it in own_s)
        calls.append(call if is_kept else timed(call, stop, *whole_s))
    return path.with_calls(trimmed(calls))


def _times_s(
    path: TrainPath, planned_s: Sequence[tuple[float, float]], known: Knowledge, scenario: Scenario
) -> list[tuple[float, float]]:
    """The arrival and departure at each call. No delay moves an arrival at the same call."""
    run, fastest_s, last = path.run, path.fastest().stops_s, len(planned_s) - 1
    least_s = [0.0, *(b[0] - a[1] for a, b in pairwise(fastest_s))]
    times_s: list[tuple[float, float]] = []
    stays_s = []
    for index, (call, (due_s, leaves_s)) in enumerate(zip(run.calls, planned_s, strict=True)):
        arrival_s, departure_s = known.followed_s.get(index, (due_s, leaves_s))
        stay_s = leaves_s - due_s
        if 0 < index < last:
            stay_s = max(shortest_stop_s(scenario, run.train, stay_s), least_stay_s(call))
        if index:
            is_on_time = times_s[-1][1] == planned_s[index - 1][1] or index in known.followed_s
            soonest_s = times_s[-1][1] + least_s[index]
            if soonest_s > arrival_s + (ROUNDING_S if is_on_time else 0):
                arrival_s = soonest_s
        if report := known.reports.get(index):
            arrival_s = min(arrival_s, report.time_s) if path.stops[index] else report.time_s
            departure_s = max(departure_s, report.until_s) if path.stops[index] else arrival_s
        if known.delays_s.get(index) and (report is None or path.stops[index]):
            departure_s = max(departure_s, leaves_s + known.delays_s[index])
        if arrival_s + stay_s > departure_s + 1e-6:
            departure_s = arrival_s + stay_s
        is_there = report or call.arrival is not None or index in known.followed_s
        appears = index == 0 and not is_there and not setting_of(scenario, run.train).in_area
        if appears or not path.stops[index] or (index == last and not stay_s and not report):
            arrival_s = departure_s - stay_s
        times_s.append((arrival_s, departure_s))
        stays_s.append(least_stay_s(call))
    # A train that is reported early was early before that too.
    for index in reversed(range(max(known.reports, default=0))):
        arrival_s, departure_s = times_s[index]
        latest_s = times_s[index + 1][0] - least_s[index + 1]
        if index in known.reports:
            latest_s = min(max(latest_s, known.reports[index].time_s), times_s[index + 1][0])
        if departure_s > latest_s + ROUNDING_S:
            times_s[index] = min(arrival_s, latest_s - stays_s[index]), latest_s
    return times_s


def handed_over(path: TrainPath, begins: bool, ends: bool) -> TrainPath:
    """The path without its standing time at the ends at which it turns.

    In a turn, the time at the platform is the turn's and not either train's.
    """
    calls = list(path.run.calls)
    for index, is_turn in ((0, begins), (len(calls) - 1, ends)):
        if not is_turn:
            continue
        if not path.stops[index]:
            end = "last" if index else "first"
            raise input_error("contradiction", f"{path.run.train} does not stop at its {end} call")
        call = calls[index]
        arrival = call.departure if call.arrival is None else call.arrival
        times = {"arrival": arrival, "departure": None}
        times = times if index else {"arrival": None, "departure": leaves(call)}
        calls[index] = call.model_copy(update=times | {"dwell_s": None})
    return path if tuple(calls) == path.run.calls else path.with_calls(calls)


def trimmed(calls: Sequence[Call]) -> list[Call]:
    """The calls without a needless arrival at the origin or departure from the destination."""
    first, *middle, last = calls
    if first.arrival == first.departure:
        first = first.model_copy(update={"arrival": None})
    if last.arrival == last.departure:
        last = last.model_copy(update={"departure": None})
    return [first, *middle, last]
