"""The decision on a timetable: which trains are in each other's way, where, and for how long."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta, tzinfo
from functools import cache
from typing import Literal

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn, TripCall, mark_of
from railkernel.dispatch.conflicts.data_gaps import DataGap, data_gaps
from railkernel.dispatch.conflicts.occupations import BlockingInterval, BlockingTimeStairway
from railkernel.dispatch.conflicts.traffic import Traffic, chosen_day
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine, check_engine
from railkernel.model.clock import from_ms, instant, time_zone, to_ms
from railkernel.model.settings import Settings
from railkernel.reference.occupation.blocking_times import clearing_delay
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.railway import Railway, compiled_railway


@dataclass(frozen=True)
class Conflict:
    """Two trains need the same thing from `begin` to `end`. The first needs it first."""

    kind: Literal["route", "overlap", "connection", "turn", "platform"]
    place: str
    """A track circuit; for a connection the operating point, and for a turn the track."""
    trains: tuple[str, str]
    begin: datetime
    end: datetime
    delay_s: float | None
    """The smallest delay to the second train that clears this place; none clears "platform"."""
    pair_delay_s: float | None
    """The smallest delay to the second train's whole run that parts the two everywhere."""
    days: int = 1
    """On how many days it occurs; `begin` and `end` are those of the first."""
    _cause: tuple[BlockingInterval, BlockingInterval] | tuple[TripCall, TripCall] | None = field(
        default=None, repr=False, compare=False
    )

    @property
    def duration_s(self) -> float:
        return (to_ms(self.end) - to_ms(self.begin)) / 1000


@dataclass(frozen=True)
class Conflicts:
    conflicts: tuple[Conflict, ...]
    doubts: tuple[DataGap, ...]
    trains: int
    day: date | None
    """`None` if every day of the timetable was checked."""
    _stairway: BlockingTimeStairway = field(repr=False, compare=False)
    """Of the day of the first conflict."""

    @property
    def verdict(self) -> Literal["free", "conflict", "unknown"]:
        return "conflict" if self.conflicts else "unknown" if self.doubts else "free"

    def __bool__(self) -> bool:
        raise TypeError('compare the verdict with "free", "conflict" or "unknown"')


def find_conflicts(
    railway: Railway,
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    *,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
) -> Conflicts:
    """Every conflict between the trains, on the routes and at the times of their plans.

    A scenario with a day, a time or a delay checks one day; otherwise all days are checked.
    """
    traffic = traffic_of(compiled_railway(railway), scenario, settings, engine, progress)
    if scenario and is_daily(scenario):
        return conflicts_on_day(traffic, chosen_day(railway.timetable, scenario))
    return conflicts_on_days(traffic, None)


def is_daily(scenario: Scenario) -> bool:
    return bool(scenario.day or scenario.delays or scenario.now is not None)


def traffic_of(
    railway: CompiledRailway,
    scenario: Scenario | None,
    settings: Settings | None,
    engine: Engine,
    progress: Callable[[int, int], None] | None = None,
) -> Traffic:
    check_engine(engine)
    context = BlockingContext(
        Circuits(railway.network), scenario or Scenario(), settings or Settings(), engine
    )
    return Traffic(railway, context, progress)


def now_ms(traffic: Traffic, day: date) -> int | None:
    now = traffic.context.scenario.now
    return None if now is None else to_ms(instant(day, traffic.railway.timetable.zone, now, now))


def conflicts_on_day(
    traffic: Traffic, day: date, also: Collection[tuple[str, date]] = ()
) -> Conflicts:
    stairway, since_ms = (
        BlockingTimeStairway(traffic.on(day, also), traffic.context),
        now_ms(traffic, day),
    )
    found = [
        it for it, _ in _found(traffic, stairway) if since_ms is None or to_ms(it.end) > since_ms
    ]
    unknown = data_gaps((it.expected for it in stairway.trips), traffic.context) + traffic.unplaced(
        [day]
    )
    return Conflicts(_in_order(found), tuple(unknown), len(stairway.trips), day, stairway)


def conflicts_on_days(traffic: Traffic, days: Collection[date] | None) -> Conflicts:
    found: dict[tuple[object, ...], Conflict] = {}
    drawn, seen = None, dict[Blocking, None]()
    for alike, trips in traffic.kinds_of_day(days):
        stairway, had_any = BlockingTimeStairway(trips, traffic.context), bool(found)
        seen |= dict.fromkeys(it.planned for it in trips)
        for conflict, last_day in _found(traffic, stairway):
            if last_day == alike[0]:
                when = conflict.begin.time(), conflict.begin.date() - last_day, conflict.duration_s
                key = conflict.kind, conflict.place, conflict.trains, when
                known = found.get(key, replace(conflict, days=0))
                found[key] = replace(known, days=known.days + len(alike))
        if drawn is None or (found and not had_any):
            drawn = stairway
    unknown = tuple(data_gaps(seen, traffic.context) + traffic.unplaced(days))
    drawn = drawn or BlockingTimeStairway([], traffic.context)
    return Conflicts(_in_order(found.values()), unknown, len(seen), None, drawn)


def _in_order(conflicts: Iterable[Conflict]) -> tuple[Conflict, ...]:
    return tuple(
        sorted(
            conflicts,
            key=lambda conflict: (conflict.begin.timestamp(), conflict.trains, conflict.place),
        )
    )


def _found(traffic: Traffic, stairway: BlockingTimeStairway) -> Iterator[tuple[Conflict, date]]:
    """Each with the later of the days on which its two trains start."""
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
            _cause=(first, second),
        )
        yield conflict, max(trips[first.trip].day, trips[second.trip].day)
    for dependency in stairway.dependencies:
        for a, b in ((a, b) for a in dependency.arrivals for b in dependency.departures):
            for conflict in _breaches(stairway, dependency, a, b, zone):
                yield conflict, max(trips[a.trip].day, trips[b.trip].day)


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
        yield Conflict(
            kind, dependency.place, names, leaving, ready, short_s, short_s, _cause=(a, b)
        )
    if dependency.is_turn:
        arrives_on = trips[a.trip].expected.path.track(arrival.position_mm)
        leaves_from = trips[b.trip].expected.path.track(departure.position_mm)
        if arrives_on != leaves_from:
            place, end = f"{arrives_on} and {leaves_from}", leaving + timedelta(seconds=1)
            yield Conflict("platform", place, names, leaving, end, None, None)


def separation_delay_ms(
    first: dict[int, list[BlockingInterval]], second: dict[int, list[BlockingInterval]]
) -> int:
    """Each two intervals on one circuit rule out an open range of delays."""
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
