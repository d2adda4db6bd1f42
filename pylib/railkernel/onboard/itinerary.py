"""What the network says of the track along a mission, and how that completes a frame."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from railkernel.errors import input_error
from railkernel.model.record import Name, Record
from railkernel.reference.zones.frame import Box, Frame, Point
from railkernel.reference.zones.geometry import turned

LOOKAHEAD_M = 500.0
BUFFER_STOP_M = 1.0, 2.5, 1.2
"""The length, width and height that a buffer stop is taken to have."""
_SHORT_OF_BUFFER_M = 1.5
_BEHIND_M = 30.0


class TrackStretch(Record):
    """A piece of track with one gradient."""

    track: Name
    """The id of its track in the network."""
    from_m: float
    """Where it begins, on the odometer's scale."""
    to_m: float
    """Where it ends."""
    gradient_permille: float = Field(ge=-1000, le=1000)
    """Its gradient in the direction of travel; downhill is negative."""


class Itinerary(Record):
    """The track under and ahead of the train while it keeps one direction."""

    stretches: tuple[TrackStretch, ...] = Field(min_length=1, max_length=100_000)
    """The track in the order of travel, without gaps."""
    buffer_stop: bool = False
    """Whether the track ends with the last stretch."""
    course: tuple[tuple[float, float, float], ...] = Field((), max_length=1_000_000)
    """The middle of the track as far as it is surveyed: an odometer reading, and metres east and
    north. It gives a frame its path, if the frame has none.
    """

    @model_validator(mode="after")
    def _is_joined(self) -> Self:
        has_gap = any(a.to_m != b.from_m for a, b in pairwise(self.stretches))
        if has_gap or any(it.from_m >= it.to_m for it in self.stretches):
            raise input_error("broken-path", "each stretch must lead on from the one before")
        if any(a[0] >= b[0] for a, b in pairwise(self.course)):
            raise input_error("broken-path", "the readings of the course must rise")
        return self


def completed(frame: Frame, itinerary: Itinerary, behind_m: float, ahead_m: float) -> Frame:
    """A frame of plain values with the map's gradient if lower, path if it has none, and buffer
    stop. Off the itinerary the gradient is unknown, which leads to the safe state.
    """
    at_m, stretches = frame.position_m, itinerary.stretches
    if not stretches[0].from_m <= at_m <= stretches[-1].to_m:
        return replace(frame, gradient_permille=math.nan)
    first = bisect_left(stretches, at_m - behind_m, key=lambda stretch: stretch.to_m)
    last = bisect_right(stretches, at_m + ahead_m, key=lambda stretch: stretch.from_m)
    gradient = min(frame.gradient_permille, *(it.gradient_permille for it in stretches[first:last]))
    path, landmarks = frame.path or _path(itinerary, at_m), list(frame.landmarks)
    if itinerary.buffer_stop and (box := _buffer_stop(path, stretches[-1].to_m - at_m)):
        landmarks.append(box)
    return replace(frame, gradient_permille=gradient, path=path, landmarks=landmarks)


def _path(itinerary: Itinerary, at_m: float) -> list[Point]:
    """The course as a train with its front here sees it, with heights over the train's plane."""
    course, stretches = itinerary.course, itinerary.stretches
    if len(course) < 2 or not course[0][0] <= at_m < course[-1][0]:
        return []

    def ground(reading_m: float) -> tuple[float, float]:
        after = min(bisect_right(course, reading_m, key=lambda point: point[0]), len(course) - 1)
        (from_m, x0, y0), (to_m, x1, y1) = course[max(after, 1) - 1], course[max(after, 1)]
        share = (reading_m - from_m) / (to_m - from_m)
        return x0 + (x1 - x0) * share, y0 + (y1 - y0) * share

    def gradient(reading_m: float) -> float:
        index = bisect_right(stretches, reading_m, key=lambda stretch: stretch.to_m)
        return stretches[min(index, len(stretches) - 1)].gradient_permille

    from_m, to_m = max(at_m - _BEHIND_M, course[0][0]), min(at_m + LOOKAHEAD_M, course[-1][0])
    first, last = (bisect_right(course, it, key=lambda point: point[0]) for it in (from_m, to_m))
    near = (bisect_right(stretches, it, key=lambda stretch: stretch.to_m) for it in (at_m, to_m))
    readings = {from_m, at_m, to_m, *(point[0] for point in course[first:last])}
    readings.update(it.to_m for it in stretches[slice(*near)])
    (x0, y0), (x1, y1), (east_m, north_m) = ground(at_m - 1), ground(at_m + 1), ground(at_m)
    heading = math.atan2(y1 - y0, x1 - x0)
    path, z, before_m = [], 0.0, at_m
    for reading_m in sorted(readings):
        if reading_m > at_m:
            z += (gradient(before_m) - gradient(at_m)) / 1000 * (reading_m - before_m)
            before_m = reading_m
        x, y = ground(reading_m)
        path.append((*turned(x - east_m, y - north_m, math.cos(heading), math.sin(heading)), z))
    return path


def _buffer_stop(path: Sequence[Point], ahead_m: float) -> Box | None:
    """A buffer stop with its face this far along the path, if the path reaches it."""
    length_m, _, height_m = BUFFER_STOP_M
    legs = [(a, b) for a, b in pairwise(path) if b[0] > 0 and a[:2] != b[:2]]
    for number, (a, b) in enumerate(legs, start=1):
        dx, dy = b[0] - a[0], b[1] - a[1]
        long_m = math.hypot(dx, dy)
        if number == 1:
            ahead_m -= (a[0] * dx + a[1] * dy) / long_m
        if ahead_m <= long_m + (_SHORT_OF_BUFFER_M if number == len(legs) else 0.0):
            share = (ahead_m + length_m / 2) / long_m
            x, y, z = (start + (end - start) * share for start, end in zip(a, b, strict=True))
            return Box(x, y, z + height_m / 2, *BUFFER_STOP_M, math.atan2(dy, dx))
        ahead_m -= long_m
    return None
