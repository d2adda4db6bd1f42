"""The list in which the register and the gate return several results."""

import json
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, Protocol, TypeVar

_MAX_LINES = 50


class _Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


_Row = TypeVar("_Row", bound=_Result)


def flat(fields: dict[str, Any]) -> dict[str, Any]:
    """The same fields, with each list or object as JSON text."""
    return {
        name: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
        for name, value in fields.items()
    }


def iso(moment: datetime | None) -> str | None:
    """An instant as ISO 8601 text, or `None` for an open end."""
    return None if moment is None else moment.isoformat()


def _flat_record(row: _Result) -> dict[str, Any]:
    return flat(row.to_dict())


class ResultList(list[_Row]):
    """A list of results that can also be given as JSON or as the rows of a data frame.

    Like any list, it is true in an `if` when it is not empty.
    """

    def __init__(
        self,
        rows: Iterable[_Row] = (),
        key: str = "results",
        record: Callable[[_Row], dict[str, Any]] = _flat_record,
    ) -> None:
        super().__init__(rows)
        self._key, self._record = key, record

    def to_dict(self) -> dict[str, Any]:
        """Convert the results to plain data.

        Returns:
            The object that the matching command prints with `--json`.
        """
        return {self._key: [row.to_dict() for row in self]}

    def to_records(self) -> list[dict[str, Any]]:
        """Convert the results to rows for `pandas.DataFrame` or `polars.DataFrame`.

        Returns:
            One flat dict for each result. Nested values are JSON text.
        """
        return list(map(self._record, self))

    def __repr__(self) -> str:
        return f"<ResultList of {self._key}: {len(self)}>"

    def __str__(self) -> str:
        lines = list(map(str, self[:_MAX_LINES]))
        if len(self) > _MAX_LINES:
            lines.append(f"and {len(self) - _MAX_LINES} more")
        return "\n".join(lines) or f"no {self._key}"
