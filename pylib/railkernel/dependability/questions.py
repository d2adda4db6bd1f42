"""What can be asked of a net in time, and the form of the answer."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from railkernel._arguments import require_type
from railkernel.dependability.figures import finite, one_line, percent, span
from railkernel.dependability.petri.compiled import (
    CompiledNet,
    compile_formula,
    listed,
    parameter_values,
)
from railkernel.dependability.petri.expression import amount, evaluate, parse
from railkernel.dependability.petri.net import Net
from railkernel.dependability.petri.slicing import renumbered, sliced
from railkernel.errors import input_error, require_known
from railkernel.reference.petri.dependence import LARGEST, SMALLEST, Formula

Method = Literal["exact", "simulate", "rare"]


@dataclass(frozen=True)
class Reach:
    """The probability that a condition comes to hold within a time, if only for an instant."""

    condition: str
    """A condition on the marking, such as "up = 0"."""
    within: float
    """The time, in the net's unit."""

    def __str__(self) -> str:
        return f"probability of {self.condition} within {self.within:g}"


@dataclass(frozen=True)
class MeanTimeTo:
    """The mean time until a condition first holds. Infinite if it may never do so."""

    condition: str
    """A condition on the marking, such as "up = 0"."""

    def __str__(self) -> str:
        return f"mean time to {self.condition}"


@dataclass(frozen=True)
class Steady:
    """The long-run probability of a condition, or the long-run mean of a number."""

    expression: str
    """A condition such as "up = 0", or a number such as "up + spare"."""

    def __str__(self) -> str:
        return f"long-run value of {self.expression}"


@dataclass(frozen=True, init=False)
class Throughput:
    """How often these transitions fire per unit of time in the long run, taken together."""

    transitions: tuple[str, ...]
    """Their names, each given as an argument of its own."""

    def __init__(self, *transitions: str) -> None:
        for name in transitions:
            require_type("a transition", name, str, help="give each name as an argument of its own")
        object.__setattr__(self, "transitions", transitions)

    def __str__(self) -> str:
        return f"throughput of {listed(self.transitions)}"


@dataclass(frozen=True)
class Probability:
    """The probability that a condition holds at a time, or the mean of a number then.

    Of a condition that means "failed", it is the probability of failure on demand, PFD(t). Whatever
    fires at that very time has already fired.
    """

    expression: str
    """A condition such as "up = 0", or a number such as "up + spare"."""
    at: float
    """The time, in the net's unit."""

    def __str__(self) -> str:
        return f"value of {self.expression} at {self.at:g}"


@dataclass(frozen=True)
class Average:
    """The share of a period in which a condition holds, or the mean of a number over it.

    Of a condition that means "failed", it is the average probability of failure on demand, PFDavg.
    """

    expression: str
    """A condition such as "up = 0", or a number such as "up + spare"."""
    within: float
    """The length of the period, which starts at time 0."""

    def __str__(self) -> str:
        return f"average of {self.expression} within {self.within:g}"


@dataclass(frozen=True)
class Reward:
    """The mean cost or gain from time spent in markings and from firings."""

    rate: str | None = None
    """What is earned per unit of time, such as "200 * down"."""
    firings: Mapping[str, float | str] = field(default_factory=dict, hash=False)
    """What each firing earns, by transition: a number, or arithmetic over parameters."""
    within: float | None = None
    """The period over which it is added up. If left out, it is per unit of time in the long run."""

    def __str__(self) -> str:
        parts = [f"{value} for each {name}" for name, value in self.firings.items()]
        period = "in the long run" if self.within is None else f"within {self.within:g}"
        return f"reward of {listed([self.rate, *parts] if self.rate else parts)} {period}"


Question = Reach | MeanTimeTo | Steady | Throughput | Probability | Average | Reward


