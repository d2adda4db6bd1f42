"""What the train is told to do about one frame, and what the control centre is told."""

from typing import Literal, NamedTuple

from railkernel.reference.zones.cycle import MAX_OBJECTS, MAX_POINTS, MAX_TRACKS
from railkernel.reference.zones.frame import Sighting
from railkernel.reference.zones.rules import Dimensions

Brake = Literal["none", "service", "emergency"]
BRAKES: tuple[Brake, ...] = ("none", "service", "emergency")

HAZARDS = {
    "missing-frame": "there is no frame",
    "late-frame": "the frame is late, out of order, or follows a missing one",
    "overload": f"there are more than {MAX_OBJECTS} objects or landmarks, {MAX_TRACKS} tracked "
    f"objects or {MAX_POINTS} points of path",
    "bad-data": "a figure is no number or out of range, or two objects share an id",
    "path-unknown": "the path is unknown, which is not the same as clear",
    "path-short": "the known path is too short",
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
    reactions: tuple[str, ...]
    """What the train does at that moment."""
    time_s: float
    position_m: float | None
    object: Sighting | None = None


class Reaction(NamedTuple):
    brake: Brake
    """The emergency brake is for the vehicle itself; the service brake goes by `stop_at_m`."""
    horn: bool
    report: bool
    stop_at_m: float | None
    """For the automatic driver: the odometer reading by which to stand."""
    objects: tuple[Sighting, ...]
    hazards: tuple[str, ...]
    """The causes of the safe state."""
    dimensions: Dimensions | None
    path_m: float
    """How far the path is known."""
    time_s: float
    position_m: float | None

    @property
    def reports(self) -> tuple[Report, ...]:
        """One for each hazard, then one for each object in a zone, the most severe first."""
        known = reactions(self.brake, self.horn), self.time_s, self.position_m
        zoned = sorted((it for it in self.objects if it.zone), key=lambda it: it.zone or 0)
        return (
            *(Report(it, self._explain(it), *known) for it in self.hazards),
            *(Report(f"zone-{it.zone}", _describe(it), *known, it) for it in zoned),
        )

    def _explain(self, hazard: str) -> str:
        if hazard == "path-short" and self.dimensions:
            return why_path_is_short(self.dimensions, self.path_m)
        return HAZARDS[hazard]


def reactions(brake: Brake, horn: bool) -> tuple[str, ...]:
    return ("horn",) * horn + (f"{brake} brake",) * (brake != "none")


def why_path_is_short(size: Dimensions, path_m: float) -> str:
    return (
        f"{HAZARDS['path-short']}: it ends after {path_m:.1f} m, but stopping takes up to "
        f"{size.stopping_m:.1f} m, and {size.zone_1_m:.1f} m with margins"
    )


def _describe(it: Sighting) -> str:
    if it.box is None:
        return f"{it.id} has no usable position or size, so it may be in the path"
    where = "" if it.ahead_m is None else f", {it.ahead_m:.0f} m ahead"
    notes = ", in the overhead line" * it.overhead + ", held while unseen" * it.held
    return f"{it.id} is {ZONES[it.zone or 4]}{where}{notes}"
