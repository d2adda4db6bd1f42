"""The path from the train's front, cut into pieces and widened in curves."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from railkernel.reference.zones.frame import Point
from railkernel.reference.zones.geometry import Piece, point_apart_m2, turned
from railkernel.reference.zones.parameters import Parameters
from railkernel.reference.zones.rules import LONGEST_PIECE_M

HORIZON_M = 2000.0
SHORTEST_LEG_M = 0.001
RAIL_SPACING_M = 1.5
ROUGHNESS_M = 0.1
"""By how much a line through points of the track may miss its middle."""
BLIND_M = 2.0
"""A path may begin this far ahead of the front."""
LEAST_COS_AHEAD = 0.995
CHORD_M = 5.0
"""The heading, bends and slopes are measured over this length, so that rough points make none."""
KINK_RAD = 0.05
STEEPEST = 0.06
THROW_FACTOR = 1.1
"""The throw is sampled, with lengths along the path and not the chord. That misses up to 5%."""


def locate(pieces: Sequence[Piece], x: float, y: float) -> tuple[float, float, Piece]:
    """How far along the path and to its left a point lies, and the nearest piece."""

    def seen_from(piece: Piece) -> tuple[float, float]:
        return turned(x - piece.x, y - piece.y, piece.cos, piece.sin)

    nearest = min(pieces, key=lambda piece: point_apart_m2(piece.length_m, *seen_from(piece)))
    along_m, across_m = seen_from(nearest)
    return nearest.start_m + along_m, across_m, nearest


def place(pieces: Sequence[Piece], ahead_m: float, left_m: float) -> tuple[float, float, Piece]:
    """The x and y of a place along and left of the path, and the piece there.

    This is the reverse of `locate`. Past its ends, the path runs straight on.
    """
    piece = pieces[max(bisect_right(pieces, ahead_m, key=lambda piece: piece.start_m) - 1, 0)]
    along_m = ahead_m - piece.start_m
    return (
        piece.x + along_m * piece.cos - left_m * piece.sin,
        piece.y + along_m * piece.sin + left_m * piece.cos,
        piece,
    )


def length_m(pieces: Sequence[Piece]) -> float:
    """How far ahead of the train's front the pieces reach."""
    return pieces[-1].start_m + pieces[-1].length_m if pieces else 0.0


def lay(
    p: Parameters, path: Sequence[Point], cant_m: Sequence[float] = (), uncertainty_m: float = 0.0
) -> list[Piece]:
    """Cut the path into pieces from the train's front on, each with its throw and lean.

    No pieces if the path does not lead ahead from under the front, or no train could follow it.
    """
    legs = _legs(p, path, cant_m)
    if not legs:
        return []
    front_m, across_m, under = locate(legs, 0.0, 0.0)
    aside_m = p.across_error_m + uncertainty_m + ROUGHNESS_M
    (x0, y0, _), (x1, y1, _) = place(legs, front_m, 0.0), place(legs, front_m + CHORD_M, 0.0)
    chord_m = max(math.sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0)), SHORTEST_LEG_M)
    if (
        abs(across_m) > aside_m
        or not -BLIND_M <= front_m - under.start_m <= under.length_m + BLIND_M
        or abs(_height_m(under, front_m)) > p.height_error_m + ROUGHNESS_M
        or max(under.cos, (x1 - x0) / chord_m) < LEAST_COS_AHEAD
    ):
        return []
    legs = [it._replace(start_m=it.start_m - front_m) for it in legs]
    pieces = [it for index, leg in enumerate(legs) for it in _cut(leg, is_first=index == 0)]
    end_m = length_m(pieces)
    marks = [it.start_m for it in pieces] + [end_m]
    if not all(_can_follow(p, legs, it) for it in marks if it + CHORD_M <= end_m):
        return []
    throws = [_throw_m(p, legs, it) for it in marks]

    def widened(piece: Piece) -> Piece:
        """A vehicle that covers this piece may be centred anywhere near it."""
        first = bisect_left(marks, piece.start_m - p.pivot_spacing_m / 2)
        last = bisect_right(marks, piece.start_m + piece.length_m + p.pivot_spacing_m / 2)
        return piece._replace(
            throw_m=max(throws[first:last]) * THROW_FACTOR,
            lean_left=max(it.lean_left for it in pieces[first:last]),
            lean_right=max(it.lean_right for it in pieces[first:last]),
        )

    return list(map(widened, pieces))


