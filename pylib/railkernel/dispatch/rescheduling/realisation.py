"""Drives the trains in the order of a schedule, so that each pays for braking and starting again.

The solver settles routes and orders. Here each train takes each circuit when the one before has
really given it up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import railkernel._kernel.dispatch as _kernel
from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.forecast import limits_met
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.rescheduling.profile import profile_of
from railkernel.dispatch.rescheduling.trip_options import TripOptions
from railkernel.reference.occupation.blocking_times import Mark

_MAX_ROUNDS = 8
_LIFTING_ROUNDS = 2
"""In these first rounds, a speed restriction that a train no longer meets ceases to bind it."""


class Manner(NamedTuple):
    """How closely the trains follow each other."""

    is_fine: bool
    """Whether they may start between whole seconds."""
    buffer_s: float
    """What is added between two trains."""
    is_cautious: bool
    """Whether a halt is allowed for at every signal, and not only at those foreseen."""


class Drive(NamedTuple):
    """One train as it is really driven. Times are seconds by the run's own clock."""

    path: TrainPath
    detours: int
    first_stay_s: float
    differs: bool
    """Whether the train runs otherwise than expected."""
    is_rerouted: bool
    was_there: bool
    """Whether its arrival on its first track cannot be put off."""
    points: list[tuple[int, float, float, bool, bool]]
    """Each call, and each further place whose time the timetable must give.

    Its position, arrival and departure, whether it needs that time, and whether it is a new halt.
    """
    losses_s: list[tuple[int, float]]
    """The time lost to other trains, by the position of the stop or signal."""


class Realisation:
    """The drives of all trips of a schedule. If `is_sound`, they keep clear of each other."""

    def __init__(
        self,
        trips: Sequence[TripOptions],
        schedule: _kernel.Schedule,
        context: BlockingContext,
        manner: Manner,
    ) -> None:
        self.trips, self._context = trips, context
        ways = [trip.way(*way) for trip, way in zip(trips, schedule.ways(), strict=True)]
        self._paths = [it.path for it in ways]
        self._kernel = schedule.realisation([it.profile for it in ways], *manner)
        for rounds in range(_MAX_ROUNDS):
            self.is_sound = self._kernel.round()
            for number in range(len(trips) if context.limits else 0):
                self.is_sound &= not self._rebind(number, may_lift=rounds < _LIFTING_ROUNDS)
            if self.is_sound:
                break
        self.drives = [
            Drive(way.path, way.detours, trip.stays_s[0], *self._kernel.drive(number))
            for number, (trip, way) in enumerate(zip(trips, ways, strict=True))
        ]

    def intervals_ms(self) -> NDArray[np.int64]:
        """The circuit, trip, begin and end of each blocking time."""
        return self._kernel.intervals_ms().reshape(-1, 4)

    def _rebind(self, number: int, may_lift: bool) -> bool:
        """Give a trip the speed restrictions that it has met. Says whether that changes any."""
        path, context = self._paths[number], self._context
        marks = [
            Mark(at_mm, round(1000 * arrival_s), round(1000 * departure_s), 1)
            for at_mm, arrival_s, departure_s in self._kernel.marks(number)
        ]
        met = set(limits_met(path, marks, self.trips[number].trip.zero_ms, context.limits))
        binding = met if may_lift else met.union(path.limits)
        if binding == set(path.limits):
            return False
        self._paths[number] = path = path.with_limits(binding)
        self._kernel.replace(number, profile_of(path, context.locking(path)))
        return True
