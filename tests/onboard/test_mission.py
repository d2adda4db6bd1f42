import math
import random
from itertools import groupby

import pytest

from railkernel.onboard import Fault, Leg
from railkernel.reference.zones.automaton import STEPS
from tests.onboard.scenes import (
    CONFIRMATIONS,
    DATA,
    DEPART_S,
    READY_S,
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
    assert steps(run) == [it for it in STEPS[1:] if it != "etcs-start"]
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
        ({"trailing_cab": "1"}, "both lead and trail"),
        ({"trailing_cab": "2", "legs": [Leg(depart_at=at(READY_S), to_m=9, cab="2")]}, "not led"),
        (
            {"legs": [Leg(depart_at=at(READY_S), to_m=9, authority_limit_m=8)]},
            "beyond the limit of authority",
        ),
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
        ("run", {"frame": frame(time_s=1004.1, speed_mps=0, position_m=0, cab="2")}, "leading cab"),
        ("run", {"speed_mps": 3}, "not the train's"),
        ("run", {"position_m": 9}, "not the train's"),
        ("run", {"faults": [("fire", "grave")]}, "fire"),
        ("run", {"faults": None}, "cannot be read"),
        ("run", {"order": "stop"}, "the order 'stop' is not known"),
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
    assert 220 - run.train.position_m == pytest.approx(45, abs=2)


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
    run.objects = [walker(run.train.position_m + 44, 2)]
    assert run.cycle().brake == "service"
    run.objects = [walker(run.objects[0].box.x, 2.3)]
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


@pytest.mark.parametrize("how", ["ended", "aborted", "paused"])
def test_a_train_that_rolls_keeps_its_parking_brake_and_is_tripped(engine, how):
    run = Run(engine, mission(legs=[Leg(depart_at=at(DEPART_S), to_m=3)]))
    if how == "paused":
        run.tell(faults=[Fault("a door", "major")])
    else:
        run.cycle(order="abort" if how == "aborted" else None)
    run.tell(authority_m=1000.0)
    run.until(lambda commands: commands.paused or commands.step == "end")
    commands = run.cycle(speed_mps=0.02)
    assert (commands.brake, commands.parking_brake) == ("emergency", True)
    assert "no-authority" in [it.situation for it in commands.reports]


@pytest.mark.parametrize("step_m", [0.2, -0.2])
def test_a_parked_train_whose_odometer_runs_is_tripped(engine, step_m):
    run = Run(engine, withheld=["await-departure"])
    run.until_step("await-departure")
    rolling = [run.cycle(position_m=it * step_m) for it in range(1, 20)]
    assert [it.brake for it in rolling[13:17:3]] == ["none", "emergency"]
    assert "the odometer shows" in run.reports[1].message
    assert run.cycle(position_m=20 * step_m, order="resume").paused
    run.train.position_m = 20 * step_m
    run.wait(60)
    assert not run.cycle(order="resume").paused


def test_a_speed_that_sticks_at_zero_is_no_arrival():
    run = Run(ordered=mission(legs=[Leg(depart_at=at(DEPART_S), to_m=30)])).under_way()
    for _ in range(100):
        run.train.position_m, run.train.speed_mps = run.train.position_m + 0.3, 0.0
        commands = run.cycle()
    assert commands.brake == "emergency"
    assert "arrived" not in run.situations
    assert "the odometer shows" in run.reports[1].message


def test_jitter_and_corrections_of_the_odometer_are_no_fault():
    run, dice = Run(), random.Random(0)
    for number in range(200):
        run.train.position_m += 8 if number == 120 else 0
        assert run.cycle(position_m=run.train.position_m + dice.uniform(-1, 1)).brake == "none"


def test_an_aborted_train_that_does_not_slow_is_tripped():
    run = Run().under_way(2)
    run.cycle(order="abort")
    for _ in range(90):
        run.train.speed_mps = 2.0
        run.cycle()
    assert run.history[-40].brake == "service"
    assert run.history[-1].brake == "emergency"
    assert "does not slow" in run.reports[-1].message


def test_passing_the_end_of_a_leg_is_no_arrival(engine):
    run = Run(engine, mission(legs=[Leg(depart_at=at(DEPART_S), to_m=5)]))
    run.train.has_service_brake = False
    assert run.until(lambda commands: commands.paused).brake == "emergency"
    assert 6 < run.train.position_m < 7
    run.train.speed_mps = 0.0
    assert run.cycle(order="resume").paused
    assert "arrived" not in run.situations


def test_no_resume_while_a_major_fault_remains():
    run = Run()
    run.tell(faults=[Fault("a door", "major")])
    run.until(lambda commands: commands.paused)
    assert run.cycle(order="resume").paused
    assert run.situations[-1] == "not-resumed"
    run.tell(faults=[])
    run.cycle()
    assert not run.cycle(order="resume").paused
    run.until_step("run")


def test_the_etcs_start_is_awaited_and_must_last():
    run = Run(ordered=mission(etcs_start=True))
    assert run.wait(30)[-1].step == "etcs-start"
    run.tell(etcs_cab="1")
    assert run.under_way(1).cycle(etcs_cab=None).brake == "emergency"


def reversing(engine):
    legs = [Leg(depart_at=at(DEPART_S), to_m=3), Leg(depart_at=at(DEPART_S), to_m=6, cab="2")]
    run = Run(engine, mission(legs=legs, trailing_cab="2"))
    run.tell(etcs_cab="1")
    run.seen = {"cab": "1"}
    run.until_step("run")
    run.withheld = CONFIRMATIONS
    commands = run.until_step("activate-cab")
    assert (commands.cab, commands.trailing_cab, commands.indicator) == ("2", "1", True)
    for step, told in (
        ("activate-cab", {"active_cab": "2"}),
        ("train-data", {"train": DATA.model_copy(update={"units": ("B", "A")})}),
        ("etcs-start", {"etcs_cab": "2"}),
    ):
        assert {(it.step, it.paused, it.parking_brake) for it in run.wait(3)} == {
            (step, False, True)
        }
        run.tell(**told)
    assert run.wait(9)[-1].step == "await-departure", "the old direction's authority is void"
    run.tell(authority_m=20.0)
    return run


def test_a_mission_changes_direction(engine):
    run = reversing(engine)
    run.seen = {"cab": "2"}
    run.until_step("park")
    assert run.situations == ["ready", "arrived", "ready", "arrived"]


@pytest.mark.parametrize("cab", ["1", None])
def test_after_a_reversal_only_the_new_leading_end_sees(cab):
    run = reversing("rust")
    run.seen = {"cab": cab}
    assert {it.may_move for it in run.wait(3)} == {False}
    assert "critical-fault" in run.situations


def test_authority_ends_at_the_missions_limit():
    run = Run(
        ordered=mission(legs=[Leg(depart_at=at(DEPART_S), to_m=150, authority_limit_m=150)])
    ).under_way(1)
    run.train.position_m = 150.5
    assert run.cycle().brake == "emergency"
    assert "no-authority" in run.situations


BUFFER = thing(155.5, 0, (1, 2.5, 1.2), id="buffer")


def before_a_buffer_stop(engine="rust"):
    run = Run(engine)
    run.objects, run.landmarks, run.track_ends_m = [BUFFER], [BUFFER.box], 155
    return run


def test_it_parks_a_few_metres_before_a_mapped_buffer_stop():
    run = before_a_buffer_stop()
    run.until_step("end")
    assert run.situations == ["ready", "arrived", "ended"]
    assert {(it.brake, it.horn) for it in run.history} == {("none", False)}
    assert min(it.max_speed_mps for it in run.history if it.may_move) == pytest.approx(4 / 3.6)


def test_a_train_that_does_not_slow_is_stopped_before_the_buffer_stop():
    run = before_a_buffer_stop()
    run.train.has_service_brake = False
    run.under_way().until_standing()
    assert "buffer-stop" in run.situations
    assert run.train.position_m < 155


def test_a_leg_through_a_mapped_buffer_stop_is_stopped_though_the_sensors_miss_it():
    run = Run(ordered=mission(legs=[Leg(depart_at=at(DEPART_S), to_m=300)]))
    run.landmarks = [BUFFER.box]
    run.under_way().until_standing()
    assert "path-barred" in run.situations
    assert run.train.position_m < 155


@pytest.mark.parametrize("size", [(0.5, 0.5, 1.8), (0.5, 0.5, 1.2), (0.5, 1.8, 0.25)])
def test_the_buffer_stop_hides_nobody_before_it(size):
    run = before_a_buffer_stop()
    run.objects.append(thing(154.7, 0, size))
    run.until(lambda commands: commands.paused)
    assert run.train.position_m < 130


@pytest.mark.parametrize(("person", "horn"), [(False, False), (True, True)])
def test_a_thing_far_past_the_end_of_the_leg_is_no_reason_to_warn(person, horn):
    run = Run()
    run.objects = [walker(196, 0, person=person)]
    run.until(lambda commands: commands.step == "park" or commands.paused)
    assert any(it.horn for it in run.history) == horn


@pytest.mark.parametrize("gradient", [0, -10, -25])
def test_a_service_stop_on_a_fall_is_not_tripped(gradient):
    run = Run(ordered=mission(legs=[Leg(depart_at=at(DEPART_S), to_m=500)]))
    run.seen, run.track_ends_m = {"gradient_permille": gradient}, 900
    run.objects, run.train.downhill_mps2 = [thing(300, 0)], -gradient * 0.00981
    run.until(lambda commands: commands.paused)
    assert run.situations == ["ready", "zone-3", "paused"]
