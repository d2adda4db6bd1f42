"""Finds the stops of a feed in the network by code, name and position, and never picks from two."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from railkernel.errors import Problems, require_known
from railkernel.formats.railway.gtfs.records import Stop
from railkernel.formats.railway.gtfs.stop_table import OUTSIDE, StopMatch
from railkernel.formats.railway.station_names import name_words
from railkernel.model.globe import PlaceGrid, coordinate_at
from railkernel.model.network import Network
from railkernel.model.signalling import OperatingPoint

NAMED_WITHIN_M = 2000
"""A code or a name counts only this close to the stop, if both have a position."""
ALIKE_WITHIN_M = 700
POSITION_WITHIN_M = 400


class Match(NamedTuple):
    """What a stop is in the network. With neither a point nor a doubt, it lies outside."""

    point: OperatingPoint | None = None
    track: str | None = None
    by: str = ""
    doubt: str | None = None
    remark: str | None = None
    options: "tuple[Match, ...]" = ()
    """All that it may be, if there is more than one, for the track of each trip to settle."""


class StopMatcher:
    """The `matches` of all stops at which trains call."""

    def __init__(
        self, network: Network, stops: Mapping[str, Stop], table: Sequence[StopMatch]
    ) -> None:
        self._stops = stops
        self._points = {it.id: it for it in network.operating_points if it.locations}
        self._tracks = {track.id: track for track in network.tracks}
        self._grid, self._placed = PlaceGrid[str](), set[str]()
        self._by_code: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[frozenset[str], set[str]] = defaultdict(set)
        for point in self._points.values():
            self._index(point)
        self._table = self._checked(table)
        self._namesakes: dict[str, set[str]] = {}
        """By station: the operating points near it that have its code, or its name or one alike."""
        stations = {it.id: it for it in map(self._station, stops.values())}
        self._found = {name: self._find(station) for name, station in stations.items()}
        self._claims: dict[str, list[Stop]] = defaultdict(list)
        for name, found in self._found.items():
            if found.point:
                self._claims[found.point.id].append(stations[name])
        self.matches = {name: self._match(stop) for name, stop in stops.items()}

    def _index(self, point: OperatingPoint) -> None:
        for text in (point.id, point.name or point.id, *point.aliases):
            self._by_code[text.casefold()].add(point.id)
            self._by_name[name_words(text)].add(point.id)
        for location in point.locations:
            if place := coordinate_at(self._tracks[location.track], location.offset_mm):
                self._grid.add(place, point.id)
                self._placed.add(point.id)

    def _checked(self, table: Iterable[StopMatch]) -> dict[str, Match]:
        """The table by stop id. A row for a name holds for each stop of it that has no own row."""
        by_name, by_id, problems = dict[str, Match](), dict[str, Match](), Problems()
        names = defaultdict(list)
        for stop in self._stops.values():
            names[stop.name.casefold()].append(stop.id)
        for row in table:
            with problems.at(row.place, row.file):
                if row.stop in self._stops:
                    by_id[row.stop] = self._stated(row)
                    continue
                if row.stop.casefold() not in names:
                    known = [*self._stops, *(it.name for it in self._stops.values())]
                    require_known("rail stop", row.stop, known)
                by_name |= dict.fromkeys(names[row.stop.casefold()], self._stated(row))
        problems.raise_any()
        return by_name | by_id

    def _stated(self, row: StopMatch) -> Match:
        if row.operating_point.casefold() == OUTSIDE:
            return Match()
        name, alike = row.operating_point, self._by_code.get(row.operating_point.casefold(), ())
        name = next(iter(alike)) if name not in self._points and len(alike) == 1 else name
        require_known("operating point", name, self._points)
        point, track = self._points[name], row.track
        if track is not None:
            track = self._track_names(point).get(track.casefold(), track)
            require_known(f"track of {name} named", track, self._track_names(point).values())
        return Match(point, track, "table")

    def _station(self, stop: Stop) -> Stop:
        return self._stops.get(stop.parent or "", stop)

    def _find(self, stop: Stop) -> Match:
        if stop.id in self._table:
            return self._table[stop.id]
        distances_m: dict[str, float] = {}
        for distance_m, name in self._grid.near(stop.place, NAMED_WITHIN_M) if stop.place else ():
            distances_m.setdefault(name, distance_m)

        def plausible(names: Iterable[str]) -> set[str]:
            if stop.place is None:
                return set(names)
            return {it for it in names if it in distances_m or it not in self._placed}

        def within(reach_m: float) -> set[str]:
            return {name for name, distance_m in distances_m.items() if distance_m <= reach_m}

        words = name_words(stop.name)
        coded = plausible(it for code in _codes(stop) for it in self._by_code.get(code, ()))
        named = plausible(self._by_name.get(words, ()))
        alike = {it for it in within(ALIKE_WITHIN_M) if self._is_alike(words, it)}
        self._namesakes[stop.id] = coded | named | alike
        if coded or named:
            return self._one(stop, (coded & named) or (coded | named), "code" if coded else "name")
        if alike:
            return self._one(stop, alike, "part of the name")
        return self._one(stop, within(POSITION_WITHIN_M), "position")

    def _is_alike(self, words: frozenset[str], point: str) -> bool:
        """Whether one name is part of the other, as where only one of them names the town."""
        theirs = name_words(self._points[point].name or point)
        return words <= theirs or theirs <= words

    def _one(self, stop: Stop, names: set[str], by: str) -> Match:
        if len(names) > 1:
            return _doubt(stop, f"may be {' or '.join(sorted(names)[:5])}")
        return Match(self._points[names.pop()], by=by) if names else Match()

    def _match(self, stop: Stop) -> Match:
        station = self._station(stop)
        found = self._table.get(stop.id, self._found[station.id])
        if {stop.id, station.id}.isdisjoint(self._table) and (fault := stop.fault or station.fault):
            return Match(doubt=fault)
        if found.point and found.by in ("position", "part of the name"):
            if rival := self._rival(station, name := found.point.id):
                return _doubt(station, f"lies close to {name}, which may be {rival}")
            if found.by == "position":
                remark = f"{station.name} is taken for {name}, by position alone"
                found = found._replace(remark=remark)
        namesakes = () if stop.id in self._table else self._namesakes.get(station.id, ())
        others = [
            Match(self._points[name], by="the track that leads there")
            for name in sorted(namesakes)
            if self._points[name] is not found.point and not self._rival(station, name)
        ]
        choices = [found, *others] if found.point else others if others[1:] else []
        options = tuple(it for choice in choices for it in self._at_platform(choice, stop))
        first = options[0] if found.point else found
        return first._replace(options=options if options[1:] else ())

    def _rival(self, station: Stop, point: str) -> str | None:
        """The name of another station that is matched to an operating point."""
        words = name_words(station.name)
        return next((it.name for it in self._claims[point] if name_words(it.name) != words), None)

    def _at_platform(self, found: Match, stop: Stop) -> list[Match]:
        """The match at the feed's platform, and at any for the trips that cannot get there."""
        if found.point is None or found.track or not stop.platform:
            return [found]
        name = found.point.id
        if track := self._track_names(found.point).get(stop.platform.casefold()):
            remark = f"some trips find no way by track {track} of {name}, and get another"
            return [found._replace(track=track), found._replace(remark=remark)]
        remark = found.remark or f"{name} has no track {stop.platform}; one is chosen"
        return [found._replace(remark=remark)]

    def _track_names(self, point: OperatingPoint) -> dict[str, str]:
        names = (it.name or self._tracks[it.track].name or it.track for it in point.locations)
        return {name.casefold(): name for name in names}


def _codes(stop: Stop) -> set[str]:
    """The stop's id and code, and the station's part of a longer one such as de:16051:151213:1."""
    given = {it.casefold() for it in (stop.id, stop.code) if it}
    return given | {":".join(it.split(":")[:3]) for it in given}


def _doubt(stop: Stop, text: str) -> Match:
    return Match(doubt=f"stop {stop.id} ({stop.name}) {text}; settle it in a table, with --stops")
