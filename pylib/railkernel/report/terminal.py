"""Results as text for a terminal. Users' text is never read as markup."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from railkernel.criteria.truth import Truth
from railkernel.errors import printable
from railkernel.gate.planning import Planned, Planning
from railkernel.model.plan import Steering
from railkernel.report.folder import Written
from railkernel.report.page import MOST_TRAINS, days_text, most_urgent

PLAN_HEADINGS = ("train", "plan", "automatic", "manual because")
_MOST_MISSING = 8


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    with console.capture() as captured:
        console.print(table)
    print(re.sub(r" +$", "", captured.get(), flags=re.MULTILINE))


def plan_rows(planning: Planning) -> list[tuple[str, str, str, str]]:
    plans = Counter(it.proposal.train for it in planning.planned)
    rows = [_row(it, plans[it.proposal.train] > 1) for it in most_urgent(planning.planned)]
    rows += [
        (it.train, "none", "", it.reason.partition("\n")[0])
        for it in planning.unplanned[:MOST_TRAINS]
    ]
    return rows


def print_planning(planning: Planning, written: Written) -> None:
    rows = plan_rows(planning)
    count = len(planning.planned) + len(planning.unplanned)
    print_table(PLAN_HEADINGS, rows)
    if count > len(rows):
        print(f"and {count - len(rows)} more; --json lists all")
    if planning.missing:
        ranked = [(it.attribute, it.sections) for it in planning.missing[:_MOST_MISSING]]
        more = len(planning.missing) - len(ranked)
        print_table(
            ("missing fact", "sections blocked"), ranked + [(f"and {more} more", "")] * bool(more)
        )
    accepted = sum(file is not None for file in written.plans)
    print(f"{accepted} of {count} plans accepted and written to {written.page.parent}")
    print(f"report: {written.page}")
    if written.missing_facts:
        print(f"facts to fill in and pass with --facts: {written.missing_facts}")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(label, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)


def _row(planned: Planned, is_dated: bool) -> tuple[str, str, str, str]:
    train, sections = planned.proposal.train, planned.proposal.sections
    train += f", {days_text(planned.proposal._days)}" * is_dated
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
