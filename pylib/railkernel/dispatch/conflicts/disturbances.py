"""Applies delays, reported positions, cancellations and an earlier revision to a day's trips."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.detours import Detours
from railkernel.dispatch.conflicts.forecast import (
    Knowledge,
    Report,
    call_at,
    calls_at,
    forecast,
    handed_over,
)
from railkernel.dispatch.conflicts.scenario_clock import instant_ms, scenario_zone
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.scenario import Cancellation, Delay, Position, present
from railkernel.errors import Problems, input_error, require_known
from railkernel.model.clock import SECOND, clock_text
from railkernel.model.geometry import SIGN
from railkernel.model.timetable import leaves

_DAY = timedelta(days=1)
_MAX_EARLY_S = 300
_Event = Delay | Position | Cancellation


class Disturbances:
    """What the scenario and an earlier revision say about the trips around one day."""

    def __init__(
        self,
        trips: Sequence[Trip],
        day: date,
        context: BlockingContext,
        detours: Detours,
        previous: Mapping[TripKey, Trip],
        unplaced: Collection[str],
    ) -> None:
        """Raises `InputError` for a train that does not run, unless it is among `unplaced`."""
        self._day, self._context, self._detours, self._previous = day, context, detours, previous
        self._events: dict[TripKey, list[_Event]] = defaultdict(list)
        scenario, by_key, problems = context.scenario, {it.key: it for it in trips}, Problems()
        events: list[_Event] = [*scenario.delays, *scenario.positions, *scenario.cancellations]
        for event in events:
            # A train that does not start on the day is that of the evening before.
            running = [by_key[it] for it in _keys(event.train, day) if it in by_key]
            with problems.at(f"the {type(event).__name__.lower()} of {event.train}"):
                if running:
                    self._events[self._meant(event, running).key].append(event)
                elif event.train not in unplaced:
                    raise input_error("contradiction", f"it does not run on {day}")
        for key, own in self._events.items():
            if self.is_cancelled(by_key[key]) and any(isinstance(it, Position) for it in own):
                with problems.at(f"the cancellation of {key[0]}"):
                    raise input_error(
                        "contradiction",
                        "it is reported on the track, so it cannot be taken not to run",
                        help="end it at a stop with at; or, once it is gone, leave out its reports",
                    )
        problems.raise_any()

    def is_cancelled(self, trip: Trip) -> bool:
        """Whether the trip does not run at all."""
        events = self._events.get(trip.key, ())
        return any(isinstance(it, Cancellation) and it.at is None for it in events)

    def applied(self, trip: Trip, is_formed: bool, forms_another: bool) -> Trip:
        """The trip as it is now expected to run. At an end with a turn, its stay is the turn's."""
        events, context = self._events.get(trip.key, []), self._context
        path = handed_over(trip.booked.path, is_formed, forms_another)
        if not events and trip.key not in self._previous:
            planned = trip.booked if path is trip.booked.path else Blocking(path, context)
            expected = forecast(planned, Knowledge(), trip.zero_ms, context)
            return trip._replace(planned=planned, expected=expected)
        with (problems := Problems()).at(trip.train):
            trip = self._disturbed(trip, path, events)
        problems.raise_any()
        return trip

    def _disturbed(self, trip: Trip, path: TrainPath, events: Sequence[_Event]) -> Trip:
        ends = [it.at for it in events if isinstance(it, Cancellation) and it.at]
        if ends:
            path = _ending_at(path, ends[0])
        if earlier := self._previous.get(trip.key):
            path = self._detours.following(path, earlier.expected.path.routes)
        positions = sorted((it for it in events if isinstance(it, Position)), key=_time)
        for position in positions:
            path = self._through(path, position)
        reports_mm: dict[int, Report] = {}
        for position in positions:
            time_s = self._own_s(trip, position.time)
            at_mm = _position_mm(path, position, max(reports_mm, default=path.origin_mm), time_s)
            until_s = time_s if position.until is None else self._own_s(trip, position.until)
            first = reports_mm.get(at_mm, Report(time_s, until_s))
            reports_mm[at_mm] = Report(first.time_s, max(first.until_s, until_s))
        awaited_s = 0 if reports_mm else self._awaited_s(trip, path)
        followed_mm = {} if awaited_s else self._followed(trip, path, reports_mm)
        for at_mm in sorted({*reports_mm, *followed_mm}):
            path = path.with_call_at(at_mm)
        delays_s: dict[int, int] = {}
        for delay in (it for it in events if isinstance(it, Delay)):
            call = call_at(path, delay.at) if delay.at else 0
            delays_s[call] = max(delay.delay_s, delays_s.get(call, 0))
        held = {*delays_s, *map(path.calls_mm.index, (*reports_mm, *followed_mm))}
        if awaited_s and path.run.calls[0].arrival is None:
            delays_s[0] = max(awaited_s, delays_s.get(0, 0))
        elif awaited_s:
            due_s, leaves_s = trip.booked.timing.stops_s[0]
            followed_mm = {path.origin_mm: (due_s + awaited_s, leaves_s + awaited_s)}
        known = Knowledge(
            delays_s,
            {path.calls_mm.index(at_mm): it for at_mm, it in reports_mm.items()},
            {path.calls_mm.index(at_mm): it for at_mm, it in followed_mm.items()},
        )
        planned = trip.booked if path is trip.booked.path else Blocking(path, self._context)
        return trip._replace(
            planned=planned,
            expected=forecast(planned, known, trip.zero_ms, self._context),
            held_calls=frozenset(held),
            reported_mm=max(reports_mm, default=-1),
            ends_short=bool(ends),
        )

    def _awaited_s(self, trip: Trip, path: TrainPath) -> int:
        """How late a trip must come to its first track, since a revision has kept it out so far.

        The way in can be set from now on, and is being set if the revision has it so.
        """
        earlier, now = self._previous.get(trip.key), present(self._context.scenario)
        if earlier is None or now is None:
            return 0
        before, now_ms = earlier.expected, 1000 * self._own_s(trip, now)
        shift_ms = earlier.zero_ms - trip.zero_ms
        if (comes_ms := before.marks[0].arrival_ms + shift_ms) <= now_ms:
            return 0
        comes_ms -= max(before.window_ms[0] + shift_ms - round(now_ms), 0)
        due_s, _ = path.timing((), self._context.supplement).stops_s[0]
        return max(math.ceil(round(comes_ms / 1000 - due_s, 3)), 0)

    def _followed(
        self, trip: Trip, path: TrainPath, reports_mm: Mapping[int, Report]
    ) -> dict[int, tuple[float, float]]:
        """The times that an earlier revision gave the trip until now, at each of its positions."""
        earlier, now = self._previous.get(trip.key), present(self._context.scenario)
        if earlier is None or now is None:
            return {}
        before, now_s = earlier.expected, self._own_s(trip, now)
        shift_s = (earlier.zero_ms - trip.zero_ms) / 1000
        # Once the train has left the last mark that it has reached, it is on its way to the next.
        reached = bisect_right(before.marks, 1000 * (now_s - shift_s), key=lambda mark: mark[1])
        is_moving = reached and before.marks[reached - 1].departure_ms / 1000 + shift_s <= now_s
        ahead = before.marks[reached : reached + 1] if is_moving else []
        stated_s = {
            at_mm: time / SECOND
            for at_mm, call in zip(path.calls_mm, path.run.calls, strict=True)
            if (time := leaves(call)) is not None
        }
        followed = {}
        for mark in (*map(before.mark, before.path.calls_mm), *ahead):
            at_mm = mark.position_mm
            arrival_s, departure_s = (it / 1000 + shift_s for it in mark[1:3])
            is_same = at_mm <= path.destination_mm and path.place(at_mm) == before.path.place(at_mm)
            is_known = reports_mm and at_mm >= min(reports_mm)
            if is_same and at_mm >= path.origin_mm and not is_known:
                if arrival_s <= now_s:
                    # A hold ends now, but the train still waits for its time in the timetable.
                    free_s = max(now_s, stated_s.get(at_mm, now_s))
                    followed[at_mm] = arrival_s, min(departure_s, free_s)
                elif mark in ahead:
                    followed[at_mm] = arrival_s, arrival_s
        return followed

    def _through(self, path: TrainPath, position: Position) -> TrainPath:
        """The path, or else the detour of it on which a reported position lies."""
        track, offset_mm = position.track, position.offset_mm
        if track is None or offset_mm is None:
            return path
        require_known("track", track, path.railway.tracks.index)

        def leads_there(candidate: TrainPath) -> bool:
            found_mm = (it[0] for it in candidate.over(track, offset_mm, offset_mm))
            return any(candidate.origin_mm <= it <= candidate.destination_mm for it in found_mm)

        if leads_there(path):
            return path
        if found := next(filter(leads_there, self._detours.any_of(path)), None):
            return found
        message = f"neither its routes nor a detour lead over {track} at {offset_mm} mm"
        raise input_error("contradiction", message)

    def _meant(self, event: _Event, running: Sequence[Trip]) -> Trip:
        """Which trip an event means, of a train that starts on the day and on the day before.

        A report means the one that is nearer in time. A delay, or an end short of the destination,
        means the earlier one if that is reported or still under way, and the other has not begun.
        """
        scenario, trip, earlier = self._context.scenario, running[0], running[-1]
        if isinstance(event, Position):
            time_s = {it.key: self._own_s(it, event.time) for it in running}
            return min(running, key=lambda each: _distance_ms(each, time_s[each.key]))
        now = present(scenario)
        if now is None or trip is earlier or (isinstance(event, Cancellation) and not event.at):
            return trip
        late_s = max((it.delay_s for it in scenario.delays if it.train == trip.train), default=0)
        is_under_way = 1000 * (self._own_s(earlier, now) - late_s) < earlier.booked.window_ms[1]
        reports = (it for it in scenario.positions if it.train == trip.train)
        is_reported = {self._meant(it, running).key for it in reports} == {earlier.key}
        has_begun = 1000 * self._own_s(trip, now) >= trip.booked.window_ms[0]
        return earlier if (is_under_way or is_reported) and not has_begun else trip

    def _own_s(self, trip: Trip, time: timedelta) -> float:
        zone = scenario_zone(trip.booked.path.railway.timetable, self._context.scenario)
        return (instant_ms(zone, self._day, time) - trip.zero_ms) / 1000


