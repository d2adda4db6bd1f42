"""Reports, closures, speed restrictions, cancellations and the rolling horizon."""

from datetime import timedelta

import pytest

import railkernel as rk
from railkernel.dispatch import Scenario, find_conflicts, reschedule
from railkernel.model import Fact, Network, Timetable
from tests.dispatch.corridor import call, conflicts, network, railway, rescheduled, run, timetable
from tests.dispatch.railways import added, run_of
from tests.support.railways import refused

NET = network()
UP = run(
    "up", "local", call("A1", None, "08:00"), call("B1", "08:05", "08:06"), call("C1", "08:11")
)
BEHIND = run("behind", "express", call("A2", None, "08:07"), call("B1"), call("C2", "08:18"))
DOWN = run("down", "local", call("C2", None, "08:13"), call("B2"), call("A2", "08:23"))


def at(minutes, seconds=0):
    return timedelta(hours=8, minutes=minutes, seconds=seconds)


def kinds(result):
    return {it.kind for it in result.data_gaps}


def checked_again(result):
    again = rk.Railway(Network(**NET), result.timetable)
    assert not any(it.warnings for it in rk.generate(again).proposals)
    return find_conflicts(again, result.scenario)


def test_times_that_cannot_be_kept_are_a_doubt_and_are_put_right():
    hasty = run("up", "local", call("A1", None, "08:00"), call("C1", "08:02"))
    assert kinds(conflicts(NET, hasty)) == {"running-times"}
    opposing = run("down", "local", call("C2", None, "08:04"), call("B2"))
    assert conflicts(NET, hasty, opposing).verdict == "conflict"
    assert checked_again(rescheduled(NET, hasty)).verdict == "free"


def test_an_assumed_braking_rate_is_a_doubt():
    vague = UP | {"dynamics": {"max_speed_kmh": 120, "acceleration_m_s2": 0.8}}
    assert kinds(conflicts(NET, vague)) == {"dynamics"}


def test_a_reported_position_makes_the_forecast():
    report = {"train": "up", "time": "08:12", "track": "BC", "offset_mm": 1_000_000}
    assert conflicts(NET, UP, DOWN).verdict == "free"
    assert conflicts(NET, UP, DOWN, positions=[report]).verdict == "conflict"
    result = rescheduled(NET, UP, DOWN, positions=[report])
    assert list(added(result)) == ["down"]
    assert at(12) in [it.departure for it in run_of(result, "up").calls]
    assert checked_again(result).verdict == "free"


def test_a_train_may_be_reported_on_another_track_and_standing():
    report = {"train": "up", "time": "08:05", "track": "B2", "offset_mm": 500_000, "until": "08:20"}
    stop = run_of(rescheduled(NET, UP, positions=[report]), "up").calls[1]
    assert (stop.track, stop.arrival, stop.departure) == ("B2", at(5), at(20))
    with refused("contradiction", "neither its routes nor a detour"):
        conflicts(network("ABCD"), UP, positions=[report | {"track": "D1"}])


def test_a_train_has_not_passed_one_that_is_still_in_its_way():
    stalled = {"delays": [{"train": "up", "delay_s": 1200, "at": "B"}], "now": "08:16"}
    assert "past" in kinds(conflicts(NET, UP, BEHIND, **stalled))
    result = rescheduled(NET, UP, BEHIND, **stalled)
    halt = next(it for it in run_of(result, "behind").calls if it.stop == "operational")
    assert halt.arrival < at(16) <= halt.departure
    assert "past" in kinds(result)
    assert not checked_again(result).conflicts


def test_a_closure_is_waited_for_or_gone_round():
    line = {"track": "BC", "begin": "08:04", "end": "08:30"}
    (conflict,) = conflicts(NET, UP, closures=[line]).conflicts[:1]
    assert (conflict.kind, conflict.place) == ("closure", "BC")
    assert conflicts(NET, UP, closures=[line | {"begin": "08:15"}]).verdict == "free"
    assert conflicts(NET, UP, closures=[line | {"direction": "down"}]).verdict == "free"
    waiting = rescheduled(NET, UP, closures=[line])
    assert at(30) < run_of(waiting, "up").calls[1].departure < at(30, 15)
    assert run_of(rescheduled(NET, UP, closures=[{"track": "B1"}]), "up").calls[1].track == "B2"


