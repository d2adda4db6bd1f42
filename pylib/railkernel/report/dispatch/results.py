"""Conflicts and reschedulings as JSON, as tables, and as a folder of files."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple, get_args

from railkernel._io import remove_file, write_file
from railkernel.dispatch.conflicts.data_gaps import DataGap
from railkernel.dispatch.conflicts.detection import Conflict, Conflicts
from railkernel.dispatch.rescheduling.changes import Change
from railkernel.dispatch.scenario import Gap
from railkernel.errors import printable
from railkernel.model.record import Record
from railkernel.report.common.console import print_table
from railkernel.report.common.html import render
from railkernel.report.steering.folder import PlanFiles, write_folder
from railkernel.report.steering.records import planning_json
from railkernel.workflows.planning import Planning
from railkernel.workflows.rescheduling import Rescheduling

CONFLICT_HEADINGS = ("first", "second", "from", "where", "longest", "delay that parts them")
CHANGE_HEADINGS = ("train", "own delay", "added delay", "held", "rerouted over")
FILES = ("revised-timetable.json", "revised-scenario.json", "diagram.svg", "rescheduling.html")
_MAX_ROWS, _MAX_DOUBTS, _MAX_ON_A_PAGE = 100, 12, 500


class Folder(NamedTuple):
    timetable: Path | None
    scenario: Path | None
    diagram: Path
    page: Path
    plans: PlanFiles | None


def conflicts_json(found: Conflicts) -> dict[str, Any]:
    return {
        "verdict": found.verdict,
        "feasible": {"free": True, "conflict": False, "unknown": None}[found.verdict],
        "day": found.day and str(found.day),
        "trains": found.trains,
        "conflicts": list(map(_conflict_json, found.conflicts)),
        "doubts": list(map(asdict, found.doubts)),
    }


def rescheduling_json(result: Rescheduling, folder: Folder) -> dict[str, Any]:
    solution, planning = result._resolution.solution, result._planning
    plans = planning_json(planning, folder.plans.plans) if planning and folder.plans else {}
    paths = zip(("timetable", "scenario", "diagram", "report"), folder, strict=False)
    return {
        "status": result.status,
        "objective": result.objective,
        "bound": solution and solution.bound,
        "seconds": solution and round(solution.seconds, 3),
        "day": str(result.before.day),
        "conflicts_before": list(map(_conflict_json, result.before.conflicts)),
        "conflicts": list(map(_conflict_json, result._resolution.last.conflicts)),
        "doubts": list(map(asdict, result.doubts)),
        "changes": [
            asdict(it)
            | {"day": str(it.day), "holds": [{"place": p, "seconds": s} for p, s in it.holds]}
            for it in result.changes
        ],
        "plans": [],
        "unplanned": [],
        **plans,
        **{name: path and str(path) for name, path in paths},
    }


def _conflict_json(it: Conflict) -> dict[str, Any]:
    return {
        "kind": it.kind,
        "place": it.place,
        "trains": list(it.trains),
        "begin": it.begin.isoformat(),
        "end": it.end.isoformat(),
        "duration_s": it.duration_s,
        "delay_s": it.delay_s,
        "pair_delay_s": it.pair_delay_s,
        "days": it.days,
    }


def duration(seconds: float | None) -> str:
    """Rounded up, so that a delay is always enough."""
    if seconds is None:
        return "none does"
    minutes, rest = divmod(int(-(-seconds // 1)), 60)
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"


def conflict_rows(found: Conflicts) -> list[tuple[str, ...]]:
    """One for each meeting of two trains."""
    meetings = defaultdict(list)
    for it in found.conflicts:
        tie = it.kind if it.kind not in ("route", "overlap") else None
        meetings[it.trains, tie, it.pair_delay_s, it.begin.date(), it.days].append(it)
    rows: list[tuple[str, ...]] = []
    for (trains, tie, delay_s, _, days), alike in meetings.items():
        places = [it.place + " (overlap)" * (it.kind == "overlap") for it in alike]
        where = f"{tie} at {places[0]}" if tie else _some(list(dict.fromkeys(places)))
        when = f"{alike[0].begin:%Y-%m-%d %H:%M:%S}" + f", on {days} days" * (days > 1)
        longest = duration(max(it.duration_s for it in alike))
        rows.append((*trains, when, where, longest, duration(delay_s)))
    return rows


def change_rows(changes: Sequence[Change]) -> list[tuple[str, ...]]:
    return [
        (
            it.train,
            duration(it.primary_s),
            duration(it.secondary_s),
            _some([f"{duration(seconds)} {place}" for place, seconds in it.holds]),
            _some(it.routes_taken),
        )
        for it in changes
    ]


def _some(names: Sequence[str], most: int = 4) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def finding(found: Conflicts) -> str:
    among = f"among {_count(found.trains, 'train')} on {found.day or 'all their days'}"
    if found.conflicts:
        return f"{_count(len(found.conflicts), 'conflict')} {among}"
    return (
        f"undecided: the data is too thin to rule out conflicts {among}"
        if found.doubts
        else f"no conflict {among}"
    )


def outcome(result: Rescheduling) -> str:
    solution = result._resolution.solution
    if result.status == "infeasible":
        return "infeasible: no schedule keeps to the scenario"
    if result.timetable is None or solution is None:
        return "unknown: no schedule without conflicts was found within the limit"
    bound = "" if result.status == "optimal" else f" (at least {solution.bound})"
    doubt = "; the data is too thin to rule out other conflicts" * bool(result.doubts)
    return (
        f"{result.status}: objective {result.objective}{bound} in {solution.seconds:.2f} s{doubt}"
    )


def print_conflicts(found: Conflicts) -> None:
    _print_rows(CONFLICT_HEADINGS, conflict_rows(found))
    _print_doubts(found.doubts)
    print(finding(found))


def print_rescheduling(result: Rescheduling, folder: Folder) -> None:
    _print_rows(CONFLICT_HEADINGS, conflict_rows(result.before))
    print(f"before: {finding(result.before)}\n")
    _print_rows(CHANGE_HEADINGS, change_rows(result.changes))
    _print_doubts(result.doubts)
    print(outcome(result))
    if result._planning and folder.plans:
        count = len(result._planning.planned) + len(result._planning.unplanned)
        print(f"{len(result.plans)} of {count} plans accepted, in {folder.plans.page.parent}")
        print(f"revised timetable: {folder.timetable}")
    print(f"report: {folder.page}")


def _print_rows(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if rows:
        print_table(headings, rows[:_MAX_ROWS])
    if len(rows) > _MAX_ROWS:
        print(f"and {len(rows) - _MAX_ROWS} more; --json lists all")


def _print_doubts(doubts: Sequence[DataGap]) -> None:
    for it in doubts[:_MAX_DOUBTS]:
        print(printable(f"unknown: {it.message}"))
    if len(doubts) > _MAX_DOUBTS:
        print(f"and {len(doubts) - _MAX_DOUBTS} more unknowns; --json lists all")
    if gaps := [it for it in get_args(Gap) if any(doubt.kind == it for doubt in doubts)]:
        options = " ".join(f"--assume {it}" for it in gaps)
        print(f"help: complete the data, or accept these stand-ins with {options}")


def write_rescheduling(result: Rescheduling, folder: Path, along: str | None = None) -> Folder:
    """With no schedule, the timetable and plans of an earlier run are removed."""
    from railkernel.report.dispatch.diagram import diagram

    resolution, planning = result._resolution, result._planning
    panels = [("Before", result.before)]
    if resolution.after is not None and planning:
        panels.append(("After", resolution.after))
    picture = diagram(panels, along)
    values = {
        "result": result,
        "outcome": outcome(result),
        "finding": finding(result.before),
        "picture": picture,
        "conflicts": (CONFLICT_HEADINGS, conflict_rows(result.before)),
        "changes": (CHANGE_HEADINGS, change_rows(result.changes)),
        "planning": planning,
        "most": _MAX_ON_A_PAGE,
    }
    page = render("rescheduling.html", values)
    timetable, scenario, chart, report = (folder / name for name in FILES)
    write_file(chart, picture)
    write_file(report, page.encode())
    if result.timetable and resolution.scenario and planning:
        write_file(timetable, document(result.timetable))
        write_file(scenario, document(resolution.scenario))
        return Folder(timetable, scenario, chart, report, write_folder(planning, folder / "plans"))
    remove_file(timetable)
    remove_file(scenario)
    if (folder / "plans").is_dir():
        railway = result.before._stairway.trips[0].planned.path.railway
        write_folder(Planning(railway, [], (), []), folder / "plans")
    return Folder(None, None, chart, report, None)


def document(record: Record) -> bytes:
    """As railkernel's own JSON, without the fields that are at their defaults."""
    fields = record.model_dump(mode="json", exclude_defaults=True)
    heading = record.model_dump(mode="json", include={"format", "version"})
    return json.dumps(heading | fields, indent=1, ensure_ascii=False).encode() + b"\n"
