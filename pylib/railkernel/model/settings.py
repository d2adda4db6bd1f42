"""The operator's choices, where the timetable leaves the generator freedom."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StrictInt

from railkernel.model.plan import LONGEST_WAIT_S
from railkernel.model.record import Name, Record


class SectionSetting(Record):
    """Sets fields of the sections that match. Where several match, the later one wins."""

    train: Name | None = None
    """The train that it applies to; every train if left out."""
    route: Name | None = None
    """The route that it applies to; every route if left out."""
    wait_s: Annotated[StrictInt, Field(ge=0, le=LONGEST_WAIT_S)] | None = None
    """How long the train is to wait before the route's entry."""
    priority_trains: Annotated[tuple[Name, ...], Field(max_length=2)] | None = None
    """Up to two trains that are to go first."""
    speed_kmh: Annotated[StrictInt, Field(ge=1, le=1000)] | None = None
    """The speed to write into the section, as far as train and route allow it."""
    manual: StrictBool | None = None
    """Leaves the section to the signaller even if the train fits. Nothing forces automatic."""


class Settings(Record):
    """Operator settings for the generator and the gate. The validator does not read them."""

    format: Literal["railkernel-settings"] = "railkernel-settings"
    """Marks a file as settings."""
    version: Literal[1] = 1
    """The version of the file format."""
    detour_km: Annotated[float, Field(ge=0, le=10_000)] = 50
    """How much further than the shortest way a train may go between two calls in order to fit."""
    running_supplement_percent: Annotated[float, Field(ge=0, le=100)] = 5
    """Added to running times after the last time that the timetable gives."""
    departure_reach_m: Annotated[float, Field(ge=0, le=100_000)] = 1000
    """A stop this close before a route gives that route its departure and waiting time."""
    priority_window_s: Annotated[float, Field(ge=0, le=86_400)] = 600
    """A train that merges ahead within this time becomes a priority train; 0 turns that off."""
    lateness_margin_s: Annotated[float, Field(ge=0, le=604_800)] = 1800
    """In a gate, how long after a run's last time closures still count and its plan is served."""
    max_feed_silence_s: Annotated[float, Field(gt=0, le=10**9)] | None = None
    """In a gate, how long the timetable feed may be silent before all trains go manual."""
    sections: tuple[SectionSetting, ...] = ()
    """Settings for single trains or routes."""
