"""Which track each platform lies along, and over what length."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railkernel.formats.railway.osm.extract import Extract, Feature, Tags
from railkernel.formats.railway.osm.layout import Arc, Layout
from railkernel.formats.railway.osm.nearby import Foot, TrackGrid, between
from railkernel.model.globe import displacement_m
from railkernel.model.track import Coordinate

_EDGE_WITHIN_M, _CENTRE_LINE_WITHIN_M = 3.2, 8.0
_STEP_M, _GAP_MM, _SHORTEST_MM, _LONGEST_SIDE_M = 8, 25_000, 15_000, 2000
_PARALLEL = math.cos(math.radians(20))


class Beside(NamedTuple):
    """The part of one arc that lies along a platform, in the order of travel."""

    arc: Arc
    from_mm: int
    to_mm: int

    def reversed(self) -> "Beside":
        """The same part, travelled the other way."""
        return Beside(self.arc.reversed(), self.to_mm, self.from_mm)


class Edge(NamedTuple):
    """One side of a platform. It runs on over points, so it may lie along several tracks."""

    parts: list[Beside]
    platform: Feature

    @property
    def length_mm(self) -> int:
        """The length of track along it."""
        return sum(abs(it.to_mm - it.from_mm) for it in self.parts)

    def reversed(self) -> "Edge":
        """The same edge, travelled the other way."""
        return Edge([it.reversed() for it in reversed(self.parts)], self.platform)


def platform_edges(extract: Extract, layout: Layout, grid: TrackGrid) -> list[Edge]:
    """The edges of all platforms, the longest first."""
    edges = []
    for platform in extract.platforms:
        offsets_mm: dict[int, list[int]] = defaultdict(list)
        for foot in _feet(platform, extract, layout, grid):
            offsets_mm[foot.track].append(foot.offset_mm)
        parts = [part for pair in sorted(offsets_mm.items()) for part in _unbroken(*pair)]
        edges += [Edge(it, platform) for it in _joined(parts, layout)]
    long = (edge for edge in edges if edge.length_mm >= _SHORTEST_MM)
    return sorted(long, key=lambda edge: -edge.length_mm)


def _feet(platform: Feature, extract: Extract, layout: Layout, grid: TrackGrid) -> Iterator[Foot]:
    """The points of track that face the platform's outline."""
    tags = platform.tags
    is_area = platform.id[0] == "r" or any(it[:1] == it[-1:] for it in platform.outlines)
    is_edge = is_area or tags.get("railway") == "platform_edge"
    for place, (east, north) in _samples(platform, extract):
        feet = [
            foot
            for foot in grid.near(place, _EDGE_WITHIN_M if is_edge else _CENTRE_LINE_WITHIN_M)
            if abs(foot.heading[0] * east + foot.heading[1] * north) >= _PARALLEL
            and _is_level(tags, layout.chains[foot.track].tags_at(foot.offset_mm))
        ]
        # A line may be drawn down the middle of an island, with a track on either side.
        slack_m = 0.3 if is_edge else 2
        yield from (it for it in feet if it.distance_m <= feet[0].distance_m + slack_m)


def _samples(
    platform: Feature, extract: Extract
) -> Iterator[tuple[Coordinate, tuple[float, float]]]:
    """Places along the outline, each with the outline's direction as a unit vector."""
    known = extract.coordinates
    for start, end in (pair for outline in platform.outlines for pair in pairwise(outline)):
        if start in known and end in known:
            east, north = displacement_m(known[start], known[end])
            if 0 < (length_m := math.hypot(east, north)) <= _LONGEST_SIDE_M:
                count, heading = math.ceil(length_m / _STEP_M), (east / length_m, north / length_m)
                for step in range(count + 1):
                    yield between(known[start], known[end], step / count), heading


def _is_level(platform: Tags, track: Tags) -> bool:
    """Whether nothing says that the two lie on different floors."""
    if "level" in platform and "level" in track:
        return not set(platform["level"].split(";")).isdisjoint(track["level"].split(";"))
    is_below = [
        tags.get("layer", tags.get("level", "")).startswith("-") for tags in (platform, track)
    ]
    return is_below[0] == is_below[1] or not {"layer", "level"} & platform.keys()


def _unbroken(track: int, offsets_mm: list[int]) -> Iterator[Beside]:
    ordered = sorted(offsets_mm)
    gaps = [pair for pair in pairwise(ordered) if pair[1] - pair[0] > _GAP_MM]
    ends_mm = [ordered[0], *(end for gap in gaps for end in gap), ordered[-1]]
    for from_mm, to_mm in zip(ends_mm[::2], ends_mm[1::2], strict=True):
        if from_mm < to_mm:
            yield Beside(Arc(track, 1), from_mm, to_mm)


def _joined(parts: list[Beside], layout: Layout) -> Iterator[list[Beside]]:
    """Chains of parts that continue each other across junctions."""
    left = sorted(parts, key=lambda part: part.from_mm - part.to_mm)

    def end_mm(arc: Arc) -> int:
        return layout.chains[arc.track].length_mm if arc.sign > 0 else 0

    def extended(chain: list[Beside]) -> list[Beside]:
        while abs(end_mm((last := chain[-1]).arc) - last.to_mm) <= _STEP_M * 1000:
            onward = (
                (part, turned)
                for arc in layout.onward.get(last.arc, ())
                for part in left
                if (turned := part if arc.sign > 0 else part.reversed()).arc == arc
                and abs(turned.from_mm - end_mm(arc.reversed())) <= _STEP_M * 1000
            )
            if (found := next(onward, None)) is None:
                break
            part, turned = found
            left.remove(part)
            chain[-1] = last._replace(to_mm=end_mm(last.arc))
            chain.append(turned._replace(from_mm=end_mm(turned.arc.reversed())))
        return chain

    while left:
        ahead = extended([left.pop(0)])
        yield extended([it.reversed() for it in reversed(ahead)])
