"""A run on one day."""

from datetime import date
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking

TripKey = tuple[str, date]
"""The train and the day, which identify a trip across revisions of the timetable."""


class Trip(NamedTuple):
    """A run on one day. `planned` and `expected` have the same routes and calls."""

    booked: Blocking
    """As the timetable has it."""
    planned: Blocking
    """With the timetable's times, on the routes that it is known to take and as far as it runs."""
    expected: Blocking
    """With its delays, and at times that it can keep."""
    day: date
    zero_ms: int
    """The instant at which the run's own clock shows 0."""
    held_calls: frozenset[int] = frozenset()
    """The calls from which a delay or a report says that it cannot leave sooner than expected."""
    reported_mm: int = -1
    """How far it is known to have come."""
    ends_short: bool = False
    """Whether it is cancelled from one of its stops on."""

    @property
    def train(self) -> str:
        """The train's name."""
        return self.booked.path.run.train

    @property
    def key(self) -> TripKey:
        """The train and the day."""
        return self.train, self.day

    @property
    def window_ms(self) -> tuple[int, int]:
        """The first and last instant at which it blocks anything."""
        begin_ms, end_ms = self.expected.window_ms
        return self.zero_ms + begin_ms, self.zero_ms + end_ms

    @property
    def booked_end_ms(self) -> int:
        """The last instant at which it blocks anything, by the timetable."""
        return self.zero_ms + self.booked.window_ms[1]
