"""Finds the best timetable for some trips that the time allows.

A large problem is solved once, with room for what halts cost. A small one is then refined.
"""

import railkernel._kernel.dispatch as _kernel
from railkernel.dispatch.rescheduling import objective, obstacles
from railkernel.dispatch.rescheduling.attempts import Outcome, attempted
from railkernel.dispatch.rescheduling.budget import SHARE_OF_FIRST, SHARE_OF_REPEATS, SolverOptions
from railkernel.dispatch.rescheduling.evasion import evasion_gains_s
from railkernel.dispatch.rescheduling.parted_bound import PartedBound
from railkernel.dispatch.rescheduling.refinement import refined
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.dispatch.rescheduling.to_problem import translated
from railkernel.dispatch.rescheduling.trip_options import Driving


def search(scope: Scope, options: SolverOptions, has_conflicts: bool) -> Outcome:
    """The best attempt with its bound, or why there is none."""
    searched_s, is_baseline = options.searched_s, options.method not in ("search", "milp")
    driving = Driving(may_hurry=not is_baseline, is_coarse=not scope.is_small)
    scope.find_offers(options.deadline_of_alternatives())
    graphs = scope.graphs(driving)
    is_complete = all(it.is_complete for it in scope.options)
    if barred := _barred(scope, graphs):
        return Outcome("infeasible", obstacles=barred) if is_complete else Outcome("unknown")
    is_refined = scope.is_small and not is_baseline and is_complete
    share = (SHARE_OF_FIRST if is_refined else 1) if has_conflicts else SHARE_OF_REPEATS
    stands, restarts = scope.lone_stands, not is_refined
    translation = translated(scope, graphs, stands)
    parts = None if is_refined or is_baseline else PartedBound(scope)
    outcome = attempted(scope, translation, options, share, parts=parts, restarts=restarts)
    if outcome.best is None and stands and not outcome.is_interrupted:
        stands, translation = [], translated(scope, graphs)
        outcome = attempted(scope, translation, options, share, parts=parts, restarts=restarts)
    gains_s, scenario = evasion_gains_s(scope.options, scope.context), scope.context.scenario
    alone = objective.unavoidable(scope.trips, scenario, gains_s)
    outcome = outcome._replace(bound=parts.finished() if parts else alone)
    if is_refined and not outcome.is_interrupted:
        outcome = refined(scope, outcome, translation, stands, options)
        if gains_s:
            outcome = outcome._replace(bound=PartedBound(scope).finished())
    if outcome.status == "infeasible" and not is_complete:
        outcome = outcome._replace(status="unknown")
    return outcome._replace(seconds=options.searched_s - searched_s)


def _barred(scope: Scope, graphs: list[_kernel.Graph]) -> tuple[obstacles.Obstacle, ...]:
    """The obstacles of the trips that cannot avoid track which stays closed."""
    closures = scope.context.circuits.closures
    return tuple(
        obstacles.barred(trip.train, closures[closure].track)
        for trip, graph in zip(scope.trips, graphs, strict=True)
        if (closure := graph.barred_by()) is not None
    )
