from datetime import UTC, date, timedelta

import pytest

from railkernel.formats.parsing.documents import checked
from railkernel.model import OperatingDays, Run, Timetable
from tests.support.railways import refused

WEEK = {"first": "2026-12-14", "last": "2026-12-20"}


def run(*times):
    calls = [{"operating_point": f"P{index}", "departure": it} for index, it in enumerate(times)]
    return checked(Run, {"train": 4711, "days": WEEK, "calls": calls})


def instants(day, *times):
    timetable = Timetable(revision="1", zone="Europe/Berlin", runs=[run(*times)])
    (only,) = timetable.runs
    return [timetable.instant(only, day, call.departure) for call in only.calls]


def test_calls_after_midnight_belong_to_the_day_of_the_start():
    _, end = instants(date(2026, 12, 14), "23:50", "24:05")
    assert end.isoformat() == "2026-12-15T00:05:00+01:00"


@pytest.mark.parametrize(
    ("day", "times", "expected"),
    [
        (date(2027, 3, 27), ("23:50", "26:30"), "2027-03-28T03:30:00+02:00"),
        (date(2026, 10, 24), ("23:50", "27:30"), "2026-10-25T02:30:00+01:00"),
        (date(2027, 3, 28), ("02:30", "02:40"), "2027-03-28T03:40:00+02:00"),
        (date(2026, 10, 25), ("02:30", "02:40"), "2026-10-25T02:40:00+02:00"),
        (date(2027, 3, 28), ("08:00", "08:10"), "2027-03-28T08:10:00+02:00"),
    ],
)
def test_a_run_takes_equally_long_across_a_clock_change(day, times, expected):
    start, end = instants(day, *times)
    first, last = run(*times).calls
    assert end.isoformat() == expected
    assert end.astimezone(UTC) - start.astimezone(UTC) == last.departure - first.departure


def test_negative_times():
    assert run("-00:00:30", "00:10").calls[0].departure == timedelta(seconds=-30)


def test_time_may_not_run_back():
    with refused("contradiction", "24:05, not 00:05"):
        run("23:50", "00:05")


@pytest.mark.parametrize("time", ["8.05", "08:65", 805, "noon"])
def test_what_is_not_a_time_is_refused(time):
    with refused("bad-value", "calls[0].departure"):
        run(time, "09:00")


@pytest.mark.parametrize(
    "days",
    [
        WEEK | {"weekdays": ["mon", "wed"]},
        WEEK | {"weekdays": ["mon", "wed", "fri"], "except_on": ["2026-12-18"]},
        WEEK | {"weekdays": ["mon", "wed"], "mask": "1010000"},
        {"first": "2026-12-14", "mask": "101"},
    ],
)
def test_ways_to_give_operating_days(days):
    assert OperatingDays(**days).dates() == [date(2026, 12, 14), date(2026, 12, 16)]


@pytest.mark.parametrize(
    ("days", "code", "phrase"),
    [
        (WEEK | {"weekdays": ["mon"], "mask": "1100000"}, "contradiction", "Tuesday 2026-12-15"),
        (WEEK | {"weekdays": ["mon", "tue"], "mask": "1000000"}, "contradiction", "Tuesday"),
        (WEEK | {"mask": "11"}, "contradiction", "7 days"),
        (WEEK | {"mask": "0000000"}, "bad-value", "no day"),
        (WEEK | {"last": "2026-12-01"}, "bad-value", "last"),
        ({"first": 0}, "bad-value", "2026-12-14"),
    ],
)
def test_contradictory_days_are_refused(days, code, phrase):
    with refused(code, phrase):
        checked(OperatingDays, days)


def test_json_round_trip(example):
    timetable = Timetable(**example.timetable)
    assert Timetable.model_validate_json(timetable.model_dump_json()) == timetable
