"""Conflicts and reschedulings in words and as tables."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, get_args

from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.detection import ConflictCheck
from railkernel.dispatch.scenario import Gap
from railkernel.errors import printable
from railkernel.model.credits import notices
from railkernel.model.network import Network
from railkernel.report.common.console import table_text

if TYPE_CHECKING:
    from railkernel.dispatch.rescheduling.changes import Change
    from railkernel.workflows.rescheduling import RescheduledDay

CHANGE_HEADINGS = ("train", "own delay", "added delay", "held", "rerouted over")
_MAX_ROWS, _MAX_GAPS, _MAX_NAMES = 100, 12, 4


def conflicts_text(check: ConflictCheck) -> str:
    """The table of conflicts, the gaps in the data, and the verdict."""
    table = _table(conflict_headings(check), conflict_rows(check))
    return "\n".join(
        [*_note_lines(check), *table, *_gap_lines(check.data_gaps), conflicts_headline(check)]
    )


def rescheduling_text(day: "RescheduledDay") -> str:
    """The conflicts before, the changes, how the search ended, and what the plans are worth."""
    before = day.resolution.before
    lines = [
        *_note_lines(before),
        *_table(conflict_headings(before), conflict_rows(before)),
        f"before: {conflicts_headline(before)}\n",
        *_table(CHANGE_HEADINGS, change_rows(day.resolution.changes)),
        *_gap_lines(day.data_gaps),
        *(printable(f"obstacle: {it}") for it in day.resolution.obstacles),
        rescheduling_headline(day),
    ]
    if day.planning:
        plans, sections = (
            len(day.planning.planned) + len(day.planning.unplanned),
            day.section_counts,
        )
        lines.append(
            f"{len(day.accepted)} of {plans} plans accepted, "
            f"with {sections.automatic} of {sections.total} sections automatic"
        )
    if day.missing_facts:
        lines.append(missing_text(day))
    return "\n".join(lines)


def network_of(check: ConflictCheck) -> Network | None:
    """The network on which the trains run, if any do."""
    trips = check.stairway.trips
    return trips[0].planned.path.railway.network if trips else None


def notes(check: ConflictCheck) -> list[str]:
    """What a reader must know about the sources of the network."""
    return notices(network) if (network := network_of(check)) else []


def _note_lines(check: ConflictCheck) -> list[str]:
    return [printable(f"note: {it}") for it in notes(check)]


def missing_text(day: "RescheduledDay") -> str:
    """The facts that keep most sections manual."""
    return printable(f"facts are missing for {_some([it.attribute for it in day.missing_facts])}")


def conflicts_headline(check: ConflictCheck) -> str:
    """The verdict of a check, in one line."""
    among = f"among {_count(check.trains, 'train')} on {check.day or 'all their days'}"
    if check.conflicts:
        return f"{_count(len(check.conflicts), 'conflict')} {among}"
    if check.data_gaps:
        return f"undecided: the data is too thin to rule out conflicts {among}"
    return f"no conflict {among}"


def rescheduling_headline(day: "RescheduledDay") -> str:
    """How the search ended, in one line."""
    resolution, status = day.resolution, day.resolution.status
    if status == "infeasible":
        return "infeasible: no schedule keeps to the scenario"
    if day.timetable is None:
        return "unknown: no schedule without conflicts was found within the limit"
    bound = "" if status == "optimal" else f" (at least {resolution.bound})"
    caveat = "; the data is too thin to rule out other conflicts" if day.data_gaps else ""
    return f"{status}: objective {day.objective}{bound} in {resolution.seconds:.2f} s{caveat}"


def conflict_headings(check: ConflictCheck) -> tuple[str, ...]:
    """The headings of `conflict_rows`, which name the time zone."""
    since = f"from ({check.conflicts[0].begin.tzinfo})" if check.conflicts else "from"
    return "first", "second", since, "where", "longest", "delay that parts them"


def conflict_rows(check: ConflictCheck) -> list[tuple[str, ...]]:
    """One row for each encounter of two trains, however many track circuits it covers."""
    encounters = defaultdict(list)
    for conflict in check.conflicts:
        dependency = None if conflict.kind in ("route", "overlap") else conflict.kind
        day = conflict.begin.date()
        key = conflict.trains, dependency, conflict.pair_delay_s, day, conflict.days
        encounters[key].append(conflict)
    rows: list[tuple[str, ...]] = []
    for (trains, dependency, delay_s, _, days), alike in encounters.items():
        places = [f"{it.place} (overlap)" if it.kind == "overlap" else it.place for it in alike]
        where = f"{dependency} at {places[0]}" if dependency else _some([*dict.fromkeys(places)])
        if dependency == "closure":
            where, trains = f"closed track {_some([*dict.fromkeys(places)])}", (trains[0], "")
        when = f"{alike[0].begin:%Y-%m-%d %H:%M:%S}"
        if days > 1:
            when += f", on {days} days"
        longest = _duration(max(it.duration_s for it in alike))
        rows.append((*trains, when, where, longest, _duration(delay_s)))
    return rows


def change_rows(changes: "Sequence[Change]") -> list[tuple[str, ...]]:
    """One row for each train that is late, held or rerouted."""
    return [
        (
            f"{change.train} (cancelled)" if change.cancelled else change.train,
            _duration(change.primary_s),
            _duration(change.secondary_s),
            _some([f"{_duration(seconds)} {place}" for place, seconds in change.holds]),
            _some(change.routes_taken),
        )
        for change in changes
    ]


def _duration(seconds: float | None) -> str:
    """Minutes and seconds, rounded up so that a delay is always enough."""
    if seconds is None:
        return "none does"
    minutes, rest = divmod(math.ceil(seconds), 60)
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"


def _some(names: Sequence[str]) -> str:
    listed = ", ".join(names[:_MAX_NAMES])
    return f"{listed} and {len(names) - _MAX_NAMES} more" if len(names) > _MAX_NAMES else listed


def _count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    lines = [table_text(headings, rows[:_MAX_ROWS])] if rows else []
    if len(rows) > _MAX_ROWS:
        lines.append(f"and {len(rows) - _MAX_ROWS} more; --json lists all")
    return lines


def _gap_lines(gaps: Sequence[DataGap]) -> list[str]:
    """The first gaps, with each kind among them, and how to accept them."""
    ranks = Counter[str]()
    ranked: list[tuple[int, int]] = []
    for gap in gaps:
        ranks[gap.kind] += 1
        ranked.append((ranks[gap.kind], len(ranked)))
    chosen = sorted(index for _, index in sorted(ranked)[:_MAX_GAPS])
    lines = [printable(f"unknown: {gaps[index].message}") for index in chosen]
    if len(gaps) > _MAX_GAPS:
        lines.append(f"and {len(gaps) - _MAX_GAPS} more unknowns; --json lists all")
    if kinds := [kind for kind in get_args(Gap) if any(gap.kind == kind for gap in gaps)]:
        options = " ".join(f"--assume {kind}" for kind in kinds)
        lines.append(f"help: complete the data, or accept these stand-ins with {options}")
    return lines
