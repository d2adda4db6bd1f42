"""One story through all parts, which ends in one page."""

from collections.abc import Iterator
from pathlib import Path

from railkernel._io import write_file
from railkernel.examples import dependability, dispatch, onboard, valley
from railkernel.examples.chapter import Chapter
from railkernel.loading import read_facts, read_network, read_timetable

PAGE = "index.html"


def chapters(folder: Path) -> Iterator[Chapter]:
    """Run each part of the demo in turn, with its files in `folder`."""
    shipped = {option: Path(__file__).with_name(name) for option, name in valley.INPUTS.items()}
    for path in shipped.values():
        # Someone may be trying things out on these.
        if not (folder / path.name).exists():
            write_file(folder / path.name, path.read_bytes())
    network, timetable = read_network(shipped["infra"]), read_timetable(shipped["timetable"])
    yield from valley.run(folder, network, timetable, read_facts(shipped["facts"]))
    yield dispatch.run(folder / "dispatch")
    yield onboard.run(folder / "onboard")
    yield dependability.run(folder / "dependability")
