"""RINF XML: codes, sets, validity, and what is not understood."""

import io
import re
import zipfile
from datetime import date

import pytest

import railkernel as rk
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.parsing.xml import read_xml
from railkernel.formats.railway import inputs
from railkernel.formats.railway.rinf.folding import is_folded, read_folded
from railkernel.formats.railway.rinf.infrastructure import read_rinf
from railkernel.model.network import network_digest
from tests.support import europe as eu
from tests.support.railways import EXAMPLES

EXAMPLE = (EXAMPLES / "europe/rinf.xml").read_bytes()


def only_track(*, account=None, **changes):
    return eu.network(eu.section("A", "B", eu.track(**changes)), account=account).tracks[0]


def unread_names(account):
    return [it["field"] for it in account.summary()["unread_fields"]]


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{name}.xml", content)
    return data.getvalue()


def test_a_track_has_its_place_its_pairs_and_its_sets():
    track = only_track(more=eu.second_system(eu.DC), direction="20")
    assert track.id == "A-B/L/1"
    assert track.length_mm == 10_000_000
    assert track.usual_direction == "down"
    assert track.attributes["power_systems"] == ("15 kV 16.7 Hz", "3 kV DC")
    pairs = [(it.category, it.speed_kmh) for it in track.section.load_capabilities]
    assert pairs == [("C2", 160), ("D4", 120)]
    currents = {it.system: it.attributes["max_current"] for it in track.section.supplies}
    assert currents == {"15 kV 16.7 Hz": "900 A", "3 kV DC": "3000 A"}


def test_the_code_counts_and_the_label_does_not():
    data = eu.rinf(eu.section("A", "B")).replace('"AC20"', '"AC20" OptionalValue="DC 3kV"')
    track = inputs.network_from(data.encode()).tracks[0]
    assert track.attributes["power_systems"] == ("15 kV 16.7 Hz",)


@pytest.mark.parametrize("silence", ["NYA", "N/A", None, ""])
@pytest.mark.parametrize(
    ("parameter", "criterion"),
    [
        ("ITP_NomGauge", "track-gauge"),
        ("ECS_SystemType", "power-supply"),
        ("ECS_VoltFreq", "power-supply"),
        ("IPP_LoadCap", "line-category"),
        ("ECS_MinWireHeight", "wire-height"),
        ("CPO_LegacyTrainProtection", "train-protection"),
    ],
)
def test_silence_on_what_every_track_has_is_unknown(parameter, criterion, silence):
    verdict = eu.judged(eu.track(**{parameter: silence}))
    assert verdict.verdict is rk.Truth.UNKNOWN
    assert eu.found(verdict)[criterion] == "unknown"


@pytest.mark.parametrize(
    ("changes", "criterion", "named"),
    [
        ({"ITP_NomGauge": "80"}, "track-gauge", "ITP_NomGauge=80"),
        ({"ECS_VoltFreq": "90"}, "power-supply", "ECS_VoltFreq=90"),
        ({"ECS_SystemType": ["10", "40"]}, "power-supply", "ECS_SystemType"),
        ({"IPP_LoadCap": ["90 120", "999 80"]}, "line-category", "IPP_LoadCap=999 80"),
        ({"ILL_MinRadHorzCurve": "1.200"}, "curve-radius", "ILL_MinRadHorzCurve=1.200"),
        ({"ILL_MinRadHorzCurve": ["600", "NYA"]}, "curve-radius", "ILL_MinRadHorzCurve"),
        ({"ILL_GaugeCheckLoc": "km 4"}, "loading-gauge", "ILL_GaugeCheckLoc"),
        ({"CPO_MultipleRequired": "Y"}, "train-protection", "CPO_MultipleRequired=Y"),
        ({"CPO_LegacyTrainProtection": ["40", "100"]}, "train-protection", "TrainProtection"),
        ({"CPE_Level": ["10", "30"]}, "train-protection", "CPE_Level"),
        ({"CRG_Version": ["10", "50"]}, "voice-radio", "CRG_Version"),
        ({"more": eu.second_system({"ECS_SystemType": "N/A"})}, "power-supply", "ECS_SystemType"),
        ({"EPA_NewLimit": "7"}, "pantograph-head", "EPA_NewLimit"),
        ({"IPP_NewLimit": "7"}, "line-category", "IPP_NewLimit"),
        ({"XYZ_Ban": "Y"}, "track-gauge", "XYZ_Ban"),
        ({"more": '<SOLTrackClosed Value="Y"/>'}, "temperature", "SOLTrackClosed"),
        ({"first": "soon"}, "temperature", "ValidityDateStart=soon"),
    ],
)
def test_what_is_not_understood_is_named_and_star_does_not_fill_it(changes, criterion, named):
    only_track(account=(account := Account()), **changes)
    assert any(it.endswith(named) for it in unread_names(account))
    usual = only_track()
    stated = usual.attributes | usual.section.attributes | {"line_category": "E5"}
    stars = [eu.fact("track", "*", *it) for it in stated.items()]
    assert eu.found(eu.judged(eu.track(**changes), facts=stars))[criterion] == "unknown"


