"""What the gate tells its readers: the plans in service, and the trains without one."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import islice
from typing import Any, Literal

import sqlalchemy as sa

from railkernel.formats.steering.plan_xml import as_text, plan_from_xml
from railkernel.gate import feed
from railkernel.gate.documents import Marks, as_served, read_outline
from railkernel.gate.inputs import Loader, mark_arrivals
from railkernel.gate.parts import GateParts
from railkernel.gate.trains import Train
from railkernel.model.clock import from_ms
from railkernel.model.plan import Plan, Steering, steered
from railkernel.model.timetable import new_numbers
from railkernel.reference import gate
from railkernel.register.results import iso
from railkernel.storage import journal
from railkernel.storage.plans import IS_ACTIVE, Row, in_parts, rows_of
from railkernel.storage.tables import documents, plans, rejections
from railkernel.workflows.marks import MarkPlaces
from railkernel.workflows.timeline import Timeline, narrowed

Cause = Literal["rejected", "stale", "failed", "no-plan", "refused", "expired", "silent"]
_MarksFor = Callable[[Sequence[Row]], Marks]
_REASONS: dict[Cause, str] = {
    "stale": "the inputs have changed, and the plan has not been checked again yet",
    "expired": "the plan was not checked for a train that runs this late",
    "silent": "the timetable feed has been silent for longer than the settings allow",
    "no-plan": "no plan has been accepted for this run",
}


@dataclass(frozen=True)
class ActivePlan:
    """A plan that is in service."""

    train: str
    """The train's name."""
    days: tuple[date, ...]
    """The days on which it applies: those of the plan that are still in service."""
    is_day_plan: bool
    """Whether it was submitted for a single day, and so outranks long-term plans."""
    entry: int
    """The entry of the log that accepted it."""
    xml: bytes
    """The document that was accepted, with the manual marks of the operator's settings and without
    the days that have gone out of service."""
    expires_at: datetime | None = None
    """When it expires for the first of its days. Fetch the plans again by then."""

    @property
    def plan(self) -> Plan:
        """The plan, read from its XML."""
        return plan_from_xml(self.xml)

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            One item of what `GET /plans` lists.
        """
        texts = {"days": list(map(str, self.days)), "xml": as_text(self.xml)}
        return vars(self) | texts | {"expires_at": iso(self.expires_at)}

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
    cause: Cause
    """Its plan was `rejected`, is `stale`, has `failed` a later check or has `expired`; there is
    `no-plan`; its latest revision was `refused`; or the timetable feed is `silent`."""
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


def active_plans(
    connection: sa.Connection, parts: GateParts, area: str | None, day: date | None
) -> list[ActivePlan]:
    """The plans in service that pass an area, on one day or on any."""
    now_ms, inputs = parts.now_ms(), journal.current_inputs(connection)
    settings = journal.stored_settings(connection, inputs)
    if (area is not None and not area.isprintable()) or feed.is_silent(
        connection, settings, now_ms
    ):
        return []
    query = plans.select().where(IS_ACTIVE, plans.c.until_ms > now_ms)
    if area is not None:
        query = query.where(plans.c.areas.contains(f"\n{area}\n", autoescape=True))
    by_plan: dict[int, list[Row]] = defaultdict(list)
    for row in map(Row._make, connection.execute(query)):
        # SQLite's LIKE ignores case.
        if area is None or f"\n{area}\n" in row.areas:
            by_plan[row.seq].append(row)
    chosen = [it for it in by_plan.values() if day is None or _is_served(it, day, now_ms)]
    chosen.sort(key=lambda rows: (rows[0].train, not rows[0].is_day_plan, -rows[0].seq))
    return list(_served(connection, chosen, _marks_for(connection, parts.loader, inputs), now_ms))


class Standings:
    """The timetable, stored plans and rejections at one instant."""

    def __init__(self, connection: sa.Connection, parts: GateParts) -> None:
        self.now_ms, self.inputs = parts.now_ms(), journal.current_inputs(connection)
        self.settings = journal.stored_settings(connection, self.inputs)
        self.trains, self.rows = (
            parts.loader.trains(self.inputs.timetable),
            rows_of(connection, None),
        )
        self._loader = parts.loader
        self._is_silent = feed.is_silent(connection, self.settings, self.now_ms)
        self._rejected = {it.train: it.reasons for it in connection.execute(rejections.select())}

    def manual(
        self, days_of: Callable[[str], Collection[date]] | None = None
    ) -> Iterator[ManualTrain]:
        """The trains without a plan in service: on some days of each, or on any unexpired."""
        for name in sorted({*self.trains.by_name, *self._rejected}):
            train = self.trains.by_name.get(name, Train())
            running = train.days.union(train.refused)
            days = running.intersection(days_of(name)) if days_of else running
            if not running and name in self._rejected:
                yield ManualTrain(name, (), "rejected", tuple(json.loads(self._rejected[name])))
            elif not running and train.unread:
                yield ManualTrain(name, (), "no-plan", (train.unread,))
            found: dict[tuple[Cause, tuple[str, ...]], list[date]] = defaultdict(list)
            for cause, reasons, some in self._causes(name, train, days):
                if some and (days_of or cause != "expired"):
                    found[cause, reasons or (_REASONS[cause],)] += some
            for (cause, reasons), listed in found.items():
                yield ManualTrain(name, tuple(sorted(listed)), cause, reasons)

    def partly_manual(
        self, connection: sa.Connection, days_of: Callable[[str], Collection[date]], limit: int
    ) -> list[tuple[date, ActivePlan]]:
        """Up to `limit` runs on these days whose plan is in service and has a manual section."""
        marks, marks_for = (
            Marks(self.settings.sections),
            _marks_for(connection, self._loader, self.inputs),
        )
        runs = [
            (day, row)
            for name, rows in ({} if self._is_silent else self.rows).items()
            for row in rows
            if row.manual_routes or marks.of(name, self._new_numbers(name))
            for day in days_of(name)
            if _is_served([row], day, self.now_ms)
        ]
        served = _served(connection, [[row] for _, row in runs], marks_for, self.now_ms)
        pairs = zip((day for day, _ in runs), served, strict=True)
        return list(islice((it for it in pairs if read_outline(it[1].xml).manual_routes), limit))

    def _new_numbers(self, name: str) -> list[str]:
        bookings = self.trains.bookings.get(name, ())
        return [number for booking in bookings for number in new_numbers(booking.run)]

    def _causes(
        self, name: str, train: Train, days: frozenset[date]
    ) -> Iterator[tuple[Cause, tuple[str, ...], Collection[date]]]:
        for day in sorted(days.intersection(train.refused)):
            yield "refused", (train.refused[day],), [day]
        days = days.difference(train.refused)
        if name in self._rejected:
            yield "rejected", tuple(json.loads(self._rejected[name])), days
            return
        rows = sorted(self.rows.get(name, ()))
        for row in rows:
            covered = days.intersection(row.days)
            if row.standing == gate.STALE:
                yield "stale", (), covered
            elif row.standing != gate.ACTIVE:
                yield "failed", tuple(json.loads(row.reasons)), covered
            elif covered:
                served = covered.intersection(row.served(self.now_ms))
                yield "expired", (), covered - served
                yield "silent", (), served if self._is_silent else ()
        yield "no-plan", (), days.difference(*(row.days for row in rows))


def manual_sections(timeline: Timeline, plan: Plan, day: date) -> dict[str, list[str]]:
    """Why each manual route is so on a day: what the validator would say if it were automatic."""
    (decision,) = timeline.validate([steered(narrowed(plan, [day]), Steering.AUTOMATIC)], "rust")
    causes: dict[str, list[str]] = {
        it.route: [] for it in plan.sections if it.steering is Steering.MANUAL
    }
    for reason in decision.reasons:
        if reason.route in causes:
            causes[reason.route] += map(str, reason.findings)
    return {route: list(dict.fromkeys(found)) for route, found in causes.items()}


def _is_served(rows: Sequence[Row], day: date, now_ms: int) -> bool:
    return any(day in row.days and gate.is_served(row.stored(day), now_ms) for row in rows)


def _marks_for(connection: sa.Connection, loader: Loader, inputs: journal.Inputs) -> _MarksFor:
    """What gives the operator's marks, as they hold in the versions that a plan's rows meet."""
    sections = journal.stored_settings(connection, inputs).sections
    if all(it.route is None or it.manual is None for it in sections):
        marks = Marks(sections)
        return lambda _: marks
    timeline, arrivals = loader.timeline(inputs), mark_arrivals(connection, inputs)
    places = MarkPlaces(connection, timeline)
    marks_in = cache(lambda met: Marks(places.placed(sections, arrivals, met)))

    def marks_for(rows: Sequence[Row]) -> Marks:
        met = (vector for row in rows for vector in timeline.met(row.from_ms, row.until_ms))
        return marks_in(frozenset(map(timeline.known.without_restrictions, met)))

    return marks_for


def _served(
    connection: sa.Connection,
    chosen: Sequence[Sequence[Row]],
    marks_for: _MarksFor,
    now_ms: int,
) -> Iterator[ActivePlan]:
    """Each plan, from its rows, as readers get it."""
    for some in in_parts(chosen):
        digests = {rows[0].document for rows in some}
        stored = connection.execute(documents.select().where(documents.c.digest.in_(digests)))
        packed = {it.digest: it.packed for it in stored}
        for rows in some:
            parts = [(days, row) for row in rows if (days := row.served(now_ms))]
            if not parts:
                continue
            (first, *_), row = min(parts)
            xml = journal.unpacked(row.document, packed.get(row.document))
            yield ActivePlan(
                row.train,
                tuple(sorted(day for days, _ in parts for day in days)),
                row.is_day_plan,
                row.seq,
                as_served(xml, {day for it in rows for day in it.days}, marks_for(rows)),
                from_ms(row.stored(first).until_ms),
            )
