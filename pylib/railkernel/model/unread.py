"""What a source states and no reader understood. It is unknown, which is more than silence."""

from typing import Annotated, Final, Self

from pydantic import Field, StrictBool, model_validator

from railkernel.model.geometry import Direction
from railkernel.model.record import Millimetres, Name, Record

EVERY_ATTRIBUTE: Final = ("*",)


class UnreadField(Record):
    """A field that the source gives for an object, and whose meaning was not read.

    What it may bear on is unknown. A fact that names the object can settle that; `*` cannot.
    """

    field: Name
    """The field's name in the source, with its value if the value was not understood."""
    attributes: tuple[Name, ...] = EVERY_ATTRIBUTE
    """The attributes that it makes unknown, such as `loading_gauges`; `*` stands for all."""
    times: StrictBool = True
    """Whether it may change running or blocking times, and so is a data gap in dispatching."""


class UnreadRange(UnreadField):
    """An unread field of a track, or of something that lies on a part of it."""

    from_mm: Millimetres = 0
    """The offset at which it starts to hold."""
    to_mm: Millimetres | None = None
    """The offset before which it ends; the track's end if left out."""
    direction: Direction | None = None
    """The direction of travel for which it holds; both if left out."""

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.to_mm is not None and self.from_mm >= self.to_mm:
            raise ValueError("from_mm must be less than to_mm")
        return self


UnreadFields = Annotated[tuple[UnreadField, ...], Field(max_length=10_000)]
