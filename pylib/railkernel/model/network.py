"""A whole network, checked for consistency when it is made."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from railkernel.errors import (
    InputError,
    Problem,
    Problems,
    input_error,
    located,
    quote_value,
    require_known,
)
from railkernel.model.geometry import SIGN, Location, Point, Span, end_of, lies_on, start_of
from railkernel.model.record import Name, Record, content, digest, require_unique
from railkernel.model.signalling import (
    ControlArea,
    Detector,
    OperatingPoint,
    Route,
    Signal,
    StationPath,
    TrackCircuit,
)
from railkernel.model.topology import Topology
from railkernel.model.track import Switch, Track
from railkernel.model.train import RollingStock


class Network(Record):
    """Infrastructure: the tracks, and everything laid over them."""

    format: Literal["railkernel-network"] = "railkernel-network"
    """Marks a file as a network."""
    version: Literal[1] = 1
    """The version of the file format."""
    name: Name | None = None
    """A label for people."""
    tracks: tuple[Track, ...]
    """The pieces of line between switches."""
    switches: tuple[Switch, ...] = ()
    """The places at which track ends join."""
    signals: tuple[Signal, ...] = ()
    """The signals, each for one direction."""
    detectors: tuple[Detector, ...] = ()
    """Axle counters, buffer stops and other points at which a route may start or end."""
    track_circuits: tuple[TrackCircuit, ...] = ()
    """The sections that are reported free or occupied."""
    routes: tuple[Route, ...] = ()
    """The routes that the interlocking can set. Plans are made of them."""
    operating_points: tuple[OperatingPoint, ...] = ()
    """Stations, halts and junctions."""
    station_paths: tuple[StationPath, ...] = ()
    """The paths through operating points that timetables may name."""
    control_areas: tuple[ControlArea, ...] = ()
    """The areas of automatic route setting. If there are any, every route names one."""
    traction_units: tuple[RollingStock, ...] = ()
    """Master data that rolling stock can refer to."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _check_ids(self)
        if found := [problem for _, problems in flaws(self) for problem in problems]:
            raise InputError(*dict.fromkeys(found))
        return self

    def __repr__(self) -> str:
        name = f" {quote_value(self.name)}" if self.name else ""
        return (
            f"<Network{name}: {len(self.tracks)} tracks, {len(self.switches)} switches, "
            f"{len(self.signals)} signals, {len(self.routes)} routes, "
            f"{len(self.operating_points)} operating points>"
        )

    def __str__(self) -> str:
        return repr(self)


LISTS = tuple(Network.model_fields)[3:]
"""The fields that hold a network's objects."""

Flaws = list[tuple[Record, tuple[Problem, ...]]]


def flaws(network: Network) -> Flaws:
    """Each object that does not fit the others. Paths are checked once all places exist."""
    return _misplaced(network) or _broken(network)


def network_digest(network: Network) -> str:
    """The digest of a network. Its name, its coordinates and the order of objects do not count."""
    lists = ((name, getattr(network, name)) for name in LISTS)
    return digest(*((name, sorted(map(_content, objects))) for name, objects in lists if objects))


def _content(item: Record) -> str:
    is_drawn = isinstance(item, Track) and item.coordinates
    return content(item.model_copy(update={"coordinates": ()}) if is_drawn else item)


@contextmanager
def _blaming(found: Flaws, culprit: Record) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        kind = re.sub(r"\B([A-Z])", r" \1", type(culprit).__name__).lower()
        found.append((culprit, located(error, place=f"{kind} {vars(culprit)['id']}").problems))


def _check_ids(network: Network) -> None:
    problems = Problems()
    for kind, ids in {
        "track": [track.id for track in network.tracks],
        "switch": [switch.id for switch in network.switches],
        "signal or detector": [it.id for it in _marks(network)],
        "track circuit": [circuit.id for circuit in network.track_circuits],
        "route": [route.id for route in network.routes],
        "operating point": [point.id for point in network.operating_points],
        "station path": [f"{it.id} of {it.operating_point}" for it in network.station_paths],
        "control area": [area.id for area in network.control_areas],
        "traction unit": [unit.id for unit in network.traction_units],
    }.items():
        with problems.at():
            require_unique(kind, ids)
    problems.raise_any()


