"""What a record of position errors and protection levels says about a localisation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railkernel.dependability.bursts import burst_size, count_interval, hours_to_show
from railkernel.dependability.figures import finite, one_line, percent, rounded, span, table_text
from railkernel.dependability.scenario import HazardScenario
from railkernel.dependability.simulation import intervals
from railkernel.errors import input_error

AGGREGATED_STATES = {
    "working": ("nominal",),
    "unavailable": ("unavailable", "unavailable_and_misleading"),
    "unsafe": ("misleading", "hazardously_misleading"),
}
GAP_STEPS = 2.5
"""A longer time between two epochs is a gap, unless the receiver keeps that pace for a while."""
_STEPS_OF_A_PACE = 3
_LATEST_TIME_S = 1e11
_SYMBOLS = {"lambda_s": "λS", "mu_s": "μS", "lambda_v": "λV", "mu_v": "μV"}

Table = list[Sequence[str]]
Floats = NDArray[np.float64]


class Positions(NamedTuple):
    """A record of a localisation, with one entry for each epoch (each moment of measurement)."""

    errors_m: ArrayLike
    """How far each position was from the truth, in metres. The sign is ignored."""
    protection_levels_m: ArrayLike
    """The bound that the receiver gave on each error, in metres; NaN or 0 without a position."""
    times_s: ArrayLike | None = None
    """The time of each epoch in seconds, or `None` if the epochs are evenly spaced."""

    def __repr__(self) -> str:
        times = "without" if self.times_s is None else "with"
        return one_line("Positions", f"{np.size(self.errors_m):,} epochs, {times} times")

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row for each epoch, with `None` for what is unknown.

        The columns are `position_error_m`, `protection_level_m` and, if there are times, `time_s`.
        """
        columns = {
            "position_error_m": np.asarray(self.errors_m, dtype=np.float64),
            "protection_level_m": np.asarray(self.protection_levels_m, dtype=np.float64),
        }
        if self.times_s is not None:
            columns["time_s"] = _seconds(self.times_s)
        rows = zip(*(finite(it.tolist()) for it in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]


class Rate(NamedTuple):
    """The rate of one change of state, as estimated from a record."""

    per_hour: float | None
    """Changes per hour; `None` if the record never was in the state that they leave."""
    interval: tuple[float, float]
    """Its confidence interval, per hour. It allows for changes that come in bursts."""
    events: int
    """How many changes were seen."""
    hours: float
    """How long the record was in the state that they leave."""


@dataclass(frozen=True)
class Integrity:
    """What a record of positions says about a localisation's safety and availability."""

    alarm_limit_m: float
    """The greatest position error that is still safe."""
    step_s: float
    """The usual time between two epochs."""
    stanford: dict[str, int]
    """The number of epochs in each of the five states of the Stanford diagram."""
    gaps: int
    """How often two epochs lie more than 2.5 steps apart. That time counts in no figure."""
    continuity: float | None
    """Of the usable time, the part that stays usable for the window. `None` if none was seen."""
    window_s: float
    """The time over which continuity is judged."""
    rates: dict[str, Rate]
    """The estimates of `lambda_s`, `mu_s`, `lambda_v` and `mu_v`."""
    confidence: float
    """The confidence level of their intervals."""
    errors_m: Floats = field(repr=False, compare=False)
    """The size of each epoch's position error."""
    protection_levels_m: Floats = field(repr=False, compare=False)
    """Each epoch's protection level; NaN where there was no position."""
    durations_s: Floats | None = field(default=None, repr=False, compare=False)
    """How long each epoch lasted; `None` if all are alike."""
    burst_sizes: dict[str, float] = field(default_factory=dict)
    """For each rate, how many changes count as one independent event in its interval."""
    wanted_lambda_s: float = 1e-5
    """The λS per hour that `required_hours` is about."""
    zero_levels: int = field(default=0, compare=False)
    """How many epochs had a protection level of 0, which was taken for no position."""

    @property
    def required_hours(self) -> float:
        """The usable hours without a misleading epoch that would show `wanted_lambda_s`."""
        burst = self.burst_sizes.get("lambda_s", 1)
        return hours_to_show(self.wanted_lambda_s, burst, self.confidence)

    @property
    def epochs(self) -> int:
        """The number of epochs in the record."""
        return sum(self.stanford.values())

    @property
    def aggregated(self) -> dict[str, int]:
        """The number of epochs that were `working`, `unavailable` and `unsafe`."""
        return {name: sum(self.stanford[it] for it in of) for name, of in AGGREGATED_STATES.items()}

    @property
    def availability(self) -> float:
        """The share of the time with a position whose protection level is below the alarm limit."""
        is_usable = self.protection_levels_m < self.alarm_limit_m
        return float(np.average(is_usable, weights=self.durations_s))

    def cautious_rates(self) -> dict[str, float]:
        """Pick, from each rate's interval, the end that gives more hazard.

        Returns:
            Rates per hour, by name. One whose end is 0 or infinite is left out, since the record
            does not bound it. `lambda_v` always stays: having no alarms at all is its cautious end.
        """
        ends = {"lambda_s": 1, "mu_s": 0, "lambda_v": 0, "mu_v": 1}
        found = {name: self.rates[name].interval[end] for name, end in ends.items()}
        return {name: it for name, it in found.items() if 0 < it < math.inf or name == "lambda_v"}

    def scenario(self, **given: float) -> HazardScenario:
        """Build a hazard scenario from the cautious rates.

        Args:
            **given: Fields of `HazardScenario` to set or override, such as a rate that the record
                does not bound.

        Returns:
            The scenario.

        Raises:
            InputError: If a rate that it needs is neither bounded by the record nor given.
        """
        rates: dict[str, Any] = self.cautious_rates() | given
        needed = ("lambda_s", "mu_s", "mu_v") if rates["lambda_v"] else ("lambda_s", "mu_s")
        if lacking := [name for name in needed if name not in rates]:
            raise input_error("missing-field", f"the record does not bound {' and '.join(lacking)}")
        return HazardScenario(**rates)

    def __repr__(self) -> str:
        unsafe, available = self.aggregated["unsafe"], percent(self.availability, 6)
        return one_line(
            "Integrity", f"{self.epochs:,} epochs, {unsafe:,} unsafe, {available} available"
        )

    def __str__(self) -> str:
        tables = map(table_text, integrity_tables(self))
        return "\n\n".join([*tables, "\n".join(integrity_lines(self))])

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `integrity --json` prints."""
        result = {
            "epochs": self.epochs,
            "step_s": self.step_s,
            "alarm_limit_m": self.alarm_limit_m,
            "stanford": self.stanford,
            "aggregated": self.aggregated,
            "availability": self.availability,
            "continuity": self.continuity,
            "window_s": self.window_s,
            "gaps": self.gaps,
            "confidence": self.confidence,
            "rates": {name: it._asdict() for name, it in self.rates.items()},
            "burst_sizes": self.burst_sizes,
            "wanted_lambda_s": self.wanted_lambda_s,
            "required_hours": self.required_hours,
            "hazard_arguments": _hazard_arguments(self),
            "notes": list(_notes(self)),
        }
        return dict(finite(result))

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row for each rate: `rate`, `per_hour`, `low`, `high`, `events` and `hours`."""
        records = []
        for name, rate in self.rates.items():
            low, high = rate.interval
            estimate = {"rate": name, "per_hour": rate.per_hour, "low": low, "high": high}
            records.append(estimate | {"events": rate.events, "hours": rate.hours})
        return records


def integrity_of(
    positions: Positions,
    alarm_limit_m: float,
    *,
    step_s: float | None = None,
    window_s: float = 15,
    confidence: float = 0.999,
    wanted_lambda_s: float = 1e-5,
) -> Integrity:
    """Sort a record's epochs into states, and estimate the rates between them."""
    intervals.check_confidence(confidence)
    positive = {"alarm limit": alarm_limit_m, "window": window_s, "step": step_s}
    for name, value in (*positive.items(), ("wanted λS", wanted_lambda_s)):
        if value is not None and not 0 < value < math.inf:
            raise input_error("bad-value", f"the {name} must be positive, not {value:g}")
    errors, levels = _checked(positions)
    is_zero = levels == 0
    levels = np.where(is_zero, np.nan, levels)
    times, step_s = _timed(positions.times_s, len(errors), step_s)
    is_trusted, is_misleading = levels < alarm_limit_m, errors > levels
    states = {
        "nominal": is_trusted & ~is_misleading,
        "misleading": is_trusted & is_misleading & (errors <= alarm_limit_m),
        "hazardously_misleading": is_trusted & is_misleading & (errors > alarm_limit_m),
        "unavailable": ~is_trusted & ~is_misleading,
        "unavailable_and_misleading": ~is_trusted & is_misleading,
    }
    steps = np.diff(times, append=times[-1] + step_s)
    is_gap = (steps > GAP_STEPS * step_s) & ~_is_steady(steps)
    steps[is_gap] = step_s
    # Behind an alarm, whether a position misleads has no effect, and is often not even recorded.
    burst_s = burst_size(is_misleading[is_trusted], (errors / levels)[is_trusted])
    burst_v = burst_size(~is_trusted, levels)
    lambda_s, mu_s = _rates(is_misleading[is_trusted], steps[is_trusted], burst_s, confidence)
    lambda_v, mu_v = _rates(~is_trusted, steps, burst_v, confidence)
    return Integrity(
        alarm_limit_m,
        step_s,
        {state: int(np.count_nonzero(is_in)) for state, is_in in states.items()},
        int(is_gap.sum()),
        _continuity(times, steps, is_trusted, is_gap, window_s),
        window_s,
        {"lambda_s": lambda_s, "mu_s": mu_s, "lambda_v": lambda_v, "mu_v": mu_v},
        confidence,
        errors,
        levels,
        steps,
        {"lambda_s": burst_s, "mu_s": burst_s, "lambda_v": burst_v, "mu_v": burst_v},
        wanted_lambda_s,
        int(is_zero.sum()),
    )


def _is_steady(steps: Floats) -> NDArray[np.bool_]:
    """Whether each step is one of several in a row that are about as long."""
    if len(steps) < _STEPS_OF_A_PACE:
        return np.zeros(len(steps), dtype=np.bool_)
    rows = np.lib.stride_tricks.sliding_window_view(steps, _STEPS_OF_A_PACE)
    is_even = rows.max(axis=1) <= 1.25 * rows.min(axis=1)
    return np.convolve(is_even, np.ones(_STEPS_OF_A_PACE)) > 0


def _checked(positions: Positions) -> tuple[Floats, Floats]:
    errors = abs(np.asarray(positions.errors_m, dtype=np.float64))
    levels = np.asarray(positions.protection_levels_m, dtype=np.float64)
    if errors.ndim != 1 or errors.shape != levels.shape or not len(errors):
        raise input_error(
            "bad-value", "a record needs epochs, each with an error and a protection level"
        )
    for is_wrong, cause in (
        (levels < 0, "a protection level cannot be negative"),
        (
            (levels == 0) & (errors > 0),
            "a protection level of 0 means no position, which cannot have an error",
        ),
        (
            np.isfinite(levels) & (levels > 0) & np.isnan(errors),
            "a position without its error cannot be judged",
        ),
    ):
        if is_wrong.any():
            raise input_error("bad-value", cause, place=f"epoch {is_wrong.argmax() + 1}")
    return errors, levels


def _seconds(times: ArrayLike) -> Floats:
    """Times as seconds. A plain cast would read dates and durations as nanoseconds."""
    given = np.asarray(times)
    if given.dtype.kind == "M":
        given = given - np.datetime64(0, "s")
    if given.dtype.kind == "m":
        return np.asarray(given / np.timedelta64(1, "s"))
    if given.ndim == 1 and any(isinstance(it, datetime) for it in given[:1]):
        # A missing time is `None` or pandas' NaT, which does not equal itself.
        return np.array([it.timestamp() if it and it == it else math.nan for it in given])
    return np.asarray(times, dtype=np.float64)


def _timed(given: ArrayLike | None, count: int, step_s: float | None) -> tuple[Floats, float]:
    times = None if given is None else _seconds(given)
    if times is not None and (times.shape != (count,) or not np.isfinite(times).all()):
        raise input_error("bad-value", "each epoch needs a time")
    if times is not None and times.max() >= _LATEST_TIME_S:
        message = f"a time of {times.max():.3g} s lies thousands of years ahead"
        raise input_error("bad-value", message, help="give seconds, not Unix milliseconds")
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


def _rates(
    is_bad: NDArray[np.bool_], steps_s: Floats, burst: float, confidence: float
) -> tuple[Rate, Rate]:
    """The rates into a bad state and out of it.

    A bad start counts as a change, so that no episode is lost.
    """
    changes = np.diff(is_bad.astype(np.int8), prepend=0)

    def rate(events: int, hours: float) -> Rate:
        if not hours:
            return Rate(None, (0.0, math.inf), events, 0.0)
        low, high = count_interval(events, burst, confidence)
        return Rate(events / hours, (low / hours, high / hours), events, hours)

    return (
        rate(int((changes > 0).sum()), float(steps_s[~is_bad].sum()) / 3600),
        rate(int((changes < 0).sum()), float(steps_s[is_bad].sum()) / 3600),
    )


def _continuity(
    times: Floats,
    steps: Floats,
    is_trusted: NDArray[np.bool_],
    is_gap: NDArray[np.bool_],
    window_s: float,
) -> float | None:
    """The share of the usable time that stays usable for the window.

    Only windows that lie wholly within one stretch of the record count.
    """
    stretches: NDArray[np.intp] = np.cumsum(is_gap) - is_gap
    stretch_ends = times[np.append(np.flatnonzero(is_gap), len(times) - 1)][stretches]
    rounding = window_s * 1e-6
    counts = is_trusted & (times + window_s - rounding <= stretch_ends)
    lasts = np.searchsorted(times, times + window_s + rounding, side="right") - 1
    alarms = np.cumsum(~is_trusted)
    stays = (alarms[lasts] == alarms)[counts]
    return float(np.average(stays, weights=steps[counts])) if counts.any() else None


def _hazard_arguments(found: Integrity) -> list[str]:
    return [
        word
        for name, rate in found.cautious_rates().items()
        for word in (f"--{name.replace('_', '-')}", rounded(rate, up=name in ("lambda_s", "mu_v")))
    ]


def _notes(found: Integrity) -> Iterator[str]:
    if found.gaps:
        yield f"the record has {found.gaps} gaps, whose time is left out of every figure"
    if found.zero_levels:
        yield f"{found.zero_levels:,} epochs with a protection level of 0 count as no position"
    if (burst := found.burst_sizes.get("lambda_s", 1)) >= 2:
        yield f"the errors are correlated, so {burst:.2g} changes count as one in λS and μS"
    if "lambda_s" not in (cautious := found.cautious_rates()):
        yield "no position was both usable and safe, so the record does not bound λS"
    elif "mu_s" not in cautious:
        yield (
            "no recovery from a misleading position was seen, so the record does not bound μS; "
            "give --mu-s, or hazard takes its default of 36000 per hour"
        )


def integrity_tables(found: Integrity) -> tuple[Table, Table]:
    """The table of states and the table of rates, each with its headings first."""
    states: Table = [("state", "epochs", "part", "Stanford state", "epochs")]
    for name, members in AGGREGATED_STATES.items():
        count = found.aggregated[name]
        whole = [name, f"{count:,}", percent(count / found.epochs, 5)]
        for state in members:
            states.append([*whole, state.replace("_", " "), f"{found.stanford[state]:,}"])
            whole = [""] * 3
    rates: Table = [
        ("rate", "per hour", f"{percent(found.confidence)} interval", "events", "hours")
    ]
    for name, rate in found.rates.items():
        value = "unknown" if rate.per_hour is None else f"{rate.per_hour:.4g}"
        rates.append(
            (_SYMBOLS[name], value, span(rate.interval), str(rate.events), f"{rate.hours:.4g}")
        )
    return states, rates


def integrity_lines(found: Integrity) -> Iterator[str]:
    """The lines that are printed below the tables."""
    yield f"availability: {percent(found.availability, 6)}"
    continuity = "unknown" if found.continuity is None else percent(found.continuity, 6)
    yield f"continuity over {found.window_s:g} s: {continuity}"
    needed = rounded(found.required_hours, up=True, digits=2)
    yield f"λS ≤ {found.wanted_lambda_s:g} needs {needed} usable hours with no misleading epoch"
    if "lambda_s" in found.cautious_rates():
        yield "the hazard rate at the cautious end of each interval:"
        yield f"  railkernel hazard {' '.join(_hazard_arguments(found))}"
    yield from (f"note: {it}" for it in _notes(found))
