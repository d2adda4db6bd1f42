"""A railway compiled a second time, by the reference and from the models, to compare the two."""

from collections.abc import Iterator
from functools import partial

from railkernel._kernel import railway as _railway
from railkernel.criteria.compiled import CompiledPairs
from railkernel.model.geometry import Point
from railkernel.model.network import network_digest
from railkernel.model.topology import Topology
from railkernel.reference.railway.calls import Checkpoints, checkpoints_of
from railkernel.reference.steering import compiled
from railkernel.reference.steering.compiled import Place, Route, Situation, Stretch
from railkernel.steering.compile.behind import Behind
from railkernel.steering.compile.ground import Ground, KernelRoutes, KernelTracks
from railkernel.steering.compile.language import at_stops_only
from railkernel.steering.compile.profiles import whole_kmh
from railkernel.steering.compile.routes import Routes
from railkernel.steering.compile.runs import Runs, days_of
from railkernel.steering.compile.sources import TimetableSource
from railkernel.steering.compile.tracks import Tracks, TrackTable
from railkernel.steering.compile.trains import Formation, train_table


class SecondForm:
    """The routes, runs and tables from which the reference decides.

    With the kernel's form it shares only what written values and names mean, which facts hold on
    which days, and which runs are left out.
    """

    def __init__(
        self, ground: Ground, timetable: TimetableSource, runs: Runs, digests: tuple[str, str]
    ) -> None:
        """`digests` are those of the facts and the rules."""
        network, catalogue, facts = ground.network.model, ground.catalogue, ground.facts.apart()
        self._ground, self._runs = ground, runs
        topology = Topology(network.tracks, network.switches)
        self.tracks = Tracks(network.tracks, catalogue, facts)
        self.routes = Routes(network, topology, self.tracks, facts)
        self.runs: list[compiled.Run] = []
        self._courses: list[Checkpoints] = []
        phases: list[Formation] = []
        beyond = partial(_beyond, topology, self.tracks)
        of_railway = network_digest(network), *digests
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
        behind = Behind(network, topology, self.tracks, ground.open_ends, at_stops_only(catalogue))
        self.routes.routes = behind.added_to(self.routes.routes, self.runs)
        trains = train_table(phases, catalogue.names["train"])
        self.pairs = CompiledPairs(catalogue, trains, self.tracks.table())

    def differences(self, kernel: _railway.Compiled) -> Iterator[str]:
        """Each thing that the kernel has compiled differently."""
        tracks, routes = KernelTracks(self._ground, kernel), KernelRoutes(self._ground, kernel)
        for name in self.tracks.index:
            if _whole(self.tracks, name) != _whole(tracks, name):
                yield f"track {name}"
        for ours, theirs in zip(self.routes.routes, routes.routes, strict=True):
            if _with_values(self.tracks, ours) != _with_values(tracks, theirs):
                yield f"route {ours.id}"
        if self.routes.links != routes.links:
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
        [valued(stretch) for stretch in (*route.lead_in, *route.stretches)],
        [(valued(stretch), behind_mm) for stretch, behind_mm in route.rear],
    )
