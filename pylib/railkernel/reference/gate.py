"""When a stored plan may be served. These are all the ways in which its standing changes.

The same functions run on SQL columns, where they become the statements that the store executes,
and on a solver's symbols, where `specs/gate.py` proves that no stale plan is served.
"""

from typing import Any, NamedTuple

from railkernel.reference.logic import pick

ACTIVE, STALE, FAILED, WITHDRAWN = 1, 2, 3, 4


class Stored(NamedTuple):
    """A plan whose runs all lie between the two instants."""

    train: Any
    from_ms: int
    until_ms: int
    standing: int


class Change(NamedTuple):
    """New input that holds between two instants, for one train or for all."""

    is_general: bool
    train: Any
    from_ms: int
    until_ms: int


class Update(NamedTuple):
    """A new standing, and whether a stored plan gets it."""

    where: bool
    standing: int


def is_served(plan: Stored) -> bool:
    """Whether the gate hands this plan to its readers."""
    return plan.standing == ACTIVE


def on_change(plan: Stored, change: Change) -> Update:
    """Make a plan stale if a change concerns its train during its runs.

    A plan that failed is checked again too, since the change may have removed the cause.
    """
    is_then = (plan.from_ms < change.until_ms) & (plan.until_ms > change.from_ms)
    return Update(is_then & ((plan.train == change.train) | change.is_general), STALE)


def on_rejection(plan: Stored, train: Any) -> Update:
    """Withdraw a plan if a plan of the same train was rejected."""
    return Update(plan.train == train, WITHDRAWN)


def after_check(is_accepted: bool) -> int:
    """The standing of a plan just checked against the current inputs, under the write lock."""
    return pick(is_accepted, ACTIVE, FAILED)
