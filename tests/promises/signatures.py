"""Parameter lists as text, and whether every call that one allowed is allowed by another."""

import ast
import inspect
import typing
from enum import Enum
from inspect import Parameter, Signature

from pydantic import BaseModel

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_NAMED = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
_STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def signature_of(function):
    """Such as `(a, *, b=1, c=...)`, where `...` is a default that is no plain literal."""
    if inspect.isclass(function):
        if issubclass(function, BaseModel):
            function.model_rebuild()  # A model that is not built yet shows only `**data`.
        elif issubclass(function, Exception) and not inspect.isfunction(function.__init__):
            return "(*args)"
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            keys = typing.get_args(parameter.annotation)[0].__annotations__
            found += [Parameter(it, Parameter.KEYWORD_ONLY, default=...) for it in keys]
        elif not parameter.name.startswith("_"):
            default = _literal(parameter.default)
            found.append(Parameter(parameter.name, parameter.kind, default=default))
    return str(Signature(found)).replace("=Ellipsis", "=...")


def _literal(default):
    value = default.value if isinstance(default, Enum) else default
    if type(value) is tuple and all(type(it) in (int, float, str) for it in value):
        return value
    is_plain = value is None or value is Parameter.empty or type(value) in (bool, int, float, str)
    return value if is_plain and repr(value) not in ("inf", "-inf", "nan") else ...


def _parsed(text):
    given = ast.parse(f"def f{text}: pass").body[0].args
    leading = [(it, Parameter.POSITIONAL_ONLY) for it in given.posonlyargs]
    leading += [(it, Parameter.POSITIONAL_OR_KEYWORD) for it in given.args]
    defaults = [None] * (len(leading) - len(given.defaults)) + given.defaults
    rows = [(*it, default) for it, default in zip(leading, defaults, strict=True)]
    rows.append((given.vararg, Parameter.VAR_POSITIONAL, None))
    for argument, default in zip(given.kwonlyargs, given.kw_defaults, strict=True):
        rows.append((argument, Parameter.KEYWORD_ONLY, default))
    rows.append((given.kwarg, Parameter.VAR_KEYWORD, None))
    return [
        Parameter(it.arg, kind, default=ast.literal_eval(default) if default else Parameter.empty)
        for it, kind, default in rows
        if it
    ]


def broken_calls(old_text, new_text):
    """Why a call that fitted the old parameters may fail or mean something else."""
    old, new = _parsed(old_text), _parsed(new_text)
    by_position = [it for it in new if it.kind in _POSITIONAL]
    by_name = {it.name: it for it in new if it.kind in _NAMED}
    added = [it for it in new if it.name not in {was.name for was in old}]
    kept = set()
    for position, was in enumerate(old):
        if was.kind in _STARRED:
            if was.kind not in {it.kind for it in new}:
                yield f"{was} is gone"
            elif was.kind is Parameter.VAR_POSITIONAL and len(by_position) > position:
                yield f"{was} begins later"
            continue
        placed = by_position[position] if position < len(by_position) else None
        now = by_name.get(was.name) if was.kind in _NAMED else placed
        if now is None:
            yield f"{was.name} is gone"
            continue
        kept.add(now.name)
        if was.kind in _POSITIONAL and now is not placed:
            yield f"{was.name} is no longer argument {position + 1}"
        if was.default is Parameter.empty:
            continue
        # An old name beside a better one hands its default to that.
        is_handed_on = now.default in (None, ...) and was.default in [it.default for it in added]
        if now.default is Parameter.empty:
            yield f"{was.name} is now required"
        elif was.default not in (..., now.default) and not is_handed_on:
            yield f"the default of {was.name} was {was.default!r} and is {now.default!r}"
    for now in added:
        if now.name not in kept and now.kind not in _STARRED and now.default is Parameter.empty:
            yield f"{now.name} is new and required"
