"""Proposes ways through a network. Their verdicts come from the judge, never from here."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import count
from typing import NamedTuple

from railkernel.model.geometry import SIGN, Point
from railkernel.model.network import Network
from railkernel.model.signalling import OperatingPoint
from railkernel.model.topology import Topology

Cost = tuple[int, ...]
_Node = Hashable
_ARRIVED = object()


class Step(NamedTuple):
    """A run over one track, or over a part of it."""

    track: str
    from_mm: int
    to_mm: int
    into: str | None = None
    """The operating point at its end, where sections of line meet in those."""


class Graph:
    """Sections of line join in their operating points, and other tracks through their switches."""

    def __init__(self, network: Network) -> None:
        self._topology = Topology(network.tracks, network.switches)
        self._leaving: dict[str, list[Step]] = defaultdict(list)
        for track in sorted(network.tracks, key=lambda track: track.id):
            if section := track.section:
                self._leaving[section.start].append(Step(track.id, 0, track.length_mm, section.end))
                self._leaving[section.end].append(Step(track.id, track.length_mm, 0, section.start))
        self._sections = {it.id for it in network.tracks if it.section}

    def cheapest(
        self, origin: OperatingPoint, goal: OperatingPoint, cost: Callable[[Step], Cost | None]
    ) -> list[Step] | None:
        """The way with the least sum of costs. A step whose cost is `None` is not taken."""
        places = (it for it in origin.locations if it.track not in self._sections)
        starts = [Point(it.track, it.offset_mm, SIGN[d]) for it in places for d in ("up", "down")]
        order, came = count(), dict[_Node, tuple[_Node, Step] | None]()
        waiting: list[tuple[Cost, int, _Node, tuple[_Node, Step] | None]] = [
            ((), next(order), node, None) for node in (origin.id, *sorted(starts))
        ]
        while waiting:
            so_far, _, node, last = heapq.heappop(waiting)
            if node in came:
                continue
            came[node] = last
            if node is _ARRIVED or node == goal.id:
                return _steps_to(node, came)
            for step, onward in self._steps(node, goal):
                if onward not in came and (more := cost(step)) is not None:
                    total = tuple(map(sum, zip(so_far, more, strict=True))) if so_far else more
                    heapq.heappush(waiting, (total, next(order), onward, (node, step)))
        return None

    def _steps(self, node: _Node, goal: OperatingPoint) -> Iterator[tuple[Step, _Node]]:
        if not isinstance(node, Point):
            yield from ((it, it.into) for it in self._leaving.get(str(node), ()))
            return
        for place in goal.locations:
            is_ahead = (place.offset_mm - node.offset_mm) * node.direction >= 0
            if place.track == node.track and is_ahead:
                yield Step(node.track, node.offset_mm, place.offset_mm), _ARRIVED
        end = self._topology.track_end(node)
        for onward in sorted(self._topology.beyond(end)):
            yield Step(node.track, node.offset_mm, end.offset_mm), onward


def _steps_to(node: _Node, came: dict[_Node, tuple[_Node, Step] | None]) -> list[Step]:
    steps = []
    while last := came[node]:
        node, step = last
        steps.append(step)
    return [it for it in reversed(steps) if it.from_mm != it.to_mm]
