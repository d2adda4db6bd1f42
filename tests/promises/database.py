"""A register and gate with some of everything, and its database as SQL text."""

import itertools
import re
import sqlite3
import subprocess
from contextlib import closing
from datetime import UTC, datetime, timedelta

import railkernel as rk
from tests.support.postgresql import programs

# A century ahead, so that no departure falls due on the real clock.
START, WORKS, WORKS_END, LATER = (
    f"2125-{it}T00:00Z" for it in ("01-01", "04-01", "04-02", "06-01")
)


def clock(year=2025):
    """It moves by a second whenever it is read."""
    seconds = itertools.count()
    return lambda: datetime(year, 1, 1, tzinfo=UTC) + timedelta(seconds=next(seconds))


def deliveries(files):
    """The arguments of `Register.add`."""
    network = rk.read_network(files / "network.json")
    tracks = [it.model_copy(update={"name": "relaid"}) for it in network.tracks]
    relaid = network.model_copy(update={"tracks": tuple(tracks)})
    closure, north = (rk.read_delivery(files / it) for it in ("restriction.csv", "delivery.json"))
    rows = [
        (network, "west", "released", START, None),
        (network, "east", "released", START, None),
        (closure, "works", "provisional", WORKS, WORKS_END),
        (relaid, "west", "released", LATER, None),
        (north, "north", "provisional", LATER, None),
    ]
    names = "data", "owner", "status", "valid_from", "valid_until"
    rules = rk.read_rules(files / "line.rules")
    return [dict(zip(names, it, strict=True), rules=rules) for it in rows]


def fill(gate, files):
    """Afterwards IC 5 is rejected, GZ 7 has no plan, and the other trains have one."""
    register = gate.register
    register.configure(rk.read_policy(files / "policy.toml"), by="admin")
    gate.submit_rules(rk.read_rules(files / "line.rules"), by="admin")
    versions = [register.add(**it, by=it["owner"]) for it in deliveries(files)]
    register.set_status(versions[2].number, "released", by="works")
    gate.submit_timetable(rk.read_timetable(files / "timetable.json"), by="planner")
    gate.submit_facts(rk.read_facts(files / "facts.csv"), by="planner")
    plans = ["out/RB-1.xml", "out/RB-3.xml", "out/IC-5.xml", "tampered.xml"]
    return gate.submit_many([(files / it).read_bytes() for it in plans], by="planner")


def dump(db):
    if not db.startswith("postgresql"):
        with closing(sqlite3.connect(db)) as connection:
            return "\n".join(connection.iterdump()) + "\n"
    schema = db.rpartition("%3D")[2]
    options = ["--inserts", "--no-owner", "--no-privileges", "--schema", schema]
    text = subprocess.check_output([programs() / "pg_dump", *options, db], encoding="utf-8")
    # Without its schema and session settings, it loads into any schema of any server.
    noise = r"^(--.*|\\\w+ .*|SET .*|SELECT pg_catalog.*|CREATE SCHEMA .*|)\n"
    return re.sub(noise, "", text, flags=re.MULTILINE).replace(f"{schema}.", "")


def load(release, db):
    """Makes the empty database the one that the release left."""
    if db.startswith("postgresql"):
        import psycopg

        with psycopg.connect(db) as connection:
            connection.execute((release / "postgresql.sql").read_bytes())
    else:
        with closing(sqlite3.connect(db)) as connection:
            connection.executescript((release / "sqlite.sql").read_text(encoding="utf-8"))


def content(gate):
    """What the register holds, as plain data."""
    register = gate.register
    fields = "number", "owner", "status", "valid_from", "valid_until", "is_restriction", "digest"
    snapshot = register.snapshot(LATER, statuses=["provisional", "released"])
    return {
        "versions": [
            {name: str(getattr(it, name)) for name in fields} for it in register.versions()
        ],
        "objects": {f"{it.kind} {it.key}": [it.owner, it.version] for it in snapshot.objects()},
        "north": {f"{it.kind} {it.key}": it.content for it in snapshot.objects(owner="north")},
    }
