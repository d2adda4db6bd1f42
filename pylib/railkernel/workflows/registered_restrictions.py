"""A register's closures and speed restrictions, with the periods in which they hold."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

from railkernel.dispatch.conflicts.restrictions import ClosedTrack, Restrictions, closed_in
from railkernel.model.clock import FOREVER_MS
from railkernel.steering.compile.railway import CompiledRailway

if TYPE_CHECKING:
    from railkernel.workflows.timeline import Timeline

_T = TypeVar("_T")


def restrictions_in(timeline: "Timeline", begin_ms: int, end_ms: int) -> Restrictions:
    """The restrictions of a period. One that is in force at its end counts as never lifted."""
    closed: dict[ClosedTrack, list[tuple[int, int]]] = {}
    for since_ms, until_ms, vector in timeline.eras(begin_ms, end_ms):
        period_ms = since_ms, FOREVER_MS if until_ms >= end_ms else until_ms
        if isinstance(railway := timeline.railway(vector), CompiledRailway):
            _extend(closed, list(closed_in(railway)), period_ms)
    return Restrictions(
        tuple(
            closure._replace(begin_ms=max(a, closure.begin_ms), end_ms=min(b, closure.end_ms))
            for closure, periods_ms in closed.items()
            for a, b in periods_ms
            if a < closure.end_ms and closure.begin_ms < b
        )
    )


def _extend(
    periods: dict[_T, list[tuple[int, int]]], in_force: Sequence[_T], period: tuple[int, int]
) -> None:
    for restriction in in_force:
        own = periods.setdefault(restriction, [])
        since = own.pop()[0] if own and own[-1][1] >= period[0] else period[0]
        own.append((since, period[1]))
