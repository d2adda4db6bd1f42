"""Objects from frame to frame.

An object is followed by its distance along the track and from it. The track does not move, so
these are free of the train's own motion, its turning in curves included. It is known again by its
place and height. Its id plays no part, since a tracker may change or swap ids at any time.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.reference.zones import kalman
from railkernel.reference.zones.corridor import place
from railkernel.reference.zones.frame import Box, Detection, Frame, Motion
from railkernel.reference.zones.geometry import Piece, turned
from railkernel.reference.zones.parameters import Parameters
from railkernel.reference.zones.rules import CORNER_M, has_neared

WINDOW_S = 2.0
KEPT_S = 4.0
"""An approach is measured within the window. Where neighbours stood is kept for longer."""
GROUP_REACHES = 4.0
MAX_FIXES = 64
BASELINE_M = 10.0
"""This much of the path ahead is taken to be the same in two frames, to lay one over the other."""
LEAST_SHIFT_M = 0.2
UNLIKE_HEIGHT_M = 0.3
FILTER_SIGMAS, TRACKER_SIGMAS = 2.0, 3.0


class Sight(NamedTuple):
    """A detection, placed along the track (on the odometer's scale) and to its left."""

    seen: Detection
    time_s: float
    along_m: float
    left_m: float
    piece: Piece


class Track(NamedTuple):
    """An object as it was last seen, and how it moves."""

    last: Sight
    along: kalman.Estimate
    left: kalman.Estimate
    fixes: tuple[tuple[float, float], ...]
    """The time of each recent sight, and how far to the left it was."""
    closing_mps: float
    approaching: bool
    onward_mps: float
    """Its speed along the track, or 0 unless it clearly moves."""
    shift: tuple[float, float] = (0.0, 0.0)
    """What a change of path since it was seen adds to its place, along and to the left."""
    is_steady: bool = True
    """Whether the path beside it was the same in the last two frames."""
    is_explained: bool = False
    """Whether it is tiny, track equipment or on the map."""


def carried_over(
    track: Track, old: Sequence[Piece], old_m: float, new: Sequence[Piece], new_m: float
) -> Track:
    """The track with the shift that a change of path gives it. The metres are odometer readings.

    A path that differs from frame to frame is only noisy, and shifts nothing.
    """

    def from_front(pieces: Sequence[Piece], position_m: float) -> tuple[float, ...]:
        x0, y0, _ = place(pieces, new_m - position_m, 0.0)
        x1, y1, _ = place(pieces, new_m - position_m + BASELINE_M, 0.0)
        axis = (x1 - x0) / BASELINE_M, (y1 - y0) / BASELINE_M
        x, y, piece = place(pieces, track.last.along_m - position_m, track.last.left_m)
        return *turned(x - x0, y - y0, *axis), *turned(piece.cos, piece.sin, *axis)

    (old_x, old_y, _, _), (x, y, cos, sin) = from_front(old, old_m), from_front(new, new_m)
    on_m, left_m = turned(old_x - x, old_y - y, cos, sin)
    is_steady = abs(left_m) <= LEAST_SHIFT_M
    if track.is_steady and not is_steady:
        track = track._replace(shift=(track.shift[0] + on_m, track.shift[1] + left_m))
    return track._replace(is_steady=is_steady)


def _is_like(was: Sight, now: Sight) -> bool:
    was_m, now_m = was.seen.box.height, now.seen.box.height
    return abs(now_m - was_m) <= max(UNLIKE_HEIGHT_M, min(now_m, was_m) / 2)


def _taken_since_s(
    p: Parameters, tracks: Sequence[Track], own: Track | None, sight: Sight
) -> float:
    """The earliest time at which a neighbour was seen where this object is, within the errors.

    The trail of one who has walked off does not count. Tracks mix neighbours up, so one may be off
    along the track by their errors too, and a place that the own track jumped out of may be theirs.
    """
    reach_m = 2 * p.across_error_m + CORNER_M
    neighbours = [
        track
        for track in tracks
        if track is not own
        and abs(track.along.at_m - sight.along_m) <= 4 * p.along_error_m + LEAST_SHIFT_M
        and abs(track.last.left_m - sight.left_m) <= GROUP_REACHES * reach_m
        and _is_like(track.last, sight)
    ]
    fixes = [fix for track in neighbours for fix in track.fixes]
    if own and neighbours:
        fixes += (a for a, b in pairwise(own.fixes) if abs(b[1]) - abs(a[1]) > reach_m)
    times_s = (time_s for time_s, at_m in fixes if abs(at_m - sight.left_m) <= reach_m)
    return min(times_s, default=math.inf)


def _misfit(p: Parameters, track: Track, sight: Sight, shift: tuple[float, float]) -> float:
    """How far a sight is from where the track leads. Above 1, it is another object."""
    if not _is_like(track.last, sight):
        return math.inf
    since_s = max(sight.time_s - track.last.time_s, 0.0)
    run_m = 2 * p.fast_walk_mps * since_s + LEAST_SHIFT_M
    on_m = sight.along_m - (track.along.at_m + track.along.mps * since_s + shift[0])
    left_m = sight.left_m - (track.left.at_m + track.left.mps * since_s + shift[1])
    on, left = on_m / (2 * p.along_error_m + run_m), left_m / (2 * p.across_error_m + run_m)
    return (on * on + left * left) / 2 if max(abs(on), abs(left)) <= 1 else math.inf


def matched(p: Parameters, tracks: Sequence[Track], sights: Sequence[Sight]) -> list[int | None]:
    """For each sight, the number of the track that it continues: each is nearest to the other."""

    def nearest(sight: Sight) -> tuple[float, int]:
        misfits = (
            (min(_misfit(p, track, sight, it) for it in {(0.0, 0.0), track.shift}), number)
            for number, track in enumerate(tracks)
        )
        return min(misfits, default=(math.inf, 0))

    choices, least = list(map(nearest, sights)), dict[int, float]()
    for misfit, number in choices:
        least[number] = min(misfit, least.get(number, 1.0))
    return [number if misfit <= least[number] else None for misfit, number in choices]


def follow(
    p: Parameters,
    tracks: Sequence[Track],
    before: Track | None,
    sight: Sight,
    motion: Motion | None,
) -> Track:
    """The object's track once this sight is added.

    It approaches if the filter says so and it has come nearer than errors could make it seem, or
    if the sensors' own tracker is sure of it. In a group, jitter mixes the tracks up, so an
    approach does not begin at a place where a neighbour already stood.
    """
    along = kalman.first(sight.along_m, p.along_error_m)
    left = kalman.first(sight.left_m, p.across_error_m)
    fixes: list[tuple[float, float]] = []
    if before:
        is_shifted = _misfit(p, before, sight, before.shift) < _misfit(p, before, sight, (0.0, 0.0))
        on_m, left_m = before.shift if is_shifted else (0.0, 0.0)
        since_s = max(sight.time_s - before.last.time_s, 0.0)
        along = before.along._replace(at_m=before.along.at_m + on_m)
        along = kalman.updated(along, since_s, sight.along_m, p.along_error_m)
        left = before.left._replace(at_m=before.left.at_m + left_m)
        left = kalman.updated(left, since_s, sight.left_m, p.across_error_m)
        fixes = [
            (time_s, at_m + left_m)
            for time_s, at_m in before.fixes[1 - MAX_FIXES :]
            if 0 < sight.time_s - time_s <= KEPT_S
        ]

    inward = -1.0 if sight.left_m >= 0 else 1.0
    closing_mps = inward * left.mps
    if approaching := _is_clear(p, closing_mps, left.mps_variance, FILTER_SIGMAS):
        goes_on = before is not None and before.approaching
        taken_s = math.inf if goes_on else _taken_since_s(p, tracks, before, sight)
        approaching = any(
            has_neared(p, inward * (sight.left_m - at_m))
            for time_s, at_m in fixes
            if sight.time_s - time_s <= WINDOW_S and time_s < taken_s
        )
    is_moving = _is_clear(p, abs(along.mps), along.mps_variance, FILTER_SIGMAS)
    onward_mps = along.mps if is_moving else 0.0
    if motion:
        cos, sin = sight.piece.cos, sight.piece.sin
        on_mps, left_mps = turned(motion.x_mps, motion.y_mps, cos, sin)
        mixed = 2 * cos * sin * motion.xy_covariance
        on_variance = cos * cos * motion.x_variance + sin * sin * motion.y_variance + mixed
        left_variance = sin * sin * motion.x_variance + cos * cos * motion.y_variance - mixed
        is_told = _is_clear(p, inward * left_mps, left_variance, TRACKER_SIGMAS)
        if approaching:
            closing_mps = max(closing_mps, inward * left_mps) if is_told else closing_mps
        elif is_told or left_variance < left.mps_variance:
            closing_mps = inward * left_mps
        approaching = approaching or is_told
        if _is_clear(p, abs(on_mps), on_variance, TRACKER_SIGMAS):
            onward_mps = on_mps
    recent = (*fixes, (sight.time_s, sight.left_m))
    is_steady = before.is_steady if before else True
    return Track(
        sight, along, left, recent, closing_mps, approaching, onward_mps, (0.0, 0.0), is_steady
    )


def _is_clear(p: Parameters, mps: float, variance: float, sigmas: float) -> bool:
    return mps > 0 and mps >= p.approach_mps and mps * mps >= sigmas * sigmas * variance


def is_held(p: Parameters, track: Track, time_s: float) -> bool:
    """Whether an unseen object counts still: it was seen lately, and was not explained."""
    return time_s - track.last.time_s <= p.hold_s and not track.is_explained


def is_recent(track: Track, time_s: float) -> bool:
    """Whether a track that has ended still says where a neighbour stood."""
    return 0 <= time_s - track.last.time_s <= KEPT_S


def order(track: Track) -> tuple[float, ...]:
    """A key that sorts tracks whatever the order and the ids of their detections."""
    last = track.last
    return last.along_m, last.left_m, last.time_s, track.left.mps, *last.seen.box


def presumed(p: Parameters, track: Track, frame: Frame, pieces: Sequence[Piece]) -> Box:
    """A box around an unseen object, whether it has stopped or has walked on."""
    last, box = track.last, track.last.seen.box
    unseen_s = max(frame.time_s - last.time_s, 0.0)

    def room(speed_mps: float, shift_m: float) -> tuple[float, float]:
        """The middle and the size of the range in which it may be, from where it was."""
        walked_m = max(-p.fast_walk_mps, min(speed_mps, p.fast_walk_mps)) * unseen_s
        return (walked_m + shift_m) / 2, abs(walked_m) + abs(shift_m)

    # The filter lags behind someone who has just set off, so its speed would be too low.
    inward_mps = p.fast_walk_mps if track.approaching else 0.0
    on_m, long_m = room(track.onward_mps, track.shift[0])
    left_m, wide_m = room(-inward_mps if last.left_m >= 0 else inward_mps, track.shift[1])
    x, y, piece = place(pieces, last.along_m - frame.position_m + on_m, last.left_m + left_m)
    yaw = box.yaw - math.atan2(last.piece.sin, last.piece.cos)
    cos, sin = abs(math.cos(yaw)), abs(math.sin(yaw))
    return Box(
        x,
        y,
        box.z - last.piece.low_m + piece.low_m,
        box.length + (long_m * cos + wide_m * sin),
        box.width + (long_m * sin + wide_m * cos),
        box.height,
        yaw + math.atan2(piece.sin, piece.cos),
    )
