"""Seeded encounters of a supervised train with people and things, in closed loop."""

import math
import random
from collections import Counter, deque
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import NamedTuple

from railkernel.engine import Engine
from railkernel.onboard.interface import Inputs
from railkernel.onboard.mission import Leg, Mission, TrainData
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.simulation.train import Line, Train
from railkernel.onboard.supervisor import Supervisor
from railkernel.reference.zones import rules
from railkernel.reference.zones.frame import Detection, Frame, Point

KINDS = ("lies in the path", "walks toward the train", "steps into the path", "stops when warned")
_READY_S = 100.0
_LONGEST_S = 600.0
_TIGHTEST_M = 150.0
_STEEPEST_PERMILLE = 25.0


class Encounter(NamedTuple):
    """How one simulated encounter with a person or a thing ended."""

    seed: int
    """The seed from which it was drawn."""
    kind: str
    """What the other party does, such as "steps into the path"."""
    brake: str
    """The hardest brake that was used: "none", "service" or "emergency"."""
    clearance_m: float
    """The gap that was left: ahead of the train, or beside it for one who stayed there."""

    @property
    def collided(self) -> bool:
        """Whether no gap was left."""
        return not self.clearance_m > 0


@dataclass
class _Other:
    """Whoever or whatever is met, in the line's coordinates."""

    kind: str
    at_m: float
    left_m: float
    size: Point
    walk_mps: float
    warned_s: float = math.inf

    def move(self, p: Parameters, now_s: float, for_s: float) -> None:
        step_m = self.walk_mps * for_s
        if self.kind == "stops when warned":
            stops_s = self.warned_s + p.reaction_s + p.person_reaction_s
            if now_s + for_s > stops_s + p.person_stop_m / p.fast_walk_mps:
                return
            self.left_m -= math.copysign(min(step_m, abs(self.left_m)), self.left_m)
        elif self.kind == "steps into the path" and abs(self.left_m) > p.half_width_m / 2:
            self.left_m -= math.copysign(step_m, self.left_m)
        elif self.kind != "lies in the path":
            self.at_m -= step_m


