"""Decides on documents against a timeline, and keeps what the store needs of each."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from railkernel.engine import Engine
from railkernel.gate.footprints import Footprint, footprints
from railkernel.model.extent import Extent
from railkernel.model.plan import Plan
from railkernel.model.record import digest
from railkernel.reference import gate
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.validator.decision import Decision
from railkernel.storage.plans import Row
from railkernel.workflows.bookings import days_in
from railkernel.workflows.outline import Outline, outline_of, plain_outline
from railkernel.workflows.timeline import Timeline, is_made_for, narrowed
from railkernel.workflows.validation import accept_fast_path, read_plan

_PLANS_AT_ONCE = 1000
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
    """Decide on each document, in order. `stored` fetches the plans whose basis is still good."""
    done = dict(_accepted_plainly(timeline, documents)) if engine == "rust" else {}
    rest = [index for index in range(len(documents)) if index not in done]
    for first in range(0, len(rest), _PLANS_AT_ONCE):
        read = {
            index: read_plan(documents[index]) for index in rest[first : first + _PLANS_AT_ONCE]
        }
        plans = {index: plan for index, plan in read.items() if isinstance(plan, Plan)}
        for index, refusal in read.items():
            if isinstance(refusal, Decision):
                done[index] = Checked(documents[index], None, refusal)
        rows = stored({plan.train for plan in plans.values()}) if stored else {}
        outlines = list(map(outline_of, plans.values()))
        questions = [
            _question(timeline, plan, outline, rows.get(plan.train, ()))
            for plan, outline in zip(plans.values(), outlines, strict=True)
        ]
        answers = answer(timeline, questions, engine)
        accepted = [[it.plan for it in pieces] if combined(pieces) else [] for pieces in answers]
        for index, outline, question, pieces, parts in zip(
            plans, outlines, questions, answers, parts_of(timeline, accepted), strict=True
        ):
            done[index] = Checked(
                documents[index], outline, combined(pieces), parts, question.days, question.run
            )
    return [done[index] for index in range(len(documents))]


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
    outlines = {}
    for index, outline in enumerate(map(plain_outline, documents)):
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
