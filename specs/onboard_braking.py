"""That the zones are long enough, for any parameters. Numbers are exact reals here.

The arithmetic is not linear, so proofs go in steps. An obligation that starts with "so" is about
any numbers with the properties that those before it have shown of the reference's figures.
"""

from collections.abc import Iterator
from typing import Any

from proofs.claims import Obligation, theorem
from proofs.world import World
from railkernel.reference.zones.rules import (
    Braking,
    Contact,
    area,
    braking,
    can_brake,
    downhill_mps2,
    stand_off_m,
    zones_for,
)
from specs.onboard_zones import any_parameters, fault


def any_braking(world: World) -> Any:
    stop = world.any(Braking, "braking")
    world.assume(*(figure >= 0 for figure in stop))
    return stop


def at_least_zero(world: World, count: int) -> list[Any]:
    numbers = [world.any(float) for _ in range(count)]
    world.assume(*(it >= 0 for it in numbers))
    return numbers


@theorem(
    fault("speed_mps + p.speed_error_mps +", "speed_mps +"),
    fault("+ p.traction_mps2 * lag_s", ""),
    fault("+ slope * unbraked_s", ""),
    fault("p.frame_gap_s + p.frame_age_s + p.reaction_s", "p.frame_age_s + p.reaction_s"),
    fault("(p.emergency_mps2 - slope)", "p.emergency_mps2"),
    fault("peak_mps * braking_s / 2", "peak_mps * braking_s / 3"),
    fault("larger(-gradient_permille, 0.0)", "larger(gradient_permille, 0.0)"),
)
def no_stop_is_longer(world: World) -> Iterator[Obligation]:
    """A train that is faster than measured, pulls until it reacts, rolls until the brake has built
    up and then brakes at least as promised, each within its parameter and on any gradient, moves
    no farther and for no longer than `braking` says.
    """
    p, gradient = any_parameters(world), world.any(float)
    measured, v0, v1, v2, v3, t1, t2, t3 = at_least_zero(world, 8)
    slope, stop = downhill_mps2(gradient), braking(p, measured, gradient)
    yield Obligation("the slope is gravity's", slope * 1000 >= -gradient * 9.81)
    world.assume(can_brake(p, gradient), v0 <= measured + p.speed_error_mps)
    world.assume(t1 <= p.frame_gap_s + p.frame_age_s + p.reaction_s, t2 <= p.build_up_s)
    world.assume(v1 <= v0 + (p.traction_mps2 + slope) * t1, v2 <= v1 + slope * t2)
    world.assume(v3 <= v2 - (p.emergency_mps2 - slope) * t3)
    peak, unbraked_s = stop.peak_mps, stop.lag_s + p.build_up_s
    yield Obligation("peak speed", (v0 <= peak) & (v1 <= peak) & (v2 <= peak))
    yield Obligation("unbraked", t1 + t2 <= unbraked_s)
    braking_s = stop.seconds - unbraked_s
    yield Obligation("braking time", braking_s * (p.emergency_mps2 - slope) == peak)
    yield Obligation("distance", stop.metres == peak * unbraked_s + peak * braking_s / 2)

    top, rate, lasts, rolls = at_least_zero(world, 4)
    given = [rate > 0, lasts * rate == top, v0 <= top, v1 <= top, v2 <= top]
    given += [v3 <= v2 - rate * t3, t1 + t2 <= rolls]
    yield Obligation("so, no longer", t3 <= lasts, given)
    yield Obligation(
        "so, no farther unbraked", (v0 + v1) * t1 + (v1 + v2) * t2 <= 2 * top * rolls, given
    )
    yield Obligation("so, no farther braked", (v2 + v3) * t3 <= top * lasts, given)


@theorem(
    fault("stop.metres + walked_m +", "stop.metres +"),
    fault("(p.hold_s + stop.seconds)", "stop.seconds"),
    fault("walked_m + p.along_error_m + uncertainty_m", "walked_m + p.along_error_m"),
    fault("+ p.margin_m widening_m", "\n    widening_m"),
)
def the_train_stops_short_of_a_walker(world: World) -> Iterator[Obligation]:
    """Someone who is last found beyond zone 1 and keeps walking toward the train is still more than
    the margin away for as long as it moves, though they were nearer than measured and had walked
    unseen.
    """
    p, stop, contact = any_parameters(world), any_braking(world), world.any(Contact)
    uncertainty_m, stopping_m, moving_s, unseen_s, walk_mps, gap_m = at_least_zero(world, 6)
    world.assume(area(zones_for(p, stop, uncertainty_m, world.any(float)), contact) != 1)
    world.assume(gap_m >= contact.path_m - p.along_error_m - uncertainty_m)
    world.assume(stopping_m <= stop.metres, moving_s <= stop.seconds)
    world.assume(unseen_s <= p.hold_s, walk_mps <= p.fast_walk_mps)
    yield Obligation("short", gap_m - stopping_m - walk_mps * (unseen_s + moving_s) > p.margin_m)


