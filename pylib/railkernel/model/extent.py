"""When a run may be under way, allowing for lateness and for clock changes."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from railkernel.model.clock import time_zone
from railkernel.model.timetable import Run, leaves

MILLISECOND = timedelta(milliseconds=1)
UNTIMED_END = timedelta(minutes=15)
"""How long a run lasts at least after its last known time, if its last call has none."""

_EPOCH = datetime.fromisoformat("1970-01-01")


class Extent(NamedTuple):
    """When a run is under way, by the clock of the day on which it starts."""

    zone: str
    start: timedelta
    end: timedelta
    margin: timedelta = timedelta()
    """How late the train may be."""

    def on(self, day: date) -> tuple[int, int]:
        """The window of one day's run: a half-open period, in milliseconds since 1970.

        It covers each reading of the times: off the wall clock or as elapsed since the start, and
        with either offset where the clocks change.
        """
        return _window_ms(self, day)

    def until(self, end: timedelta) -> "Extent":
        """The same extent, lengthened to this time if it ends sooner."""
        return Extent(self.zone, self.start, max(self.end, end), self.margin)


def extent_of(run: Run, zone: str, margin: timedelta = timedelta()) -> Extent:
    """When the timetable has a run under way. With an untimed end, that is a lower bound."""
    times = [it for it in map(leaves, run.calls) if it is not None]
    first = times[0] if run.calls[0].arrival is None else run.calls[0].arrival
    end = times[-1] if has_timed_end(run) else times[-1] + UNTIMED_END
    return Extent(zone, first - timedelta(microseconds=first.microseconds), end, margin)


def has_timed_end(run: Run) -> bool:
    """Whether the timetable says when the run ends."""
    return leaves(run.calls[-1]) is not None


@lru_cache(maxsize=1 << 16)
def _window_ms(extent: Extent, day: date) -> tuple[int, int]:
    starts_ms = _readings_ms(extent.zone, day, extent.start)
    elapsed_ms = max(starts_ms) + (extent.end - extent.start) // MILLISECOND
    end_ms = max(elapsed_ms, *_readings_ms(extent.zone, day, extent.end))
    return min(starts_ms), end_ms + extent.margin // MILLISECOND + 1


@lru_cache(maxsize=1 << 16)
def _readings_ms(zone: str, day: date, moment: timedelta) -> tuple[int, ...]:
    """The instants that a wall clock's time may mean; they differ only when the clocks change."""
    wall = datetime.combine(day, time()) + moment
    offsets = (time_zone(zone).utcoffset(wall.replace(fold=fold)) for fold in (0, 1))
    return tuple((wall - _EPOCH - (it or timedelta())) // MILLISECOND for it in offsets)
