"""The time of a new process, beside one that only imports libraries and reads the inputs."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from railkernel.examples import three_stations
from railkernel.report.dispatch.folder import document
from tests.benchmarks.race import race

EXAMPLES = Path(three_stations.__file__).parent
# What a tool on the same libraries pays before it has done any of the job.
_LIBRARIES = """
import json, sys, typer, lxml.etree, pydantic{more}
class Input(pydantic.BaseModel, extra="allow"): pass
for name in sys.argv[1:]:
    Input(**json.load(open(name, "rb")))
"""


def python(*arguments, status=0):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    if done.returncode != status:
        raise SystemExit(done.stderr)


def small_job(name, words, folder, *, more="", status=0):
    network, timetable = folder / "network.json", folder / "timetable.json"
    command = ["-m", "railkernel", *words, "--infra", network, "--timetable", timetable]
    ours = partial(python, *command, status=status)
    peer = partial(python, "-c", _LIBRARIES.format(more=more), network, timetable)
    return race(name, "its libraries and inputs", ours, peer, rounds=11)


def run():
    for name, arguments in (
        ("import", ("-c", "import railkernel")),
        ("help", ("-m", "railkernel", "--help")),
    ):
        peer = partial(python, "-c", "import pydantic")
        yield race(name, "import pydantic", partial(python, *arguments), peer, rounds=21)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        words = ["plan", "--facts", EXAMPLES / "facts.csv", "--out", folder / "plans"]
        yield small_job("plan-demo", words, EXAMPLES, more=", jinja2")
        (folder / "network.json").write_bytes(document(three_stations.network()))
        (folder / "timetable.json").write_bytes(document(three_stations.timetable()))
        yield small_job("conflicts-demo", ["dispatch", "conflicts"], folder, status=1)
