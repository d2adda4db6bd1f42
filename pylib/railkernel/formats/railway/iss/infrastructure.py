"""Puts the files of an XML-ISS folder together."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from railkernel.errors import InputError, Problems, input_error, located
from railkernel.formats.parsing.accounting import Account, distinct, on_track
from railkernel.formats.parsing.xml import Element, complaint, made, needed_at, text_at
from railkernel.formats.railway.circuits import track_circuits
from railkernel.formats.railway.iss import attributes, master_data
from railkernel.formats.railway.iss.declared import ISS
from railkernel.formats.railway.iss.layout import SIGNALS, Layout
from railkernel.formats.railway.iss.master_data import Defaults
from railkernel.formats.railway.iss.overlaps import overlap
from railkernel.formats.railway.iss.paths import station_path
from railkernel.formats.railway.iss.profiles import gradients, speed_limits
from railkernel.formats.railway.iss.speeds import SPEED_NODES, path_limits, unread_values
from railkernel.formats.railway.iss.unread import Unread, slow_times
from railkernel.model.delivery import Delivery
from railkernel.model.record import Record
from railkernel.model.signalling import Detector, OperatingPoint, Signal, StationPath, TrackCircuit
from railkernel.model.topology import Topology
from railkernel.model.track import Track
from railkernel.model.unread import UnreadField

_RELEASE_POINTS = ("FstrZugschlussstelle", "SignalZugschlussstelle")


class _Shared(NamedTuple):
    """What is worked out over all operating points. Speeds and gradients are by track."""

    defaults: Defaults
    speed_limits: Mapping[str, list[dict[str, Any]]]
    gradients: Mapping[str, list[dict[str, Any]]]
    unread_fields: list[dict[str, Any]]


def read_iss(files: Mapping[str, Element], account: Account) -> Delivery:
    """Read XML-ISS infrastructure as a delivery.

    `files` has the root of each XML file by its name, which is empty for a single file.
    """
    delivery, problems = Delivery(), Problems()
    layouts: dict[str, tuple[str, Layout, Unread]] = {}
    masters = []
    for file, root in (listed := _listed(files, delivery)):
        masters += (own := root.findall("Stammdaten"))
        for master in own:
            with problems.at(file):
                delivery.add(*master_data.traction_units(master, account))
        for element in root.iter("Spurplanbetriebsstelle"):
            with problems.at(file):
                if (layout := Layout(element)).name in layouts:
                    raise complaint("duplicate", f"{layout.name} is given more than once", element)
                layouts[layout.name] = file, layout, Unread(layout, account)
                delivery.left_out.extend(f"{name}: {error}" for _, name, error in layout.faulty)
    problems.raise_any()
    roots = [root for _, root in listed] + [it for it in files.values() if it.tag == "XmlIssIndex"]
    everywhere = [it for root in roots for it in _of_file(root, account)]
    everywhere += (it for _, _, found in layouts.values() for it in found.everywhere)
    every = [layout for _, layout, _ in layouts.values()]
    defaults = _usable(master_data.defaults(masters), every, delivery)
    delivery.add(*(borders := [it for layout in every for it in layout.borders()]))
    shared = _Shared(
        defaults,
        speed_limits(every, borders, defaults.speed_kmh),
        gradients(every, borders),
        on_track(dict.fromkeys(everywhere)),
    )
    for file, layout, found in layouts.values():
        with problems.at(file):
            delivery.add(*_objects(layout, shared, found, delivery.left_out))
    problems.raise_any()
    kinds = (node.kind for layout in every for node in layout.nodes.values())
    delivery.not_read.update(Counter(it for it in kinds if not ISS.is_used(it)))
    return delivery


def _of_file(root: Element, account: Account) -> Iterator[UnreadField]:
    """What a file states outside its operating points and traction units."""
    apart = ("Spurplanbetriebsstelle", "Triebfahrzeugbaureihe")
    yield from account.of_xml(ISS, root, str(root.tag), without=apart)
    for values in root.iterfind("Stammdaten/Standardwerte"):
        yield from slow_times(values, account)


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


def _tracks_and_paths(
    layout: Layout, shared: _Shared, found: Unread, left_out: list[str]
) -> tuple[list[Track], list[StationPath]]:
    paths, defaults = [], shared.defaults
    limits: dict[str, dict[object, dict[str, Any]]] = defaultdict(dict)
    for node in layout.of_kind(*SPEED_NODES):
        found.at(node, list(unread_values(node.element, found.account)))
    for element in layout.element.iter("Betriebsstellenfahrweg"):
        unread_fields = found.account.of_xml(ISS, element, "Betriebsstellenfahrweg")
        try:
            is_wired = element.find("Attribute/Elektrifiziert") is not None
            is_wired &= master_data.flag_at(element, "Attribute/Elektrifiziert") is not False
            path = station_path(layout, element)
            for track, limit in path_limits(layout, element, path, found):
                limits[track][tuple(limit.values())] = limit
        except InputError as error:
            left_out.append(f"station path {text_at(element, 'Name')} of {layout.name}: {error}")
        else:
            found.along(path.path, unread_fields)
            paths.append((path, is_wired))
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
            speed_limits=[*shared.speed_limits.get(track, ()), *limits[track].values()],
            gradients=shared.gradients.get(track, ()),
            unread_fields=distinct(shared.unread_fields + found.of_track[track]),
        )
        for track, nodes in layout.tracks.items()
    ]
    return tracks, [path for path, _ in paths]


def _objects(
    layout: Layout, shared: _Shared, found: Unread, left_out: list[str]
) -> Iterator[Record]:
    tracks, paths = _tracks_and_paths(layout, shared, found, left_out)
    yield from (*paths, *tracks)
    yield from (switches := list(layout.switches()))
    for node in layout.of_kind(*SIGNALS, *_RELEASE_POINTS):
        place = {"id": layout.key(node), "track": node.track, "offset_mm": node.offset_mm}
        if kind := SIGNALS.get(node.kind[:-1]):
            name = text_at(node.element, "Name")
            yield made(
                Signal,
                node.element,
                **place,
                name=name,
                direction=node.direction,
                kind=kind,
                overlap=overlap(layout, node) if kind == "main" else (),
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
