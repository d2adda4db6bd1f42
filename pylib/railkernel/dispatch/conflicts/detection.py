"""The decision on a timetable: which trains are in each other's way, where, and for how long."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta, tzinfo
from functools import cache
from typing import Literal, NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.conflict import Conflict
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, TripCall, mark_of
from railkernel.dispatch.conflicts.data_gaps import DataGap, data_gaps
from railkernel.dispatch.conflicts.occupations import BlockingInterval, BlockingTimeStairway
from railkernel.dispatch.conflicts.traffic import Traffic
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine, check_engine
from railkernel.model.clock import from_ms, instant, time_zone, to_ms
from railkernel.model.settings import Settings
from railkernel.reference.occupation.blocking_times import clearing_delay
from railkernel.steering.compile.railway import CompiledRailway

ConflictVerdict = Literal["free", "conflict", "unknown"]
Cause = tuple[BlockingInterval, BlockingInterval] | tuple[TripCall, TripCall]
"""The two intervals that overlap, or the arrival and the departure that are too close."""


@dataclass(frozen=True)
class ConflictCheck:
    """What the check of a timetable found."""

    conflicts: tuple[Conflict, ...]
    data_gaps: tuple[DataGap, ...]
    trains: int
    day: date | None
    """`None` if every day of the timetable was checked."""
    stairway: BlockingTimeStairway = field(repr=False, compare=False)
    """The blocking times on the day of the first conflict, or else on the first day."""
    causes: tuple[Cause, ...] = field(repr=False, compare=False)
    """What lies behind the conflicts in that stairway."""

    @property
    def verdict(self) -> ConflictVerdict:
        """The answer, which is "free" only without conflicts and without gaps in the data."""
        return "conflict" if self.conflicts else "unknown" if self.data_gaps else "free"


class _Detected(NamedTuple):
    conflict: Conflict
    cause: Cause | None
    day: date
    """The later of the days on which its two trains start."""


def is_daily(scenario: Scenario) -> bool:
    """Whether the scenario is about one day, as it is with a day, a time or a delay."""
    return bool(scenario.day or scenario.delays or scenario.now is not None)


def traffic_of(
    railway: CompiledRailway,
    scenario: Scenario | None,
    settings: Settings | None,
    engine: Engine,
    progress: Callable[[int, int], None] | None = None,
) -> Traffic:
    """Route and time every run of a railway."""
    check_engine(engine)
    context = BlockingContext(
        Circuits(railway.network), scenario or Scenario(), settings or Settings(), engine
    )
    return Traffic(railway, context, progress)


def now_ms(traffic: Traffic, day: date) -> int | None:
    """The scenario's `now` on this day, in milliseconds since the epoch."""
    now = traffic.context.scenario.now
    return None if now is None else to_ms(instant(day, traffic.railway.timetable.zone, now, now))


def conflicts_on_day(
    traffic: Traffic, day: date, also: Collection[tuple[str, date]] = ()
) -> ConflictCheck:
    """Check one day with its delays. `also` names trips of other days that must be included."""
    stairway = BlockingTimeStairway(traffic.on(day, also), traffic.context)
    found = list(_detect(traffic, stairway))
    if (since_ms := now_ms(traffic, day)) is not None:
        found = [it for it in found if to_ms(it.conflict.end) > since_ms]
    gaps = data_gaps((it.expected for it in stairway.trips), traffic.context)
    gaps += traffic.unplaced([day])
    conflicts = _in_order(it.conflict for it in found)
    return ConflictCheck(conflicts, tuple(gaps), len(stairway.trips), day, stairway, _causes(found))


def conflicts_on_days(traffic: Traffic, days: Collection[date] | None) -> ConflictCheck:
    """Check these days, or all. A conflict that recurs is listed once, with its number of days."""
    found: dict[tuple[object, ...], Conflict] = {}
    drawn, seen = None, dict[Blocking, None]()
    causes: tuple[Cause, ...] = ()
    for alike, trips in traffic.kinds_of_day(days):
        stairway = BlockingTimeStairway(trips, traffic.context)
        seen |= dict.fromkeys(it.planned for it in trips)
        own = [it for it in _detect(traffic, stairway) if it.day == alike[0]]
        if drawn is None or (own and not found):
            drawn, causes = stairway, _causes(own)
        for conflict, _, day in own:
            when = conflict.begin.time(), conflict.begin.date() - day, conflict.duration_s
            key = conflict.kind, conflict.place, conflict.trains, when
            known = found.get(key, replace(conflict, days=0))
            found[key] = replace(known, days=known.days + len(alike))
    gaps = tuple(data_gaps(seen, traffic.context) + traffic.unplaced(days))
    drawn = drawn or BlockingTimeStairway([], traffic.context)
    return ConflictCheck(_in_order(found.values()), gaps, len(seen), None, drawn, causes)


