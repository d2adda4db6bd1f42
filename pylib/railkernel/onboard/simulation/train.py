"""A line and a train to try the supervisor on. Nothing here is trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from railkernel.onboard.interface import Commands
from railkernel.onboard.parameters import Parameters
from railkernel.reference.zones.frame import Box, Point

CYCLE_S = 0.1
_SPACING_M = 5.0
_BEHIND_M = 30.0
_STOP_SHORT_M = 0.3


class Line:
    """A track of curves, each a length and a curvature, from odometer reading 0."""

    def __init__(self, curves: Sequence[tuple[float, float]]) -> None:
        sections = [(_BEHIND_M, 0.0), *curves]
        turns = [
            k * _SPACING_M for long, k in sections for _ in range(math.ceil(long / _SPACING_M))
        ]
        steps = _SPACING_M * np.exp(1j * np.cumsum(turns))
        self._array = np.cumsum(np.append(0, steps))
        self._points: list[complex] = self._array.tolist()

    def pose(self, at_m: float) -> tuple[complex, complex]:
        """The place of an odometer reading, and the direction there."""
        index, last = int((at_m + _BEHIND_M) // _SPACING_M), len(self._points) - 2
        index = 0 if index < 0 else last if index > last else index
        start, end = self._points[index], self._points[index + 1]
        direction = (end - start) / _SPACING_M
        return start + direction * (at_m + _BEHIND_M - index * _SPACING_M), direction

    def path(self, front_m: float, sight_m: float) -> list[Point]:
        """The path as a train with its front here sees it."""
        origin, direction = self.pose(front_m)
        first, last = max(front_m, 0) // _SPACING_M, (front_m + _BEHIND_M + sight_m) // _SPACING_M
        seen = (self._array[int(first) : int(last) + 2] - origin) / direction
        return list(zip(seen.real.tolist(), seen.imag.tolist(), repeat(0.0)))

    def box(
        self, front_m: float, at_m: float, left_m: float, size: Point, on: "Line | None" = None
    ) -> Box:
        """Something that stands on the ground, turned with the track, as the train sees it.

        With `on`, it stands along that line, which begins as this one does.
        """
        (origin, ahead), (foot, direction) = self.pose(front_m), (on or self).pose(at_m)
        centre, turn = (foot + 1j * direction * left_m - origin) / ahead, direction / ahead
        return Box(centre.real, centre.imag, size[2] / 2, *size, math.atan2(turn.imag, turn.real))


@dataclass
class Train:
    """An automatic driver, and a vehicle that reacts as late as its parameters allow."""

    p: Parameters
    cruise_mps: float
    position_m: float = 0.0
    speed_mps: float = 0.0
    downhill_mps2: float = 0.0
    brake_share: float = 1.0
    """Of the emergency deceleration that the parameters promise."""
    has_service_brake: bool = True
    """Without it, the driver ignores every braking point."""
    _tripped_s: float = field(default=0.0, init=False)
    _driven_mps2: float = field(default=0.0, init=False)

    def obey(self, commands: Commands, for_s: float = CYCLE_S) -> None:
        """Move the train for one cycle, under these commands."""
        if commands.brake == "emergency":
            self._trip(for_s)
            return
        self._tripped_s = 0.0
        self._driven_mps2 = self._drive_mps2(commands, for_s)
        self._move(self._driven_mps2, for_s)

    def _trip(self, for_s: float) -> None:
        p, since_s = self.p, self._tripped_s
        self._tripped_s += for_s
        if self.speed_mps == 0:
            return
        for until_s, gain_mps2 in (
            (p.reaction_s, max(self._driven_mps2, self.downhill_mps2)),
            (p.reaction_s + p.build_up_s, self.downhill_mps2),
            (math.inf, self.downhill_mps2 - p.emergency_mps2 * self.brake_share),
        ):
            if (span_s := min(until_s, self._tripped_s) - since_s) > 0:
                self._move(gain_mps2, span_s)
                since_s += span_s

    def _drive_mps2(self, commands: Commands, for_s: float) -> float:
        """Full power, up to the cruising speed or the curve that ends at the braking point."""
        braking_mps2 = self.p.service_mps2 - self.downhill_mps2
        wanted_mps = self.cruise_mps
        if commands.stop_at_m is None:
            wanted_mps = 0.0
        elif self.has_service_brake:
            wanted_mps = min(wanted_mps, commands.max_speed_mps or math.inf)
            room_m = commands.stop_at_m - _STOP_SHORT_M - self.position_m - self.speed_mps * for_s
            wanted_mps = min(wanted_mps, math.sqrt(1.8 * braking_mps2 * max(room_m, 0.0)))
        if wanted_mps == 0:
            return -braking_mps2
        pulling_mps2 = self.p.traction_mps2 + self.downhill_mps2
        return max(-braking_mps2, min((wanted_mps - self.speed_mps) / for_s, pulling_mps2))

    def _move(self, gain_mps2: float, for_s: float) -> None:
        if self.speed_mps + gain_mps2 * for_s <= 0:
            self.position_m += self.speed_mps**2 / -gain_mps2 / 2 if self.speed_mps else 0.0
            self.speed_mps = 0.0
        else:
            self.position_m += (self.speed_mps + gain_mps2 * for_s / 2) * for_s
            self.speed_mps += gain_mps2 * for_s
