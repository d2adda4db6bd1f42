"""The gate and the register from Python: arguments, results, and the commands' records."""

import json
import pickle
from datetime import date, datetime

import pandas as pd
import polars as pl
import pytest
from fastapi.testclient import TestClient

import railkernel as rk
from tests.support.gates import START, TRAINS, all_automatic, closure, deliver, fill, serving

MARCH = "2027-03-02T00:00Z"


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "rail.db")


@pytest.fixture
def eventful(gate):
    """After a closure, and a rejection of ICE 591."""
    deliver(gate.register, closure("WA2"), start=MARCH, until="2027-03-02T08:00Z")
    gate.recheck()
    plan = next(it.plan for it in gate.plans() if it.train == "ICE 591")
    gate.rejection = gate.submit(all_automatic(plan))
    return gate


@pytest.mark.parametrize("kind", [rk.Gate, rk.Register])
def test_a_new_database_is_announced_or_refused(kind, tmp_path, caplog):
    path = tmp_path / "mistyped" / "rail.db"
    with pytest.raises(rk.InputError, match="no such database"):
        kind(path, create=False)
    assert not path.parent.exists()
    with kind(path) as first, kind(path) as second:
        assert first.created
        assert not second.created
    warnings = [it.getMessage() for it in caplog.records if it.levelname == "WARNING"]
    assert warnings == [f"created a new, empty database at {path}"]


def test_classes_may_be_one_name_or_an_iterator(gate):
    register, before = gate.register, "1999-01-01T00:00Z"
    tracks = register.snapshot(MARCH, classes=["track"]).objects()
    added = register.diff(before, MARCH, classes=["track"])
    assert len(added) == len(tracks) > 0
    for classes in (lambda: "track", lambda: iter(["track"])):
        assert register.snapshot(MARCH, classes=classes()).objects() == tracks
        assert register.diff(before, MARCH, classes=classes()) == added


def test_a_new_postgresql_database_is_announced_once(postgres):
    url = postgres()
    with rk.Register(url) as first, rk.Register(url) as second:
        assert first.created
        assert not second.created


def test_the_commands_announce_or_refuse_a_new_database(cli, db, example, tmp_path):
    file = tmp_path / "network.json"
    file.write_text(json.dumps(example.network))
    add = ("register", "add", file, "--owner", "net", "--status", "released", "--from", START)
    for command in (add, ("serve", "--port", 0)):
        refused = cli(*command, "--db", db, "--no-create")
        assert refused.exit_code == 2
        assert "no such database" in refused.stderr
    assert cli(*add, "--db", db).stderr.count("created a new, empty database") == 1
    assert cli(*add, "--db", db, "--no-create").stderr == ""


def test_the_service_announces_a_new_database_after_its_address(db):
    with serving(db) as client:
        assert client.get("/healthz").status_code == 200
        client.process.kill()
        assert "created a new, empty database" in client.process.stderr.read()


def test_a_proposal_can_be_submitted(db, clock, example):
    with rk.Gate(db, clock=clock) as gate:
        first, *others = rk.generate(example.railway()).proposals
        fill(gate, example, generate=False)
        assert gate.submit(first)
        assert all(gate.submit_many(others))
        assert [it.train for it in gate.plans()] == TRAINS


def test_wrong_types_are_named_and_change_nothing(gate):
    before, xml = gate.verify(), gate.plans()[0].xml
    delivery = {"owner": "net", "status": "released", "valid_from": START}
    for call, phrase in [
        (lambda: gate.submit_many(xml), "use submit"),
        (lambda: gate.submit_many(b""), "use submit"),
        (lambda: gate.submit_timetable("timetable.json"), "read_timetable"),
        (lambda: gate.submit_facts(b""), "name of a file"),
        (lambda: gate.submit_rules("my.rules"), "read_rules"),
        (lambda: gate.register.add("network.json", **delivery), "read_delivery"),
        (lambda: gate.register.configure("policy.toml"), "read_policy"),
        (lambda: gate.plans(date(2027, 3, 2)), "day="),
        (lambda: rk.create_app("rail.db"), "Gate"),
        (lambda: rk.inspect(xml), "name"),
    ]:
        with pytest.raises(TypeError, match=phrase):
            call()
    assert gate.verify() == before


@pytest.mark.parametrize("library", [pd, pl])
def test_facts_may_be_a_data_frame(gate, library):
    row = {"object": "track", "id": "WA2", "attribute": "closed", "value": "yes"}
    frame = library.DataFrame([row])
    assert gate.submit_facts(frame)
    assert not gate.submit_facts(rk.read_facts(frame))
    version = gate.register.add(
        rk.read_facts(frame), owner="net", status="released", valid_from=MARCH
    )
    assert version.is_restriction


