"""A run on one chain of routes. Positions count from the first route's entry."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from railkernel.model.timetable import Call, Run, stop_at
from railkernel.reference.steering.compiled import UNBOUNDED_MM, Checkpoint, Halt, Place, Route
from railkernel.reference.steering.journey import Journey
from railkernel.steering.compile.checkpoints import Checkpoints
from railkernel.steering.compile.railway import CompiledRailway, CompiledRun
from railkernel.steering.routing.running_time import Timing, time_run

ASSUMED_LENGTH_MM = 750_000
"""For a train of unknown length, which is always reported as a doubt."""


class TrainPath:
    def __init__(
        self,
        railway: CompiledRailway,
        schedule: CompiledRun,
        routes: Sequence[Route],
        calls_mm: Sequence[int] | None = None,
    ) -> None:
        self.railway, self.schedule, self.routes = railway, schedule, list(routes)
        self.journey = Journey(routes)
        if calls_mm is None:
            visits = self.journey.visits(schedule.course.checkpoints)
            calls_mm = [visits[it].position_mm for it in schedule.course.of_call]
        self.calls_mm = list(calls_mm)
        self.origin_mm, self.destination_mm = calls_mm[0], calls_mm[-1]
        self.entries_mm = [0, *self.journey.ends_mm[:-1]]
        self.length_mm = max(it.length_mm or ASSUMED_LENGTH_MM for it in schedule.formations)

    @property
    def run(self) -> Run:
        return self.schedule.run

    @cached_property
    def stops(self) -> list[bool]:
        return [stop_at(self.run, index) != "none" for index in range(len(self.calls_mm))]

    def place(self, position_mm: int) -> Place:
        """On the track over which the head reaches this position."""
        laid = self.journey.laid
        index = min(bisect_left(laid, position_mm, key=lambda it: it.end_mm), len(laid) - 1)
        track, from_mm, to_mm, _ = laid[index].stretch
        sign = 1 if to_mm > from_mm else -1
        return Place(track, from_mm + sign * (position_mm - laid[index].begin_mm), sign)

    def track(self, position_mm: int) -> str:
        return self.railway.network.tracks[self.place(position_mm).track].id

    def with_calls(self, calls: Sequence[Call]) -> "TrainPath":
        """Other times and kinds of stop at the same places."""
        run = self.run.model_copy(update={"calls": tuple(calls)})
        return self.moved(self.routes, self.calls_mm, run)

    def moved(self, routes: Sequence[Route], calls_mm: Sequence[int], run: Run) -> "TrainPath":
        """The same train on other routes, with its calls at these positions."""
        way, course = TrainPath(self.railway, self.schedule, routes, calls_mm), self.schedule.course
        checkpoints = tuple(
            Checkpoint(
                (way.place(position_mm),),
                position_mm - before_mm,
                UNBOUNDED_MM,
                Halt[stop_at(run, index).upper()],
                course.checkpoints[course.of_call[index]].phase,
                None,
            )
            for index, (before_mm, position_mm) in enumerate(pairwise([0, *calls_mm]))
        )
        numbers = tuple(range(len(calls_mm)))
        way.schedule = self.schedule._replace(
            run=run,
            course=Checkpoints(checkpoints, numbers, numbers),
            compiled=self.schedule.compiled._replace(checkpoints=checkpoints),
        )
        return way

    def timing(self, marks_mm: Iterable[int], supplement: float) -> Timing:
        """The generator's own times, at further marks."""
        return self._timed(self.schedule, marks_mm, supplement)

    def fastest(self, marks_mm: Iterable[int] = ()) -> Timing:
        """With no time to keep and no time spent at stops."""
        untimed = {"arrival": None, "departure": None, "dwell_s": None}
        first, *rest = self.run.calls
        calls = (first, *(it.model_copy(update=untimed) for it in rest))
        schedule = self.schedule._replace(run=self.run.model_copy(update={"calls": calls}))
        return self._timed(schedule, marks_mm, 0)

    def _timed(self, schedule: CompiledRun, marks_mm: Iterable[int], supplement: float) -> Timing:
        marks_mm = [*marks_mm, *(it.end_mm for it in self.journey.laid)]
        return time_run(self.railway, schedule, self.routes, self.calls_mm, supplement, marks_mm)
