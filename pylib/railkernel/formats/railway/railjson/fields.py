"""The fields of RailJSON infrastructure that are read. All others are passed over."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

Metres = Annotated[float, Field(ge=0, le=10_000_000, strict=True)]
Millimetres = Annotated[Metres, AfterValidator(lambda metres: round(metres * 1000))]
"""Read in metres. Every position is rounded alike, so that ranges that touch keep touching."""

Direction = Literal["START_TO_STOP", "STOP_TO_START"]
Speed = Annotated[float, Field(gt=0)]


class Foreign(BaseModel):
    """An object of RailJSON, whose unknown fields are passed over."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True, str_strip_whitespace=True)


class Identified(Foreign):
    """An object with an id."""

    id: str


class Extended(Identified):
    """An object that may carry an operator's extensions."""

    extensions: dict[str, dict[str, Any] | None] | None = None

    def extension(self, group: str, name: str) -> str | None:
        """The text of one field of an extension, if it is there."""
        value = ((self.extensions or {}).get(group) or {}).get(name)
        return None if value is None else str(value).strip() or None


class Extent(Foreign):
    """A part of a track, between two offsets."""

    begin: Millimetres
    end: Millimetres


class GaugeLimit(Extent):
    """A loading gauge that a part of a track admits."""

    category: str


class TrackRange(Extent):
    """A part of a named track, in one direction or both."""

    track: str
    applicable_directions: Direction | Literal["BOTH"] = "BOTH"


class DirectedRange(Foreign):
    """A part of a named track, in one direction.

    In metres, because a neutral section is rounded outward.
    """

    track: str
    begin: Metres
    end: Metres
    direction: Direction


class TrackSection(Extended):
    """A track between two switches or ends."""

    length: Millimetres
    loading_gauge_limits: list[GaugeLimit] = []


class Part(Foreign):
    """A position on a track."""

    track: str
    position: Millimetres


class Waypoint(Identified, Part):
    """A detector or a buffer stop."""


class LogicalSignal(Foreign):
    """The role of a signal in one signalling system."""

    signaling_system: str


class Signal(Extended, Waypoint):
    """A signal post, which may serve several signalling systems."""

    direction: Direction
    logical_signals: list[LogicalSignal] | None = None


class Port(Foreign):
    """The end of a track at which it meets a switch."""

    track: str
    endpoint: Literal["BEGIN", "END"]


class Switch(Identified):
    """A node that joins track ends, as its type lays down."""

    switch_type: str
    ports: dict[str, Port]


class PortConnection(Foreign):
    """Two ports of a switch between which a train can pass."""

    src: str
    dst: str


class SwitchType(Identified):
    """A custom kind of switch, with the connections of each position (group)."""

    groups: dict[str, list[PortConnection]]


class Route(Identified):
    """A route, given by its ends and the positions of its switches."""

    entry_point: Identified
    entry_point_direction: Direction
    exit_point: Identified
    switches_directions: dict[str, str]


class OperationalPoint(Extended):
    """A station or other place, with a position on each of its tracks."""

    parts: list[Part]


class Electrification(Identified):
    """A power system, and the track that it supplies."""

    voltage: str
    track_ranges: list[TrackRange]


class NeutralSection(Identified):
    """Track on which a train draws no power."""

    track_ranges: list[DirectedRange]


class SpeedSection(Identified):
    """A speed limit in m/s, which may depend on the train's tag and route."""

    speed_limit: Speed | None = None
    speed_limit_by_tag: dict[str, Speed] = {}
    track_ranges: list[TrackRange]
    on_routes: list[str] | None = None


class Infra(Foreign):
    """A whole infrastructure file.

    A list that is absent, unlike an empty one, leaves its attribute unknown.
    """

    track_sections: list[TrackSection]
    routes: list[Route]
    switches: list[Switch] = []
    extended_switch_types: list[SwitchType] = []
    detectors: list[Waypoint] = []
    buffer_stops: list[Waypoint] = []
    signals: list[Signal] = []
    operational_points: list[OperationalPoint] = []
    electrifications: list[Electrification] | None = None
    neutral_sections: list[NeutralSection] | None = None
    speed_sections: list[SpeedSection] = []
