"""The `compatibility` command, which says where a vehicle may run."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from railkernel._progress import doing
from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.inputs import Criteria, FactsFiles, RegisterDb
from railkernel.cli.options import KnownAt, RinfDay, StateOption, Statuses
from railkernel.errors import input_error, printable

_POINT = "An operating point, by id or name."


def compatibility(
    rolling_stock: Annotated[
        list[Path], typer.Option(help="ERATV XML or other rolling stock. Several make one train.")
    ],
    infra: Annotated[
        Path | None, typer.Option(help="RINF XML, zipped or not, or any other network.")
    ] = None,
    train: Annotated[
        str | None, typer.Option(help='Which vehicles the train has: "locomotive + 4 x coach".')
    ] = None,
    facts: FactsFiles = None,
    rules: Annotated[
        Path | None, typer.Option(help="Criteria to use in place of the shipped ones.")
    ] = None,
    only: Criteria = None,
    origin: Annotated[str | None, typer.Option("--from", help=_POINT)] = None,
    destination: Annotated[str | None, typer.Option("--to", help=_POINT)] = None,
    via: Annotated[list[str] | None, typer.Option(help=f"{_POINT} Repeatable.")] = None,
    stops: Annotated[
        bool, typer.Option("--stops", help="The train stops for passengers at those points.")
    ] = False,
    day: RinfDay = None,
    state: StateOption = None,
    db: RegisterDb = None,
    at: Annotated[str | None, typer.Option(help="With --db, the instant; else now.")] = None,
    since: Annotated[
        str | None, typer.Option(help="With --db, show what was gained or lost since this instant.")
    ] = None,
    status: Statuses = None,
    known_at: KnownAt = None,
    out: Annotated[Path | None, typer.Option(help="A folder for the map and the tables.")] = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Judge a vehicle on every track, or find the best way between two points.

    With --from and --to, exits with 1 if the way is blocked, and with 3 if it is unknown.
    """
    with reporting(as_json), ExitStack() as stack:
        import railkernel

        if bool(infra) == bool(db):
            raise input_error("missing-field", "give either --infra or --db")
        if (origin is None) != (destination is None) or (via and origin is None):
            raise input_error("missing-field", "a way needs both --from and --to")
        catalogue = railkernel.read_rules(rules) if rules else railkernel.Catalogue.compatibility()
        if only:
            catalogue = catalogue.subset(name for names in only for name in names.split(","))
        stack.enter_context(doing("judging the tracks"))
        result = railkernel.compatibility(
            infra or stack.enter_context(railkernel.Register(db or "", create=False)),
            rolling_stock,
            train=train,
            facts=facts or (),
            rules=catalogue,
            through=[it for it in (origin, *(via or ()), destination) if it is not None],
            stops=stops,
            day=day,
            state=state.value if state else None,
            at=at,
            since=since,
            statuses=[it.value for it in status] if status else "released",
            known_at=known_at,
            engine=engine.value,
        )
        files = {name: str(it) for name, it in result.write(out).items()} if out else {}
        if as_json:
            print_json(result.to_dict() | {"files": files})
        else:
            print(printable("\n".join([str(result), *(f"wrote {it}" for it in files.values())])))
        statuses = {"true": Exit.YES, "false": Exit.NO, "unknown": Exit.UNDECIDED}
        raise typer.Exit(Exit.YES if result.way is None else statuses[str(result.verdict)])
