"""What the gate tells its readers: the plans in service, and the trains without one."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import islice
from typing import Any, Literal

import sqlalchemy as sa

from railkernel.formats.steering.plan_xml import as_text, plan_from_xml
from railkernel.gate import feed
from railkernel.gate.documents import Marks, as_served, read_outline
from railkernel.gate.inputs import mark_arrivals
from railkernel.gate.loader import Loaded, Loader
from railkernel.gate.parts import GateParts
from railkernel.gate.trains import Train
from railkernel.model.clock import from_ms
from railkernel.model.plan import Plan, Steering, steered
from railkernel.reference import gate
from railkernel.register.results import iso
from railkernel.storage import agenda, journal
from railkernel.storage.plans import IS_ACTIVE, Row, footprints_with, rows_of, subject
from railkernel.storage.statements import Among, in_parts
from railkernel.storage.tables import plans, rejections
from railkernel.workflows.timeline import Timeline, narrowed

Cause = Literal["rejected", "stale", "failed", "no-plan", "refused", "expired", "silent"]
_MarksFor = Callable[[Sequence[Row]], Marks]
_REJECTIONS_OF = Among(rejections.select(), rejections.c.train)
_IN_UTF_8 = b"<?xml version='1.0' encoding='UTF-8'?>"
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
        text = self.xml.decode() if self.xml.startswith(_IN_UTF_8) else as_text(self.xml)
        texts = {"days": list(map(str, self.days)), "xml": text}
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
    connection: sa.Connection,
    parts: GateParts,
    area: str | None,
    day: date | None,
    train: str | None = None,
) -> list[ActivePlan]:
    """The plans in service that pass an area, on one day or on any, of one train or of all."""
    now_ms, inputs = parts.now_ms(), journal.current_inputs(connection)
    settings = journal.stored_settings(connection, inputs)
    is_named = all(name.isprintable() for name in (area, train) if name is not None)
    if not is_named or feed.is_silent(connection, settings, now_ms):
        return []
    by_plan: dict[int, list[Row]] = defaultdict(list)
    for row in _rows_for(connection, area, train, now_ms):
        is_current = row.standing == gate.ACTIVE and row.until_ms > now_ms
        if is_current and (area is None or f"\n{area}\n" in row.areas):
            by_plan[row.seq].append(row)
    chosen = [it for it in by_plan.values() if day is None or _is_served(it, day, now_ms)]
    chosen.sort(key=lambda rows: (rows[0].train, not rows[0].is_day_plan, -rows[0].seq))
    return list(_served(connection, chosen, _marks_for(connection, parts.loader, inputs), now_ms))


def _rows_for(
    connection: sa.Connection, area: str | None, train: str | None, now_ms: int
) -> Iterable[Row]:
    """The rows that a reader may want, through the index that leads to the fewest."""
    if train is not None:
        return rows_of(connection, [train])[train]
    unexpired = plans.select().where(plans.c.until_ms > now_ms)
    if area is None:
        return map(Row._make, connection.execute(unexpired.where(IS_ACTIVE)))
    footprints = footprints_with(connection, [subject("area", area)])
    return map(Row._make, Among(unexpired, plans.c.footprint).rows(connection, footprints))


def manual_trains(
    connection: sa.Connection, parts: GateParts, day: date | None, train: str | None
) -> list[ManualTrain]:
    """The trains without a plan in service, on one day or on any unexpired: one train, or all."""
    loaded, now_ms = parts.loader.current(connection), parts.now_ms()
    names: Collection[str] | None = None
    if train is not None:
        names = [train] if train.isprintable() else []
    elif not feed.is_silent(connection, loaded.settings, now_ms):
        names = _perhaps_manual(connection, day, now_ms)
    standings = Standings(connection, parts, names, loaded)
    return list(standings.manual(None if day is None else lambda _: [day]))


def _perhaps_manual(connection: sa.Connection, day: date | None, now_ms: int) -> set[str]:
    """The trains that lack a plan, are rejected, or have one that is out of service or expired."""
    trains = sa.select(plans.c.train)
    queries = [
        sa.select(rejections.c.train),
        trains.where(plans.c.standing.in_([gate.STALE, gate.FAILED])),
    ]
    if day is not None:
        has_begun = (plans.c.from_ms < now_ms) & (plans.c.first_day <= day.toordinal())
        reaches = plans.c.first_day + sa.func.length(plans.c.mask) > day.toordinal()
        queries.append(trains.where(has_begun, reaches))
    names = {name for query in queries for name in connection.scalars(query)}
    return names.union(item.train for item in agenda.without_plan(connection))


class Standings:
    """The timetable, stored plans and rejections of some trains, or of all, at one instant."""

    def __init__(
        self,
        connection: sa.Connection,
        parts: GateParts,
        names: Collection[str] | None = None,
        loaded: Loaded | None = None,
    ) -> None:
        self.now_ms, self.loaded = parts.now_ms(), loaded or parts.loader.current(connection)
        self.settings, self.trains = self.loaded.settings, self.loaded.trains
        self.rows = rows_of(connection, names)
        rejected = (
            connection.execute(rejections.select())
            if names is None
            else _REJECTIONS_OF.rows(connection, names)
        )
        self.rejected: dict[str, str] = {it.train: it.reasons for it in rejected}
        self._names = {*self.trains.by_name, *self.rejected} if names is None else names
        self._loader = parts.loader
        self._is_silent = feed.is_silent(connection, self.settings, self.now_ms)

    def manual(
        self, days_of: Callable[[str], Collection[date]] | None = None
    ) -> Iterator[ManualTrain]:
        """The trains without a plan in service: on some days of each, or on any unexpired."""
        for name in sorted(self._names):
            train = self.trains.train(name)
            running = train.days.union(train.refused)
            days = running.intersection(days_of(name)) if days_of else running
            if not running and name in self.rejected:
                yield ManualTrain(name, (), "rejected", tuple(json.loads(self.rejected[name])))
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
            _marks_for(connection, self._loader, self.loaded.inputs),
        )
        runs = [
            (day, row)
            for name, rows in ({} if self._is_silent else self.rows).items()
            for row in rows
            if row.manual_routes or marks.of(name, row.new_numbers.split("\n"))
            for day in days_of(name)
            if _is_served([row], day, self.now_ms)
        ]
        served = _served(connection, [[row] for _, row in runs], marks_for, self.now_ms)
        pairs = zip((day for day, _ in runs), served, strict=True)
        return list(islice((it for it in pairs if read_outline(it[1].xml).manual_routes), limit))

    def _causes(
        self, name: str, train: Train, days: frozenset[date]
    ) -> Iterator[tuple[Cause, tuple[str, ...], Collection[date]]]:
        for day in sorted(days.intersection(train.refused)):
            yield "refused", (train.refused[day],), [day]
        days = days.difference(train.refused)
        if name in self.rejected:
            yield "rejected", tuple(json.loads(self.rejected[name])), days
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
    automatic = steered(narrowed(plan, [day]), Steering.AUTOMATIC)
    (decision,) = timeline.validate([automatic], "rust")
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
    loaded, arrivals = loader.load(inputs), mark_arrivals(connection, inputs)
    timeline, places = loaded.timeline, loaded.places
    marks_in = cache(lambda met: Marks(places.placed(connection, sections, arrivals, met)))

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
        stored = journal.documents_by_digest(connection, {rows[0].document for rows in some})
        for rows in some:
            parts = [(days, row) for row in rows if (days := row.served(now_ms))]
            if not parts:
                continue
            (first, *_), row = min(parts)
            kept = {day for it in rows for day in it.days}
            yield ActivePlan(
                row.train,
                tuple(sorted(day for days, _ in parts for day in days)),
                row.is_day_plan,
                row.seq,
                as_served(stored[row.document], row, kept, marks_for(rows)),
                from_ms(row.stored(first).until_ms),
            )