@theorem(
    fault("zone_1_m + (stop.peak_mps + p.fast_walk_mps) * leaving_s", "zone_1_m"),
    fault(
        "warned_s + 2 * (p.half_width_m + widening_m)", "warned_s + (p.half_width_m + widening_m)"
    ),
    fault("stop.service_m + before_m", "stop.service_m"),
    fault("zone_2_m = p.fast_walk_mps * warned_s + p.person_stop_m", "zone_2_m = 0.0"),
    fault("p.fast_walk_mps * warned_s + p.person_stop_m", "p.person_stop_m"),
)
def a_warning_comes_in_time(world: World) -> Iterator[Obligation]:
    """Zone 3 goes on from where zone 1 ends. Someone warned at its far end can cross the whole path
    at a slow walk before zone 1 arrives, and the service brake can stop the stand-off short of
    them. Someone warned at the outer edge of zone 2 can stop before the path.
    """
    p, stop = any_parameters(world), any_braking(world)
    uncertainty_m, notices_s, crosses_s, walk_mps, closing_mps = at_least_zero(world, 5)
    before_m = world.any(float)
    size = zones_for(p, stop, uncertainty_m, before_m)
    yield Obligation("in order", (stop.metres <= size.zone_1_m) & (size.zone_1_m <= size.zone_3_m))
    yield Obligation("service brake", stop.service_m + before_m <= size.zone_3_m)
    world.assume(notices_s <= stop.lag_s + p.person_reaction_s, walk_mps <= p.fast_walk_mps)
    yield Obligation("stops", walk_mps * notices_s + p.person_stop_m <= size.zone_2_m)
    world.assume(crosses_s <= 2 * (p.half_width_m + size.widening_m) / p.slow_walk_mps)
    world.assume(closing_mps <= stop.peak_mps + p.fast_walk_mps)
    yield Obligation(
        "leaves", closing_mps * (notices_s + crosses_s) <= size.zone_3_m - size.zone_1_m
    )


@theorem(
    fault("peak_mps = speed_mps +", "peak_mps = -speed_mps +"),
    fault(
        "widening_m = p.across_error_m + uncertainty_m",
        "widening_m = p.across_error_m - uncertainty_m",
    ),
    fault(
        "walked_m + p.along_error_m + uncertainty_m", "walked_m + p.along_error_m - uncertainty_m"
    ),
)
def speed_and_uncertainty_only_enlarge(world: World) -> Iterator[Obligation]:
    """No dimension of the zones shrinks as speed or uncertainty grows."""
    p, gradient = any_parameters(world), world.any(float)
    slow, fast, sure, unsure = at_least_zero(world, 4)
    world.assume(slow <= fast, sure <= unsure)
    given = [can_brake(p, gradient)]
    stops = braking(p, slow, gradient), braking(p, fast, gradient)
    for name in ("lag_s", "peak_mps", "seconds"):
        a, b = (getattr(it, name) for it in stops)
        yield Obligation(name, (a >= 0) & (a <= b), given)
    unbraked_s, rate = stops[0].lag_s + p.build_up_s, p.service_mps2 - downhill_mps2(gradient)
    service_s = [p.service_delay_s + it.peak_mps / rate / 2 for it in stops]
    yield Obligation("service time", (service_s[0] >= 0) & (service_s[0] <= service_s[1]), given)
    for stop, seconds in zip(stops, service_s, strict=True):
        yield Obligation(
            "metres", 2 * stop.metres == stop.peak_mps * (unbraked_s + stop.seconds), given
        )
        yield Obligation("service_m", stop.service_m == stop.peak_mps * seconds, given)
    peak, top, lasts, longer = at_least_zero(world, 4)
    grows = (peak * lasts >= 0) & (peak * lasts <= top * longer)
    yield Obligation("so, both distances", grows, [peak <= top, lasts <= longer])

    short, long = any_braking(world), any_braking(world)
    world.assume(*(a <= b for a, b in zip(short, long, strict=True)))
    nearer_m, farther_m = (stand_off_m(p, gradient, it) for it in (sure, unsure))
    yield Obligation("stand-off", (p.stand_off_m <= nearer_m) & (nearer_m <= farther_m))
    near_m, far_m = at_least_zero(world, 2)
    world.assume(near_m <= far_m)
    small, large = zones_for(p, short, sure, near_m), zones_for(p, long, unsure, far_m)
    for name, a, b in zip(small._fields, small, large, strict=True):
        yield Obligation(name, (a >= 0) & (a <= b))
