"""What the control centre orders, and whether it can be done."""

from datetime import datetime
from typing import Literal

from pydantic import AwareDatetime, Field

from railkernel.model.record import Name, Record
from railkernel.onboard.itinerary import Itinerary
from railkernel.onboard.parameters import Parameters


class TrainData(Record):
    """The make-up of a train, as the mission expects it and the vehicle reports it."""

    units: tuple[Name, ...] = Field(min_length=1, max_length=100)
    """The vehicles, from the front."""
    length_m: float = Field(gt=0)
    """The length of the whole train."""
    brake_percentage: float = Field(gt=0)
    """The braked weight as a percentage of the train's weight (Bremshundertstel)."""


class Leg(Record):
    """One movement of a mission, from a standstill to a standstill."""

    depart_at: AwareDatetime
    """The earliest time of departure, with its time zone."""
    to_m: float
    """Where it ends, on the odometer's scale."""
    cab: Name | None = None
    """The cab that leads it; that of the leg before if left out. Another cab reverses the train."""
    itinerary: Itinerary | None = None
    """The map of its track. Later legs in the same direction keep it, or bring their own."""
    authority_limit_m: float | None = None
    """The odometer reading beyond which no movement authority counts, if there is one."""


class Mission(Record):
    """An order from the control centre: get ready, run one or more legs, park and shut down."""

    version: Literal[1] = 1
    """The version of this format."""
    id: Name
    """The name of the mission, for logs and reports."""
    ready_at: AwareDatetime
    """When the train must be ready to depart, with its time zone."""
    preparation_s: float = Field(gt=0, le=86_400)
    """Preparation starts this long before `ready_at`."""
    cab: Name
    """The cab that leads the first leg."""
    train: TrainData
    """What the vehicle is expected to report."""
    speed_kmh: float = Field(gt=0)
    """The speed that the train may not exceed."""
    legs: tuple[Leg, ...] = Field(min_length=1, max_length=1000)
    """The movements, in order."""
    trailing_cab: Name | None = None
    """The cab at the other end. A mission that reverses needs it."""
    etcs_start: bool = False
    """Whether preparation waits for the ETCS start of mission. One that reverses always does."""


def leading_cabs(mission: Mission) -> list[str]:
    """The cab that leads each leg."""
    cabs = [mission.cab]
    for leg in mission.legs:
        cabs.append(leg.cab or cabs[-1])
    return cabs[1:]


def objections(mission: Mission, p: Parameters, now_s: float, position_m: float) -> list[str]:
    """Why the mission is not plausible."""
    found = []
    if not now_s + mission.preparation_s <= mission.ready_at.timestamp():
        found.append(f"there is no time left to be ready by {mission.ready_at.isoformat()}")
    if mission.speed_kmh > p.top_speed_kmh:
        found.append(f"{mission.speed_kmh:g} km/h exceeds the limit of {p.top_speed_kmh:g} km/h")
    if mission.train.brake_percentage < p.brake_percentage:
        found.append(f"the zones need a brake percentage of at least {p.brake_percentage:g}")
    if mission.train.length_m > p.train_length_m:
        found.append(f"the zones need a train of at most {p.train_length_m:g} m")
    if mission.trailing_cab == mission.cab:
        found.append(f"cab {mission.cab} cannot both lead and trail")
    if leading_cabs(mission)[0] != mission.cab:
        found.append(f"leg 1 is not led by cab {mission.cab}")
    earliest: datetime = mission.ready_at
    for number, leg in enumerate(mission.legs, start=1):
        if leg.depart_at.timestamp() < earliest.timestamp():
            found.append(f"leg {number} departs before {earliest.isoformat()}")
        if not leg.to_m > position_m:
            found.append(f"leg {number} ends at {leg.to_m:g} m, not ahead of {position_m:g} m")
        if leg.cab not in (None, mission.cab, mission.trailing_cab):
            found.append(f"leg {number} is led by cab {leg.cab}, which is at neither end")
        if (limit_m := leg.authority_limit_m) is not None and leg.to_m > limit_m:
            found.append(f"leg {number} ends beyond the limit of authority at {limit_m:g} m")
        earliest, position_m = leg.depart_at, leg.to_m
    return found
