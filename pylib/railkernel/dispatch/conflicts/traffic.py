"""The trains of a timetable on the days on which they run, each on the routes that `plan` gives."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date, timedelta, tzinfo
from functools import cache, cached_property

from railkernel.dispatch.conflicts.blocking import Blocking, BlockingContext
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.day import Surroundings, surroundings
from railkernel.dispatch.conflicts.detours import Detours
from railkernel.dispatch.conflicts.disturbances import Disturbances
from railkernel.dispatch.conflicts.forecast import handed_over
from railkernel.dispatch.conflicts.scenario_clock import instant_ms, railway_zone, scenario_zone
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.scenario import Scenario, disturbed_trains, named_trains, present
from railkernel.errors import Problems, input_error, require_known
from railkernel.model.clock import instant, time_zone, to_ms
from railkernel.model.timetable import Run, Timetable, leaves
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.routing.route_search import Routing, search_routes

_DAY, _MS = timedelta(days=1), timedelta(milliseconds=1)
_HOUR_MS, _DAY_MS = 3_600_000, 86_400_000


class Traffic:
    """The blocking times of all runs of a timetable, from which any day's trips are taken."""

    def __init__(
        self,
        railway: CompiledRailway,
        context: BlockingContext,
        progress: Callable[[int, int], None] | None = None,
        routings: Iterable[Routing] | None = None,
    ) -> None:
        """`routings` are those of the route search on this railway, if it has been run."""
        self.railway, self.context = railway, context
        self.previous: Mapping[TripKey, Trip] = {}
        """The trips that an earlier revision has changed, as it has them."""
        self._reasons = dict(railway.unusable)
        self._blockings: list[Blocking] = []
        self._by_day: dict[date, list[int]] = defaultdict(list)
        self._zero_ms = cache(_zero_ms)
        with (problems := Problems()).at("scenario"):
            known = {*railway.by_train, *self._reasons}
            for name in named_trains(context.scenario):
                require_known("train", name, known)
        problems.raise_any()
        for path in self._paths(routings or search_routes(railway, context.settings), progress):
            for day in path.run.days.dates():
                self._by_day[day].append(len(self._blockings))
            self._blockings.append(Blocking(path, context))
        times_ms = [time for it in self._blockings for time in it.window_ms]
        self._zones = {it.path.compiled_run.compiled.zone for it in self._blockings}
        slack_ms = _HOUR_MS * (28 if len(self._zones) > 1 else 2)
        self._reach = (max(times_ms, default=0) - min(times_ms, default=0) + slack_ms) // _DAY_MS

    @cached_property
    def detours(self) -> Detours:
        """The search for other routes."""
        return Detours(self.railway, self.context.settings.detour_km)

    @cached_property
    def zone(self) -> tzinfo:
        """The zone in which times are shown."""
        return time_zone(railway_zone(self.railway.timetable))

    @property
    def scenario_zone(self) -> str:
        """The zone in which the scenario gives its times."""
        return scenario_zone(self.railway.timetable, self.context.scenario)

    def now_ms(self, day: date) -> int | None:
        """The scenario's present on this day, in milliseconds since 1970."""
        now = present(self.context.scenario)
        return None if now is None else instant_ms(self.scenario_zone, day, now)

    def horizon_ms(self, day: date) -> int | None:
        """The instant from which conflicts are left for later, if the scenario has a horizon."""
        now_ms, horizon_s = self.now_ms(day), self.context.scenario.horizon_s
        return None if now_ms is None or horizon_s is None else now_ms + 1000 * horizon_s

    def unplaced(self, days: Collection[date] | None) -> list[DataGap]:
        """A gap for each train without a path, unless it is known to run on other days only."""
        runs = defaultdict(list)
        for run in self.railway.timetable.runs:
            runs[run.train].append(run)
        unread = {it.train for it in self.railway.timetable.unread}
        near = {it + shift * _DAY for it in days or () for shift in range(-self._reach - 1, 2)}
        cancelled = {it.train for it in self.context.scenario.cancellations if it.at is None}

        def may_run(train: str) -> bool:
            own = {day for run in runs[train] for day in run.days.dates()}
            if train in cancelled and days:
                own -= set(days)
            return days is None or train in unread or not near.isdisjoint(own)

        return [
            DataGap("unplaced", f"{train} is left out: {reason.splitlines()[0]}", (train,))
            for train, reason in self._reasons.items()
            if may_run(train)
        ]

    def around(self, day: date, days_ahead: int | None = None) -> Surroundings:
        """The trips of a day with their disturbances, and those of the days before and after."""
        ahead = self._reach + 1 if days_ahead is None else days_ahead
        shifts = range(-self._reach - 1, ahead + 1)
        booked = [trip for shift in shifts for trip in self.trips(day + shift * _DAY)]
        context = self.context
        known = Disturbances(booked, day, context, self.detours, self.previous, self._reasons)
        return surroundings(booked, context, known)

    def kinds_of_day(self, days: Collection[date] | None) -> Iterator[list[date]]:
        """The days, in groups that have equal traffic on them and around them."""
        kinds, shifts = defaultdict(list), range(-self._reach - 1, 2)
        runs = {day: tuple(numbers) for day, numbers in self._by_day.items()}
        hours = [timedelta(hours=it) for it in (0, 12, 24)]
        periods_ms = [(it.begin_ms, it.end_ms) for it in self.context.circuits.closures.values()]
        limits_ms = [(it.begin_s * 1000, it.end_s * 1000) for it in self.context.limits]
        changes_ms = sorted({it for period in (*periods_ms, *limits_ms) for it in period})
        for day in sorted(runs if days is None else set(runs) & set(days)):
            around = [day + shift * _DAY for shift in shifts]
            instants_ms = [
                self._zero_ms(nearby, zone, hour)
                for nearby in around
                for zone in sorted(self._zones)
                for hour in hours
            ]
            begin_ms, end_ms = min(instants_ms), max(instants_ms) + (self._reach + 2) * _DAY_MS
            changes = (min(max(it, begin_ms), end_ms) - begin_ms for it in changes_ms)
            clocks = (it - instants_ms[0] for it in instants_ms)
            kinds[*(runs.get(it) for it in around), *clocks, *changes].append(day)
        yield from kinds.values()

    def trips(self, day: date) -> Iterator[Trip]:
        """The trips that start on a day, as the timetable has them."""
        for blocking in map(self._blockings.__getitem__, self._by_day.get(day, ())):
            compiled_run = blocking.path.compiled_run
            zero_ms = self._zero_ms(day, compiled_run.compiled.zone, _start(compiled_run.run))
            yield Trip(blocking, blocking, blocking, day, zero_ms)

    def other_user(
        self, circuits: Collection[int], train: str, day: date, is_later: bool
    ) -> TripKey | None:
        """Another train that needs one of these circuits on some day after this one, or before."""
        for circuit in circuits:
            for other, first, last in self._users[circuit]:
                if other != train and (last > day if is_later else first < day):
                    return other, last if is_later else first
        return None

    @cached_property
    def _users(self) -> dict[int, list[tuple[str, date, date]]]:
        """For each circuit, the trains that need it, with their first and last day."""
        users = defaultdict(list)
        for blocking in self._blockings:
            run = blocking.path.run
            days = run.days.dates()
            for circuit in set(blocking.locking.circuits):
                users[circuit].append((run.train, days[0], days[-1]))
        return users

    def _paths(
        self, routings: Iterable[Routing], progress: Callable[[int, int], None] | None
    ) -> Iterator[TrainPath]:
        railway, turns = self.railway, self.context.scenario.turns
        departing = {name for it in turns for name in it.departing}
        arriving = {name for it in turns for name in it.arriving}
        for compiled_run, chain, _ in routings:
            train, routes = compiled_run.run.train, [railway.routes.routes[it] for it in chain]
            path = TrainPath(railway, compiled_run, routes) if chain else None
            if path is None:
                self._reasons[train] = "no chain of routes leads through its calls"
            elif path.origin_mm == path.destination_mm:
                self._reasons[train] = "it does not move"
            else:
                yield handed_over(path, train in departing, train in arriving)
            if progress:
                progress(compiled_run.position + 1, len(railway.runs))


def chosen_day(timetable: Timetable, scenario: Scenario) -> date:
    """The day to check: the scenario's, or else the first on which its disturbed trains start."""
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
    for train in set(disturbed_trains(scenario)):
        if runs := [it for it in timetable.runs if it.train == train]:
            days &= {day for run in runs for day in run.days.dates()}
    if not days:
        raise input_error("missing-field", "the late trains start on no one day; name the day")
    return min(days)


def _start(run: Run) -> timedelta:
    return leaves(run.calls[0]) or timedelta()


def _zero_ms(day: date, zone: str, start: timedelta) -> int:
    return to_ms(instant(day, zone, start, start)) - start // _MS
