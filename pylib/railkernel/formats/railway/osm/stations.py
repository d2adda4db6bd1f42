"""Stations, from their own nodes, their stop areas, their stop nodes and their platforms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from statistics import fmean

from railkernel.formats.railway.osm.extract import Extract, Feature, Tags, is_for_trains
from railkernel.formats.railway.osm.layout import Layout
from railkernel.formats.railway.osm.nearby import TrackGrid
from railkernel.formats.railway.osm.platforms import Edge
from railkernel.formats.railway.osm.stopping import Stop, StoppingPlaces
from railkernel.formats.railway.osm.tags import label
from railkernel.formats.railway.station_names import name_words
from railkernel.model.globe import PlaceGrid, distance_m
from railkernel.model.signalling import OperatingPoint
from railkernel.model.track import Coordinate

_SAME_NAME_WITHIN_M, _NAMELESS_WITHIN_M, _TRACK_WITHIN_M = 1000, 400, 60
_CODES = ("uic_ref", "railway:ref", "ref:ibnr", "ref:crs", "ref:IFOPT", "gtfs:stop_id")
_NAMES = ("name", "official_name", "uic_name", "alt_name", "short_name")


@dataclass
class _Station:
    first: str
    """The OpenStreetMap object from which it was first made."""
    name: str
    places: list[Coordinate] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    codes: set[str] = field(default_factory=set)
    stops: list[Stop] = field(default_factory=list)


class _Stations:
    """Groups what bears the same name or code, and lies close together."""

    def __init__(self) -> None:
        self.all: list[_Station] = []
        self._by_key: dict[object, list[_Station]] = defaultdict(list)
        self._grid = PlaceGrid[_Station]()

    def named(self, source: str, place: Coordinate, *tag_sets: Tags) -> _Station | None:
        """The station that these tags name, which is added if it is new."""
        names = [name for tags in tag_sets for name in _values(tags, _NAMES)]
        codes = [code for tags in tag_sets for code in _codes(tags)]
        if not names:
            return None
        keys = [*codes, *map(name_words, names)]
        alike = (station for key in keys for station in self._by_key.get(key, ()))
        near = (it for it in alike if distance_m(it.places[0], place) <= _SAME_NAME_WITHIN_M)
        if (station := next(near, None)) is None:
            self.all.append(station := _Station(source, names[0]))
        for key in keys:
            if not any(it is station for it in self._by_key[key]):
                self._by_key[key].append(station)
        station.places.append(place)
        station.names.update(names)
        station.codes.update(codes)
        self._grid.add(place, station)
        return station

    def nearest(self, place: Coordinate) -> _Station | None:
        return next((it for _, it in self._grid.near(place, _NAMELESS_WITHIN_M)), None)


def operating_points(
    extract: Extract, layout: Layout, grid: TrackGrid, edges: list[Edge], places: StoppingPlaces
) -> Iterator[OperatingPoint]:
    """The stations that lie on the track, each with its stopping places."""
    stations = _Stations()
    for feature in extract.stations:
        if centre := _centre(feature, extract):
            area = extract.stop_areas.get(feature.outlines[0][0], {})
            stations.named(feature.id, centre, feature.tags, area)
    _add_stop_nodes(stations, extract, layout)
    _add_platforms(stations, extract, edges, places)
    for station in stations.all:
        station.stops = station.stops or _passing(station.places[0], layout, grid)
    served = [station for station in stations.all if station.stops]
    uses = Counter(station.name for station in served)
    for station in served:
        name = station.name
        locations = dict.fromkeys(it for stop in station.stops for it in places.locations(stop))
        yield OperatingPoint(
            id=name if uses[name] == 1 else f"{name[:170]} ({station.first})",
            name=name,
            aliases=tuple(sorted((station.codes | station.names) - {name})),
            locations=tuple(locations)[:1000],
        )


def _add_stop_nodes(stations: _Stations, extract: Extract, layout: Layout) -> None:
    nameless = []
    for node, places in sorted(layout.places.items()):
        tags, place = extract.node_tags[node], extract.coordinates[node]
        is_stop = tags.get("railway") == "stop" or tags.get("public_transport") == "stop_position"
        if is_stop and is_for_trains(tags):
            track, offset_mm = max(places, key=lambda pair: layout.chains[pair[0]].length_mm)
            stop = Stop(track, offset_mm, _track_name(tags))
            if station := stations.named(f"n{node}", place, extract.stop_areas.get(node, {}), tags):
                station.stops.append(stop)
            else:
                nameless.append((place, stop))
    for place, stop in nameless:
        if station := stations.nearest(place):
            station.stops.append(stop)
        else:
            layout.remarks["stop nodes have no name and no station nearby"] += 1


def _add_platforms(
    stations: _Stations, extract: Extract, edges: list[Edge], places: StoppingPlaces
) -> None:
    """Make a stop of each platform edge that has no stop node."""
    stops = (stop for station in stations.all for stop in station.stops)
    taken = {id(places.edge_at(stop)) for stop in stops}
    for edge in edges:
        part = max(edge.parts, key=lambda part: abs(part.to_mm - part.from_mm))
        stop = Stop(part.arc.track, (part.from_mm + part.to_mm) // 2, None)
        centre = _centre(edge.platform, extract)
        if centre and id(edge) not in taken and places.edge_at(stop) is edge:
            name = _track_name(edge.platform.tags) or ""
            if station := stations.nearest(centre):
                station.stops.append(stop._replace(name=None if ";" in name else name or None))


def _passing(place: Coordinate, layout: Layout, grid: TrackGrid) -> list[Stop]:
    """For a station of which nothing else is mapped, the running lines beside it."""
    feet = grid.near(place, _TRACK_WITHIN_M)
    abreast = [it for it in feet if 0 < it.offset_mm < layout.chains[it.track].length_mm] or feet
    running = [it for it in abreast if not layout.chains[it.track].is_siding] or abreast
    if running:
        layout.remarks["stations have no stop node or platform, and take the track nearby"] += 1
    return [Stop(it.track, it.offset_mm, None) for it in running]


def _centre(feature: Feature, extract: Extract) -> Coordinate | None:
    nodes = (node for outline in feature.outlines for node in outline)
    known = [extract.coordinates[it] for it in nodes if it in extract.coordinates]
    return (fmean(it[0] for it in known), fmean(it[1] for it in known)) if known else None


def _track_name(tags: Tags) -> str | None:
    return label(tags.get("local_ref") or tags.get("railway:track_ref") or tags.get("ref"))


def _values(tags: Tags, keys: Iterable[str]) -> Iterator[str]:
    return filter(None, (label(it) for key in keys for it in tags.get(key, "").split(";")))


def _codes(tags: Tags) -> Iterator[str]:
    """A stop's IFOPT code begins with its station's, which has three parts."""
    return (":".join(code.split(":")[:3]) for code in _values(tags, _CODES))
