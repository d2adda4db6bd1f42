"""Turns a net with one deterministic clock at a time into a Markov chain.

While a clock runs, only exponential and immediate transitions fire. So the whole time from its
start until it runs out or is thrown away can be solved as one step.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from railkernel.dependability.exact.chains import Chain, Flags, Floats, Matrix, bypassed, tidied
from railkernel.dependability.exact.transient import evolve
from railkernel.dependability.petri.compiled import CompiledNet, allowing_arcs
from railkernel.errors import InputError, Undecided, input_error
from railkernel.reference.petri.dependence import Formula

_BATCH_STATES = 100
_MAX_ENTRIES = 100_000_000

Numbers = NDArray[Any]


class Graph(NamedTuple):
    """The firings between markings. A share is a weight or a rate, and 0 for a clock."""

    sources: Numbers
    targets: Numbers
    transitions: Numbers
    shares: Floats
    is_vanishing: Flags


def not_exact(cause: str) -> InputError:
    """The error for a net that only a simulation can answer."""
    return input_error(
        "unsupported", f"there is no exact solution: {cause}", help="use petri simulate"
    )


class Clocks(NamedTuple):
    """The deterministic clocks of a net in which at most one runs at a time."""

    running: Numbers
    """For each marking, the transition whose clock runs there, or -1."""
    leads_to: Numbers
    """For each marking, the marking after that clock has run out."""
    lives_in: dict[int, Flags]
    """For each clock, the markings in which it is not thrown away, vanishing ones included."""


def clocks_of(net: CompiledNet, graph: Graph, holds: Callable[[Formula], Flags]) -> Clocks:
    """Find where each clock runs, or refuse a net in which several can run at once."""
    count, is_clocked = len(graph.is_vanishing), graph.shares == 0
    running, leads_to = np.full(count, -1), np.zeros(count, dtype=np.intp)
    running[graph.sources[is_clocked]] = graph.transitions[is_clocked]
    leads_to[graph.sources[is_clocked]] = graph.targets[is_clocked]
    if (clash := np.flatnonzero(is_clocked & (running[graph.sources] != graph.transitions))).size:
        a, b = net.named([graph.transitions[clash[0]], running[graph.sources[clash[0]]]])
        raise not_exact(f"the deterministic {a} and {b} can be enabled together")
    lives_in = {}
    for clock in np.unique(running[running >= 0]).tolist():
        runs, own = running == clock, net.dependences[clock]
        inputs = [arc._replace(takes=2 * arc.takes) for arc in net.rules[clock].arcs if arc.takes]
        has_input = inputs or (own and any(arc.kind == "takes" for arc in own.arcs))
        may_be_several = net.timings[clock].servers > 1 and has_input
        if may_be_several and (runs & holds(allowing_arcs(inputs))).any():
            name = net.transitions[clock]
            raise not_exact(f"the deterministic {name} can run several clocks at once")
        lives_in[clock] = runs | graph.is_vanishing & holds(net.allowing(clock))
    return Clocks(running, leads_to, lives_in)


def keeping_age(name: str) -> InputError:
    """The error for a clock that can be paused."""
    return not_exact(f"the deterministic {name} keeps its age when it is disabled")


def embedded(
    net: CompiledNet,
    graph: Graph,
    chain: Chain,
    counts: Floats,
    clocks: Clocks,
) -> Chain:
    """Build the Markov chain that is embedded at the instants when clocks start.

    `chain` has the firings without clocks, and `counts` the rewards for each transition.

    In the result, a marking with a clock stands for that marking with the clock just started.
    """
    count, (clock_of, goes_to, lives_in) = len(graph.is_vanishing), clocks
    is_plain = (clock_of < 0).astype(np.float64)
    kept = sparse.coo_array(sparse.diags_array(is_plain) @ chain.rates)
    pieces, rewards = [(kept.data, kept.row, kept.col)], chain.rewards.copy()
    # A clock cannot start in every marking. Those where it cannot are never reached below.
    rewards[clock_of >= 0] = np.nan
    for clock, inside in lives_in.items():
        timing = net.timings[clock]
        for starts, delay_ends, exits, earned in _periods(
            chain, graph.is_vanishing, inside, goes_to, timing.values[0]
        ):
            if timing.keeps_age and exits.nnz:
                raise keeping_age(net.transitions[clock])
            rewards[starts] = earned + delay_ends.sum(axis=1)[:, None] * counts[clock]
            pieces.append((delay_ends.data, starts[delay_ends.row], goes_to[delay_ends.col]))
            pieces.append((exits.data, starts[exits.row], exits.col))
    values, sources, targets = map(np.concatenate, zip(*pieces, strict=True))
    return Chain(tidied(sparse.coo_array((values, (sources, targets)), (count, count))), rewards)


def _periods(
    chain: Chain, is_vanishing: Flags, inside: Flags, after_firing: Numbers, delay: float
) -> Iterator[tuple[Numbers, Matrix, Matrix, Floats]]:
    """For markings in which a clock can start: where it runs out, where it is thrown away, and
    the rewards until either. `inside` are the markings in which it lives on.
    """
    count, members = len(inside), np.flatnonzero(inside)
    rows, size, goes = chain.rates[members], len(members), is_vanishing[members]
    leaving = rows @ sparse.diags_array((~inside).astype(np.float64))
    whole = sparse.hstack([rows[:, members], leaving, sparse.csr_array(chain.rewards[members])])
    whole = bypassed(whole, goes, rewards=chain.rewards.shape[1])[~goes]
    states, among = members[~goes], whole[:, np.flatnonzero(~goes)]
    can_start = _can_start(chain.rates, is_vanishing, inside, after_firing)[states]
    entries = 0
    for batch in _batches(among):
        starts, outward = np.flatnonzero(can_start[batch]), whole[batch][:, size:]
        used = np.unique(outward.indices[outward.indices < count])
        if (entries := entries + len(starts) * (len(batch) + len(used))) > _MAX_ENTRIES:
            raise Undecided("a deterministic delay spans too many markings; use petri simulate")
        first = np.zeros((len(starts), len(batch)))
        first[np.arange(len(starts)), starts] = 1
        gains = sparse.csr_array(sparse.hstack([outward[:, used], outward[:, count:]]))
        rate_out = outward[:, used].sum(axis=1)
        ends, earned = evolve(among[batch][:, batch], rate_out, first, gains, delay)
        exits = _spread(earned[:, : len(used)], used, count)
        yield (
            states[batch[starts]],
            _spread(ends, states[batch], count),
            exits,
            earned[:, len(used) :],
        )


def _can_start(rates: Matrix, is_vanishing: Flags, inside: Flags, after_firing: Numbers) -> Flags:
    """Markings that are entered from outside or by a clock's running out, with no wait after."""
    is_entered = (~inside).astype(np.float64) @ rates > 0
    is_entered[after_firing] = is_entered[0] = True
    at_once = sparse.diags_array(is_vanishing.astype(np.float64)) @ rates
    at_once.eliminate_zeros()
    steps = csgraph.dijkstra(
        at_once, indices=np.flatnonzero(is_entered), unweighted=True, min_only=True
    )
    return np.asarray(np.isfinite(steps))


def _batches(rates: Matrix) -> Iterator[Numbers]:
    """Sets of states with no edge between them; small ones are put together."""
    _, parts = csgraph.connected_components(rates, directed=False)
    order, begin = np.argsort(parts, kind="stable"), 0
    for end in np.cumsum(np.bincount(parts)).tolist():
        if end - begin >= _BATCH_STATES or end == len(order):
            yield order[begin:end]
            begin = end


def _spread(block: Floats, columns: Numbers, count: int) -> Matrix:
    rows, at = np.nonzero(block)
    return sparse.coo_array((block[rows, at], (rows, columns[at])), shape=(len(block), count))
