"""Finds the tracks that pass close to a place."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from railkernel.formats.railway.osm.layout import Chain
from railkernel.model.globe import displacement_m, metres_per_degree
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
        self._cells: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for track, chain in enumerate(chains):
            for index, (start, end) in enumerate(pairwise(chain.coordinates)):
                degrees = max(abs(end[0] - start[0]), abs(end[1] - start[1]))
                count = min(math.ceil(degrees / _CELL_DEGREES), 1000) or 1
                points = [between(start, end, step / count) for step in range(count + 1)]
                for cell in {cell for pair in pairwise(points) for cell in _cells(*pair)}:
                    self._cells[cell].append((track, index))

    def near(self, place: Coordinate, within_m: float) -> list[Foot]:
        """The closest point of each track that passes the place within reach, nearest first."""
        east, north = (within_m / max(it, 1000) for it in metres_per_degree(place[1]))
        cells = _cells((place[0] - east, place[1] - north), (place[0] + east, place[1] + north))
        segments = {segment for cell in cells for segment in self._cells.get(cell, ())}
        feet = sorted(filter(None, (self._foot(place, *it) for it in segments)))
        closest: dict[int, Foot] = {}
        for foot in feet:
            if foot.distance_m <= within_m:
                closest.setdefault(foot.track, foot)
        return list(closest.values())

    def _foot(self, place: Coordinate, track: int, index: int) -> Foot | None:
        chain = self._chains[track]
        start, end = chain.coordinates[index : index + 2]
        (east, north), (x, y) = displacement_m(start, end), displacement_m(start, place)
        if not (length_m := math.hypot(east, north)):
            return None
        share = min(max((x * east + y * north) / length_m**2, 0), 1)
        from_mm, to_mm = chain.offsets_mm[index : index + 2]
        return Foot(
            math.hypot(x - share * east, y - share * north),
            track,
            round(from_mm + share * (to_mm - from_mm)),
            (east / length_m, north / length_m),
        )


def between(start: Coordinate, end: Coordinate, share: float) -> Coordinate:
    """The place that lies this share of the way from start to end."""
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _cells(one: Coordinate, other: Coordinate) -> Iterator[tuple[int, int]]:
    """The cells of the rectangle with these two corners, or of its first part if it is vast."""
    columns, rows = (
        range(math.floor(min(ends) / _CELL_DEGREES), math.floor(max(ends) / _CELL_DEGREES) + 1)
        for ends in zip(one, other, strict=True)
    )
    return product(columns[:20], rows[:20])
