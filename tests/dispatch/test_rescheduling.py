import os
import random
from datetime import timedelta

import pytest

import railkernel as rk
from railkernel.dispatch import Scenario, reschedule
from railkernel.examples import three_stations
from railkernel.model import Fact
from tests.dispatch.railways import EAST, WEST, Line, added, at, random_day, run_of


def clock(text):
    return timedelta(hours=int(text[:2]), minutes=int(text[3:5]))


def call(result, train, point):
    return next(it for it in run_of(result, train).calls if it.operating_point == point)


def opposing():
    return Line().train("east", "08:00").train("west", "08:00", EAST, WEST)


def taken(result):
    return [route for it in result.changes for route in it.routes_taken]


def test_the_two_priorities_of_the_paper_give_two_orders_each_optimal():
    orders = []
    for name in three_stations.PRIORITIES:
        inputs = three_stations.network(), three_stations.timetable(), three_stations.scenario(name)
        search, milp = (
            reschedule(*inputs, method=it, time_limit_s=120) for it in ("search", "milp")
        )
        assert search.solution.status == milp.solution.status == "optimal"
        assert search.solution.objective == milp.solution.objective
        assert search.status == milp.status == "optimal"
        assert search.bound == search.objective
        assert len(inputs[0].track_circuits) == 17
        assert len(search.plans) == 3
        assert search.data_gaps == ()
        last = {it: run_of(search, it).calls[-1].departure for it in ("Express 21", "Stopping 11")}
        orders.append(min(last, key=last.get))
    assert orders == ["Express 21", "Stopping 11"]


def test_a_timetable_with_no_conflict_comes_back_unchanged(example):
    example.timetable["runs"].remove(example.run("RE 4799"))
    railway = example.railway()
    result = reschedule(railway.network, railway.timetable, facts=example.facts, engine="both")
    assert (result.status, result.objective, result.changes) == ("optimal", 0, ())
    assert result.timetable == railway.timetable


def test_only_the_day_of_the_delay_is_revised_and_other_plans_stay_valid(example):
    railway = example.railway()
    scenario = Scenario(day="2026-12-15", delays=[{"train": "GZ 60412", "delay_s": 900}])
    result = reschedule(railway.network, railway.timetable, scenario, facts=example.facts)
    assert (result.status, bool(result.before.conflicts)) == ("optimal", True)
    revised, rest = (it for it in result.timetable.runs if it.train == "GZ 60412")
    planned = next(it for it in railway.timetable.runs if it.train == "GZ 60412")
    assert sorted(revised.days.dates() + rest.days.dates()) == planned.days.dates()
    assert (revised.days.dates(), rest.calls) == ([scenario.day], planned.calls)
    assert [it.change for it in revised.calls if it.change] == [planned.calls[1].change]
    again = rk.Railway(railway.network, result.timetable, facts=example.facts)
    old = {it.train: rk.validate(again, it).accepted for it in rk.generate(railway).plans}
    assert (old["ICE 591"], old["GZ 60412"]) == (True, False)


def test_rerouting_lets_trains_cross_and_can_be_switched_off():
    crossing, waiting = opposing().rescheduled(), opposing().rescheduled(reroute=False)
    assert (bool(taken(crossing)), taken(waiting)) == (True, [])
    assert 0 < crossing.objective < waiting.objective
    routes = {section.route for plan in crossing.plans for section in plan.sections}
    assert routes >= set(taken(crossing))


@pytest.mark.parametrize("value", ["yes", "unknown"])
def test_no_train_is_rerouted_where_a_criterion_is_false_or_unknown(value):
    line = opposing()
    for track in ("A2", "B2", "C2"):
        del line.item("tracks", track)["attributes"]["closed"]
        line.facts += [Fact(object="track", id=track, attribute="closed", value="yes")] * (
            value == "yes"
        )
    result = line.rescheduled()
    assert (taken(result), result.objective) == (
        [],
        opposing().rescheduled(reroute=False).objective,
    )


def test_a_stop_moves_only_to_a_platform_that_is_long_enough():
    def blocked(length):
        line = Line().train("parked", "08:30", at("B", 1, arrival="08:00"), EAST)
        line.item("tracks", "B2")["attributes"]["platform_length"] = "200 m"
        line.train("stopping", "08:05", WEST, at("B", 1, dwell_s=30), EAST, length=length)
        return line.rescheduled(trains=[{"train": "parked", "in_area": True}])

    assert call(blocked(150), "stopping", "B").track == "B2"
    assert added(blocked(300))["stopping"] > 20 * 60


