"""The stored plans of some trains, changed in memory and written back in one transaction."""

import json
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from railkernel.gate.checking import Checked, Part, basis_digest
from railkernel.gate.releases import this_release
from railkernel.gate.trains import Trains
from railkernel.model.clock import FOREVER_MS
from railkernel.model.extent import MILLISECOND, has_timed_end
from railkernel.model.record import digest
from railkernel.reference import gate
from railkernel.steering.validator.decision import Decision
from railkernel.steering.validator.reasons import Reason
from railkernel.storage import agenda
from railkernel.storage.journal import Transaction, digest_of
from railkernel.storage.plans import (
    ANY_FOOTPRINT,
    Row,
    days_of,
    joined,
    rows_of,
)
from railkernel.storage.statements import Among
from railkernel.storage.tables import plans, rejections, submissions, uses
from railkernel.workflows.outline import Outline

_REJECTIONS_OF = Among(rejections.select(), rejections.c.train)
_SUBMISSIONS = Among(submissions.select(), submissions.c.document)
_FOOTPRINTS = Among(sa.select(plans.c.footprint).distinct(), plans.c.footprint)
_SUPERSEDED = Reason(
    "superseded",
    "this document was submitted before and is not in service now, so it changes nothing",
    help="to go back to this plan, give it a new id",
)


class Rejection(NamedTuple):
    """A train whose last plan was rejected: one row of the table `rejections`."""

    train: str
    seq: int
    document: str
    reasons: str


