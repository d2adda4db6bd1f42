"""The scenario's connections and turns, between the trips that they mean."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.forecast import call_at
from railkernel.dispatch.conflicts.traffic import Trip
from railkernel.dispatch.scenario import Scenario
from railkernel.errors import input_error
from railkernel.reference.occupation.blocking_times import Mark

_HALF_A_DAY_MS = 43_200_000


class TripCall(NamedTuple):
    """A call of a trip."""

    trip: int
    call: int


class ConnectionOrTurn(NamedTuple):
    """No departure is sooner than `minimum_s` after any arrival. Both are in order of time."""

    arrivals: list[TripCall]
    departures: list[TripCall]
    minimum_s: int
    is_turn: bool
    place: str


def mark_of(trips: Sequence[Trip], visit: TripCall) -> Mark:
    """With its times as instants."""
    trip = trips[visit.trip]
    mark = trip.expected.mark(trip.expected.way.calls_mm[visit.call])
    arrival_ms, departure_ms = trip.zero_ms + mark.arrival_ms, trip.zero_ms + mark.departure_ms
    return mark._replace(arrival_ms=arrival_ms, departure_ms=departure_ms)


def ties(trips: Sequence[Trip], scenario: Scenario) -> Iterator[ConnectionOrTurn]:
    """Each joins the trips that are nearest in time, on the days on which all its trains run."""
    by_train = defaultdict(list)
    for number, trip in enumerate(trips):
        by_train[trip.train].append(number)

    def visits(train: str, where: str | int) -> Iterator[TripCall]:
        for number in by_train[train]:
            way = trips[number].expected.way
            yield TripCall(number, call_at(way, where) if isinstance(where, str) else where)

    def planned_ms(visit: TripCall) -> int:
        planned, zero_ms = trips[visit.trip].planned, trips[visit.trip].zero_ms
        return zero_ms + planned.mark(planned.way.calls_mm[visit.call]).departure_ms

    def together(members: Sequence[tuple[str, str | int]]) -> Iterator[list[TripCall]]:
        for first in visits(*members[0]):
            time_ms = planned_ms(first)
            close = [
                [it for it in visits(*member) if abs(planned_ms(it) - time_ms) < _HALF_A_DAY_MS]
                for member in members
            ]
            if all(close):
                yield [it[0] for it in close]

    for it in scenario.connections:
        for feeder, train in together([(it.feeder, it.at), (it.train, it.at)]):
            if not trips[train.trip].expected.way.stops[train.call]:
                raise input_error(
                    "contradiction", f"{it.train} does not stop at {it.at} to connect"
                )
            yield ConnectionOrTurn([feeder], [train], it.minimum_s, False, it.at)
    for turn in scenario.turns:
        members = [*((it, -1) for it in turn.arriving), *((it, 0) for it in turn.departing)]
        for found in together(members):
            arrivals = [
                TripCall(it.trip, len(trips[it.trip].expected.way.calls_mm) - 1)
                for it in found[: len(turn.arriving)]
            ]
            arrivals.sort(key=lambda it: mark_of(trips, it).arrival_ms)
            departures = sorted(found[len(arrivals) :], key=lambda it: mark_of(trips, it)[2])
            way = trips[arrivals[0].trip].expected.way
            yield ConnectionOrTurn(
                arrivals, departures, turn.minimum_s, True, way.track(way.destination_mm)
            )
