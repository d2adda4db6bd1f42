"""The fields of RailJSON infrastructure that are read, and the types that all parts share."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from railkernel.model.clock import LATEST, from_ms

Metres = Annotated[float, Field(ge=0, le=10_000_000, strict=True)]
Millimetres = Annotated[Metres, AfterValidator(lambda metres: round(metres * 1000))]
"""Read in metres. Every position is rounded alike, so that ranges that touch keep touching."""

Direction = Literal["START_TO_STOP", "STOP_TO_START"]
Speed = Annotated[float, Field(gt=0)]

_YEAR_MS = 366 * 86_400_000


def _text(value: Any) -> str:
    if not isinstance(value, str) or not any(letter in value for letter in "PT-"):
        raise ValueError("write it in ISO 8601, such as PT2M30S or 2026-12-14T08:05:00+01:00")
    return value


def _instant(value: Any) -> datetime | str:
    if type(value) is not int:
        return _text(value)
    if not _YEAR_MS <= value <= 1000 * _YEAR_MS:
        raise ValueError(
            f"{value} ms since 1970 is no day of operation; an hourly timetable is not read"
        )
    return from_ms(value)


def _within_calendar(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2999:
        raise ValueError("the year must be between 1900 and 2999")
    return moment


Duration = Annotated[timedelta, Field(ge=-LATEST, le=LATEST), BeforeValidator(_text)]
Instant = Annotated[AwareDatetime, BeforeValidator(_instant), AfterValidator(_within_calendar)]


class Foreign(BaseModel):
    """An object of RailJSON. Its other fields are accounted for separately, and null is absence."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        if isinstance(given, dict) and None in given.values():
            return {name: it for name, it in given.items() if it is not None}
        return given


class Identified(Foreign):
    """An object with an id."""

    id: str


class Extended(Identified):
    """An object that may carry an operator's extensions."""

    extensions: dict[str, Any] = {}

    def extension(self, group: str, name: str) -> str | None:
        """The text of one field of an extension, if it is there."""
        fields = self.extensions.get(group)
        value = fields.get(name) if isinstance(fields, dict) else None
        return None if value is None else str(value).strip() or None


class Extent(Foreign):
    """A part of a track, between two offsets."""

    begin: Millimetres
    end: Millimetres


class GaugeLimit(Extent):
    """A loading gauge that a part of a track admits."""

    category: str


class Slope(Extent):
    """A gradient in per mille, rising toward the end of the track."""

    gradient: float


class Curve(Extent):
    """A curve with its radius in metres."""

    radius: float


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
    slopes: list[Slope] | None = None
    curves: list[Curve] = []
    geo: Any = None


class Part(Foreign):
    """A position on a track."""

    track: str
    position: Millimetres


class Waypoint(Identified, Part):
    """A detector or a buffer stop."""


class ConditionalParameters(Foreign):
    """The parameters of a signal on one route."""

    parameters: dict[str, Any] = {}


class LogicalSignal(Foreign):
    """The role of a signal in one signalling system."""

    signaling_system: str
    settings: dict[str, Any] = {}
    default_parameters: dict[str, Any] = {}
    conditional_parameters: list[ConditionalParameters] = []

    def words(self, name: str) -> set[str]:
        """The values of a setting or parameter, on any route, in lower case."""
        by_route = (it.parameters for it in self.conditional_parameters)
        groups = (self.settings, self.default_parameters, *by_route)
        return {str(it[name]).strip().casefold() for it in groups if it.get(name) is not None}


class Signal(Extended, Waypoint):
    """A signal post, which may serve several signalling systems."""

    direction: Direction
    logical_signals: list[LogicalSignal] = []

    @property
    def systems(self) -> frozenset[str]:
        """The names of its signalling systems."""
        return frozenset(it.signaling_system for it in self.logical_signals)

    @property
    def is_distant(self) -> bool:
        """Whether it only gives warning of the next signal."""
        roles = ["true" in it.words("distant") for it in self.logical_signals]
        return bool(roles) and all(roles)


class Port(Foreign):
    """The end of a track at which it meets a switch."""

    track: str
    endpoint: Literal["BEGIN", "END"]


class Switch(Identified):
    """A node that joins track ends, as its type lays down."""

    switch_type: str
    ports: dict[str, Port]
    group_change_delay: float = 0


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


class NamedPart(Part):
    """A position of an operational point, with the name that its track has there."""

    local_track_name: str | None = None


class OperationalPoint(Extended):
    """A station or other place, with a position on each of its tracks."""

    parts: list[NamedPart]
    name: str | None = None
    uic: int | None = None
    plc: str | None = None
    country_code: str | None = None
    main_code: str | None = None
    secondary_code: str | None = None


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
    on_routes: list[str] = []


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

    @property
    def waypoints(self) -> list[Waypoint]:
        """The detectors and the buffer stops."""
        return self.detectors + self.buffer_stops
