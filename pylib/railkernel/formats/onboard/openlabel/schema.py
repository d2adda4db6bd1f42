"""The parts of OpenLABEL that are read. Other fields are kept, so that they can be counted."""

from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from railkernel.errors import input_error, quote_value
from railkernel.model.record import Name

MAX_FRAMES = 100_000

_Number = Annotated[float, Field(strict=True, ge=-1e9, le=1e9)]


def _none_as(empty: Any) -> BeforeValidator:
    return BeforeValidator(lambda value: empty if value is None else value)


def _tidied(empty: str | None) -> BeforeValidator:
    """Makes any text a name: one line of at most 200 characters, or else `empty`."""

    def tidy(value: Any) -> Any:
        if not isinstance(value, str):
            return empty if value is None else value
        return "".join(it if it.isprintable() else " " for it in value).strip()[:200] or empty

    return BeforeValidator(tidy)


@lru_cache(256)
def _letters(key: str) -> str:
    return "".join(filter(str.isalnum, key)).casefold()


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="after")
    def _is_spelt_right(self) -> Self:
        """Refuse a key that differs from a known one only in case or punctuation.

        Objects under a key that is nearly right would go unseen, and the path pass for clear.
        """
        for key in self.model_extra or ():
            for name in type(self).model_fields:
                if _letters(key) == _letters(name):
                    raise input_error("unknown-name", f"{quote_value(key)} must be written {name}")
        return self


class Attribute(_Part):
    """A named value on a shape, such as railSide."""

    name: str = ""
    val: Any = None


class Shape(_Part):
    """A cuboid or a line, as its list of numbers."""

    name: Annotated[str, _none_as(""), Field(coerce_numbers_to_str=True)] = ""
    val: Annotated[list[_Number], _none_as([]), Field(max_length=30_000)]
    coordinate_system: str | None = None
    attributes: Annotated[dict[str, list[Attribute]], _none_as({})] = {}

    def attribute(self, name: str) -> str | None:
        """The value of an attribute as text, whatever its type and letter case."""
        for attribute in (attribute for group in self.attributes.values() for attribute in group):
            if attribute.name.strip().casefold() == name.casefold():
                is_whole = isinstance(attribute.val, float) and attribute.val.is_integer()
                return str(int(attribute.val) if is_whole else attribute.val).strip()
        return None


class Shapes(_Part):
    """The cuboids and lines of one object."""

    cuboid: Annotated[list[Shape], _none_as([])] = []
    poly3d: Annotated[list[Shape], _none_as([])] = []


class Interval(_Part):
    """A range of frames, both ends included."""

    frame_start: int = 0
    frame_end: int = 10**19


class Appearance(_Part):
    """An object as one frame shows it."""

    object_data: Shapes = Field(default_factory=lambda: Shapes())


class Object(Appearance):
    """An object of the recording, with the shapes that hold for all its frames."""

    name: Annotated[Name | None, _tidied(None)] = None
    type: Annotated[Name, _tidied("unlabelled")] = "unlabelled"
    coordinate_system: str | None = None
    frame_intervals: list[Interval] = []


class Pose(_Part):
    """Where a coordinate system sits on its parent, in any of three notations."""

    matrix4x4: list[_Number] | None = Field(None, min_length=16, max_length=16)
    quaternion: list[_Number] | None = Field(None, min_length=4, max_length=4)
    euler_angles: list[_Number] | None = Field(None, min_length=3, max_length=3)
    sequence: str = "ZYX"
    translation: list[_Number] = Field([0, 0, 0], min_length=3, max_length=3)


class Transform(_Part):
    """What takes a point from one coordinate system to another, in one frame."""

    src: str
    dst: str
    transform_src_to_dst: Pose


class Properties(_Part):
    """The time of a frame, and its transforms."""

    timestamp: Decimal | str | None = Field(None, union_mode="left_to_right")
    transforms: dict[str, Transform] = {}


class Frame(_Part):
    """One instant of the recording."""

    frame_properties: Properties = Field(default_factory=lambda: Properties())
    objects: dict[str, Appearance] = {}


class System(_Part):
    """The coordinate system of a sensor or of the vehicle."""

    type: str = ""
    parent: str | None = None
    pose_wrt_parent: Pose | None = None


class Metadata(_Part):
    """The version of the format, and the name of the recording."""

    schema_version: str = "1.0.0"
    name: str = ""


class Content(_Part):
    """Everything under the key `openlabel`."""

    metadata: Metadata = Field(default_factory=lambda: Metadata())
    coordinate_systems: dict[str, System] = Field({}, max_length=1000)
    objects: dict[Name, Object] = {}
    frames: dict[str, Frame] = Field({}, max_length=MAX_FRAMES)


class Document(_Part):
    """A whole OpenLABEL file."""

    openlabel: Content
