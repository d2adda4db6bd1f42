"""The detours that a trip may take, as stages. They are offered only where every criterion is true.

A detour is judged and timed on the few kilometres around it, and once for all trains of a kind.
"""

import math
import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from railkernel._kernel.dispatch import Leg, Profile
from railkernel.criteria.truth import Truth
from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.detours import Detour, Detours
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.rescheduling.profile import profile_of, rules_of
from railkernel.model.timetable import Call, stop_at
from railkernel.reference.steering.compiled import Route

MAX_PER_SIGNAL = 8
_AROUND_MM = 2_500_000
_LEAST_WORK_S = 1.0
"""However short the time limit, this much processor time may go into alternatives."""


class Alternative(NamedTuple):
    """A detour of one path, and its stages."""

    detour: Detour
    leg: Leg
    call_shift: int
    """What must be added to the number of a call of the leg, to get that of the path's."""
    is_cut: bool
    """Whether the run on which the leg was timed ends short of the path's destination."""


class _Window(NamedTuple):
    """The routes from `first` to just before `until`, and the numbers of the calls on them."""

    first: int
    until: int
    calls: range


class _Traits(NamedTuple):
    """What decides how a path fares on a detour. Equal things have equal numbers."""

    kind: int
    calls: list[object]
    fitness: Callable[[str], int]
    """What the criteria say of the train on a route, by its id."""
    whole: int
    """Shared by the paths that have the same alternatives."""


class Alternatives:
    """Finds the alternatives of train paths, and remembers what it has judged and timed.

    After its deadline it offers only what it has found by then.
    """

    def __init__(self, detours: Detours, context: BlockingContext) -> None:
        self._detours, self.context, self.rules = detours, context, rules_of(context)
        self._kinds: dict[tuple[object, ...], int] = {}
        self._measured: dict[tuple[object, ...], Leg | None] = {}
        self._fitnesses: dict[tuple[int, str], Callable[[str], int]] = {}
        self._found: dict[tuple[int, int], list[Alternative]] = {}
        self._deadline, self._began_s, self._has_ended = math.inf, 0.0, False
        self._traits = cache(self._traits_of)
        self._planned = lru_cache(maxsize=8)(_planned)

    def end_by(self, deadline: float) -> None:
        """Set the deadline, by the monotonic clock, unless there is one."""
        if self._deadline == math.inf:
            self._deadline, self._began_s = deadline, time.thread_time()

    def prepare(self, path: TrainPath, sections: Iterable[int]) -> None:
        """Find the alternatives at these routes now, lest the time run out before."""
        for first in sections:
            self._leaving(path, first)

    def of(self, path: TrainPath, since: int) -> tuple[list[Alternative], bool]:
        """The alternatives of a path from route number `since` on, and whether those are all."""
        found, is_complete = [], True
        for first in range(since, len(path.routes)):
            alternatives, are_all = self._leaving(path, first)
            found += alternatives
            is_complete &= are_all
        return found, is_complete

    def _leaving(self, path: TrainPath, first: int) -> tuple[list[Alternative], bool]:
        traits = self._traits(path)
        if (found := self._found.get((traits.whole, first))) is not None:
            return found, True
        if self._is_late():
            return [], False
        found = []
        for detour in self._detours.leaving(path, first):
            if offered := self._offered(path, detour, traits):
                found.append(offered)
            if len(found) == MAX_PER_SIGNAL:
                break
            if self._is_late():
                return found, False
        self._found[traits.whole, first] = found
        return found, True

    def _is_late(self) -> bool:
        if not self._has_ended and time.monotonic() >= self._deadline:
            self._has_ended = time.thread_time() - self._began_s > _LEAST_WORK_S
        return self._has_ended

    def _traits_of(self, path: TrainPath) -> _Traits:
        phases, kind = path.phases, self._kind(path)
        values = id(path.railway), repr([it.values for it in path.compiled_run.formations])
        fitness = self._fitnesses.setdefault(values, self._fitness_of(path))
        calls: list[object] = [
            (call.operating_point, stop_at(path.run, index), phases[index], call.reverses)
            for index, call in enumerate(path.run.calls)
        ]
        whole = kind, values, path.outline, *calls, *path.calls_mm
        return _Traits(kind, calls, fitness, self._number(whole))

    def _fitness_of(self, path: TrainPath) -> Callable[[str], int]:
        routes = path.railway.routes
        on_row = cache(lambda row: self._number(self._detours.fitness(path, row)))

        @cache
        def fitness(name: str) -> int:
            stretches = routes.routes[routes.index[name]].stretches
            return self._number(tuple(map(on_row, sorted({it.row for it in stretches}))))

        return fitness

    def _kind(self, path: TrainPath) -> int:
        """A number that trains share if their motion does not tell them apart."""
        formations = [
            (id(formation.dynamics), formation.length_mm, formation.values.get("train.mass"))
            for formation in path.compiled_run.formations
        ]
        run = path.run
        key = id(path.railway), *formations, run.speed_tag, run.initial_speed_kmh, path.limits
        return self._number(key)

    def _number(self, key: tuple[object, ...]) -> int:
        return self._kinds.setdefault(key, len(self._kinds))

    def _offered(self, path: TrainPath, detour: Detour, traits: _Traits) -> Alternative | None:
        window, calls = _window(path, detour), traits.calls
        entry_mm, numbers = path.entries_mm[window.first], window.calls
        names = [it.id for it in (*path.routes[window.first : window.until], *detour.routes)]
        key = (
            traits.kind,
            detour.first - window.first,
            *names,
            *map(traits.fitness, names),
            *[(calls[it], path.calls_mm[it] - entry_mm) for it in numbers],
            numbers.start == 0,
            numbers.stop == len(calls),
        )
        if key not in self._measured:
            self._measured[key] = self._measure(path, detour, window)
        if (leg := self._measured[key]) is None:
            return None
        # Unless the window has the origin, its first call is one that was added.
        return Alternative(detour, leg, max(numbers.start - 1, 0), numbers.stop < len(calls))

    def _measure(self, path: TrainPath, detour: Detour, window: _Window) -> Leg | None:
        """The stages of a detour, unless a criterion is not true on it or gets worse beside it."""
        begin, count = detour.first - window.first, len(detour.routes)
        end = detour.until - window.first
        routes = path.routes[window.first : window.until]
        chain = [*routes[:begin], *detour.routes, *routes[end:]]
        old, replaced = self._planned(path, window)
        new = _part(path, chain, detour.calls_mm, window)
        verdicts = self._detours.verdicts(new)
        if any(it is not Truth.TRUE for it in verdicts):
            # A stop on the detour can leave the tail on a planned route, which must not suffer.
            planned = self._detours.verdicts(old)
            allowed = [*planned[:begin], *[Truth.TRUE] * count, *planned[end:]]
            if any(
                now not in (was, Truth.TRUE) for was, now in zip(allowed, verdicts, strict=True)
            ):
                return None
        profile = profile_of(new, self.context.locking(new))
        joints = detour.routes[0].start, list(path.railway.routes.links[detour.routes[-1].end])
        return profile.leg((begin, begin + count), replaced, (begin, end), joints, self.rules)


