"""What LLVM's instructions on integers compute, and when their result is poison.

Each meaning is written once, as arithmetic on exact numbers that is then wrapped into its width, or
as an operation on bits. A solver sees a register either as a whole number, which suits sums and
comparisons, or as a vector of bits, which suits masks and shifts.
"""

import operator
from collections.abc import Callable, Collection
from functools import reduce
from typing import Any

import z3

from proofs.rust.ir import Untranslatable

Outcome = tuple[Any, list[Any]]
"""A result, and the conditions each of which makes it poison."""

_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}
BITWISE = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
_SHIFTS = {"shl": operator.lshift, "lshr": z3.LShR, "ashr": operator.rshift}
_ORDERS = {"lt": operator.lt, "le": operator.le, "gt": operator.gt, "ge": operator.ge}


class Wholes:
    """A register is the whole number that its bits mean with a sign."""

    def constant(self, number: int, width: int) -> Any:
        return z3.IntVal((number + (1 << width - 1)) % (1 << width) - (1 << width - 1))

    def unknown(self, width: int) -> Any:
        return self.wrapped(z3.FreshInt("frozen"), width)

    def exact(self, value: Any, width: int, sign: str, room: int = 2) -> Any:
        """The number that a register means, with a sign ("s") or without ("u")."""
        if z3.is_int_value(value):
            return value if sign == "s" else z3.IntVal(value.as_long() % (1 << width))
        return value if sign == "s" else z3.If(value < 0, value + (1 << width), value)

    def fitted(self, number: Any, width: int, sign: str) -> Any:
        """The register for a number that is in its range."""
        return (
            number
            if sign == "s"
            else z3.If(number >= 1 << width - 1, number - (1 << width), number)
        )

    def wrapped(self, number: Any, width: int, *, is_near: bool = False) -> Any:
        """The register with the low bits of a number. One that is near is at most one turn off."""
        half, turn = 1 << width - 1, 1 << width
        if is_near:
            return z3.If(
                number >= half, number - turn, z3.If(number < -half, number + turn, number)
            )
        return z3.If(is_outside(number, width, "s"), (number + half) % turn - half, number)

    def bits(self, value: Any, width: int) -> Any:
        return z3.Int2BV(value, width)

    def of_bits(self, bits: Any) -> Any:
        return z3.BV2Int(bits, is_signed=True)


class Bits(Wholes):
    """A register is a vector of bits. An exact number is a longer one, with room to grow."""

    def constant(self, number: int, width: int) -> Any:
        return z3.BitVecVal(number, width)

    def unknown(self, width: int) -> Any:
        return z3.FreshConst(z3.BitVecSort(width), "frozen")

    def exact(self, value: Any, width: int, sign: str, room: int = 2) -> Any:
        return (z3.SignExt if sign == "s" else z3.ZeroExt)(room, value)

    def fitted(self, number: Any, width: int, sign: str) -> Any:
        return self.wrapped(number, width)

    def wrapped(self, number: Any, width: int, *, is_near: bool = False) -> Any:
        lacking = width - number.size()
        return z3.SignExt(lacking, number) if lacking > 0 else z3.Extract(width - 1, 0, number)

    def bits(self, value: Any, width: int) -> Any:
        return value

    def of_bits(self, bits: Any) -> Any:
        return bits


def _ends(width: int, sign: str) -> tuple[int, int]:
    least = -(1 << width - 1) if sign == "s" else 0
    return least, least + (1 << width) - 1


def is_outside(number: Any, width: int, sign: str) -> Any:
    least, most = _ends(width, sign)
    return z3.Or(number < least, number > most)


