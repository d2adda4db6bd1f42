"""Gives back its expected run to every train that can keep it, whatever the schedule says."""

from collections import defaultdict
from collections.abc import Collection

from railkernel.dispatch.conflicts.connections import TripCall
from railkernel.dispatch.conflicts.day import members
from railkernel.dispatch.conflicts.detection import Cause
from railkernel.dispatch.conflicts.occupations import BlockingTimeStairway
from railkernel.dispatch.conflicts.sweep import overlapping_rows
from railkernel.dispatch.rescheduling.realisation import Realisation

_ROUNDING_S = 3


def untroubled(
    stairway: BlockingTimeStairway, breaches: Collection[Cause], realisation: Realisation
) -> set[int]:
    """The trips that may run as expected, if all others run as they are driven.

    `stairway` has the expected blocking times, and `breaches` their broken connections and turns.
    Trips that share a connection or turn keep their runs together or not at all.
    """
    count, groups = len(stairway.trips), _groups(stairway)
    now_ms = max(it.trip.zero_ms + 1000 * it.now_s for it in realisation.graphs)
    moved: set[int] = set()
    rivals: dict[int, set[int]] = defaultdict(set)

    def move(trip: int) -> None:
        waiting = [trip]
        while waiting:
            if (trip := waiting.pop()) not in moved:
                moved.add(trip)
                waiting += [*groups[trip], *rivals[trip]]

    ignored = stairway.context.circuits.unrivalled
    rows = [it[:4] for it in stairway.intervals]
    rows += [
        (circuit, count + trip, begin_ms, end_ms)
        for trip in range(count)
        for circuit, begin_ms, end_ms in realisation.intervals_ms(trip)
    ]
    rows = [it for it in rows if it[3] > now_ms and it[0] not in ignored]
    for a, b in overlapping_rows(list(zip(*rows, strict=True))) if rows else ():
        expected, driven = sorted((rows[a][1], rows[b][1]))
        if expected < count <= driven:
            rivals[driven - count].add(expected)
    for trip, graph in enumerate(realisation.graphs):
        is_rerouted, lost_s = _change(realisation, trip)
        keeps_order = not stairway.context.scenario.reorder and (
            is_rerouted or lost_s > _ROUNDING_S
        )
        if graph.waits_at is not None or keeps_order:
            move(trip)
    for interval, closure in stairway.on_closed_track():
        if min(interval.end_ms, closure.end_ms) > now_ms:
            move(interval.trip)
    for cause in breaches:
        if isinstance(cause[0], TripCall):
            move(cause[0].trip)
    for first, second in stairway.conflicts():
        is_open = min(first.end_ms, second.end_ms) > now_ms and first.circuit not in ignored
        if is_open and moved.isdisjoint((first.trip, second.trip)):
            move(max(second.trip, first.trip, key=lambda trip: _change(realisation, trip)))
    return set(range(count)) - moved


def _change(realisation: Realisation, trip: int) -> tuple[bool, float]:
    """How much a trip's drive differs from what was expected of it."""
    drive = realisation.drives[trip]
    return drive.is_rerouted, sum(drive.lost_s.values())


def _groups(stairway: BlockingTimeStairway) -> dict[int, set[int]]:
    groups: dict[int, set[int]] = defaultdict(set)
    for dependency in stairway.dependencies:
        for trip in members(dependency):
            groups[trip].update(members(dependency))
    return groups
