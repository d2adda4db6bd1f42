"""The rows of the tables that the on-board commands print."""

import math
from collections.abc import Iterable, Sequence

from railkernel.onboard.dimensions import ZoneTable
from railkernel.onboard.ignored import ignored_objects
from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.mission import Mission
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.recording import ReplayedFrame
from railkernel.onboard.simulation.trial import Trial

FRAME_HEADINGS = ("frame", "brake", "horn", "report", "because")
REPORT_HEADINGS = ("time", "position", "speed", "situation", "reactions", "message")
ENCOUNTER_HEADINGS = (
    "the other",
    "encounters",
    "braked",
    "emergency",
    "collisions",
    "least clearance",
)
ZONE_HEADINGS = ("speed", "stopping", "zone 1", "zone 3", "path width", "zone 2 width")
LEG_HEADINGS = ("leg", "cab", "departs", "ends at", "authority up to")
_MAX_CAUSES = 6


def frame_row(frame: ReplayedFrame, p: Parameters) -> tuple[str, ...]:
    """One frame's reaction and its causes, under `FRAME_HEADINGS`."""
    reaction = frame.reaction
    causes = ["the brake stays on until standstill"] if frame.latched else []
    causes += reaction.hazards
    for assessment in (it.object for it in reaction.reports if it.object):
        held = " (held)" if assessment.held else ""
        causes.append(f"{assessment.id} in zone {assessment.zone}{held}")
    ignored = ignored_objects(p, frame.snapshot.path, reaction)
    causes += (f"{name} ignored ({reason})" for name, reason in ignored.items())
    if (more := len(causes) - _MAX_CAUSES) > 0:
        causes[_MAX_CAUSES:] = [f"and {more} more"]
    flags = ("yes" if it else "no" for it in (reaction.horn, reaction.report))
    return str(frame.snapshot.number), reaction.brake, *flags, "; ".join(causes)


def clock_start_s(cycles: Sequence[tuple[Inputs, Commands]]) -> float:
    """The time from which a run's table and chart both count: that of its first cycle."""
    return next((it.now_s for it, _ in cycles if math.isfinite(it.now_s)), 0.0)


def report_rows(cycles: Sequence[tuple[Inputs, Commands]]) -> list[tuple[str, ...]]:
    """A run's reports under `REPORT_HEADINGS`. Times count from the first cycle."""
    start_s = clock_start_s(cycles)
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
        brakes = tally["brakes"]
        counts = tally["encounters"], tally["encounters"] - brakes.get("none", 0)
        yield (
            kind,
            *counts,
            brakes.get("emergency", 0),
            tally["collisions"],
            f"{tally['least_clearance_m']:.2f} m",
        )


def encounter_remarks(trial: Trial) -> list[str]:
    """The warning delay, and how to repeat the first encounter that went wrong."""
    lines = []
    if delay_s := trial.warning_delay_s:
        figures = "{mean:.2f} s on average, {p95:.2f} s in 95%, {most:.2f} s at most"
        lines.append("from setting off toward the path to the horn: " + figures.format(**delay_s))
    for seed in trial.colliding_seeds[:1]:
        lines.append(f"to repeat the first collision: --seed {seed} --count 1")
    for seed in trial.needless_seeds[:1]:
        lines.append(f"to repeat the first needless brake: --harmless --seed {seed} --count 1")
    return lines


def leg_rows(mission: Mission) -> Iterable[tuple[object, ...]]:
    """A mission's legs, under `LEG_HEADINGS`."""
    for number, leg in enumerate(mission.legs, start=1):
        ends = ("" if it is None else f"{it:.0f} m" for it in (leg.to_m, leg.authority_limit_m))
        yield number, leg.cab or "", leg.depart_at.isoformat(sep=" "), *ends