def test_a_day_as_text_or_timestamp_hides_no_manual_train(eventful):
    manual = eventful.manual(date(2027, 3, 1))
    assert [it.train for it in manual] == ["ICE 591"]
    assert eventful.manual("2027-03-01") == manual
    assert eventful.manual(datetime.fromisoformat("2027-03-01")) == manual
    with pytest.raises(rk.InputError, match="not a date"):
        eventful.manual("tomorrow")


def test_one_train_to_cancel_is_not_taken_letter_by_letter(gate):
    nothing = rk.model.Timetable(revision="2", zone="UTC", runs=())
    assert gate.submit_timetable(nothing, merge=True, cancel="ICE 591") == ["ICE 591"]


def test_generated_plans_are_true_only_if_no_train_is_left(db, clock, example):
    example.timetable["runs"][0]["calls"][-1] = {"operating_point": "nowhere"}
    with rk.Gate(db, clock=clock) as gate:
        generated = fill(gate, example, generate=False).generate()
    assert generated.receipts
    assert not generated


def test_limits_have_an_old_and_a_new_name(gate, tmp_path):
    assert len(gate.changes(most=2)) == 2
    assert len(gate.changes(max_entries=3)) == 3
    tokens = str(tmp_path / "tokens.toml")
    headers = {"Authorization": f"Bearer {rk.add_token(tokens, 'planner', ['plans'])}"}
    for name in ("most_bytes", "max_bytes"):
        client = TestClient(rk.create_app(gate, tokens=tokens, **{name: 10}))
        assert client.post("/plans", content=b"x" * 11, headers=headers).status_code == 413
    assert len(client.get("/changes?max_entries=2").json()["changes"]) == 2


def test_python_gets_the_records_of_the_commands(eventful, cli, db, tmp_path):
    register, entry, out = eventful.register, eventful.rejection.entry, tmp_path / "cli.json"
    snapshot = register.snapshot(MARCH)
    for command, expected in {
        "log show": eventful.changes().to_dict(),
        "log show --max-entries 2": eventful.changes(max_entries=2).to_dict(),
        "log verify": eventful.verify().to_dict(),
        f"log replay {entry}": eventful.replay(entry).to_dict(),
        "register status 2 released": register.set_status(2, "released").to_dict(),
        f"register show --at {MARCH} --class signal --out {out}": snapshot.to_dict(
            classes=["signal"]
        ),
        f"register check --at {MARCH}": snapshot.check().to_dict(),
        f"register versions --from {START}": register.versions(START).to_dict()
        | register.periods(START).to_dict(),
        "register history signal Bk7": register.history("signal", "Bk7").to_dict(),
        f"register diff {START} {MARCH}": register.diff(START, MARCH).to_dict(),
    }.items():
        assert cli(*command.split(), "--db", db, "--json").json() == expected, command
    snapshot.write_network(tmp_path / "python.json")
    assert (tmp_path / "python.json").read_bytes() == out.read_bytes()
    for path in (out, db):
        assert rk.inspect(path).to_dict() == cli("inspect", path, "--json").json()
    assert rk.schema("plan-xml") == cli("schema", "plan-xml").stdout
    client = TestClient(rk.create_app(eventful))
    assert client.get("/manual").json() == eventful.manual().to_dict()
    assert client.get("/plans").json()["plans"] == eventful.plans().to_dict()["plans"]


def test_results_are_exported_short_picklable_and_fit_data_frames(eventful, tmp_path):
    register, snapshot = eventful.register, eventful.register.snapshot(MARCH)
    snapshot.write_network(tmp_path / "network.json")
    lists = [
        eventful.plans(),
        eventful.manual(),
        eventful.changes(),
        eventful.submit_many([eventful.plans()[0].xml]),
        register.versions(),
        register.periods(START),
        register.history("signal", "Bk7"),
        register.diff(START, MARCH),
        snapshot.objects(),
        snapshot.check(lambda _: [rk.Inconsistency("mine", "track", "WA2", "it is odd")]),
    ]
    tables = [*lists, snapshot, rk.inspect(tmp_path / "network.json"), eventful.generate()]
    others = [eventful.verify(), eventful.replay(eventful.rejection.entry)]
    for result in (*tables, *others, *(rows[0] for rows in lists)):
        assert getattr(rk, type(result).__name__) is type(result)
        assert len(repr(result)) < 200
        assert "\n" not in repr(result)
        copy = pickle.loads(pickle.dumps(result))
        assert str(copy) == str(result)
        assert json.loads(json.dumps(copy.to_dict())) == result.to_dict()
    for table in tables:
        records = table.to_records()
        assert len(pd.DataFrame(records)) == len(pl.DataFrame(records)) == len(records) > 0
        values = (value for record in records for value in record.values())
        assert all(isinstance(it, str | int | None) for it in values)
