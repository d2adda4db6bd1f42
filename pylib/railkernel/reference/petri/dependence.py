"""Guards, and rates and weights that depend on the marking.

In any one marking such a transition is a plain one, to which `firing.py` applies as it is.
`kernel-rs/core/src/petri/dependence.rs` and `expression.rs` are the same in Rust.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from railkernel.reference.logic import pick
from railkernel.reference.petri.firing import MAX_TOKENS, Arc, Halt, Marking, Rule, is_allowed

SMALLEST, LARGEST = 1e-100, 1e100

Formula = tuple[tuple[str, float], ...]
"""An expression in postfix order, with places by number. True is 1 and false is 0."""

OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "and": lambda a, b: (a != 0) & (b != 0),
    "or": lambda a, b: (a != 0) | (b != 0),
    "not": lambda a: a == 0,
    "min": min,
    "max": max,
    "floor": lambda a: math.floor(a) if math.isfinite(a) else a,
    "if": lambda condition, a, b: a if condition else b,
}


class VaryingArc(NamedTuple):
    """An arc whose weight depends on the marking. The rule's arcs list its place too."""

    place: int
    kind: str
    """One of "takes", "gives", "tests" and "unless"."""
    weight: Formula


class Dependence(NamedTuple):
    """All of a transition that depends on the marking. An empty formula is one not given."""

    guard: Formula = ()
    share: Formula = ()
    """The rate of an exponential transition, or the weight of an immediate one."""
    arcs: tuple[VaryingArc, ...] = ()


def operands(kind: str) -> int:
    """How many values one of `OPERATIONS` takes."""
    return {"not": 1, "floor": 1, "if": 3}.get(kind, 2)


def value(formula: Formula, marking: Marking) -> float:
    """The value of a formula in a marking, or NaN if it needs a quotient by 0."""
    stack: list[float] = []
    for kind, operand in formula:
        if kind in OPERATIONS:
            stack[-operands(kind) :] = [_result(kind, *stack[-operands(kind) :])]
        else:
            stack.append(float(marking[int(operand)] if kind == "tokens" else operand))
    return stack[0]


def _result(kind: str, first: float, *others: float) -> float:
    """One operation. A NaN spreads, unless the first value of `and`, `or` or `if` sets it aside."""
    is_settled = kind == "if" or (kind == "and" and first == 0) or (kind == "or" and first != 0)
    needed = (first,) if is_settled else (first, *others)
    if any(map(math.isnan, needed)) or (kind == "/" and others == (0,)):
        return math.nan
    return float(OPERATIONS[kind](first, *others))


def joined(arc: Arc, kind: str, weight: int) -> Arc:
    """An arc with another beside it. Weights add up; of tests or inhibitors, the strictest wins."""
    if kind == "takes":
        return arc._replace(takes=arc.takes + weight)
    if kind == "gives":
        return arc._replace(gives=arc.gives + weight)
    if kind == "tests":
        return arc._replace(tests=pick(weight > arc.tests, weight, arc.tests))
    return arc._replace(below=pick(weight < arc.below, weight, arc.below))


def resolve(
    index: int, rule: Rule, dependence: Dependence | None, marking: Marking
) -> tuple[Rule, float | None]:
    """The plain rule that a transition follows in a marking, and its share there if that varies.

    Each value is asked for only if all before it allow the transition to fire. One that is out of
    range halts the net.
    """
    if dependence is None:
        return rule, None
    barred, out_of_range = (rule._replace(guard=False), None), Halt("out-of-range", index)
    if not is_allowed(rule, marking):
        return barred
    guard = value(dependence.guard, marking) if dependence.guard else 1.0
    if math.isnan(guard):
        raise out_of_range
    if guard == 0:
        return barred
    arcs = {arc.place: arc for arc in rule.arcs}
    for place, kind, formula in dependence.arcs:
        weight, least = value(formula, marking), 1 if kind == "unless" else 0
        if not (least <= weight <= MAX_TOKENS and weight.is_integer()):
            raise out_of_range
        arcs[place] = joined(arcs[place], kind, int(weight))
        if max(arcs[place].takes, arcs[place].gives) > MAX_TOKENS:
            raise out_of_range
    plain = rule._replace(arcs=tuple(arcs.values()))
    if not (dependence.share and is_allowed(plain, marking)):
        return plain, None
    if (share := value(dependence.share, marking)) == 0:
        return barred
    if not SMALLEST <= share <= LARGEST:
        raise out_of_range
    return plain, share


def rules_in(
    rules: Sequence[Rule], dependences: Sequence[Dependence | None], marking: Marking
) -> list[Rule]:
    """The plain rules that a net follows in a marking."""
    pairs = enumerate(zip(rules, dependences, strict=True))
    return [resolve(index, rule, dependence, marking)[0] for index, (rule, dependence) in pairs]
