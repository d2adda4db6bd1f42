"""What a criterion means. This is the text that the kernel must agree with."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from railkernel.reference.criteria.expression import (
    And,
    Expression,
    Implies,
    Known,
    Not,
    Or,
    Order,
    Test,
)
from railkernel.reference.logic import every, no, some


class Evidence(NamedTuple):
    """A truth value: shown to hold, shown to fail, or neither, which is unknown."""

    holds: bool
    fails: bool


class Datum(NamedTuple):
    """An attribute's state. `value` means something only if it is known and applies."""

    known: bool
    applies: bool
    value: Any


def negation(a: Evidence) -> Evidence:
    """Not: it swaps true and false, and leaves unknown."""
    return Evidence(holds=a.fails, fails=a.holds)


def conjunction(a: Evidence, b: Evidence) -> Evidence:
    """And: true if both are true, false if either is false."""
    return Evidence(holds=a.holds & b.holds, fails=a.fails | b.fails)


def disjunction(a: Evidence, b: Evidence) -> Evidence:
    """Or: true if either is true, false if both are false."""
    return Evidence(holds=a.holds | b.holds, fails=a.fails & b.fails)


def implication(a: Evidence, b: Evidence) -> Evidence:
    """Implies: the same as `not a or b`."""
    return disjunction(negation(a), b)


def all_of(parts: Iterable[Evidence]) -> Evidence:
    """The verdict of several criteria together. `parts` is read twice."""
    return Evidence(every(parts, lambda part: part.holds), some(parts, lambda part: part.fails))


def settled(claim: bool) -> Evidence:
    """A plain truth value as evidence, which is never unknown."""
    return Evidence(holds=claim, fails=no(claim))


def fits(order: Order, code: frozenset[str], offered: frozenset[str]) -> Evidence:
    """Whether a code fits, by a partial order, among those that are offered.

    True if the code fits one that is offered, false if it exceeds them all, else unknown.
    """
    return Evidence(
        holds=some(
            order, lambda row: no(code.isdisjoint({row.code}) | offered.isdisjoint(row.fits))
        ),
        fails=some(
            order, lambda row: no(code.isdisjoint({row.code})) & offered.issubset(row.exceeds)
        ),
    )


TESTS: dict[str, Callable[[Any, Any, Order], Evidence]] = {
    "applies": lambda a, b, order: settled(True),
    "less": lambda a, b, order: settled(a < b),
    "at-most": lambda a, b, order: settled(a <= b),
    "equal": lambda a, b, order: settled(a == b),
    "intersects": lambda a, b, order: settled(no(a.isdisjoint(b))),
    "subset": lambda a, b, order: settled(a.issubset(b)),
    "fits": lambda a, b, order: fits(order, a, b),
    "has-words": lambda a, b, order: settled(a.has_words()),
    "contains": lambda a, b, order: settled(a.contains(b)),
    "has-suffix": lambda a, b, order: settled(a.has_suffix(b)),
}


def tested(test: Test, a: Datum, b: Datum) -> Evidence:
    """The value of an elementary test.

    A test is false on a value that does not apply, and otherwise unknown on an unknown one.
    """
    present = a.known & a.applies & b.known & b.applies
    absent = (a.known & no(a.applies)) | (b.known & no(b.applies))
    outcome = TESTS[test.name](a.value, b.value, test.order)
    return Evidence(holds=present & outcome.holds, fails=absent | (present & outcome.fails))


def datum(operand: str | Known, data: Mapping[str, Datum]) -> Datum:
    """The state of an operand: an attribute's from `data`, or a literal, which is known."""
    return data[operand] if isinstance(operand, str) else Datum(True, True, operand)


def evaluate(expression: Expression, data: Mapping[str, Datum]) -> Evidence:
    """The value of an expression, given the state of each attribute that it reads."""
    match expression:
        case Test(_, left, right):
            return tested(expression, datum(left, data), datum(right, data))
        case Not(part):
            return negation(evaluate(part, data))
        case And(left, right):
            return conjunction(evaluate(left, data), evaluate(right, data))
        case Or(left, right):
            return disjunction(evaluate(left, data), evaluate(right, data))
        case Implies(left, right):
            return implication(evaluate(left, data), evaluate(right, data))
