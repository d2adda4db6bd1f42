"""Which facts are missing, ranked by how many sections wait for them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from railkernel._arguments import require_type
from railkernel.criteria.findings import Finding
from railkernel.model.geometry import Direction
from railkernel.reference.criteria.expression import Implies, attributes_in
from railkernel.steering.compile.facts import EQUIPPED
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.generator.proposal import Assessment, Generation
from railkernel.steering.generator.sections import distinct_sections, manual_sections
from railkernel.steering.generator.withheld import Withheld
from railkernel.steering.railway import Railway, compiled_railway

_Extent = tuple[int | None, int | None, Direction | None]
_WHOLE: _Extent = (None, None, None)


@dataclass(frozen=True)
class Gap:
    """One train, route or part of a track for which an attribute is unknown."""

    id: str
    """The name of the train, rolling stock, route or track."""
    sections: int
    """How many sections of all plans wait for this value."""
    from_mm: int | None = None
    """Where on the track the gap begins; `None` for the whole track."""
    to_mm: int | None = None
    """Where on the track the gap ends; `None` for the whole track."""
    direction: Direction | None = None
    """The direction of travel for which the value is unknown; `None` for both."""
    needs_own_fact: bool = False
    """Whether `*` would not fill it, because something unclear or "unknown" is stated there."""


@dataclass(frozen=True)
class MissingFact:
    """An attribute whose absence leaves a criterion unknown, and so keeps sections manual."""

    attribute: str
    """Its full name, such as `track.axle_load`."""
    sections: int
    """How many sections of all plans wait for it."""
    expects: str
    """What to write, in words."""
    gaps: tuple[Gap, ...]
    """Where it is unknown, the most blocking first."""
    conditional: bool = False
    """Whether other missing facts, once supplied, may well make it needless."""

    def to_dict(self) -> dict[str, Any]:
        """The missing fact as `railkernel plan --json` lists it."""
        return asdict(self) | {"gaps": [asdict(gap) for gap in self.gaps]}

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each gap, for a data frame."""
        shared = {"attribute": self.attribute, "expects": self.expects}
        return [shared | asdict(gap) for gap in self.gaps]

    def __repr__(self) -> str:
        return f"<MissingFact: {self.attribute}, {self.sections} sections, {len(self.gaps)} gaps>"

    def __str__(self) -> str:
        return f"{self.attribute} is missing on {self.sections} sections; write {self.expects}"


def missing_facts(railway: Railway, generation: Generation) -> list[MissingFact]:
    """List the facts that are needed to settle the unknown criteria of some plans.

    Once they are all supplied, a criterion is unknown only where the rules leave it open.

    Args:
        railway: What the plans were made from.
        generation: What `generate` returned for it.

    Returns:
        The missing attributes, those that block the most sections first.

    Raises:
        TypeError: An argument is of another type.
    """
    require_type("generation", generation, Generation, help="make one with generate")
    return rank_missing_facts(compiled_railway(railway), generation)


def rank_missing_facts(railway: CompiledRailway, generation: Generation) -> list[MissingFact]:
    """`missing_facts`, on a compiled railway."""
    totals: Counter[str] = Counter()
    by_owner: dict[str, Counter[str]] = defaultdict(Counter)
    wants, premises, needed = dict[int, _Wants](), _premises(railway), set[str]()
    for section, uses in distinct_sections(generation.proposals):
        if lacking := [finding for finding in section.findings if finding.missing]:
            of_train, of_places = wants[id(section)] = _wants(section)
            needed.update(*(_needed_first(it, premises) for it in lacking))
            totals.update(dict.fromkeys((*of_train, *(name for name, _ in of_places)), uses))
            for attribute, owner in of_places:
                by_owner[attribute][owner] += uses
    for proposal in generation.proposals if any(it.of_train for it in wants.values()) else ():
        lacks = (wants[id(it)] for it in manual_sections(proposal) if id(it) in wants)
        for attribute, sections in Counter(name for it in lacks for name in it.of_train).items():
            by_owner[attribute][proposal.train] += sections
    attributes = {**railway.catalogue.vocabulary.attributes, EQUIPPED.name: EQUIPPED}
    withheld = Withheld(railway)
    return [
        MissingFact(
            name,
            totals[name],
            attributes[name].expects,
            _gaps(railway, name, by_owner[name], withheld),
            conditional=name not in needed,
        )
        for name in sorted(totals, key=lambda name: (-totals[name], name))
    ]


class _Wants(NamedTuple):
    """The attributes that one section lacks: of its train, and of tracks or its route by id."""

    of_train: list[str]
    of_places: list[tuple[str, str]]


def _wants(section: Assessment) -> _Wants:
    of_train, of_places = dict[str, None](), dict[tuple[str, str], None]()
    for finding in section.findings:
        for attribute in finding.missing:
            if attribute.startswith("train."):
                of_train[attribute] = None
            elif attribute.startswith("route."):
                of_places[attribute, section.route] = None
            elif finding.place:
                of_places[attribute, finding.place.track] = None
    return _Wants(list(of_train), list(of_places))


def _premises(railway: CompiledRailway) -> dict[str, frozenset[str]]:
    """For each criterion of the form "A implies B", the attributes that A reads."""
    return {
        criterion.name: frozenset(attributes_in(criterion.expression.left))
        for criterion in railway.catalogue.criteria
        if isinstance(criterion.expression, Implies)
    }


def _needed_first(finding: Finding, premises: dict[str, frozenset[str]]) -> Iterable[str]:
    """While it is unknown whether a criterion applies, what it would demand can wait."""
    return (
        premises.get(finding.criterion, frozenset()).intersection(finding.missing)
        or finding.missing
    )


def _gaps(
    railway: CompiledRailway, attribute: str, owners: Counter[str], withheld: Withheld
) -> tuple[Gap, ...]:
    gaps: Counter[tuple[str, _Extent, bool]] = Counter()
    for owner, sections in owners.items():
        if attribute.startswith("track."):
            keys = [(owner, extent) for extent in _extents(railway, owner, attribute)]
        elif attribute.startswith("train."):
            keys = [(name, _WHOLE) for name in _train_ids(railway, owner, attribute)]
        else:
            keys = [(owner, _WHOLE)]
        for name, extent in keys:
            gaps[name, extent, withheld.is_so(attribute, owner)] += sections
    ranked = gaps.most_common()
    return tuple(Gap(name, count, *extent, is_own) for (name, extent, is_own), count in ranked)


def _extents(railway: CompiledRailway, track: str, attribute: str) -> list[_Extent]:
    """Only what is unknown, so that filling it in contradicts nothing."""
    up, down = (list(railway.tracks.gaps(track, attribute, sign)) for sign in (1, -1))
    if (
        up
        == down
        == [(0, railway.ground.network.sketch.tracks[railway.tracks.index[track]].length_mm)]
    ):
        return [_WHOLE]
    extents: list[_Extent] = [(*it, None if it in down else "up") for it in up]
    return extents + [(*it, "down") for it in down if it not in up]


def _train_ids(railway: CompiledRailway, train: str, attribute: str) -> list[str]:
    """The train; or its rolling stock, if it has several and one value would not suit them all."""
    phases = railway.usable.gaps(train, attribute)
    if len({phase.stock for phase in phases}) == 1:
        return [train]
    return list(dict.fromkeys(phase.stock or train for phase in phases if phase.is_unknown))
