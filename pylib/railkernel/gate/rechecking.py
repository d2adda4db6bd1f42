"""Checks stored plans again: the days that a change touched, and each run before it departs."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from datetime import date
from functools import partial
from typing import NamedTuple

import sqlalchemy as sa

from railkernel.engine import Engine
from railkernel.errors import InputError
from railkernel.formats.steering.plan_xml import plan_from_xml
from railkernel.gate.checking import Checked, Question, answer, combined, parts_of
from railkernel.gate.loader import Loaded
from railkernel.gate.parts import PLANS_AT_ONCE, GateParts
from railkernel.gate.store import Store
from railkernel.reference.steering.compiled import Basis, Days
from railkernel.reference.steering.compiled import Plan as Claims
from railkernel.steering.validator.decision import Decision
from railkernel.storage import journal
from railkernel.storage.journal import Transaction
from railkernel.storage.plans import IS_ACTIVE, IS_STALE, Row, days_of
from railkernel.storage.tables import plans
from railkernel.workflows.bookings import Booking
from railkernel.workflows.outline import Outline, outline_of, plain_outline
from railkernel.workflows.railways import VersionVector
from railkernel.workflows.timeline import Timeline

_Outcomes = dict[Row, list[Checked]]


class _Asked(NamedTuple):
    """A stored plan's document, and the days on which it is to be checked."""

    xml: bytes
    days: Sequence[date]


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
    due: Callable[[Row], Sequence[date]],
    after_ms: int | None,
) -> int:
    """With `after_ms` these are checks before departure, which settle all that leave until then."""
    checked: set[int] = set()
    query = plans.select().where(which).order_by(plans.c.departure_ms, plans.c.seq)
    engine: Engine = parts.engine if after_ms is None else "both"
    while True:
        with parts.rechecking if after_ms is None else nullcontext():
            with parts.database.reading() as connection:
                rows = list(map(Row._make, connection.execute(query.limit(PLANS_AT_ONCE))))
                days = {row: some for row in rows if (some := due(row))}
                stored = journal.documents_by_digest(connection, {row.document for row in days})
            if not rows:
                return len(checked)
            asked = {row: _Asked(stored[row.document], some) for row, some in days.items()}
            checked |= parts.write(
                partial(_outcomes, asked, engine),
                partial(_store, rows, after_ms),
                trains_of=lambda outcomes: {row.train for row in outcomes},
            )


def _outcomes(asked: Mapping[Row, _Asked], engine: Engine, loaded: Loaded) -> _Outcomes:
    """For each row, one outcome for all days that pass, and one for each group that fails."""
    timeline = loaded.timeline.of({row.train for row in asked})
    outcomes = _passed_plainly(timeline, asked) if engine == "rust" else {}
    read = {row: plan_from_xml(it.xml) for row, it in asked.items() if row not in outcomes}
    questions = [Question(plan, asked[row].days, row.run) for row, plan in read.items()]
    groups = []
    for row, pieces in zip(read, answer(timeline, questions, engine), strict=True):
        groups += [(row, [piece]) for piece in pieces if not piece.decision]
        if passed := [piece for piece in pieces if piece.decision]:
            groups.append((row, passed))
    found = parts_of(timeline, [[it.plan for it in pieces] for _, pieces in groups])
    for (row, pieces), some in zip(groups, found, strict=True):
        dates = sorted(day for part in some for day in part.days)
        outcomes.setdefault(row, []).append(
            Checked(asked[row].xml, outline_of(read[row]), combined(pieces), some, dates, row.run)
        )
    return outcomes


def _passed_plainly(timeline: Timeline, asked: Mapping[Row, _Asked]) -> _Outcomes:
    """The plans that the kernel reads, and accepts on each version that they meet.

    It fails none. What it leaves is parsed and decided in full.
    """
    plain = {}
    for row, (xml, days) in asked.items():
        outline, booking = plain_outline(xml), timeline.sources.booking_on(row.train, days[0])
        if outline and booking and booking.content == row.run and booking.days.issuperset(days):
            plain[row] = outline, booking
    narrow = [
        outline._replace(days=days_of(asked[row].days)) for row, (outline, _) in plain.items()
    ]
    waiting: dict[VersionVector, list[tuple[Row, Days]]] = defaultdict(list)
    for row, windows in zip(plain, timeline.windows(narrow), strict=True):
        for window, some in windows.items():
            for vector in window.met:
                waiting[vector].append((row, days_of(some)))
    doubtful: set[Row] = set()
    for vector, pairs in waiting.items():
        railway = timeline.railway(vector)
        if isinstance(railway, InputError) or railway.has_dated_facts:
            doubtful.update(row for row, _ in pairs)
            continue
        claims = [_reissued(*plain[row], on, railway.digests) for row, on in pairs]
        faults = railway.kernel.validate(claims, 0)
        doubtful.update(row for (row, _), found in zip(pairs, faults, strict=True) if found)
    passed = {row: it for row, it in zip(plain, narrow, strict=True) if row not in doubtful}
    outcomes = {}
    for row, parts in zip(
        passed, parts_of(timeline, [[it] for it in passed.values()]), strict=True
    ):
        (xml, days), (outline, _) = asked[row], plain[row]
        outcomes[row] = [Checked(xml, outline, Decision(row.train, True), parts, days, row.run)]
    return outcomes


def _reissued(outline: Outline, booking: Booking, days: Days, digests: Sequence[str]) -> Claims:
    """What a plan claims for some of its days, under the basis of the current inputs."""
    *_, areas = outline.claims
    return Claims(outline.train, days, outline.zone, Basis(*booking.origin.basis, *digests), areas)


def _store(
    rows: Sequence[Row],
    after_ms: int | None,
    writing: Transaction,
    loaded: Loaded,
    outcomes: _Outcomes,
) -> set[int]:
    store = Store(writing, loaded.trains, {row.train for row in rows})
    # Another writer may have dealt with a plan meanwhile.
    unchanged = [row for row in rows if row in store.rows[row.train]]
    for row in unchanged:
        if after_ms is None:
            store.update(row, outcomes[row], "recheck", min(row.departure_ms, writing.now_ms))
        else:
            store.update(row, outcomes.get(row, ()), "departure", after_ms)
    store.write()
    return {row.seq for row in unchanged if row in outcomes}
