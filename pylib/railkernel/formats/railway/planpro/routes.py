"""Train routes and their overlaps. The file lists a route's track in no order."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from railkernel.errors import InputError
from railkernel.formats.parsing.xml import Element, complaint, made, number_at
from railkernel.formats.railway.interlocking import (
    NO_ENTRY_SIGNAL,
    OVERLAP_S,
    SETTING_S,
    SLOW_INTERLOCKING,
)
from railkernel.formats.railway.planpro.container import (
    SLACK_MM,
    Container,
    key_of,
    label_of,
    speed_of,
    value,
)
from railkernel.formats.railway.planpro.flanks import Flanks
from railkernel.formats.railway.planpro.switches import Nodes
from railkernel.formats.railway.planpro.unread import Unread
from railkernel.formats.railway.ranges import Extent
from railkernel.model.geometry import Point, Span, end_of, start_of
from railkernel.model.signalling import Route
from railkernel.model.topology import Topology
from railkernel.model.unread import UnreadField

_AUTOMATIC = "Fstr_Zug/Automatische_Einstellung"
_SPEEDS = ("Fstr_V_Hg", "Fstr_Zug_Rangier_Allg/Fstr_V", "Fstr_DWeg_Spezifisch/DWeg_V")
_TIMES_S = {"Fstr_Bildezeit": SETTING_S, "Aufloesung_Verzoegerung": OVERLAP_S}


class Routes(NamedTuple):
    """The train routes of a file, their speeds, and why others were left out."""

    routes: list[Route]
    speeds_kmh: dict[str, float]
    signals: dict[str, Point]
    """Where each signal that starts or ends a route stands for it."""
    left_out: list[str]


def train_routes(
    container: Container, topology: Topology, nodes: Nodes, unread_fields: Unread
) -> Routes:
    """Read the train routes with their overlaps and flank protection. A faulty one is left out."""
    given = [it for it in container.by_kind["Fstr_Zug_Rangier"] if it.find("Fstr_Zug") is not None]
    # Of routes that differ only in their overlap, the generator takes the first.
    given.sort(key=lambda route: value(route, "Fstr_Zug/Fstr_Zug_DWeg/DWeg_Vorzug") == "false")
    says_so = any(value(it, _AUTOMATIC) for it in given)
    flanks, leg_speeds_kmh = Flanks(container, nodes, unread_fields), nodes.leg_speeds_kmh()
    found, names = Routes([], {}, {}, []), set[str]()
    for element in given:
        name = value(element, "Fstr_Zug_Rangier_Allg/Fstr_Bedienstring")
        try:
            fahrweg = container.referred(element, "ID_Fstr_Fahrweg")
            path, parts = _spans(container, topology, fahrweg), [element, fahrweg]
            name = name or _name(container, element, fahrweg)
            fields: dict[str, Any] = {"id": f"{name} {key_of(element)}" if name in names else name}
            fields |= _signals(container, fahrweg, path, found.signals) | flanks.of_route(path)
            if value(element, reference := "Fstr_Zug/Fstr_Zug_DWeg/ID_Fstr_DWeg"):
                overlap = container.referred(element, reference)
                beyond = container.referred(overlap, "ID_Fstr_Fahrweg")
                fields["overlap"] = _spans(container, topology, beyond, end_of(path[-1]))
                parts += [overlap, beyond]
            speeds = [speed_of(part, it) for part in parts[:3] for it in _SPEEDS]
            speeds += map(leg_speeds_kmh.get, nodes.passed(path))
            fields["unread_fields"] = list(_unread(parts, fields, unread_fields))
            equipped = "ZL" in (value(element, _AUTOMATIC) or "").upper() if says_so else None
            route = made(Route, element, **fields, path=path, equipped=equipped)
        except InputError as error:
            found.left_out.append(f"route {name or key_of(element)}: {error}")
            continue
        names.add(name)
        found.routes.append(route)
        if limits := list(filter(None, speeds)):
            found.speeds_kmh[route.id] = min(limits)
    return found


def _unread(parts: list[Element], route: dict[str, Any], found: Unread) -> Iterator[UnreadField]:
    """The unread fields of the objects that make up a route."""
    for part in parts:
        yield from found.of_route_part[key_of(part)]
        for name, usual_s in _TIMES_S.items():
            if (number_at(part, f"*/{name}/Wert") or 0) > usual_s:
                yield from found.account.enter(f"{part.tag!s}.{name}", SLOW_INTERLOCKING)
    if "entry" not in route:
        yield from found.account.enter(f"the entry of route {route['id']}", NO_ENTRY_SIGNAL)


def _name(container: Container, route: Element, fahrweg: Element) -> str:
    """A route's name as a signaller would enter it: start, a dot, target, and the overlap."""
    ends = (container.referred(fahrweg, it) for it in ("ID_Start", "ID_Ziel"))
    labels = (
        label_of(it) or value(it, "*/Bezeichnung_Markanter_Punkt") or key_of(it) for it in ends
    )
    overlap = container.get(route, "Fstr_Zug/Fstr_Zug_DWeg/ID_Fstr_DWeg")
    suffix = None if overlap is None else value(overlap, "Bezeichnung/Bezeichnung_Fstr_DWeg")
    return ".".join(labels) + (suffix or "")


