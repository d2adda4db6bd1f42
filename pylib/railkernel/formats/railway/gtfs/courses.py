"""Where a trip leaves the network's track, and where it must reverse. A feed says neither."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from railkernel.model.geometry import SIGN, Point
from railkernel.model.globe import coordinate_at, distance_m
from railkernel.model.network import Network
from railkernel.model.topology import Topology

REVERSAL_MM = 5_000_000
"""A train reverses only if that saves more than this."""
DETOUR_FACTOR, DETOUR_MM = 3, 15_000_000


class Leg(NamedTuple):
    """A part of a trip that track joins up, by the positions of its stops."""

    first: int
    last: int
    reversals: tuple[int, ...] = ()


class _Reached(NamedTuple):
    cost_mm: int = 0
    reversals: tuple[int, ...] = ()


class Courses:
    """Follows sequences of operating points over the track."""

    def __init__(self, network: Network) -> None:
        self._topology = Topology(network.tracks, network.switches)
        self._tracks = {track.id: track for track in network.tracks}
        self._points = {point.id: point for point in network.operating_points}
        self._stopping = cache(self._stopping_points)
        self._distances_mm = cache(self._search)
        self._reach_mm = cache(self._furthest_mm)
        self.legs = cache(self._legs)

    def _legs(self, points: Sequence[str]) -> list[Leg]:
        """The parts of a sequence of operating points that track joins up."""
        legs, first = [], 0
        reached = dict.fromkeys(self._stopping(points[0]), _Reached())
        for index, (here, there) in enumerate(pairwise(points)):
            onward: dict[Point, _Reached] = {}
            for start, so_far in _departures(reached, index, may_reverse=index > first):
                for end, distance_mm in self._distances_mm(start, here, there).items():
                    longer = so_far._replace(cost_mm=so_far.cost_mm + distance_mm)
                    onward[end] = min(longer, onward.get(end, longer))
            if not onward:
                legs.append(Leg(first, index, min(reached.values()).reversals))
                first, onward = index + 1, dict.fromkeys(self._stopping(there), _Reached())
            reached = onward
        return [*legs, Leg(first, len(points) - 1, min(reached.values()).reversals)]

    def _stopping_points(self, name: str) -> list[Point]:
        return [
            Point(location.track, location.offset_mm, sign)
            for location in self._points[name].locations
            for sign in (1, -1)
            if SIGN[location.direction] in (0, sign)
        ]

    def _furthest_mm(self, here: str, there: str) -> float:
        """A longer way is not the train's: its own lies outside the network."""
        ends = (self._points[name].locations[0] for name in (here, there))
        start, end = (coordinate_at(self._tracks[it.track], it.offset_mm) for it in ends)
        if start is None or end is None:
            return math.inf
        return DETOUR_FACTOR * 1000 * distance_m(start, end) + DETOUR_MM

    def _search(self, start: Point, here: str, there: str) -> dict[Point, int]:
        """The distance to the nearest stopping points of the next operating point."""
        targets = defaultdict(list)
        for point in self._stopping(there):
            targets[point.track, point.direction].append(point)
        found: dict[Point, int] = {}
        queue, seen, reach_mm = [(0, start)], set(), self._reach_mm(here, there)
        while queue and queue[0][0] <= reach_mm:
            distance_mm, point = heapq.heappop(queue)
            if point in seen:
                continue
            seen.add(point)
            for target in targets.get((point.track, point.direction), ()):
                ahead_mm = (target.offset_mm - point.offset_mm) * point.direction
                if ahead_mm >= 0 and 0 < distance_mm + ahead_mm <= reach_mm:
                    found.setdefault(target, distance_mm + ahead_mm)
                    reach_mm = min(reach_mm, distance_mm + ahead_mm + REVERSAL_MM)
            end = self._topology.track_end(point)
            for onward in self._topology.beyond(end):
                heapq.heappush(queue, (distance_mm + abs(end.offset_mm - point.offset_mm), onward))
        return found


def _departures(
    reached: dict[Point, _Reached], index: int, *, may_reverse: bool
) -> Iterator[tuple[Point, _Reached]]:
    yield from reached.items()
    for point, (cost_mm, reversals) in reached.items() if may_reverse else ():
        yield point.reversed(), _Reached(cost_mm + REVERSAL_MM, (*reversals, index))
