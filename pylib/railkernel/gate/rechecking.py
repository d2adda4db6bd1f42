"""Checks stored plans again: the days that a change touched, and each run before it departs."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

import sqlalchemy as sa

from railkernel.engine import Engine
from railkernel.formats.steering.plan_xml import plan_from_xml
from railkernel.gate.checking import Checked, Question, answer, combined, parts_of
from railkernel.gate.parts import GateParts
from railkernel.gate.store import Store
from railkernel.storage import journal
from railkernel.storage.journal import Inputs, Transaction
from railkernel.storage.plans import IS_ACTIVE, IS_STALE, Row
from railkernel.storage.tables import plans
from railkernel.workflows.outline import outline_of

_PLANS_AT_ONCE = 500


def recheck(parts: GateParts) -> int:
    """Check the stale days of all plans, the next departures first, and count the plans."""
    return _check_all(parts, IS_STALE, lambda row: row.days, None)


def check_departures(parts: GateParts, now_ms: int, horizon_ms: int) -> int:
    """Check the runs that leave by the horizon and have not expired, and count the plans."""

    def due(row: Row) -> list[date]:
        days = row.served(now_ms)
        return [it for it in days if row.departure_ms <= row.extent.on(it)[0] <= horizon_ms]

    return _check_all(parts, IS_ACTIVE & (plans.c.departure_ms <= horizon_ms), due, horizon_ms + 1)


def waiting_since_ms(connection: sa.Connection) -> int | None:
    """When the plan became stale that has waited longest, if any waits."""
    since_ms: int | None = connection.scalar(
        sa.select(sa.func.min(plans.c.stale_since_ms)).where(IS_STALE)
    )
    return since_ms


def _check_all(
    parts: GateParts,
    which: sa.ColumnElement[bool],
    days_of: Callable[[Row], Sequence[date]],
    after_ms: int | None,
) -> int:
    """With `after_ms` these are checks before departure, which settle all that leave until then."""
    checked: set[int] = set()
    query = plans.select().where(which).order_by(plans.c.departure_ms, plans.c.seq)
    while True:
        with parts.database.reading() as connection:
            rows = list(map(Row._make, connection.execute(query.limit(_PLANS_AT_ONCE))))
            days = {row: days_of(row) for row in rows}
            documents = {
                row: journal.document(connection, row.document) for row in rows if days[row]
            }
        if not rows:
            return len(checked)
        engine: Engine = parts.engine if after_ms is None else "both"
        prepare = partial(_outcomes, parts, documents, days, engine)
        checked |= parts.write(prepare, partial(_store, parts, rows, after_ms))


def _outcomes(
    parts: GateParts,
    documents: dict[Row, bytes],
    days: dict[Row, Sequence[date]],
    engine: Engine,
    inputs: Inputs,
) -> dict[Row, list[Checked]]:
    """For each row, one outcome for all days that pass, and one for each group that fails."""
    timeline = parts.loader.timeline(inputs)
    read = {row: plan_from_xml(xml) for row, xml in documents.items()}
    questions = [Question(plan, days[row], row.run) for row, plan in read.items()]
    groups = []
    for row, pieces in zip(read, answer(timeline, questions, engine), strict=True):
        groups += [(row, [piece]) for piece in pieces if not piece.decision]
        if passed := [piece for piece in pieces if piece.decision]:
            groups.append((row, passed))
    found = parts_of(timeline, [[it.plan for it in pieces] for _, pieces in groups])
    outcomes: dict[Row, list[Checked]] = {row: [] for row in read}
    for (row, pieces), some in zip(groups, found, strict=True):
        dates = sorted(day for part in some for day in part.days)
        outcomes[row].append(
            Checked(documents[row], outline_of(read[row]), combined(pieces), some, dates, row.run)
        )
    return outcomes


def _store(
    parts: GateParts,
    rows: Sequence[Row],
    after_ms: int | None,
    writing: Transaction,
    outcomes: dict[Row, list[Checked]],
) -> set[int]:
    store = Store(writing, parts.loader.timeline(writing.inputs), {row.train for row in rows})
    # Another writer may have dealt with a plan meanwhile.
    unchanged = [row for row in rows if row in store.rows[row.train]]
    for row in unchanged:
        if after_ms is None:
            store.update(row, outcomes[row], "recheck", min(row.departure_ms, writing.now_ms))
        else:
            store.update(row, outcomes.get(row, ()), "departure", after_ms)
    store.write()
    return {row.seq for row in unchanged if row in outcomes}
