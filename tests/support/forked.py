"""The command line in a process of its own, forked from one that has already loaded the service."""

import multiprocessing
import os
import sys
from contextlib import contextmanager

_CONTEXT = multiprocessing.get_context("forkserver")
_LOADED = ["alembic.command", "psycopg", "railkernel.service.app", "railkernel.service.server"]


def _run(arguments, stderr):
    from railkernel.cli import main

    os.dup2(stderr.fileno(), 2)
    sys.stderr = os.fdopen(2, "w", buffering=1)
    sys.argv = ["railkernel", *arguments]
    main()


@contextmanager
def forked_command(arguments):
    """Yields the process, with its `stderr` to read. It is killed at the end."""
    _CONTEXT.set_forkserver_preload(["__main__", *_LOADED])
    reading, writing = _CONTEXT.Pipe(duplex=False)
    process = _CONTEXT.Process(target=_run, args=(arguments, writing))
    with reading, os.fdopen(reading.fileno(), closefd=False) as stderr:
        with writing:
            process.start()
        process.stderr = stderr
        try:
            yield process
        finally:
            process.kill()
            process.join()
