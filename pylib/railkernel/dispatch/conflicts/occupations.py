"""The occupations of some trips as instants, and the pairs of them that conflict."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, mark_of
from railkernel.dispatch.conflicts.locks import Lock
from railkernel.dispatch.conflicts.restrictions import ClosedTrack
from railkernel.dispatch.conflicts.sweep import overlapping_rows
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.reference.occupation.blocking_times import Occupation

MAX_CONFLICTS = 1_000_000


class BlockingInterval(NamedTuple):
    """One unbroken hold on a circuit."""

    circuit: int
    trip: int
    begin_ms: int
    end_ms: int
    is_overlap: bool
    opening: Lock | None
    """The lock that begins it; `None` for stock that stands at a platform between two runs."""

    @property
    def occupation(self) -> Occupation:
        """The same, as the reference takes it."""
        return Occupation(self.circuit, self.trip, self.begin_ms, self.end_ms)


_END, _IS_OVERLAP = map(BlockingInterval._fields.index, ("end_ms", "is_overlap"))


class BlockingTimeStairway:
    """The blocking intervals of some trips, with those of stock that stands between two runs."""

    def __init__(
        self,
        trips: Sequence[Trip],
        dependencies: Sequence[ConnectionOrTurn],
        context: BlockingContext,
    ) -> None:
        self.trips, self.dependencies, self.context = trips, dependencies, context
        self.intervals: list[BlockingInterval] = []
        for number, trip in enumerate(trips):
            self.intervals += _intervals(trip.expected, number, trip.zero_ms)
        holders = [it.trip for it in self.intervals]
        self._same_stock: set[tuple[int, int]] = set()
        for number, turn in enumerate((it for it in dependencies if it.is_turn), start=len(trips)):
            standing = list(self._standing(turn))
            self.intervals += standing
            holders += [number] * len(standing)
            members = [it.trip for it in (*turn.arrivals, *turn.departures)]
            self._same_stock |= {(it, number) for it in members}
            self._same_stock |= {(a.trip, b.trip) for a in turn.arrivals for b in turn.departures}
        self._same_stock |= {(b, a) for a, b in self._same_stock}
        self._holders = holders

    def conflicts(self) -> list[tuple[BlockingInterval, BlockingInterval]]:
        """The pairs of intervals that overlap, each with the earlier one first."""
        return self._pairs

    @cached_property
    def _pairs(self) -> list[tuple[BlockingInterval, BlockingInterval]]:
        intervals, holders, closures = self.intervals, self._holders, self.context.circuits.closures
        circuits, _, begins, ends, *_ = zip(*intervals, strict=True) if intervals else [()] * 4
        columns = circuits, holders, begins, ends
        pairs = overlapping_rows(columns, self.context.engine, MAX_CONFLICTS)
        return [
            (intervals[a], intervals[b])
            for a, b in pairs
            if (holders[a], holders[b]) not in self._same_stock and circuits[a] not in closures
        ]

    def on_closed_track(self) -> Iterator[tuple[BlockingInterval, ClosedTrack]]:
        """The intervals that fall into the period of a closure."""
        closures = self.context.circuits.closures
        for interval in self.intervals if closures else ():
            closure = closures.get(interval.circuit)
            if (
                closure
                and closure.begin_ms < interval.end_ms
                and interval.begin_ms < closure.end_ms
                and closure.binds(self.trips[interval.trip].booked_end_ms)
            ):
                yield interval, closure

    def _standing(self, turn: ConnectionOrTurn) -> Iterator[BlockingInterval]:
        """The intervals for which the stock of a turn blocks its platform.

        From the first arrival to the last departure, on all that any of the trains stands on.
        """
        trips = self.trips
        begin_ms = mark_of(trips, turn.arrivals[0]).arrival_ms
        end_ms = mark_of(trips, turn.departures[-1]).departure_ms
        circuits: set[int] = set()
        for trip_call in (*turn.arrivals, *turn.departures):
            head_mm = mark_of(trips, trip_call).position_mm
            circuits |= trips[trip_call.trip].expected.locking.under(head_mm)
        if begin_ms < end_ms:
            for circuit in sorted(circuits):
                yield BlockingInterval(
                    circuit, turn.arrivals[0].trip, begin_ms, end_ms, False, None
                )


def _intervals(blocking: Blocking, trip: int, zero_ms: int) -> list[BlockingInterval]:
    """One trip's intervals, with locks that follow each other on a circuit merged.

    An overlap and the route that follows it lock the same circuit, without a break.
    """
    rows: list[list[Any]] = []
    latest: dict[int, list[Any]] = {}
    for (begin_ms, end_ms), lock in sorted(zip(blocking.times_ms, blocking.locks, strict=True)):
        circuit, is_overlap = lock.circuit, lock.claim.is_overlap
        begin_ms, end_ms = zero_ms + begin_ms, zero_ms + end_ms
        if (held := latest.get(circuit)) and held[_END] >= begin_ms:
            held[_END] = max(held[_END], end_ms)
            held[_IS_OVERLAP] &= is_overlap
        else:
            latest[circuit] = [circuit, trip, begin_ms, end_ms, is_overlap, lock]
            rows.append(latest[circuit])
    return list(map(BlockingInterval._make, rows))
