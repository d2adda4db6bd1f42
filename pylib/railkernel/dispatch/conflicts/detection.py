"""The decision on a timetable: which trains are in each other's way, where, and for how long."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime, tzinfo
from functools import cache
from typing import Any, Literal, NamedTuple

from railkernel.dispatch.conflicts import doubts
from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.circuits import Circuits
from railkernel.dispatch.conflicts.concern import concerned_trips
from railkernel.dispatch.conflicts.conflict import Conflict
from railkernel.dispatch.conflicts.connections import (
    ConnectionOrTurn,
    TripCall,
    mark_of,
    platform_of,
    ready_ms,
)
from railkernel.dispatch.conflicts.data_gaps import DataGap, data_gaps
from railkernel.dispatch.conflicts.day import Surroundings
from railkernel.dispatch.conflicts.occupations import BlockingInterval, BlockingTimeStairway
from railkernel.dispatch.conflicts.restrictions import Restrictions, closed_in, restrictions_of
from railkernel.dispatch.conflicts.scenario_clock import check_zone
from railkernel.dispatch.conflicts.traffic import Traffic, chosen_day
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.scenario import Scenario
from railkernel.engine import Engine, check_engine
from railkernel.model.clock import FOREVER_MS, SECOND, from_ms
from railkernel.model.settings import Settings
from railkernel.reference.occupation.blocking_times import clearing_delay
from railkernel.steering.compile.railway import CompiledRailway

ConflictVerdict = Literal["free", "conflict", "unknown"]
Cause = tuple[BlockingInterval, BlockingInterval] | tuple[TripCall, TripCall]
"""The two intervals that overlap, or the arrival and the departure that are too close.

