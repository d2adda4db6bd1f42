"""Compiles criteria into the instructions that the kernel runs."""

from collections.abc import Mapping, Sequence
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


class Instruction(NamedTuple):
    """A connective of earlier instructions, by position, or a test of two operands.

    An operand is ("train", column), ("track", column) or ("literal", value).
    """

    name: str
    a: Any
    b: Any
    order: Order = ()


def compile_criteria(
    criteria: Sequence[Expression], columns: Mapping[str, tuple[str, int]]
) -> tuple[list[Instruction], list[int]]:
    """The instructions, each only once, and the position of each criterion's result."""
    positions: dict[Instruction, int] = {}

    def emit(name: str, a: Any, b: Any, order: Order = ()) -> int:
        return positions.setdefault(Instruction(name, a, b, order), len(positions))

    def operand(term: str | Known) -> tuple[str, Any]:
        return columns[term] if isinstance(term, str) else ("literal", term)

    def lower(expression: Expression) -> int:
        match expression:
            case Test(name, a, b, order):
                return emit(name, operand(a), operand(b), order)
            case Not(part):
                position = lower(part)
                return emit("not", position, position)
            case And(left, right):
                return emit("and", lower(left), lower(right))
            case Or(left, right):
                return emit("or", lower(left), lower(right))
            case Implies(left, right):
                return emit("or", lower(Not(left)), lower(right))

    roots = [lower(criterion) for criterion in criteria]
    return list(positions), roots
