"""The `register` commands, which keep and query versions of the infrastructure."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railkernel.cli.contract import AsJson, Exit, print_json, reporting
from railkernel.cli.database import Create, noting_creation
from railkernel.cli.options import (
    Db,
    KnownAt,
    RinfDay,
    RulesFile,
    StateOption,
    Status,
    Statuses,
    released_unless,
)

if TYPE_CHECKING:
    from railkernel.register.findings import VersionPeriod

app = typer.Typer(help="Keep versions of the infrastructure.", no_args_is_help=True)

At = Annotated[str, typer.Option(help="An instant with its zone, such as 2026-12-14T06:00+01:00.")]
Owner = Annotated[str | None, typer.Option(help="Only this owner's.")]
Classes = Annotated[
    list[str] | None, typer.Option("--class", help="track, signal, route and so on. Repeatable.")
]


@app.command()
def add(
    path: Annotated[Path, typer.Argument(help="Infrastructure, or a facts file as a restriction.")],
    db: Db,
    owner: Annotated[str, typer.Option(help="Who delivers it.")],
    status: Annotated[Status, typer.Option(help="Only released data reaches the gate.")],
    valid_from: Annotated[str, typer.Option("--from", help="Such as 2026-12-14T00:00+01:00.")],
    until: Annotated[str | None, typer.Option(help="Open-ended if left out.")] = None,
    rules: RulesFile = None,
    state: StateOption = None,
    day: RinfDay = None,
    create: Create = True,
    as_json: AsJson = False,
) -> None:
    """Add a delivery, and say what does not fit once it is in force.

    Inconsistencies do not fail it, since neighbours seldom deliver at the same moment.
    """
    with reporting(as_json):
        from railkernel.errors import InputError, located
        from railkernel.loading import read_delivery, read_rules
        from railkernel.model.clock import read_instant
        from railkernel.register.register import Register
        from railkernel.report.register import text as report

        begin, end = read_instant(valid_from), None if until is None else read_instant(until)
        data = read_delivery(path, state=state.value if state else None, day=day)
        catalogue = read_rules(rules) if rules else None
        delivery: dict[str, Any] = {"data": data, "owner": owner, "status": status}
        delivery |= {"valid_from": begin, "valid_until": end, "rules": catalogue}
        try:
            with noting_creation(), Register.open_for(db, delivery, create=create) as register:
                version = register.add(**delivery)
                found = register.snapshot(begin, statuses={"released", status}).check()
        except InputError as error:
            raise located(error, file=str(path)) from None
        if as_json:
            print_json(version.to_dict() | found.to_dict())
        else:
            report.print_versions([version])
            report.print_inconsistencies(found)


@app.command("status")
def set_status(version: int, status: Status, db: Db, as_json: AsJson = False) -> None:
    """Release or withdraw a version."""
    with reporting(as_json):
        from railkernel.register.register import Register
        from railkernel.report.register import text as report

        with Register(db, create=False) as register:
            moved = register.set_status(version, status)
        if as_json:
            print_json(moved.to_dict())
        else:
            report.print_versions([moved])


@app.command()
def configure(
    policy: Annotated[Path, typer.Argument(help="TOML or JSON.")],
    db: Db,
    create: Create = True,
    as_json: AsJson = False,
) -> None:
    """Say who owns what, who wins an overlap, and which further classes there are."""
    with reporting(as_json):
        from railkernel.loading import read_policy
        from railkernel.register.register import Register

        read = read_policy(policy)
        with noting_creation(), Register(db, create=create) as register:
            register.configure(read)
        if as_json:
            print_json(read.model_dump(mode="json"))
        else:
            print("the policy is in force")


@app.command()
def show(
    db: Db,
    at: At,
    status: Statuses = None,
    kinds: Classes = None,
    owner: Owner = None,
    known_at: KnownAt = None,
    out: Annotated[Path | None, typer.Option(help="Write the network to this JSON file.")] = None,
    as_json: AsJson = False,
) -> None:
    """The versions in force at an instant. With --class, list those objects."""
    with reporting(as_json):
        from railkernel.register.register import Register
        from railkernel.report.register import text as report

        with Register(db, create=False) as register:
            snapshot = register.snapshot(at, statuses=released_unless(status), known_at=known_at)
        answer = snapshot.to_dict(classes=kinds or (), owner=owner)
        if out:
            snapshot.write_network(out)
        if as_json:
            print_json(answer)
        else:
            report.print_snapshot(snapshot, kinds or (), owner)


@app.command()
def versions(
    db: Db,
    valid_from: Annotated[str | None, typer.Option("--from", help="The period's start.")] = None,
    until: Annotated[str | None, typer.Option(help="The period's end.")] = None,
    owner: Owner = None,
    status: Statuses = None,
    known_at: KnownAt = None,
    as_json: AsJson = False,
) -> None:
    """List the versions that reach into a period, and with --from, when each is in force."""
    with reporting(as_json):
        from railkernel.register.register import Register
        from railkernel.report.register import text as report

        with Register(db, create=False) as register:
            statuses = status or list(Status)
            found = register.versions(
                valid_from, until, owner=owner, statuses=statuses, known_at=known_at
            )
            periods: list[VersionPeriod] = []
            if valid_from:
                statuses = released_unless(status)
                periods = register.periods(valid_from, until, statuses=statuses, known_at=known_at)
        if as_json:
            print_json(found.to_dict() | {"periods": [it.to_dict() for it in periods]})
        else:
            report.print_versions(found)
            report.print_periods(periods)


@app.command()
def check(
    db: Db, at: At, status: Statuses = None, known_at: KnownAt = None, as_json: AsJson = False
) -> None:
    """Find dangling references, misfits at borders and other inconsistencies.

    Exits with 1 if there is one.
    """
    with reporting(as_json):
        from railkernel.register.register import Register
        from railkernel.report.register import text as report

        with Register(db, create=False) as register:
            found = register.snapshot(
                at, statuses=released_unless(status), known_at=known_at
            ).check()
        if as_json:
            print_json(found.to_dict())
        else:
            report.print_inconsistencies(found)
        raise typer.Exit(Exit.NO if found else Exit.YES)


@app.command()
def history(
    kind: Annotated[str, typer.Argument(metavar="CLASS")],
    key: str,
    db: Db,
    status: Statuses = None,
    known_at: KnownAt = None,
    as_json: AsJson = False,
) -> None:
    """What one object is in each period.

    Exits with 1 if it never exists.
    """
    with reporting(as_json):
        from railkernel.register.register import Register
        from railkernel.report.register import text as report

        with Register(db, create=False) as register:
            states = register.history(
                kind, key, statuses=released_unless(status), known_at=known_at
            )
        if as_json:
            print_json(states.to_dict())
        else:
            report.print_history(states)
        raise typer.Exit(Exit.YES if states else Exit.NO)


@app.command()
def diff(
    before: str,
    after: str,
    db: Db,
    status: Statuses = None,
    kinds: Classes = None,
    known_at: KnownAt = None,
    as_json: AsJson = False,
) -> None:
    """What differs between two instants."""
    with reporting(as_json):
        from railkernel.register.register import Register
        from railkernel.report.register import text as report

        with Register(db, create=False) as register:
            statuses = released_unless(status)
            found = register.diff(
                before, after, statuses=statuses, classes=kinds, known_at=known_at
            )
        if as_json:
            print_json(found.to_dict())
        else:
            report.print_differences(found)
