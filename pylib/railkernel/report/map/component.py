"""What a page hands to the map, and the data that `map.html` and `map.js` make of it.

A page imports the macro `network_map` from `map.html`, lists `map.js` among its `scripts`, and
calls the macro with the result of `map_data`. Any element with `data-path="KEY"` then shows that
path when it is clicked, and one with `data-layer="NAME"` chooses that layer.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from math import fsum
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from railkernel.model.credits import notices
from railkernel.model.globe import metres_per_degree
from railkernel.model.network import Network
from railkernel.model.sketch import Sketch, sketch_of
from railkernel.report.map.schematic import LANE, Polyline, schematic

MAX_TRACKS = 60_000

Tone = Literal["automatic", "kept", "unknown", "false"]
"""The colours of `style.css`: green, blue, amber and red. Later ones are drawn on top."""
Extent = tuple[str, int, int]
"""A track, and two offsets on it."""

_UNITS_PER_M = 10
_Item = TypeVar("_Item", bound=Hashable)


class Layer(NamedTuple):
    """One way to colour the network."""

    name: str
    legend: Mapping[Tone, str]
    """What each tone means."""
    plain: str
    """What track without a tone means."""
    group: str = ""
    """The heading under which the menu lists it."""


class Detail(NamedTuple):
    """A line that is shown on a click."""

    text: str
    tone: Tone | None = None


class Stretch(NamedTuple):
    """A coloured part of a track."""

    extent: Extent
    tones: tuple[Tone | None, ...]
    """One for each layer."""
    details: tuple[Detail, ...] = ()


class Leg(NamedTuple):
    """A part of a path, in one tone."""

    extents: tuple[Extent, ...]
    tone: Tone


class Path(NamedTuple):
    """A way through the network, such as a train's, that can be picked out."""

    key: str
    title: str
    legs: Sequence[Leg]


class Marker(NamedTuple):
    """A place that is always marked, such as that of a conflict."""

    track: str
    offset_mm: int
    title: str
    details: tuple[Detail, ...] = ()


class Overlay(NamedTuple):
    """What one part adds to the map of another: a layer of its own, and markers."""

    layer: Layer
    stretches: Sequence[Stretch]
    """Each has one tone, for this layer."""
    markers: Sequence[Marker]
    marker_label: str


class Numbered(Generic[_Item]):
    """Numbers distinct things in the order of their first use, so that a page holds each once."""

    def __init__(self) -> None:
        self.numbers: dict[_Item, int] = {}

    def __call__(self, item: _Item) -> int:
        """The number of a thing."""
        return self.numbers.setdefault(item, len(self.numbers))


def map_data(
    network: Network | Sketch,
    layers: Sequence[Layer],
    stretches: Iterable[Stretch],
    paths: Iterable[Path] = (),
    markers: Iterable[Marker] = (),
    marker_label: str = "",
) -> dict[str, Any] | None:
    """The map as plain values; `None` for a network that is empty or too large to draw."""
    if not 0 < len(network.tracks) <= MAX_TRACKS:
        return None
    network = sketch_of(network)
    index = {track.id: number for number, track in enumerate(network.tracks)}
    placed = sum(len(track.coordinates) > 1 for track in network.tracks)
    is_geographic = 2 * placed > len(network.tracks)
    lines = _projected(network) if is_geographic else schematic(network)
    details, legs = Numbered[Detail](), Numbered[Leg]()
    tones, detail_lists = Numbered[tuple[Tone | None, ...]](), Numbered[tuple[Detail, ...]]()
    notes = notices(network) if is_geographic else ["Schematic, not to scale.", *notices(network)]
    if is_geographic and placed < len(lines):
        notes.append(f"{len(lines) - placed} tracks have no coordinates, and are not drawn.")
    data: dict[str, Any] = {
        "unitsPerMetre": _UNITS_PER_M if is_geographic else None,
        "lane": LANE,
        "markerLabel": marker_label,
        "notes": notes,
        "layers": [layer._asdict() for layer in layers],
        "tracks": [
            [track.id, track.name, track.length_mm, _steps(line)]
            for track, line in zip(network.tracks, lines, strict=True)
        ],
        "stations": [[it.name, list(map(list, it.places))] for it in network.stations if it.places],
        "stretches": [
            (index[track], from_mm, to_mm, tones(own), detail_lists(listed))
            for (track, from_mm, to_mm), own, listed in stretches
        ],
        "paths": [[path.key, path.title, list(map(legs, path.legs))] for path in paths],
        "markers": [
            [index[it.track], it.offset_mm, it.title, detail_lists(it.details)] for it in markers
        ],
    }
    data["legs"] = [
        (tone, tuple([(index[track], from_mm, to_mm) for track, from_mm, to_mm in extents]))
        for extents, tone in legs.numbers
    ]
    data["detailLists"] = [list(map(details, listed)) for listed in detail_lists.numbers]
    return data | {"tones": list(tones.numbers), "details": list(details.numbers)}


def _projected(network: Sketch) -> list[Polyline]:
    """North is up, and lengths are true at the middle latitude."""
    starts = [track.coordinates[0] for track in network.tracks if track.coordinates]
    longitude, latitude = starts[0][0], fsum(it[1] for it in starts) / len(starts)
    east, north = (it * _UNITS_PER_M for it in metres_per_degree(latitude))
    return [
        [(((x - longitude + 180) % 360 - 180) * east, (latitude - y) * north) for x, y in course]
        for course in (track.coordinates for track in network.tracks)
    ]


def _steps(line: Polyline) -> list[int]:
    """A line as whole steps in x and y, from the origin on. That takes few digits."""
    points = [(0, 0), *((round(x), round(y)) for x, y in line)]
    return [step for a, b in pairwise(points) for step in (b[0] - a[0], b[1] - a[1])]
