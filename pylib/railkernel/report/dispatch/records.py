"""Conflicts and reschedulings as JSON objects and as flat records."""

from typing import TYPE_CHECKING, Any

from railkernel.dispatch.conflicts.conflict import Conflict
from railkernel.dispatch.conflicts.detection import ConflictCheck
from railkernel.report.dispatch.text import notes
from railkernel.report.steering.records import planning_json

if TYPE_CHECKING:
    from railkernel.dispatch.rescheduling.changes import Change
    from railkernel.report.dispatch.folder import ReschedulingFiles
    from railkernel.workflows.rescheduling import RescheduledDay


def conflicts_json(check: ConflictCheck) -> dict[str, Any]:
    """What `dispatch conflicts --json` prints."""
    return {
        "verdict": check.verdict,
        "feasible": {"free": True, "conflict": False, "unknown": None}[check.verdict],
        "day": check.day and str(check.day),
        "trains": check.trains,
        "conflicts": [conflict.to_dict() for conflict in check.conflicts],
        "doubts": [gap.to_dict() for gap in check.data_gaps],
        "notes": notes(check),
    }


def rescheduling_json(day: "RescheduledDay", files: "ReschedulingFiles | None") -> dict[str, Any]:
    """What `dispatch reschedule --json` prints. Without `files`, every path is `None`."""
    resolution, solution = day.resolution, day.resolution.solution
    plans: dict[str, Any] = {"plans": [], "unplanned": []}
    if day.planning:
        unwritten = [None] * len(day.planning.planned)
        plans = planning_json(
            day.planning, files.plans.plans if files and files.plans else unwritten
        )
    paths = {
        "timetable": files and files.timetable,
        "scenario": files and files.scenario,
        "diagram": files and files.diagram,
        "report": files and files.page,
    }
    return {
        "status": resolution.status,
        "objective": day.objective,
        "bound": resolution.bound if day.timetable or solution is None else solution.bound,
        "seconds": None if solution is None else round(resolution.seconds, 3),
        "day": str(resolution.before.day),
        "conflicts_before": [conflict.to_dict() for conflict in resolution.before.conflicts],
        "conflicts": [conflict.to_dict() for conflict in resolution.last.conflicts],
        "doubts": [gap.to_dict() for gap in day.data_gaps],
        "obstacles": [obstacle.to_dict() for obstacle in resolution.obstacles],
        "changes": [change.to_dict() for change in resolution.changes],
        "automatic_sections": day.section_counts.automatic,
        "total_sections": day.section_counts.total,
        "notes": notes(resolution.before),
        **plans,
        **{name: None if path is None else str(path) for name, path in paths.items()},
    }


def conflict_record(conflict: Conflict) -> dict[str, Any]:
    """A conflict as a row of a data frame."""
    fields = conflict.to_dict()
    first, second = fields.pop("trains")
    return {"first_train": first, "second_train": second} | fields


def change_record(change: "Change") -> dict[str, Any]:
    """A train's change as a row of a data frame."""
    return change.to_dict() | {
        "holds": ", ".join(f"{seconds} s {place}" for place, seconds in change.holds),
        "routes_left": ", ".join(change.routes_left),
        "routes_taken": ", ".join(change.routes_taken),
    }
