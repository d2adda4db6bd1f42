"""The shipped example in a register and a gate, and the service as a process of its own."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import datetime

import httpx

import railkernel as rk
from railkernel.formats.railway.inputs import delivery_from
from railkernel.model import Fact, Timetable
from tests.support.forked import forked_command

START = "2026-12-01T00:00Z"
TRAINS = ["GZ 60412", "IC 2044", "ICE 591", "RE 4711", "RE 4799"]


class Clock:
    def __init__(self, at=START):
        self.set(at)

    def set(self, at):
        self.at = datetime.fromisoformat(at)

    def __call__(self):
        return self.at


def deliver(register, data, owner="net", start=START, until=None, status="released"):
    """`data` is a JSON document or a list of facts."""
    data = delivery_from(json.dumps(data).encode()) if isinstance(data, dict) else data
    return register.add(data, owner=owner, status=status, valid_from=start, valid_until=until)


def closure(track, **more):
    return [Fact(object="track", id=track, attribute="closed", value=True, **more)]


def fill(gate, example, *, generate=True, start=START):
    deliver(gate.register, example.network, start=start)
    gate.submit_timetable(Timetable(**example.timetable))
    gate.submit_facts(example.facts)
    if generate:
        assert all(gate.generate().receipts)
    return gate


def in_a_century(timetable):
    """For a service on the real clock, in which no departure is to be due."""
    return json.loads(json.dumps(timetable).replace('"202', '"212'))


def all_automatic(plan):
    return rk.plan_to_xml(plan).replace(b'"manual"', b'"automatic"')


def served(gate, **query):
    return sorted({it.train for it in gate.plans(**query)})


def causes(gate, day=None):
    return {it.train: it.cause for it in gate.manual(day)}


def eventually(is_so, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := is_so()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


@contextmanager
def serving(db, *options, forked=False):
    """A client of `railkernel serve`, with the server's `process`. A forked one starts sooner."""
    arguments = list(map(str, ["serve", "--db", db, "--port", 0, *options]))
    command = [sys.executable, "-m", "railkernel", *arguments]
    with (
        forked_command(arguments)
        if forked
        else subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    ) as process:
        try:
            line = process.stderr.readline()
            assert line.startswith("serving on http://127.0.0.1:"), line + process.stderr.read()
            with httpx.Client(base_url=line.split()[-1], timeout=120, trust_env=False) as client:
                client.process = process
                yield client
        finally:
            process.kill()
