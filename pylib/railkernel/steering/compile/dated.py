"""Facts for certain days: which of them hold for a run on each of its days."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import takewhile

from railkernel.model.clock import LATEST, SECOND, from_ms, time_zone
from railkernel.model.extent import Extent, extent_of, has_timed_end
from railkernel.model.facts import Fact
from railkernel.model.timetable import Run, least_stay_s, leaves

Period = tuple[date, date]
"""The first and the last day on which a fact holds."""

InForce = frozenset[tuple[Period, bool]]
"""The periods that a run meets, each with whether it lasts for the whole run."""

ALWAYS: Period = (date.min, date.max)
UNDATED: InForce = frozenset()


def period_of(fact: Fact) -> Period:
    """The days on which a fact holds."""
    return fact.first_day or date.min, fact.last_day or date.max


def days_by_facts(
    run: Run, zone: str, margin: timedelta, of_train: Iterable[Period], of_track: Iterable[Period]
) -> dict[tuple[InForce, InForce], list[date]]:
    """A run's days, by the periods in force of facts about its train and about track.

    The first go by the day on which the run starts, the others by each day that it is under way.
    """
    extent = assumed_extent(run, zone, margin)
    groups = defaultdict(list)
    for day in run.days.dates():
        groups[_met(of_train, day, day), track_periods(extent, day, of_track)].append(day)
    return groups


def assumed_extent(run: Run, zone: str, margin: timedelta) -> Extent:
    """When a run is taken to be under way, before its routes are known.

    If its end has no time, it is given the stops after its last time, and a day more.
    """
    extent = extent_of(run, zone, margin)
    if has_timed_end(run):
        return extent
    untimed = takewhile(lambda call: leaves(call) is None, reversed(run.calls))
    stays_s = sum(max(call.dwell_s or 0, least_stay_s(call)) for call in untimed)
    return extent.until(min(extent.end + stays_s * SECOND, LATEST) + timedelta(days=1))


def track_periods(extent: Extent, day: date, periods: Iterable[Period]) -> InForce:
    """The periods of facts about track that one day's run meets."""
    begin_ms, end_ms = extent.on(day)
    zone = time_zone(extent.zone)
    first, last = (from_ms(it).astimezone(zone).date() for it in (begin_ms, end_ms - 1))
    return _met(periods, first, last)


def _met(periods: Iterable[Period], first: date, last: date) -> InForce:
    return frozenset(
        ((since, until), since <= first and last <= until)
        for since, until in periods
        if since <= last and first <= until
    )
