"""What PlanPro says besides tracks and routes, and what is not understood in it."""

import pytest

from railkernel.formats.railway.inputs import network_from
from railkernel.model.globe import displacement_m, distance_m
from tests.support import german
from tests.support.german import edge, over, signal, tags, thing, values


def network(*objects, old="", new=""):
    start, target = german.planpro().split("<LST_Zustand_Ziel><Container>")
    assert old in target
    body = "".join(objects) + target.replace(old, new, 1)
    return network_from(f"{start}<LST_Zustand_Ziel><Container>{body}".encode())


def track(read, name):
    return next(it for it in read.tracks if it.id == name)


def unread(read):
    return {(each.id, *it.attributes) for each in read.tracks for it in each.unread_fields}


def stated(read, name, attribute):
    ranges = (it for it in track(read, name).ranges if attribute in it.attributes)
    return [(it.from_mm, it.to_mm, it.attributes[attribute]) for it in ranges]


def at(*places):
    return "".join(
        tags(Punkt_Objekt_TOP_Kante=values(Abstand=m, ID_TOP_Kante=it)) for it, m in places
    )


def switch(key, place, *parts):
    tongues = tags(Zungenpaar=values(Geschwindigkeit_L=100, Geschwindigkeit_R=40))
    part = thing(
        "W_Kr_Gsp_Komponente", f"{key}K", at(place), values(ID_W_Kr_Gsp_Element=key), tongues
    )
    return thing("W_Kr_Gsp_Element", key, *parts) + part


def test_the_sample_holds_nothing_unread():
    read = network()
    assert unread(read) == set()
    assert [it.unread_fields for it in read.routes] == [(), ()]


@pytest.mark.parametrize(
    ("kind", "joins"),
    [
        *(
            (it, True)
            for it in ("Verbindung", "Schnitt", "Meridiansprung", "RB_Grenze", "Streckenwechsel")
        ),
        *((it, False) for it in ("Ende", "Ende_Bestdig", "sonstige")),
    ],
)
def test_every_kind_of_joint(kind, joins):
    read = network(
        edge("E8", 10, "K8", "Ende", "K9", kind), edge("E9", 10, "K9", kind, "K7", "Ende")
    )
    assert ("K9" in [it.id for it in read.switches]) == joins
    assert unread(read) == ({("E8", "*"), ("E9", "*")} if kind == "sonstige" else set())


@pytest.mark.parametrize(
    ("kind", "field", "text", "attribute", "expected"),
    [
        ("Gleis_Lichtraum", "Lichtraumprofil", "SBahn_Berlin", "loading_gauges", "SBahn_Berlin"),
        ("Gleis_Baubereich", "Baubereich_Art", "gesperrt", "closed", True),
        ("Gleis_Baubereich", "Baubereich_Art", "Baugleis", "closed", True),
        ("Gleis_Schaltgruppe", "Fahrstrom", "15kV_16_7Hz", "power_systems", ("15 kV 16.7 Hz",)),
        ("Gleis_Schaltgruppe", "Fahrstrom", "750V_DC", "power_systems", ("750 V DC",)),
    ],
)
def test_a_value_is_read_and_sonstige_is_a_stated_unknown(kind, field, text, attribute, expected):
    def given(text):
        return network(thing(kind, "X", over(("E2", 10, 20)), values(**{field: text})))

    assert stated(given(text), "E2", attribute) == [(10_000, 20_000, expected)]
    assert unread(given("sonstige")) == {("E2", attribute)}


def test_gauges_that_disagree_and_a_platform_of_another_height():
    other = thing("Gleis_Lichtraum", "X", over(("E0", 0, 5)), values(Lichtraumprofil="GC"))
    assert unread(network(other)) == {("E0", "loading_gauges")}
    assert unread(network(old="55_cm", new="sonstige")) == {("E1", "platform_height")}


