"""What can be asked of a net in time, and the form of the answer."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from railkernel.dependability.petri.compiled import LARGEST, Formula, compile_formula
from railkernel.dependability.petri.expression import parse
from railkernel.dependability.petri.net import Net
from railkernel.errors import input_error, require_known

Method = Literal["exact", "simulate", "rare"]


@dataclass(frozen=True)
class Reach:
    """The probability that a condition comes to hold within a time, if only for an instant."""

    condition: str
    within: float


@dataclass(frozen=True)
class MeanTimeTo:
    """The mean time until a condition first holds. Infinite if it may never do so."""

    condition: str


@dataclass(frozen=True)
class Steady:
    """The long-run probability of a condition, or the long-run mean of a number."""

    expression: str


@dataclass(frozen=True, init=False)
class Throughput:
    """How often these transitions fire per unit of time in the long run, taken together."""

    transitions: tuple[str, ...]

    def __init__(self, *transitions: str) -> None:
        object.__setattr__(self, "transitions", transitions)


Question = Reach | MeanTimeTo | Steady | Throughput


@dataclass(frozen=True)
class Answer:
    value: float
    interval: tuple[float, float]
    """Of a simulation, the confidence interval. Of an iterative solution, bounds on the value."""
    method: Method
    confidence: float | None = None
    states: int | None = None
    runs: int | None = None
    events: int | None = None
    is_precise: bool = True
    """False if a simulation used up its events before it had the precision that was asked for."""
    notes: tuple[str, ...] = ()


class Measure(NamedTuple):
    """A question as the engines take it."""

    kind: Literal["passage", "average", "firings"]
    formula: Formula = ()
    counted: tuple[int, ...] = ()
    within: float = math.inf
    is_condition: bool = False


def measure_of(question: Question, net: Net) -> Measure:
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
