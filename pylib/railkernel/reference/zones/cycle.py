"""The decision on one frame."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from railkernel.reference.zones import corridor, geometry, landmarks, rules, sizes, tracking
from railkernel.reference.zones.frame import Box, Detection, Frame, Motion, ObjectAssessment
from railkernel.reference.zones.geometry import Piece, is_box, is_plausible
from railkernel.reference.zones.parameters import Parameters
from railkernel.reference.zones.rules import Dimensions, Response

MAX_OBJECTS = 1000
MAX_TRACKS = 5000
MAX_POINTS = 10_000
LATEST_S = 1e11
LONGEST_RUN_M = 1e9
MOST_CANT_M = 0.3
CREEP_SHARE, CREPT_SHARE = 0.8, 0.9
"""Shares of the buffer speed: what the driver is told to keep to, and what counts as kept."""


class Memory(NamedTuple):
    """What is kept from frame to frame."""

    time_s: float | None = None
    tracks: Sequence[tracking.Track] = ()
    pieces: Sequence[Piece] = ()
    position_m: float = 0.0
    """The path along which the tracks were last placed, and the odometer's reading then."""
    zone_3_m: float = 0.0
    """The longest that zone 3 has been since objects began to call for the brake; or 0."""
    ended: Sequence[tracking.Track] = ()
    """The tracks that have lately ended, oldest first."""


class Verdict(NamedTuple):
    """Everything that is decided on one frame."""

    response: Response
    stop_within_m: float | None
    hazards: Sequence[str]
    """Why the safe state is called for."""
    assessments: Sequence[ObjectAssessment]
    size: Dimensions | None
    path_m: float
    creep_mps: float | None = None
    """The speed to keep to, on the last metres before a buffer stop."""


class _Scene(NamedTuple):
    """What all objects of a frame are judged against."""

    frame: Frame
    size: Dimensions
    pieces: Sequence[Piece]
    past_halt_m: float
    buffer: landmarks.BufferStop | None


def decide(
    p: Parameters, memory: Memory, frame: Frame | None, now_s: float, halt_at_m: float = math.nan
) -> tuple[Memory, Verdict]:
    """Decide on one frame, and return the memory for the next with the verdict.

    `halt_at_m` is the odometer reading at which the train is to halt anyway, or NaN.
    """
    if frame is None:
        return memory, _verdict(["missing-frame"], [], None, 0.0)
    counts = len(frame.objects), len(frame.landmarks), len(frame.motions)
    if max(counts) > MAX_OBJECTS or max(len(frame.path), len(frame.cant_m)) > MAX_POINTS:
        return memory, _verdict(["overload"], [], None, 0.0)

    is_sound, gradient = _is_sound(frame), frame.gradient_permille
    can_brake = rules.can_brake(p, gradient)
    pieces = corridor.lay(p, frame.path, frame.cant_m, frame.uncertainty_m) if is_sound else []
    size, buffer, after, is_barred = None, None, memory, False
    if is_sound and can_brake:
        size = rules.dimensions(p, frame.speed_mps, gradient, frame.uncertainty_m)
    if size and pieces:
        halt_m, past_halt_m = halt_at_m - frame.position_m, math.inf
        if bar := landmarks.buffer_stop(p, pieces, frame.landmarks):
            halts_short = math.isfinite(halt_m) and bar.ahead_m > halt_m + rules.ARRIVED_WITHIN_M
            buffer = bar if halts_short else None
            is_barred = not halts_short and bar.ahead_m <= size.zone_1_m
        if math.isfinite(halt_m):
            untripped_m = rules.untripped_m(p, gradient, frame.uncertainty_m)
            past_halt_m = max(halt_m, 0.0) + max(p.stand_off_m, untripped_m)
        scene = _Scene(frame, rules.not_shrunk(size, memory.zone_3_m), pieces, past_halt_m, buffer)
        after, assessments = _assess(p, scene, memory)
    else:
        assessments = list(map(_unplaced, frame.objects))

    path_m = corridor.length_m(pieces)
    room_m = rules.buffer_room_m(p, buffer.ahead_m, frame.uncertainty_m) if buffer else math.inf
    follows = memory.time_s is None or 0 < frame.time_s - memory.time_s <= p.frame_gap_s
    hazards = {
        "overload": len(after.tracks) > MAX_TRACKS,
        "late-frame": not (follows and 0 <= now_s - frame.time_s <= p.frame_age_s),
        "bad-data": not (is_sound and _are_objects_sound(frame)),
        "path-unknown": is_sound and not pieces,
        "path-short": bool(size and pieces and not buffer and rules.is_path_short(size, path_m)),
        "buffer-stop": bool(
            size and rules.is_too_fast_for_buffer(p, size, frame.speed_mps, room_m)
        ),
        "path-barred": is_barred,
        "too-fast": is_sound and rules.is_too_fast(p, frame.speed_mps),
        "too-steep": is_sound and not can_brake,
        "no-supervision": frame.full_supervision is not True,
        "level-crossing": frame.level_crossing is not False,
        "passengers": frame.passengers is not False,
    }
    verdict = _verdict([name for name, it in hazards.items() if it], assessments, size, path_m)
    time_s = frame.time_s if math.isfinite(frame.time_s) else memory.time_s
    after = after._replace(time_s=time_s, tracks=() if hazards["overload"] else after.tracks)
    return after, _with_braking_point(p, frame, verdict, room_m) if size else verdict


