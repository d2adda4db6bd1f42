"""The work for a change does not grow with the railway. Work is counted, and never timed."""

import sys
from collections import Counter
from contextlib import contextmanager
from datetime import date, timedelta

import pytest
import sqlalchemy as sa

import railkernel as rk
from railkernel.service.background import BackgroundChecker
from railkernel.storage.tables import documents, log
from tests.support.gate_line import RULES, close, network, run, timetable
from tests.support.gates import Clock, deliver


def copies(count):
    """The line, and so many more of its branch, each with two trains."""
    whole, runs = network(), [run(), run("RE 2", times=("10:00", "10:30"))]
    track, route, points = whole["tracks"][-1], whole["routes"][-1], whole["operating_points"][-2:]
    for number in range(count):
        name = f"XY{number}"
        whole["tracks"].append(track | {"id": name})
        whole["routes"].append(route | {"id": name, "path": [route["path"][0] | {"track": name}]})
        ends = [it["id"] + str(number) for it in points]
        for end, point in zip(ends, points, strict=True):
            places = [point["locations"][0] | {"track": name}]
            whole["operating_points"].append({"id": end, "locations": places})
        runs.append(run(f"RB {number}", between=ends))
        # It has a manual section, and so the gate would like to find it a better plan.
        runs.append(run(f"GZ {number}", between=ends, load="25 t"))
    return whole, runs


@pytest.fixture(scope="module")
def gates(tmp_path_factory):
    """A small railway and a large one, each in two gates on one database."""
    pairs = []
    for count in (2, 60):
        db, (whole, runs) = tmp_path_factory.mktemp("cost") / "rail.db", copies(count)
        gate, second = (rk.Gate(db, clock=Clock()) for _ in range(2))
        gate.submit_rules(RULES)
        deliver(gate.register, whole)
        second.submit_timetable(timetable(*runs), generate=True)
        pairs.append((gate, second))
    yield pairs
    for pair in pairs:
        for gate in pair:
            assert gate.verify()
            gate.close()


@contextmanager
def counting(*gates):
    """Counts calls in Python, steps of SQLite, and the bytes that the log gains."""
    work = Counter()

    def called(frame, event, _):
        work["calls"] += 1

    def stepped():
        work["steps"] += 1

    def watch(connection, *_):
        connection.set_progress_handler(stepped, 1)

    def stored():
        with gates[0]._database.reading() as connection:
            lengths = (sa.func.length(it) for it in (log.c.body, documents.c.packed))
            return sum(connection.scalar(sa.select(sa.func.sum(it))) for it in lengths)

    before = stored()
    for gate in gates:
        sa.event.listen(gate._database.engine, "checkout", watch)
    tracer = sys.gettrace()
    sys.settrace(called)
    try:
        yield work
    finally:
        sys.settrace(tracer)
        for gate in gates:
            sa.event.remove(gate._database.engine, "checkout", watch)
    counted = Counter(work)
    counted["bytes"] = stored() - before
    work.clear()
    work.update(counted)


def revise(gate, second, round_):
    revised = run(times=("08:00", f"08:{31 + round_}"))
    gate.submit_timetable(timetable(revised, revision=f"r{round_}"), merge=True, generate=True)
    assert gate.plans(train="RE 1")[0].plan.basis.timetable == f"r{round_}"


def close_and_lift(gate, second, round_):
    closure = close(gate, "BC")
    assert len(gate.generate().receipts) == 2
    gate.register.set_status(closure.number, "withdrawn")
    assert len(gate.generate().receipts) == 2


def follow(gate, second, round_):
    """Each change is made by one process, and settled by the other."""
    revised = run("RE 2", times=("10:00", f"10:{31 + round_}"))
    gate.submit_timetable(timetable(revised, revision=f"f{round_}"), merge=True)
    assert len(second.generate().receipts) == 1
    closure = close(gate, "AB")
    assert len(second.generate().receipts) == 2
    second.register.set_status(closure.number, "withdrawn")
    assert len(gate.generate().receipts) == 2


def submit(gate, second, round_):
    (plan,) = gate.plans(train="RB 1")
    assert gate.submit(plan.xml.replace(b' id="', b' id="new ', 1)).entry


def depart(gate, second, round_):
    """The two trains of the line leave on a day of their own, and both engines check them."""
    day = date(2026, 12, 2 + round_)
    leaving = timetable(run(days=day), run("RE 2", days=day), revision=f"d{round_}")
    gate.submit_timetable(leaving, merge=True, generate=True)
    assert gate.check_departures(timedelta(days=2 + round_)) == 2
    assert gate.manual() == []


def read(gate, second, round_):
    assert len(gate.plans(train="RB 0")) == 1
    assert gate.manual() == []
    assert gate.check_departures() == gate.recheck() == 0
    assert not BackgroundChecker(gate, timedelta(), generate=True).is_behind(timedelta())


@pytest.mark.parametrize("job", [revise, close_and_lift, follow, submit, depart, read])
def test_a_large_railway_takes_no_more_work_than_a_small_one(gates, job):
    found = []
    for pair in gates:
        job(*pair, 0)
        with counting(*pair) as work:
            job(*pair, 1)
        found.append(work)
    small, large = found
    assert small["calls"] and small["steps"]
    for measure in ("calls", "steps", "bytes"):
        assert large[measure] <= 1.15 * small[measure], measure
