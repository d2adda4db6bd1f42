"""Chooses tracks for the runs of a public timetable, so that they keep clear of each other.

Each run first takes the way that suits it best. Then each that is in another's way takes the
cheapest way round, if there is one. No time is changed, and nothing here decides on a conflict.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from railkernel import _kernel
from railkernel.criteria.truth import Truth
from railkernel.model.geometry import SIGN
from railkernel.model.settings import Settings
from railkernel.model.timetable import leaves, movements, wanted_days
from railkernel.reference.steering.compiled import UNBOUNDED_MM
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.routing.corridor import SLACK_MM, Corridor, RouteGraph, Step
from railkernel.steering.routing.likeness import Likeness
from railkernel.steering.routing.pieces import Pieces
from railkernel.steering.routing.running_time import time_run

# What a step costs beside its length, as shares of that length or in millimetres.
_AGAINST_USUAL, _AGAINST_OTHERS, _ON_SIDING, _MANUAL, _UNFIT = 1.2, 0.3, 1.0, 1.0, 100.0
_CLASH, _UNFIT_MM, _SHORTEST_CLASH_MM = 100, 10**12, 200_000

_APPROACH_S, _SETTING_S, _CLEARING_S, _NEAR_SIGNAL_MM = 70, 30, 20, 1_000_000
_SWEEPS, _ATTEMPTS, _ROUNDED_S = 2, 4, 60
_NEAR_DAYS = range(-3, 2)


@dataclass
class _Kind:
    """What runs that differ only in their times share."""

    sample: CompiledRun
    chain: list[int]
    """As the route search found it."""
    unreached: int
    positions_mm: Sequence[int] = ()
    corridor: Corridor | None = None
    is_unfit: bool = False
    usual: list[Step] = field(default_factory=list)
    costs_mm: dict[Step, float] = field(default_factory=dict)
    fitting: set[tuple[Step, ...]] = field(default_factory=set)


class _Schedule:
    """When runs of one kind and with the same running times hold each step, from their start."""

    def __init__(
        self,
        railway: CompiledRailway,
        kind: _Kind,
        run: CompiledRun,
        numbered: Callable[[int], int],
    ) -> None:
        """`numbered` gives a route's number among the bookings."""
        routes = [railway.routes.routes[it] for it in kind.chain]
        self._calls_mm = [kind.positions_mm[it] for it in run.course.of_call]
        self._timing = time_run(railway, run, routes, self._calls_mm, 0)
        self._kind, self._start_s = kind, _start_s(run)
        self._booking = cache(lambda step: (numbered(step.route), *self._window_s(step)))

    def bookings(self, steps: Iterable[Step]) -> list[tuple[int, int, int]]:
        """The route of each step, with the begin and the end of its hold."""
        return list(map(self._booking, steps))

    def _window_s(self, step: Step) -> tuple[int, int]:
        assert self._kind.corridor
        entry_mm, exit_mm, _ = self._kind.corridor.steps[step]
        stops_s, before = self._timing.stops_s, bisect_right(self._calls_mm, entry_mm) - 1
        if not step.passed or before < 0:
            begin_s = stops_s[0][0] - _SETTING_S
        elif entry_mm - self._calls_mm[before] <= _NEAR_SIGNAL_MM:
            begin_s = stops_s[before][1] - _SETTING_S
        else:
            begin_s = self._passing_s(entry_mm) - _APPROACH_S
        # A train may leave up to a minute after its public time.
        end_s = self._passing_s(exit_mm) + _CLEARING_S + _ROUNDED_S // 2
        return round(min(begin_s, end_s)) - self._start_s, round(end_s) - self._start_s

    def _passing_s(self, position_mm: int) -> float:
        marks_mm, leaving_s = self._timing.marks_mm, self._timing.leaving_s
        if (after := bisect_left(marks_mm, position_mm)) in (0, len(marks_mm)):
            return leaving_s[0] if after == 0 else leaving_s[-1]
        call = bisect_left(self._calls_mm, marks_mm[after])
        stops = self._calls_mm[call] == marks_mm[after] and position_mm < marks_mm[after]
        reached_s = self._timing.stops_s[call][0] if stops else leaving_s[after]
        share = (position_mm - marks_mm[after - 1]) / (marks_mm[after] - marks_mm[after - 1])
        return leaving_s[after - 1] + share * (reached_s - leaving_s[after - 1])


@dataclass
class _Train:
    run: CompiledRun
    kind: _Kind
    schedule: _Schedule
    number: int
    """Its number among the bookings."""
    steps: list[Step]


