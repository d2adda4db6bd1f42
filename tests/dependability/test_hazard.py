import math
from dataclasses import replace

import pytest

import railkernel.dependability as dp
from tests.dependability.nets import refusal

BASE = dp.HazardScenario(1e-5, 1e-4)


def closed_form(scenario):
    p = (
        scenario.lambda_s
        / (scenario.lambda_s + scenario.mu_s)
        * scenario.mu_v
        / (scenario.lambda_v + scenario.mu_v)
    )
    q = scenario.interlocking * scenario.step_s / 3600
    return -scenario.trains_per_hour * math.expm1(2 * (math.log1p(-p) - q))


@pytest.mark.parametrize(
    "scenario",
    [
        dp.HazardScenario(1e-1, 1),
        BASE,
        dp.HazardScenario(1e-12, 1e-4),
        dp.HazardScenario(0, 0),
        dp.HazardScenario(1e-6, 50, mu_s=1e-3, mu_v=20, interlocking=1e-7, trains_per_hour=12),
    ],
)
def test_the_net_has_the_closed_form(scenario):
    found = dp.hazard(scenario)
    assert found.rate_per_hour == pytest.approx(closed_form(scenario), rel=1e-6, abs=0)
    unavailable = scenario.lambda_v / (scenario.lambda_v + scenario.mu_v)
    assert found.availability == pytest.approx(1 - unavailable, rel=1e-12)
    stops = 2 * scenario.trains_per_hour * unavailable
    assert found.safe_failures_per_hour == pytest.approx(stops, rel=1e-9, abs=0)
    assert found.rate_per_hour <= found.dangerous_failures_per_hour < 1.01 * found.rate_per_hour


def test_the_scenario_can_always_go_on():
    space = dp.explore(BASE.net(), engine="both")
    assert BASE.factor == pytest.approx(2250)
    assert space.is_reversible
    assert space.deadlocks == 0
    assert space.partial_deadlocks == ()
    assert space.loops == ()
    assert space.never_fire == ()
    assert dp.prove(BASE.net(), "position1.working + position1.unavailable + position1.unsafe = 1")


@pytest.mark.parametrize("scenario", [BASE, dp.HazardScenario(0, 1), replace(BASE, mu_s=0.5)])
def test_rare_event_simulation_reaches_ten_percent(scenario):
    low, high = dp.hazard(scenario, method="rare").interval
    assert 0.9 * high < closed_form(scenario) < 1.1 * low
    assert low < closed_form(scenario) < high


def test_stops_cost_availability_and_lower_no_hazard():
    scenario = dp.HazardScenario(1e-5, 1, mu_v=360_000, restart_s=299.99)
    found, stopped = dp.hazard(scenario), 4 / 360_001 * 300 / 3600
    assert 1 - found.traffic_availability == pytest.approx(stopped, rel=1e-5)
    slower = dp.hazard(replace(scenario, restart_s=3000))
    assert slower.traffic_availability < found.traffic_availability
    assert slower.rate_per_hour == found.rate_per_hour


def test_the_rate_is_compared_with_the_balises(cli):
    assert dp.hazard(BASE).as_safe_as_balises == {"onboard": True, "trackside": False}
    rates = "hazard", "--lambda-s", 1e-5, "--lambda-v", 1e-4, "--balise"
    assert [cli(*rates, it).exit_code for it in ("onboard", "trackside", "none")] == [0, 1, 2]


def test_a_following_train_is_misled_by_either_position(cli):
    scenario = dp.HazardScenario(
        1e-5, 1e-4, 36, interlocking=0, traffic=dp.profund.following_traffic()
    )
    found = dp.hazard(scenario)
    assert found.rate_per_hour == pytest.approx(16 * 1e-5 / 36, rel=1e-5)
    assert found.dangerous_failures_per_hour == pytest.approx(16 * 1e-5 / 36, rel=1e-5)
    assert found.safe_failures_per_hour == pytest.approx(16 * 1e-4 / 36000, rel=1e-5)
    arguments = "--lambda-s 1e-5 --lambda-v 1e-4 --mu-s 36 --interlocking 0 --traffic following"
    assert cli("hazard", *arguments.split(), "--json").json() == found.to_dict()


def own_localisation(delay, *values):
    """A position that misleads at λS, is never unavailable, and recovers after a delay."""
    net = dp.Net("own", {"lambda_s": None})
    for place in ("working", "unavailable", "unsafe"):
        net.place(place, int(place == "working"))
    net.exponential("mislead", "lambda_s", takes="working", gives="unsafe")
    getattr(net, delay)("recover", *values, takes="unsafe", gives="working")
    return net


