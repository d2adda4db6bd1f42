"""The trains of a timetable on the days on which they run, each on the routes that `plan` gives."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.data_gaps import Doubt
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
        return self.planned.way.run.train

    @property
    def key(self) -> tuple[str, date]:
        return self.train, self.day

    @property
    def window_ms(self) -> tuple[int, int]:
        begins, ends = zip(*self.expected.times_ms, strict=True)
        return self.zero_ms + min(begins), self.zero_ms + max(ends)


class Traffic:
    def __init__(
        self,
        railway: CompiledRailway,
        rules: BlockingContext,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.railway, self.rules = railway, rules
        self._reasons = dict(railway.unusable)
        self._blockings: list[Blocking] = []
        self._by_day: dict[date, list[int]] = defaultdict(list)
        self._zero_ms = cache(_zero_ms)
        with (problems := Problems()).at("scenario"):
            known = {*railway.by_train, *self._reasons}
            for name in named_trains(rules.scenario):
                require_known("train", name, known)
        problems.raise_any()
        for way in self._ways(progress):
            for day in way.run.days.dates():
                self._by_day[day].append(len(self._blockings))
            self._blockings.append(Blocking(way, rules))
        times_ms = [time for it in self._blockings for pair in it.times_ms for time in pair]
        self._zones = {it.way.schedule.compiled.zone for it in self._blockings}
        slack_ms = _HOUR_MS * (28 if len(self._zones) > 1 else 2)
        self._reach = (max(times_ms, default=0) - min(times_ms, default=0) + slack_ms) // _DAY_MS

    def unplaced(self, days: Collection[date] | None) -> list[Doubt]:
        """Trains that may be anywhere, unless they are known to run on other days only."""
        runs = defaultdict(list)
        for run in self.railway.timetable.runs:
            runs[run.train].append(run)
        unread = {it.train for it in self.railway.timetable.unread}
        near = {it + shift * _DAY for it in days or () for shift in range(-self._reach - 1, 2)}

        def may_run(train: str) -> bool:
            own = (day for run in runs[train] for day in run.days.dates())
            return days is None or train in unread or not near.isdisjoint(own)

        return [
            Doubt("unplaced", f"{train} is left out: {reason.splitlines()[0]}", (train,))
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
            it
            for it in trips
            if it.key in also or (it.window_ms[1] > begin_ms and it.window_ms[0] < end_ms)
        ]

    def kinds_of_day(
        self, days: Collection[date] | None
    ) -> Iterator[tuple[list[date], list[Trip]]]:
        """Days with equal traffic, and for the first its trips with those under way before."""
        scenario, kinds = self.rules.scenario, defaultdict(list)
        linked = bool(scenario.turns or scenario.connections)
        shifts = range(-self._reach - linked, 1 + linked)
        runs = {day: tuple(numbers) for day, numbers in self._by_day.items()}
        hours = [timedelta(hours=it) for it in (0, 12, 24)]
        for day in sorted(runs if days is None else set(runs) & set(days)):
            around = [day + shift * _DAY for shift in shifts]
            clocks = [
                self._zero_ms(it, zone, hour) - day.toordinal() * _DAY_MS
                for it in around
                for zone in sorted(self._zones)
                for hour in hours
            ]
            key = *(runs.get(it) for it in around), *(it - clocks[0] for it in clocks)
            kinds[key].append(day)
        for alike in kinds.values():
            yield alike, [trip for it in shifts for trip in self._trips(alike[0] + it * _DAY)]

    def _trips(self, day: date) -> Iterator[Trip]:
        for blocking in map(self._blockings.__getitem__, self._by_day.get(day, ())):
            schedule = blocking.way.schedule
            zero_ms = self._zero_ms(day, schedule.compiled.zone, _start(schedule.run))
            yield Trip(blocking, blocking, day, zero_ms)

    def _with_delays(self, trips: list[Trip], day: date) -> list[Trip]:
        """A late train that does not start on the day is that of the evening before."""
        places = {it.key: place for place, it in enumerate(trips)}
        delays_s: dict[int, dict[int, int]] = defaultdict(dict)
        problems = Problems()
        for delay in self.rules.scenario.delays:
            place = places.get((delay.train, day), places.get((delay.train, day - _DAY)))
            with problems.at(f"the delay of {delay.train}"):
                if place is not None:
                    call = call_at(trips[place].planned.way, delay.at) if delay.at else 0
                    delays_s[place][call] = max(delay.delay_s, delays_s[place].get(call, 0))
                elif delay.train not in self._reasons:
                    raise input_error("contradiction", f"it does not run on {day}")
        problems.raise_any()
        for place, given_s in delays_s.items():
            trip = trips[place]
            if (way := delayed(trip.planned.way, given_s, self.rules)) is not trip.planned.way:
                trips[place] = trip._replace(expected=Blocking(way, self.rules))
        return trips

    def _ways(self, progress: Callable[[int, int], None] | None) -> Iterator[TrainPath]:
        railway, turns = self.railway, self.rules.scenario.turns
        departing = {name for it in turns for name in it.departing}
        arriving = {name for it in turns for name in it.arriving}
        for schedule, chain, _ in search_routes(railway, self.rules.settings):
            train, routes = schedule.run.train, [railway.routes.routes[it] for it in chain]
            way = TrainPath(railway, schedule, routes) if chain else None
            if way is None:
                self._reasons[train] = "no chain of routes leads through its calls"
            elif way.origin_mm == way.destination_mm:
                self._reasons[train] = "it does not move"
            else:
                yield handed_over(way, train in departing, train in arriving)
            if progress:
                progress(schedule.position + 1, len(railway.schedules))


def chosen_day(timetable: Timetable, scenario: Scenario) -> date:
    """The scenario's, or else the first on which all its late trains start."""
    if not (days := {day for run in timetable.runs for day in run.days.dates()}):
        raise input_error("missing-field", "the timetable has no run that can be read")
    if scenario.day:
        if scenario.day not in days:
            help = f"the timetable is for {min(days)} to {max(days)}"
            raise input_error("contradiction", f"no train starts on {scenario.day}", help=help)
        return scenario.day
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
