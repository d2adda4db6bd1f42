"""Says, for the sections of a chain, which criteria are not true, where, and why."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from railkernel.criteria.findings import Finding, Place
from railkernel.criteria.language.statements import ROUTE_EQUIPPED
from railkernel.criteria.truth import Truth
from railkernel.reference.steering.compiled import Route, Run, Stretch
from railkernel.reference.steering.journey import UNCHARTED, Journey
from railkernel.steering.compile.facts import EQUIPPED
from railkernel.steering.compile.railway import CompiledRailway

_SETTLED_BY = {"train.stands": "train.length", "train.passenger_stop": "train.carries_passengers"}
_NEAR_MM = 1_000_000


def section_findings(
    railway: CompiledRailway, run: Run, routes: Sequence[Route], sections: Collection[int]
) -> dict[int, list[Finding]]:
    """The findings of the criteria on these sections, false ones first."""
    if not sections:
        return {}
    journey = Journey(routes)
    places: dict[int, dict[Finding, set[tuple[int, Stretch]]]] = {index: {} for index in sections}
    cached: dict[tuple[int, int], list[Finding]] = {}
    for placed, train_row in journey.trains_on_stretches(
        run.phases, journey.matches(run.checkpoints)
    ):
        if placed.section in places:
            rows = (train_row, placed.stretch.row)
            if rows not in cached:
                cached[rows] = [_in_facts(it) for it in railway.pairs.findings(*rows)]
            for finding in cached[rows]:
                if placed is UNCHARTED:
                    finding = _for_want_of_length(finding)
                places[placed.section].setdefault(finding, set()).add(
                    (placed.begin_mm, placed.stretch)
                )
    order = {name: position for position, name in enumerate(railway.rules.criteria)}
    return {
        section: sorted(
            (it for finding, on in found.items() for it in _with_places(railway, finding, on)),
            key=lambda finding: (finding.verdict is not Truth.FALSE, order[finding.criterion]),
        )
        for section, found in places.items()
    }


def equipment_findings(railway: CompiledRailway, route: str) -> list[Finding]:
    """A finding if the route is not known to be equipped for automatic setting."""
    equipped = railway.routes.equipped[railway.routes.index[route]]
    if equipped is None:
        return [Finding(ROUTE_EQUIPPED, Truth.UNKNOWN, missing=(EQUIPPED.name,))]
    return [] if equipped else [Finding(ROUTE_EQUIPPED, Truth.FALSE, ((EQUIPPED.name, "no"),))]


def _in_facts(finding: Finding) -> Finding:
    """Names what a user can supply, in place of what follows from it."""
    missing = tuple(dict.fromkeys(_SETTLED_BY.get(name, name) for name in finding.missing))
    return finding if missing == finding.missing else replace(finding, missing=missing)


def _for_want_of_length(finding: Finding) -> Finding:
    """On track behind a train of unknown length, it is the length that is missing."""
    if finding.verdict is Truth.FALSE:
        return finding
    return Finding(finding.criterion, finding.verdict, missing=("train.length",))


def _with_places(
    railway: CompiledRailway, finding: Finding, stretches: Iterable[tuple[int, Stretch]]
) -> list[Finding]:
    """One finding for each unbroken range of a track."""
    ranges: list[Stretch] = []
    for _, stretch in sorted(stretches):
        if ranges and (ranges[-1].track, ranges[-1].to_mm) == (stretch.track, stretch.from_mm):
            ranges[-1] = ranges[-1]._replace(to_mm=stretch.to_mm)
        else:
            ranges.append(stretch)
    return [
        finding if part is UNCHARTED.stretch else replace(finding, place=_place(railway, part))
        for part in ranges
    ]


def _place(railway: CompiledRailway, stretch: Stretch) -> Place:
    track = railway.network.tracks[stretch.track].id
    low, high = sorted((stretch.from_mm, stretch.to_mm))
    # A station names a place only if all of it is close by, which open line is not.
    distances = [(max(high - at, at - low), name) for at, name in railway.stations.get(track, ())]
    distance_mm, name = min(distances, default=(0, None))
    return Place(track, stretch.from_mm, stretch.to_mm, name if distance_mm <= _NEAR_MM else None)
