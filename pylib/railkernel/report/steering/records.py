"""Results as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from railkernel.criteria.findings import Finding
from railkernel.steering.validator.decision import Decision
from railkernel.workflows.planning import Planned, Planning


def planning_json(planning: Planning, files: Sequence[Path | None]) -> dict[str, Any]:
    return {
        "plans": [_planned(*pair) for pair in zip(planning.planned, files, strict=True)],
        "unplanned": [asdict(train) for train in planning.unplanned],
        "missing_facts": [asdict(fact) for fact in planning.missing],
    }


def decision_json(decision: Decision, file: Path | None) -> dict[str, Any]:
    return {
        "train": decision.train,
        "accepted": decision.accepted,
        "file": None if file is None else str(file),
        "reasons": [str(reason) for reason in decision.reasons],
        "faults": [
            {"code": it.code, "route": it.route, "findings": list(map(_finding, it.findings))}
            for it in decision.reasons
        ],
    }


def _planned(planned: Planned, file: Path | None) -> dict[str, Any]:
    sections = [
        {
            "route": section.route,
            "steering": str(section.steering),
            "verdict": str(section.verdict),
            "findings": list(map(_finding, section.findings)),
        }
        for section in planned.proposal.sections
    ]
    warnings = list(planned.proposal.warnings)
    return decision_json(planned.decision, file) | {"sections": sections, "warnings": warnings}


def _finding(finding: Finding) -> dict[str, Any]:
    return {
        "criterion": finding.criterion,
        "verdict": str(finding.verdict),
        "place": finding.place and vars(finding.place),
        "values": dict(finding.values),
        "missing": list(finding.missing),
        "message": str(finding),
    }
