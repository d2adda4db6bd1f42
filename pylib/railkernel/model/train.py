"""Rolling stock."""

from typing import Annotated

from pydantic import Field

from railkernel.model.record import Attributes, Name, Record

_Rate = Annotated[float, Field(ge=0.01, le=10)]


class Dynamics(Record):
    """How a train moves, for running times. Conflicts depend on it; acceptance does not."""

    max_speed_kmh: Annotated[float, Field(ge=1, le=1000)] = 120
    """The top speed."""
    acceleration_m_s2: _Rate = 0.5
    """The acceleration, taken as constant."""
    braking_m_s2: _Rate = 0.5
    """The deceleration, taken as constant."""


class RollingStock(Record):
    """A formation that several runs share."""

    id: Name
    """Its key, by which runs name it."""
    attributes: Attributes = Field(default={})
    """Values by attribute name, with units: "402 m", or length_m. Others are unknown."""
    dynamics: Dynamics | None = None
    """Its top speed, acceleration and braking."""
    traction_units: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    """Ids among the network's `traction_units`. They supply what `attributes` leaves out."""
