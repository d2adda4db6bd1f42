import math
import sys

import osmium
import pytest

import railkernel as rk
from railkernel.formats.railway.osm import extract, routes
from railkernel.model.network import network_digest
from tests.support.open_data import SAMPLE, Drawing
from tests.support.railways import refused

LINDENAU = SAMPLE / "lindenau.osm"


def star(tmp_path, bearings, **tags):
    """The pairs of legs that connect at a node, each leg by its position in `bearings`."""
    drawing = Drawing()
    for angle in map(math.radians, bearings):
        drawing.way((0, 0), (100 * math.cos(angle), 100 * math.sin(angle)))
    drawing.node(0, 0, **tags)
    connections = [it for switch in drawing.network(tmp_path).switches for it in switch.connections]
    return {
        "".join(sorted(str(int(end.track[1]) - 1) for end in (it.a, it.b))) for it in connections
    }


CROSS = (0, 8, 180, 188)


@pytest.mark.parametrize(
    ("bearings", "tags", "pairs"),
    [
        ((180, 0, 7), {"railway": "switch"}, {"01", "02"}),
        ((180, 0, 7), {}, {"01", "02"}),
        ((180, 0, 7, -7), {"railway": "switch"}, {"01", "02", "03"}),
        ((180, 0, 90), {}, {"01"}),
        ((180, 0, 7), {"railway": "railway_crossing"}, {"01"}),
        (CROSS, {"railway": "railway_crossing"}, {"02", "13"}),
        (CROSS, {}, {"02", "13"}),
        ((0, 90, 180, 270), {"railway": "switch"}, {"02", "13"}),
        (CROSS, {"railway": "switch", "railway__switch": "single_slip"}, {"02", "13"}),
        (CROSS, {"railway": "switch", "railway__switch": "double_slip"}, {"02", "13", "03", "12"}),
        ((0, 8, 16, 180, 188, 196), {"railway": "turntable"}, {"03", "14", "25"}),
        ((0, 20), {}, set()),
        ((0, 180), {"railway": "buffer_stop"}, set()),
    ],
)
def test_only_legs_that_really_connect_are_joined(tmp_path, bearings, tags, pairs):
    assert star(tmp_path, bearings, **tags) == pairs


def plain_track(tmp_path, **tags):
    drawing = Drawing()
    drawing.way((0, 0), (1000, 0), **tags)
    return drawing.network(tmp_path).tracks[0]


WIRED = {"electrified": "contact_line", "voltage": "15000", "frequency": "16.7"}


@pytest.mark.parametrize(
    ("tags", "attributes"),
    [
        ({}, {}),
        ({"electrified": "yes", "wikidata": "Q1", "bridge": "yes"}, {}),
        (WIRED, {"power_systems": ("15 kV 16.7 Hz",)}),
        (
            WIRED | {"voltage": "15000;3000", "frequency": "16.7;0"},
            {"power_systems": ("15 kV 16.7 Hz", "3 kV DC")},
        ),
        (
            {"electrified": "rail", "voltage": "750", "frequency": "0"},
            {"power_systems": ("750 V DC third rail",)},
        ),
        ({"electrified": "no"}, {"power_systems": (), "neutral_section": False}),
        ({"gauge": "1435;1000"}, {"track_gauges": ("1000 mm", "1435 mm")}),
        ({"loading_gauge": "TSI_GC"}, {"loading_gauges": ("GC",)}),
        ({"railway__track_class": "D4", "axle_load": "22.5"}, {"line_category": "D4"}),
        (
            {"railway__pzb": "yes", "railway__etcs": "2", "railway__lzb": "no"},
            {"protection": ("ETCS L2", "PZB")},
        ),
        ({"railway__traffic_mode": "passenger"}, {"freight_allowed": False}),
        ({"disused": "yes"}, {"closed": True}),
    ],
)
def test_tags_become_attributes_and_an_absent_tag_none(tmp_path, tags, attributes):
    track = plain_track(tmp_path, **tags)
    assert track.attributes == attributes
    assert (track.ranges, track.unread_fields) == ((), ())


@pytest.mark.parametrize(
    ("tags", "attribute"),
    [
        ({"gauge": "broad"}, "track_gauges"),
        ({"electrified": "contact_line", "voltage": "3000"}, "power_systems"),
        ({"railway__track_class": "D4", "axle_load": "18"}, "line_category"),
        ({"railway__pzb": "no"}, "protection"),
        ({"maxheight": "4"}, "loading_gauges"),
        ({"railway__never_heard_of": "yes"}, "*"),
        ({"never_heard_of": "yes"}, "*"),
        ({"railway": "narrow_gauge"}, "track_gauges"),
        ({"electrified": "yes", "voltage": "750", "frequency": "0"}, "power_systems"),
        (WIRED | {"deelectrified": "2009"}, "power_systems"),
        ({"disused__railway": "rail"}, "closed"),
        ({"end_date": "2001"}, "closed"),
        ({"proposed": "yes"}, "closed"),
        ({"railway__bidirectional": "no"}, "closed"),
    ],
)
def test_a_tag_that_is_not_understood_makes_its_attribute_unknown(tmp_path, tags, attribute):
    assert [it.attributes for it in plain_track(tmp_path, **tags).unread_fields] == [(attribute,)]
    assert len(rk.inspect(tmp_path / "drawing.osm").to_dict()["unread_fields"]) == 1


