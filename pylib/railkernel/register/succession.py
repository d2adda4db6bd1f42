"""Which tracks and routes of a network may have taken the place of those of an earlier one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import groupby

from railkernel.model.geometry import Span, TrackEnd
from railkernel.model.network import Network

_Joints = Mapping[str, list[tuple[str, str]]]
"""For each track, the tracks that it adjoins, each with the end at which it does."""


class Succession:
    """Two states of a network.

    A track is *kept* if both have it with the same length, and its id has not passed to another.
    """

    def __init__(self, old: Network, new: Network) -> None:
        self._old_tracks, new_tracks = (
            {track.id: track.length_mm for track in network.tracks} for network in (old, new)
        )
        self._new_tracks, self._heirs = new_tracks, _heirs(old, new)
        self._kept = {name for name, _ in self._old_tracks.items() & new_tracks.items()}
        self._kept -= {*self._heirs, *(it for heirs in self._heirs.values() for it in heirs)}
        self._changed = new_tracks.keys() - self._kept
        self._old_paths, self._new_paths = (
            {route.id: route.path for route in network.routes} for network in (old, new)
        )
        self._old_joints, self._new_joints = _joints(old), _joints(new)
        self._turned = self._kept & _turned(old, new)
        self._routes_on: dict[str, list[str]] = defaultdict(list)
        for route in new.routes:
            for span in route.path:
                self._routes_on[span.track].append(route.id)
        self._old_ids = {
            "track": {name.casefold(): name for name in self._old_tracks},
            "route": {name.casefold(): name for name in self._old_paths},
        }

    def had(self, kind: str, name: str) -> bool:
        """Whether the earlier network has this track or route."""
        return name.casefold() in self._old_ids[kind]

    def has_kept(self, kind: str, name: str) -> bool:
        """Whether a track has kept its id, length and direction, or a route its id and path."""
        if kind == "track":
            return name in self._kept and name not in self._turned
        return name in self._new_paths and self._old_paths.get(name) == self._new_paths[name]

    def runs_as_before(self, route: str) -> bool:
        """Whether a route has kept its id and its way, though its tracks may be cut or renamed."""
        if route not in self._old_paths or route not in self._new_paths:
            return False
        return self._way(self._old_paths[route]) == self._way(self._new_paths[route])

    def _way(self, path: Iterable[Span]) -> list[Span | int]:
        """A path's spans on kept tracks, and the lengths of what lies between them."""
        way: list[Span | int] = []
        for is_kept, group in groupby(path, lambda span: span.track in self._kept):
            spans = list(group)
            way += spans if is_kept else [sum(span.length_mm for span in spans)]
        return way

    def has_shrunk(self, name: str) -> bool:
        """Whether a track has kept its id and is shorter than it was."""
        return self._new_tracks[name] < self._old_tracks.get(name, 0)

    def tracks_for(self, name: str) -> set[str]:
        """The changed tracks that fill the gap which a track and its changed neighbours leave.

        If none can be told to, it is all changed tracks. A track that was turned is its own.
        """
        if name in self._turned:
            return {name}
        name = (
            name if name in self._old_tracks else self._old_ids["track"].get(name.casefold(), name)
        )
        if name in self._heirs and name in self._new_tracks:
            return {name, *self._heirs[name]}
        gap = self._region([name], self._old_joints)
        edges = {
            end for track in gap for end in self._old_joints.get(track, ()) if end[0] in self._kept
        }
        adjoining = [
            track
            for track in self._changed
            if track == name or not edges.isdisjoint(self._new_joints.get(track, ()))
        ]
        filling = self._region(adjoining, self._new_joints) or self._changed
        return {*filling, *self._heirs.get(name, ())}

    def routes_for(self, name: str) -> list[str]:
        """The new and changed routes that run where a route ran."""
        name = (
            name if name in self._old_paths else self._old_ids["route"].get(name.casefold(), name)
        )
        tracks = set() if name in self._old_paths else self._kept | self._changed
        for span in self._old_paths.get(name, ()):
            tracks |= {span.track} if span.track in self._kept else self.tracks_for(span.track)
        changed = [it for it in self.routes_over(tracks) if not self.has_kept("route", it)]
        return sorted({*changed, *self._new_paths.keys() & {name}})

    def routes_over(self, tracks: Collection[str]) -> list[str]:
        """The routes of the later network that run over any of these tracks."""
        return sorted({route for track in tracks for route in self._routes_on.get(track, ())})

    def _region(self, tracks: Iterable[str], joints: _Joints) -> set[str]:
        """These tracks, and all that can be reached from them without using a kept one."""
        region = set(tracks)
        waiting = list(region)
        while waiting:
            for track, _ in joints.get(waiting.pop(), ()):
                if track not in self._kept and track not in region:
                    region.add(track)
                    waiting.append(track)
        return region


def _heirs(old: Network, new: Network) -> dict[str, set[str]]:
    """For a track, the others of its length to which something has moved that was on it."""
    old_mm, new_mm = ({it.id: it.length_mm for it in network.tracks} for network in (old, new))
    before, after = _landmarks(old), _landmarks(new)
    heirs: dict[str, set[str]] = defaultdict(set)
    for landmark in before.keys() & after.keys():
        for track in before[landmark] - after[landmark]:
            gained = after[landmark] - before[landmark]
            if alike := {it for it in gained if new_mm.get(it) == old_mm.get(track)}:
                heirs[track] |= alike
    return dict(heirs)


def _landmarks(network: Network) -> dict[tuple[object, ...], set[str]]:
    """Whatever tells a track apart besides its id, each with the tracks that it lies on."""
    found: dict[tuple[object, ...], set[str]] = defaultdict(set)
    for track in network.tracks:
        found["name", track.operating_point, track.name].add(track.id)
        found["course", *track.coordinates[:1], *track.coordinates[-1:]].add(track.id)
    for points in (network.signals, network.detectors):
        for point in points:
            found["point", point.id].add(point.track)
    for station in network.operating_points:
        for location in station.locations:
            found["location", station.id, location.name].add(location.track)
    for route in network.routes:
        found["route", route.id].update(span.track for span in route.path)
    for switch in network.switches:
        for way in switch.connections:
            found["switch", switch.id, way.position].update((way.a.track, way.b.track))
    return found


def _turned(old: Network, new: Network) -> set[str]:
    """The tracks that are now measured from their other end: a neighbour has changed ends."""
    other = {"begin": "end", "end": "begin"}
    before, after = _sides(old), _sides(new)
    return {
        track
        for (track, neighbour), ends in before.items()
        if len(ends) == 1 and after.get((track, neighbour)) == {other[end] for end in ends}
    }


def _sides(network: Network) -> dict[tuple[str, str | TrackEnd], set[str]]:
    """The ends of each track at which another track lies, and at which each end of that does."""
    sides: dict[tuple[str, str | TrackEnd], set[str]] = defaultdict(set)
    for connection in (it for switch in network.switches for it in switch.connections):
        for near, far in ((connection.a, connection.b), (connection.b, connection.a)):
            sides[near.track, far.track].add(near.end)
            sides[near.track, far].add(near.end)
    return sides


def _joints(network: Network) -> _Joints:
    def join(near: TrackEnd, far: TrackEnd) -> None:
        joints[near.track].append((far.track, far.end))

    joints: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for switch in network.switches:
        for connection in switch.connections:
            join(connection.a, connection.b)
            join(connection.b, connection.a)
    return joints
