"""Where a Markov chain is after a time, and what it has earned by then.

Both methods add and multiply only positive numbers, so small probabilities keep their digits.
"""

import math

import numpy as np
from scipy import sparse, special

from railkernel.dependability.exact.chains import LOOSEST_TOLERANCE, Floats, Matrix
from railkernel.errors import Undecided

MAX_DENSE_STATES = 5000
_MAX_WORK = 10**11
_QUICK_WORK = 10**9
_WORK_OF_A_STEP = 10_000
_DENSE_GAIN = 20
_TERMS = 16


def evolve(
    rates: Matrix, leaving: Floats, starts: Floats, gains: Matrix, time: float, floor: float = 1e-40
) -> tuple[Floats, Floats]:
    """For each row of `starts`: the distribution at the end, and the gains up to then.

    `leaving` is each state's rate out of the chain, and `gains` has rates of earning as columns.
    Paths with a probability below `floor` may be left out.
    """
    step, pace = _uniformised(rates, leaving, time)
    by_steps, by_squares = _costs(step, pace * time, len(starts))
    if min(by_steps, by_squares) > _MAX_WORK:
        raise Undecided(
            f"a chain of {len(leaving)} states with {pace * time:.2g} steps in this time is too "
            "large and too stiff; try petri simulate --method rare"
        )
    if by_squares < by_steps:
        ends, earned = _squared(step, leaving / pace, gains, pace * time)
        return starts @ ends, starts @ earned / pace
    ends, spent = _stepped(step, starts, pace * time, floor)
    return ends, spent @ gains / pace


def absorption(
    rates: Matrix, into_goal: Floats, lost: Floats, start: Floats, time: float
) -> tuple[float, float]:
    """Bounds on the probability of leaving into the goal within the time."""
    leaving = into_goal + lost
    step, pace = _uniformised(rates, leaving, time)
    if pace * time > 10_000 and (cost := min(_costs(step, pace * time, 1))) > _QUICK_WORK:
        max_steps = int(min(pace * time / 2, min(cost, _MAX_WORK) / 10 / _work(step, 3)))
        columns = np.stack([into_goal / pace, leaving / pace, np.ones(len(lost))], axis=1)
        if bounds := _extrapolated(step, columns, start, pace * time, max_steps):
            return bounds
    for floor in (1e-40, 1e-300):
        gains = sparse.csr_array(into_goal[:, None])
        chance = float(evolve(rates, leaving, start[None], gains, time, floor)[1][0, 0])
        if chance > floor * 1e12:
            break
    return chance, chance


def _uniformised(rates: Matrix, leaving: Floats, time: float) -> tuple[Matrix, float]:
    """The probabilities of one step, and the rate at which steps come."""
    totals = rates.sum(axis=1) + leaving
    pace = 1.05 * float(totals.max()) or 1 / time
    return sparse.csr_array(rates / pace + sparse.diags_array(1 - totals / pace)), pace


def _work(step: Matrix, columns: int) -> float:
    return float((step.nnz + 4 * step.shape[0]) * columns + _WORK_OF_A_STEP)


def _halvings(states: int, steps: float) -> int:
    """So many that even a path through every state makes few steps in each piece of the time."""
    return math.ceil(math.log2(4 * max(steps, states)))


def _costs(step: Matrix, steps: float, starts: int) -> tuple[float, float]:
    count = step.shape[0]
    by_squares = _halvings(count, steps) * count**3 / _DENSE_GAIN + _TERMS * _work(step, count)
    by_steps = (steps + 15 * math.sqrt(steps) + 30) * _work(step, starts)
    return by_steps, min(by_squares, _MAX_WORK) if count <= MAX_DENSE_STATES else math.inf


def poisson(mean: float, count: int) -> tuple[Floats, Floats]:
    """The probabilities of exactly, and of more than, 0, 1, 2 ... steps."""
    numbers = np.arange(count, dtype=np.float64)
    exactly = np.exp(special.xlogy(numbers, mean) - special.gammaln(numbers + 1) - mean)
    exactly /= exactly.sum()
    return exactly, np.append(np.cumsum(exactly[:0:-1])[::-1], 0)


def _stepped(step: Matrix, starts: Floats, steps: float, floor: float) -> tuple[Floats, Floats]:
    onward, here = sparse.csr_array(step.T), np.ascontiguousarray(starts.T)
    ends, spent = np.zeros_like(here), np.zeros_like(here)
    for exactly, more in zip(*poisson(steps, int(steps + 40 * steps**0.5 + 300)), strict=True):
        if exactly:
            ends += exactly * here
        spent += more * here
        if more < floor:
            break
        here = onward @ here
    return ends.T, spent.T


def _squared(step: Matrix, leaving: Floats, gains: Matrix, steps: float) -> tuple[Floats, Floats]:
    """Solves for a short time, and doubles that time again and again."""
    halvings = _halvings(len(leaving), steps)
    power, earning = np.eye(len(leaving)), np.column_stack([gains.toarray(), leaving])
    ends, earned = np.zeros_like(power), np.zeros_like(earning)
    for exactly, more in zip(*poisson(math.ldexp(steps, -halvings), _TERMS), strict=True):
        ends += exactly * power
        earned += more * earning
        power, earning = step @ power, step @ earning
    for _ in range(halvings):
        earned += ends @ earned
        ends = ends @ ends
        # What is left and what has gone add up to 1. Otherwise rounding would double each time.
        ends /= (ends.sum(axis=1) + earned[:, -1])[:, None]
        # Products of numbers this small would be subnormal, which is slow.
        ends[ends < 1e-150] = 0
    return ends, earned[:, :-1]


def _extrapolated(
    step: Matrix, columns: Floats, start: Floats, steps: float, max_steps: int
) -> tuple[float, float] | None:
    """Bounds, once the chain has forgotten its start and leaves at the same pace from everywhere.

    The columns are the chances, after so many steps, to enter the goal next, to leave next, and to
    be still there. Later steps only average their ratios, so the extremes bound all that follows.
    """
    so_far = 0.0
    for done in range(max_steps):
        if done % 50 == 49:
            if not (is_there := columns[:, 2] > 0).any():
                return so_far, so_far
            goal, any_exit = (columns[is_there, :2] / columns[is_there, 2:]).T
            left = float(start @ columns[:, 2])
            low = so_far + left * goal.min() * _steps_survived(any_exit.max(), steps, done)
            high = so_far + left * goal.max() * _steps_survived(any_exit.min(), steps, done)
            if high - low <= LOOSEST_TOLERANCE / 100 * low:
                return low, high
        so_far += float(start @ columns[:, 0])
        columns = step @ columns
    return None


def _steps_survived(chance: float, steps: float, done: int) -> float:
    """The mean number of further steps within the time, if each is the last with this chance."""
    if not chance:
        return steps - done
    return -math.expm1(-chance * steps - done * math.log1p(-chance)) / chance
