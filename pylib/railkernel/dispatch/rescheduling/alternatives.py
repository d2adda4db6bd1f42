"""The detours that a trip may take, as stages. They are offered only where every criterion is true.

A detour is judged and timed on the few kilometres around it, and once for all trains of a kind.
"""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from railkernel.criteria.truth import Truth
from railkernel.dispatch.conflicts.blocking import BlockingContext
from railkernel.dispatch.conflicts.detours import Detour, Detours
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.dispatch.rescheduling.profile import Profile
from railkernel.dispatch.rescheduling.stages import Stage, stages
from railkernel.model.timetable import Call, stop_at
from railkernel.reference.steering.compiled import Route
from railkernel.steering.routing.running_time import Timing

MAX_PER_SIGNAL = 8
_AROUND_MM = 2_500_000
_LEAST_WORK_S = 1.0
"""However short the time limit, this much processor time may go into alternatives."""


class Alternative(NamedTuple):
    """The stages of a detour, which rejoins the planned routes at number `until`."""

    stages: list[Stage]
    until: int
    profile: Profile
    """The run on which they were timed, and from whose first entry their positions count."""


class _Window(NamedTuple):
    """The routes from `first` to just before `until`, and the numbers of the calls on them."""

    first: int
    until: int
    calls: range


class _Measured(NamedTuple):
    stages: list[Stage]
    profile: Profile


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

    After `deadline`, by the monotonic clock, it offers only what it has found by then.
    """

    def __init__(self, detours: Detours, context: BlockingContext, deadline: float) -> None:
        self.detours, self._context, self._deadline = detours, context, deadline
        self._kinds: dict[tuple[object, ...], int] = {}
        self._measured: dict[tuple[object, ...], _Measured | None] = {}
        self._found: dict[tuple[int, int], list[Alternative]] = {}
        self._began_s, self._has_ended = time.thread_time(), False
        self._traits = cache(self._traits_of)
        self._planned = lru_cache(maxsize=8)(_planned)

    def prepare(self, path: TrainPath, sections: Iterable[int]) -> None:
        """Find the alternatives at these routes now, lest the time run out before."""
        for first in sections:
            self._leaving(path, first)

    def of(self, path: TrainPath, since: int) -> tuple[list[tuple[int, Alternative]], bool]:
        """The alternatives that leave a path at route number `since` or later, with that number.

        Also whether those are all.
        """
        found, is_complete = [], True
        for first in range(since, len(path.routes)):
            alternatives, are_all = self._leaving(path, first)
            is_complete &= are_all
            for leg, until, profile in alternatives:
                found.append((first, Alternative([it.copied() for it in leg], until, profile)))
        return found, is_complete

    def _leaving(self, path: TrainPath, first: int) -> tuple[list[Alternative], bool]:
        traits = self._traits(path)
        if (found := self._found.get((traits.whole, first))) is not None:
            return found, True
        if self._is_late():
            return [], False
        found = []
        for detour in self.detours.leaving(path, first):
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
        routes, phases, kind = path.railway.routes, path.phases, self._kind(path)
        on_row = cache(lambda row: self._number(self.detours.fitness(path, row)))

        @cache
        def fitness(name: str) -> int:
            stretches = routes.routes[routes.index[name]].stretches
            return self._number(tuple(map(on_row, sorted({it.row for it in stretches}))))

        calls: list[object] = [
            (call.operating_point, stop_at(path.run, index), phases[index], call.reverses)
            for index, call in enumerate(path.run.calls)
        ]
        values = [it.values for it in path.compiled_run.formations]
        whole = kind, repr(values), path.outline, *calls, *path.calls_mm
        return _Traits(kind, calls, fitness, self._number(whole))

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
        if (measured := self._measured[key]) is None:
            return None
        # Unless the window has the origin, its first call is one that was added.
        shift = max(numbers.start - 1, 0)
        leg = [stage.copied() for stage in measured.stages]
        for stage in leg:
            stage.call = None if stage.call is None else stage.call + shift
            stage.next_call = None if stage.next_call is None else stage.next_call + shift
            stage.calls = [(call + shift, offset_mm) for call, offset_mm in stage.calls]
            if numbers.stop < len(calls):
                stage.ends_on, stage.is_last_block = path.track(path.destination_mm), False
        leg[0].detour = detour
        return Alternative(leg, detour.until, measured.profile)

    def _measure(self, path: TrainPath, detour: Detour, window: _Window) -> _Measured | None:
        """The stages of a detour, unless a criterion is not true on it or gets worse beside it.

        The detour also bears the time that it costs on the planned routes before and after.
        """
        begin, count = detour.first - window.first, len(detour.routes)
        end = detour.until - window.first
        routes = path.routes[window.first : window.until]
        chain = [*routes[:begin], *detour.routes, *routes[end:]]
        old, timing = self._planned(path, window)
        new = _part(path, chain, detour.calls_mm, window)
        verdicts = self.detours.verdicts(new)
        if any(it is not Truth.TRUE for it in verdicts):
            # A stop on the detour can leave the tail on a planned route, which must not suffer.
            planned = self.detours.verdicts(old)
            allowed = [*planned[:begin], *[Truth.TRUE] * count, *planned[end:]]
            if any(
                now not in (was, Truth.TRUE) for was, now in zip(allowed, verdicts, strict=True)
            ):
                return None
        profile, sections = Profile(new, self._context), range(begin, begin + count)
        leg = [it for it in stages(profile, self._context.scenario) if it.section in sections]
        if {it.section for it in leg} != set(sections):
            return None
        loss_s = _beside_s(new, profile.marks_mm, profile.timing.leaving_s, sections)
        loss_s -= _beside_s(old, timing.marks_mm, timing.leaving_s, range(begin, end))
        if running := [it for it in leg if it.length_mm and not it.is_short]:
            running[-1].surcharge_s = max(round(loss_s), 0)
            running[-1].offsets_s[-1] += running[-1].surcharge_s
        return _Measured(leg, profile)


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


def _planned(path: TrainPath, window: _Window) -> tuple[TrainPath, Timing]:
    """The run over a window's planned routes, and its least times."""
    part = _part(path, path.routes[window.first : window.until], path.calls_mm, window)
    return part, part.fastest()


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


def _beside_s(
    path: TrainPath, marks_mm: Sequence[int], leaving_s: Sequence[float], sections: range
) -> float:
    """The running time outside some sections."""
    ends_mm = path.entries_mm[sections.start], path.journey.ends_mm[sections.stop - 1]
    first, last = (min(bisect_left(marks_mm, it), len(marks_mm) - 1) for it in ends_mm)
    return leaving_s[-1] - leaving_s[0] - (leaving_s[last] - leaving_s[first])
