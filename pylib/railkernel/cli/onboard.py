"""`onboard replay`, `onboard zones` and `onboard encounters`."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel import onboard
from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.errors import printable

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
        Path | None, typer.Option(help="A folder for a page with a top view of each frame.")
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
            _print(words.FRAME_HEADINGS, map(words.frame_row, result), remarks)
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
    engine: EngineOption = EngineName.RUST,
    as_json: AsJson = False,
) -> None:
    """Simulate encounters with people and things in closed loop.

    Exits with 1 if any ends in a collision.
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
                engine=engine.value,
                progress=progress,
            )
        if as_json:
            print_json(trial.to_dict())
        else:
            first = trial.colliding_seeds[:1]
            remarks = [f"to repeat the first collision: --seed {it} --count 1" for it in first]
            _print(words.ENCOUNTER_HEADINGS, words.encounter_rows(trial), remarks)
        raise typer.Exit(Exit.YES if trial else Exit.NO)
