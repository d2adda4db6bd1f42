"""Follows a station path (Betriebsstellenfahrweg) from its start through its switches."""

from typing import Any

from railkernel.errors import InputError
from railkernel.formats.parsing.xml import Element, child_at, complaint, made, needed_at
from railkernel.formats.railway.iss.layout import Layout, Node
from railkernel.model.geometry import SIGN
from railkernel.model.signalling import StationPath


def station_path(layout: Layout, element: Element) -> StationPath:
    """Read one station path, with its spans, main signals and stopping places."""
    start, end, stop, freight_stop = (
        None if (child := child_at(element, name)) is None else layout.referred(child)
        for name in ("Anfang", "Ende", "Reisezughalt", "Gueterzughalt")
    )
    if start is None or end is None:
        raise complaint("missing-field", "it needs an Anfang and an Ende", element)
    spans = _in_either_direction(layout, element, start, end)
    omitted = {it.get("ID", "").strip() for it in element.iter("EntfallenderKnoten")}
    signals = [
        layout.key(node)
        for span in spans
        for node in layout.tracks[span["track"]]
        if node.kind.startswith("Hauptsignal") and node.id not in omitted
        if (span["to_mm"] - span["from_mm"]) * SIGN[node.direction] > 0
        if (node.offset_mm - span["from_mm"]) * (node.offset_mm - span["to_mm"]) <= 0
    ]
    stops = {
        name: {"track": node.track, "offset_mm": node.offset_mm}
        for name, node in (("stop", stop), ("freight_stop", freight_stop))
        if node is not None
    }
    fields = {"id": needed_at(element, "Name"), "operating_point": layout.name, **stops}
    return made(StationPath, element, **fields, path=spans, signals=signals)


def _in_either_direction(
    layout: Layout, element: Element, start: Node, end: Node
) -> list[dict[str, Any]]:
    nodes = layout.tracks[start.track]
    if start is nodes[0] or start is nodes[-1]:
        return _follow(layout, element, start, end, 1 if start is nodes[0] else -1)
    try:
        return _follow(layout, element, start, end, SIGN[start.direction])
    except InputError:
        return _follow(layout, element, start, end, -SIGN[start.direction])


def _follow(
    layout: Layout, element: Element, at: Node, end: Node, sign: int
) -> list[dict[str, Any]]:
    """The spans from one node to another.

    The Verlauf has a step for each switch and slip, whether it is met at its toe or not.
    """
    steps = [str(it.tag) for it in element.iterfind("Verlauf/*")][::-1]
    spans: list[dict[str, Any]] = []
    for _ in range(2 * len(layout.tracks)):
        ahead = at.track == end.track and (end.offset_mm - at.offset_mm) * sign >= 0
        far = end if ahead and not steps else layout.tracks[at.track][-1 if sign > 0 else 0]
        if far.offset_mm != at.offset_mm:
            spans.append({"track": at.track, "from_mm": at.offset_mm, "to_mm": far.offset_mm})
        if far is end and not steps:
            return spans
        links = layout.links.get(far.id, [])
        if far.kind.startswith(("Weiche", "Kreuzungsweiche")):
            step = steps.pop() if steps else None
            links = [it for it in links if it.position == step]
        if len(links) != 1:
            message = f"its Verlauf does not lead on from {far.kind} {far.id} to node {end.id}"
            raise complaint("broken-path", message, element)
        at = links[0].onward
        sign = -layout.leaving(at).direction
    raise complaint("broken-path", "it runs in a circle", element)
