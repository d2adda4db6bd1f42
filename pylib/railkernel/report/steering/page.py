"""The planning report: one HTML page with no script and nothing to fetch."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import Truth
from railkernel.model.clock import clock_text
from railkernel.model.days import OperatingDays
from railkernel.model.plan import Steering
from railkernel.report.common.html import render
from railkernel.steering.generator.proposal import Assessment
from railkernel.workflows.planning import Planned, Planning

MAX_TRAINS = 500


class Cause(NamedTuple):
    """The findings of one section that differ only in their place."""

    finding: Finding
    places: list[str]


def planning_page(planning: Planning) -> str:
    """The HTML of the report."""
    listed = most_urgent(planning.planned)
    states = Counter(state(it) for planned in planning.planned for it in planned.proposal.sections)
    accepted = sum(planned.decision.accepted for planned in planning.planned)
    values = {"planning": planning, "listed": listed, "states": states, "accepted": accepted}
    return render("planning.html", values, FILTERS)


def state(section: Assessment) -> str:
    """One of automatic, false, unknown, and kept: manual by the operator's choice."""
    if section.steering is Steering.AUTOMATIC:
        return "automatic"
    return "kept" if section.verdict is Truth.TRUE else str(section.verdict)


def most_urgent(planned: list[Planned]) -> list[Planned]:
    """All plans or, if they are too many to list, those that most need attention."""
    return planned if len(planned) <= MAX_TRAINS else sorted(planned, key=_urgency)[:MAX_TRAINS]


def _urgency(planned: Planned) -> tuple[bool, bool, bool]:
    states = {state(section) for section in planned.proposal.sections}
    return planned.decision.accepted, "false" not in states, states == {"automatic"}


def _causes(findings: Iterable[Finding]) -> list[Cause]:
    causes: dict[Finding, list[str]] = {}
    for finding in findings:
        places = causes.setdefault(replace(finding, place=None), [])
        places += [str(finding.place)] if finding.place else []
    return [Cause(*item) for item in causes.items()]


def days_text(days: OperatingDays) -> str:
    """Operating days in a few words."""
    first, *rest = days.dates()
    return f"{len(rest) + 1} days from {first} to {rest[-1]}" if rest else str(first)


FILTERS: dict[str, Callable[..., Any]] = {
    "clock": clock_text,
    "state": state,
    "causes": _causes,
    "days": days_text,
}
