"""Turns a column of numbers into seconds, where they are really Unix times or NMEA clock times."""

import numpy as np
from numpy.typing import NDArray

from railkernel.errors import input_error

_DAY_S = 86_400
_UNIX_UNITS = (
    (1e17, 1e-9, "nanoseconds"),
    (1e14, 1e-6, "microseconds"),
    (1e11, 1e-3, "milliseconds"),
)
"""From which size on a number is a Unix time in which unit. In seconds it would be past 5000 AD."""
_LATEST_UNIX_S = 4.2e9
"""The year 2103. Digits such as 20240131235959 would be Unix milliseconds long after it."""
_LEAST_PLAIN_STEP_S, _MAX_PLAIN_STEP_S = 1e-3, 15
_ROUND_STEPS_S = (30, 60, 120, 300, 600)
"""With the range above, the steps at which plain numbers with no unit are taken for seconds."""

Floats = NDArray[np.float64]


def as_seconds(
    given: list[float], *, has_unit: bool, is_clock: bool, is_number: bool
) -> list[float]:
    """Times in seconds. `has_unit` says that the heading named one, which has been applied.

    `is_clock` and `is_number` say how they were written. If neither, they were dates.
    """
    times = np.array(given)
    if np.isnan(times).any():
        return given
    found, form = times, None
    for least, unit_s, name in _UNIX_UNITS:
        if times.min() >= least:
            found, form = (times - times[0]) * unit_s + times[0] * unit_s, f"Unix {name}"
            break
    if not is_clock and (decoded := _nmea(times)) is not None:
        found, form = decoded, "NMEA clock times (hhmmss)"
    if form and has_unit:
        message = f"the times look like {form}, which is not the unit in their heading"
        raise input_error("contradiction", message, help="call the column time, without a unit")
    if form and found.max() > _LATEST_UNIX_S:
        message = f"as {form}, the times would lie after the year 2100"
        raise input_error("ambiguous", message, help="write dates like 2024-01-31T23:59:59")
    if is_number and not (form or has_unit):
        _require_seconds(times)
    return list((_past_midnight(found) if is_clock else found).tolist())


def _require_seconds(numbers: Floats) -> None:
    """Refuse numbers whose steps are likelier to be milliseconds, or parts of a day."""
    steps = np.diff(numbers)
    if not len(steps) or (steps <= 0).any():
        return
    usual = float(f"{np.quantile(steps, 0.5, method='lower'):.3g}")
    if not (_LEAST_PLAIN_STEP_S <= usual <= _MAX_PLAIN_STEP_S or usual in _ROUND_STEPS_S):
        message = f"the times have no unit, and their steps of {usual:g} may not be seconds"
        help = "name the unit in the heading, as in time_s or time_ms"
        raise input_error("ambiguous", message, help=help)


def _past_midnight(times: Floats) -> Floats:
    """Times of day, counted on through each midnight."""
    return np.asarray(times + _DAY_S * np.cumsum(np.diff(times, prepend=0) < -_DAY_S / 2))


def _nmea(numbers: Floats) -> Floats | None:
    """The numbers read as hhmmss, if they can be and that spaces them more evenly."""
    hours, minutes, seconds = numbers // 10_000, numbers // 100 % 100, numbers % 100
    if len(numbers) < 3 or numbers.min() < 0 or hours.max() > 23 or max(*minutes, *seconds) >= 60:
        return None
    decoded = _past_midnight(hours * 3600 + minutes * 60 + seconds)
    return decoded if _uneven_steps(decoded) < _uneven_steps(numbers) else None


def _uneven_steps(times: Floats) -> int:
    steps = np.diff(times)
    usual = np.quantile(abs(steps), 0.5, method="lower")
    return int((abs(steps - usual) > usual / 2).sum())
