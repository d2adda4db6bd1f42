"""The middle of the train's track, from the lines that were drawn along its two rails."""

from collections.abc import Sequence

import numpy as np

from railkernel.formats.onboard.openlabel.poses import Array
from railkernel.reference.zones.frame import Point

LONGEST_BREAK_M = 2.0
LONGEST_BLIND_M = 15.0
NARROWEST_M, WIDEST_M = 0.5, 2.2
_SAME_M = 0.5


class NoPath(Exception):
    """The rails do not say where the train will go."""


def centreline(left: Sequence[Array], right: Sequence[Array]) -> list[Point]:
    """The path midway between the left and the right rail.

    It ends where a rail ends or breaks off, or where the two are no longer a gauge apart.
    """
    a, b = _joined(left, "left"), _joined(right, "right")
    (on_b, _, past_b), (on_a, along_a, past_a) = _feet(a, b), _feet(b, a)
    along = np.concatenate([_stations(a), along_a])
    ends = np.concatenate([np.stack([a, on_b], 1), np.stack([on_a, b], 1)])
    kept = np.flatnonzero(np.concatenate([past_b, past_a]) <= _SAME_M)
    points: list[Point] = []
    last_m = -np.inf
    for index in kept[np.argsort(along[kept], kind="stable")]:
        one, other = ends[index]
        if not NARROWEST_M <= np.hypot(*(one - other)[:2]) <= WIDEST_M:
            break
        # Two points that all but coincide would make a kink of any unevenness between them.
        if along[index] - last_m >= _SAME_M:
            x, y, z = ((one + other) / 2).tolist()
            points.append((x, y, z))
            last_m = along[index]
    if len(points) < 2:
        raise NoPath("its rails do not run side by side")
    if points[0][0] > LONGEST_BLIND_M:
        raise NoPath(f"its rails begin more than {LONGEST_BLIND_M:g} m ahead")
    # The sensors cannot see the rails just before the train, which is known to stand on them.
    return [(0.0, 0.0, points[0][2]), *points] if points[0][0] > 1.0 else points


def _joined(lines: Sequence[Array], side: str) -> Array:
    distinct = (it[np.append(True, np.diff(_stations(it)) > 1e-6)] for it in lines if len(it))
    ahead: list[Array] = [
        it if it[0, 0] <= it[-1, 0] else it[::-1] for it in distinct if len(it) > 1
    ]
    if not ahead:
        raise NoPath(f"it has no {side} rail")
    rail, *others = sorted(ahead, key=lambda line: float(line[0, 0]))
    for line in others:
        step = (line[0] - rail[-1])[:2]
        is_onward = step @ (rail[-1] - rail[-2])[:2] > 0
        if np.hypot(*step) <= LONGEST_BREAK_M:
            rail = np.concatenate([rail, line if is_onward else line[1:]])
        elif is_onward:
            break
        else:
            raise NoPath(f"it has more than one {side} rail")
    return rail


def _stations(line: Array) -> Array:
    return np.append(0.0, np.cumsum(np.hypot(*np.diff(line[:, :2], axis=0).T)))


def _feet(points: Array, line: Array) -> tuple[Array, Array, Array]:
    """For each point: the nearest point of the line, its distance along the line, and by how much
    the point lies past an end of the line.
    """
    steps, stations = np.diff(line, axis=0), _stations(line)
    lengths = np.maximum(np.diff(stations), 1e-9)
    feet, along, past = np.empty_like(points), np.empty(len(points)), np.empty(len(points))
    for index, point in enumerate(points):
        reach = ((point - line[:-1])[:, :2] * steps[:, :2]).sum(1) / lengths
        near = line[:-1] + steps * np.clip(reach / lengths, 0, 1)[:, None]
        leg = np.argmin(((near - point)[:, :2] ** 2).sum(1))
        feet[index], along[index] = near[leg], stations[leg] + np.clip(reach[leg], 0, lengths[leg])
        past[index] = max(-stations[leg] - reach[leg], stations[leg] + reach[leg] - stations[-1])
    return feet, along, past
