"""A network from RINF XML, as it is on one day."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from railkernel.errors import input_error
from railkernel.formats.parsing.accounting import Account, on_track, unread
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.xml import Element
from railkernel.formats.railway.era.statements import (
    SPEED,
    NotUnderstood,
    Statements,
    label,
    number_in,
)
from railkernel.formats.railway.rinf.objects import TOPIC_OF, Objects
from railkernel.formats.railway.rinf.tree import Doubt, Node, Tree
from railkernel.model.delivery import Delivery
from railkernel.model.record import MAX_MM
from railkernel.model.signalling import OperatingPoint
from railkernel.model.track import Track

SOURCE = "RINF"

_DIRECTIONS = {"10": "up", "20": "down"}
_MAX_NAME = 190
_LAPSED = "OPTrack", unread("none of a point's tracks is valid on the day")
_Key = tuple[tuple[str, ...], ...]


class _Placed(NamedTuple):
    """An object, with the one that holds it and the unread fields of all above it."""

    node: Node
    holder: Node
    doubts: list[Doubt]


def read_rinf(roots: Sequence[Element], account: Account, day: date | None = None) -> Delivery:
    """Read the state on a day, or on the latest day on which something in the files starts."""
    tree = Tree(TOPIC_OF)
    files = [tree.read(root) for root in roots]
    tree.enter_irrelevant(account)
    points = (it for file in files for it in file.within("OperationalPoint"))
    with_tracks = {it.value("UniqueOPID") for it in points if any(it.within("OPTrack"))}
    if day := day or max(tree.first_days(), default=None):
        files = _in_force(tree, files, day, account)
    reader = _Reader(files, account)
    tracks = list(reader.tracks())
    if not tracks:
        when = f" on {day}" if day else ""
        raise input_error("missing-field", f"it has no track of a section of line{when}")
    delivery = Delivery(left_out=reader.left_out)
    delivery.add(*tracks, *reader.points(tracks, with_tracks))
    if reader.superseded:
        cause = "valid, but left out for a version that starts later"
        account.warnings.append(f"{cause}: {reader.superseded} tracks or platforms")
    return delivery


def _in_force(tree: Tree, files: Sequence[Node], day: date, account: Account) -> list[Node]:
    """The files as they are on a day. What that leaves out, or has run out since, is said."""
    kept = [tree.on(file, day) for file in files]
    account.notes.append(f"this is the state on {day}")
    count = sum(1 for _ in _all(kept))
    if count < sum(1 for _ in _all(files)):
        absent = Counter(key[-1][0] for key in {*_keys(files)} - {*_keys(kept)})
        if counts := ", ".join(f"{number} {name}" for name, number in sorted(absent.items())):
            account.warnings.append(f"not valid on {day}, and so left out: {counts}")
    today = datetime.now(UTC).date()
    if ended := [it.own.validity.last for it in _all(kept) if it.own.validity.last < today]:
        when = f"on {max(ended)}" if len(set(ended)) == 1 else f"from {min(ended)} to {max(ended)}"
        account.warnings.append(
            f"this is the state on {day}; the validity of {len(ended)} of its "
            f"{count} objects has run out ({when})"
        )
    return kept


def _all(holders: Iterable[Node]) -> Iterator[Node]:
    for holder in holders:
        yield from holder.parts
        yield from _all(holder.parts)


def _keys(holders: Iterable[Node], above: _Key = ()) -> Iterator[_Key]:
    """What tells each object from others, and is the same in all its versions."""
    for node in (it for holder in holders for it in holder.parts):
        names = ("UniqueOPID", "SOLOPStart", "SOLOPEnd", f"{node.own.name}Identification")
        key = (*above, (node.own.name, *map(node.value, (*names, "SOLLineIdentification"))))
        yield key
        yield from _keys([node], key)


class _Reader:
    """Makes the model's tracks and operating points of the objects in force."""

    def __init__(self, files: Sequence[Node], account: Account) -> None:
        self._files, self._account, self._objects = files, account, Objects()
        self.left_out: list[str] = []
        self.superseded = 0
        self._points: dict[str, list[_Placed]] = defaultdict(list)
        for file in files:
            for node in file.within("OperationalPoint"):
                doubts = file.doubts() + node.doubts()
                doubts += [it for rules in node.within("OPRules") for it in rules.doubts()]
                if name := node.value("UniqueOPID"):
                    self._points[name].append(_Placed(node, file, doubts))
                else:
                    self.left_out.append(f"the point at line {node.line}: it has no UniqueOPID")
        self._latest = {name: _latest(versions) for name, versions in self._points.items()}
        self._names = {name: it.value("OPName") for name, it in self._latest.items()}
        self._positions = {name: _position(it) for name, it in self._latest.items()}

    def tracks(self) -> Iterator[Track]:
        """The tracks of the sections of line."""
        found: list[tuple[str, _Placed]] = []
        for file in self._files:
            for section in file.within("SectionOfLine"):
                start, end = section.value("SOLOPStart"), section.value("SOLOPEnd")
                if not (start and end):
                    cause = "it needs one SOLOPStart and one SOLOPEnd"
                    self.left_out.append(f"the section at line {section.line}: {cause}")
                    continue
                name = f"{start}-{end}/{section.value('SOLLineIdentification')}"
                doubts = file.doubts() + section.doubts()
                # What is unread of a point may hold on the tracks that lead into it.
                ends = (it for key in (start, end) for it in self._points.get(key, ()))
                doubts += [it for placed in ends for it in placed.doubts]
                if not any(section.within("SOLTrack")):
                    self.left_out.append(f"the section {name}: it has no valid track")
                for node in section.within("SOLTrack"):
                    key = f"{name}/{node.value('SOLTrackIdentification')}"
                    found.append((key, _Placed(node, section, doubts)))
        return (self._track(*entry) for entry in self._latest_of(found))

    def points(self, tracks: Sequence[Track], with_tracks: set[str]) -> Iterator[OperatingPoint]:
        """The operational points, with those that only a section of line names.

        `with_tracks` has those that have tracks on some day, which need not be this one.
        """
        places: dict[str, list[dict[str, Any]]] = {name: [] for name in self._points}
        for track in tracks:
            assert track.section is not None
            for name, offset_mm in ((track.section.start, 0), (track.section.end, track.length_mm)):
                places.setdefault(name, []).append({"track": track.id, "offset_mm": offset_mm})
        if absent := len(places) - len(self._points):
            self._account.notes.append(f"{absent} points are named by sections, but not described")
        for name, locations in sorted(places.items()):
            versions = self._points.get(name, [])
            found = [
                (f"{name}/{node.value('OPTrackIdentification')}", _Placed(node, point, doubts))
                for point, _, doubts in versions
                for node in point.within("OPTrack")
            ]
            codes = (it.node.value("OPTafTapCode") for it in versions)
            point: dict[str, Any] = {"id": name, "locations": locations}
            point["name"] = self._names.get(name) or None
            point["aliases"] = sorted(set(filter(None, codes)))
            point["tracks"] = [self._point_track(*entry) for entry in self._latest_of(found)]
            if name in with_tracks and not found:
                lapsed = Statements(doubts=[_LAPSED]).fields(self._account)
                point["tracks"] = [{"id": f"{name[:_MAX_NAME]}/any", **lapsed}]
            yield checked(OperatingPoint, point)

    def _latest_of(self, found: Sequence[tuple[str, _Placed]]) -> list[tuple[str, _Placed]]:
        kept = list(_distinct(found))
        self.superseded += len(found) - len(kept)
        return kept

    def _track(self, key: str, placed: _Placed) -> Track:
        node, section, doubts = placed
        length_mm, measured = 1, Statements()
        with measured.about(SPEED):
            length_mm = _length_mm(section)
        said = self._objects.statements(node, doubts + measured.doubts)
        standard, further = said.divided(self._account)
        ends = section.value("SOLOPStart"), section.value("SOLOPEnd")
        further |= {"start": ends[0], "end": ends[1], "tunnels": node.tunnel_names()}
        further["line"] = section.value("SOLLineIdentification") or None
        further["load_capabilities"] = [
            {"category": category, "speed_kmh": speed_kmh}
            for category, speed_kmh in said.load_capabilities
        ]
        further["supplies"] = [
            {"system": system, **supply.fields(self._account)}
            for system, supply in sorted(said.supplies.items())
        ]
        course = [self._positions.get(it) for it in ends]
        places = " - ".join(self._names.get(it) or it for it in ends)
        limit = {"from_mm": 0, "to_mm": length_mm, "speed_kmh": said.speed_kmh}
        track = {
            "id": key,
            "name": label(f"{places}, track {node.value('SOLTrackIdentification')}"),
            "length_mm": length_mm,
            "attributes": standard["attributes"],
            "unread_fields": on_track(standard["unread_fields"]),
            "speed_limits": [limit] if said.speed_kmh else [],
            "coordinates": course if all(course) else [],
            "usual_direction": _DIRECTIONS.get(node.value("SOLTrackDirection")),
            "source": SOURCE,
            "section": further,
        }
        return checked(Track, track)

    def _point_track(self, key: str, placed: _Placed) -> dict[str, Any]:
        node = placed.node
        said = self._objects.statements(node, placed.doubts)
        found = [
            (
                f"{key[:150]}/platform {platform.value('OPTrackPlatformIdentification')}",
                _Placed(platform, node, []),
            )
            for platform in node.within("OPTrackPlatform")
        ]
        platforms = [
            {"id": name, **self._objects.statements(platform.node).fields(self._account)}
            for name, platform in self._latest_of(found)
        ]
        parts = {"platforms": platforms, "tunnels": node.tunnel_names()} if node.parts else {}
        return {"id": key, **parts, **said.fields(self._account)}