def test_without_a_solution_the_trains_and_the_place_are_named():
    barred = rescheduled(NET, UP, closures=[{"track": "BC"}])
    assert barred.status == "infeasible"
    assert [(it.trains, it.place) for it in barred.obstacles] == [(("up",), "BC")]
    reports = [
        {"train": train, "time": "08:14", "track": "BC", "offset_mm": offset_mm}
        for train, offset_mm in (("up", 1_000_000), ("down", 5_000_000))
    ]
    head_on = rescheduled(NET, UP, DOWN, positions=reports)
    (obstacle,) = head_on.obstacles
    assert (head_on.status, set(obstacle.trains)) == ("infeasible", {"up", "down"})
    assert obstacle.place in str(head_on)


def test_a_speed_restriction_binds_only_in_its_period():
    slow = {"track": "BC", "speed_kmh": 30, "begin": "08:00", "end": "09:00"}
    assert (
        conflicts(NET, UP, DOWN, speed_restrictions=[slow | {"begin": "08:30"}]).verdict == "free"
    )
    assert conflicts(NET, UP, DOWN, speed_restrictions=[slow]).verdict == "conflict"
    result = rescheduled(NET, UP, DOWN, speed_restrictions=[slow])
    assert run_of(result, "up").calls[-1].arrival > at(6) + timedelta(seconds=5800 / (30 / 3.6))
    assert checked_again(result).verdict == "free"


def test_a_train_spends_its_reserve_on_a_restriction_and_not_before_it():
    slack = run(
        "up", "local", call("A1", None, "08:00"), call("B1", stop="none"), call("C1", "08:18")
    )
    slow = [{"track": "BC", "speed_kmh": 30}]
    result = rescheduled(NET, slack, speed_restrictions=slow)
    assert run_of(result, "up").calls[-1].arrival == at(18)


@pytest.mark.parametrize(
    ("restriction", "status"),
    [
        ({"track": "BC"}, "optimal"),
        ({"track": "BC", "end": "08:07"}, "feasible"),
        ({"track": "B1"}, "feasible"),
    ],
)
def test_no_bound_counts_on_a_restriction_that_a_train_could_wait_out_or_go_round(
    restriction, status
):
    result = rescheduled(NET, UP, speed_restrictions=[restriction | {"speed_kmh": 10}])
    assert result.status == status


def test_a_train_is_cancelled_wholly_or_from_a_stop():
    result = rescheduled(
        NET, UP, DOWN, cancellations=[{"train": "down"}, {"train": "up", "at": "B"}]
    )
    (short,) = result.timetable.runs
    assert [it.operating_point for it in short.calls] == ["A", "B"]
    assert {it.train for it in result.changes if it.cancelled} == {"up", "down"}
    assert not rescheduled(NET, UP, cancellations=[{"train": "up"}]).timetable.runs


def test_a_train_that_is_reported_on_the_line_cannot_be_cancelled_away():
    failed = {"train": "up", "time": "08:08", "track": "BC", "offset_mm": 1_000_000}
    with pytest.raises(rk.InputError, match="it is reported on the track"):
        conflicts(NET, UP, BEHIND, positions=[failed], cancellations=[{"train": "up"}])


def test_a_late_train_meets_a_closure_of_the_register_that_its_timetable_does_not(tmp_path):
    later = run("later", "local", call("C2", None, "09:20"), call("B"), call("A2"))
    (tmp_path / "timetable.json").write_text(Timetable(**timetable(UP, later)).model_dump_json())
    with rk.Register(tmp_path / "it.db") as register:
        owned = {"owner": "line", "status": "released"}
        register.add(Network(**NET), **owned, valid_from="2027-01-01T00:00Z")
        fact = Fact(object="track", id="B1", attribute="closed", value="yes")
        period = {"valid_from": "2027-03-01T13:00+01:00", "valid_until": "2027-03-01T15:00+01:00"}
        register.add([fact], **owned, **period)
    registered = rk.load_registered(tmp_path / "it.db", tmp_path / "timetable.json")
    assert find_conflicts(registered, Scenario(assume=["standing"])).verdict == "free"
    late = Scenario(delays=[{"train": "up", "delay_s": 6 * 3600}], assume=["standing"])
    assert [(it.kind, it.place) for it in find_conflicts(registered, late).conflicts] == [
        ("closure", "B1")
    ]


def test_conflicts_beyond_the_horizon_are_left_with_a_doubt():
    late = {"delays": [{"train": "up", "delay_s": 420}], "now": "07:50"}
    near = rescheduled(NET, UP, DOWN, horizon_s=600, **late)
    assert (added(near), kinds(near)) == ({}, {"horizon"})
    assert not kinds(rescheduled(NET, UP, DOWN, horizon_s=3600, **late))


