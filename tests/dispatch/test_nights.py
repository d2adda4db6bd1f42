"""Scenarios that reach past midnight, into a change of the clocks, or into another zone."""

import pytest

import railkernel as rk
from railkernel.dispatch import Scenario, find_conflicts
from tests.dispatch.railways import EAST, WEST, Line, added, at

DAYS = {"first": "2027-03-01", "last": "2027-03-03"}


def daily(**departures):
    line = Line()
    for name, departure in departures.items():
        line.train(name, departure, days=DAYS)
    return line


def met(found):
    return {(it.kind, *sorted(set(it.trains)), it.begin.day) for it in found.conflicts}


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        ({"begin": "23:30", "end": "29:00"}, {("closure", "late", 3), ("closure", "early", 3)}),
        ({"begin": "28:00"}, {("closure", "early", 3), ("closure", "late", 4)}),
        ({"begin": "00:00", "end": "01:00"}, {("closure", "late", 2)}),
        ({"end": "01:00"}, {("closure", "late", 2)}),
        ({"begin": "01:00", "end": "04:00"}, set()),
    ],
)
def test_a_closure_counts_for_the_trains_of_the_days_around(period, expected):
    closures = [{"track": "B-C"} | period]
    found = daily(early="04:30", late="23:59").conflicts(day="2027-03-02", closures=closures)
    assert met(found) == expected


def test_the_first_train_of_the_next_day_waits_for_the_end_of_a_closure():
    closures = [{"track": "B-C", "begin": "23:00", "end": "29:00"}]
    result = daily(early="04:30", noon="12:00").rescheduled(limit_s=1, closures=closures)
    assert [(it.train, it.day.day) for it in result.changes] == [("early", 2)]
    assert added(result)["early"] > 1500


def test_a_speed_restriction_counts_for_the_trains_of_the_next_day():
    line = daily(first="04:30", second="04:35", noon="12:00")
    assert line.conflicts().verdict == "free"
    slow = [{"track": "B-C", "speed_kmh": 20, "begin": "23:00", "end": "29:00"}]
    assert met(line.conflicts(speed_restrictions=slow)) == {("route", "first", "second", 2)}


@pytest.mark.parametrize(
    ("day", "present"),
    [
        ("2027-03-03", {"now": "00:00"}),
        ("2027-03-01", {"now": "47:00", "horizon_s": 7200}),
    ],
)
def test_trains_of_other_days_count_if_they_run_from_now_on(day, present):
    once = {"first": "2027-03-02"}
    line = daily(noon="12:00").train("up", "23:58", days=once)
    line.train("down", "23:59", EAST, WEST, days=once)
    assert line.conflicts(day=day).verdict == "free"
    assert met(line.conflicts(day=day, **present)) == {("route", "down", "up", 3)}


@pytest.mark.parametrize(("now", "day"), [("00:01", 2), ("00:20", 2), ("22:00", 3)])
def test_a_delay_means_the_night_train_that_is_under_way(now, day):
    line = daily(other="00:25").train(
        "night", "23:55", WEST, at("B", 1, dwell_s=600), EAST, days=DAYS
    )
    delays = [{"train": "night", "at": "B", "delay_s": 1200}]
    found = line.conflicts(day="2027-03-02", now=now, delays=delays)
    assert met(found) == {("route", "night", "other", day)}


@pytest.mark.parametrize(
    ("day", "departure", "begin", "end"),
    [("2027-10-31", "02:20", "01:00", "02:45"), ("2027-03-28", "02:05", "02:30", "03:30")],
)
def test_a_change_of_the_clocks_shortens_no_closure(day, departure, begin, end):
    line = Line().train("night", departure, days={"first": day}, zone="+01:00")
    found = line.conflicts(closures=[{"track": "B-C", "begin": begin, "end": end}])
    assert {it.kind for it in found.conflicts} == {"closure"}


def test_a_present_in_the_repeated_hour_is_a_doubt():
    line = Line().train("night", "04:00", days={"first": "2027-10-31"})
    assert [it.kind for it in line.conflicts(now="02:30").data_gaps] == ["past"]
    assert line.conflicts(now="03:30").verdict == "free"


