"""Which trips the check of one day answers for. A scenario may reach into the nights around it."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta

from railkernel.dispatch.conflicts.connections import mark_of, platform_of
from railkernel.dispatch.conflicts.day import Surroundings
from railkernel.dispatch.conflicts.restrictions import period_ms
from railkernel.dispatch.conflicts.scenario_clock import instant_ms
from railkernel.dispatch.conflicts.traffic import Traffic
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.scenario import Closure, SpeedRestriction


def concerned_trips(
    traffic: Traffic, around: Surroundings, day: date, changed: Collection[TripKey]
) -> set[int]:
    """The numbers of the day's trips, of `changed` ones, and of those that the scenario touches."""
    trips = around.trips
    found = {
        number
        for number, trip in enumerate(trips)
        if trip.day == day or trip.held_calls or trip.key in changed
    }
    others = {number: trip for number, trip in enumerate(trips) if number not in found}
    if (now_ms := traffic.now_ms(day)) is not None:
        until_ms = traffic.horizon_ms(day) or now_ms
        found |= {
            number
            for number, trip in others.items()
            if now_ms < trip.window_ms[1] and (trip.day < day or trip.window_ms[0] < until_ms)
        }
    scenario = traffic.context.scenario
    restrictions: list[Closure | SpeedRestriction] = [
        *scenario.closures,
        *scenario.speed_restrictions,
    ]
    for restriction in restrictions:
        begin_ms, end_ms = stated_period_ms(traffic, day, restriction)
        found |= {
            number
            for number, trip in others.items()
            if trip.window_ms[0] < end_ms
            and begin_ms < trip.window_ms[1]
            and _needs(traffic, trip, restriction.track)
        }
    return found | set(_standing_on_closed_track(traffic, around, day))


def _needs(traffic: Traffic, trip: Trip, track: str) -> bool:
    """Whether a trip runs over a track, or locks a closed part of it for its overlap or tail."""
    closures, blocking = traffic.context.circuits.closures, trip.expected
    return any(blocking.path.over(track, 0, 2**62)) or any(
        closures[it].track == track for it in closures.keys() & blocking.locking.circuits
    )


def _standing_on_closed_track(traffic: Traffic, around: Surroundings, day: date) -> Iterator[int]:
    """The trips whose vehicles wait for a turn on track that is closed on the day.

    The day lasts as long as the scenario's closures, if those reach beyond it.
    """
    closures, trips = traffic.context.circuits.closures, around.trips
    bounds_ms = [instant_ms(traffic.scenario_zone, day, timedelta(days=it)) for it in (0, 1)]
    for closure in traffic.context.scenario.closures:
        bounds_ms += stated_period_ms(traffic, day, closure)
    for turn in (it for it in around.dependencies if it.is_turn and closures):
        begin_ms = max(mark_of(trips, turn.arrivals[0]).arrival_ms, min(bounds_ms))
        end_ms = min(mark_of(trips, turn.departures[-1]).departure_ms, max(bounds_ms))
        under = (closures[it] for it in closures.keys() & platform_of(trips, turn))
        if any(max(begin_ms, it.begin_ms) < min(end_ms, it.end_ms) for it in under):
            yield turn.arrivals[0].trip


def stated_period_ms(
    traffic: Traffic, day: date, restriction: Closure | SpeedRestriction
) -> tuple[int, int]:
    """The period of a restriction. An open end reaches to the bounds of the calendar day."""
    zone = traffic.scenario_zone
    begin_ms, end_ms = period_ms(zone, day, restriction)
    if restriction.begin is None:
        begin_ms = instant_ms(zone, day, timedelta())
    if restriction.end is None:
        days = max(restriction.begin.days if restriction.begin else 0, 0) + 1
        end_ms = instant_ms(zone, day, timedelta(days=days))
    return begin_ms, end_ms
