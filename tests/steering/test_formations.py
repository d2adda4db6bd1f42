"""A formation has the worst of its vehicles' values."""

import pytest

import railkernel as rk
from tests.support.line import DAY, TRAIN, Line, fact


def hauled(*units, **own):
    line = Line()
    line.network["traction_units"] = [
        {"id": f"u{n}", "attributes": it} for n, it in enumerate(units)
    ]
    attributes = {name: value for name, value in (TRAIN | own).items() if value is not None}
    names = [it["id"] for it in line.network["traction_units"]]
    line.rolling_stock = [{"id": "RE 1", "attributes": attributes, "traction_units": names}]
    line.run["attributes"] = {}
    return line


def spoilt(line):
    return {it[1:] for it in line.findings()}


@pytest.mark.parametrize(
    ("unit", "criterion"),
    [
        ({"axle_load": "23 t"}, "line-category"),
        ({"mass_per_metre": "8.1 t/m"}, "line-category"),
        ({"line_category": "E4"}, "line-category"),
        ({"track_gauges": "1520 mm"}, "track-gauge"),
        ({"power_systems": "3 kV"}, "power-supply"),
        ({"protection": "LZB"}, "train-protection"),
        ({"loading_gauge": "GLOTT"}, "loading-gauge"),
        ({"min_platform_height": "800 mm"}, "platform-height"),
        ({"length": "330 m"}, "platform-length"),
        ({"classes": "401"}, "carriage-order"),
        ({"tilting": True}, "carriage-order"),
        ({"oversize_code": "D"}, "carriage-order"),
    ],
)
def test_one_vehicle_spoils_the_train_wherever_it_runs_in_it(unit, criterion):
    for units in ((unit, {}), ({"axle_load": "10 t"}, unit)):
        assert {name for name, _ in spoilt(hauled(*units))} == {criterion}


def test_a_default_does_not_hide_what_a_vehicle_states_but_an_override_does():
    line = hauled({"axle_load": "23 t"}, axle_load=None)
    line.facts = [fact("*", "axle_load", "18 t", "train")]
    assert spoilt(line) == {("line-category", "false")}
    line.facts = [fact("RE 1", "axle_load", "18 t", "train", override=True)]
    assert spoilt(line) == set()


def test_a_traction_unit_says_nothing_of_the_wagons_unless_there_are_none():
    unit = {"axle_load": "18 t", "mass": "80 t", "length": "20 m", "classes": "185"}
    silent = {"axle_load": None, "length": None, "classes": None}
    assert ("line-category", "unknown") in spoilt(hauled(unit, mass="900 t", **silent))
    assert spoilt(hauled(unit, mass="80 t", **silent)) == set()


def test_a_users_attribute_is_worse_the_way_that_its_criteria_say():
    line = hauled({"radius": "200 m"}, radius="100 m")
    line.rules = rk.Catalogue(
        "attribute train.radius: length criterion a require train.radius < 150 m"
    )
    assert spoilt(line) == {("a", "false")}


def test_what_a_vehicle_states_and_is_not_understood_is_unknown_of_the_train():
    line = hauled({"classes": "425"}, {"classes": "ICE 1"})
    assert spoilt(line) == {("carriage-order", "unknown")}
    line.facts = [fact("RE 1", "classes", "425", "train", override=True)]
    assert not spoilt(line)


@pytest.mark.parametrize(
    ("condition", "good", "bad"),
    [
        ("train.tilting", {"tilting": True}, {"tilting": False}),
        ("train.axle_load >= 5 t", {"axle_load": "18 t"}, {"axle_load": "4 t"}),
    ],
)
def test_the_worst_vehicle_counts_where_a_criterion_points_the_other_way(condition, good, bad):
    for other, findings in ((good, set()), (bad, {("own", "false")})):
        line = hauled(good, other, **good)
        line.rules = rk.Catalogue(f"criterion own require {condition}")
        assert spoilt(line) == findings


def test_a_unit_that_the_network_lacks_may_be_as_bad_as_any():
    line = hauled({"axle_load": "10 t"})
    assert spoilt(line) == set()
    line.rolling_stock[0]["traction_units"].append("u 9")
    assert {name for name, _ in spoilt(line)} == {"line-category"}
    warnings = rk.generate(rk.Railway(*line.models())).proposals[0].warnings
    assert "the network has no traction unit u 9" in warnings
    line.facts = [fact("RE 1", "axle_load", "18 t", "train", override=True)]
    assert spoilt(line) == set()


@pytest.mark.parametrize(
    ("units", "of_run", "of_change", "top_kmh"),
    [
        (["slow", "lacking"], None, None, 60),
        (["slow"], {"max_speed_kmh": 110}, None, 60),
        (["slow"], None, {"max_speed_kmh": 110}, 60),
        ([], {"braking_m_s2": 0.4}, None, 100),
        ([], {"max_speed_kmh": 110}, None, 110),
    ],
)
def test_a_vehicles_top_speed_is_not_lost(units, of_run, of_change, top_kmh):
    line = Line()
    line.network["traction_units"] = [{"id": "slow", "dynamics": {"max_speed_kmh": 60}}]
    stock = {"id": "RE 1", "traction_units": units, "dynamics": {"max_speed_kmh": 100}}
    line.rolling_stock, line.run["dynamics"] = [stock], of_run
    line.run["calls"][1]["change"] = {"dynamics": of_change}
    assert max(it.speed_kmh for it in line.proposal().plan.sections) == top_kmh


def test_a_fact_about_stock_for_certain_days_does_not_displace_the_trains_own():
    line = hauled(axle_load=None)
    line.rolling_stock[0]["id"] = line.run["rolling_stock"] = "stock"
    line.facts = [
        fact("RE 1", "axle_load", "25 t", "train", override=True),
        fact("stock", "axle_load", "18 t", "train", first_day=DAY),
    ]
    with pytest.raises(rk.InputError, match="18 t for the stock of train RE 1, which has 25 t"):
        line.railway()
    line.facts.append(fact("RE 1", "axle_load", "18 t", "train", first_day=DAY))
    assert spoilt(line) == set()
