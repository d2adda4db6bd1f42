"""The gate follows the latest word on each train and day."""

from datetime import date, timedelta

import pytest

import railkernel as rk
from railkernel.model import Settings, UnreadRun
from railkernel.storage.journal import document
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
    state,
    timetable,
)
from tests.support.gates import causes, served
from tests.support.railways import edited, refused

LATE = ("08:00", "08:40")
WHOLE_WEEK = range(1, 8)


def merge(gate, *runs, revision="2", stock=(), **options):
    return gate.submit_timetable(
        timetable(*runs, revision=revision, rolling_stock=stock), merge=True, **options
    )


def heavy(gate, train="RE 1"):
    """The days on which the train is planned with a load that the line does not take."""
    assert gate.generate()
    plans = (it for it in gate.plans() if it.train == train)
    return sorted(day.day for it in plans if b'"manual"' in it.xml for day in it.days)


def test_a_merge_changes_only_the_days_that_it_names(line):
    assert merge(line, run(days=NEXT, load="25 t")) == ["RE 1"]
    assert out_of_service(line) == {("RE 1", 2): "stale"}
    assert heavy(line) == [2]
    merge(line, run(days={"first": "2027-03-06", "last": "2027-03-09"}, load="30 t"), revision="3")
    assert heavy(line) == [2, 6, 7, 8, 9]


@pytest.mark.parametrize("is_merged", [False, True])
def test_a_days_word_outlasts_later_long_term_revisions(line, is_merged):
    merge(line, run(days=NEXT, load="25 t"))
    merge(line, revision="3", cancel=["RE 1"], cancel_days=[date(2027, 3, 3)])
    line.submit_timetable(timetable(run(times=LATE), other(), revision="4"), merge=is_merged)
    assert set(out_of_service(line)) == {("RE 1", day) for day in (1, 2, 4, 5, 6, 7)}
    assert heavy(line) == [2]
    merge(line, run(days=NEXT), run(days=date(2027, 3, 3)), revision="5")
    assert heavy(line) == [] and plan_of(line, day=date(2027, 3, 3))


def test_a_long_term_plan_is_accepted_for_the_days_that_its_run_has_left(empty):
    start(empty)
    long_term = edited(plan_of(empty), lambda plan: plan.update(id="again"))
    merge(empty, run(days=NEXT, load="25 t"), generate=True)
    assert empty.submit(long_term)
    assert plan_of(empty).id == "again" and manual_routes(empty, day=NEXT) == ["A-B", "B-C"]


def test_another_label_or_period_alone_touches_nothing(line):
    longer = run(days={"first": "2027-03-02", "last": "2027-03-08"})
    assert line.submit_timetable(timetable(longer, other(), revision="2")) == ["RE 1"]
    assert out_of_service(line) == {("RE 1", 8): "no-plan"} and plan_of(line) is None
    close(line, "BC", "2027-03-02T00:00Z", "2027-03-02T20:00Z")
    close(line, "XY")
    for version in (2, 3):
        line.register.set_status(version, "withdrawn")
    line.recheck()
    assert out_of_service(line) == {("RE 1", 8): "no-plan"}


def test_shared_rolling_stock_changes_only_in_the_runs_that_are_named(empty, db, clock):
    def stock(load):
        return [{"id": "unit", "attributes": {"axle_load": load}}]

    shared = {"load": None, "rolling_stock": "unit"}
    start(empty, run(**shared), other(**shared), rolling_stock=stock("18 t"))
    assert merge(empty, run(days=NEXT, **shared), stock=stock("25 t")) == ["RE 1"]
    assert out_of_service(empty) == {("RE 1", 2): "stale"}
    with rk.Gate(db, clock=clock) as restarted:
        assert (heavy(restarted), heavy(restarted, "RB 9")) == ([2], [])
    assert merge(empty, revision="3", stock=stock("30 t")) == ["RB 9", "RE 1"]
    assert heavy(empty, "RB 9") == list(WHOLE_WEEK)


def test_stock_that_is_taken_on_during_the_run_counts(empty):
    def revision(label, load):
        ride = run()
        ride["calls"].insert(1, {"operating_point": "B", "change": {"rolling_stock": "second"}})
        stock = [{"id": "second", "attributes": {"axle_load": load, "length": "140 m"}}]
        return {"runs": [ride], "revision": label, "rolling_stock": stock}

    first, second = revision("1", "18 t"), revision("2", "30 t")
    assert heavy(start(empty, *first.pop("runs"), **first)) == []
    assert empty.submit_timetable(timetable(*second.pop("runs"), **second)) == ["RE 1"]
    assert heavy(empty) == list(WHOLE_WEEK)


