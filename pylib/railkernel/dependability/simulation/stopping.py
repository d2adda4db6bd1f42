"""The stopping rules: runs are added, or made longer, until the interval is narrow enough."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railkernel.dependability.simulation import doubts, intervals
from railkernel.dependability.simulation.doubts import Doubt
from railkernel.dependability.simulation.intervals import Interval
from railkernel.dependability.simulation.sampling import MAX_COPIES, Batch, Sampling, Study, merged
from railkernel.errors import Undecided
from railkernel.reference.petri.dependence import LARGEST

LEAST_RUNS = 64
LEAST_PASSAGES = 1000
MAX_RUNS = 1 << 22
DELAYS_PER_HORIZON = 20
_FIRST_FIRINGS = 100
_MAX_GROWTH = 8
_LENGTHENINGS = (4, 6, 8, 12, 16, 24, 32)
_FEWEST_LONG_RUNS = 24
"""To how many its runs may be cut so that a rare-event simulation can afford their length."""
_FIRST_COPIES = 250
"""The copies with which a long run of a net without clocks starts. It has no ages to tell apart."""
_MAX_ROUNDS = 200
_PATIENCE = 8
"""How many times the work that met the precision is spent on removing a doubt."""

Halves = NDArray[np.float64]


class Goal(NamedTuple):
    """The interval at which a simulation may stop."""

    confidence: float
    precision: float
    burst: float = 1
    """How many counted firings come together, for the bound when none is seen."""
    is_settled: bool = False
    """Whether the net is known to start in its long-run distribution."""


class Estimate(NamedTuple):
    """A value with its interval, from so many runs."""

    value: float
    interval: Interval
    runs: int
    notes: tuple[str, ...] = ()

    def shortfall(self, precision: float) -> float:
        """By what factor the work has to grow. At most 1 if the interval is narrow enough."""
        if self.interval[0] == self.interval[1]:
            return 0.0
        width = max(self.value - self.interval[0], self.interval[1] - self.value)
        wanted = precision * abs(self.value)
        return min(width / wanted, 1e100) ** 2 if 0 < wanted < math.inf else math.inf


def _more_runs(sampling: Sampling, runs: int, shortfall: float, least: int) -> int:
    wanted = max(runs * (1.1 * shortfall - 1), runs / 4) if shortfall > 1 else 0
    affordable = 0.99 * sampling.left * runs / max(sampling.events, runs)
    more = int(min(max(wanted, least - runs), _MAX_GROWTH * runs, affordable))
    return more if more > runs / 50 or runs < least else 0


def _out_of_events(sampling: Sampling, what: str) -> Undecided:
    return Undecided(f"{what} within {sampling.max_events:.3g} events; --max-events raises this")


def by_passages(sampling: Sampling, goal: Goal) -> Estimate:
    """Estimate from plain runs, each until the condition holds or the time is up."""
    is_bounded = sampling.study.measure.within < math.inf
    runs, hits, misses, sums, more = 0, 0, 0, np.zeros(3), 1
    while more:
        for job in sampling.passages(more, sampling.events / max(runs, 1)):
            hits, misses, sums = hits + job.hits, misses + job.misses, sums + job.sums
        runs += more
        cut = runs - hits - misses
        if not is_bounded and misses:
            note = "a run ended in a deadlock without the condition, so the mean is infinite"
            return Estimate(math.inf, (math.inf, math.inf), runs, (note,))
        if is_bounded and cut < runs:
            low, _ = intervals.binomial(hits, runs, goal.confidence)
            _, high = intervals.binomial(hits + cut, runs, goal.confidence)
            notes = (f"{cut} runs were cut off, and the interval allows for any outcome of them",)
            found = Estimate(hits / (runs - cut), (low, high), runs, notes if cut else ())
        elif cut:
            help = "" if is_bounded else " (if the condition is rare, use --method rare)"
            raise _out_of_events(sampling, f"a run did not end{help}")
        else:
            interval = intervals.of_mean_time(sums.tolist(), runs, goal.confidence)
            is_at_once = not sums[0] and runs >= LEAST_PASSAGES
            found = Estimate(float(sums[0]) / runs, (0.0, 0.0) if is_at_once else interval, runs)
        shortfall = found.shortfall(goal.precision)
        more = 0 if cut else _more_runs(sampling, runs, shortfall, LEAST_PASSAGES)
    if is_bounded or not found.value:
        return found
    study, total, rate = sampling.study, float(sums[0]), _inverted(found)
    doubted = [
        *doubts.of_no_return(sampling, total),
        *doubts.of_remainder(study, total, total, rate.value),
    ]
    widened = _widened(study, goal, rate, doubted)
    return _inverted(widened)._replace(value=found.value) if doubted else found


def by_replications(sampling: Sampling, goal: Goal, horizon: float) -> Estimate:
    """Estimate from ever more runs of one length."""
    batch, runs, more, enough_at = None, 0, 1, math.inf
    while more:
        if (added := sampling.batch(more, horizon, sampling.events / max(runs, 1))) is None:
            break
        batch = added if batch is None else merged([batch, added])
        runs, shortfall = len(batch.halves), math.inf
        if runs >= LEAST_RUNS:
            if _drifts(batch.halves, goal, 1e-9):
                break
            sampled = _sampled(sampling.study, goal, batch, horizon)
            doubted = _of_sample(sampling.study, goal, batch)
            shortfall = _answer(sampling.study, goal, sampled, doubted).shortfall(goal.precision)
            if sampling.study.is_rare and sampled.shortfall(goal.precision) <= 1:
                enough_at = min(enough_at, _PATIENCE * runs)
        more = _more_runs(sampling, runs, shortfall, LEAST_RUNS)
        more = int(min(more, MAX_RUNS - runs, max(enough_at - runs, 0)))
    if batch is None or runs < intervals.FEW:
        raise _out_of_events(sampling, f"fewer than {intervals.FEW} runs ended")
    if _drifts(batch.halves, goal, 1e-6):
        raise Undecided("the runs have not settled within this horizon; give a longer one")
    sampled = _sampled(sampling.study, goal, batch, horizon)
    doubted = _of_sample(sampling.study, goal, batch)
    if sampling.study.measure.within == math.inf and not goal.is_settled:
        doubted += doubts.of_horizon(sampling.study, horizon, runs, sampled.value)
        doubted += doubts.of_no_return(sampling, horizon)
    return _answer(sampling.study, goal, sampled, doubted)


def by_lengthening(sampling: Sampling, goal: Goal) -> Estimate:
    """Rounds of ever longer runs, of which only the last counts.

    The bias from the start shrinks faster with the length than the interval does.
    """
    study = sampling.study
    long_enough = DELAYS_PER_HORIZON * doubts.structure(study).longest_clock[0]
    first_firings = _FIRST_FIRINGS // 4 if study.is_rare else _FIRST_FIRINGS
    horizon = sampling.pace(first_firings) or long_enough or 1.0
    runs, cost, last = LEAST_RUNS, float(LEAST_RUNS * 50 * _FIRST_FIRINGS), None
    has_clocks = any(it.has_clock for it in study.net.timings)
    enough_at, copies = math.inf, MAX_COPIES if has_clocks else _FIRST_COPIES
    for _ in range(_MAX_ROUNDS):
        before = sampling.events
        if (batch := sampling.batch(runs, horizon, cost / runs, copies)) is None:
            break
        sampled, of_sample = _sampled(study, goal, batch, horizon), _of_sample(study, goal, batch)
        of_length = list(doubts.of_horizon(study, horizon, runs, sampled.value))
        no_return = list(doubts.of_no_return(sampling, horizon))
        found = _answer(study, goal, sampled, of_sample + of_length + no_return)
        cost, last = max(sampling.events - before, runs), (batch.halves, found)
        affordable = 0.95 * sampling.left / cost
        longest = affordable * (runs / _FEWEST_LONG_RUNS if study.is_rare else 1)
        at_best = doubts.of_horizon(study, horizon * max(longest, 1), runs, sampled.value)
        is_hopeless = _matter(at_best, goal, sampled) or (no_return and _is_mean_time(study))
        is_short = horizon < long_enough or bool(_matter(of_length + no_return, goal, sampled))
        is_short = (is_short and not is_hopeless) or _drifts(batch.halves, goal, 1e-2)
        shortfall = sampled.shortfall(goal.precision)
        if shortfall <= 1 and not is_short:
            enough_at = min(enough_at, _PATIENCE * sampling.events)
            if is_hopeless or found.shortfall(goal.precision) <= 1 or sampling.events > enough_at:
                break
        to_clocks = 0 if is_hopeless else 1.01 * long_enough / horizon
        to_settle = _lengthening(study, goal, sampled, horizon) if is_short else 2
        wanted = max(1.3 * shortfall, to_clocks, to_settle)
        growth = _MAX_GROWTH if min(wanted, affordable) > 4 * _MAX_GROWTH else wanted
        growth = min(growth, affordable)
        if is_short:
            longer = max(growth, min(to_settle, longest))
        else:
            longer = growth / _widening(study, batch.halves, growth)
        if max(growth, longer) < 1.2 or runs >= MAX_RUNS:
            break
        if not is_short and affordable > _MAX_GROWTH * growth and _matter(of_sample, goal, sampled):
            copies = MAX_COPIES
        runs, horizon = min(round(runs * growth / longer), MAX_RUNS), min(horizon * longer, LARGEST)
        cost *= growth
    if last is None:
        raise _out_of_events(sampling, "the first runs did not end")
    halves, found = last
    if _drifts(halves, goal, 1e-4):
        raise _out_of_events(sampling, "the runs did not settle")
    return found


def _lengthening(study: Study, goal: Goal, sampled: Estimate, horizon: float) -> float:
    """By what factor to lengthen runs that are too short.

    An ensemble is too dear to feel its way, so it goes straight to a length that the net needs.
    """
    for factor in _LENGTHENINGS if study.is_rare else ():
        left = doubts.of_horizon(study, horizon * factor, sampled.runs, sampled.value)
        if not _matter(left, goal, sampled):
            return factor
    return _LENGTHENINGS[0]


def _widening(study: Study, halves: Halves, growth: float) -> float:
    """The part of a growth in work that goes into more runs, not into longer ones.

    Runs that keep to their own value, or that have died, gain nothing from length alone. An
    ensemble tells times apart less finely as its run grows.
    """
    return 1.0 if _forgets(halves) and not study.is_rare else math.sqrt(growth)


def _is_mean_time(study: Study) -> bool:
    return study.measure.kind == "passage" and study.measure.within == math.inf


def _sampled(study: Study, goal: Goal, batch: Batch, horizon: float) -> Estimate:
    """The estimate from the runs alone. For a mean time it is that of the rate of passages."""
    measure, values = study.measure, batch.halves.mean(axis=1)
    if _is_mean_time(study) and np.isinf(values).all():
        return Estimate(math.inf, (math.inf, math.inf), len(values))
    if not np.isfinite(values).all():
        raise Undecided("a run's value lies beyond the range of floating-point numbers")
    value, unseen = float(values.mean()), 1.0
    if _is_mean_time(study) or not measure.formula:
        unseen = max((abs(it) for _, it in measure.firings), default=1) * goal.burst / horizon
    if study.is_rare and values.all():
        unseen = abs(value)
    low, high = intervals.of_mean(values, unseen, goal.confidence)
    if study.is_rare and measure.within == math.inf and not goal.is_settled:
        # An ensemble's runs are no longer than they must be, so the start can still show in their
        # first halves, by less than a test for drift detects.
        drift = float(batch.halves[:, 1].mean()) - value
        low, high = low + min(drift, 0), high + max(drift, 0)
    if doubts.is_never_negative(study):
        # Markov's inequality holds however few the events are.
        low = max(low, value * (1 - goal.confidence) / 2)
    if measure.is_condition:
        value, low, high = min(value, 1.0), min(low, 1.0), min(high, 1.0)
    return Estimate(value, (low, high), len(values))


def _of_sample(study: Study, goal: Goal, batch: Batch) -> list[Doubt]:
    """The doubts that more runs can remove."""
    if study.is_rare:
        return list(doubts.of_ways(study, batch))
    if study.measure.within < math.inf:
        return list(doubts.of_unseen_values(study, batch, goal.confidence))
    return []


def _matter(doubted: Iterable[Doubt], goal: Goal, sampled: Estimate) -> list[Doubt]:
    """The doubts that are not small against the wanted precision or the interval."""
    low, high = sampled.interval
    small = max(goal.precision * abs(sampled.value), (high - low) / 2) / 4
    return [it for it in doubted if max(it.below, it.above) > small]


def _widened(study: Study, goal: Goal, sampled: Estimate, doubted: Sequence[Doubt]) -> Estimate:
    if not doubted or math.isinf(sampled.value):
        return sampled
    (low, high), (least, greatest) = sampled.interval, doubts.possible_values(study)
    below, above = sum(it.below for it in doubted), sum(it.above for it in doubted)
    interval = max(low - below, min(least, low)), min(high + above, max(greatest, high))
    notes = (f"{it.note}; the interval allows for that" for it in _matter(doubted, goal, sampled))
    return sampled._replace(interval=interval, notes=tuple(notes))


def _inverted(found: Estimate) -> Estimate:
    """A mean time from a rate, or a rate from a mean time."""
    value, high, low = (1 / it if it else math.inf for it in (found.value, *found.interval))
    return found._replace(value=value, interval=(low, high))


def _answer(study: Study, goal: Goal, sampled: Estimate, doubted: Sequence[Doubt]) -> Estimate:
    found = _widened(study, goal, sampled, doubted)
    return _inverted(found) if _is_mean_time(study) else found


def _drifts(halves: Halves, goal: Goal, false_alarms: float) -> bool:
    """Whether the runs' second halves differ from their first, by enough to matter."""
    if not np.isfinite(halves).all() or not (scale := abs(halves).max()):
        return False
    first, second = (halves / scale).T
    change, error = abs((second - first).mean()), (second - first).std(ddof=1) / len(first) ** 0.5
    is_certain = change > intervals.student(len(first), false_alarms / 2) * error
    return bool(is_certain and change > max(goal.precision / 10, 1e-9) * abs(second.mean()))


def _forgets(halves: Halves) -> bool:
    """Whether a run's first half says little about its second."""
    first, second = (halves / (abs(halves).max() or 1)).T
    is_unusual = abs(first + second - np.median(first + second)) > 1e-9
    return bool(
        is_unusual.sum() >= intervals.FEW and (first + second).var() < 3 * (first - second).var()
    )
