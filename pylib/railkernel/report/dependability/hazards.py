"""What `hazard` and `integrity` print."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from railkernel.dependability.hazards import Hazard
from railkernel.dependability.integrity import AGGREGATED_STATES, Integrity
from railkernel.report.dependability.figures import finite, percent, rounded, span
from railkernel.report.dependability.nets import notes

Table = list[Sequence[str]]
"""Headings, then rows."""

_VERDICTS = {True: "met", False: "not met", None: "undecided: the interval lies on both sides"}
_SYMBOLS = {"lambda_s": "λS", "mu_s": "μS", "lambda_v": "λV", "mu_v": "μV"}


class Demands(NamedTuple):
    tolerable_per_hour: float | None = None
    exposure: float | None = None
    severity: float = 1


def hazard_json(found: Hazard, demands: Demands) -> dict[str, Any]:
    answer = found.answer
    result: dict[str, Any] = {
        "rate_per_hour": found.rate_per_hour,
        "interval": found.interval,
        "method": answer.method,
        "confidence": answer.confidence,
        "events": answer.events,
        "is_precise": answer.is_precise,
        "availability": found.availability,
        "safe_failures_per_hour": found.safe_failures_per_hour,
        "dangerous_failures_per_hour": found.dangerous_failures_per_hour,
        "safe_failure_fraction": found.safe_failure_fraction,
        "sil": found.sil,
        "scenario": asdict(found.scenario) | {"factor": found.scenario.factor},
    }
    if (tolerable := demands.tolerable_per_hour) is not None:
        result |= {"tolerable_per_hour": tolerable, "meets": found.meets(tolerable)}
    if demands.exposure is not None:
        damage, *interval = found.damage_per_hour(demands.exposure, demands.severity)
        result |= {"damage_per_hour": damage, "damage_interval": interval}
    return dict(finite(result))


def hazard_lines(found: Hazard, demands: Demands) -> Iterator[str]:
    confidence = found.answer.confidence

    def figure(value: float, low: float, high: float) -> str:
        how = f"{percent(confidence)} interval {span((low, high))}" if confidence else "exact"
        return f"{value:.6g} per hour ({how})"

    yield f"hazard rate: {figure(found.rate_per_hour, *found.interval)}"
    yield f"availability: {percent(found.availability, 12)}"
    yield f"safe failures: {found.safe_failures_per_hour:.6g} per hour"
    yield f"dangerous failures: {found.dangerous_failures_per_hour:.6g} per hour"
    if found.safe_failure_fraction is not None:
        yield f"safe failure fraction: {percent(found.safe_failure_fraction, 6)}"
    if demands.exposure is not None:
        yield f"damage rate: {figure(*found.damage_per_hour(demands.exposure, demands.severity))}"
    yield f"keeps the rate of: {f'SIL {found.sil}' if found.sil else 'no SIL'}"
    if (tolerable := demands.tolerable_per_hour) is not None:
        yield f"tolerable rate of {tolerable:g} per hour: {_VERDICTS[found.meets(tolerable)]}"
    yield from (f"note: {it}" for it in notes(found.answer))


def required_line(lambda_s: float | None, tolerable: float, floor: float) -> str:
    if lambda_s is None:
        return f"no λS reaches {tolerable:g} per hour: the interlocking alone gives {floor:.6g}"
    if lambda_s == math.inf:
        return f"every λS keeps {tolerable:g} per hour"
    return f"{tolerable:g} per hour needs λS ≤ {lambda_s:g} per hour"


def sweep_table(hazards: Sequence[Hazard], demands: Demands) -> Table:
    tolerable, confidence = demands.tolerable_per_hour, hazards[0].answer.confidence
    rows = []
    for it in hazards:
        row = {"λS": f"{it.scenario.lambda_s:g}", "λV": f"{it.scenario.lambda_v:g}"}
        row["hazards per hour"] = f"{it.rate_per_hour:.4g}"
        if confidence:
            row[f"{percent(confidence)} interval"] = span(it.interval)
        row["availability"] = percent(it.availability, 10)
        if demands.exposure is not None:
            damage = it.damage_per_hour(demands.exposure, demands.severity)[0]
            row["damage per hour"] = f"{damage:.4g}"
        row["SIL"] = str(it.sil or "none")
        if tolerable is not None:
            row[f"{tolerable:g} per hour"] = _VERDICTS[it.meets(tolerable)].partition(":")[0]
        rows.append(row)
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def hazard_arguments(found: Integrity) -> list[str]:
    return [
        word
        for name, rate in found.cautious_rates().items()
        for word in (f"--{name.replace('_', '-')}", rounded(rate, up=name in ("lambda_s", "mu_v")))
    ]


def integrity_notes(found: Integrity) -> Iterator[str]:
    if found.gaps:
        yield f"the record has {found.gaps} gaps, whose time is left out of every figure"
    if "lambda_s" not in (cautious := found.cautious_rates()):
        yield "no position was both usable and safe, so the record does not bound λS"
    elif "mu_s" not in cautious:
        yield (
            "no recovery from a misleading position was seen, so the record does not bound μS; "
            "give --mu-s, or hazard takes the article's 36000 per hour"
        )


def integrity_json(found: Integrity) -> dict[str, Any]:
    result = {
        "epochs": found.epochs,
        "step_s": found.step_s,
        "alarm_limit_m": found.alarm_limit_m,
        "stanford": found.stanford,
        "aggregated": found.aggregated,
        "availability": found.availability,
        "continuity": found.continuity,
        "window_s": found.window_s,
        "gaps": found.gaps,
        "confidence": found.confidence,
        "rates": {name: it._asdict() for name, it in found.rates.items()},
        "hazard_arguments": hazard_arguments(found),
        "notes": list(integrity_notes(found)),
    }
    return dict(finite(result))


def integrity_tables(found: Integrity) -> tuple[Table, Table]:
    states: Table = [("state", "epochs", "part", "Stanford state", "epochs")]
    for name, members in AGGREGATED_STATES.items():
        count = found.aggregated[name]
        whole = [name, f"{count:,}", percent(count / found.epochs, 5)]
        for it in members:
            states.append([*whole, it.replace("_", " "), f"{found.stanford[it]:,}"])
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
    yield f"availability: {percent(found.availability, 6)}"
    continuity = "unknown" if found.continuity is None else percent(found.continuity, 6)
    yield f"continuity over {found.window_s:g} s: {continuity}"
    if "lambda_s" in found.cautious_rates():
        yield "the hazard rate at the cautious end of each interval:"
        yield f"  railkernel hazard {' '.join(hazard_arguments(found))}"
    yield from (f"note: {it}" for it in integrity_notes(found))
