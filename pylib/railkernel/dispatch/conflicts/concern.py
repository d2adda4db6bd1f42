"""Which trips the check of one day answers for. A scenario may reach into the nights around it."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta

from railkernel.dispatch.conflicts.restrictions import period_ms
from railkernel.dispatch.conflicts.scenario_clock import instant_ms
from railkernel.dispatch.conflicts.traffic import Traffic
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.scenario import Closure, SpeedRestriction


def concerned_trips(
    traffic: Traffic, trips: Sequence[Trip], day: date, changed: Collection[TripKey]
) -> set[int]:
    """The numbers of the day's trips, of `changed` ones, and of those that the scenario touches."""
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
        begin_ms, end_ms = _stated_period_ms(traffic, day, restriction)
        found |= {
            number
            for number, trip in others.items()
            if trip.window_ms[0] < end_ms
            and begin_ms < trip.window_ms[1]
            and any(trip.expected.path.over(restriction.track, 0, 2**62))
        }
    return found


def _stated_period_ms(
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
