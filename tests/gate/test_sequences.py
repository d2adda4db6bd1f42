"""What the proof takes as given: each write reports its change, and checks use current inputs."""

import random
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest

import railkernel as rk
from railkernel.model import Timetable
from railkernel.workflows.timeline import narrowed
from tests.support.gates import TRAINS, all_automatic, closure, deliver, fill

FIRST = datetime(2027, 3, 1, tzinfo=UTC)


def step(gate, example, chance, plans):
    start = FIRST + timedelta(minutes=chance.randrange(5 * 1440))
    until = chance.choice([None, start + timedelta(minutes=chance.randrange(1, 2000))])
    status = chance.choice(["released", "released", "provisional"])
    track = chance.choice(["WA2", "MS1", "OH1"])
    match chance.randrange(10):
        case 0:
            deliver(gate.register, closure(track), "net", start, until, status)
        case 1:
            example.item("tracks", track)["attributes"]["line_category"] = chance.choice(
                ["A", "D4"]
            )
            deliver(gate.register, example.network, "net", start, until, status)
        case 2:
            later = [it.number for it in gate.register.versions()][1:] or [99]
            gate.register.set_status(chance.choice(later), chance.choice(["released", "withdrawn"]))
        case 3:
            run = example.run("IC 2044")
            run["calls"][0]["departure"] = f"12:09:{chance.randrange(60):02}"
            change = {"revision": str(chance.random())} if chance.random() < 0.5 else {}
            gate.submit_timetable(Timetable(**example.timetable | change), merge=bool(change))
        case 4:
            gate.submit_facts([*example.facts, *closure(track) * chance.randrange(2)])
        case 5:
            plan = chance.choice(plans)
            one_day = narrowed(plan, [chance.choice(plan.days.dates())])
            gate.submit(chance.choice([plan, one_day, all_automatic(plan)]))
        case 6 | 7:
            gate.recheck()
        case _:
            gate.generate()


@pytest.mark.parametrize(("db", "seed"), [("sqlite", 0), ("postgresql", 1)], indirect=["db"])
def test_what_is_served_is_what_a_fresh_check_accepts(db, example, seed, clock):
    for run in example.timetable["runs"]:
        run["days"] = {"first": "2027-03-01", "last": "2027-03-05"}
    chance, plans, checked = random.Random(seed), [], 0
    with rk.Gate(db, clock=clock) as gate:
        fill(gate, example)
        for _ in range(50):
            served = gate.plans()
            plans += [it.plan for it in served]
            with rk.Gate(db) as fresh, fresh._database.reading() as connection:
                timeline = fresh._loader.current(connection).timeline.of(TRAINS)
                reissued = timeline.reissued([narrowed(it.plan, it.days) for it in served])
                assert all(timeline.validate([plan for some in reissued for plan in some], "rust"))
            checked += len(served)
            runs = Counter((it.train, day) for it in (*served, *gate.manual()) for day in it.days)
            assert list(runs.values()) == [1] * 25
            with suppress(rk.InputError):
                step(gate, example, chance, plans[-20:])
        assert checked > 50 and gate.verify()