def _latest(versions: Sequence[_Placed]) -> Node:
    nodes = (it.node for it in versions)
    return max(nodes, key=lambda node: (node.own.validity.first, node.value("OPName")))


def _distinct(found: Iterable[tuple[str, _Placed]]) -> Iterator[tuple[str, _Placed]]:
    """Of objects with one key, the one that starts last. Those that start together get numbers."""

    def start(placed: _Placed) -> date:
        return max(placed.holder.own.validity.first, placed.node.own.validity.first)

    def content(placed: _Placed) -> list[tuple[str, ...]]:
        nodes = (placed.node, *placed.node.parts)
        leaves = (it for node in nodes for it in (*node.elements, *node.stated))
        return sorted((str(it.parameter), str(it.values)) for it in leaves)

    by_key: dict[str, list[_Placed]] = defaultdict(list)
    for key, placed in found:
        by_key[key[:_MAX_NAME].strip()].append(placed)
    for key, versions in sorted(by_key.items()):
        if len(versions) > 1:
            latest = max(map(start, versions))
            versions[:] = sorted((it for it in versions if start(it) == latest), key=content)
        for number, placed in enumerate(versions, start=1):
            yield key if number == 1 else f"{key} ({number})", placed


def _length_mm(section: Node) -> int:
    """A link between two points may have the length zero, and counts as one millimetre."""
    text = section.value("SOLLength")
    length_mm = round(number_in(text, "SOLLength", has_decimals=True) * 1_000_000)
    if not 0 <= length_mm <= MAX_MM:
        raise NotUnderstood(f"SOLLength={text}")
    return max(length_mm, 1)


def _position(point: Node) -> tuple[float, float] | None:
    """Longitude and latitude. They serve only the map, so a faulty pair is passed over."""
    for leaf in point.elements:
        if leaf.name == "OPGeographicLocation" and leaf.values:
            try:
                texts = (leaf.values[it].replace(",", ".") for it in ("Longitude", "Latitude"))
                east, north = map(float, texts)
            except (KeyError, ValueError):
                continue
            if abs(east) <= 180 and abs(north) <= 90 and (east or north):
                return east, north
    return None
