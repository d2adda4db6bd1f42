"""A change touches only what depends on it, and a repeat touches nothing."""

import pytest

import railkernel as rk
from railkernel.model import Fact, Settings, Steering
from railkernel.model.plan import steered
from tests.support.gate_line import (
    NEXT,
    close,
    manual_routes,
    network,
    other,
    out_of_service,
    plan_of,
    run,
    start,
    state,
    timetable,
)
from tests.support.gates import all_automatic, causes, deliver
from tests.support.railways import codes, edited


def fact(kind, name, attribute, value):
    return Fact(object=kind, id=name, attribute=attribute, value=value, override=name != "*")


@pytest.mark.parametrize(("track", "train"), [("BC", "RE 1"), ("yard", "RE 1"), ("XY", "RB 9")])
def test_a_closure_touches_one_day_of_the_trains_on_its_track(line, track, train):
    documents = {it.xml for it in line.plans()}
    closure = close(line, track)
    assert out_of_service(line) == {(train, 1): "stale"}
    assert line.recheck() == 1 and out_of_service(line) == {(train, 1): "failed"}
    line.register.set_status(closure.number, "withdrawn")
    assert line.recheck() == 1 and line.manual() == []
    assert [it.xml in documents and len(it.days) for it in line.plans()] == [7, 7]


def test_a_new_version_touches_the_trains_on_the_tracks_that_differ(line):
    changed = network()
    changed["tracks"][-1]["attributes"]["closed"] = True
    deliver(line.register, changed, start="2027-03-07T00:00Z")
    assert out_of_service(line) == {("RB 9", 7): "stale"}
    changed["routes"].pop(0)
    deliver(line.register, changed, start="2027-03-07T01:00Z")
    assert set(out_of_service(line)) == {("RB 9", 7), ("RE 1", 7)}


def test_a_closure_of_a_track_that_was_cut_long_ago_stays_local(empty):
    start(empty)
    cut = network()
    cut["tracks"][0] |= {"length_mm": 400_000, "speed_limits": []}
    deliver(empty.register, cut, start="2027-02-01T00:00Z")
    empty.recheck()
    close(empty, "yard")
    assert set(out_of_service(empty)) == {("RE 1", 1)}


@pytest.mark.parametrize(
    ("given", "trains"),
    [
        (fact("track", "xy", "closed", True), {"RB 9"}),
        (fact("route", "A-B", "equipped", False), {"RE 1"}),
        (fact("train", "RE 1", "axle_load", "25 t"), {"RE 1"}),
        (fact("train", "*", "mass", "100 t"), {"RB 9", "RE 1"}),
    ],
)
def test_facts_touch_what_they_are_about_when_they_come_and_go(line, given, trains):
    for facts in ([given], []):
        line.submit_facts(facts)
        assert set(causes(line)) == trains
        line.recheck()
    assert line.manual() == []


def test_generated_plans_become_automatic_again(empty):
    start(empty, run(load=None))
    closure = close(empty, "BC")
    empty.submit_facts([fact("train", "RE 1", "axle_load", "18 t")])
    empty.generate()
    assert (manual_routes(empty), manual_routes(empty, day=NEXT)) == (["B-C"], [])
    empty.register.set_status(closure.number, "withdrawn")
    assert len(empty.generate().receipts) == 1 and manual_routes(empty) == []
    assert empty.generate().receipts == []


def test_generate_reports_a_plan_that_the_validator_rejects(empty, monkeypatch):
    monkeypatch.setattr("railkernel.gate.generating.plan_to_xml", all_automatic)
    start(empty, run(load="25 t"))
    outcome = empty.generate()
    assert not outcome and "the validator rejects its plan" in outcome.unplanned[0].reason


def test_an_operators_mark_survives_repeats_closures_and_generation(line):
    first = edited(plan_of(line), lambda plan: plan.update(id="first"))
    close(line, "XY")
    assert line.submit(first) and line.submit(steered(first, Steering.MANUAL, ["A-B"]))
    before = state(line)
    repeat = line.submit(first)
    assert (repeat.entry, codes(repeat.decision), state(line)) == (None, {"superseded"}, before)
    closure = close(line, "BC")
    line.generate()
    assert manual_routes(line) == ["A-B", "B-C"]
    line.register.set_status(closure.number, "withdrawn")
    line.generate()
    assert manual_routes(line) == manual_routes(line, day=NEXT) == ["A-B"]


def test_a_repeat_neither_withdraws_nor_brings_back(line):
    good = rk.plan_to_xml(edited(plan_of(line), lambda plan: plan.update(id="good")))
    bad = good.replace(b'"B-C"', b'"nowhere"')
    assert line.submit(good) and not line.submit(bad)
    before = state(line)
    assert not line.submit(good) and state(line) == before
    assert line.submit(good.replace(b'"good"', b'"again"'))
    before = state(line)
    assert not line.submit(bad) and state(line) == before


def test_a_plan_that_came_before_its_timetable_can_be_sent_again(empty, tmp_path, clock):
    with rk.Gate(tmp_path / "other.db", clock=clock) as planner:
        plan = plan_of(start(planner))
    assert not start(empty, other()).submit(plan)
    empty.submit_timetable(timetable(run(), other()))
    assert empty.submit(plan).entry and plan_of(empty) == plan


def test_a_manual_setting_reaches_plans_in_service_and_outlives_the_process(line, db, clock):
    marks = [{"route": "B-C", "manual": True}, {"train": "gone", "manual": True}]
    rk.Gate(db, clock=clock, settings=Settings(sections=marks)).close()
    assert (manual_routes(line), manual_routes(line, "RB 9")) == (["B-C"], [])
    close(line, "AB")
    assert line.generate() and manual_routes(line) == ["A-B", "B-C"]
    with rk.Gate(db, clock=clock) as restarted:
        assert manual_routes(restarted, day=NEXT) == ["B-C"]
        assert restarted.submit_settings(Settings()) and not restarted.submit_settings(Settings())
    line.generate()
    assert (manual_routes(line), manual_routes(line, day=NEXT)) == (["A-B"], [])


def test_the_xml_of_a_plan_names_only_its_days_in_service(line):
    close(line, "BC", "2027-03-02T00:00Z", "2027-03-02T20:00Z")
    (served,) = (it for it in line.plans() if it.train == "RE 1")
    assert NEXT not in served.days
    assert served.plan.days.dates() == list(served.days)


def test_a_manual_mark_under_the_number_that_a_train_takes_reaches_it(empty):
    renumbered = run()
    change = {"operating_point": "B", "departure": "08:15", "change": {"number": "RE 3"}}
    renumbered["calls"].insert(1, change)
    start(empty, renumbered)
    empty.submit_settings(Settings(sections=[{"train": "RE 3", "route": "B-C", "manual": True}]))
    assert manual_routes(empty) == ["B-C"]
