"""The track before a route's entry, from which a train that has reversed may take that route.

At a terminus no route need cover the platform track in the direction of departure: the train stands
on it, before the exit signal. This track is the lead-in of the routes from that signal.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable

from railkernel.model.geometry import SIGN, Point, start_of
from railkernel.model.network import Network
from railkernel.model.signalling import Route
from railkernel.model.topology import Topology
from railkernel.reference.steering.compiled import Stretch
from railkernel.steering.compile.tracks import Tracks

MAX_LEAD_IN_MM = 2_000_000


class LeadIns:
    """Finds lead-ins. One ends short of any points, main signal or entry of another route."""

    def __init__(self, network: Network, topology: Topology, tracks: Tracks) -> None:
        self._topology, self._tracks = topology, tracks
        self._signals = {
            signal.id: Point(signal.track, signal.offset_mm, SIGN[signal.direction])
            for signal in network.signals
            if signal.kind == "main"
        }
        self._barriers_mm: dict[tuple[str, int], set[int]] = defaultdict(set)
        for point in (*self._signals.values(), *(start_of(it.path[0]) for it in network.routes)):
            self._barriers_mm[point.track, point.direction].add(point.offset_mm)

    def of(self, route: Route) -> tuple[Stretch, ...]:
        """The lead-in of a route, in the direction of travel."""
        back = (self._signals.get(route.entry or "") or start_of(route.path[0])).reversed()
        found: list[Stretch] = []
        left_mm, seen = MAX_LEAD_IN_MM, set()
        while left_mm > 0 and back not in seen:
            seen.add(back)
            far = self._topology.track_end(back)
            to_end_mm = abs(far.offset_mm - back.offset_mm)
            # A head that stands exactly at another signal has yet to pass it.
            to_barriers_mm = [
                max(distance_mm - 1, 0)
                for offset_mm in self._barriers_mm.get((back.track, -back.direction), ())
                if (distance_mm := (offset_mm - back.offset_mm) * back.direction) >= 0
                and (distance_mm or found)
            ]
            if length_mm := min(to_end_mm, left_mm, *to_barriers_mm):
                from_mm = back.offset_mm + back.direction * length_mm
                found[:0] = self._tracks.stood_on(back.track, from_mm, back.offset_mm)
            onward = self._topology.beyond(far)
            if to_barriers_mm or len(onward) != 1 or (found and self._topology.is_at_points(far)):
                break
            back, left_mm = onward[0], left_mm - length_mm
        return tuple(found)


def tracks_near(places: Iterable[tuple[str, int]], reach_mm: int, topology: Topology) -> set[str]:
    """The tracks that come within reach of any of these places, given by track and offset."""
    queue = sorted((0, Point(*place, sign)) for place in set(places) for sign in (1, -1))
    seen: set[Point] = set()
    while queue:
        away_mm, point = heapq.heappop(queue)
        if point not in seen and away_mm <= reach_mm:
            seen.add(point)
            far = topology.track_end(point)
            for onward in topology.beyond(far):
                heapq.heappush(queue, (away_mm + abs(far.offset_mm - point.offset_mm), onward))
    return {point.track for point in seen}
