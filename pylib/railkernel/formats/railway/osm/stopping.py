"""Where the head of a train stops.

A stop node marks the middle of a platform as often as its end. So the head is put at the far end
of the platform, for each direction, and short of the signal and the points beyond.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railkernel.formats.railway.osm.layout import Arc, Layout
from railkernel.formats.railway.osm.platforms import Edge
from railkernel.formats.railway.osm.tags import label
from railkernel.model.geometry import SIGN, Location
from railkernel.model.signalling import Signal

_LONG_TRAIN_MM = 450_000
_BEFORE_SIGNAL_MM, _BEFORE_POINTS_MM, _BEFORE_END_MM = 5_000, 40_000, 1_000
_NEAR_EDGE_MM, _SIGNAL_ON_PLATFORM_MM = 30_000, 60_000


class Stop(NamedTuple):
    """A place of a track at which trains stop, with the track's name for passengers."""

    track: int
    offset_mm: int
    name: str | None


class StoppingPlaces:
    """Turns stops into a location for each direction."""

    def __init__(self, layout: Layout, edges: Iterable[Edge], signals: Iterable[Signal]) -> None:
        self._layout = layout
        self._edges: dict[int, list[tuple[int, int, Edge]]] = defaultdict(list)
        for edge in edges:
            for arc, *ends_mm in edge.parts:
                self._edges[arc.track].append((min(ends_mm), max(ends_mm), edge))
        self._signals_mm: dict[tuple[str, int], list[int]] = defaultdict(list)
        for signal in signals:
            if signal.kind == "main":
                self._signals_mm[signal.track, SIGN[signal.direction]].append(signal.offset_mm)

    def edge_at(self, stop: Stop) -> Edge | None:
        """The longest platform edge at a stop."""
        beside = (
            edge
            for low, high, edge in self._edges.get(stop.track, ())
            if low - _NEAR_EDGE_MM <= stop.offset_mm <= high + _NEAR_EDGE_MM
        )
        return next(beside, None)

    def locations(self, stop: Stop) -> Iterator[Location]:
        """Where the head stands in each direction."""
        chains, edge = self._layout.chains, self.edge_at(stop)
        name = stop.name or label(
            chains[stop.track].tags_at(stop.offset_mm).get("railway:track_ref")
        )
        if edge:
            heads = [self._at_platform_end(edge), self._at_platform_end(edge.reversed())]
        else:
            heads = [self._without_platform(Arc(stop.track, it), stop.offset_mm) for it in (1, -1)]
        for arc, offset_mm in heads:
            yield Location(
                track=chains[arc.track].id,
                offset_mm=offset_mm,
                direction="up" if arc.sign > 0 else "down",
                name=name,
            )

    def _at_platform_end(self, edge: Edge) -> tuple[Arc, int]:
        arc, from_mm, to_mm = edge.parts[-1]
        start_mm, end_mm = self._along(arc, from_mm), self._along(arc, to_mm)
        earliest_mm = max(start_mm, end_mm - _SIGNAL_ON_PLATFORM_MM)
        signals_mm = [it for it in self._signals_along(arc) if earliest_mm < it <= end_mm]
        head_mm = min(signals_mm, default=end_mm) - _BEFORE_END_MM
        return arc, self._along(arc, max(head_mm, (start_mm + end_mm) // 2 if head_mm <= 0 else 0))

    def _without_platform(self, arc: Arc, offset_mm: int) -> tuple[Arc, int]:
        """Far enough on for a long train to stand around the node, and clear of points behind."""
        node_mm, length_mm = self._along(arc, offset_mm), self._layout.chains[arc.track].length_mm
        clear_mm = _BEFORE_POINTS_MM if self._layout.onward.get(arc) else _BEFORE_SIGNAL_MM
        limits_mm = [it - _BEFORE_SIGNAL_MM for it in self._signals_along(arc) if it >= node_mm]
        furthest_mm = min(limits_mm, default=max(length_mm - clear_mm, min(node_mm, length_mm - 1)))
        wanted_mm = max(node_mm + _LONG_TRAIN_MM // 2, _LONG_TRAIN_MM + _BEFORE_POINTS_MM)
        return arc, self._along(arc, max(min(wanted_mm, furthest_mm), 1))

    def _signals_along(self, arc: Arc) -> list[int]:
        offsets_mm = self._signals_mm.get((self._layout.chains[arc.track].id, arc.sign), ())
        return [self._along(arc, it) for it in offsets_mm]

    def _along(self, arc: Arc, offset_mm: int) -> int:
        """An offset as the distance from the arc's start, and the other way round."""
        return offset_mm if arc.sign > 0 else self._layout.chains[arc.track].length_mm - offset_mm
