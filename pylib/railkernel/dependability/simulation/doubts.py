"""Widens an interval by what the runs cannot have seen.

An interval from the runs' spread knows only what happened in them. The net's structure also knows
what could have: a time-out that never came near, or a state that is hard to enter or to leave.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railkernel.dependability.petri.compiled import listed
from railkernel.dependability.simulation.intervals import Interval
from railkernel.dependability.simulation.sampling import Batch, Sampling, Study
from railkernel.dependability.simulation.structure import Structure, delay_range, structure_of

CLOCKS_PER_HORIZON = 4
"""How many times longer than every clock a run must be to show the long run."""
_WAITS_PER_HORIZON = 10
_ENOUGH_RUNS = 16
"""So many runs must have a like part in a weight for its estimate to count."""
_MARGIN, _WIDE_MARGIN = 3, 10
_SMALL_SHARE = 0.01
_CHECKED_RUNS = 64


class Doubt(NamedTuple):
    """How far the truth may lie below and above what the runs show, and why."""

    below: float
    above: float
    note: str


def structure(study: Study) -> Structure:
    """The structure of a study's net."""
    return structure_of(study.net, study.measure)


def possible_values(study: Study) -> Interval:
    """The range in which the value of any run lies. That of a mean time is a rate."""
    measure = study.measure
    if measure.is_condition:
        return 0, 1
    if measure.kind == "passage":
        return 0, math.inf
    found = structure(study)
    low, high = float(found.values.min()), float(found.values.max())
    if not found.is_complete and measure.formula:
        low, high = 0 if is_never_negative(study) else -math.inf, math.inf
    amounts = [earned for _, earned in measure.firings]
    return (
        -math.inf if any(it < 0 for it in amounts) else low,
        math.inf if any(it > 0 for it in amounts) else high,
    )


def is_never_negative(study: Study) -> bool:
    """Whether the form of the question shows that no run can have a value below 0."""
    measure = study.measure
    if measure.is_condition or measure.kind == "passage":
        return True
    has_minus = any(kind == "-" or operand < 0 for kind, operand in measure.formula)
    return not has_minus and all(earned >= 0 for _, earned in measure.firings)


def of_ways(study: Study, batch: Batch) -> Iterator[Doubt]:
    """The transitions that lead to the event, and that the copies did not reliably see fire.

    No more weight can pass a clock than reached an age, or a marking, on the way to its end. For
    another transition the kernel gives an allowance from its likeliest path.
    """
    for transition, rows in batch.tallies.items():
        weights = rows[:, 0] / len(batch.halves)
        is_reliable = (rows[:, 0] > 0) & (rows[:, 0] >= math.sqrt(_ENOUGH_RUNS) * rows[:, 1])
        if len(rows) < 2 or not weights[1] or is_reliable[0]:
            continue
        shortest, _ = delay_range(study.net.timings[transition])
        if shortest > study.measure.within or transition in structure(study).outrun:
            continue
        fired, waited = weights[:2].tolist()
        on_the_way = weights[1:][is_reliable[1:]].min(initial=_MARGIN * waited)
        missed = min(_WIDE_MARGIN * fired + _MARGIN * float(on_the_way), 1) * batch.ceiling
        name, how = study.net.transitions[transition], "too seldom" if fired else "never"
        yield Doubt(missed, missed, f"{name} can lead to the event and {how} fired")


def of_unseen_values(study: Study, batch: Batch, confidence: float) -> Iterator[Doubt]:
    """The values that a plain run over a period could have, and that none came near."""
    low, high = possible_values(study)
    chance = -math.log((1 - confidence) / 2) / len(batch.halves)
    below, above = float(batch.halves.min()) - low, high - float(batch.halves.max())
    below, above = (chance * max(it, 0) if it < math.inf else 0 for it in (below, above))
    yield Doubt(below, above, "a rare run could have a value far from all that were seen")


def of_horizon(study: Study, horizon: float, runs: int, value: float) -> Iterator[Doubt]:
    """The delays and markings for which so many runs of this length cannot show the long run."""
    longest, names = structure(study).longest_clock
    if horizon < CLOCKS_PER_HORIZON * longest:
        yield Doubt(math.inf, math.inf, _too_short(horizon, names))
    else:
        yield from of_remainder(
            study, horizon, math.inf if study.is_rare else runs * horizon, value
        )


def of_remainder(study: Study, horizon: float, total: float, value: float) -> Iterator[Doubt]:
    """The markings that are slow to leave in one run, or slow to reach in all runs together."""
    left = structure(study).remainder(horizon / _WAITS_PER_HORIZON, total / _WAITS_PER_HORIZON)
    note = _too_short(horizon, left.causes)
    if left.share > _SMALL_SHARE:
        yield Doubt(math.inf, math.inf, note)
    elif left.share or left.gain or left.loss:
        below, above = left.share * max(value, 0), left.share * max(-value, 0)
        yield Doubt(_MARGIN * (below + left.loss), _MARGIN * (above + left.gain), note)


def _too_short(horizon: float, names: tuple[str, ...]) -> str:
    return (
        f"runs of length {horizon:.3g} are short against the delay of {listed(names) or 'a return'}"
    )


def of_no_return(sampling: Sampling, horizon: float) -> Iterator[Doubt]:
    """The markings that the net can leave for good, if runs are still there after their warm-up."""
    found = structure(sampling.study)
    if sampling.study.measure.kind == "passage":
        if found.may_never_pass:
            note = "the net can get where the condition never holds, which makes the mean infinite"
            yield Doubt(math.inf, 0, note)
    elif found.has_no_return:
        endings = sampling.endings(_CHECKED_RUNS, horizon / 4)
        if len(endings) < _CHECKED_RUNS or not np.all(list(map(found.is_settled, endings))):
            note = (
                f"the net can pass a point of no return, and runs of length {horizon:.3g} had not"
            )
            yield Doubt(math.inf, math.inf, note)
