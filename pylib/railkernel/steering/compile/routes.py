"""Compiles routes: their stretches, points and equipment, and which follows which."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain

from railkernel.model import signalling
from railkernel.model.geometry import Point, end_of, start_of
from railkernel.model.network import Network
from railkernel.model.topology import Topology
from railkernel.reference.railway.values import with_facts, withheld
from railkernel.reference.steering.compiled import Points, Route
from railkernel.steering.compile.facts import EQUIPPED, Facts, contradiction
from railkernel.steering.compile.profiles import TopSpeeds
from railkernel.steering.compile.tracks import Tracks

WHOLE_NETWORK = signalling.ControlArea(id="network")
"""The control area of a network that names none."""

_Node = tuple[Point, str | None]


class Joins:
    """Where a network's routes start and end, and the `links` that say which may follow which."""

    def __init__(self, network: Network, topology: Topology) -> None:
        self.network, self.topology = network, topology
        self.index = {route.id: index for index, route in enumerate(network.routes)}
        self.areas = {area.id: area for area in network.control_areas}
        starts: dict[_Node, int] = {}
        ends: dict[_Node, int] = {}
        self.nodes = [
            (
                starts.setdefault((start_of(route.path[0]), route.entry), len(starts)),
                ends.setdefault((end_of(route.path[-1]), route.exit), len(ends)),
            )
            for route in network.routes
        ]
        self.links = _links(topology, ends, starts)


@dataclass(frozen=True)
class Routes:
    """The routes in their second form."""

    index: Mapping[str, int]
    routes: Sequence[Route]
    links: list[list[int]]


def route_compiler(joins: Joins, tracks: Tracks, facts: Facts) -> Callable[[int], Route]:
    """What compiles the route at a position."""
    top_speeds, stretches_of = TopSpeeds(tracks.tracks), cache(tracks.stretches)
    clearance_of = cache(partial(_clearance_mm, joins.topology))

    def compiled(number: int) -> Route:
        route = joins.network.routes[number]
        stretches = [stretches_of(it.track, it.from_mm, it.to_mm) for it in route.path]
        cause = blocked_by(route.id, (it.track for it in route.path), tracks.blocked, facts)
        area = joins.areas[route.control_area] if route.control_area else WHOLE_NETWORK
        made = Route(
            route.id,
            *joins.nodes[number],
            area.id,
            area.version,
            equipped=is_equipped(route, facts) is True and not cause,
            stretches=tuple(chain.from_iterable(stretches)),
            rear=(),
            points=tuple(_points(route, clearance_of)),
        )
        return made._replace(top_speeds=top_speeds.of(made))

    return compiled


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
    said = [typed.said for typed in facts.about("route", route.id)]
    row, clashes = with_facts(
        {EQUIPPED.name: None if route.equipped is None else int(route.equipped)}, said
    )
    for clash in clashes:
        facts.troubles.report("misfit", contradiction(clash, f"route {route.id}"))
    if clashes:
        return None
    if any(it.attributes for it in route.unread_fields):
        row = withheld(row, [EQUIPPED.name], said)
    if any(it.value == 0 for it in facts.restrictions("route", route.id)):
        return False
    value = (facts.defaults("route") | row).get(EQUIPPED.name)
    return None if value is None else value == 1


def blocked_by(
    route: str, tracks: Iterable[str], blocked: Mapping[str, str], facts: Facts
) -> str | None:
    """Why the inputs on a route over these tracks are in doubt, if they are."""
    for typed in facts.restrictions("route", route):
        if typed.value is None:
            cause = None if typed.fact.file else typed.fact.place
            return cause or "a restriction leaves open whether it may be set"
    for track in tracks if blocked else ():
        if cause := blocked.get(track):
            return f"track {track}: {cause}"
    return facts.troubles.blocked.get(("route", route))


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