For a closure, the train's interval and the part of it that falls into the period.
"""

_HOUR_MS = 3_600_000
_DRAWING_UP_MM = 500_000
"""How far the vehicles of a turn may move on their track, beyond their own length."""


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
    around: Surroundings | None = field(default=None, repr=False, compare=False)
    """With a day, its trips and those of the days before and after."""
    shown: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """What reports have made of it, so that this is done once."""

    @property
    def verdict(self) -> ConflictVerdict:
        """The answer, which is "free" only without conflicts and without gaps in the data."""
        return "conflict" if self.conflicts else "unknown" if self.data_gaps else "free"


class _Detected(NamedTuple):
    conflict: Conflict
    cause: Cause
    is_certain: bool = True
    """Not so near a switch whose clearance points are unknown."""


def traffic_of(
    railway: CompiledRailway,
    scenario: Scenario | None,
    settings: Settings | None,
    engine: Engine,
    progress: Callable[[int, int], None] | None = None,
    registered: Restrictions | None = None,
) -> Traffic:
    """Route and time every run of a railway.

    `registered` are a register's restrictions with their periods, in place of the railway's own.
    """
    check_engine(engine)
    for of_days in set(map(railway.of, railway.usable.parts)) if engine == "both" else ():
        of_days.require_agreement()
    scenario = scenario or Scenario()
    check_zone(railway.timetable, scenario)
    closed, limits = registered or Restrictions(tuple(closed_in(railway)))
    if scenario.closures or scenario.speed_restrictions:
        own = restrictions_of(scenario, railway, chosen_day(railway.timetable, scenario))
        closed, limits = closed + own.closed, limits + own.limits
    circuits = Circuits(railway.network, closed)
    context = BlockingContext(circuits, scenario, settings or Settings(), engine, limits)
    return Traffic(railway, context, progress)


def conflicts_on_day(
    traffic: Traffic, day: date, changed: Collection[TripKey] = ()
) -> ConflictCheck:
    """Check the trips of one day, those that the scenario touches, and those that are `changed`.

    Trips of other days count as far as they meet these.
    """
    around, now_ms, horizon_ms = traffic.around(day), traffic.now_ms(day), traffic.horizon_ms(day)
    own = concerned_trips(traffic, around, day, changed)
    stairway = _stairway(around, own, traffic.context)
    trips, concerned = stairway.trips, {around.trips[it].key for it in own}
    day_ms = _period_ms(it for it in trips if it.day == day)
    found: list[_Detected] = []
    past: dict[tuple[str, str], DataGap] = {}
    later = []
    for detected in _detect(traffic, stairway):
        conflict, sides = detected.conflict, [trips[it.trip] for it in detected.cause]
        begin_ms, end_ms = (round(1000 * it.timestamp()) for it in (conflict.begin, conflict.end))
        is_in_day = begin_ms < day_ms[1] and day_ms[0] < end_ms
        if not (is_in_day or any(it.key in concerned for it in sides)):
            continue
        if horizon_ms is not None and begin_ms >= horizon_ms:
            later += [conflict] if detected.is_certain else []
        elif now_ms is None or end_ms > now_ms:
            found.append(detected)
        elif detected.is_certain and not all(_is_settled(it, end_ms, now_ms) for it in sides):
            past.setdefault(conflict.trains, doubts.past_doubt(conflict))
    period_ms = -FOREVER_MS if now_ms is None else now_ms, horizon_ms or FOREVER_MS
    gaps = [
        *data_gaps(trips, traffic.context),
        *traffic.unplaced([day]),
        *_near_switches(found),
        *past.values(),
        *doubts.clock_doubts(traffic, day),
        *([doubts.horizon_doubt(later, horizon_ms, traffic.zone)] if horizon_ms and later else []),
        *doubts.standing_doubts(traffic, around, (day, day), concerned, period_ms),
        *doubts.night_doubts(traffic, around, day, period_ms),
    ]
    found = [it for it in found if it.is_certain]
    conflicts, causes = _in_order(it.conflict for it in found), tuple(it.cause for it in found)
    gaps_left = _unassumed(gaps, traffic.context.scenario)
    return ConflictCheck(conflicts, gaps_left, len(trips), day, stairway, causes, around)


def conflicts_on_days(traffic: Traffic, days: Collection[date] | None) -> ConflictCheck:
    """Check these days, or all. A conflict that recurs is listed once, with its number of days."""
    found: dict[tuple[object, ...], Conflict] = {}
    drawn, seen = None, dict[Blocking, Trip]()
    causes: tuple[Cause, ...] = ()
    between: dict[tuple[str, tuple[str, ...]], DataGap] = {}
    for alike in traffic.kinds_of_day(days):
        day, around = alike[0], traffic.around(alike[0], days_ahead=1)
        own = {number for number, trip in enumerate(around.trips) if trip.day == day}
        stairway = _stairway(around, own, traffic.context)
        trips, concerned = stairway.trips, {around.trips[it].key for it in own}
        seen |= {it.booked: it for it in trips}
        detected = [
            each
            for each in _detect(traffic, stairway)
            if max(trips[side.trip].day for side in each.cause) == day
        ]
        standing = doubts.standing_doubts(traffic, around, (day, alike[-1]), concerned)
        for gap in (*_near_switches(detected), *standing):
            between.setdefault((gap.kind, gap.trains), gap)
        detected = [it for it in detected if it.is_certain]
        if drawn is None or (detected and not found):
            drawn, causes = stairway, tuple(it.cause for it in detected)
        for conflict, *_ in detected:
            when = conflict.begin.time(), conflict.begin.date() - day, conflict.duration_s
            key = conflict.kind, conflict.place, conflict.trains, when
            known = found.get(key)
            count = len(alike) + (known.days if known else 0)
            found[key] = conflict if count == 1 else replace(known or conflict, days=count)
    gaps = [*data_gaps(seen.values(), traffic.context), *traffic.unplaced(days), *between.values()]
    gaps_left = _unassumed(gaps, traffic.context.scenario)
    drawn = drawn or BlockingTimeStairway([], [], traffic.context)
    return ConflictCheck(_in_order(found.values()), gaps_left, len(seen), None, drawn, causes)


def _stairway(
    around: Surroundings, own: Collection[int], context: BlockingContext
) -> BlockingTimeStairway:
    """The blocking times of some trips, and of all that they may meet if they run an hour late."""
    begin_ms, end_ms = _period_ms(around.trips[it] for it in own)
    end_ms += _HOUR_MS
    chosen = {
        number
        for number, trip in enumerate(around.trips)
        if trip.window_ms[1] > begin_ms and trip.window_ms[0] < end_ms
    }
    return BlockingTimeStairway(
        *around.among(around.with_partners(chosen, (begin_ms, end_ms))), context
    )


def _period_ms(trips: Iterable[Trip]) -> tuple[int, int]:
    windows_ms = [it.window_ms for it in trips] or [(0, 0)]
    return min(it[0] for it in windows_ms), max(it[1] for it in windows_ms)


def _is_settled(trip: Trip, since_ms: int, now_ms: int) -> bool:
    """Whether what befell a trip at some time no longer matters: it is reported later, or over."""
    if trip.window_ms[1] + _HOUR_MS < now_ms:
        return True
    reported = trip.expected.mark(trip.reported_mm) if trip.reported_mm >= 0 else None
    return reported is not None and trip.zero_ms + reported.departure_ms >= since_ms


def _near_switches(found: Iterable[_Detected]) -> Iterable[DataGap]:
    near = (it.conflict for it in found if not it.is_certain)
    return {(it.place, it.trains): doubts.clearance_doubt(it) for it in near}.values()


def _unassumed(gaps: Iterable[DataGap], scenario: Scenario) -> tuple[DataGap, ...]:
    return tuple(dict.fromkeys(it for it in gaps if it.kind not in scenario.assume))


def _in_order(conflicts: Iterable[Conflict]) -> tuple[Conflict, ...]:
    return tuple(
        sorted(
            conflicts,
            key=lambda conflict: (conflict.begin.timestamp(), conflict.trains, conflict.place),
        )
    )


def _detect(traffic: Traffic, stairway: BlockingTimeStairway) -> Iterator[_Detected]:
    """Every overlap of blocking times, run over closed track, and broken connection or turn."""
    trips, zone, circuits = stairway.trips, traffic.zone, traffic.context.circuits.all
    pairs = stairway.conflicts()
    separation_ms = cache(stairway.separation_delay_ms)
    certain = {
        (circuits[a.circuit].name, *sorted((a.trip, b.trip)))
        for a, b in pairs
        if circuits[a.circuit].role == "switch"
    }
    for first, second in pairs:
        circuit = circuits[first.circuit]
        is_certain = circuit.role != "near-switch"
        if not is_certain and (circuit.name, *sorted((first.trip, second.trip))) in certain:
            continue
        conflict = Conflict(
            "overlap" if first.is_overlap or second.is_overlap else "route",
            circuit.name,
            (trips[first.trip].train, trips[second.trip].train),
            _local(second.begin_ms, zone),
            _local(min(first.end_ms, second.end_ms), zone),
            clearing_delay(second.occupation, first.occupation) / 1000,
            separation_ms(first.trip, second.trip) / 1000,
        )
        yield _Detected(conflict, (first, second), is_certain)
    yield from _on_closed_track(stairway, zone)
    yield from (_Detected(*it) for it in breaches(stairway, zone))


def breaches(stairway: BlockingTimeStairway, zone: tzinfo) -> Iterator[tuple[Conflict, Cause]]:
    """The broken connections and turns."""
    for dependency in stairway.dependencies:
        for a, b in ((a, b) for a in dependency.arrivals for b in dependency.departures):
            yield from ((it, (a, b)) for it in _breaches(stairway, dependency, a, b, zone))


def _on_closed_track(stairway: BlockingTimeStairway, zone: tzinfo) -> Iterator[_Detected]:
    for interval, closure in stairway.on_closed_track():
        begin_ms = max(interval.begin_ms, closure.begin_ms)
        end_ms = min(interval.end_ms, closure.end_ms)
        delay_s = (closure.end_ms - interval.begin_ms) / 1000
        train, times = stairway.trips[interval.trip].train, (begin_ms, end_ms)
        delays_s = (delay_s, delay_s) if closure.end_ms < FOREVER_MS else (None, None)
        begin, end = (_local(it, zone) for it in times)
        conflict = Conflict("closure", closure.track, (train, train), begin, end, *delays_s)
        yield _Detected(conflict, (interval, interval._replace(begin_ms=begin_ms, end_ms=end_ms)))


def _breaches(
    stairway: BlockingTimeStairway,
    dependency: ConnectionOrTurn,
    a: TripCall,
    b: TripCall,
    zone: tzinfo,
) -> Iterator[Conflict]:
    trips = stairway.trips
    departure = mark_of(trips, b)
    names, leaving = (
        (trips[a.trip].train, trips[b.trip].train),
        _local(departure.departure_ms, zone),
    )
    if (short_ms := ready_ms(trips, dependency, a) - departure.departure_ms) > 0:
        ready, short_s = _local(departure.departure_ms + short_ms, zone), short_ms / 1000
        kind: Literal["turn", "connection"] = "turn" if dependency.is_turn else "connection"
        yield Conflict(kind, dependency.place, names, leaving, ready, short_s, short_s)
    if dependency.is_turn and (place := _platforms_apart(stairway, dependency, a, b)):
        yield Conflict("platform", place, names, leaving, leaving + SECOND, None, None)


def _platforms_apart(
    stairway: BlockingTimeStairway, turn: ConnectionOrTurn, a: TripCall, b: TripCall
) -> str | None:
    """Where two trains of a turn stand, if it would take a run to get from one to the other.

    They may draw up a little, over track that the turn holds anyway.
    """
    trips, circuits = stairway.trips, stairway.context.circuits
    arriving, leaving = trips[a.trip].expected.path, trips[b.trip].expected.path
    track, other = arriving.track(arriving.destination_mm), leaving.track(leaving.origin_mm)
    if track != other:
        return f"{track} and {other}"
    from_mm = arriving.place(arriving.destination_mm).offset_mm
    to_mm = leaving.place(leaving.origin_mm).offset_mm
    length_mm = max(
        sum(trips[it.trip].expected.path.length_mm for it in side)
        for side in (turn.arrivals, turn.departures)
    )
    between = {it.circuit for it in circuits.pieces([(track, from_mm, to_mm)])}
    unheld = between - platform_of(trips, turn)
    is_held = all(circuits.all[it].role != "track" for it in unheld)
    if is_held and abs(to_mm - from_mm) <= length_mm + _DRAWING_UP_MM:
        return None
    return f"{track} and {track}, {abs(to_mm - from_mm) // 1000} m apart"


def _local(time_ms: int, zone: tzinfo) -> datetime:
    return from_ms(time_ms).astimezone(zone)
