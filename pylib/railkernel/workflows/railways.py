"""The railways that a register's versions compile to. Each is derived from the nearest one."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property, partial
from typing import NamedTuple

from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.errors import InputError
from railkernel.model.clock import SECOND
from railkernel.model.facts import EVERY, Fact
from railkernel.model.settings import Settings
from railkernel.model.timetable import Timetable
from railkernel.register.networks import (
    NETWORKS_KEPT,
    Infrastructure,
    NetworkKey,
    Networks,
    network_key,
    share_of,
)
from railkernel.register.open_ends import absent_versions
from railkernel.register.placement import Arrivals, Placement
from railkernel.register.versions import RegisterAsOf
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.routing.track_choice import Layout
from railkernel.storage.cache import Cache
from railkernel.storage.database import Database
from railkernel.workflows.bookings import NO_TIMETABLE

LATENESS_MARGIN = Settings().lateness_margin_s * SECOND
_PERIODS_KEPT, _WHOLE_PERIODS_KEPT, _RESTRICTIONS_KEPT = 256, 4, 10_000

VersionVector = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Terms:
    """What plans are checked against, besides the infrastructure and the timetable."""

    rules: Catalogue
    facts: Sequence[Fact]
    margin: timedelta = LATENESS_MARGIN
    arrivals: Arrivals = field(default_factory=dict)
    """Which version each fact was meant for."""

    @cached_property
    def trains_named(self) -> Mapping[str, Collection[str]]:
        """How facts spell the trains and the rolling stock that they name, by the lower case."""
        named = defaultdict(set)
        for fact in self.facts:
            if fact.object == "train" and fact.id != EVERY:
                named[fact.id.casefold()].add(fact.id)
        return dict(named)


@dataclass(frozen=True)
class Footing:
    """A version vector, with all else in the register that decides what it compiles to."""

    vector: VersionVector
    network: NetworkKey
    absent: VersionVector
    """The last versions of the owners that it lacks."""
    history: Hashable
    """What has become of each delivery of infrastructure. The places of facts depend on it."""
    known: RegisterAsOf = field(compare=False)


def footing_of(known: RegisterAsOf, vector: VersionVector) -> Footing:
    """The footing of a version vector."""
    deliveries = (it for it in known.versions.values() if not it.is_restriction)
    history = tuple((it.number, it.status) for it in deliveries)
    absent = absent_versions(known, vector)
    return Footing(vector, network_key(known, vector), absent, history, known)


class _Compiled(NamedTuple):
    """A network as it was first compiled, and the facts that it had then."""

    railway: CompiledRailway
    facts: Sequence[Fact]


class _Family(NamedTuple):
    """A railway without restrictions, and those that were derived from it."""

    railway: CompiledRailway | InputError
    restricted: Cache[Hashable, CompiledRailway | InputError]


class Railways:
    """Compiles each network once, and derives from it those with other facts and restrictions.

    All of them have the runs of `timetable`. What they are made from must be committed.
    """

    def __init__(
        self, database: Database, networks: Networks, timetable: Timetable = NO_TIMETABLE
    ) -> None:
        self.database, self.networks, self._timetable = database, networks, timetable
        self._compiled: Cache[Hashable, _Compiled] = Cache(NETWORKS_KEPT, self._share)
        self._families: Cache[Hashable, _Family] = Cache(NETWORKS_KEPT, self._share)
        self._restrictions: Cache[Hashable, list[Fact]] = Cache(_RESTRICTIONS_KEPT)
        self._layouts: Cache[NetworkKey, Layout] = Cache(NETWORKS_KEPT)

    def on(
        self, footing: Footing, terms: Terms, trains: tuple[str, ...]
    ) -> CompiledRailway | InputError:
        """The railway of a version vector, or why there is none. Facts may name these `trains`."""
        key = footing.network, footing.absent, footing.history, terms
        railway, restricted = self._families.get(key, partial(self._family, footing, terms))
        if isinstance(railway, InputError):
            return railway
        return restricted.get(
            (footing.vector, trains), partial(self._restrict, railway, footing, trains)
        )

    def infrastructure(self, footing: Footing) -> Infrastructure:
        """The network of a version vector."""
        if kept := self.networks.kept(footing.network):
            return kept
        with self.database.reading() as connection:
            return self.networks.of(connection, footing.known, footing.vector)

    def layout(self, footing: Footing, railway: CompiledRailway) -> Layout:
        """How the routes of a network lie. `railway` is any that was compiled from it."""
        return self._layouts.get(footing.network, lambda: Layout.of(railway))

    def placed_facts(self, footing: Footing, terms: Terms) -> list[Fact]:
        """The facts as one version of the infrastructure has them."""
        with self.database.reading() as connection:
            placement = Placement(connection, self.networks, footing.known, footing.vector)
            return placement.of_facts(terms.facts, terms.arrivals)

    def _share(self, kept: _Compiled | _Family) -> float:
        if self._timetable.runs or isinstance(kept.railway, InputError):
            return 1
        return share_of(kept.railway.network)

    def _family(self, footing: Footing, terms: Terms) -> _Family:
        size = _WHOLE_PERIODS_KEPT if self._timetable.runs else _PERIODS_KEPT
        return _Family(self._unrestricted(footing, terms), Cache(size))

    def _restrict(
        self, railway: CompiledRailway, footing: Footing, trains: tuple[str, ...]
    ) -> CompiledRailway | InputError:
        restrictions = self._restrictions_of(footing)
        if not restrictions and trains == self._timetable.other_trains:
            return railway
        try:
            return railway.with_facts([*railway.facts, *restrictions], trains)
        except InputError as error:
            return error

    def _restrictions_of(self, footing: Footing) -> list[Fact]:
        versions = [it for it in map(footing.known.version, footing.vector) if it.is_restriction]
        if not versions:
            return []
        facts = []
        with self.database.reading() as connection:
            placement = Placement(connection, self.networks, footing.known, footing.vector)
            for version in versions:
                place = partial(placement.of_restriction, version)
                facts += self._restrictions.get((footing.network, version.number), place)
        return facts

    def _unrestricted(self, footing: Footing, terms: Terms) -> CompiledRailway | InputError:
        facts, criteria = self.placed_facts(footing, terms), compiled_catalogue(terms.rules).text
        key = footing.network, footing.absent, criteria, terms.margin
        try:
            first = self._compiled.get(key, lambda: self._compile(footing, terms, facts))
            if first.facts is facts:
                return first.railway
            return first.railway.with_facts(facts, self._timetable.other_trains)
        except InputError as error:
            return error

    def _compile(self, footing: Footing, terms: Terms, facts: Sequence[Fact]) -> _Compiled:
        infrastructure = self.infrastructure(footing)
        with self.database.reading() as connection:
            ends = infrastructure.open_ends(connection, footing.known, footing.absent)
        railway = CompiledRailway(
            infrastructure.network,
            self._timetable,
            rules=terms.rules,
            facts=facts,
            contain=True,
            margin=terms.margin,
            open_ends=ends,
        )
        return _Compiled(railway, facts)
