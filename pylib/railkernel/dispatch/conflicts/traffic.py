"""The trains of a timetable on the days on which they run, each on the routes that `plan` gives."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.forecast import call_at, delayed, handed_over
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.scenario import Scenario, named_trains
from railkernel.errors import Problems, input_error, require_known
from railkernel.model.clock import instant, to_ms
from railkernel.model.timetable import Run, Timetable, leaves
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.routing.route_search import search_routes

_DAY, _MS = timedelta(days=1), timedelta(milliseconds=1)
_HOUR_MS, _DAY_MS = 3_600_000, 86_400_000


class Trip(NamedTuple):
    """A run on one day."""

    planned: Blocking
    expected: Blocking
    """With its delays."""
    day: date
    zero_ms: int
    """The instant at which the run's own clock shows 0."""

    @property
    def train(self) -> str:
        """The train's name."""
        return self.planned.path.run.train

    @property
    def key(self) -> tuple[str, date]:
        """The train and the day, which identify a trip across revisions of the timetable."""
        return self.train, self.day

    @property
    def window_ms(self) -> tuple[int, int]:
        """The first and last instant at which it blocks anything."""
        begins, ends = zip(*self.expected.times_ms, strict=True)
        return self.zero_ms + min(begins), self.zero_ms + max(ends)


