"""The second promise, for a release's database on SQLite and on PostgreSQL."""

import pytest

import railkernel as rk
from tests.promises import database
from tests.promises.database import LATER, START, WORKS, WORKS_END
from tests.promises.snapshot import lost_content, recorded


@pytest.fixture
def old(release):
    return recorded(release, "stored")["database"]


@pytest.fixture
def gate(release, db):
    database.load(release, db)
    with rk.Gate(db, create=False, clock=database.clock(2026)) as opened:
        yield opened


def objects(network):
    lists = network.model_dump(mode="json").items()
    return {name: {it["id"]: it for it in some} for name, some in lists if isinstance(some, list)}


def test_the_log_verifies_and_goes_on(gate, old, files):
    """A migration may append to the log, but not rewrite it."""
    assert gate.verify(old["hash"]).faults == ()
    assert gate.changes()[old["entries"] - 1].hash == old["hash"]
    assert gate.submit_facts(rk.read_facts(files / "facts.csv")[:-1])
    gate.recheck()
    verified = gate.verify(old["hash"])
    assert verified.faults == () and verified.entries > old["entries"]


def test_the_register_is_whole(gate, old, files):
    register = gate.register
    assert list(lost_content(old["register"], database.content(gate))) == []
    assert objects(register.snapshot(START).network) == objects(
        rk.read_network(files / "network.json")
    )
    names = {it.id: it.name for it in register.snapshot(LATER).network.tracks}
    assert (names["AB"], names["BC"]) == ("relaid", "track BC")

    (closure,) = register.snapshot(WORKS).restrictions
    assert (closure.id, closure.attribute) == ("AB", "closed")
    assert (closure.from_mm, closure.to_mm) == (1_000_000, 2_000_000)
    assert not register.snapshot(WORKS_END).restrictions
    released = next(it.seq for it in gate.changes() if it.body["event"] == "status")
    assert not register.snapshot(WORKS, known_at=released - 1).restrictions

    # Only the policy says that a balise refers to a track.
    found = register.snapshot(LATER, statuses=["provisional", "released"]).check()
    assert ("dangling", "balise", "D 1/2") in [(it.check, it.kind, it.key) for it in found]


def test_the_same_inputs_are_known_as_repeats(gate, files):
    """Which they are only if they kept their content and their digests."""
    before = gate.verify().entries
    gate.register.configure(rk.read_policy(files / "policy.toml"))
    again = [gate.register.add(**it).number for it in database.deliveries(files)]
    assert again == [it.number for it in gate.register.versions()]
    assert not gate.submit_rules(rk.read_rules(files / "line.rules"))
    assert not gate.submit_facts(rk.read_facts(files / "facts.csv"))
    assert gate.submit_timetable(rk.read_timetable(files / "timetable.json")) == []
    assert gate.verify().entries == before


def test_no_plan_and_no_rejection_is_lost(gate, files):
    """A correction may take RB 1 out of service, with a reason. RB 3 is manual throughout."""
    gate.recheck()
    served = {it.train: it.plan for it in gate.plans()}
    manual = {it.train: it for it in gate.manual()}
    assert (manual["IC 5"].cause, manual["GZ 7"].cause) == ("rejected", "no-plan")
    assert manual["IC 5"].reasons and "IC 5" not in served
    assert "RB 3" in served
    assert "RB 1" in served or manual["RB 1"].cause == "failed"
    for train, plan in served.items():
        stored = rk.plan_from_xml((files / f"out/{train.replace(' ', '-')}.xml").read_bytes())
        assert (plan.areas, plan.days.dates()) == (stored.areas, stored.days.dates())


def test_decisions_replay_from_their_stored_inputs(gate, old):
    entries = [it for it in gate.changes(most=old["entries"]) if it.body["event"] == "decision"]
    replays = [gate.replay(it.seq) for it in entries]
    assert [it.decision.train for it in replays] == ["RB 1", "RB 3", "IC 5", "IC 5"]
    assert replays[1].decision.accepted and not replays[3].decision.accepted
