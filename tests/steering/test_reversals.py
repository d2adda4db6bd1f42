"""A train that reverses: its tail becomes its head."""

import pytest

import railkernel as rk
from railkernel.model import Call, Run
from tests.support.line import extent, fact, route
from tests.support.railways import codes, edited, refused
from tests.support.terminus import Terminus

THERE_S = (210 + 10_000 + 590) / 20 + 40


def findings(terminus):
    sections = terminus.proposal().sections
    return {(s.route, it.criterion, str(it.verdict)) for s in sections for it in s.findings}


def seconds(terminus):
    return [it.departure.total_seconds() - 8 * 3600 for it in terminus.proposal().plan.sections]


def why_unplanned(terminus):
    (unplanned,) = rk.generate(terminus.railway()).unplanned
    return unplanned.reason


def with_section(plan, index, **changes):
    return edited(plan, lambda it: it["areas"][0]["sections"][index].update(changes))


def test_a_terminus_needs_only_its_routes_from_signals():
    terminus = Terminus(arrival="08:11", departure="08:20")
    sections = terminus.proposal().plan.sections
    assert [it.route for it in sections] == ["in-A", "A-T", "in-T1", "T1-A", "home-A"]
    assert {it.steering for it in sections} == {"automatic"}
    assert (seconds(terminus)[3], sections[3].wait_s) == (1200, 540)
    plan = rk.plan_from_xml(rk.plan_to_xml(terminus.proposal().plan))
    assert rk.validate(terminus.railway(), plan)


@pytest.mark.parametrize("length_m", [100, 380])
def test_the_way_back_starts_at_the_tail_after_the_least_time(length_m):
    terminus = Terminus()
    terminus.run |= {"margin": {}}
    terminus.run["attributes"]["length"] = f"{length_m} m"
    *_, leaves_s, home_s = seconds(terminus)
    assert leaves_s == pytest.approx(THERE_S + 240, abs=1)
    assert home_s - leaves_s == pytest.approx((590 - length_m + 9700) / 20 + 20, abs=1)


def test_limits_and_gradients_are_those_of_the_way_back():
    terminus = Terminus()
    terminus.run |= {"margin": {}}
    usual_s = seconds(terminus)
    terminus.item("tracks", "T1")["speed_limits"].append(
        extent(500, 600, speed_kmh=18, direction="down")
    )
    slowed_s = seconds(terminus)
    assert slowed_s[:4] == usual_s[:4]
    # Its old head is at 590 m, so it runs 90 m at 5 m/s.
    assert slowed_s[4] - usual_s[4] == pytest.approx((90 - 25) * (1 / 5 - 1 / 20), abs=1)
    forces = {"tractive_effort": [(0, 100_000), (72, 100_000)], "mass_kg": 200_000}
    terminus.run["dynamics"] = terminus.run["dynamics"] | forces
    terminus.item("tracks", "T1")["gradients"] = [extent(0, 600, per_mille=-70)]
    assert "stalls on route T1-A" in terminus.proposal().warnings[0]


def test_a_plan_cannot_leave_from_another_track_or_skip_the_reversal(engine):
    terminus = Terminus()
    railway, plan = terminus.railway(), terminus.proposal().plan
    decision = rk.validate(railway, with_section(plan, 3, route="T2-A"), engine=engine)
    assert "no-reversal" in codes(decision)
    assert "must reverse at T" in str(decision)
    cut_short = edited(
        plan, lambda it: it["areas"][0].update(sections=it["areas"][0]["sections"][:3])
    )
    assert "no-reversal" in codes(rk.validate(railway, cut_short, engine=engine))
    terminus.run["calls"][1] = {"operating_point": "T"}
    assert "gap" in codes(rk.validate(terminus.railway(), plan, engine=engine))
    assert "without reversing" in why_unplanned(terminus)


def test_the_least_time_binds_even_if_the_timetable_allows_less(engine):
    terminus = Terminus(arrival="08:11", departure="08:12")
    proposal = terminus.proposal()
    assert seconds(terminus)[3] == 15 * 60
    assert "180 s sooner" in proposal.warnings[0]
    hasty = with_section(proposal.plan, 3, departure="08:14:59")
    assert codes(rk.validate(terminus.railway(), hasty, engine=engine)) == {"reverses-too-soon"}
    terminus.run["calls"][2]["arrival"] = "08:14"
    assert "due at A before it has had time to reverse" in why_unplanned(terminus)


