import csv

import pytest

import railkernel as rk
from tests.support.gates import START

ANSWERS = {
    "route.equipped": "yes",
    "track.permitted_classes": "does not apply",
    **dict.fromkeys(("track.track_gauges", "train.track_gauges"), "1435 mm"),
    **dict.fromkeys(("track.loading_gauges", "train.loading_gauge"), "G1"),
    **dict.fromkeys(("track.protection", "train.protection"), "PZB"),
    **dict.fromkeys(("track.line_category", "train.line_category"), "D4"),
    **dict.fromkeys(("train.min_platform_height", "train.max_platform_height"), "760 mm"),
    "track.platform_height": "760 mm",
    "track.platform_length": "does not apply",
    "train.axle_load": "20 t",
    "train.mass_per_metre": "3 t/m",
    **dict.fromkeys(("train.coach_types", "train.couplers", "train.carriage_order_ids"), "none"),
    **dict.fromkeys(("train.carriage_order_text", "train.oversize_code", "train.remarks"), "none"),
    "train.classes": "642",
    "train.category": "RB",
}
THROUGH_P_HAUSEN = """\
train,date,station,track,arrival,departure,stop,length,traction,carries_passengers
RB 1,14.12.2026,60A,,,08:00,no,110 m,diesel,yes
,,P-Hausen,21,08:03,08:04,,,,
,,60RE,,,,no,,,
RE 2,14.12.2026,60F,,,08:10,no,140 m,diesel,yes
,,P-Hausen,22,08:12,08:13,,,,
,,60PHLI,,,,no,,,
"""


def planned_with_all_facts(cli, tmp_path, *inputs):
    """As a user would: plan, fill in the missing facts, plan again and validate."""
    first = cli("plan", *inputs, "--out", tmp_path / "first", "--json")
    assert first.exit_code == 0, first.output
    assert {it["steering"] for plan in first.json()["plans"] for it in plan["sections"]} == {
        "manual"
    }
    with (tmp_path / "first/missing-facts.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    with (facts := tmp_path / "facts.csv").open("w") as file:
        (writer := csv.DictWriter(file, rows[0])).writeheader()
        for row in rows:
            writer.writerow(
                row | {"value": ANSWERS.get("{object}.{attribute}".format(**row), "no")}
            )
    inputs = (*inputs, "--facts", facts, "--engine", "both")
    plans = cli("plan", *inputs, "--out", tmp_path / "second", "--json").json()["plans"]
    assert cli("validate", tmp_path / "second", *inputs).exit_code == 0
    return {
        plan["train"]: {
            it["route"]: {f["criterion"] for f in it["findings"]} for it in plan["sections"]
        }
        for plan in plans
    }


@pytest.fixture
def iss(public_data):
    return public_data / "iss-kss/infrastructure", public_data / "iss-kss/timetables/cross.xml"


def test_cross_is_planned_on_the_station_paths_that_it_names(cli, iss, tmp_path):
    found = cli("inspect", iss[0], "--json").json()
    assert (found["station_paths"], found["traction_units"], found["left_out"]) == (134, 2, [])
    plans = planned_with_all_facts(cli, tmp_path, "--infra", iss[0], "--timetable", iss[1])
    assert (
        "ZDW/11-N4 to ZDBU/11-A/800" in plans["100/0"]
        and "ZDK/13-P2 to ZDW/11-FF" in plans["101/0"]
    )
    assert not any(failing for plan in plans.values() for failing in plan.values())


def test_two_owners_deliver_the_operating_points_of_cross(cli, iss, tmp_path):
    with rk.Register(db := tmp_path / "rail.db") as register:
        register.configure(
            rk.model.Policy(owners={"a": ["ZDMA", "ZDF"], "b": ["ZDW", "ZDBU", "ZDK"]})
        )
    for owner, status in (("a", 1), ("b", 0)):
        add = ("--owner", owner, "--status", "released", "--from", "2022-01-01T00:00Z")
        assert cli("register", "add", iss[0], "--db", db, *add).exit_code == 0
        assert cli("register", "check", "--db", db, "--at", START).exit_code == status
        assert cli("plan", "--db", db, "--timetable", iss[1], "--out", tmp_path).exit_code == status
    assert cli("validate", tmp_path, "--infra", iss[0], "--timetable", iss[1]).exit_code == 0


def test_a_typed_timetable_runs_through_p_hausen(cli, public_data, tmp_path):
    file = public_data / "planpro/p-hausen.planpro"
    found = cli("inspect", file, "--json").json()
    assert (found["routes"], found["not_read"]["shunting routes"], found["left_out"]) == (
        95,
        90,
        [],
    )
    assert sum(bool(it.overlap) for it in rk.read_network(file).routes) == 71
    (timetable := tmp_path / "timetable.csv").write_text(THROUGH_P_HAUSEN)
    plans = planned_with_all_facts(cli, tmp_path, "--infra", file, "--timetable", timetable)
    assert plans["RB 1"]["60N21.60RE"] == set()
    assert plans["RE 2"]["60F.60ZU22"] == {"platform-length"}


@pytest.mark.parametrize("state", ["start", "target"])
def test_planpro_1_10_in_two_containers(cli, public_data, state):
    found = cli(
        "inspect", public_data / "planpro/crossing.ppxml", "--state", state, "--json"
    ).json()
    assert (found["version"], found["routes"], found["track_circuits"]) == ("1.10", 1, 5)


def test_a_delay_on_cross_is_resolved(cli, iss, tmp_path):
    inputs = "--infra", iss[0], "--timetable", iss[1], "--json"
    (doubt,) = cli("dispatch", "conflicts", *inputs).json()["doubts"]
    assert "sooner than the train can manage" in doubt["message"]
    inputs += "--assume", "running-times"
    assert cli("dispatch", "conflicts", *inputs).json()["verdict"] == "free"
    late = *inputs, "--delay", "100/0=10 min"
    assert cli("dispatch", "conflicts", *late).json()["verdict"] == "conflict"
    result = cli("dispatch", "reschedule", *late, "--out", tmp_path)
    assert (result.exit_code, result.json()["conflicts"], len(result.json()["plans"])) == (0, [], 2)
