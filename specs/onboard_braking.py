"""That the zones are long enough, for any parameters. Numbers are exact reals here.

The arithmetic is not linear, so proofs go in steps. The last obligation of an `Argument` is the
claim itself, about the reference's own figures, and the solvers check that the steps add up to it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from proofs.argument import Argument
from proofs.claims import Obligation, theorem
from proofs.world import World
from railkernel.reference.zones.rules import (
    Braking,
    Contact,
    area,
    braking,
    can_brake,
    dimensions,
    downhill_mps2,
    zones_for,
)
from railkernel.symbolic.symbols import all_true, implies
from specs.onboard_zones import any_parameters, fault


def any_braking(world: World) -> Any:
    stop = world.any(Braking, "braking")
    world.assume(*(figure >= 0 for figure in stop))
    return stop


def at_least_zero(world: World, count: int) -> list[Any]:
    numbers = [world.any(float) for _ in range(count)]
    world.assume(*(it >= 0 for it in numbers))
    return numbers


class Motion(NamedTuple):
    """A train that pulls, rolls and then brakes: the speeds around each phase, and its time."""

    v0: float
    v1: float
    v2: float
    v3: float
    t1: float
    t2: float
    t3: float

    @property
    def unbraked_m(self) -> float:
        return ((self.v0 + self.v1) * self.t1 + (self.v1 + self.v2) * self.t2) / 2

    @property
    def braked_m(self) -> float:
        return (self.v2 + self.v3) * self.t3 / 2


def any_motion(
    world: World, p: Any, measured: Any, slope: Any, brake: Any
) -> tuple[Any, list[Any]]:
    """A motion, and that it keeps to the parameters up to any instant before the train stands."""
    m = Motion(*at_least_zero(world, 7))
    return m, [
        m.v0 <= measured + p.speed_error_mps,
        m.t1 <= p.frame_gap_s + p.frame_age_s + p.reaction_s,
        m.v1 <= m.v0 + (p.traction_mps2 + slope) * m.t1,
        m.v2 <= m.v1 + slope * m.t2,
        m.v3 <= m.v2 - (brake - slope) * m.t3,
    ]


def product_grows(a: Any, b: Any, larger_a: Any, larger_b: Any) -> Any:
    are_ordered = (a >= 0) & (a <= larger_a) & (b >= 0) & (b <= larger_b)
    return implies(are_ordered, (a * b >= 0) & (a * b <= larger_a * larger_b))


def undoes_division(a: Any, b: Any) -> Any:
    return implies(b > 0, a / b * b == a)


def cancels(factor: Any, a: Any, b: Any) -> Any:
    return implies((factor > 0) & (factor * a <= factor * b), a <= b)


def bounded_by_the_peak(
    argument: Argument, m: Any, peak: Any, rolls_s: Any, rate: Any
) -> Iterator[Obligation]:
    """No motion below a peak speed goes farther than one that keeps it, and then brakes evenly."""
    lasts_s, left_mps = peak / rate, peak - rate * m.t3
    yield argument.lemma("quotients", undoes_division, (peak, rate))
    yield argument.lemma("factors", cancels, (rate, m.t3, lasts_s))
    yield argument.lemma(
        "areas",
        product_grows,
        (m.v0 + m.v1, m.t1, 2 * peak, m.t1),
        (m.v1 + m.v2, m.t2, 2 * peak, m.t2),
        (peak, m.t1 + m.t2, peak, rolls_s),
        (m.v2 + m.v3, m.t3, peak + left_mps, m.t3),
        (peak, m.t3, rate * lasts_s, m.t3),
        (0.0, 0.0, left_mps, lasts_s - m.t3),
    )


@theorem(
    fault("speed_mps + p.speed_error_mps +", "speed_mps +"),
    fault("+ p.traction_mps2 * lag_s", ""),
    fault("+ slope * unbraked_s", ""),
    fault("p.frame_gap_s + p.frame_age_s + p.reaction_s", "p.frame_age_s + p.reaction_s"),
    fault("(p.emergency_mps2 - slope)", "p.emergency_mps2"),
    fault("peak_mps * braking_s / 2", "peak_mps * braking_s / 3"),
    fault("larger(-gradient_permille, 0.0)", "larger(gradient_permille, 0.0)"),
    fault("stop.metres + walked_m +", "stop.metres +"),
    fault("(p.hold_s + stop.seconds)", "stop.seconds"),
    fault("walked_m + p.along_error_m + uncertainty_m", "walked_m + p.along_error_m"),
    fault("+ p.margin_m widening_m", "\n    widening_m"),
)
def the_train_stops_short_of_a_walker(world: World) -> Iterator[Obligation]:
    """Take a train that is faster than measured, pulls until it reacts, rolls until the brake has
    built up and then brakes at least as promised, each within its parameter and on any gradient.
    Someone who is last found beyond zone 1 and keeps walking toward it is more than the margin away
    for as long as it moves, though they were nearer than measured and had walked unseen.
    """
    p, gradient, contact = any_parameters(world), world.any(float), world.any(Contact)
    measured, uncertainty_m, unseen_s, walk_mps, gap_m = at_least_zero(world, 5)
    slope, stop, argument = downhill_mps2(gradient), braking(p, measured, gradient), Argument(world)
    yield Obligation("the slope is gravity's", slope * 1000 >= -gradient * 9.81)
    m, given = any_motion(world, p, measured, slope, p.emergency_mps2)
    given += [can_brake(p, gradient), m.t2 <= p.build_up_s]
    peak, rate = stop.peak_mps, p.emergency_mps2 - slope
    rolls_s = p.frame_gap_s + p.frame_age_s + p.reaction_s + p.build_up_s
    yield argument.step("peak speed", (m.v0 <= peak) & (m.v1 <= peak) & (m.v2 <= peak), given)
    yield from bounded_by_the_peak(argument, m, peak, rolls_s, rate)
    yield argument.step("time", stop.seconds >= rolls_s + peak / rate, [rate > 0])
    yield argument.step("way", stop.metres >= peak * rolls_s + peak * (peak / rate) / 2, [rate > 0])

    size = dimensions(p, measured, gradient, uncertainty_m)
    walks_s, longest_s = unseen_s + m.t1 + m.t2 + m.t3, p.hold_s + stop.seconds
    yield argument.lemma("walk", product_grows, (walk_mps, walks_s, p.fast_walk_mps, longest_s))
    allowances_m = p.fast_walk_mps * longest_s + p.along_error_m + uncertainty_m + p.margin_m
    yield argument.step("zone 1", size.zone_1_m >= stop.metres + allowances_m)
    given += [area(size, contact) != 1, gap_m >= contact.path_m - p.along_error_m - uncertainty_m]
    given += [unseen_s <= p.hold_s, walk_mps <= p.fast_walk_mps]
    left_m = gap_m - m.unbraked_m - m.braked_m - walk_mps * walks_s
    yield argument.conclusion("short", left_m > p.margin_m, given)


@theorem(
    fault("(p.service_delay_s + peak_mps", "(peak_mps"),
    fault("(p.service_mps2 - slope) / 2", "p.service_mps2 / 2"),
)
def no_service_stop_is_longer(world: World) -> Iterator[Obligation]:
    """Such a train, whose service brake acts within its delay, stops within the distance that zone
    3 allows for that. Downhill, this assumes that it rolls no longer than for an emergency stop.
    """
    p, gradient, (measured,) = any_parameters(world), world.any(float), at_least_zero(world, 1)
    slope, stop, argument = downhill_mps2(gradient), braking(p, measured, gradient), Argument(world)
    m, given = any_motion(world, p, measured, slope, p.service_mps2)
    given += [can_brake(p, gradient), m.t1 + m.t2 <= p.service_delay_s]
    given += [(gradient >= 0) | (m.t2 <= p.build_up_s)]
    peak, rate = stop.peak_mps, p.service_mps2 - slope
    yield argument.step("peak speed", (m.v0 <= peak) & (m.v1 <= peak) & (m.v2 <= peak), given)
    yield from bounded_by_the_peak(argument, m, peak, p.service_delay_s, rate)
    longest_m = peak * p.service_delay_s + peak * (peak / rate) / 2
    yield argument.step("way", stop.service_m >= longest_m, [rate > 0])
    yield argument.conclusion("within", m.unbraked_m + m.braked_m <= stop.service_m, given)


@theorem(
    fault("zone_1_m + (stop.peak_mps + p.fast_walk_mps) * leaving_s", "zone_1_m"),
    fault(
        "warned_s + 2 * (p.half_width_m + widening_m)", "warned_s + (p.half_width_m + widening_m)"
    ),
    fault("stop.service_m + before_m", "stop.service_m"),
    fault(
        "zone_2_m = p.fast_walk_mps * warned_s + p.person_stop_m",
        "zone_2_m = 0.0",
        "zone 2 has no width",
    ),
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
    crossing_s = 2 * (p.half_width_m + size.widening_m) / p.slow_walk_mps
    fastest_mps, argument = stop.peak_mps + p.fast_walk_mps, Argument(world)
    longest_s, needs_s = stop.lag_s + p.person_reaction_s + crossing_s, notices_s + crosses_s
    yield argument.lemma("closing", product_grows, (closing_mps, needs_s, fastest_mps, longest_s))
    leaves = closing_mps * needs_s <= size.zone_3_m - size.zone_1_m
    yield argument.conclusion(
        "leaves", leaves, [crosses_s <= crossing_s, closing_mps <= fastest_mps]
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
    given, argument = [can_brake(p, gradient)], Argument(world)
    stops = braking(p, slow, gradient), braking(p, fast, gradient)
    unbraked_s, rate = stops[0].lag_s + p.build_up_s, p.service_mps2 - downhill_mps2(gradient)
    peaks, times_s = [it.peak_mps for it in stops], [it.seconds for it in stops]
    service_s = [p.service_delay_s + it / rate / 2 for it in peaks]
    for name, (a, b) in {"peak": peaks, "time": times_s, "service time": service_s}.items():
        yield argument.step(name, (a >= 0) & (a <= b), given)
    widenings_m = [p.across_error_m + it for it in (sure, unsure)]
    crossing_s = [2 * (p.half_width_m + it) / p.slow_walk_mps for it in widenings_m]
    yield argument.step("crossing", (crossing_s[0] >= 0) & (crossing_s[0] <= crossing_s[1]))
    warned_s = stops[0].lag_s + p.person_reaction_s
    factors = [
        (peaks, [unbraked_s + it for it in times_s]),
        (peaks, service_s),
        ([p.fast_walk_mps] * 2, [p.hold_s + it for it in times_s]),
        ([it + p.fast_walk_mps for it in peaks], [warned_s + it for it in crossing_s]),
    ]
    yield argument.lemma("products", product_grows, *((a[0], b[0], a[1], b[1]) for a, b in factors))
    small, large = dimensions(p, slow, gradient, sure), dimensions(p, fast, gradient, unsure)
    unsurer = dimensions(p, slow, gradient, unsure)
    is_wider = (small.zone_1_m <= unsurer.zone_1_m) & (small.widening_m <= unsurer.widening_m)
    yield argument.step("uncertainty alone", is_wider)
    grow = all_true(a <= b for a, b in zip(small, large, strict=True))
    yield argument.conclusion("every dimension", grow & (small.widening_m >= 0), given)
