"""How fast a train could run along its path, in the form that the kernel works with."""

from collections.abc import Sequence
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel._kernel.dispatch import Profile, Rules
from railkernel.dispatch.conflicts.blocking import BlockingContext, braking_mm_s2
from railkernel.dispatch.conflicts.locks import Entrance, Locking
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.steering.compile.profiles import Limit
from railkernel.steering.routing.running_time import placed_limits
from railkernel.steering.routing.vehicle import vehicle_of


class _Course(NamedTuple):
    """A train on one chain of routes, without its timetable."""

    calls: list[tuple[int, bool, int]]
    trains: list[_kernel.Train]
    limits: list[Limit]
    slopes: list[tuple[int, int, int, _kernel.Slopes]]
    wanted_mm: list[int]
    initial_kmh: float | None
    length_mm: int
    braking_mm_s2: int
    ends_mm: list[int]
    turns: list[int]
    tracks: tuple[int, int]
    entrances: Sequence[Entrance]
    locks: bytes


def profile_of(path: TrainPath, locking: Locking | None = None) -> Profile:
    """The fastest run along a path. With its locking, it can be cut into stages."""
    ends_mm, limits, routes = path.layout
    restricted = placed_limits(path.railway, routes, path.limits, path.tail_mm)
    course = _Course(
        calls=list(zip(path.calls_mm, path.stops, path.phases, strict=True)),
        trains=[vehicle_of(it).train for it in path.compiled_run.formations],
        limits=[*limits, *(limit for limit, _ in restricted)],
        slopes=path.slopes(),
        wanted_mm=[*ends_mm, *path.stretch_ends_mm, *(locking.marks_mm if locking else ())],
        initial_kmh=path.run.initial_speed_kmh,
        length_mm=path.length_mm,
        braking_mm_s2=braking_mm_s2(path),
        ends_mm=path.journey.ends_mm,
        turns=[it.section for it in path.reversals],
        tracks=(path.place(path.origin_mm).track, path.place(path.destination_mm).track),
        entrances=locking.entrances if locking else (),
        locks=locking.table.tobytes() if locking else b"",
    )
    return Profile(course)


def rules_of(context: BlockingContext) -> Rules:
    """What the scenario and the circuits say for all trips alike."""
    circuits = context.circuits
    periods_ms = {number: (it.begin_ms, it.end_ms) for number, it in circuits.closures.items()}
    kinds = [
        (number in circuits.plain, number in circuits.unrivalled, periods_ms.get(number))
        for number in range(len(circuits.all))
    ]
    return Rules(context.scenario, kinds)
