"""One train revised, and a closure that touches ten: in a gate with 500 trains and with 50,000.

The 500 run once on a network of their size and once on the national one, and the cheaper counts.
Each job goes through Python and over HTTP, and the worse ratio counts. `python -m
tests.benchmarks.bench_gate_changes LINES [DATABASE...]` tries a smaller nation.
"""

import http.client
import json
import logging
import resource
import socket
import sys
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

import uvicorn

import railkernel as rk
from tests.benchmarks import national
from tests.benchmarks.race import seconds
from tests.support import postgresql
from tests.support.gates import closure, deliver

LINES, TRAINS_PER_LINE, FEW_TRAINS, FEW_LINES = 250, 200, 500, 3
REVISIONS, CLOSURES = 21, 5
PERIOD = "2127-02-28T12:00Z", "2127-03-02T12:00Z"
_serial = count()


class InPython:
    name = "Python"

    def __init__(self, gate):
        self._gate = gate

    def revise(self, document, train):
        self._gate.submit_timetable(document, merge=True, generate=True)
        return [it.xml.decode() for it in self._gate.plans(train=train)]

    def close(self):
        return deliver(self._gate.register, closure(national.TRACK_OF_TEN), "net", *PERIOD).number

    def withdraw(self, number):
        self._gate.register.set_status(number, "withdrawn")

    def settle(self):
        assert self._gate.generate() and not self._gate.manual()


class OverHttp:
    name = "HTTP"

    def __init__(self, connection, secret):
        self._connection, self._headers = connection, {"Authorization": f"Bearer {secret}"}

    def ask(self, method, path, body=None, **query):
        self._connection.request(method, f"{path}?{urlencode(query)}", body, self._headers)
        answer = self._connection.getresponse()
        content = json.load(answer)
        assert answer.status == 200, content
        return content

    def revise(self, document, train):
        self.ask("POST", "/timetables", document, merge=True, generate=True)
        return [it["xml"] for it in self.ask("GET", "/plans", train=train)["plans"]]

    def close(self):
        rows = f"object,id,attribute,value\ntrack,{national.TRACK_OF_TEN},closed,yes\n"
        query = {"owner": "net", "status": "released", "from": PERIOD[0], "until": PERIOD[1]}
        return self.ask("POST", "/deliveries", rows, **query)["number"]

    def withdraw(self, number):
        self.ask("PUT", f"/versions/{number}/status", to="withdrawn")

    def settle(self):
        assert self.ask("POST", "/plans/generate")["accepted"]
        assert not self.ask("GET", "/manual")["trains"]


@contextmanager
def served(gate, folder):
    """The service in a thread, so that the national day need not be loaded a second time."""
    tokens = folder / f"{next(_serial)}.toml"
    secret = rk.add_token(tokens, "bench", ["plans", "timetable", "deliver:net"])
    app = rk.create_app(gate, tokens=tokens, generate=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_keep_alive=600))
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=[[listening]])
        thread.start()
        try:
            with closing(http.client.HTTPConnection(*listening.getsockname())) as connection:
                yield OverHttp(connection, secret)
        finally:
            server.should_exit = True
            thread.join()


def revision_s(client, timetable):
    """An ordinary train leaves a minute later."""
    serial = next(_serial)
    run, label = timetable["runs"][10 + serial % (FEW_TRAINS - 10)], f"revision {serial}"
    document = json.dumps(national.delayed(timetable, run, label)).encode()
    start = time.perf_counter()
    (xml,) = client.revise(document, run["train"])
    elapsed_s = time.perf_counter() - start
    assert f'timetable="{label}"' in xml
    return elapsed_s


def closure_s(client, gate):
    """The seconds until a closure is settled, and then until its withdrawal is."""
    start = time.perf_counter()
    number = client.close()
    client.settle()
    closing_s = time.perf_counter() - start
    (plan,) = gate.plans(train="T 0")
    lifting_s = seconds(lambda: (client.withdraw(number), client.settle()))
    (lifted,) = gate.plans(train="T 0")
    assert plan.entry < lifted.entry
    recent = gate.changes(plan.entry - 30, max_entries=30)
    assert [len(it.body["outdated"]) for it in recent if it.body["event"] == "delivery"] == [10]
    return closing_s, lifting_s


def costs_s(gate, timetable, folder):
    found = {}

    def measure(client):
        times = [revision_s(client, timetable) for _ in range(REVISIONS)]
        closing, lifting = zip(*(closure_s(client, gate) for _ in range(CLOSURES)), strict=True)
        for job, some in (("revision", times), ("closure", closing), ("lifting", lifting)):
            found[job, client.name] = median(some)

    measure(InPython(gate))
    with served(gate, folder) as client:
        measure(client)
    return found


def with_network(gate, lines):
    deliver(gate.register, national.network(lines))
    gate.submit_facts(national.facts())


def with_trains(gate, lines, trains):
    timetable = national.with_ten_on_one_track(national.timetable(lines, trains))
    gate.submit_timetable(json.dumps(timetable | {"revision": f"{trains} trains"}).encode())
    assert gate.generate()
    return timetable


def measured(small_db, large_db, lines):
    """The costs with few trains on either network and with all, and what loading took."""
    logging.getLogger("railkernel").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as name:
        with rk.Gate(small_db) as gate:
            with_network(gate, FEW_LINES)
            small = costs_s(gate, with_trains(gate, FEW_LINES, FEW_TRAINS), Path(name))
        with rk.Gate(large_db) as gate:
            network_s = seconds(lambda: with_network(gate, lines))
            sparse = costs_s(gate, with_trains(gate, lines, FEW_TRAINS), Path(name))
            start = time.perf_counter()
            timetable = with_trains(gate, lines, lines * TRAINS_PER_LINE)
            trains_s = time.perf_counter() - start
            large = costs_s(gate, timetable, Path(name))
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    loading = f"network in {network_s:.0f} s, trains and plans in {trains_s:.0f} s, {peak_mib} MiB"
    return small, sparse, large, loading


def results(database, small, sparse, large, loading):
    for job in ("revision", "closure", "lifting"):
        keys = [key for key in large if key[0] == job]
        ratio = min(2 * min(small[key], sparse[key]) / large[key] for key in keys)
        notes = [
            f"{key[1]} {large[key] * 1000:.0f} ms against "
            f"{small[key] * 1000:.0f} and {sparse[key] * 1000:.0f} ms"
            for key in keys
        ]
        notes += [f"loaded the {loading}"] if job == "revision" else []
        result = {"name": f"gate-{job}-{database}", "peer": "twice that of 500 trains"}
        yield job, result | {"ratio": round(ratio, 2), "note": "; ".join(notes)}


def run(lines=LINES, databases=("sqlite", "postgresql")):
    by_job = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, postgresql.running() as create_database:
        places = {
            "sqlite": [Path(folder, "small.db"), Path(folder, "large.db")],
            "postgresql": [create_database(), create_database()],
        }
        for database in databases:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                costs = process.submit(measured, *places[database], lines).result()
            for job, result in results(database, *costs):
                by_job[job].append(result)
                yield result
    for job in ("revision", "closure"):
        worst = min(by_job[job], key=lambda result: result["ratio"])
        yield worst | {"name": f"gate-{job}", "note": f"as {worst['name']}"}


if __name__ == "__main__":
    for found in run(int(sys.argv[1]), sys.argv[2:] or ("sqlite", "postgresql")):
        print("{name:26} {ratio:5.2f} {note}".format(**found), flush=True)
