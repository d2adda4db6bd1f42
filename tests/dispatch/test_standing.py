"""Trains before their runs and after them."""

from datetime import timedelta

import pytest

from tests.dispatch.corridor import call, conflicts, network, rescheduled, run
from tests.dispatch.railways import EAST, WEST, Line, added, run_of

NET = network()
IN = run("in", "local", call("A1", None, "08:00"), call("B1", "08:06"))
OUT = run("out", "local", call("B1", None, "08:30"), call("A1", "08:36"))


def passing(departure, **fields):
    return run("other", "express", call("C2", None, departure), call("B1"), call("A2"), **fields)


def kinds(found):
    return found.verdict, {it.kind for it in found.data_gaps}


@pytest.mark.parametrize(
    "runs",
    [
        (IN, passing("09:00")),
        (OUT, passing("07:00")),
        (IN, OUT, passing("08:12")),
        (IN, passing("07:00", days={"first": "2027-03-20"})),
    ],
)
def test_a_track_that_may_still_be_taken_is_a_doubt_that_can_be_assumed(runs):
    assert kinds(conflicts(NET, *runs)) == ("unknown", {"standing"})
    assert kinds(conflicts(NET, *runs, day="2027-03-01")) == ("unknown", {"standing"})
    assert conflicts(NET, *runs, assume=["standing"]).verdict == "free"


@pytest.mark.parametrize(
    "runs", [(IN, passing("07:00")), (OUT, passing("09:00")), (IN, OUT, passing("09:00"))]
)
def test_there_is_no_doubt_where_nobody_needs_the_track_or_the_working_is_plain(runs):
    assert conflicts(NET, *runs).verdict == "free"


@pytest.mark.parametrize(
    ("own", "during", "outside"),
    [
        (IN, {"begin": "09:00", "end": "10:00"}, {"end": "07:00"}),
        (OUT, {"end": "07:00"}, {"begin": "09:00"}),
    ],
)
def test_a_train_that_may_stand_on_closed_track_is_a_doubt(own, during, outside):
    found = conflicts(NET, own, closures=[{"track": "B1"} | during])
    assert kinds(found) == ("unknown", {"standing"})
    assert conflicts(NET, own, closures=[{"track": "B1"} | outside]).verdict == "free"


def test_a_train_that_ends_near_a_switch_without_clearance_points_is_a_doubt():
    line = Line().train("in", "08:00", WEST, {"track": "B2", "offset_mm": 250_000})
    line.train("other", "08:20", WEST, call("B1"), EAST)
    spans = [span for it in line.network["track_circuits"] for span in it["spans"]]
    line.network["track_circuits"] = [{"id": f"c{n}", "spans": [it]} for n, it in enumerate(spans)]
    assert kinds(line.conflicts()) == ("unknown", {"clearance"})
    assert line.conflicts(assume=["standing"]).verdict == "free"
    assert line.conflicts(assume=["clearance"]).verdict == "free"


def test_other_stock_is_no_plain_working():
    assert kinds(conflicts(NET, IN, OUT | {"rolling_stock": "express"})) == (
        "unknown",
        {"standing"},
    )


def test_a_late_arrival_delays_the_return():
    late = [{"train": "in", "delay_s": 1500}]
    assert "turn" in [it.kind for it in conflicts(NET, IN, OUT, delays=late).conflicts]
    result = rescheduled(NET, IN, OUT, delays=late, turn_s=240)
    turn = run_of(result, "out").calls[0].departure - run_of(result, "in").calls[-1].arrival
    assert turn == timedelta(seconds=240)
    assert result


def test_a_train_that_waits_for_its_return_keeps_others_from_its_platform():
    early, late = passing("07:45"), [{"train": "other", "delay_s": 1500}]
    assert ("in", "other") in [
        it.trains for it in conflicts(NET, IN, OUT, early, delays=late).conflicts
    ]
    assert added(rescheduled(NET, IN, OUT, early, delays=late, reroute=False))


def test_a_cancelled_arrival_leaves_the_return_in_doubt():
    assert kinds(conflicts(NET, IN, OUT, cancellations=[{"train": "in"}])) == (
        "unknown",
        {"standing"},
    )


@pytest.mark.parametrize("at", ["A", "B", "C"])
def test_a_late_departure_never_moves_the_arrival_before_it(at):
    calls = call("A1", "07:55", "08:00"), call("B1", "08:06", "08:07"), call("C1", "08:13", "08:15")
    result = rescheduled(
        NET, run("1", "local", *calls), delays=[{"train": "1", "delay_s": 600, "at": at}]
    )
    index = "ABC".index(at)
    revised, planned = run_of(result, "1").calls[index], calls[index]
    assert f"{revised.arrival}"[:4] == planned["arrival"][1:]
    assert revised.departure - revised.arrival > timedelta(minutes=10)


def test_rescheduling_sends_no_train_through_one_that_has_ended_there():
    first, late = passing("07:45"), [{"train": "other", "delay_s": 720}]
    result = rescheduled(
        NET, IN, first, delays=late, reroute=False, trains=[{"train": "in", "priority": 50}]
    )
    assert result.timetable
    assert {it.kind for it in result.data_gaps} <= {it.kind for it in result.before.data_gaps}


@pytest.mark.parametrize(
    ("leaves_m", "kinds_found"), [(700, []), (2800, ["platform"]), (5000, ["platform"])]
)
def test_a_turn_does_not_carry_its_vehicles_along_a_track(leaves_m, kinds_found):
    def on_line(metres, **times):
        return {"track": "AB", "offset_mm": 1000 * metres, **times}

    arriving = run("in", "local", call("A1", None, "08:00"), on_line(600, arrival="08:04"))
    leaving = run("out", "local", on_line(leaves_m, departure="08:30"), call("B1", "08:40"))
    found = conflicts(NET, arriving, leaving, turns=[{"arriving": ["in"], "departing": ["out"]}])
    assert [it.kind for it in found.conflicts] == kinds_found
