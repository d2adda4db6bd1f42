"""A real PostgreSQL server in a temporary folder, on loopback."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path


def programs():
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return found and Path(found).resolve().parent


def _memory():
    """A folder in memory, if there is one with room to spare."""
    folder = "/dev/shm"
    is_roomy = os.access(folder, os.W_OK) and shutil.disk_usage(folder).free > 4 << 30
    return folder if is_roomy else None


@contextmanager
def running(*, durable=True):
    """Yields a function that makes an empty schema and returns a URL for it.

    A server that is not durable waits for no disk. Its clients cannot tell, unless it is killed.
    """
    import psycopg

    # The server refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    place = None if durable else _memory()
    with tempfile.TemporaryDirectory(prefix="railkernel-pg-", dir=place) as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs() / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        run("initdb", "--username=rail", "--auth=trust", "--encoding=UTF8", "--no-locale", "-N")
        options = f"-h 127.0.0.1 -p {port} -k {folder}" + ("" if durable else " -c fsync=off")
        run("pg_ctl", "--wait", "--log", f"{folder}/log", "-o", options, "start")
        server, numbers = f"postgresql://rail@127.0.0.1:{port}/postgres", itertools.count()

        def create_database():
            name = f"rail{next(numbers)}"
            with psycopg.connect(server, autocommit=True) as connection:
                connection.execute(f"CREATE SCHEMA {name}")
            return f"{server}?options=-csearch_path%3D{name}"

        try:
            yield create_database
        finally:
            run("pg_ctl", "--wait", "--mode=immediate", "stop")
