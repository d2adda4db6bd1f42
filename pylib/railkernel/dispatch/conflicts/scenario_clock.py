"""The times of a scenario as instants. They are read off the clock on which results are shown."""

from collections import Counter
from datetime import date, datetime, time, timedelta

from railkernel.model.clock import time_zone, to_ms
from railkernel.model.timetable import Timetable


def railway_zone(timetable: Timetable) -> str:
    """The zone that the railway keeps: the timetable's, or if that is UTC, that of most runs."""
    if timetable.zone != "UTC" or not timetable.runs:
        return timetable.zone
    counts = Counter(run.zone or timetable.zone for run in timetable.runs)
    return max(sorted(counts), key=counts.__getitem__)


def readings_ms(timetable: Timetable, day: date, moment: timedelta) -> tuple[int, int]:
    """The usual and the other reading of a time. They differ in the hour of a clock change."""
    wall = datetime.combine(day, time(), time_zone(railway_zone(timetable))) + moment
    return to_ms(wall), to_ms(wall.replace(fold=1))


def instant_ms(timetable: Timetable, day: date, moment: timedelta) -> int:
    """A time of the scenario, in milliseconds since 1970."""
    return readings_ms(timetable, day, moment)[0]
