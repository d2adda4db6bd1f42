"""Which facts are missing, ranked by the kilometres that wait for them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from railkernel.criteria.attributes import Vocabulary
from railkernel.criteria.truth import Truth
from railkernel.route_check.verdicts import Outcome, TrackVerdict


@dataclass(frozen=True)
class MissingAttribute:
    """An attribute whose absence leaves tracks unknown."""

    attribute: str
    """Its full name, such as `train.line_category`."""
    length_mm: int
    """The length of the tracks that wait for it. Those that are false anyway do not count."""
    tracks: int
    """How many they are, with those in operating points and the platforms."""
    expects: str
    """What to write, in words."""
    ids: tuple[str, ...]
    """The vehicles or tracks for which it is missing."""
    needs_own_fact: tuple[str, ...]
    """Those of them that `*` would not fill, because something is stated and not understood."""

    def to_dict(self) -> dict[str, Any]:
        """The attribute as `railkernel compatibility --json` lists it."""
        return {
            "attribute": self.attribute,
            "km": self.length_mm / 1e6,
            "tracks": self.tracks,
            "expects": self.expects,
            "ids": list(self.ids),
            "needs_own_fact": list(self.needs_own_fact),
        }


def missing_attributes(
    judged: Iterable[tuple[TrackVerdict, Iterable[Outcome]]], vocabulary: Vocabulary
) -> list[MissingAttribute]:
    """What the unknown ones among these tracks lack, with the most kilometres first."""
    lengths_mm, counts = Counter[str](), Counter[str]()
    owners: dict[str, dict[str, bool]] = defaultdict(lambda: defaultdict(bool))
    for track, outcomes in judged:
        if track.verdict is Truth.UNKNOWN:
            lacks = [(it, outcome.track) for outcome in outcomes for it in outcome.lacks]
            for (name, owner, needs_own_fact), site in lacks:
                owners[name][owner or site] |= needs_own_fact
            for name in {it.attribute for it, _ in lacks}:
                lengths_mm[name] += track.length_mm or 0
                counts[name] += 1
    return [
        MissingAttribute(
            name,
            lengths_mm[name],
            counts[name],
            vocabulary.attributes[name].expects,
            tuple(sorted(owners[name])),
            tuple(sorted(it for it, needs_own_fact in owners[name].items() if needs_own_fact)),
        )
        for name in sorted(counts, key=lambda name: (-lengths_mm[name], -counts[name], name))
    ]
