"""The commands `serve`, `token` and `log`, which run the gate and audit it."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.database import Create, noting_creation
from railkernel.cli.options import Db, SettingsFile
from railkernel.errors import printable

log = typer.Typer(help="Read, verify and replay the decision log.", no_args_is_help=True)


def serve(
    db: Db,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    host: Annotated[str, typer.Option(help="Put TLS in front of any but loopback.")] = "127.0.0.1",
    tokens: Annotated[
        Path | None,
        typer.Option(envvar="RAILKERNEL_TOKENS", help="Without this file, nothing can be written."),
    ] = None,
    generate: Annotated[
        bool, typer.Option("--generate", help="After each change, plan whatever lacks a plan.")
    ] = False,
    settings: SettingsFile = None,
    lead_minutes: Annotated[
        float,
        typer.Option(min=0, max=1440, help="How long before a departure its plan is checked."),
    ] = 10,
    max_body_mib: Annotated[int, typer.Option(min=1, max=1024, help="The largest body.")] = 256,
    engine: EngineOption = EngineName.RUST,
    create: Create = True,
) -> None:
    """Run the gate over HTTP."""
    with reporting():
        from railkernel.gate.gate import Gate
        from railkernel.loading import read_settings
        from railkernel.service.app import create_app
        from railkernel.service.server import run

        chosen = read_settings(settings) if settings else None
        lead = timedelta(minutes=lead_minutes)
        with (
            noting_creation() as print_note,
            Gate(db, create=create, engine=engine.value, settings=chosen) as gate,
        ):
            app = create_app(
                gate, tokens=tokens, generate=generate, lead=lead, max_bytes=max_body_mib << 20
            )
            # Scripts take the address from the first line, so the note comes second.
            run(app, host, port, print_note)


def token(
    name: Annotated[str, typer.Argument(help="Who holds it; the log records this.")],
    tokens: Annotated[
        Path, typer.Option(envvar="RAILKERNEL_TOKENS", help="The file to add it to.")
    ],
    role: Annotated[
        list[str], typer.Option(help="plans, timetable, facts, rules or deliver:OWNER. Repeatable.")
    ],
    as_json: AsJson = False,
) -> None:
    """Make a bearer token for `serve`, and print it this once."""
    with reporting(as_json):
        from railkernel.service.tokens import add_token

        secret = add_token(tokens, name, role)
        if as_json:
            print_json({"token": secret})
        else:
            print(secret)


@log.command()
def show(
    db: Db,
    after: Annotated[int, typer.Option(min=0, max=2**53, help="Start after this entry.")] = 0,
    max_entries: Annotated[
        int, typer.Option("--max-entries", "--most", min=1, max=10**6, help="How many entries.")
    ] = 1000,
    as_json: AsJson = False,
) -> None:
    """List entries."""
    with reporting(as_json):
        from railkernel.gate.gate import Gate
        from railkernel.report.register import text as report

        with Gate(db, create=False) as gate:
            entries = gate.changes(after, max_entries=max_entries)
        if as_json:
            print_json(entries.to_dict())
        else:
            report.print_entries(entries)


@log.command()
def verify(
    db: Db,
    anchor: Annotated[
        str | None, typer.Option(help="A hash printed earlier, which the log must still hold.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Check the hash chain, and the documents, records and plans that it vouches for.

    Exits with 1 if anything was changed.
    """
    with reporting(as_json):
        from railkernel.gate.gate import Gate

        with Gate(db, create=False) as gate:
            result = gate.verify(anchor)
        if as_json:
            print_json(result.to_dict())
        else:
            print(printable(str(result)))
        raise typer.Exit(Exit.YES if result else Exit.NO)


@log.command()
def replay(entry: int, db: Db, as_json: AsJson = False) -> None:
    """Make a decision again, from the inputs as they were known then.

    Exits with 1 if it comes out differently.
    """
    with reporting(as_json):
        from railkernel.gate.gate import Gate

        with Gate(db, create=False) as gate:
            again = gate.replay(entry)
        if as_json:
            print_json(again.to_dict())
        else:
            print(printable(str(again)))
        raise typer.Exit(Exit.YES if again else Exit.NO)
