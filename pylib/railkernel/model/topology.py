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
        for switch in switches:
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
        return point._replace(offset_mm=self.length_mm[point.track] if point.direction > 0 else 0)

    def beyond(self, point: Point) -> list[Point]:
        """The starts of the tracks that follow, if the point is at the end of its own."""
        return self._beyond.get(point, [])

    def joins(self, before: Point, after: Point) -> bool:
        """Whether a train gets from one to the other without moving."""
        return before == after or after in self.beyond(before)
