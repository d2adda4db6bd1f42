"""What can be asked of a net in time, and the form of the answer."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from railkernel._arguments import require_type
from railkernel.dependability.figures import finite, one_line, percent, span
from railkernel.dependability.petri.compiled import LARGEST, Formula, compile_formula, listed
from railkernel.dependability.petri.expression import parse
from railkernel.dependability.petri.net import Net
from railkernel.errors import input_error, require_known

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


Question = Reach | MeanTimeTo | Steady | Throughput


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

    kind: Literal["passage", "average", "firings"]
    formula: Formula = ()
    counted: tuple[int, ...] = ()
    within: float = math.inf
    is_condition: bool = False


def measure_of(question: Question, net: Net) -> Measure:
    """Check a question against a net, and compile it."""
    if isinstance(question, Throughput):
        numbers = {name: number for number, name in enumerate(net.transitions)}
        if not question.transitions:
            raise input_error("missing-field", "a throughput needs a transition")
        for name in question.transitions:
            require_known("transition", name, numbers)
        return Measure("firings", counted=tuple(numbers[it] for it in question.transitions))
    if isinstance(question, Steady):
        parsed = parse(question.expression)
        return Measure("average", compile_formula(parsed, net), is_condition=parsed.is_condition)
    if not isinstance(question, Reach | MeanTimeTo):
        raise TypeError("a question is a Reach, MeanTimeTo, Steady or Throughput")
    goal = compile_formula(parse(question.condition).as_condition(), net)
    if isinstance(question, MeanTimeTo):
        return Measure("passage", goal)
    if not 0 <= question.within <= LARGEST:
        raise input_error(
            "bad-value", f"a time lies from 0 to {LARGEST:g}, not at {question.within}"
        )
    return Measure("passage", goal, within=float(question.within), is_condition=True)
