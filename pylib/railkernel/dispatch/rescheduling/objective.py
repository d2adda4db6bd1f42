"""What late arrivals and detours cost, by the scenario's objective."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.connections import has_call
from railkernel.dispatch.conflicts.forecast import call_at, setting_of
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.scenario import Scenario
from railkernel.reference.occupation.feasibility import charge


class Due(NamedTuple):
    """An arrival that costs something from a time on, by the run's own clock."""

    call: int
    time_s: int
    weight: int
    step: int


def whole_s(time_s: float) -> int:
    """A time in whole seconds, rounded up. Less than half a millisecond does not count."""
    return math.ceil(time_s - 0.0005)


def arrival_s(trip: Trip, call: int) -> tuple[int, int]:
    """The planned and the expected arrival at a call, by the run's own clock."""
    planned, expected = trip.planned.timing.stops_s, trip.expected.timing.stops_s
    return whole_s(planned[call][0]), whole_s(expected[call][0])


def dues(trip: Trip, scenario: Scenario) -> Iterator[Due]:
    """The arrivals of a trip that count."""
    path, priority = trip.expected.path, setting_of(scenario, trip.train).priority
    last = len(path.calls_mm) - 1
    planned_s, expected_s = arrival_s(trip, last)
    if scenario.objective != "costs":
        yield Due(last, planned_s if scenario.objective == "total" else expected_s, priority, 0)
    for cost in scenario.costs:
        if cost.train == trip.train and (not cost.at or has_call(trip, cost.at)):
            call = call_at(path, cost.at) if cost.at else last
            due_s = arrival_s(trip, call)[0] + cost.threshold_s
            yield Due(call, due_s, cost.per_s, 0)
            # An arrival on time is not late, although DISPLIB charges at the threshold.
            yield Due(call, due_s if cost.threshold_s else due_s + 1, 0, cost.step)


def costs(
    trip: Trip, arrivals_s: Sequence[float], detours: int, scenario: Scenario
) -> Iterator[int]:
    """The costs of a trip with these arrivals at its calls. None counts as sooner than expected."""
    for call, due_s, weight, step in dues(trip, scenario):
        yield charge(max(whole_s(arrivals_s[call]), arrival_s(trip, call)[1]), due_s, weight, step)
    yield from [scenario.reroute_cost] * detours


def unavoidable(trips: Iterable[Trip], scenario: Scenario, gains_s: Mapping[TripKey, int]) -> int:
    """The objective if every train had the line to itself. No timetable has a lower one.

    `gains_s` says by how much some could arrive sooner than expected.
    """
    alone = (
        charge(arrival_s(trip, call)[1] - gains_s.get(trip.key, 0), due_s, weight, step)
        for trip in trips
        for call, due_s, weight, step in dues(trip, scenario)
    )
    return combined(alone, scenario)


def combined(single: Iterable[int], scenario: Scenario) -> int:
    """The objective that some costs make."""
    return max(single, default=0) if scenario.objective == "greatest" else sum(single)
