"""Groups a train's operations into reservations: unbroken holds on one resource, on any route."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from railkernel.reference.occupation.feasibility import Step


@dataclass(frozen=True, eq=False)
class Reservation:
    """The operations over which a train holds one resource without a break.

    A route that meets these operations runs those that it meets one after another.
    """

    train: int
    resource: int
    turn: int | None
    releases: dict[int, int]
    """The release time of each operation."""
    entries: dict[int, list[int]]
    """Each operation with which it can begin, and those from which it then does."""
    leavers: list[int]
    """The operations with which it can end."""


def reservations(train: int, steps: Sequence[Step]) -> list[Reservation]:
    """A train's reservations, in the order in which they begin."""
    before: list[list[int]] = [[] for _ in steps]
    users: dict[tuple[int, int | None], dict[int, int]] = defaultdict(dict)
    for index, step in enumerate(steps):
        for successor in set(step.successors):
            before[successor].append(index)
        for resource, release, turn in step.uses:
            own = users[resource, turn]
            own[index] = max(release, own.get(index, 0))
    found = [
        Reservation(
            train,
            resource,
            turn,
            group,
            {
                member: outside
                for member in group
                if (outside := [at for at in before[member] if at not in group]) or not member
            },
            [it for it in group if not set(steps[it].successors or [-1]) <= group.keys()],
        )
        for (resource, turn), releases in users.items()
        for group in _unbroken(releases, before)
    ]
    return sorted(found, key=lambda reservation: min(reservation.releases))


def joins(one: Reservation, other: Reservation) -> bool:
    """Whether a train that makes both always begins `other` by the time that it ends `one`."""
    first = min(one.releases)
    return all(
        entry <= first or entry in one.releases or all(at in one.releases for at in before)
        for entry, before in other.entries.items()
    )


def _unbroken(
    releases: dict[int, int], before: Sequence[Sequence[int]]
) -> Iterator[dict[int, int]]:
    """Split the operations that use a resource into groups that hold it without a break.

    A new group begins where some route has left the resource and comes back to it.
    """
    group: dict[int, int] = {}
    left: set[int] = set()
    for index in range(min(releases), max(releases) + 1):
        if index in releases:
            if not left.isdisjoint(before[index]):
                yield group
                group, left = {}, set()
            group[index] = releases[index]
        elif any(it in group or it in left for it in before[index]):
            left.add(index)
    yield group
