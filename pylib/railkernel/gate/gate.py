"""The gate: it validates plans, stores those that pass, and serves them while current."""

import os
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple, Self, TypeVar

import sqlalchemy as sa

from railkernel._arguments import require_type
from railkernel.criteria.catalogue import Catalogue
from railkernel.engine import Engine, check_engine
from railkernel.errors import input_error
from railkernel.formats.steering.plan_xml import plan_from_xml, plan_to_xml
from railkernel.gate import audit, inputs, serving
from railkernel.gate.checking import Checked, check
from railkernel.gate.serving import ActivePlan, ManualTrain
from railkernel.gate.store import Receipt, Row, Store
from railkernel.loading import FactSources, facts_of
from railkernel.model.clock import to_ms
from railkernel.model.dates import read_date
from railkernel.model.plan import Plan
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.reference.gate import STALE
from railkernel.register.register import Register, database_of
from railkernel.register.results import ResultList, flat
from railkernel.steering.generator.proposal import Proposal, Unplanned
from railkernel.storage import journal
from railkernel.storage.database import Database
from railkernel.storage.journal import Entry, Transaction
from railkernel.storage.tables import head, plans
from railkernel.workflows.plan_across_versions import plan_timeline
from railkernel.workflows.timeline import Timeline, narrowed

_PLANS_AT_ONCE = 500
_TRIES_WITHOUT_LOCK = 3
_Prepared = TypeVar("_Prepared")
_Done = TypeVar("_Done")


