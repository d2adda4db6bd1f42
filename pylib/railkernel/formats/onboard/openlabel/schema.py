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
    return BeforeValidator(lambda it: empty if it is None else it)


@lru_cache(256)
def _letters(key: str) -> str:
    return "".join(filter(str.isalnum, key)).casefold()


class _Part(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="after")
    def _is_spelt_right(self) -> Self:
        """Objects under a key that is nearly right would go unseen, and the path pass for clear."""
        for key in self.model_extra or ():
            for name in type(self).model_fields:
                if _letters(key) == _letters(name):
                    raise input_error("unknown-name", f"{quote_value(key)} must be written {name}")
        return self


class Attribute(_Part):
    name: str = ""
    val: Any = None


class Shape(_Part):
    val: Annotated[list[_Number], _none_as([]), Field(max_length=30_000)]
    coordinate_system: str | None = None
    attributes: Annotated[dict[str, list[Attribute]], _none_as({})] = {}

    def attribute(self, name: str) -> str | None:
        """Whatever its type and letter case."""
        for it in (it for group in self.attributes.values() for it in group):
            if it.name.strip().casefold() == name.casefold():
                is_whole = isinstance(it.val, float) and it.val.is_integer()
                return str(int(it.val) if is_whole else it.val).strip()
        return None


class Shapes(_Part):
    cuboid: Annotated[list[Shape], _none_as([])] = []
    poly3d: Annotated[list[Shape], _none_as([])] = []


class Interval(_Part):
    frame_start: int
    frame_end: int


class Appearance(_Part):
    object_data: Shapes = Field(default_factory=lambda: Shapes())


class Object(Appearance):
    name: Name | None = None
    type: Name = "unlabelled"
    coordinate_system: str | None = None
    frame_intervals: list[Interval] = []


class Properties(_Part):
    timestamp: Decimal | str | None = Field(None, union_mode="left_to_right")
    transforms: dict[str, Any] = {}


class Frame(_Part):
    frame_properties: Properties = Field(default_factory=lambda: Properties())
    objects: dict[str, Appearance] = {}


class Pose(_Part):
    matrix4x4: list[_Number] | None = Field(None, min_length=16, max_length=16)
    quaternion: list[_Number] | None = Field(None, min_length=4, max_length=4)
    euler_angles: list[_Number] | None = Field(None, min_length=3, max_length=3)
    sequence: str = "ZYX"
    translation: list[_Number] = Field([0, 0, 0], min_length=3, max_length=3)


class System(_Part):
    type: str = ""
    parent: str | None = None
    pose_wrt_parent: Pose | None = None


class Metadata(_Part):
    schema_version: str = "1.0.0"
    name: str = ""


class Content(_Part):
    metadata: Metadata = Field(default_factory=lambda: Metadata())
    coordinate_systems: dict[str, System] = {}
    objects: dict[Name, Object] = {}
    frames: dict[str, Frame] = Field(min_length=1, max_length=MAX_FRAMES)


class Document(_Part):
    openlabel: Content
