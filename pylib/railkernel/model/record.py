"""What all models share: strictness, names, attribute values and a digest of their content."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Final

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictFloat,
    StrictInt,
    StrictStr,
    StringConstraints,
)

from railkernel.errors import InputError, Problem

NOT_APPLICABLE: Final = "does not apply"
"""The value of an attribute that is known not to apply, as opposed to unknown."""

MAX_MM: Final = 10**10

_PRINTABLE = r"^[^\x00-\x1f\x7f-\x9f\uFFFE\uFFFF]*$"


def _number_as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


ExactName = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_PRINTABLE)]
Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=_PRINTABLE),
    BeforeValidator(_number_as_name),
]
Millimetres = Annotated[StrictInt, Field(ge=0, le=MAX_MM)]

Value = StrictBool | StrictInt | StrictFloat | StrictStr | tuple[StrictStr | StrictInt, ...] | None
Attributes = Annotated[
    dict[str, Value],
    AfterValidator(lambda values: dict(sorted(values.items()))),
    Field(
        description="Values by attribute name. A quantity carries its unit, in the value "
        '("402 m") or at the end of the name (length_m). What is left out is unknown.'
    ),
]


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        use_attribute_docstrings=True,
    )


def content(record: Record) -> str:
    """Fields at their defaults are left out, so that a field added later changes no old text."""
    return record.__pydantic_serializer__.to_json(record, exclude_defaults=True).decode()


def digest(*parts: object) -> str:
    """128 bits of SHA-256 over the content."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, Record):
            total.update(content(part).encode())
        else:
            total.update(json.dumps(part, sort_keys=True).encode())
        total.update(b"\n")
    return total.hexdigest()[:32]


def require_unique(kind: str, ids: Iterable[str]) -> None:
    repeated = [name for name, count in Counter(ids).items() if count > 1]
    if repeated:
        raise InputError(
            *(Problem("duplicate", f"{kind} {name} is given more than once") for name in repeated)
        )
