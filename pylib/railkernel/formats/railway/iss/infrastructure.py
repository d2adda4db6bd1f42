"""Puts the files of an XML-ISS folder together."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from railkernel.errors import InputError, Problems, input_error, located
from railkernel.formats.parsing.xml import Element, complaint, made, needed_at, text_at
from railkernel.formats.railway.circuits import track_circuits
from railkernel.formats.railway.iss import attributes, master_data
from railkernel.formats.railway.iss.layout import Layout
from railkernel.formats.railway.iss.master_data import Defaults
from railkernel.formats.railway.iss.paths import station_path
from railkernel.formats.railway.iss.speeds import speed_limits
from railkernel.model.delivery import Delivery
from railkernel.model.record import Record
from railkernel.model.signalling import Detector, OperatingPoint, Signal, TrackCircuit
from railkernel.model.topology import Topology
from railkernel.model.track import Track

_SIGNALS = {"Hauptsignal": "main", "Vorsignal": "distant", "Schutzsignal": "shunting"}
_RELEASE_POINTS = ("FstrZugschlussstelle", "SignalZugschlussstelle")
_READ = (
    *(*_SIGNALS, *_RELEASE_POINTS, "Halteplatz", "GeschwZulaessig", "Weiche", "Kreuzung"),
    *("Betriebsstellengrenze", "Streckenwechsel", "KmSprung", "Gleisende", "Prellbock"),
)


def read_iss(files: Mapping[str, Element]) -> Delivery:
    """Read XML-ISS infrastructure as a delivery.

    `files` has the root of each XML file by its name, which is empty for a single file.
    """
    delivery, problems = Delivery(), Problems()
    layouts: dict[str, tuple[str, Layout]] = {}
    masters = []
    for file, root in _listed(files, delivery):
        masters += (found := root.findall("Stammdaten"))
        for master in found:
            with problems.at(file):
                delivery.add(*master_data.traction_units(master))
        for element in root.iter("Spurplanbetriebsstelle"):
            with problems.at(file):
                layout = Layout(element)
                if layouts.setdefault(layout.name, (file, layout))[1] is not layout:
                    raise complaint("duplicate", f"{layout.name} is given more than once", element)
    problems.raise_any()
    every = [layout for _, layout in layouts.values()]
    defaults = _usable(master_data.defaults(masters), every, delivery)
    delivery.add(*(borders := [it for layout in every for it in layout.borders()]))
    limits = speed_limits(every, borders, defaults.speed_kmh)
    for file, layout in layouts.values():
        with problems.at(file):
            delivery.add(*_objects(layout, defaults, limits, delivery.left_out))
    problems.raise_any()
    kinds = (node.kind for layout in every for node in layout.nodes.values())
    delivery.not_read.update(Counter(it for it in kinds if not it.startswith(_READ)))
    return delivery


def _listed(files: Mapping[str, Element], delivery: Delivery) -> list[tuple[str, Element]]:
    """The files that the index names; without an index, all."""
    data = {name: root for name, root in files.items() if root.tag == "XmlIssDaten"}
    indices = [(name, root) for name, root in files.items() if root.tag == "XmlIssIndex"]
    if len(indices) > 1:
        raise input_error("duplicate", f"{indices[0][0]} and {indices[1][0]} are both an index")
    for file, index in indices:
        folded, listed = {_plain(name): name for name in data}, {}
        for entry in index.iter("Datei"):
            if (name := folded.get(_plain(wanted := needed_at(entry, "Name")))) is None:
                error = complaint("file", f"{wanted} is missing, or is not XML-ISS", entry)
                raise located(error, place=file)
            listed[name] = data[name]
        delivery.not_read.update(
            {f"{it}, which the index omits": 1 for it in data if it not in listed}
        )
        return list(listed.items())
    return list(data.items())


def _plain(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2].casefold()


def _usable(defaults: Defaults, layouts: list[Layout], delivery: Delivery) -> Defaults:
    # Such a node may lower the category of track far from it.
    if any(layout.of_kind("Streckenklasse") for layout in layouts):
        defaults = defaults._replace(line_category=None)
    if defaults.line_category:
        delivery.notes.append(f"all track has the default line category, {defaults.line_category}")
    if defaults.power_system:
        note = f"electrified means {defaults.power_system}, the one system in the master data"
        delivery.notes.append(note)
    return defaults


def _objects(
    layout: Layout, defaults: Defaults, limits: Mapping[str, Any], left_out: list[str]
) -> Iterator[Record]:
    paths = []
    for element in layout.element.iter("Betriebsstellenfahrweg"):
        try:
            is_wired = element.find("Attribute/Elektrifiziert") is not None
            is_wired &= master_data.flag_at(element, "Attribute/Elektrifiziert") is not False
            paths.append((station_path(layout, element), is_wired))
        except InputError as error:
            left_out.append(f"station path {text_at(element, 'Name')} of {layout.name}: {error}")
    yield from (path for path, _ in paths)
    power = attributes.electrification(layout, paths, defaults.power_system)
    tracks = [
        made(
            Track,
            nodes[0].element,
            id=track,
            length_mm=nodes[-1].offset_mm,
            operating_point=layout.name,
            attributes={"line_category": defaults.line_category} if defaults.line_category else {},
            ranges=[*power[track], *attributes.platforms(nodes)],
            speed_limits=limits.get(track, ()),
        )
        for track, nodes in layout.tracks.items()
    ]
    yield from tracks
    yield from (switches := list(layout.switches()))
    for node in layout.of_kind(*_SIGNALS, *_RELEASE_POINTS):
        place = {"id": layout.key(node), "track": node.track, "offset_mm": node.offset_mm}
        if kind := _SIGNALS.get(node.kind[:-1]):
            name = text_at(node.element, "Name")
            yield made(
                Signal, node.element, **place, name=name, direction=node.direction, kind=kind
            )
        else:
            yield made(Detector, node.element, **place)
    topology = Topology(tracks, ())
    ends = (
        {
            topology.leaving(end)
            for connection in switch.connections
            for end in (connection.a, connection.b)
        }
        for switch in switches
    )
    cuts = ((it.track, it.offset_mm) for it in layout.of_kind(*_RELEASE_POINTS))
    for circuit in track_circuits(topology.length_mm, cuts, ends):
        yield made(TrackCircuit, layout.element, **circuit)
    places = layout.of_kind("Halteplatz") or layout.of_kind("Fahrzeitmesspunkt", "Hauptsignal")
    locations = [
        {
            "track": place.track,
            "offset_mm": place.offset_mm,
            "direction": place.direction if place.kind[-1] in "SF" else None,
            "name": text_at(place.element, "BezeichnerBetrieb") or text_at(place.element, "Name"),
        }
        for place in places
    ]
    yield made(OperatingPoint, layout.element, id=layout.name, locations=locations)
