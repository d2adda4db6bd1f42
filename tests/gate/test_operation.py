"""Backups, restores, upgrades, tokens and readiness."""

import json
import threading
from datetime import timedelta
from pathlib import Path

from fastapi.testclient import TestClient
from typer.testing import CliRunner

import railkernel as rk
from railkernel.cli import app
from railkernel.gate import releases
from railkernel.model.extent import Extent
from tests.promises import database
from tests.support.gate_line import DAY, close, other, run, start, state, timetable
from tests.support.gates import causes
from tests.support.railways import refused

RELEASE = Path(database.__file__).with_name("releases") / "4ad1965"


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_a_backup_of_a_running_gate_is_consistent(line, tmp_path):
    stop = threading.Event()

    def write():
        while not stop.is_set():
            line.register.set_status(
                close(line, "yard", "2028-01-01T00:00Z", "2028-01-02T00:00Z").number, "withdrawn"
            )

    acknowledged, writer = line.verify().hash, threading.Thread(target=write)
    writer.start()
    try:
        assert line.backup(tmp_path / "backups/one.db")
    finally:
        stop.set()
        writer.join()
    assert [it.name for it in (tmp_path / "backups").iterdir()] == ["one.db"]
    with rk.Gate(tmp_path / "backups/one.db") as copy:
        assert copy.verify(acknowledged)
    with refused("file", "replaces no file"):
        line.backup(tmp_path / "backups/one.db")


def test_a_restored_gate_checks_its_plans_and_tells_readers_who_are_ahead(db, tmp_path, clock):
    with rk.Gate(tmp_path / "live.db", clock=clock) as live:
        plans = start(live).plans()
        assert (
            command("backup", "--db", tmp_path / "live.db", "--out", tmp_path / "copy").exit_code
            == 0
        )
        close(live, "BC")
        live.generate()
        seen = TestClient(rk.create_app(live)).get("/plans").json()
    result = command("restore", tmp_path / "copy", "--db", db, "--json")
    assert json.loads(result.stdout)["intact"]
    with refused("file", "not empty"):
        rk.Gate.restore(tmp_path / "copy", db)
    with rk.Gate(db, create=False, clock=clock) as restored:
        client, after = TestClient(rk.create_app(restored)), {"after": seen["seq"]}
        assert client.get("/changes", params=after).json()["errors"][0]["code"] == "ahead-of-log"
        assert (restored.plans(), restored.recheck(), restored.plans()) == ([], 2, plans)
        assert client.get("/changes", params=after).status_code == 200
        assert client.get("/changes", params=after | {"anchor": seen["hash"]}).status_code == 409
        assert restored.verify()


def test_what_is_no_backup_is_not_restored(tmp_path):
    (tmp_path / "notes").write_text("not a database\n" * 100)
    with refused("file", "notes"):
        rk.Gate.restore(tmp_path / "notes", tmp_path / "new.db")
    assert not (tmp_path / "new.db").exists()


def test_an_old_database_serves_nothing_unchecked_and_knows_its_repeats(db, clock):
    database.load(RELEASE, db)
    with rk.Gate(db, create=False, clock=clock) as gate:
        assert gate.plans() == [] and causes(gate)["RB 3"] == "stale"
        assert gate.changes()[-1].body["event"] == "upgrade"
        assert gate.recheck() == 2
        before = state(gate)
        assert gate.submit((RELEASE / "files/out/RB-3.xml").read_bytes())
        assert not gate.submit((RELEASE / "files/out/IC-5.xml").read_bytes())
        assert state(gate) == before and gate.verify()


def test_replay_tells_a_correction_from_a_difference(db, clock, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("railkernel.gate.store.this_release", lambda: "earlier")
        earlier.setattr(releases, "this_release", lambda: "earlier")
        earlier.setattr(Extent, "on", lambda *_: (1_803_800_000_000, 1_803_800_000_001))
        with rk.Gate(db, clock=clock) as gate:
            start(gate, other())
            close(gate, "BC")
            gate.submit_timetable(timetable(run(days=DAY), revision="2"), generate=True)
            (wrong,) = (it.entry for it in gate.plans() if it.train == "RE 1")
    with rk.Gate(db, clock=clock) as gate:
        assert gate.plans() == [] and gate.verify()
        gate.recheck()
        assert causes(gate) == {"RE 1": "failed"}
        replay = gate.replay(wrong)
        assert not replay and replay.is_corrected and replay.to_dict()["corrected"]
        assert "after a correction" in str(replay) and "tamper" not in str(replay)
        assert not gate.replay(gate.changes()[-1].seq).is_corrected


def test_a_token_is_revoked_without_a_restart(line, tmp_path):
    file = tmp_path / "tokens.toml"
    secrets = [rk.add_token(file, name, ["timetable"]) for name in ("old", "kept")]
    file.write_text(
        file.read_text().replace('\n[[token]]\nname = "kept"', '# ours\n[[token]]\nname = "kept"')
    )
    client = TestClient(rk.create_app(line, tokens=file))

    def statuses():
        headers = ({"Authorization": f"Bearer {it}"} for it in secrets)
        return [client.post("/timetables/heartbeat", headers=it).status_code for it in headers]

    assert statuses() == [200, 200]
    assert command("token", "old", "--tokens", file, "--revoke").exit_code == 0
    secrets.append(rk.add_token(file, "new", ["timetable"]))
    assert statuses() == [401, 200, 200] and "# ours" in file.read_text()
    with refused("unknown-name"):
        rk.revoke_token(file, "old")
    file.write_text("[[")
    assert statuses() == [401, 401, 401]


def test_the_service_is_not_ready_while_its_recheck_lags(line, clock, monkeypatch):
    monkeypatch.setattr(line, "recheck", lambda: 0)
    with TestClient(rk.create_app(line, max_lag=timedelta(seconds=5))) as client:
        close(line, "BC")
        assert client.get("/readyz").status_code == 200
        clock.at += timedelta(seconds=6)
        assert client.get("/readyz").status_code == 503
        rk.Gate.recheck(line)
        assert client.get("/readyz").status_code == 200


def test_a_refused_delivery_creates_no_database(tmp_path):
    (tmp_path / "closure.csv").write_text("object,id,attribute,value\ntrack,AB,closed,yes\n")
    options = ("--owner", "net", "--status", "released", "--from", "2027-01-01T00:00Z")
    result = command(
        "register", "add", tmp_path / "closure.csv", "--db", tmp_path / "a/rail.db", *options
    )
    assert result.exit_code == 2 and "closure.csv" in result.output
    assert not (tmp_path / "a").exists()
