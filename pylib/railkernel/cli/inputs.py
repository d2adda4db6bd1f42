"""The inputs that `plan`, `validate` and `dispatch` share, from files or from a register."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel._progress import doing
from railkernel.cli.options import KnownAt, RulesFile, StateOption, Statuses, released_unless
from railkernel.errors import input_error

if TYPE_CHECKING:
    from railkernel.steering.railway import Railway
    from railkernel.workflows.registered import RegisteredRailway

TimetableFile = Annotated[
    Path, typer.Option(help="The timetable: JSON, XML-KSS, GTFS, CSV or xlsx.")
]
RollingStockPaths = Annotated[
    list[Path] | None, typer.Option(help="A rolling stock file, or a folder of them. Repeatable.")
]
FactsFiles = Annotated[
    list[Path] | None, typer.Option(help="CSV or xlsx with what the other inputs lack. Repeatable.")
]
InfraUnlessDb = Annotated[
    Path | None,
    typer.Option(help="The network: JSON, an XML-ISS folder, PlanPro or OpenStreetMap."),
]
StopTable = Annotated[
    Path | None, typer.Option(help="CSV or xlsx that says which station a GTFS stop is.")
]
Criteria = Annotated[
    list[str] | None,
    typer.Option(help="Judge by these criteria alone, for a study. Repeatable, or with commas."),
]
RegisterDb = Annotated[str | None, typer.Option(help="A register, in place of --infra.")]


@doing("loading the railway")
def load_inputs(
    infra: Path | None,
    db: str | None,
    status: Statuses,
    known_at: KnownAt,
    timetable: Path,
    rolling_stock: RollingStockPaths,
    facts: FactsFiles,
    rules: RulesFile,
    state: StateOption,
    *,
    day: date | str | None = None,
    stops: StopTable = None,
    only: Criteria = None,
) -> "Railway | RegisteredRailway":
    """Load what the options name: files alone, or a timetable on a register."""
    from railkernel import _io, loading

    catalogue = loading.catalogue_of(rules)
    if only:
        catalogue = catalogue.subset(name for names in only for name in names.split(","))
    if infra and not db and _io.is_sqlite(infra):
        infra, db = None, str(infra)
    if infra and not (db or status or known_at):
        stock = rolling_stock or ()
        return loading.load(
            infra,
            timetable,
            rolling_stock=stock,
            facts=facts or (),
            rules=catalogue,
            day=day,
            stops=stops,
            state=state.value if state else None,
        )
    if infra or not db:
        raise input_error(
            "missing-field", "give either --infra or --db; --status and --known-at need --db"
        )
    from railkernel.workflows.registered import load_registered

    return load_registered(
        db,
        timetable,
        rolling_stock=rolling_stock or (),
        facts=facts or (),
        rules=catalogue,
        day=day,
        stops=stops,
        statuses=released_unless(status),
        known_at=known_at,
    )


def feed_day(timetable: Path, day: date | None) -> date | None:
    """The day to load for dispatching. Other timetables than GTFS are kept whole when revised."""
    from railkernel.loading import is_feed

    return day if is_feed(timetable) else None
