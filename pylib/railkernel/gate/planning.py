"""Generates plans and puts each before the validator, as the XML that would be sent on."""

from collections.abc import Callable
from typing import NamedTuple

from railkernel.engine import Engine
from railkernel.formats.plan_xml import plan_to_xml
from railkernel.gate.validation import validate_many
from railkernel.model.settings import Settings
from railkernel.steering.generator import generate
from railkernel.steering.missing import MissingFact, missing_facts
from railkernel.steering.proposal import Proposal, Unplanned
from railkernel.steering.railway import Railway
from railkernel.steering.validator import Decision


class Planned(NamedTuple):
    proposal: Proposal
    xml: bytes
    decision: Decision


class Planning(NamedTuple):
    railway: Railway
    planned: list[Planned]
    unplanned: tuple[Unplanned, ...]
    missing: list[MissingFact]

    @property
    def is_complete(self) -> bool:
        """Whether every train has an accepted plan."""
        return not self.unplanned and all(it.decision.accepted for it in self.planned)


def plan_all(
    railway: Railway,
    settings: Settings | None = None,
    engine: Engine = "rust",
    progress: Callable[[int, int], None] | None = None,
) -> Planning:
    generation = generate(railway, settings, engine=engine, progress=progress)
    documents = list(map(plan_to_xml, generation.proposals))
    decisions = validate_many(railway, documents, engine=engine)
    planned = list(map(Planned, generation.proposals, documents, decisions))
    return Planning(railway, planned, generation.unplanned, missing_facts(railway, generation))
