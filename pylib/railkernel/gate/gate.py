"""The gate: it validates plans, stores those that pass, and serves them while current."""

import os
import time
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from pathlib import Path
from typing import Any, Self

from railkernel._arguments import require_type
from railkernel.criteria.catalogue import Catalogue
from railkernel.engine import Engine, check_engine
from railkernel.errors import InputError, input_error
from railkernel.formats.railway.inputs import timetable_from
from railkernel.formats.steering.plan_xml import plan_to_xml
from railkernel.gate import (
    audit,
    backup,
    feed,
    generating,
    inputs,
    rechecking,
    releases,
    revisions,
    serving,
)
from railkernel.gate.checking import Checked, check
from railkernel.gate.generating import GeneratedPlans
from railkernel.gate.loader import Loaded, Loader
from railkernel.gate.parts import GateParts
from railkernel.gate.serving import ActivePlan, ManualTrain
from railkernel.gate.store import Receipt, Store
from railkernel.loading import FactSources, facts_of
from railkernel.model.dates import read_date
from railkernel.model.extent import MILLISECOND
from railkernel.model.plan import Plan
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.register.networks import Networks
from railkernel.register.register import Register, database_of, networks_of
from railkernel.register.results import ResultList, flat
from railkernel.steering.generator.proposal import Proposal
from railkernel.storage import journal
from railkernel.storage.journal import Entry, Transaction
from railkernel.storage.plans import Row, rows_of

_FEW_PLANS = 32


