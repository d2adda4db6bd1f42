"""Decides on documents against a timeline, and keeps what the store needs of each."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from railkernel.engine import Engine
from railkernel.gate.footprints import Footprint, footprints
from railkernel.gate.parts import PLANS_AT_ONCE
from railkernel.model.extent import Extent
from railkernel.model.plan import Plan
from railkernel.model.record import digest
from railkernel.reference import gate
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.validator.decision import Decision
from railkernel.storage.plans import Row
from railkernel.storage.statements import in_parts
from railkernel.workflows.bookings import days_in
from railkernel.workflows.outline import Outline, outline_of, plain_outline
from railkernel.workflows.timeline import Timeline, is_made_for, narrowed
from railkernel.workflows.validation import accept_fast_path, read_plan

StoredRows = Callable[[Collection[str]], Mapping[str, Sequence[Row]]]


class Question(NamedTuple):
    """A plan, and how much of it is to be decided."""

    plan: Plan
    days: Sequence[date] | None = None
    """Only these of its days."""
    run: str | None = None
    """Set for a plan that the gate knows: the `content` of its run. Its basis may then be older."""


class Piece(NamedTuple):
    """The decision on a plan for some of its days."""

    plan: Outline
    decision: Decision


class Part(NamedTuple):
    """Days on which a plan has the same extent and uses the same tracks."""

    days: Sequence[date]
    extent: Extent
    footprint: Footprint


class Checked(NamedTuple):
    """A document with the decision on it."""

    xml: bytes
    plan: Outline | None
    """`None` if the document is no plan."""
    decision: Decision
    parts: Sequence[Part] = ()
    days: Sequence[date] | None = None
    run: str | None = None
    """With `days`, what the `Question` was."""


def basis_digest(plan: Outline) -> str:
    """One digest for all that a plan says it was made from."""
    return digest(list(plan.basis))


def check(
    timeline: Timeline, documents: Sequence[bytes], engine: Engine, stored: StoredRows | None = None
) -> list[Checked]:
    """Decide on each document, in order. `stored` fetches the plans whose basis is still good.

    Only the trains that the documents name are compiled.
    """
    checked = []
    for some in in_parts(documents, PLANS_AT_ONCE):
        done = dict(_accepted_plainly(timeline, some)) if engine == "rust" else {}
        rest = [xml for index, xml in enumerate(some) if index not in done]
        others = iter(_read_and_checked(timeline, rest, engine, stored) if rest else ())
        checked += [_filed(done.get(index) or next(others)) for index in range(len(some))]
    return checked


def _filed(checked: Checked) -> Checked:
    """Without what only the check needs, which takes more memory than the document."""
    if checked.plan is None:
        return checked
    return checked._replace(plan=checked.plan._replace(routes=(), departures_s=(), claims=None))


def _read_and_checked(
    timeline: Timeline, documents: Sequence[bytes], engine: Engine, stored: StoredRows | None
) -> list[Checked]:
    read = list(map(read_plan, documents))
    plans = [it for it in read if isinstance(it, Plan)]
    trains = {plan.train for plan in plans}
    timeline, rows = timeline.of(trains), stored(trains) if stored else {}
    outlines = list(map(outline_of, plans))
    questions = [
        _question(timeline, plan, outline, rows.get(plan.train, ()))
        for plan, outline in zip(plans, outlines, strict=True)
    ]
    answers = answer(timeline, questions, engine)
    accepted = [[it.plan for it in pieces] if combined(pieces) else [] for pieces in answers]
    outcomes = zip(outlines, questions, answers, parts_of(timeline, accepted), strict=True)
    checked = []
    for xml, plan in zip(documents, read, strict=True):
        if isinstance(plan, Decision):
            checked.append(Checked(xml, None, plan))
        else:
            outline, question, pieces, parts = next(outcomes)
            decision = combined(pieces)
            checked.append(Checked(xml, outline, decision, parts, question.days, question.run))
    return checked


def answer(timeline: Timeline, questions: Sequence[Question], engine: Engine) -> list[list[Piece]]:
    """Decide on each question. A plan that the gate knows is decided for each group of its days."""
    plans = [[it.plan if it.days is None else narrowed(it.plan, it.days)] for it in questions]
    known = {index: it.run for index, it in enumerate(questions) if it.run is not None}
    reissued = timeline.reissued([plans[index][0] for index in known], list(known.values()))
    for index, pieces in zip(known, reissued, strict=True):
        plans[index] = pieces
    answers = _decided(timeline, plans, engine)
    # A fact for certain days must not fail a plan on its other days.
    finer = {
        index: [
            part
            for plan, piece in zip(plans[index], answers[index], strict=True)
            for part in ([plan] if piece.decision else timeline.by_facts(plan))
        ]
        for index in known
    }
    again = {index: some for index, some in finer.items() if len(some) > len(plans[index])}
    for index, parts in zip(again, _decided(timeline, list(again.values()), engine), strict=True):
        answers[index] = parts
    return answers


def _decided(
    timeline: Timeline, plans: Sequence[Sequence[Plan]], engine: Engine
) -> list[list[Piece]]:
    decisions = iter(timeline.validate([plan for some in plans for plan in some], engine))
    return [[Piece(outline_of(plan), next(decisions)) for plan in some] for some in plans]


def combined(pieces: Sequence[Piece]) -> Decision:
    """The decision on all days together."""
    reasons = dict.fromkeys(reason for piece in pieces for reason in piece.decision.reasons)
    return Decision(pieces[0].plan.train, all(it.decision for it in pieces), tuple(reasons))


def parts_of(timeline: Timeline, groups: Sequence[Sequence[Outline]]) -> list[list[Part]]:
    """For each group of plans, when they are under way and what they use."""
    flat = [(index, plan) for index, plans in enumerate(groups) for plan in plans]
    windows = [
        (index, plan, window, days)
        for (index, plan), found in zip(flat, timeline.windows([it for _, it in flat]), strict=True)
        for window, days in found.items()
    ]
    used = footprints(timeline, [(plan, window.met) for _, plan, window, _ in windows])
    parts: list[list[Part]] = [[] for _ in groups]
    for (index, _, window, days), footprint in zip(windows, used, strict=True):
        parts[index].append(Part(days, window.extent, footprint))
    return parts


def _question(timeline: Timeline, plan: Plan, outline: Outline, rows: Sequence[Row]) -> Question:
    """A submitted plan, without the days that its run has lost to a later word."""
    basis = basis_digest(outline)
    run = next((it.run for it in rows if (it.standing, it.basis) == (gate.ACTIVE, basis)), None)
    bookings = timeline.sources.bookings.get(plan.train, ())
    own = [it for it in bookings if is_made_for(it, plan.basis.run, run or "")]
    lost = (
        frozenset()
        .union(*(days_in(it.run.days) for it in own))
        .difference(*(it.days for it in own))
    )
    days = days_in(plan.days)
    is_cut = not days.isdisjoint(lost) and not days <= lost
    return Question(plan, sorted(days - lost) if is_cut else None, run)


def _accepted_plainly(
    timeline: Timeline, documents: Sequence[bytes]
) -> Iterator[tuple[int, Checked]]:
    """The documents that meet one version and that the kernel reads and accepts in one go."""
    outlines, read = {}, list(map(plain_outline, documents))
    timeline = timeline.of({it.train for it in read if it})
    for index, outline in enumerate(read):
        bookings = timeline.sources.bookings.get(outline.train, ()) if outline else ()
        if outline and any(it.zone == outline.zone for it in bookings) and "1" in outline.days.mask:
            outlines[index] = outline
    waiting = defaultdict(list)
    for index, windows in zip(outlines, timeline.windows(list(outlines.values())), strict=True):
        if len(windows) == 1:
            ((window, days),) = windows.items()
            if len(window.met) == 1:
                waiting[window.met].append((index, window.extent, days))
    for met, plans in waiting.items():
        if isinstance(railway := timeline.railway(met[0]), CompiledRailway):
            decisions = accept_fast_path(railway, [documents[index] for index, _, _ in plans])
            used = footprints(timeline, [(outlines[index], met) for index, _, _ in plans])
            for (index, extent, days), decision, footprint in zip(
                plans, decisions, used, strict=True
            ):
                if decision:
                    parts = [Part(days, extent, footprint)]
                    yield index, Checked(documents[index], outlines[index], decision, parts)
