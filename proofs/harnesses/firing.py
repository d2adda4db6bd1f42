"""The firing rule where it branches, and the kernel's form of it at every boundary."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

from proofs.claims import Mutant, comparison, contract
from railkernel._kernel import petri
from railkernel.reference.petri.firing import (
    MAX_TOKENS,
    NO_INHIBITOR,
    Arc,
    Halt,
    Rule,
    enabled,
    fire,
)

fault = partial(Mutant, "reference/petri/firing.py")


@contract(
    fault("if not fits(rule, marking):", "if False:"),
    fault("if not is_enabled(rules, rule, marking):", "if False:"),
    bound="2 transitions on 1 place",
)
def firing_halts_or_stays_in_range(tokens: int, takes: int, gives: int, rival: int) -> bool:
    """`fire` either halts, or fires a transition that is not overruled and stays in range.

    pre: 0 <= tokens <= MAX_TOKENS and takes >= 0 and gives >= 0 and rival >= 0
    post: _
    """
    rules = [Rule([Arc(0, takes, gives)], 0), Rule([Arc(0, tests=rival)], 1)]
    try:
        (after,) = fire(rules, 0, [tokens])
    except Halt:
        return tokens < takes or tokens >= rival or tokens - takes + gives > MAX_TOKENS
    return 0 <= after <= MAX_TOKENS and tokens < rival


def _outcome(step: Callable[[], list[int]]) -> object:
    try:
        return step()
    except (Halt, petri.Stopped) as halt:
        return halt.args[:2]


@comparison(
    fault("(tokens < arc.below)", "(tokens <= arc.below)"),
    fault("rival.priority > rule.priority", "rival.priority < rule.priority"),
    fault("if not fits(rule, marking):", "if False:"),
)
def kernel_fires_as_the_reference_at_the_boundaries() -> Iterator[tuple[Any, Any, Any]]:
    """With tokens and weights at and beside 0 and the limit, the kernel enables, fires and halts
    as the reference does.
    """
    edges = (0, 1, 2, MAX_TOKENS - 1, MAX_TOKENS)
    for takes, gives, tests, below, rival in product(
        edges, edges, edges, (*edges, NO_INHIBITOR), (1, 2, 3)
    ):
        rules = [Rule([Arc(0, takes, gives, tests, below)], 2), Rule([Arc(0, tests=2)], rival)]
        timing = ("immediate", (1.0, 1.0), 1.0, 1, False, False)
        kernel = petri.Net([0], [((rule.arcs, rule.priority), timing) for rule in rules])
        for marking in ([tokens] for tokens in edges):
            ours = enabled(rules, marking), _outcome(partial(fire, rules, 0, marking))
            theirs = kernel.enabled(marking), _outcome(partial(kernel.fire, [0], marking))
            yield (rules, marking), ours, theirs
