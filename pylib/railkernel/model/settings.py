"""The operator's choices, where the timetable leaves the generator freedom."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StrictInt

from railkernel.model.plan import LONGEST_WAIT_S
from railkernel.model.record import Name, Record


class SectionSetting(Record):
    """Sets fields of the sections that match. Where several match, the later one wins."""

    train: Name | None = None
    """Every train if left out."""
    route: Name | None = None
    """Every route if left out."""
    wait_s: Annotated[StrictInt, Field(ge=0, le=LONGEST_WAIT_S)] | None = None
    priority_trains: Annotated[tuple[Name, ...], Field(max_length=2)] | None = None
    speed_kmh: Annotated[StrictInt, Field(ge=1, le=1000)] | None = None
    manual: StrictBool | None = None
    """Leaves the section to the signaller even if the train fits. Nothing forces automatic."""


class Settings(Record):
    """Operator settings for the generator. The validator does not read them."""

    format: Literal["railkernel-settings"] = "railkernel-settings"
    version: Literal[1] = 1
    detour_km: Annotated[float, Field(ge=0, le=10_000)] = 50
    """How much further than the shortest way a train may go between two calls in order to fit."""
    running_supplement_percent: Annotated[float, Field(ge=0, le=100)] = 5
    """Added to running times after the last time that the timetable gives."""
    departure_reach_m: Annotated[float, Field(ge=0, le=100_000)] = 1000
    """A stop this close before a route gives that route its departure and waiting time."""
    priority_window_s: Annotated[float, Field(ge=0, le=86_400)] = 600
    """A train that merges ahead within this time becomes a priority train; 0 turns that off."""
    sections: tuple[SectionSetting, ...] = ()
