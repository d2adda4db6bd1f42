"""The track behind a route's entry, on which a train may stand at its origin or after reversing.

At a terminus no route need cover the platform track in the direction of departure: the train stands
on it, before the exit signal. This track is the lead-in of the routes from that signal.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from railkernel.model import signalling
from railkernel.model.geometry import SIGN, Point, TrackEnd, start_of
from railkernel.model.network import Network
from railkernel.model.topology import Topology
from railkernel.reference.steering.compiled import BLANK_TRACK, Points, Rear, Route, Run, Stretch
from railkernel.reference.steering.journey import length_mm
from railkernel.steering.compile.tracks import Tracks

MAX_LEAD_IN_MM = 2_000_000


class Barriers:
    """The main signals of a network, and all places at which a lead-in must end."""

    def __init__(self, network: Network) -> None:
        self.signals = {
            signal.id: Point(signal.track, signal.offset_mm, SIGN[signal.direction])
            for signal in network.signals
            if signal.kind == "main"
        }
        self.offsets_mm: dict[tuple[str, int], set[int]] = defaultdict(set)
        for point in (*self.signals.values(), *(start_of(it.path[0]) for it in network.routes)):
            self.offsets_mm[point.track, point.direction].add(point.offset_mm)


class Behind:
    """Finds the track behind entries.

    At `open_ends`, track goes on that the network lacks. `of_stops` names the attributes that
    count at passenger stops only.
    """

    def __init__(
        self,
        network: Network,
        topology: Topology,
        barriers: Barriers,
        tracks: Tracks,
        open_ends: Iterable[TrackEnd],
        of_stops: Collection[str],
    ) -> None:
        self._network, self._topology, self._tracks = network, topology, tracks
        self._open_ends = {topology.leaving(it) for it in open_ends if it.track in tracks.index}
        self._of_stops = of_stops
        self._signals, self._barriers_mm = barriers.signals, barriers.offsets_mm

    def completing(self, runs: Sequence[Run]) -> Callable[[Route, signalling.Route], Route]:
        """What gives a route its rear, if one of these runs may start by it.

        Each by which one may leave a reversal gets a lead-in too.
        """
        longest_mm = max((it.length_mm or 1 for run in runs for it in run.phases), default=1)
        origins = {place.track for run in runs for place in run.checkpoints[0].places}
        reversals = (it.places for run in runs for it in run.checkpoints if it.reversal)
        tracks = self._network.tracks
        places = [(tracks[it.track].id, it.offset_mm) for some in reversals for it in some]
        near = _tracks_near(places, longest_mm + MAX_LEAD_IN_MM, self._topology)

        def completed(route: Route, given: signalling.Route) -> Route:
            is_near = any(span.track in near for span in given.path)
            if not is_near and not any(it.track in origins for it in route.stretches):
                return route
            entry, lead_in = start_of(given.path[0]), self._lead_in(given) if is_near else ()
            rear = self._rear(entry, longest_mm + sum(map(length_mm, lead_in)))
            points = (*self._points(entry), *route.points)
            return route._replace(rear=tuple(rear), points=points, lead_in=lead_in)

        return completed

    def _lead_in(self, route: signalling.Route) -> tuple[Stretch, ...]:
        """The plain track up to an entry. It ends short of any points, main signal or entry."""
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
            if taken_mm := min(to_end_mm, left_mm, *to_barriers_mm):
                from_mm = back.offset_mm + back.direction * taken_mm
                found[:0] = self._tracks.stood_on(back.track, from_mm, back.offset_mm)
            onward = self._topology.beyond(far)
            if to_barriers_mm or len(onward) != 1 or (found and self._topology.is_at_points(far)):
                break
            back, left_mm = onward[0], left_mm - taken_mm
        return tuple(found)

    def _points(self, entry: Point) -> list[Points]:
        """The nearest points behind an entry, if there are any."""
        point, position_mm, seen = entry.reversed(), 0, set()
        while point not in seen:
            seen.add(point)
            far = self._topology.track_end(point)
            position_mm -= abs(far.offset_mm - point.offset_mm)
            if self._topology.is_at_points(far):
                return [Points(position_mm, position_mm + self._topology.clearance_mm.get(far, 0))]
            point = next(iter(self._topology.beyond(far)), point)
        return []

    def _outside(self, end: Point, outside_mm: int) -> Stretch:
        """Track beyond the network's end: like the last inside it, but with no known platform.

        Beyond an open end, nothing is known of it.
        """
        inside_mm = end.offset_mm - end.direction
        (last,) = self._tracks.stood_on(end.track, end.offset_mm, inside_mm)
        far_mm = end.offset_mm + end.direction * outside_mm
        row = (
            BLANK_TRACK
            if end in self._open_ends
            else self._tracks.without(last.row, self._of_stops)
        )
        return Stretch(last.track, far_mm, end.offset_mm, row)

    def _rear(self, entry: Point, longest_mm: int) -> Iterator[Rear]:
        """The stretches behind an entry, as far back as the longest train reaches.

        Nothing says by which way the train came, so every way counts.
        """
        queue, seen = [(0, entry.reversed())], set()
        while queue:
            behind_mm, point = heapq.heappop(queue)
            if behind_mm >= longest_mm or point in seen:
                continue
            seen.add(point)
            far = self._topology.track_end(point)
            stretches: list[Stretch] = []
            if far != point:
                stretches = self._tracks.stood_on(point.track, far.offset_mm, point.offset_mm)
            for stretch in reversed(stretches):
                if behind_mm < longest_mm:
                    yield Rear(stretch, behind_mm)
                behind_mm += length_mm(stretch)
            leads_out = far in self._open_ends or not self._topology.beyond(far)
            if behind_mm < longest_mm and leads_out:
                yield Rear(self._outside(far, longest_mm - behind_mm), behind_mm)
            for onward in self._topology.beyond(far):
                heapq.heappush(queue, (behind_mm, onward))


def _tracks_near(places: Iterable[tuple[str, int]], reach_mm: int, topology: Topology) -> set[str]:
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
