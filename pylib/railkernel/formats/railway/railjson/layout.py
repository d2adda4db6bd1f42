"""Follows RailJSON's tracks through its switches: for routes, track circuits and signalling."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from railkernel.errors import InputError, input_error, require_known
from railkernel.formats.railway.circuits import track_circuits
from railkernel.formats.railway.railjson.fields import Infra, Port, Route, Switch
from railkernel.model.geometry import Point

SIGN = {"START_TO_STOP": 1, "STOP_TO_START": -1, "BOTH": 0}
DIRECTIONS = {1: "up", -1: "down", 0: None}

_STRAIGHT = [("A1", "B1"), ("A2", "B2")]
_BUILT_IN: dict[str, dict[str, list[tuple[str, str]]]] = {
    "link": {"STATIC": [("A", "B")]},
    "point_switch": {"A_B1": [("A", "B1")], "A_B2": [("A", "B2")]},
    "crossing": {"STATIC": _STRAIGHT},
    "single_slip_switch": {"STATIC": _STRAIGHT, "A1_B2": [("A1", "B2")]},
    "double_slip_switch": {f"{a}_{b}": [(a, b)] for a in ("A1", "A2") for b in ("B1", "B2")},
}


class SwitchPassage(NamedTuple):
    """A passage through a switch: the position that it needs, and where it comes out."""

    switch: str
    group: str
    onward: Point


class Layout:
    """The tracks of an infrastructure, joined by its switches. Faulty ones go to `left_out`."""

    def __init__(self, infra: Infra, left_out: list[str]) -> None:
        self.length_mm = {track.id: max(1, int(track.length)) for track in infra.track_sections}
        self.waypoints = {it.id: it for it in infra.waypoints}
        self.switches: list[dict[str, Any]] = []
        self._passages: dict[Point, list[SwitchPassage]] = defaultdict(list)
        self._types = _BUILT_IN | {
            kind.id: {
                name: [(pair.src, pair.dst) for pair in pairs]
                for name, pairs in kind.groups.items()
            }
            for kind in infra.extended_switch_types
        }
        for switch in infra.switches:
            try:
                self._add(switch)
            except InputError as error:
                left_out.append(f"switch {switch.id}: {error}")

    def clipped(self, track: str, begin_mm: float, end_mm: float) -> list[tuple[int, int]]:
        """The part of a range that lies on its track, if any does."""
        require_known("track", track, self.length_mm)
        if begin_mm > end_mm:
            raise input_error("bad-value", f"a range on {track} ends before it begins")
        end_mm = min(end_mm, self.length_mm[track])
        return [(int(begin_mm), int(end_mm))] if begin_mm < end_mm else []

    def entry_of(self, route: Route) -> Point | None:
        """Where a route begins, if the file has its entry point."""
        if (entry := self.waypoints.get(route.entry_point.id)) is None:
            return None
        return Point(entry.track, int(entry.position), SIGN[route.entry_point_direction])

    def require_on(self, track: str, offset_mm: int) -> None:
        """Refuse a position that is not on a known track."""
        require_known("track", track, self.length_mm)
        if offset_mm > self.length_mm[track]:
            message = f"{offset_mm} mm is off track {track} of {self.length_mm[track]} mm"
            raise input_error("off-track", message)

    def passages_from(self, point: Point) -> list[SwitchPassage]:
        """The passages at the end of the track that the point heads for."""
        return self._passages.get(self.track_end(point), [])

    def track_end(self, point: Point) -> Point:
        """The end of its track that the point heads for."""
        return point._replace(offset_mm=self.length_mm[point.track] if point.direction > 0 else 0)

    def _leaving(self, port: Port) -> Point:
        require_known("track", port.track, self.length_mm)
        return self.track_end(Point(port.track, 0, 1 if port.endpoint == "END" else -1))

    def _add(self, switch: Switch) -> None:
        require_known("switch type", switch.switch_type, self._types)
        connections, passages = [], []
        for group, pairs in self._types[switch.switch_type].items():
            for names in pairs:
                for name in names:
                    require_known("port", name, switch.ports)
                ports = [switch.ports[name] for name in names]
                a, b = map(self._leaving, ports)
                passages += [(a, group, b), (b, group, a)]
                ends = [{"track": port.track, "end": port.endpoint.lower()} for port in ports]
                connections.append({"a": ends[0], "b": ends[1], "position": group})
        for near, group, far in passages:
            self._passages[near].append(SwitchPassage(switch.id, group, far.reversed()))
        self.switches.append(
            {"id": switch.id, "kind": switch.switch_type, "connections": connections}
        )

    def path(self, route: Route) -> list[dict[str, Any]]:
        """The spans from a route's entry to its exit."""
        for end in (route.entry_point, route.exit_point):
            require_known("detector or buffer stop", end.id, self.waypoints)
        entry, exit = self.waypoints[route.entry_point.id], self.waypoints[route.exit_point.id]
        point = Point(entry.track, int(entry.position), SIGN[route.entry_point_direction])
        spans, seen = [], set[Point]()
        while point not in seen:
            ahead_mm = (exit.position - point.offset_mm) * point.direction
            arrives = point.track == exit.track and (ahead_mm > 0 or (ahead_mm == 0 and bool(seen)))
            to_mm = int(exit.position) if arrives else self.track_end(point).offset_mm
            if to_mm != point.offset_mm:
                spans.append({"track": point.track, "from_mm": point.offset_mm, "to_mm": to_mm})
            if arrives:
                return spans
            seen.add(point)
            point = self._onward(point, route)
        raise input_error("broken-path", f"it runs in a circle and never reaches {exit.id}")

    def _onward(self, point: Point, route: Route) -> Point:
        passages = self.passages_from(point)
        if not passages:
            raise input_error(
                "broken-path", f"track {point.track} ends before {route.exit_point.id}"
            )
        set_to = route.switches_directions
        open_passages = [it for it in passages if set_to.get(it.switch, it.group) == it.group]
        if len(open_passages) != 1:
            message = f"it does not set switch {passages[0].switch} for a way on from {point.track}"
            raise input_error("broken-path", message)
        return open_passages[0].onward

    def track_circuits(self, infra: Infra) -> Iterator[dict[str, Any]]:
        """The track circuits between the detectors."""
        detectors = ((it.track, int(it.position)) for it in infra.detectors)
        ends = (
            [self._leaving(it) for it in switch.ports.values() if it.track in self.length_mm]
            for switch in infra.switches
        )
        return track_circuits(self.length_mm, detectors, ends)
