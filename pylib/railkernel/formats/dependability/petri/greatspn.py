"""Expressions as GreatSPN computes them: a quotient of whole numbers can be a whole number."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from railkernel.dependability.petri.expression import Expression, Term
from railkernel.errors import input_error, quote_value
from railkernel.formats.dependability.petri.elements import quantity, truncated
from railkernel.reference.petri.dependence import OPERATIONS, operands

_REAL_LITERAL = re.compile(
    r"(?<![\w.])(?:[0-9]*\.[0-9]*|[0-9]+(?=[eE]))(?:[eE][+-]?[0-9]+)?(?![\w.])"
)
_MARK = "literal.real."
"""Starts the name that stands in for a real literal. GreatSPN's own names have no dots."""


class _Part(NamedTuple):
    """A part of an expression: as a whole number if it can be one, and as a real number."""

    whole: list[Term] | None
    real: list[Term]
    has_place: bool = False
    is_unclear: bool = False
    """Whether, as a real number, it has a quotient of whole numbers that involves a place."""


def expression(
    what: str,
    text: str,
    reals: Collection[str],
    wanted: Literal["whole", "real"],
    *,
    may_vary: bool = False,
) -> Expression:
    """Read an expression. `reals` are the constants and templates that are not whole numbers.

    Where a whole number is wanted or two are compared, `7 / 2` is 3. In a rate it is 3.5.
    """
    plain = quantity(what, text, may_vary=may_vary)
    if ("/", 0.0) not in plain.terms:
        return plain
    literals = _REAL_LITERAL.findall(text)
    numbers = iter(range(len(literals)))
    marked = _REAL_LITERAL.sub(lambda _: f"{_MARK}{next(numbers)}", text)
    stack: list[_Part] = []
    for kind, operand in quantity(what, marked, may_vary=may_vary).terms:
        if kind in OPERATIONS:
            stack[-operands(kind) :] = [_applied(kind, stack[-operands(kind) :])]
        elif kind == "name" and operand.startswith(_MARK):
            stack.append(_Part(None, [("number", float(literals[int(operand[len(_MARK) :])]))]))
        else:
            is_real = kind == "name" and operand in reals
            leaf = [(kind, operand)]
            stack.append(_Part(None if is_real else leaf, leaf, has_place=kind == "place"))
    (found,) = stack
    if wanted == "whole" and found.whole:
        return plain._replace(terms=tuple(found.whole))
    if found.is_unclear:
        message = f"the {what} {quote_value(text)} may divide whole numbers or real ones"
        raise input_error(
            "ambiguous", message, help="write the divisor like 2.0, or use Floor[...]"
        )
    return plain._replace(terms=tuple(found.real))


def _applied(kind: str, parts: list[_Part]) -> _Part:
    has_place, is_unclear = any(it.has_place for it in parts), any(it.is_unclear for it in parts)
    real = [*(term for part in parts for term in part.real), (kind, 0.0)]
    if kind == "floor":
        return _Part(real, real, has_place)
    if not all(it.whole for it in parts):
        is_condition = kind in ("<", "<=", "=")
        return _Part(real if is_condition and not is_unclear else None, real, has_place, is_unclear)
    whole = [*(term for part in parts for term in part.whole or ()), (kind, 0.0)]
    if kind in ("<", "<=", "="):
        return _Part(whole, whole, has_place)
    if kind == "/":
        return _Part(truncated(whole), real, has_place, has_place)
    return _Part(whole, real, has_place, is_unclear)