def _marks(network: Network) -> tuple[Signal | Detector, ...]:
    return (*network.signals, *network.detectors)


def _misplaced(network: Network) -> Flaws:
    length_mm = {track.id: track.length_mm for track in network.tracks}
    found: Flaws = []

    def check(owner: Record, track: str, offset_mm: int) -> None:
        if offset_mm > length_mm.get(track, -1):
            with _blaming(found, owner):
                require_known("track", track, length_mm)
                message = f"{offset_mm} mm is off track {track} of {length_mm[track]} mm"
                raise input_error("off-track", message)

    def check_spans(owner: Record, spans: tuple[Span, ...]) -> None:
        for span in spans:
            check(owner, span.track, max(span.from_mm, span.to_mm))

    for track in network.tracks:
        for extent in (*track.ranges, *track.speed_limits, *track.gradients, *track.curves):
            check(track, track.id, extent.to_mm)
        for unread in track.unread_fields:
            check(track, track.id, unread.to_mm or unread.from_mm + 1)
    for switch in network.switches:
        for connection in switch.connections:
            check(switch, connection.a.track, 0)
            check(switch, connection.b.track, 0)
        for clearance in switch.clearance_points:
            check(switch, clearance.track, 0)
    for mark in _marks(network):
        check(mark, mark.track, mark.offset_mm)
    for point in network.operating_points:
        for location in point.locations:
            check(point, location.track, location.offset_mm)
    for circuit in network.track_circuits:
        check_spans(circuit, circuit.spans)
    for route in network.routes:
        check_spans(route, route.path + route.overlap + route.flank_areas)
    for path in network.station_paths:
        check_spans(path, path.path)
    return found


def _broken(network: Network) -> Flaws:
    topology = Topology(network.tracks, network.switches)
    marks = {mark.id: mark for mark in _marks(network)}
    areas = {area.id: area for area in network.control_areas}
    points = {point.id: point for point in network.operating_points}
    found: Flaws = []
    joined: set[tuple[int, int]] = set()
    for route in network.routes:
        with _blaming(found, route):
            ends = ((route.entry, start_of(route.path[0])), (route.exit, end_of(route.path[-1])))
            for name, point in ends:
                if name is not None:
                    require_known("signal or detector", name, marks)
                    _check_mark(topology, marks[name], point)
            _check_joined(topology, route.path + route.overlap, joined)
            last = marks.get(route.exit or "")
            if isinstance(last, Signal) and last.overlap and not route.overlap:
                raise input_error("missing-field", f"it has no overlap, though {last.id} has one")
            if route.control_area is not None:
                require_known("control area", route.control_area, areas)
            elif areas:
                raise input_error("missing-field", "it names no control_area")
    for path in network.station_paths:
        with _blaming(found, path):
            require_known("operating point", path.operating_point, points)
            _check_joined(topology, path.path, joined)
            _check_stop(path.stop, path.path)
            _check_stop(path.freight_stop, path.path)
            for name in path.signals or ():
                require_known("signal", name, marks)
    return found


def _check_joined(
    topology: Topology, spans: tuple[Span, ...], joined: set[tuple[int, int]]
) -> None:
    """Routes often share their spans, so `joined` keeps the identities of those that do join."""
    for before, after in pairwise(spans):
        if (pair := (id(before), id(after))) in joined:
            continue
        if not topology.joins(end_of(before), start_of(after)):
            raise input_error(
                "broken-path",
                f"no train can run from {before.track} at {before.to_mm} mm "
                f"on to {after.track} at {after.from_mm} mm",
            )
        joined.add(pair)


def _check_mark(topology: Topology, mark: Signal | Detector, point: Point) -> None:
    signs = [SIGN[mark.direction]] if isinstance(mark, Signal) else [1, -1]
    views = [Point(mark.track, mark.offset_mm, sign) for sign in signs]
    if not any(topology.joins(view, point) or topology.joins(point, view) for view in views):
        faces_away = views[0].reversed() == point
        cause = "faces the other way" if faces_away else "does not stand at that end of the path"
        raise input_error("broken-path", f"{mark.id} {cause}")


def _check_stop(stop: Location | None, spans: tuple[Span, ...]) -> None:
    if stop is not None and not any(lies_on(stop, span) for span in spans):
        raise input_error("broken-path", "its stop does not lie on it")
