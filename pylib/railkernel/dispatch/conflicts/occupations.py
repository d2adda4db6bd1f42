"""The occupations of some trips as instants, and the pairs of them that conflict."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count
from operator import itemgetter
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, mark_of, platform_of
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
_NO_LOCK = -1

_Row = list[int]
"""The fields of a `BlockingInterval`, with the number of its opening lock in place of the lock."""


class BlockingTimeStairway:
    """The blocking intervals of some trips, with those of stock that stands between two runs."""

    def __init__(
        self,
        trips: Sequence[Trip],
        dependencies: Sequence[ConnectionOrTurn],
        context: BlockingContext,
    ) -> None:
        self.trips, self.dependencies, self.context = trips, dependencies, context
        self._by_trip = [_merged(trip, number) for number, trip in enumerate(trips)]
        self._rows = [row for own in self._by_trip for row in own]
        self._holders = [row[1] for row in self._rows]
        self._same_stock: set[tuple[int, int]] = set()
        self._rivalled: dict[int, dict[int, list[_Row]]] = {}
        running = len(self._rows)
        for number, turn in enumerate((it for it in dependencies if it.is_turn), start=len(trips)):
            standing = self._standing(turn)
            self._rows += standing
            self._by_trip[turn.arrivals[0].trip] += standing
            self._holders += [number] * len(standing)
            members = [it.trip for it in (*turn.arrivals, *turn.departures)]
            self._same_stock |= {(it, number) for it in members}
            self._same_stock |= {(a.trip, b.trip) for a in turn.arrivals for b in turn.departures}
        self._same_stock |= {(b, a) for a, b in self._same_stock}
        self.standing = list(map(self._interval, self._rows[running:]))
        """The intervals of stock that stands between two runs."""

    @property
    def intervals(self) -> list[BlockingInterval]:
        """All its intervals."""
        return list(map(self._interval, self._rows))

    @cached_property
    def columns(self) -> list[list[int]]:
        """The circuits, trips, begins and ends of all its intervals."""
        return [list(map(itemgetter(field), self._rows)) for field in range(4)]

    def conflicts(self) -> list[tuple[BlockingInterval, BlockingInterval]]:
        """The pairs of intervals that overlap, each with the earlier one first."""
        return self._pairs

    def on_closed_track(self) -> Iterator[tuple[BlockingInterval, ClosedTrack]]:
        """The intervals that fall into the period of a closure."""
        closures = self.context.circuits.closures
        for row in [it for it in self._rows if it[0] in closures] if closures else ():
            interval, closure = self._interval(row), closures[row[0]]
            is_met = closure.begin_ms < interval.end_ms and interval.begin_ms < closure.end_ms
            if is_met and closure.binds(self.trips[interval.trip].booked_end_ms):
                yield interval, closure

    def separation_delay_ms(self, first: int, second: int) -> int:
        """The smallest delay to the second trip after which the two overlap on no circuit.

        Each two intervals on one circuit rule out an open range of delays.
        """
        one, other = self._rivalled_by(first), self._rivalled_by(second)
        ranges_ms = [
            (a[2] - b[_END], a[_END] - b[2])
            for circuit in one.keys() & other.keys()
            for a in one[circuit]
            for b in other[circuit]
        ]
        delay_ms = 0
        for minimum, maximum in sorted(ranges_ms):
            if minimum < delay_ms < maximum:
                delay_ms = maximum
        return delay_ms

    def _rivalled_by(self, trip: int) -> dict[int, list[_Row]]:
        """The rows of a trip on each circuit that keeps trains apart."""
        if (found := self._rivalled.get(trip)) is None:
            found = self._rivalled[trip] = {}
            unrivalled = self.context.circuits.unrivalled
            for row in self._by_trip[trip]:
                if row[0] not in unrivalled:
                    found.setdefault(row[0], []).append(row)
        return found

    @cached_property
    def _pairs(self) -> list[tuple[BlockingInterval, BlockingInterval]]:
        (circuits, _, begins, ends), holders = self.columns, self._holders
        pairs = overlapping_rows(
            (circuits, holders, begins, ends), self.context.engine, MAX_CONFLICTS
        )
        rows, closures = self._rows, self.context.circuits.closures
        return [
            (self._interval(rows[a]), self._interval(rows[b]))
            for a, b in pairs
            if (holders[a], holders[b]) not in self._same_stock and circuits[a] not in closures
        ]

    def _interval(self, row: _Row) -> BlockingInterval:
        circuit, trip, begin_ms, end_ms, is_overlap, lock = row
        opening = None if lock == _NO_LOCK else self.trips[trip].expected.locking.lock(lock)
        return BlockingInterval(circuit, trip, begin_ms, end_ms, bool(is_overlap), opening)

    def _standing(self, turn: ConnectionOrTurn) -> list[_Row]:
        """The intervals for which the stock of a turn blocks its platform.

        From the first arrival to the last departure, on all that any of the trains stands on.
        """
        begin_ms = mark_of(self.trips, turn.arrivals[0]).arrival_ms
        end_ms = mark_of(self.trips, turn.departures[-1]).departure_ms
        circuits = sorted(platform_of(self.trips, turn)) if begin_ms < end_ms else []
        return [[it, turn.arrivals[0].trip, begin_ms, end_ms, False, _NO_LOCK] for it in circuits]


def _merged(trip: Trip, number: int) -> list[_Row]:
    """One trip's intervals, with locks that follow each other on a circuit merged.

    An overlap and the route that follows it lock the same circuit, without a break.
    """
    periods_ms, locking, zero_ms = trip.expected.periods_ms, trip.expected.locking, trip.zero_ms
    locks = zip(
        periods_ms[::2], periods_ms[1::2], locking.circuits, count(), locking.column("is_overlap")
    )
    rows: list[_Row] = []
    latest: dict[int, _Row] = {}
    for begin_ms, end_ms, circuit, lock, is_overlap in sorted(locks):
        if (held := latest.get(circuit)) and held[_END] >= zero_ms + begin_ms:
            held[_END] = max(held[_END], zero_ms + end_ms)
            held[_IS_OVERLAP] &= is_overlap
        else:
            latest[circuit] = [
                circuit,
                number,
                zero_ms + begin_ms,
                zero_ms + end_ms,
                is_overlap,
                lock,
            ]
            rows.append(latest[circuit])
    return rows
