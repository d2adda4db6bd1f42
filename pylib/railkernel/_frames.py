"""Reads pandas and polars data frames without importing either library."""

import math
from typing import Any, Protocol, TypeGuard


class Frame(Protocol):
    """A pandas or polars data frame."""

    @property
    def columns(self) -> Any:
        """The names of its columns."""


def is_frame(value: object) -> TypeGuard[Frame]:
    """Whether the value is a data frame that holds its data, which a lazy one does not."""
    kind = type(value)
    return hasattr(kind, "columns") and (hasattr(kind, "get_columns") or hasattr(kind, "iloc"))


def columns_of(frame: Any) -> list[tuple[str, Any]]:
    """Each column of a frame, with its name. In pandas a name may occur twice."""
    if hasattr(type(frame), "get_columns"):
        return [(column.name, column) for column in frame.get_columns()]
    return [(str(name), column) for name, column in frame.items()]


def cells_of(column: Any) -> list[Any]:
    """The cells of a series, array or list as Python values.

    In a series, whatever marks a missing value becomes `None`. Whole floats become integers, since
    pandas turns a column of integers into floats as soon as one is missing. An array in a cell,
    which is how pandas holds a list from Parquet, becomes a list.
    """
    if isinstance(column, list):
        return column
    if hasattr(column, "isna"):
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        return [None if is_missing else _plain(cell) for cell, is_missing in cells]
    if hasattr(column, "to_list"):
        return list(map(_plain, column.to_list()))
    for method in ("to_pylist", "tolist"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def _plain(cell: Any) -> Any:
    if not isinstance(cell, float):
        return cell.tolist() if getattr(cell, "ndim", 0) == 1 else cell
    return None if math.isnan(cell) else int(cell) if cell.is_integer() else cell
