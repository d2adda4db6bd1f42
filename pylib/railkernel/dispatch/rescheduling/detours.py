"""Other routes for part of a train path. They are offered only where every criterion is true."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from railkernel.criteria.truth import Truth, truth_of
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.model.geometry import direction_of, lies_on
from railkernel.model.timetable import Call
from railkernel.reference.steering import acceptance
from railkernel.reference.steering.compiled import UNBOUNDED_MM, Checkpoint, Halt, Place, Route
from railkernel.reference.steering.evidence import evaluations_by_section
from railkernel.reference.steering.journey import Journey
from railkernel.steering.compile.profiles import route_length_mm
from railkernel.steering.compile.railway import CompiledRailway

MAX_PER_SIGNAL = 8
MAX_ROUTES = 8
_MAX_TRIED = 400

_Tiers = list[tuple[Place, ...]]


class Detour(NamedTuple):
    """Another path for a trip.

    Its `length` routes from number `first` on replace the planned ones from `first` to `until`.
    """

    first: int
    until: int
    length: int
    path: TrainPath


class Detours:
    """The search for detours on one railway."""

    def __init__(self, railway: CompiledRailway, detour_km: float) -> None:
        self._railway, self._detour_mm = railway, round(detour_km * 1_000_000)
        self._evidence, self._elsewhere = cache(railway.pairs.evidence), cache(self._places)
        self._starting: dict[int, list[Route]] = defaultdict(list)
        self._on_track: dict[int, dict[str, Route]] = defaultdict(dict)
        for route in railway.routes.routes:
            self._starting[route.start].append(route)
            for stretch in route.stretches:
                self._on_track[stretch.track][route.id] = route

    def joins(self, before: Route, after: Route) -> bool:
        """Whether a train can run from one route into the other."""
        return after.start in self._railway.routes.links[before.end]

    def of(self, path: TrainPath, since: int) -> list[Detour]:
        """The detours that leave a path at route number `since` or later, the shortest first."""
        verdicts = self._verdicts(path)
        found: list[Detour] = []
        for first in range(since, len(path.routes)):
            fitting = (it for it in self._leaving(path, first) if self._fits(it, verdicts))
            found += islice(fitting, MAX_PER_SIGNAL)
        return found

    def _leaving(self, path: TrainPath, first: int) -> Iterator[Detour]:
        planned = {route.id for route in path.routes}
        if first:
            starts = self._after(path.routes[first - 1])
        else:
            tracks = {it.track for tier in self._tiers(path, 0) for it in tier}
            starts = list(
                {k: v for it in sorted(tracks) for k, v in self._on_track[it].items()}.values()
            )
        queue = deque([route] for route in starts if route.id not in planned)
        seen = {_shape(path.routes)}
        for _ in range(_MAX_TRIED):
            if not queue:
                return
            routes = queue.popleft()
            later = range(first + 1, len(path.routes))
            rejoins = next((it for it in later if self.joins(routes[-1], path.routes[it])), None)
            until = len(path.routes) if rejoins is None else rejoins
            chain = [*path.routes[:first], *routes, *path.routes[until:]]
            extra_mm = sum(map(route_length_mm, chain)) - path.journey.ends_mm[-1]
            calls_mm = self._calls_mm(path, chain, first, until, extra_mm)
            # A timetable cannot tell apart two chains that cover the same track.
            if calls_mm and extra_mm <= self._detour_mm and (shape := _shape(chain)) not in seen:
                seen.add(shape)
                yield Detour(first, until, len(routes), path.moved(chain, calls_mm, path.run))
            elif rejoins is None and len(routes) < MAX_ROUTES:
                taken = planned | {it.id for it in routes}
                queue += ([*routes, it] for it in self._after(routes[-1]) if it.id not in taken)

    def _after(self, route: Route) -> list[Route]:
        return [it for at in self._railway.routes.links[route.end] for it in self._starting[at]]

    def _calls_mm(
        self, path: TrainPath, chain: Sequence[Route], first: int, until: int, extra_mm: int
    ) -> list[int] | None:
        """The positions of the calls on a new chain of routes, or `None` if one has no place.

        Calls beside the detour stay where they are, and the others need a place on it.
        """
        left_mm = path.entries_mm[first] if first else -1
        rejoined_mm = path.journey.ends_mm[until - 1]
        calls_mm = path.calls_mm[: bisect_right(path.calls_mm, left_mm)]
        own = Journey(chain[first : len(chain) - (len(path.routes) - until)])
        for index in range(len(calls_mm), bisect_right(path.calls_mm, rejoined_mm)):
            start_mm = max(left_mm, 0)
            least_mm = max(calls_mm[-1] - start_mm + 1, min(first, 1)) if calls_mm else 0
            tiers = self._tiers(path, index)
            points = (Checkpoint(it, least_mm, UNBOUNDED_MM, Halt.NONE, 0, None) for it in tiers)
            visits = (own.matches([it])[0] for it in points)
            if (visit := next((it for it in visits if it.found), None)) is None:
                return None
            calls_mm.append(start_mm + visit.position_mm)
        calls_mm += [it + extra_mm for it in path.calls_mm[len(calls_mm) :]]
        first_end_mm, last_mm = route_length_mm(chain[0]), route_length_mm(chain[-1])
        last_begin_mm = path.journey.ends_mm[-1] + extra_mm - last_mm
        is_tight = calls_mm[0] <= first_end_mm and calls_mm[-1] > max(last_begin_mm, calls_mm[0])
        return calls_mm if is_tight else None

    def _tiers(self, path: TrainPath, index: int) -> _Tiers:
        """Where a call could be made, in order of preference."""
        call: Call = path.run.calls[index]
        others = self._elsewhere(call.operating_point, path.stops[index])
        return [(path.place(path.calls_mm[index]),), *others]

    def _places(self, name: str | None, stops: bool) -> _Tiers:
        network, numbers = self._railway.network, self._railway.tracks.index
        points = [it for it in network.operating_points if name and name in (it.name, *it.aliases)]
        points = [it for it in network.operating_points if it.id == name] or points
        paths = [it for it in network.station_paths for p in points if it.operating_point == p.id]
        halts = [
            Place(numbers[span.track], path.stop.offset_mm, direction_of(span))
            for path in paths
            for span in path.path
            if path.stop and lies_on(path.stop, span)
        ]
        marks = [Place(numbers[it.track], it.offset_mm, 0) for p in points for it in p.locations]
        spans = [] if stops else [span for path in paths for span in path.path]
        borders = [Place(numbers[it.track], it.from_mm, direction_of(it)) for it in spans]
        return [tuple(dict.fromkeys(tier)) for tier in (halts, marks, borders) if tier]

    def _verdicts(self, path: TrainPath) -> list[Truth]:
        run = path.compiled_run.compiled
        visits = path.journey.matches(run.checkpoints)
        sections = evaluations_by_section(path.journey, run, visits, self._evidence)
        return [truth_of(*acceptance.verdict(it)) for it in sections]

    def _fits(self, detour: Detour, planned: Sequence[Truth]) -> bool:
        """Whether every criterion is true on the detour, and no planned route gets worse.

        A stop on the detour can leave the tail on a planned route, which must not suffer.
        """
        before = [*planned[: detour.first], *[Truth.TRUE] * detour.length, *planned[detour.until :]]
        after = self._verdicts(detour.path)
        return all(new in (old, Truth.TRUE) for old, new in zip(before, after, strict=True))


def _shape(routes: Sequence[Route]) -> tuple[int, ...]:
    return tuple(dict.fromkeys(it.track for route in routes for it in route.stretches))
