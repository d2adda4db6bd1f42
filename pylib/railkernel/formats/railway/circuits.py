"""Track circuits, for formats that give only the points at which a train is detected."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from railkernel.model.geometry import Point


def track_circuits(
    length_mm: Mapping[str, int],
    detectors: Iterable[tuple[str, int]],
    switches: Iterable[Collection[Point]],
) -> Iterator[dict[str, Any]]:
    """Cut the tracks into track circuits at the detectors.

    What lies between detectors, across switches and crossings, is one circuit.

    Each switch is the points at which trains run off a track into it.
    """
    cuts: dict[str, set[int]] = defaultdict(set)
    for track, offset_mm in detectors:
        cuts[track].add(offset_mm)
    pieces = {
        track: [(track, *pair) for pair in pairwise(sorted({0, end_mm, *cuts[track]}))]
        for track, end_mm in length_mm.items()
    }
    joined: dict[object, list[Any]] = defaultdict(list)
    for number, ends in enumerate(switches):
        for end in ends:
            if end.offset_mm not in cuts[end.track]:
                piece = pieces[end.track][-1 if end.direction > 0 else 0]
                joined[number].append(piece)
                joined[piece].append(number)
    seen: set[object] = set()
    for first in (piece for on_track in pieces.values() for piece in on_track):
        members, queue = [], [first]
        while queue:
            if (item := queue.pop()) not in seen:
                seen.add(item)
                members += [item] if isinstance(item, tuple) else []
                queue += joined.get(item, ())
        if members:
            spans = [{"track": track, "from_mm": a, "to_mm": b} for track, a, b in sorted(members)]
            yield {"id": f"{first[0][:180]}@{first[1]}", "spans": spans}
