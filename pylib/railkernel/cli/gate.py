"""The commands `serve`, `token`, `backup`, `restore` and `log`, which run the gate and audit it."""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.database import Create, noting_creation
from railkernel.cli.options import Db, SettingsFile
from railkernel.errors import printable

if TYPE_CHECKING:
    from railkernel.gate.audit import Verification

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
    max_lag_s: Annotated[
        float,
        typer.Option(min=0, max=86_400, help="How long a recheck may lag before /readyz fails."),
    ] = 10,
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
                gate,
                tokens=tokens,
                generate=generate,
                lead=lead,
                max_bytes=max_body_mib << 20,
                max_lag=timedelta(seconds=max_lag_s),
            )
            # Scripts take the address from the first line, so the note comes second.
            run(app, host, port, print_note)


def token(
    name: Annotated[str, typer.Argument(help="Who holds it; the log records this.")],
    tokens: Annotated[Path, typer.Option(envvar="RAILKERNEL_TOKENS", help="The file of tokens.")],
    role: Annotated[
        list[str] | None,
        typer.Option(help="plans, timetable, facts, rules, settings or deliver:OWNER. Repeatable."),
    ] = None,
    revoke: Annotated[
        bool, typer.Option("--revoke", help="Remove the token; a running service follows at once.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Make a bearer token for `serve`, and print it this once; or revoke one."""
    if revoke == bool(role):
        raise typer.BadParameter("give --role to make a token, or --revoke to remove one")
    with reporting(as_json):
        from railkernel.service.tokens import add_token, revoke_token

        if role:
            secret = add_token(tokens, name, role)
            fields, text = {"token": secret}, secret
        else:
            revoke_token(tokens, name)
            fields, text = {"revoked": name}, f"the token of {printable(name)} is revoked"
        if as_json:
            print_json(fields)
        else:
            print(text)


def backup(
    db: Db,
    out: Annotated[Path, typer.Option(help="The SQLite file to make.")],
    as_json: AsJson = False,
) -> None:
    """Copy a gate, running or not, into one consistent file, and verify the copy.

    Exits with 1 if the log is not intact.
    """
    with reporting(as_json):
        from railkernel.gate.gate import Gate

        with Gate(db, create=False) as gate:
            _print_verification(gate.backup(out), as_json)


def restore(
    path: Annotated[Path, typer.Argument(help="A file that `backup` wrote.")],
    db: Db,
    as_json: AsJson = False,
) -> None:
    """Verify a backup, and copy it into a new database.

    Send again what arrived after the backup, before you serve from it.
    """
    with reporting(as_json):
        from railkernel.gate.gate import Gate

        _print_verification(Gate.restore(path, db), as_json)


def _print_verification(result: "Verification", as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        print(printable(str(result)))
    raise typer.Exit(Exit.YES if result else Exit.NO)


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
            _print_verification(gate.verify(anchor), as_json)


@log.command()
def replay(entry: int, db: Db, as_json: AsJson = False) -> None:
    """Make a decision again, from the inputs as they were known then.

    Exits with 1 if it comes out differently. It says so if that is due to a later release.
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
