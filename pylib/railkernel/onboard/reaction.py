"""What the train is told to do about one frame, and what the control centre is told."""

import math
from typing import Any, Literal, NamedTuple

from railkernel.reference.zones.cycle import MAX_OBJECTS, MAX_POINTS, MAX_TRACKS
from railkernel.reference.zones.frame import Box, ObjectAssessment
from railkernel.reference.zones.rules import Dimensions

Brake = Literal["none", "service", "emergency"]
BRAKES: tuple[Brake, ...] = ("none", "service", "emergency")

HAZARDS = {
    "missing-frame": "there is no frame",
    "late-frame": "the frame is late, out of order, or follows a missing one",
    "overload": f"there are more than {MAX_OBJECTS} objects or landmarks, {MAX_TRACKS} tracked "
    f"objects or {MAX_POINTS} points of path",
    "bad-data": "a figure is no number or out of range, or ids do not match the objects",
    "path-unknown": "the path is missing, not under the train, or not one that a train can follow",
    "path-short": "the known path is too short",
    "buffer-stop": "the train nears a buffer stop too fast",
    "path-barred": "the map bars the track within zone 1, and the train is not to halt before it",
    "too-fast": "the train is faster than driverless running allows",
    "too-steep": "the service brake cannot hold the train on this gradient",
    "no-supervision": "ETCS level 2 is not known to be in full supervision",
    "level-crossing": "there may be a level crossing",
    "passengers": "there may be passengers",
}
ZONES = {
    1: "in the path, within the emergency braking distance",
    2: "beside the path and moving toward it",
    3: "in the path, beyond the emergency braking distance",
    4: "near the line, and not known to be authorised",
}


class Report(NamedTuple):
    """A message to the control centre."""

    situation: str
    """A code, such as `zone-1` or `path-short`."""
    message: str
    """The situation in words."""
    reactions: tuple[str, ...]
    """What the train does at that moment."""
    time_s: float
    """The time of the cycle."""
    position_m: float | None
    """The odometer's reading, if it is known."""
    object: ObjectAssessment | None = None
    """The object that it is about, if any."""

    def to_dict(self) -> dict[str, Any]:
        """Convert the report for JSON.

        Returns:
            Its fields by name. A time or position that is no number becomes `None`.
        """
        return self._asdict() | {
            "reactions": list(self.reactions),
            "time_s": _finite(self.time_s),
            "position_m": _finite(self.position_m),
            "object": self.object and assessment_dict(self.object),
        }

    def __repr__(self) -> str:
        return f"<Report {self.situation}: {self.message[:150]!r}>"

    def __str__(self) -> str:
        return f"{self.situation}: {self.message}"


class Reaction(NamedTuple):
    """What one frame calls for: brake, horn and report, and the reasons for them."""

    brake: Brake
    """The brake to apply: "none", "service" or "emergency". The vehicle applies the emergency brake
    itself; the automatic driver brakes toward `stop_at_m`.
    """
    horn: bool
    """Whether to sound the horn."""
    report: bool
    """Whether to tell the control centre."""
    stop_at_m: float | None
    """For the automatic driver: the odometer reading by which to stand."""
    objects: tuple[ObjectAssessment, ...]
    """The frame's objects in their order, then those that are held while unseen."""
    hazards: tuple[str, ...]
    """The faults of the frame or the situation that call for the emergency brake."""
    dimensions: Dimensions | None
    """The size of the zones, or `None` if the frame does not allow working it out."""
    path_m: float
    """How far the path is known."""
    time_s: float
    """The time of the cycle."""
    position_m: float | None
    """The frame's odometer reading, or `None` if there are no `dimensions`."""

    @property
    def reports(self) -> tuple[Report, ...]:
        """The reports: one for each hazard, then one for each object in a zone, zone 1 first."""
        known = reactions(self.brake, self.horn), self.time_s, self.position_m
        zoned = sorted(
            (each for each in self.objects if each.zone), key=lambda each: each.zone or 0
        )
        return (
            *(Report(it, self._explain(it), *known) for it in self.hazards),
            *(Report(f"zone-{it.zone}", _describe(it), *known, it) for it in zoned),
        )

    def to_records(self) -> list[dict[str, Any]]:
        """List the objects as rows for a data frame.

        Returns:
            One flat dict for each object: the fields of `ObjectAssessment`, with those of its
            `Box` in place of `box`.
        """
        records = []
        for assessment in self.objects:
            record = assessment_dict(assessment)
            box = record.pop("box") or dict.fromkeys(Box._fields)
            records.append(record | box)
        return records

    def __repr__(self) -> str:
        counts = f"{len(self.objects)} objects, {len(self.hazards)} hazards"
        return f"<Reaction: {summary(self)}; {counts}>"

    def __str__(self) -> str:
        return "\n  ".join([summary(self), *map(str, self.reports)])

    def _explain(self, hazard: str) -> str:
        if hazard == "path-short" and self.dimensions:
            return why_path_is_short(self.dimensions, self.path_m)
        return HAZARDS[hazard]


def reactions(brake: Brake, horn: bool) -> tuple[str, ...]:
    """The horn and brake as words for a report."""
    braking = () if brake == "none" else (f"{brake} brake",)
    return ("horn", *braking) if horn else braking


def summary(reaction: Reaction) -> str:
    """What the train does, such as "horn, service brake, report"."""
    actions = reactions(reaction.brake, reaction.horn)
    return ", ".join((*actions, "report") if reaction.report else actions) or "no reaction"


def assessment_dict(assessment: ObjectAssessment) -> dict[str, Any]:
    """An object's assessment, ready for JSON."""
    return assessment._asdict() | {"box": assessment.box and assessment.box._asdict()}


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None


def why_path_is_short(size: Dimensions, path_m: float) -> str:
    """The message of the hazard `path-short`, with its figures."""
    return (
        f"{HAZARDS['path-short']}: it ends after {path_m:.1f} m, but stopping takes up to "
        f"{size.stopping_m:.1f} m, and {size.zone_1_m:.1f} m with margins"
    )


def _describe(assessment: ObjectAssessment) -> str:
    if assessment.box is None:
        return f"{assessment.id} has no usable position or size, so it may be in the path"
    where = "" if assessment.ahead_m is None else f", {assessment.ahead_m:.0f} m ahead"
    overhead = ", in the overhead line" if assessment.overhead else ""
    held = ", held while unseen" if assessment.held else ""
    return f"{assessment.id} is {ZONES[assessment.zone or 4]}{where}{overhead}{held}"
