"""Where a driver is first warned of each main signal along a chain of routes."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from railkernel.model.geometry import SIGN, start_of
from railkernel.model.network import Network
from railkernel.model.signalling import Signal

SIGNAL_REACH_MM = 500_000
"""A signal this close before a route's entry protects it."""


class Aspects:
    """The main and distant signals of a network, by the routes on which they stand."""

    def __init__(self, network: Network) -> None:
        self._routes = {route.id: route for route in network.routes}
        self._signals = {it.id: it for it in network.signals if it.kind != "shunting"}
        self._facing: dict[tuple[str, int], list[Signal]] = defaultdict(list)
        for signal in self._signals.values():
            self._facing[signal.track, SIGN[signal.direction]].append(signal)
        self._has_warnings = any(_reach(it, 2) or it.announces for it in self._signals.values())
        self._on_route: dict[str, list[tuple[int, str]]] = {}

    def warnings_mm(
        self, routes: Sequence[tuple[str, int]], blocks_mm: Iterable[int], aspects: int
    ) -> dict[int, int]:
        """For the beginning of each signalled block, the first signal that gives warning of it.

        `routes` has the id and the entry of each route. `aspects` holds for a main signal of which
        the network does not say what it announces.
        """
        if aspects == 2 and not self._has_warnings:
            return {}
        placed = sorted(
            {
                (entry_mm + at_mm, name)
                for route, entry_mm in routes
                for at_mm, name in self._on(route)
            }
        )
        mains: dict[int, set[str]] = defaultdict(set)
        for at_mm, name in placed:
            if self._signals[name].kind == "main":
                mains[at_mm].add(name)
        real_mm, guards_mm = sorted(mains), dict[int, int]()
        for block_mm in blocks_mm:
            index = bisect_right(real_mm, block_mm) - 1
            is_near = index >= 0 and block_mm - real_mm[index] <= SIGNAL_REACH_MM
            is_own = is_near and real_mm[index] not in guards_mm.values()
            guards_mm[block_mm] = real_mm[index] if is_own else block_mm
        mains_mm = sorted({*real_mm, *guards_mm.values()})
        first_mm: dict[int, int] = {}
        for at_mm, name in placed:
            signal, ahead_mm = self._signals[name], mains_mm[bisect_right(mains_mm, at_mm) :]
            announced_mm = ahead_mm[: _reach(signal, aspects)]
            for main in signal.announces:
                announced_mm += [it for it in ahead_mm if main in mains.get(it, ())][:1]
            if signal.announces and not announced_mm and signal.kind == "distant":
                announced_mm = ahead_mm[:1]
            for main_mm in announced_mm:
                first_mm.setdefault(main_mm, at_mm)
        return {at: first_mm.get(guard_mm, guard_mm) for at, guard_mm in guards_mm.items()}

    def _on(self, name: str) -> list[tuple[int, str]]:
        if name not in self._on_route:
            self._on_route[name] = list(self._passed(name))
        return self._on_route[name]

    def _passed(self, name: str) -> Iterator[tuple[int, str]]:
        """The signals that face a train on a route, each with its distance from the entry."""
        route, along_mm = self._routes[name], 0
        if route.entry in self._signals:
            yield 0, route.entry
        for span in route.path:
            track, from_mm, sign = start_of(span)
            for signal in self._facing.get((track, sign), ()):
                if 0 <= (into_mm := (signal.offset_mm - from_mm) * sign) <= span.length_mm:
                    yield along_mm + into_mm, signal.id
            along_mm += span.length_mm


def _reach(signal: Signal, aspects: int) -> int:
    """Of how many main signals ahead a signal gives warning, beside those that it names."""
    if signal.blocks_ahead is not None:
        return signal.blocks_ahead
    if signal.announces:
        return 0
    return 1 if signal.kind == "distant" else aspects - 2
