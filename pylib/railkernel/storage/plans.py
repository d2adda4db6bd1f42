"""The stored plans: each in parts, so that its days can go out of service one by one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from railkernel.model.clock import FOREVER_MS
from railkernel.model.days import mask_of
from railkernel.model.extent import MILLISECOND, Extent
from railkernel.reference import gate
from railkernel.reference.steering.compiled import Days, day_numbers
from railkernel.storage.statements import Among, Writes, in_parts
from railkernel.storage.tables import plans, uses

ANY_FOOTPRINT = ""
"""The footprint of a plan of which it is not known what it uses. Every change touches it."""
IS_ACTIVE = plans.c.standing == gate.ACTIVE
IS_STALE = plans.c.standing == gate.STALE

_OF_TRAINS = Among(plans.select(), plans.c.train)
_USING = Among(sa.select(uses.c.footprint), uses.c.subject)


class Row(NamedTuple):
    """The days of one plan that have the same standing and extent: a row of the table `plans`.

    No two rows of a train share a day.
    """

    seq: int
    """The entry of the log that accepted the plan."""
    first_day: int
    mask: str
    train: str
    document: str
    source: str
    """The digest of the document as it was submitted. Only a migrated plan has another by now."""
    basis: str
    """A digest of the basis that the document names."""
    run: str
    """The `content` of the run that it was accepted for."""
    is_day_plan: bool
    is_generated: bool
    areas: str
    manual_routes: int
    marks: str
    """The routes that an operator wants manual on these days, one to a line."""
    standing: int
    stale_since_ms: int
    reasons: str
    footprint: str
    """Names the rows of the table `uses` that list the plan's tracks and routes."""
    zone: str
    start_ms: int
    end_ms: int
    margin_ms: int
    from_ms: int
    until_ms: int
    departure_ms: int
    """The next departure that is to be checked."""
    day_count: int
    """How many days the document names."""
    new_numbers: str
    """The numbers that the document has the train take on its way, one to a line."""

    @property
    def days(self) -> tuple[date, ...]:
        """The days, in order."""
        return dates_of(Days(self.first_day, self.mask))

    @property
    def extent(self) -> Extent:
        """When the plan was checked for being under way."""
        times_ms = self.start_ms, self.end_ms, self.margin_ms
        return Extent(self.zone, *(it * MILLISECOND for it in times_ms))

    def stored(self, day: date) -> gate.Stored:
        """The plan on one day, in the form that the reference decides on."""
        used = frozenset({self.footprint, (self.train, None), (self.train, day)})
        return gate.Stored(self.train, used, *self.extent.on(day), self.standing)

    def served(self, now_ms: int) -> tuple[date, ...]:
        """The days on which the plan is in service: the last ones, since the first expire first."""
        days = self.days if self.standing == gate.ACTIVE else ()
        for position, day in enumerate(days):
            if gate.is_served(self.stored(day), now_ms):
                return days[position:]
        return ()

    def on(self, days: Iterable[date]) -> "Row":
        """The same row for these days, of which there must be one."""
        extent, chosen = self.extent, sorted(days)
        first_day, mask = days_of(chosen)
        starts_ms = (extent.on(day)[0] for day in chosen)
        return self._replace(
            first_day=first_day,
            mask=mask,
            from_ms=extent.on(chosen[0])[0],
            until_ms=extent.on(chosen[-1])[1],
            departure_ms=next((it for it in starts_ms if it >= self.departure_ms), FOREVER_MS),
        )

    def without(self, days: Collection[date]) -> list["Row"]:
        """What is left of the row without these days: one row, or none."""
        left = set(self.days).difference(days)
        if len(left) == len(self.days):
            return [self]
        return [self.on(left)] if left else []


