"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from railkernel.cli import (
    compatibility,
    demo,
    dispatch,
    gate,
    hazard,
    inspection,
    onboard,
    petri,
    register,
    rules,
    running_time,
    schema,
    steering,
)

app = typer.Typer(
    help="A safety kernel for automated railway operation.\n\n"
    "Exit status: 0 yes, 1 no, 2 bad input or usage, 3 undecided, 70 internal error.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(demo.demo)
app.command()(inspection.inspect)
app.command()(steering.plan)
app.command()(steering.validate)
app.command()(running_time.running_time)
app.command()(compatibility.compatibility)
app.add_typer(rules.app, name="rules")
app.add_typer(register.app, name="register")
app.command()(gate.serve)
app.command()(gate.token)
app.command()(gate.backup)
app.command()(gate.restore)
app.add_typer(gate.log, name="log")
app.add_typer(dispatch.app, name="dispatch")
app.add_typer(petri.app, name="petri")
app.command()(hazard.hazard)
app.command()(hazard.hazard_sweep)
app.command()(hazard.hazard_limit)
app.command()(hazard.integrity)
app.add_typer(onboard.app, name="onboard")
app.command()(schema.schema)


def _print_version(wanted: bool) -> None:
    if wanted:
        import railkernel

        print(f"railkernel {railkernel.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Holds the options that come before a command."""


def main() -> None:
    """Run the command line on the process's arguments."""
    # Large inputs are millions of long-lived objects, which the collector need not visit so often.
    gc.set_threshold(50_000, 20, 20)
    # Nor need it visit them once more when the process ends.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="railkernel")
