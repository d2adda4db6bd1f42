"""Finds criteria that cannot be doing what their author meant."""

from dataclasses import dataclass
from typing import Any

from railkernel.criteria.analysis.situation import Situation
from railkernel.criteria.analysis.translation import agreements
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.engine import EngineDisagreement
from railkernel.reference.logic import no
from railkernel.symbolic.solver import Solver


@dataclass(frozen=True)
class Flaw:
    """A proved sign that a criterion, or a whole catalogue, does not do what was meant."""

    kind: str
    """One of never-holds, never-fails, implied and admits-nothing."""
    criteria: tuple[str, ...]
    """The criterion, then those that imply it; or those that together admit nothing."""
    message: str
    """The flaw in words."""

    def to_dict(self) -> dict[str, Any]:
        """The flaw as `railkernel rules check --json` lists it."""
        return {"kind": self.kind, "criteria": list(self.criteria), "message": self.message}

    def __repr__(self) -> str:
        return f"<Flaw: {self.kind}, {self.criteria[0] if self.criteria else 'catalogue'}>"

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


def check_rules(rules: Catalogue, *, time_limit_s: float = 60) -> list[Flaw]:
    """Find criteria that never hold, never fail or follow from others.

    Each flaw is proved, and so is the absence of others. It also proves that the kernel's program
    for these rules is equivalent to their source. This is `railkernel rules check`.

    Args:
        rules: The catalogue to check.
        time_limit_s: The time for the solver, for all its questions together.

    Returns:
        The flaws; an empty list if the catalogue has none.

    Raises:
        Undecided: The solver reached the time limit.
        InputError: A phrase in the rules is too long to be analysed.
        EngineDisagreement: The kernel's program differs from the source.
        TypeError: `rules` is not a `Catalogue`.
    """
    situation = Situation(rules)
    solver = Solver([*situation.assumptions, situation.is_readable(rules)], time_limit_s)
    for name, agrees in agreements(rules, compiled_catalogue(rules).program, situation).items():
        if solver.example(no(agrees)) is not None:
            raise EngineDisagreement(f"the kernel's program for {name} differs from its source")

    flaws, holds = [], {}
    for criterion in compiled_catalogue(rules).criteria:
        name, evidence = criterion.name, situation.evaluate(criterion.expression)
        holds[name] = evidence.holds
        if solver.example(evidence.holds) is None:
            flaws.append(Flaw("never-holds", (name,), f"{name} is true for no train on any track"))
        if solver.example(evidence.fails) is None:
            flaws.append(Flaw("never-fails", (name,), f"{name} is false for no train on any track"))
    if solver.example(*holds.values()) is None:
        clash = _fewest(solver, holds)
        message = f"no train is permitted on any track, because of {' and '.join(clash)}"
        return [*flaws, Flaw("admits-nothing", clash, message)]
    for name, claim in holds.items():
        others = {other: it for other, it in holds.items() if other != name}
        is_implied = solver.example(*others.values(), no(claim)) is None
        if is_implied and (by := _fewest(solver, others, no(claim))):
            flaws.append(Flaw("implied", (name, *by), f"{name} follows from {' and '.join(by)}"))
    return flaws


def _fewest(solver: Solver, claims: dict[str, Any], *given: Any) -> tuple[str, ...]:
    """Of claims that cannot all hold, some that cannot, with none to spare."""
    needed = dict(claims)
    for name in claims:
        if solver.example(*(it for other, it in needed.items() if other != name), *given) is None:
            del needed[name]
    return tuple(needed)
