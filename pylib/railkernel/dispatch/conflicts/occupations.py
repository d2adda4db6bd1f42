"""The occupations of some trips as instants, and the pairs of them that conflict."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext, Lock
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, dependencies, mark_of
from railkernel.dispatch.conflicts.sweep import overlapping_pairs
from railkernel.dispatch.conflicts.traffic import Trip
from railkernel.errors import input_error
from railkernel.reference.occupation.blocking_times import Occupation

MAX_CONFLICTS = 1_000_000


class BlockingInterval(NamedTuple):
    """One unbroken hold on a circuit, with the locks that begin and end it."""

    circuit: int
    trip: int
    begin_ms: int
    end_ms: int
    is_overlap: bool
    opening: Lock | None
    closing: Lock | None
    """`None` for stock that stands at a platform between two runs."""

    @property
    def occupation(self) -> Occupation:
        """The same, as the reference takes it."""
        return Occupation(self.circuit, self.trip, self.begin_ms, self.end_ms)


class BlockingTimeStairway:
    """The blocking intervals of some trips, with those of stock that stands between two runs."""

    def __init__(self, trips: Sequence[Trip], context: BlockingContext) -> None:
        self.trips, self.context = trips, context
        self.dependencies = list(dependencies(trips, context.scenario))
        self.intervals = [
            interval
            for number, trip in enumerate(trips)
            for interval in _intervals(trip.expected, number, trip.zero_ms)
        ]
        holders = [it.trip for it in self.intervals]
        self._same_stock: set[tuple[int, int]] = set()
        for number, turn in enumerate(
            (it for it in self.dependencies if it.is_turn), start=len(trips)
        ):
            standing = list(self._standing(turn))
            self.intervals += standing
            holders += [number] * len(standing)
            members = [it.trip for it in (*turn.arrivals, *turn.departures)]
            self._same_stock |= {(it, number) for it in members}
            self._same_stock |= {(a.trip, b.trip) for a in turn.arrivals for b in turn.departures}
        self._holders = holders

    def conflicts(self) -> list[tuple[BlockingInterval, BlockingInterval]]:
        """The pairs of intervals that conflict, each with the earlier one first."""
        intervals, holders = self.intervals, self._holders
        circuits, _, begins, ends, *_ = zip(*intervals, strict=True) if intervals else [()] * 4
        pairs = overlapping_pairs(circuits, holders, begins, ends, engine=self.context.engine)
        if len(pairs) > MAX_CONFLICTS:
            raise input_error("limit", f"there are more than {MAX_CONFLICTS} conflicts on one day")
        return [
            (intervals[a], intervals[b])
            for a, b in pairs.tolist()
            if self._same_stock.isdisjoint([(holders[a], holders[b]), (holders[b], holders[a])])
        ]

    def _standing(self, turn: ConnectionOrTurn) -> Iterator[BlockingInterval]:
        """The intervals for which the stock of a turn blocks its platform.

        From the first arrival to the last departure, on all that any of the trains stands on.
        """
        trips = self.trips
        begin_ms = mark_of(trips, turn.arrivals[0]).arrival_ms
        end_ms = mark_of(trips, turn.departures[-1]).departure_ms
        circuits: set[int] = set()
        for trip_call in (*turn.arrivals, *turn.departures):
            circuits |= trips[trip_call.trip].expected.under(mark_of(trips, trip_call).position_mm)
        if begin_ms < end_ms:
            for circuit in sorted(circuits):
                yield BlockingInterval(
                    circuit, turn.arrivals[0].trip, begin_ms, end_ms, False, None, None
                )


def _intervals(blocking: Blocking, trip: int, zero_ms: int) -> Iterator[BlockingInterval]:
    """One trip's intervals, with locks that follow each other on a circuit merged.

    An overlap and the route that follows it lock the same circuit, without a break.
    """
    single = sorted(
        (
            BlockingInterval(
                lock.circuit,
                trip,
                zero_ms + begin,
                zero_ms + end,
                lock.claim.is_overlap,
                lock,
                lock,
            )
            for lock, (begin, end) in zip(blocking.locks, blocking.times_ms, strict=True)
        ),
        key=lambda interval: interval.occupation,
    )
    for _, group in groupby(single, key=lambda interval: interval.circuit):
        held, *later = group
        for following in later:
            if following.begin_ms > held.end_ms:
                yield held
                held = following
            else:
                last = max(held, following, key=lambda interval: interval.end_ms)
                is_overlap = held.is_overlap and following.is_overlap
                held = held._replace(
                    end_ms=last.end_ms, is_overlap=is_overlap, closing=last.closing
                )
        yield held
