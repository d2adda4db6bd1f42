"""What RailJSON says about its tracks: power, neutral sections, gauges, signalling and speeds."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from railkernel.errors import Problems, input_error, require_known
from railkernel.formats.railway.railjson.fields import Infra, Signal, TrackRange
from railkernel.formats.railway.railjson.layout import SIGN, Layout
from railkernel.model.geometry import Point

DIRECTIONS = {1: "up", -1: "down", 0: None}


class _Entry(NamedTuple):
    from_mm: int
    to_mm: int
    direction: int
    codes: frozenset[str]


def tracks(infra: Infra, layout: Layout) -> list[dict[str, Any]]:
    """The model's tracks. A track that no electrification covers is unwired."""
    entries, speeds = _collect(infra, layout)
    everywhere: dict[str, Any] = {}
    if infra.electrifications is not None:
        everywhere["power_systems"] = []
    if infra.neutral_sections is not None:
        everywhere["neutral_section"] = False
    return [
        {
            "id": track.id,
            "name": track.extension("sncf", "track_name"),
            "length_mm": layout.length_mm[track.id],
            "attributes": everywhere,
            "ranges": [
                it for name, found in entries[track.id].items() for it in _ranges(name, found)
            ],
            "speed_limits": speeds[track.id],
        }
        for track in infra.track_sections
    ]


def _collect(
    infra: Infra, layout: Layout
) -> tuple[dict[str, dict[str, list[_Entry]]], dict[str, list[dict[str, Any]]]]:
    entries: dict[str, dict[str, list[_Entry]]] = defaultdict(lambda: defaultdict(list))
    speeds: dict[str, list[dict[str, Any]]] = defaultdict(list)

    def clipped(track: str, begin_mm: float, end_mm: float) -> list[tuple[int, int]]:
        require_known("track", track, layout.length_mm)
        if begin_mm > end_mm:
            raise input_error("bad-value", f"a range on {track} ends before it begins")
        end_mm = min(end_mm, layout.length_mm[track])
        return [(int(begin_mm), int(end_mm))] if begin_mm < end_mm else []

    def add(name: str, track: str, extent: tuple[float, float], sign: int, *codes: str) -> None:
        entries[track][name] += [
            _Entry(*it, sign, frozenset(codes)) for it in clipped(track, *extent)
        ]

    def add_speed(extent: TrackRange, speed: float, **conditions: Any) -> None:
        for from_mm, to_mm in clipped(extent.track, extent.begin, extent.end):
            limit = {"from_mm": from_mm, "to_mm": to_mm, "speed_kmh": kmh(speed), **conditions}
            speeds[extent.track].append(
                limit | {"direction": DIRECTIONS[SIGN[extent.applicable_directions]]}
            )

    problems = Problems()
    for track in infra.track_sections:
        with problems.at(f"track {track.id}"):
            for gauge in track.loading_gauge_limits:
                add("loading_gauges", track.id, (gauge.begin, gauge.end), 0, gauge.category)
    for supply in infra.electrifications or ():
        with problems.at(f"electrification {supply.id}"):
            for track_range in supply.track_ranges if supply.voltage else ():
                add(
                    "power_systems",
                    track_range.track,
                    (track_range.begin, track_range.end),
                    SIGN[track_range.applicable_directions],
                    supply.voltage,
                )
    for neutral in infra.neutral_sections or ():
        with problems.at(f"neutral section {neutral.id}"):
            for part in neutral.track_ranges:
                begin_mm, end_mm = (
                    Decimal(str(metres)) * 1000 for metres in (part.begin, part.end)
                )
                add(
                    "neutral_section",
                    part.track,
                    (math.floor(begin_mm), math.ceil(end_mm)),
                    SIGN[part.direction],
                )
    for section in infra.speed_sections:
        with problems.at(f"speed section {section.id}"):
            for tag, speed in [(None, section.speed_limit), *section.speed_limit_by_tag.items()]:
                for track_range in section.track_ranges if speed else ():
                    add_speed(track_range, speed or 0, tag=tag, routes=section.on_routes)
    problems.raise_any()
    for start, until_mm, systems in _blocks(infra, layout):
        low, high = sorted((start.offset_mm, until_mm))
        add("protection", start.track, (low, high), start.direction, *systems)
    return entries, speeds


def kmh(metres_per_second: float) -> float:
    """Convert a speed to km/h, within the model's range of 1 to 1000."""
    return min(max(round(metres_per_second * 3.6, 3), 1), 1000)


def _blocks(infra: Infra, layout: Layout) -> Iterator[tuple[Point, int, frozenset[str]]]:
    """The blocks, each with its start, its end and its signalling systems.

    Each signal's systems govern the track from it to the next signal, by every way.
    """
    signals: dict[tuple[str, int], list[int]] = defaultdict(list)
    queue = []
    for signal in infra.signals:
        point = Point(signal.track, int(signal.position), SIGN[signal.direction])
        signals[point.track, point.direction].append(point.offset_mm * point.direction)
        queue.append((point, _systems(signal), bisect_right))
    for positions in signals.values():
        positions.sort()
    seen = set()
    while queue:
        point, systems, first_beyond = queue.pop()
        if (key := (point, systems, first_beyond)) in seen:
            continue
        seen.add(key)
        positions = signals.get((point.track, point.direction), [])
        index = first_beyond(positions, point.offset_mm * point.direction)
        if index < len(positions):
            yield point, abs(positions[index]), systems
        else:
            yield point, layout.track_end(point).offset_mm, systems
            queue += [(it.onward, systems, bisect_left) for it in layout.passages_from(point)]


def _systems(signal: Signal) -> frozenset[str]:
    return frozenset(logical.signaling_system for logical in signal.logical_signals or ())


def _ranges(name: str, entries: list[_Entry]) -> Iterator[dict[str, Any]]:
    """Ranges that do not overlap, from entries that may."""
    for sign in (1, -1) if any(entry.direction for entry in entries) else (0,):
        applying = [entry for entry in entries if entry.direction in (0, sign)]
        cuts_mm = sorted({end for entry in applying for end in (entry.from_mm, entry.to_mm)})
        covering: list[list[frozenset[str]]] = [[] for _ in cuts_mm[1:]]
        for entry in applying:
            for index in range(
                bisect_left(cuts_mm, entry.from_mm), bisect_left(cuts_mm, entry.to_mm)
            ):
                covering[index].append(entry.codes)
        for (from_mm, to_mm), sets in zip(pairwise(cuts_mm), covering, strict=True):
            if sets and (value := _combined(name, sets)):
                extent = {"from_mm": from_mm, "to_mm": to_mm, "direction": DIRECTIONS[sign]}
                yield extent | {"attributes": {name: value}}


def _combined(name: str, sets: list[frozenset[str]]) -> bool | list[str]:
    if name == "neutral_section":
        return True
    # Where blocks merge, only a system that serves every way in can be relied on.
    return sorted(frozenset.intersection(*sets) if name == "protection" else frozenset.union(*sets))
