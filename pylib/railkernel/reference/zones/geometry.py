"""Whether an object touches a piece of the path, or a box on the map."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from railkernel.reference.logic import pick
from railkernel.reference.zones.frame import Box, Point
from railkernel.reference.zones.parameters import Parameters
from railkernel.reference.zones.rules import Contact, Dimensions, larger, smaller

FARTHEST_M = 10_000.0
ROUNDING_M = 1e-6
"""Added to every reach, so that rounding cannot put the boundary outside."""
NOWHERE_M = 1e30
UNTOUCHED = Contact(NOWHERE_M, NOWHERE_M, False)


class Piece(NamedTuple):
    """A short straight part of the path: where it starts, and its direction as a unit vector."""

    start_m: float
    length_m: float
    x: float
    y: float
    cos: float
    sin: float
    low_m: float
    high_m: float
    """The least and greatest height of its rails."""
    throw_m: float
    """How far a curve swings the vehicle's body out."""


def is_plausible(numbers: Sequence[float]) -> bool:
    """Whether all numbers are within 10 km of zero. NaN is not."""
    return all(abs(it) <= FARTHEST_M for it in numbers)


def is_box(box: Box) -> bool:
    """Whether the box has plausible numbers and no negative size."""
    return is_plausible(box) and min(box.length, box.width, box.height) >= 0


def is_tiny(p: Parameters, box: Box) -> bool:
    """Whether the box is below the size threshold in every direction."""
    return max(box.length, box.width, box.height) < p.least_size_m


def turned(x: float, y: float, cos: float, sin: float) -> tuple[float, float]:
    """A vector's parts along a direction and to its left."""
    return x * cos + y * sin, y * cos - x * sin


def point_apart_m2(length_m: float, along_m: float, across_m: float) -> float:
    """The squared distance of a point from a piece, in the piece's coordinates."""
    beyond_m = larger(larger(-along_m, along_m - length_m), 0.0)
    return beyond_m * beyond_m + across_m * across_m


def box_apart_m2(piece: Piece, box: Box) -> float:
    """The squared distance of a box from a piece, seen from above.

    Unless the two cross, the nearest point of one is a corner or an end.
    """
    along, across = turned(box.x - piece.x, box.y - piece.y, piece.cos, piece.sin)
    cos, sin = turned(math.cos(box.yaw), math.sin(box.yaw), piece.cos, piece.sin)
    long, wide, half = box.length / 2, box.width / 2, piece.length_m / 2
    u, v = turned(half - along, -across, cos, sin)
    if (
        abs(across) <= long * abs(sin) + wide * abs(cos)
        and abs(u) <= long + half * abs(cos)
        and abs(v) <= wide + half * abs(sin)
    ):
        return 0.0
    apart = [
        point_apart_m2(piece.length_m, along + a * cos - b * sin, across + a * sin + b * cos)
        for a in (long, -long)
        for b in (wide, -wide)
    ]
    for end in (0.0, piece.length_m):
        u, v = turned(end - along, -across, cos, sin)
        u, v = max(abs(u) - long, 0.0), max(abs(v) - wide, 0.0)
        apart.append(u * u + v * v)
    return min(apart)


def touch(
    p: Parameters,
    size: Dimensions,
    so_far: Contact,
    piece: Piece,
    apart_m2: float,
    bottom_m: float,
    top_m: float,
) -> Contact:
    """The contact once one more piece is counted."""

    def within(half_width_m: float) -> bool:
        reach_m = half_width_m + piece.throw_m + ROUNDING_M
        return apart_m2 <= reach_m * reach_m

    rises = top_m + ROUNDING_M >= piece.low_m + p.least_height_m
    at_body = rises & (bottom_m - ROUNDING_M <= piece.high_m + p.roof_m)
    at_wire = rises & (bottom_m - ROUNDING_M <= piece.high_m + p.overhead_m)
    in_path = at_body & within(p.half_width_m + size.widening_m)
    in_line = at_wire & within(p.pantograph_half_width_m + size.widening_m)
    in_strip = at_body & within(p.half_width_m + size.widening_m + size.zone_2_m)
    return Contact(
        path_m=pick(in_path | in_line, smaller(piece.start_m, so_far.path_m), so_far.path_m),
        strip_m=pick(in_strip, smaller(piece.start_m, so_far.strip_m), so_far.strip_m),
        in_gauge=so_far.in_gauge | (at_body & within(p.half_width_m)),
    )


def box_contact(p: Parameters, size: Dimensions, pieces: Sequence[Piece], box: Box) -> Contact:
    """Where a box first touches the path and the strip beside it."""
    bottom_m, top_m = box.z - box.height / 2, box.z + box.height / 2
    return _contact(p, size, pieces, lambda piece: box_apart_m2(piece, box), bottom_m, top_m)


def point_contact(p: Parameters, size: Dimensions, pieces: Sequence[Piece], at: Point) -> Contact:
    """Where a point first touches the path and the strip beside it."""

    def apart_m2(piece: Piece) -> float:
        return point_apart_m2(
            piece.length_m, *turned(at[0] - piece.x, at[1] - piece.y, piece.cos, piece.sin)
        )

    return _contact(p, size, pieces, apart_m2, at[2], at[2])


def _contact(
    p: Parameters,
    size: Dimensions,
    pieces: Sequence[Piece],
    apart_m2: Callable[[Piece], float],
    bottom_m: float,
    top_m: float,
) -> Contact:
    def step(so_far: Contact, piece: Piece) -> Contact:
        return touch(p, size, so_far, piece, apart_m2(piece), bottom_m, top_m)

    return reduce(step, pieces, UNTOUCHED)


def is_landmark(p: Parameters, box: Box, landmark: Box) -> bool:
    """Whether a box is this landmark: it lies wholly within it, and is as tall.

    So nobody who stands beside or inside a landmark matches it.
    """
    if (
        abs(box.z + box.height / 2 - (landmark.z + landmark.height / 2)) > p.map_error_m
        or box.z - box.height / 2 < landmark.z - landmark.height / 2 - p.map_error_m
    ):
        return False
    axis = math.cos(landmark.yaw), math.sin(landmark.yaw)
    u, v = turned(box.x - landmark.x, box.y - landmark.y, *axis)
    cos, sin = map(abs, turned(math.cos(box.yaw), math.sin(box.yaw), *axis))
    return (
        abs(u) + (box.length * cos + box.width * sin) / 2 <= landmark.length / 2 + p.map_error_m
        and abs(v) + (box.length * sin + box.width * cos) / 2 <= landmark.width / 2 + p.map_error_m
    )
