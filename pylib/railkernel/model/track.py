"""Tracks, what holds along them, and the switches between them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from railkernel.model.geometry import Direction, TrackEnd
from railkernel.model.record import Attributes, Millimetres, Name, Record


class _Range(Record):
    from_mm: Millimetres
    to_mm: Millimetres
    direction: Direction | None = None
    """The direction of travel for which it holds; both if left out."""

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.from_mm >= self.to_mm:
            raise ValueError("from_mm must be less than to_mm")
        return self


class AttributeRange(_Range):
    """Values that replace the track's own over a half-open range."""

    attributes: Attributes


class SpeedLimit(_Range):
    """Feeds the running-time calculation. The lowest limit that applies wins."""

    speed_kmh: Annotated[float, Field(ge=1, le=1000)]
    tag: Name | None = None
    """If given, it applies only to runs with this `speed_tag`."""
    routes: tuple[Name, ...] | None = None
    """If given, it applies only on these routes."""


class Track(Record):
    """A piece of line with no switch inside it."""

    id: Name
    name: Name | None = None
    length_mm: Annotated[Millimetres, Field(gt=0)]
    operating_point: Name | None = None
    """The operating point whose owner owns this track and what lies on it."""
    attributes: Attributes = Field(default={})
    ranges: Annotated[tuple[AttributeRange, ...], Field(max_length=10_000)] = ()
    speed_limits: Annotated[tuple[SpeedLimit, ...], Field(max_length=10_000)] = ()


class Connection(Record):
    """One way through a switch, usable in both directions."""

    a: TrackEnd
    b: TrackEnd
    position: Name | None = None
    """The setting of the switch that opens this way."""


class Switch(Record):
    """Any meeting of track ends: points, a crossing, a slip or a plain joint."""

    id: Name
    kind: Name | None = None
    connections: Annotated[tuple[Connection, ...], Field(min_length=1, max_length=100)]
