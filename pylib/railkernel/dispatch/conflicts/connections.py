"""The scenario's connections and turns, between the trips that they mean."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.forecast import call_at
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.dispatch.scenario import Scenario
from railkernel.errors import InputError, input_error
from railkernel.reference.occupation.blocking_times import Mark

_HALF_A_DAY_MS = 43_200_000


class TripCall(NamedTuple):
    """A call of a trip."""

    trip: int
    call: int


class ConnectionOrTurn(NamedTuple):
    """Departures that depend on arrivals.

    No departure is sooner than `minimum_s` after any arrival. Both are in order of time.
    """

    arrivals: list[TripCall]
    departures: list[TripCall]
    minimum_s: int
    is_turn: bool
    place: str


def mark_of(trips: Sequence[Trip], trip_call: TripCall) -> Mark:
    """Where and when a trip is expected at a call, in milliseconds since the epoch."""
    trip = trips[trip_call.trip]
    mark = trip.expected.mark(trip.expected.path.calls_mm[trip_call.call])
    arrival_ms, departure_ms = trip.zero_ms + mark.arrival_ms, trip.zero_ms + mark.departure_ms
    return mark._replace(arrival_ms=arrival_ms, departure_ms=departure_ms)


def has_call(trip: Trip, name: str) -> bool:
    """Whether a trip still gets to a call of its run, or is cancelled before it."""
    booked, path = trip.booked.path, trip.expected.path
    call_at(booked, name)
    try:
        call_at(path, name)
    except InputError:
        return False
    return True


def turn_of(
    trips: Sequence[Trip], arriving: Sequence[int], departing: Sequence[int], minimum_s: int
) -> ConnectionOrTurn:
    """The turn in which the vehicles of some trips form others."""
    arrivals = [TripCall(it, len(trips[it].expected.path.calls_mm) - 1) for it in arriving]
    arrivals.sort(key=lambda call: mark_of(trips, call).arrival_ms)
    departures = [TripCall(it, 0) for it in departing]
    departures.sort(key=lambda call: mark_of(trips, call).departure_ms)
    path = trips[arrivals[0].trip].expected.path
    return ConnectionOrTurn(arrivals, departures, minimum_s, True, path.track(path.destination_mm))


def dependencies(trips: Sequence[Trip], scenario: Scenario) -> Iterator[ConnectionOrTurn]:
    """The scenario's connections and turns among these trips.

    Each joins the trips that are nearest in time, on the days on which all its trains run.
    """
    by_train = defaultdict(list)
    for number, trip in enumerate(trips):
        by_train[trip.train].append(number)

    def calls_of(train: str, where: str | int) -> Iterator[TripCall]:
        for number in by_train[train]:
            path = trips[number].expected.path
            if not isinstance(where, str):
                yield TripCall(number, where)
            elif has_call(trips[number], where):
                yield TripCall(number, call_at(path, where))

    def planned_ms(trip_call: TripCall) -> int:
        planned, zero_ms = trips[trip_call.trip].planned, trips[trip_call.trip].zero_ms
        return zero_ms + planned.mark(planned.path.calls_mm[trip_call.call]).departure_ms

    def together(members: Sequence[tuple[str, str | int]]) -> Iterator[list[TripCall]]:
        for first in calls_of(*members[0]):
            time_ms = planned_ms(first)
            close = [
                [it for it in calls_of(*member) if abs(planned_ms(it) - time_ms) < _HALF_A_DAY_MS]
                for member in members
            ]
            if all(close):
                yield [it[0] for it in close]

    for connection in scenario.connections:
        for feeder, train in together(
            [(connection.feeder, connection.at), (connection.train, connection.at)]
        ):
            if not trips[train.trip].expected.path.stops[train.call]:
                raise input_error(
                    "contradiction",
                    f"{connection.train} does not stop at {connection.at} to connect",
                )
            yield ConnectionOrTurn([feeder], [train], connection.minimum_s, False, connection.at)
    for turn in scenario.turns:
        members = [*((it, -1) for it in turn.arriving), *((it, 0) for it in turn.departing)]
        for found in together(members):
            numbers, count = [it.trip for it in found], len(turn.arriving)
            if not any(trips[it].ends_short for it in numbers[:count]):
                yield turn_of(trips, numbers[:count], numbers[count:], turn.minimum_s)
