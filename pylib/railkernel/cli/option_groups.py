"""Lets several commands share a list of options, declared once as a dataclass."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter of a command as that class's fields.

    The command itself gets an instance of the class, filled from the command line.
    """
    groups: dict[str, tuple[type, list[str]]] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            members = inspect.signature(group).parameters
            groups[name] = group, list(members)
            parameters += members.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def expanded(**given: Any) -> None:
        for name, (group, members) in groups.items():
            given[name] = group(**{it: given.pop(it) for it in members})
        command(**given)

    signature = inspect.Signature([it.replace(kind=it.KEYWORD_ONLY) for it in parameters])
    vars(expanded)["__signature__"] = signature
    expanded.__annotations__ = {it.name: it.annotation for it in parameters}
    return expanded
