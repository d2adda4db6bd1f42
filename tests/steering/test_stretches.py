"""Where along its routes a train is judged, and as what."""

import pytest

import railkernel as rk


def test_one_millimetre_decides(example, engine):
    example.fact("track", "MS-OH", "closed", "yes", from_mm=7_000_000, to_mm=7_000_001)
    (finding,) = example.proposal("RE 4711", engine).sections[4].findings
    assert (finding.place.track, finding.place.from_mm, finding.place.to_mm) == (
        "MS-OH",
        7_000_000,
        7_000_001,
    )


def test_ranges_are_half_open_and_overlaps_are_not_judged(example, engine):
    example.fact("track", "MS-OH", "closed", "yes", from_mm=6_000_000, to_mm=6_100_000)
    assert example.findings("RE 4711", engine) == {("Bk7-OH.A", "closed-track", "false")}


def test_attributes_are_not_merged_along_a_route(example, engine):
    example.fact("track", "MS-OH", "power_systems", "3 kV", from_mm=9_000_000, override=True)
    assert ("Bk7-OH.A", "power-supply", "false") in example.findings("RE 4711", engine)
    example.run("RE 4711")["attributes"]["power_systems"] = ["15 kV 16.7 Hz", "3 kV"]
    assert example.findings("RE 4711", engine) == set()


def test_a_route_is_judged_beyond_the_destination(example, engine):
    example.fact("track", "OH2", "closed", "yes", from_mm=790_000)
    assert example.findings("RE 4711", engine) == {("OH.A-OH.Z2", "closed-track", "false")}


def test_an_attribute_may_hold_in_one_direction(example, engine):
    example.fact("track", "WA-MS", "closed", "yes", direction="down")
    assert example.findings("RE 4711", engine) == set()
    assert {it[1] for it in example.findings("IC 2044", engine)} == {"closed-track"}


@pytest.mark.parametrize(
    ("head_m", "stands_in_it"), [(3000, False), (3001, True), (3229, True), (3230, False)]
)
def test_no_part_of_an_electric_train_may_stop_in_a_neutral_section(
    example, engine, head_m, stands_in_it
):
    stop = {"track": "MS-OH", "offset_mm": head_m * 1000, "stop": "operational"}
    example.run("RE 4711")["calls"].insert(2, stop)
    example.run("RE 4711")["calls"][1]["station_path"] = None
    expected = {("MS.N1-Bk7", "neutral-section-stop", "false")} if stands_in_it else set()
    assert example.findings("RE 4711", engine) == expected


def test_the_tail_of_a_stopped_train_is_judged_on_the_route_behind(example, engine):
    example.fact("track", "MS-OH", "neutral_section", "yes", from_mm=5_950_000, to_mm=5_960_000)
    example.run("RE 4711")["calls"] = [
        {"operating_point": "MS", "track": "MS1", "departure": "07:00"},
        {"track": "MS-OH", "offset_mm": 6_050_000, "stop": "operational"},
        {"operating_point": "OH"},
    ]
    assert example.findings("RE 4711", engine) == {("MS.N1-Bk7", "neutral-section-stop", "false")}


def test_the_tail_at_the_origin_is_judged_behind_the_first_route(example, engine):
    example.fact("track", "MS-OH", "neutral_section", "yes", from_mm=5_950_000, to_mm=5_960_000)
    origin = {"track": "MS-OH", "offset_mm": 6_050_000, "departure": "07:00", "stop": "operational"}
    example.run("RE 4711")["calls"] = [origin, {"operating_point": "OH"}]
    assert example.findings("RE 4711", engine) == {("Bk7-OH.A", "neutral-section-stop", "false")}
    origin["stop"] = "none"
    assert example.findings("RE 4711", engine) == set()


def test_a_train_of_unknown_length_may_stand_anywhere_behind_its_head(example, engine):
    example.rules = rk.Catalogue(
        "criterion clear require train.stands implies not track.neutral_section"
    )
    del example.item("rolling_stock", "regional unit")["attributes"]["length"]
    sections = example.proposal("RE 4711", engine).sections
    missing = {
        it.route: finding.missing
        for it in sections
        for finding in it.findings
        if finding.criterion == "clear"
    }
    assert missing == dict.fromkeys(["WA.Z2-WA.N2", "MS.N2-Bk7"], ("train.length",))


@pytest.mark.parametrize(
    ("stop", "passengers", "verdict"),
    [
        ("operational", True, None),
        ("passenger", False, "false"),
        (None, True, "false"),
        (None, False, None),
        (None, None, "unknown"),
    ],
)
def test_platforms_count_at_passenger_stops(example, engine, stop, passengers, verdict):
    example.run("ICE 591")["calls"][1]["stop"] = stop
    example.run("ICE 591")["attributes"]["carries_passengers"] = passengers
    expected = {("MS.A-MS.N2", "platform-length", verdict)} if verdict else set()
    found = example.findings("ICE 591", engine)
    assert found - {("MS.A-MS.N2", "platform-height", "unknown")} == expected


def test_a_train_is_judged_as_it_is_at_each_place(example, engine):
    example.fact("track", "MS3", "line_category", "D4")
    assert example.findings("GZ 60412", engine) == {("OH.A-OH.Z3", "route-equipped", "false")}
    del example.run("GZ 60412")["calls"][1]["change"]
    assert ("OH.A-OH.Z3", "power-supply", "false") in example.findings("GZ 60412", engine)


def test_both_formations_must_fit_where_the_train_changes(example, engine):
    example.run("RE 4711")["calls"][1]["change"] = {"attributes": {"length": "330 m"}}
    assert example.findings("RE 4711", engine) == {
        ("MS.A-MS.N2", "platform-length", "false"),
        ("OH.A-OH.Z2", "platform-length", "false"),
    }


def test_new_rolling_stock_keeps_nothing_of_the_old(example, engine):
    del example.item("rolling_stock", "diesel freight")["attributes"]["axle_load"]
    example.run("GZ 60412")["attributes"]["axle_load"] = "10 t"
    assert ("Bk7-OH.A", "line-category", "unknown") in example.findings("GZ 60412", engine)