def _with_braking_point(p: Parameters, frame: Frame, verdict: Verdict, room_m: float) -> Verdict:
    """Add the distance within which to stop: before each object, and well before a buffer stop
    until the train is slow enough to draw up to it. Zero asks for the full service brake.
    """
    before_m = rules.stand_off_m(p, frame.gradient_permille, frame.uncertainty_m)
    stops = [(it.ahead_m or 0.0) - before_m for it in verdict.assessments if it.zone in (1, 2, 3)]
    creep_m = room_m - rules.overrun_m(p, frame.gradient_permille, 0.0) - rules.jitter_m(p)
    buffer_mps = p.buffer_speed_kmh / 3.6
    if room_m < math.inf and frame.speed_mps > buffer_mps * CREPT_SHARE:
        stops.append(creep_m)
    return verdict._replace(
        stop_within_m=max(min(stops), 0.0) if stops else None,
        creep_mps=buffer_mps * CREEP_SHARE if creep_m <= rules.jitter_m(p) else None,
    )


def _is_sound(frame: Frame) -> bool:
    return (
        abs(frame.time_s) <= LATEST_S
        and abs(frame.position_m) <= LONGEST_RUN_M
        and is_plausible((frame.speed_mps, frame.gradient_permille, frame.uncertainty_m))
        and min(frame.speed_mps, frame.uncertainty_m) >= 0
        and all(map(is_plausible, frame.path))
        and len(frame.cant_m) in (0, len(frame.path))
        and all(abs(it) <= MOST_CANT_M for it in frame.cant_m)
        and all(map(is_box, frame.landmarks))
    )


def _is_motion(motion: Motion) -> bool:
    return (
        is_plausible(motion[1:])
        and min(motion.x_variance, motion.y_variance) >= 0
        and motion.xy_covariance * motion.xy_covariance <= motion.x_variance * motion.y_variance
    )


def _are_objects_sound(frame: Frame) -> bool:
    ids, moving = {it.id for it in frame.objects}, {it.id for it in frame.motions}
    return (
        (len(ids), len(moving)) == (len(frame.objects), len(frame.motions))
        and moving <= ids
        and all(is_box(it.box) for it in frame.objects)
        and all(map(_is_motion, frame.motions))
    )


def _unplaced(seen: Detection) -> ObjectAssessment:
    """Assess an object that cannot be placed on the path. What is no number could be anywhere."""
    if not is_box(seen.box):
        return ObjectAssessment(seen.id, 1, None)
    return ObjectAssessment(seen.id, 4 if seen.person and not seen.authorised else None, seen.box)


