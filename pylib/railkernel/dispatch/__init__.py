"""Blocking times, conflicts and rescheduling."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.dispatch.conflicts import find_conflicts
    from railkernel.dispatch.occupation import overlapping_pairs
    from railkernel.dispatch.problem import Cost, Link, Operation, Problem, Use
    from railkernel.dispatch.scenario import Scenario
    from railkernel.dispatch.solver import solve
    from railkernel.dispatch.verifier import verify
    from railkernel.formats.displib import problem_from_json, problem_to_json
    from railkernel.gate.rescheduling import reschedule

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
    "dispatch.conflicts": "find_conflicts",
    "dispatch.occupation": "overlapping_pairs",
    "dispatch.problem": "Cost Link Operation Problem Use",
    "dispatch.scenario": "Scenario",
    "dispatch.solver": "solve",
    "dispatch.verifier": "verify",
    "formats.displib": "problem_from_json problem_to_json",
    "gate.rescheduling": "reschedule",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
