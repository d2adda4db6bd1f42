"""Closures and other temporary facts, which override the infrastructure while they are in force."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from railkernel.criteria.attributes import Vocabulary
from railkernel.errors import Problems, input_error
from railkernel.model.facts import EVERY, Fact
from railkernel.model.policy import RESTRICTION
from railkernel.model.record import content
from railkernel.model.track import Track
from railkernel.register.records import Records
from railkernel.steering.compile.facts import Facts, typed_fact
from railkernel.steering.compile.tracks import Tracks

Owners = Mapping[tuple[str, str], str]
"""Of each track and route, by class and key."""


def as_records(
    facts: Sequence[Fact],
    deliverer: str | None,
    owners: Owners,
    tracks: Sequence[Track],
    vocabulary: Vocabulary,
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
            named.append(fact.model_copy(update={"id": key, "override": True}))
    problems.raise_any()
    ids = {kind: {key for it, key in owners if it == kind} for kind in ("track", "route")}
    # A restriction that could not take effect must not be acknowledged.
    restricted = {fact.id for fact in named}
    on = [track for track in tracks if track.id in restricted]
    Tracks(on, [], vocabulary, Facts(named, vocabulary, ids))
    return {
        (RESTRICTION, f"{fact.object} {fact.id} {number}"): (True, content(fact))
        for number, fact in enumerate(named, start=1)
    }


def reconciled(facts: Iterable[Fact], vocabulary: Vocabulary) -> list[Fact]:
    """The facts, with an attribute made unknown wherever overriding facts disagree on it."""
    kept, groups = [], defaultdict(list)
    for fact in facts:
        if fact.override:
            typed = typed_fact(fact, vocabulary)
            groups[fact.object, fact.id, typed.attribute.name].append((fact, typed.value))
        else:
            kept.append(fact)
    for group in groups.values():
        if len(group) == 1:
            kept.append(group[0][0])
            continue
        ends_mm = {end for it, _ in group for end in (it.from_mm, it.to_mm) if end}
        directions = ("up", "down") if any(it.direction for it, _ in group) else (None,)
        for begin, end in pairwise([None, *sorted(ends_mm), None]):
            for direction in directions:
                here = [pair for pair in group if _covers(pair[0], begin or 0, direction)]
                if here:
                    update: dict[str, object] = {
                        "from_mm": begin,
                        "to_mm": end,
                        "direction": direction,
                    }
                    if any(value != here[0][1] for _, value in here):
                        update["value"] = "unknown"
                    kept.append(here[0][0].model_copy(update=update))
    return kept


def _covers(fact: Fact, offset_mm: int, direction: str | None) -> bool:
    is_inside = (fact.from_mm or 0) <= offset_mm and (fact.to_mm is None or offset_mm < fact.to_mm)
    return is_inside and fact.direction in (None, direction)
