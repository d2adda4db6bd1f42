"""The register's versions and policy as they were known at one entry of the log."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Literal, get_args

import sqlalchemy as sa

from railkernel.errors import input_error, require_known
from railkernel.model.clock import FOREVER_MS, from_ms, to_ms
from railkernel.model.policy import Policy
from railkernel.reference import register
from railkernel.storage import tables
from railkernel.storage.journal import document

Status = Literal["provisional", "released", "withdrawn"]
STATUSES: tuple[Status, ...] = get_args(Status)
Statuses = str | Iterable[str]


@dataclass(frozen=True)
class Transition:
    status: Status
    at: datetime


@dataclass(frozen=True)
class Version:
    number: int
    owner: str
    status: Status
    valid_from: datetime
    valid_until: datetime | None
    is_restriction: bool
    objects: int
    """How many of the delivery's objects the owner owns."""
    digest: str
    transitions: tuple[Transition, ...]
    """Each status that it has had, and since when."""


def period_of(version: Version) -> register.Period:
    until_ms = FOREVER_MS if version.valid_until is None else to_ms(version.valid_until)
    heading = (version.number, version.owner, version.is_restriction, version.status)
    return register.Period(*heading, to_ms(version.valid_from), until_ms)


def accepted(statuses: Statuses) -> list[str]:
    listed = [statuses] if isinstance(statuses, str) else list(statuses)
    for status in listed:
        require_known("status", status, STATUSES)
    return listed


class RegisterAsOf:
    def __init__(self, connection: sa.Connection, seq: int = FOREVER_MS) -> None:
        statuses, log, policies = tables.statuses, tables.log, tables.policies
        moves = defaultdict(list)
        for number, status, at_ms in connection.execute(
            sa.select(statuses.c.version, statuses.c.status, log.c.at_ms)
            .join(log, log.c.seq == statuses.c.seq)
            .where(statuses.c.seq <= seq)
            .order_by(statuses.c.seq)
        ):
            moves[number].append(Transition(status, from_ms(at_ms)))
        self.versions = {
            row.number: Version(
                row.number,
                row.owner,
                moves[row.number][-1].status,
                from_ms(row.from_ms),
                None if row.until_ms == FOREVER_MS else from_ms(row.until_ms),
                row.is_restriction,
                row.objects,
                row.digest,
                tuple(moves[row.number]),
            )
            for row in connection.execute(tables.versions.select().order_by("number"))
            if row.number in moves
        }
        self._periods = [period_of(version) for version in self.versions.values()]
        latest = sa.select(policies.c.document).where(policies.c.seq <= seq)
        stored = connection.scalar(latest.order_by(policies.c.seq.desc()).limit(1))
        self.policy = Policy.model_validate_json(document(connection, stored) if stored else "{}")

    def version(self, number: int) -> Version:
        if number not in self.versions:
            raise input_error("unknown-name", f"there is no version {number}")
        return self.versions[number]

    def vector(self, at_ms: int, statuses: Statuses) -> tuple[int, ...]:
        """The numbers of the versions in force."""
        wanted, rivals = accepted(statuses), defaultdict(list)
        for period in self._periods:
            if register.covers(period, at_ms, wanted):
                rivals[period.owner, period.is_restriction and period.number].append(period)
        # Only an owner's last to start can be in force, so only that one is put to the reference.
        last = (
            (max(them, key=lambda period: (period.from_ms, period.number)), them)
            for them in rivals.values()
        )
        return tuple(
            sorted(it.number for it, them in last if register.is_in_force(it, them, at_ms, wanted))
        )

    def changes(self, statuses: Statuses) -> list[int]:
        """The instants at which the vector may change, in order."""
        wanted = accepted(statuses)
        periods = (it for it in self._periods if it.status in wanted)
        return sorted({ms for it in periods for ms in (it.from_ms, it.until_ms)} - {FOREVER_MS})

    def eras(
        self, begin_ms: int, end_ms: int, statuses: Statuses
    ) -> list[tuple[int, int, tuple[int, ...]]]:
        """The period cut wherever the vector changes."""
        cuts = [begin_ms, *(it for it in self.changes(statuses) if begin_ms < it < end_ms), end_ms]
        eras: list[tuple[int, int, tuple[int, ...]]] = []
        for begin, end in pairwise(cuts):
            vector = self.vector(begin, statuses)
            eras.append((eras.pop()[0] if eras and eras[-1][2] == vector else begin, end, vector))
        return eras
