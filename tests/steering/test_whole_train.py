"""A stop is judged along the whole train, and a plan's speeds and last route are checked."""

import pytest

import railkernel as rk
from railkernel.model import Settings
from tests.support.line import Line, extent, platform, route, switch, track
from tests.support.railways import codes, edited, off_the_platform


def sections(document):
    return document["areas"][0]["sections"]


@pytest.mark.parametrize(("head_m", "fits"), [(590, True), (589.999, False), (610.001, False)])
def test_a_passenger_stop_needs_platform_along_the_whole_train(head_m, fits):
    line = Line(length="300 m")
    line.stop_at_b(head_m)
    assert line.findings() == (set() if fits else off_the_platform("in-B1"))


def test_the_platform_must_be_of_a_fitting_height_all_along():
    line = Line(length="50 m")
    for name in ("B1", "B2"):
        line.item("tracks", name)["ranges"] = [platform(290, 561, "960 mm"), platform(561, 620)]
    assert line.findings() == {("in-B1", "platform-height", "false")}


def test_a_train_of_unknown_length_may_have_doors_anywhere_behind_its_head():
    line = Line(length=None)
    line.rules = rk.Catalogue(
        "criterion low require train.passenger_stop implies track.platform_height applies"
    )
    findings = [it for section in line.proposal().sections for it in section.findings]
    assert ("A-B", "low", "unknown") in line.findings()
    assert {it.missing for it in findings} == {("train.length",)}


@pytest.mark.parametrize(("stop", "fits"), [("passenger", False), ("operational", True)])
def test_no_platform_is_known_beyond_the_end_of_the_network(stop, fits):
    line = Line()
    line.item("tracks", "A1")["ranges"] = [platform(0, 620)]
    line.run["calls"][0] = {"track": "A1", "offset_mm": 139_999, "departure": "08:00", "stop": stop}
    assert line.findings() == (set() if fits else off_the_platform("in-A", "unknown"))


@pytest.mark.parametrize(
    ("length", "clearance_m", "verdict"),
    [
        ("610 m", 0, None),
        ("610001 mm", 0, "false"),
        ("560 m", 50, None),
        ("560001 mm", 50, "false"),
    ],
)
def test_a_train_stands_clear_of_the_points_behind_it(length, clearance_m, verdict):
    line = Line(length=length, carries_passengers=False)
    line.item("switches", "w2")["clearance_points"] = [
        {"track": name, "end": "begin", "distance_mm": 1000 * clearance_m} for name in ("B1", "B2")
    ]
    assert line.findings() == ({("in-B1", "clear-of-points", verdict)} if verdict else set())


def test_a_train_may_pass_over_points_and_stand_over_a_plain_joint():
    line = Line(length="740 m", carries_passengers=False)
    line.run["calls"][1]["stop"] = "none"
    assert line.findings() == set()


def test_a_train_of_unknown_length_is_not_known_to_be_clear():
    line = Line(length=None, carries_passengers=False, traction="thermal")
    line.rules = rk.Catalogue("criterion heavy require train.axle_load <= 20 t")
    assert line.findings() == {
        (it, "clear-of-points", "unknown") for it in ("in-B1", "B1-C", "in-C")
    }


def test_the_generator_takes_the_track_that_is_long_enough():
    line = Line(length="740 m", carries_passengers=False)
    line.item("operating_points", "B")["locations"][1]["offset_mm"] = 745_000
    assert "in-B2" in [it.route for it in line.proposal().sections]
    assert line.findings() == set()


def test_the_generator_sees_the_tail_on_the_route_before():
    line = Line(length="300 m")
    for name in ("B1", "B2"):
        line.item("routes", f"in-{name}")["path"][1]["to_mm"] = 500_000
        line.item("routes", f"{name}-C")["path"][0]["from_mm"] = 500_000
    line.item("tracks", "B1")["ranges"] = [platform(400, 750)]
    assert line.findings() == set()


@pytest.mark.parametrize(
    ("train_kmh", "limits", "top_kmh"),
    [
        (100, [], 100),
        (200, [], 120),
        (200, [extent(0, 9000, speed_kmh=60)], 120),
        (200, [extent(0, 9000, speed_kmh=60), extent(9000, 20000, speed_kmh=80)], 80),
        (200, [extent(0, 20000, speed_kmh=60, direction="down")], 120),
        (200, [extent(0, 20000, speed_kmh=60, tag="mine")], 60),
        (200, [extent(0, 20000, speed_kmh=60, tag="other")], 120),
        (200, [extent(0, 20000, speed_kmh=60, except_tags=["mine"])], 120),
    ],
)
def test_no_section_names_more_than_train_and_route_allow(train_kmh, limits, top_kmh):
    line = Line()
    line.run |= {"dynamics": {"max_speed_kmh": train_kmh}, "speed_tag": "mine"}
    line.item("routes", "in-A")["path"][0]["to_mm"] = 900_000
    del line.item("routes", "A-B")["path"][0]
    line.item("tracks", "AB")["speed_limits"] += limits
    plan = line.proposal(Settings(sections=[{"route": "A-B", "speed_kmh": 300}])).plan
    assert plan.sections[1].speed_kmh == top_kmh
    for steering in ("automatic", "manual"):
        change = {"speed_kmh": top_kmh + 1, "steering": steering}
        faster = edited(plan, lambda document, change=change: sections(document)[1].update(change))
        decision = rk.validate(line.railway(), rk.plan_to_xml(faster), engine="both")
        assert codes(decision) == {"too-fast"} and f"allow {top_kmh} km/h" in str(decision)


@pytest.mark.parametrize("destination", [("B1", 750_000), ("exit", 0)])
def test_no_route_leads_on_from_the_signal_at_which_the_run_ends(destination):
    """However the track is cut."""
    line = Line(carries_passengers=False)
    line.network["tracks"][2:3] = [track("B1", 750), track("exit", 150)]
    line.network["switches"][2:3] = [
        switch("cut", ("B1", "exit")),
        switch("w3", ("exit", "BC"), ("B2", "BC")),
    ]
    line.network["routes"][4] = route("B1-C", ("exit", 0, 150), ("BC", 0, 19700))
    line.run["calls"][1:] = [dict(zip(("track", "offset_mm"), destination, strict=True))]
    plan = line.proposal().plan
    assert plan.sections[-1].route == "in-B1"
    longer = edited(
        plan, lambda document: sections(document).append(sections(document)[-1] | {"route": "B1-C"})
    )
    assert codes(rk.validate(line.railway(), longer, engine="both")) == {"ends-late"}
