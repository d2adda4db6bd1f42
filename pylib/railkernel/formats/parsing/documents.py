"""Reads JSON and TOML, and checks a document against a pydantic model with clear errors."""

import json
import re
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from functools import reduce
from operator import getitem
from typing import Any, TypeVar, cast

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from railkernel.errors import InputError, input_error, quote_value
from railkernel.formats.parsing.text import decode
from railkernel.model.problems import problems_of
from railkernel.model.record import build_inside_out

_Model = TypeVar("_Model", bound=BaseModel)
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_ESCAPE = re.compile(r"\\(?:ud[89ab]..\\ud[c-f]..|(?P<half>ud[89a-f]..)|.)", re.IGNORECASE)


def read_json(data: bytes) -> Any:
    """Parse JSON, refusing repeated keys, NaN and halves of characters."""
    text = decode(data)
    if not text.lstrip().startswith(("{", "[")):
        what = "XML" if text.lstrip().startswith("<") else "not JSON" if text.strip() else "empty"
        raise input_error("unknown-format", f"the file is {what}", help="see docs/formats.md")
    try:
        document = json.loads(text, object_pairs_hook=_unique_keys, parse_constant=_no_constant)
    except json.JSONDecodeError as error:
        raise input_error(
            "syntax", error.msg, place=f"line {error.lineno}, column {error.colno}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise input_error(
            "limit", "the JSON is nested too deeply, or a number is too long"
        ) from None
    escapes = _ESCAPE.finditer(text) if _SURROGATE.search(text) else ()
    if half := next((it for it in escapes if it["half"]), None):
        line = text.count("\n", 0, half.start()) + 1
        raise input_error("syntax", f"{half[0]} is only half of a character", place=f"line {line}")
    return document


def read_toml(data: bytes) -> dict[str, Any]:
    """Parse TOML in any usual encoding."""
    import tomllib

    try:
        return tomllib.loads(decode(data))
    except tomllib.TOMLDecodeError as error:
        raise input_error("syntax", str(error)) from None
    except RecursionError:
        raise input_error("limit", "the TOML is nested too deeply") from None


def configuration_from(model: type[_Model], data: bytes) -> _Model:
    """Read TOML or JSON, whichever it is, into a model."""
    if not (text := decode(data).lstrip()):
        raise input_error("unknown-format", "the file is empty")
    return checked(model, read_json(data) if text.startswith("{") else read_toml(data))


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    unique = dict(pairs)
    if len(unique) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = next((unique[it] for it in ("id", "train", "train_name") if it in unique), None)
        place = None if owner is None else f"the object {quote_value(owner)}"
        raise input_error(
            "duplicate", f"the key {quote_value(key)} is given more than once", place=place
        )
    return unique


def _no_constant(name: str) -> None:
    raise input_error("bad-value", f"{name} is not a number")


def checked(model: type[_Model], document: Any) -> _Model:
    """Validate a document against a model, and raise its faults as one `InputError`."""
    if not model.__pydantic_complete__:
        build_inside_out(model)
    try:
        return cast(_Model, model.__pydantic_validator__.validate_python(document))
    except ValidationError as error:
        details = error.errors(include_url=False)
        if (respelt := _respelt(document, details)) is not document:
            return checked(model, respelt)
        raise InputError(*problems_of(model, details, document)) from None


def _respelt(document: Any, details: list[ErrorDetails]) -> Any:
    """The document with refused keywords in lower case and without stray spaces, and 12.0 as 12."""
    changes: dict[tuple[int | str, ...], object] = {}
    for detail in details:
        given = detail["input"]
        if detail["type"] in ("literal_error", "enum") and isinstance(given, str):
            word = given.strip().casefold()
            if word != given and repr(word) in detail["ctx"]["expected"]:
                changes[detail["loc"]] = word
        elif detail["type"] == "int_type" and isinstance(given, float) and given.is_integer():
            changes[detail["loc"]] = int(given)
    copy, is_changed = deepcopy(document) if changes else document, False
    for steps, value in changes.items():
        with suppress(LookupError, TypeError):
            owner: Any = reduce(getitem, steps[:-1], copy)
            if type(owner[steps[-1]]) in (str, float) and repr(owner[steps[-1]]) != repr(value):
                owner[steps[-1]], is_changed = value, True
    return copy if is_changed else document
