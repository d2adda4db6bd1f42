"""The jobs that make up the check of one claim. Each returns a note or raises `Failure`."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import FrameType
from typing import Any

from proofs import paths, solvers
from proofs.claims import Claim, Mutant
from proofs.reach.calls import noted
from proofs.subject import reloaded
from proofs.world import Many, Set, World
from railkernel.reference.logic import no
from railkernel.symbolic.symbols import Symbol

EXAMPLE_BOUND = 3


class Failure(Exception):
    pass


def establish(claim: Claim, folder: Path) -> str:
    """The claim holds of the shipped source."""
    if claim.kind == "theorem":
        return prove_all(claim, _obligations(claim, None, None), folder)
    function = reloaded(claim, None, None).function
    if claim.kind == "contract":
        outcome, message = paths.explore(function)
        if outcome not in (paths.CONFIRMED, paths.NOT_REFUTED):
            raise Failure(message)
        return outcome
    count = 0
    for given, one, other in function():
        if one != other:
            raise Failure(f"for {given!r}: {one!r} is not {other!r}")
        count += 1
    if not count:
        raise Failure("nothing was compared")
    return f"{count:,} inputs"


def exemplify(claim: Claim) -> str:
    """A theorem's assumptions can hold, so that it does not follow from a contradiction.

    The note lists, as JSON, the functions that the theorem runs on symbols.
    """
    with noted(_has_symbols) as calls:
        obligations = list(_obligations(claim, EXAMPLE_BOUND, None))
    for case, given, _ in obligations:
        if (answer := solvers.ask_z3(solvers.smt_lib(given))) != "sat":
            raise Failure(f"{case}: the assumptions have no example; Z3 says {answer}")
    return json.dumps(sorted(calls))


def _has_symbols(frame: FrameType) -> bool:
    def is_symbolic(value: object) -> bool:
        if isinstance(value, tuple | list):
            return any(map(is_symbolic, value))
        if isinstance(value, dict):
            return any(map(is_symbolic, value.values()))
        return isinstance(value, Symbol | Many | Set)

    return frame.f_code.co_name != "<module>" and is_symbolic(frame.f_locals)


def refute(claim: Claim, mutant: Mutant) -> str:
    """There is a counterexample once the source has this fault. A crash does not count as one."""
    if claim.kind == "theorem":
        for case, given, wanted in _obligations(claim, EXAMPLE_BOUND, mutant):
            if solvers.ask_z3(solvers.smt_lib([*given, no(wanted)])) == "sat":
                return case
    elif claim.kind == "contract":
        outcome, message = paths.explore(reloaded(claim, None, mutant).function, patience=5)
        if outcome == paths.REFUTED:
            return message
    else:
        for given, one, other in reloaded(claim, None, mutant).function():
            if one != other:
                return repr(given)
    raise Failure(f"it still holds with {mutant.new!r} for {mutant.old!r} in {mutant.file}")


def prove_all(claim: Claim, obligations: Iterable[tuple[str, list[Any], Any]], folder: Path) -> str:
    """Both solvers prove each obligation, from the text that is put into the folder."""
    count = 0
    for count, (case, given, wanted) in enumerate(obligations, start=1):
        script = solvers.smt_lib([*given, no(wanted)])
        file = folder / f"{claim.name}.{count}.smt2"
        heading = " ".join(f"{claim.name}, {case}: holds if this is unsat".split())
        file.write_text(f"; {heading}\n{script}", encoding="utf-8")
        for name, ask in (("Z3", solvers.ask_z3), ("cvc5", solvers.ask_cvc5)):
            if (answer := ask(script)) != "unsat":
                found = "a counterexample" if answer == "sat" else "no answer"
                raise Failure(f"{case}: {name} finds {found}; see {file}")
    if not count:
        raise Failure("it has no obligation")
    return f"{count} obligation{'s' * (count > 1)}"


def _obligations(
    claim: Claim, bound: int | None, mutant: Mutant | None
) -> Iterator[tuple[str, list[Any], Any]]:
    world = World(bound)
    for case, wanted, given in reloaded(claim, world, mutant).function(world):
        yield case, [*world.assumptions, *given], wanted