def test_directed_tags_follow_the_way_when_it_is_drawn_against_the_track(tmp_path):
    drawing = Drawing()
    drawing.way((0, 0), (1000, 0), maxspeed="60 mph")
    drawing.way(
        (2000, 0), (1000, 0), maxspeed="100", maxspeed__forward="40", railway__pzb="forward"
    )
    drawing.signal(500, 0, "A")
    drawing.signal(1500, 0, "B")
    drawing.signal(1700, 0, "b", kind="distant")
    drawing.signal(1000, 0, "between two ways")
    drawing.signal(200, 0, "undirected", None)
    drawing.signal(300, 0, "out of use", railway__signal__main__deactivated="yes")
    network = drawing.network(tmp_path)
    (track,) = network.tracks
    assert track.length_mm == pytest.approx(2_000_000, abs=50)
    limits = {(it.direction, round(it.from_mm / 1e6), it.speed_kmh) for it in track.speed_limits}
    assert limits == {("up", 0, 96.561), ("down", 0, 96.561), ("up", 1, 100), ("down", 1, 40)}
    assert [(it.direction, it.attributes) for it in track.ranges] == [
        ("down", {"protection": ("PZB",)})
    ]
    signals = {(it.name, it.direction, it.kind) for it in network.signals}
    assert signals == {("A", "up", "main"), ("B", "down", "main"), ("b", "down", "distant")}
    assert len(rk.inspect(tmp_path / "drawing.osm").to_dict()["left_out"]) == 2


def test_routes_lead_from_signal_to_signal_and_none_is_equipped():
    network = rk.read_network(LINDENAU)
    names = {route.id for route in network.routes}
    assert {
        "N2 to 31",
        "N3 to 31",
        "31 to 51",
        "F to P1",
        "F to P2",
        "F to P3",
        "K2 to 72",
    } <= names
    assert not [it for it in names if it.startswith(("a ", "f ", "N2 to 51"))]
    assert {route.equipped for route in network.routes} == {None}
    summary = rk.inspect(LINDENAU).to_dict()
    assert summary["not_read"] == {"railway=tram": 1}
    assert "fit for studies and not for operation" in summary["notes"][0]


def test_a_one_way_track_has_routes_in_one_direction(tmp_path):
    drawing = Drawing()
    drawing.way((0, 0), (1000, 0), oneway="-1")
    (route,) = drawing.network(tmp_path).routes
    assert route.path[0].to_mm == 0


def ladder(rungs):
    """Two long tracks with a crossover every 500 m, and no signal but one."""
    drawing = Drawing()
    for y in (0, 5):
        drawing.way((0, y), (500 * rungs + 500, y))
    for number in range(1, rungs + 1):
        drawing.way((500 * number, 5 * (number % 2)), (500 * number + 60, 5 - 5 * (number % 2)))
    drawing.signal(100, 0, "A")
    return drawing


def test_routes_grow_no_faster_than_a_network_without_signals(tmp_path):
    for rungs in (20, 80):
        network = ladder(rungs).network(tmp_path)
        assert len(network.routes) < 5 * len(network.tracks) + routes.MAX_ROUTES_FROM_A_SIGNAL
        covered = {(it.track, it.to_mm > it.from_mm) for own in network.routes for it in own.path}
        assert len(covered) == 2 * len(network.tracks)


def test_a_ring_without_signals_or_junctions_has_routes(tmp_path):
    drawing = Drawing()
    ring = [(round(500 * math.cos(it / 2)), round(500 * math.sin(it / 2))) for it in range(12)]
    drawing.way(*ring, ring[0])
    network = drawing.network(tmp_path)
    lengths_mm = [sum(span.length_mm for span in route.path) for route in network.routes]
    assert lengths_mm == [network.tracks[0].length_mm] * 2


def test_a_platform_serves_the_tracks_beside_it_and_the_head_stops_at_its_end(tmp_path):
    drawing = Drawing()
    for y in (0, 10, 15):
        drawing.way((0, y), (1000, y))
    outline = drawing.way((300, 2), (600, 2), (600, 8), (300, 8), (300, 2), railway=None)
    drawing.relations.append(([("way", outline)], {"railway": "platform", "height": "55 cm"}))
    drawing.way((100, 17), (200, 17), railway="platform", tram="yes")
    drawing.way((700, 17), (800, 17), railway="platform", layer="-2")
    drawing.node(450, 30, railway="station", name="Aue")
    drawing.signal(590, 10, "N")
    network = drawing.network(tmp_path)
    parts = [(track.id, part) for track in network.tracks for part in track.ranges]
    found = {(track, round(it.from_mm / 1000), round(it.to_mm / 1000)) for track, it in parts}
    assert found == {("w1-1", 300, 600), ("w2-1", 300, 600)}
    values = [it.attributes for it in network.tracks[0].ranges]
    assert values == [
        {"platform_length_mm": pytest.approx(300_000, abs=50)},
        {"platform_height_mm": 550},
    ]
    (point,) = network.operating_points
    heads = {(it.track, it.direction, round(it.offset_mm / 1000)) for it in point.locations}
    assert heads == {
        ("w1-1", "up", 599),
        ("w1-1", "down", 301),
        ("w2-1", "up", 589),
        ("w2-1", "down", 301),
    }


