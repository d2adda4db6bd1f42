"""The occupations of some trips as instants, and the pairs of them that conflict."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext, Lock
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, mark_of, ties
from railkernel.dispatch.conflicts.sweep import overlapping_pairs
from railkernel.dispatch.conflicts.traffic import Trip
from railkernel.errors import input_error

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


class BlockingTimeStairway:
    def __init__(self, trips: Sequence[Trip], rules: BlockingContext) -> None:
        self.trips, self._rules = trips, rules
        self.ties = list(ties(trips, rules.scenario))
        self.treads = [
            it
            for number, trip in enumerate(trips)
            for it in _treads(trip.expected, number, trip.zero_ms)
        ]
        holders = [it.trip for it in self.treads]
        self._same_stock: set[tuple[int, int]] = set()
        for number, turn in enumerate((it for it in self.ties if it.is_turn), start=len(trips)):
            standing = list(self._standing(turn))
            self.treads += standing
            holders += [number] * len(standing)
            members = [it.trip for it in (*turn.arrivals, *turn.departures)]
            self._same_stock |= {(it, number) for it in members}
            self._same_stock |= {(a.trip, b.trip) for a in turn.arrivals for b in turn.departures}
        self._holders = holders

    def conflicts(self) -> list[tuple[BlockingInterval, BlockingInterval]]:
        """The one that begins earlier comes first."""
        treads, holders = self.treads, self._holders
        circuits, _, begins, ends, *_ = zip(*treads, strict=True) if treads else [()] * 4
        pairs = overlapping_pairs(circuits, holders, begins, ends, engine=self._rules.engine)
        if len(pairs) > MAX_CONFLICTS:
            raise input_error("limit", f"there are more than {MAX_CONFLICTS} conflicts on one day")
        return [
            (treads[a], treads[b])
            for a, b in pairs.tolist()
            if self._same_stock.isdisjoint([(holders[a], holders[b]), (holders[b], holders[a])])
        ]

    def _standing(self, turn: ConnectionOrTurn) -> Iterator[BlockingInterval]:
        """From the first arrival to the last departure, on all that any of the trains stands on."""
        trips = self.trips
        begin_ms = mark_of(trips, turn.arrivals[0]).arrival_ms
        end_ms = mark_of(trips, turn.departures[-1]).departure_ms
        circuits: set[int] = set()
        for visit in (*turn.arrivals, *turn.departures):
            circuits |= trips[visit.trip].expected.under(mark_of(trips, visit).position_mm)
        if begin_ms < end_ms:
            for circuit in sorted(circuits):
                yield BlockingInterval(
                    circuit, turn.arrivals[0].trip, begin_ms, end_ms, False, None, None
                )


def _treads(blocking: Blocking, trip: int, zero_ms: int) -> Iterator[BlockingInterval]:
    """An overlap and the route that follows it lock the same circuit, without a break."""
    single = sorted(
        (
            BlockingInterval(
                it.circuit, trip, zero_ms + begin, zero_ms + end, it.claim.is_overlap, it, it
            )
            for it, (begin, end) in zip(blocking.locks, blocking.times_ms, strict=True)
        ),
        key=lambda it: it[:4],
    )
    for _, group in groupby(single, key=lambda it: it.circuit):
        held, *later = group
        for it in later:
            if it.begin_ms > held.end_ms:
                yield held
                held = it
            else:
                last = max(held, it, key=lambda it: it.end_ms)
                is_overlap = held.is_overlap and it.is_overlap
                held = held._replace(
                    end_ms=last.end_ms, is_overlap=is_overlap, closing=last.closing
                )
        yield held