@dataclass(frozen=True)
class Answer:
    """The answer to a question about a net, with its uncertainty.

    In an `if` it is false only if a `precision` was given and the simulation did not reach it.
    """

    value: float
    """The probability, time, mean or rate that was asked for."""
    interval: tuple[float, float]
    """From a simulation, the confidence interval. From `solve`, bounds on the value."""
    method: Method
    """How it was found: "exact", "simulate" or "rare"."""
    confidence: float | None = None
    """The interval's confidence level; `None` if the answer is exact."""
    states: int | None = None
    """How many markings an exact answer took."""
    runs: int | None = None
    """How many runs a simulated answer rests on."""
    events: int | None = None
    """How many events were simulated."""
    is_precise: bool = True
    """False if a simulation used up its events before it had the precision that was asked for."""
    notes: tuple[str, ...] = ()
    """Warnings on how far the interval can be trusted."""
    question: Question | None = field(default=None, compare=False)
    """What was asked."""
    required_precision: float | None = field(default=None, compare=False)
    """The `precision` that the caller gave, if any."""

    def __bool__(self) -> bool:
        return self.is_precise or not self.required_precision

    def __repr__(self) -> str:
        interval = "" if self.confidence is None else f" ({span(self.interval)})"
        return one_line("Answer", f"{self.value:.6g}{interval}, method {self.method}")

    def __str__(self) -> str:
        asked = self.question or "value"
        if self.confidence is None:
            lines = [f"{asked}: {self.value:.10g}", f"exact, from {self.states or 0:,} markings"]
        else:
            lines = [
                f"{asked}: {self.value:.6g}",
                f"{percent(self.confidence)} interval: {span(self.interval)}",
                f"from {self.runs or 0:,} runs with {self.events or 0:,} events",
            ]
        return "\n".join([*lines, *(f"note: {it}" for it in caveats(self))])

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `petri solve --json` or `petri simulate --json` prints.

        JSON has no infinity, so an infinite value is `None`, with `is_infinite` true.
        """
        found = {
            "value": self.value,
            "interval": self.interval,
            "method": self.method,
            "confidence": self.confidence,
            "states": self.states,
            "runs": self.runs,
            "events": self.events,
            "is_precise": self.is_precise,
            "notes": self.notes,
        }
        given = {name: value for name, value in found.items() if value is not None}
        return dict(finite(given), is_infinite=math.isinf(self.value))


def caveats(answer: Answer) -> tuple[str, ...]:
    """An answer's notes, and what to do if its precision was not reached."""
    if answer.is_precise:
        return answer.notes
    rare = "use --method rare, or " if answer.method == "simulate" else ""
    return (*answer.notes, f"the precision was not reached; {rare}raise --max-events")


class Measure(NamedTuple):
    """A question as the engines take it."""

    kind: Literal["passage", "instant", "reward"]
    """The first time that the formula holds; its value at a time; or its mean over time."""
    formula: Formula = ()
    firings: tuple[tuple[int, float], ...] = ()
    """For a reward: transitions, with what each of their firings adds."""
    within: float = math.inf
    is_condition: bool = False
    scale: float = 1
    """The factor from the engine's value to the answer."""


def measure_of(question: Question, net: Net) -> Measure:
    """Check a question against a net, and compile it."""
    match question:
        case Reach(condition, within):
            goal = compile_formula(parse(condition).as_condition(), net)
            return Measure("passage", goal, within=_time(within), is_condition=True)
        case MeanTimeTo(condition):
            return Measure("passage", compile_formula(parse(condition).as_condition(), net))
        case Steady(expression):
            return _mean_of(expression, net)
        case Average(expression, within):
            return _mean_of(expression, net)._replace(within=_time(within, least=SMALLEST))
        case Probability(expression, at):
            return _mean_of(expression, net)._replace(kind="instant", within=_time(at))
        case Throughput(transitions=names):
            if not names:
                raise input_error("missing-field", "a throughput needs a transition")
            return Measure("reward", firings=_firings(dict.fromkeys(names, 1.0).items(), net))
        case Reward(rate, firings, period):
            if rate is None and not firings:
                raise input_error("missing-field", "a reward needs a rate or a firing")
            formula = () if rate is None else compile_formula(parse(rate), net)
            measure = Measure("reward", formula, _firings(firings.items(), net))
            if period is None:
                return measure
            return measure._replace(within=_time(period, least=SMALLEST), scale=float(period))
    raise TypeError(
        "a question is a Reach, MeanTimeTo, Steady, Throughput, Probability, Average or Reward"
    )


def _mean_of(expression: str, net: Net) -> Measure:
    parsed = parse(expression)
    return Measure("reward", compile_formula(parsed, net), is_condition=parsed.is_condition)


def _time(time: float, least: float = 0) -> float:
    if not least <= time <= LARGEST:
        raise input_error("bad-value", f"a time lies from {least:g} to {LARGEST:g}, not at {time}")
    return float(time)


def _firings(given: Iterable[tuple[str, float | str]], net: Net) -> tuple[tuple[int, float], ...]:
    numbers, values = {name: at for at, name in enumerate(net.transitions)}, parameter_values(net)
    found = []
    for name, earned in given:
        require_known("transition", name, numbers)
        found.append((numbers[name], evaluate(amount(earned), values)))
    return tuple(found)


def cut_down(net: CompiledNet, measures: Sequence[Measure]) -> tuple[CompiledNet, list[Measure]]:
    """The part of a net that can influence the measures, and the measures for that part."""
    counted = {index for measure in measures for index, _ in measure.firings}
    part, places, transitions = sliced(net, [it.formula for it in measures], counted)
    return part, [
        measure._replace(
            formula=renumbered(measure.formula, places),
            firings=tuple(
                (transitions[at], earned) for at, earned in measure.firings if at in transitions
            ),
        )
        for measure in measures
    ]
