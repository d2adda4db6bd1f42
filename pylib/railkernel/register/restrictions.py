"""Closures and other temporary facts, which restrict the infrastructure while they are in force."""

from collections.abc import Mapping, Sequence

from railkernel.criteria.compiled import CompiledCatalogue
from railkernel.errors import Problems, input_error
from railkernel.model.facts import EVERY, Fact
from railkernel.model.policy import RESTRICTION
from railkernel.model.record import content
from railkernel.model.track import Track
from railkernel.register.records import Records
from railkernel.steering.compile.facts import Facts
from railkernel.steering.compile.tracks import Tracks

Owners = Mapping[tuple[str, str], str]
"""Of each track and route, by class and key."""


def as_records(
    facts: Sequence[Fact],
    deliverer: str | None,
    owners: Owners,
    tracks: Sequence[Track],
    catalogue: CompiledCatalogue,
) -> Records:
    """Check a restriction and make its records.

    `deliverer` is `None` for one who may restrict what others own.
    """
    if not facts:
        raise input_error("missing-field", "the restriction has no fact with a value")
    folded = {(kind, key.casefold()): key for kind, key in owners}
    named, problems = [], Problems()
    for fact in facts:
        with problems.at(fact.place, fact.file):
            if fact.object == "train" or fact.id == EVERY:
                raise input_error("bad-value", "a restriction names one track or route in each row")
            key = fact.id
            if (fact.object, key) not in owners:
                key = folded.get((fact.object, key.casefold()), key)
            owner = owners.get((fact.object, key))
            if deliverer is not None and owner not in (None, deliverer):
                help = f"list {deliverer} under may_restrict in the policy"
                raise input_error("not-owner", f"{fact.object} {key} belongs to {owner}", help=help)
            named.append(
                fact.model_copy(update={"id": key, "override": True, "restriction": False})
            )
    problems.raise_any()
    ids = {kind: {key for it, key in owners if it == kind} for kind in ("track", "route")}
    # A restriction that could not take effect must not be acknowledged.
    restricted = {fact.id for fact in named}
    on = [track for track in tracks if track.id in restricted]
    undated = {"restriction": True, "first_day": None, "last_day": None}
    checked = [fact.model_copy(update=undated) for fact in named]
    Tracks(on, catalogue, Facts(checked, catalogue.vocabulary, ids))
    return {
        (RESTRICTION, f"{fact.object} {fact.id} {number}"): (True, content(fact))
        for number, fact in enumerate(named, start=1)
    }
