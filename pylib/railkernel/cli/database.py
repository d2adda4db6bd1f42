"""What the commands that may create a database share."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from logging.handlers import MemoryHandler
from typing import Annotated

import typer

Create = Annotated[
    bool,
    typer.Option(
        "--create/--no-create", help="Create the database if there is none, or else refuse."
    ),
]


@contextmanager
def noting_creation() -> Iterator[Callable[[], None]]:
    """Print the register's warning about a new database as a note on stderr.

    The note waits until the block ends, or until the function that it yields is called.
    """
    stream = logging.StreamHandler(sys.stderr)
    stream.setFormatter(logging.Formatter("note: %(message)s; --no-create would refuse instead"))
    log, waiting = logging.getLogger("railkernel.register"), MemoryHandler(10, target=stream)
    log.addHandler(waiting)
    try:
        yield waiting.flush
    finally:
        log.removeHandler(waiting)
        waiting.close()