def test_reordering_lets_a_train_pass_a_late_one_and_can_be_switched_off():
    line = Line().train("1", "08:00").train("2", "08:05")
    late = [{"train": "1", "delay_s": 1200}]
    assert added(line.rescheduled(delays=late)) == {}
    assert added(line.rescheduled(delays=late, reorder=False))["2"] > 15 * 60


@pytest.mark.parametrize("favoured", ["1", "2"])
@pytest.mark.parametrize("objective", ["total", "greatest"])
def test_priority_decides_who_waits(favoured, objective):
    line = Line().train("1", "08:00").train("2", "08:00:30")
    result = line.rescheduled(trains=[{"train": favoured, "priority": 10}], objective=objective)
    assert (favoured in added(result), len(added(result))) == (False, 1)


def test_a_step_cost_is_avoided_at_the_price_of_more_delay():
    line = Line().train("1", "08:00").train("2", "08:00:30")
    costs = [{"train": it, "per_s": 1} for it in "12"]
    plain = line.rescheduled(objective="costs", costs=costs)
    assert (list(added(plain)), plain.objective) == (["2"], added(plain)["2"])
    stepped = line.rescheduled(
        objective="costs", costs=[*costs, {"train": "2", "threshold_s": 60, "step": 1000}]
    )
    assert (list(added(stepped)), stepped.objective) == (["1"], added(stepped)["1"])


def test_a_late_train_keeps_its_minimum_stop():
    line = Line().train("1", "08:00", WEST, at("B", 1, arrival="08:04", departure="08:09"), EAST)
    for minimum_s, stay_s in ((None, 300), (45, 45)):
        result = line.rescheduled(delays=[{"train": "1", "delay_s": 600}], minimum_stop_s=minimum_s)
        stop = call(result, "1", "B")
        assert (stop.departure - stop.arrival).seconds == stay_s


def test_held_only_outside_a_train_runs_through_as_planned():
    result = opposing().rescheduled(holding="outside")
    holds = [place for it in result.changes for place, _ in it.holds]
    assert holds and all(it.startswith("entering") for it in holds)
    assert result.objective >= opposing().rescheduled().objective


def test_where_no_signal_stands_a_train_is_held_only_if_anywhere_will_do():
    line = opposing()
    signals, line.network["signals"] = line.network["signals"], []
    line.network["detectors"] = [
        {key: it[key] for key in ("id", "track", "offset_mm")} for it in signals
    ]
    inside = [{"train": it, "in_area": True} for it in ("east", "west")]
    assert line.rescheduled(trains=inside, holding="signals").status == "infeasible"
    anywhere = line.rescheduled(trains=inside, holding="anywhere")
    assert anywhere.objective == opposing().rescheduled(trains=inside).objective


def test_overlaps_cost_time_at_a_crossing():
    assert opposing().rescheduled(overlaps=False).objective < opposing().rescheduled().objective


def test_a_train_in_the_area_cannot_be_held_outside():
    line = Line().train("1", "08:00").train("2", "08:00:30")
    first, second = ({"train": it, "in_area": True} for it in "12")
    assert list(added(line.rescheduled(trains=[second], reroute=False))) == ["1"]
    assert line.rescheduled(trains=[first, second]).status == "infeasible"


def test_the_past_is_not_changed():
    line = Line().train("slow", "08:00", speed=40).train("fast", "08:06")
    weights = [{"train": "fast", "priority": 100}]
    free, bound = (
        line.rescheduled(trains=weights, reroute=False, now=it) for it in (None, "08:03")
    )
    assert (list(added(free)), list(added(bound))) == (["slow"], ["fast"])
    overtaken = line.rescheduled(trains=weights, now="08:03")
    assert run_of(overtaken, "slow").calls[0].departure == clock("08:00")
    assert taken(overtaken) and overtaken.objective < bound.objective


def test_a_connection_waits_for_its_feeder():
    line = Line().train("feeder", "08:00", WEST, at("B", 1, arrival="08:04"))
    line.train("onward", "08:10", at("B", 2), EAST)
    connection = {"feeder": "feeder", "train": "onward", "at": "B", "minimum_s": 180}
    result = line.rescheduled(
        delays=[{"train": "feeder", "delay_s": 600}], connections=[connection]
    )
    assert "connection" in [it.kind for it in result.before.conflicts]
    gap = call(result, "onward", "B").departure - call(result, "feeder", "B").arrival
    assert 180 <= gap.seconds <= 182


