"""The stopping rules: runs are added, or made longer, until the interval is narrow enough."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railkernel.dependability.petri.compiled import LARGEST, listed
from railkernel.dependability.simulation import intervals
from railkernel.dependability.simulation.intervals import Interval
from railkernel.dependability.simulation.sampling import Sampling
from railkernel.errors import Undecided
from railkernel.reference.petri.timing import Timing

LEAST_RUNS = 64
LEAST_PASSAGES = 1000
MAX_RUNS = 1 << 22
DELAYS_PER_HORIZON = 20
_FIRST_FIRINGS = 100
_MAX_GROWTH = 8
_MAX_ROUNDS = 200

Halves = NDArray[np.float64]


class Goal(NamedTuple):
    """The interval at which a simulation may stop."""

    confidence: float
    precision: float
    burst: float = 1
    """How many counted firings come together, for the bound when none is seen."""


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
    return found


def by_replications(sampling: Sampling, goal: Goal, horizon: float) -> Estimate:
    """Estimate from ever more runs of one length."""
    halves, more = np.zeros((0, 2)), 1
    while more:
        added = sampling.halves(more, horizon, sampling.events / max(len(halves), 1))
        if added is None:
            break
        halves = np.concatenate([halves, added])
        shortfall = math.inf
        if len(halves) >= LEAST_RUNS:
            shortfall = _estimate(sampling, goal, halves, horizon).shortfall(goal.precision)
        more = _more_runs(sampling, len(halves), shortfall, LEAST_RUNS)
        more = min(more, MAX_RUNS - len(halves))
    if len(halves) < intervals.FEW:
        raise _out_of_events(sampling, f"fewer than {intervals.FEW} runs ended")
    if _drifts(halves, goal, 1e-6):
        raise Undecided("the runs have not settled within this horizon; give a longer one")
    return _estimate(sampling, goal, halves, horizon)


def by_lengthening(sampling: Sampling, goal: Goal) -> Estimate:
    """Rounds of ever longer runs, of which only the last counts.

    The bias from the start shrinks faster with the length than the interval does.
    """
    net = sampling.study.net
    delays = {
        name: _typical_delay(timing)
        for name, rule, timing in zip(net.transitions, net.rules, net.timings, strict=True)
        if not rule.priority and all(arc.below for arc in rule.arcs)
    }
    long_enough = DELAYS_PER_HORIZON * max(delays.values(), default=0)
    horizon = sampling.pace(_FIRST_FIRINGS) or long_enough or 1.0
    runs, cost, last = LEAST_RUNS, float(LEAST_RUNS * 50 * _FIRST_FIRINGS), None
    for _ in range(_MAX_ROUNDS):
        before = sampling.events
        if (halves := sampling.halves(runs, horizon, cost / runs)) is None:
            break
        cost, last = max(sampling.events - before, runs), (halves, horizon)
        shortfall = _estimate(sampling, goal, halves, horizon).shortfall(goal.precision)
        is_short = horizon < long_enough or _drifts(halves, goal, 1e-2)
        if shortfall <= 1 and not is_short:
            break
        wanted = max(1.3 * shortfall, 1.01 * long_enough / horizon, 4 if is_short else 2)
        affordable = 0.95 * sampling.left / cost
        growth = _MAX_GROWTH if min(wanted, affordable) > 4 * _MAX_GROWTH else wanted
        if (growth := min(growth, affordable)) < 1.2 or runs >= MAX_RUNS:
            break
        # Runs that keep to their own value, or that have died, gain nothing from length alone.
        wider = 1.0 if is_short or _forgets(halves) else math.sqrt(growth)
        runs, horizon = min(int(runs * wider), MAX_RUNS), min(horizon * growth / wider, LARGEST)
        cost *= growth
    if last is None:
        raise _out_of_events(sampling, "the first runs did not end")
    halves, horizon = last
    if _drifts(halves, goal, 1e-4):
        raise _out_of_events(sampling, "the runs did not settle")
    found = _estimate(sampling, goal, halves, horizon)
    if slow := [name for name, it in delays.items() if DELAYS_PER_HORIZON * it > horizon]:
        note = (
            f"runs of length {horizon:.3g} are short against the delay of {listed(slow)}; "
            "the interval holds only if the net forgets its start within such a run"
        )
        return found._replace(notes=(note,))
    return found


def _typical_delay(timing: Timing) -> float:
    a, b = timing.values
    match timing.kind:
        case "exponential":
            return 1 / a
        case "uniform":
            return b
        case "weibull":
            return b * math.gamma(1 + min(1 / a, 100))
        case "lognormal":
            return math.exp(min(a + b * b / 2, 200))
    return a


def _estimate(sampling: Sampling, goal: Goal, halves: Halves, horizon: float) -> Estimate:
    measure, values = sampling.study.measure, halves.mean(axis=1)
    is_mean_time = measure.kind == "passage" and measure.within == math.inf
    if is_mean_time and np.isinf(values).all():
        return Estimate(0.0, (0.0, 0.0), len(values))
    if not np.isfinite(values).all():
        raise Undecided("a run's value lies beyond the range of floating-point numbers")
    is_count = is_mean_time or measure.kind == "firings"
    value, unseen = float(values.mean()), goal.burst / horizon if is_count else 1.0
    if sampling.study.is_rare and values.all():
        unseen = abs(value)
    low, high = intervals.of_mean(values, unseen, goal.confidence)
    if (
        is_count
        or measure.is_condition
        or all(kind != "-" and it >= 0 for kind, it in measure.formula)
    ):
        # Markov's inequality holds however few the events are.
        low = max(low, value * (1 - goal.confidence) / 2)
    if measure.is_condition:
        value, low, high = min(value, 1.0), min(low, 1.0), min(high, 1.0)
    if is_mean_time:
        value, low, high = (1 / it if it else math.inf for it in (value, high, low))
    return Estimate(value, (low, high), len(values))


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
