"""A run's window: the lateness margin, expiry, open ends and clock changes."""

from datetime import UTC, date, datetime, timedelta

import pytest
from fastapi.testclient import TestClient

import railkernel as rk
from railkernel.model import Settings
from railkernel.model.extent import Extent
from tests.support.gate_line import (
    DAY,
    NEXT,
    close,
    manual_routes,
    other,
    out_of_service,
    plan_of,
    run,
    start,
)
from tests.support.gates import all_automatic, causes, served
from tests.support.railways import codes, edited


@pytest.mark.parametrize(("begin", "is_touched"), [("09:00:00", True), ("09:00:01", False)])
def test_a_closure_counts_until_the_margin_is_over(line, begin, is_touched):
    close(line, "C1", f"2027-03-01T{begin}+01:00")
    assert bool(line.manual()) is is_touched
    line.generate()
    assert manual_routes(line) == (["B-C"] if is_touched else [])


def test_a_plan_expires_with_its_window(line, clock):
    assert line.plans()[0].expires_at == datetime(2027, 3, 1, 8, 0, 0, 1000, UTC)
    clock.set("2027-03-01T09:00:00+01:00")
    assert plan_of(line)
    clock.set("2027-03-01T09:00:01+01:00")
    assert plan_of(line) is None and plan_of(line, day=NEXT)
    assert all(DAY not in it.days for it in line.plans())
    assert causes(line, DAY) == {"RE 1": "expired", "RB 9": "expired"}
    assert line.manual() == [] and line.generate().receipts == []


def test_a_longer_margin_has_all_plans_checked_again(line):
    close(line, "C1", "2027-03-01T10:00+01:00")
    assert line.submit_settings(Settings(lateness_margin_s=7200))
    assert served(line) == []
    line.recheck()
    assert out_of_service(line) == {("RE 1", 1): "failed"}


def test_a_plans_own_times_do_not_shorten_an_open_ended_run(empty):
    slow = run(times=("08:00", None), dynamics={"max_speed_kmh": 20})
    honest = plan_of(start(empty, slow))
    # 41 km at 20 km/h take more than two hours, and the last route departs after one.
    close(empty, "C1", "2027-03-01T10:30+01:00")
    close(empty, "C1", "2027-03-02T11:00+01:00", "2027-03-02T20:00Z")
    empty.recheck()
    assert out_of_service(empty) == {("RE 1", 1): "failed"}
    early = edited(honest, lambda plan: plan["areas"][0]["sections"][1].update(departure="08:00"))
    assert "does-not-fit" in codes(empty.submit(early).decision)


@pytest.mark.parametrize(
    ("day", "times", "window"),
    [
        (date(2027, 10, 31), (1.75, 3.5), ("30T23:45", "31T02:30")),
        (date(2027, 10, 31), (2.25, 2.75), ("31T00:15", "31T01:45")),
        (date(2027, 3, 28), (1.75, 3.5), ("28T00:45", "28T02:30")),
        (date(2027, 3, 28), (2.25, 2.75), ("28T00:15", "28T01:45")),
        (date(2027, 10, 30), (23, 28), ("30T21:00", "31T03:00")),
    ],
)
def test_a_window_covers_both_readings_of_a_clock_change(day, times, window):
    extent = Extent("Europe/Berlin", *(timedelta(hours=it) for it in times))
    instants = (datetime.fromtimestamp(it / 1000, UTC) for it in extent.on(day))
    assert tuple(f"{it:%dT%H:%M}" for it in instants) == window


def test_the_page_shows_every_train_that_may_still_be_running(empty, clock):
    start(empty, run(times=("23:55", "49:00")), other(times=("22:00", "23:00")))
    empty.submit(all_automatic(plan_of(empty)).replace(b'"B-C"', b'"nowhere"'))
    clock.set("2027-03-03T00:30+01:00")
    page = TestClient(rk.create_app(empty)).get("/").text
    assert page.count("data-manual") == 3
    assert "23:55 on Monday 2027-03-01" in page and "23:55 on Tuesday 2027-03-02" in page
    assert "<li data-overdue>RB 9" in page
