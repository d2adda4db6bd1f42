"""Gives back its expected run to every train that can keep it, whatever the schedule says."""

from collections import defaultdict

import numpy as np

from railkernel.dispatch.conflicts.columns import overlapping_pairs
from railkernel.dispatch.conflicts.connections import TripCall
from railkernel.dispatch.conflicts.day import members
from railkernel.dispatch.conflicts.occupations import BlockingTimeStairway
from railkernel.dispatch.rescheduling.realisation import Realisation
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.model.clock import FOREVER_MS

_ROUNDING_S = 3


def untroubled(scope: Scope, realisation: Realisation) -> set[int]:
    """The trips that may run as expected, if all others run as they are driven.

    Trips that share a connection or turn keep their runs together or not at all.
    """
    stairway, now_ms = scope.stairway, -FOREVER_MS if scope.now_ms is None else scope.now_ms
    groups, rivals = _groups(stairway), _rivals(stairway, realisation, now_ms)
    moved: set[int] = set()

    def move(trip: int) -> None:
        waiting = [trip]
        while waiting:
            if (trip := waiting.pop()) not in moved:
                moved.add(trip)
                waiting += [*groups[trip], *rivals[trip]]

    ignored = stairway.context.circuits.unrivalled
    for trip, options in enumerate(scope.options):
        is_rerouted, lost_s = _change(realisation, trip)
        keeps_order = not stairway.context.scenario.reorder and (
            is_rerouted or lost_s > _ROUNDING_S
        )
        if options.waits_at is not None or keeps_order:
            move(trip)
    for interval, closure in stairway.on_closed_track():
        if min(interval.end_ms, closure.end_ms) > now_ms:
            move(interval.trip)
    for cause in scope.breaches:
        if isinstance(cause[0], TripCall):
            move(cause[0].trip)
    for first, second in stairway.conflicts():
        is_open = min(first.end_ms, second.end_ms) > now_ms and first.circuit not in ignored
        if is_open and moved.isdisjoint((first.trip, second.trip)):
            move(max(second.trip, first.trip, key=lambda trip: _change(realisation, trip)))
    return set(range(len(scope.trips))) - moved


def _rivals(
    stairway: BlockingTimeStairway, realisation: Realisation, now_ms: int
) -> dict[int, set[int]]:
    """For each trip as it is driven, those whose expected runs it would be in the way of."""
    count, driven = len(stairway.trips), realisation.intervals_ms()
    driven[:, 1] += count
    rows = np.vstack([np.array(stairway.columns, np.int64).T, driven])
    is_rivalled = ~np.isin(rows[:, 0], list(stairway.context.circuits.unrivalled))
    rows = rows[is_rivalled & (rows[:, 3] > now_ms)]
    pairs = np.sort(rows[:, 1][overlapping_pairs(*rows.T)])
    rivals: dict[int, set[int]] = defaultdict(set)
    for expected, other in pairs[(pairs[:, 0] < count) & (pairs[:, 1] >= count)].tolist():
        rivals[other - count].add(expected)
    return rivals


def _change(realisation: Realisation, trip: int) -> tuple[bool, float]:
    """How much a trip's drive differs from what was expected of it."""
    drive = realisation.drives[trip]
    return drive.is_rerouted, sum(lost_s for _, lost_s in drive.losses_s)


def _groups(stairway: BlockingTimeStairway) -> dict[int, set[int]]:
    groups: dict[int, set[int]] = defaultdict(set)
    for dependency in stairway.dependencies:
        for trip in members(dependency):
            groups[trip].update(members(dependency))
    return groups
