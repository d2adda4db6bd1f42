"""A criterion after type checking: connectives over elementary tests."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import EllipsisType
from typing import NamedTuple

from railkernel.reference.criteria.words import Words

Known = int | frozenset[str] | Words
"""A flag is 0 or 1, a quantity is in its base unit, and a single code is a set of one."""

Typed = Known | EllipsisType | None
"""`None` is unknown; `...` is known not to apply."""


class OrderRow(NamedTuple):
    """What a partial order settles about one code."""

    code: str
    fits: frozenset[str]
    exceeds: frozenset[str]


Order = tuple[OrderRow, ...]


@dataclass(frozen=True, slots=True)
class Test:
    """An elementary test on one or two operands.

    An operand is an attribute's name or a value. A test of one operand is given it twice.
    """

    __test__ = False

    name: str
    left: str | Known
    right: str | Known
    order: Order = ()


@dataclass(frozen=True, slots=True)
class Not:
    """The negation of an expression."""

    part: "Expression"


@dataclass(frozen=True, slots=True)
class And:
    """The conjunction of two expressions."""

    left: "Expression"
    right: "Expression"


@dataclass(frozen=True, slots=True)
class Or:
    """The disjunction of two expressions."""

    left: "Expression"
    right: "Expression"


@dataclass(frozen=True, slots=True)
class Implies:
    """An expression that demands `right` wherever `left` holds."""

    left: "Expression"
    right: "Expression"


Expression = Test | Not | And | Or | Implies


@dataclass(frozen=True)
class Criterion:
    """A named expression, with where it comes from and what to do if it is false."""

    name: str
    expression: Expression
    source: str | None = None
    help: str | None = None


def tests_in(expression: Expression) -> Iterator[Test]:
    """The elementary tests of an expression, from left to right."""
    match expression:
        case Test():
            yield expression
        case Not(part):
            yield from tests_in(part)
        case _:
            yield from tests_in(expression.left)
            yield from tests_in(expression.right)


def attributes_in(expression: Expression) -> list[str]:
    """The names of the attributes that an expression reads, each once."""
    operands = (it for test in tests_in(expression) for it in (test.left, test.right))
    return list(dict.fromkeys(operand for operand in operands if isinstance(operand, str)))
