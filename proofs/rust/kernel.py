"""The compiled kernel, for a claim to call on arbitrary values."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import z3

from proofs.claims import Claim, Mutant
from proofs.rust import crate, floats, translation
from proofs.rust.integers import Bits, Wholes
from proofs.rust.ir import read_function
from proofs.rust.wrappers import BOOL, F64, Kind, Scalar, Wrapper, built, numbers_of
from railkernel.symbolic.symbols import Symbol, all_true, term_of


def variable(scalar: Scalar, name: str) -> Any:
    if scalar in (BOOL, F64):
        return z3.Const(name, z3.BoolSort() if scalar == BOOL else floats.SORT)
    return z3.Int(name) if scalar.view == "whole" else z3.BitVec(name, scalar.width)


def constant(scalar: Scalar, number: Any) -> Any:
    if scalar in (BOOL, F64):
        return z3.BoolVal(bool(number)) if scalar == BOOL else floats.constant(number)
    return z3.IntVal(number) if scalar.view == "whole" else z3.BitVecVal(number, scalar.width)


def _is_in_range(scalar: Scalar, term: Any) -> Any:
    return z3.And(term >= scalar.range[0], term <= scalar.range[-1])


def translated(ir: str, name: str, wrapper: Wrapper, inputs: Sequence[Any]) -> translation.Run:
    """What a wrapper gives for these terms. A whole number has a sign only if its type has."""
    model = Bits() if wrapper.as_bits else Wholes()

    def register(scalar: Scalar, term: Any) -> Any:
        return model.fitted(term, scalar.width, scalar.sign) if scalar.view == "whole" else term

    def meaning(scalar: Scalar, term: Any) -> Any:
        if scalar == BOOL:
            return term != 0
        return model.exact(term, scalar.width, scalar.sign) if scalar.view == "whole" else term

    zeros = [
        floats.constant(0.0) if scalar == F64 else model.constant(0, max(scalar.width, 8))
        for scalar in wrapper.outputs
    ]
    registers = list(map(register, wrapper.inputs, inputs))
    outputs, trouble = translation.run(read_function(ir, name), model, registers, zeros)
    return translation.Run(list(map(meaning, wrapper.outputs, outputs)), trouble)


class Kernel:
    """Calling it runs a wrapper. Every later obligation includes that the call is free of trouble.

    Truth values and whole numbers are the symbols that theorems use, floats are `Double`s, and
    words are Z3's own terms.
    """

    def __init__(self, claim: Claim, mutant: Mutant | None = None) -> None:
        self._claim, self._mutant, self._ir = claim, mutant, crate.compiled(claim).ir
        self._numbers = count()
        self.variables: list[tuple[Scalar, Any]] = []
        self.assumptions: list[Any] = []
        self.troubles: list[Any] = []
        self.called: list[Wrapper] = []
        # Until then, all obligations are the same as without the fault.
        self.has_met_fault = mutant is not None and not mutant.file.endswith(".rs")

    def assume(self, *claims: Any) -> None:
        """For every obligation from here on."""
        self.assumptions += claims

    def any(self, kind: Kind, name: str = "x") -> Any:
        """Any value of this type of Rust."""

        def fresh(scalar: Scalar, label: str) -> Any:
            term = variable(scalar, f"{label}.{next(self._numbers)}")
            self.variables.append((scalar, term))
            if scalar.view == "whole":
                self.assume(Symbol(_is_in_range(scalar, term)))
            return _value(scalar, term)

        return built(kind, fresh, name)

    def any_for(self, wrapper: Wrapper) -> list[Any]:
        """Any arguments for a wrapper."""
        return [self.any(kind, name) for name, kind in wrapper.given.items()]

    def __call__(self, wrapper: Wrapper, *arguments: Any) -> Any:
        numbers = numbers_of(tuple(wrapper.given.values()), arguments)
        inputs = list(map(_term, wrapper.inputs, numbers))
        number = self._claim.wrappers.index(wrapper)
        name, shipped = (
            crate.function_name(self._claim, number, it) for it in (self._mutant, None)
        )
        self.has_met_fault |= read_function(self._ir, name) != read_function(self._ir, shipped)
        outputs, trouble = translated(self._ir, name, wrapper, inputs)
        known = {(scalar, term.get_id()) for scalar, term in self.variables}
        for scalar, term in zip(wrapper.inputs, inputs, strict=True):
            if scalar.view == "whole" and (scalar, term.get_id()) not in known:
                self.troubles.append(z3.Not(_is_in_range(scalar, term)))
        self.troubles.append(trouble)
        self.called.append(wrapper)
        return built(wrapper.gives, lambda scalar, _: _value(scalar, outputs.pop(0)))


def _value(scalar: Scalar, term: Any) -> Any:
    if scalar.view in ("narrow", "word"):
        return Symbol(z3.BV2Int(term)) if scalar.view == "narrow" else term
    return floats.Double(term) if scalar == F64 else Symbol(term)


def _term(scalar: Scalar, value: Any) -> Any:
    if not isinstance(value, Symbol):
        return value if z3.is_expr(value) else constant(scalar, value)
    is_narrow = scalar.view == "narrow" and z3.is_app_of(value.term, z3.Z3_OP_BV2INT)
    return value.term.arg(0) if is_narrow else value.term


def same(answer: Any, wanted: Any) -> Any:
    """That the kernel's answer is the reference's. Floats have the same bits, or are both NaN."""
    return all_true(_equations(answer, wanted))


def _equations(answer: Any, wanted: Any) -> Iterator[Any]:
    if isinstance(answer, tuple):
        for pair in zip(answer, wanted, strict=True):
            yield from _equations(*pair)
    elif isinstance(answer, floats.Double):
        yield Symbol(answer.term == floats.double_term(wanted))
    elif z3.is_expr(answer):
        yield Symbol(answer == wanted)
    else:
        yield Symbol(term_of(answer) == term_of(wanted))
