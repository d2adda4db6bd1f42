"""Other routes for part of a train path, and what the criteria say of them."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

from railkernel.criteria.truth import Truth, truth_of
from railkernel.dispatch.conflicts.reversal_detours import ReversalDetours
from railkernel.dispatch.conflicts.reversals import legs
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.model.geometry import direction_of, lies_on
from railkernel.reference.criteria.evaluation import Evidence
from railkernel.reference.steering import acceptance
from railkernel.reference.steering.compiled import Place, Route, Situation
from railkernel.reference.steering.evidence import evaluations_by_section
from railkernel.reference.steering.legs import legs_of
from railkernel.steering.compile.profiles import route_length_mm
from railkernel.steering.compile.railway import CompiledRailway

MAX_ROUTES = 8
_MAX_TRIED = 400

_Tiers = list[tuple[Place, ...]]
_Wish = tuple[Place, str | None, bool]
"""Where a call is made, its operating point, and whether the train stops."""


class Detour(NamedTuple):
    """Routes in place of a path's own from number `first` to just before `until`."""

    first: int
    until: int
    routes: Sequence[Route]
    calls_mm: Sequence[int]
    """The position of every call of the path, once it takes the detour."""

    def chain(self, path: TrainPath) -> list[Route]:
        """All the routes of the path, once it takes the detour."""
        return [*path.routes[: self.first], *self.routes, *path.routes[self.until :]]

    def taken(self, path: TrainPath) -> TrainPath:
        """The path over this detour."""
        return path.moved(self.chain(path), self.calls_mm, path.run)


class _Goal(NamedTuple):
    """Where the detours of one path must lead."""

    wishes: list[_Wish]
    steps: dict[str, int]
    """For each route near enough, how many more it takes to the path or to its destination."""
    endings: Collection[str]
    """The routes on which the run could end."""


