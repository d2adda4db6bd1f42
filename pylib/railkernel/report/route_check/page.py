"""The page of a compatibility check, with the map."""

import math
from collections import defaultdict
from typing import Any

from railkernel.criteria.truth import Truth
from railkernel.model.credits import notices
from railkernel.model.globe import metres_per_degree
from railkernel.model.network import Network
from railkernel.model.track import Track
from railkernel.report.common.html import render
from railkernel.report.map.component import (
    Detail,
    Layer,
    Leg,
    Marker,
    Path,
    Stretch,
    Tone,
    map_data,
)
from railkernel.report.route_check import records
from railkernel.report.route_check.text import speed_text
from railkernel.route_check.verdicts import TrackVerdict
from railkernel.workflows.compatibility import Check

MAX_ROWS = 300

_TONES: dict[Truth, Tone] = {
    Truth.TRUE: "automatic",
    Truth.UNKNOWN: "unknown",
    Truth.FALSE: "false",
}
_LEGEND = {tone: str(verdict) for verdict, tone in _TONES.items()}
_CHANGES: dict[str, Tone] = {"gained": "automatic", "lost": "false"}
_SPACING_M = 25


def check_page(check: Check) -> str:
    """The HTML of the page."""
    lengths = {name: check.lengths_mm(name) for name in check.rules.criteria}
    ranked = sorted(lengths.items(), key=lambda row: (-row[1][Truth.FALSE], row[1][Truth.TRUE]))
    open_ = {name: own for name, own in ranked if own[Truth.FALSE] or own[Truth.UNKNOWN]}
    stock = (it.stock.vehicle_type for it in check.survey.train.vehicles)
    values = {
        "check": check,
        "names": [it.names[0] for it in stock if it and it.names],
        "notices": notices(check.survey.network),
        "lengths": check.lengths_mm(),
        "open": open_,
        "settled": [it for it in lengths if it not in open_],
        "changed": {it: records.changed_mm(check, it) for it in _CHANGES},
        "stations": [it for it in check.survey.points.values() if it.platforms],
        "map": _map(check, list(open_)),
        "max_rows": MAX_ROWS,
    }
    filters = {"km": records.km_text, "tone": _TONES.get, "speed": speed_text}
    return render("compatibility.html", values, filters)  # type: ignore[arg-type]


def _map(check: Check, criteria: list[str]) -> dict[str, Any] | None:
    survey, missing = check.survey, [it.attribute for it in check.missing]
    changes = {it.id: it for it in check.changes or ()}
    layers = [Layer("verdict", _LEGEND, "other track")]
    if check.changes is not None:
        legend: dict[Tone, str] = {"automatic": "gained", "false": "lost", "kept": "changed"}
        layers.append(Layer("changes", legend, "the same"))
    layers += [Layer(it, _LEGEND, "other track", "Criterion") for it in criteria]
    layers += [Layer(it, {"unknown": "waits for it"}, "does not", "Missing fact") for it in missing]
    stretches = []
    for track in survey.tracks.values():
        found = {it.criterion: it.verdict for it in reversed(track.findings)}
        lacks = {it.attribute for outcome in survey.outcomes[track.id] for it in outcome.lacks}
        tones: list[Tone | None] = [_TONES[track.verdict]]
        details = _details(track)
        if check.changes is not None:
            change = changes.get(track.id)
            tones.append(_CHANGES.get(change.kind, "kept") if change else None)
            details += (Detail(f"{change.kind}: {', '.join(change.causes)}"),) if change else ()
        tones += [_TONES[found.get(it, Truth.TRUE)] for it in criteria]
        waits = lacks if track.verdict is Truth.UNKNOWN else ()
        tones += ["unknown" if it in waits else None for it in missing]
        stretches.append(Stretch((track.id, 0, track.length_mm or 1), tuple(tones), details))
    paths = []
    if check.way is not None and check.way.legs:
        legs = [
            Leg(((leg.track.id, leg.from_mm, leg.to_mm),), _TONES[leg.track.verdict])
            for leg in check.way.legs
        ]
        paths.append(Path("way", str(check.way), legs))
    network = _side_by_side(survey.network)
    return map_data(
        network, layers, stretches, paths, _markers(check), "a point in which no track fits"
    )


def _details(track: TrackVerdict) -> tuple[Detail, ...]:
    speed = f", {text} km/h" if (text := speed_text(track)) else ""
    found = (Detail(str(it), _TONES[it.verdict]) for it in track.findings)
    return Detail(f"{track.verdict}{speed}", _TONES[track.verdict]), *found


def _markers(check: Check) -> list[Marker]:
    """The operating points that the train cannot pass."""
    markers = []
    for point in check.survey.network.operating_points:
        judged = check.survey.points[point.id]
        if point.locations and judged.verdict is Truth.FALSE:
            place, details = point.locations[0], _details(judged.tracks[0])
            markers.append(Marker(place.track, place.offset_mm, point.name or point.id, details))
    return markers


def _side_by_side(network: Network) -> Network:
    """Tracks between the same two points are drawn a little apart, so that each can be picked."""
    bundles: dict[object, list[Track]] = defaultdict(list)
    for track in network.tracks:
        is_straight = track.section and len(set(track.coordinates)) == 2
        bundles[frozenset(track.coordinates) if is_straight else track.id].append(track)
    moved = {
        track.id: _shifted(track, (number - (len(bundle) - 1) / 2) * _SPACING_M)
        for bundle in bundles.values()
        if len(bundle) > 1
        for number, track in enumerate(bundle)
    }
    tracks = tuple(moved.get(it.id, it) for it in network.tracks)
    return network.model_copy(update={"tracks": tracks})


def _shifted(track: Track, aside_m: float) -> Track:
    (x0, y0), (x1, y1) = min(track.coordinates), max(track.coordinates)
    east, north = metres_per_degree(y0)
    angle = math.atan2((y1 - y0) * north, (x1 - x0) * east)
    dx, dy = -math.sin(angle) * aside_m / max(east, 1), math.cos(angle) * aside_m / north
    course = tuple((x + dx, y + dy) for x, y in track.coordinates)
    return track.model_copy(update={"coordinates": course})
