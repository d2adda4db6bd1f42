"""Distances and places on the globe, for tracks that carry coordinates."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise, product
from typing import Generic, TypeVar

from railkernel.model.track import Coordinate, Track

_EQUATOR_M, _ECCENTRICITY_SQUARED = 6_378_137, 0.00669438
_CELLS_PER_DEGREE = 50
_Thing = TypeVar("_Thing")


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """The length of a degree of longitude and of latitude there, on the WGS 84 ellipsoid."""
    angle = math.radians(latitude)
    flattened = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    degree_m = math.radians(_EQUATOR_M) / math.sqrt(flattened)
    return degree_m * math.cos(angle), degree_m * (1 - _ECCENTRICITY_SQUARED) / flattened


def displacement_m(start: Coordinate, end: Coordinate) -> tuple[float, float]:
    """How far east and how far north the end lies. It is exact enough within a region."""
    east_m, north_m = metres_per_degree((start[1] + end[1]) / 2)
    return ((end[0] - start[0] + 180) % 360 - 180) * east_m, (end[1] - start[1]) * north_m


def distance_m(start: Coordinate, end: Coordinate) -> float:
    """The distance between two places."""
    return math.hypot(*displacement_m(start, end))


def distances_along_m(course: Sequence[Coordinate]) -> list[float]:
    """The distance of each point of a course from its first."""
    return list(accumulate((distance_m(a, b) for a, b in pairwise(course)), initial=0.0))


def coordinate_at(track: Track, offset_mm: int) -> Coordinate | None:
    """Where an offset of a track lies, if the track has coordinates."""
    if len(track.coordinates) < 2:
        return next(iter(track.coordinates), None)
    along_m = distances_along_m(track.coordinates)
    wanted_m = along_m[-1] * offset_mm / track.length_mm
    last = min(max(bisect_left(along_m, wanted_m), 1), len(along_m) - 1)
    share = (wanted_m - along_m[last - 1]) / (along_m[last] - along_m[last - 1] or 1)
    (west, south), (east, north) = track.coordinates[last - 1 : last + 1]
    return west + share * (east - west), south + share * (north - south)


class PlaceGrid(Generic[_Thing]):
    """Things by where they are, to find those within a few kilometres of a place."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, ...], list[tuple[Coordinate, _Thing]]] = defaultdict(list)

    def add(self, place: Coordinate, thing: _Thing) -> None:
        """File a thing at one of its places."""
        self._cells[tuple(math.floor(it * _CELLS_PER_DEGREE) for it in place)].append(
            (place, thing)
        )

    def near(self, place: Coordinate, within_m: float) -> list[tuple[float, _Thing]]:
        """The things within reach with their distances, nearest first, once for each place."""
        reaches = (within_m / max(it, 1000) for it in metres_per_degree(place[1]))
        spans = (
            range(
                math.floor((degrees - reach) * _CELLS_PER_DEGREE),
                math.floor((degrees + reach) * _CELLS_PER_DEGREE) + 1,
            )
            for degrees, reach in zip(place, reaches, strict=True)
        )
        filed = (entry for cell in product(*spans) for entry in self._cells.get(cell, ()))
        measured = ((distance_m(place, other), thing) for other, thing in filed)
        return sorted((it for it in measured if it[0] <= within_m), key=lambda pair: pair[0])
