"""Results as JSON."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from railkernel.report.steering.settled import caveats, settled
from railkernel.steering.validator.decision import Decision
from railkernel.workflows.planning import Planned, Planning


def planning_json(planning: Planning, files: Sequence[Path | None]) -> dict[str, Any]:
    """The object of `plan --json`, but for its paths. `files` has each plan's file."""
    return {
        "plans": [_planned(*pair) for pair in zip(planning.planned, files, strict=True)],
        "unplanned": [train.to_dict() for train in planning.unplanned],
        "missing_facts": [fact.to_dict() for fact in planning.missing],
        "criteria": [row._asdict() for row in settled(planning)],
        "notes": [*planning.railway.source.heading.notes, *caveats(planning)],
    }


def decision_json(decision: Decision, file: Path | None) -> dict[str, Any]:
    """A decision, with the file of its plan."""
    return decision.to_dict() | {"file": None if file is None else str(file)}


def _planned(planned: Planned, file: Path | None) -> dict[str, Any]:
    return decision_json(planned.decision, file) | planned.proposal.to_dict()
