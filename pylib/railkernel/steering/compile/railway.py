"""Everything that plans are made from and checked against, compiled once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import railkernel._kernel as _kernel
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.criteria.compiled import CompiledPairs
from railkernel.errors import InputError, Problems
from railkernel.model.days import OperatingDays, day_mask, on_dates
from railkernel.model.facts import Fact
from railkernel.model.geometry import TrackEnd
from railkernel.model.network import Network, network_digest
from railkernel.model.record import digest
from railkernel.model.settings import Settings
from railkernel.model.timetable import Run, Timetable, new_numbers
from railkernel.model.topology import Topology
from railkernel.model.train import RollingStock
from railkernel.reference.steering import compiled
from railkernel.steering.compile.checkpoints import Checkpoints, PlaceIndex
from railkernel.steering.compile.dated import (
    UNDATED,
    InForce,
    assumed_extent,
    days_by_facts,
    track_periods,
)
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.profiles import Profiles, whole_kmh
from railkernel.steering.compile.routes import Routes, is_equipped
from railkernel.steering.compile.slopes import Slopes
from railkernel.steering.compile.tracks import Tracks
from railkernel.steering.compile.trains import Formation, formations, train_table, with_facts


class CompiledRun(NamedTuple):
    """A run that can be planned, on those of its days that have the same facts."""

    position: int
    run: Run
    course: Checkpoints
    formations: list[Formation]
    compiled: compiled.Run
    in_force: InForce = UNDATED
    """The periods of facts about track that it meets; see `CompiledRailway.of`."""


class RunOrigin(NamedTuple):
    """The rolling stock that a run came with, and its revision and digest."""

    stock: Mapping[str, RollingStock]
    basis: tuple[str, str]


class CompiledRailway:
    """The inputs, and the routes, runs and tables that they compile to. It does not change.

    With `contain`, a mistake stops only what depends on it, and a fact may be about something that
    this railway does not have, as when one set of facts serves several versions of the
    infrastructure. `margin` is how late a train may be. `origin_of` is for
    a timetable that is pieced together from revisions, whose runs need not share their stock.
    At `open_ends`, track goes on that the network lacks.
    """

    def __init__(
        self,
        network: Network,
        timetable: Timetable,
        *,
        rules: Catalogue | None = None,
        facts: Iterable[Fact] = (),
        contain: bool = False,
        margin: timedelta | None = None,
        origin_of: Callable[[Run], RunOrigin] | None = None,
        open_ends: frozenset[TrackEnd] = frozenset(),
    ) -> None:
        self._origin_of, self.open_ends = origin_of, open_ends
        self.network, self.timetable = network, timetable
        self.rules = rules = rules or Catalogue.default()
        self.catalogue = catalogue = compiled_catalogue(rules)
        self.facts = tuple(facts)
        ids = ids_in(network, timetable)
        self._trains = ids["train"]
        self._facts = given = Facts(self.facts, catalogue.vocabulary, ids, contain=contain)
        self.troubles = given.troubles
        self._margin = timedelta(seconds=Settings().lateness_margin_s) if margin is None else margin
        self._topology = topology = Topology(network.tracks, network.switches)
        self._lay(given)
        self._of_track = given.periods(it for it in given.dated if it[0] != "train")
        self.slopes = Slopes(network.tracks)

        self.digests = (network_digest(network), given.digest, rules.digest)
        self.unusable = [(run.train, run.reason) for run in timetable.unread]
        self.runs: list[CompiledRun] = []
        self.by_train: dict[str, list[CompiledRun]] = defaultdict(list)
        self.phases: list[Formation] = []
        self._add_runs(PlaceIndex(network, topology, self.tracks.index), given)

        self._load()
        self._by_periods: dict[InForce, CompiledRailway] = {UNDATED: self}
        self.has_dated_facts = bool(given.dated)
        self._check_dated_facts()

    def with_runs(
        self, timetable: Timetable, origin_of: Callable[[Run], RunOrigin] | None = None
    ) -> "CompiledRailway":
        """The same network, rules and facts with other runs. The digests stay."""
        names = (*self._trains, *timetable.other_trains)
        return self._varied(
            timetable.model_copy(update={"other_trains": names}), self.facts, origin_of
        )

    def with_facts(self, facts: Iterable[Fact], trains: Collection[str]) -> "CompiledRailway":
        """The same network, rules and runs with other facts, which may name these `trains`."""
        timetable = self.timetable.model_copy(update={"other_trains": tuple(trains)})
        return self._varied(timetable, facts, self._origin_of)

    def _varied(
        self,
        timetable: Timetable,
        facts: Iterable[Fact],
        origin_of: Callable[[Run], RunOrigin] | None,
    ) -> "CompiledRailway":
        return CompiledRailway(
            self.network,
            timetable,
            rules=self.rules,
            facts=facts,
            contain=self.troubles.are_contained,
            margin=self._margin,
            origin_of=origin_of,
            open_ends=self.open_ends,
        )

    def of(self, compiled_run: CompiledRun) -> "CompiledRailway":
        """The railway as this run finds it, with the facts for its days.

        The runs are the same in each. Only in its own may a run be routed, timed or judged.
        """
        if (found := self._by_periods.get(compiled_run.in_force)) is None:
            found = copy(self)
            found._lay(self._facts.on(compiled_run.in_force))  # noqa: SLF001
            found._load()  # noqa: SLF001
            found = self._by_periods.setdefault(compiled_run.in_force, found)
        return found

    def outrun_on(self, train: str, days: compiled.Days, end: timedelta) -> date | None:
        """The first of these days on which a run that lasts until `end` meets other facts.

        That is, other facts for certain days than those with which it is judged.
        """
        for compiled_run in self.by_train.get(train, ()) if self._of_track else ():
            zone = compiled_run.compiled.zone
            assumed = assumed_extent(compiled_run.run, zone, self._margin)
            if (longer := assumed.until(end)) == assumed:
                continue
            shared = compiled.day_numbers(days) & compiled.day_numbers(compiled_run.compiled.days)
            for day in map(date.fromordinal, sorted(shared)):
                if track_periods(longer, day, self._of_track) != compiled_run.in_force:
                    return day
        return None

    def _check_dated_facts(self) -> None:
        """Report at once the mistakes in facts that only `of` would meet."""
        dated = self._facts.dated
        named = {name for kind, name in dated if kind == "track"}
        tracks = [track for track in self.network.tracks if track.id in named]
        routes = [it for it in self.network.routes if ("route", it.id) in dated] if dated else []
        for in_force in dict.fromkeys(it.in_force for it in self.runs if it.in_force):
            facts = self._facts.on(in_force)
            Tracks(tracks, self.catalogue, facts)
            for route in routes:
                is_equipped(route, facts)

    def _lay(self, facts: Facts) -> None:
        self.tracks = Tracks(self.network.tracks, self.catalogue, facts)
        self.routes = Routes(self.network, self._topology, self.tracks, facts, self.open_ends)
        self.profiles = Profiles(self.tracks.tracks)

    def _load(self) -> None:
        catalogue = self.catalogue
        origins = (place for it in self.runs for place in it.course.checkpoints[0].places)
        longest_mm = max((it.length_mm or 1 for it in self.phases), default=1)
        reversing = (it.course.checkpoints for it in self.runs if it.course.reverses)
        reversals = (it.places for course in reversing for it in course if it.reversal)
        self.routes.add_lead_ins((it for places in reversals for it in places), longest_mm)
        self.routes.add_rears(origins, longest_mm, _read_at_passenger_stops(catalogue.reads))
        trains = train_table(self.phases, catalogue.names["train"])
        tracks = self.tracks.table()
        self.pairs = CompiledPairs(catalogue, trains, tracks)
        pairs = _kernel.Pairs(catalogue.program, trains, tracks)
        runs = [it.compiled for it in self.runs]
        routes = self.routes
        self.kernel = _kernel.Railway(routes.routes, routes.links, runs, pairs)

    def __copy__(self) -> Self:
        alike = object.__new__(type(self))
        vars(alike).update(vars(self))
        return alike

    def __reduce__(self) -> tuple[Any, ...]:
        compile_again = partial(
            CompiledRailway,
            rules=self.rules,
            facts=self.facts,
            contain=True,
            margin=self._margin,
            open_ends=self.open_ends,
        )
        return compile_again, (self.network, self.timetable)

    def _add_runs(self, places: PlaceIndex, facts: Facts) -> None:
        timetable = self.timetable
        stocks = {stock.id: stock for stock in timetable.rolling_stock}
        stock_digests = {name: digest(stock) for name, stock in stocks.items()}
        units = {unit.id: unit for unit in self.network.traction_units}
        problems = Problems()
        for run in self._unambiguous_runs():
            origin = (
                self._origin_of(run)
                if self._origin_of
                else RunOrigin(stocks, run_basis(timetable, run, stock_digests))
            )
            try:
                phases = list(formations(run, origin.stock, units, self.catalogue.vocabulary))
                course = places.course(run)
            except InputError as error:
                self.unusable.append((run.train, str(error)))
                continue
            basis, zone = compiled.Basis(*origin.basis, *self.digests), run.zone or timetable.zone
            for part, of_train, in_force in self._by_days(run, zone, phases):
                with problems.at():
                    view = facts.on(of_train) if of_train else facts
                    try:
                        described = [
                            with_facts(phase, run.train, view, self.catalogue) for phase in phases
                        ]
                    except InputError as error:
                        self.troubles.report("misfit", error)
                        self.unusable.append((run.train, str(error)))
                    else:
                        self._add_run(part, course, described, zone, basis, in_force)
        problems.raise_any()

    def _by_days(
        self, run: Run, zone: str, phases: Sequence[Formation]
    ) -> list[tuple[Run, InForce, InForce]]:
        """The run in parts, with the periods in force for its train and for the track."""
        names = {run.train, *(phase.stock.id for phase in phases if phase.stock)}
        of_train = self._facts.periods(("train", name) for name in names)
        if not of_train and not self._of_track:
            return [(run, UNDATED, UNDATED)]
        groups = days_by_facts(run, zone, self._margin, of_train, self._of_track)
        return [
            (run if len(groups) == 1 else run.model_copy(update={"days": on_dates(days)}), *periods)
            for periods, days in groups.items()
        ]

    def _add_run(
        self,
        run: Run,
        course: Checkpoints,
        phases: list[Formation],
        zone: str,
        basis: compiled.Basis,
        in_force: InForce,
    ) -> None:
        rows = tuple(
            compiled.Phase(
                index * len(compiled.Situation),
                phase.length_mm,
                phase.number,
                whole_kmh(phase.dynamics.max_speed_kmh),
            )
            for index, phase in enumerate(phases, start=len(self.phases))
        )
        ready = compiled.Run(
            run.train, days_of(run.days), zone, basis, course.checkpoints, rows, run.speed_tag
        )
        compiled_run = CompiledRun(len(self.runs), run, course, phases, ready, in_force)
        self.phases += phases
        self.runs.append(compiled_run)
        self.by_train[run.train].append(compiled_run)

    def _unambiguous_runs(self) -> Iterable[Run]:
        """The runs that share no train and day with another.

        A plan names a train and days, so these must lead to one run.
        """
        runs, unread = self.timetable.runs, {run.train for run in self.timetable.unread}
        named = Counter(run.train for run in runs)
        starts = Counter(
            (it.train, day) for it in runs if named[it.train] > 1 for day in it.days.dates()
        )
        for run in runs:
            days = run.days.dates() if named[run.train] > 1 else []
            if clash := next((day for day in days if starts[run.train, day] > 1), None):
                self.unusable.append((run.train, f"more than one run has this name on {clash}"))
            elif run.train in unread:
                self.unusable.append((run.train, "another run of this name could not be read"))
            else:
                yield run

    def run_on(self, train: str, days: compiled.Days) -> CompiledRun | None:
        """The train's run on the first of these days; failing that, its first run."""
        runs: Sequence[CompiledRun] = self.by_train.get(train, ())
        first = min(compiled.day_numbers(days), default=None)
        then = (it for it in runs if first in compiled.day_numbers(it.compiled.days))
        return next(then, runs[0] if runs else None)

    @cached_property
    def takers(self) -> dict[str, list[str]]:
        """For each number that a train takes on its way, the trains that do."""
        takers = defaultdict(list)
        for run in self.timetable.runs:
            for number in new_numbers(run):
                takers[number].append(run.train)
        return dict(takers)

    @cached_property
    def stations(self) -> dict[str, list[tuple[int, str]]]:
        """For each track, the offsets and names of the operating points on it."""
        stations = defaultdict(list)
        for point in self.network.operating_points:
            for location in point.locations:
                stations[location.track].append((location.offset_mm, point.name or point.id))
        return dict(stations)


