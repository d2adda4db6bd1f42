"""A register's closures and speed restrictions, with the periods in which they hold."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

from railkernel.dispatch.conflicts.restrictions import ClosedTrack, Restrictions, closed_in
from railkernel.errors import InputError
from railkernel.model.clock import FOREVER_MS
from railkernel.model.facts import Fact
from railkernel.steering.compile.facts import typed_fact
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.routing.running_time import TemporaryLimit

if TYPE_CHECKING:
    from railkernel.workflows.timeline import Timeline

_T = TypeVar("_T")


def restrictions_in(timeline: "Timeline", begin_ms: int, end_ms: int) -> Restrictions:
    """The restrictions of a period. One that is in force at its end counts as never lifted."""
    closed: dict[ClosedTrack, list[tuple[int, int]]] = {}
    slowed: dict[TemporaryLimit, list[tuple[int, int]]] = {}
    for since_ms, until_ms, vector in timeline.eras(begin_ms, end_ms):
        period_ms = since_ms, FOREVER_MS if until_ms >= end_ms else until_ms
        if isinstance(railway := timeline.railway(vector), CompiledRailway):
            _extend(closed, list(closed_in(railway)), period_ms)
            lasting = set(_limits(without_registered_limits(railway, timeline)))
            _extend(slowed, [it for it in _limits(railway) if it not in lasting], period_ms)
    return Restrictions(
        tuple(
            closure._replace(begin_ms=max(a, closure.begin_ms), end_ms=min(b, closure.end_ms))
            for closure, periods_ms in closed.items()
            for a, b in periods_ms
            if a < closure.end_ms and closure.begin_ms < b
        ),
        tuple(
            limit._replace(begin_s=a / 1000, end_s=b / 1000)
            for limit, periods_ms in slowed.items()
            for a, b in periods_ms
        ),
    )


def without_registered_limits(railway: CompiledRailway, timeline: "Timeline") -> CompiledRailway:
    """One of a timeline's railways, without the speed restrictions that hold for a period only."""
    sources, vocabulary = timeline.sources, railway.catalogue.vocabulary
    given = set(sources.facts)

    def is_temporary(fact: Fact) -> bool:
        if fact in given or fact.first_day or fact.last_day:
            return False
        try:
            typed = typed_fact(fact, vocabulary)
        except InputError:
            return False
        return typed.is_speed and typed.value is not None

    if len(facts := [it for it in railway.facts if not is_temporary(it)]) == len(railway.facts):
        return railway
    inputs = railway.network, railway.timetable
    return CompiledRailway(
        *inputs,
        rules=railway.rules,
        facts=facts,
        contain=True,
        margin=sources.margin,
        open_ends=railway.open_ends,
    )


def _limits(railway: CompiledRailway) -> list[TemporaryLimit]:
    """The speed limits that facts add to the network's own."""
    return [
        TemporaryLimit(track.id, limit.from_mm, limit.to_mm, limit.speed_kmh, limit.direction)
        for track, own in zip(railway.tracks.tracks, railway.network.tracks, strict=True)
        for limit in track.speed_limits[len(own.speed_limits) :]
    ]


def _extend(
    periods: dict[_T, list[tuple[int, int]]], in_force: Sequence[_T], period: tuple[int, int]
) -> None:
    for restriction in dict.fromkeys(in_force):
        own = periods.setdefault(restriction, [])
        since = own.pop()[0] if own and own[-1][1] >= period[0] else period[0]
        own.append((since, period[1]))
