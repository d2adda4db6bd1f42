"""Finds the tracks that pass close to a place."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

from railkernel.formats.railway.osm.layout import Chain
from railkernel.model.globe import metres_per_degree
from railkernel.model.track import Coordinate

_CELL_DEGREES = 0.0004


class Foot(NamedTuple):
    """The point of a track that is closest to a place."""

    distance_m: float
    track: int
    offset_mm: int
    heading: tuple[float, float]
    """The direction of the track there, as a unit vector."""


class TrackGrid:
    """The segments of all tracks, filed by the cells of a grid that they touch."""

    def __init__(self, chains: Sequence[Chain]) -> None:
        self._chains = chains

    @cached_property
    def _segments(self) -> dict[tuple[int, int], list[tuple[int, int]]]:
        segments = defaultdict(list)
        for track, chain in enumerate(self._chains):
            for index, (start, end) in enumerate(pairwise(chain.coordinates)):
                for cell in _cells_along(start, end):
                    segments[cell].append((track, index))
        return segments

    def near(self, place: Coordinate, within_m: float) -> list[Foot]:
        """The closest point of each track that passes the place within reach, nearest first."""
        scale = east_m, north_m = metres_per_degree(place[1])
        east, north = within_m / max(east_m, 1000), within_m / north_m
        cells = _cells((place[0] - east, place[1] - north), (place[0] + east, place[1] + north))
        segments = {segment for cell in cells for segment in self._segments.get(cell, ())}
        feet = (self._foot(place, scale, within_m, *it) for it in segments)
        closest: dict[int, Foot] = {}
        for foot in sorted(filter(None, feet)):
            closest.setdefault(foot.track, foot)
        return list(closest.values())

    def _foot(
        self, place: Coordinate, scale: tuple[float, float], within_m: float, track: int, index: int
    ) -> Foot | None:
        """`scale` is the length of a degree to the east and to the north."""
        chain = self._chains[track]
        start, end = chain.coordinates[index : index + 2]
        east, north = (end[0] - start[0]) * scale[0], (end[1] - start[1]) * scale[1]
        x, y = (place[0] - start[0]) * scale[0], (place[1] - start[1]) * scale[1]
        if not (length_m := math.hypot(east, north)):
            return None
        share = min(max((x * east + y * north) / length_m**2, 0), 1)
        if (distance_m := math.hypot(x - share * east, y - share * north)) > within_m:
            return None
        from_mm, to_mm = chain.offsets_mm[index : index + 2]
        offset_mm = round(from_mm + share * (to_mm - from_mm))
        return Foot(distance_m, track, offset_mm, (east / length_m, north / length_m))


def between(start: Coordinate, end: Coordinate, share: float) -> Coordinate:
    """The place that lies this share of the way from start to end."""
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _cells_along(start: Coordinate, end: Coordinate) -> Iterable[tuple[int, int]]:
    degrees = max(abs(end[0] - start[0]), abs(end[1] - start[1]))
    if (count := min(math.ceil(degrees / (2 * _CELL_DEGREES)), 1000)) <= 1:
        return _cells(start, end)
    points = [between(start, end, step / count) for step in range(count + 1)]
    return {cell for pair in pairwise(points) for cell in _cells(*pair)}


def _cells(one: Coordinate, other: Coordinate) -> Iterable[tuple[int, int]]:
    """The cells of the rectangle with these two corners, or of its first part if it is vast."""
    return product(_between_cells(one[0], other[0]), _between_cells(one[1], other[1]))


def _between_cells(one: float, other: float) -> range:
    first, last = int(one // _CELL_DEGREES), int(other // _CELL_DEGREES)
    return (range(first, last + 1) if first < last else range(last, first + 1))[:20]
