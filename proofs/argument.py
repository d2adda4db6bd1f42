"""A proof in steps, for arithmetic that is too hard for a solver in one go."""

from collections.abc import Callable, Sequence
from typing import Any

import z3

from proofs.claims import Obligation
from proofs.world import World
from railkernel.symbolic.symbols import Symbol, all_true, implies, term_of


class Argument:
    """Each method returns an obligation to yield. The conclusion may use all those before it."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._shown: list[Any] = []

    def step(self, case: str, claim: Any, given: Sequence[Any] = ()) -> Obligation:
        self._shown.append(implies(all_true(given), claim))
        return Obligation(case, claim, given)

    def lemma(self, case: str, law: Callable[..., Any], *uses: Sequence[Any]) -> Obligation:
        """A law that is proved of any real numbers, and then used for these."""
        self._shown += [law(*numbers) for numbers in uses]
        return Obligation(case, law(*(self._world.any(float) for _ in uses[0])))

    def conclusion(self, case: str, claim: Any, given: Sequence[Any] = ()) -> Obligation:
        """The claim itself, from what is given and the steps, by linear reasoning alone.

        An example, of the assumptions or of a fault, must be one of real arithmetic.
        """
        if self._world.bound is not None:
            return Obligation(case, claim, given)
        wanted, *known = _linearised([claim, *given, *self._shown])
        return Obligation(case, wanted, known)


def _linearised(claims: Sequence[Any]) -> list[Symbol]:
    """The claims multiplied out, with a new variable for each product or quotient of unknowns.

    Any solution of the claims gives one of these, so if these have none, neither have the claims.
    """
    variables: dict[tuple[int, ...], Any] = {}

    def variable(factors: Sequence[Any]) -> Any:
        key = tuple(sorted(it.get_id() for it in factors))
        return variables.setdefault(key, z3.Real(f"product.{len(variables)}"))

    terms = [z3.simplify(term_of(it), som=True, som_blowup=10**6, sort_sums=True) for it in claims]
    replaced, seen, waiting = [], set[int](), list(terms)
    while waiting:
        if (term := waiting.pop()).get_id() in seen:
            continue
        seen.add(term.get_id())
        numbers = [it for it in term.children() if z3.is_rational_value(it)]
        unknowns = [it for it in term.children() if not z3.is_rational_value(it)]
        if z3.is_mul(term) and len(unknowns) > 1:
            replaced.append((term, z3.Product([z3.RealVal(1), *numbers, variable(unknowns)])))
        elif z3.is_div(term) and not z3.is_rational_value(term.arg(1)):
            replaced.append((term, variable([term])))
        else:
            waiting += unknowns
    return [Symbol(z3.substitute(term, *replaced)) for term in terms]