def test_the_next_call_goes_on_from_what_the_trains_were_told():
    late = {"delays": [{"train": "up", "delay_s": 300}], "trains": [{"train": "up", "priority": 9}]}
    first = rescheduled(NET, UP, DOWN, now="07:59", **late)
    held = run_of(first, "down").calls[0].departure
    assert held > at(14)
    assert "past" in kinds(rescheduled(NET, UP, DOWN, now="08:20", **late))
    second = rescheduled(NET, UP, DOWN, previous=first.timetable, now="08:20", **late)
    assert run_of(second, "down").calls[0].departure == held
    assert second
    assert sum(it.primary_s + it.secondary_s for it in second.changes) == pytest.approx(
        sum(it.primary_s + it.secondary_s for it in first.changes), abs=3
    )
    # What has not happened yet is decided anew.
    assert rescheduled(NET, UP, DOWN, previous=first.timetable, now="07:59").changes == ()


def test_an_untroubled_train_is_left_alone_and_a_detour_has_its_price():
    loop = run("loop", "local", call("A2", None, "09:00"), call("B2"), call("C2"))
    late = [{"train": "loop", "delay_s": 600}]
    assert not rescheduled(NET, loop, delays=late, reroute_cost=600).changes[0].routes_taken
    assert rescheduled(NET, loop).changes == ()


def test_interpolated_times_are_no_constraints():
    slack = run("slack", "local", call("A1", None, "08:00"), call("C1", "08:20"))
    opposing = run("down", "local", call("B2", None, "08:06"), call("A2", "08:11"))
    result = rescheduled(NET, slack, opposing)
    assert result.before.conflicts
    assert (result.status, result.objective) == ("optimal", 0)
    assert run_of(result, "down") == railway(NET, opposing).timetable.runs[0]


def test_a_revision_is_free_of_conflicts_on_the_next_day_too():
    tomorrow = {"first": "2027-03-02"}
    evening = run("evening", "local", call("B2", None, "23:30"), call("A2", "23:36"))
    night = run(
        "night",
        "goods",
        call("A1", None, "00:01"),
        call("B1", "00:09", "02:00"),
        call("C1"),
        days=tomorrow,
    )
    night["calls"][1] = call("B1", dwell_s=6600)
    early = run("early", "local", call("C2", None, "02:06"), call("B2"), days=tomorrow)
    assume = {"assume": ["standing"]}
    assert conflicts(NET, evening, night, early, **assume).verdict == "free"
    late = {"delays": [{"train": "evening", "delay_s": 1740}], "now": "23:59:30"}
    result = rescheduled(NET, evening, night, early, **late, **assume)
    again = rk.Railway(Network(**NET), result.timetable)
    assert find_conflicts(again, Scenario(**assume)).verdict == "free"
    assert "night" in added(result)


@pytest.mark.parametrize(
    ("attribute", "value", "arrival"),
    [("closed", "yes", at(34)), ("speed_limit", "30 km/h", at(18))],
)
def test_restrictions_come_from_the_register_with_their_periods(
    tmp_path, attribute, value, arrival
):
    later = run("later", "local", call("C1", None, "12:00"), call("B1", "12:05"))
    table = Timetable(**timetable(UP, later))
    (tmp_path / "timetable.json").write_text(table.model_dump_json())
    with rk.Register(tmp_path / "it.db") as register:
        owned = {"owner": "line", "status": "released"}
        register.add(Network(**NET), **owned, valid_from="2027-01-01T00:00Z")
        fact = Fact(object="track", id="BC", attribute=attribute, value=value)
        period = {"valid_from": "2027-03-01T08:04+01:00", "valid_until": "2027-03-01T08:30+01:00"}
        register.add([fact], **owned, **period)
    registered = rk.load_registered(tmp_path / "it.db", tmp_path / "timetable.json")
    found = find_conflicts(registered)
    assert {train for it in (*found.conflicts, *found.data_gaps) for train in it.trains} <= {"up"}
    result = reschedule(registered, time_limit_s=2)
    assert [it.train for it in result.changes] == ["up"]
    assert arrival < run_of(result, "up").calls[-1].arrival < arrival + timedelta(minutes=2)


def test_the_diagram_shows_a_closure_before_and_after(tmp_path):
    closed = [{"track": "BC", "begin": "08:00", "end": "08:20"}]
    train = run("1", "local", call("A1", None, "08:00"), call("C1", "08:12"))
    result = rescheduled(network(), train, closures=closed, assume=["standing"])
    assert result.write(tmp_path).diagram.read_text().count(">BC closed<") == 2
