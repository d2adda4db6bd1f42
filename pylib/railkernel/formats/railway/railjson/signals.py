"""Signals: their kinds, the track that their systems govern, and the routes that they protect."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from railkernel.formats.railway.railjson.fields import Infra, Route, Signal
from railkernel.formats.railway.railjson.layout import DIRECTIONS, SIGN, Layout
from railkernel.model.geometry import Point

LINESIDE_SYSTEMS = frozenset({"BAL", "BAPR"})

_REACH_MM = 100_000
"""How far before the detector at which its route begins a signal may stand, and count from it."""


def signal_fields(signal: Signal, layout: Layout) -> dict[str, Any]:
    """The model's signal."""
    automatic_block = [it for it in signal.logical_signals if it.signaling_system == "BAL"]
    flashes = any("true" in it.words("jaune_cli") for it in automatic_block)
    return {
        # RailJSON lets a signal share its id with a detector; the model does not.
        "id": f"signal {signal.id}" if signal.id in layout.waypoints else signal.id,
        "name": signal.extension("sncf", "label"),
        "track": signal.track,
        "offset_mm": signal.position,
        "direction": DIRECTIONS[SIGN[signal.direction]],
        "kind": "distant" if signal.is_distant else "main",
        "blocks_ahead": 2 if flashes else 1 if automatic_block else None,
    }


def blocks(
    infra: Infra, layout: Layout, faulty: Iterable[Point]
) -> Iterator[tuple[Point, int, frozenset[str] | None]]:
    """The blocks, each with its start, its end and its signalling systems.

    A signal's systems govern the track from the route entry that it stands before, or else from
    the signal, to where the next signal's do, by every way. From each `faulty` point, where a
    signal may stand that could not be read, the systems are `None`.
    """
    entries = _along(filter(None, (layout.entry_of(it) for it in infra.routes)))
    starts = [(_shifted(_point(it), entries), it.systems) for it in infra.signals]
    borders = _along(point for point, _ in starts)
    queue: list[tuple[Point, frozenset[str] | None, Any]] = [(*it, bisect_right) for it in starts]
    for point in faulty:
        yield point, layout.track_end(point).offset_mm, None
        queue += [(it.onward, None, bisect_left) for it in layout.passages_from(point)]
    seen = set()
    while queue:
        point, systems, first_beyond = key = queue.pop()
        if key in seen:
            continue
        seen.add(key)
        positions = borders.get((point.track, point.direction), [])
        index = first_beyond(positions, point.offset_mm * point.direction)
        if index < len(positions):
            yield point, abs(positions[index]), systems
        else:
            yield point, layout.track_end(point).offset_mm, systems
            queue += [(it.onward, systems, bisect_left) for it in layout.passages_from(point)]


def without_entry_signal(infra: Infra, layout: Layout) -> Iterator[Route]:
    """The routes from a detector before which, back to the last detector, no main signal faces."""
    signals = _along(_point(it) for it in infra.signals if not it.is_distant)
    places = (Point(it.track, int(it.position), sign) for it in infra.detectors for sign in (1, -1))
    detectors, names = _along(places), {it.id for it in infra.detectors}

    def is_protected(entry: Point) -> bool:
        waiting, seen = [entry], {entry}
        while waiting:
            point = waiting.pop()
            key, at_mm = (point.track, point.direction), point.offset_mm * point.direction
            cuts, posts = detectors.get(key, []), signals.get(key, [])
            behind = cuts[: (bisect_left if point == entry else bisect_right)(cuts, at_mm)]
            passed = bisect_right(posts, at_mm)
            if passed and (not behind or posts[passed - 1] > behind[-1]):
                return True
            ways_in = () if behind else layout.passages_from(point.reversed())
            earlier = {it.onward.reversed() for it in ways_in} - seen
            seen |= earlier
            waiting += earlier
        return False

    for route in infra.routes:
        entry = layout.entry_of(route)
        if entry and route.entry_point.id in names and not is_protected(entry):
            yield route


def _point(signal: Signal) -> Point:
    return Point(signal.track, int(signal.position), SIGN[signal.direction])


def _along(points: Iterable[Point]) -> dict[tuple[str, int], list[int]]:
    """By track and direction, the offsets times the direction: in the order of travel."""
    along = defaultdict(list)
    for point in points:
        along[point.track, point.direction].append(point.offset_mm * point.direction)
    return {key: sorted(positions) for key, positions in along.items()}


def _shifted(point: Point, entries: dict[tuple[str, int], list[int]]) -> Point:
    positions, at_mm = (
        entries.get((point.track, point.direction), []),
        point.offset_mm * point.direction,
    )
    index = bisect_left(positions, at_mm)
    is_near = index < len(positions) and positions[index] - at_mm <= _REACH_MM
    return point._replace(offset_mm=abs(positions[index])) if is_near else point
