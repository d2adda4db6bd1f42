"""The earliest and latest start of each operation in a schedule that is worth looking at."""

from collections import defaultdict
from collections.abc import Sequence

from railkernel.dispatch.problem.definition import Cost, Problem, compiled_problem
from railkernel.reference.occupation.feasibility import Place, Step, charge

Window = tuple[int, int]


def windows(problem: Problem, ceiling: int | None) -> list[list[Window]]:
    """The earliest and latest start of each operation of each train.

    They hold in some optimal schedule, if that costs at most `ceiling`.

    An operation whose window is empty is not run.
    """
    compiled = compiled_problem(problem)
    trains = compiled.numbered.trains
    costs: dict[Place, list[Cost]] = defaultdict(list)
    for cost in problem.costs:
        costs[cost.train, cost.operation].append(cost)
    earliest = list(map(_earliest, trains))
    alone = [
        _least_cost(steps, times, [costs.get((train, it), []) for it in range(len(steps))])
        for train, (steps, times) in enumerate(zip(trains, earliest, strict=True))
    ]
    latest = [[_own_latest(step, compiled.horizon) for step in steps] for steps in trains]
    if ceiling is not None:
        total = sum(alone)
        for train, operation, threshold, weight, step in problem.costs:
            spare = ceiling if problem.objective == "max" else ceiling - total + alone[train]
            if step > spare or weight:
                limit = threshold - 1 if step > spare else threshold + (spare - step) // weight
                latest[train][operation] = min(latest[train][operation], limit)
    awaiting = {link.then for link in problem.links}
    for train, steps in enumerate(trains):
        _tighten_backwards(steps, latest[train])
        linked = {it for it in range(len(steps)) if (train, it) in awaiting}
        _tighten_forwards(steps, earliest[train], latest[train], linked)
    return [list(zip(*pair, strict=True)) for pair in zip(earliest, latest, strict=True)]


def _own_latest(step: Step, horizon: int) -> int:
    return horizon if step.latest is None else min(step.latest, horizon)


def _earliest(steps: Sequence[Step]) -> list[int]:
    reached, times = {0: 0}, []
    for index, step in enumerate(steps):
        times.append(max(reached[index], step.earliest))
        end = times[-1] + step.duration
        for successor in step.successors:
            reached[successor] = min(reached.get(successor, end), end)
    return times


def _least_cost(steps: Sequence[Step], times: Sequence[int], costs: Sequence[list[Cost]]) -> int:
    minimum = [0] * len(steps)
    for index in reversed(range(len(steps))):
        own = sum(charge(times[index], it.threshold, it.weight, it.step) for it in costs[index])
        minimum[index] = own + min((minimum[it] for it in steps[index].successors), default=0)
    return minimum[0]


def _tighten_backwards(steps: Sequence[Step], latest: list[int]) -> None:
    for index in reversed(range(len(steps) - 1)):
        onward = max(latest[it] for it in steps[index].successors)
        latest[index] = min(latest[index], onward - steps[index].duration)


def _tighten_forwards(
    steps: Sequence[Step], earliest: Sequence[int], latest: list[int], linked: set[int]
) -> None:
    """Lower the latest starts, from the first operation on.

    Nothing is gained by waiting before an operation that takes no further resource.
    """
    reached: dict[int, int] = {}
    for index, step in enumerate(steps):
        if index in reached:
            latest[index] = min(latest[index], max(reached[index], earliest[index]))
        held = {use[0] for use in step.uses}
        for successor in step.successors:
            then = steps[successor]
            is_free = successor not in linked and all(use[0] in held for use in then.uses)
            is_prompt = not step.may_wait or (is_free and then.may_wait)
            end = latest[index] + step.duration if is_prompt else latest[successor]
            reached[successor] = max(reached.get(successor, end), end)
