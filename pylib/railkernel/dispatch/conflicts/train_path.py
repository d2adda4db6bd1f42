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
"""For a train of unknown length, which is always reported as a data gap."""


class TrainPath:
    """A run on one chain of routes, with the position of each of its calls."""

    def __init__(
        self,
        railway: CompiledRailway,
        compiled_run: CompiledRun,
        routes: Sequence[Route],
        calls_mm: Sequence[int] | None = None,
    ) -> None:
        self.railway, self.compiled_run, self.routes = railway, compiled_run, list(routes)
        self.journey = Journey(routes)
        if calls_mm is None:
            visits = self.journey.matches(compiled_run.course.checkpoints)
            calls_mm = [visits[it].position_mm for it in compiled_run.course.of_call]
        self.calls_mm = list(calls_mm)
        self.origin_mm, self.destination_mm = calls_mm[0], calls_mm[-1]
        self.entries_mm = [0, *self.journey.ends_mm[:-1]]
        self.length_mm = max(it.length_mm or ASSUMED_LENGTH_MM for it in compiled_run.formations)

    @property
    def run(self) -> Run:
        """The run, as the timetable has it."""
        return self.compiled_run.run

    @cached_property
    def stops(self) -> list[bool]:
        """For each call, whether the train stops there."""
        return [stop_at(self.run, index) != "none" for index in range(len(self.calls_mm))]

    def place(self, position_mm: int) -> Place:
        """The track, offset and direction with which the head reaches this position."""
        placed = self.journey.placed
        index = min(
            bisect_left(placed, position_mm, key=lambda placed: placed.end_mm), len(placed) - 1
        )
        track, from_mm, to_mm, _ = placed[index].stretch
        sign = 1 if to_mm > from_mm else -1
        return Place(track, from_mm + sign * (position_mm - placed[index].begin_mm), sign)

    def track(self, position_mm: int) -> str:
        """The id of the track over which the head reaches this position."""
        return self.railway.network.tracks[self.place(position_mm).track].id

    def with_calls(self, calls: Sequence[Call]) -> "TrainPath":
        """The same path with other times and kinds of stop."""
        run = self.run.model_copy(update={"calls": tuple(calls)})
        return self.moved(self.routes, self.calls_mm, run)

    def moved(self, routes: Sequence[Route], calls_mm: Sequence[int], run: Run) -> "TrainPath":
        """The same train on other routes, with its calls at these positions."""
        path, course = (
            TrainPath(self.railway, self.compiled_run, routes, calls_mm),
            self.compiled_run.course,
        )
        checkpoints = tuple(
            Checkpoint(
                (path.place(position_mm),),
                position_mm - before_mm,
                UNBOUNDED_MM,
                Halt[stop_at(run, index).upper()],
                course.checkpoints[course.of_call[index]].phase,
                None,
            )
            for index, (before_mm, position_mm) in enumerate(pairwise([0, *calls_mm]))
        )
        numbers = tuple(range(len(calls_mm)))
        path.compiled_run = self.compiled_run._replace(
            run=run,
            course=Checkpoints(checkpoints, numbers, numbers),
            compiled=self.compiled_run.compiled._replace(checkpoints=checkpoints),
        )
        return path

    def timing(self, marks_mm: Iterable[int], supplement: float) -> Timing:
        """The running times that the plan would have, also at these further positions."""
        return self._timed(self.compiled_run, marks_mm, supplement)

    def fastest(self, marks_mm: Iterable[int] = ()) -> Timing:
        """The running times with no timetable to keep and no time spent at stops."""
        untimed = {"arrival": None, "departure": None, "dwell_s": None}
        first, *rest = self.run.calls
        calls = (first, *(it.model_copy(update=untimed) for it in rest))
        compiled_run = self.compiled_run._replace(run=self.run.model_copy(update={"calls": calls}))
        return self._timed(compiled_run, marks_mm, None)

    def _timed(
        self, compiled_run: CompiledRun, marks_mm: Iterable[int], supplement: float | None
    ) -> Timing:
        marks_mm = [*marks_mm, *(it.end_mm for it in self.journey.placed)]
        return time_run(
            self.railway, compiled_run, self.routes, self.calls_mm, supplement, marks_mm
        )
