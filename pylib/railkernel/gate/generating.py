"""Plans the runs that lack a plan, and improves on the plans that the gate made earlier."""

import json
import sys
from collections.abc import Mapping
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from railkernel.formats.steering.plan_xml import plan_to_xml
from railkernel.gate.checking import Checked, check
from railkernel.gate.drafting import Draft, draft_plans
from railkernel.gate.loader import Loaded
from railkernel.gate.parts import PLANS_AT_ONCE, GateParts
from railkernel.gate.rechecking import recheck
from railkernel.gate.store import Receipt, Store
from railkernel.steering.generator.proposal import Unplanned
from railkernel.storage import agenda
from railkernel.storage.journal import Transaction
from railkernel.storage.statements import in_parts

_Checked = dict[str, tuple[Draft, list[Checked]]]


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


def generate(parts: GateParts, by: str | None) -> GeneratedPlans:
    """Work off the agenda, and say which trains are left without a plan."""
    receipts = work_off(parts, by)
    with parts.database.reading() as connection:
        items = sorted(agenda.without_plan(connection))
    unplanned = [Unplanned(item.train, it) for item in items for it in json.loads(item.reasons)]
    return GeneratedPlans(receipts, unplanned)


def work_off(parts: GateParts, by: str | None) -> list[Receipt]:
    """Check what is stale, and generate, validate and store plans for the trains that are due.

    Those that lack a plan come first. They are drafted together, since they take account of each
    other, and stored in batches.
    """
    receipts: list[Receipt] = []
    while True:
        recheck(parts)
        with parts.generating:
            with parts.database.reading() as connection:
                due = agenda.due(connection, agenda.LACKING, sys.maxsize)
                due = due or agenda.due(connection, agenda.IMPROVABLE, PLANS_AT_ONCE)
            if not due:
                return receipts
            loaded = parts.current()
            trains = loaded.trains.by_name.in_order(due)
            trains += sorted(set(due).difference(trains))
            drafts = draft_plans(parts, loaded, trains)
            for number, some in enumerate(in_parts(trains, PLANS_AT_ONCE)):
                if number:
                    recheck(parts)
                prepare = partial(_checked, parts, loaded, {it: drafts.pop(it) for it in some})
                receipts += parts.write(prepare, _store, by, trains_of=lambda checked: checked)


def _checked(
    parts: GateParts, drafted_on: Loaded, drafts: Mapping[str, Draft], loaded: Loaded
) -> _Checked:
    """The drafts with the decisions on their candidates. Other inputs need other drafts."""
    if not loaded.is_alike_for(drafted_on, drafts):
        drafts = draft_plans(parts, loaded, drafts)
    documents = [plan_to_xml(it.plan) for draft in drafts.values() for it in draft.candidates]
    checked = iter(check(loaded.timeline, documents, parts.engine))
    return {name: (it, list(islice(checked, len(it.candidates)))) for name, it in drafts.items()}


def _store(writing: Transaction, loaded: Loaded, outcomes: _Checked) -> list[Receipt]:
    store, receipts = Store(writing, loaded.trains, outcomes), []
    for train, (draft, done) in outcomes.items():
        # A draft gives way to whatever was written for its train meanwhile. The train stays due.
        if draft.rows != set(store.rows[train]) or draft.is_rejected != (train in store.rejected):
            continue
        reasons = [*draft.doubts, *draft.reasons]
        for checked, candidate in zip(done, draft.candidates, strict=True):
            if checked.decision:
                receipts.append(store.add_generated(checked, candidate.marks))
            else:
                reason = "; ".join(it.message for it in checked.decision.reasons)
                reasons.append(f"the validator rejects its plan: {reason}")
        store.note_seen(train, reasons)
    store.write()
    return receipts