@pytest.mark.parametrize(
    ("kind", "expected", "is_unread"),
    [
        ("signalgeführt", [("down", 70)], False),
        ("anzeigegeführt", [], False),
        ("windabhängig", [], True),
    ],
)
def test_a_speed_profile(kind, expected, is_unread):
    general = values(Geschwindigkeit=70, V_Profil_Art=kind, Wirkrichtung="gegen")
    read = network(
        thing(
            "Geschwindigkeitsprofil",
            "X",
            over(("E2", 0, 9)),
            tags(Geschwindigkeitsprofil_Allg=general),
        )
    )
    limits = (it for it in track(read, "E2").speed_limits if it.routes is None)
    assert [(it.direction, it.speed_kmh) for it in limits] == expected
    assert bool(unread(read)) == is_unread


def test_gradients_run_from_height_to_height_over_a_switch():
    def height(key, place, metres):
        return thing(
            "Hoehenpunkt", key, at(place), tags(Hoehenpunkt_Allg=values(Hoehenpunkt_Hoehe=metres))
        )

    read = network(height("H1", ("E0", 900), "10.000"), height("H2", ("E2", 200), "12.500"))
    slopes = {each.id: [tuple(dict(it).values()) for it in each.gradients] for each in read.tracks}
    assert slopes == {"E0": [(900_000, 1_000_000, 5)], "E1": [], "E2": [(200_000, 600_000, -5)]}


def test_curves_follow_each_other_from_the_first_node():
    def element(key, a, b, **more):
        ends = values(ID_GEO_Art="E0", ID_GEO_Knoten_A=a, ID_GEO_Knoten_B=b)
        return thing("GEO_Kante", key, ends, tags(GEO_Kante_Allg=values(**more)))

    bend = element("G2", "C", "B2", GEO_Laenge=600, GEO_Radius_A="-500.0")
    parts = bend, element("G1", "A2", "B2", GEO_Laenge=400)
    (curve,) = track(
        network(thing("TOP_Knoten", "K0", values(ID_GEO_Knoten="A2")), *parts), "E0"
    ).curves
    assert (curve.from_mm, curve.to_mm, curve.radius_m) == (400_000, 1_000_000, 500)
    assert unread(network(*parts)) == {("E0",)}


def test_a_switch_with_its_speeds_clearance_points_and_fixed_position():
    fields = tags(Weiche_Element=values(ID_Grenzzeichen="M", Weiche_Betriebsart="links"))
    read = network(
        switch("W", ("E0", 1000), fields), thing("Signal", "M", at(("E1", 45), ("E2", 554)))
    )
    points = read.switches[0].clearance_points
    assert {(it.track, it.distance_mm) for it in points} == {("E1", 45_000), ("E2", 46_000)}
    assert stated(read, "E2", "closed") == [(599_999, 600_000, True)]
    assert [it.speed_kmh for it in track(read, "E2").speed_limits] == [40]


@pytest.mark.parametrize(
    ("action", "locks"), [(None, True), ("Verschluss", True), ("Verzicht", False)]
)
def test_flank_protection(action, locks):
    demand = values(Fahrt_Ueber="links", ID_Anforderer_Element="W")
    guard = values(Fla_W_Lage="rechts", ID_Fla_W_Gsp_Element="V")
    shared = values(ID_W_Element="V") + tags(Fla_Zwieschutz_Element=values(Massnahme_R=action))
    read = network(
        edge("E5", 50, "K5", "Spitze", "K6", "Ende"),
        edge("E6", 50, "K5", "Links", "K7", "Ende"),
        edge("E7", 50, "K5", "Rechts", "K8", "Ende"),
        switch("W", ("E0", 1000)),
        switch("V", ("E5", 0)),
        thing(
            "Fla_Schutz",
            "F1",
            tags(
                Fla_Schutz_Anforderer=demand, Fla_Schutz_Weitergabe=values(ID_Fla_Weitergabe_L="F2")
            ),
        ),
        thing("Fla_Schutz", "F2", tags(Fla_Schutz_W_Gsp=guard)),
        thing("Fla_Zwieschutz", "Z", shared) if action else "",
        thing("Gleis_Abschnitt", "S", over(("E6", 0, 50))),
        thing("FMA_Anlage", "FMA", values(ID_Gleis_Abschnitt="S")),
        thing("Fla_Freimelde_Zuordnung", "FZ", values(ID_Fla_Schutz="F1", ID_FMA_Anlage="FMA")),
    )
    left, right = read.routes
    assert [(it.switch, it.position) for it in left.flank_switches] == (
        [("K5", "rechts")] if locks else []
    )
    assert [it.track for it in left.flank_areas] == ["E6"]
    assert (right.flank_switches, right.flank_areas) == ((), ())