def test_the_whole_standing_train_is_judged_in_both_directions():
    terminus = Terminus(track="T1")
    terminus.run["attributes"]["length"] = "391 m"
    assert {route for route, *_ in findings(terminus)} == {"in-T1", "T1-A"}
    terminus.run["attributes"]["length"] = "390 m"
    assert findings(terminus) == set()
    for from_m in (120, 580):
        closed = extent(from_m, from_m + 1, direction="down", override=True)
        terminus.facts = [fact("T1", "closed", True, **closed)]
        assert {route for route, *_ in findings(terminus)} == {"T1-A"}


def test_the_search_takes_a_track_that_the_train_can_leave():
    terminus = Terminus()
    terminus.network["routes"].remove(terminus.item("routes", "T1-A"))
    assert terminus.proposal().sections[2].route == "in-T2"
    terminus.network["routes"].remove(terminus.item("routes", "T2-A"))
    assert "leads back from the train's tail at T to A" in why_unplanned(terminus)


def test_a_train_passes_no_signal_without_its_route():
    terminus = Terminus(track="T1")
    signal = {"id": "Z", "track": "T1", "offset_mm": 450_000, "direction": "down"}
    terminus.network["signals"] = [signal]
    assert "leads back" in why_unplanned(terminus)
    terminus.network["routes"].append(route("Z-T1", ("T1", 450, 100)))
    assert [it.route for it in terminus.proposal().sections][2:5] == ["in-T1", "Z-T1", "T1-A"]


def test_a_train_that_stands_over_the_points_is_not_steered():
    terminus = Terminus(stop="operational", track="T1")
    terminus.run["calls"][0]["stop"] = terminus.run["calls"][2]["stop"] = "operational"
    terminus.run["attributes"]["length"] = "650 m"
    wanted = {(route, "clear-of-points", "false") for route in ("in-T1", "T1-A")}
    assert findings(terminus) == wanted


def test_an_unknown_length_leaves_the_way_back_to_the_signaller():
    terminus = Terminus()
    del terminus.run["attributes"]["length"]
    assert [it.steering for it in terminus.proposal().sections[3:]] == ["manual"] * 2
    assert [it.attribute for it in rk.plan(terminus.railway()).missing_facts] == ["train.length"]


def test_a_change_at_the_reversal_comes_first():
    terminus = Terminus(change={"number": "RE 2", "attributes": {"length": "300 m"}})
    terminus.run |= {"margin": {}}
    *_, leaves_s, home_s = seconds(terminus)
    assert home_s - leaves_s == pytest.approx((290 + 9700) / 20 + 20, abs=1)
    assert terminus.proposal().plan.areas[0].new_number == "RE 2"


def test_a_shuttle_reverses_many_times():
    terminus = Terminus()
    origin, at_t, at_a = terminus.run["calls"]
    terminus.run["calls"] = [origin, *[at_t, at_a | {"reverses": True}] * 3, at_t, at_a]
    routes = [it.route for it in terminus.proposal().sections]
    assert routes == ["in-A", *["A-T", "in-T1", "T1-A", "home-A"] * 4]
    assert findings(terminus) == set()


def test_a_reversal_that_cannot_be_is_refused():
    with refused("contradiction", "reverses"):
        Call(operating_point="T", reverses=True, stop="none")
    with refused("contradiction", "reversal_s"):
        Call(operating_point="T", reversal_s=60)
    run = Terminus().run
    with refused("bad-value", "between its first call and its last"):
        Run(**run | {"calls": run["calls"][:2]})
    with refused("limit", "100 times"):
        Run(**run | {"calls": [run["calls"][0], *run["calls"][1:2] * 101, run["calls"][2]]})


def test_a_typed_timetable_gives_the_reversal_and_its_time(tmp_path):
    rows = ["train;date;station;departure;reverses;reversal_s", "1;1.3.2027;A;8:00;;"]
    (tmp_path / "t.csv").write_text("\n".join([*rows, ";;T;8:20;yes;240", ";;A;8:40;;"]))
    _, call, _ = rk.read_timetable(tmp_path / "t.csv").runs[0].calls
    assert call.reverses
    assert call.reversal_s == 240
