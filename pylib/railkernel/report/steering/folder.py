"""The output folder of `plan`: one XML file for each plan, the page, and the facts to fill in."""

import json
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from railkernel._io import remove_file, temporary_for, write_file
from railkernel.formats.railway.facts import write_missing
from railkernel.report.common.unfilled import unfilled
from railkernel.report.steering.page import ShownConflicts, planning_page
from railkernel.steering.generator.proposal import drafted_as
from railkernel.workflows.planning import Planned, Planning

_INDEX = ".railkernel-plans"
_FILES_AT_ONCE = 1000
_RESERVED = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)[0-9]")


class PlanFiles(NamedTuple):
    """The files in the output folder of `plan`."""

    plans: list[Path | None]
    """The XML file of each proposal; `None` for one that the validator rejected."""
    page: Path
    """The HTML report."""
    missing_facts: Path | None
    """A facts file with the values left to fill in; `None` if no fact is missing."""

    def __repr__(self) -> str:
        count = sum(file is not None for file in self.plans)
        return f"<PlanFiles: {count} plans in {self.page.parent}>"


def write_folder(
    planning: Planning, folder: Path, conflicts: ShownConflicts | None = None
) -> PlanFiles:
    """Write the accepted plans, the page and the facts to fill in.

    Plans of an earlier run that are not written again are removed; nothing else is.
    """
    names = _file_names(planning)
    earlier, current = _listed(folder), {name for name in names if name}
    _list(folder, earlier | current)
    with _writing_plans(folder, [it for it in zip(planning.planned, names, strict=True) if it[1]]):
        page = planning_page(planning, conflicts)
    for name in earlier - current:
        remove_file(folder / name)
    _list(folder, current)
    write_file(folder / "report.html", page)

    short, long = write_missing(planning.missing), write_missing(planning.missing, in_detail=True)
    template = unfilled(folder, "missing-facts", short)
    in_detail = unfilled(folder, "missing-in-detail", long)
    for path, content in (
        (template, planning.missing and short),
        (in_detail, long != short and long),
    ):
        if content:
            write_file(path, content)
        else:
            remove_file(path)
    files = [folder / name if name else None for name in names]
    return PlanFiles(files, folder / "report.html", template if planning.missing else None)


@contextmanager
def _writing_plans(folder: Path, named: Sequence[tuple[Planned, Any]]) -> Iterator[None]:
    """Write each plan under its name. Where there are many, the kernel does that meanwhile."""
    origins = [drafted_as(planned.proposal) for planned, _ in named]
    owners = {origin and origin[0] for origin in origins}
    if len(named) <= _FILES_AT_ONCE or len(owners) > 1 or (plans := owners.pop()) is None:
        yield
        for planned, name in named:
            write_file(folder / name, planned.xml)
        return
    from concurrent.futures import ThreadPoolExecutor

    files = [(it[1], name) for it, (_, name) in zip(origins, named, strict=True) if it]
    batches = [files[it : it + _FILES_AT_ONCE] for it in range(0, len(files), _FILES_AT_ONCE)]

    def write(batch: list[tuple[int, str]]) -> None:
        with temporary_for(folder / batch[0][1]) as temporary:
            plans.kernel.write(temporary, batch)

    writers = ThreadPoolExecutor(max(1, (os.cpu_count() or 1) - 1))
    try:
        written = writers.map(write, batches)
        yield
        list(written)
    finally:
        writers.shutdown(cancel_futures=True)


def _file_names(planning: Planning) -> list[str | None]:
    """A file name for each accepted plan: safe everywhere, and distinct in any case."""
    names: list[str | None] = []
    uses: dict[str, int] = {}
    for planned in planning.planned:
        plain = unicodedata.normalize("NFKD", planned.proposal.train).encode("ascii", "ignore")
        stem = re.sub(r"[^A-Za-z0-9]+", "-", plain.decode()).strip("-")[:80] or "train"
        use = uses[stem.lower()] = uses.get(stem.lower(), 0) + 1
        name = f"{stem}_{use}.xml" if use > 1 or _RESERVED.fullmatch(stem) else f"{stem}.xml"
        names.append(name if planned.decision.accepted else None)
    return names


def _listed(folder: Path) -> set[str]:
    try:
        names = json.loads((folder / _INDEX).read_bytes())["plans"]
        return {name for name in names if re.fullmatch(r"[\w-]+\.xml", name)}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _list(folder: Path, names: set[str]) -> None:
    write_file(folder / _INDEX, json.dumps({"version": 1, "plans": sorted(names)}).encode())
