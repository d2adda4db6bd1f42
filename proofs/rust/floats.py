"""Floats of 64 bits, for the kernel's instructions and the reference's operators alike."""

import math
import struct
from collections.abc import Callable
from typing import Any

import z3

from railkernel.symbolic.symbols import Symbol

SORT = z3.Float64()
OPERATIONS = {"fadd": z3.fpAdd, "fsub": z3.fpSub, "fmul": z3.fpMul, "fdiv": z3.fpDiv}
_ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "eq": z3.fpEQ,
    "ne": lambda a, b: z3.Or(z3.fpLT(a, b), z3.fpGT(a, b)),
    "lt": z3.fpLT,
    "le": z3.fpLEQ,
    "gt": z3.fpGT,
    "ge": z3.fpGEQ,
}


def constant(number: float) -> Any:
    if math.isnan(number):
        return z3.fpNaN(SORT)
    (bits,) = struct.unpack("Q", struct.pack("d", number))
    return z3.simplify(z3.fpBVToFP(z3.BitVecVal(bits, 64), SORT))


def number_of(value: Any) -> float:
    if value.isNaN():
        return math.nan
    bits = z3.simplify(z3.fpToIEEEBV(value)).as_long()
    return float(*struct.unpack("d", struct.pack("Q", bits)))


def computed(name: str, a: Any, b: Any) -> Any:
    """One operation. With a constant it takes LLVM's form, which gives the same bits."""
    if not z3.is_fp_value(b):
        return OPERATIONS[name](z3.RNE(), a, b)
    if z3.is_fp_value(a):
        return z3.simplify(OPERATIONS[name](z3.RNE(), a, b))
    if z3.is_app_of(a, z3.Z3_OP_ITE) and any(map(z3.is_fp_value, a.children())):
        return z3.If(a.arg(0), computed(name, a.arg(1), b), computed(name, a.arg(2), b))
    if name == "fmul" and z3.is_app_of(a, z3.Z3_OP_FPA_NEG):
        return computed(name, a.arg(0), z3.simplify(z3.fpNeg(b)))
    if name == "fdiv" and b.eq(constant(2.0)):
        return computed("fmul", a, constant(0.5))
    return OPERATIONS[name](z3.RNE(), a, b)


def compared(predicate: str, a: Any, b: Any) -> Any:
    """An ordered comparison is false with a NaN, and an unordered one true."""
    has_nan = z3.Or(z3.fpIsNaN(a), z3.fpIsNaN(b))
    if predicate in ("ord", "uno"):
        return has_nan if predicate == "uno" else z3.Not(has_nan)
    ordered = _ORDERS[predicate[1:]](a, b)
    return ordered if predicate[0] == "o" else z3.Or(has_nan, ordered)


def double_term(value: Any) -> Any:
    return value.term if isinstance(value, Double) else constant(float(value))


class _Comparison(Symbol):
    def pick(self, a: Any, b: Any) -> Any:
        if isinstance(a, Double) or isinstance(b, Double):
            return Double(z3.If(self.term, double_term(a), double_term(b)))
        return super().pick(a, b)


def _operator(name: str, *, swapped: bool = False) -> Any:
    def method(self: "Double", other: Any) -> Symbol:
        a, b = (double_term(other), self.term) if swapped else (self.term, double_term(other))
        if name in OPERATIONS:
            return Double(computed(name, a, b))
        return _Comparison(compared(name, a, b))

    return method


class Double(Symbol):
    """A `float` for the reference. It goes on with infinity or NaN where Python divides by zero."""

    def __neg__(self) -> Symbol:
        return Double(z3.fpNeg(self.term))

    def __abs__(self) -> Symbol:
        return Double(z3.fpAbs(self.term))

    __hash__ = Symbol.__hash__
    __eq__, __ne__ = _operator("oeq"), _operator("une")
    __lt__, __le__ = _operator("olt"), _operator("ole")
    __gt__, __ge__ = _operator("ogt"), _operator("oge")
    __add__, __radd__ = _operator("fadd"), _operator("fadd", swapped=True)
    __sub__, __rsub__ = _operator("fsub"), _operator("fsub", swapped=True)
    __mul__, __rmul__ = _operator("fmul"), _operator("fmul", swapped=True)
    __truediv__, __rtruediv__ = _operator("fdiv"), _operator("fdiv", swapped=True)
