"""Speeds, gradients and forces of XML-ISS and XML-KSS, and what is not understood in them."""

import pytest

import railkernel as rk
from railkernel.formats.railway.inputs import timetable_from
from railkernel.formats.railway.ranges import Extent, pieces
from railkernel.model import Network
from railkernel.steering.railway import compiled_railway
from tests.formats.test_iss import network
from tests.formats.test_kss import read
from tests.support import german
from tests.support.german import node, refer, tags

SLOPE = node("Neigung", 12, "2,500")
RELEASE_POINT = node("FstrZugschlussstelleS", 23, "3,700")


def unread(read_network):
    tracks = read_network.tracks
    return {(track.id, it.field, it.attributes) for track in tracks for it in track.unread_fields}


def limits_below(kmh, read_network, route):
    railway = compiled_railway(rk.Railway(read_network, timetable_from(german.KSS.encode())))
    routes = [railway.routes.routes[railway.routes.index[route]]]
    found = railway.profiles.along(routes, None, 0)[1]
    slow = pieces((Extent(*it) for it in found if it[2] < kmh), min)
    return [(begin // 1000, end // 1000, speed) for begin, end, speed in slow]


def restricted(**fields):
    restriction = tags(GeschwBeschraenkung=refer(Knoten=fields.pop("at", 23)) + tags(**fields))
    name = "<Name>to 2</Name>"
    return network(name, name + tags(GeschwBeschraenkungen=restriction))


def test_the_samples_hold_nothing_unread():
    assert unread(network()) == set()
    assert read().runs[0].unread_fields == read().rolling_stock[0].unread_fields == ()


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, [(200, 1300, 40)]),
        ({"Laenge": 250}, [(200, 450, 40)]),
        ({"Wirkungsort": "Signal"}, [(0, 1300, 40)]),
        ({"Zugbeeinflussung": "LZB"}, []),
    ],
)
def test_a_restriction_holds_on_its_station_path_and_no_other(fields, expected):
    read_network = restricted(Geschw=40, **fields)
    assert limits_below(80, read_network, "XC/Süd to XC/41") == expected
    assert limits_below(80, read_network, "XC/Süd to XC/31") == []


def test_a_path_whose_restriction_cannot_be_placed_is_left_out(caplog):
    assert "to 2" not in [it.id for it in restricted(at=32, Geschw=40).station_paths]
    assert "no node on its path" in caplog.text


@pytest.mark.parametrize(
    ("kind", "fields", "expected"),
    [
        ("GeschwZulaessigS", {"Wirkungsort": "Signal"}, [(0, 1150)]),
        ("GeschwZulaessigS", {"Laenge": 100}, [(200, 300)]),
        ("GeschwZulaessigS", {"Besonderheiten": "<Neigungstechnik/>"}, []),
        ("PunktgeschwS", {}, [(200, 200)]),
    ],
)
def test_where_the_speed_of_a_node_holds(kind, fields, expected):
    read_network = network(RELEASE_POINT, node(kind, 23, "3,700", Geschw=30, **fields))
    assert [it[:2] for it in limits_below(80, read_network, "XC/Süd to XC/31")] == expected
    assert bool(unread(read_network)) == ("Besonderheiten" in fields)


def test_a_gradient_holds_on_either_side_of_its_node_across_borders():
    tracks = network(SLOPE, node("Neigung", 12, "2,500", Steigend="1,5", Fallend="4")).tracks
    slopes = {track.id: [(it.from_mm, it.per_mille) for it in track.gradients] for track in tracks}
    assert slopes["XB/11"] == [(0, -4), (500_000, 1.5)]
    assert (slopes["XA/1"], slopes["XC/41"]) == ([(0, -4)], [(0, 1.5)])


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (SLOPE, node("Drehscheibe", 12, "2,500"), ("XB/11", "Drehscheibe", ("*",))),
        (SLOPE, node("ZwangshaltS", 12, "2,500"), ("XB/11", "ZwangshaltS", ())),
        (
            SLOPE,
            node("GeschwZulaessigS", 12, "2,500", Geschw=0),
            ("XB/11", "GeschwZulaessigS.Geschw", ()),
        ),
        (
            "<Name>N1</Name>",
            "<FstrBildezeit>45</FstrBildezeit>",
            ("XA/1", "HauptsignalS.FstrBildezeit", ()),
        ),
        (
            "<Elektrifiziert/>",
            "<Falschfahrt/>",
            ("XA/1", "Betriebsstellenfahrweg.Attribute.Falschfahrt", ("closed",)),
        ),
        (">0,500<", ">2,500<", ("XA/1", "signal N1 of XA", ("*",))),
    ],
)
def test_what_is_unread_touches_its_own_track_only(old, new, expected):
    assert unread(network(old, new)) == {expected}