def test_a_parameter_that_is_unheard_of_and_has_no_value_changes_nothing():
    assert eu.judged(eu.track(XYZ_Ban="N/A", XYZ_Other="NYA"))


def test_values_that_change_along_a_track_count_at_their_worst():
    def local(name, value):
        head = f'<SOLTrackParameter ID="{name}" IsApplicable="Y" Value="{value}">'
        return f'{head}<LocationPoint Kilometer="3"/></SOLTrackParameter>'

    assert eu.judged(eu.track(more=local("IPP_MaxSpeed", "70"))).speed_kmh == 70
    verdict = eu.judged(eu.track(ITP_NomGauge="40", more=local("ITP_NomGauge", "30")))
    assert eu.found(verdict) == {"track-gauge": "unknown"}


def test_a_system_that_stops_applying_along_a_track_is_unknown():
    head = '<SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="N">'
    ends = f'{head}<LocationPoint Kilometer="3"/></SOLTrackParameter>'
    assert eu.found(eu.judged(eu.track(more=ends)))["train-protection"] == "unknown"


def test_a_load_capability_may_name_its_category():
    assert eu.judged(eu.track(IPP_LoadCap=["C2 160", "D4-100"])).speed_kmh == 100


def test_gauges_in_the_schema_of_2014():
    old = {"ILL_Gauging": None, "ILL_InteropGauge": "80", "ILL_MultiNatGauge": "10"}
    assert only_track(**old).attributes["loading_gauges"] == ("G2",)
    assert "loading_gauges" not in only_track(**old | {"ILL_MultiNatGauge": "40"}).attributes


@pytest.mark.parametrize(
    ("tunnels", "verdict"),
    [
        ([("6000", "20")], "false"),
        ([("3000", "10"), ("900", "N/A")], "true"),
        ([("3000", "N/A")], "unknown"),
        ([("3000", "10"), ("3000", "NYA")], "unknown"),
        ([("6000", "20"), ("3000", "NYA")], "false"),
    ],
)
def test_a_track_has_the_demands_of_its_tunnels(tunnels, verdict):
    given = ({"ITU_Length": length, "ITU_FireCatReq": category} for length, category in tunnels)
    track = eu.track(more="".join(eu.part("SOLTunnel", "T", it) for it in given))
    assert str(eu.judged(track, stock=eu.vehicle(eu.RAILCAR)).verdict) == verdict


VERSIONS = (
    eu.section("A", "B", eu.track(**eu.UNWIRED), first="2001-01-01", last="2004-12-31"),
    eu.section("A", "B", first="2005-01-01", last="2009-12-31"),
    eu.section("B", "C", first="2001-01-01", last="2002-12-31"),
)


def test_the_state_is_that_of_the_latest_start_and_a_validity_that_has_run_out_is_warned_of():
    (track,) = eu.network(*VERSIONS, account=(account := Account())).tracks
    assert track.attributes["power_systems"] == ("15 kV 16.7 Hz",)
    assert account.warnings == [
        "not valid on 2005-01-01, and so left out: 1 SOLTrack, 1 SectionOfLine",
        "this is the state on 2005-01-01; the validity of 1 of its 2 objects has run out "
        "(on 2009-12-31)",
    ]


def test_another_day_has_its_own_state():
    tracks = eu.network(*VERSIONS, day=date(2002, 12, 31)).tracks
    assert [it.attributes["power_systems"] for it in tracks] == [(), ("15 kV 16.7 Hz",)]
    with pytest.raises(rk.InputError, match="no track of a section of line on 1999-01-01"):
        eu.network(*VERSIONS, day=date(1999, 1, 1))


def test_of_two_versions_in_force_the_later_counts_and_twins_are_both_kept():
    old, new = eu.track(first="2001-01-01"), eu.track(first="2002-01-01", IPP_MaxSpeed="90")
    (track,) = eu.network(eu.section("A", "B", new, old)).tracks
    assert track.speed_limits[0].speed_kmh == 90
    twins = eu.network(eu.section("A", "B", eu.track(), eu.track(**eu.UNWIRED))).tracks
    assert [it.id for it in twins] == ["A-B/L/1", "A-B/L/1 (2)"]


def test_what_gives_way_to_a_later_version_is_warned_of():
    versions = eu.track(first="2001-01-01"), eu.track(first="2002-01-01")
    eu.network(eu.section("A", "B", *versions), account=(account := Account()))
    assert account.warnings == [
        "valid, but left out for a version that starts later: 1 tracks or platforms"
    ]


def test_a_tunnel_outlasts_its_record():
    old = eu.part("SOLTunnel", "T", {"ITU_FireCatReq": "20"}, last="2001-12-31")
    new = eu.part("SOLTunnel", "T", {"ITU_FireCatReq": "10"}, first="2002-01-01")
    lapsed = eu.judged(eu.track(more=old, first="2002-01-01"))
    assert eu.found(lapsed) == {"tunnel-fire-safety": "unknown"}
    assert eu.judged(eu.track(more=old + new), stock=eu.vehicle(eu.RAILCAR))


