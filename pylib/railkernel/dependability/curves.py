"""A value over time, such as the probability of failure on demand between proof tests."""

import math
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from railkernel.dependability.exact.solution import MAX_SOLVED_STATES, answer_at, flows_for
from railkernel.dependability.exact.timeline import common_slot, moments
from railkernel.dependability.figures import one_line, percent, span, table_text
from railkernel.dependability.petri.compiled import CompiledNet, compile_net
from railkernel.dependability.petri.net import Net, require_net
from railkernel.dependability.petri.space import Progress
from railkernel.dependability.questions import (
    Answer,
    Average,
    Method,
    Probability,
    cut_down,
    measure_of,
)
from railkernel.dependability.simulation.estimation import Effort, estimate, settings_from
from railkernel.dependability.simulation.workers import Where, workers
from railkernel.errors import input_error

MAX_POINTS = 10_000
_POINTS = {"exact": 200, "simulate": 20, "rare": 20}
_JUST_BEFORE = 1 - 1e-9
_ROWS_PRINTED = 10
_MAX_PERIODS = 3


@dataclass(frozen=True)
class Curve:
    """The probability of a condition, or the mean of a number, at many times of a period.

    In an `if` it is false only if a `precision` was given and some simulation did not reach it.
    """

    expression: str
    """What was asked about."""
    times: tuple[float, ...]
    """The times, in order."""
    answers: tuple[Answer, ...]
    """The answer at each of them."""
    average: Answer
    """The average over the whole period: PFDavg, if the condition means "failed"."""

    def __bool__(self) -> bool:
        return all((*self.answers, self.average))

    def __repr__(self) -> str:
        return one_line("Curve", f"{len(self.times)} times, average {self.average.value:.6g}")

    def __str__(self) -> str:
        confidence = self.average.confidence
        table = [["time", "value", *([f"{percent(confidence)} interval"] if confidence else [])]]
        marks = np.linspace(0, self.times[-1], _ROWS_PRINTED + 1)[1:] * (1 - 1e-12)
        for at in np.unique(np.searchsorted(self.times, marks)).tolist():
            answer = self.answers[at]
            interval = [span(answer.interval)] if confidence else []
            table.append([f"{self.times[at]:g}", f"{answer.value:.6g}", *interval])
        time, value = self.peak
        return f"{table_text(table)}\n\nhighest found: {value:.6g} at {time:g}\n{self.average}"

    @property
    def peak(self) -> tuple[float, float]:
        """The first of the times at which the value is highest, and that value."""
        values = np.array([it.value for it in self.answers])
        first = int(np.isclose(values, values.max(), rtol=1e-7, atol=0).argmax())
        return self.times[first], float(values[first])

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `petri curve --json` prints."""
        time, value = self.peak
        return {
            "points": self.to_records(),
            "peak": {"time": time, "value": value},
            "average": self.average.to_dict(),
        }

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row for each `time`, with `value`, `low`, `high` and `notes`."""
        return [
            {"time": time, "value": answer.value}
            | dict(zip(("low", "high"), answer.interval, strict=True))
            | {"notes": "; ".join(answer.notes)}
            for time, answer in zip(self.times, self.answers, strict=True)
        ]


def curve(
    net: Net,
    expression: str,
    within: float,
    *,
    points: int | None = None,
    method: Method = "exact",
    max_states: int = MAX_SOLVED_STATES,
    threads: int | None = None,
    executor: Where = None,
    progress: Progress | None = None,
    **effort: Unpack[Effort],
) -> Curve:
    """Follow a condition's probability, or a number's mean, through a period, and average it.

    Args:
        net: The net.
        expression: A condition such as "up = 0", or a number such as "up + spare".
        within: The length of the period, which starts at time 0.
        points: Into how many equal steps to cut it: 200, or 20 for a simulation. A curve also
            gets up to as many times just before a periodic clock can run out, where peaks lie.
        method: "exact", "simulate" for plain Monte Carlo, or "rare" for rare-event simulation.
        max_states: The most markings to solve for.
        threads: How many threads to use; one for each core if left out.
        executor: A `concurrent.futures` executor, or the address of a Dask scheduler, to use
            instead of threads.
        progress: Called after each time with the number of times done.
        **effort: For a simulation, as for `simulate`. All times share `max_events`.

    Returns:
        The values, and their average over the period.

    Raises:
        InputError: If the net or an argument is faulty, or the net has no exact solution.
        Undecided: If some value cannot be found within the limits.
    """
    require_net(net)
    settings, question = settings_from(method, **effort), Average(expression, within)
    measure, steps = measure_of(question, net), _POINTS[method] if points is None else points
    if not 1 <= steps <= MAX_POINTS:
        raise input_error("limit", f"a curve has from 1 to {MAX_POINTS} points")
    times, answers = np.linspace(0, within, steps + 1).tolist(), list[Answer]()
    report = progress or (lambda _done: None)
    compiled = compile_net(net, needs_time=True)
    ends = _ends_of_periods(cut_down(compiled, [measure])[0], within, steps)
    if method != "exact":
        times = sorted({*times, *(it * _JUST_BEFORE for it in ends)})
        settings = replace(settings, max_events=max(settings.max_events / len(times), 1000))
        with workers(executor, threads) as pool:
            for time in times[1:]:
                answers.append(estimate(net, Probability(expression, time), settings, pool))
                report(len(answers))
            average = estimate(net, question, settings, pool)
        return Curve(expression, tuple(times[1:]), tuple(answers), average)
    flows, states = flows_for(compiled, measure, max_states, None)
    if (jumps := math.floor(within / (slot := common_slot(flows, within)))) <= steps:
        ends = [min(slot * it, within) for it in range(1, jumps + 1)]
    times = sorted({*times, *ends, *(it * _JUST_BEFORE for it in ends)})
    for time, moment in zip(times, moments(flows, times), strict=True):
        answer = answer_at(moment, measure._replace(kind="instant"), states)
        answers.append(replace(answer, question=Probability(expression, time)))
        report(len(answers))
    average = replace(answer_at(moment, measure, states), question=question)
    return Curve(expression, tuple(times), tuple(answers), average)


def _ends_of_periods(net: CompiledNet, within: float, limit: int) -> list[float]:
    """About so many multiples of the longest deterministic delays, with each one's first and last.

    Even steps alone can all fall just after a proof test, and so miss every peak.
    """
    delays = {it.values[0] for it in net.timings if it.kind == "deterministic"}
    periods = sorted(it for it in delays if 0 < it <= within / _JUST_BEFORE)[-_MAX_PERIODS:]
    ends = []
    for period in periods:
        last = math.floor(within / _JUST_BEFORE / period)
        multiples = np.linspace(1, float(last), max(limit // len(periods), 2)).round()
        ends += np.minimum(np.unique(multiples) * period, within).tolist()
    return ends
