"""One story through all parts, which ends in one page."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from railkernel._io import PathLike, write_file
from railkernel._progress import doing
from railkernel.examples import dependability, dispatch, onboard, valley
from railkernel.examples.chapter import Chapter, chapter_text, story_page
from railkernel.loading import read_facts, read_network, read_timetable

PAGE = "index.html"


def write_demo(
    folder: PathLike, *, progress: Callable[[str], object] | None = None
) -> dict[str, Any]:
    """Write the example railways, run every part on them, and write the story as `index.html`.

    Args:
        folder: Where to write. Input files that are already there are kept.
        progress: Called with the text of each chapter of the story, as soon as it is done.

    Returns:
        The object that `railkernel demo --json` prints. Its "report" is the path of the page.

    Raises:
        InputError: The folder cannot be written.
    """
    page, told = Path(folder, PAGE), []
    for number, chapter in enumerate(chapters(Path(folder)), start=1):
        told.append(chapter)
        if progress:
            progress(chapter_text(number, chapter))
    write_file(page, story_page(told).encode())
    results = {name: value for chapter in told for name, value in chapter.results.items()}
    return results | {"report": str(page)}


def chapters(folder: Path) -> Iterator[Chapter]:
    """Run each part of the demo in turn, with its files in `folder`."""
    shipped = {option: Path(__file__).with_name(name) for option, name in valley.INPUTS.items()}
    here = Path(__file__).parent
    for path in (*shipped.values(), *here.glob("open-data/**/*.*"), *here.glob("europe/*.*")):
        # Someone may be trying things out on these.
        if not (copy := folder / path.relative_to(here)).exists():
            write_file(copy, path.read_bytes())
    network, timetable = read_network(shipped["infra"]), read_timetable(shipped["timetable"])
    yield from valley.run(folder, network, timetable, read_facts(shipped["facts"]))
    for text, run, name in (
        ("rescheduling three trains", dispatch.run, "dispatch"),
        ("driving a mission", onboard.run, "onboard"),
        ("working out hazard rates", dependability.run, "dependability"),
    ):
        with doing(text):
            chapter = run(folder / name)
        yield chapter
