"""Seeded passes of people and things for which the train should not brake."""

import random

from railkernel.engine import Engine
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.simulation.loop import Encounter, Loop, Thing
from railkernel.onboard.simulation.train import Line

KINDS = (
    "stands beside the line",
    "walks along the line",
    "stands as the route changes",
    "mapped platform",
    "mapped bridge",
    "track equipment",
    "mapped equipment at a rail",
    "a gang beside the line",
)
_PERSON = (0.4, 0.6, 1.8)
_EQUIPMENT = ((15.0, 3.3, 0.3), 0.03), ((0.5, 0.4, 0.1), -0.05)
"""The size of a switch and a balise, and the height of their tops."""
_AT_A_RAIL = ((5.0, 0.15, 0.17), 0.04, 0.62), ((1.0, 0.2, 0.15), 0.035, 1.0)
"""Those of a check rail and a magnet, and how far they are from the middle of the track."""
_BRANCH_M = 4.5


def harmless_pass(seed: int, p: Parameters, engine: Engine) -> Encounter:
    """Simulate the pass of one seed, from beyond zone 3 until the front is past."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    loop = Loop(rng, p, engine)
    train, side = loop.train, rng.choice((-1, 1))
    train.speed_mps = train.cruise_mps = rng.uniform(loop.top_mps / 4, loop.top_mps)
    loop.sight_m = loop.zones(train.speed_mps).zone_3_m + 20
    at_m = (loop.sight_m - 10) // 5 * 5 + 2.5
    if kind == "stands as the route changes" or rng.random() < 0.25:
        loop.bends = [0.0]
        loop.ground = loop.line = Line([(3 * loop.sight_m, 0.0)])
    swing_m2 = max(
        p.pivot_spacing_m**2 / 4, p.end_overhang_m * (p.pivot_spacing_m + p.end_overhang_m)
    )
    swept_m = p.half_width_m + 1.2 * swing_m2 / 2 * max(map(abs, loop.bends))

    mapped: list[Thing] = []
    clear_m, walk_mps, changes_m = 2 * p.across_error_m + rng.uniform(0.1, 4), 0.0, at_m * 2
    left_m = side * (swept_m + clear_m + _PERSON[1] / 2)
    things = [Thing(at_m, left_m, _PERSON, 0.0, rng.random() < 0.5)]
    if kind == "walks along the line":
        walk_mps = rng.uniform(-p.fast_walk_mps, min(p.fast_walk_mps, train.speed_mps / 4))
    elif kind == "a gang beside the line":
        for _ in range(2):
            left_m += side * rng.uniform(0.5, 1.2)
            things.append(things[0]._replace(at_m=at_m + rng.uniform(-1, 1), left_m=left_m))
    elif kind == "stands as the route changes":
        changes_m = rng.uniform(0, at_m / 4)
        things = [things[0]._replace(left_m=left_m + side * _BRANCH_M)]
    elif kind == "mapped platform":
        clear_m = rng.uniform(0.005, 0.05)
        left_m = side * (swept_m + clear_m + 1.5)
        mapped = [Thing(at_m + it, left_m, (5.0, 3.0, 0.96), -0.2) for it in (0, 5)]
    elif kind == "mapped bridge":
        clear_m = rng.uniform(0.05, 0.8)
        mapped = [Thing(at_m, 0.0, (10.0, 20.0, 2.0), max(p.wire_m, p.roof_m) + clear_m)]
    elif kind == "track equipment":
        size, top_m = rng.choice(_EQUIPMENT)
        things, clear_m = [Thing(at_m, 0.0, size, top_m - size[2])], p.least_height_m - top_m
    elif kind == "mapped equipment at a rail":
        size, top_m, left_m = rng.choice(_AT_A_RAIL)
        things = mapped = [Thing(at_m, side * left_m, size, top_m - size[2])]
        clear_m = p.least_height_m - top_m

    is_seen_in_part = kind in ("mapped platform", "mapped bridge")
    while train.speed_mps > 0 and train.position_m < things[0].at_m + 10:
        if train.position_m >= changes_m and loop.line is loop.ground:
            bend = side * _BRANCH_M / 25**2
            straight = (int(changes_m // 5) * 5 + 20, 0.0)
            loop.line = Line([straight, (25, bend), (25, -bend), (3 * loop.sight_m, 0.0)])
        loop.cycle([_part(rng, it) for it in mapped] if is_seen_in_part else things, mapped)
        if walk_mps:
            things = [things[0]._replace(at_m=things[0].at_m + walk_mps * loop.cycle_s)]
    return Encounter(seed, kind, loop.hardest, clear_m)


def _part(rng: random.Random, whole: Thing) -> Thing:
    """What the sensors see of a structure: some of it, with the face that is toward the train."""
    long_m, wide_m, high_m = whole.size
    length_m, width_m = long_m * rng.uniform(0.55, 1), wide_m * rng.uniform(0.2, 1)
    part = whole._replace(shift_m=(long_m - length_m) * rng.uniform(-0.5, 0.5))
    if not whole.left_m:
        return part._replace(size=(length_m, width_m, high_m * rng.uniform(0.1, 1)))
    inward_m = (wide_m - width_m) / 2 * (1 if whole.left_m < 0 else -1)
    return part._replace(left_m=whole.left_m + inward_m, size=(length_m, width_m, high_m))
