"""The zones as Shapely sees them, for the oracle and the benchmark."""

import numpy as np
import shapely


def arc(radius_m, length_m=260.0, step_m=2.0, behind_m=30.0):
    """A path that curves to the left, or to the right if the radius is negative."""
    angles = np.arange(-behind_m, length_m + step_m / 2, step_m) / radius_m
    return np.column_stack([radius_m * np.sin(angles), radius_m * (1 - np.cos(angles)), 0 * angles])


def beside(path, along_m, left_m):
    """x and y of places along a path, measured from its first point."""
    line = path[:, 0] + 1j * path[:, 1]
    steps = np.diff(line)
    stations = np.append(0, np.cumsum(abs(steps)))
    leg = np.clip(np.searchsorted(stations, along_m) - 1, 0, len(steps) - 1)
    at = line[leg] + steps[leg] / abs(steps[leg]) * (along_m - stations[leg] + 1j * left_m)
    return at.real, at.imag


def footprints(boxes):
    x, y, _, length, width, _, yaw = np.asarray(boxes, float).T[:, :, None]
    corners = length / 2 * [1, -1, -1, 1] + 1j * width / 2 * [1, 1, -1, -1]
    at = x + 1j * y + corners * np.exp(1j * yaw)
    return shapely.polygons(np.stack([at.real, at.imag], axis=-1))


def segments(pieces):
    ends = [
        [(it.x, it.y), (it.x + it.length_m * it.cos, it.y + it.length_m * it.sin)] for it in pieces
    ]
    return shapely.linestrings(ends)


def outline(pieces, until_m, half_width_m):
    """A polygon that errs by less than 2 mm."""
    kept = [it for it in pieces if it.start_m <= until_m]
    radii = [half_width_m + it.throw_m for it in kept]
    return shapely.union_all(shapely.buffer(segments(kept), radii, quad_segs=64)).simplify(0.001)
