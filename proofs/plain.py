"""Runs plain Python on symbols: code that branches, compares with `min` and `max`, or bisects."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial, reduce
from itertools import permutations
from operator import lt
from types import ModuleType
from typing import Any
from unittest.mock import patch

import z3

from proofs.world import Many, World
from railkernel.reference.logic import no, pick
from railkernel.symbolic.symbols import Symbol, all_true, implies, term_of

MOST_PATHS = 500


def on_every_path(claim: Callable[[], Any]) -> Any:
    """That the claim holds whichever way each `if` on a symbol goes.

    It is worked out once for each path, possible or not, so it must leave no state behind.
    """
    waiting: list[list[bool]] = [[]]
    claims: list[Any] = []
    while waiting:
        if len(claims) == MOST_PATHS:
            raise OverflowError(f"there are more than {MOST_PATHS} paths")
        path = _Path(waiting.pop(), waiting)
        with patch.object(Symbol, "__bool__", lambda symbol, path=path: path.branch(symbol)):
            holds = claim()
        claims.append(implies(all_true(path.conditions), holds))
    return all_true(claims)


class _Path:
    """Goes the given ways, then takes each further branch and leaves its other side waiting."""

    def __init__(self, ways: list[bool], waiting: list[list[bool]]) -> None:
        self._ways, self._waiting = ways, waiting
        self.conditions: list[Any] = []

    def branch(self, symbol: Symbol) -> bool:
        condition: Any = symbol if z3.is_bool(symbol.term) else symbol != 0
        if len(self.conditions) == len(self._ways):
            self._waiting.append([*self._ways, False])
            self._ways.append(True)
        way = self._ways[len(self.conditions)]
        self.conditions.append(condition if way else no(condition))
        return way


def least(*values: Any) -> Any:
    """`min`, of several values or of one sequence."""
    return reduce(lambda a, b: pick(b < a, b, a), values if len(values) > 1 else values[0])


def greatest(*values: Any) -> Any:
    """`max`, of several values or of one sequence."""
    return reduce(lambda a, b: pick(b > a, b, a), values if len(values) > 1 else values[0])


@contextmanager
def library_on_symbols(world: World, *modules: ModuleType) -> Iterator[list[Any]]:
    """Meanwhile `min`, `max` and the bisections take symbols in these modules.

    The list gets the indices on either side of each place that a bisection finds.
    """
    found: list[Any] = []
    known: dict[tuple[Any, ...], Any] = {}
    anywhere = world.any(int, "anywhere")

    def bisect(
        is_left: bool, items: Many, x: Any, key: Callable[[Any], Any] = lambda item: item
    ) -> Any:
        """All that is assumed is what a binary search finds in any list, sorted or not."""
        question = is_left, *(term_of(it).sexpr() for it in (items.length, key(items[anywhere]), x))
        if question not in known:
            at = known[question] = world.any(int, "bisected")
            before, after = key(items[at - 1]), key(items[at])
            found.extend((at - 1, at))
            world.assume(at >= 0, at <= items.length)
            world.assume((at == 0) | (before < x if is_left else before <= x))
            world.assume((at == items.length) | (x <= after if is_left else x < after))
        return known[question]

    library: dict[str, Any] = {"min": least, "max": greatest}
    library |= {"bisect_left": partial(bisect, True), "bisect_right": partial(bisect, False)}
    with ExitStack() as stack:
        for module in modules:
            stack.enter_context(patch.dict(vars(module), library))
        yield found


def in_order(items: Many, among: Sequence[Any], precedes: Callable[[Any, Any], Any] = lt) -> Any:
    """That of the items at these indices, each precedes every later one.

    That is all that a theorem needs of a sorted list, and it spares the solvers a quantifier.
    """
    return all_true(
        implies((a >= 0) & (a < b) & (b < items.length), precedes(items[a], items[b]))
        for a, b in permutations(among, 2)
    )
