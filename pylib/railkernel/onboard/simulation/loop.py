"""A supervised train with noisy sensors, in closed loop. Nothing here is trusted."""

import math
import random
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from railkernel.engine import Engine
from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.mission import Leg, Mission, TrainData
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.simulation.train import Line, Train
from railkernel.onboard.supervisor import Supervisor
from railkernel.reference.zones import rules
from railkernel.reference.zones.frame import Box, Detection, Frame, Point
from railkernel.reference.zones.sizes import LONGEST_PERSON_M

TIGHTEST_M = 150.0
_READY_S = 100.0
_STEEPEST_PERMILLE = 25.0
_ID_SWITCHES = 0.1
_DROPOUTS = 0.1


class Encounter(NamedTuple):
    """How one simulated encounter with a person or a thing ended."""

    seed: int
    """The seed from which it was drawn."""
    kind: str
    """What the other party does, such as "steps into the path"."""
    brake: str
    """The hardest brake that was used: "none", "service" or "emergency"."""
    clearance_m: float
    """The gap that was left: ahead of the train, or beside, above or below it."""
    warning_delay_s: float | None = None
    """For one who stands and then sets off toward the path: the time from then to the horn."""

    @property
    def collided(self) -> bool:
        """Whether no gap was left."""
        return not self.clearance_m > 0


class Thing(NamedTuple):
    """A person or a thing where it really is, along the line and to its left."""

    at_m: float
    left_m: float
    size: Point
    bottom_m: float = 0.0
    person: bool = False
    shift_m: float = 0.0
    """How far from there it lies along its own axis, as a part of something larger does."""


