"""Solves the problem of some trips, and drives the trains by its schedule.

A large problem is solved once, with room for what halts cost. A small one is also solved with halts
at signals as choices of their own, which gives a bound that holds for real trains and often a
better timetable.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railkernel.dispatch.conflicts.standing import Stand
from railkernel.dispatch.conflicts.trip import Trip, TripKey
from railkernel.dispatch.problem.definition import Problem
from railkernel.dispatch.problem.verifier import verify
from railkernel.dispatch.rescheduling import objective, obstacles
from railkernel.dispatch.rescheduling.budget import SHARE_OF_REPEATS, SolverOptions
from railkernel.dispatch.rescheduling.evasion import evasion_gains_s
from railkernel.dispatch.rescheduling.obstacles import Obstacle
from railkernel.dispatch.rescheduling.parted_bound import PartedBound
from railkernel.dispatch.rescheduling.realisation import Realisation
from railkernel.dispatch.rescheduling.restoring import untroubled
from railkernel.dispatch.rescheduling.schedule import Visit, visits_of
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.dispatch.rescheduling.stage_graph import Driving, StageGraph
from railkernel.dispatch.rescheduling.to_problem import Translation
from railkernel.dispatch.rescheduling.to_timetable import Revision
from railkernel.dispatch.rescheduling.warm_start import earlier_events
from railkernel.dispatch.solvers.solution import Solution, Status
from railkernel.dispatch.solvers.solver import relaxed_optimum, run_method
from railkernel.reference.occupation.feasibility import Event

MAX_BLOCKS_OF_SMALL, MAX_BLOCKS_OF_EXACT = 400, 150
_ROUNDING_S = 0.05
_SHARE_OF_FIRST = 0.8
_BRIEF_S = 0.4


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
    is_complete = all(it.is_complete for it in graphs)
    if barred := [obstacles.barred(it.trip.train, it.barred_by) for it in graphs if it.barred_by]:
        return Outcome("infeasible", obstacles=tuple(barred)) if is_complete else Outcome("unknown")
    is_refined = _is_small(scope) and not is_baseline and is_complete
    share = (_SHARE_OF_FIRST if is_refined else 1) if has_conflicts else SHARE_OF_REPEATS
    stands, is_large = scope.lone_stands, not is_refined
    parts = None if is_refined or is_baseline else PartedBound(scope, graphs)
    outcome = _attempted(scope, graphs, stands, options, share, previous, parts, is_large)
    if outcome.best is None and stands and not _is_interrupted(outcome):
        outcome = _attempted(scope, graphs, stands := [], options, share, previous, parts, is_large)
    gains_s, scenario = evasion_gains_s(graphs, scope.context), scope.context.scenario
    bound = parts.finished() if parts else objective.unavoidable(scope.trips, scenario, gains_s)
    outcome = outcome._replace(bound=bound)
    if is_refined and not _is_interrupted(outcome):
        outcome = _refined(scope, graphs, outcome, stands, options, previous)
        if gains_s:
            outcome = outcome._replace(bound=PartedBound(scope, graphs).finished())
    if outcome.status == "infeasible" and not is_complete:
        outcome = outcome._replace(status="unknown")
    return outcome._replace(seconds=sum(options.searches[searches:]))


def _refined(
    scope: Scope,
    graphs: Sequence[StageGraph],
    first: Outcome,
    stands: Sequence[Stand],
    options: SolverOptions,
    previous: Mapping[TripKey, Trip],
) -> Outcome:
    """Prove a bound that holds for real trains, and try schedules that know of halts."""

    def is_settled() -> bool:
        return best is not None and best.is_sound and best.objective <= bound

    best, bound, status = first.best, first.bound, first.status
    if best and not is_settled():
        bound = max(bound, PartedBound(scope, graphs).finished())
    may_ease = scope.context.scenario.holding != "outside"
    if not is_settled() and may_ease and _blocks(scope) <= MAX_BLOCKS_OF_EXACT:
        exact_bound, found = _exact(scope, stands, options)
        best = min(filter(None, (best, found)), key=_rank, default=None)
        bound = max(bound, exact_bound)
    if status in ("optimal", "infeasible") and not is_settled():
        better = scope.graphs(Driving(halting="ideal"))
        ideal = _attempted(scope, better, [], options, _SHARE_OF_FIRST, previous)
        if ideal.status == "infeasible" and best is first.best:
            return first
        status, bound = "unknown", max(bound, ideal.bound)
        if ideal.best and not stands:
            best = min(filter(None, (best, ideal.best)), key=_rank)
    if not is_settled() and options.method == "search":
        share = min(_BRIEF_S / options.time_left_s(), 0.5)
        found = _attempted(scope, graphs, stands, options, share, previous, restarts=True).best
        best = min(filter(None, (best, found)), key=_rank, default=None)
    return first._replace(status=status, best=best, bound=bound)


def _exact(
    scope: Scope, stands: Sequence[Stand], options: SolverOptions
) -> tuple[int, Attempt | None]:
    """The bound with each halt as a choice of its own, and the timetable that reaches it."""
    graphs = scope.graphs(Driving(halting="exact"))
    translation = Translation(graphs, scope.dependencies, stands, scope.context, scope.now_ms)
    if any(it.barred_by for it in graphs) or (problem := translation.problem()) is None:
        return 0, None
    began, limit_s = time.monotonic(), _SHARE_OF_FIRST * options.time_left_s()
    events, bound, *_ = relaxed_optimum(problem, limit_s, list(translation.patiences()))
    options.searches.append(time.monotonic() - began)
    if events is None or problem.links or problem.orders:
        return bound or 0, None
    visits = visits_of(translation, problem, list(map(Event._make, events)))
    return bound or 0, Attempt(scope, graphs, visits, _ROUNDING_S).driven()


def _blocks(scope: Scope) -> int:
    return sum(len(it.expected.locking.entrances) for it in scope.trips)


def _is_small(scope: Scope) -> bool:
    return _blocks(scope) <= MAX_BLOCKS_OF_SMALL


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
    parts: PartedBound | None = None,
    restarts: bool = False,
) -> Outcome:
    """Solve one problem. No train may come where one of `stands` could be.

    With `restarts` the search leaves room for what halts cost. `parts` are worked on meanwhile.
    """
    translation = Translation(graphs, scope.dependencies, stands, scope.context, scope.now_ms)
    if (problem := translation.problem()) is None:
        return Outcome("infeasible")
    # Which of two trains is on time is a matter of the timetable, whatever the objective.
    by_lateness = options.method == "on-time-first" and translation.problem(by_lateness=True)
    start = earlier_events(translation, problem, previous) if previous else []
    losses = list(translation.restarts()) if restarts else []
    spent_s, limit_s = time.monotonic() - options.began, share * options.time_left_s()

    def meanwhile(gone_s: float, best: int | None) -> None:
        if options.progress:
            options.progress(spent_s + gone_s, best)
        if parts and best is not None:
            parts.advance(gone_s, limit_s)

    solved, engine = by_lateness or problem, scope.context.engine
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
    if by_lateness:
        cost = verify(problem, solution.events, engine=engine).objective
        solution = replace(solution, status="feasible", objective=cost, bound=0)
    visits = visits_of(translation, problem, solution.events)
    best = Attempt(scope, graphs, visits, _ROUNDING_S).driven()
    return Outcome(solution.status, best, problem, solution, bound=solution.bound or 0)
