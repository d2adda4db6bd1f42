"""The course of the track in metres on the ground, from the coordinates of a network."""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from railkernel.model.track import Coordinate, Track

_EQUATOR_M, _ECCENTRICITY_2 = 6_378_137.0, 0.00669438
_STRETCHED = 0.01
"""Coordinates are not used if they give a length that differs from the track's by this share."""
_JOINED_M = 0.1


def course_of(spans: Iterable[tuple[int, Track, int, int]]) -> Iterator[tuple[int, float, float]]:
    """Points along joined spans: the position in millimetres, and metres east and north.

    Each span is its first position, its track, and its two offsets. The course ends before the
    first span whose coordinates are missing, or do not fit.
    """
    last: Coordinate | None = None
    east_m = north_m = 0.0
    for begin_mm, track, from_mm, to_mm in spans:
        points = _between(track, from_mm, to_mm)
        if not points or (last and math.hypot(*_step_m(last, points[0][1])) > _JOINED_M):
            return
        for offset_mm, point in points[1:] if last else points:
            east, north = _step_m(last or point, point)
            east_m, north_m, last = east_m + east, north_m + north, point
            yield begin_mm + abs(offset_mm - from_mm), east_m, north_m


def _step_m(a: Coordinate, b: Coordinate) -> tuple[float, float]:
    """How far east and north one place is from another nearby, on the WGS 84 ellipsoid."""
    latitude = math.radians(a[1] + b[1]) / 2
    squeeze = 1 - _ECCENTRICITY_2 * math.sin(latitude) ** 2
    radius_m = _EQUATOR_M / math.sqrt(squeeze)
    east = math.radians((b[0] - a[0] + 180) % 360 - 180) * radius_m * math.cos(latitude)
    return east, math.radians(b[1] - a[1]) * radius_m * (1 - _ECCENTRICITY_2) / squeeze


def _between(track: Track, from_mm: int, to_mm: int) -> list[tuple[int, Coordinate]]:
    """The offsets and coordinates of a span's ends and of the points between, in its order."""
    steps_m = (math.hypot(*_step_m(a, b)) for a, b in pairwise(track.coordinates))
    along_m = list(accumulate(steps_m, initial=0.0))
    if abs(along_m[-1] * 1000 - track.length_mm) > _STRETCHED * track.length_mm:
        return []
    offsets_mm = (round(it / along_m[-1] * track.length_mm) for it in along_m)
    known = dict(zip(offsets_mm, track.coordinates, strict=True))
    for (before_mm, a), (after_mm, b) in pairwise(list(known.items())):
        for end_mm in (from_mm, to_mm):
            if before_mm < end_mm < after_mm:
                share = (end_mm - before_mm) / (after_mm - before_mm)
                known[end_mm] = a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share
    low_mm, high_mm = sorted((from_mm, to_mm))
    return sorted(
        (it for it in known.items() if low_mm <= it[0] <= high_mm), reverse=from_mm > to_mm
    )
