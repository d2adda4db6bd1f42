"""Finds sets of markings that are slow to leave although no single firing is slow."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from railkernel.dependability.exact import chains
from railkernel.dependability.exact.chains import Floats, Matrix

_MAX_STEPS = 5 * 10**7


class Barrier(NamedTuple):
    """The best edge out of a set of states, and how long the chain stays in the set."""

    time: float
    inside: list[int]
    source: int
    target: int


def barriers(rates: Matrix, time: Floats) -> Iterator[Barrier]:
    """The barriers of an irreducible chain; none if its long run takes too much work to find.

    States are joined along the busiest edges first. Where two sets meet, the lighter one holds the
    chain for about its share of the time over the flow on all edges between them.
    """
    if len(time) < 2 or (measure := chains.stationary(rates, _MAX_STEPS)) is None:
        return
    flows = sparse.csr_array(sparse.diags_array(measure) @ rates)
    flows.data = np.maximum(flows.data, 1e-300)
    between = _by_neighbour(flows.maximum(flows.T))
    flows.data = 1 / flows.data
    tree = sparse.coo_array(csgraph.minimum_spanning_tree(flows))
    members, masses = [[it] for it in range(len(time))], (measure * time).tolist()
    owners = list(range(len(time)))
    edges = zip(tree.data.tolist(), tree.row.tolist(), tree.col.tolist(), strict=True)
    for _, source, target in sorted(edges):
        light, heavy = sorted((owners[source], owners[target]), key=masses.__getitem__)
        yield Barrier(masses[light] / between[light][heavy], members[light], source, target)
        small, large = sorted((light, heavy), key=lambda owner: len(members[owner]))
        for state in members[small]:
            owners[state] = large
        _join(between, small, large)
        masses[large] = masses[light] + masses[heavy]
        if large == light:
            members[large] = members[large].copy()
        members[large] += members[small]


def _by_neighbour(flows: Matrix) -> list[dict[int, float]]:
    neighbours, amounts = flows.indices.tolist(), flows.data.tolist()
    return [
        dict(zip(neighbours[start:end], amounts[start:end], strict=True))
        for start, end in pairwise(flows.indptr.tolist())
    ]


def _join(between: list[dict[int, float]], small: int, large: int) -> None:
    """Hand the flows of one set over to another."""
    for other, flow in between[small].items():
        del between[other][small]
        if other != large:
            between[large][other] = between[other][large] = between[large].get(other, 0) + flow
    between[small].clear()
