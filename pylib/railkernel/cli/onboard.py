"""The commands under `railkernel onboard`."""

import math
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from railkernel import onboard
from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.cli.inputs import FactsFiles, RollingStockPaths, TimetableFile
from railkernel.cli.options import RulesFile
from railkernel.errors import input_error, printable

if TYPE_CHECKING:
    from railkernel.onboard.parameters import Parameters

app = typer.Typer(help="Obstacle zones and missions of a driverless train.", no_args_is_help=True)


def _finite(number: float | None) -> float | None:
    if number is not None and not math.isfinite(number):
        raise typer.BadParameter(f"{number} is not a number")
    return number


Gradient = Annotated[
    float, typer.Option(min=-1000, max=1000, callback=_finite, help="Downhill is negative.")
]
ParametersFile = Annotated[
    Path | None, typer.Option(help="Brakes, gauge, reaction times and margins: TOML or JSON.")
]


@app.command()
def replay(
    file: Annotated[Path, typer.Argument(help="An OpenLABEL recording, or the log of a run.")],
    speed_kmh: Annotated[
        float | None,
        typer.Option(min=0, max=1000, callback=_finite, help="The speed, which a recording needs."),
    ] = None,
    gradient_permille: Gradient = 0.0,
    track: Annotated[str, typer.Option(help="The trackID of the train's own rails.")] = "0",
    authorised: Annotated[
        list[str] | None, typer.Option(help="A person who may be beside the track. Repeatable.")
    ] = None,
    without: Annotated[
        list[str] | None, typer.Option(help="An object to leave out. Repeatable.")
    ] = None,
    parameters: ParametersFile = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder for a page with a picture of each frame.")
    ] = None,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Decide each frame of a recording, or each cycle of a logged run.

    Exits with 0 whether or not the train brakes, and with 1 if a log is decided otherwise.
    """
    with reporting(as_json):
        from railkernel.report.common.console import progress_bar
        from railkernel.report.onboard import words

        result = onboard.replay_file(
            file,
            None if speed_kmh is None else speed_kmh / 3.6,
            _parameters(parameters),
            gradient_permille=gradient_permille,
            track=track,
            authorised=authorised or (),
            without=without or (),
            engine=engine.value,
        )
        page = None
        if out:
            with progress_bar("drawing") as progress:
                page = onboard.write_replay(result, out, progress=progress)
        remarks = [*result.remarks, f"page: {page}"] if page else result.remarks
        if as_json:
            print_json(result.to_dict() | {"page": page and str(page)})
        elif isinstance(result, onboard.LogReplay):
            _print(words.REPORT_HEADINGS, words.report_rows(result.cycles), remarks)
        else:
            rows = (words.frame_row(it, result.parameters) for it in result)
            _print(words.FRAME_HEADINGS, rows, remarks)
        raise typer.Exit(Exit.YES if result else Exit.NO)


def _parameters(path: Path | None) -> "Parameters | None":
    return onboard.read_parameters(path) if path else None


def _print(
    headings: Sequence[str], rows: Iterable[Sequence[object]], remarks: Sequence[str]
) -> None:
    from railkernel.report.common.console import print_table

    print_table(headings, rows)
    for line in remarks:
        print(printable(line))


@app.command()
def zones(
    gradient_permille: Gradient = 0.0, parameters: ParametersFile = None, as_json: AsJson = False
) -> None:
    """Show how long and wide the zones are at each speed."""
    with reporting(as_json):
        from railkernel.report.onboard import words

        table = onboard.zone_table(_parameters(parameters), gradient_permille=gradient_permille)
        if as_json:
            print_json(table.to_dict())
        else:
            _print(words.ZONE_HEADINGS, words.zone_rows(table), [])


@app.command()
def encounters(
    count: Annotated[int, typer.Option(min=1, max=1_000_000, help="How many.")] = 1000,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the first; each has the next.")] = 0,
    parameters: ParametersFile = None,
    brake_share: Annotated[
        float,
        typer.Option(
            min=0,
            max=2,
            callback=_finite,
            help="The share of the promised emergency brake that acts.",
        ),
    ] = 1.0,
    harmless: Annotated[
        bool, typer.Option("--harmless", help="Pass people and things that need no brake.")
    ] = False,
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Simulate encounters with people and things in closed loop.

    Exits with 1 if any ends in a collision, or if 1% of harmless passes brake.
    """
    with reporting(as_json):
        from railkernel.report.common.console import progress_bar
        from railkernel.report.onboard import words

        with progress_bar("simulating") as progress:
            trial = onboard.simulate_encounters(
                count,
                _parameters(parameters),
                seed=seed,
                brake_share=brake_share,
                harmless=harmless,
                engine=engine.value,
                progress=progress,
            )
        if as_json:
            print_json(trial.to_dict())
        else:
            remarks = words.encounter_remarks(trial)
            _print(words.ENCOUNTER_HEADINGS, words.encounter_rows(trial), remarks)
        raise typer.Exit(Exit.YES if trial else Exit.NO)


