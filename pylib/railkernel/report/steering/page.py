"""The planning report: one HTML page with a map, and nothing to fetch."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from railkernel.model.clock import clock_text
from railkernel.report.common.html import Embedded, encoded, render
from railkernel.report.map.component import Overlay
from railkernel.report.steering.settled import caveats, next_steps, settled
from railkernel.report.steering.stretches import PlanningMap, state
from railkernel.report.steering.trains import TrainList, urgency
from railkernel.workflows.planning import Planning

if TYPE_CHECKING:
    from railkernel.dispatch.conflicts.detection import ConflictCheck

MAX_TRAINS = 2000

FILTERS: dict[str, Callable[..., Any]] = {"clock": clock_text, "state": state}
"""What the macro in `path.html` needs."""


class ShownConflicts(NamedTuple):
    """A conflict check, as the report shows it."""

    check: "ConflictCheck"
    headline: str
    overlay: Overlay


def planning_page(planning: Planning, conflicts: ShownConflicts | None = None) -> bytes:
    """The HTML of the report. Of too many trains, it lists those that most need attention."""
    listed = [
        (str(key), it) for key, it in enumerate(sorted(planning.planned, key=urgency)[:MAX_TRAINS])
    ]
    paths, drawing = [(key, planned.proposal) for key, planned in listed], PlanningMap(planning)
    drawn = drawing.data(paths, conflicts.overlay if conflicts else None)
    embedded = [Embedded(drawn)]
    drawn = drawn and {"layers": drawn["layers"], "notes": drawn["notes"], "embedded": embedded[0]}
    trains, unplanned = TrainList(planning), enumerate(planning.unplanned[:MAX_TRAINS])
    rows = [trains.unplanned(f"none-{number}", train) for number, train in unplanned]
    rows += [trains.planned(*it) for it in listed]
    embedded.append(Embedded(trains.data))
    involved = {it for each in conflicts.check.conflicts for it in each.trains} if conflicts else ()
    for row in (it for it in rows if it.train in involved):
        row.tags.append("conflict")
    states = Counter[str]()
    for section, uses in planning.sections:
        states[state(section)] += uses
    values = {
        "network_name": planning.railway.ground.network.sketch.name,
        "timetable": planning.railway.source.heading,
        "criteria": planning.railway.rules.criteria,
        "notices": caveats(planning),
        "accepted": sum(planned.decision.accepted for planned in planning.planned),
        "total": len(planning.planned) + len(planning.unplanned),
        "states": states,
        "settled": settled(planning),
        "missing": planning.missing,
        "layers": drawing.attributes,
        "map": drawn,
        "conflicts": conflicts,
        "keys": {proposal.train: key for key, proposal in reversed(paths)},
        "next_steps": next_steps(planning),
        "rows": rows,
        "trains": embedded[1],
    }
    return encoded(render("planning.html", values), *embedded)
