"""`plan` and `validate`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.errors import printable

if TYPE_CHECKING:
    from railkernel.steering.validator import Decision

Infra = Annotated[Path, typer.Option(help="The network: railkernel JSON or RailJSON.")]
TimetableFile = Annotated[Path, typer.Option(help="The timetable: railkernel JSON or RailJSON.")]
RollingStockPaths = Annotated[
    list[Path] | None, typer.Option(help="A rolling stock file, or a folder of them. Repeatable.")
]
FactsFiles = Annotated[
    list[Path] | None, typer.Option(help="CSV or xlsx with what the other inputs lack. Repeatable.")
]
RulesFile = Annotated[
    Path | None, typer.Option(help="Criteria to use in place of the default ones.")
]


def plan(
    infra: Infra,
    timetable: TimetableFile,
    out: Annotated[Path, typer.Option(help="The folder for plans, report and missing facts.")],
    rolling_stock: RollingStockPaths = None,
    facts: FactsFiles = None,
    rules: RulesFile = None,
    settings: Annotated[Path | None, typer.Option(help="Operator settings: TOML or JSON.")] = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Turn a timetable into validated steering plans.

    Exits with 1 if a train is left without an accepted plan; the other plans are still written.
    """
    with reporting(as_json):
        from railkernel.files import load, read_settings
        from railkernel.gate.planning import plan_all
        from railkernel.report.folder import write_folder
        from railkernel.report.summary import planning_json
        from railkernel.report.terminal import print_planning, progress_bar

        with progress_bar("planning") as progress:
            chosen = read_settings(settings) if settings else None
            railway = load(
                infra, timetable, rolling_stock=rolling_stock or (), facts=facts or (), rules=rules
            )
            planning = plan_all(railway, chosen, engine.value, progress)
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
    infra: Infra,
    timetable: TimetableFile,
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
        from railkernel.files import files_in, load, read_file
        from railkernel.gate.validation import validate_many
        from railkernel.report.summary import decision_json

        files = [file for path in plans for file in files_in(path, ".xml")]
        railway = load(
            infra, timetable, rolling_stock=rolling_stock or (), facts=facts or (), rules=rules
        )
        decisions = validate_many(
            railway, (read_file(it, bytes) for it in files), engine=engine.value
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