@app.command()
def mission(
    plan: Annotated[Path, typer.Argument(help="A steering plan, as XML.")],
    infra: Annotated[Path, typer.Option(help="The infrastructure that it was made for.")],
    timetable: TimetableFile,
    day: Annotated[datetime, typer.Option(formats=["%Y-%m-%d"], help="When the run starts.")],
    unit: Annotated[list[str], typer.Option(help="A vehicle, from the front. Repeatable.")],
    length_m: Annotated[float, typer.Option(help="The length of the train.")],
    brake_percentage: Annotated[float, typer.Option(help="The train's brake percentage.")],
    out: Annotated[Path, typer.Option(help="The file for the mission.")],
    rolling_stock: RollingStockPaths = None,
    facts: FactsFiles = None,
    rules: RulesFile = None,
    parameters: ParametersFile = None,
    cab: Annotated[str, typer.Option(help="The cab that leads at the start.")] = "1",
    trailing_cab: Annotated[str, typer.Option(help="The cab at the other end.")] = "2",
    position_m: Annotated[float, typer.Option(help="The odometer's reading at the start.")] = 0.0,
    preparation_s: Annotated[float, typer.Option(help="The time to get ready.")] = 600.0,
    unknown_gradient_permille: Annotated[
        float | None, typer.Option(help="The gradient where the network gives none, such as -25.")
    ] = None,
    surveyed: Annotated[
        bool, typer.Option("--surveyed", help="The coordinates of tracks may give the path.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Build a mission from an accepted steering plan."""
    with reporting(as_json):
        import railkernel
        from railkernel._io import read_file

        built = onboard.mission_from_plan(
            railkernel.load(
                infra, timetable, rolling_stock=rolling_stock or (), facts=facts or (), rules=rules
            ),
            read_file(plan, railkernel.plan_from_xml),
            day.date(),
            onboard.TrainData(
                units=tuple(unit), length_m=length_m, brake_percentage=brake_percentage
            ),
            _parameters(parameters),
            cab=cab,
            trailing_cab=trailing_cab,
            position_m=position_m,
            preparation_s=preparation_s,
            unknown_gradient_permille=unknown_gradient_permille,
            surveyed=surveyed,
        )
        onboard.write_mission(built, out)
        if as_json:
            print_json(built.model_dump(mode="json"))
        else:
            from railkernel.report.onboard import words

            remark = f"{built.id}: at most {built.speed_kmh:g} km/h"
            _print(words.LEG_HEADINGS, words.leg_rows(built), [remark])


@app.command()
def run(
    mission: Annotated[Path, typer.Argument(help="The mission: JSON or TOML.")],
    parameters: ParametersFile = None,
    watchdog_s: Annotated[
        float | None,
        typer.Option(help="The longest wait for a line; frame_gap_s + frame_age_s if left out."),
    ] = None,
    log: Annotated[Path | None, typer.Option(help="A new file for the log of the run.")] = None,
    engine: EngineOption = EngineName.RUST,
) -> None:
    """Supervise a mission: answer each line of JSON on standard input with a line of commands.

    Exits at the end of the input: with 0 if the mission came to its end, and else with 1.
    """
    with reporting(False):
        ordered, figures = onboard.read_mission(mission), _parameters(parameters)
        supervisor = onboard.Supervisor(ordered, figures, engine=engine.value)
        with _new_file(log) if log else nullcontext() as stream:
            # A thread waits on this. Python would abort on Ctrl-C if that held sys.stdin's lock.
            source = open(sys.stdin.fileno(), "rb", closefd=False)  # noqa: SIM115
            is_done = onboard.run_stream(
                supervisor, source, sys.stdout, watchdog_s=watchdog_s, log=stream
            )
        raise typer.Exit(Exit.YES if is_done else Exit.NO)


def _new_file(path: Path) -> TextIO:
    try:
        return path.open("x", encoding="ascii")
    except OSError as error:
        raise input_error("bad-value", f"{path} cannot be created: {error.strerror}") from None
