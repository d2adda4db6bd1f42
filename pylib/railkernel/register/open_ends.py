"""The track ends at which the railway goes on, although the network in force does not."""

from collections.abc import Iterable, Iterator

import sqlalchemy as sa

from railkernel.model.delivery import Border
from railkernel.model.geometry import TrackEnd
from railkernel.model.track import Connection, Switch
from railkernel.register import records
from railkernel.register.contents import Contents
from railkernel.register.versions import RegisterAsOf

_JOINING = ("switch", "border")


def absent_versions(known: RegisterAsOf, vector: Iterable[int]) -> tuple[int, ...]:
    """The last version that was released, of each owner who has no infrastructure in a vector."""
    present = {known.version(it).owner for it in known.without_restrictions(vector)}
    last = {
        version.owner: version.number
        for version in known.versions.values()
        if not version.is_restriction and version.owner not in present
        if "released" in (version.status, *(it.status for it in version.transitions))
    }
    return tuple(sorted(last.values()))


class Joints:
    """What the objects of one network say of the ends of its tracks."""

    def __init__(self, contents: Contents) -> None:
        network = contents.network
        laid = {way for switch in network.switches for way in switch.connections}
        culprits = [it for it, _ in contents.flaws]
        lost = {way for it in culprits if isinstance(it, Switch) for way in it.connections} - laid
        objects = (
            it for it in (*contents.views, *contents.objects("border")) if it.kind in _JOINING
        )
        self._named = {end for it in objects for end in _ends_named(it.kind, it.text)}
        self._laid, self._lost = set(_ends(laid)), set(_ends(lost))
        self._tracks = {track.id for track in network.tracks}

    def open_ends(
        self, connection: sa.Connection, known: RegisterAsOf, absent: Iterable[int]
    ) -> frozenset[TrackEnd]:
        """The ends that a switch or a border joins to track which the network lacks.

        That switch or border may be a neighbour's, and so be known only from an `absent` version.
        """
        named = set(self._named)
        for number in absent:
            owner = known.version(number).owner
            stored = records.read(connection, owner, number, is_restriction=False, kinds=_JOINING)
            named.update(end for kind, _, _, text in stored for end in _ends_named(kind, text))
        ends = (named - self._laid) | self._lost
        return frozenset(end for end in ends if end.track in self._tracks)


def _ends_named(kind: str, text: str) -> Iterable[TrackEnd]:
    if kind == "border":
        return [Border.model_validate_json(text).end]
    return _ends(Switch.model_validate_json(text).connections)


def _ends(ways: Iterable[Connection]) -> Iterator[TrackEnd]:
    return (end for way in ways for end in (way.a, way.b))
