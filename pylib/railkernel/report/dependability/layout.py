"""Places the nodes of a graph so that distances on the page follow those in the graph."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

Points = NDArray[np.float64]
_ROUNDS = 200
_SPACING = np.array([1.0, 0.72])


def lay_out(count: int, edges: Sequence[tuple[int, int]]) -> Points:
    """By stress majorisation from classical scaling. An edge gets a length of about 1 or more."""
    if count < 3 or not edges:
        columns = int(count**0.5) + 1
        return np.array([(it % columns * 1.3, it // columns) for it in range(count)], dtype=float)
    sources, targets = np.array(sorted({(min(it), max(it)) for it in edges})).T
    degrees = np.bincount(np.concatenate([sources, targets]), minlength=count)
    # Busy nodes need room around them.
    lengths = 0.5 + 0.33 * np.sqrt(degrees[sources] + degrees[targets])
    graph = sparse.csr_array((lengths, (sources, targets)), shape=(count, count))
    wanted = csgraph.shortest_path(graph, directed=False)
    wanted[np.isinf(wanted)] = 0.7 * wanted[np.isfinite(wanted)].max() + 1.5
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ wanted**2 @ centring / 2)
    points = vectors[:, :-3:-1] * np.sqrt(abs(values[:-3:-1]))
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)
    weights = np.where(np.eye(count), 0, np.maximum(wanted, 1e-9) ** -2)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    for _ in range(_ROUNDS):
        pulls = weights * wanted / np.maximum(_distances(points), 1e-9)
        points = inverse @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
    return np.asarray(_apart(points / _SPACING) * _SPACING)


def _distances(points: Points) -> Points:
    return np.asarray(np.hypot(*(it[:, None] - it for it in points.T)))


def _apart(points: Points) -> Points:
    """Pushes nodes that would cover each other's labels apart."""
    for _ in range(_ROUNDS // 4):
        distances = np.maximum(_distances(points), 1e-9)
        pushes = np.maximum(1.1 - distances, 0) / distances * (1 - np.eye(len(points)))
        points = points + 0.4 * (pushes.sum(axis=1)[:, None] * points - pushes @ points)
    return points
