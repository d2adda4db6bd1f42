"""Facts and settings are stored with the time at which each of their rows reached the gate."""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple


class Arrival(NamedTuple):
    """When a fact or a mark reached the gate: the register's last entry then, and the instant.

    The entry `FOREVER_MS` stands for the register as it is known.
    """

    register: int
    at_ms: int


def with_arrivals(name: str, text: str, arrivals: Iterable[Arrival]) -> bytes:
    """The document for the `"facts"` or the `"settings"`, from their JSON text."""
    return f'{{"version":2,"{name}":{text},"arrivals":{json.dumps(list(arrivals))}}}'.encode()


def read_with_arrivals(name: str, document: bytes) -> tuple[Any, list[Arrival] | None]:
    """The facts or the settings of a document, and their arrivals if it has them."""
    fields = json.loads(document)
    arrivals = fields.pop("arrivals", None)
    # Version 1 of the settings has their fields at the top.
    return fields.get(name, fields), arrivals and [Arrival(*it) for it in arrivals]
