"""Tracks, what holds along them, and the switches between them."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from railkernel.model.geometry import Direction, TrackEnd
from railkernel.model.interoperability import LineTrack
from railkernel.model.record import Attributes, Millimetres, Name, Record
from railkernel.model.unread import UnreadRange

Coordinate = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
"""Longitude and latitude in degrees (WGS 84)."""


class _Extent(Record):
    from_mm: Millimetres
    """The offset at which the range starts."""
    to_mm: Millimetres
    """The offset before which it ends."""

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.from_mm >= self.to_mm:
            raise ValueError("from_mm must be less than to_mm")
        return self


class _Range(_Extent):
    direction: Direction | None = None
    """The direction of travel for which it holds; both if left out."""


class AttributeRange(_Range):
    """Values that replace the track's own over a half-open range."""

    attributes: Attributes
    """Values by attribute name, with units: "402 m", or length_m. Others are unknown."""


class SpeedLimit(_Range):
    """A speed limit on part of a track. The lowest that applies wins."""

    speed_kmh: Annotated[float, Field(ge=1, le=1000)]
    """The highest speed allowed."""
    tag: Name | None = None
    """If given, it applies only to runs with this `speed_tag`."""
    routes: tuple[Name, ...] | None = None
    """If given, it applies only on these routes."""
    other_tags: tuple[Name, ...] = ()
    """Further tags that count as its `tag`."""
    except_tags: tuple[Name, ...] = ()
    """It does not apply to runs with one of these as their `speed_tag`."""
    within: tuple[Name, ...] | None = None
    """If given, it applies only on routes that keep to these tracks within its operating point."""


class Gradient(_Extent):
    """The slope of part of a track. Where gradients overlap, the steepest climb counts."""

    per_mille: Annotated[float, Field(ge=-1000, le=1000)]
    """Metres of rise in 1000 m toward the track's end. It is negative for a fall, 0 if level."""


class Curve(_Extent):
    """A curve in part of a track. Where curves overlap, the tightest counts."""

    radius_m: Annotated[float, Field(ge=10, le=10**7)]
    """Its radius, whichever way it bends."""


class Track(Record):
    """A piece of line with no switch inside it."""

    id: Name
    """Its key, unique among tracks."""
    name: Name | None = None
    """What people call it."""
    length_mm: Annotated[Millimetres, Field(gt=0)]
    """Its length from begin to end."""
    operating_point: Name | None = None
    """The operating point whose owner owns this track and what lies on it."""
    attributes: Attributes = Field(default={})
    """Values by attribute name, with units: "402 m", or length_m. Others are unknown."""
    ranges: Annotated[tuple[AttributeRange, ...], Field(max_length=10_000)] = ()
    """Attributes that hold on a part of it only."""
    speed_limits: Annotated[tuple[SpeedLimit, ...], Field(max_length=10_000)] = ()
    """The speed limits along it."""
    gradients: Annotated[tuple[Gradient, ...], Field(max_length=100_000)] = ()
    """Its slopes, for running times. Where none is given the gradient is unknown, not level."""
    curves: Annotated[tuple[Curve, ...], Field(max_length=100_000)] = ()
    """Its curves, for running times. Where none is given it counts as straight."""
    unread_fields: Annotated[tuple[UnreadRange, ...], Field(max_length=100_000)] = ()
    """What the source says about it, or about what lies on it, that was not understood."""
    coordinates: Annotated[tuple[Coordinate, ...], Field(max_length=100_000)] = ()
    """Its course from begin to end, as longitude and latitude. They are no part of the digest."""
    usual_direction: Direction | None = None
    """The direction in which trains use it as a rule, such as on one track of a double line."""
    siding: StrictBool = False
    """Whether it is a siding, yard track or crossover, which passing trains avoid."""
    source: Name | None = None
    """Who supplied the data, such as OpenStreetMap. Reports credit it."""
    section: LineTrack | None = None
    """Its section of line, with what only the compatibility check reads."""


class Connection(Record):
    """One way through a switch, usable in both directions."""

    a: TrackEnd
    """One of the two track ends that it joins."""
    b: TrackEnd
    """The other track end."""
    position: Name | None = None
    """The setting of the switch that opens this way."""


class ClearancePoint(TrackEnd):
    """The place on one leg of a switch beyond which a vehicle is clear of the other legs."""

    distance_mm: Annotated[Millimetres, Field(le=1_000_000)]
    """How far it lies from this end of the track. It may lie beyond the track's other end."""


class Switch(Record):
    """Any meeting of track ends: points, a crossing, a slip or a plain joint."""

    id: Name
    """Its key, unique among switches."""
    kind: Name | None = None
    """A label for its design, such as a double slip."""
    connections: Annotated[tuple[Connection, ...], Field(min_length=1, max_length=100)]
    """The pairs of track ends between which a train can run."""
    clearance_points: Annotated[tuple[ClearancePoint, ...], Field(max_length=200)] = ()
    """Its clearance points (fouling points). On a leg that has none, the place is unknown."""