class Traffic:
    """The blocking times of all runs of a timetable, from which any day's trips are taken."""

    def __init__(
        self,
        railway: CompiledRailway,
        context: BlockingContext,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.railway, self.context = railway, context
        self._reasons = dict(railway.unusable)
        self._blockings: list[Blocking] = []
        self._by_day: dict[date, list[int]] = defaultdict(list)
        self._zero_ms = cache(_zero_ms)
        with (problems := Problems()).at("scenario"):
            known = {*railway.by_train, *self._reasons}
            for name in named_trains(context.scenario):
                require_known("train", name, known)
        problems.raise_any()
        for path in self._paths(progress):
            for day in path.run.days.dates():
                self._by_day[day].append(len(self._blockings))
            self._blockings.append(Blocking(path, context))
        times_ms = [time for it in self._blockings for pair in it.times_ms for time in pair]
        self._zones = {it.path.compiled_run.compiled.zone for it in self._blockings}
        slack_ms = _HOUR_MS * (28 if len(self._zones) > 1 else 2)
        self._reach = (max(times_ms, default=0) - min(times_ms, default=0) + slack_ms) // _DAY_MS

    def unplaced(self, days: Collection[date] | None) -> list[DataGap]:
        """A gap for each train without a path, unless it is known to run on other days only."""
        runs = defaultdict(list)
        for run in self.railway.timetable.runs:
            runs[run.train].append(run)
        unread = {it.train for it in self.railway.timetable.unread}
        near = {it + shift * _DAY for it in days or () for shift in range(-self._reach - 1, 2)}

        def may_run(train: str) -> bool:
            own = (day for run in runs[train] for day in run.days.dates())
            return days is None or train in unread or not near.isdisjoint(own)

        return [
            DataGap("unplaced", f"{train} is left out: {reason.splitlines()[0]}", (train,))
            for train, reason in self._reasons.items()
            if may_run(train)
        ]

    def on(self, day: date, also: Collection[tuple[str, date]] = ()) -> list[Trip]:
        """The day's trips with their delays, and those of other days that they may meet."""
        around = [day + shift * _DAY for shift in range(-self._reach - 1, self._reach + 2)]
        trips = self._with_delays([trip for it in around for trip in self._trips(it)], day)
        own = [it.window_ms for it in trips if it.day == day or it.expected is not it.planned]
        begin_ms = min((it[0] for it in own), default=0)
        end_ms = max((it[1] for it in own), default=0) + _HOUR_MS
        return [
            trip
            for trip in trips
            if trip.key in also or (trip.window_ms[1] > begin_ms and trip.window_ms[0] < end_ms)
        ]

    def kinds_of_day(
        self, days: Collection[date] | None
    ) -> Iterator[tuple[list[date], list[Trip]]]:
        """Days with equal traffic, and for the first its trips with those under way before."""
        scenario, kinds = self.context.scenario, defaultdict(list)
        extra_days = 1 if scenario.turns or scenario.connections else 0
        shifts = range(-self._reach - extra_days, 1 + extra_days)
        runs = {day: tuple(numbers) for day, numbers in self._by_day.items()}
        hours = [timedelta(hours=it) for it in (0, 12, 24)]
        for day in sorted(runs if days is None else set(runs) & set(days)):
            around = [day + shift * _DAY for shift in shifts]
            clocks = [
                self._zero_ms(nearby, zone, hour) - day.toordinal() * _DAY_MS
                for nearby in around
                for zone in sorted(self._zones)
                for hour in hours
            ]
            key = *(runs.get(it) for it in around), *(it - clocks[0] for it in clocks)
            kinds[key].append(day)
        for alike in kinds.values():
            yield alike, [trip for it in shifts for trip in self._trips(alike[0] + it * _DAY)]

    def _trips(self, day: date) -> Iterator[Trip]:
        for blocking in map(self._blockings.__getitem__, self._by_day.get(day, ())):
            compiled_run = blocking.path.compiled_run
            zero_ms = self._zero_ms(day, compiled_run.compiled.zone, _start(compiled_run.run))
            yield Trip(blocking, blocking, day, zero_ms)

    def _with_delays(self, trips: list[Trip], day: date) -> list[Trip]:
        """The trips with the scenario's delays applied.

        A late train that does not start on the day is that of the evening before.
        """
        places = {it.key: place for place, it in enumerate(trips)}
        delays_s: dict[int, dict[int, int]] = defaultdict(dict)
        problems = Problems()
        for delay in self.context.scenario.delays:
            place = places.get((delay.train, day), places.get((delay.train, day - _DAY)))
            with problems.at(f"the delay of {delay.train}"):
                if place is not None:
                    call = call_at(trips[place].planned.path, delay.at) if delay.at else 0
                    delays_s[place][call] = max(delay.delay_s, delays_s[place].get(call, 0))
                elif delay.train not in self._reasons:
                    raise input_error("contradiction", f"it does not run on {day}")
        problems.raise_any()
        for place, given_s in delays_s.items():
            trip = trips[place]
            if (path := delayed(trip.planned.path, given_s, self.context)) is not trip.planned.path:
                trips[place] = trip._replace(expected=Blocking(path, self.context))
        return trips

    def _paths(self, progress: Callable[[int, int], None] | None) -> Iterator[TrainPath]:
        railway, turns = self.railway, self.context.scenario.turns
        departing = {name for it in turns for name in it.departing}
        arriving = {name for it in turns for name in it.arriving}
        for compiled_run, chain, _ in search_routes(railway, self.context.settings):
            train, routes = compiled_run.run.train, [railway.routes.routes[it] for it in chain]
            path = TrainPath(railway, compiled_run, routes) if chain else None
            if path is None:
                self._reasons[train] = "no chain of routes leads through its calls"
            elif compiled_run.course.reverses:
                self._reasons[train] = "it reverses"
            elif path.origin_mm == path.destination_mm:
                self._reasons[train] = "it does not move"
            else:
                yield handed_over(path, train in departing, train in arriving)
            if progress:
                progress(compiled_run.position + 1, len(railway.runs))


def chosen_day(timetable: Timetable, scenario: Scenario) -> date:
    """The day to check: the scenario's, or else the first on which all its late trains start."""
    if not (days := {day for run in timetable.runs for day in run.days.dates()}):
        raise input_error("missing-field", "the timetable has no run that can be read")
    if scenario.day:
        if timetable.other_trains and scenario.day != timetable.day:
            message = f"the timetable was read for {timetable.day}, and not for {scenario.day}"
            raise input_error("contradiction", message)
        if scenario.day not in days:
            help = f"the timetable is for {min(days)} to {max(days)}"
            raise input_error("contradiction", f"no train starts on {scenario.day}", help=help)
        return scenario.day
    if timetable.day and timetable.day in days:
        return timetable.day
    for train in {it.train for it in scenario.delays}:
        if runs := [it for it in timetable.runs if it.train == train]:
            days &= {day for run in runs for day in run.days.dates()}
    if not days:
        raise input_error("missing-field", "the late trains start on no one day; name the day")
    return min(days)


def _start(run: Run) -> timedelta:
    return leaves(run.calls[0]) or timedelta()


def _zero_ms(day: date, zone: str, start: timedelta) -> int:
    return to_ms(instant(day, zone, start, start)) - start // _MS
