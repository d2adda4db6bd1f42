"""The planning report: one HTML page with a map, and nothing to fetch."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from railkernel.model.clock import clock_text
from railkernel.report.common.html import render
from railkernel.report.steering.settled import caveats, distinct_sections, settled
from railkernel.report.steering.stretches import PlanningMap, state
from railkernel.report.steering.trains import TrainList, urgency
from railkernel.workflows.planning import Planning

MAX_TRAINS = 2000

FILTERS: dict[str, Callable[..., Any]] = {"clock": clock_text, "state": state}
"""What the macro in `path.html` needs."""


def planning_page(planning: Planning) -> str:
    """The HTML of the report. Of too many trains, it lists those that most need attention."""
    trains, drawing = TrainList(planning), PlanningMap(planning)
    unplanned = enumerate(planning.unplanned[:MAX_TRAINS])
    listed = list(enumerate(sorted(planning.planned, key=urgency)[:MAX_TRAINS]))
    rows = [trains.unplanned(f"none-{number}", train) for number, train in unplanned]
    rows += [trains.planned(str(number), planned) for number, planned in listed]
    states = Counter[str]()
    for section, uses in distinct_sections(planning):
        states[state(section)] += uses
    values = {
        "railway": planning.railway,
        "notices": caveats(planning),
        "accepted": sum(planned.decision.accepted for planned in planning.planned),
        "total": len(planning.planned) + len(planning.unplanned),
        "states": states,
        "settled": settled(planning),
        "missing": planning.missing,
        "layers": drawing.attributes,
        "map": drawing.data([(str(number), planned.proposal) for number, planned in listed]),
        "rows": rows,
        "trains": trains.data,
    }
    return render("planning.html", values)
