"""Where a train can go from the end of a track."""

from collections import defaultdict
from collections.abc import Iterable

from railkernel.model.geometry import Point, TrackEnd
from railkernel.model.track import Switch, Track


class Topology:
    """Which track ends the switches join."""

    def __init__(self, tracks: Iterable[Track], switches: Iterable[Switch]) -> None:
        self.length_mm = {track.id: track.length_mm for track in tracks}
        self._beyond: dict[Point, list[Point]] = defaultdict(list)
        self._forks: set[Point] = set()
        self.clearance_mm: dict[Point, int] = {}
        for switch in switches:
            for mark in switch.clearance_points:
                if mark.track in self.length_mm:
                    end = self.leaving(mark)
                    self.clearance_mm[end] = max(mark.distance_mm, self.clearance_mm.get(end, 0))
            ways = {frozenset(map(self.leaving, (it.a, it.b))) for it in switch.connections}
            if len(ways) > 1 or switch.clearance_points:
                self._forks.update(*ways)
            for connection in switch.connections:
                for near, far in ((connection.a, connection.b), (connection.b, connection.a)):
                    leaving, entering = self.leaving(near), self.leaving(far).reversed()
                    if entering not in self._beyond[leaving]:
                        self._beyond[leaving].append(entering)

    def leaving(self, end: TrackEnd) -> Point:
        """The point at which a train runs off this end."""
        if end.end == "begin":
            return Point(end.track, 0, -1)
        return Point(end.track, self.length_mm[end.track], 1)

    def track_end(self, point: Point) -> Point:
        """Where a train at this point runs off its track."""
        track, _, direction = point
        return Point(track, self.length_mm[track] if direction > 0 else 0, direction)

    def beyond(self, point: Point) -> list[Point]:
        """The starts of the tracks that follow, if the point is at the end of its own."""
        return self._beyond.get(point, [])

    def is_at_points(self, point: Point) -> bool:
        """Whether a train runs off its track here onto points or a crossing, not a plain joint."""
        onward = self.beyond(point)
        return (
            point in self._forks
            or len(onward) > 1
            or any(len(self.beyond(it.reversed())) > 1 for it in onward)
        )

    def joins(self, before: Point, after: Point) -> bool:
        """Whether a train gets from one to the other without moving."""
        return before == after or after in self.beyond(before)
