"""What holds of the zones and the reaction to them. Numbers are exact reals here."""

from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import World
from railkernel.onboard.parameters import Parameters
from railkernel.reference.logic import no, pick
from railkernel.reference.zones import rules
from railkernel.reference.zones.geometry import Piece, Span, hits, inset_m, point_apart_m2, touch
from railkernel.reference.zones.rules import (
    EMERGENCY,
    NO_BRAKE,
    SERVICE,
    Contact,
    Dimensions,
    Response,
    Traits,
    first_response,
    respond,
    zone,
)
from railkernel.symbolic.symbols import implies

fault = partial(Mutant, "reference/zones/rules.py")
geometry_fault = partial(Mutant, "reference/zones/geometry.py")


def any_parameters(world: World) -> Any:
    """More than `Parameters` admits: any figures that are not negative. The gauge has no bands."""
    names = [*Parameters.model_fields, "emergency_mps2", "build_up_s"]
    p = SimpleNamespace(**{name: world.any(float, name) for name in names})
    world.assume(*(it >= 0 for it in vars(p).values()))
    p.gauge = ()
    world.assume(p.service_mps2 <= p.emergency_mps2, p.slow_walk_mps > 0)
    return p


def counts(traits: Traits) -> Any:
    """It is above the size threshold, is no track equipment, and the map does not explain it."""
    is_unmapped = no(traits.fixture) & (no(traits.structure) | traits.in_gauge)
    return no(traits.tiny) & no(traits.equipment) & is_unmapped


def any_piece(world: World) -> Any:
    piece = world.any(Piece)
    world.assume(piece.throw_m >= 0, piece.lean_left >= 0, piece.lean_right >= 0)
    return piece


def any_band(world: World) -> Any:
    figures = {name: world.any(float, name) for name in ("bottom_m", "top_m", "inset_m")}
    world.assume(figures["inset_m"] >= 0)
    return SimpleNamespace(**figures, mapped_only=world.any(bool))


@theorem(
    fault("pick(zone == 1, EMERGENCY,", "pick(zone == 1, SERVICE,"),
    fault("(zone == 2) | (zone == 3)", "zone == 3"),
    fault("so_far.horn | (brake != NO_BRAKE)", "so_far.horn | (zone != NO_ZONE)"),
    fault("so_far.report | (zone != NO_ZONE)", "so_far.report | (brake != NO_BRAKE)"),
    fault("pick(brake > so_far.brake, brake, so_far.brake)", "brake"),
    fault("pick(is_unsafe, EMERGENCY, NO_BRAKE)", "pick(is_unsafe, SERVICE, NO_BRAKE)"),
)
def the_reaction_table(world: World) -> Iterator[Obligation]:
    """With any number of objects, the brake is the emergency brake exactly if one is in zone 1 or
    there is a hazard, and else the service brake exactly if one is in zone 2 or 3. The horn sounds
    exactly for zones 1 to 3, and all four zones and every hazard are reported.

    By induction over the objects, where `seen[n]` says that one so far was in zone n.
    """

    def follows_table(response: Response, seen: dict[int, Any]) -> Any:
        milder = pick(seen[2] | seen[3], SERVICE, NO_BRAKE)
        return (
            (response.brake == pick(is_unsafe | seen[1], EMERGENCY, milder))
            & no(response.horn ^ (seen[1] | seen[2] | seen[3]))
            & no(response.report ^ (is_unsafe | seen[1] | seen[2] | seen[3] | seen[4]))
        )

    is_unsafe, so_far, where = world.any(bool), world.any(Response), world.any(int)
    seen = {number: world.any(bool) for number in (1, 2, 3, 4)}
    yield Obligation("none", follows_table(first_response(is_unsafe), dict.fromkeys(seen, False)))
    world.assume(follows_table(so_far, seen), where >= 0, where <= 4)
    now = {number: it | (where == number) for number, it in seen.items()}
    yield Obligation("one more", follows_table(respond(so_far, where), now))


