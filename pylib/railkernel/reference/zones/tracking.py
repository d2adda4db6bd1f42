"""Objects from frame to frame.

An object is followed by its distance along the track and from it. The track does not move, so
these are free of the train's own motion, its turning in curves included.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from railkernel.reference.zones.corridor import locate, place
from railkernel.reference.zones.frame import Box, Detection, Frame
from railkernel.reference.zones.geometry import Piece, is_landmark, turned
from railkernel.reference.zones.parameters import Parameters

WINDOW_S = 1.0
MAX_FIXES = 32


class Fix(NamedTuple):
    """Where an object was in one frame, along the track and to its left."""

    time_s: float
    along_m: float
    """On the odometer's scale."""
    left_m: float


class Track(NamedTuple):
    """An object as it was last seen, with its recent fixes."""

    seen: Detection
    fixes: tuple[Fix, ...]
    piece: Piece
    """The piece of that frame's path beside which it was last seen."""
    mapped: bool
    zone_3_m: float
    """The longest that zone 3 has been since the object began to call for the brake; or 0."""


def follow(
    p: Parameters, before: Track | None, seen: Detection, frame: Frame, pieces: Sequence[Piece]
) -> Track:
    """The object's track once this frame's detection is added."""
    ahead_m, left_m, piece = locate(pieces, seen.box.x, seen.box.y)
    earlier = before.fixes[1 - MAX_FIXES :] if before else ()
    recent = (it for it in earlier if 0 < frame.time_s - it.time_s <= WINDOW_S)
    fixes = (*recent, Fix(frame.time_s, frame.position_m + ahead_m, left_m))
    mapped = any(is_landmark(p, seen.box, it) for it in frame.landmarks)
    return Track(seen, fixes, piece, mapped, before.zone_3_m if before else 0.0)


def is_held(p: Parameters, track: Track, time_s: float) -> bool:
    """Whether an unseen object was seen recently enough to count still."""
    return time_s - track.fixes[-1].time_s <= p.hold_s


def is_approaching(p: Parameters, track: Track) -> bool:
    """Whether the object has come clearly nearer to the path since some recent frame.

    The least distance keeps jitter out.
    """
    now = track.fixes[-1]
    return any(
        _nearer_m(fix, now) >= max(p.approach_m, p.approach_mps * (now.time_s - fix.time_s))
        for fix in track.fixes[:-1]
    )


def closing_mps(track: Track) -> float:
    """The object's mean speed toward the path, over its recent fixes."""
    first, now = track.fixes[0], track.fixes[-1]
    return _nearer_m(first, now) / (now.time_s - first.time_s) if len(track.fixes) > 1 else 0.0


def _nearer_m(then: Fix, now: Fix) -> float:
    return then.left_m - now.left_m if now.left_m >= 0 else now.left_m - then.left_m


def presumed(p: Parameters, track: Track, frame: Frame, pieces: Sequence[Piece]) -> Box:
    """A box around an unseen object, whether it has stopped or has walked on."""
    first, last, box = track.fixes[0], track.fixes[-1], track.seen.box
    unseen_s = max(frame.time_s - last.time_s, 0.0)

    def walked_m(so_far_m: float) -> float:
        speed_mps = so_far_m / (last.time_s - first.time_s) if len(track.fixes) > 1 else 0.0
        return max(-p.fast_walk_mps, min(speed_mps, p.fast_walk_mps)) * unseen_s

    on_m, left_m = walked_m(last.along_m - first.along_m), walked_m(last.left_m - first.left_m)
    x, y, piece = place(
        pieces, last.along_m - frame.position_m + on_m / 2, last.left_m + left_m / 2
    )
    yaw = box.yaw - math.atan2(track.piece.sin, track.piece.cos)
    longer_m, wider_m = map(abs, turned(on_m, left_m, math.cos(yaw), math.sin(yaw)))
    return Box(
        x,
        y,
        box.z - track.piece.low_m + piece.low_m,
        box.length + longer_m,
        box.width + wider_m,
        box.height,
        yaw + math.atan2(piece.sin, piece.cos),
    )
