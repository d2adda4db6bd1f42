"""The register's versions and policy as they were known at one entry of the log."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args

import sqlalchemy as sa

from railkernel.errors import input_error, require_known
from railkernel.model.clock import FOREVER_MS, from_ms, to_ms
from railkernel.model.delivery import KINDS
from railkernel.model.policy import RESTRICTION, Policy
from railkernel.reference import register
from railkernel.register.results import iso
from railkernel.storage import tables
from railkernel.storage.journal import document

Status = Literal["provisional", "released", "withdrawn"]
STATUSES: tuple[Status, ...] = get_args(Status)
Statuses = str | Iterable[str]

_VERSIONS = tables.versions.select().order_by("number")
# For a join, PostgreSQL might read the whole log.
_MADE_AT = sa.select(tables.log.c.at_ms).where(tables.log.c.seq == tables.statuses.c.seq)
_TRANSITIONS = (
    sa.select(tables.statuses.c.version, tables.statuses.c.status, _MADE_AT.scalar_subquery())
    .where(tables.statuses.c.seq <= sa.bindparam("seq"))
    .order_by(tables.statuses.c.seq)
)
_POLICY = (
    sa.select(tables.policies.c.document)
    .where(tables.policies.c.seq <= sa.bindparam("seq"))
    .order_by(tables.policies.c.seq.desc())
    .limit(1)
)


@dataclass(frozen=True)
class Transition:
    """A version's move to a status."""

    status: Status
    """The new status."""
    at: datetime
    """When the move was recorded."""


@dataclass(frozen=True)
class Version:
    """One delivery in the register, with its validity and status."""

    number: int
    """Its number, counted through all owners' deliveries."""
    owner: str
    """Who delivered it."""
    status: Status
    """`provisional`, `released` or `withdrawn`."""
    valid_from: datetime
    """When it starts to be valid."""
    valid_until: datetime | None
    """When it ceases to be valid; `None` if that is open."""
    is_restriction: bool
    """Whether it holds facts, such as a closure, and not infrastructure."""
    objects: int
    """How many of the delivery's objects the owner owns."""
    digest: str
    """The SHA-256 of its content."""
    transitions: tuple[Transition, ...]
    """Each status that it has had, and since when."""

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The object that `register status --json` prints.
        """
        return {
            "version": self.number,
            "owner": self.owner,
            "status": self.status,
            "valid_from": iso(self.valid_from),
            "valid_until": iso(self.valid_until),
            "is_restriction": self.is_restriction,
            "objects": self.objects,
            "digest": self.digest,
            "transitions": [{"status": it.status, "at": iso(it.at)} for it in self.transitions],
        }

    def __repr__(self) -> str:
        return f"<Version: {self}>"

    def __str__(self) -> str:
        kind = "restriction" if self.is_restriction else "version"
        period = period_text(self.valid_from, self.valid_until)
        return f"{kind} {self.number} of {self.owner}, {self.status}, {period}"


def period_text(valid_from: datetime, valid_until: datetime | None) -> str:
    """A period in words."""
    start = f"from {iso(valid_from)}"
    return start if valid_until is None else f"{start} until {iso(valid_until)}"


def period_of(version: Version) -> register.Period:
    """A version in the form that the reference decides on."""
    until_ms = FOREVER_MS if version.valid_until is None else to_ms(version.valid_until)
    return register.Period(
        number=version.number,
        owner=version.owner,
        is_restriction=version.is_restriction,
        status=version.status,
        from_ms=to_ms(version.valid_from),
        until_ms=until_ms,
    )


def accepted(statuses: Statuses) -> list[str]:
    """One status or several as a list, each checked to exist."""
    listed = [statuses] if isinstance(statuses, str) else list(statuses)
    for status in listed:
        require_known("status", status, STATUSES)
    return listed


class Era(NamedTuple):
    """A period with one version vector."""

    from_ms: int
    until_ms: int
    vector: tuple[int, ...]


class RegisterAsOf:
    """The versions and the policy as they were known at one entry of the log."""

    def __init__(self, connection: sa.Connection, seq: int = FOREVER_MS) -> None:
        transitions = defaultdict(list)
        for number, status, at_ms in connection.execute(_TRANSITIONS, {"seq": seq}):
            if at_ms is not None:
                transitions[number].append(Transition(status, from_ms(at_ms)))
        self.versions = {
            row.number: Version(
                row.number,
                row.owner,
                transitions[row.number][-1].status,
                from_ms(row.from_ms),
                None if row.until_ms == FOREVER_MS else from_ms(row.until_ms),
                row.is_restriction,
                row.objects,
                row.digest,
                tuple(transitions[row.number]),
            )
            for row in connection.execute(_VERSIONS)
            if row.number in transitions
        }
        self.periods = [period_of(version) for version in self.versions.values()]
        stored = connection.scalar(_POLICY, {"seq": seq})
        self.policy = Policy.model_validate_json(document(connection, stored) if stored else "{}")

    def version(self, number: int) -> Version:
        """The version with this number, or an `InputError`."""
        if number not in self.versions:
            raise input_error("unknown-name", f"there is no version {number}")
        return self.versions[number]

    def require_classes(self, classes: Collection[str]) -> None:
        """Raise `InputError` for a class that is neither built in nor declared by the policy."""
        for name in classes:
            require_known("class", name, [*KINDS, RESTRICTION, *self.policy.classes])

    def vector(self, at_ms: int, statuses: Statuses) -> tuple[int, ...]:
        """The numbers of the versions in force."""
        wanted, rivals = accepted(statuses), defaultdict(list)
        for period in self.periods:
            if register.covers(period, at_ms, wanted):
                rivals[period.owner, period.is_restriction and period.number].append(period)
        # Only an owner's last to start can be in force, so only that one is put to the reference.
        last = (
            (max(periods, key=lambda period: (period.from_ms, period.number)), periods)
            for periods in rivals.values()
        )
        return tuple(
            sorted(
                period.number
                for period, periods in last
                if register.is_in_force(period, periods, at_ms, wanted)
            )
        )

    def infrastructure(self, at_ms: int) -> tuple[int, ...]:
        """The numbers of the released versions in force, without the restrictions."""
        return self.without_restrictions(self.vector(at_ms, "released"))

    def without_restrictions(self, vector: Iterable[int]) -> tuple[int, ...]:
        """The versions of a vector that hold infrastructure."""
        return tuple(it for it in vector if not self.versions[it].is_restriction)

    def with_version(self, version: Version) -> "RegisterAsOf":
        """The register as it will be once this version is added, or has this status."""
        changed = copy(self)
        changed.versions = {**self.versions, version.number: version}
        changed.periods = list(map(period_of, changed.versions.values()))
        return changed

    def changes(self, statuses: Statuses) -> list[int]:
        """The instants at which the vector may change, in order."""
        wanted = accepted(statuses)
        periods = (it for it in self.periods if it.status in wanted)
        return sorted({ms for it in periods for ms in (it.from_ms, it.until_ms)} - {FOREVER_MS})

    def eras(self, begin_ms: int, end_ms: int, statuses: Statuses) -> list[Era]:
        """The period cut wherever the vector changes."""
        cuts = [begin_ms, *(it for it in self.changes(statuses) if begin_ms < it < end_ms), end_ms]
        eras: list[Era] = []
        for begin, end in pairwise(cuts):
            vector = self.vector(begin, statuses)
            if eras and eras[-1].vector == vector:
                eras[-1] = eras[-1]._replace(until_ms=end)
            else:
                eras.append(Era(begin, end, vector))
        return eras
