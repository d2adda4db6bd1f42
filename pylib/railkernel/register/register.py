"""Deliveries go in; the infrastructure at any instant, as known at any instant, comes out."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, Self

import sqlalchemy as sa

from railkernel.criteria.catalogue import Catalogue
from railkernel.errors import input_error, require_known
from railkernel.model.clock import FOREVER_MS, from_ms, read_instant, to_ms
from railkernel.model.delivery import KINDS, Delivery
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.policy import RESTRICTION, Policy
from railkernel.register import changes
from railkernel.register.checks import differing
from railkernel.register.findings import Difference, Object, State
from railkernel.register.snapshot import Snapshot
from railkernel.register.versions import (
    STATUSES,
    RegisterAsOf,
    Statuses,
    Version,
    accepted,
    period_of,
)
from railkernel.storage import journal
from railkernel.storage.database import Database

Instant = datetime | str


class Register:
    """Instants carry a time zone, and periods are half-open. Threads may share a register.

    `known_at` makes a query answer as it would have then; it may also be an entry of the log.
    """

    def __init__(
        self,
        db: str | os.PathLike[str],
        *,
        create: bool = True,
        clock: journal.Clock = journal.now,
    ) -> None:
        self._database, self._clock = Database(db, create=create), clock

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def add(
        self,
        data: Network | Delivery | Sequence[Fact],
        *,
        owner: str,
        status: str,
        valid_from: Instant,
        valid_until: Instant | None = None,
        rules: Catalogue | None = None,
        by: str | None = None,
    ) -> Version:
        """Infrastructure replaces all of the owner's while it is valid; facts are a restriction.

        Repeating a delivery returns its version. `rules` declares attributes of your own, if the
        gate's catalogue does not.
        """
        given = {"data": data, "owner": owner, "status": status, "rules": rules}
        return self.add_many(
            [given | {"valid_from": valid_from, "valid_until": valid_until}], by=by
        )[0]

    def add_many(
        self, deliveries: Iterable[Mapping[str, Any]], *, by: str | None = None
    ) -> list[Version]:
        """Each is the arguments of `add`, by name. All of them are added, or none."""
        with journal.transaction(self._database, self._clock, by) as writing:
            return [_deliver(writing, **it) for it in deliveries]

    def set_status(self, version: int, status: str, *, by: str | None = None) -> Version:
        """From provisional to released, or from either to withdrawn."""
        with journal.transaction(self._database, self._clock, by) as writing:
            return changes.move(writing, version, str(status))

    def configure(self, policy: Policy, *, by: str | None = None) -> None:
        """Ownership counts for later deliveries; selection and checks count at once."""
        with journal.transaction(self._database, self._clock, by) as writing:
            changes.configure(writing, policy)

    def versions(
        self,
        valid_from: Instant | None = None,
        valid_until: Instant | None = None,
        *,
        owner: str | None = None,
        statuses: Statuses = STATUSES,
        known_at: Instant | int | None = None,
    ) -> list[Version]:
        """Those whose validity reaches into the period, whether in force or superseded."""
        (begin_ms, end_ms), wanted = _period(valid_from, valid_until), accepted(statuses)
        with self._database.reading() as connection:
            versions = knowledge(connection, known_at).versions.values()
        return [
            version
            for version, period in zip(versions, map(period_of, versions), strict=True)
            if owner in (None, period.owner) and period.status in wanted
            if period.from_ms < end_ms and begin_ms < period.until_ms
        ]

    def snapshot(
        self,
        at: Instant,
        *,
        statuses: Statuses = "released",
        classes: Collection[str] | None = None,
        known_at: Instant | int | None = None,
    ) -> Snapshot:
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
            _require_classes(known, classes or ())
            return Snapshot(connection, known, known.vector(to_ms(at), statuses), classes)

    def periods(
        self,
        valid_from: Instant,
        valid_until: Instant | None = None,
        *,
        statuses: Statuses = "released",
        known_at: Instant | int | None = None,
    ) -> list[tuple[datetime, datetime | None, tuple[Version, ...]]]:
        """The period, cut wherever the version vector changes."""
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
        return [
            (from_ms(begin), _end(end), tuple(map(known.version, vector)))
            for begin, end, vector in known.eras(*_period(valid_from, valid_until), statuses)
        ]

    def history(
        self,
        kind: str,
        key: str,
        *,
        statuses: Statuses = "released",
        known_at: Instant | int | None = None,
    ) -> list[State]:
        """What the object is in each period from its first appearance on."""
        states: list[State] = []
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
            _require_classes(known, [kind])
            if not key.isprintable():
                return []
            for begin, end, vector in known.eras(-FOREVER_MS, FOREVER_MS, statuses):
                found = Snapshot(connection, known, vector, [kind], key).get(kind, key)
                if states and _essence(states[-1].object) == _essence(found):
                    states[-1] = states[-1]._replace(valid_until=_end(end))
                elif states or found:
                    states.append(State(from_ms(begin), _end(end), found))
        return states

    def diff(
        self,
        before: Instant,
        after: Instant,
        *,
        statuses: Statuses = "released",
        classes: Collection[str] | None = None,
        known_at: Instant | int | None = None,
    ) -> list[Difference]:
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
            _require_classes(known, classes or ())
            vectors = (known.vector(to_ms(at), statuses) for at in (before, after))
            old, new = (Snapshot(connection, known, it, classes) for it in vectors)
        names = sorted({(it.kind, it.key) for side in (old, new) for it in side.objects()})
        return [
            Difference(*name, a, b, tuple(differing(a, b)) if a and b else ())
            for name in names
            if _essence(a := old.get(*name)) != _essence(b := new.get(*name))
        ]


def database_of(register: Register) -> Database:
    """The database behind a `Register`, for the rest of the package."""
    return register._database


def knowledge(connection: sa.Connection, known_at: Instant | int | None) -> RegisterAsOf:
    if known_at is None:
        return RegisterAsOf(connection)
    seq = known_at if isinstance(known_at, int) else journal.seq_at(connection, to_ms(known_at))
    return RegisterAsOf(connection, seq)


def _deliver(
    writing: journal.Transaction,
    data: Network | Delivery | Sequence[Fact],
    owner: str,
    status: str,
    valid_from: Instant,
    valid_until: Instant | None = None,
    rules: Catalogue | None = None,
) -> Version:
    data = Delivery.of(data) if isinstance(data, Network) else data
    period = _period(read_instant(valid_from), valid_until)
    return changes.deliver(writing, data, owner, str(status), period, rules)


def _period(valid_from: Instant | None, valid_until: Instant | None) -> tuple[int, int]:
    begin_ms = -FOREVER_MS if valid_from is None else to_ms(valid_from)
    end_ms = FOREVER_MS if valid_until is None else to_ms(valid_until)
    if begin_ms >= end_ms:
        raise input_error("contradiction", f"the period ends at {valid_until}, before it begins")
    return begin_ms, end_ms


def _require_classes(known: RegisterAsOf, classes: Collection[str]) -> None:
    for name in classes:
        require_known("class", name, [*KINDS, RESTRICTION, *known.policy.classes])


def _end(ms: int) -> datetime | None:
    return None if ms == FOREVER_MS else from_ms(ms)


def _essence(item: Object | None) -> tuple[str, str] | None:
    return item and (item.owner, item.text)
