"""Plans the runs that lack a plan, and improves on the plans that the gate made earlier."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from railkernel.formats.steering.plan_xml import plan_to_xml
from railkernel.gate.checking import Checked, check
from railkernel.gate.parts import GateParts
from railkernel.gate.serving import Standings
from railkernel.gate.store import Receipt, Store
from railkernel.model.plan import Steering, steered
from railkernel.register.placement import Arrival
from railkernel.steering.generator.proposal import Proposal, Unplanned
from railkernel.storage.journal import Transaction
from railkernel.storage.plans import Row
from railkernel.workflows.marks import MarkPlaces
from railkernel.workflows.plan_across_versions import propose_for_days
from railkernel.workflows.timeline import Timeline, narrowed


class GeneratedPlans(NamedTuple):
    """What `Gate.generate` did. It is true in an `if` only if no train is left unplanned."""

    receipts: list[Receipt]
    """One receipt for each new plan."""
    unplanned: list[Unplanned]
    """The trains for which no plan could be made, each with the reason."""

    def __bool__(self) -> bool:
        return not self.unplanned

    def to_dict(self) -> dict[str, Any]:
        """Convert it to plain data.

        Returns:
            The object with which `POST /plans/generate` answers.
        """
        return {
            "accepted": bool(self),
            "plans": [it.to_dict() for it in self.receipts],
            "unplanned": [it.to_dict() for it in self.unplanned],
        }

    def to_records(self) -> list[dict[str, Any]]:
        """Convert it to rows for a data frame.

        Returns:
            One flat dict for each new plan, then one with the reason for each unplanned train.
        """
        planned = [(it.decision.train, bool(it), it.entry, "") for it in self.receipts]
        unplanned = [(it.train, False, None, it.reason) for it in self.unplanned]
        columns = ("train", "accepted", "entry", "reason")
        return [dict(zip(columns, row, strict=True)) for row in (*planned, *unplanned)]

    def __repr__(self) -> str:
        return f"<GeneratedPlans: {len(self.receipts)} plans, {len(self.unplanned)} unplanned>"

    def __str__(self) -> str:
        return "\n".join(map(str, [*self.receipts, *self.unplanned])) or "nothing lacked a plan"


class _Candidate(NamedTuple):
    """A new plan, and the routes in it that an operator wants manual."""

    xml: bytes
    marks: Sequence[str]


def generate(parts: GateParts, by: str | None) -> GeneratedPlans:
    """Generate, validate and store plans. The stale ones must have been checked again before."""
    with parts.database.reading() as connection:
        standings = Standings(connection, parts)
    lacking: dict[str, set[date]] = defaultdict(set)
    unplanned = []
    for train in standings.manual():
        if train.cause == "refused" or (train.cause == "no-plan" and not train.days):
            unplanned.append(Unplanned(train.train, train.reasons[0]))
        elif train.cause in ("no-plan", "failed"):
            lacking[train.train].update(train.days)
    wanted = defaultdict(set, {train: set(days) for train, days in lacking.items()})
    for rows in standings.rows.values():
        for row in rows:
            if row.is_generated and row.manual_routes:
                wanted[row.train].update(row.served(standings.now_ms))
    timeline = parts.loader.timeline(standings.inputs)
    candidates: list[_Candidate] = []
    with parts.database.reading() as connection:
        places = MarkPlaces(connection, timeline)
        marked = {
            train: [_with_placed_marks(row, timeline, places) for row in rows]
            for train, rows in standings.rows.items()
            if train in wanted
        }
    for outcome in propose_for_days(timeline, wanted, standings.settings, parts.engine):
        if isinstance(outcome, Proposal):
            rows = marked.get(outcome.train, [])
            candidates += _candidates(outcome, rows, lacking.get(outcome.train, set()))
        elif outcome.train in lacking:
            unplanned.append(outcome)
    if not candidates:
        return GeneratedPlans([], unplanned)

    def finish(writing: Transaction, done: list[Checked]) -> GeneratedPlans:
        trains = {it.decision.train or "" for it in done}
        store = Store(writing, parts.loader.timeline(writing.inputs), trains)
        # A plan gives way to whatever was submitted for its train meanwhile.
        busy = {*store.rejected, *_with_new_plans(standings.rows, store.rows)}
        receipts, refused = [], []
        for checked, candidate in zip(done, candidates, strict=True):
            train = checked.decision.train or ""
            if not checked.decision:
                reason = "; ".join(it.message for it in checked.decision.reasons)
                refused.append(Unplanned(train, f"the validator rejects its plan: {reason}"))
            elif train not in busy:
                receipts.append(store.add_generated(checked, candidate.marks))
        store.write()
        return GeneratedPlans(receipts, [*unplanned, *refused])

    documents = [it.xml for it in candidates]
    return parts.write(
        lambda inputs: check(parts.loader.timeline(inputs), documents, parts.engine), finish, by
    )


def _with_placed_marks(row: Row, timeline: Timeline, places: MarkPlaces) -> Row:
    """The row, with its marks on whatever has taken the place of their routes since it was made."""
    if not row.marks:
        return row
    arrival, met = Arrival(row.seq, row.from_ms), timeline.met(row.from_ms, row.until_ms)
    marks = row.marks.split("\n")
    concerned = (it for route in marks for it in places.concerned(route, arrival, met) or ())
    return row._replace(marks="\n".join(sorted({*marks, *concerned})))


def _candidates(
    proposal: Proposal, rows: Sequence[Row], lacking: set[date]
) -> Iterator[_Candidate]:
    """The proposal with the operator's marks, for the days that lack a plan or have a worse one."""
    if not rows:
        yield _Candidate(plan_to_xml(proposal), ())
        return
    plan, stored = proposal.plan, {day: row for row in rows for day in row.days}
    sections, all_days = plan.sections, proposal.days.dates()
    by_marks: dict[str, list[date]] = defaultdict(list)
    for day in all_days:
        by_marks[stored[day].marks if day in stored else ""].append(day)
    for lines, days in by_marks.items():
        marks = lines.split("\n") if lines else []
        manual = sum(it.steering is Steering.MANUAL or it.route in marks for it in sections)
        if better := [day for day in days if day in lacking or manual < stored[day].manual_routes]:
            piece = plan if better == all_days else narrowed(plan, better)
            yield _Candidate(plan_to_xml(steered(piece, Steering.MANUAL, marks)), marks)


def _with_new_plans(
    before: Mapping[str, Sequence[Row]], now: Mapping[str, Sequence[Row]]
) -> Iterator[str]:
    for train, rows in now.items():
        if not {it.seq for it in rows} <= {it.seq for it in before.get(train, ())}:
            yield train
