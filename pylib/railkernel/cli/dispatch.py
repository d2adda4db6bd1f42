"""`dispatch solve`, `verify`, `conflicts` and `reschedule`."""

import gc
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel._progress import doing
from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.dispatch_inputs import RailwayOptions, ScenarioOptions
from railkernel.cli.option_groups import with_option_groups
from railkernel.cli.options import Seed, Threads
from railkernel.errors import InputError, Problem, printable

if TYPE_CHECKING:
    from railkernel.dispatch import Rescheduling

app = typer.Typer(help="Find conflicts between trains, and resolve them.", no_args_is_help=True)


class MethodName(StrEnum):
    """The choices of `--method`."""

    SEARCH = "search"
    MILP = "milp"
    FCFS = "fcfs"
    ON_TIME_FIRST = "on-time-first"


class Holding(StrEnum):
    """The choices of `--holding`."""

    ANYWHERE = "anywhere"
    SIGNALS = "signals"
    OUTSIDE = "outside"


class Objective(StrEnum):
    """The choices of `--objective`."""

    TOTAL = "total"
    GREATEST = "greatest"


ProblemFile = Annotated[Path, typer.Argument(metavar="PROBLEM", help="A DISPLIB problem.")]
MethodOption = Annotated[MethodName, typer.Option(help="The solver.")]
TimeLimit = Annotated[float, typer.Option(help="Seconds. Ctrl-C ends the search sooner.")]
Along = Annotated[str | None, typer.Option(help="The train whose path the diagram follows.")]

_EXITS = {
    "free": Exit.YES,
    "conflict": Exit.NO,
    "optimal": Exit.YES,
    "feasible": Exit.YES,
    "infeasible": Exit.NO,
    "unknown": Exit.UNDECIDED,
}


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
        from railkernel import dispatch
        from railkernel.report.common.console import searching

        _require_writable([out, mps], [problem])
        read = dispatch.read_problem(problem)
        earlier = dispatch.read_solution(start).events if start else ()
        if mps:
            # So that a missing extra is reported before the search, and not after it.
            import_module("railkernel.dispatch.solvers.milp.highs")
        spent_s = time.monotonic() - began
        with searching(time_limit) as progress:
            solution = dispatch.solve(
                read,
                method.value,
                time_limit_s=max(time_limit - spent_s, time_limit / 2),
                start=earlier,
                threads=threads,
                seed=seed,
                engine=engine.value,
                progress=progress,
            )
        if solution:
            dispatch.write_solution(solution, out)
        if mps:
            dispatch.write_mps(read, mps, start=solution.events)
        if as_json:
            print_json(solution.to_dict() | {"file": str(out) if solution else None})
        else:
            print(f"{solution}\nsolution: {out}" if solution else solution)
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
        from railkernel import dispatch

        read, schedule = dispatch.read_problem(problem), dispatch.read_solution(solution)
        verdict = dispatch.verify(read, schedule, engine=engine.value)
        claimed = verdict.claimed_objective
        if verdict and claimed not in (None, verdict.objective):
            message = f"{solution} claims the objective {claimed}, but it is {verdict.objective}"
            print(printable(f"warning: {message}"), file=sys.stderr)
        if as_json:
            print_json(verdict.to_dict())
        else:
            print(verdict)
        raise typer.Exit(Exit.YES if verdict else Exit.NO)


@app.command()
@with_option_groups
def conflicts(
    inputs: RailwayOptions,
    situation: ScenarioOptions,
    diagram: Annotated[Path | None, typer.Option(help="Draw them: .svg, .png or .pdf.")] = None,
    map_file: Annotated[
        Path | None, typer.Option("--map", help="Show them on a map: .html.")
    ] = None,
    along: Along = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """List the trains that need the same track circuit at once.

    Exits with 1 if there are any, and with 3 if the data is too thin to rule them out.
    """
    with reporting(as_json):
        from railkernel import dispatch
        from railkernel.report.common.console import progress_bar

        scenario, settings = situation.read(), inputs.read_settings()
        with progress_bar("checking") as progress:
            found = dispatch.find_conflicts(
                inputs.load(scenario), scenario, settings, engine=engine.value, progress=progress
            )
        if diagram:
            found.write_diagram(diagram, along=along)
        if map_file:
            found.write_map(map_file)
        if as_json:
            print_json(found.to_dict())
        else:
            print(found)
        raise typer.Exit(_EXITS[found.verdict])


@app.command()
@with_option_groups
def reschedule(
    inputs: RailwayOptions,
    situation: ScenarioOptions,
    out: Annotated[Path, typer.Option(help="The folder for timetable, plans and report.")],
    previous: Annotated[
        Path | None, typer.Option(help="The revised timetable of an earlier run, to go on from.")
    ] = None,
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

    The time limit is for the whole command. Exits with 1 if there is no way to, and with 3 if the
    time ran out or doubts remain.
    """
    from railkernel.dispatch.rescheduling.budget import counted_from_now

    with reporting(as_json), _without_collection(), counted_from_now():
        from railkernel import dispatch, read_timetable
        from railkernel.errors import require_known
        from railkernel.report.common.console import searching
        from railkernel.report.dispatch.folder import FILES

        outputs = [*(out / name for name in FILES), problem]
        _require_writable(outputs, [inputs.timetable, situation.scenario, inputs.infra])
        choices = {
            "reroute": reroute,
            "reorder": reorder,
            "holding": holding,
            "objective": objective,
        }
        scenario, settings = situation.read(choices), inputs.read_settings()
        railway = inputs.load(scenario)
        earlier = read_timetable(previous) if previous else None
        if along is not None:
            # Before the search, so that its result is not lost to a typing mistake.
            require_known("train", along, {run.train for run in railway.timetable.runs})
        with searching(time_limit) as progress:
            result = dispatch.reschedule(
                railway,
                scenario,
                settings,
                previous=earlier,
                method=method.value,
                time_limit_s=time_limit,
                threads=threads,
                seed=seed,
                engine=engine.value,
                progress=progress,
            )
        with doing("writing the timetable, the plans and the report"):
            files = result.write(out, along=along)
        if problem and result.problem:
            dispatch.write_problem(result.problem, problem)
        if as_json:
            print_json(result.to_dict(files))
        else:
            print(result)
            if files.plans:
                print(f"plans: {files.plans.page.parent}\nrevised timetable: {files.timetable}")
            print(f"report: {files.page}")
        raise typer.Exit(_exit_status(result))


@contextmanager
def _without_collection() -> Iterator[None]:
    """Spare the garbage collector the millions of objects that last until the command ends."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _exit_status(result: "Rescheduling") -> Exit:
    if result.timetable is None:
        return _EXITS[result.status]
    if not result.all_plans_accepted:
        return Exit.NO
    return Exit.YES if result else Exit.UNDECIDED


def _require_writable(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Check the output paths before the search, so that its result is not lost."""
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
