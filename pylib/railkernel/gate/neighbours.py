"""Finds the trains in service that a new plan must take account of, without going through all.

One that merges shortly ahead of it may become its priority train. In a published timetable, it
also keeps clear of those that are on its tracks at the same time.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta

import sqlalchemy as sa

from railkernel.gate.documents import read_outline
from railkernel.gate.loader import Loaded
from railkernel.model.clock import SECOND
from railkernel.model.extent import MILLISECOND, Extent
from railkernel.reference import gate
from railkernel.storage.journal import documents_by_digest
from railkernel.storage.plans import IS_ACTIVE, subject
from railkernel.storage.statements import in_parts
from railkernel.storage.tables import plans, uses
from railkernel.workflows.outline import Outline

_DAY = timedelta(days=1)
_SLACK = timedelta(minutes=10)
"""A train holds its first route before it leaves, and its last after it has entered that."""

_SUBJECTS = sa.bindparam("subjects", expanding=True)  # type: ignore[var-annotated]
# "+ 0" keeps the database from an index that would lead it through all plans in service.
_USING = sa.select(plans.c.train, plans.c.document, plans.c.start_ms, plans.c.end_ms).where(
    plans.c.footprint.in_(sa.select(uses.c.footprint).where(uses.c.subject.in_(_SUBJECTS))),
    plans.c.standing + 0 == gate.ACTIVE,
    plans.c.from_ms < sa.bindparam("until_ms"),
    plans.c.until_ms > sa.bindparam("from_ms"),
)


def is_published(loaded: Loaded, train: str) -> bool:
    """Whether a train has a run whose tracks are free."""
    return any(it.run.published for it in loaded.trains.train(train).bookings)


def neighbours_of(
    connection: sa.Connection, loaded: Loaded, new: Iterable[Outline], known: Container[str]
) -> dict[str, set[str]]:
    """The trains around some new plans, but for those `known`, each with the routes of its plan."""
    found: dict[str, set[str]] = defaultdict(set)
    for plan in new:
        for other in _Surroundings(connection, loaded, plan, known).neighbours():
            found[other.train].update(other.routes)
    return found


def all_in_service(connection: sa.Connection, known: Container[str]) -> dict[str, set[str]]:
    """All trains with a plan in service, but for those `known`, each with the routes of that."""
    found: dict[str, set[str]] = defaultdict(set)
    rows = connection.execute(sa.select(plans.c.train, plans.c.document).where(IS_ACTIVE))
    for some in in_parts({digest for train, digest in rows if train not in known}):
        for plan in map(read_outline, documents_by_digest(connection, some).values()):
            found[plan.train].update(plan.routes)
    return found


class _Surroundings:
    def __init__(
        self, connection: sa.Connection, loaded: Loaded, plan: Outline, known: Container[str]
    ) -> None:
        self._connection, self._loaded, self._plan, self._known = connection, loaded, plan, known
        self._window = loaded.settings.priority_window_s * SECOND
        self._extent = Extent(plan.zone, plan.start - self._window - _SLACK, plan.end + _SLACK)
        days = plan.dates()
        self._period_ms = self._extent.on(days[0])[0], self._extent.on(days[-1])[1]

    def neighbours(self) -> Iterator[Outline]:
        timeline, plan = self._loaded.timeline, self._plan
        footings = {it.network: it for it in map(timeline.footing, timeline.met(*self._period_ms))}
        networks = list(map(timeline.sources.railways.infrastructure, footings.values()))
        merging: dict[str, list[int]] = defaultdict(list)
        for route, departure_s in zip(plan.routes, plan.departures_s, strict=True):
            for rival in (name for it in networks for name in it.rivals(route)):
                merging[rival].append(departure_s)
        subjects = {subject("route", it) for it in merging} if self._window else set()
        rivals = self._using(subjects, is_any=True)
        yield from (it for it in rivals if self._is_ahead(it, merging))
        if is_published(self._loaded, plan.train):
            subjects = {name for it in networks for name in it.subjects_of(plan.routes)}
            yield from self._using(subjects, is_any=False)

    def _using(self, subjects: Collection[str], *, is_any: bool) -> Iterator[Outline]:
        """The plans that use one of these at about the same time: any, or the published ones."""
        from_ms, until_ms = self._period_ms
        digests = set()
        for some in in_parts(subjects):
            wanted = {"subjects": some, "from_ms": from_ms, "until_ms": until_ms}
            for train, digest, start_ms, end_ms in self._connection.execute(_USING, wanted):
                is_wanted = train not in self._known and (
                    is_any or is_published(self._loaded, train)
                )
                if is_wanted and self._overlaps(start_ms * MILLISECOND, end_ms * MILLISECOND):
                    digests.add(digest)
        return map(read_outline, documents_by_digest(self._connection, sorted(digests)).values())

    def _overlaps(self, start: timedelta, end: timedelta) -> bool:
        """Whether a run is under way at the same time of day."""
        own_start, own_end = self._extent.start, self._extent.end
        return (end - own_start) % _DAY <= (end - start) + (own_end - own_start)

    def _is_ahead(self, other: Outline, merging: Mapping[str, Sequence[int]]) -> bool:
        return any(
            ((own_s - departure_s) * SECOND) % _DAY <= self._window
            for route, departure_s in zip(other.routes, other.departures_s, strict=True)
            for own_s in merging.get(route, ())
        )
