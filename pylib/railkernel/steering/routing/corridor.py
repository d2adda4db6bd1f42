"""The chains of routes that lead through a run's calls and are hardly longer than a given one."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from railkernel.reference.steering.compiled import Place, Run, Stretch
from railkernel.reference.steering.legs import reversing_length_mm
from railkernel.steering.compile.railway import CompiledRailway

SLACK_MM, SLACK_SHARE = 2_000_000, 0.05
"""How much longer the way between two calls may be: this length and this share of it."""


class Step(NamedTuple):
    """A route, as entered after so many checkpoints."""

    route: int
    passed: int
    head_mm: int = -1
    """How far into the route the head stands, if the train leaves a reversal by it."""


class Passage(NamedTuple):
    """Where a step lies, by the positions of the given chain."""

    entry_mm: int
    exit_mm: int
    passed: int
    """How many checkpoints lie behind its exit."""


class RouteGraph:
    """Which routes follow which, and where they pass a place."""

    def __init__(self, railway: CompiledRailway) -> None:
        self._routes, self._links = railway.routes.routes, railway.routes.links
        self.lengths_mm: list[int] = []
        self._by_start: dict[int, list[int]] = defaultdict(list)
        self._by_track: dict[int, list[tuple[int, int, Stretch]]] = defaultdict(list)
        """Each route over a track, with how far into it its stretch there begins."""
        for number, route in enumerate(self._routes):
            self._by_start[route.start].append(number)
            begin_mm = 0
            for stretch in route.stretches:
                self._by_track[stretch.track].append((number, begin_mm, stretch))
                begin_mm += abs(stretch.to_mm - stretch.from_mm)
            self.lengths_mm.append(begin_mm)
        self.passing = cache(self._passing)
        self._after_end = cache(self._starting)

    def following(self, route: int) -> list[int]:
        """The routes that may follow one."""
        return self._after_end(self._routes[route].end)

    def turned(self, route: int, tail_mm: int) -> dict[int, list[int]]:
        """The routes by which a train leaves, if it reverses with its tail so far into a route."""
        for track, from_mm, to_mm, _ in self._routes[route].stretches if tail_mm >= 0 else ():
            if tail_mm < abs(to_mm - from_mm):
                sign = 1 if to_mm > from_mm else -1
                return self.passing((Place(track, from_mm + sign * tail_mm, -sign),))
            tail_mm -= abs(to_mm - from_mm)
        return {}

    def _starting(self, end: int) -> list[int]:
        return [route for start in self._links[end] for route in self._by_start[start]]

    def _passing(self, places: tuple[Place, ...]) -> dict[int, list[int]]:
        """The routes that pass one of the places, each with the distances from its entry."""
        found = defaultdict(list)
        for place in places:
            for number, begin_mm, (_, from_mm, to_mm, _) in self._by_track.get(place.track, ()):
                sign = 1 if to_mm > from_mm else -1
                into_mm = (place.offset_mm - from_mm) * sign
                if place.direction in (0, sign) and 0 <= into_mm <= abs(to_mm - from_mm):
                    found[number].append(begin_mm + into_mm)
        return {number: sorted(positions_mm) for number, positions_mm in found.items()}


class Corridor:
    """The `steps` of all such chains. The given one has its checkpoints at `positions_mm`."""

    def __init__(self, graph: RouteGraph, run: Run, positions_mm: Sequence[int]) -> None:
        self._graph, self._run, self._positions_mm = graph, run, positions_mm
        self._checkpoints = checkpoints = run.checkpoints
        self._passing = [graph.passing(checkpoint.places) for checkpoint in checkpoints]
        self._firsts = [Step(route, 0) for route in self._passing[0]]
        self.steps: dict[Step, Passage] = {}
        self._onward: dict[Step, list[Step]] = {}
        self._explore()
        self._prune()

    def cheapest(self, cost: Callable[[Step], float]) -> list[Step]:
        """The chain whose steps cost least; empty if there is none."""
        queue = sorted((cost(step), step, step) for step in self._firsts)
        before: dict[Step, Step] = {}
        seen = set(self._firsts)
        while queue:
            so_far, step, before[step] = heapq.heappop(queue)
            if self._is_last(step):
                chain = [step]
                while before[chain[-1]] != chain[-1]:
                    chain.append(before[chain[-1]])
                return chain[::-1]
            # A step costs the same from wherever it is reached, so the first way to it is the best.
            for onward in self._onward[step]:
                if onward not in seen:
                    seen.add(onward)
                    heapq.heappush(queue, (so_far + cost(onward), onward, step))
        return []

    def _is_last(self, step: Step) -> bool:
        return self.steps[step].passed == len(self._checkpoints)

    def _explore(self) -> None:
        """Follow the routes leg by leg, the nearest first."""
        queue = [(0, 0, step) for step in sorted(self._firsts)]
        while queue:
            _, since_mm, step = heapq.heappop(queue)
            if step in self.steps or (found := self._passage(step, since_mm)) is None:
                continue
            self.steps[step], since_mm = found
            self._onward[step] = self._following(step, since_mm)
            for onward in self._onward[step]:
                if onward not in self.steps:
                    entry_mm = since_mm if onward.head_mm < 0 else -onward.head_mm
                    heapq.heappush(queue, (onward.passed, entry_mm, onward))

    def _following(self, step: Step, since_mm: int) -> list[Step]:
        if (passed := self.steps[step].passed) == len(self._checkpoints):
            return []
        if passed == step.passed or not (checkpoint := self._checkpoints[passed - 1]).reversal:
            return [Step(route, passed) for route in self._graph.following(step.route)]
        head_mm = self._graph.lengths_mm[step.route] - since_mm
        turned = self._graph.turned(
            step.route, head_mm - reversing_length_mm(self._run, checkpoint)
        )
        return [Step(route, passed, heads_mm[0]) for route, heads_mm in turned.items()]

    def _passage(self, step: Step, since_mm: int) -> tuple[Passage, int] | None:
        """Where a step lies, and how far its exit is from a checkpoint; `None` if it strays."""
        length_mm, known_mm = self._graph.lengths_mm[step.route], self._positions_mm
        visits_mm = list(self._visits_mm(step, since_mm))
        if step.passed:
            leg_mm = known_mm[step.passed] - known_mm[step.passed - 1]
            reached_mm = since_mm + (visits_mm[0] if visits_mm else length_mm)
            if reached_mm > leg_mm * (1 + SLACK_SHARE) + SLACK_MM:
                return None
        if visits_mm:
            passed, rest_mm = step.passed + len(visits_mm), length_mm - visits_mm[-1]
            entry_mm = known_mm[step.passed] - visits_mm[0] + max(step.head_mm, 0)
            beyond_mm = 0 if self._checkpoints[passed - 1].reversal else rest_mm
            return Passage(entry_mm, known_mm[passed - 1] + beyond_mm, passed), rest_mm
        last_mm, next_mm = known_mm[step.passed - 1], known_mm[step.passed] - 1
        entry_mm, exit_mm = (min(last_mm + since_mm + it, next_mm) for it in (0, length_mm))
        return Passage(max(entry_mm, last_mm), exit_mm, step.passed), since_mm + length_mm

    def _visits_mm(self, step: Step, since_mm: int) -> Iterator[int]:
        """Where the route passes further checkpoints, each at the first chance."""
        last_mm = -since_mm
        for index in range(step.passed, len(self._checkpoints)):
            earliest_mm = last_mm + self._checkpoints[index].min_mm
            chances_mm = [
                it for it in self._passing[index].get(step.route, ()) if it >= earliest_mm
            ]
            if not chances_mm:
                return
            yield (last_mm := chances_mm[0])
            if self._checkpoints[index].reversal:
                return

    def _prune(self) -> None:
        """Drop the steps from which the last checkpoint cannot be reached."""
        earlier = defaultdict(list)
        for step, onward in self._onward.items():
            for later in onward:
                earlier[later].append(step)
        waiting = list(filter(self._is_last, self.steps))
        useful = set(waiting)
        while waiting:
            new = [it for it in earlier[waiting.pop()] if it not in useful]
            useful.update(new)
            waiting += new
        self._firsts = [it for it in self._firsts if it in useful]
        self._onward = {step: [it for it in self._onward[step] if it in useful] for step in useful}
        self.steps = {step: self.steps[step] for step in useful}
