import math
from itertools import groupby

import pytest

from railkernel.onboard import Fault, Leg
from railkernel.reference.zones.automaton import STEPS
from tests.onboard.scenes import (
    CONFIRMATIONS,
    DATA,
    DEPART_S,
    READY_S,
    P,
    Run,
    at,
    frame,
    mission,
    thing,
    walker,
)


def steps(run):
    return [step for step, _ in groupby(it.step for it in run.history)]


def seconds_of(run, step):
    return 1000 + [it.step for it in run.history].index(step) / 10


def test_a_mission_from_its_check_to_its_end(engine):
    run = Run(engine, mission(legs=[Leg(depart_at=at(DEPART_S), to_m=20)]))
    last = run.until_step("end")
    assert steps(run) == list(STEPS[1:])
    assert run.situations == ["ready", "arrived", "ended"]
    assert seconds_of(run, "self-test") == pytest.approx(READY_S - 2)
    assert run.reports[0].time_s < READY_S and seconds_of(run, "run") == pytest.approx(DEPART_S)
    assert run.train.position_m == pytest.approx(20, abs=1)
    assert all(it.may_move == (it.step == "run") != it.parking_brake for it in run.history)
    assert all(it.indicator for it in run.history if it.may_move)
    assert last.parking_brake and not last.indicator


def test_each_leg_waits_for_its_time():
    legs = [Leg(depart_at=at(DEPART_S), to_m=20), Leg(depart_at=at(1040), to_m=50)]
    run = Run(ordered=mission(legs=legs))
    run.until(lambda commands: "arrived" in run.situations)
    run.until_step("run")
    assert len(run.history) == 401 and run.train.position_m < 20
    run.until_step("end")
    assert run.train.position_m == pytest.approx(50, abs=1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"preparation_s": 4}, "no time left"),
        ({"speed_kmh": 41}, "exceeds the limit"),
        ({"train": DATA.model_copy(update={"brake_percentage": 149})}, "brake percentage"),
        ({"train": DATA.model_copy(update={"length_m": 101})}, "at most 100 m"),
        ({"legs": [Leg(depart_at=at(READY_S - 1), to_m=9)]}, "leg 1 departs before"),
        ({"legs": [Leg(depart_at=at(READY_S), to_m=9)] * 2}, "leg 2 ends at 9 m"),
    ],
)
def test_an_implausible_mission_never_starts(changes, cause):
    run = Run(ordered=mission(**changes))
    run.cycle()
    last = run.cycle(order="resume")
    assert (last.step, last.paused) == ("check", True)
    assert run.reports[0].situation == "implausible" and cause in run.reports[0].message


@pytest.mark.parametrize("step", CONFIRMATIONS)
def test_no_step_ends_without_its_confirmation(step):
    run = Run(withheld=[step])
    run.until_step(step)
    assert {(it.step, it.may_move) for it in run.wait(60)} == {(step, False)}


def test_both_ends_are_tested_and_lateness_is_reported():
    run = Run(withheld=["self-test"])
    run.tell(front_tested=True)
    assert run.wait(40)[-1].step == "self-test"
    assert [it.message for it in run.reports] == ["the train is not ready at the ordered time"]
    run.tell(rear_tested=True)
    run.until_step("run")


@pytest.mark.parametrize(
    ("step", "told", "cause"),
    [
        ("self-test", {"rear_tested": False}, "at the rear has failed"),
        ("brake-test", {"brakes_tested": False}, "brake test has failed"),
        ("train-data", {"train": DATA.model_copy(update={"units": ("B", "A")})}, "train data"),
        ("run", {"active_cab": "2"}, "no longer active"),
        ("run", {"train": None}, "train data"),
        ("run", {"speed_mps": math.nan}, "no number"),
        ("run", {"position_m": None}, "no number"),
        ("run", {"speed_mps": -0.1}, "rolls back"),
        ("run", {"speed_mps": 27 / 3.6}, "too fast"),
        ("run", {"speed_mps": 3}, "not the train's"),
        ("run", {"position_m": 9}, "not the train's"),
        ("run", {"faults": [("fire", "grave")]}, "fire"),
        ("run", {"faults": None}, "cannot be read"),
    ],
)
def test_what_is_a_critical_fault(engine, step, told, cause):
    run = Run(engine, withheld=[step])
    run.until_step(step)
    commands = run.cycle(**told)
    assert (commands.brake, commands.paused, commands.may_move) == ("emergency", True, False)
    assert any(r.situation == "critical-fault" and cause in r.message for r in commands.reports)


def test_a_minor_fault_is_reported_once_and_changes_nothing():
    run = Run().under_way()
    run.tell(faults=[Fault("a lamp", "minor")])
    run.until_step("end")
    assert run.situations == ["ready", "minor-fault", "arrived", "ended"]


