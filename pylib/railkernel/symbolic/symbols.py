"""Solver terms that a reference can compute with as if they were numbers and truth values."""

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NoReturn

import z3


def _operator(function: Callable[[Any, Any], Any], *, swapped: bool = False) -> Any:
    def method(self: "Symbol", other: Any) -> "Symbol":
        a, b = self.term, term_of(other)
        return Symbol(function(b, a) if swapped else function(a, b))

    return method


class Symbol:
    """A Z3 term with Python's operators.

    Z3's own terms answer `if a == b` by their syntax, which would make a proof about one branch
    pass for a proof about both. A `Symbol` refuses to be branched on.
    """

    __slots__ = ("term",)

    def __init__(self, term: Any) -> None:
        self.term = term

    def __bool__(self) -> NoReturn:
        raise TypeError("a decision branched on a symbol; write it with railkernel.reference.logic")

    def __and__(self, other: Any) -> Any:
        return self if other is True else other if other is False else all_true([self, other])

    def __or__(self, other: Any) -> Any:
        return self if other is False else other if other is True else any_true([self, other])

    def __xor__(self, other: Any) -> "Symbol":
        return Symbol(z3.Not(self.term) if other is True else z3.Xor(self.term, term_of(other)))

    def pick(self, a: Any, b: Any) -> Any:
        """One of two numbers, truth values, or tuples of them."""
        if a is b:
            return a
        if isinstance(a, tuple):
            parts = [self.pick(*pair) for pair in zip(a, b, strict=True)]
            return a._make(parts) if hasattr(a, "_make") else tuple(parts)
        return Symbol(z3.If(self.term, term_of(a), term_of(b)))

    def __truediv__(self, other: Any) -> "Symbol":
        return Symbol(_real(self.term) / _real(term_of(other)))

    def __rtruediv__(self, other: Any) -> "Symbol":
        return Symbol(_real(term_of(other)) / _real(self.term))

    def __floordiv__(self, other: Any) -> "Symbol":
        """Rounds down for a divisor of either sign, as Python does."""
        a, b = self.term, term_of(other)
        return Symbol(
            z3.If(b > 0, a / b, -a / -b) if a.is_int() and b.is_int() else z3.ToInt(a / b)
        )

    def __neg__(self) -> "Symbol":
        return Symbol(-self.term)

    def __abs__(self) -> "Symbol":
        return Symbol(z3.If(self.term < 0, -self.term, self.term))

    def __hash__(self) -> int:
        return id(self)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__
    __eq__, __ne__ = _operator(operator.eq), _operator(operator.ne)
    __lt__, __le__ = _operator(operator.lt), _operator(operator.le)
    __gt__, __ge__ = _operator(operator.gt), _operator(operator.ge)
    __add__, __radd__ = _operator(operator.add), _operator(operator.add, swapped=True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, swapped=True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, swapped=True)


def term_of(value: Any) -> Any:
    """The Z3 term for a symbol, number or truth value."""
    if isinstance(value, Symbol):
        return value.term
    if isinstance(value, bool):
        return z3.BoolVal(value)
    if isinstance(value, int):
        return z3.IntVal(int(value))
    if isinstance(value, float | Fraction):
        return z3.RealVal(str(Fraction(value)))
    raise TypeError(f"{value!r} is no solver term")


def _real(term: Any) -> Any:
    return z3.ToReal(term) if term.is_int() else term


def all_true(claims: Iterable[Any]) -> Any:
    """The conjunction of claims, which may be symbols or plain truth values."""
    return _junction(claims, z3.And, neutral=True)


def any_true(claims: Iterable[Any]) -> Any:
    """The disjunction of claims, which may be symbols or plain truth values."""
    return _junction(claims, z3.Or, neutral=False)


def implies(condition: Any, claim: Any) -> Any:
    """The claim that `claim` holds wherever `condition` does."""
    return (condition ^ True) | claim


def _junction(claims: Iterable[Any], join: Any, *, neutral: bool) -> Any:
    """Join claims, never into a term of fewer than two parts, which cvc5 would not read."""
    parts = [claim for claim in claims if claim is not neutral]
    if any(isinstance(part, bool) for part in parts):
        return not neutral
    if len(parts) < 2:
        return parts[0] if parts else neutral
    return Symbol(join([term_of(part) for part in parts]))
