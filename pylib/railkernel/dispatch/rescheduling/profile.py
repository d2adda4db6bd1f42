"""How fast a train could run along its path, at every place that matters to its blocking times."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from operator import sub

from railkernel.dispatch.conflicts.blocking import (
    KMH_PER_MM_S,
    BlockingContext,
    approach_speeds_mm_s,
    braking_mm_s2,
)
from railkernel.dispatch.conflicts.locks import Locking
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.reference.occupation.blocking_times import approach_ms
from railkernel.steering.compile.trains import Formation

_NET_SHARE = 0.8
"""About how much of its tractive effort a train has left to accelerate with."""


class Profile:
    """The fastest run along a path, with its own stops and with further halts at signals."""

    def __init__(
        self,
        path: TrainPath,
        context: BlockingContext,
        locking: Locking | None = None,
        halts_mm: Sequence[int] = (),
    ) -> None:
        self.path, self.locking = path, locking or context.locking(path)
        self.halts_mm, self._context = halts_mm, context
        self.timing = timing = path.fastest(self.locking.marks_mm, halts_mm)
        self.marks_mm, self.braking_mm_s2 = timing.marks_mm, braking_mm_s2(path)
        stays_s, self._last = [0.0] * len(timing.marks_mm), len(timing.marks_mm) - 1
        for position_mm, (arrival_s, departure_s) in zip(
            path.calls_mm, timing.stops_s, strict=True
        ):
            stays_s[self.index(position_mm)] += departure_s - arrival_s
        stays_s[0] = timing.leaving_s[0]
        self.running_s: list[float] = list(map(sub, timing.leaving_s, accumulate(stays_s)))
        """The running time to each mark, without any time at stops."""
        self._approaches_mm_s = approach_speeds_mm_s(timing, self.braking_mm_s2)
        self._approaches_s: dict[int, float] = {}

    def halting(self, position_mm: int) -> "Profile":
        """The same run with one more halt. Its marks are the same."""
        return Profile(self.path, self._context, self.locking, [*self.halts_mm, position_mm])

    def index(self, position_mm: int) -> int:
        """The number of the mark at a position, or of the nearer end of the run."""
        return bisect_left(self.marks_mm, position_mm, 0, self._last)

    def approach_s(self, index: int) -> float:
        """The time for sighting and for the braking distance, before a signal at this mark."""
        speed_mm_s = self._approaches_mm_s[index]
        if (time_s := self._approaches_s.get(speed_mm_s)) is None:
            sight_ms = 1000 * self._context.scenario.sight_s
            time_s = approach_ms(speed_mm_s, self.braking_mm_s2, sight_ms) / 1000
            self._approaches_s[speed_mm_s] = time_s
        return time_s

    def halting_losses_s(self, first: int) -> tuple[float, float]:
        """About what a halt at a mark costs: in braking, and in gathering speed again."""
        marks_mm, running_s, speeds_kmh = self.marks_mm, self.running_s, self.timing.speeds_kmh
        speed_m_s, regaining_s = speeds_kmh[first] / 3.6, 0.0
        rate_m_s2 = _acceleration_m_s2(self.path.compiled_run.formations[0], speeds_kmh[first])
        regained_m = speed_m_s**2 / (2 * rate_m_s2)
        for mark in range(first + 1, len(marks_mm)):
            ahead_m = (marks_mm[mark] - marks_mm[first]) / 1000
            time_s = running_s[mark] - running_s[first]
            if ahead_m > regained_m:
                ahead_m, time_s = regained_m, time_s * regained_m / ahead_m
            regaining_s = max(regaining_s, math.sqrt(2 * ahead_m / rate_m_s2) - time_s)
            if ahead_m == regained_m or not speeds_kmh[mark]:
                break
        return 500 * speed_m_s / self.braking_mm_s2, regaining_s

    def beyond_s(self, position_mm: int) -> float:
        """How long after its last call the head passes a position, if the train runs on."""
        path = self.path
        beyond_mm = min(position_mm - path.destination_mm, path.length_mm)
        if beyond_mm <= 0 or path.stops[-1]:
            return 0
        return beyond_mm / max(self.timing.speeds_kmh[-1] / KMH_PER_MM_S, 1)


def _acceleration_m_s2(formation: Formation, speed_kmh: float) -> float:
    """Roughly the mean acceleration of a train from a halt up to a speed."""
    dynamics = formation.dynamics
    mass_kg = formation.values.get("train.mass") or dynamics.mass_kg
    if not (dynamics.tractive_effort and isinstance(mass_kg, int | float)):
        return dynamics.acceleration_m_s2
    efforts = dynamics.tractive_effort
    force_n = efforts[bisect_left(efforts, (speed_kmh / 2,), 0, len(efforts) - 1)][1]
    return max(_NET_SHARE * force_n / mass_kg, 0.01)
