"""The signaller's page: which trains are manual on a day, and why."""

from datetime import date, timedelta

from railkernel.gate import serving
from railkernel.gate.gate import Gate, parts_of
from railkernel.model.clock import clock_text, time_zone
from railkernel.model.timetable import leaves, place_name
from railkernel.report.common.html import render

MAX_TRAINS = 500


def signaller_page(gate: Gate, day: date | None) -> str:
    """The page's HTML for a day, or for today in the timetable's zone."""
    parts = parts_of(gate)
    with parts.database.reading() as connection:
        timeline = parts.loader.current(connection)
        timetable = timeline.sources.timetable
        now = parts.clock().astimezone(time_zone(timetable.zone))
        day = min(max(day or now.date(), date(1900, 1, 1)), date(2999, 12, 31))
        manual = list(serving.manual_trains(connection, timetable, day))
        partly = serving.active_plans(connection, None, day, partly_manual=MAX_TRAINS)
    runs = {run.train: run for run in timetable.runs if day in run.days.dates()}
    starts = {train: leaves(run.calls[0]) or timedelta() for train, run in runs.items()}
    values = {
        "day": day,
        "before": day - timedelta(days=1),
        "after": day + timedelta(days=1),
        "now": now,
        "revision": timetable.revision,
        "running": len(runs),
        "max_trains": MAX_TRAINS,
        "manual": sorted(manual, key=lambda train: starts.get(train.train, timedelta.min)),
        "partly": [
            (plan.train, serving.manual_sections(timeline, plan.plan))
            for plan in sorted(partly, key=lambda plan: starts.get(plan.train, timedelta.min))
        ],
        "journeys": {
            train: f"{clock_text(starts[train])[:-3]} {place_name(run.calls[0])} → "
            + place_name(run.calls[-1])
            for train, run in runs.items()
        },
    }
    return render("signaller.html", values)
