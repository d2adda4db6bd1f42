"""Generates plans and puts each before the validator, as the XML that would be sent on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from railkernel._progress import doing
from railkernel.engine import Engine
from railkernel.formats.steering.plan_xml import plan_to_xml
from railkernel.model.settings import Settings
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.generation import propose_plans
from railkernel.steering.generator.missing import MissingFact, rank_missing_facts
from railkernel.steering.generator.proposal import Assessment, Proposal, Unplanned, drafted_as
from railkernel.steering.generator.sections import distinct_sections
from railkernel.steering.routing.route_search import Routing
from railkernel.steering.validator.decision import Decision
from railkernel.workflows.validation import PLANS_AT_ONCE, validate_documents


class Planned(NamedTuple):
    """A proposal, and the validator's decision on its XML."""

    proposal: Proposal
    decision: Decision

    @property
    def xml(self) -> bytes:
        """That XML. It is written again, since a national day's would fill half a gigabyte."""
        return plan_to_xml(self.proposal)


def validate_proposals(
    proposals: Sequence[Proposal], decide: Callable[[list[bytes]], list[Decision]]
) -> list[Planned]:
    """Write each proposal as XML and have `decide` judge it, in batches."""
    planned: list[Planned] = []
    for first in range(0, len(proposals), PLANS_AT_ONCE):
        some = proposals[first : first + PLANS_AT_ONCE]
        planned += map(Planned, some, decide(list(map(plan_to_xml, some))))
    return planned


@dataclass(frozen=True)
class Planning:
    """The outcome of planning a timetable; `PlanningResult` is its public face."""

    railway: CompiledRailway
    planned: list[Planned]
    unplanned: tuple[Unplanned, ...]
    missing: list[MissingFact]

    @property
    def is_complete(self) -> bool:
        """Whether every train has an accepted plan."""
        return not self.unplanned and all(it.decision.accepted for it in self.planned)

    @cached_property
    def sections(self) -> list[tuple[Assessment, int]]:
        """Each distinct assessment, with the number of sections that share it."""
        return distinct_sections([planned.proposal for planned in self.planned])


def plan_all(
    railway: CompiledRailway,
    settings: Settings | None = None,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
    routed: Sequence[Routing] = (),
) -> Planning:
    """Generate and validate the plans of every run of a railway."""
    generation = propose_plans(railway, settings, engine, progress=progress, routed=routed)
    with doing("validating the plans"):
        planned = _validated(railway, generation.proposals, engine)
    with doing("explaining the manual sections"):
        missing = rank_missing_facts(railway, generation)
    return Planning(railway, planned, generation.unplanned, missing)


def _validated(
    railway: CompiledRailway, proposals: Sequence[Proposal], engine: Engine
) -> list[Planned]:
    """The proposals of one generation. The kernel writes, reads and accepts most in one go."""
    are_accepted = [False] * len(proposals)
    if proposals and engine == "rust" and (drafted := drafted_as(proposals[0])):
        plans, _ = drafted
        outcomes = zip(plans.kernel.accept(range(len(proposals)), 0), plans.parts, strict=True)
        are_accepted = [is_accepted and not part.may_outlast for is_accepted, part in outcomes]
    pairs = list(zip(proposals, are_accepted, strict=True))
    rest = [proposal for proposal, is_accepted in pairs if not is_accepted]
    others = iter(validate_proposals(rest, partial(validate_documents, railway, engine=engine)))
    return [Planned(it, Decision(it.train, True)) if ok else next(others) for it, ok in pairs]