class Detours:
    """The search for detours on one railway."""

    def __init__(self, railway: CompiledRailway, detour_km: float) -> None:
        self._railway, self._detour_mm = railway, round(detour_km * 1_000_000)
        self._evidence, self._elsewhere = cache(_evidence), cache(self._places)
        self._starting: dict[int, list[Route]] = defaultdict(list)
        self._following: dict[int, list[Route]] = {}
        self._on_track: dict[int, dict[str, Route]] = defaultdict(dict)
        self._offsets_mm: dict[tuple[str, _Wish], list[list[int]]] = {}
        self._goals = lru_cache(maxsize=1024)(self._goal_of)
        self._lengths_mm = {it.id: route_length_mm(it) for it in railway.routes.routes}
        self._before: dict[int, list[Route]] = defaultdict(list)
        for route in railway.routes.routes:
            self._starting[route.start].append(route)
            for start in railway.routes.links[route.end]:
                self._before[start].append(route)
            for stretch in route.stretches:
                self._on_track[stretch.track][route.id] = route

    def any_of(self, path: TrainPath) -> Iterator[TrainPath]:
        """The path over each of its detours, whatever the criteria say."""
        for first in range(len(path.routes)):
            yield from (it.taken(path) for it in self.leaving(path, first))

    def following(self, path: TrainPath, routes: Sequence[Route]) -> TrainPath:
        """The path on these routes, as far as detours lead it over them."""
        wanted, first = [route.id for route in routes], 0
        while first < min(len(path.routes), len(wanted)):
            if path.routes[first].id != wanted[first]:
                fitting = (
                    detour
                    for detour in self.leaving(path, first)
                    if [route.id for route in detour.routes] == wanted[first:][: len(detour.routes)]
                )
                if (found := next(fitting, None)) is None:
                    break
                path = found.taken(path)
            first += 1
        return path

    def leaving(self, path: TrainPath, first: int) -> Iterator[Detour]:
        """The detours that leave a path at route number `first`, the shortest first."""
        if all(first != turn.section for turn in path.reversals):
            yield from self._onward(path, first)
        seen = {(frozenset[int](), frozenset[int]())}
        for way in self._reversing.leaving(path, first) if path.reversals else ():
            detour, extra_mm = Detour(first, *way), way.calls_mm[-1] - path.destination_mm
            if extra_mm <= self._detour_mm and (key := _shape(path, detour)) not in seen:
                seen.add(key)
                yield detour

    @cached_property
    def _reversing(self) -> ReversalDetours:
        return ReversalDetours(self._railway.routes.routes, self._after, self._tiers)

    def _onward(self, path: TrainPath, first: int) -> Iterator[Detour]:
        """Those that pass no reversal."""
        if first:
            starts = self._after(path.routes[first - 1])
        else:
            tracks = sorted({it.track for tier in self._tiers(path, 0) for it in tier})
            starts = list({k: v for it in tracks for k, v in self._on_track[it].items()}.values())
        if len(starts) < 2:
            return
        wishes, steps, endings = self._goals(path)
        if not first:
            starts = [it for it in starts if any(self._offsets(it, wishes[0]))]
        leg = next(it for it in legs(path.reversals, len(path.routes)) if first in it)
        planned = {route.id for route in path.routes[leg.start : leg.stop]}
        queue = deque([route] for route in starts if route.id not in planned and route.id in steps)
        later = {path.routes[it].start: it for it in range(leg.stop - 1, first, -1)}
        seen = {(frozenset[int](), frozenset[int]())}
        for _ in range(_MAX_TRIED):
            if not queue:
                return
            routes = queue.popleft()
            onward = (later[it] for it in self._railway.routes.links[routes[-1].end] if it in later)
            until = min(onward, default=len(path.routes))
            if until < len(path.routes) or routes[-1].id in endings:
                detour = self._placed(path, Detour(first, until, routes, ()), wishes)
                # A timetable cannot tell apart two chains that cover the same track.
                if detour and (key := _shape(path, detour)) not in seen:
                    seen.add(key)
                    yield detour
                    continue
            if until == len(path.routes):
                left, taken = MAX_ROUTES - len(routes), {it.id for it in routes}
                queue += (
                    [*routes, route]
                    for route in self._after(routes[-1])
                    if steps.get(route.id, left) < left
                    and not (route.id in planned or route.id in taken)
                )

    def _goal_of(self, path: TrainPath) -> _Goal:
        calls = zip(path.calls_mm, path.run.calls, path.stops, strict=True)
        wishes = [(path.place(at_mm), call.operating_point, stops) for at_mm, call, stops in calls]
        tracks = {it.track for tier in self._tiers(path, -1) for it in tier}
        near = {name: it for track in tracks for name, it in self._on_track[track].items()}
        endings = {name: it for name, it in near.items() if any(self._offsets(it, wishes[-1]))}
        level = endings | {it.id: it for own in path.routes[1:] for it in self._before[own.start]}
        steps: dict[str, int] = {}
        for count in range(MAX_ROUTES):
            steps |= dict.fromkeys(level, count)
            earlier = (it for route in level.values() for it in self._before[route.start])
            level = {it.id: it for it in earlier if it.id not in steps}
        return _Goal(wishes, steps, endings.keys())

    def verdicts(self, path: TrainPath) -> list[Truth]:
        """For each route of a path, whether the train meets every criterion on it."""
        run = path.compiled_run.compiled
        evidence = partial(self._evidence, path.railway)
        return [
            _verdict(frozenset(map(tuple, section)))
            for leg in legs_of(path.routes, run)
            for section in evaluations_by_section(leg.journey, run, leg.matches, evidence)
        ]

    def fitness(self, path: TrainPath, track_row: int) -> tuple[object, ...]:
        """What the criteria say of a train on one kind of track, in each phase and situation."""
        phases, railway = path.compiled_run.compiled.phases, path.railway
        rows = (phase.first_row + situation for phase in phases for situation in Situation)
        return tuple(self._evidence(railway, row, track_row) for row in rows)

    def _after(self, route: Route) -> list[Route]:
        if (found := self._following.get(route.end)) is None:
            starts = self._railway.routes.links[route.end]
            found = self._following[route.end] = [it for at in starts for it in self._starting[at]]
        return found

    def _placed(self, path: TrainPath, detour: Detour, wishes: Sequence[_Wish]) -> Detour | None:
        """The detour with the positions of the calls, unless it is too long or one has no place.

        Calls beside the detour stay where they are, and the others need a place on it.
        """
        first, until, routes, _ = detour
        left_mm = path.entries_mm[first] if first else -1
        rejoined_mm, start_mm = path.journey.ends_mm[until - 1], max(left_mm, 0)
        lengths_mm = [self._lengths_mm[it.id] for it in routes]
        extra_mm = start_mm + sum(lengths_mm) - rejoined_mm
        if extra_mm > self._detour_mm or not path.may_rejoin(first, until):
            return None
        calls_mm = path.calls_mm[: bisect_right(path.calls_mm, left_mm)]
        for index in range(len(calls_mm), bisect_right(path.calls_mm, rejoined_mm)):
            least_mm = max(calls_mm[-1] - start_mm + 1, min(first, 1)) if calls_mm else 0
            if (along_mm := self._along_mm(routes, wishes[index], least_mm)) is None:
                return None
            calls_mm.append(start_mm + along_mm)
        calls_mm += [it + extra_mm for it in path.calls_mm[len(calls_mm) :]]
        first_end_mm = path.journey.ends_mm[0] if first else lengths_mm[0]
        last_begin_mm = path.entries_mm[-1] + extra_mm
        if until == len(path.routes):
            last_begin_mm = rejoined_mm + extra_mm - lengths_mm[-1]
        is_tight = calls_mm[0] <= first_end_mm and calls_mm[-1] > max(last_begin_mm, calls_mm[0])
        return Detour(first, until, routes, calls_mm) if is_tight else None

    def _along_mm(self, routes: Sequence[Route], wish: _Wish, least_mm: int) -> int | None:
        """How far along some routes the best place for a call lies."""
        places = [self._offsets(it, wish) for it in routes]
        for tier in range(len(places[0])):
            entry_mm = 0
            for route, offsets_mm in zip(routes, places, strict=True):
                for offset_mm in offsets_mm[tier]:
                    if entry_mm + offset_mm >= least_mm:
                        return entry_mm + offset_mm
                entry_mm += self._lengths_mm[route.id]
        return None

    def _offsets(self, route: Route, wish: _Wish) -> list[list[int]]:
        """For each tier of a call's places, how far along a route they lie."""
        if (found := self._offsets_mm.get((route.id, wish))) is None:
            tiers = (wish[0],), *self._elsewhere(*wish[1:])
            found = self._offsets_mm[route.id, wish] = [sorted(_on(route, it)) for it in tiers]
        return found

    def _tiers(self, path: TrainPath, index: int) -> _Tiers:
        """Where a call could be made, in order of preference."""
        others = self._elsewhere(path.run.calls[index].operating_point, path.stops[index])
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


