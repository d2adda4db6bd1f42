"""What a record of position errors and protection levels says about a localisation."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railkernel.dependability.hazards import Scenario
from railkernel.dependability.simulation import intervals
from railkernel.errors import input_error

STANFORD_STATES = (
    "nominal",
    "misleading",
    "hazardously_misleading",
    "unavailable",
    "unavailable_and_misleading",
)
AGGREGATED_STATES = {
    "working": ("nominal",),
    "unavailable": ("unavailable", "unavailable_and_misleading"),
    "unsafe": ("misleading", "hazardously_misleading"),
}
GAP_STEPS = 2.5
"""A longer time between two epochs is a gap in the record."""

Floats = NDArray[np.float64]


class Positions(NamedTuple):
    """One entry for each epoch. A protection level of NaN means that there was no position."""

    errors_m: ArrayLike
    protection_levels_m: ArrayLike
    times_s: ArrayLike | None = None


class Rate(NamedTuple):
    per_hour: float | None
    """`None` if the record never was in the state that this rate leaves."""
    interval: tuple[float, float]
    events: int
    hours: float


@dataclass(frozen=True)
class Integrity:
    alarm_limit_m: float
    step_s: float
    stanford: dict[str, int]
    """Epochs in each of the five states."""
    gaps: int
    continuity: float | None
    """Of the usable epochs, the part that stays usable for the window. `None` if none was seen."""
    window_s: float
    rates: dict[str, Rate]
    """`lambda_s`, `mu_s`, `lambda_v` and `mu_v`."""
    confidence: float
    errors_m: Floats = field(repr=False, compare=False)
    protection_levels_m: Floats = field(repr=False, compare=False)

    @property
    def epochs(self) -> int:
        return sum(self.stanford.values())

    @property
    def aggregated(self) -> dict[str, int]:
        return {name: sum(self.stanford[it] for it in of) for name, of in AGGREGATED_STATES.items()}

    @property
    def availability(self) -> float:
        return 1 - self.aggregated["unavailable"] / self.epochs

    def cautious_rates(self) -> dict[str, float]:
        """The end of each interval that gives more hazard. One that is 0 or infinite is left out,
        but for `lambda_v`: no alarm at all is its cautious end.
        """
        ends = {"lambda_s": 1, "mu_s": 0, "lambda_v": 0, "mu_v": 1}
        found = {name: self.rates[name].interval[end] for name, end in ends.items()}
        return {name: it for name, it in found.items() if 0 < it < math.inf or name == "lambda_v"}

    def scenario(self, **given: float) -> Scenario:
        """With the cautious rates. One that the record cannot bound has to be given."""
        rates = self.cautious_rates() | given
        needed = ("lambda_s", "mu_s", "mu_v") if rates["lambda_v"] else ("lambda_s", "mu_s")
        if lacking := [name for name in needed if name not in rates]:
            raise input_error("missing-field", f"the record does not bound {' and '.join(lacking)}")
        return Scenario(**rates)


def assess_integrity(
    positions: Positions,
    alarm_limit_m: float,
    *,
    step_s: float | None = None,
    window_s: float = 15,
    confidence: float = 0.999,
) -> Integrity:
    """`step_s` is the time between epochs, which a record with times tells by itself."""
    intervals.check_confidence(confidence)
    for name, value in (("alarm limit", alarm_limit_m), ("window", window_s), ("step", step_s)):
        if value is not None and not 0 < value < math.inf:
            raise input_error("bad-value", f"the {name} must be positive, not {value:g}")
    errors, levels = _checked(positions)
    times, step_s = _timed(positions.times_s, len(errors), step_s)
    is_trusted, is_misleading = levels < alarm_limit_m, errors > levels
    states = np.where(is_trusted, is_misleading * (1 + (errors > alarm_limit_m)), 3 + is_misleading)
    steps = np.diff(times, append=times[-1] + step_s)
    is_gap = steps > GAP_STEPS * step_s
    steps[is_gap] = step_s
    # Behind an alarm, whether a position misleads has no effect, and is often not even recorded.
    lambda_s, mu_s = _rates(is_misleading[is_trusted], steps[is_trusted], confidence)
    lambda_v, mu_v = _rates(~is_trusted, steps, confidence)
    return Integrity(
        alarm_limit_m,
        step_s,
        dict(zip(STANFORD_STATES, np.bincount(states, minlength=5).tolist(), strict=True)),
        int(is_gap.sum()),
        _continuity(times, is_trusted, is_gap, window_s),
        window_s,
        {"lambda_s": lambda_s, "mu_s": mu_s, "lambda_v": lambda_v, "mu_v": mu_v},
        confidence,
        errors,
        levels,
    )


def _checked(positions: Positions) -> tuple[Floats, Floats]:
    errors = abs(np.asarray(positions.errors_m, dtype=np.float64))
    levels = np.asarray(positions.protection_levels_m, dtype=np.float64)
    if errors.ndim != 1 or errors.shape != levels.shape or not len(errors):
        raise input_error(
            "bad-value", "a record needs epochs, each with an error and a protection level"
        )
    for is_wrong, cause in (
        (levels < 0, "a protection level cannot be negative"),
        (np.isfinite(levels) & np.isnan(errors), "a position without its error cannot be judged"),
    ):
        if is_wrong.any():
            raise input_error("bad-value", cause, place=f"epoch {is_wrong.argmax() + 1}")
    return errors, levels


def _timed(given: ArrayLike | None, count: int, step_s: float | None) -> tuple[Floats, float]:
    times = None if given is None else np.asarray(given, dtype=np.float64)
    if times is not None and (times.shape != (count,) or not np.isfinite(times).all()):
        raise input_error("bad-value", "each epoch needs a time")
    if times is None or count == 1:
        if step_s is None:
            help = "add a column time_s, or give --step"
            raise input_error("missing-field", "rates need the time between epochs", help=help)
        return np.arange(count, dtype=np.float64) * step_s, step_s
    if ((steps := np.diff(times)) <= 0).any():
        place = f"epoch {(steps <= 0).argmax() + 2}"
        raise input_error("bad-value", "its time is not later than the one before", place=place)
    usual = float(np.quantile(steps, 0.5, method="lower"))
    if step_s is not None and not 1 / GAP_STEPS <= usual / step_s <= GAP_STEPS:
        message = f"the epochs are {usual:g} s apart, not {step_s:g} s"
        raise input_error(
            "contradiction", message, help="name the unit in the heading, as in time_ms"
        )
    return times - times[0], step_s or float(f"{usual:.6g}")


def _rates(is_bad: NDArray[np.bool_], steps_s: Floats, confidence: float) -> tuple[Rate, Rate]:
    """Into the bad state and out of it. A bad start counts as a change, so no episode is lost."""
    changes = np.diff(is_bad.astype(np.int8), prepend=0)

    def rate(events: int, hours: float) -> Rate:
        if not hours:
            return Rate(None, (0.0, math.inf), events, 0.0)
        low, high = intervals.poisson(events, confidence)
        return Rate(events / hours, (low / hours, high / hours), events, hours)

    return (
        rate(int((changes > 0).sum()), float(steps_s[~is_bad].sum()) / 3600),
        rate(int((changes < 0).sum()), float(steps_s[is_bad].sum()) / 3600),
    )


def _continuity(
    times: Floats, is_trusted: NDArray[np.bool_], is_gap: NDArray[np.bool_], window_s: float
) -> float | None:
    """Only windows that lie wholly within one stretch of the record count."""
    stretches: NDArray[np.intp] = np.cumsum(is_gap) - is_gap
    stretch_ends = times[np.append(np.flatnonzero(is_gap), len(times) - 1)][stretches]
    rounding = window_s * 1e-6
    counts = is_trusted & (times + window_s - rounding <= stretch_ends)
    lasts = np.searchsorted(times, times + window_s + rounding, side="right") - 1
    alarms = np.cumsum(~is_trusted)
    return float((alarms[lasts] == alarms)[counts].mean()) if counts.any() else None
