"""What has happened by now: no train has passed one that is still in its way."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, mark_of, ready_ms
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.day import members
from railkernel.dispatch.conflicts.forecast import setting_of
from railkernel.dispatch.conflicts.occupations import BlockingTimeStairway
from railkernel.dispatch.conflicts.trip import Trip, TripKey


class _Claim(NamedTuple):
    """A lock that a trip has taken, by the forecast."""

    begin_ms: int
    trip: int
    entrance: int
    end_ms: int
    freed_mm: int
    is_overlap: bool


class Past:
    """The trains that must still be waiting at a signal which the forecast has them pass."""

    def __init__(self, stairway: BlockingTimeStairway, now_ms: int | None) -> None:
        self._trips, self._context = stairway.trips, stairway.context
        self._waiting: dict[int, int] = {}
        self._reasons: dict[int, DataGap] = {}
        if now_ms is None:
            return
        self._now_ms = now_ms
        turns = [it for it in stairway.dependencies if it.is_turn]
        self._partners = {(a, b) for turn in turns for a in members(turn) for b in members(turn)}
        self._formed = {turn.arrivals[0].trip: turn.departures[-1] for turn in turns}
        self._claims: dict[int, list[_Claim]] = defaultdict(list)
        for number, trip in enumerate(self._trips):
            for circuit, claim in self._claims_of(number, trip):
                self._claims[circuit].append(claim)
        for claims in self._claims.values():
            claims.sort()
        self._hold_for_vehicles(turns)
        self._hold_before_closures()
        while self._hold_behind_trains():
            pass

    @property
    def waiting(self) -> dict[TripKey, int]:
        """For each such trip, the number of the entrance at which it waits."""
        return {self._trips[trip].key: entrance for trip, entrance in self._waiting.items()}

    @property
    def doubts(self) -> list[DataGap]:
        """A doubt for each, since only a report can say where it is."""
        return list(self._reasons.values())

    def _claims_of(self, number: int, trip: Trip) -> Iterator[tuple[int, _Claim]]:
        blocking, latest_ms = trip.expected, self._now_ms - self._context.margins.formation_ms
        locking = blocking.locking
        for lock, freed_mm, times_ms in zip(
            locking.locks, locking.freed_mm, blocking.times_ms, strict=True
        ):
            begin_ms, end_ms = (trip.zero_ms + it for it in times_ms)
            is_overlap = bool(lock.is_overlap)
            stands = not is_overlap and freed_mm > blocking.path.destination_mm
            if stands and (departure := self._formed.get(number)):
                end_ms = max(end_ms, mark_of(self._trips, departure).departure_ms)
            if (
                begin_ms < latest_ms
                and self._context.circuits.all[lock.circuit].role != "near-switch"
            ):
                claim = _Claim(begin_ms, number, lock.entrance, end_ms, freed_mm, is_overlap)
                yield lock.circuit, claim

    def _hold_for_vehicles(self, turns: Sequence[ConnectionOrTurn]) -> None:
        """Hold each train that was to have left by now, but whose vehicles are not yet ready."""
        for turn in turns:
            for arrival, departure in product(turn.arrivals, turn.departures):
                leaves_ms = mark_of(self._trips, departure).departure_ms
                if leaves_ms < self._now_ms < ready_ms(self._trips, turn, arrival):
                    train = self._trips[arrival.trip].train
                    self._hold(departure.trip, 0, f"the vehicles of {train}", (train,))

    def _hold_before_closures(self) -> None:
        for circuit, closure in self._context.circuits.closures.items():
            for claim in self._claims.pop(circuit, ()):
                trip = self._trips[claim.trip]
                entrance = trip.expected.locking.entrances[claim.entrance]
                passed_ms = trip.zero_ms + trip.expected.mark(entrance.position_mm).departure_ms
                is_in_force = closure.begin_ms < claim.end_ms and self._now_ms < closure.end_ms
                if is_in_force and passed_ms > min(closure.begin_ms, self._now_ms):
                    self._hold(claim.trip, claim.entrance, f"the closed track {closure.track}", ())

    def _hold_behind_trains(self) -> bool:
        """Hold each train that has claimed what another still has. Says whether any was held."""
        has_held = False
        for circuit, claims in self._claims.items():
            for place, first in enumerate(claims):
                if not self._lasts(first):
                    continue
                for second in claims[place + 1 :]:
                    pair = first.trip, second.trip
                    is_rival = first.trip != second.trip and pair not in self._partners
                    if is_rival and self._was_taken(first) and self._was_taken(second):
                        name = self._context.circuits.all[circuit].name
                        one, other = (self._trips[it].train for it in pair)
                        has_held |= self._hold(
                            second.trip, second.entrance, f"{name}, which {one} has", (one,)
                        ) or self._hold(
                            first.trip, first.entrance, f"{name} before {other}", (other,)
                        )
        return has_held

    def _was_taken(self, claim: _Claim) -> bool:
        return claim.entrance < self._waiting.get(claim.trip, claim.entrance + 1)

    def _lasts(self, claim: _Claim) -> bool:
        """Whether the lock is still held."""
        if claim.trip not in self._waiting:
            return claim.end_ms > self._now_ms
        trip, margins = self._trips[claim.trip], self._context.margins
        halt_mm = trip.expected.locking.entrances[self._waiting[claim.trip]].set_mm
        if claim.freed_mm < halt_mm:
            return claim.end_ms > self._now_ms
        expiry_ms = trip.expected.mark(halt_mm).arrival_ms + margins.overlap_ms + margins.release_ms
        return not claim.is_overlap or trip.zero_ms + expiry_ms > self._now_ms

    def _hold(self, held: int, number: int, what: str, others: Sequence[str]) -> bool:
        """Take a train to be waiting at an entrance, unless it is known to have gone on."""
        trip, scenario = self._trips[held], self._context.scenario
        entrances = trip.expected.locking.entrances
        while number and not (entrances[number].has_signal or scenario.holding == "anywhere"):
            number -= 1
        is_inside = not number and setting_of(scenario, trip.train).in_area
        if is_inside or trip.reported_mm > entrances[number].set_mm:
            return False
        if not number and trip.reported_mm >= 0:
            return False
        if number < self._waiting.get(held, len(entrances)):
            path = trip.expected.path
            where = f"on track {path.track(entrances[number].set_mm)}" if number else "to start"
            message = (
                f"the past contradicts itself: {trip.train} cannot have taken {what}; "
                f"it is taken to be waiting {where}"
            )
            self._waiting[held] = number
            self._reasons[held] = DataGap("past", message, (trip.train, *others))
        return True
