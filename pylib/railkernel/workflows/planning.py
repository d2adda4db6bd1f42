"""Generates plans and puts each before the validator, as the XML that would be sent on."""

import zlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from railkernel.engine import Engine
from railkernel.formats.steering.plan_xml import plan_to_xml
from railkernel.model.settings import Settings
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.generation import propose_plans
from railkernel.steering.generator.missing import MissingFact, rank_missing_facts
from railkernel.steering.generator.proposal import Proposal, Unplanned
from railkernel.steering.routing.route_search import Routing
from railkernel.steering.validator.decision import Decision
from railkernel.workflows.validation import validate_documents

_PLANS_AT_ONCE = 2000


class Planned(NamedTuple):
    """A proposal, its XML, and the validator's decision on that XML."""

    proposal: Proposal
    packed: bytes
    """The XML, compressed: a national day's would fill half a gigabyte."""
    decision: Decision

    @property
    def xml(self) -> bytes:
        """The document on which the validator decided."""
        return zlib.decompress(self.packed)


def validate_proposals(
    proposals: Sequence[Proposal], decide: Callable[[list[bytes]], list[Decision]]
) -> list[Planned]:
    """Write each proposal as XML and have `decide` judge it, in batches."""
    planned: list[Planned] = []
    for first in range(0, len(proposals), _PLANS_AT_ONCE):
        some = proposals[first : first + _PLANS_AT_ONCE]
        documents = list(map(plan_to_xml, some))
        planned += map(Planned, some, (zlib.compress(it, 1) for it in documents), decide(documents))
    return planned


class Planning(NamedTuple):
    """The outcome of planning a timetable; `PlanningResult` is its public face."""

    railway: CompiledRailway
    planned: list[Planned]
    unplanned: tuple[Unplanned, ...]
    missing: list[MissingFact]

    @property
    def is_complete(self) -> bool:
        """Whether every train has an accepted plan."""
        return not self.unplanned and all(it.decision.accepted for it in self.planned)


def plan_all(
    railway: CompiledRailway,
    settings: Settings | None = None,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
    routed: Sequence[Routing] = (),
) -> Planning:
    """Generate and validate the plans of every run of a railway."""
    generation = propose_plans(railway, settings, engine, progress=progress, routed=routed)
    planned = validate_proposals(
        generation.proposals, partial(validate_documents, railway, engine=engine)
    )
    return Planning(railway, planned, generation.unplanned, rank_missing_facts(railway, generation))
