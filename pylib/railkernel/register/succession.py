"""Which tracks and routes of a network may have taken the place of those of an earlier one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from railkernel.model.geometry import TrackEnd
from railkernel.model.network import Network

_Joints = Mapping[str, list[tuple[str, str]]]
"""For each track, the tracks that it adjoins, each with the end at which it does."""


class Succession:
    """Two states of a network. A track is *kept* if both have it, with the same length."""

    def __init__(self, old: Network, new: Network) -> None:
        self._new = new
        self._old_tracks, new_tracks = (
            {track.id: track.length_mm for track in network.tracks} for network in (old, new)
        )
        self._kept = {name for name, _ in self._old_tracks.items() & new_tracks.items()}
        self._changed = new_tracks.keys() - self._kept
        self._old_paths, self._new_paths = (
            {route.id: route.path for route in network.routes} for network in (old, new)
        )
        self._old_joints, self._new_joints = _joints(old), _joints(new)
        self._old_ids = {
            "track": {name.casefold(): name for name in self._old_tracks},
            "route": {name.casefold(): name for name in self._old_paths},
        }

    def had(self, kind: str, name: str) -> bool:
        """Whether the earlier network has this track or route."""
        return name.casefold() in self._old_ids[kind]

    def has_kept(self, kind: str, name: str) -> bool:
        """Whether a track has kept its id and length, or a route its id and path."""
        if kind == "track":
            return name in self._kept
        return name in self._new_paths and self._old_paths.get(name) == self._new_paths[name]

    def tracks_for(self, name: str) -> set[str]:
        """The changed tracks that fill the gap which a track and its changed neighbours leave.

        If none can be told to, it is all changed tracks.
        """
        name = (
            name if name in self._old_tracks else self._old_ids["track"].get(name.casefold(), name)
        )
        gap = self._region([name], self._old_joints)
        edges = {
            end for track in gap for end in self._old_joints.get(track, ()) if end[0] in self._kept
        }
        adjoining = [
            track
            for track in self._changed
            if track == name or not edges.isdisjoint(self._new_joints.get(track, ()))
        ]
        return self._region(adjoining, self._new_joints) or set(self._changed)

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
        return [it.id for it in self._new.routes if any(span.track in tracks for span in it.path)]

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


def _joints(network: Network) -> _Joints:
    def join(near: TrackEnd, far: TrackEnd) -> None:
        joints[near.track].append((far.track, far.end))

    joints: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for switch in network.switches:
        for connection in switch.connections:
            join(connection.a, connection.b)
            join(connection.b, connection.a)
    return joints
