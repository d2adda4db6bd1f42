"""Seeded encounters with people and things that the train must not hit."""

import math
import random
from dataclasses import dataclass

from railkernel.engine import Engine
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.simulation.loop import Encounter, Loop, Thing
from railkernel.reference.zones.frame import Point
from railkernel.reference.zones.sizes import HALF_TRACK_M

KINDS = (
    "stops when warned",
    "lies in the path",
    "walks toward the train",
    "steps into the path",
    "sets off toward the path",
    "lies between the rails",
    "lies across the rails",
    "lies on a rail",
)
_LIKE_EQUIPMENT = (0.45, 0.15, 0.05), (0.5, 0.4, 0.05), (0.3, 0.3, 0.2)
"""The length and width of a brake shoe, a slab and a stone, and the most that they are too high."""
_LONGEST_S = 600.0
_STANDS_S = 2.0


@dataclass
class _Other:
    """Whoever or whatever is met, in the line's coordinates."""

    kind: str
    at_m: float
    left_m: float
    size: Point
    bottom_m: float
    walk_mps: float
    sets_off_s: float
    warned_s: float = math.inf

    def move(self, p: Parameters, now_s: float, for_s: float) -> None:
        step_m = self.walk_mps * max(min(for_s, now_s + for_s - self.sets_off_s), 0.0)
        if self.kind == "stops when warned":
            stops_s = self.warned_s + p.reaction_s + p.person_reaction_s
            if now_s + for_s > stops_s + p.person_stop_m / p.fast_walk_mps:
                return
            self.left_m -= math.copysign(min(step_m, abs(self.left_m)), self.left_m)
        elif self.kind.endswith("the path") and abs(self.left_m) > p.half_width_m / 2:
            self.left_m -= math.copysign(step_m, self.left_m)
        else:
            self.at_m -= step_m


def encounter(seed: int, p: Parameters, brake_share: float, engine: Engine) -> Encounter:
    """Simulate the encounter of one seed. The kinds take turns."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    loop = Loop(rng, p, engine)
    train = loop.train
    train.brake_share, train.has_service_brake = brake_share, rng.random() < 0.4
    train.speed_mps = rng.uniform(loop.top_mps / 8, loop.top_mps)
    other = _meet(rng, p, loop, kind)
    is_labelled = kind not in ("lies in the path", "lies on a rail") and rng.random() < 0.5

    share, (was_at_m, was_left_m) = loop.age_s / loop.cycle_s, (other.at_m, other.left_m)
    ahead_m = beside_m = math.inf
    for _ in range(int(_LONGEST_S / loop.cycle_s)):
        at_m = other.at_m + (was_at_m - other.at_m) * share
        left_m = other.left_m + (was_left_m - other.left_m) * share
        if loop.cycle([Thing(at_m, left_m, other.size, other.bottom_m, is_labelled)]).horn:
            other.warned_s = min(other.warned_s, loop.now_s)
        was_at_m, was_left_m = other.at_m, other.left_m
        other.move(p, loop.now_s, loop.cycle_s)
        ahead_m = other.at_m - other.size[0] / 2 - train.position_m
        beside_m = abs(other.left_m) - other.size[1] / 2 - p.half_width_m
        has_passed = ahead_m < 0 and loop.now_s > other.warned_s + 2 * p.person_reaction_s + 1
        if train.speed_mps == 0 or has_passed or (ahead_m <= 0 and beside_m <= 0):
            break
    delay_s = other.warned_s - other.sets_off_s if kind == "sets off toward the path" else None
    return Encounter(seed, kind, loop.hardest, ahead_m if beside_m <= 0 else beside_m, delay_s)


def _meet(rng: random.Random, p: Parameters, loop: Loop, kind: str) -> _Other:
    """Draw the other party.

    One who will be in the path is first there beyond zone 1, often by a hair.
    """
    speed_mps, side = loop.train.speed_mps, rng.choice((-1, 1))
    size, sets_off_s, bottom_m = loop.zones(speed_mps), loop.now_s, 0.0
    walk_mps = rng.choice((p.fast_walk_mps, rng.uniform(p.slow_walk_mps, p.fast_walk_mps)))
    body = (0.4, 0.6, rng.uniform(p.shortest_walker_m, min(p.tallest_walker_m, 2.0)))
    long_m, wide_m, thick_m = rng.uniform(1, 2), rng.uniform(0.3, 0.6), rng.uniform(0.18, 0.35)
    at_m = size.zone_1_m + rng.choice((0.0, 3.0, size.zone_3_m - size.zone_1_m)) * rng.random()
    left_m = side * rng.choice((rng.uniform(0, p.half_width_m), p.half_width_m + 0.29))
    strip_m = p.half_width_m + size.widening_m + size.zone_2_m
    if kind == "lies in the path":
        body = (rng.uniform(0.1, 2) + p.least_size_m, 0.6, p.least_height_m + rng.random() / 2)
    elif kind == "lies between the rails":
        body, left_m, bottom_m = (long_m, wide_m, thick_m), rng.uniform(-0.4, 0.4), -p.ground_m
    elif kind == "lies across the rails":
        body, left_m = (wide_m, long_m, thick_m), rng.uniform(-1, 1)
    elif kind == "lies on a rail":
        along_m, across_m, high_m = rng.choice(_LIKE_EQUIPMENT)
        body = along_m, across_m, p.least_height_m + high_m * rng.uniform(0.01, 1)
        left_m = side * HALF_TRACK_M
    elif kind == "steps into the path":
        left_m = side * (p.half_width_m + 0.3 + walk_mps * 0.3 * rng.random())
        at_m += 0.3 * speed_mps
    elif kind == "sets off toward the path":
        left_m = side * (strip_m - size.zone_2_m * rng.uniform(0.1, 0.5))
        at_m = loop.zones(speed_mps - p.speed_error_mps).zone_3_m + _STANDS_S * speed_mps - 3
        loop.train.cruise_mps, sets_off_s = speed_mps, sets_off_s + _STANDS_S
    elif kind == "stops when warned":
        left_m = side * (strip_m + 0.3 + walk_mps)
        at_m = rng.uniform(0, size.zone_1_m) + 2 * speed_mps + 5
    at_m += body[0] / 2 - loop.along_error_m
    pace_mps = 0.0 if kind.startswith("lies") else walk_mps
    return _Other(kind, at_m, left_m, body, bottom_m, pace_mps, sets_off_s)
