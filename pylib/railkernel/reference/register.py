"""Which versions are in force at an instant. The register runs this text itself."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from railkernel.reference.logic import no, some


class Period(NamedTuple):
    """A version, as far as the choice depends on it. No two have the same number."""

    number: int
    owner: Any
    is_restriction: bool
    status: Any
    from_ms: int
    until_ms: int


def covers(version: Period, at_ms: int, accepted: Sequence[Any]) -> bool:
    """Whether a version has an accepted status and is valid at the instant."""
    is_accepted = some(accepted, lambda status: status == version.status)
    return is_accepted & (version.from_ms <= at_ms) & (at_ms < version.until_ms)


def supersedes(a: Period, b: Period) -> bool:
    """Whether `a` takes the place of `b` where both are valid.

    Among one owner's versions the later start wins, and then the later delivery. Restrictions add
    up instead.
    """
    is_later = (a.from_ms > b.from_ms) | ((a.from_ms == b.from_ms) & (a.number > b.number))
    is_rival: bool = (a.owner == b.owner) & no(a.is_restriction) & no(b.is_restriction)
    return is_rival & is_later


def is_in_force(
    version: Period, others: Sequence[Period], at_ms: int, accepted: Sequence[Any]
) -> bool:
    """Whether a version covers the instant, and no other that does supersedes it."""
    is_superseded = some(
        others, lambda other: covers(other, at_ms, accepted) & supersedes(other, version)
    )
    return covers(version, at_ms, accepted) & no(is_superseded)
