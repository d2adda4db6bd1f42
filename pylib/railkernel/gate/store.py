"""The stored plans of some trains, changed in memory and written back in one transaction."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import sqlalchemy as sa

from railkernel.gate.checking import Checked
from railkernel.model.clock import FOREVER_MS
from railkernel.reference import gate
from railkernel.reference.steering.compiled import Days, day_numbers
from railkernel.steering.validator.decision import Decision
from railkernel.storage.journal import Transaction, digest_of
from railkernel.storage.tables import plans, rejections
from railkernel.workflows.timeline import Timeline

DAY_PLAN = 2**61
"""Added to the rank of a plan for one day, so that it outranks every long-term plan."""
_NAMES_AT_ONCE = 5000

_PLANS_OF = plans.select().where(plans.c.train.in_(sa.bindparam("names", expanding=True)))
_REJECTIONS_OF = rejections.select().where(
    rejections.c.train.in_(sa.bindparam("names", expanding=True))
)
_DROP_PLAN = plans.delete().where(plans.c.seq == sa.bindparam("old"))
_DROP_REJECTION = rejections.delete().where(rejections.c.train == sa.bindparam("old"))
_ADD_PLAN, _ADD_REJECTION = plans.insert(), rejections.insert()


class Row(NamedTuple):
    """A stored plan: one row of the table `plans`."""

    seq: int
    train: str
    rank: int
    first_day: int
    mask: str
    from_ms: int
    until_ms: int
    standing: int
    departure_ms: int
    areas: str
    manual_routes: int
    document: str
    reasons: str

    @property
    def days(self) -> frozenset[int]:
        """The plan's days, as ordinals."""
        return day_numbers(Days(self.first_day, self.mask))

    @property
    def stored(self) -> gate.Stored:
        """The plan in the form that the reference decides on."""
        return gate.Stored(self.train, self.from_ms, self.until_ms, self.standing)


class Rejection(NamedTuple):
    """A train whose last plan was rejected: one row of the table `rejections`."""

    train: str
    seq: int
    document: str
    reasons: str


