"""A railway compiled a second time, by the reference and from the models, to compare the two."""

from collections.abc import Iterator
from functools import partial
from weakref import WeakKeyDictionary

from railkernel._kernel import railway as _railway
from railkernel.criteria.compiled import CompiledCatalogue, CompiledPairs
from railkernel.engine import EngineDisagreement
from railkernel.model.geometry import Point
from railkernel.model.network import Network, network_digest
from railkernel.model.topology import Topology
from railkernel.reference.railway.calls import Checkpoints, checkpoints_of
from railkernel.reference.railway.stretches import Profile
from railkernel.reference.steering import compiled
from railkernel.reference.steering.compiled import Place, Route, Situation, Stretch
from railkernel.steering.compile.behind import Barriers, Behind
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.ground import Ground, KernelRoutes, KernelTracks, OnDemand
from railkernel.steering.compile.language import at_stops_only
from railkernel.steering.compile.profiles import whole_kmh
from railkernel.steering.compile.routes import Joins, Routes, route_compiler
from railkernel.steering.compile.runs import Runs, days_of
from railkernel.steering.compile.sources import NetworkSource, TimetableSource
from railkernel.steering.compile.tracks import Tracks, TrackTable, slowed
from railkernel.steering.compile.trains import Formation, train_table


class _Layout:
    """What the second form has of a network, whatever the facts and the runs."""

    def __init__(self, network: Network) -> None:
        self.joins = Joins(network, Topology(network.tracks, network.switches))
        self.barriers, self.digest = Barriers(network), network_digest(network)
        self.track_index = {track.id: index for index, track in enumerate(network.tracks)}
        self.has_kernels_links = False


_layouts: WeakKeyDictionary[NetworkSource, _Layout] = WeakKeyDictionary()


class _TracksOnDemand(Tracks):
    """Tracks that are each cut when first asked for."""

    def __init__(self, layout: _Layout, catalogue: CompiledCatalogue, facts: Facts) -> None:
        super().__init__([], catalogue, facts)
        self._given, self.index = layout.joins.network.tracks, layout.track_index
        given = self._given
        self.tracks = OnDemand(len(given), lambda number: slowed(given[number], facts))
        self._cut_so_far: dict[int, dict[int, Profile]] = {}

    def profile(self, track: int, direction: int) -> Profile:
        if track not in self._cut_so_far:
            self._cut_so_far[track] = self._cut(self._given[track])
        return self._cut_so_far[track][direction]


