from datetime import timedelta

import pytest

import railkernel as rk
from railkernel.model import Settings, Steering
from railkernel.model.clock import clock_text
from tests.support.railways import refused


def routes(proposal):
    return [section.route for section in proposal.sections]


def test_station_paths_become_signal_to_signal_routes(example, engine):
    proposal = example.proposal("RE 4711", engine)
    expected = ["WA.Z2-WA.N2", "WA.N2-MS.A", "MS.A-MS.N2", "MS.N2-Bk7", "Bk7-OH.A", "OH.A-OH.Z2"]
    assert routes(proposal) == expected
    assert {section.steering for section in proposal.plan.sections} == {Steering.AUTOMATIC}


def test_a_station_path_is_kept_even_where_the_train_does_not_fit(example, engine):
    assert example.findings("ICE 591", engine) == {("MS.A-MS.N2", "platform-length", "false")}


def test_between_waypoints_a_chain_that_fits_is_preferred(example, engine):
    assert "MS.F-MS.P1" in routes(example.proposal("IC 2044", engine))
    example.fact("track", "MS1", "closed", "yes")
    example.fact("track", "MS2", "platform_length", "400 m", override=True)
    example.fact("track", "MS2", "platform_height", "760 mm", override=True)
    assert "MS.F-MS.P2" in routes(example.proposal("IC 2044", engine))
    assert example.findings("IC 2044", engine) == set()


def test_unknown_is_preferred_to_false(example):
    example.run("IC 2044")["calls"][1] = {"operating_point": "MS"}
    example.fact("track", "MS1", "closed", "yes").fact("track", "MS2", "closed", "yes")
    assert "MS.F-MS.P3" in routes(example.proposal("IC 2044"))


def test_a_call_can_name_its_track(example):
    example.run("IC 2044")["calls"][1]["track"] = "MS2"
    assert example.findings("IC 2044") == {("MS.F-MS.P2", "platform-length", "false")}


@pytest.mark.parametrize(("equipped", "verdict"), [(False, "false"), (None, "unknown")])
def test_a_route_must_be_known_to_be_equipped(example, equipped, verdict, engine):
    example.item("routes", "Bk7-OH.A")["equipped"] = equipped
    assert example.findings("RE 4711", engine) == {("Bk7-OH.A", "route-equipped", verdict)}
    assert example.proposal("RE 4711", engine).plan.sections[4].steering is Steering.MANUAL
    example.fact("route", "Bk7-OH.A", "equipped", "yes", override=True)
    assert example.findings("RE 4711", engine) == set()


def test_every_field_of_the_plan(example):
    plan = example.proposal("GZ 60412").plan
    assert (plan.id, plan.zone) == ("GZ 60412@2026-12-14", "Europe/Berlin")
    assert [day.weekday() for day in plan.days.dates()[:6]] == [0, 1, 2, 3, 4, 0]
    west, east = plan.areas
    assert [(it.area, it.version, it.index) for it in plan.areas] == [
        ("West", "4", 1),
        ("East", "2", 1),
    ]
    assert (clock_text(west.entry), east.entry) == ("23:32:00", east.sections[0].departure)
    onward = west.sections[-1]
    assert (clock_text(onward.departure), onward.wait_s) == ("24:06:00", 24 * 60)
    assert (onward.priority_trains, onward.speed_kmh) == (("RE 4799",), 80)
    assert (
        plan.instant(plan.days.first, onward.departure).isoformat() == "2026-12-15T00:06:00+01:00"
    )


def test_a_priority_train_must_run_on_every_day_of_the_plan(example):
    example.run("RE 4799")["days"] = {"first": "2026-12-14"}
    assert not any(it.priority_trains for it in example.proposal("GZ 60412").plan.sections)


def test_a_priority_train_may_start_on_the_next_day(example):
    run = example.run("RE 4799")
    run["calls"] = [
        run["calls"][1] | {"arrival": None, "departure": "00:01"},
        {"operating_point": "OH"},
    ]
    assert example.proposal("GZ 60412").plan.sections[3].priority_trains == ("RE 4799",)


