"""What the gate tells its readers: the plans in service, and the trains without one."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import sqlalchemy as sa

from railkernel.formats.steering.plan_xml import as_text, plan_from_xml
from railkernel.gate.store import DAY_PLAN, Row, in_force, in_parts
from railkernel.model.plan import Plan, Steering, steered
from railkernel.model.timetable import Timetable
from railkernel.reference import gate
from railkernel.storage import journal
from railkernel.storage.tables import documents, plans, rejections
from railkernel.workflows.timeline import Timeline


@dataclass(frozen=True)
class ActivePlan:
    """A plan that is in service."""

    train: str
    """The train's name."""
    days: tuple[date, ...]
    """The days on which it applies: those of the plan, less those of plans that outrank it."""
    is_day_plan: bool
    """Whether it was submitted for a single day, and so outranks long-term plans."""
    entry: int
    """The entry of the log that accepted it."""
    xml: bytes
    """The document that was accepted."""

    @property
    def plan(self) -> Plan:
        """The plan, read from its XML."""
        return plan_from_xml(self.xml)

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            One item of what `GET /plans` lists.
        """
        return vars(self) | {"days": list(map(str, self.days)), "xml": as_text(self.xml)}

    def __repr__(self) -> str:
        return f"<ActivePlan: {self}>"

    def __str__(self) -> str:
        return f"{self.train} {_days_text(self.days)}, accepted by entry {self.entry}"


@dataclass(frozen=True)
class ManualTrain:
    """A train that has no plan in service on these days."""

    train: str
    """The train's name."""
    days: tuple[date, ...]
    """The days concerned. There are none if the timetable has no usable run of it."""
    cause: Literal["rejected", "stale", "failed", "no-plan"]
    """Its plan was `rejected`, is `stale`, has `failed` a later check, or there is `no-plan`."""
    reasons: tuple[str, ...]
    """The details, in words."""

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            One item of what `GET /manual` lists.
        """
        return vars(self) | {"days": list(map(str, self.days)), "reasons": list(self.reasons)}

    def __repr__(self) -> str:
        return f"<ManualTrain: {self.train} {_days_text(self.days)}, {self.cause}>"

    def __str__(self) -> str:
        heading = f"{self.train} is manual {_days_text(self.days)} ({self.cause})"
        return "\n  ".join([heading, *self.reasons])


def _days_text(days: tuple[date, ...]) -> str:
    if len(days) > 1:
        return f"on {len(days)} days from {days[0]}"
    return f"on {days[0]}" if days else "on any day"


def rows_by_train(connection: sa.Connection, area: str | None = None) -> dict[str, list[Row]]:
    """The stored plans of all trains, or of those with a plan that passes a control area."""
    query = plans.select()
    if area is not None:
        inner = plans.alias()
        passing = inner.c.areas.contains(f"\n{area}\n", autoescape=True)
        query = query.where(plans.c.train.in_(sa.select(inner.c.train).where(passing)))
    rows = defaultdict(list)
    for row in connection.execute(query):
        rows[row.train].append(Row._make(row))
    return dict(sorted(rows.items()))


def active_plans(
    connection: sa.Connection, area: str | None, day: date | None, *, partly_manual: int = 0
) -> list[ActivePlan]:
    """The plans in service. With `partly_manual`, at most so many, each with a manual section."""
    if area is not None and not area.isprintable():
        return []
    chosen = [
        (row, days)
        for rows in rows_by_train(connection, area).values()
        for row, days in in_force(rows)
        if gate.is_served(row.stored) and day in (None, *days)
        if area is None or f"\n{area}\n" in row.areas
    ]
    if partly_manual:
        chosen = [(row, days) for row, days in chosen if row.manual_routes][:partly_manual]
    xml = {
        digest: journal.unpacked(digest, packed)
        for digests in in_parts({row.document for row, _ in chosen})
        for digest, packed in connection.execute(
            documents.select().where(documents.c.digest.in_(digests))
        )
    }
    return [
        ActivePlan(row.train, tuple(days), row.rank >= DAY_PLAN, row.seq, xml[row.document])
        for row, days in chosen
    ]


def manual_trains(
    connection: sa.Connection, timetable: Timetable, day: date | None
) -> Iterator[ManualTrain]:
    """The trains without a plan in service, on one day or on any."""
    running: dict[str, set[date]] = defaultdict(set)
    for run in timetable.runs:
        running[run.train].update(it for it in run.days.dates() if day in (None, it))
    unread = {it.train: it.reason for it in timetable.unread}
    rejected = {it.train: it.reasons for it in connection.execute(rejections.select())}
    stored = rows_by_train(connection)
    for train in sorted({*running, *unread, *rejected}):
        days = running.get(train, set())
        if train in rejected and (days or train not in running):
            yield ManualTrain(
                train, tuple(sorted(days)), "rejected", tuple(json.loads(rejected[train]))
            )
            continue
        for row, covered in in_force(stored.get(train, ())):
            affected = tuple(it for it in covered if it in days)
            days = days.difference(covered)
            if affected and row.standing == gate.STALE:
                reason = "the inputs have changed, and the plan has not been checked again yet"
                yield ManualTrain(train, affected, "stale", (reason,))
            elif affected and not gate.is_served(row.stored):
                yield ManualTrain(train, affected, "failed", tuple(json.loads(row.reasons)))
        if days or train in unread:
            reason = unread.get(train, "no plan has been accepted for this run")
            yield ManualTrain(train, tuple(sorted(days)), "no-plan", (reason,))


def manual_sections(timeline: Timeline, plan: Plan) -> dict[str, list[str]]:
    """Why each manual route is so: what the validator would say if it were automatic."""
    (decision,) = timeline.validate([steered(plan, Steering.AUTOMATIC)], "rust")
    causes: dict[str, list[str]] = {
        it.route: [] for it in plan.sections if it.steering is Steering.MANUAL
    }
    for reason in decision.reasons:
        if reason.route in causes:
            causes[reason.route] += map(str, reason.findings)
    return {route: list(dict.fromkeys(found)) for route, found in causes.items()}
