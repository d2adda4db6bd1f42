"""A writer is killed at each statement of a transaction in turn, and at random moments."""

import multiprocessing
import os
import random
import signal
import time
from itertools import count

import pytest
import sqlalchemy as sa

import railkernel as rk
from railkernel.storage.tables import metadata
from tests.support.gates import START, Clock, all_automatic, deliver, fill
from tests.support.railways import edited

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
FORK = multiprocessing.get_context("fork")


def contents(db):
    with rk.Gate(db, clock=Clock()) as gate, gate._database.reading() as connection:
        return [set(connection.execute(it.select())) for it in metadata.sorted_tables]


def die_at(statement, db, write):
    with rk.Gate(db, clock=Clock()) as gate:
        numbers = count()

        def perhaps(*_):
            if next(numbers) == statement:
                os.kill(os.getpid(), signal.SIGKILL)

        sa.event.listen(gate._database.engine, "after_cursor_execute", perhaps)
        sa.event.listen(gate._database.engine, "commit", perhaps)
        write(gate)


@pytest.mark.parametrize("what", ["delivery", "submission"])
def test_a_killed_write_leaves_all_or_nothing(db, example, what):
    with rk.Gate(db, clock=Clock()) as gate:
        plans = [it.plan for it in fill(gate, example).plans()]
    example.item("signals", "Bk7")["name"] = "Sbk 7"
    write = {
        "delivery": lambda gate: deliver(gate.register, example.network),
        "submission": lambda gate: gate.submit_many(map(all_automatic, plans)),
    }[what]
    before, outcomes = contents(db), []
    while not outcomes or outcomes[-1][0]:
        writer = FORK.Process(target=die_at, args=(len(outcomes), db, write))
        writer.start()
        writer.join()
        outcomes.append((writer.exitcode, contents(db)))
    *killed, (_, after) = outcomes
    assert len(killed) > 10 and after != before
    assert all(code == -signal.SIGKILL and left in (before, after) for code, left in killed)
    with rk.Gate(db, clock=Clock()) as gate:
        assert gate.verify()


def write_for_ever(db, plan, acknowledge):
    with rk.Gate(db, clock=Clock()) as gate:
        for number in count():
            name = f"{os.getpid()}-{number}"
            receipt = gate.submit(edited(plan, lambda it, name=name: it.update(id=name)))
            acknowledge.send(("entry", receipt.entry))
            tracks = [{"id": f"{name}-{n}", "length_mm": 1} for n in range(200)]
            version = deliver(gate.register, {"tracks": tracks}, name, status="provisional")
            acknowledge.send(("version", version.number))


def test_nothing_acknowledged_is_lost(db, example):
    with rk.Gate(db, clock=Clock()) as gate:
        plan = fill(gate, example).plans()[0].plan
    chance, acknowledged = random.Random(1), []
    for _ in range(5):
        receive, send = FORK.Pipe(duplex=False)
        writer = FORK.Process(target=write_for_ever, args=(db, plan, send))
        writer.start()
        assert receive.poll(60)
        time.sleep(chance.uniform(0, 0.15))
        writer.kill()
        writer.join()
        while receive.poll():
            acknowledged.append(receive.recv())
    with rk.Gate(db, clock=Clock()) as gate:
        versions = gate.register.versions(statuses="provisional")
        kept = {("entry", it.seq) for it in gate.changes() if it.body.get("accepted")}
        assert set(acknowledged) <= kept | {("version", it.number) for it in versions}
        snapshot = gate.register.snapshot(START, statuses="provisional")
        assert len(snapshot.objects()) == 200 * len(versions)
        assert gate.verify()
