"""What all commands share: exit statuses, JSON output, and how errors are shown."""

import json
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from enum import IntEnum, StrEnum
from typing import Annotated, Any

import typer

from railkernel.errors import InputError, Problem, Undecided, printable


class Exit(IntEnum):
    """The exit statuses of every command."""

    YES = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERNAL_ERROR = 70


class EngineName(StrEnum):
    """The values of `--engine`."""

    RUST = "rust"
    PYTHON = "python"
    BOTH = "both"


AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
EngineOption = Annotated[
    EngineName,
    typer.Option(
        help="Decide with the Rust kernel, the Python reference, or both, which must agree."
    ),
]


def print_json(result: dict[str, Any]) -> None:
    """Print a result as one line of JSON."""
    print(json.dumps(result))


@contextmanager
def reporting(as_json: bool = False) -> Iterator[None]:
    """Turn the errors of a command into a message and an exit status.

    Bad input exits with 2 and anything unforeseen with 70, so neither reads as yes or no.
    """
    try:
        yield
        return
    except (typer.Exit, KeyboardInterrupt, BrokenPipeError):
        raise
    except InputError as error:
        status, problems = Exit.BAD_INPUT, error.problems
        print(printable(f"error: {error}"), file=sys.stderr)
    except Undecided as error:
        status, problems = Exit.UNDECIDED, (Problem("undecided", str(error)),)
        print(printable(f"undecided: {error}"), file=sys.stderr)
    except BaseException as error:
        status, problems = Exit.INTERNAL_ERROR, (Problem("internal-error", repr(error)),)
        print(printable(f"internal error:\n{traceback.format_exc()}"), file=sys.stderr)
    if as_json:
        print_json({"errors": [asdict(problem) for problem in problems]})
    raise typer.Exit(status)
