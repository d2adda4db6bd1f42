"""The output folder of `onboard replay`: the pictures, and a page that shows them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from railkernel._io import write_file
from railkernel.errors import input_error
from railkernel.formats.onboard.run_log import Rerun
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.recording import Replayed
from railkernel.report.common.html import render
from railkernel.report.onboard import words
from railkernel.report.onboard.run_chart import run_chart
from railkernel.report.onboard.top_view import top_view, window

MAX_VIEWS = 3000


def write_top_views(
    frames: Sequence[Replayed],
    p: Parameters,
    title: str,
    remarks: Sequence[str],
    folder: Path,
    progress: Callable[[int, int], None],
) -> Path:
    if len(frames) > MAX_VIEWS:
        raise input_error("limit", f"at most {MAX_VIEWS} frames are drawn", help="leave out --out")
    view, pictures = window(frames), []
    for done, it in enumerate(frames, start=1):
        picture = top_view(it, p, view)
        write_file(folder / f"frame-{it.snapshot.number:04}.svg", picture)
        pictures.append((f"Frame {it.snapshot.number} from above", picture))
        progress(done, len(frames))
    table = [words.FRAME_HEADINGS, *map(words.frame_row, frames)]
    return _page(folder, title, remarks, table, pictures)


def write_run(run: Rerun, remarks: Sequence[str], folder: Path) -> Path:
    picture = run_chart(run.cycles, run.parameters)
    write_file(folder / "run.svg", picture)
    table = [words.REPORT_HEADINGS, *words.report_rows(run.cycles)]
    return _page(
        folder, f"Mission {run.mission.id}", remarks, table, [("Speed and zones", picture)]
    )


def _page(
    folder: Path,
    title: str,
    remarks: Sequence[str],
    table: Sequence[Sequence[str]],
    pictures: Sequence[tuple[str, bytes]],
) -> Path:
    values = {"heading": title, "remarks": remarks, "table": table, "pictures": pictures}
    write_file(folder / "replay.html", render("onboard.html", values).encode())
    return folder / "replay.html"