@pytest.mark.parametrize("method", ["search", "milp"])
def test_a_turn_keeps_its_separation_and_moves_to_one_platform(method):
    line = Line().train("in", "08:00", WEST, at("B", 1)).train("out", "08:10", at("B", 2), WEST)
    turns = [{"arriving": ["in"], "departing": ["out"], "minimum_s": 240}]
    result = line.rescheduled(method, delays=[{"train": "in", "delay_s": 600}], turns=turns)
    arrival, departure = call(result, "in", "B"), call(result, "out", "B")
    assert (arrival.track, (departure.departure - arrival.arrival).seconds) == (
        departure.track,
        240,
    )
    assert line.rescheduled(method, turns=turns, reroute=False).status == "infeasible"


@pytest.mark.parametrize("method", ["search", "milp"])
@pytest.mark.parametrize(("arriving", "departing"), [("a", "cd"), ("ab", "c"), ("ab", "cd")])
def test_trains_split_and_join_on_one_platform_that_nobody_else_gets(arriving, departing, method):
    line = Line().train("other", "08:06", EAST, at("B", 2, dwell_s=30), WEST)
    line.train("a", "08:00", WEST, at("B", 2)).train("c", "08:09", at("B", 2), EAST)
    if "b" in arriving:
        line.train("b", "08:01", EAST, at("B", 1))
    if "d" in departing:
        line.train("d", "08:09:30", at("B", 1), WEST)
    turn = {"arriving": list(arriving), "departing": list(departing), "minimum_s": 300}
    result = line.rescheduled(method, limit_s=3, turns=[turn])
    ins, outs = ([call(result, it, "B") for it in names] for names in (arriving, departing))
    assert len({it.track for it in ins + outs}) == 1
    assert (min(it.departure for it in outs) - max(it.arrival for it in ins)).total_seconds() >= 300
    other = call(result, "other", "B")
    is_between = min(it.arrival for it in ins) < other.arrival < max(it.departure for it in outs)
    assert not is_between or other.track != ins[0].track


@pytest.mark.parametrize(("method", "waits"), [("fcfs", "punctual"), ("on-time-first", "late")])
def test_the_baselines_on_a_timetable(method, waits):
    line = Line().train("late", "07:50").train("punctual", "08:00:30")
    result = line.rescheduled(
        method, delays=[{"train": "late", "delay_s": 600}], objective="greatest"
    )
    assert (list(added(result)), result.objective) == ([waits], added(result)[waits])


def test_on_thin_data_conflicts_are_resolved_but_doubts_remain():
    line = opposing()
    line.network["track_circuits"] = []
    result = line.rescheduled()
    assert result.timetable and {it.kind for it in result.doubts} == {"track-circuits"}


def test_a_delay_across_a_change_of_the_clocks_is_as_long_as_given():
    line = Line().train("1", "01:50", days={"first": "2027-10-31"})
    result = line.rescheduled(delays=[{"train": "1", "delay_s": 5400}])
    (run,), planned = result.timetable.runs, line.models()[1]
    instants = [
        it.instant(r, r.days.first, r.calls[0].departure)
        for it, r in ((result.timetable, run), (planned, planned.runs[0]))
    ]
    assert instants[0].timestamp() - instants[1].timestamp() == 5400


def test_random_days_come_back_free_of_conflicts_and_at_the_stated_cost():
    solved = 0
    for seed in range(count := int(os.environ.get("RAILKERNEL_EXAMPLES", 150)) // 10):
        line, scenario = random_day(random.Random(seed))
        result = line.rescheduled(limit_s=0.3, reroute_cost=0, **scenario)
        if result.timetable:
            weights = {it["train"]: it["priority"] for it in scenario["trains"]}
            total = sum(
                weights[it.train] * (it.primary_s + it.secondary_s) for it in result.changes
            )
            greatest = max([0, *(weights[it.train] * it.secondary_s for it in result.changes)])
            assert result.objective == (total if scenario["objective"] == "total" else greatest), (
                seed
            )
            solved += 1
    assert solved > 0.7 * count