def _distance_ms(trip: Trip, time_s: float) -> float:
    begin_ms, end_ms = trip.booked.window_ms
    return max(begin_ms - 1000 * time_s, 1000 * time_s - end_ms)


def _keys(train: str, day: date) -> list[TripKey]:
    return [(train, day), (train, day - _DAY)]


def _time(position: Position) -> timedelta:
    return position.time


def _position_mm(path: TrainPath, position: Position, since_mm: int, time_s: float) -> int:
    if position.track is None or position.offset_mm is None:
        found_mm = [path.calls_mm[it] for it in calls_at(path, position.at or "")]
    else:
        offset_mm = position.offset_mm
        found_mm = [it[0] for it in path.over(position.track, offset_mm, offset_mm)]
    if position.direction:
        found_mm = [it for it in found_mm if path.place(it).direction == SIGN[position.direction]]
        if not found_mm:
            raise input_error(
                "contradiction", f"it is not going {position.direction} at that place"
            )
    if onward_mm := sorted({it for it in found_mm if since_mm <= it <= path.destination_mm}):
        return _meant_pass_mm(path, position, onward_mm, time_s) if path.reversals else onward_mm[0]
    raise input_error("contradiction", "a later report has it further back than an earlier one")


def _meant_pass_mm(path: TrainPath, position: Position, passes_mm: list[int], time_s: float) -> int:
    """Which of its passes of a place a report means. A train is not thought to be far too early."""
    timing = path.timing(passes_mm, 0)
    leaving_s = dict(zip(timing.marks_mm, timing.leaving_s, strict=True))
    arrivals_s = leaving_s | {
        mm: it[0] for mm, it in zip(path.calls_mm, timing.stops_s, strict=True)
    }
    due_mm = [it for it in passes_mm if arrivals_s[it] <= time_s + _MAX_EARLY_S] or passes_mm[:1]
    if position.direction is None and len({path.place(it).direction for it in due_mm}) > 1:
        message = f"it passes the place of its report at {clock_text(position.time)} both ways"
        raise input_error(
            "missing-field", message, help='give the report a direction: "up" or "down"'
        )
    return due_mm[-1]


def _ending_at(path: TrainPath, name: str) -> TrainPath:
    last = call_at(path, name)
    if last == 0 or not path.stops[last]:
        raise input_error("contradiction", f"it cannot end at {name}, where it does not arrive")
    call = path.run.calls[last]
    arrival = call.departure if call.arrival is None else call.arrival
    ending: dict[str, object] = dict.fromkeys(("departure", "dwell_s", "change", "reversal_s"))
    ending |= {"arrival": arrival, "reverses": False}
    return path.cut([*path.run.calls[:last], call.model_copy(update=ending)])
