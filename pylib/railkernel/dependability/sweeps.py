"""One question at many values of a net's parameters."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple, TypeVar, Unpack

from railkernel.dependability.exact.solution import solve
from railkernel.dependability.petri.compiled import compile_net
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import Answer, Method, Question, measure_of
from railkernel.dependability.simulation.estimation import Effort, Plan, estimate
from railkernel.dependability.simulation.workers import Where, Workers, poll, workers
from railkernel.errors import Undecided, input_error

MAX_POINTS = 10_000

_Result = TypeVar("_Result")
Values = dict[str, float]


class Point(NamedTuple):
    parameters: Values
    answer: Answer


def sweep(
    net: Net,
    question: Question,
    parameters: Mapping[str, Iterable[float]],
    *,
    method: Method = "exact",
    horizon: float | None = None,
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> list[Point]:
    """Every combination of the values, each with the answer that it would get alone."""
    plan, points = Plan(method, horizon=horizon, **effort), grid(parameters)
    for values in points:
        compile_net(net.with_parameters(values), needs_time=True)
    measure_of(question, net.with_parameters(points[0]))
    answers = at_each(partial(_answer, net, question, plan), points, threads, executor, progress)
    return list(map(Point, points, answers))


def grid(parameters: Mapping[str, Iterable[float]]) -> list[Values]:
    axes = [list(values) for values in parameters.values()]
    if not 0 < math.prod(map(len, axes)) <= MAX_POINTS:
        raise input_error("limit", f"a sweep has from 1 to {MAX_POINTS} points")
    return [dict(zip(parameters, values, strict=True)) for values in product(*axes)]


def at_each(
    work: Callable[[Values], _Result],
    points: Sequence[Values],
    threads: int | None,
    executor: Where,
    progress: Progress | None,
) -> list[_Result]:
    results = []
    with workers(executor, threads) as pool:
        for result in pool.map(partial(_naming, work), points):
            results.append(result)
            if progress:
                progress(len(results))
    return results


def _naming(work: Callable[[Values], _Result], values: Values) -> _Result:
    try:
        return work(values)
    except Undecided as error:
        where = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        raise Undecided(f"at {where}: {error}") from None


def _answer(net: Net, question: Question, plan: Plan, values: Values) -> Answer:
    if plan.method == "exact":
        return solve(net.with_parameters(values), question, progress=poll)
    return estimate(net.with_parameters(values), question, plan, Workers(None))
