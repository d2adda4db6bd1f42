"""The overlap of a main signal: the track up to its clearing point (Signalzugschlussstelle)."""

import heapq
from typing import Any

from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.model.geometry import SIGN

_LONGEST_MM = 310_000
"""No overlap is longer than about 300 m. A point further on only clears the signal."""

_Span = tuple[str, int, int]


def overlap(layout: Layout, signal: Node) -> list[dict[str, Any]]:
    """The spans to the nearest such point; none if the operating point has none within reach."""
    queue: list[tuple[int, str, int, tuple[_Span, ...]]] = [
        (0, signal.id, SIGN[signal.direction], ())
    ]
    seen = set()
    while queue and queue[0][0] <= _LONGEST_MM:
        length_mm, name, sign, spans = heapq.heappop(queue)
        if not sign:
            return [{"track": track, "from_mm": a, "to_mm": b} for track, a, b in spans if a != b]
        if (name, sign) in seen:
            continue
        seen.add((name, sign))
        start = layout.nodes[name]
        end = _next_stop(layout, start, sign)
        spans = (*spans, (start.track, start.offset_mm, end.offset_mm))
        length_mm += abs(end.offset_mm - start.offset_mm)
        if end.kind.startswith("SignalZugschlussstelle"):
            heapq.heappush(queue, (length_mm, end.id, 0, spans))
        for onward, _ in layout.links.get(end.id, ()):
            heapq.heappush(queue, (length_mm, onward.id, -layout.leaving(onward).direction, spans))
    return []


def _next_stop(layout: Layout, start: Node, sign: int) -> Node:
    """The next clearing point or main signal of this direction, or else the track's end."""
    letter, nodes = "S" if sign > 0 else "F", layout.tracks[start.track][::sign]
    kinds = (f"SignalZugschlussstelle{letter}", f"Hauptsignal{letter}")
    ahead = (it for it in nodes if it is not start and (it.offset_mm - start.offset_mm) * sign >= 0)
    return next((it for it in ahead if it.kind in kinds), nodes[-1])
