"""`plan` and `validate`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel._progress import doing
from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.inputs import (
    Criteria,
    FactsFiles,
    InfraUnlessDb,
    RegisterDb,
    RollingStockPaths,
    StopTable,
    TimetableFile,
    load_inputs,
)
from railkernel.cli.options import (
    KnownAt,
    RulesFile,
    SettingsFile,
    StateOption,
    Statuses,
)
from railkernel.errors import printable

if TYPE_CHECKING:
    from railkernel.steering.validator.decision import Decision

Day = Annotated[
    str | None, typer.Option(help="Only the runs that start on this day, such as 2026-12-14.")
]


def plan(
    timetable: TimetableFile,
    out: Annotated[Path, typer.Option(help="The folder for plans, report and missing facts.")],
    infra: InfraUnlessDb = None,
    db: RegisterDb = None,
    status: Statuses = None,
    known_at: KnownAt = None,
    state: StateOption = None,
    rolling_stock: RollingStockPaths = None,
    facts: FactsFiles = None,
    rules: RulesFile = None,
    only: Criteria = None,
    day: Day = None,
    stops: StopTable = None,
    settings: SettingsFile = None,
    conflicts: Annotated[
        bool, typer.Option("--conflicts", help="Also find conflicts, and show them in the report.")
    ] = False,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Turn a timetable into validated steering plans.

    Exits with 1 if a train is left without an accepted plan; the other plans are still written.
    """
    with reporting(as_json):
        from railkernel import dispatch, planning
        from railkernel.loading import read_settings
        from railkernel.report.common.console import progress_bar
        from railkernel.report.steering.text import print_planning

        with progress_bar("planning") as progress:
            chosen = read_settings(settings) if settings else None
            railway = load_inputs(
                infra,
                db,
                status,
                known_at,
                timetable,
                rolling_stock,
                facts,
                rules,
                state,
                day=day,
                stops=stops,
                only=only,
            )
            result = planning.plan(railway, chosen, engine=engine.value, progress=progress)
            found = None
            if conflicts:
                found = dispatch.find_conflicts(
                    railway, None, chosen, engine=engine.value, progress=progress
                )
            with doing("writing the plans and the report"):
                files = result.write(out, conflicts=found)
        if as_json:
            print_json(
                result.to_dict(files)
                | ({} if found is None else {"conflict_check": found.to_dict()})
            )
        else:
            print_planning(planning.planning_of(result), files)
            if found is not None:
                print(f"conflict check: {found.verdict}; {len(found.conflicts)} found")
        _exit(result.decisions, bool(result))


def validate(
    plans: Annotated[
        list[Path], typer.Argument(metavar="PLAN...", help="Plan XML files, or folders of them.")
    ],
    timetable: TimetableFile,
    infra: InfraUnlessDb = None,
    db: RegisterDb = None,
    status: Statuses = None,
    known_at: KnownAt = None,
    state: StateOption = None,
    rolling_stock: RollingStockPaths = None,
    facts: FactsFiles = None,
    rules: RulesFile = None,
    only: Criteria = None,
    day: Day = None,
    stops: StopTable = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Accept or reject steering plans.

    Exits with 0 only if every plan is accepted.
    """
    with reporting(as_json):
        from railkernel._io import files_in, read_file
        from railkernel.report.steering.records import decision_json
        from railkernel.workflows.validation import validate_many

        files = [file for path in plans for file in files_in(path, ".xml")]
        railway = load_inputs(
            infra,
            db,
            status,
            known_at,
            timetable,
            rolling_stock,
            facts,
            rules,
            state,
            day=day,
            stops=stops,
            only=only,
        )
        documents = (read_file(it, bytes) for it in files)
        with doing(f"validating {len(files):,} plans"):
            decisions = validate_many(railway, documents, engine=engine.value)
        if as_json:
            print_json({"plans": list(map(decision_json, decisions, files))})
        else:
            for decision, file in zip(decisions, files, strict=True):
                print(printable(str(decision) if decision.train else f"{file}: {decision}"))
        _exit(decisions, all(decisions))


def _exit(decisions: Iterable["Decision"], is_yes: bool) -> None:
    if any(decision.has_internal_error for decision in decisions):
        raise typer.Exit(Exit.INTERNAL_ERROR)
    raise typer.Exit(Exit.YES if is_yes else Exit.NO)
