"""Facts for certain days: which of them hold for a run on each of its days."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from railkernel.model.clock import from_ms, time_zone
from railkernel.model.extent import extent_of, has_timed_end
from railkernel.model.facts import Fact
from railkernel.model.timetable import Run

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
    extent = extent_of(run, zone, margin if has_timed_end(run) else margin + timedelta(days=1))
    groups = defaultdict(list)
    for day in run.days.dates():
        begin_ms, end_ms = extent.on(day)
        first, last = (
            from_ms(it).astimezone(time_zone(zone)).date() for it in (begin_ms, end_ms - 1)
        )
        groups[_met(of_train, day, day), _met(of_track, first, last)].append(day)
    return groups


def _met(periods: Iterable[Period], first: date, last: date) -> InForce:
    return frozenset(
        ((since, until), since <= first and last <= until)
        for since, until in periods
        if since <= last and first <= until
    )
