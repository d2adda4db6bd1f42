"""Puts one state of a PlanPro file together."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from railkernel.errors import input_error
from railkernel.formats.parsing.xml import Element, made
from railkernel.formats.railway.planpro.container import (
    Container,
    State,
    key_of,
    label_of,
    value,
    version_of,
)
from railkernel.formats.railway.planpro.platforms import Platform, platforms, stops
from railkernel.formats.railway.planpro.routes import Routes, train_routes
from railkernel.formats.railway.planpro.switches import Nodes
from railkernel.formats.railway.ranges import Extent, ranges
from railkernel.model.delivery import Delivery
from railkernel.model.signalling import OperatingPoint, Signal, TrackCircuit
from railkernel.model.topology import Topology
from railkernel.model.track import Track

_READ = {
    *("TOP_Kante", "TOP_Knoten", "Signal", "Gleis_Abschnitt", "Gleis_Bezeichnung", "Oertlichkeit"),
    *("Gleis_Lichtraum", "Bahnsteig_Kante", "Fstr_Zug_Rangier", "Fstr_Fahrweg", "Fstr_DWeg"),
    *("Markanter_Punkt", "W_Kr_Gsp_Komponente"),
}
_ByTrack = dict[str, list[Extent]]


def read_planpro(root: Element, state: State = "target") -> Delivery:
    """Read the start or the target state of a PlanPro file as a delivery."""
    version_of(root)
    container, delivery = Container(root, state), Delivery()
    if not container.length_mm:
        raise input_error("missing-field", f"the {state} state of this file has no track")
    nodes = Nodes(container)
    switches = list(nodes.switches())
    bare = (made(Track, root, id=key, length_mm=mm) for key, mm in container.length_mm.items())
    topology = Topology(bare, switches)
    routes = train_routes(container, topology, nodes.leg_speeds_kmh())
    names = _along(container, "Gleis_Bezeichnung", "Bezeichnung/Bez_Gleis_Bezeichnung")
    edges, signals = list(platforms(container, topology)), list(_signals(container, routes))
    station = _station(root, container, list(stops(edges, names)))
    delivery.add(*_tracks(container, station, names, edges, routes), *switches, *signals)
    delivery.add(*_circuits(container), *routes.routes, station)
    delivery.add(*_places(station, [it for it in signals if it.id in routes.signals]))
    delivery.left_out.extend(routes.left_out)
    kinds = (str(it.tag) for every in container.by_kind["Fstr_Zug_Rangier"] for it in every)
    others = {"Fstr_Rangier": "shunting routes", "Fstr_Mittel": "Fstr_Mittel"}
    delivery.not_read.update(Counter(others[it] for it in kinds if it in others))
    counts = sorted((kind, len(them)) for kind, them in container.by_kind.items())
    delivery.not_read.update((kind, count) for kind, count in counts if count and kind not in _READ)
    delivery.notes.append(f"this is the {state} state")
    return delivery


def _along(container: Container, kind: str, path: str) -> _ByTrack:
    stated = ((container.extents(it), value(it, path)) for it in container.by_kind[kind])
    return _by_track(it for it in stated if it[1] not in (None, "sonstige"))


def _by_track(stated: Iterable[tuple[list[Extent], Any]]) -> _ByTrack:
    found = defaultdict(list)
    for extents, what in stated:
        for extent in extents:
            found[extent.value].append(extent._replace(value=what))
    return found


def _agreed(values: list[Any]) -> Any:
    return values[0] if len(set(values)) == 1 else None


def _tracks(
    container: Container,
    station: OperatingPoint,
    names: _ByTrack,
    edges: list[Platform],
    routes: Routes,
) -> Iterator[Track]:
    layers: list[tuple[str, _ByTrack, Callable[[list[Any]], Any]]] = [
        ("loading_gauges", _along(container, "Gleis_Lichtraum", "Lichtraumprofil"), _agreed),
        ("platform_length_mm", _by_track((it.extents, it.length_mm) for it in edges), min),
        ("platform_height_mm", _by_track((it.extents, it.height_mm) for it in edges), _agreed),
    ]
    limited: dict[str, dict[float, list[str]]] = defaultdict(lambda: defaultdict(list))
    for route in (it for it in routes.routes if it.id in routes.speeds_kmh):
        for track in {span.track for span in route.path}:
            limited[track][routes.speeds_kmh[route.id]].append(route.id)
    for edge in container.by_kind["TOP_Kante"]:
        whole = {"from_mm": 0, "to_mm": container.length_mm[key := key_of(edge)]}
        yield made(
            Track,
            edge,
            id=key,
            name=_agreed([it.value for it in names.get(key, ())]),
            length_mm=whole["to_mm"],
            operating_point=station.id,
            ranges=[
                it for name, on, merge in layers for it in ranges(name, on.get(key, ()), merge)
            ],
            speed_limits=[
                whole | {"speed_kmh": kmh, "routes": sorted(ids)}
                for kmh, ids in sorted(limited[key].items())
            ],
        )


def _signals(container: Container, routes: Routes) -> Iterator[Signal]:
    """The main, distant and shunting signals.

    Boards and indicators are no signals here. Whatever starts or ends a train route is.
    """
    for element in container.by_kind["Signal"]:
        key, art = key_of(element), (value(element, ".//Signal_Art") or "").casefold()
        kind = "distant" if art.startswith("vorsignal") else None
        kind = "shunting" if art == "sperrsignal" else kind
        kind = "main" if key in routes.signals or art.startswith(("haupt", "mehrab")) else kind
        points = [routes.signals[key]] if key in routes.signals else container.points(element)
        for track, offset_mm, sign in points[:1] if kind else ():
            place = {
                "track": track,
                "offset_mm": offset_mm,
                "direction": "up" if sign > 0 else "down",
            }
            if sign:
                yield made(Signal, element, id=key, name=label_of(element), kind=kind, **place)


def _circuits(container: Container) -> Iterator[TrackCircuit]:
    sections = container.by_kind["Gleis_Abschnitt"]
    counts = Counter(map(label_of, sections))
    for element in sections:
        label, key = label_of(element), key_of(element)
        name = key if label is None else label if counts[label] == 1 else f"{label} {key}"
        spans = [{"track": it, "from_mm": a, "to_mm": b} for a, b, it in container.extents(element)]
        if spans:
            yield made(TrackCircuit, element, id=name, spans=spans)


def _station(root: Element, container: Container, locations: list[Any]) -> OperatingPoint:
    """The leading station, with the stopping places.

    The file does not say where its places lie, so all platforms count as the leading one's.
    """
    codes = [(it.text or "").strip() for it in root.iterfind(".//Fuehrende_Oertlichkeit/Wert")]
    zones = (
        container.get(interlocking, "ID_Oertlichkeit_Namensgebend")
        for interlocking in container.by_kind["ESTW_Zentraleinheit"]
    )
    places = {
        value(locality, "Bezeichnung/Oertlichkeit_Abkuerzung"): locality
        for locality in container.by_kind["Oertlichkeit"]
    }
    named = [*(places.get(it) for it in codes), *zones, *places.values()]
    place = next((it for it in named if it is not None), None)
    if place is None:
        return made(
            OperatingPoint, root, id=next(filter(None, codes), "station"), locations=locations
        )
    code, name = (
        value(place, f"Bezeichnung/Oertlichkeit_{it}") for it in ("Abkuerzung", "Langname")
    )
    return made(OperatingPoint, place, id=code or key_of(place), name=name, locations=locations)


def _places(station: OperatingPoint, signals: list[Signal]) -> Iterator[OperatingPoint]:
    """An operating point for each uniquely named signal, so that a timetable can call there."""
    counts = Counter(it.name for it in signals)
    for signal in (it for it in signals if it.name and counts[it.name] == 1):
        place = signal.model_dump(include={"track", "offset_mm", "direction"})
        fields = {"id": f"{station.id[:90]}/{str(signal.name)[:90]}", "name": signal.name}
        yield OperatingPoint.model_validate(fields | {"locations": [place]})
