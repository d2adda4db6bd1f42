"""Which run holds which track when, roughly. It guides a choice; `dispatch` finds the conflicts."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable
from functools import cache
from typing import NamedTuple

from railkernel.steering.compile.railway import CompiledRailway

_DAY_S, _SLOT_S = 86_400, 900
_SPARE_DAYS = 50


class Booking(NamedTuple):
    """A run's hold on a route, by its own clock."""

    route: int
    begin_s: int
    end_s: int


class Bookings:
    """The holds of all runs, by piece of track and time of day.

    A run's days are the bits of a number: bit 0 is the first day of the timetable.
    """

    def __init__(self, railway: CompiledRailway) -> None:
        self._routes, network = railway.routes.routes, railway.network
        cuts_mm: dict[int, set[int]] = defaultdict(set)
        for route in self._routes:
            first, last = route.stretches[0], route.stretches[-1]
            cuts_mm[first.track].add(first.from_mm)
            cuts_mm[last.track].add(last.to_mm)
        self._cuts_mm = {track: sorted(offsets_mm) for track, offsets_mm in cuts_mm.items()}
        # Two ways over a crossing share no track.
        self._crossings: dict[tuple[int, int], str] = {}
        for switch in network.switches:
            ends = {end for it in switch.connections for end in (it.a, it.b)}
            for end in ends if len(ends) > 3 else ():
                track = railway.tracks.index[end.track]
                offset_mm = 0 if end.end == "begin" else network.tracks[track].length_mm
                self._crossings[track, offset_mm] = switch.id
        self._pieces = cache(self._pieces_of)
        self._rivals = cache(self._rivals_of)
        self._users: dict[object, set[int]] = defaultdict(set)
        """The routes over each piece that have ever been booked."""
        self._booked: set[int] = set()
        self._holds: dict[tuple[int, int], dict[int, tuple[int, int, int]]] = defaultdict(dict)
        """By route and slot of the day: each run's begin, end and days."""

    def add(self, run: int, days: int, bookings: Iterable[Booking]) -> None:
        """Enter the holds of a run."""
        for booking in bookings:
            if booking.route not in self._booked:
                self._introduce(booking.route)
            for slot, hold in _in_slots(booking, days):
                self._holds[booking.route, slot][run] = hold

    def remove(self, run: int, bookings: Iterable[Booking]) -> None:
        """Take them out again."""
        for booking in bookings:
            for slot, _ in _in_slots(booking, 0):
                self._holds[booking.route, slot].pop(run, None)

    def overlap_s(self, ignored: Container[int], days: int, booking: Booking) -> int:
        """For how long, at most, another run holds any of the route during the booking."""
        longest_s = 0
        for slot, (begin_s, end_s, own_days) in _in_slots(booking, days):
            for route in self._rivals(booking.route):
                if holds := self._holds.get((route, slot)):
                    for other, (from_s, to_s, their_days) in holds.items():
                        if (
                            from_s < end_s
                            and begin_s < to_s
                            and other not in ignored
                            and own_days & their_days
                        ):
                            longest_s = max(longest_s, min(end_s, to_s) - max(begin_s, from_s))
        return longest_s

    def _introduce(self, route: int) -> None:
        self._booked.add(route)
        for piece in self._pieces(route):
            self._users[piece].add(route)
        self._rivals.cache_clear()

    def _rivals_of(self, route: int) -> set[int]:
        return set[int]().union(*(self._users.get(it, ()) for it in self._pieces(route)))

    def _pieces_of(self, route: int) -> set[object]:
        pieces: set[object] = set()
        for track, from_mm, to_mm, _ in self._routes[route].stretches:
            cuts_mm, (low_mm, high_mm) = self._cuts_mm.get(track, ()), sorted((from_mm, to_mm))
            first, last = bisect_right(cuts_mm, low_mm), bisect_left(cuts_mm, high_mm)
            pieces.update((track, index) for index in range(first, last + 1))
            ends = ((track, from_mm), (track, to_mm))
            pieces.update(self._crossings[it] for it in ends if it in self._crossings)
        return pieces


def _in_slots(booking: Booking, days: int) -> list[tuple[int, tuple[int, int, int]]]:
    """Each slot of the day that it touches, with its times and days as seen from that day."""
    _, begin_s, end_s = booking
    slots = []
    for number in range(begin_s // _SLOT_S, end_s // _SLOT_S + 1):
        later, slot = divmod(number, _DAY_S // _SLOT_S)
        hold = begin_s - later * _DAY_S, end_s - later * _DAY_S, days << (later + _SPARE_DAYS)
        slots.append((slot, hold))
    return slots
