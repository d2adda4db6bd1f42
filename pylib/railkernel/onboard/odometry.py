"""Holds the odometer against the measured speed, so that a speed that reads too low is noticed."""

import math

from railkernel.onboard.parameters import Parameters
from railkernel.reference.zones.rules import jitter_m

_SCALE_ERROR = 0.05
_LASTS_S = 5.0


class Odometry:
    """Adds up the way that the odometer shows and the measured speed does not explain.

    A single step that no train could make is a correction of the odometer, and adds nothing.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._p, self._limit_m = parameters, jitter_m(parameters)
        self._last = math.nan, math.nan, math.nan, False
        self._sum_m = 0.0
        self._found_m, self._found_s = 0.0, -math.inf

    def drift_m(self, now_s: float, position_m: float, speed_mps: float, is_parked: bool) -> float:
        """The sum after one more cycle. One that is past its limit stands for a few seconds, so
        that the train cannot be released while it rolls on.
        """
        was_s, was_m, was_mps, was_parked = self._last
        self._last = now_s, position_m, speed_mps, is_parked
        for_s, moved_m = now_s - was_s, position_m - was_m
        if is_parked != was_parked:
            self._sum_m = 0.0
        elif is_parked:
            if (
                speed_mps == 0
                and abs(moved_m) <= self._limit_m + self._p.top_speed_kmh / 3.6 * for_s
            ):
                self._sum_m += moved_m
        elif for_s >= 0:
            most_mps = max(speed_mps, was_mps) * (1 + _SCALE_ERROR) + self._p.speed_error_mps
            if abs(more_m := moved_m - most_mps * for_s) <= self._limit_m:
                self._sum_m = max(self._sum_m + more_m, 0.0)
        if abs(self._sum_m) > self._limit_m:
            self._found_m, self._found_s, self._sum_m = self._sum_m, now_s, 0.0
        return self._found_m if 0 <= now_s - self._found_s <= _LASTS_S else self._sum_m
