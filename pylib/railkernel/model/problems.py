"""Turns pydantic's validation errors into problems with a code, a place and help."""

from collections.abc import Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError
from pydantic_core.core_schema import ErrorType

from railkernel.errors import InputError, Problem, did_you_mean, located, quote_value

_PYDANTIC_TYPES = frozenset(get_args(ErrorType))


class ModelError(InputError, ValidationError):
    """A model that cannot be built from the values given.

    It is an `InputError`, with its `problems`, and a pydantic `ValidationError`, with its
    `errors()`, so either `except` clause catches it.
    """

    def __init__(self, *_: object) -> None:
        # pydantic passes its own arguments here; `_model_error` sets the problems afterwards.
        super().__init__()

    def __reduce__(self) -> tuple[Any, ...]:
        return _model_error, (self.title, self.errors(include_url=False), self.problems)

    def __repr__(self) -> str:
        return f"ModelError({str(self)!r})"


def model_error(model: type[BaseModel], error: ValidationError, document: Any) -> ModelError:
    """The error for a document that pydantic refused."""
    details = error.errors(include_url=False)
    return _model_error(error.title, details, problems_of(model, details, document))


def _model_error(
    title: str, details: Sequence[ErrorDetails], problems: tuple[Problem, ...]
) -> ModelError:
    lines: list[Any] = list(map(_line_error, details))
    error = ModelError.from_exception_data(title, lines)
    error.args = error.problems = problems
    return error


def _line_error(detail: Any) -> Any:
    """What pydantic builds this detail from. Validators of subclasses may have their own types."""
    if detail["type"] in _PYDANTIC_TYPES:
        return detail
    return detail | {"type": PydanticCustomError(detail["type"], detail["msg"], detail.get("ctx"))}


def problems_of(
    model: type[BaseModel], details: Sequence[ErrorDetails], document: Any
) -> tuple[Problem, ...]:
    """Each distinct problem that pydantic's details describe."""
    # A list whose only items are faulty is not also too short.
    inner = {it["loc"][:end] for it in details for end in range(len(it["loc"]))}
    own = (it for it in details if it["type"] != "too_short" or it["loc"] not in inner)
    problems = (problem for it in own for problem in _problems(model, it, document))
    return tuple(dict.fromkeys(problems))


def _problems(model: type[BaseModel], detail: ErrorDetails, document: Any) -> tuple[Problem, ...]:
    steps, kind = list(detail["loc"]), detail["type"]
    if "attributes" in steps[:-2]:
        steps = steps[: steps.index("attributes") + 2]
        message = "a value is yes or no, a number, text or a list of codes"
        return (Problem("bad-value", message, place=_place(steps, document)),)
    place = _place(steps, document)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return located(cause, place=place).problems
    if kind == "missing":
        return (Problem("missing-field", "this field is required", place=place),)
    if kind == "extra_forbidden":
        help = did_you_mean(str(steps[-1]), _fields_at(model, steps[:-1]))
        return (Problem("unknown-name", "there is no such field", place=place, help=help),)
    if steps == ["version"] and kind == "literal_error":
        message = (
            f"version {quote_value(detail['input'])} cannot be read; this release reads version 1"
        )
        return (Problem("version", message),)
    message = str(cause) if cause else f"{detail['msg'][:1].lower()}{detail['msg'][1:]}"
    if kind == "string_pattern_mismatch" and not detail["input"].isprintable():
        message = "a name must be printable text on one line"
    if not cause and not isinstance(detail["input"], dict | list):
        message += f", not {quote_value(detail['input'])}"
    return (Problem("limit" if kind == "too_long" else "bad-value", message, place=place),)


def _place(steps: list[int | str], node: Any) -> str | None:
    """Such as `routes[3] (A-N1).path[0].to_mm`."""
    text = ""
    for step in steps:
        try:
            node = node[step]
        except (KeyError, IndexError, TypeError):
            node = None
        text += f"[{step}]" if isinstance(step, int) else f".{step}"
        if isinstance(step, int) and isinstance(node, dict) and isinstance(node.get("id"), str):
            text += f" ({node['id'][:60]})"
    return text.removeprefix(".") or None


def _fields_at(model: type[BaseModel], steps: list[int | str]) -> list[str]:
    for step in steps:
        if isinstance(step, str) and step in model.model_fields:
            model = _model_in(model.model_fields[step].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
