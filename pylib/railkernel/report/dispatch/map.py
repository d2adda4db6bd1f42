"""Conflicts on the map: the trains' paths, and a marker at the place of each conflict."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from railkernel.dispatch.conflicts.conflict import Conflict
from railkernel.dispatch.conflicts.detection import ConflictCheck
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.model.network import Network
from railkernel.report.common.html import render
from railkernel.report.dispatch import text
from railkernel.report.map.component import (
    Detail,
    Extent,
    Layer,
    Leg,
    Marker,
    Overlay,
    Path,
    Stretch,
    map_data,
)

MAX_ROWS = 500

_MAX_DETAILS, _MAX_PATHS = 20, 2000
_LAYER = Layer(
    "conflicts", {"kept": "used by a train", "false": "needed by two at once"}, "no train"
)


def conflicts_page(check: ConflictCheck) -> str:
    """The HTML of a page with the map and the list of conflicts."""
    values = {
        "check": check,
        "headline": text.conflicts_headline(check),
        "notices": text.notes(check),
        "map": conflicts_map(check),
        "max_rows": MAX_ROWS,
    }
    return render("conflicts.html", values)


def conflicts_map(check: ConflictCheck) -> dict[str, Any] | None:
    """The data for the macro `network_map`. A marker's title is the place of its conflicts."""
    if (network := text.network_of(check)) is None:
        return None
    overlay = conflicts_overlay(check, network)
    involved = {train for conflict in check.conflicts for train in conflict.trains}
    trips = sorted(check.stairway.trips, key=lambda trip: trip.train not in involved)
    paths = {trip.train: trip.expected.path for trip in reversed(trips)}
    legs = {train: list(_legs(path)) for train, path in reversed(paths.items())}
    used = {part for own in legs.values() for leg in own for part in map(_upward, leg.extents)}
    stretches = [*overlay.stretches, *(Stretch(extent, ("kept",)) for extent in sorted(used))]
    listed = [Path(train, train, own) for train, own in list(legs.items())[:_MAX_PATHS]]
    return map_data(network, [_LAYER], stretches, listed, overlay.markers, overlay.marker_label)


def conflicts_overlay(check: ConflictCheck, network: Network) -> Overlay:
    """The places of the conflicts, as far as they lie in this network."""
    by_place: dict[str, list[Conflict]] = defaultdict(list)
    for conflict in check.conflicts:
        by_place[conflict.place].append(conflict)
    tracks = {track.id for track in network.tracks}
    stretches, markers = list[Stretch](), []
    for place, extents in _extents(check, network, set(by_place)).items():
        if own := [it for it in extents if it[0] in tracks]:
            details, (track, low_mm, high_mm) = _details(by_place[place]), own[0]
            stretches += [Stretch(it, ("false",), details) for it in own]
            markers.append(Marker(track, (low_mm + high_mm) // 2, place, details))
    return Overlay(_LAYER, stretches, markers, "conflict")


def _details(conflicts: list[Conflict]) -> tuple[Detail, ...]:
    details = [Detail(str(conflict), "false") for conflict in conflicts[:_MAX_DETAILS]]
    more = len(conflicts) - len(details)
    return (*details, Detail(f"and {more} more")) if more else tuple(details)


def _legs(path: TrainPath) -> Iterator[Leg]:
    tracks = path.railway.network.tracks
    for route in path.routes:
        yield Leg(
            tuple((tracks[it.track].id, it.from_mm, it.to_mm) for it in route.stretches), "kept"
        )


def _upward(extent: Extent) -> Extent:
    return extent[0], min(extent[1:]), max(extent[1:])


def _extents(check: ConflictCheck, network: Network, places: set[str]) -> dict[str, list[Extent]]:
    """The track that each place of a conflict stands for: a circuit, a station or a track."""
    found: dict[str, list[Extent]] = {}
    for track in network.tracks:
        found[track.id] = [(track.id, 0, track.length_mm)]
    for point in network.operating_points:
        spots = [(it.track, it.offset_mm, it.offset_mm) for it in point.locations[:1]]
        found |= dict.fromkeys((*point.aliases, point.name or point.id, point.id), spots)
    for name, extents in check.stairway.context.circuits.extents().items():
        found[name] = extents
    known = ((it, found.get(it) or found.get(it.partition(" and ")[0])) for it in sorted(places))
    return {place: extents for place, extents in known if extents}
