"""Everything that plans are made from and checked against, compiled once."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cached_property, partial
from typing import Any, Self

from railkernel._kernel import railway as _railway
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.engine import EngineDisagreement
from railkernel.errors import InputError
from railkernel.model.facts import Fact
from railkernel.model.geometry import TrackEnd
from railkernel.model.network import Network
from railkernel.model.settings import Settings
from railkernel.model.timetable import Run, Timetable
from railkernel.reference.steering import compiled
from railkernel.steering.compile.dated import UNDATED, InForce, assumed_extent, track_periods
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.ground import Ground, KernelRoutes, KernelTracks
from railkernel.steering.compile.profiles import Profiles
from railkernel.steering.compile.runs import CompiledRun as CompiledRun
from railkernel.steering.compile.runs import Part, RunOrigin, Runs
from railkernel.steering.compile.second_form import SecondForm
from railkernel.steering.compile.slopes import Slopes
from railkernel.steering.compile.sources import NetworkSource, TimetableSource

_OF_ALL_DAYS = ("rules", "catalogue", "facts", "margin", "digests", "troubles", "source", "usable")
_HOW_MADE = ("_origin_of", "_is_partial")


class CompiledRailway:
    """The inputs, and the routes, runs and tables that they compile to. It does not change.

    The kernel holds it all, and Python objects are built only when they are asked for.

    With `contain`, a mistake stops only what depends on it, and a fact may be about something that
    this railway does not have, as when one set of facts serves several versions of the
    infrastructure. `margin` is how late a train may be. `origin_of` is for
    a timetable that is pieced together from revisions, whose runs need not share their stock.
    At `open_ends`, track goes on that the network lacks.
    """

    def __init__(
        self,
        network: Network | NetworkSource,
        timetable: Timetable | TimetableSource,
        *,
        rules: Catalogue | None = None,
        facts: Iterable[Fact] = (),
        contain: bool = False,
        margin: timedelta | None = None,
        origin_of: Callable[[Run], RunOrigin] | None = None,
        open_ends: frozenset[TrackEnd] = frozenset(),
    ) -> None:
        self.rules, self.facts = rules or Catalogue.default(), tuple(facts)
        self.catalogue, self._is_partial = compiled_catalogue(self.rules), False
        self.margin = timedelta(seconds=Settings().lateness_margin_s) if margin is None else margin
        network, timetable = NetworkSource.of(network), TimetableSource.of(timetable)
        given = self._typed(network, timetable.names(), contain)
        self._compile(Ground(network, self.catalogue, given, open_ends), timetable, origin_of)

    def with_runs(
        self, timetable: Timetable, origin_of: Callable[[Run], RunOrigin] | None = None
    ) -> Self:
        """The same network, rules and facts with other runs, at a cost that follows those runs.

        So its `reference` compiles, and compares, only the routes that are judged.
        """
        other = self._alike()
        other._is_partial = True  # noqa: SLF001
        other._compile(self._undated, TimetableSource.of(timetable), origin_of)  # noqa: SLF001
        return other

    def with_facts(self, facts: Iterable[Fact], trains: Collection[str]) -> Self:
        """The same network, rules and runs with other facts, which may name these `trains`.

        Only the tracks and routes whose facts differ are compiled again.
        """
        other, own = self._alike(), self.source.names()
        other.facts, names = tuple(facts), {*own, *trains} if self.source.trains else trains
        given = other._typed(self.ground.network, names, self.troubles.are_contained)  # noqa: SLF001
        other._compile(self.ground.with_facts(given), self.source, self._origin_of)  # noqa: SLF001
        return other

    def of(self, run: CompiledRun | Part) -> "CompiledRailway":
        """The railway as this run finds it, with the facts for its days.

        The runs are the same in each. Only in its own may a run be routed, timed or judged.
        """
        if run.in_force == self._in_force:
            return self
        if (found := self._by_periods.get(run.in_force)) is None:
            found = self._alike()
            found._lay(self._undated, run.in_force, self._by_periods)  # noqa: SLF001
            found = self._by_periods.setdefault(run.in_force, found)
        return found

    def _alike(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update({name: vars(self)[name] for name in (*_OF_ALL_DAYS, *_HOW_MADE)})
        return other

    def _typed(self, network: NetworkSource, trains: Collection[str], contain: bool) -> Facts:
        ids = {"track": network.track_numbers, "route": network.route_numbers, "train": trains}
        return Facts(self.facts, self.catalogue.vocabulary, ids, contain=contain)

    def _compile(
        self, ground: Ground, source: TimetableSource, origin_of: Callable[[Run], RunOrigin] | None
    ) -> None:
        self.source, self._origin_of = source, origin_of
        self.troubles = ground.facts.apart().troubles
        self.digests = (ground.network.digest, ground.facts.digest, self.rules.digest)
        self.usable = Runs(ground, source, self.digests, self.margin, origin_of, self.troubles)
        # Mistakes in facts for certain days are reported at once, and not when a run is planned.
        for in_force in dict.fromkeys(part.in_force for part in self.usable.parts if part.in_force):
            self.troubles.add(ground.on(in_force).facts.troubles)
        self._lay(ground, UNDATED, {})

    def _lay(
        self, undated: Ground, in_force: InForce, by_periods: "dict[InForce, CompiledRailway]"
    ) -> None:
        self._undated, self._in_force, self._by_periods = undated, in_force, by_periods
        self.ground = undated.on(in_force)

    @cached_property
    def kernel(self) -> _railway.Compiled:
        """The routes and runs with the tables of the criteria, for the kernel to decide on."""
        kernel = _railway.Compiled(self.ground.kernel, self.usable.kernel, self.catalogue.program)
        if not self.troubles.are_contained and not self.has_dated_facts:
            # Nothing is likely to be derived from it, so the routes need not be held twice.
            self.ground.kernel = kernel.ground()
        return kernel

    @property
    def network(self) -> Network:
        """The model of the infrastructure. `ground.network` has parts of it sooner."""
        return self.ground.network.model

    @property
    def timetable(self) -> Timetable:
        """The model of the timetable. `source` has parts of it sooner."""
        return self.source.model

    @property
    def open_ends(self) -> frozenset[TrackEnd]:
        """Where track goes on that the network lacks."""
        return self.ground.open_ends

    @property
    def has_dated_facts(self) -> bool:
        """Whether any fact is for certain days."""
        return bool(self.ground.facts.dated)

    @property
    def unusable(self) -> list[tuple[str, str]]:
        """The train of each run that cannot be planned, with the reason."""
        return self.usable.unusable

    @property
    def runs(self) -> Sequence[CompiledRun]:
        """The runs that can be planned, by position."""
        return self.usable.compiled

    @property
    def by_train(self) -> Mapping[str, list[CompiledRun]]:
        """Those of each train."""
        return _ByTrain(self.usable)

    @cached_property
    def tracks(self) -> KernelTracks:
        """The stretches of the tracks, and their values."""
        return KernelTracks(self.ground, self.kernel)

    @cached_property
    def routes(self) -> KernelRoutes:
        """The routes, and which may follow which."""
        return KernelRoutes(self.ground, self.kernel)

    @cached_property
    def profiles(self) -> Profiles:
        """The speed limits along routes."""
        return Profiles(self.tracks.tracks)

    @cached_property
    def slopes(self) -> Slopes:
        """The slopes along routes."""
        return Slopes(self.ground.network)

    @cached_property
    def takers(self) -> dict[str, list[str]]:
        """For each number that a train takes on its way, the trains that do."""
        takers: dict[str, list[str]] = {}
        for number, train in self.source.kernel.new_numbers():
            takers.setdefault(number, []).append(train)
        return takers

    @cached_property
    def reference(self) -> SecondForm:
        """The same railway as the reference compiles it."""
        return SecondForm(
            self.ground, self.source, self.usable, self.digests[1:], is_partial=self._is_partial
        )

    @cached_property
    def _difference(self) -> str | None:
        try:
            return next(self.reference.differences(self.kernel), None)
        except InputError as error:
            return f"a mistake: {error}"

    def require_agreement(self) -> None:
        """Raise `EngineDisagreement` unless kernel and reference compile the same railway."""
        if self._difference:
            raise EngineDisagreement(f"the kernel and the reference disagree on {self._difference}")

    def run_on(self, train: str, days: compiled.Days) -> CompiledRun | None:
        """The train's run on the first of these days; failing that, its first run."""
        runs = self.by_train.get(train, [])
        first = min(compiled.day_numbers(days), default=None)
        then = (it for it in runs if first in compiled.day_numbers(it.compiled.days))
        return next(then, runs[0] if runs else None)

    def outrun_on(self, train: str, days: compiled.Days, end: timedelta) -> date | None:
        """The first of these days on which a run that lasts until `end` meets other facts.

        That is, other facts for certain days than those with which it is judged.
        """
        of_track = self.usable.of_track
        for compiled_run in self.by_train.get(train, ()) if of_track else ():
            zone = compiled_run.compiled.zone
            assumed = assumed_extent(compiled_run.run, zone, self.margin)
            if (longer := assumed.until(end)) == assumed:
                continue
            shared = compiled.day_numbers(days) & compiled.day_numbers(compiled_run.compiled.days)
            for day in map(date.fromordinal, sorted(shared)):
                if track_periods(longer, day, of_track) != compiled_run.in_force:
                    return day
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        compile_again = partial(
            CompiledRailway,
            rules=self.rules,
            facts=self.facts,
            contain=True,
            margin=self.margin,
            open_ends=self.open_ends,
        )
        return compile_again, (self.network, self.timetable)


class _ByTrain(Mapping[str, list[CompiledRun]]):
    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def __getitem__(self, train: str) -> list[CompiledRun]:
        return [self._runs.compiled[position] for position in self._runs.positions[train]]

    def __contains__(self, train: object) -> bool:
        return train in self._runs.positions

    def __iter__(self) -> Iterator[str]:
        return iter(self._runs.positions)

    def __len__(self) -> int:
        return len(self._runs.positions)


def ids_in(network: Network, timetable: Timetable) -> dict[str, set[str]]:
    """The names that facts may be about, for each of track, route and train."""
    return {
        "track": {track.id for track in network.tracks},
        "route": {route.id for route in network.routes},
        "train": TimetableSource.of(timetable).names(),
    }
