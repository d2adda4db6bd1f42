"""Places on tracks. Offsets count from a track's begin; "up" is toward its end."""

from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from railkernel.model.record import Millimetres, Name, Record

Direction = Literal["up", "down"]
SIGN: dict[Direction | None, int] = {"up": 1, "down": -1, None: 0}


class Point(NamedTuple):
    """A place and a direction of travel: 1 is up, -1 down and 0 either."""

    track: str
    offset_mm: int
    direction: int

    def reversed(self) -> "Point":
        """The same place, travelled the other way."""
        return Point(self.track, self.offset_mm, -self.direction)


class Location(Record):
    """A place on a track."""

    track: Name
    """The track's id."""
    offset_mm: Millimetres
    """The distance from the track's begin."""
    direction: Direction | None = None
    """The direction of travel for which it holds; both if left out."""
    name: Name | None = None
    """What timetables call the track here."""


class TrackEnd(Record):
    """One of the two ends of a track."""

    track: Name
    """The track's id."""
    end: Literal["begin", "end"]
    """Which end. Offsets count from `begin`."""


class Span(Record):
    """Part of a track, travelled from `from_mm` to `to_mm`; the first may be the greater."""

    track: Name
    """The track's id."""
    from_mm: Millimetres
    """The offset at which the train enters."""
    to_mm: Millimetres
    """The offset at which the train leaves."""

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.from_mm == self.to_mm:
            raise ValueError("a span needs a length, but from_mm equals to_mm")
        return self

    @property
    def length_mm(self) -> int:
        """The distance between the two offsets."""
        return abs(self.to_mm - self.from_mm)


def direction_of(span: Span) -> int:
    """The direction in which a span is travelled: 1 for up, -1 for down."""
    return 1 if span.to_mm > span.from_mm else -1


def start_of(span: Span) -> Point:
    """The point at which a train enters a span."""
    return Point(span.track, span.from_mm, direction_of(span))


def end_of(span: Span) -> Point:
    """The point at which a train leaves a span."""
    return Point(span.track, span.to_mm, direction_of(span))


def lies_on(location: Location, span: Span) -> bool:
    """Whether a location is on the span and holds for its direction."""
    low, high = sorted((span.from_mm, span.to_mm))
    faces = SIGN[location.direction] in (0, direction_of(span))
    return location.track == span.track and low <= location.offset_mm <= high and faces
