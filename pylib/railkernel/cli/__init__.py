"""The command line. A process imports and builds only the command that it runs."""

import copy
import io
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel.cli.process import short_lived
from railkernel.cli.status import showing_status

_COMMANDS = {
    "demo": "demo.demo",
    "inspect": "inspection.inspect",
    "plan": "steering.plan",
    "validate": "steering.validate",
    "running-time": "running_time.running_time",
    "compatibility": "compatibility.compatibility",
    "rules": "rules.app",
    "register": "register.app",
    "serve": "gate.serve",
    "token": "gate.token",
    "backup": "gate.backup",
    "restore": "gate.restore",
    "log": "gate.log",
    "dispatch": "dispatch.app",
    "petri": "petri.app",
    "hazard": "hazard.hazard",
    "hazard-sweep": "hazard.hazard_sweep",
    "hazard-limit": "hazard.hazard_limit",
    "integrity": "hazard.integrity",
    "onboard": "onboard.app",
    "schema": "schema.schema",
}
"""For each command, its module in this package, and its function or group there."""

app: typer.Typer
"""All commands. It is built on first use."""


def app_for(arguments: Sequence[str]) -> typer.Typer:
    """The application for these arguments: with only the command that they name, or else all."""
    if arguments and arguments[0] in _COMMANDS:
        return _application(arguments[:1], arguments[1:2], add_completion=False)
    return _application(_COMMANDS)


def _application(
    names: Iterable[str], inner: Sequence[str] = (), *, add_completion: bool = True
) -> typer.Typer:
    built = typer.Typer(
        help="A safety kernel for automated railway operation.\n\n"
        "Exit status: 0 yes, 1 no, 2 bad input or usage, 3 undecided, 70 internal error.",
        no_args_is_help=True,
        add_completion=add_completion,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    built.callback()(_options)
    for name in names:
        module, attribute = _COMMANDS[name].split(".")
        command = getattr(import_module(f"{__name__}.{module}"), attribute)
        if isinstance(command, typer.Typer):
            built.add_typer(_narrowed(command, inner), name=name)
        else:
            built.command(name)(command)
    return built


def _narrowed(group: typer.Typer, names: Sequence[str]) -> typer.Typer:
    """The group with only the commands of these names, or whole if it has none of them."""
    named = [
        command
        for command in group.registered_commands
        if (command.name or getattr(command.callback, "__name__", "").replace("_", "-")) in names
    ]
    narrowed = copy.copy(group)
    narrowed.registered_commands = named or group.registered_commands
    return narrowed


def _print_version(wanted: bool) -> None:
    if wanted:
        import railkernel

        print(f"railkernel {railkernel.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Holds the options that come before a command."""


def _command_in(arguments: Sequence[str]) -> str:
    """The words that name the command, such as "dispatch solve", or none."""
    if not arguments or arguments[0] not in _COMMANDS:
        return ""
    is_group = _COMMANDS[arguments[0]].endswith((".app", ".log"))
    return " ".join(arguments[: 1 + is_group])


def main() -> None:
    """Run the command line on the process's arguments."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    command = _command_in(arguments)
    with short_lived(), showing_status(command) if command else nullcontext():
        app_for(arguments)(prog_name="railkernel")


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name != "app":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, _application(_COMMANDS))
