"""The problem as a mixed-integer programme, after RECIFE-MILP (Pellegrini and others).

Binaries choose the routes and, for each two operations that share a resource, which goes first.
Each big-M is the least that the operations' windows allow. Times alone would let two trains swap
places, so events also get a rank, which rises along every precedence that takes no time.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.bounds import windows
from railkernel.dispatch.feasibility import Event, Place, Step, objective
from railkernel.dispatch.problem import Cost, Problem

Terms = Sequence[tuple[int, float]]


class Abandoned(Exception):
    """The programme is too large for its limit, or for the time left."""


class Point(NamedTuple):
    """The columns for the time and the rank of an event."""

    time: int
    rank: int


class Precedence(NamedTuple):
    """If the column is 1, `then` starts at least `gap` after `first` ends."""

    column: int
    first: Place
    then: Place
    gap: int


class Programme:
    """Columns and rows. Each column also has its value in the warm start."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.is_binary: list[bool] = []
        self.warm: list[float] = []
        self.costs: dict[int, float] = {}
        self.rows: list[tuple[Terms, float, float]] = []

    def column(self, name: str, lower: float, upper: float, warm: float) -> int:
        self.names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        self.is_binary.append(False)
        self.warm.append(min(max(warm, lower), upper))
        return len(self.names) - 1

    def binary(self, name: str, warm: bool, lower: int = 0, upper: int = 1) -> int:
        column = self.column(name, lower, upper, warm)
        self.is_binary[column] = True
        return column

    def at_least(self, terms: Terms, bound: float, given: Sequence[int] = ()) -> None:
        """The terms sum to at least `bound` if all the given binaries are 1."""
        least = sum(k * (self.lower[it] if k > 0 else self.upper[it]) for it, k in terms)
        if (big := bound - least) > 0:
            unsure = [(it, -big) for it in given if self.lower[it] < 1]
            self.rows.append(([*terms, *unsure], bound - big * len(unsure), math.inf))


