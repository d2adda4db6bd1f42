"""The trips that could escape a speed restriction, which no bound may then count on.

In the problem, a restriction that a trip is expected to meet binds it at all times. A real train
may come before its period, after it, or over other track.
"""

import math
from collections.abc import Iterable

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.trip import TripKey
from railkernel.dispatch.rescheduling.profile import profile_of
from railkernel.dispatch.rescheduling.trip_options import TripOptions
from railkernel.dispatch.scenario import MAX_DURATION_S


def evasion_gains_s(trips: Iterable[TripOptions], context: BlockingContext) -> dict[TripKey, int]:
    """For each such trip, the most by which it could arrive sooner than expected."""
    gains_s = {}
    for options in trips if context.limits else ():
        trip = options.trip
        binding = {it[:5] for it in options.restricted.limits}
        limits = [it for it in context.limits if it[:5] in binding]
        begin_s, end_s = (it / 1000 for it in trip.window_ms)
        limits = [it for it in limits if begin_s < it.end_s and it.begin_s < end_s]
        changes_s = [time_s for it in limits for time_s in (it.begin_s, it.end_s)]
        if any(begin_s < it < end_s for it in changes_s) or any(
            _can_avoid(options, it.track) for it in limits
        ):
            path = trip.expected.path
            slow, fast = (profile_of(it).running_s() for it in (path, path.with_limits(())))
            gains_s[trip.key] = math.ceil(round(slow - fast, 3))
        elif any(begin_s < it < end_s + MAX_DURATION_S for it in changes_s):
            gains_s[trip.key] = 0
    return gains_s


def _can_avoid(options: TripOptions, track: str) -> bool:
    """Whether the trip has a detour that leads round some of a track."""
    path = options.trip.expected.path
    number = path.railway.tracks.index.get(track)
    for detour, *_ in options.offers:
        old, new = (
            {it[:3] for route in routes for it in route.stretches if it.track == number}
            for routes in (path.routes[detour.first : detour.until], detour.routes)
        )
        if old - new:
            return True
    return not options.is_complete
