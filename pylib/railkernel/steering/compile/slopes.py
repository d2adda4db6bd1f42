"""The gradients and curves along routes, as the one climb that resists a train as much."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel.model.track import Track
from railkernel.reference.steering.compiled import Route

CURVE_RESISTANCE_M = 800
"""Divided by a curve's radius, it gives the climb in per mille that resists as much."""

Change = tuple[int, float | None]
"""A position in millimetres, and the value from there on; `None` where there is none."""


class RouteSlopes(NamedTuple):
    """The slopes along one route, with positions from its entry."""

    compiled: _kernel.Slopes
    is_level: bool
    """Whether no gradient or curve is known that a constant rate would leave out."""
    unknown: tuple[tuple[int, int, str], ...]
    """From where to where no gradient is given, and on which track."""


class Slopes:
    """The slopes of routes, each worked out when first asked for."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._tracks = tracks
        self._routes: dict[str, RouteSlopes] = {}
        self._changes: dict[tuple[int, int], tuple[list[Change], list[Change]]] = {}

    def of(self, route: Route) -> RouteSlopes:
        """The slopes along a route."""
        if (known := self._routes.get(route.id)) is None:
            spans = [(it.track, it.from_mm, it.to_mm) for it in route.stretches]
            known = self._routes[route.id] = self.along(spans)
        return known

    def along(self, spans: Iterable[tuple[int, int, int]]) -> RouteSlopes:
        """The slopes along parts of tracks, each given by its track's number, start and end."""
        changes: list[tuple[int, float]] = []
        unknown: list[tuple[int, int, str]] = []
        begin_mm = 0
        for track, from_mm, to_mm in spans:
            for length_mm, gradient, curve in self._pieces(track, from_mm, to_mm):
                per_mille = (gradient or 0) + (curve or 0)
                if not changes or changes[-1][1] != per_mille:
                    changes.append((begin_mm, per_mille))
                if gradient is None:
                    unknown.append((begin_mm, begin_mm + length_mm, self._tracks[track].id))
                begin_mm += length_mm
        is_level = not any(per_mille for _, per_mille in changes)
        return RouteSlopes(_kernel.Slopes(changes), is_level, tuple(unknown))

    def _pieces(
        self, track: int, from_mm: int, to_mm: int
    ) -> Iterator[tuple[int, float | None, float | None]]:
        """The length, gradient and curve resistance of each even piece, in the order of travel."""
        sign = 1 if to_mm > from_mm else -1
        if (track, sign) not in self._changes:
            self._changes[track, sign] = _track_changes(self._tracks[track], sign)
        gradients, curves = self._changes[track, sign]
        at_mm, end_mm = sign * from_mm, sign * to_mm
        while at_mm < end_mm:
            gradient, gradient_end_mm = _value_at(gradients, at_mm, end_mm)
            curve, next_mm = _value_at(curves, at_mm, gradient_end_mm)
            yield next_mm - at_mm, gradient, curve
            at_mm = next_mm


def _track_changes(track: Track, sign: int) -> tuple[list[Change], list[Change]]:
    """Gradients and curves for one direction. Going down, offsets are negated so that they rise."""
    gradients = [(it.from_mm, it.to_mm, sign * it.per_mille) for it in track.gradients]
    curves = [(it.from_mm, it.to_mm, CURVE_RESISTANCE_M / it.radius_m) for it in track.curves]
    return _greatest(gradients, sign), _greatest(curves, sign)


def _greatest(ranges: Sequence[tuple[int, int, float]], sign: int) -> list[Change]:
    """The greatest value at each place of ranges that may overlap."""
    if sign < 0:
        ranges = [(-to_mm, -from_mm, value) for from_mm, to_mm, value in ranges]
    waiting = sorted(ranges, reverse=True)
    current: list[tuple[float, int]] = []
    changes: list[Change] = []
    for at_mm in sorted({end_mm for from_mm, to_mm, _ in ranges for end_mm in (from_mm, to_mm)}):
        while waiting and waiting[-1][0] == at_mm:
            _, to_mm, value = waiting.pop()
            heappush(current, (-value, to_mm))
        while current and current[0][1] <= at_mm:
            heappop(current)
        changes.append((at_mm, -current[0][0] if current else None))
    return changes


def _value_at(changes: Sequence[Change], at_mm: int, end_mm: int) -> tuple[float | None, int]:
    """The value at a position, and how far it holds, up to `end_mm`."""
    index = bisect_right(changes, at_mm, key=lambda change: change[0])
    until_mm = min(changes[index][0], end_mm) if index < len(changes) else end_mm
    return changes[index - 1][1] if index else None, until_mm