class Formulation:
    def __init__(
        self,
        problem: Problem,
        start: Sequence[Event] | None,
        most_rows: int,
        is_over: Callable[[], bool] = lambda: False,
    ) -> None:
        self.programme, self._case = Programme(), problem._case
        self._warm = {it[1:]: (it.time, rank) for rank, it in enumerate(start or ())}
        self._size = sum(map(len, problem.trains))
        self.runs: dict[Place, int] = {}
        self._starts: dict[Place, Point] = {}
        self._ends: dict[Place, Point] = {}
        self.edges: dict[Place, dict[int, int]] = defaultdict(dict)
        self.precedences: list[Precedence] = []
        ceiling = None if start is None else objective(self._case, start)

        def go_on() -> None:
            if len(self.programme.rows) > most_rows:
                raise Abandoned(f"the programme has more than {most_rows} rows")
            if is_over():
                raise Abandoned("the time ran out while the programme was being built")

        for train, spans in enumerate(windows(problem, ceiling)):
            self._add_operations(train, spans)
            self._add_edges(train)
            go_on()
        self._add_costs(problem.costs)
        self._add_links()
        for pair in self._rivals():
            self._add_order(*pair)
            go_on()

    def _step(self, place: Place) -> Step:
        return self._case.trains[place[0]][place[1]]

    def _point(self, name: str, window: tuple[float, float], warm: Place | None) -> Point:
        time, rank = self._warm.get(warm, (0, 0)) if warm else (0, 0)
        column = self.programme.column
        return Point(column(name, *window, time), column(f"rank_{name}", 0, self._size, rank))

    def _add_operations(self, train: int, spans: Sequence[tuple[int, int]]) -> None:
        furthest = 0
        for index, (earliest, latest) in enumerate(spans):
            place, name = (train, index), f"{train}_{index}"
            is_certain = furthest <= index
            self.runs[place] = run = self.programme.binary(
                f"run_{name}", place in self._warm, lower=is_certain
            )
            if latest < earliest:
                self.programme.rows.append(([(run, 1)], 0, 0))
            window = earliest, max(earliest, latest)
            self._starts[place] = self._point(f"start_{name}", window, place)
            furthest = max([furthest, *self._step(place).successors])

    def _add_edges(self, train: int) -> None:
        programme, entering = self.programme, defaultdict(list)
        for index, step in enumerate(self._case.trains[train]):
            place, onward = (train, index), [(train, it) for it in sorted(set(step.successors))]
            if index:
                programme.rows.append(([*entering[place], (self.runs[place], -1)], 0, 0))
            if len(onward) > 1:
                self._add_fork(place, onward)
            elif onward:
                self.edges[place][onward[0][1]] = self.runs[place]
                self._ends[place] = self._starts[onward[0]]
            for successor, edge in self.edges[place].items():
                start, then = self._starts[place], self._starts[train, successor]
                entering[train, successor].append((edge, 1))
                self._precede(start, then, step.duration, [edge])
                if not step.may_wait:
                    programme.at_least([(start.time, 1), (then.time, -1)], -step.duration, [edge])

    def _add_fork(self, place: Place, onward: Sequence[Place]) -> None:
        programme, name = self.programme, "{}_{}".format(*place)
        taken = next((it for it in onward if it in self._warm and place in self._warm), None)
        times = [self._starts[it].time for it in onward]
        window = min(programme.lower[it] for it in times), max(programme.upper[it] for it in times)
        end = self._ends[place] = self._point(f"end_{name}", window, taken)
        for then in onward:
            edge = self.edges[place][then[1]] = programme.binary(
                f"go_{name}_{then[1]}", then == taken
            )
            for ended, started in zip(end, self._starts[then], strict=True):
                programme.at_least([(ended, 1), (started, -1)], 0, [edge])
        leaving = [(edge, 1.0) for edge in self.edges[place].values()]
        programme.rows.append(([*leaving, (self.runs[place], -1)], 0, 0))

    def _precede(self, first: Point, then: Point, gap: int, given: Sequence[int]) -> None:
        programme = self.programme
        programme.at_least([(then.time, 1), (first.time, -1)], gap, given)
        if gap == 0 and programme.upper[first.time] >= programme.lower[then.time]:
            programme.at_least([(then.rank, 1), (first.rank, -1)], 1, given)

    def _add_costs(self, costs: Sequence[Cost]) -> None:
        programme, charges = self.programme, []
        for index, (train, operation, threshold, weight, step) in enumerate(costs):
            place, terms = (train, operation), []
            time, given = self._starts[place].time, [self.runs[place]]
            late = self._warm[place][0] - threshold if place in self._warm else -1
            if weight:
                most = max(programme.upper[time] - threshold, 0)
                delay = programme.column(f"delay_{index}", 0, most, late)
                programme.at_least([(delay, 1), (time, -1)], -threshold, given)
                terms.append((delay, weight))
            if step and (big := programme.upper[time] - threshold + 1) > 0:
                is_late = programme.binary(f"late_{index}", late >= 0)
                programme.at_least([(is_late, big), (time, -1)], 1 - threshold, given)
                terms.append((is_late, step))
            charges.append(terms)
        if not self._case.greatest:
            programme.costs = {column: k for terms in charges for column, k in terms}
            return
        warm = max((sum(programme.warm[it] * k for it, k in terms) for terms in charges), default=0)
        greatest = programme.column("greatest", 0, math.inf, warm)
        programme.costs = {greatest: 1}
        for terms in charges:
            programme.at_least([(greatest, 1), *((it, -k) for it, k in terms)], 0)

    def _add_links(self) -> None:
        for first, then, gap in self._case.links:
            both = [self.runs[first], self.runs[then]]
            if gap is None:
                self.programme.at_least([(it, -1) for it in both], -1)
            else:
                self._precede(self._starts[first], self._starts[then], gap, both)

    def _rivals(self) -> Iterator[tuple[Place, Place]]:
        """Each two operations of different trains whose order on some resource is open."""
        lower, upper = self.programme.lower, self.programme.upper
        users = defaultdict(list)
        for place, start in self._starts.items():
            for resource, release, turn in self._step(place).uses:
                is_open = place not in self._ends or turn is not None
                freed = math.inf if is_open else upper[self._ends[place].time] + release
                users[resource].append((lower[start.time], freed, place))
        seen = set()
        for uses in map(sorted, users.values()):
            for index, (_, freed, first) in enumerate(uses):
                for begin, _, then in uses[index + 1 :]:
                    if begin > freed:
                        break
                    if first[0] != then[0] and (pair := frozenset((first, then))) not in seen:
                        seen.add(pair)
                        yield first, then

    def _add_order(self, a: Place, b: Place) -> None:
        programme, choices = self.programme, []
        for first, then in ((a, b), (b, a)):
            turns = {resource: turn for resource, _, turn in self._step(then).uses}
            shared = [use for use in self._step(first).uses if use[0] in turns]
            gap = max(release for _, release, _ in shared)
            is_in_turn = all(
                turn is None or (other := turns[resource]) is None or turn < other
                for resource, _, turn in shared
            )
            end, start = self._ends.get(first), self._starts[then]
            if (
                end
                and is_in_turn
                and programme.lower[end.time] + gap <= programme.upper[start.time]
            ):
                warm = self._warm
                is_first = first in warm and then in warm and warm[first] < warm[then]
                column = programme.binary("order_{}_{}_{}_{}".format(*first, *then), is_first)
                self._precede(end, start, gap, [column])
                self.precedences.append(Precedence(column, first, then, gap))
                choices.append((column, 1))
        programme.at_least([*choices, (self.runs[a], -1), (self.runs[b], -1)], -1)
