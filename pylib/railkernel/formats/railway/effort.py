"""Tractive effort curves, as the model takes them."""

from collections.abc import Iterable

_STEP_KMH = 0.001


def rising(points: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Pairs of km/h and newtons by rising speed. Two at one speed make a step in the curve."""
    curve: list[tuple[float, float]] = []
    for speed_kmh, force_n in sorted(points, key=lambda point: point[0]):
        least_kmh = curve[-1][0] + _STEP_KMH if curve else 0
        curve.append((round(max(speed_kmh, least_kmh), 6), round(max(force_n, 0), 3)))
    return curve
