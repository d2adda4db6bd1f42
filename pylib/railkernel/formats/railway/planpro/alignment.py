"""Gradients from the heights along the tracks, and curves from their geometry."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from railkernel.formats.parsing.accounting import unread
from railkernel.formats.parsing.xml import Element, number_at
from railkernel.formats.railway.planpro.container import Container, key_of, value
from railkernel.formats.railway.planpro.unread import Unread
from railkernel.formats.railway.ranges import Extent, pieces
from railkernel.model.geometry import Point
from railkernel.model.topology import Topology

_MAX_TRACKS_BETWEEN_HEIGHTS = 30
_STEEPEST_PER_MILLE = 1000
_TIGHTEST_M = 10

_Heights = dict[str, dict[int, float]]
"""By track and offset, in metres."""


def gradients(container: Container, topology: Topology) -> dict[str, list[dict[str, Any]]]:
    """The gradients of each track. They are even from each height to the next, by every way."""
    heights: _Heights = defaultdict(dict)
    for element in container.by_kind["Hoehenpunkt"]:
        if (metres := number_at(element, "Hoehenpunkt_Allg/Hoehenpunkt_Hoehe/Wert")) is not None:
            for track, offset_mm, _ in container.points(element):
                heights[track][offset_mm] = float(metres)
    stated = defaultdict(list)
    starts = [
        Point(track, at, sign) for track in heights for at in heights[track] for sign in (1, -1)
    ]
    for start in starts:
        for legs, height_m in _to_next_height(start, heights, topology):
            length_mm = sum(abs(to_mm - begin.offset_mm) for begin, to_mm in legs)
            climb = (height_m - heights[start.track][start.offset_mm]) * 10**6 / (length_mm or 1)
            for begin, to_mm in legs if abs(climb) <= _STEEPEST_PER_MILLE else ():
                low, high = sorted((begin.offset_mm, to_mm))
                per_mille = round(climb * begin.direction, 3) or 0.0
                stated[begin.track].append(Extent(low, high, per_mille))
    return {
        track: [
            {"from_mm": from_mm, "to_mm": to_mm, "per_mille": per_mille}
            for from_mm, to_mm, slopes in pieces(extents, lambda given: {min(given), max(given)})
            for per_mille in sorted(slopes)
        ]
        for track, extents in stated.items()
    }


def _to_next_height(
    start: Point, heights: _Heights, topology: Topology
) -> Iterator[tuple[list[tuple[Point, int]], float]]:
    """Each way on to another height, as the start and end on each track, with that height."""
    waiting: list[tuple[Point, list[tuple[Point, int]]]] = [(start, [])]
    seen = set()
    while waiting:
        point, legs = waiting.pop(0)
        ahead = [
            offset_mm
            for offset_mm in heights.get(point.track, ())
            if (offset_mm - point.offset_mm) * point.direction >= (0 if legs else 1)
        ]
        if ahead:
            to_mm = min(ahead) if point.direction > 0 else max(ahead)
            yield [*legs, (point, to_mm)], heights[point.track][to_mm]
        elif len(legs) < _MAX_TRACKS_BETWEEN_HEIGHTS and point not in seen:
            seen.add(point)
            end = topology.track_end(point)
            waiting += [(it, [*legs, (point, end.offset_mm)]) for it in topology.beyond(end)]


def curves(container: Container, found: Unread) -> dict[str, list[dict[str, Any]]]:
    """The curves of each track. A transition curve counts with its tighter radius."""
    read = defaultdict(list)
    for edge, chain, loose in geometry(container):
        track, from_mm = key_of(edge), 0
        if any(map(_radius_m, loose)):
            found.enter(edge, "GEO_Kante", unread("the curves do not join up along the track", ""))
        for element, _, _ in chain:
            length_mm = round(
                abs(float(number_at(element, "GEO_Kante_Allg/GEO_Laenge/Wert") or 0)) * 1000
            )
            to_mm = min(from_mm + length_mm, container.length_mm[track])
            if from_mm < to_mm and (radius_m := _radius_m(element)):
                read[track].append({"from_mm": from_mm, "to_mm": to_mm, "radius_m": radius_m})
            from_mm = to_mm
    return read


def geometry(
    container: Container,
) -> Iterator[tuple[Element, list[tuple[Element, str, str]], list[Element]]]:
    """Each topological edge, its geometric elements in order with their nodes, and loose ones."""
    elements_of = defaultdict(list)
    for element in container.by_kind["GEO_Kante"]:
        elements_of[(value(element, "ID_GEO_Art") or "").upper()].append(element)
    for edge in container.by_kind["TOP_Kante"]:
        elements = elements_of[key_of(edge)]
        chain = _in_order(elements, container.get(edge, "ID_TOP_Knoten_A"))
        loose = [it for it in elements if it not in chain]
        yield edge, [(element, *nodes) for element, nodes in chain.items()], loose


def _in_order(elements: list[Element], start: Element | None) -> dict[Element, tuple[str, str]]:
    """The geometric elements that follow each other from this topological node."""
    at_node = defaultdict(list)
    for element in elements:
        a, b = ((value(element, f"ID_GEO_Knoten_{it}") or "").upper() for it in "AB")
        at_node[a].append((element, b))
        at_node[b].append((element, a))
    node = "" if start is None else (value(start, "ID_GEO_Knoten") or "").upper()
    chain: dict[Element, tuple[str, str]] = {}
    while node and (step := next((it for it in at_node[node] if it[0] not in chain), None)):
        element, onward = step
        chain[element], node = (node, onward), onward
    return chain


def _radius_m(element: Element) -> float | None:
    radii = (number_at(element, f"GEO_Kante_Allg/GEO_Radius_{it}/Wert") for it in "AB")
    tightest = min((float(abs(it)) for it in radii if it and abs(it) <= 10**7), default=None)
    return tightest and max(tightest, _TIGHTEST_M)
