"""Frames, a mission and a train to run it on."""

from dataclasses import replace
from datetime import UTC, datetime

from railkernel.onboard import (
    Box,
    Detection,
    Frame,
    Inputs,
    Leg,
    Mission,
    ObstacleMonitor,
    Parameters,
    Supervisor,
    TrainData,
)
from railkernel.onboard.simulation.train import CYCLE_S, Train

P = Parameters()
SPEED_MPS = 25 / 3.6
STRAIGHT = [(0.0, 0.0, 0.0), (140.0, 0.0, 0.0)]
EDGE_M = P.half_width_m + P.across_error_m
IN_ORDER = {"full_supervision": True, "level_crossing": False, "passengers": False}


def thing(x, y, size=(0.5, 0.5, 0.5), bottom=0.0, id="it", **labels):
    return Detection(id, Box(x, y, bottom + size[2] / 2, *size), **labels)


def walker(x, y, **labels):
    return thing(x, y, (0.5, 0.5, 1.8), **labels)


def frame(*objects, time_s=0.0, **changes):
    given = {"position_m": time_s * SPEED_MPS, "speed_mps": SPEED_MPS, "gradient_permille": 0.0}
    given |= {"path": STRAIGHT, "objects": objects, **IN_ORDER}
    return Frame(time_s=time_s, **given | changes)


def see(engine, *objects, **changes):
    return ObstacleMonitor(engine=engine).update(frame(*objects, **changes), 0.0)


def watch(engine, count, objects_at, **changes):
    """The reactions to frames at 10 Hz. `objects_at` gets the time and the train's way so far."""
    monitor, times = ObstacleMonitor(engine=engine), [it / 10 for it in range(count)]
    return [
        monitor.update(
            frame(*objects_at(time_s, time_s * SPEED_MPS), time_s=time_s, **changes), time_s
        )
        for time_s in times
    ]


def at(seconds):
    return datetime.fromtimestamp(seconds, UTC)


DATA = TrainData(units=("A", "B"), length_m=70, brake_percentage=150)
READY_S, DEPART_S = 1003, 1004
CONFIRMATIONS = {
    "self-test": {"front_tested": True, "rear_tested": True},
    "brake-test": {"brakes_tested": True},
    "activate-cab": {"active_cab": "1"},
    "train-data": {"train": DATA},
    "indicate": {"indicator_on": True},
    "await-departure": {"authority_m": 1000.0},
    "park": {"parked": True},
    "shut-down": {"shut_down": True},
}


def mission(**changes):
    given = {"id": "M1", "ready_at": at(READY_S), "preparation_s": 2, "cab": "1", "train": DATA}
    given |= {"speed_kmh": 25, "legs": [Leg(depart_at=at(DEPART_S), to_m=150)]}
    return Mission(**given | changes)


class Run:
    """A closed loop. The vehicle confirms each step but those in `withheld`."""

    def __init__(
        self, engine="rust", ordered=None, withheld=(), wrap=lambda supervisor: supervisor
    ):
        self.supervisor = wrap(Supervisor(ordered or mission(), engine=engine))
        self.train, self.withheld = Train(P, SPEED_MPS), withheld
        self.inputs = Inputs(now_s=1000.0, position_m=0.0, speed_mps=0.0)
        self.objects, self.landmarks, self.history = [], [], []
        self.seen, self.track_ends_m = {}, None

    def tell(self, **changes):
        self.inputs = replace(self.inputs, **changes)

    def cycle(self, **once):
        now_s, train = 1000 + len(self.history) * CYCLE_S, self.train
        motion = {"position_m": train.position_m, "speed_mps": train.speed_mps}
        objects = [
            it._replace(box=it.box._replace(x=it.box.x - train.position_m)) for it in self.objects
        ]
        known = {"landmarks": [it._replace(x=it.x - train.position_m) for it in self.landmarks]}
        if self.track_ends_m:
            known["path"] = [(0.0, 0.0, 0.0), (self.track_ends_m - train.position_m, 0.0, 0.0)]
        seen = frame(*objects, time_s=now_s, **motion, **known, **self.seen)
        commands = self.supervisor.cycle(
            replace(self.inputs, **{"now_s": now_s, "frame": seen, **motion} | once)
        )
        self.history.append(commands)
        if commands.step not in self.withheld and not commands.paused:
            self.tell(**CONFIRMATIONS.get(commands.step, {}))
        train.obey(commands)
        return commands

    def until(self, holds):
        for _ in range(2000):
            if holds(commands := self.cycle()):
                return commands
        raise AssertionError(f"it stays at {commands}")

    def until_step(self, step):
        return self.until(lambda commands: commands.step == step)

    def under_way(self, speed_mps=3.0):
        self.until(lambda _: self.train.speed_mps >= speed_mps)
        return self

    def until_standing(self):
        self.until(lambda _: self.train.speed_mps == 0)
        return self.cycle()

    def wait(self, cycles):
        return [self.cycle() for _ in range(cycles)]

    @property
    def reports(self):
        return [report for it in self.history for report in it.reports]

    @property
    def situations(self):
        return [it.situation for it in self.reports]
