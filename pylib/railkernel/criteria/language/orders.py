"""Partial orders, closed under what their stated rows imply."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from railkernel.errors import input_error
from railkernel.reference.criteria.expression import Order, OrderRow
from railkernel.reference.criteria.words import spelt

MAX_CODES = 300


def close_order(
    codes: Iterable[str], below: list[tuple[str, str]], misfits: list[tuple[str, str]]
) -> Order:
    """The partial order that follows from the stated pairs.

    `below` lists (smaller, larger); `misfits` lists (code, one that it does not fit).

    A code fits itself and all that is larger. It exceeds all that is smaller, and what exceeds a
    code also exceeds whatever fits that code. Every other pair stays unsettled.
    """
    larger: dict[str, set[str]] = {code: set() for code in codes}
    if len(larger) > MAX_CODES:
        raise input_error("limit", f"an order may have at most {MAX_CODES} codes")
    for small, large in below:
        larger[small].add(large)
    fits: dict[str, set[str]] = {}
    try:
        for code in TopologicalSorter(larger).static_order():
            fits[code] = {code}.union(*(fits[large] for large in larger[code]))
    except CycleError as error:
        circle = " < ".join(map(spelt, reversed(error.args[1])))
        raise input_error("contradiction", f"the order runs in a circle: {circle}") from None

    holds = {code: {small for small in fits if code in fits[small]} for code in fits}
    exceeds: dict[str, set[str]] = {code: set() for code in fits}
    for code, other in {*misfits, *((large, small) for small, large in below)}:
        if other in fits[code]:
            message = f"{spelt(code)} both fits and does not fit {spelt(other)}"
            raise input_error("contradiction", message)
        exceeds[code] |= holds[other]
    return tuple(
        OrderRow(
            code, frozenset(fits[code]), frozenset().union(*map(exceeds.__getitem__, holds[code]))
        )
        for code in sorted(fits)
    )