def _signals(
    container: Container, fahrweg: Element, path: Sequence[Span], places: dict[str, Point]
) -> dict[str, str]:
    named: dict[str, str] = {}
    ends = (("entry", "ID_Start", start_of(path[0])), ("exit", "ID_Ziel", end_of(path[-1])))
    for field, reference, point in ends:
        signal = container.get(fahrweg, reference)
        if signal is not None and signal.tag == "Signal" and point in container.points(signal):
            key = key_of(signal)
            named |= {field: key} if places.setdefault(key, point) == point else {}
    return named


def _spans(
    container: Container, topology: Topology, fahrweg: Element, start: Point | None = None
) -> list[Span]:
    extents, target = container.extents(fahrweg, whole=True), container.get(fahrweg, "ID_Ziel")
    targets = [] if target is None else container.points(target)
    for point in [start] if start else container.points(container.referred(fahrweg, "ID_Start")):
        for sign in [point.direction] if point.direction else [1, -1]:
            if spans := chained(topology, extents, point._replace(direction=sign), targets):
                return spans
    raise complaint("broken-path", "its track does not lead on from its start in one line", fahrweg)


def chained(
    topology: Topology, extents: Sequence[Extent], at: Point, targets: Sequence[Point] = ()
) -> list[Span]:
    """Order all extents into a path from this point. It is empty if they do not join up."""
    left, spans = list(extents), []
    while left:
        end = topology.track_end(at)
        is_at_end = abs(end.offset_mm - at.offset_mm) <= SLACK_MM
        starts = [at, *topology.beyond(end)] if is_at_end else [at]
        steps = (
            (start, extent)
            for start in starts
            for extent in left
            if extent.value == start.track
            and abs(extent.entry_mm(start.direction) - start.offset_mm) <= SLACK_MM
        )
        if (step := next(steps, None)) is None:
            return []
        start, extent = step
        left.remove(extent)
        if start is not at:
            spans += _span(at, end.offset_mm)
        far_mm = extent.to_mm if start.direction > 0 else extent.from_mm
        near = (
            mm for track, mm, _ in targets if track == start.track and abs(mm - far_mm) <= SLACK_MM
        )
        far_mm = far_mm if left else next(near, far_mm)
        if (far_mm - start.offset_mm) * start.direction < 0:
            far_mm = start.offset_mm
        spans += _span(start, far_mm)
        at = start._replace(offset_mm=far_mm)
    return spans


def _span(start: Point, to_mm: int) -> list[Span]:
    if start.offset_mm == to_mm:
        return []
    return [Span(track=start.track, from_mm=start.offset_mm, to_mm=to_mm)]
