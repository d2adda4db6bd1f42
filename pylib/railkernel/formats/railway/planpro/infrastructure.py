"""Puts one state of a PlanPro file together."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railkernel.errors import InputError, input_error
from railkernel.formats.parsing.accounting import Account, distinct, irrelevant, unread
from railkernel.formats.parsing.xml import Element, complaint, made
from railkernel.formats.railway.planpro import alignment, attributes
from railkernel.formats.railway.planpro.container import (
    Container,
    key_of,
    label_of,
    value,
    version_of,
)
from railkernel.formats.railway.planpro.coordinates import coordinates
from railkernel.formats.railway.planpro.declared import PLANPRO
from railkernel.formats.railway.planpro.platforms import platforms, stops
from railkernel.formats.railway.planpro.routes import Routes, train_routes
from railkernel.formats.railway.planpro.states import State
from railkernel.formats.railway.planpro.switches import Nodes
from railkernel.formats.railway.planpro.unread import Unread
from railkernel.model.delivery import Delivery
from railkernel.model.signalling import OperatingPoint, Signal, TrackCircuit
from railkernel.model.topology import Topology
from railkernel.model.track import Track

_Along = dict[str, list[dict[str, Any]]]
"""What lies along each track."""


def read_planpro(root: Element, account: Account, state: State = "target") -> Delivery:
    """Read the start or the target state of a PlanPro file as a delivery."""
    version_of(root)
    container, delivery = Container(root, state), Delivery()
    if not container.length_mm:
        raise input_error("missing-field", f"the {state} state of this file has no track")
    account.enter("what stands outside the containers", irrelevant("it describes the project"))
    found = Unread(container, account)
    nodes = Nodes(container, found)
    switches = list(nodes.switches())
    bare = (made(Track, root, id=key, length_mm=mm) for key, mm in container.length_mm.items())
    topology = Topology(bare, switches)
    routes = train_routes(container, topology, nodes, found)
    labels = (
        (it, value(it, "*/Bez_Gleis_Bezeichnung")) for it in container.by_kind["Gleis_Bezeichnung"]
    )
    names = attributes.by_track((container.extents(it), name) for it, name in labels if name)
    edges = list(platforms(container, topology, found))
    signals = list(_signals(container, routes, found, delivery.left_out))
    station = _station(root, container, list(stops(edges, names)))
    along: dict[str, Mapping[str, Sequence[Any]]] = {
        "ranges": attributes.ranges(container, edges, nodes, found),
        "speed_limits": _with_route_speeds(
            attributes.speed_limits(container, found), routes, container
        ),
        "gradients": alignment.gradients(container, topology),
        "curves": alignment.curves(container, found),
        "coordinates": coordinates(container),
        "unread_fields": {track: distinct(it) for track, it in found.of_track.items()},
    }
    delivery.add(*_tracks(container, station, names, along), *switches, *signals)
    delivery.add(*_circuits(container), *routes.routes, station)
    delivery.add(*_places(station, [it for it in signals if it.id in routes.signals]))
    delivery.left_out.extend(routes.left_out)
    delivery.not_read.update(_not_read(container, account))
    delivery.notes.append(f"this is the {state} state")
    return delivery


def _not_read(container: Container, account: Account) -> Counter[str]:
    """How many objects of each kind became nothing in the network."""
    kinds = (str(it.tag) for every in container.by_kind["Fstr_Zug_Rangier"] for it in every)
    others = {"Fstr_Rangier": "shunting routes", "Fstr_Mittel": "Fstr_Mittel"}
    counts = Counter(others[it] for it in kinds if it in others)
    users = (*container.by_kind["Fstr_Zug_Rangier"], *container.by_kind["Fstr_DWeg"])
    used = {container.get(it, "ID_Fstr_Fahrweg") for it in users}
    if spare := sum(it not in used for it in container.by_kind["Fstr_Fahrweg"]):
        counts["Fstr_Fahrweg"] = spare
        account.warnings.append(
            f"{spare} Fstr_Fahrweg give no route, since no Fstr_Zug_Rangier uses them"
        )
    sizes = sorted((kind, len(them)) for kind, them in container.by_kind.items())
    return counts + Counter({kind: size for kind, size in sizes if not PLANPRO.is_used(kind)})


def _with_route_speeds(limits: _Along, routes: Routes, container: Container) -> _Along:
    limited: dict[tuple[str, float], list[str]] = defaultdict(list)
    for route in (it for it in routes.routes if it.id in routes.speeds_kmh):
        for track in {span.track for span in route.path}:
            limited[track, routes.speeds_kmh[route.id]].append(route.id)
    for (track, speed_kmh), ids in sorted(limited.items()):
        whole = {"from_mm": 0, "to_mm": container.length_mm[track]}
        limits.setdefault(track, []).append(whole | {"speed_kmh": speed_kmh, "routes": sorted(ids)})
    return limits


def _tracks(
    container: Container,
    station: OperatingPoint,
    names: attributes.ByTrack,
    along: Mapping[str, Mapping[str, Sequence[Any]]],
) -> Iterator[Track]:
    for edge in container.by_kind["TOP_Kante"]:
        key = key_of(edge)
        labels = {it.value for it in names.get(key, ())}
        yield made(
            Track,
            edge,
            id=key,
            name=labels.pop() if len(labels) == 1 else None,
            length_mm=container.length_mm[key],
            operating_point=station.id,
            **{field: of_track.get(key, ()) for field, of_track in along.items()},
        )


def _signals(
    container: Container, routes: Routes, found: Unread, left_out: list[str]
) -> Iterator[Signal]:
    """The main, distant and shunting signals. A faulty one is left out.

    Boards, indicators and repeaters are none here. Whatever starts or ends a train route is.
    """
    for element in container.by_kind["Signal"]:
        key, art = key_of(element), (value(element, ".//Signal_Art") or "").casefold()
        kind = "distant" if art == "vorsignal" else None
        kind = "shunting" if art == "sperrsignal" else kind
        kind = "main" if key in routes.signals or art.startswith(("haupt", "mehrab")) else kind
        if (through := value(element, "Signal_Fstr/Durchfahrt") or "erlaubt") != "erlaubt":
            found.enter(element, f"Durchfahrt = {through}", unread("no train is made to stop", ""))
        try:
            points = [routes.signals[key]] if key in routes.signals else container.points(element)
            if kind and points and not points[0].direction:
                raise complaint("missing-field", "it has no Wirkrichtung", element)
            for track, offset_mm, sign in points[:1] if kind else ():
                yield made(
                    Signal,
                    element,
                    id=key,
                    name=label_of(element),
                    kind=kind,
                    track=track,
                    offset_mm=offset_mm,
                    direction="up" if sign > 0 else "down",
                    blocks_ahead=1 if art.startswith("mehrab") else None,
                )
        except InputError as error:
            left_out.append(f"signal {label_of(element) or key}: {error}")
            found.enter(element, "Punkt_Objekt_TOP_Kante", unread("the signal is faulty", ""))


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
