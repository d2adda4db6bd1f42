import pytest

import railkernel as rk
from railkernel.formats.railway.inputs import delivery_from, network_from, timetable_from
from railkernel.model import Policy
from railkernel.model.network import network_digest
from railkernel.steering.railway import compiled_railway
from tests.support import german
from tests.support.gates import START
from tests.support.railways import refused


def network(old=None, new=None):
    return network_from(german.encoded(german.iss(), old, new))


def findings(old=None, new=None, kss=german.KSS):
    railway = rk.Railway(network(old, new), timetable_from(kss.encode()))
    (proposal,) = rk.generate(railway, engine="both").proposals
    assert rk.validate(railway, proposal.plan, engine="both")
    return {(it.criterion, str(it.verdict)) for each in proposal.sections for it in each.findings}


def test_routes_run_from_signal_to_signal_across_borders():
    assert {it.id: sum(span.length_mm for span in it.path) // 1000 for it in network().routes} == {
        "XA/1 to XA/N1": 500,
        "XA/N1 to XC/Süd": 3000,
        "XC/Süd to XC/31": 1150,
        "XC/Süd to XC/41": 1300,
        "XC/31 to XC/P1": 550,
        "XC/P1 to XA/F": 2600,
        "XA/F to XA/1": 1500,
    }


def test_a_signal_that_a_path_omits_does_not_end_a_route():
    omitted = (
        '<Name>to 2</Name><EntfallendeKnoten><EntfallenderKnoten ID="22"/></EntfallendeKnoten>'
    )
    assert "XA/N1 to XC/41" in [it.id for it in network("<Name>to 2</Name>", omitted).routes]


def test_speeds_release_points_and_defaults():
    read = network()
    tracks = {it.id: it for it in read.tracks}
    speeds = {(it.direction, it.speed_kmh) for it in tracks["XC/41"].speed_limits}
    assert (speeds, tracks["XB/11"].attributes) == (
        {("up", 80), ("down", 160)},
        {"line_category": "D4"},
    )
    circuits = {it.id: [span.track for span in it.spans] for it in read.track_circuits}
    assert circuits["XC/21@700000"] == ["XC/21", "XC/31", "XC/41"] and len(circuits) == 5
    lowered = network(
        "<Neigung><ID>12</ID><Kilometrierung>2,500</Kilometrierung></Neigung>",
        german.node("Streckenklasse", 12, "2,500"),
    )
    assert all(it.attributes == {} for it in lowered.tracks)


def test_traction_and_platforms_are_judged_from_the_files_alone():
    assert not {"power-supply", "platform-length"} & dict(findings()).keys()
    assert ("platform-length", "false") in findings(
        "<LaengeUeberPuffer>67,5", "<LaengeUeberPuffer>250,6"
    )
    unknown = findings("Wechselstrom 16,7 Hz,15kV", "Mehrsystem")
    assert ("power-supply", "unknown") in unknown


@pytest.mark.parametrize("name", ["up", "to 1"])
def test_a_path_that_is_not_electrified_stops_an_electric_train(name):
    marked = next(it for it in german.iss()["Spurplan.xml"].split("\n") if f"<Name>{name}<" in it)
    assert ("power-supply", "false") in findings(marked, marked.replace("<Elektrifiziert/>", ""))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<totalWeight>114.0", "<totalWeight>300.0"),
        ("<trainsetLength>0.0", "<trainsetLength>90"),
        ("<totalWeight>114.0", "<totalWeight>0.0"),
        (">425<", ">999<"),
    ],
)
def test_a_length_of_zero_is_unknown_unless_the_traction_units_run_alone(old, new):
    assert ("platform-length", "unknown") in findings(kss=german.KSS.replace(old, new))


def test_a_fact_outranks_the_length_of_the_traction_units():
    long = rk.model.Fact(object="train", id="100/0", attribute="length", value="400 m")
    railway = rk.Railway(network(), timetable_from(german.KSS.encode()), facts=[long])
    found = (it for each in rk.generate(railway).proposals[0].sections for it in each.findings)
    assert ("platform-length", "false") in {(it.criterion, str(it.verdict)) for it in found}


def test_a_freight_train_stops_at_the_freight_stop():
    kss = german.KSS.replace("to 1", "to 2").replace("Mode>R<", "Mode>G<")
    railway = rk.Railway(network(), timetable_from(kss.encode()))
    assert compiled_railway(railway).runs[0].compiled.checkpoints[-1].places[0].offset_mm == 700_000


def test_every_way_of_saving_the_folder_reads_alike(tmp_path):
    files, wanted = german.iss(), network_digest(network())
    folder = german.saved(tmp_path / "iss", files)
    assert network_digest(rk.read_network(folder)) == wanted
    assert network_digest(rk.read_network(folder / "Index.xml")) == wanted
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        texts = {
            f"export/{name.upper()}": text.replace("\n", "\r\n") for name, text in files.items()
        }
        data = german.zipped({name: text.encode(encoding) for name, text in texts.items()})
        assert network_digest(network_from(data)) == wanted
    assert network_digest(network(">0,400<", "> 0.400 <")) == wanted


@pytest.mark.parametrize(
    ("code", "old", "new"),
    [
        ("duplicate", "<ID>5<", "<ID>4<"),
        ("duplicate", ">XB</Betriebsstelle>", ">XA</Betriebsstelle>"),
        ("duplicate", "<Name>in<", "<Name>out<"),
        ("duplicate", "<Laenge>300</Laenge>", "<Laenge>300</Laenge><Laenge>900</Laenge>"),
        ("bad-value", ">0,400<", ">vier<"),
        ("off-track", ">0,400<", ">2,400<"),
        ("ambiguous", "<Laenge>300", "<Laenge>1.300"),
        ("bad-unit", 'Einheit="t"', 'Einheit="m"'),
        ("unknown-name", 'Abzweig ID="41"', 'Abzweig ID="99"'),
        ("broken-path", 'Abzweig ID="41"', 'Abzweig ID="42"'),
        ("file", "<Name>Stammdaten.xml", "<Name>../Anderswo.xml"),
    ],
)
def test_faults_name_their_place(code, old, new):
    with refused(code, "out" if "out" in new else ".xml, line"):
        network(old, new)


def test_a_path_that_cannot_be_followed_is_left_out_with_a_warning(caplog):
    read = network("<Verlauf><Abzweig/>", "<Verlauf><Stamm/>")
    assert "to 2" not in [it.id for it in read.station_paths]
    assert "left out station path to 2 of XC: line" in caplog.text


def test_owners_deliver_their_own_operating_points(db):
    with rk.Register(db) as register:

        def deliver(owner, points, old=None, new=None):
            data = delivery_from(german.encoded(german.iss(points), old, new))
            register.add(data, owner=owner, status="released", valid_from=START)
            return register.snapshot(START)

        alone = deliver("west", ["XA"])
        assert [(it.check, it.key) for it in alone.check()] == [("border", "XA/8")]
        assert "XA/N1 to XA/1" in [it.id for it in alone.network.routes]
        register.configure(Policy(owners={"west": ["XA"], "east": ["XB", "XC"]}))
        whole = deliver("east", german.POINTS)
        assert whole.check() == [] and len(whole.objects("track", owner="east")) == 4
        assert set(whole.network.routes) == set(network().routes)
        moved = deliver("west", ["XA"], ">2,000<", ">2,010<")
        assert {it.key for it in moved.check()} >= {"XA/8", "XB/11"}
        assert "XA/N1 to XC/Süd" not in [it.id for it in moved.network.routes]
