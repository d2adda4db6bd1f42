"""A permitted speed holds from its node, in its direction, until the next one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from railkernel.formats.parsing.xml import text_at
from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.formats.railway.iss.master_data import speed_at
from railkernel.model.delivery import Border

_Run = tuple[str, int]
"""A track, and a direction on it."""


def speed_limits(
    layouts: Sequence[Layout], borders: Sequence[Border], default_kmh: float | None
) -> dict[str, list[dict[str, Any]]]:
    """By track. After two tracks join, the higher of their speeds goes on."""
    tracks = {track: nodes for layout in layouts for track, nodes in layout.tracks.items()}
    marks = {
        (it, sign): list(_marks(nodes, sign)) for it, nodes in tracks.items() for sign in (1, -1)
    }
    following, entering = _following(layouts, borders), dict[_Run, float]()
    for kmh, run in sorted(((it[-1][1], run) for run, it in marks.items() if it), reverse=True):
        waiting = list(following[run])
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


def _following(layouts: Sequence[Layout], borders: Sequence[Border]) -> dict[_Run, list[_Run]]:
    following: dict[_Run, list[_Run]] = defaultdict(list)
    meeting = defaultdict(list)
    for layout in layouts:
        for name, ways in layout.ways.items():
            near = layout.leaving(layout.nodes[name])
            far = (layout.leaving(way.onward) for way in ways)
            following[near.track, near.direction] += [(it.track, -it.direction) for it in far]
    for border in borders:
        meeting[border.meets].append((border.end.track, 1 if border.end.end == "end" else -1))
    for sides in meeting.values():
        for near_run, (track, sign) in zip(sides, sides[::-1], strict=True) if sides[1:] else ():
            following[near_run].append((track, -sign))
    return following