@theorem(
    fault("contact.path_m <= size.zone_1_m", "contact.path_m < size.zone_1_m"),
    fault("pick(contact.path_m <= size.zone_3_m, 3, beside)", "beside"),
    fault("& no(traits.in_gauge)", ""),
    fault("is_passed & no(traits.person)", "is_passed"),
    fault(
        "no(traits.tiny | traits.equipment) | traits.person", "no(traits.tiny | traits.equipment)"
    ),
    fault("in_path = (where == 1) |", "in_path = ((where == 1) & no(traits.past_halt)) |"),
    fault("counts & (in_path | crossing)", "counts & no(traits.authorised) & (in_path | crossing)"),
    fault("(where == 2) & traits.approaching", "(where == 2)"),
    fault("traits.person & no(traits.authorised)", "traits.person"),
)
def each_object_gets_its_zone(world: World) -> Iterator[Obligation]:
    """Whatever touches the path is in zone 1 up to and including that zone's end, and in zone 3
    from there on, unless it is far past where the train halts anyway. The map explains no structure
    that the train would hit. Neither the map nor size hides a labelled person. Zone 2 is for
    walkers who approach, and an unauthorised person is always in some zone.
    """
    size, contact, traits = world.any(Dimensions), world.any(Contact), world.any(Traits)
    where, path_m = zone(size, contact, traits), contact.path_m
    matters = counts(traits) | traits.person
    yield Obligation("zone 1", where == 1, [matters, path_m <= size.zone_1_m])
    is_beyond = (path_m > size.zone_1_m) & (path_m <= size.zone_3_m)
    yield Obligation(
        "zone 3", where == 3, [matters, is_beyond, no(traits.past_halt) | traits.person]
    )
    is_beside = (path_m > size.zone_1_m) & (path_m > size.zone_3_m)
    is_beside &= contact.strip_m <= size.zone_3_m
    yield Obligation(
        "zone 2",
        where == 2,
        [is_beside, traits.walker_sized, no(traits.tiny | traits.equipment), traits.approaching],
    )
    yield Obligation("only if approaching", traits.approaching, [where == 2])
    yield Obligation("trespasser", where != 0, [traits.person, no(traits.authorised)])
    yield Obligation("only trespassers", traits.person & no(traits.authorised), [where == 4])
    unlabelled = zone(size, contact, traits._replace(person=False, authorised=False))
    yield Obligation("labels only add", where == unlabelled, [unlabelled != 0])


@theorem(
    geometry_fault("along_m - length_m), 0.0)", "along_m), 0.0)"),
    geometry_fault("+ piece.throw_m + leant_m", "+ leant_m"),
    geometry_fault("+ piece.throw_m + leant_m", "+ piece.throw_m"),
    geometry_fault("half_width_m + size.widening_m, up_to_m", "half_width_m, up_to_m"),
    geometry_fault("pick(in_path | in_line,", "pick(in_path,"),
    geometry_fault("smaller(piece.start_m, so_far.path_m)", "piece.start_m"),
    geometry_fault("span.top_m - piece.low_m + tilt_m", "span.top_m - piece.high_m + tilt_m"),
    geometry_fault("span.top_m - piece.low_m + tilt_m", "span.top_m - piece.low_m"),
    geometry_fault("(span.top_m >= span.floor_m)", "(span.bottom_m >= span.floor_m)"),
    geometry_fault("p.half_width_m + size.zone_2_m", "p.half_width_m"),
    geometry_fault("p.pantograph_half_width_m, p.wire_m", "p.pantograph_half_width_m, p.roof_m"),
)
def the_path_has_no_gap(world: World) -> Iterator[Obligation]:
    """Take a point whose true height is anywhere within the measured span, and any place on a piece
    of the path, tilted by its cant. If the point is within the widened half width of the leaning
    body or pantograph there, it touches the path no later than at that place, whatever other pieces
    come before or after. The same holds for the strip of zone 2, and, without the widening, for
    what the train would hit.
    """
    p, size, so_far = any_parameters(world), world.any(Dimensions), world.any(Contact)
    piece, span = any_piece(world), world.any(Span)
    along, across, z, at, rail, apart, toward, a, b = (world.any(float) for _ in range(9))
    world.assume(size.widening_m >= 0, size.zone_2_m >= 0, at >= 0, at <= piece.length_m)
    beyond = pick(along < 0, -along, pick(along > piece.length_m, along - piece.length_m, 0.0))
    measured = point_apart_m2(piece.length_m, along, across)
    yield Obligation("distance", measured == beyond * beyond + across * across)
    yield Obligation("nearest", (beyond >= 0) & (beyond <= abs(along - at)))
    yield Obligation("so, in squares too", a * a <= b * b, [a >= 0, a <= abs(b)])

    after = touch(p, size, so_far, piece, apart, span, toward)
    yield Obligation("never forgotten", after.path_m <= so_far.path_m)
    tilt = rules.larger(piece.lean_left, piece.lean_right) * p.half_width_m
    world.assume(piece.low_m - tilt <= rail, rail <= piece.high_m + tilt, toward >= 0)
    world.assume(span.bottom_m <= rail + z, rail + z <= span.top_m, z >= span.floor_m)
    here_m, wider_m = piece.start_m + at, size.widening_m
    is_hit = hits(p, piece, apart, span, toward, 0.0)
    for case, claim, half_m, top_m in (
        ("body", after.path_m <= here_m, p.half_width_m + wider_m, p.roof_m),
        ("pantograph", after.path_m <= here_m, p.pantograph_half_width_m + wider_m, p.overhead_m),
        ("strip", after.strip_m <= here_m, p.half_width_m + size.zone_2_m + wider_m, p.roof_m),
        ("hit by the body", is_hit, p.half_width_m, p.roof_m),
        ("hit by the pantograph", is_hit, p.pantograph_half_width_m, p.wire_m),
    ):
        reach = half_m + piece.throw_m + toward * rules.larger(z, 0.0)
        yield Obligation(case, claim, [apart <= reach * reach, z <= top_m])