class Integers:
    """The instructions on registers of one width."""

    def __init__(self, model: Wholes, width: int) -> None:
        self._model, self._width = model, width

    def _exact(self, sign: str, *values: Any, room: int = 2) -> list[Any]:
        return [self._model.exact(value, self._width, sign, room) for value in values]

    def _computed(self, name: str, sign: str, a: Any, b: Any) -> Any:
        room = self._width + 2 if name == "mul" else 2
        return _ARITHMETIC[name](*self._exact(sign, a, b, room=room))

    def overflows(self, name: str, sign: str, a: Any, b: Any) -> Any:
        return is_outside(self._computed(name, sign, a, b), self._width, sign)

    def binary(self, name: str, flags: Collection[str], a: Any, b: Any) -> Outcome:
        if name in BITWISE:
            return self._bitwise(name, flags, a, b)
        if name in _SHIFTS:
            return self._shifted(name, flags, a, b)
        poisons = [self.overflows(name, sign, a, b) for sign in "su" if f"n{sign}w" in flags]
        number = self._computed(name, "s", a, b)
        if "nsw" in flags:
            return self._model.fitted(number, self._width, "s"), poisons
        return self._model.wrapped(number, self._width, is_near=name != "mul"), poisons

    def _bitwise(self, name: str, flags: Collection[str], a: Any, b: Any) -> Outcome:
        mask = b.as_long() if z3.is_int_value(b) else 0
        if name == "xor" and mask == -1:
            return -1 - a, []
        if name == "and" and mask > 0 and (mask + 1).bit_count() == 1:
            return a % (mask + 1), []
        if name == "and" and mask < 0 and mask.bit_count() == 1:
            return a - a % -mask, []
        x, y = (self._model.bits(value, self._width) for value in (a, b))
        return self._model.of_bits(BITWISE[name](x, y)), [x & y != 0] * ("disjoint" in flags)

    def _shifted(self, name: str, flags: Collection[str], a: Any, b: Any) -> Outcome:
        if z3.is_int_value(b) and 0 <= b.as_long() < self._width - 1:
            factor = 1 << b.as_long()
            if name == "shl":
                return self.binary("mul", flags, a, z3.IntVal(factor))
            sign = "u" if name == "lshr" else "s"
            quotient = self._model.fitted(self._exact(sign, a)[0] / factor, self._width, sign)
            return quotient, [a % factor != 0] * ("exact" in flags)
        x, y = (self._model.bits(value, self._width) for value in (a, b))
        result = _SHIFTS[name](x, y)
        back = {"nuw": "lshr", "nsw": "ashr", "exact": "shl"}
        lost = [_SHIFTS[back[flag]](result, y) != x for flag in flags]
        return self._model.of_bits(result), [z3.UGE(y, self._width), *lost]

    def divided(self, name: str, flags: Collection[str], a: Any, b: Any) -> tuple[Outcome, Any]:
        """A quotient or remainder, and the condition under which behaviour is undefined."""
        sign = name[0]
        x, y = self._exact(sign, a, b, room=2)
        size = z3.If(x < 0, -x, x) / z3.If(y < 0, -y, y)
        quotient = z3.If((x < 0) == (y < 0), size, -size)
        number = quotient if name.endswith("div") else x - quotient * y
        is_undefined = z3.Or(y == 0, z3.And(x == _ends(self._width, "s")[0], y == -1))
        poisons = [quotient * y != x] * ("exact" in flags)
        return (self._model.fitted(number, self._width, sign), poisons), is_undefined

    def compared(self, predicate: str, flags: Collection[str], a: Any, b: Any) -> Outcome:
        poisons = [(a < 0) != (b < 0)] * ("samesign" in flags)
        if predicate in ("eq", "ne"):
            return (a == b if predicate == "eq" else z3.Not(a == b)), poisons
        return _ORDERS[predicate[1:]](*self._exact(predicate[0], a, b)), poisons

    def converted(self, name: str, flags: Collection[str], a: Any, width: int) -> Outcome:
        if name == "trunc":
            signs = [sign for sign in "su" if f"n{sign}w" in flags]
            poisons = [is_outside(self._exact(sign, a)[0], width, sign) for sign in signs]
            return self._model.wrapped(a, width), poisons
        (number,) = self._exact("u" if name == "zext" else "s", a)
        return self._model.fitted(number, width, "s"), [a < 0] * ("nneg" in flags)

    def is_outside_range(self, a: Any, first: int, end: int) -> Any:
        """LLVM's ranges are half-open, and may wrap round."""
        start, span = (self._model.constant(it, self._width) for it in (first, end - first))
        return self.compared("uge", (), self.binary("sub", (), a, start)[0], span)[0]

    def intrinsic(self, name: str, a: Any, b: Any = None) -> Outcome:
        """`b` is the second operand, or the flag that makes the extreme case poison."""
        sign, kind, width = name[0], name[1:], self._width
        if kind in ("min", "max"):
            is_first, _ = self.compared(sign + ("lt" if kind == "min" else "gt"), (), a, b)
            return z3.If(is_first, a, b), []
        if kind in ("add.sat", "sub.sat"):
            number, (least, most) = self._computed(kind[:3], sign, a, b), _ends(width, sign)
            inside = z3.If(number < least, least, z3.If(number > most, most, number))
            return self._model.fitted(inside, width, sign), []
        if name == "abs":
            is_least = z3.And(b, a == self._model.constant(1 << width - 1, width))
            return self._model.wrapped(z3.If(a < 0, -a, a), width, is_near=True), [is_least]
        if name in _COUNTS:
            bits = self._model.bits(a, width)
            are_set = [z3.Extract(place, place, bits) == 1 for place in range(width)]
            count = _COUNTS[name](are_set, lambda number: z3.BitVecVal(number, width.bit_length()))
            wide = z3.ZeroExt(width - width.bit_length(), count)
            return self._model.of_bits(wide), [] if b is None else [z3.And(b, bits == 0)]
        raise Untranslatable(f"llvm.{name}")


def _ones(are_set: list[Any], number: Callable[[int], Any]) -> Any:
    return reduce(operator.add, (z3.If(is_set, number(1), number(0)) for is_set in are_set))


def _first(are_set: list[Any], number: Callable[[int], Any]) -> Any:
    found = number(len(are_set))
    for place, is_set in reversed(list(enumerate(are_set))):
        found = z3.If(is_set, number(place), found)
    return found


_COUNTS: dict[str, Callable[[list[Any], Callable[[int], Any]], Any]] = {
    "ctpop": _ones,
    "cttz": _first,
    "ctlz": lambda are_set, number: _first(are_set[::-1], number),
}
