"""The map of a planning: the network coloured by steering, by criterion or by missing fact."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from railkernel.criteria.findings import Finding
from railkernel.criteria.truth import Truth
from railkernel.model.plan import Steering
from railkernel.report.map.component import (
    MAX_TRACKS,
    Detail,
    Extent,
    Layer,
    Leg,
    Numbered,
    Overlay,
    Path,
    Stretch,
    Tone,
    map_data,
)
from railkernel.report.steering.settled import conditions
from railkernel.steering.generator.proposal import Assessment, Proposal
from railkernel.workflows.planning import Planning

_MAX_DETAILS = 30
_WORST_FIRST: tuple[Tone, ...] = ("false", "unknown", "kept", "automatic")
_STEERING: dict[Tone, str] = {
    "automatic": "automatic",
    "unknown": "manual: unknown",
    "false": "manual: false",
    "kept": "manual by choice",
}
_VERDICTS: dict[Tone, str] = {
    "automatic": "true",
    "unknown": "unknown",
    "false": "false for a train",
}
_KNOWLEDGE: dict[Tone, str] = {"automatic": "known", "unknown": "not known"}


class _Said(NamedTuple):
    """What holds between two offsets: a section's state, a finding's number, or unknown names."""

    low_mm: int
    high_mm: int
    what: Tone | int | tuple[str, ...]


def state(section: Assessment) -> Tone:
    """One of automatic, false, unknown, and kept: manual by the operator's choice."""
    if section.steering is Steering.AUTOMATIC:
        return "automatic"
    if section.verdict is Truth.TRUE:
        return "kept"
    return "false" if section.verdict is Truth.FALSE else "unknown"


class Causes:
    """Numbers findings so that those which differ only in their place share a number."""

    def __init__(self) -> None:
        self.all: list[Finding] = []
        self._numbers = Numbered[tuple[object, ...]]()

    def __call__(self, finding: Finding) -> int:
        """The position of the finding, without its place, in `all`."""
        key = finding.criterion, finding.verdict, finding.values, finding.missing, finding.unsettled
        if (number := self._numbers(key)) == len(self.all):
            self.all.append(replace(finding, place=None))
        return number


class PlanningMap:
    """Collects what the plans say about each part of each track."""

    def __init__(self, planning: Planning) -> None:
        self._planning, railway = planning, planning.railway
        self._criteria = conditions(planning)
        self.attributes = [
            it.attribute for it in planning.missing if it.attribute.startswith("track.")
        ]
        self._findings = Causes()
        self._network = railway.ground.network
        self._extents = cache(self._extents_of)

    def data(
        self, listed: Sequence[tuple[str, Proposal]], overlay: Overlay | None
    ) -> dict[str, Any] | None:
        """The map, with a path for each of these proposals under its key."""
        network = self._planning.railway.ground.network.sketch
        if len(network.tracks) > MAX_TRACKS:
            return None
        layers = [
            Layer("steering", _STEERING, "no train"),
            *(Layer(name, _VERDICTS, "no train", "Criterion") for name in self._criteria),
            *(Layer(name, _KNOWLEDGE, "", "Missing fact") for name in self.attributes),
        ]
        paths = (
            Path(
                key,
                proposal.train,
                [Leg(self._extents(it.route), state(it)) for it in proposal.sections],
            )
            for key, proposal in listed
        )
        if overlay is None:
            return map_data(network, layers, self._stretches(), paths)
        stretches = [
            *(it._replace(tones=(*it.tones, it.tones[0] and "kept")) for it in self._stretches()),
            *(it._replace(tones=(None,) * len(layers) + it.tones) for it in overlay.stretches),
        ]
        layers.append(overlay.layer)
        return map_data(network, layers, stretches, paths, overlay.markers, overlay.marker_label)

    def _extents_of(self, route: str) -> tuple[Extent, ...]:
        """Empty for a route that only another version of a register has."""
        number = self._network.route_numbers.get(route)
        return () if number is None else tuple(self._network.kernel.path(number))

    def _statements(self) -> dict[str, set[_Said]]:
        said: dict[str, set[_Said]] = defaultdict(set)

        def add(extents: Sequence[Extent], what: Tone | int | tuple[str, ...]) -> None:
            for track, from_mm, to_mm in extents:
                said[track].add(_Said(min(from_mm, to_mm), max(from_mm, to_mm), what))

        for section, _ in self._planning.sections:
            add(whole := self._extents(section.route), state(section))
            for finding in section.findings:
                if (place := finding.place) is None:
                    add(whole, self._findings(finding))
                else:
                    add([(place.track, place.from_mm, place.to_mm)], self._findings(finding))
        tracks = self._planning.railway.tracks
        unknown = cache(lambda row: tuple(tracks.unknown(row)))
        for track in self._planning.railway.ground.network.sketch.tracks:
            for ends_mm in ((0, track.length_mm), (track.length_mm, 0)):
                for part in tracks.stretches(track.id, *ends_mm):
                    add([(track.id, part.from_mm, part.to_mm)], unknown(part.row))
        return said

    def _stretches(self) -> Iterator[Stretch]:
        said = self._statements()
        findings, look = self._findings.all, dict[frozenset[object], Stretch]()
        for track in self._planning.railway.ground.network.sketch.tracks:
            own = [it for it in said[track.id] if it.high_mm <= track.length_mm]
            cuts_mm = sorted({end for it in own for end in (it.low_mm, it.high_mm)})
            pieces: list[set[object]] = [set() for _ in cuts_mm[1:]]
            for low_mm, high_mm, what in own:
                for index in range(bisect_left(cuts_mm, low_mm), bisect_left(cuts_mm, high_mm)):
                    pieces[index].add(what)
            for (low_mm, high_mm), piece in zip(pairwise(cuts_mm), pieces, strict=True):
                if (key := frozenset(piece)) not in look:
                    look[key] = self._look(key, findings)
                yield look[key]._replace(extent=(track.id, low_mm, high_mm))

    def _look(self, piece: frozenset[object], all_findings: list[Finding]) -> Stretch:
        """The tones and details of a piece of track, without its extent."""
        steering = next((tone for tone in _WORST_FIRST if tone in piece), None)
        unknown = sorted({name for it in piece if isinstance(it, tuple) for name in it})
        findings = [all_findings[it] for it in sorted(it for it in piece if isinstance(it, int))]
        findings.sort(key=lambda finding: finding.verdict is not Truth.FALSE)
        details = [
            Detail(str(it), "false" if it.verdict is Truth.FALSE else "unknown") for it in findings
        ]
        verdicts = {
            it.criterion: line.tone for it, line in zip(findings[::-1], details[::-1], strict=True)
        }
        if len(details) > _MAX_DETAILS:
            details[_MAX_DETAILS:] = [Detail(f"and {len(details) - _MAX_DETAILS} more")]
        if steering is None or not findings:
            details.insert(0, Detail(_without_findings(steering), steering))
        if unknown:
            names = ", ".join(name.removeprefix("track.") for name in unknown)
            details.append(Detail(f"Not known of this track: {names}"))
        fits: Tone | None = "automatic" if steering else None
        known: Iterator[Tone] = (
            "unknown" if it in unknown else "automatic" for it in self.attributes
        )
        tones = (steering, *(verdicts.get(name, fits) for name in self._criteria), *known)
        return Stretch(("", 0, 0), tones, tuple(details))


def _without_findings(steering: Tone | None) -> str:
    if steering is None:
        return "No plan runs over it."
    return "Every criterion is true here" + (
        ", but not all along the route." if steering in ("false", "unknown") else "."
    )
