"""What all models share: strictness, names, attribute values and a digest of their content."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, Final, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    StrictBool,
    StrictFloat,
    StrictInt,
    StrictStr,
    StringConstraints,
    ValidationError,
)

from railkernel.errors import InputError, Problem
from railkernel.model.docstrings import field_docstrings
from railkernel.model.problems import model_error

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


def _explaining(method: Any) -> Any:
    """One of pydantic's `model_validate` methods, made to raise `ModelError`."""
    validate = method.__func__

    @wraps(validate)
    def explained(cls: type[BaseModel], *arguments: Any, **options: Any) -> Any:
        try:
            return validate(cls, *arguments, **options)
        except ValidationError as error:
            raise model_error(cls, error, arguments[0] if arguments else None) from None

    return classmethod(explained)


class Record(BaseModel):
    """A frozen model that refuses unknown fields, and explains what is wrong with its values."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
    )

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        """Describes each field by its docstring. pydantic's own option reads them on import."""
        described = handler(schema)
        docstrings = field_docstrings(cls)
        for name, field in handler.resolve_ref_schema(described).get("properties", {}).items():
            if name in docstrings:
                field.setdefault("description", docstrings[name])
        return described

    # Type checkers keep pydantic's signatures, which name each model's fields.
    if not TYPE_CHECKING:

        def __init__(self, /, **data):
            try:
                self.__pydantic_validator__.validate_python(data, self_instance=self)
            except ValidationError as error:
                raise model_error(type(self), error, data) from None

        # Without this mark, pydantic would call `__init__` for every nested model.
        __init__.__pydantic_base_init__ = True

        model_validate = _explaining(BaseModel.model_validate)
        model_validate_json = _explaining(BaseModel.model_validate_json)
        model_validate_strings = _explaining(BaseModel.model_validate_strings)


def build_inside_out(model: type[BaseModel], around: tuple[type, ...] = ()) -> None:
    """Build the validators of a model's parts before its own, which then reuses their schemas.

    The other way round, a part that is also used alone, as for a digest, is worked out twice.
    """
    if not model.__pydantic_complete__ and model not in around:
        for field in model.__pydantic_fields__.values():
            for part in _models_in(field.annotation):
                build_inside_out(part, (*around, model))
        model.model_rebuild(raise_errors=False)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def content(record: Record) -> str:
    """A record as JSON without its defaults, so that a field added later changes no old text."""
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
    """Raise `InputError` for each id that is given more than once."""
    repeated = [name for name, count in Counter(ids).items() if count > 1]
    if repeated:
        raise InputError(
            *(Problem("duplicate", f"{kind} {name} is given more than once") for name in repeated)
        )
