"""Reads YAML into lists, dicts and text. Whoever takes a value says which type it must have."""

from collections.abc import Iterator
from typing import Any

import yaml

from railkernel.errors import InputError, input_error, quote_value
from railkernel.formats.parsing.text import decode

MAX_DEPTH = 50
MAX_VALUES = 2_000_000
"""With every alias counted as all that it stands for."""

_NULLS = ("", "~", "null", "Null", "NULL")


def read_yaml(data: bytes) -> Any:
    """Parse one YAML document. Tags construct nothing, and a repeated key is refused."""
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        documents = _Builder(yaml.parse(decode(data), loader)).documents()
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}" if error.problem_mark else None
        raise input_error("syntax", error.problem or "this is not YAML", place=place) from None
    except yaml.YAMLError:
        raise input_error("syntax", "the text has a character that YAML forbids") from None
    if len(documents) != 1:
        raise input_error("syntax", f"the file holds {len(documents)} YAML documents, not one")
    return documents[0]


class _Builder:
    """Builds values from a parser's events."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events, self._count = events, 0
        self._anchors: dict[str, tuple[Any, int]] = {}

    def documents(self) -> list[Any]:
        starts = (it for it in self._events if isinstance(it, yaml.DocumentStartEvent))
        documents = [self._value(next(self._events), 0) for _ in starts]
        return [document for document in documents if document is not None]

    def _value(self, event: Any, depth: int) -> Any:
        before = self._count
        self._count += 1
        if depth > MAX_DEPTH or self._count > MAX_VALUES:
            message = f"YAML may have {MAX_VALUES:,} values, nested {MAX_DEPTH} deep"
            raise _error("limit", message, event)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _error("syntax", f"there is no anchor {quote_value(event.anchor)}", event)
            value, count = self._anchors[event.anchor]
            self._count += count
            return value
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(it, depth + 1) for it in self._members()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._members():
            if not isinstance(key := self._value(event, depth), str):
                raise _error("syntax", "a key must be text", event)
            if key in own:
                raise _error("duplicate", f"the key {quote_value(key)} is given twice", event)
            own[key] = self._value(next(self._events), depth)
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise _error("syntax", "<< must name a mapping", event)
            own = other | own
        return own


def _error(code: str, message: str, event: Any) -> InputError:
    return input_error(code, message, place=f"line {event.start_mark.line + 1}")
