"""The result of planning, as text."""

from collections import Counter

from railkernel.criteria.truth import Truth
from railkernel.model.plan import Steering
from railkernel.report.common.console import print_table
from railkernel.report.steering.folder import PlanFiles
from railkernel.report.steering.page import MAX_TRAINS, days_text, most_urgent
from railkernel.workflows.planning import Planned, Planning

PLAN_HEADINGS = ("train", "plan", "automatic", "manual because")
_MAX_MISSING = 8


def plan_rows(planning: Planning) -> list[tuple[str, str, str, str]]:
    """The rows of the table of trains, under `PLAN_HEADINGS`."""
    plans = Counter(it.proposal.train for it in planning.planned)
    rows = [_row(it, plans[it.proposal.train] > 1) for it in most_urgent(planning.planned)]
    rows += [
        (unplanned.train, "none", "", unplanned.reason.partition("\n")[0])
        for unplanned in planning.unplanned[:MAX_TRAINS]
    ]
    return rows


def print_planning(planning: Planning, written: PlanFiles) -> None:
    """Print a row for each train, the facts that block the most, and where the files are."""
    rows = plan_rows(planning)
    count = len(planning.planned) + len(planning.unplanned)
    print_table(PLAN_HEADINGS, rows)
    if count > len(rows):
        print(f"and {count - len(rows)} more; --json lists all")
    if planning.missing:
        ranked = [(it.attribute, str(it.sections)) for it in planning.missing[:_MAX_MISSING]]
        if more := len(planning.missing) - len(ranked):
            ranked.append((f"and {more} more", ""))
        print_table(("missing fact", "sections blocked"), ranked)
    accepted = sum(file is not None for file in written.plans)
    print(f"{accepted} of {count} plans accepted and written to {written.page.parent}")
    print(f"report: {written.page}")
    if written.missing_facts:
        print(f"facts to fill in and pass with --facts: {written.missing_facts}")


def _row(planned: Planned, is_dated: bool) -> tuple[str, str, str, str]:
    train, sections = planned.proposal.train, planned.proposal.sections
    if is_dated:
        train += f", {days_text(planned.proposal.days)}"
    if not planned.decision.accepted:
        return train, "rejected", "", planned.decision.reasons[0].message
    causes = []
    for verdict in (Truth.FALSE, Truth.UNKNOWN):
        names = list(
            {it.criterion: 0 for each in sections for it in each.findings if it.verdict is verdict}
        )
        if names:
            causes.append(
                f"{verdict}: {', '.join(names) if len(names) <= 3 else f'{len(names)} criteria'}"
            )
    if any(it.steering is Steering.MANUAL and it.verdict is Truth.TRUE for it in sections):
        causes.append("operator setting")
    automatic = sum(section.steering is Steering.AUTOMATIC for section in sections)
    return train, "accepted", f"{automatic} of {len(sections)}", "; ".join(causes)