class Loop:
    """One run. Each allowance of the parameters is drawn anew, half the time at its very limit.

    Positions err in one of three ways: evenly within their limit, at either limit, or always at
    the limit that makes the object seem farthest. The sensors pitch, lose objects and rename them.
    """

    def __init__(self, rng: random.Random, p: Parameters, engine: Engine) -> None:
        self._rng, self._p = rng, p
        self.top_mps = p.top_speed_kmh / 3.6 * 0.999
        self.cycle_s = p.frame_gap_s * rng.uniform(0.66, 0.999)
        spare_mps2 = p.service_mps2 - 2 * rules.LEAST_BRAKING_MPS2
        fall = self._up_to(min(_STEEPEST_PERMILLE, spare_mps2 * 1000 / rules.GRAVITY_MPS2))
        self.gradient = -fall if rng.random() < 0.5 else 0.0
        self.train = Train(p, self.top_mps, downhill_mps2=rules.downhill_mps2(self.gradient))
        self.age_s = min(self._up_to(p.frame_age_s * 0.999), self.cycle_s)
        self.along_error_m = self._up_to(p.along_error_m)
        self._across_error_m = self._up_to(p.across_error_m)
        self._height_error_m = self._up_to(p.height_error_m)
        self._pitch = self._up_to(p.pitch_error_mrad) / 1000
        self._speed_error_mps = self._up_to(p.speed_error_mps)
        self._noise = rng.choice(("even", "limits", "bias"))
        self.sight_m = self.zones(self.top_mps).zone_3_m + 20
        count = int(self.sight_m // 20)
        self.bends = [rng.choice((-1, 0, 1)) * self._up_to(1 / TIGHTEST_M) for _ in range(count)]
        self.line = Line([(rng.uniform(40, 100), it) for it in self.bends])
        self.ground = self.line
        """The line along which things stand. The train's own may branch off it."""
        self.now_s, self.hardest = _READY_S, "none"
        self._supervisor, self._told = _prepared(p, engine)
        self._before: tuple[float, float] | None = None
        self._lost_until_s: dict[int, float] = {}
        self._last: Commands | None = None
        self._names: dict[int, str] = {}

    def zones(self, speed_mps: float) -> rules.Dimensions:
        """The dimensions of the zones at this speed."""
        return rules.dimensions(self._p, speed_mps, self.gradient, 0.0)

    def cycle(self, things: Iterable[Thing], mapped: Sequence[Thing] = ()) -> Commands:
        """Show the supervisor the things as they were `age_s` ago, and let the train obey.

        An emergency brake lasts until a standstill, so once it is on and the horn has sounded,
        the supervisor is spared the rest.
        """
        if self._last and self._last.brake == "emergency" and self._last.horn:
            self.now_s += self.cycle_s
            self.train.obey(self._last, self.cycle_s)
            return self._last
        train, share = self.train, self.age_s / self.cycle_s
        was_m, was_mps = self._before or (train.position_m, train.speed_mps)
        front_m = train.position_m + (was_m - train.position_m) * share
        speed_mps = train.speed_mps + (was_mps - train.speed_mps) * share
        self.now_s += self.cycle_s
        frame = Frame(
            time_s=self.now_s - self.age_s,
            position_m=front_m,
            speed_mps=max(speed_mps - self._speed_error_mps, 0.0),
            gradient_permille=self.gradient,
            path=self.line.path(front_m, self.sight_m),
            objects=self._detections(front_m, things),
            landmarks=[self._box(front_m, it) for it in mapped],
            full_supervision=True,
            level_crossing=False,
            passengers=False,
        )
        self._before = train.position_m, train.speed_mps
        motion: dict[str, Any] = {"position_m": train.position_m, "speed_mps": train.speed_mps}
        inputs = Inputs(now_s=self.now_s, frame=frame, **motion, **self._told)
        commands = self._last = self._supervisor.cycle(inputs)
        if commands.brake != "none" and self.hardest != "emergency":
            self.hardest = commands.brake
        train.obey(commands, self.cycle_s)
        return commands

    def _up_to(self, limit: float) -> float:
        return limit if self._rng.random() < 0.5 else self._rng.uniform(0, limit)

    def _error(self, bias: float) -> float:
        if self._noise == "bias":
            return bias
        share = self._rng.uniform(-1, 1)
        return share if self._noise == "even" else math.copysign(1, share)

    def _box(self, front_m: float, thing: Thing) -> Box:
        x, y, z, *rest = self.line.box(front_m, thing.at_m, thing.left_m, thing.size, self.ground)
        return Box(x, y, z + thing.bottom_m, *rest)

    def _detections(self, front_m: float, things: Iterable[Thing]) -> list[Detection]:
        rng, found, pitch = self._rng, [], self._pitch * self._error(-1)
        may_lose = self.now_s - _READY_S > 3.5 * self.cycle_s
        for number, (at_m, left_m, size, bottom_m, person, shift_m) in enumerate(things):
            if self.now_s <= self._lost_until_s.get(number, 0.0):
                continue
            if may_lose and rng.random() < _DROPOUTS:
                self._lost_until_s[number] = self.now_s + self._up_to(self._p.hold_s * 0.999)
            if number not in self._names or rng.random() < _ID_SWITCHES:
                self._names[number] = f"{number}.{rng.getrandbits(24)}"
            error_m = self.along_error_m * self._error(1)
            # The line bends in steps, and an error of place is not to turn a large thing.
            if max(size[:2]) > LONGEST_PERSON_M:
                shift_m += error_m
            else:
                at_m += error_m
            left_m += self._across_error_m * self._error(math.copysign(1, left_m))
            x, y, z, *_, yaw = self.line.box(front_m, at_m, left_m, size, self.ground)
            x, y = x + shift_m * math.cos(yaw), y + shift_m * math.sin(yaw)
            bottom_m += self._height_error_m * self._error(-1) + pitch * x
            found.append(
                Detection(self._names[number], Box(x, y, z + bottom_m, *size, yaw), person)
            )
        return found


def _prepared(p: Parameters, engine: Engine) -> tuple[Supervisor, dict[str, Any]]:
    """A supervisor that departs in its next cycle, and what the vehicle keeps telling it."""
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
    told: dict[str, Any] = {"front_tested": True, "rear_tested": True, "brakes_tested": True}
    told |= {"authority_m": 2e5, "active_cab": "1", "train": mission.train, "indicator_on": True}
    inputs = Inputs(now_s=0.0, position_m=0.0, speed_mps=0.0, **told)
    while supervisor.cycle(inputs).step != "await-departure":
        pass
    return supervisor, told
