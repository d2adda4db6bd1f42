"""The result of planning, as text."""

from collections import Counter, defaultdict

from railkernel.criteria.truth import Truth
from railkernel.errors import printable
from railkernel.model.plan import Steering
from railkernel.report.common.console import print_table
from railkernel.report.steering.folder import PlanFiles
from railkernel.report.steering.settled import caveats, next_steps, settled
from railkernel.report.steering.trains import days_text, urgency
from railkernel.workflows.planning import Planned, Planning

PLAN_HEADINGS = ("train", "plan", "automatic", "manual because")
MAX_TRAINS = 500
_MAX_MISSING, _MAX_NOTES, _MAX_WARNINGS, _MAX_ALIKE = 8, 2, 12, 3


def plan_rows(planning: Planning) -> list[tuple[str, str, str, str]]:
    """The rows of the table of trains, under `PLAN_HEADINGS`."""
    plans = Counter(it.proposal.train for it in planning.planned)
    listed = planning.planned
    if len(listed) > MAX_TRAINS:
        listed = sorted(listed, key=urgency)[:MAX_TRAINS]
    rows = [_row(it, plans[it.proposal.train] > 1) for it in listed]
    rows += [
        (unplanned.train, "none", "", unplanned.reason.partition("\n")[0])
        for unplanned in planning.unplanned[:MAX_TRAINS]
    ]
    return rows


def print_planning(planning: Planning, written: PlanFiles) -> None:
    """Print a row for each train, what is settled, the facts to supply, and where the files are."""
    rows = plan_rows(planning)
    count = len(planning.planned) + len(planning.unplanned)
    print_table(PLAN_HEADINGS, rows)
    if count > len(rows):
        print(f"and {count - len(rows)} more; --json lists all")
    _print_settled(planning)
    _print_missing(planning)
    for note in (*planning.railway.source.heading.notes[:_MAX_NOTES], *caveats(planning)):
        print(printable(f"note: {note}"))
    for step in next_steps(planning):
        print(printable(f"help: {step}"))
    warnings = _warnings(planning)
    for text in warnings[:_MAX_WARNINGS]:
        print(printable(f"warning: {text}"))
    if len(warnings) > _MAX_WARNINGS:
        print(f"and {len(warnings) - _MAX_WARNINGS} more warnings; --json lists all")
    accepted = sum(file is not None for file in written.plans)
    print(f"{accepted} of {count} plans accepted and written to {written.page.parent}")
    print(f"report: {written.page}")
    if written.missing_facts:
        print(f"facts to fill in and pass with --facts: {written.missing_facts}")


def _warnings(planning: Planning) -> list[str]:
    """Those that begin alike for many trains share a line."""
    alike: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for planned in planning.planned:
        for text in planned.proposal.warnings:
            alike[text.partition(";")[0]].append((planned.proposal.train, text))
    lines = []
    for beginning, warned in alike.items():
        if len(warned) > _MAX_ALIKE:
            lines.append(f"{warned[0][0]} and {len(warned) - 1} others: {beginning}")
        else:
            lines += [f"{train}: {text}" for train, text in warned]
    return lines


def _print_settled(planning: Planning) -> None:
    """Count the sections by verdict. Where most criteria are true throughout, those share a row."""
    rows = settled(planning)
    holding = [row for row in rows if not row.false and not row.unknown]
    if doubtful := [row for row in rows if row not in holding]:
        table = [*holding, *doubtful]
        if len(holding) > max(len(doubtful), 3):
            table = [*doubtful, holding[0]._replace(criterion=f"{len(holding)} others")]
        print_table(("criterion", "true on", "false on", "unknown on sections"), table)


def _print_missing(planning: Planning) -> None:
    if not planning.missing:
        return
    needed = [fact for fact in planning.missing if not fact.conditional]
    rows = [(it.attribute, str(it.sections)) for it in needed[:_MAX_MISSING]]
    if more := len(needed) - len(rows):
        rows.append((f"and {more} more", ""))
    if later := len(planning.missing) - len(needed):
        rows.append((f"{later} depend on the answers", ""))
    print_table(("missing fact", "sections blocked"), rows)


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