class Submission(NamedTuple):
    """A document that was submitted: one row of the table `submissions`."""

    document: str
    train: str
    seq: int
    is_accepted: bool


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

    `timetable` must be that of the transaction's inputs, on which the decisions must hold.
    """

    def __init__(self, writing: Transaction, timetable: Trains, trains: Collection[str]) -> None:
        self._writing, self._timetable, self._trains = writing, timetable, trains
        self.rows = rows_of(writing.connection, trains)
        # A rejection withdraws all plans of its train, and ends with the next that is accepted.
        planless = [train for train in trains if not self.rows[train]]
        rejected = map(Rejection._make, _REJECTIONS_OF.rows(writing.connection, planless))
        self.rejected = {it.train: it for it in rejected}
        self._submitted: dict[str, Submission] = {}
        self._footprints: dict[str, frozenset[str]] = {}
        self._seen: dict[str, Sequence[str]] = {}
        self._old_rows = {row for rows in self.rows.values() for row in rows}
        self._old_rejected, self._old_submitted = {*self.rejected.values()}, set[Submission]()
        self._old_states = {train: self._state(train) for train in trains}

    def submit(self, submitted: Sequence[Checked]) -> list[Receipt]:
        """Take in submitted plans in turn. One that was submitted before changes nothing."""
        digests = [digest_of(it.xml) for it in submitted]
        known = _SUBMISSIONS.rows(self._writing.connection, set(digests))
        self._old_submitted = set(map(Submission._make, known))
        self._submitted = {it.document: it for it in self._old_submitted}
        last = {it.decision.train: key for it, key in zip(submitted, digests, strict=True)}
        receipts = []
        for checked, document in zip(submitted, digests, strict=True):
            train, before = checked.decision.train, self._submitted.get(document)
            if train is None:
                is_known = self._writing.has(document)
                entry = None if is_known else self._record(checked, "submission")
                receipts.append(Receipt(checked.decision, entry))
            elif before and not (checked.decision and self._is_retry(before)):
                # A batch sent twice gets the same answers, though its plans displace each other.
                in_service = {it.source for it in self.rows[train] if it.standing == gate.ACTIVE}
                stands = before.is_accepted and not in_service.isdisjoint({document, last[train]})
                refusal = Decision(train, False, checked.decision.reasons or (_SUPERSEDED,))
                receipts.append(Receipt(Decision(train, True) if stands else refusal, None))
            else:
                entry = self._take(checked, train, document)
                accepted = checked.decision.accepted
                self._submitted[document] = Submission(document, train, self._writing.seq, accepted)
                receipts.append(Receipt(checked.decision, entry))
        return receipts

    def add_generated(self, checked: Checked, marks: Iterable[str]) -> Receipt:
        """Put an accepted plan of the generator's into service, with the marks that it inherits."""
        seq = self._place(checked, "generation", marks, ())
        return Receipt(checked.decision, seq)

    def update(self, old: Row, outcomes: Sequence[Checked], cause: str, after_ms: int) -> None:
        """Give days of a plan the outcome of checking them again. The document stays as it is."""
        rows = self.rows[old.train]
        rows.remove(old)
        rest = old._replace(departure_ms=after_ms).on(old.days)
        rows += rest.without({day for outcome in outcomes for day in outcome.days or ()})
        for checked in outcomes:
            assert checked.plan is not None
            self._record(checked, cause, replaces=old.seq)
            row = _described(old, checked.plan)._replace(departure_ms=after_ms)
            if not old.is_generated:
                row = row._replace(marks=_lines(checked.plan.manual_routes))
            rows += [self._row(row, checked.decision, part) for part in checked.parts]

    def note_seen(self, train: str, reasons: Sequence[str]) -> None:
        """Note that the generator has done what it can for a train, and why that is not all."""
        self._seen[train] = reasons

    def write(self) -> None:
        """Hand the changes to the transaction, as its last."""
        connection, writes = self._writing.connection, self._writing.writes
        new = self._footprints.keys() - {row.footprint for row in self._old_rows}
        new.difference_update(known for (known,) in _FOOTPRINTS.rows(connection, new))
        used = sorted((name, key) for key in new for name in self._footprints[key])
        writes.insert(uses, used, unless_there=True)
        rows = {row for some in self.rows.values() for row in joined(some)}
        writes.exchange(plans, self._old_rows, rows)
        writes.exchange(rejections, self._old_rejected, {*self.rejected.values()})
        writes.exchange(submissions, self._old_submitted, {*self._submitted.values()})
        changed = (it for it in self._trains if self._state(it) != self._old_states[it])
        items = {train: self._item(train) for train in {*changed, *self._seen}}
        done = [train for train, item in items.items() if item is None]
        agenda.put(connection, list(filter(None, items.values())), done)

    def _state(self, train: str) -> tuple[bool, set[tuple[date, int]]]:
        """Whether a train is rejected, and the standing of each day for which it has a plan."""
        rows = self.rows[train]
        return train in self.rejected, {(day, row.standing) for row in rows for day in row.days}

    def _item(self, name: str) -> agenda.Item | None:
        """What the agenda is to say of a train; `None` if there is nothing to wish for."""
        train, reasons = self._timetable.train(name), self._seen.get(name)
        active = [row for row in self.rows[name] if row.standing == gate.ACTIVE]
        partly = [row for row in active if row.is_generated and row.manual_routes]
        seen_at = self._writing.inputs.register
        if train.doubt or reasons or train.days.difference(*(row.days for row in active)):
            if reasons is None:
                return agenda.Item(name, agenda.LACKING)
            return agenda.Item(name, agenda.UNPLANNED, seen_at, reasons=json.dumps(reasons))
        if not partly:
            return None
        if reasons is None:
            return agenda.Item(name, agenda.IMPROVABLE)
        from_ms, until_ms = min(it.from_ms for it in partly), max(it.until_ms for it in partly)
        if not all(has_timed_end(it.run) for it in train.bookings):
            until_ms = FOREVER_MS
        return agenda.Item(name, agenda.PARTLY_MANUAL, seen_at, from_ms, until_ms)

    def _is_retry(self, before: Submission) -> bool:
        """Whether a document was rejected, and nothing was submitted for its train since."""
        if before.is_accepted:
            return False
        is_later = (submissions.c.train == before.train) & (submissions.c.seq >= before.seq)
        later = set(
            self._writing.connection.scalars(sa.select(submissions.c.document).where(is_later))
        )
        added = (it for it in self._submitted.values() if it.train == before.train)
        return later.union(it.document for it in added if it.seq >= before.seq) == {before.document}

    def _take(self, checked: Checked, train: str, document: str) -> int | None:
        rows = self.rows[train]
        if checked.plan is None or not checked.decision:
            gone = [it for it in rows if gate.on_rejection(it.stored(it.days[0]), train).where]
            self.rows[train] = [it for it in rows if it not in gone]
            seq = self._record(checked, "submission", withdrawn=sorted({it.seq for it in gone}))
            self.rejected[train] = Rejection(train, seq, document, _reasons(checked.decision))
            return seq
        active = [it for it in rows if it.standing == gate.ACTIVE]
        own_days = {day for row in active if row.document == document for day in row.days}
        if own_days and all(own_days.issuperset(part.days) for part in checked.parts):
            return None
        day_plans = (it for it in active if it.is_day_plan and not it.is_generated)
        spared = () if _is_day_plan(checked) else {day for row in day_plans for day in row.days}
        return self._place(checked, "submission", checked.plan.manual_routes, spared)

    def _place(
        self, checked: Checked, cause: str, marks: Iterable[str], spared: Collection[date]
    ) -> int:
        """Store an accepted plan, which takes its days from the others but for those `spared`."""
        plan, document = checked.plan, digest_of(checked.xml)
        assert plan is not None
        blank = _described(_BLANK, plan)._replace(
            seq=self._writing.seq + 1,
            train=plan.train,
            document=document,
            source=document,
            is_day_plan=_is_day_plan(checked),
            is_generated=cause == "generation",
            areas="".join(f"\n{it}\n" for it in plan.areas),
            manual_routes=len(plan.manual_routes),
            marks=_lines(marks),
            departure_ms=self._writing.now_ms,
        )
        whole = (self._row(blank, checked.decision, part) for part in checked.parts)
        added = [row for part in whole for row in part.without(spared)]
        taken, before = {day for row in added for day in row.days}, self.rows[plan.train]
        kept = [left for row in before for left in row.without(taken)]
        self.rows[plan.train] = [*kept, *added]
        self.rejected.pop(plan.train, None)
        withdrawn = {it.seq for it in before} - {it.seq for it in kept}
        return self._record(checked, cause, withdrawn=sorted(withdrawn))

    def _row(self, plan: Row, decision: Decision, part: Part) -> Row:
        """A plan's row for days that were just checked."""
        footprint = ANY_FOOTPRINT
        if part.footprint is not None:
            self._footprints[footprint := _footprint_digest(part.footprint)] = part.footprint
        booking = self._timetable.train(plan.train).booking_on(part.days[0])
        return plan._replace(
            run=booking.content if booking and decision else plan.run,
            standing=gate.after_check(decision.accepted),
            stale_since_ms=0,
            reasons=_reasons(decision),
            footprint=footprint,
            zone=part.extent.zone,
            start_ms=part.extent.start // MILLISECOND,
            end_ms=part.extent.end // MILLISECOND,
            margin_ms=part.extent.margin // MILLISECOND,
        ).on(part.days)

    def _record(self, checked: Checked, cause: str, **more: Any) -> int:
        decision, plan = checked.decision, checked.plan
        if checked.days is not None:
            first, mask = days_of(checked.days)
            more["days"] = {"first": str(date.fromordinal(first)), "mask": mask}
        if checked.run is not None:
            more["run"] = checked.run
        return self._writing.record(
            "decision",
            cause=cause,
            train=decision.train,
            accepted=decision.accepted,
            reasons=[{"code": it.code, "message": it.message} for it in decision.reasons],
            areas=plan.areas if plan else [],
            document=self._writing.keep(checked.xml),
            inputs=self._writing.inputs._asdict(),
            release=this_release(),
            **more,
        )


_BLANK = Row._make(column.type.python_type() for column in plans.c)


def _described(row: Row, plan: Outline) -> Row:
    """The row, with what would otherwise have to be read from the plan's document."""
    return row._replace(
        basis=basis_digest(plan),
        day_count=plan.days.mask.count("1"),
        new_numbers=_lines(plan.new_numbers),
    )


def _is_day_plan(checked: Checked) -> bool:
    return checked.plan is not None and checked.plan.days.mask.count("1") == 1


@lru_cache(maxsize=4096)
def _footprint_digest(footprint: frozenset[str]) -> str:
    return digest(sorted(footprint))


def _lines(routes: Iterable[str]) -> str:
    return "\n".join(sorted(set(routes)))


def _reasons(decision: Decision) -> str:
    return json.dumps([str(reason) for reason in decision.reasons])
