"""What passes between the supervisor and the rest of the train in one cycle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from railkernel.onboard.mission import TrainData
from railkernel.onboard.reaction import Brake, Report
from railkernel.reference.zones.frame import Frame


class Fault(NamedTuple):
    name: str
    grade: Literal["minor", "major", "critical"]
    """Continue; finish the step and pause; or reach the safe state at once and pause."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Inputs:
    now_s: float
    """POSIX time."""
    position_m: float
    speed_mps: float
    frame: Frame | None = None
    authority_m: float | None = None
    """Where the movement authority ends, on the odometer's scale."""
    front_tested: bool | None = None
    """Each test is `None` until it has passed or failed."""
    rear_tested: bool | None = None
    brakes_tested: bool | None = None
    active_cab: str | None = None
    train: TrainData | None = None
    indicator_on: bool = False
    parked: bool = False
    shut_down: bool = False
    faults: Sequence[Fault] = ()
    """All that are present."""
    order: Literal["resume", "abort"] | None = None
    """From the control centre. One that is repeated cycle after cycle counts once."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Commands:
    step: str
    """The step of the mission, which the vehicle is to carry out unless `paused`."""
    paused: bool
    aborted: bool
    may_move: bool
    stop_at_m: float | None
    """For the automatic driver: the nearest of destination, end of authority and braking point.
    `None` while the train may not move.
    """
    brake: Brake
    horn: bool
    parking_brake: bool
    indicator: bool
    zones: Sequence[tuple[str, int]]
    """The id and zone of each object that is in one."""
    reports: Sequence[Report]
    """Those that are new in this cycle."""
