"""When a list of events solves a problem, and at what cost."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.reference.logic import no, pick
from railkernel.reference.occupation.blocking_times import Occupation, conflicts

LATEST = 10**12
PLACES = 2**20
FOR_EVER = 2**63 - 1

Fault = tuple[str, int, int]
"""The name of a check and the places of two events in the list; for "unfinished", the train."""
Place = tuple[int, int]
"""A train and one of its operations."""


class Event(NamedTuple):
    """The start of a train's operation, which ends the one before."""

    time: int
    """When it starts."""
    train: int
    """The train's number in the problem."""
    operation: int
    """The operation's number in that train."""


class Listed(NamedTuple):
    """An event's time, and its place in the list."""

    time: int
    place: int


class Step(NamedTuple):
    """An operation. Each use is a resource, its release time, and the train's turn on it."""

    duration: int
    successors: Sequence[int]
    uses: Sequence[tuple[int, int, int | None]]
    earliest: int
    latest: int | None
    may_wait: bool


class ScheduleProblem(NamedTuple):
    """A problem with numbered resources. With `greatest` the maximum cost counts, not the sum."""

    trains: Sequence[Sequence[Step]]
    costs: Sequence[tuple[int, int, int, int, int]]
    links: Sequence[tuple[Place, Place, int | None]]
    greatest: bool


def moment(event: Listed) -> int:
    """Orders events by time and, within one instant, by their place in the list."""
    return event.time * PLACES + event.place


def holding(resource: int, train: int, start: Listed, end: Listed, release: int) -> Occupation:
    """The occupation of a resource from one event until the release time after another."""
    freed = pick(release == 0, end, Listed(end.time + release, 0))
    return Occupation(resource, train, moment(start), moment(freed))


def stay_checks(spent: int, duration: int, may_wait: bool) -> dict[str, bool]:
    """Whether the time spent in an operation is allowed, by the name of each possible fault."""
    return {"too-short": spent >= duration, "held": may_wait | (spent <= duration)}


def keeps_link(first: Listed, then: Listed, gap: int) -> bool:
    """Whether `then` is listed after `first`, and at least `gap` later."""
    return (then.place > first.place) & (then.time >= first.time + gap)


def charge(time: int, threshold: int, weight: int, step: int) -> int:
    """The cost of starting an operation at this time."""
    return pick(time < threshold, 0, weight * (time - threshold) + step)


def faults(problem: ScheduleProblem, events: Sequence[Event]) -> list[Fault]:
    """Every fault of the first stage that has any: the list, the paths, then the traffic."""
    for stage in (_list_faults, _path_faults, _traffic_faults):
        if found := sorted(set(stage(problem, events))):
            return found
    return []


def objective(problem: ScheduleProblem, events: Sequence[Event]) -> int:
    """The cost of a feasible schedule."""
    times = {(it.train, it.operation): it.time for it in events}
    charges = [
        charge(times[train, operation], threshold, weight, step)
        for train, operation, threshold, weight, step in problem.costs
        if (train, operation) in times
    ]
    return max(charges, default=0) if problem.greatest else sum(charges)


def _list_faults(problem: ScheduleProblem, events: Sequence[Event]) -> Iterator[Fault]:
    before = 0
    for place, (time, train, operation) in enumerate(events):
        if not (0 <= train < len(problem.trains) and 0 <= operation < len(problem.trains[train])):
            yield "unknown-operation", place, place
        if not before <= time <= LATEST:
            yield "time-runs-back", place, place
        before = time


def _paths(problem: ScheduleProblem, events: Sequence[Event]) -> list[list[tuple[Listed, int]]]:
    paths: list[list[tuple[Listed, int]]] = [[] for _ in problem.trains]
    for place, event in enumerate(events):
        paths[event.train].append((Listed(event.time, place), event.operation))
    return paths


def _path_faults(problem: ScheduleProblem, events: Sequence[Event]) -> Iterator[Fault]:
    for train, (steps, path) in enumerate(
        zip(problem.trains, _paths(problem, events), strict=True)
    ):
        if not path or steps[path[-1][1]].successors:
            yield "unfinished", train, train
        if path and path[0][1] != 0:
            yield "wrong-entry", path[0][0].place, path[0][0].place
        for (time, place), operation in path:
            if time < steps[operation].earliest:
                yield "too-early", place, place
            if (latest := steps[operation].latest) is not None and time > latest:
                yield "too-late", place, place
        for (start, operation), (end, successor) in pairwise(path):
            step = steps[operation]
            checks = stay_checks(end.time - start.time, step.duration, step.may_wait)
            checks["no-successor"] = successor in step.successors
            yield from ((it, start.place, end.place) for it, holds in checks.items() if no(holds))


def _traffic_faults(problem: ScheduleProblem, events: Sequence[Event]) -> Iterator[Fault]:
    starts = {(it.train, it.operation): Listed(it.time, place) for place, it in enumerate(events)}
    for first, then, gap in problem.links:
        if first in starts and then in starts:
            if gap is None:
                yield "excluded", starts[first].place, starts[then].place
            elif no(keeps_link(starts[first], starts[then], gap)):
                yield "broken-link", starts[first].place, starts[then].place

    last: dict[int, tuple[int, int]] = {}
    for place, event in enumerate(events):
        for resource, _, turn in problem.trains[event.train][event.operation].uses:
            if turn is not None:
                if resource in last and last[resource][1] > turn:
                    yield "out-of-turn", last[resource][0], place
                last[resource] = place, turn

    held, places = [], []
    for train, path in enumerate(_paths(problem, events)):
        for (start, operation), end in zip(path, [*(it[0] for it in path[1:]), None], strict=True):
            for resource, release, _ in problem.trains[train][operation].uses:
                stays = Occupation(resource, train, moment(start), FOR_EVER)
                held.append(stays if end is None else holding(resource, train, start, end, release))
                places.append(start.place)
    yield from (("conflict", places[a], places[b]) for a, b in conflicts(held))
