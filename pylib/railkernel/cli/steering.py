"""`plan` and `validate`."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.inputs import (
    FactsFiles,
    InfraUnlessDb,
    RegisterDb,
    RollingStockPaths,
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
    settings: SettingsFile = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Turn a timetable into validated steering plans.

    Exits with 1 if a train is left without an accepted plan; the other plans are still written.
    """
    with reporting(as_json):
        from railkernel.loading import read_settings
        from railkernel.report.common.console import progress_bar
        from railkernel.report.steering.folder import write_folder
        from railkernel.report.steering.records import planning_json
        from railkernel.report.steering.text import print_planning
        from railkernel.steering.railway import Railway, compiled_railway
        from railkernel.workflows.planning import plan_all

        with progress_bar("planning") as progress:
            chosen = read_settings(settings) if settings else None
            inputs = load_inputs(
                infra, db, status, known_at, timetable, rolling_stock, facts, rules, state
            )
            if isinstance(inputs, Railway):
                planning = plan_all(compiled_railway(inputs), chosen, engine.value, progress)
            else:
                from railkernel.workflows.plan_across_versions import plan_timeline

                planning = plan_timeline(inputs, chosen, engine.value)
            written = write_folder(planning, out)
        if as_json:
            template = written.missing_facts and str(written.missing_facts)
            paths = {"report": str(written.page), "missing_facts_file": template}
            print_json(planning_json(planning, written.plans) | paths)
        else:
            print_planning(planning, written)
        _exit((it.decision for it in planning.planned), planning.is_complete)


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
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Accept or reject steering plans.

    Exits with 0 only if every plan is accepted.
    """
    with reporting(as_json):
        from railkernel._io import files_in, read_file
        from railkernel.report.steering.records import decision_json
        from railkernel.steering.railway import Railway
        from railkernel.workflows.validation import validate_in_batches, validate_many

        files = [file for path in plans for file in files_in(path, ".xml")]
        inputs = load_inputs(
            infra, db, status, known_at, timetable, rolling_stock, facts, rules, state
        )
        documents = (read_file(it, bytes) for it in files)
        if isinstance(inputs, Railway):
            decisions = validate_many(inputs, documents, engine=engine.value)
        else:
            decisions = validate_in_batches(
                documents, partial(inputs.validate, engine=engine.value)
            )
        if as_json:
            print_json({"plans": list(map(decision_json, decisions, files))})
        else:
            for decision, file in zip(decisions, files, strict=True):
                print(printable(str(decision) if decision.train else f"{file}: {decision}"))
        _exit(decisions, all(decisions))


def _exit(decisions: Iterable["Decision"], is_yes: bool) -> None:
    codes = {reason.code for decision in decisions for reason in decision.reasons}
    if codes & {"internal-error", "engines-disagree"}:
        raise typer.Exit(Exit.INTERNAL_ERROR)
    raise typer.Exit(Exit.YES if is_yes else Exit.NO)
