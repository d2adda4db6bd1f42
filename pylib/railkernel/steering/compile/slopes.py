"""The gradients and curves along routes, as the one climb that resists a train as much."""

from collections.abc import Sequence
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel.reference.steering.compiled import Route
from railkernel.steering.compile.sources import NetworkSource


class RouteSlopes(NamedTuple):
    """The slopes along one route, with positions from its entry."""

    compiled: _kernel.Slopes
    is_level: bool
    """Whether no gradient or curve is known that a constant rate would leave out."""
    unknown: tuple[tuple[int, int, str], ...]
    """From where to where no gradient is given, and on which track."""


class Slopes:
    """The slopes of routes, each worked out when first asked for."""

    def __init__(self, network: NetworkSource) -> None:
        self._network = network
        self._routes: dict[str, RouteSlopes] = {}

    def of(self, route: Route) -> RouteSlopes:
        """The slopes along a route."""
        if (known := self._routes.get(route.id)) is None:
            spans = [(it.track, it.from_mm, it.to_mm) for it in route.stretches]
            known = self._routes[route.id] = self.along(spans)
        return known

    def along(self, spans: Sequence[tuple[int, int, int]]) -> RouteSlopes:
        """The slopes along parts of tracks, each given by its track's number, start and end."""
        changes, unknown = self._network.kernel.slopes(spans)
        is_level = not any(per_mille for _, per_mille in changes)
        return RouteSlopes(_kernel.Slopes(changes), is_level, tuple(unknown))
