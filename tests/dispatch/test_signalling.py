"""Distant signals, aspects, clearance points and flank protection."""

import pytest

import railkernel as rk
from railkernel.dispatch import Scenario, find_conflicts
from railkernel.model import Network, Timetable
from tests.dispatch.corridor import call, conflicts, network, rescheduled, run, span, timetable
from tests.dispatch.test_conflicts import held


def through(train, departure):
    ends = ({"track": "AB", "offset_mm": it, "stop": "none"} for it in (500_000, 10_000_000))
    return run(train, "local", next(ends) | {"departure": departure}, next(ends))


def lead_s(net, **scenario):
    """For how long the third block is locked before a train at 120 km/h gets to its signal."""
    passing = through("1", "08:00")
    passing["calls"][1]["departure"] = "08:04:45"
    ((begin_s, _),) = held(conflicts(net, passing, overlaps=False, **scenario), "1", "AB/4")
    return (7900 - 500) * 0.03 - begin_s


def signal(net, name):
    return next(it for it in net["signals"] if it["id"] == name)


def test_the_approach_begins_at_the_distant_signal_unless_braking_takes_longer():
    braking_s = 120 / 3.6 / (2 * 0.6)
    assert lead_s(network(blocks=4)) == pytest.approx(braking_s + 20, abs=0.01)
    assert lead_s(network(blocks=4, distant_m=1500)) == pytest.approx(45 + 20, abs=0.01)
    assert lead_s(network(blocks=4, distant_m=400)) == pytest.approx(braking_s + 20, abs=0.01)


def sloping(from_m, to_m, per_mille):
    net = network(blocks=4)
    slope = {"from_mm": 1000 * from_m, "to_mm": 1000 * to_m, "per_mille": per_mille}
    next(it for it in net["tracks"] if it["id"] == "AB")["gradients"] = [slope]
    return net


def test_a_fall_before_a_signal_lengthens_the_approach_and_a_climb_does_not_shorten_it():
    speed, pull = 120 / 3.6, 9.80665 * 0.02
    level_s, falling_s = speed / (2 * 0.6) + 20, speed / (2 * (0.6 - pull)) + 20
    assert lead_s(sloping(0, 10_800, -20)) == pytest.approx(falling_s, abs=0.01)
    assert lead_s(sloping(0, 10_800, 20)) == pytest.approx(level_s, abs=0.01)
    assert lead_s(sloping(0, 5000, -20)) == pytest.approx(level_s, abs=0.01)
    partly_s = level_s + 500 * pull / 0.6 / speed
    assert lead_s(sloping(7200, 7700, -20)) == pytest.approx(partly_s, abs=0.01)


def test_no_overlap_reaches_closed_track():
    ending = run("1", "local", call("A1", None, "08:00"), call("B1", "08:06"))
    closed = {"track": "B1", "from_mm": 910_000, "begin": "07:00", "end": "08:20"}
    scenario = {"closures": [closed], "assume": ["standing"]}
    assert [it.kind for it in conflicts(network(), ending, **scenario).conflicts] == ["closure"]
    assert conflicts(network(), ending, overlaps=False, **scenario).verdict == "free"
    (change,) = rescheduled(network(), ending, **scenario).changes
    assert "B2 up" in change.routes_taken[0]
    (change,) = rescheduled(network(), ending, reroute=False, **scenario).changes
    assert change.secondary_s > 14 * 60


@pytest.mark.parametrize("blocks", [1, 2])
def test_the_approach_begins_as_many_blocks_back_as_the_aspects_need(blocks):
    expected_s = pytest.approx(blocks * 75 + 20, abs=0.01)
    assert lead_s(network(blocks=4), aspects=blocks + 2) == expected_s
    for fields in ({"blocks_ahead": blocks}, {"announces": ["AB up 2"]}):
        net = network(blocks=4)
        signal(net, f"AB up {2 - blocks}").update(fields)
        assert lead_s(net) == expected_s


def crossing(tail_m, clearance_m=None, **scenario):
    """P stands with its tail this far beyond a diamond, while Q runs across."""
    ways = [
        {"a": {"track": a, "end": "end"}, "b": {"track": b, "end": "begin"}}
        for a, b in ("we", "sn")
    ]
    points = [
        {**it, "distance_mm": 1000 * clearance_m}
        for way in ways
        for it in way.values()
        if clearance_m
    ]
    model = network()["tracks"][0]
    net = Network(
        tracks=[model | {"id": it} for it in "wesn"],
        switches=[{"id": "X", "connections": ways, "clearance_points": points}],
        track_circuits=[{"id": it, "spans": [span(it, 0, 1000)]} for it in "wesn"],
        routes=[{"id": it, "path": [span(on, 0, 1000) for on in it]} for it in ("we", "sn")],
    )

    def on(track, metres, **times):
        return {"track": track, "offset_mm": 1000 * metres} | times

    stop = on("e", 120 + tail_m, arrival="08:03", departure="08:30")
    runs = (
        run("P", "local", on("w", 300, departure="08:00"), stop, on("e", 900)),
        run("Q", "local", on("s", 300, departure="08:10"), on("n", 900)),
    )
    found = find_conflicts(rk.Railway(net, Timetable(**timetable(*runs))), Scenario(**scenario))
    return found.verdict, [it.kind for it in found.data_gaps]


def test_a_train_fouls_a_crossing_up_to_its_clearance_point():
    assert crossing(tail_m=79, clearance_m=80) == ("conflict", [])
    assert crossing(tail_m=81, clearance_m=80) == ("free", [])


def test_without_clearance_points_a_train_near_a_crossing_is_a_doubt():
    assert crossing(tail_m=1) == ("conflict", [])
    assert crossing(tail_m=100) == ("unknown", ["clearance"])
    assert crossing(tail_m=100, assume=["clearance"]) == ("free", [])
    assert crossing(tail_m=250) == ("free", [])


def route(net, name):
    return next(it for it in net["routes"] if it["id"] == name)


def apart():
    """Two trains at once, on lines that have nothing in common."""
    return (
        run("1", "local", call("A1", None, "08:00"), call("B1")),
        run("2", "local", call("C1", None, "08:00"), call("D1")),
    )


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ({"flank_areas": [span("C1", 0, 100)]}, {}, "conflict"),
        ({"flank_areas": [span("C2", 100, 200)]}, {"flank_areas": [span("C2", 100, 200)]}, "free"),
        ({"flank_switches": [{"switch": "CD at C", "position": "2"}]}, {}, "conflict"),
        ({"flank_switches": [{"switch": "CD at C", "position": "1"}]}, {}, "free"),
        (*({"flank_switches": [{"switch": "BC at C", "position": it}]} for it in "12"), "conflict"),
        (*({"flank_switches": [{"switch": "BC at C", "position": it}]} for it in "11"), "free"),
        ({"flank_switches": [{"switch": "absent", "position": "1"}]}, {}, "unknown"),
    ],
)
def test_flank_protection_shuts_out_only_what_it_must(first, second, verdict):
    net = network("ABCD")
    for switch in net["switches"]:
        for position, connection in zip("12", switch["connections"], strict=True):
            connection["position"] = position
    route(net, "A1 up>AB up 0").update(first)
    route(net, "C1 up>CD up 0").update(second)
    assert conflicts(net, *apart()).verdict == verdict
