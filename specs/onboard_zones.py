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
from railkernel.reference.zones.geometry import Piece, point_apart_m2, touch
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
    """More than `Parameters` admits: any figures that are not negative."""
    names = [*Parameters.model_fields, "emergency_mps2", "build_up_s"]
    p = SimpleNamespace(**{name: world.any(float, name) for name in names})
    world.assume(*(it >= 0 for it in vars(p).values()))
    world.assume(p.service_mps2 <= p.emergency_mps2, p.slow_walk_mps > 0)
    return p


def counts(contact: Contact, traits: Traits) -> Any:
    """It is above the size threshold, and the map does not explain it."""
    return no(traits.tiny) & (no(traits.mapped) | contact.in_gauge)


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
    fault("& no(contact.in_gauge)", ""),
    fault("traits.mapped & no(traits.person)", "traits.mapped"),
    fault("counts & (in_path | crossing)", "counts & no(traits.authorised) & (in_path | crossing)"),
    fault("(where == 2) & traits.approaching", "(where == 2)"),
    fault("traits.person & no(traits.authorised)", "traits.person"),
)
def each_object_gets_its_zone(world: World) -> Iterator[Obligation]:
    """Whatever touches the path is in zone 1 up to and including that zone's end, and in zone 3
    from there on, whatever its labels. The map hides nothing within the vehicle's gauge, and no
    person. Zone 2 is for walkers who approach, and an unauthorised person is always in some zone.
    """
    size, contact, traits = world.any(Dimensions), world.any(Contact), world.any(Traits)
    where, path_m = zone(size, contact, traits), contact.path_m
    matters = counts(contact, traits) | traits.person
    yield Obligation("zone 1", where == 1, [matters, path_m <= size.zone_1_m])
    is_beyond = (path_m > size.zone_1_m) & (path_m <= size.zone_3_m)
    yield Obligation("zone 3", where == 3, [matters, is_beyond])
    is_beside = (path_m > size.zone_1_m) & (path_m > size.zone_3_m)
    is_beside &= contact.strip_m <= size.zone_3_m
    yield Obligation(
        "zone 2", where == 2, [is_beside, traits.walker_sized, no(traits.tiny), traits.approaching]
    )
    yield Obligation("only if approaching", traits.approaching, [where == 2])
    yield Obligation("trespasser", where != 0, [traits.person, no(traits.authorised)])
    yield Obligation("only trespassers", traits.person & no(traits.authorised), [where == 4])
    unlabelled = zone(size, contact, traits._replace(person=False, authorised=False))
    yield Obligation("labels only add", where == unlabelled, [unlabelled != 0])


@theorem(
    geometry_fault("along_m - length_m), 0.0)", "along_m), 0.0)"),
    geometry_fault("half_width_m + piece.throw_m + ROUNDING_M", "half_width_m + ROUNDING_M"),
    geometry_fault(
        "at_body & within(p.half_width_m + size.widening_m)", "at_body & within(p.half_width_m)"
    ),
    geometry_fault("pick(in_path | in_line,", "pick(in_path,"),
    geometry_fault("smaller(piece.start_m, so_far.path_m)", "piece.start_m"),
    geometry_fault("piece.low_m + p.least_height_m", "piece.high_m + p.least_height_m"),
)
def the_path_has_no_gap(world: World) -> Iterator[Obligation]:
    """A point that is within the widened half width of any place on a piece of the path, and at
    the height of the body or the pantograph above the rails there, touches the path no later than
    at that place, whatever other pieces come before or after.
    """
    p, size, so_far = any_parameters(world), world.any(Dimensions), world.any(Contact)
    piece = world.any(Piece)
    along, across, z, at, rail, apart, a, b = (world.any(float) for _ in range(8))
    world.assume(piece.throw_m >= 0, size.widening_m >= 0, at >= 0, at <= piece.length_m)
    beyond = pick(along < 0, -along, pick(along > piece.length_m, along - piece.length_m, 0.0))
    measured = point_apart_m2(piece.length_m, along, across)
    yield Obligation("distance", measured == beyond * beyond + across * across)
    yield Obligation("nearest", (beyond >= 0) & (beyond <= abs(along - at)))
    yield Obligation("so, in squares too", a * a <= b * b, [a >= 0, a <= abs(b)])

    after = touch(p, size, so_far, piece, apart, z, z)
    yield Obligation("never forgotten", after.path_m <= so_far.path_m)
    world.assume(piece.low_m <= rail, rail <= piece.high_m, z >= rail + p.least_height_m)
    for case, half_m, top_m in (
        ("body", p.half_width_m, p.roof_m),
        ("pantograph", p.pantograph_half_width_m, p.overhead_m),
    ):
        reach = half_m + size.widening_m + piece.throw_m
        given = [apart <= reach * reach, z <= rail + top_m]
        yield Obligation(case, after.path_m <= piece.start_m + at, given)


@theorem(
    geometry_fault(
        "at_body & within(p.half_width_m + size.widening_m)",
        "at_body & within(p.half_width_m - size.widening_m)",
    ),
    fault("contact.path_m <= size.zone_1_m, 1, far", "contact.path_m >= size.zone_1_m, 1, far"),
    fault("no(path_m >= size.zone_1_m)", "path_m >= size.zone_1_m"),
    fault("larger(size.zone_3_m, zone_3_m)", "zone_3_m"),
)
def larger_zones_are_never_milder(world: World) -> Iterator[Obligation]:
    """If the zones are longer and wider, an object in the path is touched no later, by induction
    over the pieces, and its brake, horn and report are no milder. No hazard goes away. The length
    that zone 3 keeps for an object only enlarges the zones, and keeps them in that order.
    """
    p, small, large = any_parameters(world), world.any(Dimensions), world.any(Dimensions)
    world.assume(*(a <= b for a, b in zip(small, large, strict=True)), small.widening_m >= 0)
    less, more, piece = world.any(Contact), world.any(Contact), world.any(Piece)
    world.assume(piece.throw_m >= 0)

    def is_no_later(a: Contact, b: Contact) -> Any:
        return (b.path_m <= a.path_m) & no(a.in_gauge ^ b.in_gauge)

    world.assume(is_no_later(less, more))
    measures = world.any(tuple[float, float, float])
    after = touch(p, small, less, piece, *measures), touch(p, large, more, piece, *measures)
    yield Obligation("one more piece", is_no_later(*after))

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