def test_a_platform_runs_on_over_points(tmp_path):
    drawing = Drawing()
    drawing.way((0, 0), (1000, 0))
    drawing.way((500, 0), (700, -20))
    drawing.way((300, 1.7), (700, 1.7), railway="platform_edge")
    drawing.stop(400, 0, "Aue")
    network = drawing.network(tmp_path)
    lengths_m = {
        track.id: [round(it.attributes["platform_length_mm"] / 1000) for it in track.ranges]
        for track in network.tracks
    }
    assert lengths_m == {"w1-1": [400], "w1-2": [400], "w2-1": []}
    assert {it.track for it in network.operating_points[0].locations} == {"w1-1", "w1-2"}


def test_stations_come_from_stop_nodes_stop_areas_and_station_nodes(tmp_path):
    drawing = Drawing()
    for y in (0, 5):
        drawing.way((0, y), (20_000, y))
    drawing.stop(1000, 0, "Aue Hbf", local_ref="1", uic_ref="7")
    drawing.stop(1000, 5, "Aue Hauptbahnhof", local_ref="2")
    drawing.stop(19_000, 0, "Aue Hbf")
    member = drawing.stop(5000, 0, None)
    drawing.relations.append(
        ([("node", member)], {"public_transport": "stop_area", "name": "Berg"})
    )
    drawing.node(9000, 20, railway="halt", name="Celle")
    drawing.node(12_000, 20, railway="station", station="subway", name="Dorf")
    points = {it.id: it for it in drawing.network(tmp_path).operating_points}
    first, second = sorted(it for it in points if it.startswith("Aue Hbf (n"))
    assert points.keys() == {first, second, "Berg", "Celle"}
    assert points[first].aliases == ("7", "Aue Hauptbahnhof")
    assert {it.name for it in points[first].locations} == {"1", "2"}
    assert len(points["Celle"].locations) == 4


@pytest.mark.parametrize("in_memory_bytes", [0, 1 << 20])
def test_the_form_and_order_of_a_file_do_not_matter(tmp_path, monkeypatch, in_memory_bytes):
    monkeypatch.setattr(extract, "_IN_MEMORY_BYTES", in_memory_bytes)
    drawing = ladder(4)
    wanted = drawing.network(tmp_path)
    with osmium.SimpleWriter(tmp_path / "packed.osm.pbf") as writer:
        for item in osmium.FileProcessor(tmp_path / "drawing.osm"):
            writer.add(item)
    elements = list(drawing.elements())
    deleted = (
        '<way id="99" action="delete"><nd ref="1"/><nd ref="3"/><tag k="railway" v="rail"/></way>'
    )
    drawing.write(tmp_path / "overpass.osm", [*reversed(elements), elements[0], deleted])
    assert rk.read_network(tmp_path / "packed.osm.pbf") == wanted
    assert rk.read_network(tmp_path / "overpass.osm") == wanted
    edited = rk.read_network(drawing.write(tmp_path / "josm.osm", list(drawing.elements(-1))))
    assert sorted(it.length_mm for it in edited.tracks) == sorted(
        it.length_mm for it in wanted.tracks
    )


def test_a_way_ends_where_the_extract_lacks_its_nodes(tmp_path):
    drawing = Drawing()
    drawing.way((0, 0), (500, 0), (1000, 0))
    (track,) = rk.read_network(
        drawing.write(tmp_path / "cut.osm", list(drawing.elements())[1:])
    ).tracks
    assert track.length_mm == pytest.approx(500_000, abs=50)


def test_coordinates_are_no_part_of_the_digest():
    network = rk.read_network(LINDENAU)
    bare = tuple(it.model_copy(update={"coordinates": ()}) for it in network.tracks)
    assert all(track.coordinates for track in network.tracks)
    assert network_digest(network.model_copy(update={"tracks": bare})) == network_digest(network)


def test_files_that_cannot_be_read_get_a_message(tmp_path, monkeypatch):
    (file := tmp_path / "bad.osm").write_bytes(LINDENAU.read_bytes()[:3000])
    with refused("syntax", "damaged"):
        rk.read_network(file)
    file.write_text('<!DOCTYPE osm [<!ENTITY a "b">]><osm version="0.6"></osm>')
    with pytest.raises(rk.InputError):
        rk.read_network(file)
    file.write_text('<osm version="0.6"></osm>')
    with refused("missing-field", "no way with railway=rail"):
        rk.read_network(file)
    monkeypatch.setitem(sys.modules, "osmium", None)
    with refused("missing-extra", "[osm]"):
        rk.read_network(LINDENAU)
