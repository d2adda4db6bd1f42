"""Decides on documents against a timeline, and keeps what the store needs of each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.engine import Engine
from railkernel.model.plan import Plan
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.validator.decision import Decision
from railkernel.workflows.outline import Outline, outline_of, plain_outline
from railkernel.workflows.timeline import Timeline
from railkernel.workflows.validation import accept_fast_path, read_plan, validate_parsed

_PLANS_AT_ONCE = 1000


class Checked(NamedTuple):
    """A document with the decision on it."""

    xml: bytes
    plan: Outline | None
    """`None` if the document is no plan."""
    decision: Decision


def check(timeline: Timeline, documents: Sequence[bytes], engine: Engine) -> list[Checked]:
    """Decide on each document, in order."""
    done = dict(_accepted_plainly(timeline, documents)) if engine == "rust" else {}
    rest = [index for index in range(len(documents)) if index not in done]
    for first in range(0, len(rest), _PLANS_AT_ONCE):
        indices = rest[first : first + _PLANS_AT_ONCE]
        read = [read_plan(documents[index]) for index in indices]
        decisions = validate_parsed(read, lambda plans: timeline.validate(plans, engine))
        for index, plan, decision in zip(indices, read, decisions, strict=True):
            outline = outline_of(plan) if isinstance(plan, Plan) else None
            done[index] = Checked(documents[index], outline, decision)
    return [done[index] for index in range(len(documents))]


def _accepted_plainly(
    timeline: Timeline, documents: Sequence[bytes]
) -> Iterator[tuple[int, Checked]]:
    waiting = defaultdict(list)
    for index, outline in enumerate(map(plain_outline, documents)):
        if outline and outline.train in timeline.sources.bookings:
            vectors = {vector for met in timeline.days_by_versions(outline) for vector in met}
            if len(vectors) == 1:
                waiting[vectors.pop()].append((index, outline))
    for vector, plans in waiting.items():
        if isinstance(railway := timeline.railway(vector), CompiledRailway):
            decisions = accept_fast_path(railway, [documents[index] for index, _ in plans])
            for (index, outline), decision in zip(plans, decisions, strict=True):
                if decision:
                    yield index, Checked(documents[index], outline, decision)
