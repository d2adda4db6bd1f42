"""An earlier revision as a schedule of today's problem, from which the search goes on."""

from collections.abc import Mapping

from railkernel.dispatch.conflicts.forecast import leaving_ms
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.rescheduling.stages import Stage
from railkernel.dispatch.rescheduling.to_problem import Translation
from railkernel.reference.occupation.feasibility import Event


def earlier_events(
    translation: Translation, problem: Problem, previous: Mapping[TripKey, Trip]
) -> list[Event]:
    """Each train on the routes that it has now, in the order that the earlier revision gave it.

    The solver works out the times anew, and finds other places for the trains that no longer fit.
    """
    times_s: dict[tuple[int, int], int] = {}
    for number, graph in enumerate(translation.graphs):
        trip, zero_s = graph.trip, translation.zeros_s[number]
        for place, start in translation.places(number):
            time_s = _started_s(start.stage, trip, previous.get(trip.key))
            times_s.setdefault(place, zero_s + max(time_s, start.stage.claim_s))
    events = []
    for train, operations in enumerate(problem.trains):
        operation, time_s = 0, 0
        while True:
            time_s = max(times_s.get((train, operation), time_s), operations[operation].earliest)
            events.append(Event(time_s, train, operation))
            if not (successors := operations[operation].successors):
                break
            operation = successors[0]
    return sorted(events)


def _started_s(stage: Stage, trip: Trip, earlier: Trip | None) -> int:
    """When the earlier revision has a trip start one of the stages on its present routes."""
    if earlier is None or stage.is_past:
        return stage.due_s
    marks, shift_s = earlier.expected.marks, (earlier.zero_ms - trip.zero_ms) // 1000
    if stage.kind == "origin" and stage.next_call == 0:
        return marks[0].arrival_ms // 1000 + shift_s
    lead_s = 0 if stage.begin_mm in earlier.expected.path.stops_mm else stage.lead_s
    return int(leaving_ms(marks, stage.begin_mm) // 1000) + shift_s - lead_s