class SecondForm:
    """The routes, runs and tables from which the reference decides.

    With the kernel's form it shares only what written values and names mean, which facts hold on
    which days, and which runs are left out.

    If it `is_partial`, it compiles only the routes that are asked for, and so costs no more on a
    large network. Threads must then not share it.
    """

    def __init__(
        self,
        ground: Ground,
        timetable: TimetableSource,
        runs: Runs,
        digests: tuple[str, str],
        *,
        is_partial: bool = False,
    ) -> None:
        """`digests` are those of the facts and the rules."""
        network, catalogue, facts = ground.network.model, ground.catalogue, ground.facts.apart()
        self._ground, self._runs, self._is_partial = ground, runs, is_partial
        if (layout := _layouts.get(ground.network)) is None:
            layout = _layouts[ground.network] = _Layout(network)
        self._layout, topology = layout, layout.joins.topology
        self.tracks = (
            _TracksOnDemand(layout, catalogue, facts)
            if is_partial
            else Tracks(network.tracks, catalogue, facts)
        )
        self.runs: list[compiled.Run] = []
        self._courses: list[Checkpoints] = []
        phases: list[Formation] = []
        beyond = partial(_beyond, topology, self.tracks)
        of_railway = layout.digest, *digests
        for part in runs.parts:
            run, own = timetable.run(part.number), runs.formations(part)
            course = checkpoints_of(ground.places.calls(run), beyond)
            ready = compiled.Run(
                run.train,
                days_of(part.days),
                run.zone or timetable.heading.zone,
                compiled.Basis(*runs.origin(part.number).basis, *of_railway),
                course.checkpoints,
                tuple(_phase(*numbered) for numbered in enumerate(own, start=len(phases))),
                run.speed_tag,
            )
            self.runs.append(ready)
            self._courses.append(course)
            phases += own
        behind = Behind(
            network,
            topology,
            layout.barriers,
            self.tracks,
            ground.open_ends,
            at_stops_only(catalogue),
        )
        self._compile = route_compiler(layout.joins, self.tracks, facts)
        self._complete = behind.completing(self.runs)
        self._trains = train_table(phases, catalogue.names["train"])
        self._pairs: CompiledPairs | None = None
        self._built: dict[int, Route] = {}
        self._theirs: tuple[KernelTracks, KernelRoutes] | None = None
        routes = OnDemand(len(network.routes), self._route)
        self.routes = Routes(
            layout.joins.index, routes if is_partial else list(routes), layout.joins.links
        )

    @property
    def pairs(self) -> CompiledPairs:
        """The criteria on the trains, and on the track of all routes that were asked for so far."""
        if self._pairs is None:
            self._pairs = CompiledPairs(self._ground.catalogue, self._trains, self.tracks.table())
        return self._pairs

    def _route(self, number: int) -> Route:
        route = self._complete(self._compile(number), self._layout.joins.network.routes[number])
        self._built[number], self._pairs = route, None
        if self._differs(number):
            raise EngineDisagreement(f"the kernel and the reference disagree on route {route.id}")
        return route

    def _differs(self, number: int) -> bool:
        if self._theirs is None:
            return False
        tracks, routes = self._theirs
        ours, theirs = self._built[number], routes.routes[number]
        return _with_values(self.tracks, ours) != _with_values(tracks, theirs)

    def differences(self, kernel: _railway.Compiled) -> Iterator[str]:
        """Each thing that the kernel has compiled differently.

        A route that is compiled later is compared then, and raises `EngineDisagreement`.
        """
        self._theirs = KernelTracks(self._ground, kernel), KernelRoutes(self._ground, kernel)
        tracks, routes = self._theirs
        for name in () if self._is_partial else self.tracks.index:
            if _whole(self.tracks, name) != _whole(tracks, name):
                yield f"track {name}"
        if len(self.routes.routes) != len(routes.routes):
            yield "how many routes there are"
        yield from (f"route {it.id}" for n, it in self._built.items() if self._differs(n))
        if not (self._is_partial and self._layout.has_kernels_links):
            self._layout.has_kernels_links = self.routes.links == routes.links
            if not self._layout.has_kernels_links:
                yield "which routes follow which"
        for run, course, other in zip(self.runs, self._courses, self._runs.compiled, strict=True):
            rows = (it.first_row + situation for it in run.phases for situation in Situation)
            is_alike = all(self._has_train_row(kernel, row) for row in rows)
            if not is_alike or (run, course) != (other.compiled, other.course):
                yield f"train {run.train}"

    def _has_train_row(self, kernel: _railway.Compiled, row: int) -> bool:
        ours = [values[ids[row]] for values, ids in self.pairs.tables["train"].columns]
        return ours == [self._ground.language.values[it] for it in kernel.train_row(row)]


def _phase(number: int, formation: Formation) -> compiled.Phase:
    top_kmh = whole_kmh(formation.dynamics.max_speed_kmh)
    return compiled.Phase(number * len(Situation), formation.length_mm, formation.number, top_kmh)


def _beyond(topology: Topology, tracks: Tracks, place: Place) -> list[Place]:
    point = Point(tracks.tracks[place.track].id, place.offset_mm, place.direction)
    return [Place(tracks.index[it.track], *it[1:]) for it in topology.beyond(point)]


def _whole(tracks: TrackTable, name: str) -> list[object]:
    profiles = (tracks.profile(tracks.index[name], direction) for direction in (1, -1))
    return [(cuts_mm, list(map(tracks.values, rows))) for cuts_mm, rows in profiles]


def _with_values(tracks: TrackTable, route: Route) -> tuple[object, ...]:
    """A route with values in place of the numbers of rows, which each form gives as it goes."""

    def valued(stretch: Stretch) -> tuple[object, ...]:
        return *stretch[:3], tracks.values(stretch.row)

    return (
        route._replace(stretches=(), rear=(), lead_in=()),
        list(map(valued, route.lead_in)),
        list(map(valued, route.stretches)),
        [(valued(stretch), behind_mm) for stretch, behind_mm in route.rear],
    )
