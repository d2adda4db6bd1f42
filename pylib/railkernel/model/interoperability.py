"""What Europe's registers state for the route compatibility check, and only that check reads.

The attributes here are those that the catalogue `compatibility` declares. Those that every
catalogue has stay with the track or the rolling stock.
"""

from typing import Annotated

from pydantic import Field

from railkernel.model.record import Attributes, Name, Record
from railkernel.model.unread import UnreadFields

_Speed = Annotated[float, Field(ge=1, le=1000)]


class _Described(Record):
    attributes: Attributes = Field(default={})
    """Values by attribute name, with units. Others are unknown."""
    unread_fields: UnreadFields = ()
    """What the source says about these attributes that was not understood."""


class Supply(_Described):
    """What holds for a track or a vehicle under one of its power systems."""

    system: Name
    """The system, spelt as in `power_systems`."""


_Supplies = Annotated[tuple[Supply, ...], Field(max_length=100)]


class LoadCapability(Record):
    """A line category that a track bears up to a speed."""

    category: Name
    """The category, such as D4."""
    speed_kmh: _Speed
    """The highest speed for vehicles that need this category."""


class LineTrack(_Described):
    """A track's place in a section of line, which runs from one operating point to the next."""

    start: Name
    """The id of the operating point at the track's begin."""
    end: Name
    """The id of the operating point at its end."""
    line: Name | None = None
    """The national name of the line."""
    supplies: _Supplies = ()
    """What holds under each power system."""
    load_capabilities: Annotated[tuple[LoadCapability, ...], Field(max_length=200)] = ()
    """A vehicle needs one of them. They take the place of the attribute `line_category`."""
    tunnels: Annotated[tuple[Name, ...], Field(max_length=1000)] = ()
    """The names of its tunnels."""


class Platform(_Described):
    """A platform beside a track of an operating point."""

    id: Name
    """Its key, by which facts name it as a track."""


class PointTrack(_Described):
    """A running track within an operating point. Its length and its connections are not known."""

    id: Name
    """Its key, by which facts name it as a track."""
    platforms: Annotated[tuple[Platform, ...], Field(max_length=1000)] = ()
    """The platforms beside it."""
    tunnels: Annotated[tuple[Name, ...], Field(max_length=1000)] = ()
    """The names of its tunnels."""


class TopSpeed(Record):
    """The top speed of a vehicle under one power system and one protection system."""

    speed_kmh: _Speed
    """The speed."""
    power_system: Name | None = None
    """The power system; any if left out."""
    protection: tuple[Name, ...] = ()
    """The protection systems; any if left out."""


class VehicleType(_Described):
    """A type of vehicle, as it was authorised."""

    names: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    """What it is called, besides its id."""
    supplies: _Supplies = ()
    """What holds under each power system."""
    top_speeds: Annotated[tuple[TopSpeed, ...], Field(max_length=10_000)] = ()
    """Its top speeds. The lowest that applies counts."""
    conditions: Annotated[tuple[str, ...], Field(max_length=10_000)] = ()
    """Where it is authorised and with which restrictions, for a person to read."""
