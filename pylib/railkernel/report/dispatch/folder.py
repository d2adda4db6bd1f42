"""The output folder of `reschedule`: the revised timetable, its plans, the diagram and the page."""

from pathlib import Path
from typing import Any, NamedTuple

from pydantic_core import to_json

from railkernel._io import remove_file, write_file
from railkernel.dispatch.conflicts.detection import ConflictCheck
from railkernel.model.record import Record
from railkernel.model.train import stated_fields
from railkernel.report.common.html import prepare, render
from railkernel.report.dispatch import text
from railkernel.report.dispatch.diagram import diagram
from railkernel.report.dispatch.map import conflicts_map
from railkernel.report.steering.folder import PlanFiles, write_folder
from railkernel.workflows.planning import Planning
from railkernel.workflows.rescheduling import RescheduledDay

FILES = ("revised-timetable.json", "revised-scenario.json", "diagram.svg", "rescheduling.html")
_MAX_ROWS = 500


class ReschedulingFiles(NamedTuple):
    """The files in the output folder of `reschedule`."""

    timetable: Path | None
    """The revised timetable; `None` if there is none."""
    scenario: Path | None
    """The scenario with which to check it."""
    diagram: Path
    """The time-distance diagram before and after, as SVG."""
    page: Path
    """The HTML report."""
    plans: PlanFiles | None
    """The files of the revised timetable's plans."""

    def __repr__(self) -> str:
        return f"<ReschedulingFiles in {self.page.parent}>"


def write_rescheduling(day: RescheduledDay, folder: Path, along: str | None) -> ReschedulingFiles:
    """Write the folder. With no schedule, the timetable and plans of an earlier run are removed."""
    resolution = day.resolution
    panels = [("Before", resolution.before)]
    if resolution.after is not None:
        panels.append(("After", resolution.after))
    picture = diagram(panels, along)
    page = _page(day, picture)
    timetable, scenario, chart, report = (folder / name for name in FILES)
    write_file(chart, picture)
    write_file(report, page.encode())
    if day.timetable and resolution.scenario and day.planning:
        write_file(timetable, document(day.timetable))
        write_file(scenario, document(resolution.scenario))
        plans = write_folder(day.planning, folder / "plans")
        return ReschedulingFiles(timetable, scenario, chart, report, plans)
    remove_file(timetable)
    remove_file(scenario)
    if (folder / "plans").is_dir():
        railway = resolution.before.stairway.trips[0].booked.path.railway
        write_folder(Planning(railway, [], (), []), folder / "plans")
    return ReschedulingFiles(None, None, chart, report, None)


def work_ahead(before: ConflictCheck) -> None:
    """Do what `write_rescheduling` can do before there is a revised timetable."""
    prepare("page.html", "map.html", "rescheduling.html", "planning.html")
    _findings(before)


def _findings(before: ConflictCheck) -> dict[str, Any]:
    if not before.shown:
        table = text.conflict_headings(before), text.conflict_rows(before)
        before.shown.update(map=conflicts_map(before), conflicts=table)
    return before.shown


def _page(day: RescheduledDay, picture: bytes) -> str:
    before = day.resolution.before
    values = {
        "day": day,
        "before": before,
        "outcome": text.rescheduling_headline(day),
        "finding": text.conflicts_headline(before),
        "notices": text.notes(before),
        "picture": picture,
        **_findings(before),
        "changes": (text.CHANGE_HEADINGS, text.change_rows(day.resolution.changes)),
        "planning": day.planning,
        "max_rows": _MAX_ROWS,
    }
    return render("rescheduling.html", values)


def document(record: Record) -> bytes:
    """A record as railkernel's own JSON."""
    heading = record.model_dump(mode="json", include={"format", "version"})
    return to_json(heading | stated_fields(record), indent=1) + b"\n"
