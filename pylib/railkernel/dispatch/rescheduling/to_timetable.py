"""Writes a trip's part of a schedule as a run of the timetable.

A timetable gives times at calls only, and the generator shares out the time between them. So a
revised run gets further calls wherever that sharing would bring a conflict back: `pin` adds one.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import accumulate, groupby
from typing import NamedTuple

from railkernel.dispatch.conflicts.forecast import timed, trimmed
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.rescheduling.operations import Start
from railkernel.dispatch.rescheduling.stage_graph import StageGraph
from railkernel.dispatch.rescheduling.stages import Stage
from railkernel.model.clock import SECOND, from_ms, instant, time_zone, to_ms
from railkernel.model.days import OperatingDays
from railkernel.model.timetable import Call, Run, leaves, stop_at
from railkernel.reference.steering.compiled import Route

PASSING, EXACT = 1, 2


class Passage(NamedTuple):
    """When and where the schedule has a train begin a stage."""

    stage: Stage
    begin_mm: int
    passed_s: int
    lead_s: int


class Hold(NamedTuple):
    """Time lost at a signal or a stop."""

    position_mm: int
    call: int | None
    seconds: int


@dataclass
class _Point:
    position_mm: int
    call: int | None
    arrival_s: int
    departure_s: int


class Revision:
    """One trip as the schedule has it, and the further calls that its run needs to say so."""

    def __init__(self, graph: StageGraph, started: Sequence[tuple[Start, int]]) -> None:
        """`started` has the stages that the trip runs, each with its time by the run's clock."""
        self.trip, self._expected = graph.trip, graph.trip.expected.path
        stages = [it.stage for it, _ in started]
        begins_mm = accumulate((it.length_mm for it in stages), initial=stages[0].begin_mm)
        self._passages = [
            Passage(start.stage, begin_mm, time_s + start.lead_s, start.lead_s)
            for (start, time_s), begin_mm in zip(started, begins_mm, strict=False)
        ]
        self._begins_mm = [it.begin_mm for it in self._passages]
        self._calls = sorted(
            (call, passage.begin_mm + offset_mm, expected_s)
            for passage in self._passages
            for call, offset_mm, expected_s in passage.stage.calls
        )
        legs = groupby(stages, lambda stage: (graph.home[stage], stage.section))
        routes = [home.path.routes[section] for (home, section), _ in legs]
        self.path = TrainPath(
            self._expected.railway,
            self._expected.compiled_run,
            routes,
            [at_mm for _, at_mm, _ in self._calls],
        )
        self.is_rerouted = routes != self._expected.routes
        self._is_late = any(time_s > it.stage.claim_s for it, time_s in started)
        self._pins: dict[int, int] = {}

    @property
    def is_changed(self) -> bool:
        """Whether the run's routes or times differ from those expected."""
        return self.is_rerouted or self._is_late or bool(self._pins)

    def arrival_ms(self, position_mm: int) -> int:
        """The instant at which the schedule has the head come there."""
        return self.trip.zero_ms + 1000 * self._times_s(position_mm)[0]

    def pin(self, position_mm: int) -> bool:
        """Gives the time at which the train leaves a place or, if asked again, arrives too."""
        position_mm = min(max(position_mm, self.path.origin_mm), self.path.destination_mm)
        level = self._pins.get(position_mm, 0)
        self._pins[position_mm] = min(level + 1, EXACT)
        return level < EXACT

    def pin_routes(self, taken: Sequence[Route]) -> bool:
        """Adds a call on each route that the generator has passed by, on the track it missed."""
        elsewhere = [it for route in taken for it in route.stretches]
        known = {(it.track, frozenset((it.from_mm, it.to_mm))) for it in elsewhere}
        missed = (
            placed
            for placed in self.path.journey.placed
            if (placed.stretch.track, frozenset((placed.stretch.from_mm, placed.stretch.to_mm)))
            not in known
        )
        middles_mm = []
        for _, on_route in groupby(missed, lambda placed: placed.section):
            longest = max(on_route, key=lambda placed: placed.end_mm - placed.begin_mm)
            middles_mm.append((longest.begin_mm + longest.end_mm) // 2)
        added = [self.pin(it) for it in middles_mm if it not in self._pins]
        return any(added)

    def holds(self) -> Iterator[Hold]:
        """Where the train is later than both its forecast and its own running would have it."""
        ready_s = None
        for stage, begin_mm, passed_s, lead_s in self._passages:
            due_s = stage.claim_s + lead_s
            if (seconds := passed_s - max(due_s, due_s if ready_s is None else ready_s)) > 0:
                yield Hold(begin_mm, 0 if stage.kind == "origin" else stage.call, seconds)
            ready_s = passed_s + stage.run_s + stage.stay_s

    def run(self) -> Run:
        """The revised run, for the trip's day alone."""
        trip, run = self.trip, self._expected.run
        if self.is_changed:
            points = self._points()
            calls = trimmed([self._call(it, points) for it in points])
            run = run.model_copy(update={"calls": tuple(calls)})
        update: dict[str, object] = {"days": OperatingDays(first=trip.day)}
        zone, start = self._expected.compiled_run.compiled.zone, leaves(run.calls[0]) or timedelta()
        if to_ms(instant(trip.day, zone, start, start)) != trip.zero_ms + round(
            start / SECOND * 1000
        ):
            # The train now starts on the other side of a change of the clocks.
            planned = leaves(trip.planned.path.run.calls[0]) or timedelta()
            moment = from_ms(trip.zero_ms) + planned
            update["zone"] = moment.astimezone(time_zone(zone)).isoformat()[-6:]
        return run.model_copy(update=update)

    def _times_s(self, position_mm: int) -> tuple[int, int]:
        """When the schedule has the head arrive and leave."""
        times_s = []
        for search in (bisect_left, bisect_right):
            passage = self._passages[max(search(self._begins_mm, position_mm) - 1, 0)]
            times_s.append(passage.passed_s + passage.stage.time_to(position_mm - passage.begin_mm))
        return times_s[0], times_s[1]

    def _points(self) -> list[_Point]:
        points = [self._of_call(*it) for it in self._calls]
        extra = {it: _Point(it, None, *self._times_s(it)) for it in self._pins}
        for point in extra.values():
            if self._pins[point.position_mm] == PASSING:
                point.arrival_s = point.departure_s
        signals = [it for it in self._passages if it.stage.kind == "signal"]
        for hold in (it for it in self.holds() if it.call is None):
            index = bisect_left(signals, hold.position_mm, key=lambda signal: signal.begin_mm)
            for passage in signals[max(index - 1, 0) : index + 1]:
                extra.setdefault(
                    passage.begin_mm,
                    _Point(passage.begin_mm, None, passage.passed_s, passage.passed_s),
                )
            # The approach time that the schedule allows goes to braking and to starting again.
            _, _, passed_s, lead_s = signals[index]
            level = self._pins.get(hold.position_mm, 0)
            if hold.seconds > 2 * lead_s and level < EXACT:
                times_s = passed_s - hold.seconds + lead_s, passed_s if level else passed_s - lead_s
                extra[hold.position_mm] = _Point(hold.position_mm, None, *times_s)
        points += [it for at, it in extra.items() if at not in self.path.calls_mm]
        points.sort(key=lambda point: point.position_mm)
        latest_s = points[-1].departure_s
        for point in reversed(points):
            latest_s = point.departure_s = min(point.departure_s, latest_s)
            latest_s = point.arrival_s = min(point.arrival_s, latest_s)
        return points

    def _of_call(self, call: int, position_mm: int, expected_s: int) -> _Point:
        """The times of one of the timetable's calls.

        A train that could be early keeps its expected time, unless that is in somebody's way.
        """
        (arrival_s, departure_s), level = self._times_s(position_mm), self._pins.get(position_mm, 0)
        stops = (index for index, it in enumerate(self._passages) if it.stage.call == call)
        if (index := next(stops, None)) is None:
            if level < EXACT:
                arrival_s = departure_s = departure_s if level else max(departure_s, expected_s)
            return _Point(position_mm, call, arrival_s, departure_s)
        before, departure_s = self._passages[index - 1], self._passages[index].passed_s
        latest_s = departure_s - before.stage.stay_s
        if call == 0:
            arrival_s = before.passed_s if before.stage.is_past else latest_s
        elif not level:
            arrival_s = min(max(arrival_s, expected_s), latest_s)
        if index == len(self._passages) - 1:
            departure_s = arrival_s + before.stage.stay_s
        return _Point(position_mm, call, arrival_s, departure_s)

    def _call(self, point: _Point, points: Sequence[_Point]) -> Call:
        run, place = self._expected.run, self.path.place(point.position_mm)
        exact = Call(track=self.path.track(point.position_mm), offset_mm=place.offset_mm)
        stop = "none" if point.call is None else stop_at(run, point.call)
        if stop == "none" and point.arrival_s < point.departure_s:
            stop = "operational"
        call = exact if point.call is None else self._placed(point.call, exact, points)
        return timed(call, stop, point.arrival_s, point.departure_s)

    def _placed(self, index: int, exact: Call, points: Sequence[_Point]) -> Call:
        """The call as the timetable words it, unless that would no longer lead to its place."""
        expected, position_mm = self._expected, self.path.calls_mm[index]
        call, course = (
            expected.run.calls[index],
            expected.railway.runs[expected.compiled_run.position].course,
        )
        visits = expected.journey.matches(course.checkpoints)
        own_mm = [
            it.position_mm for it, of in zip(visits, course.calls, strict=True) if of == index
        ]
        sections = slice(
            expected.journey.section_at(own_mm[0]), expected.journey.section_at(own_mm[-1]) + 1
        )
        from_mm, to_mm = (
            position_mm + it - expected.calls_mm[index] for it in (own_mm[0], own_mm[-1])
        )
        is_clear = not any(it.call is None and from_mm <= it.position_mm <= to_mm for it in points)
        if is_clear and all(it in self.path.routes for it in expected.routes[sections]):
            return call
        named = (
            station.locations
            for station in expected.railway.network.operating_points
            if call.operating_point in (station.id, station.name or station.id, *station.aliases)
        )
        offsets_mm = {it.offset_mm for each in named for it in each if it.track == exact.track}
        if offsets_mm == {exact.offset_mm}:
            return Call(operating_point=call.operating_point, track=exact.track, change=call.change)
        return exact.model_copy(update={"change": call.change})
