"""When a stored plan may be served. These are all the ways in which its standing changes.

The store runs these functions on each day of a plan, and `specs/gate.py` runs them on a solver's
symbols to prove that no stale plan is served.
"""

from typing import Any, NamedTuple

from railkernel.reference.logic import no, pick

ACTIVE, STALE, FAILED, WITHDRAWN = 1, 2, 3, 4


class Stored(NamedTuple):
    """A plan on one of its days: what its verdict depends on, and the window it was checked for."""

    train: Any
    uses: frozenset[Any]
    from_ms: int
    until_ms: int
    standing: int


class Change(NamedTuple):
    """New input that holds between two instants, about some subjects or about everything."""

    is_general: bool
    subjects: frozenset[Any]
    from_ms: int
    until_ms: int


class Update(NamedTuple):
    """A new standing, and whether a stored plan gets it."""

    where: bool
    standing: int


def is_served(plan: Stored, now_ms: int) -> bool:
    """Whether the gate hands this plan to its readers. It expires when its window closes."""
    return (plan.standing == ACTIVE) & (now_ms < plan.until_ms)


def on_change(plan: Stored, change: Change) -> Update:
    """Make a plan stale if a change concerns something that it uses, during its window.

    A plan that failed is checked again too, since the change may have removed the cause.
    """
    is_then = (plan.from_ms < change.until_ms) & (plan.until_ms > change.from_ms)
    is_concerned = change.is_general | no(plan.uses.isdisjoint(change.subjects))
    return Update(is_then & is_concerned, STALE)


def on_rejection(plan: Stored, train: Any) -> Update:
    """Withdraw a plan if a plan of the same train was rejected."""
    return Update(plan.train == train, WITHDRAWN)


def after_check(is_accepted: bool) -> int:
    """The standing of a plan just checked against the current inputs, under the write lock."""
    return pick(is_accepted, ACTIVE, FAILED)