def test_a_localisation_of_ones_own_is_plugged_in(cli, tmp_path):
    module = own_localisation("erlang", 2, 72000)
    found = dp.hazard(dp.HazardScenario(1e-5, 0, localisation=module))
    assert found.rate_per_hour == pytest.approx(closed_form(BASE), rel=1e-6)
    dp.write_net(module.with_parameters(lambda_s=1), path := tmp_path / "own.pnml")
    printed = cli("hazard", "--lambda-s", 1e-5, "--lambda-v", 0, "--localisation", path, "--json")
    assert printed.json() == found.to_dict()
    assert "lambda_v is set" in refusal(lambda: dp.HazardScenario(1, 1, localisation=module))[1]
    assert "no place locating" in refusal(lambda: dp.HazardScenario(1, 0, traffic=module))[1]


def test_a_module_without_an_exact_solution_is_simulated():
    module = own_localisation("uniform", 0, 2 / 36000)
    scenario = dp.HazardScenario(1000, 0, interlocking=0, localisation=module)
    assert refusal(lambda: dp.hazard(scenario))[0] == "unsupported"
    low, high = dp.hazard(scenario, method="simulate", precision=0.1, max_events=1e6).interval
    assert 0.7 * high < low < closed_form(scenario) < high


def test_plain_simulation_brackets_a_frequent_hazard():
    scenario = dp.HazardScenario(3000, 5000)
    low, high = dp.hazard(scenario, method="simulate", precision=0.02).interval
    assert 0.95 * high < low < closed_form(scenario) < high


def test_only_the_whole_interval_meets_a_rate(cli):
    def verdict(*arguments):
        result = cli("hazard", "--lambda-v", 1e-4, "--sil", 4, "--json", *arguments)
        return result.exit_code, result.json()["meets"], result.json()["sil"]

    assert verdict("--lambda-s", 1e-6) == (0, True, 4)
    assert verdict("--lambda-s", 1e-5) == (1, False, 3)
    assert verdict("--lambda-s", 1e-6, "--method", "simulate", "--max-events", 1e6) == (
        3,
        None,
        None,
    )


def test_the_required_rate_is_the_greatest_that_suffices(cli):
    found = cli("hazard", "--solve", "--tolerable", 1e-9, "--lambda-v", 1e-4, "--json").json()
    required = found["required_lambda_s"]
    assert found["meets"]
    assert closed_form(replace(BASE, lambda_s=required * 1.00001)) > 1e-9
    assert dp.required_lambda_s(BASE, 5) == math.inf
    floor = cli("hazard", "--solve", "--tolerable", 1e-13, "--lambda-v", 1e-4)
    assert floor.exit_code == 1
    assert "the interlocking alone gives 2.22222e-13" in floor.stdout


def test_damage_follows_from_exposure(cli):
    arguments = (
        "hazard",
        "--lambda-s",
        1e-5,
        "--lambda-v",
        1e-4,
        "--exposure",
        0.25,
        "--severity",
        8,
    )
    assert cli(*arguments, "--json").json()["damage_per_hour"] == pytest.approx(
        2 * closed_form(BASE)
    )
    assert "damage rate: 4.44489e-09 per hour" in cli(*arguments).stdout


@pytest.mark.parametrize(
    "arguments",
    [
        "--lambda-s 1",
        "--lambda-s -1 --lambda-v 1",
        "--lambda-s nan --lambda-v 1",
        "--lambda-s 1 --lambda-v 1 --mu-s 0",
        "--lambda-s 1 --lambda-v 1 --sil 4 --tolerable 1",
        "--lambda-s 1 --lambda-v 1 --exposure 2",
        "--lambda-s 1 --lambda-v 1 --chart a.gif",
        "--solve --lambda-v 1",
    ],
)
def test_bad_options_exit_with_2(cli, arguments):
    assert cli("hazard", *arguments.split()).exit_code == 2


def test_the_sweep_covers_table_3(cli, tmp_path):
    points = cli("hazard", "--sweep", "--chart", tmp_path / "sweep.svg", "--json").json()["points"]
    assert len(points) == 25
    assert {it["sil"] for it in points} == {None, 1, 2, 3}
    assert "SIL 4: 1e-9" in (tmp_path / "sweep.svg").read_text()


def test_the_demo_shows_the_sweep(demo):
    chapter = demo.hazards
    for point in chapter.results["sweep"]:
        scenario = dp.HazardScenario(point["scenario"]["lambda_s"], point["scenario"]["lambda_v"])
        assert point["interval"][0] < closed_form(scenario) < point["interval"][1]
    assert b"99.9% bands" in chapter.charts[0][1]
