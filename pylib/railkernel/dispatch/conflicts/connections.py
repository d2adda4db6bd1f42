"""The scenario's connections and turns, between the trips that they mean."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from railkernel.dispatch.conflicts.forecast import call_at
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.dispatch.scenario import Scenario
from railkernel.errors import InputError, input_error
from railkernel.reference.occupation.blocking_times import Mark

_HOUR_MS, _HALF_A_DAY_MS = 3_600_000, 43_200_000
_LONGEST_TURN_MS = 23 * _HOUR_MS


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


def platform_of(trips: Sequence[Trip], turn: ConnectionOrTurn) -> set[int]:
    """The circuits on which any train of a turn stands."""
    blockings = ((trips[trip].expected, call) for trip, call in (*turn.arrivals, *turn.departures))
    return set[int]().union(*(it.locking.under(it.path.calls_mm[call]) for it, call in blockings))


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

    A connection joins the trips that are nearest in time, on the days on which both trains run.
    A turn joins an arrival to the next departure, or else to one that leaves too soon for it.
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
        ending, starting = (
            {
                min(map(planned_ms, calls)): [it.trip for it in calls]
                for calls in together([(it, call) for it in names])
            }
            for names, call in ((turn.arriving, -1), (turn.departing, 0))
        )
        for arrival_ms, departure_ms in _paired(sorted(ending), sorted(starting)):
            if not any(trips[it].ends_short for it in ending[arrival_ms]):
                yield turn_of(trips, ending[arrival_ms], starting[departure_ms], turn.minimum_s)


def _paired(arrivals_ms: Sequence[int], departures_ms: Sequence[int]) -> list[tuple[int, int]]:
    """Each arrival of a turn with its departure, which may be that of the next morning."""
    pairs: dict[int, int] = {}
    for least_ms, most_ms in ((-_HOUR_MS, _LONGEST_TURN_MS), (-_HALF_A_DAY_MS, 0)):
        for arrival_ms, departure_ms in product(arrivals_ms, departures_ms):
            is_free = arrival_ms not in pairs and departure_ms not in pairs.values()
            if is_free and least_ms < departure_ms - arrival_ms < most_ms:
                pairs[arrival_ms] = departure_ms
    return sorted(pairs.items())
