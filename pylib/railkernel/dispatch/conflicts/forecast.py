"""How a late train would run with the line to itself: it makes up what time it can."""

import math
from collections.abc import Mapping, Sequence

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario, TrainSetting
from railkernel.errors import did_you_mean, input_error
from railkernel.model.clock import SECOND
from railkernel.model.timetable import Call, Stop, leaves, stop_at


def setting_of(scenario: Scenario, train: str) -> TrainSetting:
    """What the scenario says about a train, or else the defaults."""
    return next((it for it in scenario.trains if it.train == train), TrainSetting(train=train))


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


def timed(call: Call, stop: Stop, arrival_s: int | None, departure_s: int | None) -> Call:
    """The call with another kind of stop and other times."""
    times = {
        "arrival": None if stop == "none" or arrival_s is None else arrival_s * SECOND,
        "departure": None if departure_s is None else departure_s * SECOND,
    }
    return call.model_copy(update=times | {"dwell_s": None, "stop": stop})


def delayed(path: TrainPath, delays_s: Mapping[int, int], context: BlockingContext) -> TrainPath:
    """The path with its forecast times. `delays_s` says how late it leaves some of its calls."""
    if not any(delays_s.values()):
        return path
    planned, fastest = path.timing((), context.supplement).stops_s, path.fastest().stops_s
    run, first = path.run, min(index for index, it in delays_s.items() if it)
    calls, late_s = list(run.calls[:first]), 0.0
    for index in range(first, len(run.calls)):
        (arrival_s, departure_s), stop = planned[index], stop_at(run, index)
        if index > first:
            least_s = fastest[index][0] - fastest[index - 1][1]
            late_s = max(late_s - max(arrival_s - planned[index - 1][1] - least_s, 0), 0)
        stay_s, arrival_s = departure_s - arrival_s, arrival_s + late_s
        if 0 < index < len(run.calls) - 1:
            late_s -= stay_s - shortest_stop_s(context.scenario, run.train, stay_s)
        late_s = max(late_s, delays_s.get(index, 0))
        departure_s += late_s
        if index == 0 and setting_of(context.scenario, run.train).in_area:
            stop = "operational" if stop == "none" else stop
        elif index in (0, len(run.calls) - 1):
            arrival_s = departure_s - stay_s
        times_s = (math.ceil(round(it, 3)) for it in (arrival_s, departure_s))
        calls.append(timed(run.calls[index], stop, *times_s))
    return path.with_calls(trimmed(calls))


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