def has_free_tracks(run: CompiledRun) -> bool:
    """Whether its tracks are to be chosen here."""
    return run.run.published and all(it.max_mm == UNBOUNDED_MM for it in run.compiled.checkpoints)


class Layout(NamedTuple):
    """How the routes of a network lie. Neither facts nor runs change that."""

    graph: RouteGraph
    pieces: Pieces

    @classmethod
    def of(cls, railway: CompiledRailway) -> "Layout":
        """The layout of a railway's network."""
        return cls(RouteGraph(railway), Pieces(railway))


class Settled(NamedTuple):
    """What is known beforehand, where tracks are chosen for a few runs among many."""

    layout: Layout
    routes: Mapping[str, Collection[str]]
    """By train, the routes that it has been given. It keeps them, and the others give way."""


class TrackChoice:
    """Finds the chain of each run, or else the first checkpoint that no chain reaches."""

    def __init__(
        self, railway: CompiledRailway, settings: Settings, settled: Settled | None = None
    ) -> None:
        self._railway = railway
        (self._graph, pieces), self._settled = settled or Settled(Layout.of(railway), {})
        self._detour_mm = round(settings.detour_km * 1_000_000)
        self._bookings = _kernel.Bookings()
        self._numbered = cache(lambda route: self._bookings.add_route(pieces.of(route)))
        self._likeness = Likeness(railway)
        self._kinds: dict[int, _Kind] = {}
        self._schedules: dict[object, _Schedule] = {}
        self._signs: dict[int, int] = {}
        """The direction in which each track was first used."""

    def chains(self, runs: Sequence[CompiledRun]) -> dict[int, tuple[list[int], int]]:
        """The outcome by each run's position.

        The runs of the timetable's day choose first, and so get the same with or without others.
        """
        ordered = sorted(runs, key=lambda run: (_start_s(run), run.run.train, run.compiled.days))
        own = {it.position for it in runs if wanted_days(self._railway.timetable, it.run)}
        found = self._choose([it for it in ordered if it.position in own])
        return found | self._choose([it for it in ordered if it.position not in own])

    def _choose(self, runs: Sequence[CompiledRun]) -> dict[int, tuple[list[int], int]]:
        numbers = list(map(self._likeness.of, runs))
        samples = dict(reversed(list(zip(numbers, runs, strict=True))))
        self._add_kinds({it: samples[it] for it in numbers if it not in self._kinds})
        kinds = [self._kinds[it] for it in numbers]
        # Trains that move at the very same times are coupled, or one train under two numbers.
        groups: dict[object, int] = {}
        trains = [
            self._train(run, kind, groups.setdefault(movements(run.run), run.position))
            for run, kind in zip(runs, kinds, strict=True)
            if kind.usual
        ]
        waiting = [it for it in trains if it.run.run.train not in self._settled]
        for _ in range(_SWEEPS):
            waiting = [train for train in waiting if self._move(train)]
        found = {
            run.position: (it.chain, it.unreached) for run, it in zip(runs, kinds, strict=True)
        }
        return found | {it.run.position: ([step.route for step in it.steps], 0) for it in trains}

    def _add_kinds(self, samples: dict[int, CompiledRun]) -> None:
        """A passenger train goes far out of its way only if it does not fit the direct one."""
        for number, run in samples.items():
            search = self._railway.of(run).kernel.search
            chain, unreached = search([run.position], min(self._detour_mm, SLACK_MM), 1)[0]
            if chain and Truth.FALSE in self._verdicts(run, chain) and self._detour_mm > SLACK_MM:
                chain, unreached = search([run.position], self._detour_mm, 1)[0]
            kind = self._kinds[number] = _Kind(run, chain, unreached)
            if chain:
                kind.positions_mm = self._railway.of(run).kernel.judge(run.position, chain)[0]
                kind.is_unfit = Truth.FALSE in self._verdicts(run, chain)
                kind.corridor = Corridor(self._graph, run.compiled, kind.positions_mm)
                kind.usual = self._cheapest(kind, {})
            for step in kind.usual:
                for track, from_mm, to_mm, _ in self._railway.routes.routes[step.route].stretches:
                    self._signs.setdefault(track, 1 if to_mm > from_mm else -1)

    def _train(self, run: CompiledRun, kind: _Kind, group: int) -> _Train:
        """Book a run on its usual or settled steps. It need not avoid the others of its group."""
        start_s = _start_s(run)
        times = (time for it in run.run.calls for time in (it.arrival, it.departure))
        key = id(kind), tuple(None if it is None else it.total_seconds() - start_s for it in times)
        if key not in self._schedules:
            self._schedules[key] = _Schedule(self._railway.of(run), kind, run, self._numbered)
        first, mask, day = (
            run.compiled.days.first,
            run.compiled.days.mask,
            self._railway.timetable.day,
        )
        # Who else runs on days far from the one that is planned does not matter.
        near = (
            range(len(mask)) if day is None else [day.toordinal() - first + it for it in _NEAR_DAYS]
        )
        days = [first + it for it in near if 0 <= it < len(mask) and mask[it] == "1"]
        number, schedule = self._bookings.add_run(days, start_s, group), self._schedules[key]
        steps = self._steps_on(kind, self._settled.get(run.run.train))
        self._bookings.book(number, schedule.bookings(steps))
        return _Train(run, kind, schedule, number, steps)

    def _steps_on(self, kind: _Kind, routes: Collection[str] | None) -> list[Step]:
        """The chain that keeps closest to these routes; without any, the usual one."""
        if routes is None:
            return kind.usual
        assert kind.corridor
        numbers = set(map(self._railway.routes.index.get, routes))
        return kind.corridor.cheapest(lambda step: step.route not in numbers)

    def _move(self, train: _Train) -> bool:
        """Take a train out of the way of others if that can be done. Says if it still clashes."""
        if not self._clashes_mm(train, train.steps):
            return False
        assert train.kind.corridor
        clashes_mm = self._clashes_mm(train, list(train.kind.corridor.steps))
        if (steps := self._cheapest(train.kind, clashes_mm)) and steps != train.steps:
            self._bookings.book(train.number, train.schedule.bookings(steps))
            train.steps = steps
        return not clashes_mm.keys().isdisjoint(train.steps)

    def _clashes_mm(self, train: _Train, steps: Sequence[Step]) -> dict[Step, int]:
        """What those of the steps cost on which the train would meet another."""
        overlaps_s = self._bookings.overlaps_s(train.number, train.schedule.bookings(steps))
        # By length, or one long block would count for less than the same track in short ones.
        return {
            step: (_SHORTEST_CLASH_MM + self._graph.lengths_mm[step.route]) * (_CLASH + overlap_s)
            for step, overlap_s in zip(steps, overlaps_s, strict=True)
            if overlap_s
        }

    def _cheapest(self, kind: _Kind, clashes_mm: Mapping[Step, int]) -> list[Step]:
        """The cheapest chain that the train fits, if it fits the one of the route search."""

        def cost_mm(step: Step) -> float:
            if (own_mm := kind.costs_mm.get(step)) is None:
                own_mm = kind.costs_mm[step] = self._cost_mm(kind.sample, step.route)
            return own_mm + clashes_mm.get(step, 0)

        assert kind.corridor
        kernel = self._railway.of(kind.sample).kernel
        for _ in range(_ATTEMPTS):
            steps = kind.corridor.cheapest(cost_mm)
            if not steps or tuple(steps) in kind.fitting:
                return steps
            # A standing train reaches back over several routes, which no single step shows.
            chain = [step.route for step in steps]
            positions_mm, verdicts, _ = kernel.judge(kind.sample.position, chain)
            if len(set(positions_mm)) < len(set(kind.positions_mm)):
                break
            if kind.is_unfit or Truth.FALSE not in verdicts:
                kind.fitting.add(tuple(steps))
                return steps
            for step, verdict in zip(steps, verdicts, strict=True):
                kind.costs_mm[step] += _UNFIT_MM if verdict == Truth.FALSE else 0
        return []

    def _cost_mm(self, run: CompiledRun, number: int) -> float:
        route, tracks = self._railway.of(run).routes.routes[number], self._railway.network.tracks
        cost_mm = 0.0
        for track, from_mm, to_mm, _ in route.stretches:
            sign, usual = 1 if to_mm > from_mm else -1, SIGN[tracks[track].usual_direction]
            share = 1 + (_ON_SIDING if tracks[track].siding else 0)
            if usual == -sign:
                share += _AGAINST_USUAL
            elif not usual and self._signs.get(track) == -sign:
                share += _AGAINST_OTHERS
            cost_mm += share * abs(to_mm - from_mm)
        verdict, length_mm = self._verdicts(run, [number])[0], self._graph.lengths_mm[number]
        if verdict == Truth.FALSE:
            return cost_mm + _UNFIT * length_mm + _UNFIT_MM
        return cost_mm + (0 if verdict == Truth.TRUE and route.equipped else _MANUAL * length_mm)

    def _verdicts(self, run: CompiledRun, chain: Sequence[int]) -> bytes:
        return self._railway.of(run).kernel.judge(run.position, chain)[1]


def _start_s(run: CompiledRun) -> int:
    departure = leaves(run.run.calls[0])
    return round(departure.total_seconds()) if departure else 0
