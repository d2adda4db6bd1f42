"""The only control flow that a reference uses, so that it runs on a solver's symbols too.

Decisions write `&`, `|` and `no` for `and`, `or` and `not`, loop through `every` and `some`, and
branch through `pick`.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, TypeVar

_Item = TypeVar("_Item")


def no(claim: bool) -> bool:
    """The negation of a claim."""
    return claim ^ True


def every(items: Iterable[_Item], claim: Callable[[_Item], bool]) -> bool:
    """Whether the claim holds of all items."""
    return reduce(lambda so_far, item: so_far & claim(item), items, True)


def some(items: Iterable[_Item], claim: Callable[[_Item], bool]) -> bool:
    """Whether the claim holds of at least one item."""
    return no(every(items, lambda item: no(claim(item))))


def pick(condition: Any, a: _Item, b: _Item) -> _Item:
    """`a if condition else b`. A symbol makes the choice itself."""
    if hasattr(condition, "pick"):
        chosen: _Item = condition.pick(a, b)
        return chosen
    return a if condition else b


def neighbours(items: Sequence[_Item]) -> Sequence[tuple[_Item, _Item]]:
    """Each item paired with the next."""
    return list(pairwise(items))
