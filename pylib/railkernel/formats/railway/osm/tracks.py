"""The model's tracks, with what their ways, nodes and platforms say about them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from railkernel.formats.parsing.accounting import Account, at_point, on_track, unread
from railkernel.formats.railway.osm import fields
from railkernel.formats.railway.osm.extract import Extract, Tags
from railkernel.formats.railway.osm.layout import Arc, Chain, Layout
from railkernel.formats.railway.osm.platforms import Edge, height_mm
from railkernel.formats.railway.osm.tags import (
    label,
    not_understood,
    speed_kmh,
    statements,
    usual_sign,
)
from railkernel.formats.railway.ranges import Extent, ranges
from railkernel.model.geometry import Direction
from railkernel.model.track import Track

SOURCE = "OpenStreetMap"

_DIRECTIONS: dict[int, Direction | None] = {1: "up", -1: "down", 0: None}
_POINTS_MM, _NEUTRAL_REACH_MM = 30_000, 500_000
_POWER_OFF = ("el1", "el2", "el4", "el5", "power_off", "power_on", "pantograph_down")
_NEUTRAL = unread("a neutral section lies near it", "neutral_section", times=False)


class TrackBuilder:
    """Collects the statements on each track."""

    def __init__(self, extract: Extract, layout: Layout, account: Account) -> None:
        self._layout, self._account = layout, account
        self._said = {way.id: statements(way.tags, account) for way in extract.ways}
        self._unread: dict[int, list[dict[str, Any]]] = defaultdict(list)
        self._limits: dict[int, list[dict[str, Any]]] = defaultdict(list)
        self._platforms: dict[int, list[Extent]] = defaultdict(list)
        for node, places in layout.places.items():
            self._add_node(extract.node_tags[node], places)
        for node, _, pairs in layout.junctions:
            self._add_switch_speeds(extract.node_tags.get(node, {}), pairs)

    def add_platforms(self, edges: Iterable[Edge]) -> None:
        """State length and height along each edge. Where two meet a track, the longer counts."""
        for edge in edges:
            tags = edge.platform.tags
            height = height_mm(tags) if "height" in tags else None
            doubts = []
            if "height" in tags and height is None:
                doubts = not_understood(tags, "height", "platform_height", self._account)
            for arc, *ends_mm in edge.parts:
                low, high = sorted(ends_mm)
                self._platforms[arc.track].append(Extent(low, high, (edge.length_mm, height)))
                self._unread[arc.track] += on_track(doubts, low, high)

    def tracks(self) -> Iterator[Track]:
        """The tracks, in the order of the layout."""
        for number, chain in enumerate(self._layout.chains):
            attributes, stated = self._attributes(chain)
            doubts = [
                doubt
                for from_mm, to_mm, way, _ in chain.parts
                for doubt in on_track(self._said[way.id].unread, from_mm, to_mm)
            ]
            longest = max(chain.parts, key=lambda part: part.to_mm - part.from_mm).way.tags
            yield Track.model_validate(
                {
                    "id": chain.id,
                    "name": label(longest.get("railway:track_ref") or longest.get("name")),
                    "length_mm": chain.length_mm,
                    "attributes": attributes,
                    "ranges": [*stated, *self._platform_ranges(number)],
                    "speed_limits": [*self._speed_limits(chain), *self._limits[number]],
                    "unread_fields": doubts + self._unread[number],
                    "coordinates": chain.coordinates,
                    "usual_direction": _usual_direction(chain),
                    "siding": chain.is_siding,
                    "source": SOURCE,
                }
            )

    def _attributes(self, chain: Chain) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """What holds on the whole track, and the ranges of the rest."""
        extents: dict[tuple[str, int], list[Extent]] = defaultdict(list)
        for from_mm, to_mm, way, drawn in chain.parts:
            for sign, values in self._said[way.id].attributes.items():
                for name, value in values.items():
                    extents[name, sign * drawn].append(Extent(from_mm, to_mm, value))
        whole, partial = dict[str, Any](), []
        for (name, sign), stated in sorted(extents.items()):
            for entry in ranges(name, stated, min, _DIRECTIONS[sign]):
                if (entry["from_mm"], entry["to_mm"], sign) == (0, chain.length_mm, 0):
                    whole |= entry["attributes"]
                else:
                    partial.append(entry)
        return whole, partial

    def _speed_limits(self, chain: Chain) -> Iterator[dict[str, Any]]:
        extents: dict[int, list[Extent]] = defaultdict(list)
        for from_mm, to_mm, way, drawn in chain.parts:
            for sign, speed in self._said[way.id].speeds_kmh.items():
                extents[sign * drawn].append(Extent(from_mm, to_mm, speed))
        for sign in (0,) if extents[1] == extents[-1] else (1, -1):
            for entry in ranges("speed_kmh", extents[sign or 1], min, _DIRECTIONS[sign]):
                speed = entry.pop("attributes")
                yield entry | speed

    def _platform_ranges(self, track: int) -> Iterator[dict[str, Any]]:
        def longest(platforms: list[tuple[int, int | None]]) -> tuple[int, int | None]:
            return max(platforms, key=lambda platform: (platform[0], platform[1] or 0))

        if platforms := self._platforms.get(track):
            yield from ranges("platform_length_mm", platforms, lambda found: longest(found)[0])
            yield from ranges("platform_height_mm", platforms, lambda found: longest(found)[1])

    def _add_node(self, tags: Tags, places: list[tuple[int, int]]) -> None:
        account, kind = self._account, tags.get("railway")
        doubts = account.of_names(fields.NODE, tags)
        if kind in fields.HARMLESS_NODES:
            account.enter(f"railway={kind}", fields.HARMLESS_NODE)
        elif kind not in (None, *fields.USED_NODES):
            doubts += account.enter(f"railway={kind}")
        sign = tags.get("railway:signal:electricity:type") or tags.get(
            "railway:signal:electricity", ""
        )
        neutral = []
        if sign.rpartition(":")[2] in _POWER_OFF:
            neutral = account.enter(f"railway:signal:electricity={sign}", _NEUTRAL)
        for track, offset_mm in places:
            length_mm = self._layout.chains[track].length_mm
            reach = (
                max(offset_mm - _NEUTRAL_REACH_MM, 0),
                min(offset_mm + _NEUTRAL_REACH_MM, length_mm),
            )
            self._unread[track] += at_point(doubts, offset_mm, length_mm) + on_track(
                neutral, *reach
            )

    def _add_switch_speeds(self, tags: Tags, pairs: list[tuple[Arc, Arc]]) -> None:
        """Limit the start of the straight leg and of the diverging ones."""
        legs = Counter(leg for pair in pairs for leg in pair)
        branches = [leg for leg, uses in legs.items() if uses == 1]
        for key in ("railway:maxspeed:straight", "railway:maxspeed:diverging"):
            if key not in tags:
                continue
            is_straight, speed = key.endswith("straight"), speed_kmh(tags[key])
            meant = [it for it in branches if (it in pairs[0]) == is_straight]
            if speed is None or not meant:
                doubts = not_understood(tags, key, "", self._account)
                for leg in legs:
                    self._unread[leg.track] += on_track(doubts, *self._start_of(leg))
            for leg in meant if speed else ():
                from_mm, to_mm = self._start_of(leg)
                limit = {"from_mm": from_mm, "to_mm": to_mm, "speed_kmh": speed}
                self._limits[leg.track].append(limit)

    def _start_of(self, leg: Arc) -> tuple[int, int]:
        length_mm = self._layout.chains[leg.track].length_mm
        reach_mm = min(_POINTS_MM, length_mm)
        return (0, reach_mm) if leg.sign > 0 else (length_mm - reach_mm, length_mm)


def _usual_direction(chain: Chain) -> Direction | None:
    signs = {usual_sign(it.way.tags) * it.sign for it in chain.parts} - {0}
    return _DIRECTIONS[signs.pop()] if len(signs) == 1 else None
