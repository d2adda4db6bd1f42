"""The zones and the reaction to them: the text for an assessor to read.

geometry.py says what an object touches, and cycle.py joins both for one frame.
"""

from typing import NamedTuple

from railkernel.reference.logic import no, pick
from railkernel.reference.zones.parameters import Parameters

GRAVITY_MPS2 = 9.81
LEAST_BRAKING_MPS2 = 0.05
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
    in_gauge: bool
    """The vehicle's body would hit it, with no allowance for uncertainty."""


class Traits(NamedTuple):
    """What is known of an object besides its place."""

    tiny: bool
    walker_sized: bool
    approaching: bool
    mapped: bool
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


def zones_for(p: Parameters, stop: Braking, uncertainty_m: float) -> Dimensions:
    """The dimensions of the zones that cover this stop."""
    walked_m = p.fast_walk_mps * (p.hold_s + stop.seconds)
    zone_1_m = stop.metres + walked_m + p.along_error_m + uncertainty_m + p.margin_m
    widening_m = p.across_error_m + uncertainty_m
    warned_s = stop.lag_s + p.person_reaction_s
    leaving_s = warned_s + 2 * (p.half_width_m + widening_m) / p.slow_walk_mps
    to_leave_m = zone_1_m + (stop.peak_mps + p.fast_walk_mps) * leaving_s
    zone_3_m = larger(to_leave_m, stop.service_m + p.stand_off_m)
    zone_2_m = p.fast_walk_mps * warned_s + p.person_stop_m
    return Dimensions(stop.metres, zone_1_m, zone_3_m, widening_m, zone_2_m)


def dimensions(
    p: Parameters, speed_mps: float, gradient_permille: float, uncertainty_m: float
) -> Dimensions:
    """The dimensions of the zones at this speed and gradient."""
    return zones_for(p, braking(p, speed_mps, gradient_permille), uncertainty_m)


def not_shrunk(size: Dimensions, zone_3_m: float) -> Dimensions:
    """The dimensions, with zone 3 at least as long as it has been for an object.

    Braking for an object shortens the zones, which must not be what releases the brake.
    """
    return size._replace(zone_3_m=larger(size.zone_3_m, zone_3_m))


def area(size: Dimensions, contact: Contact) -> int:
    """The most severe of the areas 1 to 3 that is touched. Each includes its boundary."""
    beside = pick(contact.strip_m <= size.zone_3_m, 2, NO_ZONE)
    far = pick(contact.path_m <= size.zone_3_m, 3, beside)
    return pick(contact.path_m <= size.zone_1_m, 1, far)


def is_filtered(contact: Contact, traits: Traits) -> bool:
    """Whether the map explains the object, so that it is no obstacle.

    The map explains no person, nothing that approaches, and nothing that the body would hit.
    """
    return traits.mapped & no(traits.person) & no(traits.approaching) & no(contact.in_gauge)


def zone(size: Dimensions, contact: Contact, traits: Traits) -> int:
    """The zone of an object, or `NO_ZONE`. A label can add a reaction, but take none away."""
    where = area(size, contact)
    counts = (no(traits.tiny) | traits.person) & no(is_filtered(contact, traits))
    in_path = (where == 1) | (where == 3)
    crossing = (where == 2) & traits.approaching & (traits.walker_sized | traits.person)
    trespassing = traits.person & no(traits.authorised)
    return pick(counts & (in_path | crossing), where, pick(trespassing, 4, NO_ZONE))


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


def stop_within_m(p: Parameters, ahead_m: float) -> float:
    """The distance within which to stop for an object. Zero asks for the full service brake."""
    return larger(ahead_m - p.stand_off_m, 0.0)