def _assess(p: Parameters, scene: _Scene, memory: Memory) -> tuple[Memory, list[ObjectAssessment]]:
    """Track and assess the objects of this frame in their order, then the held ones by id."""
    frame, pieces = scene.frame, scene.pieces
    paths = memory.pieces, memory.position_m, pieces, frame.position_m
    before = [tracking.carried_over(it, *paths) for it in memory.tracks]
    motions = {it.id: it for it in frame.motions if _is_motion(it)}

    def sight(seen: Detection) -> tracking.Sight:
        ahead_m, left_m, piece = corridor.locate(pieces, seen.box.x, seen.box.y)
        return tracking.Sight(seen, frame.time_s, frame.position_m + ahead_m, left_m, piece)

    sights = [sight(it) for it in frame.objects if is_box(it.box)]
    numbers = tracking.matched(p, before, sights)
    ended = [it for it in memory.ended if tracking.is_recent(it, frame.time_s)]
    tracks, judged, continued, known = [], [], set(), [*before, *ended]
    for now, number in zip(sights, numbers, strict=True):
        earlier = None if number is None else before[number]
        track = tracking.follow(p, known, earlier, now, motions.get(now.seen.id))
        assessment, is_explained = _judge(p, scene, track, now.seen.box, held=False)
        tracks.append(track._replace(is_explained=is_explained))
        judged.append(assessment)
        # Equipment beside a lost object must not end its being held.
        if earlier and (earlier.is_explained or not is_explained):
            continued.add(number)
    in_order = iter(judged)
    assessments = [next(in_order) if is_box(it.box) else _unplaced(it) for it in frame.objects]

    ids, held = {it.id for it in frame.objects}, []
    for number, track in enumerate(before):
        if number not in continued and tracking.is_held(p, track, frame.time_s):
            box = tracking.presumed(p, track, frame, pieces)
            assessment, _ = _judge(p, scene, track, box, held=True)
            tracks.append(track)
            if assessment.zone in (1, 2, 3) or assessment.id not in ids:
                held.append(assessment)
        elif number not in continued:
            ended.append(track)
    assessments += sorted(held, key=lambda assessment: assessment.id)
    is_braking = any(it.zone in (1, 2, 3) for it in assessments)
    zone_3_m = scene.size.zone_3_m if is_braking else 0.0
    tracks.sort(key=tracking.order)
    after = Memory(memory.time_s, tracks, pieces, frame.position_m, zone_3_m, ended[-MAX_TRACKS:])
    return after, assessments


def _judge(
    p: Parameters, scene: _Scene, track: tracking.Track, box: Box, *, held: bool
) -> tuple[ObjectAssessment, bool]:
    """An object's assessment, and whether it is tiny, track equipment or on the map."""
    seen, pieces, known = track.last.seen, scene.pieces, () if held else scene.frame.landmarks
    centre_m, offset_m, piece = corridor.locate(pieces, box.x, box.y)
    # A held box has grown, which says nothing of what is in it.
    is_body = seen.person or sizes.is_body(p, seen.box, track.last.piece)
    span = sizes.span(p, box, piece, person=is_body)
    contact = geometry.box_contact(p, scene.size, pieces, box, span)
    structure = landmarks.is_structure(p, pieces, box, piece, known)
    fixture = any(landmarks.is_low_fixture(p, box, piece, it) for it in known)
    if scene.buffer and not held:
        fixture = fixture or landmarks.is_buffer_stop(p, box, piece, scene.buffer.box)
    # The middle of a large structure wanders as other parts of it come into view.
    is_fixed = (structure or fixture) and not sizes.may_be_person(p, box, piece)
    traits = rules.Traits(
        tiny=geometry.is_tiny(p, seen.box),
        walker_sized=p.shortest_walker_m <= box.height <= p.tallest_walker_m,
        approaching=track.approaching and not is_fixed,
        equipment=not held and sizes.is_equipment(p, box, piece, scene.size.widening_m),
        structure=structure,
        in_gauge=structure and landmarks.is_in_gauge(p, pieces, box, piece, span),
        fixture=fixture,
        past_halt=contact.path_m >= scene.past_halt_m,
        person=seen.person,
        authorised=seen.authorised,
    )
    zone, mapped = rules.zone(scene.size, contact, traits), rules.is_filtered(traits)
    assessment = ObjectAssessment(
        seen.id,
        zone or None,
        box,
        ahead_m={1: contact.path_m, 2: contact.strip_m, 3: contact.path_m}.get(zone, centre_m),
        offset_m=offset_m,
        closing_mps=track.closing_mps,
        held=held,
        mapped=mapped,
        overhead=zone in (1, 3) and box.z - box.height / 2 > piece.high_m + p.roof_m,
    )
    return assessment, mapped or ((traits.equipment or traits.tiny) and not seen.person)


def _verdict(
    hazards: list[str], assessments: list[ObjectAssessment], size: Dimensions | None, path_m: float
) -> Verdict:
    zones = (it.zone or rules.NO_ZONE for it in assessments)
    response = reduce(rules.respond, zones, rules.first_response(bool(hazards)))
    return Verdict(response, None, hazards, assessments, size, path_m)