def _window(path: TrainPath, detour: Detour) -> _Window:
    ends_mm, around_mm = path.journey.ends_mm, _AROUND_MM + path.length_mm
    first = bisect_right(ends_mm, path.entries_mm[detour.first] - around_mm)
    until = min(bisect_left(ends_mm, ends_mm[detour.until - 1] + around_mm) + 1, len(ends_mm))
    # A reversal needs the routes under the train, and the one by which it leaves.
    for turn in reversed(path.reversals):
        if first <= turn.section <= until:
            first = min(first, bisect_left(ends_mm, turn.position_mm - path.length_mm))
    for turn in path.reversals:
        if first <= turn.section <= until:
            until = max(until, min(bisect_right(ends_mm, turn.position_mm) + 1, len(ends_mm)))
    since = bisect_right(path.calls_mm, path.entries_mm[first]) if first else 0
    if not since:
        first = 0
    stop = bisect_left(path.calls_mm, ends_mm[until - 1])
    return _Window(
        first, until, range(since, len(path.calls_mm) if until == len(ends_mm) else stop)
    )


def _planned(path: TrainPath, window: _Window) -> tuple[TrainPath, Profile]:
    """The run over a window's planned routes, and its least times."""
    part = _part(path, path.routes[window.first : window.until], path.calls_mm, window)
    return part, profile_of(part)


def _part(
    path: TrainPath, routes: Sequence[Route], calls_mm: Sequence[int], window: _Window
) -> TrainPath:
    """The run over a window's routes alone. Where the window cuts it off, the train passes."""
    numbers, entry_mm, phases = window.calls, path.entries_mm[window.first], path.phases
    calls = [
        path.run.calls[it].model_copy(update={"stop": stop_at(path.run, it)}) for it in numbers
    ]
    positions_mm = [calls_mm[it] - entry_mm for it in numbers]
    own_phases = [phases[it] for it in numbers]
    update: dict[str, object] = {}
    if numbers.start:
        calls.insert(0, Call.model_construct(departure=timedelta(), stop="none"))
        positions_mm.insert(0, 0)
        own_phases.insert(0, phases[numbers.start - 1])
        update["initial_speed_kmh"] = None
    if numbers.stop < len(calls_mm):
        calls.append(Call.model_construct(stop="none"))
        extra_mm = calls_mm[-1] - path.destination_mm
        positions_mm.append(path.journey.ends_mm[window.until - 1] + extra_mm - entry_mm)
        own_phases.append(own_phases[-1])
    run = path.run.model_copy(update=update | {"calls": tuple(calls)})
    return path.moved(routes, positions_mm, run, own_phases)
