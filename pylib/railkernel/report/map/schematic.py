"""Lays out a network that has no coordinates: from left to right, with parallel tracks in lanes."""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from railkernel.model.network import Network
from railkernel.model.sketch import Sketch, sketch_of

LANE = 20
"""The distance between two lanes."""

_BEND = 16

Polyline = list[tuple[float, float]]


class _Edge(NamedTuple):
    """A track between two nodes; `is_turned` if its end lies to the left."""

    left: int
    right: int
    is_turned: bool
    width: float


def schematic(network: Network | Sketch) -> list[Polyline]:
    """The line of each track, from its begin to its end. Long tracks are drawn shortened."""
    edges = _edges(sketch_of(network))
    at: dict[int, list[int]] = defaultdict(list)
    for number, edge in enumerate(edges):
        at[edge.left].append(number)
        at[edge.right].append(number)
    columns, lines, top = _columns(edges, at), dict[int, Polyline](), 0.0
    for first in sorted(range(len(edges)), key=lambda number: -edges[number].width):
        if first not in lines:
            part = _Lanes(edges, at, columns).draw(first)
            heights = [y for line in part.values() for _, y in line]
            shift, top = top - min(heights), top + max(heights) - min(heights) + 3 * LANE
            lines |= {number: [(x, y + shift) for x, y in line] for number, line in part.items()}
    return [lines[number][:: -1 if edge.is_turned else 1] for number, edge in enumerate(edges)]


def _edges(network: Sketch) -> list[_Edge]:
    """Turn the tracks so that, as far as loops allow, a train keeps its way across a switch."""
    nodes: dict[tuple[int, bool], int] = {}
    joined = defaultdict(list)
    for node, ways in enumerate(network.switches):
        for a, a_at_end, b, b_at_end in ways:
            nodes[a, a_at_end] = nodes[b, b_at_end] = node
            joined[a].append((b, a_at_end == b_at_end))
            joined[b].append((a, a_at_end == b_at_end))
    turned: dict[int, bool] = {}
    for first in range(len(network.tracks)):
        waiting = [(first, False)]
        for number, is_turned in waiting:
            if number not in turned:
                turned[number] = is_turned
                waiting += [(other, is_turned != opposes) for other, opposes in joined[number]]
    edges, free = [], count(len(network.switches))
    for number, track in enumerate(network.tracks):
        begin, end = (nodes.get((number, it), next(free)) for it in (False, True))
        width = 2 * _BEND + 3 * math.sqrt(track.length_mm / 1000)
        left, right = (end, begin) if turned[number] else (begin, end)
        edges.append(_Edge(left, right, turned[number], width))
    return edges


def _columns(edges: list[_Edge], at: dict[int, list[int]]) -> dict[int, float]:
    """The x of each node: right of all that leads to it, but for the edges that close a loop."""
    onward = {node: [edges[it] for it in own if edges[it].left == node] for node, own in at.items()}
    order = _in_order(onward)
    rank, columns = {node: place for place, node in enumerate(order)}, dict.fromkeys(order, 0.0)
    ahead = {node: [it for it in onward[node] if rank[it.right] > rank[node]] for node in order}
    for node in order:
        for edge in ahead[node]:
            columns[edge.right] = max(columns[edge.right], columns[node] + edge.width)
    # What only leads into the rest, such as a siding, moves up to it.
    for node in reversed(order):
        if 2 * len(ahead[node]) >= len(at[node]):
            columns[node] = min(columns[it.right] - it.width for it in ahead[node])
    return columns


def _in_order(onward: dict[int, list[_Edge]]) -> list[int]:
    """The nodes in the reverse of the order in which a depth-first search leaves them."""
    left, seen = [], set()
    for root in onward:
        stack = [] if root in seen else [(root, iter(onward[root]))]
        seen.add(root)
        while stack:
            _, rest = stack[-1]
            if (edge := next((it for it in rest if it.right not in seen), None)) is None:
                left.append(stack.pop()[0])
            else:
                seen.add(edge.right)
                stack.append((edge.right, iter(onward[edge.right])))
    return left[::-1]


class _Lanes:
    """Draws one connected part: line after line, each in the nearest lane that has room."""

    def __init__(
        self, edges: list[_Edge], at: dict[int, list[int]], columns: dict[int, float]
    ) -> None:
        self._edges, self._at, self._columns = edges, at, columns
        self._lanes: dict[int, int] = {}
        self._taken: dict[int, list[tuple[float, float]]] = defaultdict(list)
        self._lines: dict[int, Polyline] = {}

    def draw(self, first: int) -> dict[int, Polyline]:
        queue = [(0.0, first)]
        while queue:
            if (number := heapq.heappop(queue)[1]) not in self._lines:
                chain = [*self._extension(number, "left")][::-1]
                chain += [number, *self._extension(number, "right")]
                for node in self._place(chain):
                    for other in self._at[node]:
                        heapq.heappush(queue, (-self._edges[other].width, other))
        return self._lines

    def _extension(self, number: int, side: str) -> Iterator[int]:
        """The edges that continue one to that side, until a node that is already drawn."""
        sign = 1 if side == "right" else -1
        while (node := getattr(self._edges[number], side)) not in self._lanes:
            x = self._columns[node]
            options = [
                other
                for other in self._at[node]
                if (self._columns[getattr(self._edges[other], side)] - x) * sign > 0
            ]
            if not options:
                return
            number = max(options, key=lambda other: self._edges[other].width)
            yield number

    def _place(self, chain: list[int]) -> list[int]:
        """Draw a chain of edges, and return the nodes that were not drawn before."""
        nodes = [self._edges[chain[0]].left, *(self._edges[it].right for it in chain)]
        held = [self._lanes[it] for it in (nodes[0], nodes[-1]) if it in self._lanes]
        is_crossover = len(chain) == 1 and len(held) == 2 and abs(held[0] - held[1]) == 1
        lane = None
        if not is_crossover or self._edges[chain[0]].width > 5 * _BEND:
            xs = [self._columns[it] for it in nodes]
            lane = self._free_lane(min(xs) + 1, max(xs) - 1, round(sum(held) / max(len(held), 1)))
        new = [node for node in nodes if node not in self._lanes]
        self._lanes |= dict.fromkeys(new, lane or 0)
        for number in chain:
            left, right, *_ = self._edges[number]
            line = [(self._columns[it], float(self._lanes[it] * LANE)) for it in (left, right)]
            if lane is not None:
                line[1:1] = [(line[0][0] + _BEND, lane * LANE), (line[1][0] - _BEND, lane * LANE)]
            self._lines[number] = line
        return new

    def _free_lane(self, low: float, high: float, near: int) -> int:
        for step in count():
            lane = near + (step + 1) // 2 * (1 if step % 2 else -1)
            taken = self._taken[lane]
            place = bisect_left(taken, (low, high))
            if all(b < low or high < a for a, b in taken[max(place - 1, 0) : place + 1]):
                taken.insert(place, (low, high))
                break
        return lane