class Impact(NamedTuple):
    """What a change of the inputs is about, and when it holds. By default that is everything."""

    subjects: Collection[str] | None = None
    """Tracks and routes, as `subject` names them; `None` for all that a plan can use."""
    from_ms: int = -FOREVER_MS
    until_ms: int = FOREVER_MS
    runs: Mapping[str, Collection[date | None]] = {}
    """Trains, each with the days concerned; `None` stands for all of them."""
    eases_since: int | None = 0
    """Plans that were made from this entry of the log on may be bettered; `None` if none can."""


def subject(kind: str, name: str) -> str:
    """The name of a track, route or area in the table `uses`. Facts spell an id in any case."""
    return f"{kind} {name.casefold()}"


@lru_cache(maxsize=4096)
def dates_of(days: Days) -> tuple[date, ...]:
    """The dates that a first day and a mask stand for, in order."""
    return tuple(map(date.fromordinal, sorted(day_numbers(days))))


def days_of(dates: Collection[date]) -> Days:
    """Some dates as the number of a first day and a mask."""
    first, mask = mask_of(dates)
    return Days(first.toordinal(), mask)


def footprints_with(connection: sa.Connection, subjects: Collection[str]) -> set[str]:
    """The footprints that have one of these subjects, or may have."""
    found = {footprint for (footprint,) in _USING.rows(connection, subjects)}
    return found | {ANY_FOOTPRINT} if subjects else found


def rows_of(connection: sa.Connection, trains: Collection[str] | None) -> dict[str, list[Row]]:
    """The stored plans of these trains, or of all."""
    found = (
        connection.execute(plans.select())
        if trains is None
        else _OF_TRAINS.rows(connection, trains)
    )
    rows = defaultdict(list)
    for row in map(Row._make, found):
        rows[row.train].append(row)
    return rows


def joined(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows, with those that differ only in their days made one."""
    alike: dict[Row, list[Row]] = defaultdict(list)
    for row in rows:
        alike[row._replace(first_day=0, mask="", from_ms=0, until_ms=0, departure_ms=0)].append(row)
    for first, *others in alike.values():
        if others:
            soonest = min(first, *others, key=lambda row: row.departure_ms)
            yield soonest.on(day for row in (first, *others) for day in row.days)
        else:
            yield first


def outdate(connection: sa.Connection, impact: Impact, now_ms: int) -> set[str]:
    """Make stale the days of plans that a change touches, and name their trains."""
    stale: dict[str, Any] = {"standing": gate.STALE, "stale_since_ms": now_ms, "reasons": "[]"}
    if impact == Impact():
        update = plans.update().where(~IS_STALE).values(stale).returning(plans.c.train)
        return set(connection.scalars(update))
    footprints = footprints_with(connection, impact.subjects or ())
    runs = {(train, day) for train, days in impact.runs.items() for day in days}
    subjects = frozenset({*footprints, *runs})
    change = gate.Change(impact.subjects is None, subjects, impact.from_ms, impact.until_ms)
    old, new = set(), set()
    for row in _candidates(connection, impact, footprints):
        if touched := [day for day in row.days if gate.on_change(row.stored(day), change).where]:
            old.add(row)
            new.update([row._replace(**stale).on(touched), *row.without(touched)])
    writes = Writes(connection)
    writes.exchange(plans, old, new)
    writes.send()
    return {row.train for row in old}


def _candidates(connection: sa.Connection, impact: Impact, footprints: set[str]) -> set[Row]:
    """The rows that a change may touch, found through the indexes."""
    is_then = ~IS_STALE & (plans.c.from_ms < impact.until_ms) & (plans.c.until_ms > impact.from_ms)
    conditions: list[Any] = [sa.true()]
    if impact.subjects is not None:
        conditions = [plans.c.footprint.in_(it) for it in in_parts(footprints)]
        conditions += [plans.c.train.in_(it) for it in in_parts(impact.runs)]
    results = (connection.execute(plans.select().where(is_then, it)) for it in conditions)
    return {Row._make(row) for result in results for row in result}