def _on(route: Route, places: Sequence[Place]) -> Iterator[int]:
    """How far along a route it passes each of these places that it passes at all."""
    begin_mm = 0
    for track, from_mm, to_mm, _ in route.stretches:
        sign, length_mm = 1 if to_mm > from_mm else -1, abs(to_mm - from_mm)
        for place in places:
            is_met = place.track == track and place.direction in (0, sign)
            if is_met and 0 <= (into_mm := (place.offset_mm - from_mm) * sign) <= length_mm:
                yield begin_mm + into_mm
        begin_mm += length_mm


@lru_cache(maxsize=256)
def _verdict(evaluations: frozenset[tuple[Evidence, ...]]) -> Truth:
    return truth_of(*acceptance.verdict(list(evaluations)))


def _evidence(railway: CompiledRailway, train_row: int, track_row: int) -> tuple[Evidence, ...]:
    """The value of all criteria together, unless it is true."""
    verdict = railway.kernel.verdict(train_row, track_row)
    return () if verdict == Truth.TRUE else (Evidence(holds=False, fails=verdict == Truth.FALSE),)


def _shape(path: TrainPath, detour: Detour) -> tuple[frozenset[int], frozenset[int]]:
    """The tracks that a detour adds to a path, and those that it takes away."""
    first, until, routes, _ = detour
    beside = _tracks([*path.routes[max(first - 1, 0) : first], *path.routes[until : until + 1]])
    old, new = _tracks(path.routes[first:until]) | beside, _tracks(routes) | beside
    return new - old, old - new


def _tracks(routes: Iterable[Route]) -> frozenset[int]:
    return frozenset(it.track for route in routes for it in route.stretches)