def test_a_major_fault_lets_the_step_finish():
    run = Run().under_way()
    assert run.cycle(faults=[Fault("a compressor", "major")]).may_move
    assert run.until(lambda commands: commands.paused).step == "park"
    assert run.train.position_m == pytest.approx(150, abs=1)
    assert run.wait(20)[-1].paused
    run.cycle(order="resume")
    run.until_step("end")


def test_a_critical_fault_stops_the_train_until_it_is_gone_and_released():
    run = Run().under_way()
    run.tell(faults=[Fault("fire", "critical")])
    assert run.cycle().brake == "emergency"
    run.until_standing()
    assert run.cycle(order="resume").paused and run.situations[-1] == "not-resumed"
    run.tell(faults=[])
    assert run.wait(20)[-1].brake == "emergency"
    assert run.cycle(order="resume").may_move


@pytest.mark.parametrize("authority_m", [None, math.nan, math.inf, 0.0])
def test_without_authority_it_neither_departs_nor_goes_on(authority_m):
    run = Run(withheld=["await-departure"])
    run.tell(authority_m=authority_m)
    assert not any(it.may_move for it in run.wait(60))
    run.tell(authority_m=500)
    commands = run.under_way().cycle(authority_m=authority_m)
    assert commands.brake == "emergency" and "no-authority" in run.situations


def test_it_stops_at_the_end_of_its_authority():
    run = Run().under_way(1)
    run.tell(authority_m=40.0)
    assert run.until_standing().stop_at_m == 40 and run.train.position_m < 40


def test_a_missing_frame_trips_a_run():
    run = Run().under_way()
    assert run.cycle(frame=None).brake == "emergency"
    assert "missing-frame" in run.situations and run.until_standing().paused


def test_the_service_brake_alone_stops_before_what_lies_still():
    run = Run(ordered=mission(legs=[Leg(depart_at=at(DEPART_S), to_m=500)]))
    run.objects = [thing(220, 0)]
    run.until(lambda commands: commands.paused)
    assert "emergency" not in {it.brake for it in run.history}
    assert run.situations == ["ready", "zone-3", "paused"]
    assert 220 - run.train.position_m == pytest.approx(P.stand_off_m + 2, abs=2)


@pytest.mark.parametrize("ahead_m", [35, 55])
def test_after_a_stop_for_an_obstacle_only_the_control_centre_restarts(engine, ahead_m):
    run = Run(engine).under_way(2)
    run.tell(order="resume")
    run.objects = [walker(run.train.position_m + ahead_m, 0)]
    assert run.cycle().horn
    assert run.until_standing().paused
    run.objects = []
    assert not any(it.may_move or it.horn for it in run.wait(30))
    run.cycle(order=None)
    assert run.cycle().may_move and run.situations[-1] == "resumed"


def test_a_release_is_refused_while_the_obstacle_is_there_or_the_train_moves():
    run = Run().under_way()
    run.objects = [thing(run.train.position_m + 30, 0)]
    run.cycle()
    assert run.cycle(order="resume").brake == "emergency"
    run.until_standing()
    assert not run.cycle(order="resume").may_move


def test_it_goes_on_if_the_person_leaves_in_time():
    run = Run().under_way(6)
    run.objects = [walker(run.train.position_m + 110, 0)]
    assert run.wait(10)[-1].brake == "service"
    run.objects = []
    run.until_step("end")
    assert "paused" not in run.situations


def test_a_standstill_just_after_the_person_has_left_counts_as_one_for_them():
    run = Run().under_way(1)
    run.objects = [walker(run.train.position_m + 44, 0)]
    assert run.cycle().brake == "service"
    run.objects = [walker(run.train.position_m + 44, 9)]
    assert run.cycle().brake == "none"
    run.train.speed_mps = 0.0
    assert run.cycle().paused


def test_an_abort_stops_parks_and_shuts_down_for_good(engine):
    run = Run(engine).under_way(1)
    commands = run.cycle(order="abort")
    assert (commands.aborted, commands.brake, commands.stop_at_m) == (True, "service", None)
    run.until_step("end")
    assert not run.cycle(order="resume").may_move
    assert run.situations[:3] == ["ready", "aborted", "ended"]


def test_the_zones_still_protect_a_train_that_stops_after_an_abort():
    run = Run().under_way()
    run.cycle(order="abort")
    run.objects = [thing(run.train.position_m + 15, 0)]
    commands = run.cycle()
    assert (commands.brake, commands.horn) == ("emergency", True)


def test_people_around_a_sleeping_train_are_none_of_its_business():
    commands = Run().cycle(frame=frame(walker(5, 0, person=True), time_s=1000, speed_mps=0))
    assert (commands.brake, commands.horn, commands.reports) == ("none", False, ())