def in_utc(line):
    network, timetable = line.models()
    return rk.Railway(network, timetable.model_copy(update={"zone": "UTC"}))


def test_periods_need_a_zone_where_the_runs_keep_another_than_the_timetable():
    railway = in_utc(Line().train("up", "08:00", zone="+01:00"))
    closures = [{"track": "B-C", "begin": "08:00", "end": "08:30"}]
    with pytest.raises(rk.InputError, match="give the scenario a zone"):
        find_conflicts(railway, Scenario(closures=closures))
    found = find_conflicts(railway, Scenario(closures=closures, zone="+01:00"))
    assert [it.begin.hour for it in found.conflicts] == [8]
    assert find_conflicts(railway, Scenario(closures=closures, zone="UTC")).conflicts == ()


def test_now_alone_counts_in_the_zone_of_the_timetable(caplog):
    line = Line().train("1", "08:00", zone="+01:00").train("2", "08:00:30", zone="+01:00")
    assert find_conflicts(in_utc(line), Scenario(now="06:50")).conflicts
    assert "now is read as UTC" in caplog.text
    assert not find_conflicts(in_utc(line), Scenario(now="07:50")).conflicts
    assert find_conflicts(in_utc(line), Scenario(now="07:50", zone="+01:00")).conflicts


@pytest.mark.parametrize(
    ("arrives", "passes", "leaves"), [("07:00", "12:00", "20:00"), ("18:00", "23:00", "07:00")]
)
def test_a_turn_may_last_all_day_or_all_night(arrives, passes, leaves):
    line = Line().train("in", arrives, WEST, at("B", 1), days=DAYS)
    line.train("out", leaves, at("B", 1), WEST, days=DAYS)
    scenario = {"turns": [{"arriving": ["in"], "departing": ["out"]}], "assume": ["standing"]}
    assert line.conflicts(**scenario).verdict == "free"
    line.train("other", passes, WEST, at("B", 1), EAST)
    assert met(line.conflicts(**scenario)) == {("route", "in", "other", 1)}


def test_a_departure_hours_before_its_only_arrival_is_a_conflict():
    line = Line().train("in", "18:00", WEST, at("B", 1)).train("out", "15:00", at("B", 1), WEST)
    found = line.conflicts(turns=[{"arriving": ["in"], "departing": ["out"]}])
    assert met(found) == {("turn", "in", "out", 1)}


@pytest.mark.parametrize(
    ("day", "begin", "end"), [("2027-03-02", "01:00", "04:00"), ("2027-03-01", "25:00", "28:00")]
)
def test_a_closure_counts_for_vehicles_that_stand_overnight(day, begin, end):
    scenario = {"day": day, "closures": [{"track": "B1", "begin": begin, "end": end}]}
    line = Line().train("in", "22:00", WEST, at("B", 1), days=DAYS)
    assert [it.trains for it in line.conflicts(**scenario).data_gaps] == [("in",)]
    line.train("out", "06:00", at("B", 1), WEST, days=DAYS)
    assert met(line.conflicts(**scenario)) == {("closure", "in", 2)}
    result = line.rescheduled(limit_s=1, **scenario)
    assert sorted((it.train, it.day.day) for it in result.changes) == [("in", 1), ("out", 2)]


def test_a_closure_counts_for_the_overlap_of_a_train_of_the_next_day():
    short = {"track": "west", "offset_mm": 1_000_000, "stop": "operational"}
    line = Line().train("early", "04:30", WEST, short, days=DAYS)
    line.item("routes", "west to A eastbound")["overlap"] = [
        {"track": "west", "from_mm": 1_350_000, "to_mm": 1_500_000},
        {"track": "A1", "from_mm": 0, "to_mm": 50_000},
    ]
    found = line.conflicts(closures=[{"track": "A1", "begin": "23:00", "end": "29:00"}])
    assert met(found) == {("closure", "early", 2)}
