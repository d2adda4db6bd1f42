"""Solves the problem of some trips, and drives the trains by its schedule."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import railkernel._kernel.dispatch as _kernel
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.problem.verifier import verify
from railkernel.dispatch.rescheduling import objective
from railkernel.dispatch.rescheduling.budget import SolverOptions
from railkernel.dispatch.rescheduling.obstacles import Obstacle
from railkernel.dispatch.rescheduling.parted_bound import PartedBound
from railkernel.dispatch.rescheduling.realisation import Manner, Realisation
from railkernel.dispatch.rescheduling.restoring import untroubled
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.dispatch.rescheduling.to_problem import Translation
from railkernel.dispatch.rescheduling.to_timetable import Revision
from railkernel.dispatch.solvers.solution import Solution, Status
from railkernel.dispatch.solvers.solver import run_method

_BUFFER_S, _FINE_BUFFER_S = 0.05, 0.01
"""What is left between two trains for the rounding of the timetable's times."""

Events = Sequence[tuple[int, int, int]]


class Attempt(NamedTuple):
    """A schedule, and what each trip does when the trains are driven by it."""

    scope: Scope
    schedule: _kernel.Schedule
    manner: Manner
    revisions: Sequence[Revision] = ()
    objective: int = 0
    is_sound: bool = False

    def driven(self) -> "Attempt":
        """The attempt with its revisions and their objective."""
        scope, scenario = self.scope, self.scope.context.scenario
        if not scope.trips:
            return self._replace(is_sound=True)
        realisation = Realisation(scope.options, self.schedule, scope.context, self.manner)
        kept = untroubled(scope, realisation)
        revisions, costs = [], list[int]()
        for number, (trip, drive) in enumerate(zip(scope.trips, realisation.drives, strict=True)):
            is_driven = number not in kept and drive.differs
            revisions.append(Revision(trip, drive if is_driven else None))
            detours = drive.detours if is_driven else 0
            costs += objective.costs(trip, revisions[-1].arrivals_s, detours, scenario)
        total = objective.combined(costs, scenario)
        return self._replace(revisions=revisions, objective=total, is_sound=realisation.is_sound)

    def finely(self) -> "Attempt":
        """The same schedule, for trains that may start between whole seconds."""
        return self._replace(manner=Manner(True, _FINE_BUFFER_S, self.manner.is_cautious)).driven()


class Outcome(NamedTuple):
    """The best attempt, or why there is none."""

    status: Status
    best: Attempt | None = None
    problem: Problem | None = None
    solution: Solution | None = None
    obstacles: tuple[Obstacle, ...] = ()
    bound: int = 0
    seconds: float = 0

    @property
    def is_interrupted(self) -> bool:
        """Whether Ctrl-C ended its search."""
        return self.solution is not None and self.solution.interrupted

    def with_margin(self, overlap_s: float) -> "Outcome":
        """The same schedule, driven with a margin that is wider by more than this overlap."""
        assert self.best is not None
        manner = self.best.manner
        manner = manner._replace(buffer_s=2 * manner.buffer_s + min(overlap_s, 30) + _BUFFER_S)
        return self._replace(best=self.best._replace(manner=manner).driven())


def driven_by(scope: Scope, translation: Translation, events: Events) -> Attempt:
    """The attempt of a schedule, with trains that start on whole seconds."""
    manner = Manner(False, _BUFFER_S, is_cautious=not scope.is_small)
    return Attempt(scope, translation.kernel.schedule(events), manner).driven()


def best_of(attempts: Iterable[Attempt | None]) -> Attempt | None:
    """The first of the cheapest, among those whose trains keep clear of each other if any do."""
    given = filter(None, attempts)
    return min(given, key=lambda attempt: (not attempt.is_sound, attempt.objective), default=None)


def attempted(
    scope: Scope,
    translation: Translation | None,
    options: SolverOptions,
    share: float,
    *,
    parts: PartedBound | None = None,
    restarts: bool = False,
) -> Outcome:
    """Solve one problem in a share of the time that is left, and drive the trains.

    With `restarts` the search leaves room for what halts cost. `parts` are worked on meanwhile.
    """
    if translation is None:
        return Outcome("infeasible")
    problem, engine = translation.problem, scope.context.engine
    # Which of two trains is on time is a matter of the timetable, whatever the objective.
    solved = translation.by_lateness() if options.method == "on-time-first" else problem
    start = translation.following(scope.trips, scope.previous) if scope.previous else []
    losses = translation.kernel.restarts() if restarts else []
    spent_s, limit_s = time.monotonic() - options.began, share * options.time_left_s()

    def meanwhile(gone_s: float, best: int | None) -> None:
        if options.progress:
            options.progress(spent_s + gone_s, best)
        if parts and best is not None:
            parts.advance(gone_s, limit_s)
        if options.chores and not scope.is_small:
            options.chores.pop(0)(scope.before)

    while True:
        limits = limit_s, options.threads or 0, options.seed
        solution = run_method(solved, options.method, limits, start, engine, meanwhile, losses)
        options.searches.append(solution.seconds)
        # A late timetable is worth more than none, so a search that was cut short may go on.
        if solution.status != "unknown" or solution.interrupted or options.due_s() <= limit_s:
            break
        limit_s = min(3 * limit_s, options.due_s())
    if solution.objective is None:
        return Outcome(solution.status, None, problem, solution)
    if solved is not problem:
        cost = verify(problem, solution.events, engine=engine).objective
        solution = replace(solution, status="feasible", objective=cost, bound=0)
    return Outcome(
        solution.status, driven_by(scope, translation, solution.events), problem, solution
    )
