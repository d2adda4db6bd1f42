"""The rows of the tables that the on-board commands print."""

from collections.abc import Iterable, Sequence

from railkernel.onboard.dimensions import ZoneTable
from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.recording import ReplayedFrame
from railkernel.onboard.simulation.trial import Trial

FRAME_HEADINGS = ("frame", "brake", "horn", "report", "because")
REPORT_HEADINGS = ("time", "position", "speed", "situation", "reactions", "message")
ENCOUNTER_HEADINGS = ("the other", "encounters", "emergency brake", "collisions", "least clearance")
ZONE_HEADINGS = ("speed", "stopping", "zone 1", "zone 3", "path width", "zone 2 width")
_MAX_CAUSES = 6


def frame_row(frame: ReplayedFrame) -> tuple[str, ...]:
    """One frame's reaction and its causes, under `FRAME_HEADINGS`."""
    reaction = frame.reaction
    causes = ["the brake stays on until standstill"] if frame.latched else []
    causes += reaction.hazards
    for assessment in (it.object for it in reaction.reports if it.object):
        held = " (held)" if assessment.held else ""
        causes.append(f"{assessment.id} in zone {assessment.zone}{held}")
    if (more := len(causes) - _MAX_CAUSES) > 0:
        causes[_MAX_CAUSES:] = [f"and {more} more"]
    flags = ("yes" if it else "no" for it in (reaction.horn, reaction.report))
    return str(frame.snapshot.number), reaction.brake, *flags, "; ".join(causes)


def report_rows(cycles: Sequence[tuple[Inputs, Commands]]) -> list[tuple[str, ...]]:
    """A run's reports under `REPORT_HEADINGS`. Times count from the first cycle."""
    start_s = next((inputs.now_s for inputs, _ in cycles), 0.0)
    return [
        (
            f"{inputs.now_s - start_s:.1f} s",
            f"{inputs.position_m:.0f} m",
            f"{inputs.speed_mps * 3.6:.0f} km/h",
            report.situation,
            ", ".join(report.reactions),
            report.message,
        )
        for inputs, commands in cycles
        for report in commands.reports
    ]


def zone_rows(table: ZoneTable) -> Iterable[tuple[str, ...]]:
    """The dimensions at each speed, under `ZONE_HEADINGS`."""
    for speed_kmh, size in table.dimensions.items():
        path_width_m = 2 * (table.parameters.half_width_m + size.widening_m)
        lengths = (f"{it:.1f} m" for it in (size.stopping_m, size.zone_1_m, size.zone_3_m))
        yield f"{speed_kmh:g} km/h", *lengths, f"{path_width_m:.2f} m", f"{size.zone_2_m:.2f} m"


def encounter_rows(trial: Trial) -> Iterable[tuple[object, ...]]:
    """The tally of each kind of encounter and of all, under `ENCOUNTER_HEADINGS`."""
    total = trial.to_dict()
    for kind, tally in (*total["kinds"].items(), ("all", total)):
        counts = tally["encounters"], tally["brakes"].get("emergency", 0), tally["collisions"]
        yield kind, *counts, f"{tally['least_clearance_m']:.2f} m"
