"""`onboard replay`, `onboard zones` and `onboard encounters`."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel.cli.contract import AsJson, EngineName, EngineOption, Exit, print_json, reporting
from railkernel.errors import input_error, printable

if TYPE_CHECKING:
    from railkernel.formats.onboard.run_log import Rerun
    from railkernel.onboard.parameters import Parameters
    from railkernel.onboard.recording import Recording, Replayed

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
        from railkernel import onboard
        from railkernel._io import read_file
        from railkernel.formats.onboard.run_log import Rerun, is_run_log

        chosen = read_file(parameters, onboard.parameters_from) if parameters else None

        def read(data: bytes) -> "Rerun | Recording":
            if not is_run_log(data):
                return onboard.recording_from(data, track)
            if speed_kmh is not None or gradient_permille or authorised or without or track != "0":
                message = "a log has its own speed, gradient, path and objects"
                raise input_error(
                    "contradiction", message, help="leave out the options that set them"
                )
            return onboard.rerun(data, chosen, engine.value)

        found = read_file(file, read)
        if isinstance(found, Rerun):
            _show_run(found, out, as_json)
            raise typer.Exit(Exit.NO if found.differing else Exit.YES)
        if speed_kmh is None:
            message = "a recording does not say how fast the train is"
            raise input_error("missing-field", message, help="give --speed-kmh")
        frames = onboard.replay(
            found,
            speed_kmh / 3.6,
            chosen,
            gradient_permille=gradient_permille,
            authorised=authorised or (),
            without=without or (),
            engine=engine.value,
        )
        title = f"{found.name or file.name} at {speed_kmh:g} km/h"
        _show_frames(found, frames, chosen or onboard.Parameters(), title, out, as_json)


def _show_frames(
    recording: "Recording",
    frames: "Sequence[Replayed]",
    p: "Parameters",
    title: str,
    out: Path | None,
    as_json: bool,
) -> None:
    from railkernel.report.onboard import words

    remarks, page = words.remarks(recording, frames), None
    if out:
        from railkernel.report.common.console import progress_bar
        from railkernel.report.onboard.folder import write_top_views

        with progress_bar("drawing") as progress:
            page = write_top_views(frames, p, title, remarks, out, progress)
    if as_json:
        result = {"frames": [words.frame_json(it, recording) for it in frames], "remarks": remarks}
        print_json(result | {"not_read": recording.unread, "page": page and str(page)})
    else:
        _print(words.FRAME_HEADINGS, map(words.frame_row, frames), remarks, page)


def _show_run(run: "Rerun", out: Path | None, as_json: bool) -> None:
    from railkernel.report.onboard import words

    remarks, page = words.run_remarks(run), None
    if out:
        from railkernel.report.onboard.folder import write_run

        page = write_run(run, remarks, out)
    if as_json:
        print_json(words.rerun_json(run) | {"page": page and str(page)})
    else:
        _print(words.REPORT_HEADINGS, words.report_rows(run.cycles), remarks, page)


def _print(
    headings: Sequence[str],
    rows: Iterable[Sequence[object]],
    remarks: Sequence[str],
    page: Path | None = None,
) -> None:
    from railkernel.report.common.console import print_table

    print_table(headings, rows)
    for line in (*remarks, *[f"page: {page}"] * bool(page)):
        print(printable(line))


@app.command()
def zones(
    gradient_permille: Gradient = 0.0, parameters: ParametersFile = None, as_json: AsJson = False
) -> None:
    """Show how long and wide the zones are at each speed."""
    with reporting(as_json):
        from railkernel import onboard
        from railkernel._io import read_file
        from railkernel.onboard.reaction import HAZARDS
        from railkernel.reference.zones.rules import can_brake, dimensions
        from railkernel.report.onboard import words

        p = read_file(parameters, onboard.parameters_from) if parameters else onboard.Parameters()
        if not can_brake(p, gradient_permille):
            raise input_error("bad-value", HAZARDS["too-steep"])
        speeds = [*range(0, math.ceil(p.top_speed_kmh), 5), p.top_speed_kmh]
        sizes = {it: dimensions(p, it / 3.6, gradient_permille, 0.0) for it in speeds}
        if as_json:
            rows = [{"speed_kmh": speed, **it._asdict()} for speed, it in sizes.items()]
            print_json({"zones": rows, "parameters": p.model_dump()})
        else:
            _print(words.ZONE_HEADINGS, words.zone_rows(sizes, p), [])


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
        from railkernel import onboard
        from railkernel._io import read_file
        from railkernel.onboard.simulation.encounters import encounter
        from railkernel.report.common.console import progress_bar
        from railkernel.report.onboard import words

        p = read_file(parameters, onboard.parameters_from) if parameters else onboard.Parameters()
        outcomes = []
        with progress_bar("simulating") as progress:
            for number in range(count):
                outcomes.append(encounter(seed + number, p, brake_share, engine.value))
                progress(number + 1, count)
        result = words.encounters_json(outcomes)
        seeds = result["colliding_seeds"]
        if as_json:
            print_json(result)
        else:
            remarks = [f"to repeat the first collision: --seed {it} --count 1" for it in seeds[:1]]
            _print(words.ENCOUNTER_HEADINGS, words.encounter_rows(result), remarks)
        raise typer.Exit(Exit.NO if seeds else Exit.YES)
