"""A day's trips and their scenario as a dispatching problem."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count, pairwise, product

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, TripCall
from railkernel.dispatch.conflicts.restrictions import ClosedTrack
from railkernel.dispatch.conflicts.standing import Stand
from railkernel.dispatch.problem.definition import Cost, Link, Operation, Problem, Use
from railkernel.dispatch.rescheduling.objective import arrival_s, dues
from railkernel.dispatch.rescheduling.operations import (
    ARRIVING,
    LEAVING,
    Passage,
    Role,
    Start,
    Train,
    Uses,
    margin_s,
)
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.stages import Stage
from railkernel.dispatch.solvers.solver import Restart
from railkernel.errors import input_error
from railkernel.model.clock import FOREVER_MS
from railkernel.reference.occupation.feasibility import Place, charge

_Anchor = tuple[Place, int]
"""Something that happens so many seconds after an operation starts."""
_EASED_S = 5
"""A wait that a train is thought to absorb by easing off."""
_NEAR_S = 3600
"""Trains that are further apart than this are not thought to change their order."""


class Translation:
    """A day's trips as the trains of a problem, with what leads back from operations to stages.

    The trips of a turn's hosts are one train of the problem, and each closure is one more. No trip
    may use the track of one of `stands` while that train may be standing on it.
    """

    def __init__(
        self,
        graphs: Sequence[StageGraph],
        dependencies: Sequence[ConnectionOrTurn],
        stands: Sequence[Stand],
        context: BlockingContext,
        now_ms: int | None,
    ) -> None:
        self.graphs, self._dependencies, self._scenario = graphs, dependencies, context.scenario
        self._trips = trips = [it.trip for it in graphs]
        self._margin_s, self._stands = margin_s(context), stands
        claims_s = (it.trip.zero_ms // 1000 + s.claim_s for it in graphs for s in it.stages)
        epoch_s = min(claims_s, default=0) - 1
        self.zeros_s = [it.zero_ms // 1000 - epoch_s for it in trips]
        self.starts: dict[int, list[Start]] = {}
        self._places: dict[int, list[tuple[Place, Start]]] = {}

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
        self._finished, known = [], dict[object, Passage]()
        now_s = None if now_ms is None else now_ms // 1000 - epoch_s
        closed: dict[int, list[str]] = defaultdict(list)
        for number, chain in enumerate(chains):
            uses = Uses(context, number)
            train = Train(context, now_s, uses, known)
            for member in chain:
                roles = leaving.get(member), arriving.get(member)
                self.starts[member] = train.add(
                    graphs[member], self.zeros_s[member], roles, tokens[member]
                )
                train.hand_over(onward[member].minimum_s if member in onward else 0)
            self._finished.append(train.finished())
            for circuit, name in uses.closures.items():
                closed[circuit].append(name)
        since_ms, formation_s = max(1000 * epoch_s, now_ms or 0), context.scenario.formation_s
        closures = ((context.circuits.closures[it], names) for it, names in closed.items())
        self._closures = [
            _closure(closure, names, epoch_s, formation_s)
            for closure, names in closures
            if closure.end_ms + 1000 * formation_s > since_ms
        ]

    def problem(self, by_lateness: bool = False) -> Problem | None:
        """Build the problem.

        `None` if the trains of a turn can share no track.

        `by_lateness` counts all delay against the timetable, whatever the scenario's objective.
        """
        finished = self._finished
        kept = [_reachable([it.successors for it in train]) for train in finished]
        if not all(kept):
            return None
        numbers = [dict(zip(it, count())) for it in kept]
        for trip, starts in self.starts.items():
            own, new = self.train_of[trip], numbers[self.train_of[trip]]
            self._places[trip] = [((own, new[it[0]]), it) for it in starts if it[0] in new]
        trains = [
            train
            if len(new) == len(train)
            else [
                train[old]._replace(
                    successors=[new[to] for to in train[old].successors if to in new]
                )
                for old in new
            ]
            for train, new in zip(finished, numbers, strict=True)
        ]
        is_greatest = self._scenario.objective == "greatest" and not by_lateness
        return Problem(
            [*trains, *self._closures],
            self._lateness() if by_lateness else self._costs(),
            links=(
                it for it in (*self._links(), *self._stand_links()) if it.first[0] != it.then[0]
            ),
            orders=self._orders,
            objective="max" if is_greatest else "sum",
        )

    def places(self, trip: int) -> list[tuple[Place, Start]]:
        """The (train, operation) with which each stage of a trip starts."""
        return self._places[trip]

    def restarts(self) -> Iterator[Restart]:
        """What a train loses at each signal at which it is held, beyond what the problem says.

        There it passes at speed, `lead_s` after the signal has cleared.
        """
        for trip, zero_s in enumerate(self.zeros_s):
            for place, (_, stage, lead_s, _) in self._places[trip]:
                braking_s, regaining_s = stage.losses_s
                if stage.kind == "signal" and stage.may_hold and braking_s and not stage.is_past:
                    least_s, total_s = round(regaining_s) - lead_s, round(braking_s + regaining_s)
                    yield Restart(place, zero_s + stage.due_s, _EASED_S, max(least_s, 0), total_s)

    def patiences(self) -> Iterator[Restart]:
        """How long a train may wait before each signal that it is to pass without a halt."""
        for trip, graph in enumerate(self.graphs):
            patiences_s = graph.patiences_s()
            for place, (_, stage, _, _) in self._places[trip]:
                if stage.kind == "signal" and not stage.may_hold:
                    yield Restart(place, 0, patiences_s[stage], 0, 0)

    def _arrivals(self, trip_call: TripCall) -> Iterator[_Anchor]:
        for place, (_, stage, lead_s, _) in self.places(trip_call.trip):
            for call, offset_mm in stage.calls:
                if call == trip_call.call:
                    yield place, lead_s + stage.time_to(offset_mm)

    def _where(self, trip: int, holds: Callable[[Start], object]) -> list[Place]:
        return [place for place, start in self.places(trip) if holds(start)]

    def _costs(self) -> Iterator[Cost]:
        for number, trip in enumerate(self._trips):
            for call, *terms in dues(trip, self._scenario):
                yield from self._charged(TripCall(number, call), *terms)
            if cost := self._scenario.reroute_cost:
                detours = self._where(number, lambda start: start.stage.detour)
                yield from (Cost(*place, step=cost) for place in detours)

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

    def _stand_links(self) -> Iterator[Link]:
        """Other trains use a track before a train ends on it, and after one has started from it."""
        stops = [
            (stand, place, start.stage)
            for stand in self._stands
            for place, start in self.places(stand.trip)
            if start.stage.under and (start.stage.call != 0) == stand.is_arrival
        ]
        wanted = {circuit for *_, stage in stops for circuit in stage.under}
        users: dict[int, list[tuple[int, Place, int]]] = defaultdict(list)
        for trip in range(len(self._trips) if wanted else 0):
            for place, (_, stage, *_) in self.places(trip):
                for circuit in wanted.intersection([it.circuit for it in stage.holds]):
                    users[circuit].append((trip, place, self.zeros_s[trip] + stage.due_s))
        for (trip, is_arrival), own, stage in stops:
            due_s, train = self.zeros_s[trip] + stage.due_s, self._trips[trip].train
            rivals = sorted({user for circuit in stage.under for user in users[circuit]})
            for other, place, time_s in rivals:
                apart_s = due_s - time_s if is_arrival else time_s - due_s
                if self._trips[other].train != train and apart_s < _NEAR_S:
                    pair = (place, own) if is_arrival else (own, place)
                    yield Link(*pair, 0 if apart_s > -_NEAR_S else None)

    def _departures(self, trip_call: TripCall, is_origin: bool) -> list[Place]:
        if is_origin:
            return self._where(trip_call.trip, lambda start: start.stage.kind == "origin")
        return self._where(trip_call.trip, lambda start: start.stage.call == trip_call.call)

    def _tracks(self, trip_call: TripCall) -> dict[Place, str]:
        stops = (
            (at, it) for at, it in self.places(trip_call.trip) if it.stage.call == trip_call.call
        )
        return {place: _track(it.stage) for place, it in stops}

    def _roles(self, turns: Sequence[ConnectionOrTurn]) -> tuple[dict[int, Role], dict[int, Role]]:
        leaving: dict[int, Role] = {}
        arriving: dict[int, Role] = {}
        for turn in turns:
            platforms: dict[str, set[int]] = defaultdict(set)
            for trip, call in (*turn.arrivals, *turn.departures):
                for stage in self.graphs[trip].stages:
                    if stage.call == call:
                        platforms[_track(stage)] |= stage.under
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


def _track(stop: Stage) -> str:
    """The track of the first or the last stop."""
    return stop.ends_on if stop.call else stop.starts_on


def _closure(
    closure: ClosedTrack, resources: Sequence[str], epoch_s: int, formation_s: int
) -> list[Operation]:
    """A closure as a train that holds its resources for just its period."""
    begin_s = max(closure.begin_ms // 1000 + formation_s - epoch_s, 0)
    uses = [Use(name) for name in resources]
    if closure.end_ms == FOREVER_MS:
        return [Operation(0, [1]), Operation(0, (), uses, begin_s, begin_s)]
    duration_s = max(-(-closure.end_ms // 1000) + formation_s + 1 - epoch_s - begin_s, 0)
    return [Operation(0, [1]), Operation(duration_s, [2], uses, begin_s, begin_s), Operation(0)]


def _vehicles(trip: int, onward: dict[int, ConnectionOrTurn]) -> Iterator[int]:
    yield trip
    while trip in onward:
        yield (trip := onward[trip].departures[-1].trip)


def _reachable(successors: Sequence[Sequence[int]]) -> list[int]:
    """The operations on some path from the first to the last."""
    if all(successors[:-1]) and len(set().union(*successors)) == len(successors) - 1:
        return list(range(len(successors)))
    leads_on = {len(successors) - 1}
    for index in reversed(range(len(successors))):
        if not leads_on.isdisjoint(successors[index]):
            leads_on.add(index)
    reached = {0} & leads_on
    for index, onward in enumerate(successors):
        if index in reached:
            reached |= leads_on.intersection(onward)
    return sorted(reached)
