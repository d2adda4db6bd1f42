"""Puts an obligation into a form that solvers decide quickly. If that has no counterexample, the
obligation has none.

- Whole numbers that are made from bits become vectors of bits, each long enough for all its values.
- Of a division by a variable, only the range of the quotient is kept.
- Of floats, only their order is kept, with NaN outside it, and that sums and products commute. Two
  results are then equal only if they are rounded at the same steps, and no solver has to multiply.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import z3

from proofs.rust import floats

_SUMS = {z3.Z3_OP_ADD: operator.add, z3.Z3_OP_SUB: operator.sub}
_RELATIONS = {
    z3.Z3_OP_EQ: operator.eq,
    z3.Z3_OP_DISTINCT: operator.ne,
    z3.Z3_OP_LT: operator.lt,
    z3.Z3_OP_LE: operator.le,
    z3.Z3_OP_GT: operator.gt,
    z3.Z3_OP_GE: operator.ge,
}
_FLOAT_RELATIONS = {
    z3.Z3_OP_FPA_EQ: operator.eq,
    z3.Z3_OP_FPA_LT: operator.lt,
    z3.Z3_OP_FPA_LE: operator.le,
    z3.Z3_OP_FPA_GT: operator.gt,
    z3.Z3_OP_FPA_GE: operator.ge,
}

_FLOAT = z3.DeclareSort("Double")
_IS_NAN = z3.Function("is_nan", _FLOAT, z3.BoolSort())
# Infinity has the size 2^1024.
_SIZE = z3.Function("size", _FLOAT, z3.RealSort())
_SIGNS: dict[int, tuple[str, Callable[[Any], Any]]] = {
    z3.Z3_OP_FPA_NEG: ("fneg", operator.neg),
    z3.Z3_OP_FPA_ABS: ("fabs", z3.Abs),
}
_OPERATIONS = {
    z3.Z3_OP_FPA_ADD: "fadd",
    z3.Z3_OP_FPA_SUB: "fsub",
    z3.Z3_OP_FPA_MUL: "fmul",
    z3.Z3_OP_FPA_DIV: "fdiv",
}
_QUOTIENT = z3.Function("quotient", z3.IntSort(), z3.IntSort(), z3.IntSort())


def _rewritten(claim: Any, rule: Callable[[Any, list[Any]], Any]) -> Any:
    """From the leaves up. `rule` gets a term and its new parts; `None` keeps its form."""
    done: dict[int, Any] = {}

    def visit(term: Any) -> Any:
        if (key := term.get_id()) not in done:
            given = term.children()
            parts = [visit(part) for part in given]
            if (new := rule(term, parts)) is None:
                new = term if all(map(z3.eq, parts, given)) else _rebuilt(term, parts)
            done[key] = new
        return done[key]

    return visit(claim)


def _rebuilt(term: Any, parts: list[Any]) -> Any:
    if z3.is_app_of(term, z3.Z3_OP_ITE):
        return z3.If(*parts)
    return parts[0] == parts[1] if z3.is_eq(term) else term.decl()(*parts)


def in_bits(claim: Any) -> Any:
    """The same claim without whole numbers, if they are made from bits by sums and choices."""
    return (
        _rewritten(claim, _in_bits) if _mentions(claim, "ubv_to_int", "bv2int", "bv2nat") else claim
    )


def _mentions(claim: Any, *words: str) -> bool:
    text = claim.sexpr()
    return any(word in text for word in words)


def _in_bits(term: Any, parts: list[Any]) -> Any:
    if not parts:
        is_whole = z3.is_int_value(term)
        return z3.BitVecVal(term.as_long(), term.as_long().bit_length() + 1) if is_whole else None
    if (kind := term.decl().kind()) == z3.Z3_OP_BV2INT:
        return z3.ZeroExt(1, *parts)
    if not z3.is_int(term.arg(len(parts) - 1)):
        return None
    if kind == z3.Z3_OP_ITE:
        return z3.If(parts[0], *_aligned(parts[1:], 0))
    if kind in _SUMS:
        return reduce(_SUMS[kind], _aligned(parts, len(parts)))
    return _RELATIONS[kind](*_aligned(parts, 0))


def _aligned(parts: list[Any], room: int) -> list[Any]:
    width = max(part.size() for part in parts) + room
    return [z3.SignExt(width - it.size(), it) if it.size() < width else it for it in parts]


def loosened(claim: Any) -> tuple[Any, list[Any]]:
    """The claim with less said of floats and quotients, and the laws that are kept of them."""
    laws: list[Any] = []
    if _mentions(claim, "(div "):
        claim = _rewritten(claim, lambda term, parts: _without_division(term, parts, laws))
    if _mentions(claim, "(fp", "zero 11 53", "oo 11 53", "NaN 11 53"):
        claim = _rewritten(claim, lambda term, parts: _without_floats(term, parts, laws))
    return claim, laws


def _without_division(term: Any, parts: list[Any], laws: list[Any]) -> Any:
    if not z3.is_idiv(term) or z3.is_int_value(parts[1]):
        return None
    (a, b), quotient = parts, _QUOTIENT(*parts)
    laws.append(z3.Implies(z3.And(a >= 0, b > 0), z3.And(quotient >= 0, quotient <= a)))
    return quotient


def _without_floats(term: Any, parts: list[Any], laws: list[Any]) -> Any:
    kind = term.decl().kind()
    if z3.is_fp_value(term):
        return _float_constant(floats.number_of(term), laws)
    if z3.is_fp(term) and not parts:
        return z3.Const(term.decl().name(), _FLOAT)
    if kind in _OPERATIONS:
        operation, (_, a, b) = z3.Function(_OPERATIONS[kind], _FLOAT, _FLOAT, _FLOAT), parts
        if kind in (z3.Z3_OP_FPA_ADD, z3.Z3_OP_FPA_MUL):
            laws.append(operation(a, b) == operation(b, a))
        return operation(a, b)
    if kind in _SIGNS:
        (name, change), (a,) = _SIGNS[kind], parts
        result = z3.Function(name, _FLOAT, _FLOAT)(a)
        laws += [_IS_NAN(result) == _IS_NAN(a), _SIZE(result) == change(_SIZE(a))]
        return result
    if kind in _FLOAT_RELATIONS:
        are_numbers = (z3.Not(_IS_NAN(part)) for part in parts)
        return z3.And(*are_numbers, _FLOAT_RELATIONS[kind](*map(_SIZE, parts)))
    return _IS_NAN(*parts) if kind == z3.Z3_OP_FPA_IS_NAN else None


def _float_constant(number: float, laws: list[Any]) -> Any:
    constant = z3.Const(f"double {number!r}", _FLOAT)
    laws.append(_IS_NAN(constant) == math.isnan(number))
    if not math.isnan(number):
        size = Fraction(number) if math.isfinite(number) else int(math.copysign(1, number)) << 1024
        laws.append(_SIZE(constant) == z3.RealVal(str(size)))
    return constant
