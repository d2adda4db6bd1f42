"""The scenario's connections and turns, between the trips that they mean."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from railkernel.dispatch.conflicts.forecast import call_at, calls_at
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
    absent: tuple[tuple[str, ...], tuple[str, ...]] = (), ()
    """For a join or split, the trains that it names and that do not arrive, and do not depart."""


def mark_of(trips: Sequence[Trip], trip_call: TripCall) -> Mark:
    """Where and when a trip is expected at a call, in milliseconds since the epoch."""
    trip = trips[trip_call.trip]
    mark = trip.expected.mark(trip.expected.path.calls_mm[trip_call.call])
    arrival_ms, departure_ms = trip.zero_ms + mark.arrival_ms, trip.zero_ms + mark.departure_ms
    return mark._replace(arrival_ms=arrival_ms, departure_ms=departure_ms)


def ready_ms(trips: Sequence[Trip], dependency: ConnectionOrTurn, arrival: TripCall) -> int:
    """The instant from which an arrival lets the departures leave.

    In a turn, the arriving train has a stay of its own only as long as it is reported there.
    """
    mark = mark_of(trips, arrival)
    since_ms = mark.departure_ms if dependency.is_turn else mark.arrival_ms
    return since_ms + 1000 * dependency.minimum_s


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
    A turn joins an arrival to the next departure, or else to one that leaves too soon for it. A
    join or split holds for those of its trains that run.
    """
    by_train = defaultdict(list)
    for number, trip in enumerate(trips):
        by_train[trip.train].append(number)
    for connection in scenario.connections:
        feeders, waiting = (
            [it for it in by_train[train] if has_call(trips[it], connection.at)]
            for train in (connection.feeder, connection.train)
        )
        for pair in product(feeders, waiting):
            feeder, train = _connecting_calls(trips, *pair, connection.at)
            if abs(_planned_ms(trips, train) - _planned_ms(trips, feeder)) >= _HALF_A_DAY_MS:
                continue
            if not trips[train.trip].expected.path.stops[train.call]:
                raise input_error(
                    "contradiction",
                    f"{connection.train} does not stop at {connection.at} to connect",
                )
            yield ConnectionOrTurn([feeder], [train], connection.minimum_s, False, connection.at)
    for turn in scenario.turns:
        ending, starting = (
            _together(trips, [TripCall(it, call) for name in names for it in by_train[name]])
            for names, call in ((turn.arriving, -1), (turn.departing, 0))
        )
        for arrival_ms, departure_ms in _paired(list(ending), list(starting)):
            if arriving := [it for it in ending[arrival_ms] if not trips[it].ends_short]:
                found = turn_of(trips, arriving, starting[departure_ms], turn.minimum_s)
                running = {trips[it].train for it in (*arriving, *starting[departure_ms])}
                unarrived, undeparted = (
                    tuple(it for it in names if it not in running)
                    for names in (turn.arriving, turn.departing)
                )
                yield found._replace(absent=(unarrived, undeparted))


def _planned_ms(trips: Sequence[Trip], trip_call: TripCall, is_arrival: bool = False) -> int:
    planned, zero_ms = trips[trip_call.trip].planned, trips[trip_call.trip].zero_ms
    mark = planned.mark(planned.path.calls_mm[trip_call.call])
    return zero_ms + (mark.arrival_ms if is_arrival else mark.departure_ms)


def _connecting_calls(
    trips: Sequence[Trip], feeder: int, train: int, place: str
) -> tuple[TripCall, TripCall]:
    """The arrival and the departure that a connection means, if a train calls there twice.

    They are the stops between which the timetable leaves passengers the shortest wait.
    """

    def stops(trip: int, unfit: int) -> list[TripCall]:
        path = trips[trip].expected.path
        calls = calls_at(path, place)
        fit = [it for it in calls if path.stops[it] and it != unfit % len(path.stops)]
        return [TripCall(trip, it) for it in fit or calls]

    def wait(pair: tuple[TripCall, TripCall]) -> tuple[bool, int]:
        wait_ms = _planned_ms(trips, pair[1]) - _planned_ms(trips, pair[0], is_arrival=True)
        return wait_ms < 0, abs(wait_ms)

    return min(product(stops(feeder, unfit=0), stops(train, unfit=-1)), key=wait)


def _together(trips: Sequence[Trip], calls: Sequence[TripCall]) -> dict[int, list[int]]:
    """The trips that make these calls within half a day, by the instant of the first, in order."""
    groups: list[tuple[int, list[int]]] = []
    for time_ms, trip in sorted((_planned_ms(trips, it), it.trip) for it in calls):
        first_ms, group = groups[-1] if groups else (time_ms - _HALF_A_DAY_MS, [])
        is_new = all(trips[it].train != trips[trip].train for it in group)
        if is_new and time_ms - first_ms < _HALF_A_DAY_MS:
            group.append(trip)
        else:
            groups.append((time_ms, [trip]))
    return dict(groups)


def _paired(arrivals_ms: Sequence[int], departures_ms: Sequence[int]) -> list[tuple[int, int]]:
    """Each arrival of a turn with its departure, which may be that of the next morning."""
    pairs: dict[int, int] = {}
    for least_ms, most_ms in ((-_HOUR_MS, _LONGEST_TURN_MS), (-_HALF_A_DAY_MS, 0)):
        for arrival_ms, departure_ms in product(arrivals_ms, departures_ms):
            is_free = arrival_ms not in pairs and departure_ms not in pairs.values()
            if is_free and least_ms < departure_ms - arrival_ms < most_ms:
                pairs[arrival_ms] = departure_ms
    return sorted(pairs.items())
