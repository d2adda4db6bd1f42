import json
from pathlib import Path

import pytest

import railkernel as rk

MANUAL = (Path(__file__).parents[2] / "docs" / "formats.md").read_text()
FACTS = MANUAL.partition("## RailJSON")[2].partition("```csv\n")[2].partition("```")[0]


@pytest.fixture
def small(public_data):
    return public_data / "railjson" / "small"


@pytest.fixture
def inputs(small):
    files = {"infra": "infra.json", "timetable": "timetable.json", "rolling-stock": "rolling_stock"}
    return [part for option, name in files.items() for part in (f"--{option}", small / name)]


@pytest.fixture
def with_facts(inputs, tmp_path):
    (tmp_path / "facts.csv").write_text(FACTS)
    return [*inputs, "--facts", tmp_path / "facts.csv"]


def steerings(result):
    return {section["steering"] for plan in result["plans"] for section in plan["sections"]}


def test_sixteen_trains_get_plans_and_four_a_cause(cli, inputs, tmp_path):
    result = cli("plan", *inputs, "--out", tmp_path, "--json", "--engine", "both").json()
    assert [plan["accepted"] for plan in result["plans"]] == [True] * 16
    assert steerings(result) == {"manual"}
    assert [it["train"] for it in result["unplanned"]] == [f"Train {it}" for it in (11, 12, 15, 19)]
    assert all("rolling stock" in it["reason"] for it in result["unplanned"])


def test_facts_make_the_sections_automatic(cli, with_facts, tmp_path):
    result = cli("plan", *with_facts, "--out", tmp_path, "--json", "--engine", "both").json()
    assert (len(result["plans"]), steerings(result), result["missing_facts"]) == (
        16,
        {"automatic"},
        [],
    )
    assert cli("validate", tmp_path, *with_facts).exit_code == 0


@pytest.mark.parametrize(("origin", "destination"), [(2, 8), (8, 1)])
def test_the_unwired_track_bars_the_electric_train_alone(
    cli, small, with_facts, tmp_path, origin, destination
):
    path = [
        {"id": "a", "uic": origin},
        {"id": "b", "track": "TD1", "offset": 5_000_000},
        {"id": "c", "uic": destination},
    ]
    trains = [
        {
            "train_name": it,
            "rolling_stock_name": f"{it}_rolling_stock_test_e2e",
            "start_time": "2026-12-14T08:00:00Z",
            "path": path,
        }
        for it in ("electric", "dual-mode")
    ]
    (tmp_path / "over.json").write_text(json.dumps(trains))
    inputs = [*with_facts, "--timetable", tmp_path / "over.json"]
    electric, dual = cli("plan", *inputs, "--out", tmp_path, "--json").json()["plans"]

    routes = rk.read_network(small / "infra.json").routes
    touching = {it.id for it in routes if any(span.track == "TD1" for span in it.path)}
    for section in electric["sections"]:
        found = {(it["criterion"], it["verdict"]) for it in section["findings"]}
        assert found == ({("power-supply", "false")} if section["route"] in touching else set())
    assert sum(it["steering"] == "manual" for it in electric["sections"]) >= 2
    assert steerings({"plans": [dual]}) == {"automatic"}

    file = Path(electric["file"])
    assert cli("validate", file, *inputs).exit_code == 0
    file.write_bytes(file.read_bytes().replace(b'steering="manual"', b'steering="automatic"', 1))
    assert cli("validate", file, *inputs).exit_code == 1


@pytest.mark.parametrize(
    ("name", "routes"),
    [
        ("circle_infra", 0),
        ("tiny_infra", 8),
        ("one_line", 22),
        ("overlapping_routes", 12),
        ("small_infra", 70),
    ],
)
def test_every_route_of_every_layout_can_be_planned(public_data, name, routes):
    network = rk.read_network(public_data / "railjson" / "layouts" / f"{name}.json")
    runs = [
        {
            "train": route.id,
            "days": {"first": "2026-12-14"},
            "calls": [
                {
                    "track": route.path[0].track,
                    "offset_mm": route.path[0].from_mm,
                    "departure": "08:00",
                },
                {"track": route.path[-1].track, "offset_mm": route.path[-1].to_mm},
            ],
        }
        for route in network.routes
    ]
    railway = rk.Railway(network, rk.model.Timetable(revision="1", zone="UTC", runs=runs))
    plans = rk.generate(railway).plans
    assert [it.accepted for it in rk.validate_many(railway, plans, engine="both")] == [
        True
    ] * routes
