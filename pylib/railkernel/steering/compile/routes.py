"""Compiles routes: their stretches, which follows which, and the track behind an origin."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, partial
from itertools import chain

from railkernel.errors import Problems
from railkernel.model import signalling
from railkernel.model.geometry import Point, TrackEnd, end_of, start_of
from railkernel.model.network import Network
from railkernel.model.topology import Topology
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.steering.compiled import BLANK_TRACK, Place, Points, Rear, Route, Stretch
from railkernel.reference.steering.journey import length_mm
from railkernel.steering.compile.facts import EQUIPPED, Facts, apply_facts
from railkernel.steering.compile.lead_ins import MAX_LEAD_IN_MM, LeadIns, tracks_near
from railkernel.steering.compile.profiles import TopSpeeds
from railkernel.steering.compile.tracks import Tracks
from railkernel.steering.compile.unread import withhold

WHOLE_NETWORK = signalling.ControlArea(id="network")
"""The control area of a network that names none."""

_Node = tuple[Point, str | None]


class Routes:
    """The compiled routes, their equipment, and the `links` that say which may follow which.

    `blocked` says, by id, why a route is not set automatically whatever its equipment. At
    `open_ends`, track goes on that the network lacks.
    """

    def __init__(
        self,
        network: Network,
        topology: Topology,
        tracks: Tracks,
        facts: Facts,
        open_ends: Iterable[TrackEnd] = (),
    ) -> None:
        self._open_ends = set(map(topology.leaving, open_ends))
        self._topology, self._tracks, self._given = topology, tracks, network.routes
        self._network = network
        self.index = {route.id: index for index, route in enumerate(network.routes)}
        self._near_reversals: set[int] = set()
        self.equipped: list[bool | None] = []
        self.blocked: dict[str, str] = {}
        self.routes: list[Route] = []
        areas = {area.id: area for area in network.control_areas}
        starts: dict[_Node, int] = {}
        ends: dict[_Node, int] = {}
        problems, top_speeds = Problems(), TopSpeeds(tracks.tracks)
        stretches_of, clearance_of = (
            cache(tracks.stretches),
            cache(partial(_clearance_mm, topology)),
        )
        for route in network.routes:
            with problems.at():
                self.equipped.append(is_equipped(route, facts))
                if cause := _blocked(route, tracks, facts):
                    self.blocked[route.id] = cause
                area = areas[route.control_area] if route.control_area else WHOLE_NETWORK
                stretches = [stretches_of(it.track, it.from_mm, it.to_mm) for it in route.path]
                compiled = Route(
                    route.id,
                    starts.setdefault((start_of(route.path[0]), route.entry), len(starts)),
                    ends.setdefault((end_of(route.path[-1]), route.exit), len(ends)),
                    area.id,
                    area.version,
                    equipped=self.equipped[-1] is True and not cause,
                    stretches=tuple(chain.from_iterable(stretches)),
                    rear=(),
                    points=tuple(_points(route, clearance_of)),
                )
                self.routes.append(compiled._replace(top_speeds=top_speeds.of(compiled)))
        problems.raise_any()
        self.links = _links(topology, ends, starts)

    def add_lead_ins(self, reversals: Iterable[Place], longest_mm: int) -> None:
        """Gives each route by which a train may leave a reversal the track before its entry."""
        places = [(self._network.tracks[it.track].id, it.offset_mm) for it in reversals]
        if not places:
            return
        near = tracks_near(places, longest_mm + MAX_LEAD_IN_MM, self._topology)
        lead_ins = LeadIns(self._network, self._topology, self._tracks)
        for index, given in enumerate(self._given):
            if any(span.track in near for span in given.path):
                self.routes[index] = self.routes[index]._replace(lead_in=lead_ins.of(given))
                self._near_reversals.add(index)

    def add_rears(
        self, origins: Iterable[Place], longest_mm: int, of_stops: Collection[str]
    ) -> None:
        """Gives each route on which a train may start the track on which its tail may stand.

        `of_stops` names the attributes that count at passenger stops only.
        """
        tracks = {place.track for place in origins}
        for index, (route, given) in enumerate(zip(self.routes, self._given, strict=True)):
            if index in self._near_reversals or any(it.track in tracks for it in route.stretches):
                reach_mm = longest_mm + sum(map(length_mm, route.lead_in))
                entry = start_of(given.path[0])
                self.routes[index] = route._replace(
                    rear=tuple(self._behind(entry, reach_mm, of_stops)),
                    points=(*self._points_behind(entry), *route.points),
                )

    def _points_behind(self, entry: Point) -> list[Points]:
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

    def _outside(self, end: Point, length_mm: int, of_stops: Collection[str]) -> Stretch:
        """Track beyond the network's end: like the last inside it, but with no known platform.

        Beyond an open end, nothing is known of it.
        """
        inside_mm = end.offset_mm - end.direction
        (last,) = self._tracks.stood_on(end.track, end.offset_mm, inside_mm)
        far_mm = end.offset_mm + end.direction * length_mm
        row = BLANK_TRACK if end in self._open_ends else self._tracks.without(last.row, of_stops)
        return Stretch(last.track, far_mm, end.offset_mm, row)

    def _behind(self, entry: Point, longest_mm: int, of_stops: Collection[str]) -> Iterator[Rear]:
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
                yield Rear(self._outside(far, longest_mm - behind_mm, of_stops), behind_mm)
            for onward in self._topology.beyond(far):
                heapq.heappush(queue, (behind_mm, onward))


def _points(
    route: signalling.Route, clearance_of: Callable[[str, int, int], int | None]
) -> Iterator[Points]:
    """The points from which a route leads on, those at its very entry too."""
    along_mm = 0
    for span in route.path:
        if (clearance_mm := clearance_of(span.track, span.from_mm, span.to_mm)) is not None:
            yield Points(along_mm, along_mm + clearance_mm)
        along_mm += abs(span.to_mm - span.from_mm)


def _clearance_mm(topology: Topology, track: str, from_mm: int, to_mm: int) -> int | None:
    """How far into a span the points at its start reach; `None` if there are none."""
    end = Point(track, from_mm, -1 if to_mm > from_mm else 1)
    return topology.clearance_mm.get(end, 0) if topology.is_at_points(end) else None


def is_equipped(route: signalling.Route, facts: Facts) -> bool | None:
    """Whether automatic route setting can set a route; `None` if that is unknown."""
    row: dict[str, Typed] = {EQUIPPED.name: None if route.equipped is None else int(route.equipped)}
    if apply_facts(row, facts.about("route", route.id), f"route {route.id}", facts.troubles):
        return None
    if any(it.attributes for it in route.unread_fields):
        withhold(row, frozenset([EQUIPPED.name]), facts.about("route", route.id))
    facts.fill_in("route", row)
    if any(it.value == 0 for it in facts.restrictions("route", route.id)):
        return False
    value = row.get(EQUIPPED.name)
    return None if value is None else value == 1


def _blocked(route: signalling.Route, tracks: Tracks, facts: Facts) -> str | None:
    """Why the inputs on this route are in doubt, if they are."""
    for typed in facts.restrictions("route", route.id):
        if typed.value is None:
            cause = None if typed.fact.file else typed.fact.place
            return cause or "a restriction leaves open whether it may be set"
    for span in route.path if tracks.blocked else ():
        if cause := tracks.blocked.get(span.track):
            return f"track {span.track}: {cause}"
    return facts.troubles.blocked.get(("route", route.id))


def _links(topology: Topology, ends: dict[_Node, int], starts: dict[_Node, int]) -> list[list[int]]:
    """Routes join where one ends and the other starts, at the same signal if both name one."""
    at: dict[Point, list[tuple[str | None, int]]] = defaultdict(list)
    for (point, entry), start in starts.items():
        at[point].append((entry, start))
    return [
        [
            start
            for onward in (point, *topology.beyond(point))
            for entry, start in at.get(onward, ())
            if entry is None or exit is None or entry == exit
        ]
        for point, exit in ends
    ]
