"""Says, for the sections of a chain, which criteria are not true, where, and why."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial

from railkernel.criteria.findings import Finding, Place
from railkernel.criteria.language.statements import CLEAR_OF_POINTS, INPUTS_USABLE, ROUTE_EQUIPPED
from railkernel.criteria.language.units import quantity_text
from railkernel.criteria.truth import Truth
from railkernel.model.record import NOT_APPLICABLE
from railkernel.reference.steering.compiled import Route, Run, Situation, Stretch
from railkernel.reference.steering.journey import UNCHARTED, Fouling, Journey
from railkernel.reference.steering.legs import Leg, legs_of
from railkernel.steering.compile.facts import EQUIPPED
from railkernel.steering.compile.railway import CompiledRailway
from railkernel.steering.compile.trains import DOUBTFUL

_NEAR_MM = 1_000_000


def section_findings(
    railway: CompiledRailway, run: Run, routes: Sequence[Route], sections: Collection[int]
) -> dict[int, list[Finding]]:
    """The findings of the criteria on these sections, false ones first."""
    if not sections:
        return {}
    found: dict[int, list[Finding]] = {}
    for leg in legs_of(routes, run):
        first = leg.first_section
        own = [it - first for it in sections if first <= it < first + len(leg.routes)]
        found |= {first + key: it for key, it in _leg_findings(railway, run, leg, own).items()}
    return found


def _leg_findings(
    railway: CompiledRailway, run: Run, leg: Leg, sections: Collection[int]
) -> dict[int, list[Finding]]:
    journey, matches = leg.journey, leg.matches
    places: dict[int, dict[Finding, set[tuple[int, Stretch]]]] = {index: {} for index in sections}
    cached: dict[tuple[int, int], list[Finding]] = {}
    for placed, train_row in journey.trains_on_stretches(run.phases, matches):
        if placed.section in places:
            rows = (train_row, placed.stretch.row)
            if rows not in cached:
                is_doubtful = train_row % len(Situation) in DOUBTFUL
                cached[rows] = [_in_facts(it, is_doubtful) for it in railway.pairs.findings(*rows)]
            for finding in cached[rows]:
                if placed is UNCHARTED:
                    finding = _for_want_of_length(finding)
                elif _is_outside(railway, placed.stretch):
                    finding = _for_want_of_track(finding)
                places[placed.section].setdefault(finding, set()).add(
                    (placed.begin_mm, placed.stretch)
                )
    ranges_of = cache(partial(_ranges, railway))
    findings = {
        section: [
            finding if place is None else replace(finding, place=place)
            for finding, on in found.items()
            for place in ranges_of(frozenset(on))
        ]
        for section, found in places.items()
    }
    for fouling in journey.foulings(run.phases, matches):
        for section in findings.keys() & fouling.sections:
            findings[section].append(_not_clear(railway, journey, fouling))
    names = dict.fromkeys((*railway.rules.criteria, CLEAR_OF_POINTS))
    order = {name: position for position, name in enumerate(names)}
    return {
        section: sorted(
            dict.fromkeys(_without_consequences(found)),
            key=lambda finding: (finding.verdict is not Truth.FALSE, order[finding.criterion]),
        )
        for section, found in findings.items()
    }


def _without_consequences(findings: list[Finding]) -> list[Finding]:
    """Leaves out that a train which is longer than its platform also stands where there is none."""
    platform = ("track.platform_length", "track.platform_height")
    beside = [
        it for it in findings if any((name, NOT_APPLICABLE) in it.values for name in platform)
    ]
    others = [it for it in findings if it not in beside]
    too_short = {it.verdict for it in others if platform[0] in dict(it.values)}
    return [it for it in findings if it not in beside or it.verdict not in too_short]


def _not_clear(railway: CompiledRailway, journey: Journey, fouling: Fouling) -> Finding:
    """The finding on a stop over points, placed on the track from the points to the head."""
    under_head = (it for it in journey.placed if it.end_mm >= fouling.head_mm)
    placed, clear_mm = next(under_head, None), max(fouling.head_mm - fouling.clear_mm, 0)
    if placed is None or (fouling.length_mm is None and fouling.clear_mm == fouling.head_mm):
        return Finding(CLEAR_OF_POINTS, Truth.UNKNOWN, missing=("train.length",))
    track, from_mm, to_mm, row = placed.stretch
    sign = 1 if to_mm > from_mm else -1
    head_mm = from_mm + sign * (fouling.head_mm - placed.begin_mm)
    back_mm = min(max(head_mm - sign * (clear_mm or 1), 0), railway.network.tracks[track].length_mm)
    place = _place(railway, Stretch(track, back_mm, head_mm, row))
    clear = ("track clear of points", quantity_text(clear_mm, "length"))
    if fouling.length_mm is None:
        return Finding(CLEAR_OF_POINTS, Truth.UNKNOWN, (clear,), ("train.length",), place=place)
    values = (("train.length", quantity_text(fouling.length_mm, "length")), clear)
    help = "stop the train further on, or on a longer track"
    return Finding(CLEAR_OF_POINTS, Truth.FALSE, values, help=help, place=place)


def equipment_findings(railway: CompiledRailway, route: str) -> list[Finding]:
    """A finding if the route is not known to be equipped for automatic setting."""
    if cause := railway.routes.blocked.get(route):
        return [Finding(INPUTS_USABLE, Truth.UNKNOWN, (("cause", cause),))]
    equipped = railway.routes.equipped[railway.routes.index[route]]
    if equipped is None:
        return [Finding(ROUTE_EQUIPPED, Truth.UNKNOWN, missing=(EQUIPPED.name,))]
    return [] if equipped else [Finding(ROUTE_EQUIPPED, Truth.FALSE, ((EQUIPPED.name, "no"),))]


def _in_facts(finding: Finding, is_doubtful: bool) -> Finding:
    """Names what a user can supply, in place of what follows from it."""
    settled_by = {
        "train.stands": "train.length",
        "train.passenger_stop": "train.length" if is_doubtful else "train.carries_passengers",
    }
    missing = tuple(dict.fromkeys(settled_by.get(name, name) for name in finding.missing))
    return finding if missing == finding.missing else replace(finding, missing=missing)


def _for_want_of_length(finding: Finding) -> Finding:
    """On track behind a train of unknown length, it is the length that is missing."""
    if finding.verdict is Truth.FALSE:
        return finding
    return Finding(finding.criterion, finding.verdict, missing=("train.length",))


def _is_outside(railway: CompiledRailway, stretch: Stretch) -> bool:
    """Whether the stretch stands for track beyond the end of the network."""
    return not 0 <= stretch.from_mm <= railway.network.tracks[stretch.track].length_mm


def _for_want_of_track(finding: Finding) -> Finding:
    """No fact can describe track that the network lacks."""
    missing = tuple(name for name in finding.missing if not name.startswith("track."))
    values = (*finding.values, ("the train's tail", "beyond the end of the network"))
    return replace(finding, values=values, missing=missing)


def _ranges(
    railway: CompiledRailway, stretches: Iterable[tuple[int, Stretch]]
) -> list[Place | None]:
    """The place of each unbroken range of a track; `None` for one that is on none."""
    ranges: list[Stretch] = []
    for _, stretch in sorted(stretches):
        if ranges and (ranges[-1].track, ranges[-1].to_mm) == (stretch.track, stretch.from_mm):
            ranges[-1] = ranges[-1]._replace(to_mm=stretch.to_mm)
        else:
            ranges.append(stretch)
    return [
        None if part is UNCHARTED.stretch or _is_outside(railway, part) else _place(railway, part)
        for part in ranges
    ]


def _place(railway: CompiledRailway, stretch: Stretch) -> Place:
    track = railway.network.tracks[stretch.track].id
    low, high = sorted((stretch.from_mm, stretch.to_mm))
    # A station names a place only if all of it is close by, which open line is not.
    distances = [(max(high - at, at - low), name) for at, name in railway.stations.get(track, ())]
    distance_mm, name = min(distances, default=(0, None))
    return Place(track, stretch.from_mm, stretch.to_mm, name if distance_mm <= _NEAR_MM else None)
