"""The jobs that check one claim about the Rust. Each returns a note or raises `Failure`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import z3

from proofs import solvers
from proofs.claims import Claim, Mutant
from proofs.jobs import Failure, prove_all
from proofs.rust import crate, easing, samples
from proofs.rust.kernel import Kernel
from proofs.rust.wrappers import F64
from proofs.subject import reloaded
from railkernel.symbolic.symbols import Symbol, term_of

SAMPLES = 48


class _Goal(NamedTuple):
    case: str
    given: Any
    wanted: Any
    trouble: Any


def _goals(claim: Claim, kernel: Kernel) -> Iterator[_Goal]:
    for case, wanted, given in claim.function(kernel):
        # cvc5 reads no conjunction or disjunction of fewer than two parts.
        assumed = z3.And(True, True, *map(_term, [*kernel.assumptions, *given]))
        yield _Goal(case, assumed, _term(wanted), z3.Or(False, False, *kernel.troubles))


def _term(claim: Any) -> Any:
    return claim if z3.is_expr(claim) else term_of(claim)


def _is_possible(kernel: Kernel, claim: Any) -> bool:
    """Whether the claim has an example. One with floats is sought among samples first."""
    scalars = [scalar for scalar, _ in kernel.variables]
    if z3.is_false(z3.simplify(claim)):
        return False
    for numbers in samples.samples(scalars, SAMPLES * (F64 in scalars)):
        if z3.is_true(samples.model_of(kernel.variables, numbers).eval(claim)):
            return True
    return solvers.ask_z3(solvers.smt_lib([Symbol(easing.in_bits(claim))])) == "sat"


def establish(claim: Claim, folder: Path) -> str:
    """The shipped Rust gives the answers wanted, with no panic, poison or undefined behaviour."""
    if not any(mutant.file.endswith(".rs") for mutant in claim.mutants):
        raise Failure("it needs a mutant of the Rust")
    kernel = Kernel(claim)

    def obligations() -> Iterator[tuple[str, list[Any], Any]]:
        for case, given, wanted, trouble in _goals(claim, kernel):
            if not _is_possible(kernel, given):
                raise Failure(f"{case}: the assumptions have no example")
            goal = z3.Implies(given, z3.And(wanted, z3.Not(trouble)))
            eased, laws = easing.loosened(easing.in_bits(goal))
            yield case, [Symbol(law) for law in laws], Symbol(eased)

    note = prove_all(claim, obligations(), folder)
    if idle := [it.expression for it in claim.wrappers if it not in kernel.called]:
        raise Failure(f"nothing is proved of {idle[0]}")
    return note


def calibrate(claim: Claim) -> str:
    """Each wrapper's terms give what its machine code gives, on boundary and random inputs."""
    ir, library, _ = crate.compiled(claim)
    for number, wrapper in enumerate(claim.wrappers):
        name = crate.function_name(claim, number)
        count = min(SAMPLES, 4 << sum(scalar.width for scalar in wrapper.inputs))
        found = list(samples.differences(ir, library, name, wrapper, count))
        if any(found) or len(found) < count // 4:
            why = next(filter(None, found), "too few samples run without trouble")
            raise Failure(f"the translation of {wrapper.expression} is in doubt: {why}")
    return "translated rightly"


def refute(claim: Claim, mutant: Mutant) -> str:
    """With this fault in the Rust or the reference, an answer is wrong. A panic is no answer."""
    if not mutant.file.endswith(".rs"):
        claim = reloaded(claim, None, mutant)
    kernel = Kernel(claim, mutant)
    for case, given, wanted, trouble in _goals(claim, kernel):
        if kernel.has_met_fault and _is_possible(
            kernel, z3.And(given, z3.Not(trouble), z3.Not(wanted))
        ):
            return case
    raise Failure(f"it still holds with {mutant.new!r} for {mutant.old!r} in {mutant.file}")
