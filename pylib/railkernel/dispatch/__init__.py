"""Blocking times, conflicts and rescheduling."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.dispatch.conflicts.detection import find_conflicts
    from railkernel.dispatch.conflicts.sweep import overlapping_pairs
    from railkernel.dispatch.problem.definition import Cost, Link, Operation, Problem, Use
    from railkernel.dispatch.problem.verifier import verify
    from railkernel.dispatch.scenario import Scenario
    from railkernel.dispatch.solvers.solver import solve
    from railkernel.formats.dispatch.displib import problem_from_json, problem_to_json
    from railkernel.workflows.rescheduling import reschedule

__all__ = [
    "Cost",
    "Link",
    "Operation",
    "Problem",
    "Scenario",
    "Use",
    "find_conflicts",
    "overlapping_pairs",
    "problem_from_json",
    "problem_to_json",
    "reschedule",
    "solve",
    "verify",
]

_MODULES = {
    "dispatch.conflicts.detection": "find_conflicts",
    "dispatch.conflicts.sweep": "overlapping_pairs",
    "dispatch.problem.definition": "Cost Link Operation Problem Use",
    "dispatch.scenario": "Scenario",
    "dispatch.solvers.solver": "solve",
    "dispatch.problem.verifier": "verify",
    "formats.dispatch.displib": "problem_from_json problem_to_json",
    "workflows.rescheduling": "reschedule",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