def test_going_back_in_a_file_without_a_label_is_a_revision(empty):
    def sheet(load):
        rows = f"RE 1;01.03.2027;A;;08:00;{load};140 m\n;;C;08:30;;;\n"
        return f"train;date;station;arrival;departure;axle_load;length\n{rows}".encode()

    start(empty)
    for load, days in [("25 t", [1]), ("18 t", []), ("25 t", [1])]:
        empty.submit_timetable(sheet(load))
        assert heavy(empty) == days
    before = state(empty)
    assert empty.submit_timetable(sheet("25 t")) == [] and state(empty) == before


def test_going_back_under_a_label_that_never_changes_is_a_revision(line):
    line.submit_timetable(timetable(run(load="25 t"), other()))
    line.submit_timetable(timetable(run(), other()))
    assert heavy(line) == []


def test_a_late_repeat_of_a_labelled_revision_changes_nothing(line):
    merge(line, run(load="25 t"), generate=True)
    before = state(line)
    with refused("superseded"):
        line.submit_timetable(timetable(run(), other()))
    assert merge(line, run(load="25 t")) == [] and state(line) == before


def test_a_late_repeat_does_not_undo_a_revision_of_rolling_stock(empty):
    ride = run() | {"rolling_stock": "unit"}
    del ride["attributes"]["axle_load"]
    stock = [{"id": "unit", "attributes": {"axle_load": "18 t"}}]
    first = timetable(ride, revision="first", rolling_stock=stock)
    start(empty)
    empty.submit_timetable(first, generate=True)
    merge(empty, stock=[{"id": "unit", "attributes": {"axle_load": "25 t"}}])
    with refused("superseded"):
        empty.submit_timetable(first)
    assert heavy(empty) == list(WHOLE_WEEK)


def test_a_revision_out_of_order_makes_manual_what_no_later_one_names(line):
    merge(line, run(days=DAY, times=LATE), sequence=7, generate=True)
    runs = (
        run(days={"first": "2027-03-01", "last": "2027-03-02"}, load="25 t"),
        other(days=DAY, load="25 t"),
    )
    with refused("superseded", "6 is not above 7"):
        merge(line, *runs, revision="3", sequence=6)
    assert out_of_service(line) == {("RE 1", 2): "refused", ("RB 9", 1): "refused"}
    merge(line, *runs, revision="3", sequence=8)
    assert heavy(line, "RB 9") == [1]


def test_a_refused_revision_makes_its_runs_manual_until_the_next(line):
    def mistake():
        with refused("unknown-name", "did you mean RB 9"):
            merge(line, run(days=NEXT, load="25 t"), cancel=["RB 8"])

    mistake()
    assert [it.train for it in line.generate().unplanned] == ["RE 1"]
    assert out_of_service(line) == {("RE 1", 2): "refused"} and plan_of(line, day=NEXT) is None
    merge(line, run(days=NEXT), revision="3")
    line.recheck()
    before = state(line)
    mistake()
    assert line.manual() == [] and state(line) == before


def test_what_cannot_be_read_stops_the_trains_that_it_names(line):
    with pytest.raises(rk.InputError):
        line.submit_timetable(b'{"runs": [{"train": "RB 9", "cal', merge=True)
    assert causes(line) == {"RB 9": "refused"}
    torn = timetable(other(), revision="2", unread=[UnreadRun(train="RE 1", reason="torn")])
    line.submit_timetable(torn, merge=True)
    merge(line, run(days=DAY), revision="3", generate=True)
    assert out_of_service(line) == {("RE 1", day): "refused" for day in range(2, 8)}


def test_a_cancellation_must_name_a_day_of_the_train(line):
    with refused("unknown-name", "does not run on 2027-04-01"):
        merge(line, cancel=["RE 1"], cancel_days=[date(2027, 4, 1)])
    with refused("missing-field"):
        merge(line, cancel=["RE 1"], cancel_days=[])
    assert merge(line, cancel=["RE 1"], cancel_days=[DAY]) == ["RE 1"]
    assert line.manual() == [] and plan_of(line) is None and plan_of(line, day=NEXT)


def test_a_silent_feed_makes_all_trains_manual_until_it_is_heard(line, clock):
    line.submit_settings(Settings(max_feed_silence_s=60))
    clock.at += timedelta(seconds=60)
    assert served(line) == ["RB 9", "RE 1"]
    clock.at += timedelta(seconds=1)
    assert served(line) == [] and set(causes(line).values()) == {"silent"}
    seen = line.changes()[-1].seq
    line.check_departures()
    line.check_departures()
    line.heartbeat()
    assert [it.body["state"] for it in line.changes(seen)] == ["silent", "heard again"]
    assert served(line) == ["RB 9", "RE 1"]


def test_a_merge_stores_only_its_trains_and_another_process_follows(line, db, clock):
    with rk.Gate(db, clock=clock) as second:
        for minute in range(31, 36):
            merge(line, run(days=DAY, times=("08:00", f"08:{minute}")), revision=str(minute))
            assert second.generate().receipts and second.manual() == line.manual() == []
    digest = [it.body["document"] for it in line.changes() if "revision" in it.body][-1]
    with line._database.reading() as connection:
        assert b"RB 9" not in document(connection, digest)
