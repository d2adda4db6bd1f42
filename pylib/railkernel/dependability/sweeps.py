"""One question at many values of a net's parameters."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple, TypeVar, Unpack

from railkernel._arguments import require_type
from railkernel.dependability.exact.solution import solve
from railkernel.dependability.figures import one_line, percent, span, table_text
from railkernel.dependability.petri.compiled import compile_net
from railkernel.dependability.petri.net import Net, require_net
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import Answer, Method, Question, caveats, measure_of
from railkernel.dependability.simulation.estimation import (
    Effort,
    SimulationSettings,
    estimate,
    settings_from,
)
from railkernel.dependability.simulation.workers import Where, Workers, poll, workers
from railkernel.errors import Undecided, input_error

MAX_POINTS = 10_000

_Result = TypeVar("_Result")
Values = dict[str, float]


class Point(NamedTuple):
    """One combination of parameter values in a sweep, with its answer."""

    parameters: Values
    """The values of the varied parameters."""
    answer: Answer
    """The answer at those values."""

    def __repr__(self) -> str:
        return one_line("Point", f"{self.answer.value:.6g} at {_values_text(self.parameters)}")


class Sweep(list[Point]):
    """The answers to one question at many values of parameters. It is a list of `Point`.

    In an `if` it is false if a `precision` was given and some point did not reach it.
    """

    def __bool__(self) -> bool:
        return len(self) > 0 and all(it.answer for it in self)

    def __repr__(self) -> str:
        return one_line("Sweep", f"{len(self)} points")

    def __str__(self) -> str:
        return table_text(sweep_table(self)) if len(self) else "no point"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `petri sweep --json` prints."""
        return {
            "points": [{"parameters": dict(it.parameters), **it.answer.to_dict()} for it in self]
        }

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row for each point: its parameters, then the answer.

        The answer's columns are `value`, `low`, `high`, `method`, `is_precise` and `notes`. A
        parameter with one of those names gets the column `parameter.NAME`.
        """
        return [_record(it) for it in self]


def _record(point: Point) -> dict[str, Any]:
    answer = point.answer
    low, high = answer.interval
    found: dict[str, Any] = {
        "value": answer.value,
        "low": low,
        "high": high,
        "method": answer.method,
    }
    found |= {"is_precise": answer.is_precise, "notes": "; ".join(caveats(answer))}
    parameters = {
        f"parameter.{name}" if name in found else name: float(value)
        for name, value in point.parameters.items()
    }
    return parameters | found


def sweep_table(points: Sequence[Point]) -> list[Sequence[str]]:
    """The headings and the rows of a sweep, as they are printed."""
    confidence = points[0].answer.confidence
    simulated = [f"{percent(confidence)} interval", "notes"] if confidence else []
    table: list[Sequence[str]] = [[*points[0].parameters, "value", *simulated]]
    for values, answer in points:
        row = [*(f"{value:g}" for value in values.values()), f"{answer.value:.6g}"]
        if confidence:
            row += [span(answer.interval), "; ".join(caveats(answer))]
        table.append(row)
    return table


def _values_text(values: Values) -> str:
    return ", ".join(f"{name} = {value:g}" for name, value in values.items())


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
) -> Sweep:
    """Answer one question for every combination of parameter values.

    Each point gets the answer that `solve` or `simulate` would give it alone.

    Args:
        net: The net.
        question: What is asked, such as a `Reach` or a `Steady`.
        parameters: The values of each parameter to vary. There may be 10,000 combinations.
        method: "exact", "simulate" for plain Monte Carlo, or "rare" for rare-event simulation.
        horizon: The length of a run for a long-run question. If left out, runs are lengthened until
            they settle.
        threads: How many threads to use; one for each core if left out.
        executor: A `concurrent.futures` executor, or the address of a Dask scheduler, to use
            instead of threads.
        progress: Called after each point with the number of points done.
        **effort: For a simulation: `confidence` (0.999); `precision`, the relative half-width of
            the interval at which to stop (0.01, or 0.05 for rare events); `max_events` (4e8; its
            older name is `most_events`); and `seed` (0).

    Returns:
        The points, with the last parameter varying fastest.

    Raises:
        InputError: If the net is faulty at some point, or the question or an argument is.
        Undecided: If some point cannot be answered within the limits.
    """
    require_net(net)
    if not hasattr(parameters, "values"):
        require_type("parameters", parameters, dict, help='write it like {"failure": [1e-5, 1e-4]}')
    settings, points = settings_from(method, horizon=horizon, **effort), grid(parameters)
    for values in points:
        compile_net(net.with_parameters(values), needs_time=True)
    measure_of(question, net.with_parameters(points[0]))
    answers = at_each(
        partial(_answer, net, question, settings), points, threads, executor, progress
    )
    return Sweep(map(Point, points, answers))


def grid(parameters: Mapping[str, Iterable[float]]) -> list[Values]:
    """Every combination of the values, with the last parameter varying fastest."""
    for name, values in parameters.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"the values of {name} must be a list of numbers, such as [1e-5, 1e-4]")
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
    """Do the work at each point, in parallel, and return the results in order."""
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
        raise Undecided(f"at {_values_text(values)}: {error}") from None


def _answer(net: Net, question: Question, settings: SimulationSettings, values: Values) -> Answer:
    if settings.method == "exact":
        return solve(net.with_parameters(values), question, progress=poll)
    return estimate(net.with_parameters(values), question, settings, Workers(None))
