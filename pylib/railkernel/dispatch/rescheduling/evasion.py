"""The trips that could escape a speed restriction, which no bound may then count on.

In the problem, a restriction that a trip is expected to meet binds it at all times. A real train
may come before its period, after it, or over other track.
"""

import math
from collections.abc import Iterable

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.trip import TripKey
from railkernel.dispatch.rescheduling.stage_graph import StageGraph, restricted_path
from railkernel.dispatch.scenario import MAX_DURATION_S


def evasion_gains_s(graphs: Iterable[StageGraph], context: BlockingContext) -> dict[TripKey, int]:
    """For each such trip, the most by which it could arrive sooner than expected."""
    gains_s = {}
    for graph in graphs if context.limits else ():
        trip = graph.trip
        binding = {it[:5] for it in restricted_path(trip, context).limits}
        limits = [it for it in context.limits if it[:5] in binding]
        begin_s, end_s = (it / 1000 for it in trip.window_ms)
        limits = [it for it in limits if begin_s < it.end_s and it.begin_s < end_s]
        changes_s = [time_s for it in limits for time_s in (it.begin_s, it.end_s)]
        if any(begin_s < it < end_s for it in changes_s) or any(
            _can_avoid(graph, it.track) for it in limits
        ):
            path = trip.expected.path
            slow, fast = (it.fastest().leaving_s[-1] for it in (path, path.with_limits(())))
            gains_s[trip.key] = math.ceil(round(slow - fast, 3))
        elif any(begin_s < it < end_s + MAX_DURATION_S for it in changes_s):
            gains_s[trip.key] = 0
    return gains_s


def _can_avoid(graph: StageGraph, track: str) -> bool:
    """Whether the trip has a detour that leads round some of a track."""
    path = graph.trip.expected.path
    number = path.railway.tracks.index.get(track)
    for detour in filter(None, (it.detour for it in graph.stages)):
        old, new = (
            {it[:3] for route in routes for it in route.stretches if it.track == number}
            for routes in (path.routes[detour.first : detour.until], detour.routes)
        )
        if old - new:
            return True
    return not graph.is_complete
