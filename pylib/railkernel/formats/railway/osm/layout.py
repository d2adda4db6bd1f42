"""Joins ways into tracks from junction to junction, and finds which legs of a junction connect."""

import heapq
import math
from bisect import bisect_left
from cmath import phase
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from railkernel.formats.railway.osm.extract import Extract, Tags, Way
from railkernel.model.globe import displacement_m, distances_along_m
from railkernel.model.track import Coordinate

MAX_TURN_DEGREES = 40
"""No train turns more sharply than this at a junction."""

_MAX_BEND = math.radians(80)
"""Plain track may be drawn coarsely, so it counts as broken only at a bend beyond this."""
_BEARING_OVER_M = 4
_MAX_LEGS = 12


class Arc(NamedTuple):
    """A track, travelled up (1) or down (-1)."""

    track: int
    sign: int

    def reversed(self) -> "Arc":
        """The same track, travelled the other way."""
        return Arc(self.track, -self.sign)


class _Step(NamedTuple):
    """From one node of a way to its neighbour; `sign` is 1 in the direction of the way."""

    start: int
    end: int
    way: int
    sign: int

    def reversed(self) -> "_Step":
        return _Step(self.end, self.start, self.way, -self.sign)


class WayPart(NamedTuple):
    """Where a way lies on a track; `sign` is 1 if it is drawn upward."""

    from_mm: int
    to_mm: int
    way: Way
    sign: int


@dataclass
class Chain:
    """The nodes and ways of one track."""

    id: str
    nodes: list[int]
    offsets_mm: list[int]
    coordinates: list[Coordinate]
    parts: list[WayPart]

    @property
    def length_mm(self) -> int:
        """The length of the track."""
        return self.offsets_mm[-1]

    def tags_at(self, offset_mm: int) -> Tags:
        """The tags of the way at an offset."""
        return self.parts[bisect_left(self.parts, offset_mm, key=lambda part: part.to_mm)].way.tags

    @cached_property
    def is_siding(self) -> bool:
        """Whether most of it is tagged as a yard, siding, spur or crossover."""
        aside = (it for it in self.parts if "service" in it.way.tags)
        return 2 * sum(it.to_mm - it.from_mm for it in aside) > self.length_mm


class Junction(NamedTuple):
    """A node at which tracks meet. Each leg is the arc that leaves it."""

    node: int
    kind: str
    pairs: list[tuple[Arc, Arc]]
    """The legs between which a train can run, the straightest first."""


