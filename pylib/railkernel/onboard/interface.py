"""What passes between the supervisor and the rest of the train in one cycle."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

from railkernel.onboard.mission import TrainData
from railkernel.onboard.reaction import Brake, Report
from railkernel.reference.zones.frame import Frame


class Fault(NamedTuple):
    """A fault that the vehicle reports."""

    name: str
    """What is wrong, in words for the control centre."""
    grade: Literal["minor", "major", "critical"]
    """What follows: a minor fault is only reported, a major one pauses the mission when its step
    ends, and a critical one brings the emergency brake and a pause at once.
    """


@dataclass(frozen=True, slots=True, kw_only=True)
class Inputs:
    """What the vehicle, the sensors and the control centre tell the supervisor in one cycle."""

    now_s: float
    """The time of this cycle, as POSIX time."""
    position_m: float
    """The odometer's reading. It counts on in the leading cab's direction after a reversal."""
    speed_mps: float
    """The measured speed toward the leading cab. Only exactly 0 is a standstill."""
    frame: Frame | None = None
    """What the sensors see. Without it, a running train gets the emergency brake."""
    authority_m: float | None = None
    """Where the movement authority ends, on the odometer's scale."""
    front_tested: bool | None = None
    """Whether the self-test at the front has passed; `None` until it has a result."""
    rear_tested: bool | None = None
    """Whether the self-test at the rear has passed; `None` until it has a result."""
    brakes_tested: bool | None = None
    """Whether the brake test has passed; `None` until it has a result."""
    active_cab: str | None = None
    """The name of the cab that is active, if any is."""
    train: TrainData | None = None
    """The train data that the vehicle reports, with the units from the leading cab."""
    indicator_on: bool = False
    """Whether the outside indicator of driverless operation is on."""
    parked: bool = False
    """Whether the vehicle confirms that it is parked."""
    shut_down: bool = False
    """Whether the vehicle confirms that it has shut down."""
    faults: Sequence[Fault] = ()
    """All faults that are present now."""
    order: Literal["resume", "abort"] | None = None
    """An order from the control centre. One that is repeated cycle after cycle counts once."""
    etcs_cab: str | None = None
    """The cab for which ETCS has completed its start of mission, if any."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Commands:
    """What the supervisor tells the vehicle to do in one cycle."""

    step: str
    """The step of the mission, which the vehicle is to carry out unless `paused`."""
    paused: bool
    """Whether the mission waits for the control centre to resume or abort it."""
    aborted: bool
    """Whether the control centre has aborted the mission."""
    may_move: bool
    """Whether the automatic driver may move the train."""
    stop_at_m: float | None
    """For the automatic driver: the nearest of destination, end of authority and braking point.
    `None` while the train may not move.
    """
    brake: Brake
    """The brake to apply: "none", "service" or "emergency"."""
    horn: bool
    """Whether to sound the horn."""
    parking_brake: bool
    """Whether to apply the parking brake."""
    indicator: bool
    """Whether to switch on the outside indicator of driverless operation."""
    zones: Sequence[tuple[str, int]]
    """The id and zone of each object that is in one."""
    reports: Sequence[Report]
    """The messages to the control centre that are new in this cycle."""
    cab: str | None = None
    """The cab that leads, or is to be activated. It is `None` only in older logs."""
    trailing_cab: str | None = None
    """The cab at the other end, which stays inactive, if the mission names it."""
    max_speed_mps: float | None = None
    """For the automatic driver: the mission's speed, or less before a buffer stop. `None` while
    the train may not move.
    """

    def to_dict(self) -> dict[str, Any]:
        """Convert the commands for JSON.

        Returns:
            The fields by name, as `railkernel onboard run` writes them.
        """
        return {it.name: getattr(self, it.name) for it in fields(self)} | {
            "zones": [{"id": name, "zone": zone} for name, zone in self.zones],
            "reports": [it.to_dict() for it in self.reports],
        }

    def __repr__(self) -> str:
        state = " (aborted)" if self.aborted else " (paused)" if self.paused else ""
        target = "may not move" if self.stop_at_m is None else f"stop at {self.stop_at_m:.1f} m"
        return (
            f"<Commands {self.step}{state}: {target}, brake {self.brake}, "
            f"horn {'on' if self.horn else 'off'}, {len(self.reports)} reports>"
        )