def test_a_point_whose_tracks_have_lapsed_is_unknown():
    point = eu.point("A", eu.part("OPTrack", "1", {"ITP_NomGauge": "40"}, last="2001-12-31"))
    network = eu.network(point, eu.section("A", "B", first="2002-01-01"))
    assert rk.compatibility(network, eu.vehicle(), through=["A", "B"]).verdict is rk.Truth.UNKNOWN


def test_a_section_without_tracks_is_named():
    data = eu.rinf(eu.section("A", "B"), eu.section("B", "C", " ")).encode()
    (left_out,) = read_rinf([read_xml(data)], Account()).left_out
    assert "B-C/L" in left_out


def test_a_faulty_section_costs_only_itself():
    sections = eu.section("A", "B"), eu.section("", "C"), eu.section("C", "D", km="far")
    result = rk.compatibility(eu.network(*sections), eu.vehicle())
    assert [(it.id, it.speed_kmh) for it in result.tracks] == [("A-B/L/1", 120), ("C-D/L/1", None)]


@pytest.mark.parametrize(
    "data",
    [
        zipped(any_name=EXAMPLE),
        EXAMPLE.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
        EXAMPLE.replace(b"<RINFData", b'<RINFData xmlns="urn:rinf"').replace(b"\n", b"\r\n"),
        EXAMPLE.replace(b"<SOLTrackParameter", b"<!-- <OPTrackParameter a/> --><SOLTrackParameter"),
        EXAMPLE.replace(b' Value="30"/>', b' OptionalValue="a/>b" Value=" 30"/>'),
        EXAMPLE + b"<!-- </RINFData> -->",
    ],
    ids=["zip", "utf-16", "namespace", "comments", "brackets", "epilogue"],
)
def test_how_a_file_is_saved_changes_nothing(data):
    assert network_digest(inputs.network_from(data)) == network_digest(inputs.network_from(EXAMPLE))


def test_a_folded_document_reads_as_the_plain_one():
    data = EXAMPLE.replace(b'"ITP_CantDeficiency"', b'"XYZ_New"', 1)
    assert is_folded(folded := read_folded(data))
    accounts = Account(), Account()
    assert read_rinf([folded], accounts[0]) == read_rinf([read_xml(data)], accounts[1])
    assert accounts[0].summary() == accounts[1].summary()


def test_the_files_of_several_managers_make_one_network():
    files = {name: eu.rinf(eu.point("B"), eu.section(*name)) for name in ("AB", "BC")}
    network = inputs.network_from(zipped(**files))
    assert rk.compatibility(network, eu.vehicle(), through=["A", "C"]).way.length_mm == 20_000_000


def test_faulty_xml_is_refused_at_its_own_line():
    broken = EXAMPLE.replace(b'ID="IPP_TempRange"', b"ID=IPP_TempRange", 1)
    line = broken[: broken.index(b"ID=IPP")].count(b"\n") + 1
    with pytest.raises(rk.InputError, match=f"line {line},"):
        inputs.network_from(broken)


def test_entities_and_zip_bombs_are_refused(monkeypatch):
    doctype = b'<!DOCTYPE RINFData [<!ENTITY gauge "30">]>\n<RINFData'
    with pytest.raises(rk.InputError, match="entities"):
        inputs.network_from(EXAMPLE.replace(b"<RINFData", doctype))
    monkeypatch.setattr("railkernel.formats.parsing.archive.MAX_UNZIPPED_BYTES", 1000)
    with pytest.raises(rk.InputError, match="unzips to more"):
        inputs.network_from(zipped(large=EXAMPLE))


def test_each_element_and_parameter_of_the_example_is_accounted_for():
    """Renaming any of them must be noticed, unless all of its group is left to a person."""
    data = eu.rinf(eu.point("A", eu.point_track("1", eu.platform())), eu.section("A", "B"))
    names = set(map("".join, re.findall(r'ID="(\w+)" IsApplicable="Y"|<(\w+) Value', data)))
    for name in sorted(it for it in names if not it.startswith(("SOLOP", "CTD_", "Unique"))):
        inputs.network_from(data.replace(name, f"{name}X").encode(), account=(account := Account()))
        assert any(it.endswith(f"{name}X") for it in unread_names(account)), name


def test_inspect_counts_and_names(cli):
    summary = cli("inspect", EXAMPLES / "europe/rinf.xml", "--json").json()
    assert summary["format"] == "RINF XML"
    counted = ("sections_of_line", "tracks", "platforms", "tunnels", "routes")
    assert [summary[it] for it in counted] == [6, 7, 4, 1, 0]
    assert summary["missing_facts"] == [
        {"attribute": "track.line_category", "unknown": 1, "of": 7, "in": "tracks"}
    ]
    assert "ITP_CantDeficiency" in [it["field"] for it in summary["irrelevant_fields"]]
