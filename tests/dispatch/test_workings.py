"""Splits, joins and connections when a train drops out or calls twice, and rolling revisions."""

from datetime import timedelta

import pytest

from railkernel.dispatch import Scenario, reschedule
from tests.dispatch.railways import EAST, WEST, Line, at, run_of

SPLIT = [{"arriving": ["in"], "departing": ["front", "rear"]}]
LATE = [{"train": "in", "delay_s": 1800}]


def clock(minutes):
    return timedelta(hours=8, minutes=minutes)


def broken(found):
    return {(it.kind, *it.trains) for it in found.conflicts if it.kind in ("turn", "connection")}


def splitting(**rear):
    line = Line().train("in", "08:00", WEST, at("B", 1), length=300)
    return line.train("front", "08:20", at("B", 1), EAST).train(
        "rear", "08:30", at("B", 1), EAST, **rear
    )


def rolled(line, now, **scenario):
    """The revision of a first call, and the result of a second that follows it."""
    options = {"time_limit_s": 1, "threads": 1}
    first = reschedule(*line.models(), Scenario(**scenario), **options)
    later = Scenario(now=now, **scenario)
    return first, reschedule(*line.models(), later, previous=first.timetable, **options)


def test_a_split_holds_for_the_portion_that_is_not_cancelled():
    scenario = {"turns": SPLIT, "delays": LATE, "cancellations": [{"train": "rear"}]}
    assert broken(splitting().conflicts(**scenario)) == {("turn", "in", "front")}
    result = reschedule(*splitting().models(), Scenario(**scenario), time_limit_s=1, threads=1)
    arrival = run_of(result, "in").calls[-1].arrival
    assert run_of(result, "front").calls[0].departure >= arrival + timedelta(minutes=5)
    assert [(it.kind, it.trains) for it in result.data_gaps] == [("standing", ("in", "rear"))]


def test_a_split_holds_on_a_day_on_which_one_portion_does_not_run():
    found = splitting(days={"first": "2027-03-05"}).conflicts(turns=SPLIT, delays=LATE)
    assert broken(found) == {("turn", "in", "front")}


@pytest.mark.parametrize("ends", [None, "A"])
def test_a_join_holds_for_the_portion_that_arrives(ends):
    line = Line().train("in", "08:00", WEST, at("B", 1))
    line.train("other", "08:08", WEST, at("A", 2), at("B", 1))
    found = line.train("out", "08:25", at("B", 1), EAST, length=300).conflicts(
        turns=[{"arriving": ["in", "other"], "departing": ["out"]}],
        delays=LATE,
        cancellations=[{"train": "other", "at": ends}],
    )
    assert broken(found) == {("turn", "in", "out")}
    assert [it.trains for it in found.data_gaps].count(("other", "out")) == 1


def test_a_connection_means_the_call_that_the_timetable_plans_it_for():
    stop, back = at("B", 1, dwell_s=30), at("C", 1, reverses=True, reversal_s=120)
    line = Line().train("feeder", "08:00", WEST, stop, back, stop, WEST)
    line.train("onward", "08:25", at("B", 2), WEST)
    scenario = {"connections": [{"feeder": "feeder", "train": "onward", "at": "B"}]}
    assert not broken(line.conflicts(**scenario))
    late = line.conflicts(delays=[{"train": "feeder", "at": "C", "delay_s": 1800}], **scenario)
    assert broken(late) == {("connection", "feeder", "onward")}


@pytest.mark.parametrize("origin", [WEST, at("A", 1), at("A", 1, arrival="07:58")])
@pytest.mark.parametrize("now", ["08:10", "08:20:05"])
def test_a_train_that_a_revision_kept_out_has_not_run(origin, now):
    line = Line().train("held", "08:00", origin, EAST)
    track = origin["track"]
    closures = [{"track": track, "begin": "07:50", "end": "08:20"}]
    first, second = rolled(line, now, closures=closures, reroute=False, assume=["standing"])
    held, again = (run_of(it, "held").calls[0].departure for it in (first, second))
    assert second
    assert held > clock(20)
    assert abs(again - held) <= timedelta(seconds=1)


def test_a_train_that_follows_a_revision_waits_for_its_time_at_a_stop():
    line = Line().train("late", "08:00", WEST, at("B", 1, arrival="08:06", departure="08:20"), EAST)
    delays = [{"train": "late", "delay_s": 120}]
    _, second = rolled(line, "08:10", delays=delays, minimum_stop_s=30)
    assert run_of(second, "late").calls[1].departure == clock(20)


def test_a_late_train_does_not_wait_on_its_first_track_for_a_revision():
    line = Line().train("late", "08:00", at("A", 1), EAST)
    delays = [{"train": "late", "delay_s": 1800}]
    first, second = rolled(line, "08:10", delays=delays)
    assert run_of(second, "late") == run_of(first, "late")


def turning():
    return Line().train("in", "08:00", WEST, at("B", 1)).train("out", "08:20", at("B", 1), WEST)


@pytest.mark.parametrize(("time", "doubts"), [("08:10", []), ("08:25", ["past"])])
def test_vehicles_that_are_reported_to_stand_form_no_train(time, doubts):
    positions = [{"train": "in", "at": "B", "time": time, "until": "08:50"}]
    assert broken(turning().conflicts(positions=positions)) == {("turn", "in", "out")}
    scenario = Scenario(positions=positions)
    result = reschedule(*turning().models(), scenario, time_limit_s=1, threads=1)
    assert run_of(result, "out").calls[0].departure == clock(55)
    assert [it.kind for it in result.data_gaps] == doubts


def test_a_train_that_is_overdue_waits_for_its_vehicles():
    scenario = Scenario(now="08:25", delays=LATE)
    result = reschedule(*turning().models(), scenario, time_limit_s=1, threads=1)
    arrival = run_of(result, "in").calls[-1].arrival
    assert run_of(result, "out").calls[0].departure == arrival + timedelta(minutes=5)
    assert [(it.kind, it.trains) for it in result.data_gaps] == [("past", ("out", "in"))]
