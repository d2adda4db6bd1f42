"""`dispatch solve`, `verify`, `conflicts` and `reschedule`."""

import os
import sys
import time
from collections.abc import Iterable
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
    Seed,
    SettingsFile,
    StateOption,
    Statuses,
    Threads,
    released_unless,
)
from railkernel.errors import InputError, Problem, printable

if TYPE_CHECKING:
    from railkernel.dispatch.scenario import Scenario

app = typer.Typer(help="Find conflicts between trains, and resolve them.", no_args_is_help=True)


class MethodName(StrEnum):
    SEARCH = "search"
    MILP = "milp"
    FCFS = "fcfs"
    ON_TIME_FIRST = "on-time-first"


class Holding(StrEnum):
    ANYWHERE = "anywhere"
    SIGNALS = "signals"
    OUTSIDE = "outside"


class Gap(StrEnum):
    TRACK_CIRCUITS = "track-circuits"
    SPEEDS = "speeds"
    DYNAMICS = "dynamics"


class Objective(StrEnum):
    TOTAL = "total"
    GREATEST = "greatest"


ProblemFile = Annotated[Path, typer.Argument(metavar="PROBLEM", help="A DISPLIB problem.")]
MethodOption = Annotated[MethodName, typer.Option(help="The solver.")]
TimeLimit = Annotated[float, typer.Option(help="Seconds. Ctrl-C ends the search sooner.")]
ScenarioFile = Annotated[
    Path | None, typer.Option(help="Delays, priorities, turns and margins: TOML or JSON.")
]
DelaysFiles = Annotated[
    list[Path] | None, typer.Option(help="CSV or xlsx with the columns train, delay and at.")
]
Delays = Annotated[
    list[str] | None, typer.Option(help='Such as "RE 4711=5 min" or "RE 4711@MS=90 s". Repeatable.')
]
Day = Annotated[str | None, typer.Option(help="Such as 2026-12-14.")]
Assume = Annotated[
    list[Gap] | None, typer.Option(help="Accept the stand-in for this gap in the data. Repeatable.")
]
Along = Annotated[str | None, typer.Option(help="The train whose way the diagram follows.")]

_EXITS = {
    "optimal": Exit.YES,
    "feasible": Exit.YES,
    "infeasible": Exit.NO,
    "unknown": Exit.UNDECIDED,
}
_MAX_REASONS_SHOWN = 20