def encounter(seed: int, p: Parameters, brake_share: float, engine: Engine) -> Encounter:
    """Simulate the encounter of one seed.

    Every allowance of the parameters is drawn anew, and half the time at its very limit.
    """
    rng = random.Random(seed)

    def up_to(limit: float) -> float:
        return limit if rng.random() < 0.5 else rng.uniform(0, limit)

    top_mps, cycle_s = p.top_speed_kmh / 3.6 * 0.999, p.frame_gap_s * rng.uniform(0.66, 0.999)
    spare_mps2 = p.service_mps2 - 2 * rules.LEAST_BRAKING_MPS2
    steepest = min(_STEEPEST_PERMILLE, spare_mps2 * 1000 / rules.GRAVITY_MPS2)
    fall_permille = up_to(steepest)
    gradient = -fall_permille if rng.random() < 0.5 else 0.0
    train = Train(
        p,
        top_mps,
        downhill_mps2=rules.downhill_mps2(gradient),
        brake_share=brake_share,
        has_service_brake=rng.random() < 0.4,
    )
    speed_error_mps, age_s = up_to(p.speed_error_mps), up_to(p.frame_age_s * 0.999)
    along_error_m, across_error_m = up_to(p.along_error_m), up_to(p.across_error_m)
    sight_m = rules.dimensions(p, top_mps, gradient, 0.0).zone_3_m + 20
    bends = (rng.choice((-1, 0, 1)) * up_to(1 / _TIGHTEST_M) for _ in range(int(sight_m // 20)))
    line = Line([(rng.uniform(40, 100), it) for it in bends])
    supervisor, inputs = _prepared(p, engine)
    train.speed_mps = rng.uniform(top_mps / 8, top_mps)
    other = _meet(rng, p, train.speed_mps, gradient, along_error_m)

    brakes: Counter[str] = Counter()
    recent = deque([(0.0, train.speed_mps, other.at_m, other.left_m)] * 2, maxlen=2)
    seen_s, gap_until_s, beside_m = 0.0, 0.0, math.inf
    for now_s in (_READY_S + it * cycle_s for it in range(1, int(_LONGEST_S / cycle_s))):
        share = min(age_s / cycle_s, 1.0)
        front_m, speed_mps, at_m, left_m = (
            a * share + b * (1 - share) for a, b in zip(*recent, strict=True)
        )
        if now_s > gap_until_s:
            seen_s = now_s
        is_tracked = seen_s - _READY_S > 3 * cycle_s
        if seen_s == now_s and is_tracked and rng.random() < 0.1:
            gap_until_s = now_s + up_to(p.hold_s * 0.999)
        left_m += math.copysign(across_error_m, other.left_m or 1)
        box = line.box(front_m, at_m + along_error_m, left_m, other.size)
        frame = Frame(
            time_s=now_s - share * cycle_s,
            position_m=front_m,
            speed_mps=max(speed_mps - speed_error_mps, 0.0),
            gradient_permille=gradient,
            path=line.path(front_m, sight_m),
            objects=[Detection("other", box)] if seen_s == now_s else [],
            full_supervision=True,
            level_crossing=False,
            passengers=False,
        )
        commands = supervisor.cycle(
            replace(
                inputs,
                now_s=now_s,
                position_m=train.position_m,
                speed_mps=train.speed_mps,
                frame=frame,
            )
        )
        brakes[commands.brake] += 1
        if commands.horn:
            other.warned_s = min(other.warned_s, now_s)
        train.obey(commands, cycle_s)
        other.move(p, now_s, cycle_s)
        recent.append((train.position_m, train.speed_mps, other.at_m, other.left_m))
        ahead_m = other.at_m - other.size[0] / 2 - train.position_m
        beside_m = abs(other.left_m) - other.size[1] / 2 - p.half_width_m
        has_passed = ahead_m < 0 and now_s > other.warned_s + 2 * p.person_reaction_s + 1
        if train.speed_mps == 0 or has_passed or (ahead_m <= 0 and beside_m <= 0):
            break
    hardest = next(it for it in ("emergency", "service", "none") if brakes[it])
    return Encounter(seed, other.kind, hardest, ahead_m if beside_m <= 0 else beside_m)


def _meet(
    rng: random.Random, p: Parameters, speed_mps: float, gradient: float, error_m: float
) -> _Other:
    """Draw the other party.

    One who will be in the path is first there beyond zone 1, often by a hair.
    """
    size = rules.dimensions(p, speed_mps, gradient, 0.0)
    kind, side = rng.choice(KINDS), rng.choice((-1, 1))
    walk_mps = rng.choice((p.fast_walk_mps, rng.uniform(p.slow_walk_mps, p.fast_walk_mps)))
    body = (0.4, 0.6, rng.uniform(p.shortest_walker_m, min(p.tallest_walker_m, 2.0)))
    at_m = size.zone_1_m + rng.choice((0.0, 3.0, size.zone_3_m - size.zone_1_m)) * rng.random()
    left_m = side * rng.choice((rng.uniform(0, p.half_width_m), p.half_width_m + 0.29))
    if kind == "lies in the path":
        body = (rng.uniform(0.1, 2) + p.least_size_m, 0.6, p.least_height_m + rng.random() / 2)
    elif kind == "steps into the path":
        left_m = side * (p.half_width_m + 0.3 + walk_mps * 0.3 * rng.random())
        at_m += 0.3 * speed_mps
    elif kind == "stops when warned":
        left_m = side * (p.half_width_m + size.widening_m + size.zone_2_m + 0.3 + walk_mps)
        at_m = rng.uniform(0, size.zone_1_m) + 2 * speed_mps + 5
    return _Other(kind, at_m + body[0] / 2 - error_m, left_m, body, walk_mps)


def _prepared(p: Parameters, engine: Engine) -> tuple[Supervisor, Inputs]:
    """A supervisor that departs in its next cycle."""
    ready_at = datetime.fromtimestamp(_READY_S, UTC)
    data = TrainData(units=("A",), length_m=p.train_length_m, brake_percentage=p.brake_percentage)
    mission = Mission(
        id="encounter",
        ready_at=ready_at,
        preparation_s=_READY_S,
        cab="1",
        train=data,
        speed_kmh=p.top_speed_kmh,
        legs=(Leg(depart_at=ready_at, to_m=1e5),),
    )
    supervisor = Supervisor(mission, p, engine=engine)
    inputs = Inputs(
        now_s=0.0,
        position_m=0.0,
        speed_mps=0.0,
        authority_m=2e5,
        front_tested=True,
        rear_tested=True,
        brakes_tested=True,
        active_cab="1",
        train=data,
        indicator_on=True,
    )
    while supervisor.cycle(inputs).step != "await-departure":
        pass
    return supervisor, inputs
