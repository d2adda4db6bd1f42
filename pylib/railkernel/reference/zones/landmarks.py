"""Whether the map explains an object, and where it says that the track ends."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from railkernel.reference.zones import sizes
from railkernel.reference.zones.corridor import locate
from railkernel.reference.zones.frame import Box
from railkernel.reference.zones.geometry import Piece, Span, box_hits, height_error_m, turned
from railkernel.reference.zones.parameters import Parameters

SLICE_M = 2.0
MAX_SLICES = 250
BUFFERS_M = 0.5, 1.2
"""The heights above the rails at which something meets a vehicle's buffers or coupler."""


class BufferStop(NamedTuple):
    """A landmark that bars the track, and how far ahead its face is."""

    ahead_m: float
    box: Box


def is_clear(p: Parameters, pieces: Sequence[Piece], landmark: Box) -> bool:
    """Whether the vehicle and its pantograph pass a landmark, where the map has it."""
    half_m = landmark.height / 2
    heights = Span(landmark.z - half_m, landmark.z + half_m, p.least_height_m)
    return not box_hits(p, pieces, landmark, heights, 0.0)


def is_in_gauge(p: Parameters, pieces: Sequence[Piece], box: Box, piece: Piece, span: Span) -> bool:
    """Whether an object is measured where the vehicle or its pantograph would hit it.

    A bridge may be seen too low by the error of its height, and a platform too near by that across
    the track. What is in the track gets no such benefit.
    """
    twice_m = 2 * height_error_m(p, box)
    heights = Span(span.bottom_m + twice_m, span.top_m - twice_m, span.floor_m - twice_m)
    excused_m = 0.0 if sizes.may_be_person(p, box, piece) else p.across_error_m
    return box_hits(p, pieces, box, heights, excused_m)


def lies_within(p: Parameters, box: Box, piece: Piece, landmark: Box) -> bool:
    """Whether a box is no larger than a landmark, and in it but for the errors of both."""
    rise_m = p.map_error_m + height_error_m(p, box)
    if abs(box.z - landmark.z) + box.height / 2 > landmark.height / 2 + rise_m:
        return False
    axis = math.cos(landmark.yaw), math.sin(landmark.yaw)
    u, v = turned(box.x - landmark.x, box.y - landmark.y, *axis)
    cos, sin = map(abs, turned(math.cos(box.yaw), math.sin(box.yaw), *axis))
    along, across = sizes.turn(landmark, piece)
    spare_u = landmark.length / 2 + p.map_error_m - (box.length * cos + box.width * sin) / 2
    spare_v = landmark.width / 2 + p.map_error_m - (box.length * sin + box.width * cos) / 2
    return (
        min(spare_u, spare_v) >= 0
        and box.height <= landmark.height + 2 * p.map_error_m
        and abs(u) <= spare_u + p.along_error_m * along + p.across_error_m * across
        and abs(v) <= spare_v + p.along_error_m * across + p.across_error_m * along
    )


def is_as_tall(p: Parameters, box: Box, landmark: Box) -> bool:
    """Whether a box ends at the height of a landmark, but for the errors of both."""
    apart_m = abs(box.z + box.height / 2 - (landmark.z + landmark.height / 2))
    return apart_m <= p.map_error_m + height_error_m(p, box)


def is_structure(
    p: Parameters, pieces: Sequence[Piece], box: Box, piece: Piece, landmarks: Sequence[Box]
) -> bool:
    """Whether a box is a part of landmarks that the train passes.

    What may be a person must be as tall as the landmark, so nobody who stands at a mast is taken
    for its foot. A long box may lie across several landmarks, as a platform in a curve does.
    """
    is_small = sizes.may_be_person(p, box, piece)

    def is_part(part: Box) -> bool:
        return any(
            lies_within(p, part, piece, landmark)
            and (not is_small or is_as_tall(p, part, landmark))
            and is_clear(p, pieces, landmark)
            for landmark in landmarks
        )

    is_long = sizes.LONGEST_PERSON_M < max(box.length, box.width) <= SLICE_M * MAX_SLICES
    return is_part(box) or (is_long and all(map(is_part, _slices(box))))


def _slices(box: Box) -> list[Box]:
    cos, sin = math.cos(box.yaw), math.sin(box.yaw)
    long_m = max(box.length, box.width)
    count = math.ceil(long_m / SLICE_M)
    if box.length >= box.width:
        part = box._replace(length=long_m / count)
    else:
        part, cos, sin = box._replace(width=long_m / count), -sin, cos
    steps = (long_m * ((index + 0.5) / count - 0.5) for index in range(count))
    return [part._replace(x=box.x + it * cos, y=box.y + it * sin) for it in steps]


def is_low_fixture(p: Parameters, box: Box, piece: Piece, landmark: Box) -> bool:
    """Whether a box is the whole of a landmark that the train runs over: a point machine, say."""
    limit_m = piece.low_m + p.least_height_m
    (along_m, across_m), (long_m, wide_m) = sizes.sides(box, piece), sizes.sides(landmark, piece)
    unlike_m = max(abs(along_m - long_m), abs(across_m - wide_m), abs(box.height - landmark.height))
    return (
        landmark.z + landmark.height / 2 < limit_m
        and box.z + box.height / 2 - height_error_m(p, box) < limit_m
        and unlike_m <= p.map_error_m
        and lies_within(p, box, piece, landmark)
    )


def is_buffer_stop(p: Parameters, box: Box, piece: Piece, landmark: Box) -> bool:
    """Whether a box is this buffer stop: as wide and as tall, so not someone in front of it."""
    return (
        sizes.sides(box, piece)[1] >= sizes.sides(landmark, piece)[1] - 2 * p.map_error_m
        and is_as_tall(p, box, landmark)
        and lies_within(p, box, piece, landmark)
    )


def buffer_stop(
    p: Parameters, pieces: Sequence[Piece], landmarks: Sequence[Box]
) -> BufferStop | None:
    """The first landmark that bars the track."""
    found = []
    for landmark in landmarks:
        ahead_m, left_m, piece = locate(pieces, landmark.x, landmark.y)
        cos, sin = sizes.turn(landmark, piece)
        if (
            abs(left_m) + sizes.HALF_TRACK_M <= sizes.sides(landmark, piece)[1] / 2
            and landmark.z + landmark.height / 2 >= piece.high_m + BUFFERS_M[0]
            and landmark.z - landmark.height / 2 <= piece.high_m + BUFFERS_M[1]
            and not is_clear(p, pieces, landmark)
        ):
            face_m = ahead_m - (landmark.length * cos + landmark.width * sin) / 2
            found.append(BufferStop(face_m, landmark))
    return min(found, default=None)
