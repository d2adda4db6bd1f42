"""Checks a timetable for conflicts, on one network or on each version of a register."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from typing import TYPE_CHECKING

from railkernel.dispatch.conflicts.detection import (
    ConflictCheck,
    conflicts_on_day,
    conflicts_on_days,
    traffic_of,
)
from railkernel.dispatch.conflicts.restrictions import Restrictions, closed_in
from railkernel.dispatch.conflicts.traffic import chosen_day
from railkernel.dispatch.scenario import Scenario, is_daily
from railkernel.engine import Engine
from railkernel.errors import InputError
from railkernel.model.clock import to_ms
from railkernel.model.extent import extent_of
from railkernel.model.settings import Settings
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.workflows.registered_restrictions import restrictions_in, without_registered_limits

if TYPE_CHECKING:
    from railkernel.workflows.railways import VersionVector
    from railkernel.workflows.timeline import Timeline

_DAY = timedelta(days=1)


def check_conflicts(
    inputs: "CompiledRailway | Timeline",
    scenario: Scenario,
    settings: Settings | None,
    engine: Engine,
    progress: Callable[[int, int], None] | None,
) -> ConflictCheck:
    """Check the scenario's day, or all days, on each version that a day's trains meet."""

    timetable = (
        inputs.timetable if isinstance(inputs, CompiledRailway) else inputs.sources.timetable
    )
    if timetable.day and not scenario.day:
        scenario = scenario.model_copy(update={"day": timetable.day})

    def check(
        railway: CompiledRailway, days: Collection[date] | None, registered: Restrictions | None
    ) -> ConflictCheck:
        traffic = traffic_of(railway, scenario, settings, engine, progress, registered)
        if is_daily(scenario):
            return conflicts_on_day(traffic, chosen_day(railway.timetable, scenario))
        return conflicts_on_days(traffic, days)

    if isinstance(inputs, CompiledRailway):
        return check(inputs, None, None)
    day = chosen_day(inputs.sources.timetable, scenario)
    versions = days_by_version(inputs, day if is_daily(scenario) else None)
    registered = restrictions_around(inputs, set[date]().union(*versions.values()))
    checks = []
    for vector, days in versions.items():
        # Under another version the trains take other routes, so only late ones meet its closures.
        railway = railway_at(inputs, vector)
        own = {it[:4] for it in closed_in(railway)}
        closed = tuple(it._replace(is_foreign=it[:4] not in own) for it in registered.closed)
        checks.append(check(railway, days, registered._replace(closed=closed)))
    return replace(
        next((it for it in checks if it.conflicts), checks[0]),
        conflicts=tuple(dict.fromkeys(it for each in checks for it in each.conflicts)),
        data_gaps=tuple(dict.fromkeys(it for each in checks for it in each.data_gaps)),
        trains=max(it.trains for it in checks),
    )


def days_by_version(timeline: "Timeline", only: date | None) -> "dict[VersionVector, set[date]]":
    """The versions that trains meet, each with the days on which those trains start."""
    timetable, found = timeline.sources.timetable, defaultdict(set)
    extents = [(extent_of(it, it.zone or timetable.zone), it) for it in timetable.runs]
    for extent, run in sorted(extents, key=lambda pair: pair[0].start):
        if wanted := [day for day in run.days.dates() if only in (None, day)]:
            for met, days in timeline.groups(extent, wanted).items():
                for vector in met:
                    found[vector].update(days)
    return found


def restrictions_around(timeline: "Timeline", days: Collection[date]) -> Restrictions:
    """The register's restrictions on these days, and for as long as their trains may be delayed."""
    begin, end = (datetime.combine(it, time(), UTC) for it in (min(days), max(days)))
    return restrictions_in(timeline, to_ms(begin - 2 * _DAY), to_ms(end + 4 * _DAY))


def railway_at(timeline: "Timeline", vector: "VersionVector") -> CompiledRailway:
    """The railway on these versions. Raises `InputError` if the inputs do not fit them.

    The register's speed restrictions are left out, since they count with their periods.
    """
    if isinstance(railway := timeline.railway(vector), InputError):
        raise railway
    return without_registered_limits(railway, timeline)
