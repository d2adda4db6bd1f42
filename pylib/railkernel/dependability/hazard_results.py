"""Hazard rates as results: what is demanded of them, and their text, JSON and rows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from railkernel.dependability.figures import finite, one_line, percent, span, table_text
from railkernel.dependability.questions import Answer, caveats
from railkernel.dependability.scenario import HazardScenario, figures_of
from railkernel.errors import input_error, quote_value, require_known

SIL_RATES = {1: 1e-6, 2: 1e-7, 3: 1e-8, 4: 1e-9}
"""For each safety integrity level, the strict end of its band of tolerable hazards per hour."""
BALISE_RATES = {"onboard": 1e-7, "trackside": 1e-9}
"""The tolerable rates per hour of a balise group, from table 1 of the paper that `profund` cites:
of a group that the train does not detect, and of a group's own failure.
"""
_MEETS = {True: "met", False: "not met", None: "undecided"}


class Demands(NamedTuple):
    """What a hazard rate is held against, and what turns it into a damage rate."""

    tolerable_per_hour: float | None
    exposure: float | None
    severity: float


def demands_from(
    tolerable_per_hour: float | None,
    sil: int | None,
    exposure: float | None,
    severity: float | None,
    balise: str | None,
) -> Demands:
    """Check a caller's demands, and turn a SIL or a balise into its rate."""
    if balise is not None:
        if tolerable_per_hour is not None or sil is not None:
            raise input_error("ambiguous", "give only one of a tolerable rate, a SIL and a balise")
        require_known("balise rate", balise, BALISE_RATES)
        tolerable_per_hour = BALISE_RATES[balise]
    if tolerable_per_hour is not None and sil is not None:
        raise input_error("ambiguous", "give a tolerable rate or a SIL, not both")
    if sil is not None and sil not in SIL_RATES:
        raise input_error("bad-value", f"a SIL is 1, 2, 3 or 4, not {quote_value(sil)}")
    if tolerable_per_hour is not None:
        check_tolerable(tolerable_per_hour)
    if severity is not None and exposure is None:
        raise input_error("missing-field", "a severity needs an exposure")
    severity = 1 if severity is None else severity
    _check_damage(exposure or 0, severity)
    return Demands(tolerable_per_hour if sil is None else SIL_RATES[sil], exposure, severity)


def _check_damage(exposure: float, severity: float) -> None:
    if not (0 <= exposure <= 1 and 0 <= severity < math.inf):
        raise input_error(
            "bad-value", "an exposure lies from 0 to 1, and a severity is not negative"
        )


def check_tolerable(rate_per_hour: float) -> None:
    """Refuse a tolerable rate that is not positive and finite."""
    if not 0 < rate_per_hour < math.inf:
        raise input_error("bad-value", f"a tolerable rate is positive, not {rate_per_hour:g}")


