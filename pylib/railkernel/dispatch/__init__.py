"""Blocking times, conflicts and rescheduling."""

from typing import TYPE_CHECKING

from railkernel._lazy import exports

if TYPE_CHECKING:
    from railkernel.conflicts import Conflicts, find_conflicts
    from railkernel.dispatch.conflicts.columns import overlapping_pairs
    from railkernel.dispatch.conflicts.conflict import Conflict
    from railkernel.dispatch.conflicts.data_gaps import DataGap
    from railkernel.dispatch.problem.definition import Cost, Link, Operation, Problem, Use
    from railkernel.dispatch.problem.verifier import ClaimedSolution, Reason, Verdict, verify
    from railkernel.dispatch.rescheduling.changes import Change
    from railkernel.dispatch.rescheduling.obstacles import Obstacle
    from railkernel.dispatch.scenario import (
        Cancellation,
        Charge,
        Closure,
        Connection,
        Delay,
        Position,
        Scenario,
        SpeedRestriction,
        TrainSetting,
        Turn,
    )
    from railkernel.dispatch.solvers.solution import Solution
    from railkernel.dispatch.solvers.solver import solve
    from railkernel.formats.dispatch.displib import (
        problem_from_json,
        problem_to_json,
        solution_from_json,
        solution_to_json,
    )
    from railkernel.reference.occupation.feasibility import Event
    from railkernel.report.dispatch.folder import ReschedulingFiles
    from railkernel.rescheduling import Rescheduling, reschedule
    from railkernel.workflows.problem_files import (
        read_problem,
        read_solution,
        write_mps,
        write_problem,
        write_solution,
    )
    from railkernel.workflows.scenario_files import read_delays, read_scenario

__all__ = [
    "Cancellation",
    "Change",
    "Charge",
    "ClaimedSolution",
    "Closure",
    "Conflict",
    "Conflicts",
    "Connection",
    "Cost",
    "DataGap",
    "Delay",
    "Event",
    "Link",
    "Obstacle",
    "Operation",
    "Position",
    "Problem",
    "Reason",
    "Rescheduling",
    "ReschedulingFiles",
    "Scenario",
    "Solution",
    "SpeedRestriction",
    "TrainSetting",
    "Turn",
    "Use",
    "Verdict",
    "find_conflicts",
    "overlapping_pairs",
    "problem_from_json",
    "problem_to_json",
    "read_delays",
    "read_problem",
    "read_scenario",
    "read_solution",
    "reschedule",
    "solution_from_json",
    "solution_to_json",
    "solve",
    "verify",
    "write_mps",
    "write_problem",
    "write_solution",
]

_MODULES = {
    "conflicts": "Conflicts find_conflicts",
    "dispatch.conflicts.conflict": "Conflict",
    "dispatch.conflicts.data_gaps": "DataGap",
    "dispatch.conflicts.columns": "overlapping_pairs",
    "dispatch.problem.definition": "Cost Link Operation Problem Use",
    "dispatch.problem.verifier": "ClaimedSolution Reason Verdict verify",
    "dispatch.rescheduling.changes": "Change",
    "dispatch.rescheduling.obstacles": "Obstacle",
    "dispatch.scenario": (
        "Cancellation Charge Closure Connection Delay Position Scenario SpeedRestriction "
        "TrainSetting Turn"
    ),
    "dispatch.solvers.solution": "Solution",
    "dispatch.solvers.solver": "solve",
    "formats.dispatch.displib": (
        "problem_from_json problem_to_json solution_from_json solution_to_json"
    ),
    "reference.occupation.feasibility": "Event",
    "report.dispatch.folder": "ReschedulingFiles",
    "rescheduling": "Rescheduling reschedule",
    "workflows.problem_files": (
        "read_problem read_solution write_mps write_problem write_solution"
    ),
    "workflows.scenario_files": "read_delays read_scenario",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = exports(__name__, _MODULES)
