"""Rolling stock."""

from typing import Annotated

from pydantic import Field

from railkernel.model.record import Attributes, Name, Record

_Rate = Annotated[float, Field(ge=0.01, le=10)]


class Dynamics(Record):
    """For running times. Conflicts depend on it, and a plan's acceptance does not."""

    max_speed_kmh: Annotated[float, Field(ge=1, le=1000)] = 120
    acceleration_m_s2: _Rate = 0.5
    braking_m_s2: _Rate = 0.5


class RollingStock(Record):
    """A formation that several runs share."""

    id: Name
    attributes: Attributes = Field(default={})
    dynamics: Dynamics | None = None
    traction_units: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    """Of the network's `traction_units`. They supply what `attributes` leaves out."""