@theorem(
    geometry_fault("(band.bottom_m <= span.bottom_m) &", "(band.bottom_m <= span.top_m) &"),
    geometry_fault("(span.top_m <= band.top_m)", "(span.bottom_m <= band.top_m)"),
    geometry_fault("holds & (mapped | no(band.mapped_only))", "holds"),
    geometry_fault("pick(band.mapped_only, excused_m, 0.0)", "excused_m"),
    bound="3 bands",
)
def the_gauge_narrows_only_within_its_bands(world: World) -> Iterator[Obligation]:
    """An object gains room only from a band that holds all its heights. Room that is kept for
    mapped structures, and the benefit of their error, go to nothing else.
    """
    p, span, mapped = any_parameters(world), world.any(Span), world.any(bool)
    p.gauge, excused_m = [any_band(world) for _ in range(3)], world.any(float)
    gained_m = inset_m(p, span, mapped, excused_m)
    is_owed = gained_m == 0
    for band in p.gauge:
        owed_m = pick(band.mapped_only, pick(mapped, band.inset_m + excused_m, 0.0), band.inset_m)
        is_owed |= (
            (band.bottom_m <= span.bottom_m) & (span.top_m <= band.top_m) & (gained_m == owed_m)
        )
    yield Obligation("from a band", is_owed)


@theorem(fault("2 * p.across_error_m + CORNER_M", "p.across_error_m + CORNER_M"))
def jitter_is_no_approach(world: World) -> Iterator[Obligation]:
    """Two measurements of something that stands still, each within the error across the track,
    never show it to have come nearer.
    """
    p, (true_m, then_m, now_m) = any_parameters(world), world.any(tuple[float, float, float])
    world.assume(abs(then_m - true_m) <= p.across_error_m, abs(now_m - true_m) <= p.across_error_m)
    yield Obligation("stands", no(rules.has_neared(p, then_m - now_m)))


@theorem(
    geometry_fault(
        "half_width_m + size.widening_m, up_to_m", "half_width_m - size.widening_m, up_to_m"
    ),
    fault("contact.path_m <= size.zone_1_m, 1, far", "contact.path_m >= size.zone_1_m, 1, far"),
    fault("no(path_m >= size.zone_1_m)", "path_m >= size.zone_1_m"),
    fault("larger(size.zone_3_m, zone_3_m)", "zone_3_m"),
    fault("no(size.stopping_m < room_m)", "(size.stopping_m < room_m)"),
)
def larger_zones_are_never_milder(world: World) -> Iterator[Obligation]:
    """If the zones are longer and wider, an object in the path is touched no later, by induction
    over the pieces, and its brake, horn and report are no milder. A short path, or too high a
    speed, stays a hazard. The length that zone 3 keeps only enlarges the zones, in that order.
    """
    p, small, large = any_parameters(world), world.any(Dimensions), world.any(Dimensions)
    world.assume(*(a <= b for a, b in zip(small, large, strict=True)), small.widening_m >= 0)
    less, more, piece = world.any(Contact), world.any(Contact), any_piece(world)
    apart, span, toward = world.any(float), world.any(Span), world.any(float)
    world.assume(more.path_m <= less.path_m, toward >= 0)
    measures = piece, apart, span, toward
    narrow, wide = touch(p, small, less, *measures), touch(p, large, more, *measures)
    yield Obligation("one more piece", wide.path_m <= narrow.path_m)

    traits, so_far = world.any(Traits), world.any(Response)
    where = zone(small, less, traits)
    mild, severe = respond(so_far, where), respond(so_far, zone(large, more, traits))
    is_no_milder = (severe.brake >= mild.brake) & implies(mild.horn, severe.horn)
    is_no_milder &= implies(mild.report, severe.report)
    yield Obligation("reaction", is_no_milder, [(where == 1) | (where == 3)])
    known_m, kept_m = world.any(tuple[float, float])
    kept = rules.not_shrunk(small, kept_m), rules.not_shrunk(large, kept_m)
    for name, a, b, c in zip(Dimensions._fields, small, *kept, strict=True):
        yield Obligation(f"kept {name}", (a <= b) & (b <= c))
    was_short = rules.is_path_short(small, known_m)
    yield Obligation("short path", rules.is_path_short(large, known_m), [was_short])
    slow, fast = world.any(tuple[float, float])
    was_fast = rules.is_too_fast(p, slow)
    yield Obligation("too fast", rules.is_too_fast(p, fast), [was_fast, slow <= fast])
    was_near = rules.is_too_fast_for_buffer(p, small, slow, known_m)
    is_near = rules.is_too_fast_for_buffer(p, large, fast, known_m)
    yield Obligation("buffer stop", is_near, [was_near, slow <= fast])
