"""Records a release: `python -m tests.promises.record NAME`, with that release installed.

`releases/NAME/files` must hold the inputs that people write; the rest is written here.
"""

import json
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import railkernel as rk
from tests.promises import commands, database, library, routes, stored
from tests.promises.snapshot import RELEASES, dumps, shape_of
from tests.promises.tour import tour
from tests.support import postgresql

ROLES = {"planner": ["plans", "timetable", "facts", "rules"], "north": ["deliver:north"]}


def write_files(files):
    """Returns the secrets of the tokens, which open nothing but these tests."""
    stored.write_nets(files)
    stored.write_problem(files)
    stored.write_run_log(files / "run.jsonl")
    shutil.rmtree(files / "out", ignore_errors=True)
    (files / "tokens.toml").unlink(missing_ok=True)
    with chdir(files):
        planned = commands.run(
            "plan --infra network.json --timetable timetable.json --facts facts.csv "
            "--rules line.rules --settings settings.toml --out out"
        )
        assert planned.exit_code == 0, planned.output
        Path("out/report.html").unlink()
        plan = Path("out/IC-5.xml").read_bytes()
        Path("tampered.xml").write_bytes(plan.replace(b'"manual"', b'"automatic"'))
        lines = {
            name: f"token {name} --tokens tokens.toml --role {' --role '.join(roles)}"
            for name, roles in ROLES.items()
        }
        return {name: commands.run(line).stdout.strip() for name, line in lines.items()}


def write_database(release, db, name):
    with rk.Gate(db, clock=database.clock()) as gate:
        receipts = database.fill(gate, release / "files")
        assert list(map(bool, receipts)) == [True, True, True, False], receipts
        verified = gate.verify()
        held = {"entries": verified.entries, "hash": verified.hash}
        held |= {"register": database.content(gate)}
    (release / f"{name}.sql").write_text(database.dump(db), encoding="utf-8")
    return held


def main(name):
    release = RELEASES / name
    files = release / "files"

    def save(part, content):
        (release / f"{part}.json").write_text(dumps(json.loads(json.dumps(content))), "utf-8")

    with tempfile.TemporaryDirectory() as scratch, postgresql.running() as create_database:

        def folder():
            return Path(tempfile.mkdtemp(dir=scratch))

        secrets = write_files(files)
        held = write_database(release, str(folder() / "rail.db"), "sqlite")
        assert write_database(release, create_database(), "postgresql") == held
        save("stored", {"secrets": secrets, "files": stored.content(files), "database": held})
        save("library", library.record(tour(files, folder())))
        answers = commands.answers(release, folder(), commands.RUNS)
        with chdir(folder()):
            demo = shape_of(json.loads(commands.run("demo --json").stdout))
        save("commands", {"grammar": commands.grammar(), "answers": answers, "demo": demo})
        save("routes", routes.service(release, folder(), routes.REQUESTS))


if __name__ == "__main__":
    main(*sys.argv[1:])
