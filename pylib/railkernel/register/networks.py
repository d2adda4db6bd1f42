"""The networks that versions of the infrastructure make. Each is assembled once, and kept."""

import sys
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import sqlalchemy as sa

from railkernel.model.geometry import Span, TrackEnd, end_of, start_of
from railkernel.model.network import Network
from railkernel.model.record import content
from railkernel.register.contents import Contents
from railkernel.register.open_ends import Joints
from railkernel.register.succession import Succession
from railkernel.register.versions import RegisterAsOf
from railkernel.storage.cache import Cache
from railkernel.storage.plans import subject

NETWORKS_KEPT = 4
_OBJECTS_KEPT, _MOST_KEPT = 200_000, 50
"""More networks are kept while they are small: a long-term run may meet many versions."""
_SUCCESSIONS_KEPT = 8


class NetworkKey(NamedTuple):
    """All that decides which network some versions make."""

    vector: tuple[int, ...]
    deliveries: tuple[Hashable, ...]
    """What these numbers stand for, as one that was rolled back may be given again."""
    selection: tuple[Hashable, ...]


def share_of(network: Network) -> float:
    """How much a network takes of the room that is kept for networks."""
    return max((len(network.tracks) + len(network.routes)) / _OBJECTS_KEPT, 1 / _MOST_KEPT)


def network_key(known: RegisterAsOf, vector: Iterable[int]) -> NetworkKey:
    """The key of the network of a version vector, whose restrictions do not count."""
    numbers, policy = known.without_restrictions(vector), known.policy
    versions = map(known.version, numbers)
    by_class = sorted((kind, content(it)) for kind, it in policy.selection_by_class.items())
    return NetworkKey(
        numbers,
        tuple((it.owner, it.valid_from, it.digest) for it in versions),
        (content(policy.selection), *by_class),
    )


class Infrastructure:
    """One network of the register, with what is looked up in it.

    Attributes:
        route_owners: Who owns each route: its deliverer, or else the owner of its last track.
    """

    def __init__(self, contents: Contents) -> None:
        self.network, self._joints = contents.network, Joints(contents)
        routes, tracks = (contents.chosen.get(kind, {}) for kind in ("route", "track"))
        self.route_owners = {
            route.id: (routes.get(route.id) or tracks[route.path[-1].track]).owner
            for route in self.network.routes
        }
        self._subjects: dict[str, tuple[str, ...]] = {}
        self.successions: Cache[NetworkKey, Succession] = Cache(_SUCCESSIONS_KEPT)

    def spelt(self, kind: str, name: str) -> str | None:
        """The id of a track or route as the network spells it, if it has that."""
        ids = self._ids[kind]
        return ids.get(name) or ids.get(name.casefold())

    def open_ends(
        self, connection: sa.Connection, known: RegisterAsOf, absent: Iterable[int]
    ) -> frozenset[TrackEnd]:
        """The ends that a switch or a border joins to track which the network lacks."""
        return self._joints.open_ends(connection, known, absent)

    def subjects_of(self, routes: Iterable[str]) -> frozenset[str]:
        """These routes and their tracks, as `subject` names them, as far as it has them."""
        known = self._subjects
        return frozenset().union(*[known.get(it) or self._name_subjects(it) for it in routes])

    def rivals(self, route: str) -> Sequence[str]:
        """The routes that lead from another place to the same signal."""
        return self._rivals.get(route, ())

    def _name_subjects(self, route: str) -> tuple[str, ...]:
        if (path := self._paths.get(route)) is None:
            return ()
        tracks = (sys.intern(subject("track", span.track)) for span in path)
        return self._subjects.setdefault(route, (subject("route", route), *tracks))

    @cached_property
    def _ids(self) -> dict[str, dict[str, str]]:
        names = {"track": [it.id for it in self.network.tracks], "route": list(self.route_owners)}
        return {
            kind: {it.casefold(): it for it in ids} | {it: it for it in ids}
            for kind, ids in names.items()
        }

    @cached_property
    def _paths(self) -> dict[str, Sequence[Span]]:
        return {route.id: route.path for route in self.network.routes}

    @cached_property
    def _rivals(self) -> dict[str, list[str]]:
        toward = defaultdict(list)
        for route in self.network.routes:
            start = start_of(route.path[0]), route.entry
            toward[end_of(route.path[-1]), route.exit].append((route.id, start))
        return {
            name: [other for other, other_start in merging if other_start != start]
            for merging in toward.values()
            if len(merging) > 1
            for name, start in merging
        }


class Networks:
    """The networks of one database that were used last."""

    def __init__(self) -> None:
        self._kept: Cache[NetworkKey, Infrastructure] = Cache(
            NETWORKS_KEPT, lambda kept: share_of(kept.network)
        )

    def of(
        self, connection: sa.Connection, known: RegisterAsOf, vector: Iterable[int]
    ) -> Infrastructure:
        """The network of a version vector."""
        key = network_key(known, vector)
        return self._kept.get(key, lambda: Infrastructure(Contents(connection, known, key.vector)))

    def kept(self, key: NetworkKey) -> Infrastructure | None:
        """A network, if it is at hand."""
        return self._kept.ready().get(key)

    def has(
        self,
        connection: sa.Connection,
        known: RegisterAsOf,
        vector: Sequence[int],
        kind: str,
        key: str,
    ) -> bool:
        """Whether the network has an object of this kind and id.

        A track fits or misfits all by itself, so nothing else is read for it.
        """
        if kind == "track" and not self.kept(network_key(known, vector)):
            return bool(Contents(connection, known, vector, [kind], key).network.tracks)
        return self.of(connection, known, vector).spelt(kind, key) == key

    def forget(self, number: int) -> None:
        """Forget what a version of this number made in a write that was rolled back."""
        self._kept.drop(lambda key: number in key.vector)