class GeneratedPlans(NamedTuple):
    """What `Gate.generate` did. It is true in an `if` only if no train is left unplanned."""

    receipts: list[Receipt]
    """One receipt for each new plan."""
    unplanned: list[Unplanned]
    """The trains for which no plan could be made, each with the reason."""

    def __bool__(self) -> bool:
        return not self.unplanned

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The object with which `POST /plans/generate` answers.
        """
        return {
            "accepted": bool(self),
            "plans": [it.to_dict() for it in self.receipts],
            "unplanned": [it.to_dict() for it in self.unplanned],
        }

    def to_records(self) -> list[dict[str, Any]]:
        """Convert it to rows for a data frame.

        Returns:
            One flat dict for each new plan, then one with the reason for each unplanned train.
        """
        planned = [(it.decision.train, bool(it), it.entry, "") for it in self.receipts]
        unplanned = [(it.train, False, None, it.reason) for it in self.unplanned]
        columns = ("train", "accepted", "entry", "reason")
        return [dict(zip(columns, row, strict=True)) for row in (*planned, *unplanned)]

    def __repr__(self) -> str:
        return f"<GeneratedPlans: {len(self.receipts)} plans, {len(self.unplanned)} unplanned>"

    def __str__(self) -> str:
        return "\n".join(map(str, [*self.receipts, *self.unplanned])) or "nothing lacked a plan"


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
        settings: The operator's settings, for plans that the gate generates.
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
        self._database, self._clock = database_of(self.register), clock
        self._engine, self._settings = engine, settings
        self._loader = inputs.Loader(self._database)
        self._parts = GateParts(self._database, self._loader, clock)

    @property
    def created(self) -> bool:
        """Whether opening the gate made a new, empty database."""
        return self.register.created

    def __repr__(self) -> str:
        return f"<Gate: {self._database.name}, engine {self._engine}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections to the database."""
        self.register.close()

    def submit_timetable(
        self,
        timetable: Timetable,
        *,
        merge: bool = False,
        cancel: Collection[str] = (),
        generate: bool = False,
        by: str | None = None,
    ) -> list[str]:
        """Replace or revise the timetable. The plans of trains that change go out of service.

        Args:
            timetable: The new timetable.
            merge: Replace only the trains that the timetable names, and keep the others.
            cancel: With `merge`, trains to remove.
            generate: Also plan whatever then lacks a plan.
            by: The author to record in the log.

        Returns:
            The trains whose runs change.

        Raises:
            InputError: `cancel` is given without `merge` or names an unknown train, or this
                timetable was submitted before and has been revised since.
            TypeError: The timetable is not a `Timetable`.
        """
        require_type("timetable", timetable, Timetable, help="read a file with read_timetable")
        cancel = [cancel] if isinstance(cancel, str) and cancel else cancel
        if cancel and not merge:
            raise input_error(
                "contradiction", "cancel needs merge; a whole timetable omits the trains"
            )
        changed = self._write(
            lambda timeline: timeline.sources.timetable,
            lambda writing, _, old: inputs.revise(writing, old, timetable, merge, cancel),
            by,
        )
        if generate:
            self.generate(by=by)
        return changed or []

    def submit_facts(self, facts: FactSources, *, by: str | None = None) -> bool:
        """Replace all facts. A change takes all plans out of service until `recheck`.

        Args:
            facts: `Fact`s, a CSV or xlsx file, a pandas or polars data frame, or a list of these.
            by: The author to record in the log.

        Returns:
            Whether that changed anything.

        Raises:
            InputError: A fact cannot be read, or does not fit the criteria or the infrastructure.
        """
        listed = facts_of(facts)
        return self._write(
            _nothing, lambda writing, now, _: inputs.replace_facts(writing, now, listed), by
        )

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
        return self._write(
            _nothing, lambda writing, now, _: inputs.replace_rules(writing, now, rules), by
        )

    def submit(self, plan: Plan | Proposal | bytes, *, by: str | None = None) -> Receipt:
        """Validate a plan and, if it is accepted, put it into service.

        A rejected plan withdraws every stored plan of its train, which is then steered manually.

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
        receipts = self._submit([_as_xml(plan) for plan in plans], "submission", by)
        return ResultList(receipts, "plans")

    def generate(self, *, by: str | None = None) -> GeneratedPlans:
        """Plan the days on which a train has no plan in service, unless its plan was rejected.

        Args:
            by: The author to record in the log.

        Returns:
            The receipts of the new plans, and the trains that could not be planned.

        Raises:
            InputError: The infrastructure, facts and criteria contradict each other.
        """
        self.recheck()
        with self._database.reading() as connection:
            seen = connection.execute(sa.select(head.c.seq)).scalar_one()
            timeline = self._loader.current(connection)
            manual = serving.manual_trains(connection, timeline.sources.timetable, None)
            lacking: dict[str, set[date]] = {}
            for train in (it for it in manual if it.cause != "rejected"):
                lacking.setdefault(train.train, set()).update(train.days)
        if not lacking:
            return GeneratedPlans([], [])
        planning, documents = plan_timeline(timeline, self._settings, self._engine), []
        for planned in planning.planned:
            days = planned.proposal.days.dates()
            wanted = lacking.get(planned.proposal.train, set()).intersection(days)
            if planned.decision and wanted:
                documents.append(
                    planned.xml
                    if wanted == set(days)
                    else plan_to_xml(narrowed(planned.proposal.plan, wanted))
                )
        unplanned = [it for it in planning.unplanned if it.train in lacking]
        return GeneratedPlans(self._submit(documents, "generation", by, seen), unplanned)

    def recheck(self) -> int:
        """Check each plan that a change took out of service, and restore those that still fit.

        Returns:
            How many plans were checked.
        """
        return self._check_again(plans.c.standing == STALE, "recheck", None)

    def check_departures(self, lead: timedelta = timedelta(minutes=10)) -> int:
        """Check on both engines each plan whose train leaves soon, or has left unchecked.

        Args:
            lead: How far to look ahead.

        Returns:
            How many plans were checked. Those that fail go out of service.
        """
        horizon_ms = to_ms(self._clock() + lead)
        is_due = journal.SERVED & (plans.c.departure_ms <= horizon_ms)
        return self._check_again(is_due, "departure", horizon_ms + 1)

    def plans(self, area: str | None = None, day: date | None = None) -> ResultList[ActivePlan]:
        """List the plans in service.

        Args:
            area: Only those that pass this control area.
            day: Only for the runs that start on this day.

        Returns:
            The plans, by train.

        Raises:
            InputError: The day is not a date.
        """
        with self._database.reading() as connection:
            return ResultList(serving.active_plans(connection, area, _day(day)), "plans")

    def manual(self, day: date | None = None) -> ResultList[ManualTrain]:
        """List the trains that have no plan in service, and so are left to the signaller.

        Args:
            day: Only for the runs that start on this day.

        Returns:
            The trains, each with its days and the cause.

        Raises:
            InputError: The day is not a date.
        """
        with self._database.reading() as connection:
            timetable = self._loader.current(connection).sources.timetable
            return ResultList(serving.manual_trains(connection, timetable, _day(day)), "trains")

    def changes(
        self, after: int = 0, *, most: int = 1000, wait_s: float = 0, max_entries: int | None = None
    ) -> ResultList[Entry]:
        """Read entries of the log.

        Args:
            after: The number of the last entry already seen.
            most: The older name of `max_entries`.
            wait_s: How long to wait for an entry, if there is none yet.
            max_entries: How many to return at most; 1,000 if left out.

        Returns:
            The entries, in order.
        """
        limit = most if max_entries is None else max_entries
        deadline = time.monotonic() + wait_s
        while True:
            with self._database.reading() as connection:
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
            A result that is true only if the decision comes out as recorded.

        Raises:
            InputError: The entry is not a decision, or a stored document was changed.
        """
        with self._database.reading() as connection:
            return audit.replay(connection, inputs.Loader(self._database), entry)

    def _write(
        self,
        prepare: Callable[[Timeline], _Prepared],
        finish: Callable[[Transaction, Timeline, _Prepared], _Done],
        by: str | None = None,
    ) -> _Done:
        """Run `finish` under the lock, on what `prepare` made of the inputs that are current then.

        `prepare` may be slow, so it first runs outside the lock, in the hope that they stay.
        """
        with self._database.reading() as connection:
            hoped = journal.current_inputs(connection)
        for _ in range(_TRIES_WITHOUT_LOCK):
            timeline = self._loader.timeline(hoped)
            prepared = prepare(timeline)
            with journal.transaction(self._database, self._clock, by) as writing:
                if writing.inputs == hoped:
                    return finish(writing, timeline, prepared)
                hoped = writing.inputs
        with journal.transaction(self._database, self._clock, by) as writing:
            timeline = self._loader.timeline(writing.inputs)
            return finish(writing, timeline, prepare(timeline))

    def _submit(
        self, documents: Sequence[bytes], cause: str, by: str | None, seen: int | None = None
    ) -> list[Receipt]:
        """Decide on documents and store the outcome.

        With `seen`, a plan gives way to whatever happened to its train after that entry.
        """

        def finish(writing: Transaction, timeline: Timeline, done: list[Checked]) -> list[Receipt]:
            store = Store(writing, timeline, {it.decision.train or "" for it in done})
            if seen is not None:
                rows = (row for rows in store.rows.values() for row in rows)
                busy = {*store.rejected, *(it.train for it in rows if it.seq > seen)}
                done = [it for it in done if it.decision and it.decision.train not in busy]
            receipts = store.submit(done, cause)
            store.write()
            return receipts

        if not documents:
            return []
        return self._write(lambda timeline: check(timeline, documents, self._engine), finish, by)

    def _check_again(self, which: sa.ColumnElement[bool], cause: str, after_ms: int | None) -> int:
        engine: Engine = "both" if cause == "departure" else self._engine
        count = 0
        while True:
            with self._database.reading() as connection:
                query = plans.select().where(which).order_by(plans.c.departure_ms)
                rows = list(map(Row._make, connection.execute(query.limit(_PLANS_AT_ONCE))))
                stored = [plan_from_xml(journal.document(connection, it.document)) for it in rows]
            if not rows:
                return count
            count += self._replace(dict(zip(rows, stored, strict=True)), cause, engine, after_ms)

    def _replace(
        self, stored: dict[Row, Plan], cause: str, engine: Engine, after_ms: int | None
    ) -> int:
        def reissue(timeline: Timeline) -> dict[Row, list[Checked]]:
            pieces = {row: timeline.reissued([plan])[0] for row, plan in stored.items()}
            documents = [plan_to_xml(piece) for some in pieces.values() for piece in some]
            done = iter(check(timeline, documents, engine))
            return {row: [next(done) for _ in some] for row, some in pieces.items()}

        def finish(writing: Transaction, timeline: Timeline, done: dict[Row, list[Checked]]) -> int:
            store = Store(writing, timeline, {row.train for row in done})
            # Another writer may have dealt with a plan meanwhile.
            unchanged = [row for row in done if row in store.rows[row.train]]
            for row in unchanged:
                store.replace(
                    row, done[row], cause, after_ms or min(row.departure_ms, writing.now_ms)
                )
            store.write()
            return len(unchanged)

        return self._write(reissue, finish)


class GateParts(NamedTuple):
    """What a gate is made of, for the service and the signaller's page."""

    database: Database
    loader: inputs.Loader
    clock: journal.Clock


def parts_of(gate: Gate) -> GateParts:
    """What is behind a `Gate`, for the rest of the package."""
    return gate._parts  # noqa: SLF001


def _nothing(_: Timeline) -> None:
    """The preparation of a write that needs none."""


def _day(day: date | None) -> date | None:
    """A text or a timestamp would equal no date, so that no train would seem to be manual."""
    return None if day is None else read_date(day)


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
