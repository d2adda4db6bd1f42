"""Turns the calls of a run into checkpoints: the places that its routes must pass, in order.

A station path becomes a checkpoint at each end of each of its spans, at exact distances. That pins
the routes to the path, wherever the signals stand relative to its borders.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from railkernel.errors import InputError, input_error, located, require_known
from railkernel.model.clock import SECOND
from railkernel.model.geometry import SIGN, Location, Point, direction_of, end_of, lies_on, start_of
from railkernel.model.network import Network
from railkernel.model.signalling import OperatingPoint, StationPath
from railkernel.model.timetable import Call, Run, leaves, stop_at
from railkernel.model.topology import Topology
from railkernel.reference.steering.compiled import (
    UNBOUNDED_MM,
    Checkpoint,
    Halt,
    Place,
    ReversalTime,
)


class Checkpoints(NamedTuple):
    """The checkpoints of one run, and how they relate to its calls."""

    checkpoints: tuple[Checkpoint, ...]
    calls: tuple[int, ...]
    """For each checkpoint, the call that it belongs to."""
    of_call: tuple[int, ...]
    """For each call, the checkpoint at which it is made."""
    reverses: bool = False
    """Whether the run has a reversal."""


class _Mark(NamedTuple):
    along_mm: int
    point: Point
    is_call: bool = False


class PlaceIndex:
    """Finds the places that timetables name."""

    def __init__(self, network: Network, topology: Topology, track_index: dict[str, int]) -> None:
        self._topology, self._track_index = topology, track_index
        self._track_ids = list(track_index)
        self._track_names = {track.id: track.name for track in network.tracks}
        self._points: dict[str, list[OperatingPoint]] = defaultdict(list)
        for point in network.operating_points:
            for alias in {*point.aliases, point.name or point.id}:
                self._points[alias].append(point)
        self._points.update({point.id: [point] for point in network.operating_points})
        self._folded: dict[str, list[str]] = defaultdict(list)
        for name in self._points:
            self._folded[_fold(name)].append(name)
        self._paths: dict[str, dict[str, StationPath]] = defaultdict(dict)
        for path in network.station_paths:
            self._paths[path.operating_point][path.id] = path
        self._places: dict[tuple[object, ...], tuple[Place, ...]] = {}

    def course(self, run: Run) -> Checkpoints:
        """The checkpoints of a run; raises `InputError` if a call names no known place."""
        checkpoints: list[Checkpoint] = []
        calls, of_call, phase = [], [], 0
        border: Point | None = None
        for index, call in enumerate(run.calls):
            try:
                steps, border = self._steps(run, index, border)
            except InputError as error:
                raise located(error, place=f"call {index + 1}") from None
            for places, distance_mm, is_call in steps:
                halt, time = Halt.NONE, None
                if is_call:
                    halt, time = Halt[stop_at(run, index).upper()], leaves(call)
                    if call.change is not None:
                        phase += 1
                    of_call.append(len(checkpoints))
                # A call at the same place as the last one is a return to it.
                returns = bool(checkpoints) and checkpoints[-1].places == places
                min_mm, max_mm = 1 if returns else 0, UNBOUNDED_MM
                if distance_mm is not None:
                    min_mm = max_mm = distance_mm
                time_s = None if time is None else time // SECOND
                reversal = _reversal_time(call) if is_call and call.reverses else None
                checkpoints.append(
                    Checkpoint(places, min_mm, max_mm, halt, phase, time_s, reversal)
                )
                calls.append(index)
            if call.reverses or index == len(run.calls) - 1:
                self._widen_end(checkpoints)
        reverses = any(call.reverses for call in run.calls)
        return Checkpoints(tuple(checkpoints), tuple(calls), tuple(of_call), reverses)

    def _widen_end(self, checkpoints: list[Checkpoint]) -> None:
        """A run that ends or reverses where a track begins needs no route onto that track."""
        for index in range(len(checkpoints) - 1, 0, -1):
            last = checkpoints[index]
            checkpoints[index] = last._replace(places=self._also_before(last.places))
            if last.max_mm > 0:
                break

    def _also_before(self, places: tuple[Place, ...]) -> tuple[Place, ...]:
        """The places, and the ends of the tracks that lead to those at a track's very start."""
        backward = (
            Point(self._track_ids[place.track], place.offset_mm, -direction)
            for place in places
            for direction in ((place.direction,) if place.direction else (1, -1))
        )
        ends = (end.reversed() for point in backward for end in self._topology.beyond(point))
        return (*places, *map(self._place, ends))

    def _steps(
        self, run: Run, index: int, border: Point | None
    ) -> tuple[list[tuple[tuple[Place, ...], int | None, bool]], Point | None]:
        """Each checkpoint of a call with its exact distance, if any; and the border it ends at."""
        call = run.calls[index]
        if call.station_path is None:
            key = (call.operating_point, call.track, call.offset_mm)
            if key not in self._places:
                found = self._locations(call)
                self._places[key] = tuple(
                    self._place(Point(it.track, it.offset_mm, SIGN[it.direction])) for it in found
                )
            return [(self._places[key], None, True)], None
        marks = self._marks(run, index)
        here = next(position for position, mark in enumerate(marks) if mark.is_call)
        ends_here = call.reverses or index == len(run.calls) - 1
        marks = marks[here if index == 0 else 0 : here + 1 if ends_here else None]
        adjoins = border is not None and self._topology.joins(border, marks[0].point)
        distances_mm = [0 if adjoins else None]
        distances_mm += [b.along_mm - a.along_mm for a, b in pairwise(marks)]
        steps = zip(marks, distances_mm, strict=True)
        border = None if ends_here else marks[-1].point
        return [((self._place(it.point),), mm, it.is_call) for it, mm in steps], border

    def _place(self, point: Point) -> Place:
        return Place(self._track_index[point.track], point.offset_mm, point.direction)

    def _locations(self, call: Call) -> list[Location]:
        if call.operating_point is None:
            assert call.track is not None and call.offset_mm is not None
            require_known("track", call.track, self._track_index)
            if call.offset_mm > (length_mm := self._topology.length_mm[call.track]):
                message = f"{call.offset_mm} mm is off track {call.track} of {length_mm} mm"
                raise input_error("off-track", message)
            return [Location(track=call.track, offset_mm=call.offset_mm)]
        found = [it for point in self._named(call.operating_point) for it in point.locations]
        names = [it.name or self._track_names[it.track] or it.track for it in found]
        if call.track is not None:
            wanted = _spelt(call.track, {*names, *(it.track for it in found)})
            by_id = [it for it in found if it.track == wanted]
            found = by_id or [it for it, name in zip(found, names, strict=True) if name == wanted]
        if not found:
            on = f"track {call.track}" if call.track else "any track"
            help = f"its tracks are {', '.join(sorted(set(names))[:30])}" if names else None
            raise input_error(
                "unknown-name", f"{call.operating_point} does not lie on {on}", help=help
            )
        return found

    def _named(self, name: str) -> list[OperatingPoint]:
        if name not in self._points and len(alike := self._folded.get(_fold(name), [])) == 1:
            name = alike[0]
        require_known("operating point", name, self._points)
        return self._points[name]

    def _marks(self, run: Run, index: int) -> list[_Mark]:
        """The ends of the station path's spans, and among them the place of the call."""
        call = run.calls[index]
        assert call.operating_point is not None and call.station_path is not None
        points = self._named(call.operating_point)
        paths = {name: (it, path) for it in points for name, path in self._paths[it.id].items()}
        name = _spelt(call.station_path, paths)
        require_known(f"station path of {call.operating_point} named", name, paths)
        if len(owners := sorted(it.id for it in points if name in self._paths[it.id])) > 1:
            message = f"{' and '.join(owners)} each have a station path {name}"
            help = f"name the operating point by its id, not as {call.operating_point}"
            raise input_error("ambiguous", message, help=help)
        point, path = paths[name]
        stop = (path.freight_stop if call.at_freight_stop else None) or path.stop
        marks = list(_along(path, [stop] if stop else list(point.locations)))
        if any(mark.is_call for mark in marks):
            return marks
        if stop_at(run, index) != "none":
            help = "give the station path a stop, or the operating point a location on it"
            raise input_error(
                "missing-field", f"station path {path.id} has no place to stop", help=help
            )
        end = -1 if index == len(run.calls) - 1 else 0
        marks[end] = marks[end]._replace(is_call=True)
        return marks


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


def _along(path: StationPath, stops: list[Location]) -> Iterator[_Mark]:
    along_mm = 0
    for span in path.path:
        yield _Mark(along_mm, start_of(span))
        reached = [
            (abs(it.offset_mm - span.from_mm), it.offset_mm) for it in stops if lies_on(it, span)
        ]
        if reached:
            into_mm, offset_mm = min(reached)
            yield _Mark(along_mm + into_mm, Point(span.track, offset_mm, direction_of(span)), True)
            stops = []
        along_mm += span.length_mm
        yield _Mark(along_mm, end_of(span))
