"""The model's tracks, with what their ways, nodes and platforms say about them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from railkernel.formats.parsing.accounting import Account, at_point, on_track, unread
from railkernel.formats.railway.osm import fields
from railkernel.formats.railway.osm.extract import Extract, Tags
from railkernel.formats.railway.osm.layout import Arc, Chain, Layout
from railkernel.formats.railway.osm.platforms import Edge
from railkernel.formats.railway.osm.tags import (
    is_out_of_use,
    label,
    length_mm,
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
_SWITCH_SPEEDS = ("railway:maxspeed:straight", "railway:maxspeed:diverging")
_POWER_OFF = ("el1", "el2", "el4", "el5", "power_off", "power_on", "pantograph_down")
_NEUTRAL = unread("a neutral section lies near it", "neutral_section", times=False)
_DOUBLED = unread("the two differ in their tags")
_NO_PLATFORM = unread("it is out of use", "platform_length platform_height", times=False)
_HIGHEST_PLATFORM_MM = 1500


class TrackBuilder:
    """Collects the statements on each track."""

    def __init__(self, extract: Extract, layout: Layout, account: Account) -> None:
        self._layout, self._account = layout, account
        self._said = {way.id: statements(way.tags, account) for way in extract.ways}
        self._unread: dict[int, list[dict[str, Any]]] = defaultdict(list)
        self._limits: dict[int, list[dict[str, Any]]] = defaultdict(list)
        self._platforms: dict[int, list[Extent]] = defaultdict(list)
        for way, other in layout.doubled.items():
            self._said[way].unread += account.enter(f"way {other} lies on way {way}", _DOUBLED)
        for node, places in layout.places.items():
            self._add_node(extract.node_tags[node], places)
        for node, _, pairs in layout.junctions:
            self._add_switch_speeds(extract.node_tags.get(node, {}), pairs)

    def add_platforms(self, edges: Iterable[Edge]) -> None:
        """State length and height along each edge. Where two meet a track, the longer counts."""
        for edge in edges:
            tags = edge.platform.tags
            doubts = self._account.of_names(fields.PLATFORM, tags)
            height_mm, usable_mm = (length_mm(tags.get(it, "")) for it in ("height", "length"))
            if "height" in tags and (height_mm is None or height_mm > _HIGHEST_PLATFORM_MM):
                height_mm = None
                doubts += not_understood(tags, "height", "platform_height", self._account)
            if "length" in tags and not usable_mm:
                doubts += not_understood(tags, "length", "platform_length", self._account)
            if is_out_of_use(tags):
                doubts += self._account.enter("a platform that is not in use", _NO_PLATFORM)
            stated = min(edge.length_mm, usable_mm or edge.length_mm), height_mm
            for arc, *ends_mm in edge.parts:
                low, high = sorted(ends_mm)
                self._platforms[arc.track].append(Extent(low, high, stated))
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
            if not sign and len(chain.parts) == 1:
                whole[name] = stated[0].value
                continue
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
        def height_mm(platforms: list[tuple[int, int | None]]) -> int | None:
            """An edge with a height is often drawn on an area without one."""
            return max((it for it in platforms if it[1] is not None), default=(0, None))[1]

        if platforms := self._platforms.get(track):
            yield from ranges(
                "platform_length_mm", platforms, lambda each: max(it[0] for it in each)
            )
            yield from ranges("platform_height_mm", platforms, height_mm)

    def _add_node(self, tags: Tags, places: list[tuple[int, int]]) -> None:
        account, kind = self._account, tags.get("railway")
        declared = fields.EQUIPMENT if kind in fields.EQUIPMENT_NODES else fields.NODE
        doubts = account.of_names(declared, tags)
        if kind in fields.HARMLESS_NODES:
            account.enter(f"railway={kind}", fields.HARMLESS_NODE)
        elif kind not in (None, *fields.USED_NODES):
            doubts += account.enter(f"railway={kind}")
        for track, offset_mm in places if doubts else ():
            self._unread[track] += at_point(doubts, offset_mm, self._layout.chains[track].length_mm)
        key = "railway:signal:electricity"
        sign = tags.get(f"{key}:type") or tags.get(key, "")
        if sign.rpartition(":")[2] in _POWER_OFF:
            neutral = account.enter(f"{key}={sign}", _NEUTRAL)
            for track, from_mm, to_mm in self._layout.around(*places[0], _NEUTRAL_REACH_MM):
                self._unread[track] += on_track(neutral, from_mm, to_mm)

    def _add_switch_speeds(self, tags: Tags, pairs: list[tuple[Arc, Arc]]) -> None:
        """Limit the start of the straight leg and of the diverging ones."""
        if not (keys := [it for it in _SWITCH_SPEEDS if it in tags]):
            return
        legs = Counter(leg for pair in pairs for leg in pair)
        branches = [leg for leg, uses in legs.items() if uses == 1]
        for key in keys:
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
        end_mm = self._layout.chains[leg.track].length_mm
        reach_mm = min(_POINTS_MM, end_mm)
        return (0, reach_mm) if leg.sign > 0 else (end_mm - reach_mm, end_mm)


def _usual_direction(chain: Chain) -> Direction | None:
    signs = {usual_sign(it.way.tags) * it.sign for it in chain.parts} - {0}
    return _DIRECTIONS[signs.pop()] if len(signs) == 1 else None
