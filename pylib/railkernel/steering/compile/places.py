"""Looks up the places that timetables name."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property, lru_cache

from railkernel.errors import InputError, input_error, located, require_known
from railkernel.model.clock import SECOND
from railkernel.model.geometry import SIGN, Location
from railkernel.model.signalling import OperatingPoint, StationPath
from railkernel.model.timetable import Call, Run, leaves, stop_at
from railkernel.reference.railway import calls
from railkernel.reference.railway.calls import Whereabouts
from railkernel.reference.steering.compiled import Halt, Place, ReversalTime
from railkernel.steering.compile.sources import NetworkSource

_Names = tuple[str | None, str | None, str | None, int | None, bool]
"""A call's operating point, station path, track and offset, and whether it is a freight stop."""


class PlaceIndex:
    """The operating points and station paths of a network, by the names that calls may give."""

    def __init__(self, network: NetworkSource) -> None:
        self._network = network
        self._whereabouts = lru_cache(1 << 17)(self._look_up)

    def found(self, *names: str | int | None) -> Whereabouts | None:
        """What the names in a call stand for; `None` if for nothing."""
        try:
            return self._whereabouts(names)
        except InputError:
            return None

    def calls(self, run: Run) -> list[calls.Call]:
        """A run's calls as the reference takes them; raises `InputError` if one has no place."""
        found = []
        for index, call in enumerate(run.calls):
            halt, time = Halt[stop_at(run, index).upper()], leaves(call)
            names = call.operating_point, call.station_path, call.track, call.offset_mm
            try:
                where = self._whereabouts((*names, call.at_freight_stop))
                if where.path and halt != Halt.NONE:
                    _require_stop(call, where)
            except InputError as error:
                raise located(error, place=f"call {index + 1}") from None
            time_s = None if time is None else time // SECOND
            reversal = _reversal_time(call) if call.reverses else None
            found.append(calls.Call(where, halt, call.change is not None, time_s, reversal))
        return found

    @cached_property
    def _points(self) -> dict[str, list[int]]:
        """The operating points of each name, by position. An id comes before any other name."""
        points, listed = defaultdict(list), list(enumerate(self._network.kernel.point_names()))
        for number, (key, name, aliases) in listed:
            for alias in {*aliases, name or key}:
                points[alias].append(number)
        return {**points, **{key: [number] for number, (key, _, _) in listed}}

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        folded = defaultdict(list)
        for name in self._points:
            folded[_fold(name)].append(name)
        return folded

    @cached_property
    def _paths(self) -> dict[str, dict[str, StationPath]]:
        paths: dict[str, dict[str, StationPath]] = defaultdict(dict)
        for path in self._network.station_paths:
            paths[path.operating_point][path.id] = path
        return dict(paths)

    def _look_up(self, names: _Names) -> Whereabouts:
        point, station_path, track, offset_mm, at_freight_stop = names
        if point is None:
            return Whereabouts((self._on_track(track or "", offset_mm or 0),))
        if station_path is None:
            return Whereabouts(self._places(self._locations(point, track)))
        owner, path = self._path(point, station_path)
        stop = (path.freight_stop if at_freight_stop else None) or path.stop
        numbers = self._network.track_numbers
        spans = tuple((numbers[it.track], it.from_mm, it.to_mm) for it in path.path)
        return Whereabouts(self._places([stop] if stop else owner.locations), spans)

    def _places(self, locations: Iterable[Location]) -> tuple[Place, ...]:
        numbers = self._network.track_numbers
        return tuple(Place(numbers[it.track], it.offset_mm, SIGN[it.direction]) for it in locations)

    def _on_track(self, track: str, offset_mm: int) -> Place:
        require_known("track", track, self._network.track_numbers)
        number = self._network.track_numbers[track]
        if offset_mm > (length_mm := self._network.sketch.tracks[number].length_mm):
            raise input_error("off-track", f"{offset_mm} mm is off track {track} of {length_mm} mm")
        return Place(number, offset_mm, 0)

    def _locations(self, name: str, track: str | None) -> list[Location]:
        found = [it for point in self._named(name) for it in point.locations]
        names = [] if track is None else list(map(self._name_of, found))
        if track is not None:
            wanted = _spelt(track, {*names, *(it.track for it in found)})
            by_id = [it for it in found if it.track == wanted]
            found = by_id or [it for it, own in zip(found, names, strict=True) if own == wanted]
        if not found:
            on = f"track {track}" if track else "any track"
            help = f"its tracks are {', '.join(sorted(set(names))[:30])}" if names else None
            raise input_error("unknown-name", f"{name} does not lie on {on}", help=help)
        return found

    def _name_of(self, location: Location) -> str:
        track = self._network.sketch.tracks[self._network.track_numbers[location.track]]
        return location.name or track.name or track.id

    def _named(self, name: str) -> list[OperatingPoint]:
        if name not in self._points and len(alike := self._folded.get(_fold(name), [])) == 1:
            name = alike[0]
        require_known("operating point", name, self._points)
        return list(map(self._network.operating_point, self._points[name]))

    def _path(self, point: str, written: str) -> tuple[OperatingPoint, StationPath]:
        own = [(it, self._paths.get(it.id, {})) for it in self._named(point)]
        paths = {name: (it, path) for it, by_id in own for name, path in by_id.items()}
        name = _spelt(written, paths)
        require_known(f"station path of {point} named", name, paths)
        if len(owners := sorted(it.id for it, by_id in own if name in by_id)) > 1:
            message = f"{' and '.join(owners)} each have a station path {name}"
            help = f"name the operating point by its id, not as {point}"
            raise input_error("ambiguous", message, help=help)
        return paths[name]


def _require_stop(call: Call, where: Whereabouts) -> None:
    if not any(mark.is_call for mark in calls.marks_along(where)):
        help = "give the station path a stop, or the operating point a location on it"
        message = f"station path {call.station_path} has no place to stop"
        raise input_error("missing-field", message, help=help)


def _reversal_time(call: Call) -> ReversalTime:
    """Only a stated time binds a plan: one that was assumed must not hold up a train."""
    least_s = math.ceil(call.reversal_s or 0)
    return ReversalTime(least_s, 0 if call.arrival is None else call.arrival // SECOND + least_s)


def _fold(name: str) -> str:
    return " ".join(name.casefold().split())


def _spelt(name: str, known: Collection[str]) -> str:
    """As the network spells it, if it has just one name that differs only in case or spacing."""
    alike = [] if name in known else [it for it in known if _fold(it) == _fold(name)]
    return alike[0] if len(alike) == 1 else name
