"""What the sensors and the map say at one instant.

Lengths are metres in the train's own coordinates: x ahead, y to the left and z up, from the middle
of the track at the train's front, at the height of the rails.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

Point = tuple[float, float, float]


class Box(NamedTuple):
    """An upright box, in metres from the middle of the track at the train's front."""

    x: float
    """How far ahead its centre is."""
    y: float
    """How far to the left its centre is."""
    z: float
    """How far above the rails its centre is."""
    length: float
    """Its size along its own axis."""
    width: float
    """Its size across that axis."""
    height: float
    """Its size from bottom to top."""
    yaw: float = 0.0
    """The turn of its axis to the left, in radians."""


class Detection(NamedTuple):
    """An object that the sensors have found."""

    id: str
    """A name for reports, different for each object of a frame. No decision depends on it."""
    box: Box
    """A box that holds the whole object."""
    person: bool = False
    """Whether it is labelled as a person. That can add a reaction, but take none away."""
    authorised: bool = False
    """Whether the person may be beside the track. It spares only the report of zone 4."""


class Motion(NamedTuple):
    """An object's velocity over the ground, as the sensors' own tracker gives it."""

    id: str
    """The id of its `Detection` in the same frame."""
    x_mps: float
    """Its speed in the direction of x. That of the train is not included."""
    y_mps: float
    """Its speed in the direction of y."""
    x_variance: float
    """The variance of `x_mps`, in m²/s²."""
    y_variance: float
    """The variance of `y_mps`."""
    xy_covariance: float = 0.0
    """The covariance of the two."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Frame:
    """What the sensors and the map say at one instant.

    A condition that is left as `None` is unknown, and brings the emergency brake.
    """

    time_s: float
    """When the sensors took it."""
    position_m: float
    """The odometer's reading at that time."""
    speed_mps: float
    """The measured speed at that time."""
    gradient_permille: float
    """The lowest gradient within the stopping distance; downhill is negative."""
    path: Sequence[Point]
    """The middle of the track, from the front or behind it, as far as it is known and seen."""
    objects: Sequence[Detection] = ()
    """The objects that the sensors have found."""
    landmarks: Sequence[Box] = ()
    """Infrastructure, where the map expects it."""
    uncertainty_m: float = 0.0
    """Localisation error beyond that of the parameters, along the track and across it."""
    full_supervision: bool | None = None
    """Whether ETCS level 2 is in full supervision. It must be `True`."""
    level_crossing: bool | None = None
    """Whether there is a level crossing on the route. It must be `False`."""
    passengers: bool | None = None
    """Whether there are passengers on board. It must be `False`."""
    cant_m: Sequence[float] = ()
    """For each point of the path, how much higher the left rail is than the right. If it is left
    out, the track may have `unstated_cant_m` to either side.
    """
    motions: Sequence[Motion] = ()
    """The velocities of those objects for which the sensors have one."""
    cab: str | None = None
    """The cab whose sensors took it. A mission that changes direction needs it."""


class ObjectAssessment(NamedTuple):
    """What was decided about one object."""

    id: str
    """The id of its `Detection`."""
    zone: int | None
    """Its zone, from 1 to 4, or `None` if it is in none."""
    box: Box | None
    """Its box; for a held object, all the room that it may have reached. `None` if it was no
    number.
    """
    ahead_m: float | None = None
    """How far along the path it is: its first contact if in zones 1 to 3, or else its centre."""
    offset_m: float | None = None
    """How far to the left of the path its centre is."""
    closing_mps: float = 0.0
    """Its speed toward the path."""
    held: bool = False
    """Whether this frame lacks it, and it is carried over from an earlier one."""
    mapped: bool = False
    """Whether a landmark of the map explains it, so that it is no obstacle."""
    overhead: bool = False
    """Whether it is in the path above the roof, where the overhead line is."""

    def __repr__(self) -> str:
        where = "" if self.ahead_m is None else f", {self.ahead_m:.1f} m ahead"
        zone = f"zone {self.zone}" if self.zone else "no zone"
        return f"<ObjectAssessment {self.id!r}: {zone}{where}>"


Sighting = ObjectAssessment
"""Another name for `ObjectAssessment`."""
