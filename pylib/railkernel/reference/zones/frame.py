"""What the sensors and the map say at one instant.

Lengths are metres in the train's own coordinates: x ahead, y to the left and z up, from the middle
of the track at the train's front, at the height of the rails.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

Point = tuple[float, float, float]


class Box(NamedTuple):
    """An upright box: its centre, its sizes, and its turn to the left in radians."""

    x: float
    y: float
    z: float
    length: float
    width: float
    height: float
    yaw: float = 0.0


class Detection(NamedTuple):
    id: str
    """The same from frame to frame, and different for each object of one frame."""
    box: Box
    person: bool = False
    authorised: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Frame:
    """What is left as `None` is unknown, and leads to the safe state."""

    time_s: float
    position_m: float
    """The odometer."""
    speed_mps: float
    gradient_permille: float
    """The lowest within the stopping distance; downhill is negative."""
    path: Sequence[Point]
    """The middle of the track, from the front or behind it, as far as it is known and seen."""
    objects: Sequence[Detection] = ()
    landmarks: Sequence[Box] = ()
    """Infrastructure, where the map expects it."""
    uncertainty_m: float = 0.0
    """Localisation error beyond that of the parameters, along the track and across it."""
    full_supervision: bool | None = None
    """ETCS level 2, in that mode."""
    level_crossing: bool | None = None
    passengers: bool | None = None


class Sighting(NamedTuple):
    """What was decided about one object."""

    id: str
    zone: int | None
    box: Box | None
    """For a held object, all the room that it may have reached. `None` if it was no number."""
    ahead_m: float | None = None
    """Along the path: where it is first within reach if in zones 1 to 3, or else its centre."""
    offset_m: float | None = None
    """Of its centre, to the left of the path."""
    closing_mps: float = 0.0
    """Its speed toward the path."""
    held: bool = False
    mapped: bool = False
    overhead: bool = False
