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


Place = tuple[str, str | None]
"""An operating point, and the name of a track if one is meant."""


class Leg(NamedTuple):
    """A part of a trip that track joins up, by the positions of its stops."""

    first: int
    last: int
    reversals: tuple[int, ...] = ()


class _Reached(NamedTuple):
    cost_mm: int = 0
    reversals: tuple[int, ...] = ()


class Courses:
    """Follows sequences of places over the track."""

    def __init__(self, network: Network) -> None:
        self._tracks = {track.id: track for track in network.tracks}
        self._points = {point.id: point for point in network.operating_points}
        topology = Topology(network.tracks, network.switches)
        ends = [topology.track_end(Point(it, 0, sign)) for it in self._tracks for sign in (1, -1)]
        self._arcs = {(it.track, it.direction): number for number, it in enumerate(ends)}
        """A number for each track in each direction."""
        self._lengths_mm = [self._tracks[it.track].length_mm for it in ends]
        self._onward = [[self._on_arc(it)[0] for it in topology.beyond(end)] for end in ends]
        self._stopping = cache(self._stopping_points)
        self._searched = cache(self._search)
        self._reach_mm = cache(self._furthest_mm)
        self.legs, self.distance_mm = cache(self._legs), cache(self._distance_mm)

    def _distance_mm(self, here: Place, there: Place) -> float:
        """The shortest way in any direction; infinite if there is none."""
        ways = (way for it in self._stopping(here) for way in self._ways(it, here, there))
        return min((distance_mm for _, distance_mm in ways), default=math.inf)

    def _legs(self, points: Sequence[Place]) -> list[Leg]:
        """The parts of a sequence of places that track joins up."""
        legs, first = [], 0
        reached = dict.fromkeys(self._stopping(points[0]), _Reached())
        for index, (here, there) in enumerate(pairwise(points)):
            onward: dict[Point, _Reached] = {}
            for start, so_far in _departures(reached, index, may_reverse=index > first):
                for end, distance_mm in self._ways(start, here, there):
                    longer = _Reached(so_far.cost_mm + distance_mm, so_far.reversals)
                    onward[end] = min(longer, onward.get(end, longer))
            if not onward:
                legs.append(Leg(first, index, min(reached.values()).reversals))
                first, onward = index + 1, dict.fromkeys(self._stopping(there), _Reached())
            reached = onward
        return [*legs, Leg(first, len(points) - 1, min(reached.values()).reversals)]

    def _ways(self, start: Point, here: Place, there: Place) -> list[tuple[Point, int]]:
        found, ends = self._searched(start, here[0], there[0]), self._stopping(there)
        return [(end, found[end]) for end in ends if end in found] if found else []

    def _stopping_points(self, place: Place) -> list[Point]:
        name, track = place
        return [
            Point(stop.track, stop.offset_mm, sign)
            for stop in self._points[name].locations
            for sign in (1, -1)
            if SIGN[stop.direction] in (0, sign)
            and track in (None, stop.name or self._tracks[stop.track].name or stop.track)
        ]

    def _on_arc(self, point: Point) -> tuple[int, int]:
        """The number of its arc, and its distance from the start of that."""
        arc = self._arcs[point.track, point.direction]
        return arc, point.offset_mm if point.direction > 0 else self._lengths_mm[
            arc
        ] - point.offset_mm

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
        for point in self._stopping((there, None)):
            arc, along_mm = self._on_arc(point)
            targets[arc].append((along_mm, point))
        found: dict[Point, int] = {}
        arc, along_mm = self._on_arc(start)
        queue, seen, reach_mm = [(-along_mm, arc)], set(), self._reach_mm(here, there)
        while queue and queue[0][0] <= reach_mm:
            entry_mm, arc = heapq.heappop(queue)
            if arc in seen:
                continue
            # A way round may come back to the part of the first arc that lies behind the start.
            if entry_mm >= 0:
                seen.add(arc)
            for along_mm, target in targets.get(arc, ()):
                if 0 < entry_mm + along_mm <= reach_mm:
                    found.setdefault(target, entry_mm + along_mm)
                    reach_mm = min(reach_mm, entry_mm + along_mm + REVERSAL_MM)
            for onward in self._onward[arc]:
                if onward not in seen:
                    heapq.heappush(queue, (entry_mm + self._lengths_mm[arc], onward))
        return found


def _departures(
    reached: dict[Point, _Reached], index: int, *, may_reverse: bool
) -> Iterator[tuple[Point, _Reached]]:
    yield from reached.items()
    for point, (cost_mm, reversals) in reached.items() if may_reverse else ():
        yield point.reversed(), _Reached(cost_mm + REVERSAL_MM, (*reversals, index))
