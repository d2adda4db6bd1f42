"""Three trains on a single line, rescheduled under two sets of priorities."""

from pathlib import Path

from railkernel._io import write_file
from railkernel.conflicts import conflict_check
from railkernel.dispatch.conflicts.occupations import BlockingTimeStairway
from railkernel.examples import three_stations
from railkernel.examples.chapter import Chapter
from railkernel.report.dispatch.folder import document
from railkernel.report.dispatch.text import CHANGE_HEADINGS, change_rows
from railkernel.rescheduling import reschedule
from railkernel.steering.railway import Railway


def run(folder: Path) -> Chapter:
    """Reschedule the three trains under each set of priorities, and tell what comes of it."""
    network, timetable = three_stations.network(), three_stations.timetable()
    inputs = [
        "--infra",
        str(folder / "network.json"),
        "--timetable",
        str(folder / "timetable.json"),
    ]
    write_file(folder / "network.json", document(network))
    write_file(folder / "timetable.json", document(timetable))
    story: list[str] = []
    orders = []
    rows, charts, results = [], [], dict[str, dict[str, object]]()
    commands = [["dispatch", "conflicts", *inputs]]
    for name in three_stations.PRIORITIES:
        scenario, file = three_stations.scenario(name), folder / f"{name}.json"
        write_file(file, document(scenario))
        result = reschedule(Railway(network, timetable), scenario, engine="both", time_limit_s=3)
        written = result.write(folder / name)
        assert result.after is not None and result.solution is not None
        order, seconds = (
            _leaving_order(conflict_check(result.after).stairway),
            result.solution.seconds,
        )
        orders.append(order)
        if not story:
            story.append(
                f"Elsewhere, three trains share a single line with "
                f"{len(network.operating_points)} stations "
                f"and {len(network.track_circuits)} track circuits. Their blocking times overlap "
                f"in {len(result.before.conflicts)} places."
            )
        story.append(
            f"With the priorities {name}, they leave the line in the order {', '.join(order)}. "
            f"The schedule is {result.status} after {seconds:.2f} s, and the validator accepts "
            f"{len(result.plans)} of {len(timetable.runs)} plans."
        )
        rows += [(name, *it[:3]) for it in change_rows(result.changes)]
        charts.append(
            (f"Before and after, with the priorities {name}", written.diagram.read_bytes())
        )
        options = ["--scenario", str(file), "--out", str(folder / name)]
        commands.append(["dispatch", "reschedule", *inputs, *options])
        results[name] = {"status": result.status, "objective": result.objective}
        results[name] |= {"order": order, "seconds": round(seconds, 3)}
    table = [("priorities", *CHANGE_HEADINGS[:3]), *rows]
    headline = str(len({tuple(it) for it in orders})), "orders, by priority"
    return Chapter(
        "Who goes first?", headline, story, table, charts, commands, {"priorities": results}
    )


def _leaving_order(stairway: BlockingTimeStairway) -> list[str]:
    return [it.train for it in sorted(stairway.trips, key=lambda trip: trip.window_ms[1])]
