"""Reads a schedule: the stages that each trip runs, in which order, and how late at most."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.rescheduling.stages import Stage
from railkernel.dispatch.rescheduling.to_problem import Translation
from railkernel.reference.occupation.feasibility import Event, Place


class Visit(NamedTuple):
    """A stage that a trip runs. Times are those of its start, by the run's own clock."""

    stage: Stage
    begin_mm: int
    """Where it begins, on the routes that the trip takes."""
    order: int
    """Its place among the stages of all trips."""
    time_s: int
    lead_s: int
    overall_s: float
    """The latest start that holds up no other train, here or further on."""
    local_s: float
    """The latest that holds up none on the circuits which this stage gives up."""
    is_held: bool
    """Whether the schedule has the train wait for it."""


def visits_of(
    translation: Translation, problem: Problem, events: Sequence[Event]
) -> list[list[Visit]]:
    """For each trip, the stages that the schedule has it run."""
    orders = {(it.train, it.operation): order for order, it in enumerate(events)}
    started = [
        [(orders[place], start) for place, start in translation.places(trip) if place in orders]
        for trip in range(len(translation.graphs))
    ]
    dues_s = {
        order: zero_s + start.stage.due_s
        for zero_s, starts in zip(translation.zeros_s, started, strict=True)
        for order, start in starts
    }
    overall_s, local_s = _latest_s(problem, events, orders, dues_s)
    found = []
    for zero_s, starts in zip(translation.zeros_s, started, strict=True):
        visits, begin_mm, ready_s = [], starts[0][1].stage.begin_mm, math.inf
        for order, (_, stage, lead_s, _) in starts:
            time_s = events[order].time - zero_s
            is_held = time_s + lead_s > ready_s or stage.is_after_halt
            latest_s = overall_s[order] - zero_s, local_s[order] - zero_s
            visits.append(Visit(stage, begin_mm, order, time_s, lead_s, *latest_s, is_held))
            begin_mm, ready_s = begin_mm + stage.length_mm, time_s + lead_s + stage.run_s
        found.append(visits)
    return found


def _latest_s(
    problem: Problem, events: Sequence[Event], orders: dict[Place, int], dues_s: dict[int, int]
) -> tuple[list[float], list[float]]:
    """For each event, how late it may be for the sake of other trains: overall, and locally.

    Another train is held up if it must start a stage later than both the schedule and the
    forecast have it.
    """
    previous, following, last = {}, {}, dict[int, int]()
    for order, (_, train, _) in enumerate(events):
        if train in last:
            previous[order], following[last[train]] = last[train], order
        last[train] = order
    linked = defaultdict(list)
    for first, then, gap in problem.links:
        if gap is not None and first in orders and then in orders:
            linked[orders[first]].append((orders[then], gap))
    operations = [problem.trains[train][operation] for _, train, operation in events]
    direct_s, overall_s, local_s, kept_s = ([math.inf] * len(events) for _ in range(4))
    next_users: dict[str, int] = {}
    for order in reversed(range(len(events))):
        (time_s, train, _), operation, latest_s = events[order], operations[order], math.inf
        for resource, release in operations[previous[order]].uses if order in previous else ():
            user = next_users.get(resource)
            if user is not None and events[user].train != train:
                latest_s = min(latest_s, kept_s[user] - release)
        for waiting, gap in linked.get(order, ()):
            latest_s = min(latest_s, kept_s[waiting] - gap)
        direct_s[order] = overall_s[order] = kept_s[order] = latest_s
        if (after := following.get(order)) is not None:
            local_s[order] = direct_s[after]
            overall_s[order] = min(latest_s, overall_s[after] - operation.duration)
            kept_s[order] = min(latest_s, kept_s[after] - operation.duration)
        if operation.latest is not None:
            kept_s[order] = time_s
        elif order in dues_s:
            kept_s[order] = min(kept_s[order], max(time_s, dues_s[order]))
        for resource, _ in operation.uses:
            next_users[resource] = order
    return overall_s, local_s