@dataclass(frozen=True)
class Hazard:
    """The hazard rate of a scenario, with its availability and its failure rates.

    Rates are per hour. All but the hazard rate are solved exactly wherever they can be.
    If a tolerable rate was given, `if hazard:` could be read either way and raises `TypeError`;
    test `verdict`.
    """

    scenario: HazardScenario
    """The scenario that was rated."""
    rate_per_hour: float
    """How often at least one train enters the block wrongly."""
    interval: tuple[float, float]
    """The confidence interval of that rate, or bounds on it if it is exact."""
    answer: Answer
    """The net's own throughput, before it is divided by the scenario's factor."""
    availability: float
    """The part of the time in which a train's position can be used."""
    safe_failures_per_hour: float
    """Trains that stop because their position is unavailable."""
    dangerous_failures_per_hour: float
    """Trains that enter wrongly. Two in one cycle make one hazard."""
    tolerable_per_hour: float | None = None
    """The hazard rate that is to be kept, if one was given, directly or as a SIL."""
    exposure: float | None = None
    """The probability that a hazard leads to damage, if one was given."""
    severity: float = 1
    """The damage that a hazard then does, in any unit."""
    traffic_availability: float | None = None
    """The part of the time in which no train of one direction stands after a safe failure. `None`
    if the traffic module has no place `stopped`.
    """

    def __bool__(self) -> bool:
        if self.tolerable_per_hour is not None:
            raise TypeError("`if hazard:` could be read either way; test `hazard.verdict is True`")
        return self.verdict is True

    def __repr__(self) -> str:
        text = f"{self.rate_per_hour:.6g} per hour, {_sil_text(self)}, method {self.answer.method}"
        return one_line(type(self).__name__, text)

    def __str__(self) -> str:
        return "\n".join(_hazard_lines(self))

    @property
    def verdict(self) -> bool | None:
        """Whether all that was asked for is certain: `True`, `False`, or `None` for undecided.

        `False` if the whole interval lies above the tolerable rate. `None` if the interval lies on
        both sides of it, or a `precision` that was given was not reached. Otherwise `True`, also
        when no tolerable rate was given. The command exits with 1, 3 and 0 for these.
        """
        meets = True if self.tolerable_per_hour is None else self.meets(self.tolerable_per_hour)
        return None if meets and not self.answer else meets

    @property
    def safe_failure_fraction(self) -> float | None:
        """The safe failures' share of all failures, or `None` if nothing fails."""
        failures = self.safe_failures_per_hour + self.dangerous_failures_per_hour
        return self.safe_failures_per_hour / failures if failures else None

    @property
    def sil(self) -> int | None:
        """The highest SIL whose rate the whole interval keeps, or `None` if there is none."""
        return max((level for level, it in SIL_RATES.items() if self.meets(it)), default=None)

    @property
    def as_safe_as_balises(self) -> dict[str, bool | None]:
        """Whether the rate is at most that of a balise group, `onboard` and `trackside`."""
        return {name: self.meets(rate) for name, rate in BALISE_RATES.items()}

    def meets(self, tolerable_per_hour: float) -> bool | None:
        """Tell whether the hazard rate keeps a tolerable rate.

        Args:
            tolerable_per_hour: The hazard rate that is to be kept.

        Returns:
            `True` if the whole interval keeps it, `False` if the whole interval lies above it, and
            otherwise `None`.

        Raises:
            InputError: If the tolerable rate is not positive.
        """
        check_tolerable(tolerable_per_hour)
        if self.interval[1] <= tolerable_per_hour:
            return True
        return False if self.interval[0] > tolerable_per_hour else None

    def damage_per_hour(self, exposure: float, severity: float = 1) -> tuple[float, float, float]:
        """Turn the hazard rate into a damage rate.

        Args:
            exposure: The probability that a hazard leads to damage, for a damage rate.
            severity: The damage that a hazard then does, in any unit; 1 if left out.

        Returns:
            The damage per hour, and the low and the high end of its interval.

        Raises:
            InputError: If the exposure is no probability, or the severity is negative.
        """
        _check_damage(exposure, severity)
        part = exposure * severity
        return self.rate_per_hour * part, self.interval[0] * part, self.interval[1] * part

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `hazard --json` prints."""
        result: dict[str, Any] = {
            "rate_per_hour": self.rate_per_hour,
            "interval": self.interval,
            "method": self.answer.method,
            "confidence": self.answer.confidence,
            "events": self.answer.events,
            "is_precise": self.answer.is_precise,
            "availability": self.availability,
            "traffic_availability": self.traffic_availability,
            "safe_failures_per_hour": self.safe_failures_per_hour,
            "dangerous_failures_per_hour": self.dangerous_failures_per_hour,
            "safe_failure_fraction": self.safe_failure_fraction,
            "sil": self.sil,
            "as_safe_as_balises": self.as_safe_as_balises,
            "scenario": figures_of(self.scenario) | {"factor": self.scenario.factor},
        }
        if (tolerable := self.tolerable_per_hour) is not None:
            result |= {"tolerable_per_hour": tolerable, "meets": self.meets(tolerable)}
        if self.exposure is not None:
            damage, *interval = self.damage_per_hour(self.exposure, self.severity)
            result |= {"damage_per_hour": damage, "damage_interval": interval}
        return dict(finite(result))


@dataclass(frozen=True, repr=False)
class HazardLimit(Hazard):
    """The greatest λS that keeps a tolerable rate, with the `Hazard` at that λS."""

    required_lambda_s: float | None = None
    """Per hour. Infinite if every λS keeps the rate. `None` if none does; the other figures are
    then those at λS = 0.
    """

    def __str__(self) -> str:
        tolerable = f"{self.tolerable_per_hour:g} per hour"
        if self.required_lambda_s is None:
            first = (
                f"no λS reaches {tolerable}: the interlocking alone gives {self.rate_per_hour:.6g}"
            )
        elif self.required_lambda_s == math.inf:
            first = f"every λS keeps {tolerable}"
        else:
            first = f"{tolerable} needs λS ≤ {self.required_lambda_s:g} per hour"
        return f"{first}\n{super().__str__()}"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `hazard-limit --json` prints. An infinite λS is `None` there."""
        return super().to_dict() | {"required_lambda_s": finite(self.required_lambda_s)}


