"""What reports need of the sections of many proposals, without going through them all."""

from collections import Counter
from collections.abc import Sequence

from railkernel.model.plan import Steering
from railkernel.steering.generator.proposal import Assessment, Proposal, drafted_as


def manual_sections(proposal: Proposal) -> Sequence[Assessment]:
    """The assessments of a proposal's manual sections, in the order of travel."""
    if drafted := drafted_as(proposal):
        return drafted[0].manual_sections(drafted[1])
    return [section for section in proposal.sections if section.steering is Steering.MANUAL]


def distinct_sections(proposals: Sequence[Proposal]) -> list[tuple[Assessment, int]]:
    """Each assessment of these proposals, with the number of sections that share it."""
    origins = list(map(drafted_as, proposals))
    if origins and origins[0]:
        plans, _ = origins[0]
        if origins == [(plans, number) for number in range(len(plans.parts))]:
            return list(zip(plans.assessments, plans.uses(), strict=True))
    sections = [section for proposal in proposals for section in proposal.sections]
    counts, by_identity = Counter(map(id, sections)), {id(it): it for it in sections}
    return [(section, counts[identity]) for identity, section in by_identity.items()]
