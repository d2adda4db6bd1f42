"""The map of a planning: the network coloured by steering, by criterion or by missing fact."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from operator import itemgetter
from typing import Any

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


_Said = tuple[int, int, Sequence[Tone | int | tuple[str, ...]]]
"""What holds between two offsets: states of sections, numbers of findings, or unknown names."""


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
            self.all.append(Finding(*key, finding.help))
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
        self._detail = cache(self._detail_of)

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
        leg = cache(lambda route, tone: Leg(self._extents(route), tone))
        paths = (
            Path(key, proposal.train, [leg(it.route, state(it)) for it in proposal.sections])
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

    def _extents(self, route: str) -> tuple[Extent, ...]:
        """Empty for a route that only another version of a register has."""
        number = self._network.route_numbers.get(route)
        spans, ids = (
            () if number is None else self._network.kernel.path(number),
            self._network.track_ids,
        )
        return tuple([(ids[track], from_mm, to_mm) for track, from_mm, to_mm in spans])

    def _statements(self) -> dict[str, list[_Said]]:
        """What the plans say of each track."""
        said: dict[str, list[_Said]] = defaultdict(list)
        of_routes: dict[str, list[Tone | int]] = defaultdict(list)
        for section, _ in self._planning.sections:
            of_route = of_routes[section.route]
            of_route.append(state(section))
            for finding in section.findings:
                if (place := finding.place) is None:
                    of_route.append(self._findings(finding))
                else:
                    low_mm, high_mm = sorted((place.from_mm, place.to_mm))
                    said[place.track].append((low_mm, high_mm, [self._findings(finding)]))
        for route, what in of_routes.items():
            for track, a_mm, b_mm in self._extents(route):
                said[track].append((a_mm, b_mm, what) if a_mm < b_mm else (b_mm, a_mm, what))
        return said

    def _stretches(self) -> Iterator[Stretch]:
        said, look, tracks = self._statements(), cache(self._look), self._planning.railway.tracks
        unknown = cache(lambda row: [tuple(tracks.unknown(row))])
        for number, (name, _, length_mm, *_) in enumerate(self._network.sketch.tracks):
            own = [it for it in said.pop(name, ()) if it[1] <= length_mm]
            up, down = tracks.profile(number, 1), tracks.profile(number, -1)
            for cuts_mm, rows in (up,) if up == down else (up, down):
                own += zip(cuts_mm, cuts_mm[1:], map(unknown, rows), strict=False)
            cuts_mm = sorted({*map(itemgetter(0), own), *map(itemgetter(1), own)})
            pieces: list[list[object]] = [[] for _ in cuts_mm[1:]]
            for low_mm, high_mm, what in own:
                for piece in pieces[bisect_left(cuts_mm, low_mm) : bisect_left(cuts_mm, high_mm)]:
                    piece += what
            for (low_mm, high_mm), piece in zip(pairwise(cuts_mm), pieces, strict=True):
                yield Stretch((name, low_mm, high_mm), *look(frozenset(piece)))

    def _detail_of(self, cause: int) -> tuple[str, Detail]:
        finding = self._findings.all[cause]
        tone: Tone = "false" if finding.verdict is Truth.FALSE else "unknown"
        return finding.criterion, Detail(str(finding), tone)

    def _look(self, piece: frozenset[object]) -> tuple[tuple[Tone | None, ...], tuple[Detail, ...]]:
        """The tones and the details of a piece of track."""
        steering = next((tone for tone in _WORST_FIRST if tone in piece), None)
        unknown = sorted({name for it in piece if isinstance(it, tuple) for name in it})
        findings = [self._detail(it) for it in sorted(it for it in piece if isinstance(it, int))]
        findings.sort(key=lambda finding: finding[1].tone != "false")
        details = [detail for _, detail in findings]
        verdicts = {criterion: detail.tone for criterion, detail in reversed(findings)}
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
        return tones, tuple(details)


def _without_findings(steering: Tone | None) -> str:
    if steering is None:
        return "No plan runs over it."
    return "Every criterion is true here" + (
        ", but not all along the route." if steering in ("false", "unknown") else "."
    )
