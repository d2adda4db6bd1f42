"""The zones and the reaction to them: the text for an assessor to read.

geometry.py says what an object touches, and cycle.py joins both for one frame.
"""

from typing import NamedTuple

from railkernel.reference.logic import no, pick
from railkernel.reference.zones.parameters import Parameters

GRAVITY_MPS2 = 9.81
LEAST_BRAKING_MPS2 = 0.05
LONGEST_PIECE_M = 1.0
ARRIVED_WITHIN_M = 1.0
ROUNDING_M = 1e-6
"""Added to every reach, so that rounding cannot put the boundary outside."""
CORNER_M = 0.01
"""By how much the corners of a path change the distance of something that keeps to the track."""
NO_ZONE = 0
NO_BRAKE, SERVICE, EMERGENCY = 0, 1, 2


class Braking(NamedTuple):
    """The worst stop, counted from the last frame that gave no cause to brake."""

    lag_s: float
    peak_mps: float
    seconds: float
    metres: float
    service_m: float


class Dimensions(NamedTuple):
    """How long and wide the zones are at one speed. Lengths count from the train's front."""

    stopping_m: float
    """The longest stopping distance under the emergency brake, reaction included."""
    zone_1_m: float
    """Where zone 1 ends."""
    zone_3_m: float
    """Where zones 2 and 3 end."""
    widening_m: float
    """What uncertainty adds to each side of the path."""
    zone_2_m: float
    """The width of the strip on each side of the path."""


class Contact(NamedTuple):
    """How far along the path an object first touches it, and first touches the strip beside it."""

    path_m: float
    strip_m: float


class Traits(NamedTuple):
    """What is known of an object besides its place."""

    tiny: bool
    walker_sized: bool
    approaching: bool
    equipment: bool
    """It has the size of track equipment, and may be as low."""
    structure: bool
    """It is a part of landmarks that the train passes."""
    in_gauge: bool
    """It is measured where the vehicle or its pantograph would hit it."""
    fixture: bool
    """It is the whole of a landmark that the train runs over, or is to halt before."""
    past_halt: bool
    """The train is to halt so far before it that it would not stop sooner for it."""
    person: bool
    authorised: bool


class Response(NamedTuple):
    """The brake, horn and report that are called for."""

    brake: int
    horn: bool
    report: bool


def larger(a: float, b: float) -> float:
    """The larger of two numbers, in a form that a solver can follow."""
    return pick(a > b, a, b)


def smaller(a: float, b: float) -> float:
    """The smaller of two numbers, in a form that a solver can follow."""
    return pick(a < b, a, b)


def downhill_mps2(gradient_permille: float) -> float:
    """The acceleration that a falling gradient adds. A rise earns no credit."""
    return larger(-gradient_permille, 0.0) * GRAVITY_MPS2 / 1000


def can_brake(p: Parameters, gradient_permille: float) -> bool:
    """Whether the service brake can slow the train on this gradient."""
    return p.service_mps2 - downhill_mps2(gradient_permille) >= LEAST_BRAKING_MPS2


def braking(p: Parameters, speed_mps: float, gradient_permille: float) -> Braking:
    """The worst stop from this speed.

    The train may pull until it reacts, and rolls unbraked until the brake has built up.
    """
    slope = downhill_mps2(gradient_permille)
    lag_s = p.frame_gap_s + p.frame_age_s + p.reaction_s
    unbraked_s = lag_s + p.build_up_s
    peak_mps = speed_mps + p.speed_error_mps + p.traction_mps2 * lag_s + slope * unbraked_s
    braking_s = peak_mps / (p.emergency_mps2 - slope)
    return Braking(
        lag_s=lag_s,
        peak_mps=peak_mps,
        seconds=unbraked_s + braking_s,
        metres=peak_mps * unbraked_s + peak_mps * braking_s / 2,
        service_m=peak_mps * (p.service_delay_s + peak_mps / (p.service_mps2 - slope) / 2),
    )


def overrun_m(p: Parameters, gradient_permille: float, walk_mps: float) -> float:
    """The most, at any speed, by which the worst emergency stop and the way of someone who walks
    toward the train are longer than a stop at the service rate.

    The difference is a parabola in the speed, so it is greatest at its vertex or the top speed.
    """
    rest, top_mps = braking(p, 0.0, gradient_permille), p.top_speed_kmh / 3.6
    rate = p.emergency_mps2 - downhill_mps2(gradient_permille)
    rise_s = rest.lag_s + p.build_up_s + (rest.peak_mps + walk_mps) / rate
    bend = larger(1 / p.service_mps2 - 1 / rate, rise_s / top_mps)
    worst_mps = rise_s / bend
    worst = braking(p, worst_mps, gradient_permille)
    return worst.metres + walk_mps * worst.seconds - worst_mps * worst_mps / p.service_mps2 / 2


def untripped_m(p: Parameters, gradient_permille: float, uncertainty_m: float) -> float:
    """How far before an object a service stop must end, for it never to be in zone 1."""
    allowances_m = p.fast_walk_mps * p.hold_s + p.along_error_m + uncertainty_m + p.margin_m
    return overrun_m(p, gradient_permille, p.fast_walk_mps) + allowances_m


