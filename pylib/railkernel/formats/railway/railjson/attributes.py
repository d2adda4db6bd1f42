"""What RailJSON says about its tracks: power, gauges, signalling, speeds, slopes and curves."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from railkernel.errors import Problems
from railkernel.formats.parsing.accounting import Account, on_track, unread
from railkernel.formats.railway.railjson.fields import Infra, TrackSection
from railkernel.formats.railway.railjson.layout import DIRECTIONS, SIGN, Layout
from railkernel.formats.railway.railjson.signals import blocks
from railkernel.formats.railway.railjson.speeds import speed_limits
from railkernel.formats.railway.railjson.unread import Unread
from railkernel.formats.railway.ranges import Extent, pieces
from railkernel.model.geometry import Point

_UNSETTLED = "unsettled"
_NO_SYSTEM = unread("the ways in share no system, or a signal is faulty", "protection", times=False)
_TIGHTEST_M = 10

_Stated = dict[str, dict[str, list[tuple[int, Extent]]]]
"""By track and attribute, each extent with its direction. Its value is a set of codes."""


def tracks(
    infra: Infra, layout: Layout, faulty_signals: Iterable[Point], found: Unread, account: Account
) -> Iterator[dict[str, Any]]:
    """The model's tracks. A track that no electrification covers is unwired."""
    stated, speeds = _stated(infra, layout, faulty_signals), speed_limits(infra, layout)
    everywhere: dict[str, Any] = {}
    if infra.electrifications is not None:
        everywhere["power_systems"] = []
    if infra.neutral_sections is not None:
        everywhere["neutral_section"] = False
    for track in infra.track_sections:
        ranges, unread_fields = [], found.of_track[track.id]
        for name, extents in stated[track.id].items():
            for direction, (from_mm, to_mm, value) in _pieces(name, extents):
                if value == _UNSETTLED:
                    fields = account.enter("signals.logical_signals.signaling_system", _NO_SYSTEM)
                    unread_fields += on_track(fields, from_mm, to_mm, direction)
                else:
                    extent = {"from_mm": from_mm, "to_mm": to_mm, "direction": direction}
                    ranges.append(extent | {"attributes": {name: value}})
        yield {
            "id": track.id,
            "name": track.extension("sncf", "track_name"),
            "length_mm": layout.length_mm[track.id],
            "attributes": everywhere,
            "ranges": ranges,
            "speed_limits": speeds[track.id],
            "gradients": list(_gradients(track, layout)),
            "curves": list(_curves(track, layout)),
            "coordinates": _coordinates(track),
            "unread_fields": unread_fields,
        }


def _coordinates(track: TrackSection) -> list[list[float]]:
    """The course on the map. One that is not in degrees only costs the drawing."""
    try:
        points = [[float(it) for it in point[:2]] for point in track.geo["coordinates"]]
        is_on_earth = all(abs(east) <= 180 and abs(north) <= 90 for east, north in points)
    except (TypeError, KeyError, ValueError, OverflowError):
        return []
    return points if is_on_earth and 2 <= len(points) <= 100_000 else []


def _gradients(track: TrackSection, layout: Layout) -> Iterator[dict[str, Any]]:
    """Track that the list of slopes leaves out is level. Without the list, it is unknown."""
    if track.slopes is not None:
        extents = [
            Extent(*ends, slope.gradient)
            for slope in track.slopes
            for ends in layout.clipped(track.id, slope.begin, slope.end)
        ]
        level = Extent(0, layout.length_mm[track.id], None)
        for from_mm, to_mm, slopes in pieces([level, *extents], lambda given: set(given) - {None}):
            for per_mille in sorted(slopes or [0]):
                yield {"from_mm": from_mm, "to_mm": to_mm, "per_mille": per_mille}


def _curves(track: TrackSection, layout: Layout) -> Iterator[dict[str, Any]]:
    """The sign of a radius is the side to which the track bends, and zero is straight."""
    for curve in (it for it in track.curves if 0 < abs(it.radius) <= 10**7):
        for from_mm, to_mm in layout.clipped(track.id, curve.begin, curve.end):
            radius_m = max(abs(curve.radius), _TIGHTEST_M)
            yield {"from_mm": from_mm, "to_mm": to_mm, "radius_m": radius_m}


def _stated(infra: Infra, layout: Layout, faulty_signals: Iterable[Point]) -> _Stated:
    stated: _Stated = defaultdict(lambda: defaultdict(list))

    def add(name: str, track: str, ends: Iterable[float], sign: int, codes: Any) -> None:
        stated[track][name] += [(sign, Extent(*it, codes)) for it in layout.clipped(track, *ends)]

    problems = Problems()
    for track in infra.track_sections:
        with problems.at(f"track {track.id}"):
            for gauge in track.loading_gauge_limits:
                add("loading_gauges", track.id, (gauge.begin, gauge.end), 0, {gauge.category})
    for supply in infra.electrifications or ():
        with problems.at(f"electrification {supply.id}"):
            for wired in supply.track_ranges if supply.voltage else ():
                sign = SIGN[wired.applicable_directions]
                add("power_systems", wired.track, (wired.begin, wired.end), sign, {supply.voltage})
    for neutral in infra.neutral_sections or ():
        with problems.at(f"neutral section {neutral.id}"):
            for part in neutral.track_ranges:
                begin_mm, end_mm = (Decimal(str(it)) * 1000 for it in (part.begin, part.end))
                outward = math.floor(begin_mm), math.ceil(end_mm)
                add("neutral_section", part.track, outward, SIGN[part.direction], set())
    problems.raise_any()
    for start, until_mm, systems in blocks(infra, layout, faulty_signals):
        add(
            "protection", start.track, sorted((start.offset_mm, until_mm)), start.direction, systems
        )
    return stated


def _pieces(name: str, extents: list[tuple[int, Extent]]) -> Iterator[tuple[str | None, Extent]]:
    """Extents that do not overlap, each with its direction, from extents that may."""
    for sign in (1, -1) if any(sign for sign, _ in extents) else (0,):
        applying = (extent for own, extent in extents if own in (0, sign))
        for piece in pieces(applying, lambda sets: _combined(name, sets)):
            yield DIRECTIONS[sign], piece


def _combined(name: str, sets: list[Any]) -> bool | str | list[str] | None:
    if name == "neutral_section":
        return True
    if name != "protection":
        return sorted(set().union(*sets))
    if None in sets:
        return _UNSETTLED
    # Where blocks merge, only a system that serves every way in can be relied on.
    return sorted(frozenset.intersection(*sets)) or (_UNSETTLED if any(sets) else None)