def _causes(found: Iterable[_Detected]) -> tuple[Cause, ...]:
    return tuple(it.cause for it in found if it.cause)


def _in_order(conflicts: Iterable[Conflict]) -> tuple[Conflict, ...]:
    return tuple(
        sorted(
            conflicts,
            key=lambda conflict: (conflict.begin.timestamp(), conflict.trains, conflict.place),
        )
    )


def _detect(traffic: Traffic, stairway: BlockingTimeStairway) -> Iterator[_Detected]:
    """Every overlap of blocking times, and every broken connection or turn."""
    trips, zone = stairway.trips, time_zone(traffic.railway.timetable.zone)
    held: dict[int, dict[int, list[BlockingInterval]]] = defaultdict(lambda: defaultdict(list))
    for interval in stairway.intervals:
        held[interval.trip][interval.circuit].append(interval)
    separation_ms = cache(lambda first, second: separation_delay_ms(held[first], held[second]))
    for first, second in stairway.conflicts():
        conflict = Conflict(
            "overlap" if first.is_overlap or second.is_overlap else "route",
            traffic.context.circuits.all[first.circuit].name,
            (trips[first.trip].train, trips[second.trip].train),
            _local(second.begin_ms, zone),
            _local(min(first.end_ms, second.end_ms), zone),
            clearing_delay(second.occupation, first.occupation) / 1000,
            separation_ms(first.trip, second.trip) / 1000,
        )
        day = max(trips[first.trip].day, trips[second.trip].day)
        yield _Detected(conflict, (first, second), day)
    for dependency in stairway.dependencies:
        for a, b in ((a, b) for a in dependency.arrivals for b in dependency.departures):
            for conflict in _breaches(stairway, dependency, a, b, zone):
                cause = None if conflict.kind == "platform" else (a, b)
                yield _Detected(conflict, cause, max(trips[a.trip].day, trips[b.trip].day))


def _breaches(
    stairway: BlockingTimeStairway,
    dependency: ConnectionOrTurn,
    a: TripCall,
    b: TripCall,
    zone: tzinfo,
) -> Iterator[Conflict]:
    trips = stairway.trips
    arrival, departure = mark_of(trips, a), mark_of(trips, b)
    names, leaving = (
        (trips[a.trip].train, trips[b.trip].train),
        _local(departure.departure_ms, zone),
    )
    if (short_ms := arrival.arrival_ms + 1000 * dependency.minimum_s - departure.departure_ms) > 0:
        ready, short_s = _local(departure.departure_ms + short_ms, zone), short_ms / 1000
        kind: Literal["turn", "connection"] = "turn" if dependency.is_turn else "connection"
        yield Conflict(kind, dependency.place, names, leaving, ready, short_s, short_s)
    if dependency.is_turn:
        arrives_on = trips[a.trip].expected.path.track(arrival.position_mm)
        leaves_from = trips[b.trip].expected.path.track(departure.position_mm)
        if arrives_on != leaves_from:
            place, end = f"{arrives_on} and {leaves_from}", leaving + timedelta(seconds=1)
            yield Conflict("platform", place, names, leaving, end, None, None)


def separation_delay_ms(
    first: dict[int, list[BlockingInterval]], second: dict[int, list[BlockingInterval]]
) -> int:
    """The smallest delay to the second trip after which the two overlap on no circuit.

    Each two intervals on one circuit rule out an open range of delays.
    """
    shared = first.keys() & second.keys()
    pairs: Sequence[tuple[BlockingInterval, BlockingInterval]] = [
        (a, b) for it in shared for a in first[it] for b in second[it]
    ]
    delay_ms = 0
    for minimum, maximum in sorted(
        (a.begin_ms - b.end_ms, a.end_ms - b.begin_ms) for a, b in pairs
    ):
        if minimum < delay_ms:
            delay_ms = max(delay_ms, maximum)
    return delay_ms


def _local(time_ms: int, zone: tzinfo) -> datetime:
    return from_ms(time_ms).astimezone(zone)