def jitter_m(p: Parameters) -> float:
    """By how much the distance of something that stands still may change between frames."""
    return LONGEST_PIECE_M + 2 * p.along_error_m


def stand_off_m(p: Parameters, gradient_permille: float, uncertainty_m: float) -> float:
    """How far before an object the service brake aims to stop."""
    return larger(p.stand_off_m, untripped_m(p, gradient_permille, uncertainty_m) + jitter_m(p))


def zones_for(p: Parameters, stop: Braking, uncertainty_m: float, before_m: float) -> Dimensions:
    """The dimensions of the zones that cover this stop, and a service stop with this stand-off."""
    walked_m = p.fast_walk_mps * (p.hold_s + stop.seconds)
    zone_1_m = stop.metres + walked_m + p.along_error_m + uncertainty_m + p.margin_m
    widening_m = p.across_error_m + uncertainty_m
    warned_s = stop.lag_s + p.person_reaction_s
    leaving_s = warned_s + 2 * (p.half_width_m + widening_m) / p.slow_walk_mps
    to_leave_m = zone_1_m + (stop.peak_mps + p.fast_walk_mps) * leaving_s
    zone_3_m = larger(to_leave_m, stop.service_m + before_m)
    zone_2_m = p.fast_walk_mps * warned_s + p.person_stop_m
    return Dimensions(stop.metres, zone_1_m, zone_3_m, widening_m, zone_2_m)


def dimensions(
    p: Parameters, speed_mps: float, gradient_permille: float, uncertainty_m: float
) -> Dimensions:
    """The dimensions of the zones at this speed and gradient."""
    before_m = stand_off_m(p, gradient_permille, uncertainty_m)
    return zones_for(p, braking(p, speed_mps, gradient_permille), uncertainty_m, before_m)


def not_shrunk(size: Dimensions, zone_3_m: float) -> Dimensions:
    """The dimensions, with zone 3 at least as long as it has been since braking began.

    Braking for an object shortens the zones, which must not be what releases the brake.
    """
    return size._replace(zone_3_m=larger(size.zone_3_m, zone_3_m))


def area(size: Dimensions, contact: Contact) -> int:
    """The most severe of the areas 1 to 3 that is touched. Each includes its boundary."""
    beside = pick(contact.strip_m <= size.zone_3_m, 2, NO_ZONE)
    far = pick(contact.path_m <= size.zone_3_m, 3, beside)
    return pick(contact.path_m <= size.zone_1_m, 1, far)


def has_neared(p: Parameters, nearer_m: float) -> bool:
    """Whether something has come nearer by more than the errors of two measurements."""
    return nearer_m >= larger(p.approach_m, 2 * p.across_error_m + CORNER_M)


def is_filtered(traits: Traits) -> bool:
    """Whether the map explains the object, so that it is no obstacle.

    The map explains no person, nothing that approaches, and nothing that the train would hit.
    """
    is_passed = (traits.structure & no(traits.in_gauge)) | traits.fixture
    return is_passed & no(traits.person) & no(traits.approaching)


def zone(size: Dimensions, contact: Contact, traits: Traits) -> int:
    """The zone of an object, or `NO_ZONE`. A label can add a reaction, but take none away."""
    where = area(size, contact)
    counts = (no(traits.tiny | traits.equipment) | traits.person) & no(is_filtered(traits))
    in_path = (where == 1) | ((where == 3) & (no(traits.past_halt) | traits.person))
    crossing = (where == 2) & traits.approaching & (traits.walker_sized | traits.person)
    trespassing = traits.person & no(traits.authorised)
    return pick(counts & (in_path | crossing), where, pick(trespassing, 4, NO_ZONE))


def buffer_room_m(p: Parameters, face_m: float, uncertainty_m: float) -> float:
    """The least distance that a mapped buffer stop may really have."""
    return face_m - (p.map_error_m + p.along_error_m + uncertainty_m)


def is_too_fast_for_buffer(
    p: Parameters, size: Dimensions, speed_mps: float, room_m: float
) -> bool:
    """Whether the train is above the buffer speed, and must brake now to stand in this room."""
    return no(speed_mps <= p.buffer_speed_kmh / 3.6) & no(size.stopping_m < room_m)


def is_path_short(size: Dimensions, path_m: float) -> bool:
    """Whether the known path ends inside zone 1."""
    return no(path_m >= size.zone_1_m)


def is_too_fast(p: Parameters, speed_mps: float) -> bool:
    """Whether the speed is above the limit, or no number."""
    return no(speed_mps <= p.top_speed_kmh / 3.6)


def first_response(is_unsafe: bool) -> Response:
    """The response before any object is counted. The safe state is the emergency brake and a
    report.
    """
    return Response(pick(is_unsafe, EMERGENCY, NO_BRAKE), False, is_unsafe)


def respond(so_far: Response, zone: int) -> Response:
    """The response once one more object is counted."""
    brake = pick(zone == 1, EMERGENCY, pick((zone == 2) | (zone == 3), SERVICE, NO_BRAKE))
    return Response(
        brake=pick(brake > so_far.brake, brake, so_far.brake),
        horn=so_far.horn | (brake != NO_BRAKE),
        report=so_far.report | (zone != NO_ZONE),
    )
