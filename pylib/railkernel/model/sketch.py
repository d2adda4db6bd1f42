"""The little of a network that maps and messages need, as tuples that are cheap to build."""

from collections.abc import Sequence
from typing import NamedTuple

from railkernel.model.network import Network


class TrackSketch(NamedTuple):
    """The fields of a `Track` of the same names."""

    id: str
    name: str | None
    length_mm: int
    coordinates: Sequence[Sequence[float]]
    source: str | None


class Station(NamedTuple):
    """An operating point."""

    id: str
    name: str
    """Its id, if it has no name."""
    places: Sequence[tuple[int, int]]
    """The number of a track and the offset on it, for each of its locations."""


class Sketch(NamedTuple):
    """A network's tracks, how they join, and its operating points."""

    name: str | None
    tracks: Sequence[TrackSketch]
    switches: Sequence[Sequence[tuple[int, bool, int, bool]]]
    """For each way through each switch, the numbers of two tracks, each with whether at its end."""
    stations: Sequence[Station]


def sketch_of(network: Network | Sketch) -> Sketch:
    """The sketch of a network."""
    if isinstance(network, Sketch):
        return network
    index = {track.id: number for number, track in enumerate(network.tracks)}
    switches = [
        [
            (index[way.a.track], way.a.end == "end", index[way.b.track], way.b.end == "end")
            for way in switch.connections
        ]
        for switch in network.switches
    ]
    stations = [
        Station(
            point.id,
            point.name or point.id,
            [(index[it.track], it.offset_mm) for it in point.locations],
        )
        for point in network.operating_points
    ]
    tracks = [
        TrackSketch(track.id, track.name, track.length_mm, track.coordinates, track.source)
        for track in network.tracks
    ]
    return Sketch(network.name, tracks, switches, stations)
