"""Deliveries go in; the infrastructure at any instant, as known at any instant, comes out."""

import logging
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import sqlalchemy as sa

from railkernel._arguments import require_type
from railkernel.criteria.catalogue import Catalogue
from railkernel.errors import InputError, input_error, printable
from railkernel.model.clock import FOREVER_MS, from_ms, read_instant, to_ms
from railkernel.model.delivery import Delivery
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.policy import Policy
from railkernel.register import changes
from railkernel.register.findings import (
    Difference,
    ObjectState,
    RegisterObject,
    VersionPeriod,
    difference_record,
    differing,
    state_record,
)
from railkernel.register.networks import Networks
from railkernel.register.results import ResultList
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

_log = logging.getLogger("railkernel.register")
_READ_DELIVERY = "read a file with read_delivery, or a data frame with read_facts"


class Register:
    """A database of infrastructure versions, which says what is in force at any instant.

    Instants are `datetime`s or ISO 8601 text, always with a time zone. Threads may share a
    register. Use it in a `with` block, or call `close`. Any method raises `Undecided` if the
    database stops answering.

    Args:
        db: A SQLite file or a PostgreSQL URL.
        create: Whether to make a new, empty database if there is none. That logs a warning and sets
            `created`. Pass `False` to have a mistyped path refused instead.
        clock: Gives the present instant, with its zone. Tests can pass their own.

    Raises:
        InputError: The database cannot be opened, is not railkernel's, is from a later release, or
            does not exist while `create` is false.
    """

    def __init__(
        self,
        db: str | os.PathLike[str],
        *,
        create: bool = True,
        clock: journal.Clock = journal.now,
    ) -> None:
        require_type("db", db, str, os.PathLike, help="give a SQLite file or a PostgreSQL URL")
        self._database, self._clock = Database(db, create=create), clock
        self._networks = Networks()
        if self.created:
            _log.warning("created a new, empty database at %s", printable(self._database.name))

    @classmethod
    def open_for(
        cls, db: str | os.PathLike[str], delivery: Mapping[str, Any], *, create: bool = True
    ) -> Self:
        """Open a register in order to add a delivery. A refused one leaves no new database behind.

        Args:
            db: A SQLite file or a PostgreSQL URL.
            delivery: The arguments of `add`, by name. It is not added yet.
            create: Whether to make a new database if there is none and it would take the delivery.

        Returns:
            The register.

        Raises:
            InputError: The database cannot be opened, or a new one would refuse the delivery.
        """
        try:
            return cls(db, create=False)
        except InputError:
            if not create:
                raise
        with (
            TemporaryDirectory() as folder,
            closing(Database(Path(folder, "trial.db"))) as trial,
            journal.transaction(trial, journal.now) as writing,
        ):
            _deliver(writing, Networks(), **delivery)
        return cls(db)

    @property
    def created(self) -> bool:
        """Whether opening the register made a new, empty database."""
        return self._database.created

    def __repr__(self) -> str:
        return f"<Register: {self._database.name}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections to the database."""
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
        """Add a delivery as a new version.

        Infrastructure replaces all of the owner's while it is valid. Facts are a restriction on top
        of it. Plans that a released version touches go out of service until they are rechecked.

        Args:
            data: Infrastructure, or the facts of a restriction. `read_delivery` reads either.
            owner: Who delivers it.
            status: `"provisional"`, `"released"` or `"withdrawn"`.
            valid_from: The start of the period.
            valid_until: The end of the period, which is not part of it; open if left out.
            rules: Declares attributes of your own, if the gate's criteria do not.
            by: The author to record in the log.

        Returns:
            The new version, or the existing one if this repeats a delivery.

        Raises:
            InputError: The data, period or status has a mistake, or the owner may not deliver this.
            TypeError: An argument is of another type, such as a path.
        """
        given = {"data": data, "owner": owner, "status": status, "rules": rules}
        return self.add_many(
            [given | {"valid_from": valid_from, "valid_until": valid_until}], by=by
        )[0]

    def add_many(
        self, deliveries: Iterable[Mapping[str, Any]], *, by: str | None = None
    ) -> ResultList[Version]:
        """Add several deliveries: all of them, or none.

        Args:
            deliveries: For each delivery the arguments of `add`, by name, without `by`.
            by: The author to record in the log.

        Returns:
            Their versions, in the same order.

        Raises:
            InputError: One of them cannot be added.
        """
        with journal.transaction(self._database, self._clock, by) as writing:
            added = (_deliver(writing, self._networks, **it) for it in deliveries)
            return ResultList(added, "versions")

    def set_status(self, version: int, status: str, *, by: str | None = None) -> Version:
        """Release or withdraw a version.

        Args:
            version: The version's number.
            status: `"provisional"`, `"released"` or `"withdrawn"`.
            by: The author to record in the log.

        Returns:
            The version with its new status.

        Raises:
            InputError: There is no such version, or the status would move backward.
        """
        with journal.transaction(self._database, self._clock, by) as writing:
            return changes.move(writing, self._networks, version, str(status))

    def configure(self, policy: Policy, *, by: str | None = None) -> None:
        """Replace the policy. A change takes all plans out of service until they are rechecked.

        Ownership counts for later deliveries; selection and checks count at once.

        Args:
            policy: The new policy, which `read_policy` reads from a file.
            by: The author to record in the log.

        Raises:
            TypeError: The policy is not a `Policy`.
        """
        require_type("policy", policy, Policy, help="read a file with read_policy")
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
    ) -> ResultList[Version]:
        """List the versions whose validity reaches into a period, superseded ones too.

        Args:
            valid_from: The start of the period.
            valid_until: The end of the period, which is not part of it; open if left out.
            owner: Only this owner's.
            statuses: The status, or several, that a version must have in order to count.
            known_at: Answer as the register would have at this instant, or after this entry of the
                log.

        Returns:
            The versions, by number.

        Raises:
            InputError: An instant or a status cannot be read.
        """
        (begin_ms, end_ms), wanted = _period(valid_from, valid_until), accepted(statuses)
        with self._database.reading() as connection:
            versions = knowledge(connection, known_at).versions.values()
        found = [
            version
            for version, period in zip(versions, map(period_of, versions), strict=True)
            if owner in (None, period.owner) and period.status in wanted
            if period.from_ms < end_ms and begin_ms < period.until_ms
        ]
        return ResultList(found, "versions")

    def snapshot(
        self,
        at: Instant,
        *,
        statuses: Statuses = "released",
        classes: Collection[str] | None = None,
        known_at: Instant | int | None = None,
    ) -> Snapshot:
        """Get the infrastructure that is in force at an instant.

        Args:
            at: The instant.
            statuses: The status, or several, that a version must have in order to count.
            classes: Only these classes of objects, such as `["track"]`; all if left out.
            known_at: Answer as the register would have at this instant, or after this entry of the
                log.

        Returns:
            The objects, and the network that they make. It stays usable after `close`.

        Raises:
            InputError: An instant, a status or a class cannot be read.
        """
        classes = _listed(classes)
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
            known.require_classes(classes or ())
            return Snapshot(connection, known, known.vector(to_ms(at), statuses), classes)

    def periods(
        self,
        valid_from: Instant,
        valid_until: Instant | None = None,
        *,
        statuses: Statuses = "released",
        known_at: Instant | int | None = None,
    ) -> ResultList[VersionPeriod]:
        """Cut a period wherever the versions in force change.

        Args:
            valid_from: The start of the period.
            valid_until: The end of the period, which is not part of it; open if left out.
            statuses: The status, or several, that a version must have in order to count.
            known_at: Answer as the register would have at this instant, or after this entry of the
                log.

        Returns:
            The parts in order of time, each with its versions.

        Raises:
            InputError: An instant or a status cannot be read.
        """
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
        periods = [
            VersionPeriod(from_ms(begin), _end(end), tuple(map(known.version, vector)))
            for begin, end, vector in known.eras(*_period(valid_from, valid_until), statuses)
        ]
        return ResultList(periods, "periods")

    def history(
        self,
        kind: str,
        key: str,
        *,
        statuses: Statuses = "released",
        known_at: Instant | int | None = None,
    ) -> ResultList[ObjectState]:
        """Follow one object through time, from its first appearance on.

        Args:
            kind: The object's class, such as `"signal"`.
            key: The object's key, as a rule its id.
            statuses: The status, or several, that a version must have in order to count.
            known_at: Answer as the register would have at this instant, or after this entry of the
                log.

        Returns:
            What it is in each period. The list is empty if it never exists.

        Raises:
            InputError: The class, an instant or a status cannot be read.
        """
        states = ResultList((), "history", state_record)
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
            known.require_classes([kind])
            if not key.isprintable():
                return states
            for begin, end, vector in known.eras(-FOREVER_MS, FOREVER_MS, statuses):
                found = Snapshot(connection, known, vector, [kind], key).get(kind, key)
                if states and _essence(states[-1].object) == _essence(found):
                    states[-1] = states[-1]._replace(valid_until=_end(end))
                elif states or found:
                    states.append(ObjectState(from_ms(begin), _end(end), found))
        return states

    def diff(
        self,
        before: Instant,
        after: Instant,
        *,
        statuses: Statuses = "released",
        classes: Collection[str] | None = None,
        known_at: Instant | int | None = None,
    ) -> ResultList[Difference]:
        """Compare the infrastructure at two instants.

        Args:
            before: The first instant.
            after: The instant to compare it with.
            statuses: The status, or several, that a version must have in order to count.
            classes: Only these classes of objects, such as `["track"]`; all if left out.
            known_at: Answer as the register would have at this instant, or after this entry of the
                log.

        Returns:
            Each object that was added, removed or changed, by class and key.

        Raises:
            InputError: An instant, a status or a class cannot be read.
        """
        classes = _listed(classes)
        with self._database.reading() as connection:
            known = knowledge(connection, known_at)
            known.require_classes(classes or ())
            vectors = (known.vector(to_ms(at), statuses) for at in (before, after))
            old, new = (Snapshot(connection, known, it, classes) for it in vectors)
        names = sorted({(it.kind, it.key) for side in (old, new) for it in side.objects()})
        differences = [
            Difference(*name, a, b, tuple(differing(a, b)) if a and b else ())
            for name in names
            if _essence(a := old.get(*name)) != _essence(b := new.get(*name))
        ]
        return ResultList(differences, "differences", difference_record)


