"""Long-run values of a Markov chain with rewards.

No method here subtracts one probability from another, so small results keep their digits.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from railkernel._kernel import petri
from railkernel.errors import InputError, Undecided, input_error

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Matrix = Any
"""A `scipy.sparse.csr_array`."""

TOLERANCE = 1e-10
LOOSEST_TOLERANCE = 1e-6
_EFFORTS = ((5 * 10**7, 10**9), (2 * 10**10, 3 * 10**10))
"""Steps of elimination, and entries visited by iteration: first a little of each, then a lot."""


class Chain(NamedTuple):
    """A Markov chain with rewards.

    It starts in state 0. A state with a total rate of q earns its rewards / q in each visit.

    So a vanishing marking fits in with its weights as rates and no time among its rewards.
    """

    rates: Matrix
    rewards: Floats
    """One row for each state; the first column is time."""


def tidied(matrix: Matrix) -> Matrix:
    """The matrix without loops and zeros, and with each row in order."""
    matrix = sparse.csr_array(matrix)
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    matrix.data[matrix.indices == rows] = 0
    matrix.eliminate_zeros()
    matrix.sum_duplicates()
    return matrix


def _rows(matrix: Matrix) -> tuple[NDArray[np.int64], NDArray[np.uint32], Floats]:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data


def stationary(rates: Matrix, max_steps: int) -> Floats | None:
    """The long-run measure of an irreducible chain, up to a factor, if so many steps find it."""
    return petri.stationary(_rows(rates), max_steps)


def timeless() -> InputError:
    """The error for a net in which time can stop."""
    message = "the net can get into a loop of immediate transitions that it never leaves"
    return input_error("timeless", message, help="railkernel petri states shows the loop")


def bypassed(rates: Matrix, goes: Flags, rewards: int = 0) -> Matrix:
    """The rates once the marked states are passed through in no time. Their own rows are empty.

    Columns beyond the states are ways out, but for the last ones, which are rewards.
    """
    rates = tidied(rates)
    if not goes.any():
        return rates
    if (rows := petri.bypass(_rows(rates), rates.shape[1] - rewards, goes)) is None:
        count, parts = csgraph.connected_components(rates[:, : len(goes)], connection="strong")
        is_open = _is_left(rates[:, : rates.shape[1] - rewards], parts, count)
        is_open[parts[~goes]] = True
        if not is_open.all():
            raise timeless()
        raise Undecided("the vanishing markings are too many to eliminate")
    starts, columns, values = rows
    return sparse.csr_array((values, columns.astype(np.int64), starts), shape=rates.shape)


def _is_left(rates: Matrix, parts: NDArray[Any], count: int) -> Flags:
    """For each part, whether an edge leads out of it."""
    sources = np.repeat(parts, np.diff(rates.indptr))
    targets = np.append(parts, np.full(rates.shape[1] - len(parts), -1))[rates.indices]
    return np.bincount(sources[sources != targets], minlength=count) > 0


def reachable(rates: Matrix, start: int = 0) -> Flags:
    """For each state, whether it can be reached from the start."""
    is_reached = np.zeros(rates.shape[0], dtype=np.bool_)
    is_reached[csgraph.breadth_first_order(rates, start, return_predecessors=False)] = True
    return is_reached


def final_parts(rates: Matrix) -> tuple[NDArray[Any], Flags]:
    """The strongly connected part of each state, and whether the state is in a final one."""
    count, parts = csgraph.connected_components(rates, connection="strong")
    return parts, ~_is_left(rates, parts, count)[parts]


def _ends(chain: Chain) -> tuple[NDArray[Any], Flags]:
    """The `final_parts` of a chain, in each of which time must pass."""
    parts, is_final = final_parts(chain.rates)
    if (np.bincount(parts, chain.rewards[:, 0])[parts[is_final]] == 0).any():
        raise timeless()
    return parts, is_final


def within(chain: Chain, is_kept: Flags | NDArray[np.intp]) -> Chain:
    """The part of a chain that lies among the kept states."""
    if is_kept.dtype == np.bool_ and is_kept.all():
        return chain
    return Chain(tidied(chain.rates[is_kept][:, is_kept]), chain.rewards[is_kept])


def long_run(chain: Chain) -> Floats:
    """The lower and the upper bound of each reward per unit of time. All states are reachable."""
    parts, is_final = _ends(chain)
    sizes = np.bincount(parts)
    bounds = np.zeros((len(parts), chain.rewards.shape[1] - 1, 2))
    alone = is_final & (sizes[parts] == 1)
    bounds[alone] = (chain.rewards[alone, 1:] / chain.rewards[alone, :1])[..., None]
    by_part, ends = np.argsort(parts, kind="stable"), np.cumsum(sizes)
    for part in np.unique(parts[is_final & ~alone]):
        members = by_part[ends[part] - sizes[part] : ends[part]]
        rates, rewards = chain if len(members) == len(parts) else within(chain, members)
        bounds[members] = _ratios(rates, rewards[:, 1:], rewards[:, 0])
    if (bounds[is_final] == (first := bounds[is_final][0])).all():
        return np.asarray(first)
    # Each final part counts with the probability of ending up in it.
    rates, ending = _restarting(chain, is_final)
    gains = ending @ bounds[is_final].reshape(is_final.sum(), -1)
    mixed = _ratios(rates, gains, ending.sum(axis=1))
    return np.stack([mixed[0::2, 0], mixed[1::2, 1]], axis=1)


def mean_time(chain: Chain, is_goal: Flags) -> tuple[float, float]:
    """Bounds on the time to a goal. Goals have no edges, and state 0 is none."""
    _, is_final = _ends(chain)
    if (is_final & ~is_goal).any():
        return np.inf, np.inf
    rates, ending = _restarting(chain, is_goal)
    ((low, high),) = _ratios(rates, chain.rewards[~is_goal, :1], ending.sum(axis=1))
    return low, high


def _restarting(chain: Chain, is_end: Flags) -> tuple[Matrix, Matrix]:
    """The chain of the other states, which starts anew at an end; and its rates into the ends."""
    rows = chain.rates[~is_end]
    numbers = np.where(is_end, 0, np.cumsum(~is_end) - 1).astype(rows.indices.dtype)
    ending = rows[:, is_end]
    edges = rows.data, numbers[rows.indices], rows.indptr
    return tidied(sparse.csr_array(edges, shape=(rows.shape[0],) * 2)), ending


def _ratios(rates: Matrix, above: Floats, below: Floats) -> Floats:
    """Bounds on the long-run ratio of each reward above to the one below, in an irreducible chain.

    Elimination is exact but can fill the matrix. Iteration keeps it sparse but can be slow.
    """
    rows, below = _rows(rates), np.ascontiguousarray(below)
    for steps, visits in _EFFORTS:
        if rates.nnz * 20 < steps and (measure := petri.stationary(rows, steps)) is not None:
            return np.repeat((measure @ above / (measure @ below))[:, None], 2, axis=1)
        sweeps = min(max(visits // max(rates.nnz, 1), 300), visits // 1000)
        bounds = np.array(
            [petri.bracket(rows, it.copy(), below, TOLERANCE, sweeps) for it in above.T]
        )
        if (np.ptp(bounds, axis=1) <= LOOSEST_TOLERANCE * abs(bounds).min(axis=1)).all():
            return bounds
    raise Undecided(
        f"a chain of {len(below)} states is too large to eliminate and too stiff to iterate; "
        "try petri simulate --method rare"
    )
