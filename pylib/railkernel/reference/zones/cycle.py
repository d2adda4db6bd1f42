"""The decision on one frame."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from railkernel.reference.zones import corridor, geometry, rules, tracking
from railkernel.reference.zones.frame import Detection, Frame, ObjectAssessment
from railkernel.reference.zones.geometry import Piece, is_box, is_plausible
from railkernel.reference.zones.parameters import Parameters
from railkernel.reference.zones.rules import Dimensions, Response

MAX_OBJECTS = 1000
MAX_TRACKS = 5000
MAX_POINTS = 10_000
LATEST_S = 1e11
LONGEST_RUN_M = 1e9


class Memory(NamedTuple):
    """What is kept from frame to frame: the time of the last one, and the tracked objects."""

    time_s: float | None
    tracks: dict[str, tracking.Track]


class Verdict(NamedTuple):
    """Everything that is decided on one frame."""

    response: Response
    stop_within_m: float | None
    hazards: Sequence[str]
    """Why the safe state is called for."""
    assessments: Sequence[ObjectAssessment]
    size: Dimensions | None
    path_m: float


def decide(
    p: Parameters, memory: Memory, frame: Frame | None, now_s: float
) -> tuple[Memory, Verdict]:
    """Decide on one frame, and return the memory for the next with the verdict."""
    if frame is None:
        return memory, _verdict(p, ["missing-frame"], [], None, 0.0)
    if max(len(frame.objects), len(frame.landmarks)) > MAX_OBJECTS or len(frame.path) > MAX_POINTS:
        return memory, _verdict(p, ["overload"], [], None, 0.0)

    is_sound = _is_sound(frame)
    can_brake = rules.can_brake(p, frame.gradient_permille)
    pieces = corridor.lay(p, frame.path) if is_sound else []
    size = None
    if is_sound and can_brake:
        size = rules.dimensions(p, frame.speed_mps, frame.gradient_permille, frame.uncertainty_m)
    tracks = memory.tracks
    if size and pieces:
        tracks, assessments = _assess(p, size, pieces, tracks, frame)
    else:
        assessments = list(map(_unplaced, frame.objects))

    path_m = corridor.length_m(pieces)
    follows = memory.time_s is None or 0 < frame.time_s - memory.time_s <= p.frame_gap_s
    is_distinct = len({it.id for it in frame.objects}) == len(frame.objects)
    hazards = {
        "overload": len(tracks) > MAX_TRACKS,
        "late-frame": not (follows and 0 <= now_s - frame.time_s <= p.frame_age_s),
        "bad-data": not (is_sound and is_distinct and all(is_box(it.box) for it in frame.objects)),
        "path-unknown": is_sound and not pieces,
        "path-short": bool(size and pieces and rules.is_path_short(size, path_m)),
        "too-fast": is_sound and rules.is_too_fast(p, frame.speed_mps),
        "too-steep": is_sound and not can_brake,
        "no-supervision": frame.full_supervision is not True,
        "level-crossing": frame.level_crossing is not False,
        "passengers": frame.passengers is not False,
    }
    named = [name for name, holds in hazards.items() if holds]
    time_s = frame.time_s if math.isfinite(frame.time_s) else memory.time_s
    kept = {} if hazards["overload"] else tracks
    return Memory(time_s, kept), _verdict(p, named, assessments, size, path_m)


def _is_sound(frame: Frame) -> bool:
    return (
        abs(frame.time_s) <= LATEST_S
        and abs(frame.position_m) <= LONGEST_RUN_M
        and is_plausible((frame.speed_mps, frame.gradient_permille, frame.uncertainty_m))
        and min(frame.speed_mps, frame.uncertainty_m) >= 0
        and all(map(is_plausible, frame.path))
        and all(map(is_box, frame.landmarks))
    )


def _unplaced(seen: Detection) -> ObjectAssessment:
    """Assess an object that cannot be placed on the path. What is no number could be anywhere."""
    if not is_box(seen.box):
        return ObjectAssessment(seen.id, 1, None)
    return ObjectAssessment(seen.id, 4 if seen.person and not seen.authorised else None, seen.box)


def _assess(
    p: Parameters,
    size: Dimensions,
    pieces: Sequence[Piece],
    before: dict[str, tracking.Track],
    frame: Frame,
) -> tuple[dict[str, tracking.Track], list[ObjectAssessment]]:
    """Track and assess the objects of this frame in their order, then the held ones by id."""
    tracks, assessments = {}, []
    for seen in frame.objects:
        if is_box(seen.box):
            track = tracking.follow(p, before.get(seen.id), seen, frame, pieces)
            tracks[seen.id], assessment = _judge(p, size, pieces, track, frame, held=False)
            assessments.append(assessment)
        else:
            assessments.append(_unplaced(seen))
    for name in sorted(before.keys() - tracks.keys()):
        if tracking.is_held(p, before[name], frame.time_s):
            tracks[name], assessment = _judge(p, size, pieces, before[name], frame, held=True)
            assessments.append(assessment)
    return tracks, assessments


def _judge(
    p: Parameters,
    size: Dimensions,
    pieces: Sequence[Piece],
    track: tracking.Track,
    frame: Frame,
    *,
    held: bool,
) -> tuple[tracking.Track, ObjectAssessment]:
    seen, size = track.seen, rules.not_shrunk(size, track.zone_3_m)
    box = tracking.presumed(p, track, frame, pieces) if held else seen.box
    contact = geometry.box_contact(p, size, pieces, box)
    traits = rules.Traits(
        tiny=geometry.is_tiny(p, seen.box),
        walker_sized=p.shortest_walker_m <= box.height <= p.tallest_walker_m,
        approaching=tracking.is_approaching(p, track),
        mapped=track.mapped,
        person=seen.person,
        authorised=seen.authorised,
    )
    zone = rules.zone(size, contact, traits)
    centre_m, offset_m, piece = corridor.locate(pieces, box.x, box.y)
    return track._replace(zone_3_m=size.zone_3_m if zone in (1, 2, 3) else 0.0), ObjectAssessment(
        seen.id,
        zone or None,
        box,
        ahead_m={1: contact.path_m, 2: contact.strip_m, 3: contact.path_m}.get(zone, centre_m),
        offset_m=offset_m,
        closing_mps=tracking.closing_mps(track),
        held=held,
        mapped=rules.is_filtered(contact, traits),
        overhead=zone in (1, 3) and box.z - box.height / 2 > piece.high_m + p.roof_m,
    )


def _verdict(
    p: Parameters,
    hazards: list[str],
    assessments: list[ObjectAssessment],
    size: Dimensions | None,
    path_m: float,
) -> Verdict:
    zones = (it.zone or rules.NO_ZONE for it in assessments)
    response = reduce(rules.respond, zones, rules.first_response(bool(hazards)))
    stops = (
        rules.stop_within_m(p, it.ahead_m or 0.0) for it in assessments if it.zone in (1, 2, 3)
    )
    return Verdict(response, min(stops, default=None), hazards, assessments, size, path_m)
