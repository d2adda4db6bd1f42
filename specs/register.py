"""Which versions are in force, among any number of deliveries."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import Many, World
from railkernel.reference.logic import every, no, pick, some
from railkernel.reference.register import Period, is_in_force
from railkernel.symbolic.symbols import implies

fault = partial(Mutant, "reference/register.py")
PROVISIONAL, RELEASED, WITHDRAWN = range(3)


def any_query(world: World) -> tuple[Any, Any, Any]:
    """The register's versions, an instant and the accepted statuses."""
    return world.any(Sequence[Period]), world.any(int, "at"), world.any(Sequence[int])


@theorem(
    fault("& no(is_superseded)", ""),
    fault("| ((a.from_ms == b.from_ms) & (a.number > b.number))", ""),
    fault("(a.owner == b.owner)", "(a.owner != b.owner)"),
)
def at_most_one_version_per_owner(world: World) -> Iterator[Obligation]:
    """At any instant and for any statuses, an owner has at most one version in force."""
    versions, at_ms, statuses = any_query(world)
    a, b = world.one_of(versions), world.one_of(versions)
    world.assume(a.owner == b.owner, no(a.is_restriction), no(b.is_restriction))
    world.assume(*(is_in_force(it, versions, at_ms, statuses) for it in (a, b)))
    yield Obligation("the same", a.number == b.number)


@theorem(
    fault("return is_accepted & (", "return ("),
    fault("(at_ms < version.until_ms)", "(at_ms <= version.until_ms)"),
    fault("(version.from_ms <= at_ms) &", ""),
    fault("(a.from_ms > b.from_ms)", "(a.from_ms < b.from_ms)"),
)
def a_released_snapshot_holds_only_released(world: World) -> Iterator[Obligation]:
    """A version in a released-only snapshot is released, is valid then, and starts no earlier than
    any other of its owner that is.
    """
    versions, at_ms, _ = any_query(world)
    chosen, other = world.one_of(versions), world.one_of(versions)
    world.assume(is_in_force(chosen, versions, at_ms, [RELEASED]))
    yield Obligation("released", (chosen.status != PROVISIONAL) & (chosen.status != WITHDRAWN))
    yield Obligation("valid", (chosen.from_ms <= at_ms) & (at_ms < chosen.until_ms))
    is_rival = (other.owner == chosen.owner) & no(other.is_restriction | chosen.is_restriction)
    is_valid = (other.status == RELEASED) & (other.from_ms <= at_ms) & (at_ms < other.until_ms)
    yield Obligation("latest", chosen.from_ms >= other.from_ms, [is_rival, is_valid])


@theorem(
    fault("covers(other, at_ms, accepted) & supersedes", "supersedes"),
    fault("return is_accepted & (", "return ("),
)
def a_version_matters_only_while_released_and_valid(world: World) -> Iterator[Obligation]:
    """Adding a version, or changing its status, changes a released-only snapshot only during its
    validity, and only if it is or was released. So the earlier version applies again afterward.
    """
    versions, at_ms, _ = any_query(world)
    index, other, status = (world.any(int, it) for it in ("index", "other", "status"))
    world.assume(versions.has_index(index), versions.has_index(other))
    changed = versions[index]
    is_then = (changed.from_ms <= at_ms) & (at_ms < changed.until_ms)
    world.assume(no(is_then & ((changed.status == RELEASED) | (status == RELEASED))))
    moved = Many(
        versions.length,
        lambda n: versions[n]._replace(status=pick(n == index, status, versions[n].status)),
    )
    without = Many(versions.length - 1, versions.__getitem__)
    cases: dict[str, tuple[Any, list[Any]]] = {
        "a new status": (moved, []),
        "a new version": (without, [index == versions.length - 1, other != index]),
    }
    for name, (others, given) in cases.items():
        a, b = (is_in_force(it[other], it, at_ms, [RELEASED]) for it in (versions, others))
        yield Obligation(name, implies(a, b) & implies(b, a), given)


@theorem(fault("& no(b.is_restriction)", ""))
def a_restriction_is_never_superseded(world: World) -> Iterator[Obligation]:
    """A released restriction is in force throughout its validity, whatever else is delivered."""
    versions, at_ms, _ = any_query(world)
    version = world.one_of(versions)
    world.assume(
        version.is_restriction,
        version.status == RELEASED,
        version.from_ms <= at_ms,
        at_ms < version.until_ms,
    )
    yield Obligation("in force", is_in_force(version, versions, at_ms, [RELEASED]))


@theorem(
    fault("(a.owner == b.owner) & no(a.is_restriction)", "no(a.is_restriction)"),
    fault("& no(a.is_restriction)", ""),
    fault("(a.number > b.number)", "(a.number <= b.number)"),
)
def the_latest_valid_version_is_in_force(world: World) -> Iterator[Obligation]:
    """A valid version with any of the accepted statuses is in force, unless its own owner has such
    a version that starts later, or starts with it and was delivered later. No restriction, and no
    other owner, displaces it.
    """
    versions, at_ms, statuses = any_query(world)
    version, status = world.one_of(versions), world.one_of(statuses)

    def is_valid(period: Period) -> Any:
        return (period.from_ms <= at_ms) & (at_ms < period.until_ms)

    def is_no_later(other: Period) -> Any:
        is_rival = (other.owner == version.owner) & no(other.is_restriction) & is_valid(other)
        is_accepted = some(statuses, lambda accepted: accepted == other.status)
        is_tied = other.from_ms == version.from_ms
        is_earlier = pick(is_tied, other.number <= version.number, other.from_ms < version.from_ms)
        return implies(is_rival & is_accepted, is_earlier)

    world.assume(version.status == status, is_valid(version), every(versions, is_no_later))
    yield Obligation("in force", is_in_force(version, versions, at_ms, statuses))
