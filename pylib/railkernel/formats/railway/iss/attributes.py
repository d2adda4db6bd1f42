"""What the station paths and stopping places say about the tracks under them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from railkernel.formats.parsing.xml import amount_at
from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.formats.railway.ranges import Extent, ranges
from railkernel.model.geometry import SIGN, Direction, Span, direction_of
from railkernel.model.signalling import StationPath

_DIRECTIONS: tuple[Direction, ...] = ("up", "down")


def platforms(nodes: Sequence[Node]) -> Iterator[dict[str, Any]]:
    """The ranges of one track's platform length.

    A stopping place's length holds for a train whose head is on the way up to it.
    """
    for direction in _DIRECTIONS:
        sign, extents = SIGN[direction], []
        halts = [
            it for it in nodes if it.kind.startswith("HalteplatzRz") and it.direction == direction
        ]
        for halt in halts:
            if length_mm := math.floor(amount_at(halt.element, "Laenge", "m") or 0):
                before = (
                    other.offset_mm * sign
                    for other in halts
                    if (halt.offset_mm - other.offset_mm) * sign > 0
                )
                rear_mm = sign * max([halt.offset_mm * sign - length_mm, *before])
                ends = sorted((halt.offset_mm, min(max(rear_mm, 0), nodes[-1].offset_mm)))
                extents.append(Extent(ends[0], ends[1], length_mm))
        yield from ranges("platform_length_mm", extents, min, direction)


def electrification(
    layout: Layout, paths: Sequence[tuple[StationPath, bool]], system: str | None
) -> dict[str, list[dict[str, Any]]]:
    """The ranges of each track's power systems.

    The format marks whole station paths, so track under a marked one is wired. Of an unmarked path,
    the rest is unwired. If there is no rest, the gap may be anywhere, and all of that path counts
    as unwired in its direction.
    """
    wired: dict[str, list[Extent]] = defaultdict(list)
    for span in (span for path, is_marked in paths if is_marked for span in path.path):
        wired[span.track].append(_extent(span, "wired"))
    stated = {(it, sign): list(wired.get(it, ())) for it in layout.tracks for sign in (1, -1)}
    for path in (path for path, is_marked in paths if not is_marked):
        has_rest = not all(_is_covered(span, wired.get(span.track, ())) for span in path.path)
        for span in path.path:
            for sign in (1, -1) if has_rest else (direction_of(span),):
                stated[span.track, sign].append(_extent(span, "perhaps" if has_rest else "unwired"))

    def merge(values: list[str]) -> list[str] | None:
        if "unwired" in values or "wired" not in values:
            return []
        return None if system is None else [system]

    found = {}
    for track in layout.tracks:
        is_directed = stated[track, 1] != stated[track, -1]
        directions: Sequence[Direction | None] = _DIRECTIONS if is_directed else (None,)
        found[track] = [
            piece
            for direction in directions
            for piece in ranges(
                "power_systems", stated[track, SIGN[direction] or 1], merge, direction
            )
        ]
        for piece in found[track]:
            if not piece["attributes"]["power_systems"]:
                piece["attributes"]["neutral_section"] = False
    return found


def _extent(span: Span, value: str) -> Extent:
    return Extent(min(span.from_mm, span.to_mm), max(span.from_mm, span.to_mm), value)


def _is_covered(span: Span, extents: Sequence[Extent]) -> bool:
    reached_mm, end_mm, _ = _extent(span, "")
    for extent in sorted(extents):
        if extent.from_mm <= reached_mm:
            reached_mm = max(reached_mm, extent.to_mm)
    return reached_mm >= end_mm
