"""The flows between a net's tangible markings, told apart by what they do to the running clock."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from railkernel.dependability.exact.chains import Floats, Matrix, bypassed
from railkernel.dependability.exact.regeneration import Clocks, Graph, Numbers, keeping_age
from railkernel.dependability.petri.compiled import CompiledNet


class Flows(NamedTuple):
    """A net without its vanishing markings, in which at most one clock runs at a time."""

    kept: Matrix
    """The rates with which the marking changes and its clock runs on."""
    fresh: Matrix
    """The other rates. A clock that runs in their target has just started."""
    expiry: Matrix
    """Where a marking's clock leads when it runs out, as probabilities."""
    start: Floats
    """The distribution at time 0."""
    delays: Floats
    """The delay of each marking's clock, or infinity."""
    values: Floats
    """The measured value in each marking."""
    earning: Floats
    """The reward per unit of time in each marking, from its value and from firings."""
    expiry_earning: Floats
    start_earning: float


def flows_of(
    net: CompiledNet, graph: Graph, clocks: Clocks, values: Floats, amounts: Floats
) -> Flows:
    """Lead every firing through the vanishing markings. `amounts` is each transition's reward.

    A vanishing marking gets a row for each clock that can live through it, and one for none. The
    other rows are the tangible markings, their clocks' running out, and the start.
    """
    is_tangible = ~graph.is_vanishing
    count, numbers = int(is_tangible.sum()), np.cumsum(is_tangible) - 1
    size, passing = 2 * count + 1, {}
    for clock, lives in {-1: graph.is_vanishing, **clocks.lives_in}.items():
        is_passed = lives & graph.is_vanishing
        passing[clock] = np.where(is_passed, size + np.cumsum(is_passed) - 1, -1)
        size += int(is_passed.sum())
    width = size + 2 * count + 1

    def columns(targets: Numbers, clock: int) -> Numbers:
        is_kept = (clocks.running[targets] == clock) & (clock >= 0)
        resting = size + numbers[targets] + np.where(is_kept, 0, count)
        onward = np.where(
            passing[clock][targets] < 0, passing[-1][targets], passing[clock][targets]
        )
        return np.where(is_tangible[targets], resting, onward)

    entries = [(np.ones(1), np.array([2 * count]), columns(np.zeros(1, dtype=np.intp), -1))]

    def add(rows: Numbers, edges: Numbers, shares: Floats, clock: int) -> None:
        entries.append((shares, rows, columns(graph.targets[edges], clock)))
        earned = shares * amounts[graph.transitions[edges]]
        entries.append((earned, rows, np.full(len(rows), width - 1)))

    for clock, through in passing.items():
        rows = np.where(is_tangible & (clocks.running == clock), numbers, through)[graph.sources]
        edges = np.flatnonzero((rows >= 0) & (graph.shares > 0))
        add(rows[edges], edges, graph.shares[edges], clock)
    edges = np.flatnonzero(graph.shares == 0)
    add(count + numbers[graph.sources[edges]], edges, np.ones(len(edges)), -1)
    shares, sources, targets = map(np.concatenate, zip(*entries, strict=True))
    whole = sparse.coo_array((shares, (sources, targets)), (size, width))
    whole = bypassed(whole, np.arange(size) > 2 * count, rewards=1)[: 2 * count + 1]
    fresh, earned = whole[:, size + count : -1], whole[:, [width - 1]].toarray()[:, 0]
    running, delays = clocks.running[is_tangible], np.full(count, np.inf)
    for clock in clocks.lives_in:
        if net.timings[clock].keeps_age and fresh[np.flatnonzero(running == clock)].nnz:
            raise keeping_age(net.transitions[clock])
        delays[running == clock] = net.timings[clock].values[0]
    return Flows(
        whole[:count, size : size + count],
        fresh[:count],
        fresh[count:-1],
        fresh[[2 * count]].toarray()[0],
        delays,
        values[is_tangible],
        values[is_tangible] + earned[:count],
        earned[count:-1],
        float(earned[-1]),
    )