def _read_at_passenger_stops(reads: Sequence[Sequence[str]]) -> set[str]:
    """The attributes that only criteria on passenger stops read, such as a platform's length."""
    elsewhere = {name for names in reads if "train.passenger_stop" not in names for name in names}
    return {name for names in reads for name in names} - elsewhere


def run_basis(timetable: Timetable, run: Run, stock_digests: Mapping[str, str]) -> tuple[str, str]:
    """The run's revision, and a digest of all that the timetable says about it."""
    changed = (call.change.rolling_stock for call in run.calls if call.change)
    stock = [stock_digests.get(name or "") for name in (run.rolling_stock or run.train, *changed)]
    bare = run.model_copy(update={"revision": None, "zone": None})
    return run.revision or timetable.revision, digest(bare, run.zone or timetable.zone, stock)


def days_of(days: OperatingDays) -> compiled.Days:
    """Operating days in the form that the engines read."""
    return compiled.Days(days.first.toordinal(), day_mask(days))


def ids_in(network: Network, timetable: Timetable) -> dict[str, set[str]]:
    """The names that facts may be about, for each of track, route and train."""
    trains = {run.train for run in timetable.runs} | {run.train for run in timetable.unread}
    trains.update(timetable.other_trains)
    trains |= {run.rolling_stock for run in timetable.runs if run.rolling_stock}
    return {
        "track": {track.id for track in network.tracks},
        "route": {route.id for route in network.routes},
        "train": trains | {stock.id for stock in timetable.rolling_stock},
    }
