"""The times of a scenario as instants."""

import logging
from collections import Counter
from datetime import date, datetime, time, timedelta

from railkernel.dispatch.scenario import Scenario
from railkernel.errors import input_error
from railkernel.model.clock import time_zone, to_ms
from railkernel.model.timetable import Timetable

_log = logging.getLogger("railkernel")


def railway_zone(timetable: Timetable) -> str:
    """The zone that the railway keeps: the timetable's, or if that is UTC, that of most runs."""
    if timetable.zone != "UTC" or not timetable.runs:
        return timetable.zone
    counts = Counter(run.zone or timetable.zone for run in timetable.runs)
    return max(sorted(counts), key=counts.__getitem__)


def scenario_zone(timetable: Timetable, scenario: Scenario) -> str:
    """The zone of a scenario's times: its own, or else the timetable's."""
    return scenario.zone or timetable.zone


def check_zone(timetable: Timetable, scenario: Scenario) -> None:
    """Raise `InputError` if the scenario's times could be meant by either of two clocks.

    One whose only time is `now` counts in the timetable's zone, with a warning.
    """
    periods = [(it.begin, it.end) for it in scenario.closures]
    periods += [(it.begin, it.end) for it in scenario.speed_restrictions]
    has_others = bool(scenario.positions) or any(it != (None, None) for it in periods)
    if scenario.zone or not (has_others or scenario.now is not None):
        return
    if (shown := railway_zone(timetable)) != timetable.zone:
        what = f"the timetable's zone is {timetable.zone}, but that of most runs is {shown}"
        help = f'give the scenario a zone, such as zone = "{shown}" or --zone {shown}'
        if has_others:
            raise input_error("ambiguous", what, place="the scenario's times", help=help)
        _log.warning("%s; now is read as %s, unless you %s", what, timetable.zone, help)


def readings_ms(zone: str, day: date, moment: timedelta) -> tuple[int, int]:
    """The usual and the other reading of a time. They differ in the hour of a clock change."""
    wall = datetime.combine(day, time(), time_zone(zone)) + moment
    return to_ms(wall), to_ms(wall.replace(fold=1))


def instant_ms(zone: str, day: date, moment: timedelta) -> int:
    """A time of a day, in milliseconds since 1970."""
    return readings_ms(zone, day, moment)[0]