@pytest.mark.parametrize(
    ("added", "tracks"),
    [
        (thing("Gleis_Sperrung", "X", over(("E2", 1, 2))), {"E2"}),
        (thing("Signal_Sperre", "X", values(ID_Signal="N1")), {"E1"}),
        (thing("Sperrvermerk", "X"), {"E0", "E1", "E2"}),
        (thing("Kabel", "X"), set()),
    ],
)
def test_a_new_kind_of_object_touches_where_it_lies_or_what_it_names_or_else_all(added, tracks):
    assert unread(network(added)) == {(it, "*") for it in tracks}


def test_flank_protection_that_cannot_be_followed_is_a_data_gap():
    demand = values(Fahrt_Ueber="links", ID_Anforderer_Element="W")
    guard = values(Fla_W_Lage="links", ID_Fla_W_Gsp_Element="beyond the plan")
    measure = thing("Fla_Schutz", "F", tags(Fla_Schutz_Anforderer=demand, Fla_Schutz_W_Gsp=guard))
    assert unread(network(switch("W", ("E0", 1000)), measure)) == {("E0",)}


def test_a_new_field_of_a_route_touches_that_route_alone():
    read = network(old="<Fstr_V_Hg>", new=values(Gesperrt="true") + "<Fstr_V_Hg>")
    assert [len(it.unread_fields) for it in read.routes] == [1, 0]
    assert unread(read) == set()


def test_a_faulty_signal_costs_only_its_routes(caplog):
    sound = signal("N2", "E2", "100.000", "gegen")
    read = network(old=sound, new=sound.replace("100.000", "hundert"))
    assert len(read.routes) == 1
    assert "left out signal N2" in caplog.text


def test_a_route_from_a_signal_without_direction_is_named(caplog):
    sound = signal("A", "E0", "700.000", "in")
    read = network(old=sound, new=sound.replace(">in<", ">beide<"))
    assert {it.unread_fields[0].attributes for it in read.routes} == {("equipped",)}
    assert "the entry of route A.N1" in caplog.text


def test_a_way_that_no_route_uses_is_named(caplog):
    network(german.way("W9", "A", "N1", ("E0", 700, 1000)))
    assert "1 Fstr_Fahrweg give no route" in caplog.text


def drawn(east_m, radius_m):
    """Edge E0 as one element of 1 km, which leads north from the central meridian."""
    ends = values(ID_GEO_Art="E0", ID_GEO_Knoten_A="G0", ID_GEO_Knoten_B="G1")
    shape = values(GEO_Form="Bogen", GEO_Laenge=1000, GEO_Radius_A=radius_m)
    objects = [thing("GEO_Kante", "GE", ends, tags(GEO_Kante_Allg=shape))]
    for number, north_m in enumerate((5_650_000, 5_651_000)):
        node, place = values(ID_GEO_Knoten=f"G{number}"), values(GK_X=east_m, GK_Y=north_m)
        objects.append(thing("TOP_Knoten", f"K{number}", node))
        objects.append(thing("GEO_Punkt", f"GP{number}", node, tags(GEO_Punkt_Allg=place)))
    return track(network(*objects), "E0").coordinates


def test_the_geometry_gives_coordinates():
    start, end = drawn(4_500_000, 0)
    assert start == pytest.approx((11.99850, 50.98523), abs=5e-5)
    assert distance_m(start, end) == pytest.approx(1000, abs=1)
    bent = drawn(4_500_000, 5000)
    assert (bent[0], bent[-1]) == (start, end)
    assert displacement_m(start, bent[20]) == pytest.approx((-25, 500), abs=1)


@pytest.mark.parametrize("east_m", [3373, "far", "nan"])
def test_a_point_outside_the_grid_gives_none(east_m):
    assert drawn(east_m, 0) == ()
