"""Whether an object touches a piece of the path, or would be hit there."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from railkernel.reference.logic import no, pick
from railkernel.reference.zones.frame import Box, Point
from railkernel.reference.zones.parameters import Parameters
from railkernel.reference.zones.rules import ROUNDING_M, Contact, Dimensions, larger, smaller

FARTHEST_M = 10_000.0
NOWHERE_M = 1e30
UNTOUCHED = Contact(NOWHERE_M, NOWHERE_M)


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
    lean_left: float = 0.0
    lean_right: float = 0.0
    """How far cant may tilt the vehicle to each side, per metre of height."""


class Span(NamedTuple):
    """The heights that an object may reach, and how far above the rails it begins to count."""

    bottom_m: float
    top_m: float
    floor_m: float


def is_plausible(numbers: Sequence[float]) -> bool:
    """Whether all numbers are within 10 km of zero. NaN is not."""
    return all(abs(it) <= FARTHEST_M for it in numbers)


def is_box(box: Box) -> bool:
    """Whether the box has plausible numbers and no negative size."""
    return is_plausible(box) and min(box.length, box.width, box.height) >= 0


def is_tiny(p: Parameters, box: Box) -> bool:
    """Whether the box is below the size threshold in every direction."""
    return max(box.length, box.width, box.height) < p.least_size_m


def height_error_m(p: Parameters, box: Box) -> float:
    """By how much a box may be measured too high or too low, at its farthest corner."""
    radius_m = math.sqrt(box.length * box.length + box.width * box.width) / 2
    distance_m = math.sqrt(box.x * box.x + box.y * box.y) + radius_m
    return p.height_error_m + p.pitch_error_mrad * distance_m / 1000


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


def box_lean(piece: Piece, box: Box) -> float:
    """How far the vehicle may lean toward a box: to each side on which a corner of it lies."""
    _, across = turned(box.x - piece.x, box.y - piece.y, piece.cos, piece.sin)
    cos, sin = turned(math.cos(box.yaw), math.sin(box.yaw), piece.cos, piece.sin)
    return lean(piece, across, (box.length * abs(sin) + box.width * abs(cos)) / 2)


def lean(piece: Piece, across_m: float, half_m: float) -> float:
    """How far the vehicle may lean toward what reaches `half_m` both ways from `across_m`."""
    left = pick(across_m + half_m >= 0, piece.lean_left, 0.0)
    return larger(left, pick(across_m - half_m <= 0, piece.lean_right, 0.0))


def above_rails(p: Parameters, piece: Piece, span: Span) -> Span:
    """A span as heights above the plane of the rails, which cant tilts."""
    tilt_m = larger(piece.lean_left, piece.lean_right) * p.half_width_m + ROUNDING_M
    bottom_m, top_m = span.bottom_m - piece.high_m - tilt_m, span.top_m - piece.low_m + tilt_m
    return Span(bottom_m, top_m, span.floor_m)


def inset_m(p: Parameters, span: Span, mapped: bool, excused_m: float) -> float:
    """By how much the vehicle is narrower at all the heights of a span above the rails."""
    most_m = 0.0
    for band in p.gauge:
        holds = (band.bottom_m <= span.bottom_m) & (span.top_m <= band.top_m)
        room_m = band.inset_m + pick(band.mapped_only, excused_m, 0.0)
        most_m = pick(holds & (mapped | no(band.mapped_only)), larger(most_m, room_m), most_m)
    return most_m


def _reaches(
    piece: Piece, apart_m2: float, span: Span, toward: float, half_m: float, up_to_m: float
) -> bool:
    """Whether a span above the rails is within an outline of this half width and height."""
    leant_m = toward * larger(smaller(span.top_m, up_to_m), 0.0)
    reach_m = larger(half_m, 0.0) + piece.throw_m + leant_m + ROUNDING_M
    is_level = (span.top_m >= span.floor_m) & (span.bottom_m <= up_to_m)
    return is_level & (apart_m2 <= reach_m * reach_m)


def touch(
    p: Parameters,
    size: Dimensions,
    so_far: Contact,
    piece: Piece,
    apart_m2: float,
    span: Span,
    toward: float,
) -> Contact:
    """The contact once one more piece is counted. `toward` is the vehicle's lean."""
    span = above_rails(p, piece, span)

    def within(half_width_m: float, up_to_m: float) -> bool:
        return _reaches(piece, apart_m2, span, toward, half_width_m + size.widening_m, up_to_m)

    in_path = within(p.half_width_m - inset_m(p, span, False, 0.0), p.roof_m)
    in_line = within(p.pantograph_half_width_m, p.overhead_m)
    in_strip = within(p.half_width_m + size.zone_2_m, p.roof_m)
    return Contact(
        path_m=pick(in_path | in_line, smaller(piece.start_m, so_far.path_m), so_far.path_m),
        strip_m=pick(in_strip, smaller(piece.start_m, so_far.strip_m), so_far.strip_m),
    )


def hits(
    p: Parameters, piece: Piece, apart_m2: float, span: Span, toward: float, excused_m: float
) -> bool:
    """Whether the body or the pantograph would hit something here, with no widening."""
    span = above_rails(p, piece, span)
    body_m = p.half_width_m - inset_m(p, span, True, excused_m)
    by_body = _reaches(piece, apart_m2, span, toward, body_m, p.roof_m)
    return by_body | _reaches(piece, apart_m2, span, toward, p.pantograph_half_width_m, p.wire_m)


def box_hits(
    p: Parameters, pieces: Sequence[Piece], box: Box, span: Span, excused_m: float
) -> bool:
    """Whether the train would hit a box anywhere along the path."""
    return any(
        hits(p, piece, box_apart_m2(piece, box), span, box_lean(piece, box), excused_m)
        for piece in pieces
    )


def box_contact(
    p: Parameters, size: Dimensions, pieces: Sequence[Piece], box: Box, span: Span
) -> Contact:
    """Where a box first touches the path and the strip beside it."""
    contact = UNTOUCHED
    for piece in pieces:
        apart_m2, toward = box_apart_m2(piece, box), box_lean(piece, box)
        contact = touch(p, size, contact, piece, apart_m2, span, toward)
    return contact


def point_contact(p: Parameters, size: Dimensions, pieces: Sequence[Piece], at: Point) -> Contact:
    """Where a point first touches the path and the strip beside it. Its height is taken as is."""
    contact, span = UNTOUCHED, Span(at[2], at[2], p.least_height_m)
    for piece in pieces:
        along_m, across_m = turned(at[0] - piece.x, at[1] - piece.y, piece.cos, piece.sin)
        apart_m2 = point_apart_m2(piece.length_m, along_m, across_m)
        contact = touch(p, size, contact, piece, apart_m2, span, lean(piece, across_m, 0.0))
    return contact
