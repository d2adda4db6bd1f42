"""Solves the problem of some trips, and drives the trains by its schedule.

A large problem is solved once. A small one is also solved with halts at signals as choices of
their own, which gives a bound that holds for real trains and often a better timetable.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from railkernel.dispatch.conflicts.standing import Stand
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.problem.verifier import verify
from railkernel.dispatch.rescheduling import objective, obstacles
from railkernel.dispatch.rescheduling.obstacles import Obstacle
from railkernel.dispatch.rescheduling.realisation import Realisation
from railkernel.dispatch.rescheduling.restoring import untroubled
from railkernel.dispatch.rescheduling.schedule import Visit, visits_of
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.dispatch.rescheduling.stage_graph import Driving, StageGraph
from railkernel.dispatch.rescheduling.to_problem import Translation
from railkernel.dispatch.rescheduling.to_timetable import Revision
from railkernel.dispatch.rescheduling.warm_start import earlier_events
from railkernel.dispatch.solvers.solution import Method, Solution, Status
from railkernel.dispatch.solvers.solver import Progress, solve

MAX_BLOCKS_OF_SMALL = 400
_ROUNDING_S = 0.05
_LEAST_SHARE = 0.55
"""Of the time limit, this much goes to the first search however long the other work takes."""
_SHARE_OF_FIRST, _SHARE_OF_REPEATS = 0.8, 0.1
_BRIEF_S = 0.4
_WORK_AFTER = 1.5
"""How long driving, checking, planning and writing take, compared with all before the search."""


@dataclass(frozen=True)
class SolverOptions:
    """The arguments that rescheduling passes on to `solve`, and when its time began to run."""

    method: Method
    time_limit_s: float
    threads: int | None
    seed: int
    progress: Progress | None
    began: float = field(default_factory=time.monotonic)
    searches: list[float] = field(default_factory=list)
    """How long each search so far has taken."""

    def from_now(self) -> "SolverOptions":
        """The same options, with the whole time limit ahead."""
        return replace(self, began=time.monotonic(), searches=[])

    def time_left_s(self) -> float:
        """How long may still be searched, so that all the work after it ends in time."""
        spent_s, searched_s = time.monotonic() - self.began, sum(self.searches)
        after_s = _WORK_AFTER * (spent_s - searched_s) / (len(self.searches) + 1)
        least_s = max(
            _LEAST_SHARE * self.time_limit_s - searched_s, _SHARE_OF_REPEATS * self.time_limit_s
        )
        return max(self.time_limit_s - spent_s - after_s, least_s)


class Attempt(NamedTuple):
    """A schedule, and what each trip does when the trains are driven by it."""

    scope: Scope
    graphs: Sequence[StageGraph]
    visits: Sequence[Sequence[Visit]]
    margin_s: float
    revisions: Sequence[Revision] = ()
    objective: int = 0
    is_sound: bool = False

    def driven(self) -> "Attempt":
        """The attempt with its revisions and their objective."""
        scope, scenario = self.scope, self.scope.context.scenario
        if not scope.trips:
            return self._replace(is_sound=True)
        is_cautious = not _is_small(scope)
        realisation = Realisation(
            self.graphs, self.visits, scope.dependencies, scope.context, self.margin_s, is_cautious
        )
        kept = untroubled(scope.stairway, scope.breaches, realisation)
        revisions, costs = [], list[int]()
        for number, (trip, drive) in enumerate(zip(scope.trips, realisation.drives, strict=True)):
            is_driven = number not in kept and drive.differs
            revisions.append(Revision(trip, drive if is_driven else None))
            detours = len([it for it in self.visits[number] if is_driven and it.stage.detour])
            costs += objective.costs(trip, revisions[-1].arrivals_s, detours, scenario)
        total = objective.combined(costs, scenario)
        return self._replace(revisions=revisions, objective=total, is_sound=realisation.is_sound)


class Outcome(NamedTuple):
    """The best attempt, or why there is none."""

    status: Status
    best: Attempt | None = None
    problem: Problem | None = None
    solution: Solution | None = None
    obstacles: tuple[Obstacle, ...] = ()
    bound: int = 0
    seconds: float = 0

    def with_margin(self, overlap_s: float) -> "Outcome":
        """The same schedule, driven with a margin that is wider by more than this overlap."""
        assert self.best is not None
        margin_s = 2 * self.best.margin_s + min(overlap_s, 30) + _ROUNDING_S
        return self._replace(best=self.best._replace(margin_s=margin_s).driven())


def search(
    scope: Scope, options: SolverOptions, previous: Mapping[TripKey, Trip], has_conflicts: bool
) -> Outcome:
    """Find the best timetable for these trips that the time allows."""
    searches, is_baseline = len(options.searches), options.method not in ("search", "milp")
    graphs = scope.graphs(Driving(may_hurry=not is_baseline, is_coarse=not _is_small(scope)))
    if barred := [obstacles.barred(it.trip.train, it.barred_by) for it in graphs if it.barred_by]:
        return Outcome("infeasible", obstacles=tuple(barred))
    is_refined = _is_small(scope) and not is_baseline
    share = (_SHARE_OF_FIRST if is_refined else 1) if has_conflicts else _SHARE_OF_REPEATS
    stands = scope.lone_stands
    outcome = _attempted(scope, graphs, stands, options, share, previous)
    if outcome.best is None and stands and not _is_interrupted(outcome):
        outcome = _attempted(scope, graphs, stands := [], options, share, previous)
    outcome = outcome._replace(bound=objective.unavoidable(scope.trips, scope.context.scenario))
    if is_refined and not _is_interrupted(outcome):
        outcome = _refined(scope, outcome, stands, options, previous)
    return outcome._replace(seconds=sum(options.searches[searches:]))


def _refined(
    scope: Scope,
    first: Outcome,
    stands: Sequence[Stand],
    options: SolverOptions,
    previous: Mapping[TripKey, Trip],
) -> Outcome:
    """Prove a bound that holds for real trains, and try schedules that know of halts."""

    def is_settled() -> bool:
        return best is not None and best.is_sound and best.objective <= bound

    best, bound, status = first.best, first.bound, first.status
    if status in ("optimal", "infeasible") and not is_settled():
        graphs = scope.graphs(Driving(halting="ideal"))
        ideal = _attempted(scope, graphs, [], options, _SHARE_OF_FIRST, previous)
        if ideal.status == "infeasible":
            return first
        status, bound = "unknown", max(bound, ideal.bound)
        if ideal.best and not stands:
            best = min(filter(None, (best, ideal.best)), key=_rank)
    for halting in ("either", "only"):
        has_paid = best and first.solution and best.objective > (first.solution.objective or 0)
        if not is_settled() and (halting == "either" or has_paid):
            graphs = scope.graphs(Driving(halting=halting))
            share = min(_BRIEF_S / options.time_left_s(), 0.5)
            found = _attempted(scope, graphs, stands, options, share, previous).best
            best = min(filter(None, (best, found)), key=_rank, default=None)
    return first._replace(status=status, best=best, bound=bound)


def _is_small(scope: Scope) -> bool:
    return sum(len(it.expected.locking.entrances) for it in scope.trips) <= MAX_BLOCKS_OF_SMALL


def _is_interrupted(outcome: Outcome) -> bool:
    return outcome.solution is not None and outcome.solution.interrupted


def _rank(attempt: Attempt) -> tuple[bool, int]:
    return not attempt.is_sound, attempt.objective


def _attempted(
    scope: Scope,
    graphs: Sequence[StageGraph],
    stands: Sequence[Stand],
    options: SolverOptions,
    share: float,
    previous: Mapping[TripKey, Trip],
) -> Outcome:
    """Solve one problem. No train may come where one of `stands` could be."""
    translation = Translation(graphs, scope.dependencies, stands, scope.context, scope.now_ms)
    if (problem := translation.problem()) is None:
        return Outcome("infeasible")
    # Which of two trains is on time is a matter of the timetable, whatever the objective.
    by_lateness = options.method == "on-time-first" and translation.problem(by_lateness=True)
    start = earlier_events(translation, problem, previous) if previous else []
    searched_s, progress = time.monotonic() - options.began, options.progress
    solution = solve(
        by_lateness or problem,
        options.method,
        time_limit_s=share * options.time_left_s(),
        start=start,
        threads=options.threads,
        seed=options.seed,
        engine=scope.context.engine,
        progress=progress and (lambda gone_s, best: progress(searched_s + gone_s, best)),
    )
    options.searches.append(solution.seconds)
    if solution.objective is None:
        return Outcome(solution.status, None, problem, solution)
    if by_lateness:
        cost = verify(problem, solution.events, engine=scope.context.engine).objective
        solution = replace(solution, status="feasible", objective=cost, bound=0)
    visits = visits_of(translation, problem, solution.events)
    best = Attempt(scope, graphs, visits, _ROUNDING_S).driven()
    return Outcome(solution.status, best, problem, solution, bound=solution.bound or 0)
