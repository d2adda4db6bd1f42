"""What the interlocking and the timetable lay over the tracks."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, StrictInt

from railkernel.model.geometry import Direction, Location, Span
from railkernel.model.interoperability import PointTrack
from railkernel.model.record import Millimetres, Name, Record
from railkernel.model.unread import UnreadFields

Path = Annotated[tuple[Span, ...], Field(min_length=1, max_length=1000)]


class Signal(Record):
    """A signal beside a track. It applies only to trains that travel in its direction."""

    id: Name
    """Its key, unique among signals and detectors."""
    name: Name | None = None
    """What people call it, such as N1."""
    track: Name
    """The id of its track."""
    offset_mm: Millimetres
    """The distance from the track's begin."""
    direction: Direction
    """The direction of travel that it governs. Up is toward the track's end."""
    kind: Literal["main", "distant", "shunting"] = "main"
    """Whether it is a main, distant or shunting signal."""
    announces: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    """The main signals of which it gives warning, as a distant signal or with a distant aspect.

    Left out, a distant signal announces the next main signal on each way ahead.
    """
    blocks_ahead: Annotated[StrictInt, Field(ge=1, le=10)] | None = None
    """Of how many main signals ahead it gives warning: 1 with three aspects, 2 with four."""
    overlap: Annotated[tuple[Span, ...], Field(max_length=1000)] = ()
    """Track beyond it that is kept clear. Routes that are derived from station paths take it."""


class Detector(Record):
    """A point without direction: an axle counter, a release point, a buffer stop or a border."""

    id: Name
    """Its key, unique among signals and detectors."""
    track: Name
    """The id of its track."""
    offset_mm: Millimetres
    """The distance from the track's begin."""


class TrackCircuit(Record):
    """Track that is reported free or occupied as a whole."""

    id: Name
    """Its key, unique among track circuits."""
    spans: Annotated[tuple[Span, ...], Field(min_length=1)]
    """The track that it covers."""


class SwitchPosition(Record):
    """A switch that is locked in one position."""

    switch: Name
    """The id of the switch."""
    position: Name
    """The `position` of the connections that stay open."""


class Route(Record):
    """What the interlocking sets for a train in one go, as a rule from signal to signal."""

    id: Name
    """Its key, by which plans name it."""
    path: Path
    """The track that it runs over, in the order of travel."""
    entry: Name | None = None
    """The signal or detector at its start."""
    exit: Name | None = None
    """The signal or detector at its end."""
    overlap: Annotated[tuple[Span, ...], Field(max_length=1000)] = ()
    """Track beyond the end that is kept clear."""
    equipped: StrictBool | None = None
    """Whether automatic route setting can set it; unknown if left out."""
    control_area: Name | None = None
    """The id of the control area that sets it."""
    flank_switches: Annotated[tuple[SwitchPosition, ...], Field(max_length=100)] = ()
    """Switches beside the route that are locked so as to lead other movements away from it."""
    flank_areas: Annotated[tuple[Span, ...], Field(max_length=1000)] = ()
    """Track beside the route, up to what protects its flank, that must be clear of vehicles."""
    unread_fields: UnreadFields = ()
    """What the source says about it that was not understood. Its one attribute is `equipped`."""


class OperatingPoint(Record):
    """A station, halt or junction, with its reference point on each of its tracks."""

    id: Name
    """Its key, by which timetables name it."""
    name: Name | None = None
    """What people call it."""
    aliases: tuple[Name, ...] = ()
    """Other codes by which timetables call it. Several operating points may share one."""
    locations: Annotated[tuple[Location, ...], Field(max_length=1000)] = ()
    """Its reference point on each of its tracks."""
    tracks: Annotated[tuple[PointTrack, ...], Field(max_length=10_000)] = ()
    """Its own tracks, for the compatibility check, where only sections of line are laid out."""


class StationPath(Record):
    """A way through an operating point, from border to border. Its id is unique within it."""

    id: Name
    """Its key within the operating point."""
    operating_point: Name
    """The id of the operating point."""
    path: Path
    """The track that it runs over, in the order of travel."""
    stop: Location | None = None
    """Where the head of a train stops; the operating point's location on the path if left out."""
    freight_stop: Location | None = None
    """Where a call with `at_freight_stop` is made; at `stop` if left out."""
    signals: Annotated[tuple[Name, ...], Field(max_length=1000)] | None = None
    """The main signals that govern it, in a delivery whose routes follow from its station paths."""


class ControlArea(Record):
    """The routes that one automatic route setting controls."""

    id: Name
    """Its key, by which routes and plans name it."""
    name: Name | None = None
    """What people call it."""
    version: Name = "1"
    """The version of its configuration, which plans for it must name."""
