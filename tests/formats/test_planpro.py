import pytest

import railkernel as rk
from railkernel.formats.railway.inputs import network_from, timetable_from
from tests.support import german
from tests.support.railways import refused

TABLE = """train,date,station,track,arrival,departure,stop,length,carries_passengers
RB 1,1.3.2027,A,,,08:00,no,{} m,yes
,,XP,1,08:02,,,,
"""


def network(old="", new="", state=None):
    assert old in german.planpro()
    return network_from(german.planpro().replace(old, new).encode(), state)


def spans(path):
    return [(it.track, it.from_mm // 1000, it.to_mm // 1000) for it in path]


def test_train_routes_are_put_in_order_and_meet_their_signals():
    one, two = network().routes
    assert (one.id, one.entry, one.exit, one.equipped) == ("A.N1", "A", "N1", True)
    assert (one.path[0].from_mm, one.path[-1].to_mm) == (700_000, 500_000)
    assert spans(one.overlap) == [("E1", 500, 550)]
    assert (spans(two.path), two.equipped) == ([("E0", 700, 1000), ("E2", 600, 100)], False)
    assert {it.equipped for it in network("Automatische_Einstellung", "Anderes").routes} == {None}
    assert [(it.id, spans(it.spans)) for it in network().track_circuits] == [
        ("G1", [("E1", 50, 500)])
    ]


def test_the_two_states_and_both_versions_zipped_or_not():
    assert [it.id for it in network(state="start").routes] == ["A.N1"]
    files = {
        "manifest.xml": "<manifest/>",
        "content.xml": german.planpro("1.9.0.2"),
        "media\\1": "%PDF",
    }
    assert network_from(german.zipped(files)) == network()
    with refused("version", "PlanPro 1.8"):
        network_from(german.planpro("1.8.0").encode())
    with refused("bad-value", "only a PlanPro file"):
        network_from(german.encoded(german.iss()), "start")


@pytest.mark.parametrize(("length_m", "verdict"), [(210, None), (211, "false")])
def test_a_train_stops_at_the_far_end_of_the_platform(length_m, verdict):
    railway = rk.Railway(network(), timetable_from(TABLE.format(length_m).encode()))
    (section,) = rk.generate(railway, engine="both").proposals[0].sections
    found = {it.criterion: it for it in reversed(section.findings)}
    assert (found.get("platform-length") and str(found["platform-length"].verdict)) == verdict
    heights = (it.values for it in section.findings if it.criterion == "platform-height")
    assert any(("track.platform_height", "550 mm") in it for it in heights)
    assert found["loading-gauge"].missing == ("train.loading_gauge",)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (">Rechts<", ">Ende<"),
        (">100.000</Wert></Begrenzung_A>", ">900</Wert></Begrenzung_A>"),
        (">W2</Wert></ID_Fstr", ">W9</Wert></ID_Fstr"),
    ],
)
def test_a_faulty_route_is_left_out_with_a_warning(old, new, caplog):
    assert [it.id for it in network(old, new).routes] == ["A.N1"]
    assert "left out route Z2: line" in caplog.text


def test_faults_of_the_whole_file():
    with refused("duplicate", "N1 is given more than once"):
        network(">N2</Wert></Identitaet>", ">n1</Wert></Identitaet>")
    with refused("bad-value", "<TOP_Kante>"):
        network(">600.000</Wert></TOP_Laenge>", ">6e2</Wert></TOP_Laenge>")