def _can_follow(p: Parameters, legs: Sequence[Piece], at_m: float) -> bool:
    """Whether the path neither bends too sharply here, nor doubles back, nor is too steep."""
    x0, y0, _ = place(legs, at_m - CHORD_M, 0.0)
    x, y, here = place(legs, at_m, 0.0)
    x1, y1, there = place(legs, at_m + CHORD_M, 0.0)
    ahead, aside = turned(x1 - x, y1 - y, x - x0, y - y0)
    rise_m = _height_m(there, at_m + CHORD_M) - _height_m(here, at_m)
    return (
        ahead >= CHORD_M * CHORD_M / 2
        and abs(aside) <= ahead * (CHORD_M / p.least_radius_m + KINK_RAD)
        and abs(rise_m) <= STEEPEST * CHORD_M
    )


def _legs(p: Parameters, path: Sequence[Point], cant_m: Sequence[float]) -> list[Piece]:
    """The straight lines between the points of the path.

    In a leg, `low_m` and `high_m` are the heights at its start and at its end.
    """
    legs: list[Piece] = []
    last = 0
    for index, (x, y, z) in enumerate(path):
        dx, dy = x - path[last][0], y - path[last][1]
        if (long := math.sqrt(dx * dx + dy * dy)) >= SHORTEST_LEG_M:
            x0, y0, z0 = path[last]
            cants = cant_m[last : index + 1] or (-p.unstated_cant_m, p.unstated_cant_m)
            leans = max(-min(cants), 0.0) / RAIL_SPACING_M, max(*cants, 0.0) / RAIL_SPACING_M
            axis = dx / long, dy / long
            legs.append(Piece(length_m(legs), long, x0, y0, *axis, z0, z, 0.0, *leans))
            last = index
    return legs


def _cut(leg: Piece, *, is_first: bool) -> list[Piece]:
    """Cut a leg into equal pieces. The first leg reaches back to the front."""
    from_m = 0.0 if is_first else max(leg.start_m, 0.0)
    span_m = min(leg.start_m + leg.length_m, HORIZON_M) - from_m
    if span_m <= 0:
        return []
    count = math.ceil(span_m / LONGEST_PIECE_M)
    pieces = []
    for a, b in pairwise(from_m + span_m * index / count for index in range(count + 1)):
        heights = [_height_m(leg, it) for it in (a, b)]
        x, y = leg.x + (a - leg.start_m) * leg.cos, leg.y + (a - leg.start_m) * leg.sin
        piece = leg._replace(start_m=a, length_m=b - a, x=x, y=y)
        pieces.append(piece._replace(low_m=min(heights), high_m=max(heights)))
    return pieces


def _height_m(leg: Piece, ahead_m: float) -> float:
    share = max(ahead_m - leg.start_m, 0.0) / leg.length_m
    return leg.low_m + (leg.high_m - leg.low_m) * share


def _throw_m(p: Parameters, legs: Sequence[Piece], at_m: float) -> float:
    """How far this point of the path lies from the axis of a vehicle that has its middle, its
    front or its rear here, and both pivots on the path.
    """
    x, y, _ = place(legs, at_m, 0.0)
    spacing_m, throw_m = p.pivot_spacing_m, 0.0
    for rear_m in (-spacing_m / 2, -spacing_m - p.end_overhang_m, p.end_overhang_m):
        x0, y0, _ = place(legs, at_m + rear_m, 0.0)
        x1, y1, _ = place(legs, at_m + rear_m + spacing_m, 0.0)
        dx, dy = x1 - x0, y1 - y0
        chord_m = max(math.sqrt(dx * dx + dy * dy), SHORTEST_LEG_M)
        throw_m = max(throw_m, abs((y - y0) * dx - (x - x0) * dy) / chord_m)
    return throw_m
