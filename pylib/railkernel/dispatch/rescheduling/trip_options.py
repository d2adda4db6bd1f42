"""What one trip may do: its planned routes and its detours, and the graphs of their stages."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import railkernel._kernel.dispatch as _kernel
from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.forecast import setting_of, shortest_stop_s
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip
from railkernel.dispatch.rescheduling.alternatives import Alternative, Alternatives
from railkernel.dispatch.rescheduling.objective import Due, arrival_s, dues
from railkernel.dispatch.rescheduling.profile import profile_of
from railkernel.model.timetable import least_stay_s, leaves

_MAX_WAYS = 64
"""For a close bound, each way of a trip is timed whole if it has no more than these."""


class Driving(NamedTuple):
    """How finely the problem describes the way in which trains are driven."""

    is_fine: bool = False
    """Whether times are milliseconds that favour the trains, as a bound needs, or safe seconds."""
    halting: Literal["never", "unwarned", "ideal", "exact"] = "never"
    """How a train loses time before a signal.

    With "never" it comes later and passes at speed. With "unwarned" it also needs the signal clear
    only as it passes. With "ideal" it has the better of passing and of a halt. With "exact" it
    halts, or else passes after no more than easing off can lose.
    """
    may_hurry: bool = True
    """Whether a train may be ahead of times that are only interpolated."""
    is_coarse: bool = False
    """Whether an overlap on plain track is held until the train goes on, however long it waits."""


class Way(NamedTuple):
    """A trip over some of its detours, and its fastest run there."""

    path: TrainPath
    profile: _kernel.Profile
    detours: int


class _Expectation(NamedTuple):
    """A trip as it would go with the line to itself, and what holds it back. See `trip.rs`."""

    train: int
    zero_ms: int
    marks: bytes
    periods_ms: bytes
    stops_s: Sequence[tuple[float, float]]
    floors_s: list[float]
    stays_s: list[float]
    are_timed: list[bool]
    now_s: float
    reported_mm: int
    is_there: bool
    waits_at: int | None
    dues: list[Due]
    planned_arrival_s: int
    planned_claims_ms: list[tuple[int, int]]


class TripOptions:
    """One trip with the alternatives that have been found for it."""

    def __init__(
        self,
        trip: Trip,
        train: int,
        alternatives: Alternatives,
        now_ms: int | None,
        waits_at: int | None,
    ) -> None:
        """`waits_at` is the entrance that the train has not passed, whatever the forecast says."""
        self.trip, self.waits_at, self._alternatives = trip, waits_at, alternatives
        context, expected = alternatives.context, trip.expected
        self.stays_s = _stays_s(trip, context)
        """For each call, its shortest stop."""
        self.offers: list[Alternative] = []
        self.is_complete = not context.scenario.reroute
        """Whether those are all that it has."""
        self.restricted = _restricted_path(trip, context)
        """Its path under the speed restrictions that it meets, or would meet on other tracks."""
        expectation = _Expectation(
            train=train,
            zero_ms=trip.zero_ms,
            marks=expected.mark_table.tobytes(),
            periods_ms=expected.periods_ms.tobytes(),
            stops_s=expected.timing.stops_s,
            floors_s=_floors_s(trip),
            stays_s=self.stays_s,
            are_timed=[leaves(it) is not None for it in expected.path.run.calls],
            now_s=-math.inf if now_ms is None else (now_ms - trip.zero_ms) / 1000,
            reported_mm=trip.reported_mm,
            is_there=_is_there(trip, context),
            waits_at=waits_at,
            dues=list(dues(trip, context.scenario)),
            planned_arrival_s=arrival_s(trip, -1)[0],
            planned_claims_ms=[] if context.scenario.reorder else _planned_claims_ms(trip),
        )
        profile = profile_of(expected.path, expected.locking)
        self._kernel = _kernel.Trip(profile, expectation, alternatives.rules)
        self._ways = {tuple[int, ...](): Way(expected.path, profile, 0)}

    def find_offers(self) -> None:
        """Look for its alternatives, as far as the time allows."""
        if not self.is_complete:
            since = self._kernel.first_open()
            self.offers, self.is_complete = self._alternatives.of(self.restricted, since)

    def graph(self, driving: Driving) -> _kernel.Graph:
        """All the stages that the trip may run, from when on, and which follows which."""
        offers = [
            (leg, detour.first, detour.until, call_shift, is_cut)
            for detour, leg, call_shift, is_cut in self.offers
        ]
        graph = self._kernel.graph(offers, driving)
        if driving.halting == "exact" and offers and (ways := graph.ways(driving, _MAX_WAYS)):
            return graph.timed_whole(driving, [self.way(*it).profile for it in ways]) or graph
        return graph

    def way(self, offers: Sequence[int], calls_mm: Sequence[int]) -> Way:
        """The trip over some of its offers, by their numbers, with its calls at these positions."""
        if (found := self._ways.get(tuple(offers))) is None:
            routes = list(self.restricted.routes)
            for detour in (self.offers[it].detour for it in reversed(offers)):
                routes[detour.first : detour.until] = detour.routes
            path = self.restricted.moved(routes, calls_mm, self.restricted.run)
            profile = profile_of(path, self._alternatives.context.locking(path))
            found = self._ways[tuple(offers)] = Way(path, profile, len(offers))
        return found


def _restricted_path(trip: Trip, context: BlockingContext) -> TrainPath:
    path, (begin_ms, end_ms) = trip.expected.path, trip.window_ms
    elsewhere = [
        limit._replace(begin_s=-math.inf, end_s=math.inf)
        for limit in context.limits
        if begin_ms < 1000 * limit.end_s and 1000 * limit.begin_s < end_ms
        if not any(path.over(limit.track, limit.from_mm, limit.to_mm))
    ]
    return path.with_limits([*path.limits, *elsewhere]) if elsewhere else path


def _is_there(trip: Trip, context: BlockingContext) -> bool:
    """Whether the train is on its first track when expected, however late it may leave."""
    has_arrived = 0 in trip.held_calls and trip.planned.path.run.calls[0].arrival is not None
    in_area = setting_of(context.scenario, trip.train).in_area
    return in_area or has_arrived or trip.reported_mm >= 0


def _floors_s(trip: Trip) -> list[float]:
    """Only the times that the timetable states, and delays and reports, hold a train back."""
    calls, expected_s = trip.planned.path.run.calls, trip.expected.timing.stops_s
    floors_s = [
        expected_s[index][1] if leaves(call) is not None or index in trip.held_calls else -math.inf
        for index, call in enumerate(calls)
    ]
    if trip.expected.path.stops[-1] and expected_s[-1][0] == expected_s[-1][1]:
        floors_s[-1] = -math.inf
    return floors_s


def _stays_s(trip: Trip, context: BlockingContext) -> list[float]:
    scenario, calls = context.scenario, trip.expected.path.run.calls
    stays_s = []
    for index, ((comes_s, departure_s), (due_s, leaves_s)) in enumerate(
        zip(trip.expected.timing.stops_s, trip.planned.timing.stops_s, strict=True)
    ):
        stay_s = departure_s - comes_s
        if 0 < index < len(calls) - 1 and scenario.holding != "outside":
            shortest_s = shortest_stop_s(scenario, trip.train, leaves_s - due_s)
            stay_s = min(stay_s, max(shortest_s, least_stay_s(calls[index])))
        stays_s.append(stay_s)
    return stays_s


def _planned_claims_ms(trip: Trip) -> list[tuple[int, int]]:
    """The circuits of its routes, each with the instant at which the timetable has it take them."""
    planned = trip.planned
    return [
        (lock.circuit, trip.zero_ms + begin_ms)
        for lock, (begin_ms, _) in zip(planned.locking.locks, planned.times_ms, strict=True)
        if not lock.is_overlap and (lock.entrance or lock.end_mm > 0)
    ]
