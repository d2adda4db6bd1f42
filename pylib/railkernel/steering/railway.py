"""Everything that plans are made from and checked against, compiled once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import railkernel._kernel as _kernel
from railkernel.criteria.catalogue import Catalogue, Pairs
from railkernel.errors import InputError, Problems
from railkernel.model.days import OperatingDays, day_mask
from railkernel.model.facts import Fact
from railkernel.model.network import Network, network_digest
from railkernel.model.record import digest
from railkernel.model.timetable import Run, Timetable
from railkernel.model.topology import Topology
from railkernel.steering import compiled
from railkernel.steering.checkpoints import Course, Gazetteer
from railkernel.steering.facts import Facts
from railkernel.steering.profiles import Profiles
from railkernel.steering.routes import Routes
from railkernel.steering.tracks import Tracks
from railkernel.steering.trains import Formation, formations, train_table, with_facts


class Schedule(NamedTuple):
    """A run that can be planned."""

    position: int
    run: Run
    course: Course
    formations: list[Formation]
    compiled: compiled.Run


class Railway:
    """A network, a timetable, criteria and facts. It does not change, and threads may share it.

    A mistake in the network, the rules or the facts raises `InputError`. A mistake in one run only
    keeps that train from getting a plan.
    """

    def __init__(
        self,
        network: Network,
        timetable: Timetable,
        *,
        rules: Catalogue | None = None,
        facts: Iterable[Fact] = (),
        _facts_outlive: bool = False,
    ) -> None:
        self._network, self._timetable = network, timetable
        self._rules = rules = rules or Catalogue.default()
        ids = ids_in(network, timetable)
        given = Facts(list(facts), rules._vocabulary, ids, may_be_absent=_facts_outlive)
        topology = Topology(network.tracks, network.switches)
        self._tracks = Tracks(network.tracks, rules._names["track"], rules._vocabulary, given)
        self._routes = Routes(network, topology, self._tracks, given)
        self._profiles = Profiles(network.tracks)

        self._digests = (network_digest(network), given.digest, rules.digest)
        self._unusable = [(run.train, run.reason) for run in timetable.unread]
        self._schedules: list[Schedule] = []
        self._by_train: dict[str, list[Schedule]] = defaultdict(list)
        self._phases: list[Formation] = []
        self._add_runs(Gazetteer(network, topology, self._tracks.index), given)

        origins = (place for it in self._schedules for place in it.course.checkpoints[0].places)
        self._routes.add_rears(origins, max((it.length_mm or 1 for it in self._phases), default=1))
        trains = train_table(self._phases, rules._names["train"])
        self._pairs = Pairs(rules, trains, self._tracks.table())
        runs = [schedule.compiled for schedule in self._schedules]
        routes = self._routes
        self._kernel = _kernel.Railway(routes.routes, routes.links, runs, self._pairs)

    @property
    def network(self) -> Network:
        return self._network

    @property
    def timetable(self) -> Timetable:
        return self._timetable

    @property
    def rules(self) -> Catalogue:
        return self._rules

    def _add_runs(self, gazetteer: Gazetteer, facts: Facts) -> None:
        timetable = self._timetable
        stocks = {stock.id: stock for stock in timetable.rolling_stock}
        stock_digests = {name: digest(stock) for name, stock in stocks.items()}
        units = {unit.id: unit for unit in self._network.traction_units}
        problems = Problems()
        for run in self._unambiguous_runs():
            try:
                phases = list(formations(run, stocks, units, self._rules._vocabulary))
                course = gazetteer.course(run)
            except InputError as error:
                self._unusable.append((run.train, str(error)))
                continue
            with problems.at():
                phases = [with_facts(phase, run.train, facts) for phase in phases]
            basis = compiled.Basis(*run_basis(timetable, run, stock_digests), *self._digests)
            self._add_run(run, course, phases, run.zone or timetable.zone, basis)
        problems.raise_any()

    def _add_run(
        self, run: Run, course: Course, phases: list[Formation], zone: str, basis: compiled.Basis
    ) -> None:
        rows = tuple(
            compiled.Phase(index * len(compiled.Situation), phase.length_mm, phase.number)
            for index, phase in enumerate(phases, start=len(self._phases))
        )
        ready = compiled.Run(run.train, days_of(run.days), zone, basis, course.checkpoints, rows)
        schedule = Schedule(len(self._schedules), run, course, phases, ready)
        self._phases += phases
        self._schedules.append(schedule)
        self._by_train[run.train].append(schedule)

    def _unambiguous_runs(self) -> Iterable[Run]:
        """A plan names a train and days, so these must lead to one run."""
        runs, unread = self._timetable.runs, {run.train for run in self._timetable.unread}
        named = Counter(run.train for run in runs)
        starts = Counter(
            (it.train, day) for it in runs if named[it.train] > 1 for day in it.days.dates()
        )
        for run in runs:
            days = run.days.dates() if named[run.train] > 1 else []
            if clash := next((day for day in days if starts[run.train, day] > 1), None):
                self._unusable.append((run.train, f"more than one run has this name on {clash}"))
            elif run.train in unread:
                self._unusable.append((run.train, "another run of this name could not be read"))
            else:
                yield run

    def _schedule(self, train: str, days: compiled.Days) -> Schedule | None:
        """The train's run on the first of these days; failing that, its first run."""
        schedules: Sequence[Schedule] = self._by_train.get(train, ())
        first = min(compiled.day_numbers(days), default=None)
        then = (it for it in schedules if first in compiled.day_numbers(it.compiled.days))
        return next(then, schedules[0] if schedules else None)

    @cached_property
    def _stations(self) -> dict[str, list[tuple[int, str]]]:
        """For each track, the offsets and names of the operating points on it."""
        stations = defaultdict(list)
        for point in self._network.operating_points:
            for location in point.locations:
                stations[location.track].append((location.offset_mm, point.name or point.id))
        return dict(stations)


def run_basis(timetable: Timetable, run: Run, stock_digests: Mapping[str, str]) -> tuple[str, str]:
    """The run's revision, and a digest of all that the timetable says about it."""
    changed = (call.change.rolling_stock for call in run.calls if call.change)
    stock = [stock_digests.get(name or "") for name in (run.rolling_stock or run.train, *changed)]
    bare = run.model_copy(update={"revision": None, "zone": None})
    return run.revision or timetable.revision, digest(bare, run.zone or timetable.zone, stock)


def days_of(days: OperatingDays) -> compiled.Days:
    return compiled.Days(days.first.toordinal(), day_mask(days))


def ids_in(network: Network, timetable: Timetable) -> dict[str, set[str]]:
    trains = {run.train for run in timetable.runs} | {run.train for run in timetable.unread}
    trains |= {run.rolling_stock for run in timetable.runs if run.rolling_stock}
    return {
        "track": {track.id for track in network.tracks},
        "route": {route.id for route in network.routes},
        "train": trains | {stock.id for stock in timetable.rolling_stock},
    }