class Layout:
    """The tracks of an extract, and how they are joined."""

    def __init__(self, extract: Extract) -> None:
        self._extract = extract
        self._ways = {way.id: way for way in extract.ways}
        self.chains: list[Chain] = []
        self.junctions: list[Junction] = []
        self.remarks = Counter[str]()
        self.places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """For each tagged node, its tracks and offsets."""
        self.onward: dict[Arc, list[Arc]] = defaultdict(list)
        """The arcs that may follow each, the straightest first."""
        self.doubled: dict[int, int] = {}
        """For a way on which a second lies that has other tags, that second way."""
        self._steps = self._steps_by_node()
        self._add_chains()
        self._add_junctions()

    def around(self, track: int, offset_mm: int, reach_mm: int) -> Iterator[tuple[int, int, int]]:
        """Each track with the range of it that lies within so much running of a place."""
        beyond_mm = self.chains[track].length_mm - offset_mm
        queue, seen = [(-offset_mm, Arc(track, 1)), (-beyond_mm, Arc(track, -1))], set[Arc]()
        heapq.heapify(queue)
        while queue and queue[0][0] < reach_mm:
            entry_mm, arc = heapq.heappop(queue)
            if arc not in seen:
                seen.add(arc)
                length_mm = self.chains[arc.track].length_mm
                near_mm, far_mm = max(-entry_mm, 0), min(reach_mm - entry_mm, length_mm)
                if near_mm < far_mm and arc.sign > 0:
                    yield arc.track, near_mm, far_mm
                elif near_mm < far_mm:
                    yield arc.track, length_mm - far_mm, length_mm - near_mm
                for onward in self.onward.get(arc, ()):
                    heapq.heappush(queue, (entry_mm + length_mm, onward))

    def _steps_by_node(self) -> dict[int, list[_Step]]:
        """Ways that share two neighbouring nodes are one track there, and not two."""
        steps, known = defaultdict(list), self._extract.coordinates
        drawn: dict[tuple[int, int], Way] = {}
        for way in self._extract.ways:
            if not all(map(known.__contains__, way.nodes)):
                self.remarks["ways have nodes that the file lacks, and end before those"] += 1
            for start, end in pairwise(way.nodes):
                if first := drawn.get(pair := (start, end) if start < end else (end, start)):
                    if first.tags != way.tags:
                        self.doubled[first.id] = way.id
                elif start != end and start in known and end in known:
                    drawn[pair] = way
                    steps[start].append(_Step(start, end, way.id, 1))
                    steps[end].append(_Step(end, start, way.id, -1))
        return steps

    def _is_plain(self, node: int) -> bool:
        """Whether track simply runs through the node."""
        steps, known = self._steps[node], self._extract.coordinates
        if len(steps) != 2 or self._kind(node) == "buffer_stop":
            return False
        back = complex(*displacement_m(known[steps[0].end], known[node]))
        ahead = complex(*displacement_m(known[node], known[steps[1].end]))
        return abs(back) < 1 or abs(ahead) < 1 or abs(phase(ahead / back)) <= _MAX_BEND

    def _kind(self, node: int) -> str | None:
        return self._extract.node_tags.get(node, {}).get("railway")

    def _add_chains(self) -> None:
        plain, used = set(filter(self._is_plain, self._steps)), set[_Step]()
        numbers, passed = Counter[int](), set[int]()
        # What is left after the junctions is rings, which are cut anywhere.
        for node in sorted(self._steps, key=lambda node: (node in plain, node)):
            for first in () if node in passed else self._steps[node]:
                if first not in used:
                    steps = self._follow(first, plain)
                    used.add(steps[-1].reversed())
                    passed.update(step.end for step in steps[:-1])
                    if (named := min(steps, key=lambda step: step.way)).sign < 0:
                        steps = [step.reversed() for step in reversed(steps)]
                    numbers[named.way] += 1
                    self._add_chain(f"w{named.way}-{numbers[named.way]}", steps)

    def _follow(self, first: _Step, plain: set[int]) -> list[_Step]:
        steps = [first]
        while (last := steps[-1]).end in plain and last.end != first.start:
            one, other = self._steps[last.end]
            steps.append(other if one.end == last.start else one)
        return steps

    def _add_chain(self, name: str, steps: list[_Step]) -> None:
        nodes = [steps[0].start, *(step.end for step in steps)]
        coordinates = [self._extract.coordinates[node] for node in nodes]
        offsets_mm = [round(1000 * it) for it in distances_along_m(coordinates)]
        offsets_mm[-1] = max(offsets_mm[-1], 1)
        parts, first = [], 0
        for (way, sign), group in groupby(steps, key=lambda step: (step.way, step.sign)):
            last = first + len(list(group))
            if offsets_mm[first] < offsets_mm[last]:
                parts.append(WayPart(offsets_mm[first], offsets_mm[last], self._ways[way], sign))
            first = last
        for node, offset_mm in zip(nodes, offsets_mm, strict=True):
            if node in self._extract.node_tags:
                self.places[node].append((len(self.chains), offset_mm))
        self.chains.append(Chain(name, nodes, offsets_mm, coordinates, parts))

    def _add_junctions(self) -> None:
        legs: dict[int, dict[Arc, float]] = defaultdict(dict)
        for number, chain in enumerate(self.chains):
            legs[chain.nodes[0]][Arc(number, 1)] = _leaving(chain.coordinates)
            legs[chain.nodes[-1]][Arc(number, -1)] = _leaving(chain.coordinates[::-1])
        for node, bearings in sorted(legs.items()):
            if len(bearings) > _MAX_LEGS:
                self.remarks[f"junctions have more than {_MAX_LEGS} legs, and join none"] += 1
            if self._kind(node) == "buffer_stop" or not 2 <= len(bearings) <= _MAX_LEGS:
                continue
            tags = self._extract.node_tags.get(node, {})
            if "railway" not in tags and self._is_crossed(node, list(bearings.values())):
                tags = {"railway": "railway_crossing"}
            kind, pairs = self._connect(tags, bearings)
            if len({leg for pair in pairs for leg in pair}) < len(bearings):
                self.remarks["junctions have a leg at too sharp an angle to connect"] += 1
            if pairs:
                self.junctions.append(Junction(node, kind, pairs))
            for one, other in pairs:
                self.onward[one.reversed()].append(other)
                self.onward[other.reversed()].append(one)

    def _is_crossed(self, node: int, bearings: list[float]) -> bool:
        """Whether a fourth leg that is not read, such as a tram's, makes a crossing of three."""
        known = self._extract.coordinates
        if len(bearings) != 3 or node not in self._extract.other_legs:
            return False
        for other in filter(known.__contains__, self._extract.other_legs[node]):
            legs = sorted([*bearings, _leaving([known[node], known[other]])])
            if max(map(_turn_degrees, legs[:2], legs[2:])) <= MAX_TURN_DEGREES:
                return True
        return False

    def _connect(self, tags: Tags, bearings: dict[Arc, float]) -> tuple[str, list[tuple[Arc, Arc]]]:
        """The kind of a junction, and the pairs of its legs that connect."""

        def turn(pair: tuple[Arc, Arc]) -> float:
            return _turn_degrees(bearings[pair[0]], bearings[pair[1]])

        legs = sorted(bearings, key=bearings.__getitem__)
        smooth = sorted(
            (it for it in combinations(legs, 2) if turn(it) <= MAX_TURN_DEGREES), key=turn
        )
        kind, design = tags.get("railway"), tags.get("railway:switch")
        is_fan = any(all(leg in pair for pair in smooth) for leg in legs)
        if is_fan and kind != "railway_crossing" and design != "single_slip":
            return "points" if len(legs) > 2 else "joint", smooth
        # Lines that cross leave in the same order in which they came.
        across = [(legs[0], legs[2]), (legs[1], legs[3])] if len(legs) == 4 else []
        straight = [it for it in across if it in smooth] or list(_straightest(smooth))
        if design == "single_slip":
            self.remarks["single slips are read as crossings, as the side is not mapped"] += 1
            return "single slip", straight
        if kind != "switch" and design != "double_slip":
            return "crossing", straight
        if design != "double_slip" and len(smooth) > len(straight):
            self.remarks["switches with legs fanning out both ways are read as double slips"] += 1
        return "double slip", list(dict.fromkeys(straight + smooth))


def _straightest(pairs: list[tuple[Arc, Arc]]) -> Iterator[tuple[Arc, Arc]]:
    """Of pairs that are sorted by their turn, those that share no leg with an earlier one."""
    taken: set[Arc] = set()
    for pair in pairs:
        if taken.isdisjoint(pair):
            taken.update(pair)
            yield pair


def _leaving(course: list[Coordinate]) -> float:
    """The bearing with which a course begins. Nodes very close to its start say too little."""
    steps = (displacement_m(course[0], it) for it in course[1:])
    far = next((it for it in steps if math.hypot(*it) >= _BEARING_OVER_M), None)
    return _bearing(far or displacement_m(course[0], course[-1]))


def _bearing(step_m: tuple[float, float]) -> float:
    return math.degrees(math.atan2(*step_m)) % 360


def _turn_degrees(one: float, other: float) -> float:
    """How far a train turns between two legs that leave a node on these bearings."""
    return abs(abs(one - other) - 180)
