"""Reactions and reports as JSON and as rows of a table."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from railkernel.formats.onboard.run_log import Rerun
from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.reaction import Reaction, Report, reactions
from railkernel.onboard.recording import Recording, Replayed
from railkernel.onboard.simulation.encounters import KINDS, Outcome
from railkernel.reference.zones.frame import Sighting
from railkernel.reference.zones.rules import Dimensions

FRAME_HEADINGS = ("frame", "brake", "horn", "report", "because")
REPORT_HEADINGS = ("time", "position", "speed", "situation", "reactions", "message")
ENCOUNTER_HEADINGS = ("the other", "encounters", "emergency brake", "collisions", "least clearance")
ZONE_HEADINGS = ("speed", "stopping", "zone 1", "zone 3", "path width", "zone 2 width")
_MAX_CAUSES = 6


def doing(it: Reaction) -> str:
    return ", ".join(reactions(it.brake, it.horn) + ("report",) * it.report)


def frame_row(it: Replayed) -> tuple[str, ...]:
    reaction = it.reaction
    causes = ["the brake stays on until standstill"] * it.latched + list(reaction.hazards)
    causes += [
        f"{each.object.id} in zone {each.object.zone}{' (held)' * each.object.held}"
        for each in reaction.reports
        if each.object
    ]
    if (more := len(causes) - _MAX_CAUSES) > 0:
        causes[_MAX_CAUSES:] = [f"and {more} more"]
    flags = ("yes" if each else "no" for each in (reaction.horn, reaction.report))
    return str(it.snapshot.number), reaction.brake, *flags, "; ".join(causes)


def remarks(recording: Recording, frames: Sequence[Replayed]) -> list[str]:
    """Each cause of the safe state, explained once; the dimensions; and what was not judged."""
    first: dict[str, str] = {}
    for it in frames:
        for report in it.reaction.reports[: len(it.reaction.hazards)]:
            line = f"{report.situation}, first in frame {it.snapshot.number}: {report.message}"
            first.setdefault(report.situation, line)
    lines = list(first.values())
    if size := frames[0].reaction.dimensions:
        lines.append(
            f"zone 1 is {size.zone_1_m:.0f} m long, zone 3 ends at {size.zone_3_m:.0f} m or with "
            f"the known path, and zone 2 is {size.zone_2_m:.1f} m wide on each side"
        )
    lines += recording.notes
    if recording.unread:
        lines.append("not read: " + ", ".join(f"{it} ({n})" for it, n in recording.unread.items()))
    return [*lines, "assumed: full supervision, no level crossing, no passengers"]


def run_remarks(run: Rerun) -> list[str]:
    count, differing = len(run.cycles), run.differing
    lines = [f"all {count} cycles come out as they were logged"]
    if differing:
        lines = [
            f"{len(differing)} of {count} cycles come out otherwise, first cycle {differing[0]}"
        ]
    return lines + ["the log breaks off without its last line"] * (not run.is_complete)


def frame_json(it: Replayed, recording: Recording) -> dict[str, Any]:
    reaction, size = it.reaction, it.reaction.dimensions
    return {
        "frame": it.snapshot.number,
        "time_s": it.snapshot.time_s,
        "brake": reaction.brake,
        "horn": reaction.horn,
        "report": reaction.report,
        "latched": it.latched,
        "hazards": reaction.hazards,
        "position_m": reaction.position_m,
        "stop_at_m": reaction.stop_at_m,
        "path_m": reaction.path_m,
        "dimensions": size and size._asdict(),
        "objects": [
            _sighting_json(each)
            | {"uid": recording.uids[each.id], "type": recording.types[each.id]}
            for each in reaction.objects
        ],
        "reports": list(map(_report_json, reaction.reports)),
    }


def rerun_json(run: Rerun) -> dict[str, Any]:
    return {
        "mission": run.mission.id,
        "same": not run.differing,
        "differing": run.differing,
        "complete": run.is_complete,
        "frames": [
            {
                "frame": number,
                "step": it.step,
                "paused": it.paused,
                "brake": it.brake,
                "horn": it.horn,
                "report": bool(it.reports),
                "stop_at_m": it.stop_at_m,
                "objects": [{"id": name, "zone": zone} for name, zone in it.zones],
                "reports": list(map(_report_json, it.reports)),
            }
            for number, (_, it) in enumerate(run.cycles, start=1)
        ],
    }


def report_rows(cycles: Sequence[tuple[Inputs, Commands]]) -> list[tuple[str, ...]]:
    """Times count from the first cycle."""
    return [
        (
            f"{inputs.now_s - cycles[0][0].now_s:.1f} s",
            f"{inputs.position_m:.0f} m",
            f"{inputs.speed_mps * 3.6:.0f} km/h",
            it.situation,
            ", ".join(it.reactions),
            it.message,
        )
        for inputs, commands in cycles
        for it in commands.reports
    ]


def zone_rows(sizes: Mapping[float, Dimensions], p: Parameters) -> Iterable[tuple[str, ...]]:
    for speed_kmh, it in sizes.items():
        lengths = (f"{each:.1f} m" for each in (it.stopping_m, it.zone_1_m, it.zone_3_m))
        widths = (f"{each:.2f} m" for each in (2 * (p.half_width_m + it.widening_m), it.zone_2_m))
        yield f"{speed_kmh:g} km/h", *lengths, *widths


def encounters_json(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    def tally(some: Sequence[Outcome]) -> dict[str, Any]:
        return {
            "encounters": len(some),
            "collisions": sum(it.collided for it in some),
            "least_clearance_m": min((it.clearance_m for it in some), default=None),
            "brakes": dict(sorted(Counter(it.brake for it in some).items())),
        }

    kinds = {kind: tally([it for it in outcomes if it.kind == kind]) for kind in KINDS}
    return tally(outcomes) | {
        "kinds": {kind: it for kind, it in kinds.items() if it["encounters"]},
        "colliding_seeds": [it.seed for it in outcomes if it.collided],
    }


def encounter_rows(result: dict[str, Any]) -> Iterable[tuple[object, ...]]:
    for kind, it in (*result["kinds"].items(), ("all", result)):
        counts = it["encounters"], it["brakes"].get("emergency", 0), it["collisions"]
        yield kind, *counts, f"{it['least_clearance_m']:.2f} m"


def _sighting_json(it: Sighting) -> dict[str, Any]:
    return it._asdict() | {"box": it.box and it.box._asdict()}


def _report_json(it: Report) -> dict[str, Any]:
    numbers = {"time_s": it.time_s, "position_m": it.position_m}
    finite = {key: it if it is None or math.isfinite(it) else None for key, it in numbers.items()}
    return it._asdict() | finite | {"object": it.object and _sighting_json(it.object)}
