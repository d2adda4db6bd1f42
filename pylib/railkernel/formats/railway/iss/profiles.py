"""Permitted speeds and gradients. Each holds from its node, in one direction, until the next."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from railkernel.formats.parsing.xml import number_at
from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.formats.railway.iss.speeds import line_speed_kmh
from railkernel.formats.railway.ranges import Extent, pieces
from railkernel.model.delivery import Border

_Heading = tuple[str, int]
"""A track, and a direction on it."""


def speed_limits(
    layouts: Sequence[Layout], borders: Sequence[Border], default_kmh: float | None
) -> dict[str, list[dict[str, Any]]]:
    """The speed limits of each track. After two tracks join, the higher speed goes on."""
    limits = defaultdict(list)
    for (track, sign), extent in _carried(layouts, borders, line_speed_kmh, default_kmh):
        limit = {"from_mm": extent.from_mm, "to_mm": extent.to_mm, "speed_kmh": extent.value}
        limits[track].append(limit | {"direction": "up" if sign > 0 else "down"})
    return limits


def gradients(
    layouts: Sequence[Layout], borders: Sequence[Border]
) -> dict[str, list[dict[str, Any]]]:
    """The gradients of each track. Where the two directions disagree, both are given."""
    stated = defaultdict(list)
    for (track, sign), extent in _carried(layouts, borders, _climb, None):
        stated[track].append(extent._replace(value=extent.value * sign or 0.0))
    return {
        track: [
            {"from_mm": from_mm, "to_mm": to_mm, "per_mille": per_mille}
            for from_mm, to_mm, slopes in pieces(extents, set)
            for per_mille in sorted(slopes)
        ]
        for track, extents in stated.items()
    }


def _climb(node: Node, sign: int) -> float | None:
    """The per mille that a train climbs once it has passed this node."""
    name = "Steigend" if sign > 0 else "Fallend"
    per_mille = number_at(node.element, name) if node.kind == "Neigung" else None
    return None if per_mille is None else float(per_mille)


def _carried(
    layouts: Sequence[Layout],
    borders: Sequence[Border],
    read: Callable[[Node, int], float | None],
    default: float | None,
) -> Iterator[tuple[_Heading, Extent]]:
    """The value that each node gives, up to the next. After two tracks join, the higher goes on."""
    tracks = {track: nodes for layout in layouts for track, nodes in layout.tracks.items()}
    marks = {
        (track, sign): [
            (node.offset_mm, value)
            for node in nodes[::sign]
            if (value := read(node, sign)) is not None
        ]
        for track, nodes in tracks.items()
        for sign in (1, -1)
    }
    following, entering = _following(layouts, borders), dict[_Heading, float]()
    leaving = ((found[-1][1], heading) for heading, found in marks.items() if found)
    for last, heading in sorted(leaving, reverse=True):
        waiting = list(following[heading])
        while waiting:
            if (onward := waiting.pop()) not in entering:
                entering[onward] = last
                waiting += [] if marks[onward] else following[onward]
    for (track, sign), found in marks.items():
        begin_mm, end_mm = (0, tracks[track][-1].offset_mm)[::sign]
        steps = [(begin_mm, entering.get((track, sign), default)), *found, (end_mm, None)]
        for (a, held), (b, _) in pairwise(steps):
            if held is not None and a != b:
                yield (track, sign), Extent(min(a, b), max(a, b), held)


def _following(
    layouts: Sequence[Layout], borders: Sequence[Border]
) -> dict[_Heading, list[_Heading]]:
    following: dict[_Heading, list[_Heading]] = defaultdict(list)
    sides_of = defaultdict(list)
    for layout in layouts:
        for name, links in layout.links.items():
            near = layout.leaving(layout.nodes[name])
            far = (layout.leaving(link.onward) for link in links)
            following[near.track, near.direction] += [(it.track, -it.direction) for it in far]
    for border in borders:
        sides_of[border.meets].append((border.end.track, 1 if border.end.end == "end" else -1))
    for sides in sides_of.values():
        for near_side, (track, sign) in zip(sides, sides[::-1], strict=True) if sides[1:] else ():
            following[near_side].append((track, -sign))
    return following
