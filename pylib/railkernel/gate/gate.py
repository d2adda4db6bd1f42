"""The validator with a memory: it stores what it accepts and serves only what is current."""

import os
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple, Self, TypeVar

import sqlalchemy as sa

from railkernel.criteria.catalogue import Catalogue
from railkernel.engine import Engine, check_engine
from railkernel.errors import input_error
from railkernel.formats.steering.plan_xml import plan_from_xml, plan_to_xml
from railkernel.gate import audit, inputs, serving
from railkernel.gate.checking import Checked, check
from railkernel.gate.serving import ActivePlan, ManualTrain
from railkernel.gate.store import Receipt, Row, Store
from railkernel.model.clock import to_ms
from railkernel.model.facts import Fact
from railkernel.model.plan import Plan
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.reference import gate
from railkernel.register.register import Register
from railkernel.steering.generator.proposal import Unplanned
from railkernel.storage import journal
from railkernel.storage.journal import Entry, Transaction
from railkernel.storage.tables import head, plans
from railkernel.workflows.plan_across_versions import plan_timeline
from railkernel.workflows.timeline import Timeline, narrowed

_PLANS_AT_ONCE = 500
_TRIES_WITHOUT_LOCK = 3
_Prepared = TypeVar("_Prepared")
_Done = TypeVar("_Done")


class Generated(NamedTuple):
    receipts: list[Receipt]
    unplanned: list[Unplanned]


class Gate:
    """Threads may share a gate, and gates may share a database.

    Each write is whole or absent, and on disk when it returns. `by` names its author in the log.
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
        self.register = Register(db, create=create, clock=clock)
        self._database, self._clock = self.register._database, clock
        self._engine, self._settings = engine, settings
        self._loader = inputs.Loader(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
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
        """Replaces the timetable, or with `merge` only the trains that it names or `cancel` lists.

        Returns the trains that change. With `generate`, they get new plans.
        """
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

    def submit_facts(self, facts: Iterable[Fact], *, by: str | None = None) -> bool:
        """Replaces all facts. Returns whether that changed anything."""
        listed = list(facts)
        return self._write(
            id, lambda writing, now, _: inputs.replace_facts(writing, now, listed), by
        )

    def submit_rules(self, rules: Catalogue, *, by: str | None = None) -> bool:
        """Replaces the catalogue. Returns whether that changed anything."""
        return self._write(
            id, lambda writing, now, _: inputs.replace_rules(writing, now, rules), by
        )

    def submit(self, plan: Plan | bytes, *, by: str | None = None) -> Receipt:
        """A rejected plan withdraws all stored plans of its train."""
        return self.submit_many([plan], by=by)[0]

    def submit_many(self, plans: Iterable[Plan | bytes], *, by: str | None = None) -> list[Receipt]:
        """Like submitting each in turn, in one transaction."""
        return self._submit([_as_xml(plan) for plan in plans], "submission", by)

    def generate(self, *, by: str | None = None) -> Generated:
        """Plans the days on which a train has no plan in service, unless it was rejected."""
        self.recheck()
        with self._database.reading() as connection:
            seen = connection.execute(sa.select(head.c.seq)).scalar_one()
            timeline = self._timeline(connection)
            manual = serving.manual_trains(connection, timeline.sources.timetable, None)
            lacking: dict[str, set[date]] = {}
            for train in (it for it in manual if it.cause != "rejected"):
                lacking.setdefault(train.train, set()).update(train.days)
        if not lacking:
            return Generated([], [])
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
        return Generated(self._submit(documents, "generation", by, seen), unplanned)

    def recheck(self) -> int:
        """Checks each plan that a change took out of service, and returns how many there were.

        One that still fits returns to service under the new versions.
        """
        return self._check_again(plans.c.standing == gate.STALE, "recheck", None)

    def check_departures(self, lead: timedelta = timedelta(minutes=10)) -> int:
        """Checks on both engines each plan whose train leaves within `lead`, or left unchecked."""
        horizon_ms = to_ms(self._clock() + lead)
        is_due = journal.SERVED & (plans.c.departure_ms <= horizon_ms)
        return self._check_again(is_due, "departure", horizon_ms + 1)

    def plans(self, area: str | None = None, day: date | None = None) -> list[ActivePlan]:
        """The plans in service that pass a control area, for the runs that start on a day."""
        with self._database.reading() as connection:
            return serving.active_plans(connection, area, day)

    def manual(self, day: date | None = None) -> list[ManualTrain]:
        with self._database.reading() as connection:
            timetable = self._timeline(connection).sources.timetable
            return list(serving.manual_trains(connection, timetable, day))

    def changes(self, after: int = 0, *, most: int = 1000, wait_s: float = 0) -> list[Entry]:
        """The log's entries after this one. If there is none yet, it waits so long for one."""
        deadline = time.monotonic() + wait_s
        while True:
            with self._database.reading() as connection:
                found = journal.entries(connection, after, most)
            if found or time.monotonic() >= deadline:
                return found
            time.sleep(0.05)

    def verify(self, anchor: str | None = None) -> audit.Verification:
        """`anchor` is a hash from an earlier verification, which the log must still hold."""
        with self._database.reading() as connection:
            return audit.verify(connection, anchor)

    def replay(self, entry: int) -> audit.Replay:
        """Decides again, on both engines, from the inputs as they were known then."""
        with self._database.reading() as connection:
            return audit.replay(connection, inputs.Loader(self._database), entry)

    def _timeline(self, connection: sa.Connection) -> Timeline:
        return self._loader.timeline(journal.current_inputs(connection))

    def _write(
        self,
        prepare: Callable[[Timeline], _Prepared],
        finish: Callable[[Transaction, Timeline, _Prepared], _Done],
        by: str | None = None,
    ) -> _Done:
        """`finish` runs under the lock, on what `prepare` made of the inputs that are current then.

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
        """With `seen`, a plan gives way to whatever happened to its train after that entry."""

        def finish(writing: Transaction, timeline: Timeline, done: list[Checked]) -> list[Receipt]:
            store = Store(writing, timeline, {it.decision.train or "" for it in done})
            if seen is not None:
                rows = (row for rows in store.rows.values() for row in rows)
                busy = {*store.rejected, *(it.train for it in rows if it.seq > seen)}
                done = [it for it in done if it.decision and it.decision.train not in busy]
            receipts = store.submit(done, cause)
            store.write()
            return receipts

        return (
            self._write(lambda timeline: check(timeline, documents, self._engine), finish, by)
            if documents
            else []
        )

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
            pieces = {row: timeline.reissued(plan) for row, plan in stored.items()}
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


def _as_xml(plan: Plan | bytes) -> bytes:
    if isinstance(plan, Plan):
        return plan_to_xml(plan)
    if not isinstance(plan, bytes | bytearray | memoryview):
        raise TypeError(f"a plan is a Plan or the bytes of its XML, not {type(plan).__name__}")
    return bytes(plan)
