"""A run on one chain of routes. Positions count from the first route's entry.

Through a reversal they count on, as the distance that the train's head has covered.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import pairwise

import railkernel._kernel as _kernel
from railkernel.dispatch.conflicts.reversals import Reversal, driven
from railkernel.model.timetable import Call, Run, leaves, stop_at
from railkernel.reference.railway.calls import Checkpoints
from railkernel.reference.steering.compiled import (
    UNBOUNDED_MM,
    Checkpoint,
    Halt,
    Place,
    ReversalTime,
    Route,
)
from railkernel.reference.steering.journey import Journey
from railkernel.reference.steering.legs import legs_of, visits_of
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.routing.layout import Layout, lay_out
from railkernel.steering.routing.running_time import TemporaryLimit, Timing, time_run

ASSUMED_LENGTH_MM = 750_000
"""For a train of unknown length, which is always reported as a data gap."""


class TrainPath:
    """A run on one chain of routes, with the position of each of its calls."""

    def __init__(
        self,
        railway: CompiledRailway,
        compiled_run: CompiledRun,
        routes: Sequence[Route],
        calls_mm: Sequence[int] | None = None,
        phases: Sequence[int] | None = None,
    ) -> None:
        railway = railway.of(compiled_run)
        if compiled_run.in_force:
            routes = [railway.routes.routes[railway.routes.index[it.id]] for it in routes]
        self.railway, self.compiled_run, self.routes = railway, compiled_run, list(routes)
        journey = None
        if calls_mm is None:
            legs = legs_of(routes, compiled_run.compiled)
            visits, journey = list(visits_of(legs)), legs[0].journey
            calls_mm = [visits[it][1].position_mm for it in compiled_run.course.of_call]
        self.calls_mm = list(calls_mm)
        turns = [
            (
                calls_mm[index],
                compiled_run.formations[(phases or self.phases)[index]].length_mm or 1,
            )
            for index, call in enumerate(compiled_run.run.calls)
            if call.reverses
        ]
        self.parts, self.reversals = driven(routes, turns)
        """The routes as far as they are driven, and the places at which the train turns back."""
        self.journey = journey if journey and not turns else Journey(self.parts)
        self.stretch_ends_mm = [it.end_mm for it in self.journey.placed]
        self.origin_mm, self.destination_mm = calls_mm[0], calls_mm[-1]
        self.entries_mm = [0, *self.journey.ends_mm[:-1]]
        self.length_mm = max(it.length_mm or ASSUMED_LENGTH_MM for it in compiled_run.formations)
        self.stops = _stops(compiled_run.run)
        """For each call, whether the train stops there."""
        self.limits: tuple[TemporaryLimit, ...] = ()
        """The speed restrictions that bind it, whatever their periods."""
        self._untimed: CompiledRun | None = None

    @property
    def run(self) -> Run:
        """The run, as the timetable has it."""
        return self.compiled_run.run

    @property
    def stops_mm(self) -> list[int]:
        """The positions at which the train stops."""
        return [at_mm for at_mm, stops in zip(self.calls_mm, self.stops, strict=True) if stops]

    @property
    def outline(self) -> tuple[object, ...]:
        """Where the train runs, stands and turns back, and how long it is."""
        behind = ((it.begin_mm, *it.stretch[:3]) for it in self.journey.rear)
        turning = (it.stretches for it in self.parts) if self.reversals else ()
        ways = [it.id for it in self.routes], self.stops_mm, self.reversals, behind, turning
        return self.origin_mm, self.destination_mm, self.length_mm, *map(tuple, ways)

    @property
    def phases(self) -> list[int]:
        """For each call, the number of the formation that leaves it."""
        course = self.compiled_run.course
        return [course.checkpoints[it].phase for it in course.of_call]

    @cached_property
    def layout(self) -> Layout:
        """The routes and speed limits by the distance that the head covers."""
        return lay_out(self.railway, self.compiled_run, self.routes, self.tail_mm)

    @property
    def tail_mm(self) -> int:
        """How far beyond its end a speed limit holds for the head."""
        return max(it.length_mm or 0 for it in self.compiled_run.formations)

    def slopes(self) -> list[tuple[int, int, int, _kernel.Slopes]]:
        """The slopes along the path, as the kernel takes them. None if all of it is level."""
        of = self.railway.slopes.of
        if not self.reversals and all(of(route).is_level for route in self.routes):
            return []
        return [
            (entry_mm, since_mm, until_mm, of(route).compiled)
            for entry_mm, route, since_mm, until_mm in self.layout.routes
        ]

    def reversing_call(self, reversal: Reversal) -> int:
        """The number of the call at which the train makes a reversal."""
        calls = [index for index, call in enumerate(self.run.calls) if call.reverses]
        return calls[self.reversals.index(reversal)]

    def reversing_length_mm(self, call: int) -> int:
        """How far from its head the train has its new head, if it reverses at this call."""
        return self.compiled_run.formations[self.phases[call]].length_mm or 1

    def may_rejoin(self, first: int, until: int) -> bool:
        """Whether replacing the routes from `first` to before `until` moves no reversing train."""
        return all(
            turn.section <= first
            or (
                until < turn.section and self.entries_mm[until] <= turn.position_mm - self.length_mm
            )
            for turn in self.reversals
        )

    def place(self, position_mm: int) -> Place:
        """The track, offset and direction with which the head reaches this position."""
        placed = self.journey.placed
        index = bisect_left(self.stretch_ends_mm, position_mm, hi=len(placed) - 1)
        track, from_mm, to_mm, _ = placed[index].stretch
        sign = 1 if to_mm > from_mm else -1
        return Place(track, from_mm + sign * (position_mm - placed[index].begin_mm), sign)

    def track(self, position_mm: int) -> str:
        """The id of the track over which the head reaches this position."""
        return self.railway.network.tracks[self.place(position_mm).track].id

    def over(self, track: str, low_mm: int, high_mm: int) -> Iterator[tuple[int, int, int]]:
        """From where to where the path runs over a track's range, and in which direction."""
        number = self.railway.tracks.index.get(track)
        for _, begin_mm, _, (own, from_mm, to_mm, _) in self.journey.placed:
            if own == number:
                ends_mm = max(min(from_mm, to_mm), low_mm), min(max(from_mm, to_mm), high_mm)
                if ends_mm[0] <= ends_mm[1]:
                    near_mm, far_mm = sorted(begin_mm + abs(it - from_mm) for it in ends_mm)
                    yield near_mm, far_mm, 1 if to_mm > from_mm else -1

    def exact_call(self, position_mm: int) -> Call:
        """A call that passes this position, by its track and offset."""
        offset_mm = self.place(position_mm).offset_mm
        return Call(track=self.track(position_mm), offset_mm=offset_mm, stop="none")

    def with_calls(self, calls: Sequence[Call]) -> "TrainPath":
        """The same path with other times and kinds of stop."""
        run = self.run.model_copy(update={"calls": tuple(calls)})
        if _stops(run) != self.stops:
            return self.moved(self.routes, self.calls_mm, run)
        path = copy(self)
        path.compiled_run = self.compiled_run._replace(run=run)
        return path

    def with_limits(self, limits: Iterable[TemporaryLimit]) -> "TrainPath":
        """The same path under these speed restrictions."""
        path = copy(self)
        path.limits = tuple(limits)
        return path

    def with_call_at(self, position_mm: int) -> "TrainPath":
        """The same path with a call at this position: one that it passes, if it has none there."""
        if position_mm in self.calls_mm:
            return self
        index, phases = bisect_right(self.calls_mm, position_mm), self.phases
        calls, calls_mm = list(self.run.calls), self.calls_mm.copy()
        calls.insert(index, self.exact_call(position_mm))
        calls_mm.insert(index, position_mm)
        phases.insert(index, phases[index - 1])
        return self.moved(self.routes, calls_mm, self._run_with(calls), phases)

    def cut(self, calls: Sequence[Call]) -> "TrainPath":
        """The part of the path on which it makes these calls, in place of its own first ones."""
        calls_mm = self.calls_mm[: len(calls)]
        routes = self.routes[: self.journey.section_at(calls_mm[-1]) + 1]
        return self.moved(routes, calls_mm, self._run_with(calls))

    def moved(
        self,
        routes: Sequence[Route],
        calls_mm: Sequence[int],
        run: Run,
        phases: Sequence[int] | None = None,
    ) -> "TrainPath":
        """The same train on other routes, with its calls at these positions."""
        phases = self.phases if phases is None else phases
        path = TrainPath(
            self.railway, self.compiled_run._replace(run=run), routes, calls_mm, phases
        )
        checkpoints = tuple(
            Checkpoint(
                (path.place(position_mm),),
                position_mm - before_mm,
                UNBOUNDED_MM,
                Halt[stop_at(run, index).upper()],
                phases[index],
                None,
                ReversalTime(0, 0) if run.calls[index].reverses else None,
            )
            for index, (before_mm, position_mm) in enumerate(pairwise([0, *calls_mm]))
        )
        numbers = tuple(range(len(calls_mm)))
        path.limits = self.limits
        path.compiled_run = path.compiled_run._replace(
            course=Checkpoints(checkpoints, numbers, numbers, bool(path.reversals)),
            compiled=self.compiled_run.compiled._replace(checkpoints=checkpoints),
        )
        return path

    def timing(self, marks_mm: Iterable[int], supplement: float) -> Timing:
        """The running times that the plan would have, also at these further positions."""
        return self._timed(self.compiled_run, marks_mm, supplement)

    def fastest(self) -> Timing:
        """The running times with no timetable to keep.

        At a stop the train stays only for as long as it takes to reverse.
        """
        if self._untimed is None:
            untimed = {"arrival": None, "departure": None, "dwell_s": None}
            first, *rest = self.run.calls
            start = first.model_copy(update=untimed | {"departure": leaves(first)})
            calls = [start, *(it.model_copy(update=untimed) for it in rest)]
            self._untimed = self.compiled_run._replace(run=self._run_with(calls))
        return self._timed(self._untimed, (), None)

    def _run_with(self, calls: Sequence[Call]) -> Run:
        return self.run.model_copy(update={"calls": tuple(calls)})

    def _timed(
        self, compiled_run: CompiledRun, marks_mm: Iterable[int], supplement: float | None
    ) -> Timing:
        return time_run(
            self.railway,
            compiled_run,
            self.routes,
            self.calls_mm,
            supplement,
            [*marks_mm, *self.stretch_ends_mm],
            temporary_limits=self.limits,
        )


def _stops(run: Run) -> list[bool]:
    return [stop_at(run, index) != "none" for index in range(len(run.calls))]
