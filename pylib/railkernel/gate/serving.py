"""What the gate tells its readers: the plans in service, and the trains without one."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

import sqlalchemy as sa

from railkernel.formats.steering.plan_xml import plan_from_xml
from railkernel.gate.store import DAY_PLAN, Row, in_force, in_parts
from railkernel.model.plan import Plan, Steering, steered
from railkernel.model.timetable import Timetable
from railkernel.reference import gate
from railkernel.storage import journal
from railkernel.storage.tables import documents, plans, rejections
from railkernel.workflows.timeline import Timeline


@dataclass(frozen=True)
class ActivePlan:
    train: str
    days: tuple[date, ...]
    """The days on which it applies: those of the plan, less those of plans that outrank it."""
    is_day_plan: bool
    entry: int
    """The entry of the log that accepted it."""
    xml: bytes

    @property
    def plan(self) -> Plan:
        return plan_from_xml(self.xml)


@dataclass(frozen=True)
class ManualTrain:
    """A train that has no plan in service on these days."""

    train: str
    days: tuple[date, ...]
    cause: Literal["rejected", "stale", "failed", "no-plan"]
    reasons: tuple[str, ...]


def rows_by_train(connection: sa.Connection, area: str | None = None) -> dict[str, list[Row]]:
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
    """With `partly_manual`, only so many plans, and only those with a manual section."""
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
