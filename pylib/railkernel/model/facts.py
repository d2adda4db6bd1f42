"""Knowledge that the source formats lack."""

from typing import Literal, Self

from pydantic import Field, model_validator

from railkernel.model.days import Day
from railkernel.model.geometry import Direction
from railkernel.model.record import Millimetres, Name, Record, Value

EVERY = "*"


class Fact(Record):
    """One value of one attribute. The id `*` fills in only where everything else is silent."""

    object: Literal["track", "train", "route"]
    """The kind of object that the fact is about."""
    id: Name
    """The object's id, or `*`. For a train, its name or that of its rolling stock."""
    attribute: Name
    """The attribute's name, which may end in a unit, as in `length_m`."""
    value: Value
    """The attribute's value, such as `True`, `"402 m"` or a tuple of codes."""
    from_mm: Millimetres | None = None
    """Where on the track it starts to hold; at the track's begin if left out."""
    to_mm: Millimetres | None = None
    """Where on the track it ceases to hold; at the track's end if left out."""
    direction: Direction | None = None
    """The direction of travel for which it holds; both if left out."""
    override: bool = False
    """Whether it may contradict the source."""
    restriction: bool = False
    """Whether it only restricts: where the track or route is stricter already, that stays."""
    first_day: Day | None = None
    """The first day on which it holds; it has always held if left out."""
    last_day: Day | None = None
    """The last day on which it holds; it holds for ever if left out."""
    file: str | None = Field(default=None, exclude=True)
    """The file that it was read from, for error messages."""
    place: str | None = Field(default=None, exclude=True)
    """Its place in that file."""

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        is_partial = (self.from_mm, self.to_mm, self.direction) != (None, None, None)
        if is_partial and (self.object != "track" or self.id == EVERY):
            raise ValueError("only a fact about one track can have a range or a direction")
        if self.to_mm is not None and (self.from_mm or 0) >= self.to_mm:
            raise ValueError("from must be less than to")
        if self.override and self.id == EVERY:
            raise ValueError("* only fills gaps, so it cannot override")
        if self.restriction and (self.object == "train" or self.id == EVERY):
            raise ValueError("a restriction names one track or route in each row")
        if (self.first_day or self.last_day) and self.id == EVERY:
            raise ValueError("* only fills gaps, so it cannot be for certain days")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError("first_day must not be later than last_day")
        return self