class Gate:
    """A database of steering plans that serves only those that are accepted and current.

    Threads may share a gate, and gates may share a database. Each write is whole or absent, and on
    disk when it returns. Use the gate in a `with` block, or call `close`. Any method raises
    `Undecided` if the database stops answering; it is safe to repeat the call.

    Args:
        db: A SQLite file or a PostgreSQL URL.
        create: Whether to make a new, empty database if there is none. That logs a warning and sets
            `created`. Pass `False` to have a mistyped path refused instead.
        engine: What decides: `"rust"`, `"python"`, or `"both"`, which must then agree.
        settings: The operator's settings, which replace those in the database; see
            `submit_settings`. Left out, the stored ones stay.
        clock: Gives the present instant, with its zone. Tests can pass their own.

    Attributes:
        register: The infrastructure, which is kept in the same database.

    Raises:
        InputError: The database cannot be opened, is not railkernel's, is from a later release, or
            does not exist while `create` is false.
    """

    def __init__(
        self,
        db: str | os.PathLike[str],
        *,
        create: bool = True,
        engine: Engine = "rust",
        settings: Settings | None = None,
        clock: journal.Clock = journal.now,
    ) -> None:
        check_engine(engine)
        require_type("settings", settings, Settings, None, help="read a file with read_settings")
        self.register = Register(db, create=create, clock=clock)
        self._database = database_of(self.register)
        self._loader = Loader(self._database, networks_of(self.register))
        self._database.watchers.append(self._loader.expect_change)
        self._parts = GateParts(self._database, self._loader, clock, engine)
        with self._database.reading() as connection:
            is_taken_over = releases.is_taken_over(connection)
        if not is_taken_over:
            with self._parts.transaction() as writing:
                releases.take_over(writing, self._loader)
        if settings is not None:
            self.submit_settings(settings)

    @property
    def created(self) -> bool:
        """Whether opening the gate made a new, empty database."""
        return self.register.created

    def __repr__(self) -> str:
        return f"<Gate: {self._database.name}, engine {self._parts.engine}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections to the database."""
        self.register.close()

    def submit_timetable(
        self,
        timetable: Timetable | bytes,
        *,
        merge: bool = False,
        cancel: Collection[str] = (),
        cancel_days: Collection[date] | None = None,
        sequence: int | None = None,
        generate: bool = False,
        by: str | None = None,
    ) -> list[str]:
        """Replace or revise the timetable. The runs that change go out of service.

        Args:
            timetable: The new timetable, or the bytes of its file.
            merge: Replace only the trains and days that the timetable names, and keep the others.
            cancel: With `merge`, trains to remove.
            cancel_days: Remove them on these days only.
            sequence: The revision's number, if the sender numbers them. It must ascend.
            generate: Also plan whatever then lacks a plan.
            by: The author to record in the log.

        Returns:
            The trains whose runs change.

        Raises:
            InputError: The revision is refused, which makes the runs manual that it concerns: it
                cannot be read, is out of order, or its cancellations do not fit. Or it repeats one
                that has been revised since, which changes nothing.
            TypeError: An argument is of another type.
        """
        help = "read a file with read_timetable"
        require_type("timetable", timetable, Timetable, bytes, help=help)
        require_type("sequence", sequence, int, None)
        trains = frozenset([cancel] if isinstance(cancel, str) and cancel else cancel)
        if isinstance(cancel_days, date | str):
            cancel_days = [cancel_days]
        days = None if cancel_days is None else frozenset(map(read_date, cancel_days))
        if days is not None and not (days and trains):
            raise input_error("missing-field", "cancel_days needs a day, and a train in cancel")
        if isinstance(timetable, bytes):
            timetable = self._read_timetable(timetable, trains, sequence, by)
        revision = revisions.Revision(timetable, merge, trains, days, sequence)

        def finish(
            writing: Transaction, old: Loaded, outcome: revisions.Outcome
        ) -> list[str] | InputError:
            return feed.revise(writing, self._loader, old.trains, revision, outcome)

        changed = self._parts.write(lambda old: revisions.applied(old.trains, revision), finish, by)
        if isinstance(changed, InputError):
            raise changed
        if generate:
            generating.work_off(self._parts, by)
        return changed

    def heartbeat(self, *, by: str | None = None) -> None:
        """Say that the timetable feed is alive and has no news; see `max_feed_silence_s`.

        Args:
            by: The author to record in the log, if this ends a silence.
        """
        with self._parts.transaction(by) as writing:
            feed.hear(writing)

    def submit_settings(self, settings: Settings, *, by: str | None = None) -> bool:
        """Replace the operator's settings. Their manual marks reach the plans in service at once.

        Another lateness margin takes all plans out of service until `recheck`.

        Args:
            settings: The new settings.
            by: The author to record in the log.

        Returns:
            Whether that changed anything.

        Raises:
            TypeError: The settings are not `Settings`.
        """
        require_type("settings", settings, Settings, help="read a file with read_settings")
        with self._parts.transaction(by) as writing:
            is_changed = inputs.replace_settings(writing, settings)
            feed.end_excused_silence(writing, settings)
            return is_changed

    def submit_facts(self, facts: FactSources, *, by: str | None = None) -> bool:
        """Replace all facts. The plans that a change touches go out of service until `recheck`.

        Args:
            facts: `Fact`s, a CSV or xlsx file, a pandas or polars data frame, or a list of these.
            by: The author to record in the log.

        Returns:
            Whether that changed anything.

        Raises:
            InputError: A fact cannot be read, or does not fit the criteria or the infrastructure.
        """
        listed = facts_of(facts)
        return self._parts.write(lambda _: listed, inputs.replace_facts, by)

    def submit_rules(self, rules: Catalogue, *, by: str | None = None) -> bool:
        """Replace the criteria. A change takes all plans out of service until `recheck`.

        Args:
            rules: The new criteria.
            by: The author to record in the log.

        Returns:
            Whether that changed anything.

        Raises:
            InputError: The criteria do not fit the facts or the infrastructure.
            TypeError: The rules are not a `Catalogue`.
        """
        require_type("rules", rules, Catalogue, help="read a file with read_rules")
        return self._parts.write(lambda _: rules, inputs.replace_rules, by)

    def submit(self, plan: Plan | Proposal | bytes, *, by: str | None = None) -> Receipt:
        """Validate a plan and, if it is accepted, put it into service.

        A rejected plan withdraws every stored plan of its train, which is then steered manually.
        A document that was submitted before changes nothing.

        Args:
            plan: A `Plan`, a `Proposal` from `generate`, or the bytes of plan XML.
            by: The author to record in the log.

        Returns:
            A receipt that is true only if the plan was accepted. Its `decision` has the reasons.

        Raises:
            TypeError: The plan is of another type, such as a path.
        """
        return self.submit_many([plan], by=by)[0]

    def submit_many(
        self, plans: Iterable[Plan | Proposal | bytes], *, by: str | None = None
    ) -> ResultList[Receipt]:
        """Submit several plans in turn, in one transaction.

        Args:
            plans: The plans, each as `submit` takes it.
            by: The author to record in the log.

        Returns:
            One receipt for each plan. Use `all(...)` to ask whether all were accepted.

        Raises:
            TypeError: `plans` is a single plan, or holds something that is no plan.
        """
        if isinstance(plans, Plan | Proposal | str | bytes | bytearray | memoryview):
            message = f"plans must be a list of plans, not {type(plans).__name__}"
            raise TypeError(f"{message}; use submit for a single plan")
        documents, parts = [_as_xml(plan) for plan in plans], self._parts

        def prepare(loaded: Loaded) -> list[Checked]:
            return check(loaded.timeline, documents, parts.engine, self._stored)

        def finish(writing: Transaction, loaded: Loaded, done: list[Checked]) -> list[Receipt]:
            store = Store(writing, loaded.trains, _trains_of(done))
            receipts = store.submit(done)
            store.write()
            return receipts

        if not documents:
            return ResultList([], "plans")
        # To check a few plans in vain costs less than to ask each time whether the inputs stay.
        hoped = parts.loader.latest if len(documents) <= _FEW_PLANS else None
        receipts = parts.write(prepare, finish, by, trains_of=_trains_of, hoped=hoped)
        return ResultList(receipts, "plans")

    def generate(self, *, by: str | None = None) -> GeneratedPlans:
        """Plan the days on which a train has no plan in service, unless its plan was rejected.

        A plan that the gate made earlier is replaced if one with fewer manual sections is possible.

        Args:
            by: The author to record in the log.

        Returns:
            The receipts of the new plans, and the trains that could not be planned.
        """
        return generating.generate(self._parts, by)

    def recheck(self) -> int:
        """Check the runs that a change took out of service, and restore those that still fit.

        Returns:
            How many plans were checked.
        """
        return rechecking.recheck(self._parts)

    def check_departures(self, lead: timedelta = timedelta(minutes=10)) -> int:
        """Check on both engines each plan whose train leaves soon, or has left unchecked.

        If the timetable feed has fallen silent, this also tells the readers of the log.

        Args:
            lead: How far to look ahead.

        Returns:
            How many plans were checked. The runs that fail go out of service.
        """
        now_ms = self._parts.now_ms()
        with self._database.reading() as connection:
            settings = journal.stored_settings(connection, journal.current_inputs(connection))
            is_unlogged = feed.is_silence_unlogged(connection, settings, now_ms)
        if is_unlogged:
            with self._parts.transaction() as writing:
                feed.log_silence(
                    writing, journal.stored_settings(writing.connection, writing.inputs)
                )
        return rechecking.check_departures(self._parts, now_ms, now_ms + lead // MILLISECOND)

    def plans(
        self, area: str | None = None, day: date | None = None, *, train: str | None = None
    ) -> ResultList[ActivePlan]:
        """List the plans in service.

        Args:
            area: Only those that pass this control area.
            day: Only for the runs that start on this day.
            train: Only those of this train.

        Returns:
            The plans, by train.

        Raises:
            InputError: The day is not a date.
            TypeError: The area or the train is not a string.
        """
        require_type("area", area, str, None, help="give one control area, and a day as day=")
        require_type("train", train, str, None)
        with self._database.reading() as connection:
            found = serving.active_plans(connection, self._parts, area, _day(day), train)
        return ResultList(found, "plans")

    def manual(
        self, day: date | None = None, *, train: str | None = None
    ) -> ResultList[ManualTrain]:
        """List the trains that have no plan in service, and so are left to the signaller.

        Args:
            day: Only for the runs that start on this day. Only then are expired plans listed.
            train: Only this train.

        Returns:
            The trains, each with its days and the cause.

        Raises:
            InputError: The day is not a date.
            TypeError: The train is not a string.
        """
        require_type("train", train, str, None)
        with self._database.reading() as connection:
            found = serving.manual_trains(connection, self._parts, _day(day), train)
        return ResultList(found, "trains")

    def changes(
        self,
        after: int = 0,
        *,
        most: int = 1000,
        wait_s: float = 0,
        max_entries: int | None = None,
        anchor: str | None = None,
    ) -> ResultList[Entry]:
        """Read entries of the log.

        Args:
            after: The number of the last entry already seen.
            most: The older name of `max_entries`.
            wait_s: How long to wait for an entry, if there is none yet.
            max_entries: How many to return at most; 1,000 if left out.
            anchor: The hash of the entry `after`, as the reader saw it.

        Returns:
            The entries, in order.

        Raises:
            InputError: The log has no such entry, as after a restore. Fetch the plans again.
        """
        limit = most if max_entries is None else max_entries
        deadline = time.monotonic() + wait_s
        while True:
            with self._database.reading() as connection:
                journal.require_seen(connection, after, anchor)
                found = journal.entries(connection, after, limit)
            if found or time.monotonic() >= deadline:
                return ResultList(found, "changes", _entry_record)
            time.sleep(0.05)

    def verify(self, anchor: str | None = None) -> audit.Verification:
        """Check the log's hash chain, and the documents, records and plans that it vouches for.

        Args:
            anchor: The `hash` of an earlier verification, which the log must still hold.

        Returns:
            A result that is true only if nothing was changed.
        """
        with self._database.reading() as connection:
            return audit.verify(connection, anchor)

    def replay(self, entry: int) -> audit.Replay:
        """Make a logged decision again, on both engines, from the inputs as they were known then.

        Args:
            entry: The decision's number in the log.

        Returns:
            A result that is true only if the decision comes out as recorded. If another release
            made it and this one decides otherwise, its `is_corrected` says so.

        Raises:
            InputError: The entry is not a decision, or a stored document was changed.
        """
        with self._database.reading() as connection:
            return audit.replay(connection, Loader(self._database, Networks()), entry)

    def backup(self, path: str | os.PathLike[str]) -> audit.Verification:
        """Write the whole gate, as it is at one instant, to a SQLite file. Writers need not stop.

        Args:
            path: The file to make. It must not exist.

        Returns:
            The verification of the copy.

        Raises:
            InputError: The file exists or cannot be written.
        """
        require_type("path", path, str, os.PathLike)
        return backup.back_up(self._database, Path(path))

    @staticmethod
    def restore(
        path: str | os.PathLike[str],
        db: str | os.PathLike[str],
        *,
        by: str | None = None,
        clock: journal.Clock = journal.now,
    ) -> audit.Verification:
        """Copy a backup into a new database. There its plans are stale until `recheck`.

        Args:
            path: A file that `backup` wrote. It stays as it is.
            db: A SQLite file or a PostgreSQL URL, which must be absent or empty.
            by: The author to record in the log.
            clock: Gives the present instant, with its zone.

        Returns:
            The verification of the backup.

        Raises:
            InputError: The backup cannot be read or was changed, or the database is not empty.
        """
        require_type("path", path, str, os.PathLike)
        require_type("db", db, str, os.PathLike, help="give a SQLite file or a PostgreSQL URL")
        return backup.restore(Path(path), db, clock, by)

    def _read_timetable(
        self, data: bytes, cancel: Collection[str], sequence: int | None, by: str | None
    ) -> Timetable:
        try:
            return timetable_from(data)
        except InputError as error:
            with self._parts.transaction(by) as writing:
                old = self._loader.load(writing.inputs).trains
                feed.refuse_unreadable(writing, self._loader, old, data, cancel, sequence, error)
            raise

    def _stored(self, trains: Collection[str]) -> dict[str, list[Row]]:
        with self._database.reading() as connection:
            return rows_of(connection, trains)


def parts_of(gate: Gate) -> GateParts:
    """What is behind a `Gate`, for the rest of the package."""
    return gate._parts  # noqa: SLF001


def _day(day: date | None) -> date | None:
    """A text or a timestamp would equal no date, so that no train would seem to be manual."""
    return None if day is None else read_date(day)


def _trains_of(done: Iterable[Checked]) -> set[str]:
    return {it.decision.train or "" for it in done}


def _entry_record(entry: Entry) -> dict[str, Any]:
    summary = {name: entry.body.get(name) for name in ("event", "by", "train", "accepted")}
    return flat(entry.to_dict()) | summary


def _as_xml(plan: Plan | Proposal | bytes) -> bytes:
    if isinstance(plan, Plan | Proposal):
        return plan_to_xml(plan)
    if not isinstance(plan, bytes | bytearray | memoryview):
        raise TypeError(
            f"a plan is a Plan, a Proposal or the bytes of its XML, not {type(plan).__name__}"
        )
    return bytes(plan)
