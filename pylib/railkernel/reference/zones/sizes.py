"""What an object may be, by its size alone.

Far ahead, a little pitch moves an object's top by more than a lying person is thick. Its size is
not changed by that, so size tells a person from a switch where height cannot.
"""

import math

from railkernel.reference.zones.frame import Box
from railkernel.reference.zones.geometry import Piece, Span, height_error_m, turned
from railkernel.reference.zones.parameters import Parameters, SizeCategory

LONGEST_PERSON_M = 2.5
ASKEW = 0.26
"""The sine of 15 degrees. Long equipment is laid along the track or square to it."""
HALF_TRACK_M = 0.75
HALF_RAIL_M = 0.04
LONGEST_LOOSE_M = 10.0
"""What is flat, spans both rails and runs this far along them is taken to be track."""


def turn(box: Box, piece: Piece) -> tuple[float, float]:
    """The cosine and sine of the angle between a box and the track, without their signs."""
    cos, sin = turned(math.cos(box.yaw), math.sin(box.yaw), piece.cos, piece.sin)
    return abs(cos), abs(sin)


def sides(box: Box, piece: Piece) -> tuple[float, float]:
    """The side of a box that runs more along the track, and the other."""
    cos, sin = turn(box, piece)
    return (box.length, box.width) if cos >= sin else (box.width, box.length)


def fits(category: SizeCategory, box: Box, piece: Piece) -> bool:
    """Whether a box is of this category's size."""
    along_m, across_m = sides(box, piece)
    return (
        category.along_m[0] <= along_m <= category.along_m[1]
        and category.across_m[0] <= across_m <= category.across_m[1]
        and category.height_m[0] <= box.height <= category.height_m[1]
    )


def is_body(p: Parameters, box: Box, piece: Piece) -> bool:
    """Whether a box is of a size that is an obstacle however low it lies."""
    return any(it.top_m is None and fits(it, box, piece) for it in p.size_categories)


def _benefit(p: Parameters, box: Box, piece: Piece, aside_m: float) -> float:
    """The share of its error of height by which a box may be taken to be lower than measured.

    Only the rails can lift something flat into the train's way: it spans both, or rests with its
    middle on one. There, what is long or thin is taken as measured, and the rest at its highest.
    """
    (cos, sin), along_m = turn(box, piece), sides(box, piece)[0]
    left_m = abs(turned(box.x - piece.x, box.y - piece.y, piece.cos, piece.sin)[1])
    spans = left_m + HALF_TRACK_M <= (box.length * sin + box.width * cos) / 2 + aside_m
    rests = abs(left_m - HALF_TRACK_M) <= HALF_RAIL_M + aside_m
    if not (spans or rests) or (spans and along_m >= LONGEST_LOOSE_M):
        return 1.0
    return 0.0 if along_m > LONGEST_PERSON_M or box.height < p.least_height_m else -1.0


def is_equipment(p: Parameters, box: Box, piece: Piece, aside_m: float) -> bool:
    """Whether a box has the size of track equipment and of no obstacle, and may be as low.

    `aside_m` is the error of its place across the track.
    """
    is_askew = max(box.length, box.width) > LONGEST_PERSON_M and min(turn(box, piece)) > ASKEW
    if is_askew or is_body(p, box, piece):
        return False
    rail_m = piece.high_m + abs(piece.lean_left - piece.lean_right) * HALF_TRACK_M
    above_m, error_m = box.z + box.height / 2 - rail_m, height_error_m(p, box)
    is_low = above_m - _benefit(p, box, piece, aside_m) * error_m < p.least_height_m
    return is_low and any(
        category.top_m is not None
        and above_m - error_m <= min(category.top_m, p.least_height_m)
        and fits(category, box, piece)
        for category in p.size_categories
    )


def may_be_person(p: Parameters, box: Box, piece: Piece) -> bool:
    """Whether a box is no larger than a person, and is not up above the roof."""
    return (
        max(box.length, box.width) <= LONGEST_PERSON_M
        and box.height <= p.tallest_walker_m
        and box.z - box.height / 2 <= piece.high_m + p.roof_m
    )


def span(p: Parameters, box: Box, piece: Piece, *, person: bool) -> Span:
    """The heights that a measured box may reach, and the height from which it counts."""
    error_m = height_error_m(p, box)
    floor_m = -p.ground_m if person or is_body(p, box, piece) else p.least_height_m
    return Span(box.z - box.height / 2 - error_m, box.z + box.height / 2 + error_m, floor_m)
