"""Takes the railway out of an .osm or .osm.pbf file, which may hold a whole city."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from railkernel.errors import input_error, needing
from railkernel.formats.railway.osm.recognise import is_pbf
from railkernel.model.track import Coordinate

MAX_WAYS = 500_000
TRACK_KINDS = ("rail", "light_rail", "narrow_gauge")
PLATFORM_KINDS = ("platform", "platform_edge")

_IN_MEMORY_BYTES = 1 << 20

Tags = dict[str, str]


class Way(NamedTuple):
    """A line of nodes, with its tags."""

    id: int
    nodes: list[int]
    tags: Tags


class Feature(NamedTuple):
    """A platform or station, drawn as a node, a way or several ways."""

    id: str
    outlines: list[list[int]]
    tags: Tags


@dataclass
class Extract:
    """What a file says about railways."""

    ways: list[Way] = field(default_factory=list)
    """The track, in the order of the ids."""
    node_tags: dict[int, Tags] = field(default_factory=dict)
    coordinates: dict[int, Coordinate] = field(default_factory=dict)
    """Of the nodes that are needed and that the file has."""
    platforms: list[Feature] = field(default_factory=list)
    stations: list[Feature] = field(default_factory=list)
    stop_areas: dict[int, Tags] = field(default_factory=dict)
    """For each node that is a member of a named stop area, the tags of that area."""
    other_ways: Counter[str] = field(default_factory=Counter)
    """How many ways have each other value of `railway`, such as tram."""
    other_legs: dict[int, list[int]] = field(default_factory=dict)
    """For each node of track at which such ways end, their next nodes."""
    signals_aside: int = 0
    """How many signals are no node of track."""


def read_extract(data: bytes) -> Extract:
    """Read a file whose objects may come in any order."""
    with needing("osm"):
        import osmium

    try:
        with _opened(osmium, data) as file:
            return _Reader(osmium, file, data).read()
    # libosmium raises these for a damaged file, and for ids or coordinates out of range.
    except (RuntimeError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise input_error("syntax", f"this OpenStreetMap file is damaged: {error}") from None
    except UnicodeDecodeError:
        raise input_error("encoding", "a tag is not in UTF-8") from None


@contextmanager
def _opened(osmium: Any, data: bytes) -> Iterator[Any]:
    """A large file is copied to disk: from memory, osmium's time grows with its size squared."""
    kind = "pbf" if is_pbf(data) else "osm"
    if len(data) <= _IN_MEMORY_BYTES:
        yield osmium.io.FileBuffer(data, kind)
        return
    with TemporaryDirectory(prefix="railkernel-", ignore_cleanup_errors=True) as folder:
        try:
            (copy := Path(folder, f"extract.{kind}")).write_bytes(data)
        except OSError as error:
            raise input_error("file", f"no temporary copy can be written: {error}") from None
        yield osmium.io.File(str(copy), kind)


def is_for_trains(tags: Tags) -> bool:
    """Whether a platform or station is not marked as one for other vehicles alone."""
    if "yes" in (tags.get("train"), tags.get("light_rail")):
        return True
    others = ("subway", "tram", "monorail", "funicular", "miniature", "bus")
    is_other = tags.get("station") in others or any(tags.get(it) == "yes" for it in others)
    return not is_other and tags.get("train") != "no" and tags.get("public_transport") != "no"


