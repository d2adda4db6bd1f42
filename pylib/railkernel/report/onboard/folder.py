"""The output folder of `onboard replay`: the pictures, and a page that shows them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from railkernel._arguments import require_type
from railkernel._io import PathLike, write_file
from railkernel.errors import input_error
from railkernel.onboard.logged_run import LogReplay
from railkernel.onboard.recording import Replay
from railkernel.report.common.html import render
from railkernel.report.onboard import words
from railkernel.report.onboard.run_chart import run_chart
from railkernel.report.onboard.top_view import top_view, window

MAX_VIEWS = 3000


def write_replay(
    result: Replay | LogReplay,
    folder: PathLike,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Path:
    """Draw a replay into a folder, with a page `replay.html` that shows it.

    A recording gets a top and a side view of each frame, and a log a chart of speed and zones.

    Args:
        result: What `replay`, `replay_log` or `replay_file` returns.
        folder: Where to write. It is created if need be.
        progress: Called after each top view, with the number done and the total.

    Returns:
        The path of the page.

    Raises:
        InputError: If the recording has more than 3,000 frames, or a file cannot be written.
    """
    require_type("result", result, Replay, LogReplay, help="pass what replay or replay_log returns")
    if isinstance(result, LogReplay):
        return _write_run(result, Path(folder))
    return _write_top_views(result, Path(folder), progress)


def _write_top_views(
    replay: Replay, folder: Path, progress: Callable[[int, int], None] | None
) -> Path:
    if len(replay) > MAX_VIEWS:
        raise input_error("limit", f"at most {MAX_VIEWS} frames are drawn", help="leave out --out")
    view, pictures = window(replay), []
    for done, frame in enumerate(replay, start=1):
        picture = top_view(frame, replay.parameters, view)
        write_file(folder / f"frame-{frame.snapshot.number:04}.svg", picture)
        pictures.append((f"Frame {frame.snapshot.number} from above and from the side", picture))
        if progress:
            progress(done, len(replay))
    title = f"{replay.recording.name or 'A recording'} at {replay.speed_mps * 3.6:g} km/h"
    table = [words.FRAME_HEADINGS, *(words.frame_row(it, replay.parameters) for it in replay)]
    return _page(folder, title, replay.remarks, table, pictures)


def _write_run(run: LogReplay, folder: Path) -> Path:
    picture = run_chart(run.cycles, run.parameters)
    write_file(folder / "run.svg", picture)
    table = [words.REPORT_HEADINGS, *words.report_rows(run.cycles)]
    title = f"Mission {run.mission.id}"
    return _page(folder, title, run.remarks, table, [("Speed and zones", picture)])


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
