"""A day's trips and their scenario as a dispatching problem."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, TripCall
from railkernel.dispatch.conflicts.forecast import call_at, setting_of
from railkernel.dispatch.conflicts.traffic import Trip
from railkernel.dispatch.problem.definition import Cost, Link, Problem
from railkernel.dispatch.rescheduling.operations import ARRIVING, LEAVING, Role, Start, Train
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.stages import whole_s
from railkernel.errors import input_error
from railkernel.reference.occupation.feasibility import Place, charge

_Anchor = tuple[Place, int]
"""Something that happens so many seconds after an operation starts."""


class Translation:
    """A day's trips as the trains of a problem, with what leads back from operations to stages.

    The trips of a turn's hosts are one train of the problem. `buffer_s` widens all margins.
    """

    def __init__(
        self,
        graphs: Sequence[StageGraph],
        dependencies: Sequence[ConnectionOrTurn],
        context: BlockingContext,
        now_ms: int | None,
        buffer_s: int = 0,
    ) -> None:
        self.graphs, self._dependencies, self._scenario = graphs, dependencies, context.scenario
        self._trips = trips = [it.trip for it in graphs]
        self._margin_s = context.scenario.formation_s + context.scenario.release_s + buffer_s
        claims_s = (it.trip.zero_ms // 1000 + s.claim_s for it in graphs for s in it.stages)
        epoch_s = min(claims_s, default=0)
        self.zeros_s = [it.zero_ms // 1000 - epoch_s for it in trips]
        self.starts: dict[int, list[Start]] = {}
        self.train_of: dict[int, int] = {}

        turns = [it for it in dependencies if it.is_turn]
        onward = {it.arrivals[0].trip: it for it in turns}
        followers = {it.departures[-1].trip for it in turns}
        heads = [it for it in range(len(trips)) if it not in followers]
        chains = [list(_vehicles(it, onward)) for it in heads]
        self.train_of = {trip: number for number, chain in enumerate(chains) for trip in chain}
        if len(self.train_of) < len(trips):
            raise input_error("contradiction", "the turns lead round in a circle")
        tokens, self._orders = self._planned_orders()
        leaving, arriving = self._roles(turns)
        self._trains = []
        for chain in chains:
            train = Train(context, None if now_ms is None else now_ms // 1000 - epoch_s, buffer_s)
            for member in chain:
                roles = leaving.get(member), arriving.get(member)
                self.starts[member] = train.add(
                    graphs[member], self.zeros_s[member], roles, tokens[member]
                )
                train.hand_over(onward[member].minimum_s if member in onward else 0)
            self._trains.append(train)

    def problem(self, by_lateness: bool = False) -> Problem | None:
        """Build the problem.

        `None` if the trains of a turn can share no track.

        `by_lateness` counts all delay against the timetable, whatever the scenario's objective.
        """
        finished = [it.finished() for it in self._trains]
        kept = [_reachable([it.successors for it in train]) for train in finished]
        if not all(kept):
            return None
        self.numbers = [{old: new for new, old in enumerate(it)} for it in kept]
        trains = [
            [
                train[old]._replace(
                    successors=[new[to] for to in train[old].successors if to in new]
                )
                for old in new
            ]
            for train, new in zip(finished, self.numbers, strict=True)
        ]
        is_greatest = self._scenario.objective == "greatest" and not by_lateness
        return Problem(
            trains,
            self._lateness() if by_lateness else self._costs(),
            links=(it for it in self._links() if it.first[0] != it.then[0]),
            orders=self._orders,
            objective="max" if is_greatest else "sum",
        )

    def places(self, trip: int) -> Iterator[tuple[Place, Start]]:
        """The (train, operation) with which each stage of a trip starts."""
        train = self.train_of[trip]
        for start in self.starts[trip]:
            if start.operation in self.numbers[train]:
                yield (train, self.numbers[train][start.operation]), start

    def _arrivals(self, trip_call: TripCall) -> Iterator[_Anchor]:
        for place, (_, stage, lead_s, _) in self.places(trip_call.trip):
            for call, offset_mm, _ in stage.calls:
                if call == trip_call.call:
                    yield place, lead_s + stage.time_to(offset_mm)

    def _where(self, trip: int, holds: Callable[[Start], object]) -> list[Place]:
        return [place for place, start in self.places(trip) if holds(start)]

    def _costs(self) -> Iterator[Cost]:
        scenario = self._scenario
        for number, trip in enumerate(self._trips):
            path, priority = trip.expected.path, setting_of(scenario, trip.train).priority
            last = TripCall(number, len(path.calls_mm) - 1)
            if scenario.objective == "greatest":
                yield from self._charged(last, arrival_s(trip, last.call)[1], priority, 0)
            elif scenario.objective == "total":
                yield from self._charged(last, arrival_s(trip, last.call)[0], priority, 0)
            for cost in scenario.costs:
                if cost.train == trip.train:
                    trip_call = TripCall(number, call_at(path, cost.at)) if cost.at else last
                    # An arrival on time is not late, although DISPLIB charges at the threshold.
                    due_s = arrival_s(trip, trip_call.call)[0] + cost.threshold_s
                    yield from self._charged(trip_call, due_s, cost.per_s, 0)
                    yield from self._charged(
                        trip_call, due_s if cost.threshold_s else due_s + 1, 0, cost.step
                    )

    def _charged(self, trip_call: TripCall, due_s: int, weight: int, step: int) -> Iterator[Cost]:
        """The costs of arriving at a call after `due_s`.

        No train is sooner than expected, so what that time costs is certain.
        """
        expected_s = arrival_s(self._trips[trip_call.trip], trip_call.call)[1]
        if certain := charge(expected_s, due_s, weight, step):
            yield Cost(self.train_of[trip_call.trip], 0, step=certain)
            step = 0
        threshold_s = self.zeros_s[trip_call.trip] + max(due_s, expected_s)
        if weight or step:
            for place, after_s in self._arrivals(trip_call):
                yield Cost(*place, threshold_s - after_s, weight, step)

    def _lateness(self) -> Iterator[Cost]:
        for number, trip in enumerate(self._trips):
            last = TripCall(number, len(trip.expected.path.calls_mm) - 1)
            due_s = self.zeros_s[number] + arrival_s(trip, last.call)[0]
            yield from (Cost(*place, due_s - it, 1) for place, it in self._arrivals(last))

    def _links(self) -> Iterator[Link]:
        def after(anchors: Sequence[_Anchor], places: Sequence[Place], gap_s: int) -> list[Link]:
            return [Link(a, b, since_s + gap_s) for (a, since_s), b in product(anchors, places)]

        for dependency in self._dependencies:
            gap_s = max(dependency.minimum_s, self._margin_s if dependency.is_turn else 0)
            for a, b in product(dependency.arrivals, dependency.departures):
                places = self._departures(b, dependency.is_turn)
                yield from after(list(self._arrivals(a)), places, gap_s)
            if not dependency.is_turn:
                continue
            for a, b in pairwise(dependency.arrivals):
                entering = self._where(b.trip, lambda start: ARRIVING in start.releases_s)
                yield from after(list(self._arrivals(a)), entering, self._margin_s)
            for a, b in pairwise(dependency.departures):
                cleared = ((at, it.releases_s.get(LEAVING, 0)) for at, it in self.places(a.trip))
                yield from after([it for it in cleared if it[1]], self._departures(b, True), 0)
            host, *guests = (
                self._tracks(it) for it in (*dependency.arrivals, *dependency.departures[:-1])
            )
            for guest in guests:
                pairs = product(host.items(), guest.items())
                yield from (Link(a, b, None) for (a, one), (b, other) in pairs if one != other)

    def _departures(self, trip_call: TripCall, is_origin: bool) -> list[Place]:
        if is_origin:
            return self._where(trip_call.trip, lambda start: start.stage.kind == "origin")
        return self._where(trip_call.trip, lambda start: start.stage.call == trip_call.call)

    def _tracks(self, trip_call: TripCall) -> dict[Place, str]:
        homes = self.graphs[trip_call.trip].home
        stops = (
            (at, it) for at, it in self.places(trip_call.trip) if it.stage.call == trip_call.call
        )
        return {place: homes[it.stage].path.track(it.stage.begin_mm) for place, it in stops}

    def _roles(self, turns: Sequence[ConnectionOrTurn]) -> tuple[dict[int, Role], dict[int, Role]]:
        leaving: dict[int, Role] = {}
        arriving: dict[int, Role] = {}
        for turn in turns:
            platforms: dict[str, set[int]] = defaultdict(set)
            for trip, call in (*turn.arrivals, *turn.departures):
                for stage, home in self.graphs[trip].home.items():
                    if stage.call == call:
                        platforms[home.path.track(stage.begin_mm)] |= home.under(stage.begin_mm)
            arriving |= {it.trip: Role(platforms, it == turn.arrivals[0]) for it in turn.arrivals}
            last = turn.departures[-1]
            leaving |= {it.trip: Role(platforms, it == last) for it in turn.departures}
        return leaving, arriving

    def _planned_orders(self) -> tuple[dict[int, dict[int, list[str]]], dict[str, list[int]]]:
        """Without reordering, trains take each circuit in the timetable's order.

        An order names a train once, so a new one begins where a train comes back.
        """
        users: dict[int, dict[int, int]] = defaultdict(dict)
        for number, trip in enumerate(() if self._scenario.reorder else self._trips):
            for lock, (begin_ms, _) in zip(trip.planned.locks, trip.planned.times_ms, strict=True):
                if not lock.claim.is_overlap and (lock.entrance or lock.end_mm > 0):
                    users[lock.circuit].setdefault(number, trip.zero_ms + begin_ms)
        tokens: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        orders: dict[str, list[int]] = {}
        for circuit, begins_ms in users.items():
            runs: list[list[int]] = [[]]
            for user in sorted(begins_ms, key=begins_ms.__getitem__):
                if self.train_of[user] in map(self.train_of.get, runs[-1]):
                    last = runs[-1][-1]
                    runs.append([] if self.train_of[last] == self.train_of[user] else [last])
                runs[-1].append(user)
            for index, run in enumerate(it for it in runs if len(it) > 1):
                orders[name := f"order {circuit}.{index}"] = [self.train_of[it] for it in run]
                for user in run:
                    tokens[user][circuit].append(name)
        return tokens, orders


def arrival_s(trip: Trip, call: int) -> tuple[int, int]:
    """The planned and the expected arrival at a call, by the run's own clock."""
    planned, expected = (it.timing.stops_s[call][0] for it in (trip.planned, trip.expected))
    return whole_s(round(1000 * planned)), whole_s(round(1000 * expected))


def _vehicles(trip: int, onward: dict[int, ConnectionOrTurn]) -> Iterator[int]:
    yield trip
    while trip in onward:
        yield (trip := onward[trip].departures[-1].trip)


def _reachable(successors: Sequence[Sequence[int]]) -> list[int]:
    """The operations on some path from the first to the last."""
    leads_on = {len(successors) - 1}
    for index in reversed(range(len(successors))):
        if not leads_on.isdisjoint(successors[index]):
            leads_on.add(index)
    reached = {0} & leads_on
    for index, onward in enumerate(successors):
        if index in reached:
            reached |= leads_on.intersection(onward)
    return sorted(reached)
