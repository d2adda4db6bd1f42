"""Drafts plans for the runs of some trains that lack a plan, or may get a better one."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import sqlalchemy as sa

from railkernel.formats.steering.plan_xml import plan_to_xml
from railkernel.gate.documents import read_outline
from railkernel.gate.loader import Loaded
from railkernel.gate.neighbours import all_in_service, is_published, neighbours_of
from railkernel.gate.parts import GateParts
from railkernel.gate.serving import Standings
from railkernel.model.plan import Plan, Steering, steered
from railkernel.steering.generator.proposal import Proposal
from railkernel.storage.arrivals import Arrival
from railkernel.storage.plans import Row
from railkernel.workflows.plan_across_versions import propose_for_days
from railkernel.workflows.timeline import narrowed

_MAX_SEARCHES = 3
"""A train that gives way may meet further neighbours. This bounds how often they are looked for."""
_log = logging.getLogger("railkernel")


class Candidate(NamedTuple):
    """A new plan, and the routes in it that an operator wants manual."""

    plan: Plan | Proposal
    marks: Sequence[str]


@dataclass
class Draft:
    """What the generator makes of one train, and the state in which it found the train."""

    rows: frozenset[Row]
    is_rejected: bool
    lacking: set[date] = field(default_factory=set)
    doubts: list[str] = field(default_factory=list)
    """Why it has runs that cannot be planned at all."""
    candidates: list[Candidate] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)
    """Why the generator has no plan for some of the days that lack one."""


def draft_plans(parts: GateParts, loaded: Loaded, trains: Collection[str]) -> dict[str, Draft]:
    """The draft for each of these trains."""
    _warn_of_absent_trains(loaded)
    with parts.database.reading() as connection:
        standings = Standings(connection, parts, trains, loaded)
        rows = {name: standings.rows.get(name, []) for name in trains}
        marked = {
            name: [_with_placed_marks(connection, loaded, row) for row in some]
            for name, some in rows.items()
        }
    drafts = {name: Draft(frozenset(rows[name]), name in standings.rejected) for name in trains}
    for train in standings.manual():
        if train.cause == "refused" or (train.cause == "no-plan" and not train.days):
            drafts[train.train].doubts.append(train.reasons[0])
        elif train.cause in ("no-plan", "failed"):
            drafts[train.train].lacking.update(train.days)
    wanted = {
        name: days
        for name, draft in drafts.items()
        if (days := draft.lacking.union(*_improvable(rows[name], standings.now_ms)))
    }
    searching, neighbours = list(wanted), dict[str, set[str]]()
    if 2 * sum(bool(it.lacking) for it in drafts.values()) > len(loaded.trains.by_name):
        # To take all other trains along then costs less than to look for the neighbours.
        with parts.database.reading() as connection:
            searching, neighbours = [], all_in_service(connection, wanted)
    _propose(parts, loaded, wanted, neighbours, marked, drafts)
    for _ in range(_MAX_SEARCHES):
        wanted = {name: days for name, days in wanted.items() if drafts[name].candidates}
        new = (it.plan for name in searching for it in drafts[name].candidates)
        with parts.database.reading() as connection:
            outlines = map(read_outline, map(plan_to_xml, new))
            found = neighbours_of(connection, loaded, outlines, {*wanted, *neighbours})
        if not found:
            break
        neighbours |= found
        _propose(parts, loaded, wanted, neighbours, marked, drafts)
        if not (searching := [name for name in wanted if is_published(loaded, name)]):
            break
    return drafts


def _propose(
    parts: GateParts,
    loaded: Loaded,
    wanted: Mapping[str, Collection[date]],
    neighbours: Mapping[str, Collection[str]],
    marked: Mapping[str, Sequence[Row]],
    drafts: Mapping[str, Draft],
) -> None:
    """Give the drafts of the wanted trains their candidates, in place of any that they had."""
    for name in wanted:
        drafts[name].candidates, drafts[name].reasons = [], []
    timeline, settings = loaded.timeline, loaded.settings
    for outcome in propose_for_days(timeline, wanted, settings, parts.engine, neighbours):
        draft = drafts[outcome.train]
        if isinstance(outcome, Proposal):
            draft.candidates += _candidates(outcome, marked[outcome.train], draft.lacking)
        elif draft.lacking:
            draft.reasons.append(outcome.reason)


def _improvable(rows: Sequence[Row], now_ms: int) -> Iterator[Sequence[date]]:
    return (row.served(now_ms) for row in rows if row.is_generated and row.manual_routes)


def _warn_of_absent_trains(loaded: Loaded) -> None:
    trains = loaded.trains
    for position, setting in enumerate(loaded.settings.sections, start=1):
        if (name := setting.train) is None or trains.train(name).usable:
            continue
        if not (setting.manual and trains.is_taken(name)):
            _log.warning("section setting %d: no train %s runs", position, name)


def _with_placed_marks(connection: sa.Connection, loaded: Loaded, row: Row) -> Row:
    """The row, with its marks on whatever has taken the place of their routes since it was made."""
    if not row.marks:
        return row
    arrival, met = Arrival(row.seq, row.from_ms), loaded.timeline.met(row.from_ms, row.until_ms)
    marks = set(row.marks.split("\n"))
    concerned = [loaded.places.concerned(connection, route, arrival, met) for route in marks]
    return row._replace(marks="\n".join(sorted(marks.union(*filter(None, concerned)))))


def _candidates(proposal: Proposal, rows: Sequence[Row], lacking: set[date]) -> Iterator[Candidate]:
    """The proposal with the operator's marks, for the days that lack a plan or have a worse one."""
    stored, all_days = {day: row for row in rows for day in row.days}, proposal.days.dates()
    outline = None if lacking.issuperset(all_days) else read_outline(plan_to_xml(proposal))
    by_marks: dict[str, list[date]] = defaultdict(list)
    for day in all_days:
        by_marks[stored[day].marks if day in stored else ""].append(day)
    for lines, days in by_marks.items():
        marks = lines.split("\n") if lines else []
        if outline:
            manual = sum(it in marks for it in outline.routes)
            manual += sum(it not in marks for it in outline.manual_routes)
            days = [day for day in days if day in lacking or manual < stored[day].manual_routes]
        if days == all_days and not marks:
            yield Candidate(proposal, marks)
        elif days:
            plan = proposal.plan if days == all_days else narrowed(proposal.plan, days)
            yield Candidate(steered(plan, Steering.MANUAL, marks), marks)
