"""The fields of RailJSON infrastructure that are read. All others are passed over."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

Metres = Annotated[float, Field(ge=0, le=10_000_000, strict=True)]
Millimetres = Annotated[Metres, AfterValidator(lambda metres: round(metres * 1000))]
"""Read in metres. Every position is rounded alike, so that ranges that touch keep touching."""

Direction = Literal["START_TO_STOP", "STOP_TO_START"]
Speed = Annotated[float, Field(gt=0)]


class Foreign(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True, str_strip_whitespace=True)


class Identified(Foreign):
    id: str


class Extended(Identified):
    extensions: dict[str, dict[str, Any] | None] | None = None

    def extension(self, group: str, name: str) -> str | None:
        value = ((self.extensions or {}).get(group) or {}).get(name)
        return None if value is None else str(value).strip() or None


class Extent(Foreign):
    begin: Millimetres
    end: Millimetres


class GaugeLimit(Extent):
    category: str


class TrackRange(Extent):
    track: str
    applicable_directions: Direction | Literal["BOTH"] = "BOTH"


class DirectedRange(Foreign):
    """In metres, because a neutral section is rounded outward."""

    track: str
    begin: Metres
    end: Metres
    direction: Direction


class TrackSection(Extended):
    length: Millimetres
    loading_gauge_limits: list[GaugeLimit] = []


class Part(Foreign):
    track: str
    position: Millimetres


class Waypoint(Identified, Part):
    """A detector or a buffer stop."""


class LogicalSignal(Foreign):
    signaling_system: str


class Signal(Extended, Waypoint):
    direction: Direction
    logical_signals: list[LogicalSignal] | None = None


class Port(Foreign):
    track: str
    endpoint: Literal["BEGIN", "END"]


class Switch(Identified):
    switch_type: str
    ports: dict[str, Port]


class Way(Foreign):
    src: str
    dst: str


class SwitchType(Identified):
    groups: dict[str, list[Way]]


class Route(Identified):
    entry_point: Identified
    entry_point_direction: Direction
    exit_point: Identified
    switches_directions: dict[str, str]


class OperationalPoint(Extended):
    parts: list[Part]


class Electrification(Identified):
    voltage: str
    track_ranges: list[TrackRange]


class NeutralSection(Identified):
    track_ranges: list[DirectedRange]


class SpeedSection(Identified):
    speed_limit: Speed | None = None
    speed_limit_by_tag: dict[str, Speed] = {}
    track_ranges: list[TrackRange]
    on_routes: list[str] | None = None


class Infra(Foreign):
    """A list that is absent, unlike an empty one, leaves its attribute unknown."""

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