class _Reader:
    def __init__(self, osmium: Any, file: Any, data: bytes) -> None:
        self._osmium, self._file = osmium, file
        self._deleted = set() if is_pbf(data) else set(_deleted(data))
        self._extract = Extract()
        self._features: dict[str, Feature] = {}
        self._on_track: set[int] = set()

    def read(self) -> Extract:
        extract = self._extract
        self._relations()
        self._ways()
        self._nodes()
        for _, feature in sorted(self._features.items()):
            is_platform = _kind(feature.tags) in PLATFORM_KINDS
            (extract.platforms if is_platform else extract.stations).append(feature)
        self._locate()
        return extract

    def _objects(self, kind: str, *filters: Any) -> Any:
        objects = self._osmium.FileProcessor(self._file, getattr(self._osmium.osm, kind))
        for each in filters:
            objects = objects.with_filter(each)
        return (it for it in objects if it.visible and (kind, it.id) not in self._deleted)

    def _tagged(self, kind: str) -> Any:
        return self._objects(kind, self._osmium.filter.KeyFilter("railway", "public_transport"))

    def _relations(self) -> None:
        outlines: dict[int, list[Feature]] = {}
        for relation in self._tagged("RELATION"):
            tags = dict(relation.tags)
            if tags.get("public_transport") == "stop_area":
                members = (it.ref for it in relation.members if it.type == "n" and "name" in tags)
                self._extract.stop_areas |= dict.fromkeys(members, tags)
            elif feature := self._feature(f"r{relation.id}", [], tags):
                for member in relation.members:
                    if member.type == "w" and member.role != "inner":
                        outlines.setdefault(member.ref, []).append(feature)
        if outlines:
            # osmium's filter takes no negative ids, which an editor gives to new objects.
            by_id = [self._osmium.filter.IdFilter(outlines)] if min(outlines) > 0 else []
            for way in self._objects("WAY", *by_id):
                for feature in outlines.get(way.id, ()):
                    feature.outlines.append([it.ref for it in way.nodes])

    def _ways(self) -> None:
        extract, ways, other_ends = self._extract, dict[int, Way](), list[tuple[int, int]]()
        for way in self._tagged("WAY"):
            kind, listed = way.tags.get("railway"), way.nodes
            if kind in TRACK_KINDS:
                read = Way(way.id, self._nodes_of(listed), dict(way.tags))
                if ways.setdefault(way.id, read) != read:
                    message = f"way {way.id} is given twice, and differently"
                    raise input_error("duplicate", message, help="use a file without history")
                if len(ways) > MAX_WAYS:
                    raise input_error("limit", f"a file may have at most {MAX_WAYS} ways of track")
            elif _is_feature(way.tags):
                self._feature(f"w{way.id}", [self._nodes_of(listed)], dict(way.tags))
            elif kind:
                extract.other_ways[kind] += 1
                if len(listed) > 1:
                    other_ends += [(listed[0].ref, listed[1].ref), (listed[-1].ref, listed[-2].ref)]
        extract.ways = sorted(ways.values())
        self._on_track = {node for way in extract.ways for node in way.nodes}
        for end, neighbour in other_ends:
            if end in self._on_track:
                extract.other_legs.setdefault(end, []).append(neighbour)

    def _nodes_of(self, listed: Any) -> list[int]:
        """The ids of a way's nodes. Overpass can write their coordinates into the way."""
        nodes = list(listed)
        if nodes and any(it.location.valid() for it in (nodes[0], nodes[-1])):
            located = (it for it in nodes if it.location.valid())
            self._extract.coordinates |= {it.ref: (it.lon, it.lat) for it in located}
        return [it.ref for it in nodes]

    def _nodes(self) -> None:
        for node in self._tagged("NODE"):
            if node.id in self._on_track:
                tags = self._extract.node_tags[node.id] = dict(node.tags)
                self._feature(f"n{node.id}", [[node.id]], tags)
            elif _is_feature(node.tags):
                self._feature(f"n{node.id}", [[node.id]], dict(node.tags))
            elif node.tags.get("railway") == "signal":
                self._extract.signals_aside += 1

    def _feature(self, name: str, outlines: list[list[int]], tags: Tags) -> Feature | None:
        if not _is_feature(tags):
            return None
        return self._features.setdefault(name, Feature(name, outlines, tags))

    def _locate(self) -> None:
        """Find the coordinates. A table of all nodes takes less memory than osmium's filter."""
        extract, osmium = self._extract, self._osmium
        outlines = [outline for it in self._features.values() for outline in it.outlines]
        needed = self._on_track.union(*outlines, *extract.other_legs.values())
        if min(needed, default=0) < 0:
            located = (it for it in self._objects("NODE") if it.id in needed)
            extract.coordinates |= {it.id: (it.lon, it.lat) for it in located}
            return
        table = osmium.index.create_map("flex_mem")
        locations = osmium.NodeLocationsForWays(table)
        locations.ignore_errors()
        with osmium.io.Reader(self._file, osmium.osm.NODE) as reader:
            osmium.apply(reader, locations)
        # The table sorts itself when it meets a way.
        with osmium.io.Reader(osmium.io.FileBuffer(b"w1 Nn1\n", "opl")) as reader:
            osmium.apply(reader, locations)
        for node in needed:
            try:
                location = table.get(node)
            except KeyError:
                continue
            extract.coordinates[node] = location.lon, location.lat


def _kind(tags: Tags) -> str | None:
    return tags.get("railway") or (tags.get("public_transport") if "train" in tags else None)


def _is_feature(tags: Tags) -> bool:
    return _kind(tags) in (*PLATFORM_KINDS, "station", "halt") and is_for_trains(tags)


def _deleted(data: bytes) -> Iterator[tuple[str, int]]:
    """JOSM keeps in its file what was deleted, with a mark that osmium does not read."""
    for mark in re.finditer(rb"""\saction=["']delete["']""", data):
        start = data[data.rfind(b"<", 0, mark.start()) : data.find(b">", mark.end())]
        if match := re.match(rb"""(?s)<([a-z]+)\b.*?\sid=["'](-?[0-9]{1,19})""", start):
            yield match[1].decode().upper(), int(match[2])