def test_reentry_and_number_change(example):
    example.item("routes", "MS.A-MS.N2")["control_area"] = "East"
    areas = example.proposal("RE 4711").plan.areas
    assert [(it.area, it.index) for it in areas] == [
        ("West", 1),
        ("East", 1),
        ("West", 2),
        ("East", 2),
    ]
    assert [it.reentry for it in areas] == [areas[2].entry, areas[3].entry, None, None]
    assert [it.new_number for it in areas] == [None, "RB 4713", None, None]


def test_running_time_between_timed_points(example):
    """From rest at 0.5 m/s2 to 72 km/h takes 40 s and 400 m; the rest is at 20 m/s."""
    example.run("ICE 591").update(
        dynamics={"max_speed_kmh": 72, "acceleration_m_s2": 0.5},
        calls=[
            {"track": "WA-MS", "offset_mm": 4_100_000, "departure": "10:00"},
            {"operating_point": "OH"},
        ],
    )
    for supplement, seconds in ((0, 240), (10, 264)):
        settings = Settings(running_supplement_percent=supplement)
        second = example.proposal("ICE 591", settings=settings).plan.sections[1]
        assert abs(second.departure - timedelta(hours=10, seconds=seconds)) <= timedelta(seconds=1)
        assert second.speed_kmh == 72


def test_the_timetable_stands_where_the_train_cannot_keep_it(example):
    example.run("ICE 591")["calls"][1].update(arrival="08:31", departure="08:32")
    proposal = example.proposal("ICE 591")
    assert "08:31:00 at MS" in proposal.warnings[0]
    assert clock_text(proposal.plan.sections[3].departure) == "08:32:00"


def test_operator_settings(example):
    sections = [
        {"speed_kmh": 50},
        {
            "train": "RE 4711",
            "route": "Bk7-OH.A",
            "speed_kmh": 70,
            "wait_s": 95,
            "manual": True,
            "priority_trains": ["X"],
        },
        {"train": "ICE 591", "manual": False},
    ]
    *others, chosen, _ = example.proposal(
        "RE 4711", settings=Settings(sections=sections)
    ).plan.sections
    assert (chosen.speed_kmh, chosen.wait_s, chosen.priority_trains, chosen.steering) == (
        70,
        95,
        ("X",),
        "manual",
    )
    assert {(it.speed_kmh, it.steering) for it in others} == {(50, "automatic")}
    assert (
        example.proposal("ICE 591", settings=Settings(sections=sections)).plan.sections[2].steering
        == "manual"
    )
    with refused("unknown-name", "Bk7-OH.A?"):
        rk.generate(example.railway(), Settings(sections=[{"route": "Bk7-OHA"}]))


@pytest.mark.parametrize(
    ("edit", "phrase"),
    [
        (lambda run: run.update(rolling_stock="ghost"), "rolling stock ghost was not found"),
        (lambda run: run["attributes"].update(length="long"), "length"),
        (lambda run: run["attributes"].update(stands=False), "follows from the timetable"),
        (
            lambda run: run["calls"][1].update(operating_point="MZ"),
            "call 2: there is no operating point MZ",
        ),
        (lambda run: run["calls"][1].update(station_path="WA via 9 to OH"), "no station path"),
        (lambda run: run["calls"][1].update(track="OH1"), "MS does not lie on track OH1"),
        (
            lambda run: run["calls"][2].update(operating_point="OH"),
            "from MS to OH without reversing",
        ),
        (lambda run: run["calls"].append({"track": "WA1", "offset_mm": 900_000}), "off track WA1"),
    ],
)
def test_one_bad_train_does_not_stop_the_others(example, edit, phrase):
    edit(example.run("IC 2044"))
    assert phrase in example.why_unplanned("IC 2044")


def test_one_number_may_have_several_runs_but_not_on_one_day(example):
    weekend = example.run("IC 2044")
    weekend.update(train="RE 4711", days={"first": "2026-12-19", "mask": "11"})
    railway = example.railway()
    plans = [plan for plan in rk.generate(railway).plans if plan.train == "RE 4711"]
    assert [it.accepted for it in rk.validate_many(railway, plans, engine="both")] == [True, True]
    weekend["days"]["mask"] = "111"
    unplanned = rk.generate(example.railway()).unplanned
    assert [it.reason for it in unplanned] == ["more than one run has this name on 2026-12-21"] * 2


def test_the_result_does_not_depend_on_the_threads(example):
    assert (
        rk.generate(example.railway(), threads=1).plans
        == rk.generate(example.railway(), threads=3).plans
    )
