"""Writes what has become of a trip as a run of the timetable.

A timetable gives times at calls only, and leaves the routes between them to the generator. So a
revised run gets further calls where the train changes its pace or halts, and on its detours.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from railkernel.dispatch.conflicts.forecast import timed, trimmed
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.rescheduling.realisation import Drive
from railkernel.model.clock import SECOND, from_ms, instant, time_zone, to_ms
from railkernel.model.days import OperatingDays, on_dates
from railkernel.model.record import digest
from railkernel.model.timetable import Call, Run, Timetable, leaves, stop_at
from railkernel.reference.steering.compiled import Route, Stretch
from railkernel.steering.routing.track_choice import has_free_tracks


class Hold(NamedTuple):
    """Time lost at a signal or a stop, or on the way to it."""

    position_mm: int
    call: int | None
    seconds: int


class Revision:
    """One trip as it is to run: as it is driven, or else as it was expected to."""

    def __init__(self, trip: Trip, drive: Drive | None) -> None:
        self.trip, self._drive = trip, drive
        self.path: TrainPath = drive.path if drive else trip.expected.path
        self.arrivals_s = [arrival_s for arrival_s, _ in trip.expected.timing.stops_s]
        """When it arrives at each of the path's calls."""
        if drive:
            arrivals_s = {at_mm: arrival_s for at_mm, arrival_s, *_ in drive.points}
            self.arrivals_s = [arrivals_s[it] for it in self.path.calls_mm]
        is_retimed = self.path.run.calls != trip.planned.path.run.calls
        is_rerouted = self.path.routes != trip.booked.path.routes
        self.differs = drive is not None or is_retimed or is_rerouted or trip.ends_short
        """Whether the timetable needs another run for it."""

    @property
    def holds(self) -> list[Hold]:
        """Where the train loses time to others."""
        calls = {at_mm: call for call, at_mm in enumerate(self.path.calls_mm)}
        return [
            Hold(at_mm, calls.get(at_mm), round(lost_s))
            for at_mm, lost_s in (self._drive.losses_s if self._drive else ())
            if round(lost_s) > 0
        ]

    @cached_property
    def _calls(self) -> list[tuple[int, Call]]:
        own = zip(self.path.calls_mm, self.path.run.calls, strict=True)
        return list(self._driven(self._drive) if self._drive else own)

    @cached_property
    def _pins_mm(self) -> set[int]:
        """Where the run needs a further call, if the generator is to take its routes."""
        booked = self.trip.booked.path
        if has_free_tracks(booked.compiled_run):
            # Its tracks are chosen anew around the other trains, so none can be counted on.
            return set(filter(self._needs_pin, self._missed_mm(())))
        missed_mm = () if self.trip.ends_short else self._missed_mm(booked.routes)
        return set(filter(self._needs_pin, missed_mm))

    def pin_routes(self, taken: Sequence[Route]) -> bool:
        """Add a call on each route that these routes pass by. Says whether any was added."""
        further_mm = set(self._missed_mm(taken)) - self._pins_mm
        self._pins_mm.update(further_mm)
        return bool(further_mm)

    def _missed_mm(self, taken: Sequence[Route]) -> Iterator[int]:
        if [it.id for it in taken] == [it.id for it in self.path.routes]:
            return
        known, path = {_extent(it) for route in taken for it in route.stretches}, self.path
        missed = (it for it in path.journey.placed if _extent(it.stretch) not in known)
        for _, on_route in groupby(missed, lambda placed: placed.section):
            ends_mm = [
                (max(it[1], path.origin_mm), min(it[2], path.destination_mm)) for it in on_route
            ]
            begin_mm, end_mm = max(ends_mm, key=lambda ends: ends[1] - ends[0])
            if end_mm - begin_mm > 1:
                yield (begin_mm + end_mm) // 2

    def run(self) -> Run:
        """The revised run, for the trip's day alone."""
        trip, path = self.trip, self.path
        taken_mm = {at_mm for at_mm, _ in self._calls}
        pins = [(it, path.exact_call(it)) for it in self._pins_mm - taken_mm]
        placed = sorted([*self._calls, *pins], key=itemgetter(0))
        added_mm = [at_mm for at_mm, call in placed if call.operating_point is None]
        calls = trimmed([self._worded(call, at_mm, added_mm) for at_mm, call in placed])
        update: dict[str, object] = {"days": OperatingDays(first=trip.day), "calls": tuple(calls)}
        if self._drive:
            update["margin"] = None
        zone, start = path.compiled_run.compiled.zone, leaves(calls[0]) or timedelta()
        if to_ms(instant(trip.day, zone, start, start)) != trip.zero_ms + round(
            start / SECOND * 1000
        ):
            # The train now starts on the other side of a change of the clocks.
            planned = leaves(trip.booked.path.run.calls[0]) or timedelta()
            moment = from_ms(trip.zero_ms) + planned
            update["zone"] = moment.astimezone(time_zone(zone)).isoformat()[-6:]
        return path.run.model_copy(update=update)

    def _needs_pin(self, position_mm: int) -> bool:
        """Whether no call leads the train over the track at this position."""
        track, _, direction = self.path.place(position_mm)
        places = (self.path.place(at_mm) for at_mm, _ in self._calls)
        return all((it.track, it.direction) != (track, direction) for it in places)

    def _driven(self, drive: Drive) -> Iterator[tuple[int, Call]]:
        """The calls of the path with their times, and one at each further mark that is timed."""
        path, calls = self.path, defaultdict(list)
        for index, at_mm in enumerate(path.calls_mm):
            calls[at_mm].append(index)
        for at_mm, comes_s, leaves_s, is_timed, has_halted in drive.points:
            arrival_s, departure_s = round(comes_s, 3), round(leaves_s, 3)
            if at_mm == path.origin_mm and not drive.was_there:
                arrival_s = round(departure_s - drive.first_stay_s, 3)
            for number in calls.get(at_mm, [None]):
                call = path.exact_call(at_mm) if number is None else path.run.calls[number]
                stop = "none" if number is None else stop_at(path.run, number)
                stop = "operational" if has_halted and stop == "none" else stop
                call = call.model_copy(update={"margin": None}) if call.margin else call
                if not is_timed:
                    yield at_mm, timed(call, stop, None, None)
                elif stop == "none" and any(
                    path.stops[it] for it in calls.get(at_mm, ()) if it > (number or 0)
                ):
                    yield at_mm, timed(call, stop, None, arrival_s)
                else:
                    yield at_mm, timed(call, stop, arrival_s, departure_s)
                    arrival_s = departure_s

    def _worded(self, call: Call, position_mm: int, added_mm: Sequence[int]) -> Call:
        """The call as the timetable words it, unless that would no longer lead to its place."""
        path = self.path
        if call.operating_point is None or self._is_as_booked(call, position_mm, added_mm):
            return call
        track, offset_mm = path.track(position_mm), path.place(position_mm).offset_mm
        offsets_mm = {
            location.offset_mm
            for station in path.railway.network.operating_points
            if call.operating_point in (station.id, station.name or station.id, *station.aliases)
            for location in station.locations
            if location.track == track
        }
        place: dict[str, object] = {"track": track, "station_path": None, "at_freight_stop": False}
        if offsets_mm != {offset_mm}:
            place |= {"operating_point": None, "offset_mm": offset_mm}
        return call.model_copy(update=place)

    def _is_as_booked(self, call: Call, position_mm: int, added_mm: Sequence[int]) -> bool:
        booked, place = self.trip.booked.path, self.path.place(position_mm)
        same = (
            index
            for index, own in enumerate(booked.run.calls)
            if own.operating_point == call.operating_point
            and booked.place(booked.calls_mm[index]) == place
        )
        if (index := next(same, None)) is None or call.station_path is None:
            return index is not None
        course = booked.railway.runs[booked.compiled_run.position].course
        visits = zip(booked.journey.matches(course.checkpoints), course.calls, strict=True)
        own_mm = [visit.position_mm for visit, of in visits if of == index]
        first, last = (booked.journey.section_at(it) for it in (own_mm[0], own_mm[-1]))
        from_mm, to_mm = (
            position_mm + it - booked.calls_mm[index] for it in (own_mm[0], own_mm[-1])
        )
        is_clear = not any(from_mm <= it <= to_mm for it in added_mm)
        return is_clear and {it.id for it in booked.routes[first : last + 1]} <= {
            it.id for it in self.path.routes
        }


def with_runs(timetable: Timetable, revised: Mapping[TripKey, Run | None]) -> Timetable:
    """The timetable with these trips' runs replaced, or with `None` left out.

    Runs that do not change keep their revision, so that their plans stay valid.
    """
    runs, trains = [], {train for train, _ in revised}
    for run in timetable.runs:
        days = run.days.dates() if run.train in trains else []
        own = [revised[run.train, it] for it in days if (run.train, it) in revised]
        for replacement in filter(None, own):
            label = f"{(run.revision or timetable.revision)[:180]}+{digest(replacement)[:8]}"
            runs.append(replacement.model_copy(update={"revision": label}))
        if not own:
            runs.append(run)
        elif rest := [it for it in days if (run.train, it) not in revised]:
            runs.append(run.model_copy(update={"days": on_dates(rest)}))
    return timetable.model_copy(update={"runs": tuple(runs)})


def _extent(stretch: Stretch) -> tuple[int, int, int]:
    return stretch.track, stretch.from_mm, stretch.to_mm
