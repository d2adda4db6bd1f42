"""What the register's queries return."""

import json
from datetime import datetime
from typing import Any, NamedTuple


class Object(NamedTuple):
    """A record: its class and logical key, where it came from, and its content as JSON."""

    kind: str
    key: str
    owner: str
    version: int
    text: str

    @property
    def content(self) -> dict[str, Any]:
        value: dict[str, Any] = json.loads(self.text)
        return value


class Inconsistency(NamedTuple):
    check: str
    """dangling, border, overlap, invalid, duplicate, or the name of a check of yours."""
    kind: str
    key: str
    message: str


class Difference(NamedTuple):
    """An object that was added (`before` is `None`), removed, or changed in some `fields`."""

    kind: str
    key: str
    before: Object | None
    after: Object | None
    fields: tuple[str, ...]


class State(NamedTuple):
    """What an object was during a period; `None` if it did not exist."""

    valid_from: datetime
    valid_until: datetime | None
    object: Object | None
