"""New plans of 61 sections over HTTP, beside an endpoint that only commits each as a row."""

import asyncio
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median, quantiles

import railkernel as rk
from railkernel.service.tokens import add_token
from tests.benchmarks import national
from tests.support import postgresql
from tests.support.gates import START, deliver

LINES, TRAINS, ROUNDS = 5, 1000, 5


@contextmanager
def server(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield int(process.stderr.readline().rpartition(":")[2])
        finally:
            process.kill()


async def load(port, secret, documents, clients):
    """Requests per second, and the 99th percentile of their latency in milliseconds."""
    waiting, latencies = iter(documents), []

    async def client():
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for body in waiting:
            head = f"Host: gate\r\nAuthorization: Bearer {secret}\r\nContent-Length: {len(body)}"
            sent = time.perf_counter()
            writer.write(f"POST /plans HTTP/1.1\r\n{head}\r\n\r\n".encode() + body)
            status, answer = await reader.readuntil(b"\r\n\r\n"), await reader.readuntil(b"}")
            latencies.append(time.perf_counter() - sent)
            assert b" 200 " in status and b'"entry":null' not in answer, answer
        writer.close()

    start = time.perf_counter()
    await asyncio.gather(*(client() for _ in range(clients)))
    return len(latencies) / (time.perf_counter() - start), quantiles(latencies, n=100)[98] * 1000


def compare(name, db, bare_db, folder):
    with rk.Gate(db) as gate:
        deliver(gate.register, national.network(LINES), start=START)
        gate.submit_timetable(rk.model.Timetable(**national.timetable(LINES, TRAINS)))
        gate.submit_facts(national.facts())
        gate.generate()
        plans = [it.xml for it in gate.plans()]
    tokens = folder / f"{name}.toml"
    secret = add_token(tokens, "bench", ["plans"])
    with ExitStack() as stack:
        serve = ("railkernel", "serve", "--db", db, "--port", 0, "--tokens", tokens)
        commands = (serve, ("tests.benchmarks.bare_endpoint", bare_db))
        ports = [stack.enter_context(server(*it)) for it in commands]
        for clients in (1, 16):
            rounds = []
            for number in range(ROUNDS):
                new = [it.replace(b' id="T', b' id="%d %d' % (clients, number)) for it in plans]
                rounds.append([asyncio.run(load(it, secret, new, clients)) for it in ports])
            (rate, p99), (bare, bare_p99) = (
                map(median, zip(*side, strict=True)) for side in zip(*rounds, strict=True)
            )
            note = f"{rate:.0f}/s, p99 {p99:.1f} ms against {bare:.0f}/s, p99 {bare_p99:.1f} ms"
            result = {"name": f"gate-{name}-{clients}", "note": note}
            if (name, clients) == ("postgresql", 1):
                yield result | {
                    "peer": "a bare endpoint's third",
                    "ratio": round(3 * rate / bare, 2),
                }
            else:
                yield result | {"peer": "a bare endpoint", "ratio": round(rate / bare, 2)}


def run():
    with tempfile.TemporaryDirectory() as name, postgresql.running() as create_database:
        folder = Path(name)
        yield from compare("sqlite", folder / "gate.db", folder / "bare.db", folder)
        yield from compare("postgresql", create_database(), create_database(), folder)