def database_of(register: Register) -> Database:
    """The database behind a `Register`, for the rest of the package."""
    return register._database  # noqa: SLF001


def networks_of(register: Register) -> Networks:
    """The networks that a `Register` keeps, for the rest of the package."""
    return register._networks  # noqa: SLF001


def knowledge(connection: sa.Connection, known_at: Instant | int | None) -> RegisterAsOf:
    """The register as it was known at an instant or at an entry of the log, or else now."""
    if known_at is None:
        return RegisterAsOf(connection)
    seq = known_at if isinstance(known_at, int) else journal.seq_at(connection, to_ms(known_at))
    return RegisterAsOf(connection, seq)


def _deliver(
    writing: journal.Transaction,
    networks: Networks,
    data: Network | Delivery | Sequence[Fact],
    owner: str,
    status: str,
    valid_from: Instant,
    valid_until: Instant | None = None,
    rules: Catalogue | None = None,
) -> Version:
    require_type("data", data, Network, Delivery, Collection, help=_READ_DELIVERY)
    require_type("owner", owner, str)
    require_type("rules", rules, Catalogue, None, help="read a file with read_rules")
    if isinstance(data, Network):
        data = Delivery.of(data)
    elif not isinstance(data, Delivery):
        for fact in data:
            require_type("each item of data", fact, Fact, help=_READ_DELIVERY)
    period = _period(read_instant(valid_from), valid_until)
    return changes.deliver(writing, networks, data, owner, str(status), period, rules)


def _period(valid_from: Instant | None, valid_until: Instant | None) -> tuple[int, int]:
    begin_ms = -FOREVER_MS if valid_from is None else to_ms(valid_from)
    end_ms = FOREVER_MS if valid_until is None else to_ms(valid_until)
    if begin_ms >= end_ms:
        raise input_error("contradiction", f"the period ends at {valid_until}, before it begins")
    return begin_ms, end_ms


def _listed(classes: Iterable[str] | None) -> list[str] | None:
    """The classes as a list. An iterator would be used up by the check, and then select nothing."""
    if classes is None:
        return None
    return [classes] if isinstance(classes, str) and classes else list(classes)


def _end(ms: int) -> datetime | None:
    return None if ms == FOREVER_MS else from_ms(ms)


def _essence(item: RegisterObject | None) -> tuple[str, str] | None:
    return item and (item.owner, item.text)
