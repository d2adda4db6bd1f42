"""What the data settles: on how many sections each criterion is true, false or unknown."""

from collections import Counter
from typing import NamedTuple

from railkernel.criteria.language.statements import CLEAR_OF_POINTS, ROUTE_EQUIPPED
from railkernel.criteria.truth import Truth
from railkernel.model.credits import notices
from railkernel.steering.generator.proposal import Assessment
from railkernel.workflows.planning import Planning


class Settled(NamedTuple):
    """The verdicts of one criterion on the sections of all plans."""

    criterion: str
    true: int
    false: int
    unknown: int


def conditions(planning: Planning) -> list[str]:
    """The names of the criteria, and of the conditions that every automatic section must meet."""
    found = {it.criterion for section, _ in planning.sections for it in section.findings}
    always = (*planning.railway.rules.criteria, CLEAR_OF_POINTS, ROUTE_EQUIPPED)
    return list(dict.fromkeys((*always, *sorted(found))))


def verdicts_of(section: Assessment) -> dict[str, Truth]:
    """The criteria that are not true on a section. False anywhere on it outweighs unknown."""
    verdicts = {it.criterion: it.verdict for it in section.findings}
    return verdicts | {
        it.criterion: it.verdict for it in section.findings if it.verdict is Truth.FALSE
    }


def settled(planning: Planning) -> list[Settled]:
    """One row for each of the conditions, the best known first."""
    counts, total = Counter[tuple[str, Truth]](), 0
    for section, uses in planning.sections:
        total += uses
        for verdict in verdicts_of(section).items() if section.findings else ():
            counts[verdict] += uses
    rows = []
    for name in conditions(planning):
        false, unknown = counts[name, Truth.FALSE], counts[name, Truth.UNKNOWN]
        rows.append(Settled(name, total - false - unknown, false, unknown))
    return sorted(rows, key=lambda row: (row.unknown, -row.false))


def caveats(planning: Planning) -> list[str]:
    """What a reader must know before relying on the result: its sources and its criteria."""
    texts = notices(planning.railway.ground.network.sketch)
    if left_out := planning.railway.catalogue.left_out:
        kept = len(planning.railway.rules.criteria)
        texts.append(
            f"This study judges by {kept} of {kept + len(left_out)} criteria, and its plans do "
            f"not pass under the full catalogue. Not checked: {', '.join(left_out)}."
        )
    return texts


def next_steps(planning: Planning) -> list[str]:
    """What gets a newcomer furthest, while no section is automatic for want of facts."""
    verdicts = {section.verdict for section, _ in planning.sections}
    if Truth.TRUE in verdicts or not planning.missing:
        return []
    steps, railway = [], planning.railway
    of_trains = sum(it.attribute.startswith("train.") for it in planning.missing)
    if of_trains and not railway.source.heading.rolling_stock:
        steps.append(
            f"{of_trains} of the missing facts are about trains. A table of rolling stock, passed "
            "with --rolling-stock, states them once for each kind of train."
        )
    rows = {row.criterion: row for row in settled(planning)}
    known = [it for it in railway.rules.criteria if not rows[it].unknown]
    if 0 < len(known) < len(railway.rules.criteria) and rows[ROUTE_EQUIPPED].true:
        steps.append(f"To study only what the data settles, add --only {','.join(known)}")
    return steps