class Receipt(NamedTuple):
    """The gate's answer to a plan. It is true in an `if` only if the plan was accepted."""

    decision: Decision
    """The validator's decision, with the reasons for a rejection."""
    entry: int | None
    """Its number in the log; `None` if the submission repeats one and changes nothing."""

    def __bool__(self) -> bool:
        return self.decision.accepted

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The object with which `POST /plans` answers.
        """
        answer = self.decision.to_dict()
        del answer["file"]
        return answer | {"entry": self.entry}

    def __repr__(self) -> str:
        outcome = "accepted" if self else "rejected"
        return f"<Receipt for {self.decision.train!r}: {outcome}, entry {self.entry}>"

    def __str__(self) -> str:
        return str(self.decision)


class Store:
    """The stored plans of some trains.

    `timeline` must be that of the transaction's inputs, and must have made the decisions.
    """

    def __init__(self, writing: Transaction, timeline: Timeline, trains: Collection[str]) -> None:
        self._writing, self._timeline = writing, timeline
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self.rejected: dict[str, Rejection] = {}
        for names in in_parts(trains):
            for row in writing.connection.execute(_PLANS_OF, {"names": names}):
                self.rows[row.train].append(Row._make(row))
            for row in writing.connection.execute(_REJECTIONS_OF, {"names": names}):
                self.rejected[row.train] = Rejection._make(row)
        self._before = (
            {row for rows in self.rows.values() for row in rows},
            {*self.rejected.values()},
        )

    def submit(self, submitted: Sequence[Checked], cause: str) -> list[Receipt]:
        """Take in decided plans. Those that together leave their train as it is are a repeat."""
        by_train = defaultdict(list)
        for checked in submitted:
            by_train[checked.decision.train].append(checked)
        repeats = {
            train
            for train, submissions in by_train.items()
            if train and self._repeats(train, submissions)
        }
        return [
            Receipt(
                checked.decision,
                None if checked.decision.train in repeats else self._take(checked, cause),
            )
            for checked in submitted
        ]

    def replace(self, old: Row, pieces: Sequence[Checked], cause: str, after_ms: int) -> None:
        """Replace a plan with the outcome of checking it again. Only the days that fail go out."""
        self.rows[old.train].remove(old)
        for piece in pieces:
            seq = self._record(piece, cause, replaces=old.seq)
            self.rows[old.train].append(self._row(piece, seq, old.rank, after_ms))

    def write(self) -> None:
        """Send the changes to the database."""
        rows, rejected = (
            {row for rows in self.rows.values() for row in rows},
            {*self.rejected.values()},
        )
        old_rows, old_rejected = self._before
        for statement, values in (
            (_DROP_PLAN, [{"old": it.seq} for it in old_rows - rows]),
            (_DROP_REJECTION, [{"old": it.train} for it in old_rejected - rejected]),
            (_ADD_PLAN, [it._asdict() for it in rows - old_rows]),
            (_ADD_REJECTION, [it._asdict() for it in rejected - old_rejected]),
        ):
            if values:
                self._writing.connection.execute(statement, values)

    def _repeats(self, train: str, submitted: Sequence[Checked]) -> bool:
        rows, rejection = self.rows[train], self.rejected.get(train)
        active = {it.document for it in rows if gate.is_served(it.stored)}
        last = submitted[-1]
        if not last.decision.accepted:
            return rejection is not None and rejection.document == digest_of(last.xml)
        if digest_of(last.xml) not in active:
            return False
        after = rows
        for position, checked in enumerate(submitted, start=self._writing.seq + 1):
            after = self._after(after, checked, position)
        return {it.document for it in after} == {it.document for it in rows}

    def _take(self, checked: Checked, cause: str) -> int | None:
        train, document = checked.decision.train, digest_of(checked.xml)
        if train is None:
            return None if self._writing.has(document) else self._record(checked, cause)
        before = self.rows[train]
        self.rows[train] = self._after(before, checked, self._writing.seq + 1)
        seq = self._record(
            checked, cause, withdrawn=[it.seq for it in before if it not in self.rows[train]]
        )
        if checked.decision.accepted:
            self.rejected.pop(train, None)
        else:
            self.rejected[train] = Rejection(train, seq, document, _reasons(checked.decision))
        return seq

    def _after(self, rows: Sequence[Row], checked: Checked, seq: int) -> list[Row]:
        if not checked.decision.accepted:
            train = checked.decision.train
            return [it for it in rows if not gate.on_rejection(it.stored, train).where]
        new = self._row(checked, seq, seq, self._writing.now_ms)
        days = new.days
        if len(days) == 1:
            new = new._replace(rank=seq + DAY_PLAN)
        if any(it.document == new.document and gate.is_served(it.stored) for it in rows):
            return list(rows)
        outranked = (it for it in rows if it.rank < new.rank or not gate.is_served(it.stored))
        gone = {it for it in outranked if it.days <= days}
        return [*(it for it in rows if it not in gone), new]

    def _row(self, checked: Checked, seq: int, rank: int, after_ms: int) -> Row:
        plan = checked.plan
        assert plan is not None
        extent, days = (
            max(
                (it.extent for it in self._timeline.windows([plan])[0]),
                key=lambda extent: extent.end,
            ),
            plan.dates(),
        )
        return Row(
            seq,
            plan.train,
            rank,
            *plan.days,
            extent.on(days[0])[0],
            extent.on(days[-1])[1],
            gate.after_check(checked.decision.accepted),
            next((ms for day in days if (ms := extent.on(day)[0]) >= after_ms), FOREVER_MS),
            "".join(f"\n{it}\n" for it in plan.areas),
            len(plan.manual_routes),
            digest_of(checked.xml),
            _reasons(checked.decision),
        )

    def _record(self, checked: Checked, cause: str, **more: Any) -> int:
        decision, plan = checked.decision, checked.plan
        return self._writing.record(
            "decision",
            cause=cause,
            train=decision.train,
            accepted=decision.accepted,
            reasons=[{"code": it.code, "message": it.message} for it in decision.reasons],
            areas=plan.areas if plan else [],
            document=self._writing.keep(checked.xml),
            inputs=self._writing.inputs._asdict(),
            **more,
        )


def in_force(rows: Iterable[Row]) -> Iterator[tuple[Row, list[date]]]:
    """Each of one train's plans, with the days on which it outranks the others."""
    taken: set[int] = set()
    for row in sorted(rows, key=lambda row: -row.rank):
        if days := row.days - taken:
            taken |= days
            yield row, [date.fromordinal(it) for it in sorted(days)]


def in_parts(names: Collection[str]) -> Iterator[list[str]]:
    """Names in batches that fit into one SQL statement."""
    listed = list(names)
    return (listed[at : at + _NAMES_AT_ONCE] for at in range(0, len(listed), _NAMES_AT_ONCE))


def _reasons(decision: Decision) -> str:
    return json.dumps([str(reason) for reason in decision.reasons])
