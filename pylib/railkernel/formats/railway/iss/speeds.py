"""A permitted speed holds from its node, in its direction, until the next one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from railkernel.formats.parsing.xml import text_at
from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.formats.railway.iss.master_data import speed_at
from railkernel.model.delivery import Border

_Heading = tuple[str, int]
"""A track, and a direction on it."""


def speed_limits(
    layouts: Sequence[Layout], borders: Sequence[Border], default_kmh: float | None
) -> dict[str, list[dict[str, Any]]]:
    """The speed limits of each track. After two tracks join, the higher speed goes on."""
    tracks = {track: nodes for layout in layouts for track, nodes in layout.tracks.items()}
    marks = {
        (it, sign): list(_marks(nodes, sign)) for it, nodes in tracks.items() for sign in (1, -1)
    }
    following, entering = _following(layouts, borders), dict[_Heading, float]()
    for kmh, heading in sorted(
        ((it[-1][1], heading) for heading, it in marks.items() if it), reverse=True
    ):
        waiting = list(following[heading])
        while waiting:
            if (onward := waiting.pop()) not in entering:
                entering[onward] = kmh
                waiting += [] if marks[onward] else following[onward]
    limits = defaultdict(list)
    for (track, sign), found in marks.items():
        begin_mm, end_mm = (0, tracks[track][-1].offset_mm)[::sign]
        steps = [(begin_mm, entering.get((track, sign), default_kmh)), *found, (end_mm, None)]
        for (a, speed), (b, _) in pairwise(steps):
            if speed and a != b:
                extent = {"from_mm": min(a, b), "to_mm": max(a, b), "speed_kmh": speed}
                limits[track].append(extent | {"direction": "up" if sign > 0 else "down"})
    return limits


def _marks(nodes: list[Node], sign: int) -> Iterator[tuple[int, float]]:
    for node in nodes[::sign]:
        if node.kind == ("GeschwZulaessigS" if sign > 0 else "GeschwZulaessigF"):
            trains = (text_at(node.element, "Zugbeeinflussung") or "alle").casefold()
            if trains in ("alle", "konventionell") and (kmh := speed_at(node.element, "Geschw")):
                yield node.offset_mm, kmh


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
