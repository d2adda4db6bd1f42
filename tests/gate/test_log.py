import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import railkernel as rk
from railkernel.storage.tables import metadata
from tests.support.gates import all_automatic, closure, deliver, fill
from tests.support.railways import refused


def tamper(gate, statement):
    """As an administrator could, who first removes the guards."""
    with gate._database.writing() as connection:
        if gate._database.is_sqlite:
            triggers = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
            for name in connection.exec_driver_sql(triggers).scalars().all():
                connection.exec_driver_sql(f"DROP TRIGGER {name}")
        else:
            connection.exec_driver_sql("DROP FUNCTION IF EXISTS append_only CASCADE")
        assert connection.execute(sa.text(statement)).rowcount


def test_every_decision_replays_after_the_inputs_have_moved_on(gate, example):
    gate.submit(all_automatic(next(it.plan for it in gate.plans() if it.train == "ICE 591")))
    gate.submit(b"<")
    deliver(gate.register, closure("WA2"))
    gate.recheck()
    gate.register.set_status(1, "withdrawn")
    gate.submit_facts([])
    decisions = [it for it in gate.changes() if it.body["event"] == "decision"]
    assert {it.body["accepted"] for it in decisions} == {True, False}
    assert all(gate.replay(it.seq) for it in decisions)
    with refused("unknown-name", "not a decision"):
        gate.replay(1)


def test_the_database_refuses_to_change_the_log(gate):
    for statement in ("UPDATE log SET body = ''", "DELETE FROM log", "DELETE FROM statuses"):
        with pytest.raises(sa.exc.DBAPIError, match="append-only"), gate._database.writing() as it:
            it.execute(sa.text(statement))


def test_tampering_is_found(db, example):
    with rk.Gate(db) as gate:
        anchor = fill(gate, example).verify().hash
        assert gate.verify(anchor) and not gate.verify("0" * 64)
        for statement, fault in [
            ("UPDATE plans SET document = 'x' WHERE seq = 4", "does not accept the plan"),
            ("UPDATE records SET content = '{}' WHERE key = 'Bk7'", "records of version 1"),
            ("UPDATE versions SET from_ms = 0", "versions are not those"),
            ("UPDATE statuses SET status = 'provisional'", "statuses are not those"),
            ("UPDATE head SET inputs = '{}'", "current inputs"),
            ("DELETE FROM documents", "document of entry 2"),
            ("DELETE FROM log WHERE seq = 8", "ends at entry 7"),
            ("UPDATE log SET at_ms = 1 WHERE seq = 5", "'entry 5 is missing or changed"),
        ]:
            assert fault not in str(gate.verify().faults)
            tamper(gate, statement)
            assert fault in str(gate.verify().faults)
        with refused("tampered"):
            gate.replay(6)


def test_the_migrations_make_the_tables(db):
    with rk.Register(db) as register, register._database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_newer_schema_is_refused(db):
    with rk.Register(db) as register, register._database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '0999'"))
    with refused("version", "0999"):
        rk.Register(db)


def test_a_file_that_is_not_ours_is_left_as_it_is(tmp_path):
    text, foreign = tmp_path / "notes.txt", tmp_path / "other.db"
    text.write_text("not a database\n" * 100)
    with sa.create_engine(f"sqlite:///{foreign}").begin() as connection:
        connection.execute(sa.text("CREATE TABLE theirs (x)"))
    for path, code in ((text, "file"), (foreign, "unknown-format")):
        before = path.read_bytes()
        with refused(code, path.name):
            rk.Register(path)
        assert path.read_bytes() == before
    with refused("file", "no such database"):
        rk.Register(tmp_path / "absent.db", create=False)
