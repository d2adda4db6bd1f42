"""A network under some facts, as the kernel compiles it, and the views that Python has of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import cache, cached_property
from typing import Generic, Self, TypeVar, overload

from railkernel._kernel import railway as _railway
from railkernel.criteria.compiled import CompiledCatalogue
from railkernel.errors import Problems
from railkernel.model.geometry import TrackEnd
from railkernel.model.track import Track
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.railway.stretches import Profile
from railkernel.reference.steering.compiled import Points, Rear, Route, Stretch
from railkernel.steering.compile.dated import InForce
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.language import Language
from railkernel.steering.compile.places import PlaceIndex
from railkernel.steering.compile.routes import blocked_by, is_equipped
from railkernel.steering.compile.sources import NetworkSource
from railkernel.steering.compile.tracks import Tracks, TrackTable, slowed

_Item = TypeVar("_Item")


class Ground:
    """A network with its tracks cut into stretches and its routes made of those.

    The kernel says which tracks and routes have a mistake, and the reference words each.

    Attributes:
        blocked: By id, why no route over a track may be set automatically.
    """

    def __init__(
        self,
        network: NetworkSource,
        catalogue: CompiledCatalogue,
        facts: Facts,
        open_ends: Iterable[TrackEnd],
    ) -> None:
        self.network, self.catalogue, self.open_ends = network, catalogue, frozenset(open_ends)
        self.language, self.places = Language(catalogue), PlaceIndex(network)
        ends = [self._leaving(it) for it in self.open_ends if it.track in network.track_numbers]
        given = self.language.of_network(facts)
        self._take(_railway.Ground(network.kernel, ends, given, self.language), facts)

    def with_facts(self, facts: Facts) -> Self:
        """The same network under other facts. Only what they say differently is compiled again."""
        other, given = copy(self), self.language.of_network(facts)
        other._take(self.kernel.with_facts(given, self.language), facts)  # noqa: SLF001
        return other

    def on(self, in_force: InForce) -> Self:
        """The ground as a run finds it that meets these periods of facts for certain days."""
        if in_force and in_force not in self._by_periods:
            self._by_periods.setdefault(in_force, self.with_facts(self.facts.on(in_force).apart()))
        return self._by_periods[in_force] if in_force else self

    def _leaving(self, end: TrackEnd) -> tuple[int, int, int]:
        track = self.network.track_numbers[end.track]
        return (
            (track, 0, -1)
            if end.end == "begin"
            else (track, self.network.track(track).length_mm, 1)
        )

    def _take(self, kernel: _railway.Ground, facts: Facts) -> None:
        self.kernel, self.facts = kernel, facts
        self._by_periods: dict[InForce, Self] = {}
        tracks, routes = kernel.troubled()
        self.blocked = Tracks(list(map(self.network.track, tracks)), self.catalogue, facts).blocked
        problems = Problems()
        for route in routes:
            with problems.at():
                is_equipped(self.network.route(route), facts)
        problems.raise_any()


class OnDemand(Sequence[_Item], Generic[_Item]):
    """A list whose items are each built when first asked for."""

    def __init__(self, length: int, build: Callable[[int], _Item]) -> None:
        self._numbers, self._item = range(length), cache(build)

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[_Item]:
        return map(self._item, self._numbers)

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[_Item]: ...
    def __getitem__(self, index: int | slice) -> _Item | list[_Item]:
        if isinstance(index, slice):
            return list(map(self._item, self._numbers[index]))
        return self._item(self._numbers[index])


class KernelTracks(TrackTable):
    """The tracks of a compiled railway."""

    def __init__(self, ground: Ground, kernel: _railway.Compiled) -> None:
        names = ground.catalogue.names["track"]
        super().__init__(names, ground.network.track_numbers, ground.blocked)
        self._ground, self._kernel = ground, kernel.ground()
        self._rows: dict[int, tuple[Typed, ...]] = {}

    def profile(self, track: int, direction: int) -> Profile:
        """The cuts and rows of one track, for trains that go up (1) or down (-1)."""
        return Profile(*self._kernel.profile(track, direction))

    def values(self, row: int) -> tuple[Typed, ...]:
        """One row of the table."""
        if row not in self._rows:
            self._rows[row] = tuple(
                self._ground.language.values[it] for it in self._kernel.row(row)
            )
        return self._rows[row]

    @cached_property
    def tracks(self) -> Sequence[Track]:
        """The models of the tracks, with the speed restrictions among their speed limits."""
        network, facts = self._ground.network, self._ground.facts
        return OnDemand(len(self.index), lambda number: slowed(network.track(number), facts))


class KernelRoutes:
    """The routes of a compiled railway.

    Attributes:
        index: The position of each route, by its id.
    """

    def __init__(self, ground: Ground, kernel: _railway.Compiled) -> None:
        self._ground, self._kernel, self.index = ground, kernel, ground.network.route_numbers
        self.routes: Sequence[Route] = OnDemand(len(self.index), lambda at: _route(kernel, at))

    @cached_property
    def links(self) -> list[list[int]]:
        """For each point at which routes end, the points at which the next may start."""
        return self._kernel.links()

    def is_equipped(self, route: str) -> bool | None:
        """Whether automatic route setting can set a route; `None` if that is unknown."""
        return self._ground.kernel.equipped(self.index[route])

    def blocked_by(self, route: str) -> str | None:
        """Why a route is not set automatically whatever its equipment, if it is not."""
        ground = self._ground
        tracks = [
            ground.network.track_ids[it[0]] for it in ground.network.kernel.path(self.index[route])
        ]
        return blocked_by(route, tracks, ground.blocked, ground.facts)


def _route(kernel: _railway.Compiled, number: int) -> Route:
    name, start, end, area, version, equipped, own, rear, points, tops, lead_in = kernel.route(
        number
    )
    return Route(
        *(name, start, end, area, version, equipped),
        stretches=tuple(map(Stretch._make, own)),
        rear=tuple(Rear(Stretch._make(stretch), behind_mm) for stretch, behind_mm in rear),
        points=tuple(map(Points._make, points)),
        top_speeds=tuple(tops),
        lead_in=tuple(map(Stretch._make, lead_in)),
    )