def test_a_node_that_changes_the_line_category_is_not_silence():
    found = unread(network(SLOPE, node("Streckenklasse", 12, "2,500")))
    assert len(found) == 5
    assert {attributes for _, _, attributes in found} == {("line_category",)}


def test_the_forces_of_a_traction_unit():
    piece = tags(GeschwindigkeitVon=0, GeschwindigkeitBis=4, Faktor1=200, Faktor2=-2, Faktor3="0,5")
    equipment = tags(Stromartausruestung=tags(Zugkraftfaktoren=tags(Zugkraftfaktor=piece)))
    forces = tags(
        Stromartausruestungen=equipment,
        MasseZuschlag="8,0",
        Laufwiderstandsfaktor1=2,
        Laufwiderstandsfaktor3="0,05",
    )
    (unit,) = network("<EigenGewicht", forces + "<EigenGewicht").traction_units
    assert unit.dynamics.tractive_effort == ((0, 200_000), (2, 198_000), (4, 200_000))
    assert unit.dynamics.rotating_mass_factor == 1.08
    drag = unit.dynamics.resistance
    assert drag.a_n + drag.c_n_s2_m2 * (100 / 3.6) ** 2 == pytest.approx(9.81 * (228 + 500))


def characteristic(**fields):
    return read("<trainsetLength>", tags(**fields) + "<trainsetLength>").rolling_stock[0]


def test_the_load_and_the_brakes_of_a_train():
    stock = characteristic(
        trainsetWeight=1000, maxVelocity=120, trainsetVelocity=90, brakedWeightPercentage=80
    )
    assert (stock.dynamics.max_speed_kmh, stock.dynamics.braking_m_s2) == (90, 0.338)
    drag = stock.dynamics.resistance
    assert drag.a_n + drag.c_n_s2_m2 * (100 / 3.6) ** 2 == pytest.approx(9810 * (1.4 + 5.7))


@pytest.mark.parametrize(("text", "tilting"), [("GNT", True), ("ohne Neigetechnik", None)])
def test_tilting(text, tilting):
    assert characteristic(bodyTiltingTechnique=text).attributes.get("tilting") == tilting


@pytest.mark.parametrize(
    ("old", "new", "attributes"),
    [
        (">NRz<", ">Lz<", ("carries_passengers", "freight")),
        (
            "<trainClass>",
            "<carriageSpecifics><carriageSpecific/></carriageSpecifics><trainClass>",
            ("*",),
        ),
        ("<trainClass>", "<lockingTrip>true</lockingTrip><trainClass>", ("*",)),
        ("<variante>", "<stromart>Mehrsystem</stromart><variante>", ("power_systems",)),
        ("Mode>R<", "Mode>X<", ("*",)),
        (
            "<constructionTrain>",
            "<fineConstruction><connection/></fineConstruction><constructionTrain>",
            (),
        ),
        ("<railml>", "<embargo/><railml>", ("*",)),
    ],
)
def test_what_is_unread_in_a_timetable(old, new, attributes):
    timetable = read(old, new)
    found = (*timetable.runs[0].unread_fields, *timetable.rolling_stock[0].unread_fields)
    assert [it.attributes for it in found] == [attributes]


def test_a_train_that_breaks_in_has_its_starting_speed():
    start = "<sequence><breakin>true</breakin><startingVelocity>60</startingVelocity>"
    text = german.KSS.replace("<sequence>", start).replace("<stopMode>H</stopMode>", "", 1)
    assert timetable_from(text.encode()).runs[0].initial_speed_kmh == 60


def overlaps(read_network):
    spans = ((route.exit, route.overlap) for route in read_network.routes if route.overlap)
    return {exit: [(it.track, it.from_mm, it.to_mm) for it in own] for exit, own in spans}


def test_an_overlap_reaches_to_the_signals_clearing_point():
    assert overlaps(network()) == {"XA/4": [("XA/1", 500_000, 700_000)]}


@pytest.mark.parametrize(
    ("km", "spans"),
    [("4,050", [("XC/21", 900_000, 1_000_000), ("XC/41", 0, 50_000)]), ("4,250", None)],
)
def test_an_overlap_leads_over_points_but_not_far(km, spans):
    point = german.POINTS["XC"].replace("3,500", "3,900")
    stop = "<HalteplatzRzLinksS><ID>42"
    point = point.replace(stop, node("SignalZugschlussstelleS", 45, km) + stop)
    assert overlaps(network(german.POINTS["XC"], point)).get("XC/22") == spans


def test_a_route_may_not_drop_the_overlap_of_its_signal():
    fields = network().model_dump()
    for route in fields["routes"]:
        route["overlap"] = ()
    with pytest.raises(rk.InputError, match="no overlap, though XA/4 has one"):
        Network.model_validate(fields)
