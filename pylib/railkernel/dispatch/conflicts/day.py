"""The trips that matter to one day, with their connections and turns."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.connections import (
    ConnectionOrTurn,
    TripCall,
    dependencies,
    mark_of,
    turn_of,
)
from railkernel.dispatch.conflicts.disturbances import Disturbances
from railkernel.dispatch.conflicts.standing import Platforms, Stand
from railkernel.dispatch.conflicts.trip import Trip


class Surroundings(NamedTuple):
    """The trips of some days in a row."""

    trips: list[Trip]
    dependencies: list[ConnectionOrTurn]
    """The scenario's connections and turns, and the turns that are plain from the timetable."""
    platforms: Platforms
    cancelled: list[Trip]
    unformed: list[tuple[Trip, Trip]]
    """Each trip that is cancelled or ends short, with one that it should have formed."""

    def open_stands(self) -> Iterator[Stand]:
        """The stands of which nothing says where the vehicles go, or where they come from."""
        worked = _worked(self.dependencies)
        return (it for it in self.platforms.stands if it not in worked)

    def short_turns(self) -> Iterator[tuple[str, str, bool, list[Trip]]]:
        """Each arriving and departing train of which one fails the other, with the trips it hits.

        The flag says that it is the arrival that fails. Otherwise vehicles are left over.
        """
        for first, second in self.unformed:
            yield first.train, second.train, True, [first, second]
        for turn in self.dependencies:
            (unarrived, undeparted), own = turn.absent, [self.trips[it] for it in members(turn)]
            yield from ((it, own[-1].train, True, own) for it in unarrived)
            yield from ((own[0].train, it, False, own) for it in undeparted)

    def among(self, chosen: Collection[int]) -> tuple[list[Trip], list[ConnectionOrTurn]]:
        """Some of the trips, and the dependencies that lie wholly among them."""
        numbers = {old: new for new, old in enumerate(sorted(chosen))}

        def renumbered(calls: Sequence[TripCall]) -> list[TripCall]:
            return [TripCall(numbers[it.trip], it.call) for it in calls]

        kept = [
            each._replace(
                arrivals=renumbered(each.arrivals), departures=renumbered(each.departures)
            )
            for each in self.dependencies
            if all(number in numbers for number in members(each))
        ]
        return [self.trips[it] for it in numbers], kept

    def with_partners(self, chosen: Collection[int], period_ms: tuple[int, int]) -> set[int]:
        """These trips, those that they depend on or hold up, and turns that last into a period."""
        found = set(chosen)
        for dependency in self.dependencies:
            begin_ms = mark_of(self.trips, dependency.arrivals[0]).arrival_ms
            end_ms = mark_of(self.trips, dependency.departures[-1]).departure_ms
            lasts = dependency.is_turn and begin_ms < period_ms[1] and period_ms[0] < end_ms
            if lasts or any(it in chosen for it in members(dependency)):
                found.update(members(dependency))
        return found


def members(dependency: ConnectionOrTurn) -> list[int]:
    """The numbers of the trips in a connection or turn."""
    return [it.trip for it in (*dependency.arrivals, *dependency.departures)]


def surroundings(
    booked: Sequence[Trip], context: BlockingContext, disturbances: Disturbances
) -> Surroundings:
    """Infer the workings from the timetable as it stands, and then apply the disturbances."""
    stated = [it for it in dependencies(booked, context.scenario) if it.is_turn]
    platforms = Platforms(booked, context.circuits)
    inferred = list(platforms.workings(_worked(stated)))
    forming, formed = ({pair[side] for pair in inferred} for side in (0, 1))
    trips, numbers = list[Trip](), {}
    for number, trip in enumerate(booked):
        if not disturbances.is_cancelled(trip):
            numbers[number] = len(trips)
            trips.append(disturbances.applied(trip, number in formed, number in forming))

    def arrives(number: int) -> bool:
        return number in numbers and not trips[numbers[number]].ends_short

    found = list(dependencies(trips, context.scenario))
    for first, second in inferred:
        if arrives(first) and second in numbers:
            arrival_ms = mark_of(booked, TripCall(first, -1)).arrival_ms
            gap_s = (mark_of(booked, TripCall(second, 0)).departure_ms - arrival_ms) // 1000
            minimum_s = min(context.scenario.turn_s, gap_s)
            found.append(turn_of(trips, [numbers[first]], [numbers[second]], minimum_s))
    pairs = [(a.trip, b.trip) for it in stated for a in it.arrivals for b in it.departures]
    unformed = [
        (booked[first], booked[second])
        for first, second in (*pairs, *inferred)
        if second in numbers and not arrives(first)
    ]
    cancelled = [trip for number, trip in enumerate(booked) if number not in numbers]
    if cancelled or any(it.expected is not it.booked for it in trips):
        platforms = Platforms(trips, context.circuits)
    return Surroundings(trips, found, platforms, cancelled, unformed)


def _worked(found: Sequence[ConnectionOrTurn]) -> set[Stand]:
    turns = [it for it in found if it.is_turn]
    arrivals = {Stand(call.trip, True) for turn in turns for call in turn.arrivals}
    return arrivals | {Stand(call.trip, False) for turn in turns for call in turn.departures}