class HazardSweep(list[Hazard]):
    """The hazard rate at many values of λS and λV. It is a list of `Hazard`.

    In an `if` it behaves as a `Hazard` does: with a tolerable rate it raises, so test `verdict`.
    """

    def __bool__(self) -> bool:
        return len(self) > 0 and all(self)

    def __repr__(self) -> str:
        return one_line("HazardSweep", f"{len(self)} points")

    def __str__(self) -> str:
        return table_text(hazard_table(self)) if len(self) else "no point"

    @property
    def verdict(self) -> bool | None:
        """`False` if some point's `verdict` is, else `None` if some point's is, else `True`."""
        verdicts = {it.verdict for it in self}
        if False in verdicts:
            return False
        return True if verdicts == {True} else None

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `hazard-sweep --json` prints."""
        return {"points": [it.to_dict() for it in self]}

    def to_records(self) -> list[dict[str, Any]]:
        """Return a row for each point: the scenario's rates, then the keys of `Hazard.to_dict`.

        The interval is `low` and `high`, that of the damage `damage_low` and `damage_high`.
        `meets`, `balise_onboard` and `balise_trackside` are "met", "not met" or "undecided".
        """
        return [_record(it) for it in self]


def _record(found: Hazard) -> dict[str, Any]:
    figures = found.to_dict()
    record: dict[str, Any] = {name: float(it) for name, it in figures.pop("scenario").items()}
    balises = figures.pop("as_safe_as_balises")
    record |= figures | {f"balise_{name}": _MEETS[meets] for name, meets in balises.items()}
    record["low"], record["high"] = record.pop("interval")
    if "damage_interval" in record:
        record["damage_low"], record["damage_high"] = record.pop("damage_interval")
    if "meets" in record:
        record["meets"] = _MEETS[record["meets"]]
    return record


def _sil_text(found: Hazard) -> str:
    return f"SIL {found.sil}" if found.sil else "no SIL"


def _hazard_lines(found: Hazard) -> Iterator[str]:
    confidence = found.answer.confidence

    def figure(value: float, low: float, high: float) -> str:
        how = f"{percent(confidence)} interval {span((low, high))}" if confidence else "exact"
        return f"{value:.6g} per hour ({how})"

    yield f"hazard rate: {figure(found.rate_per_hour, *found.interval)}"
    yield f"availability: {percent(found.availability, 12)}"
    if found.traffic_availability is not None:
        yield f"traffic availability: {percent(found.traffic_availability, 12)}"
    yield f"safe failures: {found.safe_failures_per_hour:.6g} per hour"
    yield f"dangerous failures: {found.dangerous_failures_per_hour:.6g} per hour"
    if found.safe_failure_fraction is not None:
        yield f"safe failure fraction: {percent(found.safe_failure_fraction, 6)}"
    if found.exposure is not None:
        yield f"damage rate: {figure(*found.damage_per_hour(found.exposure, found.severity))}"
    yield f"keeps the rate of: {_sil_text(found)}"
    for name, meets in found.as_safe_as_balises.items():
        yield f"balise rate, {name} ({BALISE_RATES[name]:g} per hour): {_MEETS[meets]}"
    if (tolerable := found.tolerable_per_hour) is not None:
        meets = found.meets(tolerable)
        cause = ": the interval lies on both sides" if meets is None else ""
        yield f"tolerable rate of {tolerable:g} per hour: {_MEETS[meets]}{cause}"
    yield from (f"note: {it}" for it in caveats(found.answer))


def hazard_table(hazards: Sequence[Hazard]) -> list[Sequence[str]]:
    """The headings and the rows of a sweep of hazard rates, as they are printed."""
    rows = []
    for found in hazards:
        row = {"λS": f"{found.scenario.lambda_s:g}", "λV": f"{found.scenario.lambda_v:g}"}
        row["hazards per hour"] = f"{found.rate_per_hour:.4g}"
        if confidence := found.answer.confidence:
            row[f"{percent(confidence)} interval"] = span(found.interval)
        row["availability"] = percent(found.availability, 10)
        if found.exposure is not None:
            damage, _, _ = found.damage_per_hour(found.exposure, found.severity)
            row["damage per hour"] = f"{damage:.4g}"
        row["SIL"] = str(found.sil or "none")
        if (tolerable := found.tolerable_per_hour) is not None:
            row[f"{tolerable:g} per hour"] = _MEETS[found.meets(tolerable)]
        rows.append(row)
    return [list(rows[0]), *(list(row.values()) for row in rows)]
