"""Trains that stand before their run or after it: what they form, or that nobody knows."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking
from railkernel.dispatch.conflicts.circuits import Circuits, Role
from railkernel.dispatch.conflicts.trip import Trip

_STOOD_ON: tuple[Role, ...] = ("track", "switch", "flank")


class Stand(NamedTuple):
    """A trip at the stop at which it ends, or at which it begins."""

    trip: int
    is_arrival: bool


class Need(NamedTuple):
    """The period in which a trip blocks a circuit."""

    begin_ms: int
    end_ms: int
    trip: int


class Platforms:
    """For each circuit on which some trip begins or ends, all trips that need it, in order."""

    def __init__(
        self, trips: Sequence[Trip], circuits: Circuits, roles: Collection[Role] = _STOOD_ON
    ) -> None:
        self._trips = trips
        self.stands: dict[Stand, list[int]] = {}
        """The circuits under each standing train."""
        under: dict[tuple[Blocking, bool], list[int]] = {}
        for number, trip in enumerate(trips):
            blocking = trip.expected
            for is_arrival in (False, True):
                if blocking.path.stops[-1 if is_arrival else 0]:
                    if (blocking, is_arrival) not in under:
                        under[blocking, is_arrival] = stood_on(
                            blocking, is_arrival, circuits, roles
                        )
                    self.stands[Stand(number, is_arrival)] = under[blocking, is_arrival]
        wanted = {circuit for stood in under.values() for circuit in stood}
        self._needs: dict[int, list[Need]] = defaultdict(list)
        blockings = {trip.expected for trip in trips} if wanted else ()
        self._visits_ms = {it: it.visits_ms(wanted) for it in blockings}
        for number, trip in enumerate(trips if wanted else ()):
            zero_ms = trip.zero_ms
            for circuit, visits_ms in self._visits_ms[trip.expected].items():
                for begin_ms, end_ms in visits_ms:
                    self._needs[circuit].append(Need(zero_ms + begin_ms, zero_ms + end_ms, number))
        for needs in self._needs.values():
            needs.sort()

    def neighbour(self, stand: Stand, is_later: bool, others_only: bool = False) -> Need | None:
        """The nearest need of the same track by another trip, after the stand's own or before it.

        With `others_only`, the same train on other days does not count.
        """
        trip, found = self._trips[stand.trip], []
        for circuit in self.stands[stand]:
            begin_ms, _ = self._visits_ms[trip.expected][circuit][-1 if stand.is_arrival else 0]
            needs, own_ms = self._needs[circuit], trip.zero_ms + begin_ms
            index, step = bisect_left(needs, (own_ms,)), 1 if is_later else -1
            while needs[index].trip != stand.trip:
                index += 1
            while 0 <= (index := index + step) < len(needs):
                if not others_only or self._trips[needs[index].trip].train != trip.train:
                    found.append(needs[index])
                    break
        return (min if is_later else max)(found, default=None)

    def workings(self, taken: Collection[Stand]) -> Iterator[tuple[int, int]]:
        """The trips, other than those `taken`, whose vehicles plainly form another.

        That is so if the next to need the track starts from it with the same stock, and no other
        train has just ended there or is the next to start.
        """
        for arrival in (it for it in self.stands if it.is_arrival and it not in taken):
            if (after := self.neighbour(arrival, is_later=True)) is None:
                continue
            departure = Stand(after.trip, False)
            if departure not in self.stands or departure in taken:
                continue
            before = self.neighbour(departure, is_later=False)
            is_next = before and before.trip == arrival.trip and before.end_ms <= after.begin_ms
            is_alone = not (self._has_rival(arrival) or self._has_rival(departure))
            trips = self._trips[arrival.trip], self._trips[departure.trip]
            if is_next and is_alone and _could_form(*(it.expected for it in trips)):
                yield arrival.trip, departure.trip

    def _has_rival(self, stand: Stand) -> bool:
        """Whether another train ends there just before this one does, or starts just after."""
        need = self.neighbour(stand, is_later=not stand.is_arrival, others_only=True)
        rival = self.stands.get(Stand(need.trip, stand.is_arrival), ()) if need else ()
        return not set(rival).isdisjoint(self.stands[stand])


def stood_on(
    blocking: Blocking, is_arrival: bool, circuits: Circuits, roles: Collection[Role] = _STOOD_ON
) -> list[int]:
    """The circuits under a train at its destination, or at its origin."""
    path = blocking.path
    head_mm = path.destination_mm if is_arrival else max(path.origin_mm, 1)
    return sorted(it for it in blocking.locking.under(head_mm) if circuits.all[it].role in roles)


def _could_form(arriving: Blocking, departing: Blocking) -> bool:
    """Whether one train leaves the track on which the other ends, with the same vehicles."""
    first, second = arriving.path, departing.path
    old = first.compiled_run.formations[first.phases[-1]]
    new = second.compiled_run.formations[0]
    is_same_stock = (old.stock and old.stock.id, old.length_mm, old.dynamics) == (
        new.stock and new.stock.id,
        new.length_mm,
        new.dynamics,
    )
    is_same_track = first.track(first.destination_mm) == second.track(second.origin_mm)
    is_same_place = not arriving.locking.under(first.destination_mm).isdisjoint(
        departing.locking.under(max(second.origin_mm, 1))
    )
    return is_same_stock and old.length_mm is not None and is_same_track and is_same_place
