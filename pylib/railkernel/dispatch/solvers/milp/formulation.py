"""The problem as a mixed-integer programme, after RECIFE-MILP (Pellegrini and others).

Binaries choose the routes and, for each two reservations of a resource, which goes first. Each
big-M is the least that the operations' windows allow. Times alone would let two trains swap
places, so events also get a rank, which rises along every precedence that takes no time.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from railkernel.dispatch.problem.definition import Cost, Problem, compiled_problem
from railkernel.dispatch.solvers.milp.bounds import windows
from railkernel.dispatch.solvers.milp.programme import Programme
from railkernel.dispatch.solvers.milp.reservations import Reservation, joins, reservations
from railkernel.reference.occupation.feasibility import Event, Place, Step, objective

_NEAR = 3


class Abandoned(Exception):
    """The programme is too large for its limit, or for the time left."""


class Point(NamedTuple):
    """The columns for the time and the rank of an event."""

    time: int
    rank: int


class Span(NamedTuple):
    """The columns of a reservation."""

    used: int
    begin: Point
    freed: Point | None
    """`None` if it never is."""
    release: int
    """The least release time with which it can end."""
    warm: tuple[int, int] | None


class Formulation:
    """The programme for a problem, and the columns from which its routes and orders are read."""

    def __init__(
        self,
        problem: Problem,
        start: Sequence[Event] | None,
        max_rows: int,
        is_over: Callable[[], bool] = lambda: False,
    ) -> None:
        self.programme, self._problem = Programme(), compiled_problem(problem).numbered
        self._warm = {
            (it.train, it.operation): (it.time, rank) for rank, it in enumerate(start or ())
        }
        self._size = sum(map(len, problem.trains))
        self.runs: dict[Place, int] = {}
        self._starts: dict[Place, Point] = {}
        self._ends: dict[Place, Point] = {}
        self.edges: dict[Place, dict[int, int]] = defaultdict(dict)
        self._spans: dict[Reservation, Span] = {}
        self.orders: dict[tuple[Reservation, Reservation], int] = {}
        """The column that is 1 if the first ends before the second begins."""
        ceiling = None if start is None else objective(self._problem, start)

        def go_on() -> None:
            if len(self.programme.rows) > max_rows:
                raise Abandoned(f"the programme has more than {max_rows} rows")
            if is_over():
                raise Abandoned("the time ran out while the programme was being built")

        by_train = []
        for train, spans in enumerate(windows(problem, ceiling)):
            self._add_operations(train, spans)
            self._add_edges(train)
            by_train.append(reservations(train, self._problem.trains[train]))
            self._spans |= {it: self._add_reservation(it) for it in by_train[-1]}
            go_on()
        self._add_costs(problem.costs)
        self._add_links()
        for pair in self._rivals():
            self._add_order(*pair)
            go_on()
        self._add_consistency(by_train)
        go_on()

    def _step(self, place: Place) -> Step:
        return self._problem.trains[place[0]][place[1]]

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
                f"run_{name}", place in self._warm, lower=1 if is_certain else 0
            )
            if latest < earliest:
                self.programme.rows.append(([(run, 1)], 0, 0))
            window = earliest, max(earliest, latest)
            self._starts[place] = self._point(f"start_{name}", window, place)
            furthest = max([furthest, *self._step(place).successors])

    def _add_edges(self, train: int) -> None:
        programme = self.programme
        entering: dict[Place, list[tuple[int, float]]] = defaultdict(list)
        for index, step in enumerate(self._problem.trains[train]):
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
                maximum = max(programme.upper[time] - threshold, 0)
                delay = programme.column(f"delay_{index}", 0, maximum, late)
                programme.at_least([(delay, 1), (time, -1)], -threshold, given)
                terms.append((delay, weight))
            if step and (big := programme.upper[time] - threshold + 1) > 0:
                is_late = programme.binary(f"late_{index}", late >= 0)
                programme.at_least([(is_late, big), (time, -1)], 1 - threshold, given)
                terms.append((is_late, step))
            charges.append(terms)
        if not self._problem.greatest:
            programme.costs = {column: k for terms in charges for column, k in terms}
            return
        warm = max((sum(programme.warm[it] * k for it, k in terms) for terms in charges), default=0)
        greatest = programme.column("greatest", 0, math.inf, warm)
        programme.costs = {greatest: 1}
        for terms in charges:
            programme.at_least([(greatest, 1), *((it, -k) for it, k in terms)], 0)

    def _add_links(self) -> None:
        for first, then, gap in self._problem.links:
            both = [self.runs[first], self.runs[then]]
            if gap is None:
                self.programme.at_least([(it, -1) for it in both], -1)
            else:
                self._precede(self._starts[first], self._starts[then], gap, both)

    def _add_reservation(self, reservation: Reservation) -> Span:
        """Add the columns of a reservation.

        From the start of its first operation until the last of its release times has run.
        """
        programme, train = self.programme, reservation.train
        lower, upper = programme.lower, programme.upper
        name = f"{train}_{reservation.resource}_{min(reservation.releases)}"
        warm = [(train, index) for index in reservation.releases if (train, index) in self._warm]
        entering = [
            column
            for index, before in reservation.entries.items()
            for column in [self.edges[train, at][index] for at in before] or [self.runs[train, 0]]
        ]
        used = entering[0]
        if len(entering) > 1:
            used = programme.binary(f"use_{name}", bool(warm))
            programme.rows.append(([*((column, 1) for column in entering), (used, -1)], 0, 0))

        starts = {index: self._starts[train, index] for index in reservation.entries}
        begin = next(iter(starts.values()))
        if len(starts) > 1:
            times = [each.time for each in starts.values()]
            window = min(lower[at] for at in times), max(upper[at] for at in times)
            begin = self._point(f"from_{name}", window, warm[0] if warm else None)
            for index, start in starts.items():
                for own, outer in zip(start, begin, strict=True):
                    programme.at_least([(own, 1), (outer, -1)], 0, [self.runs[train, index]])

        # An operation needs no row if a later one in the group is always released later.
        minimum = min(reservation.releases[index] for index in reservation.leavers)
        last = {
            (train, index): release
            for index, release in reservation.releases.items()
            if index in reservation.leavers or release > minimum
        }
        if not last.keys() <= self._ends.keys():
            # It takes in the train's last operation, which never ends.
            return Span(used, begin, None, minimum, self._warm[warm[0]] if warm else None)
        ends = [(self._ends[place], release, place) for place, release in last.items()]
        soonest = min(lower[end.time] + release for end, release, _ in ends)
        latest = max(upper[end.time] + release for end, release, _ in ends)
        run = [(end, release) for end, release, place in ends if place in self._warm]
        freed_at = max((programme.warm[end.time] + release for end, release in run), default=0)
        rank = max((programme.warm[end.rank] for end, _ in run), default=0)
        freed = Point(
            programme.column(f"until_{name}", soonest, latest, freed_at),
            programme.column(f"rank_until_{name}", 0, self._size, rank),
        )
        for end, release, place in ends:
            programme.at_least([(freed.time, 1), (end.time, -1)], release, [self.runs[place]])
            if not release:
                programme.at_least([(freed.rank, 1), (end.rank, -1)], 0, [self.runs[place]])
        return Span(used, begin, freed, minimum, self._warm[warm[0]] if warm else None)

    def _rivals(self) -> Iterator[tuple[Reservation, Reservation]]:
        """Each two reservations of different trains whose order on a resource is open."""
        lower, upper = self.programme.lower, self.programme.upper
        users = defaultdict(list)
        for reservation in sorted(
            self._spans, key=lambda reservation: lower[self._spans[reservation].begin.time]
        ):
            users[reservation.resource].append(reservation)
        for alike in users.values():
            for index, first in enumerate(alike):
                freed = self._spans[first].freed
                latest = math.inf if freed is None or first.turn is not None else upper[freed.time]
                for then in islice(alike, index + 1, None):
                    if lower[self._spans[then].begin.time] > latest:
                        break
                    if first.train != then.train:
                        yield first, then

    def _add_order(self, a: Reservation, b: Reservation) -> None:
        programme, choices = self.programme, []
        for first, then in ((a, b), (b, a)):
            one, other = self._spans[first], self._spans[then]
            is_in_turn = first.turn is None or then.turn is None or first.turn < then.turn
            if one.freed is None or not is_in_turn:
                continue
            if programme.lower[one.freed.time] <= programme.upper[other.begin.time]:
                places = (f"{it.train}_{min(it.releases)}" for it in (first, then))
                name = "order_{}_{}_{}".format(a.resource, *places)
                column = programme.binary(
                    name, bool(one.warm and other.warm and one.warm < other.warm)
                )
                programme.at_least([(other.begin.time, 1), (one.freed.time, -1)], 0, [column])
                if not one.release:
                    programme.at_least([(other.begin.rank, 1), (one.freed.rank, -1)], 1, [column])
                self.orders[first, then] = column
                choices.append((column, 1))
        used = [(self._spans[it].used, -1) for it in (a, b)]
        programme.at_least([*choices, *used], -1)
        if len(choices) == 2:
            programme.rows.append(([*choices, used[0]], -math.inf, 0))
            programme.rows.append(([*choices, used[1]], -math.inf, 0))

    def _add_consistency(self, by_train: Sequence[Sequence[Reservation]]) -> None:
        """Add rows that keep the order of two trains the same on adjoining resources.

        No train gets past another between adjoining resources. Big-M rows hardly show this.
        """
        near: dict[Reservation, list[Reservation]] = {}
        on = defaultdict(list)
        for own in by_train:
            for index, reservation in enumerate(own):
                around = own[max(index - _NEAR, 0) : index + _NEAR + 1]
                near[reservation] = [
                    other
                    for other in around
                    if other is not reservation and joins(reservation, other)
                ]
                on[reservation.train, reservation.resource].append(reservation)
        exclusive = set()
        for (first, then), column in self.orders.items():
            for mine in near[first]:
                for theirs in on[then.train, mine.resource]:
                    reverse = self.orders.get((theirs, mine))
                    if reverse is not None and joins(theirs, then):
                        exclusive.add((min(column, reverse), max(column, reverse)))
        for pair in sorted(exclusive):
            self.programme.at_least([(it, -1) for it in pair], -1)