@app.command()
def solve(
    problem: ProblemFile,
    out: Annotated[Path, typer.Option(help="Where the DISPLIB solution goes.")],
    time_limit: TimeLimit = 10,
    method: MethodOption = MethodName.SEARCH,
    start: Annotated[Path | None, typer.Option(help="An earlier solution to go on from.")] = None,
    mps: Annotated[Path | None, typer.Option(help="Also write the programme, as MPS.")] = None,
    threads: Threads = None,
    seed: Seed = 0,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Schedule the trains of a problem. The time limit includes reading it.

    Exits with 1 if there is no schedule, and with 3 if none was found in time.
    """
    began = time.monotonic()
    with reporting(as_json):
        from railkernel._io import read_file, write_file
        from railkernel.dispatch.solvers import solver
        from railkernel.formats.dispatch import displib
        from railkernel.report.common.console import searching

        _require_writable([out, mps], [problem])
        read = read_file(problem, displib.problem_from_json)
        earlier = read_file(start, displib.solution_from_json).events if start else ()
        if mps:
            from railkernel.dispatch.solvers.milp.highs import to_mps
        spent_s = time.monotonic() - began
        with searching(time_limit) as progress:
            solution = solver.solve(
                read,
                method.value,
                time_limit_s=max(time_limit - spent_s, time_limit / 2),
                start=earlier,
                threads=threads,
                seed=seed,
                engine=engine.value,
                progress=progress,
            )
        if solution.objective is not None:
            write_file(out, displib.solution_to_json(solution.events, solution.objective))
        if mps:
            write_file(mps, to_mps(read, solution.events))
        if as_json:
            fields = {key: it for key, it in vars(solution).items() if key != "events"}
            file = None if solution.objective is None else str(out)
            print_json(fields | {"gap": solution.gap, "method": method.value, "file": file})
        else:
            print(f"{solution}" + f"\nsolution: {out}" * (solution.objective is not None))
        raise typer.Exit(_EXITS[solution.status])


@app.command()
def verify(
    problem: ProblemFile,
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION", help="A DISPLIB solution.")],
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Accept or reject a schedule, and work out its objective."""
    with reporting(as_json):
        from railkernel._io import read_file
        from railkernel.dispatch.problem import verifier
        from railkernel.formats.dispatch import displib

        read = read_file(problem, displib.problem_from_json)
        events, claimed = read_file(solution, displib.solution_from_json)
        verdict = verifier.verify(read, events, engine=engine.value)
        if verdict and claimed not in (None, verdict.objective):
            message = f"{solution} claims the objective {claimed}, but it is {verdict.objective}"
            print(printable(f"warning: {message}"), file=sys.stderr)
        if as_json:
            print_json(asdict(verdict) | {"claimed_objective": claimed})
        else:
            print(f"feasible: objective {verdict.objective}" if verdict else "infeasible:")
            for reason in verdict.reasons[:_MAX_REASONS_SHOWN]:
                print(printable(f"  {reason.message}"))
        raise typer.Exit(Exit.YES if verdict else Exit.NO)


@app.command()
def conflicts(
    timetable: TimetableFile,
    infra: InfraUnlessDb = None,
    db: RegisterDb = None,
    status: Statuses = None,
    known_at: KnownAt = None,
    state: StateOption = None,
    rolling_stock: RollingStockPaths = None,
    facts: FactsFiles = None,
    rules: RulesFile = None,
    settings: SettingsFile = None,
    scenario: ScenarioFile = None,
    delays: DelaysFiles = None,
    delay: Delays = None,
    day: Day = None,
    assume: Assume = None,
    diagram: Annotated[Path | None, typer.Option(help="Draw them: .svg, .png or .pdf.")] = None,
    along: Along = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """List the trains that need the same track circuit at once.

    Exits with 1 if there are any, and with 3 if the data is too thin to rule them out.
    """
    with reporting(as_json):
        from railkernel._io import write_file
        from railkernel.dispatch.conflicts.detection import find_conflicts
        from railkernel.loading import read_settings
        from railkernel.report.common.console import progress_bar
        from railkernel.report.dispatch.results import conflicts_json, finding, print_conflicts
        from railkernel.steering.railway import Railway
        from railkernel.workflows.registered import timeline_of
        from railkernel.workflows.rescheduling import timeline_conflicts

        given = _scenario(scenario, delays, delay, assume, {"day": day})
        chosen = read_settings(settings) if settings else None
        with progress_bar("checking") as progress:
            inputs = load_inputs(
                infra, db, status, known_at, timetable, rolling_stock, facts, rules, state
            )
            if isinstance(inputs, Railway):
                found = find_conflicts(
                    inputs, given, chosen, engine=engine.value, progress=progress
                )
            else:
                found = timeline_conflicts(timeline_of(inputs), given, chosen, engine.value)
        if diagram:
            from railkernel.report.dispatch import diagram as dispatch_diagram

            panels = [(finding(found), found)]
            write_file(diagram, dispatch_diagram.diagram(panels, along, diagram.suffix))
        if as_json:
            print_json(conflicts_json(found))
        else:
            print_conflicts(found)
        exits = {"free": Exit.YES, "conflict": Exit.NO, "unknown": Exit.UNDECIDED}
        raise typer.Exit(exits[found.verdict])


@app.command()
def reschedule(
    timetable: TimetableFile,
    out: Annotated[Path, typer.Option(help="The folder for timetable, plans and report.")],
    infra: InfraUnlessDb = None,
    db: RegisterDb = None,
    status: Statuses = None,
    known_at: KnownAt = None,
    state: StateOption = None,
    rolling_stock: RollingStockPaths = None,
    facts: FactsFiles = None,
    rules: RulesFile = None,
    settings: SettingsFile = None,
    scenario: ScenarioFile = None,
    delays: DelaysFiles = None,
    delay: Delays = None,
    day: Day = None,
    assume: Assume = None,
    reroute: Annotated[bool | None, typer.Option(help="Whether routes may change.")] = None,
    reorder: Annotated[bool | None, typer.Option(help="Whether orders may change.")] = None,
    holding: Annotated[Holding | None, typer.Option(help="Where a train may be held.")] = None,
    objective: Annotated[Objective | None, typer.Option(help="Which delay counts.")] = None,
    method: MethodOption = MethodName.SEARCH,
    time_limit: TimeLimit = 10,
    threads: Threads = None,
    seed: Seed = 0,
    along: Along = None,
    problem: Annotated[Path | None, typer.Option(help="Also write the problem, for solve.")] = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Resolve one day's conflicts, and write the revised timetable with its validated plans.

    Exits with 1 if there is no way to, and with 3 if the time ran out or the data is too thin.
    """
    with reporting(as_json):
        from railkernel import _io, loading
        from railkernel.dispatch.rescheduling.resolve import SolverOptions
        from railkernel.errors import require_known
        from railkernel.formats.dispatch.displib import problem_to_json
        from railkernel.report.common.console import searching
        from railkernel.report.dispatch import results as report
        from railkernel.steering.railway import Railway, compiled_railway
        from railkernel.workflows import rescheduling
        from railkernel.workflows.registered import timeline_of

        outputs = [*(out / it for it in report.FILES), problem]
        _require_writable(outputs, [timetable, scenario, infra])
        choices = {
            "reroute": reroute,
            "reorder": reorder,
            "holding": holding,
            "objective": objective,
        }
        given = _scenario(scenario, delays, delay, assume, {"day": day, **choices})
        chosen = loading.read_settings(settings) if settings else None
        inputs = load_inputs(
            infra, db, status, known_at, timetable, rolling_stock, facts, rules, state
        )
        runs = inputs.timetable
        if along is not None:
            require_known("train", along, {it.train for it in runs.runs})
        with searching(time_limit) as progress:
            effort = SolverOptions(method.value, time_limit, threads, seed, progress)
            if isinstance(inputs, Railway):
                result = rescheduling.reschedule_railway(
                    compiled_railway(inputs), given, chosen, engine.value, effort
                )
            else:
                statuses = released_unless(status)
                result = rescheduling.on_timeline(
                    timeline_of(inputs), statuses, given, chosen, engine.value, effort
                )
        folder = report.write_rescheduling(result, out, along)
        if problem and result._resolution.problem:
            _io.write_file(problem, problem_to_json(result._resolution.problem))
        if as_json:
            print_json(report.rescheduling_json(result, folder))
        else:
            report.print_rescheduling(result, folder)
        if result._planning is None:
            raise typer.Exit(_EXITS[result.status])
        if len(result.plans) < len(result._planning.planned):
            raise typer.Exit(Exit.NO)
        raise typer.Exit(Exit.UNDECIDED if result.doubts else Exit.YES)


def _scenario(
    file: Path | None, tables: DelaysFiles, delays: Delays, assume: Assume, options: dict[str, Any]
) -> "Scenario":
    from functools import partial

    from railkernel._io import read_file
    from railkernel.dispatch.scenario import Scenario
    from railkernel.formats.dispatch.delays import parse_delay, read_delays
    from railkernel.formats.parsing.documents import checked, configuration_from

    scenario = read_file(file, partial(configuration_from, Scenario)) if file else Scenario()
    more = [it for path in tables or () for it in read_file(path, read_delays)]
    more += map(parse_delay, delays or ())
    chosen = {
        name: str(it) if isinstance(it, str) else it
        for name, it in options.items()
        if it is not None
    }
    added = {
        "delays": [*scenario.delays, *more],
        "assume": [*scenario.assume, *map(str, assume or ())],
    }
    return checked(Scenario, dict(scenario) | chosen | added)


def _require_writable(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Before the search, so that its result is not lost."""
    taken = {it.resolve() for it in inputs if it}
    for path in filter(None, outputs):
        folder = next(it for it in path.resolve().parents if it.exists())
        if path.resolve() in taken:
            raise InputError(
                Problem("file", "it would overwrite another file of this command", str(path))
            )
        if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(Problem("file", "no file can be written here", str(path)))
        taken.add(path.resolve())
