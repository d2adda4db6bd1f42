"""Rows of whole numbers in one flat array. A day has too many locks and marks for objects."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeAlias

Table: TypeAlias = "array[int]"
"""Row after row, so that `table[k::width]` is a column. The kernel takes its bytes."""


def table_of(rows: Iterable[Iterable[int]]) -> Table:
    """The table with these rows."""
    return array("q", list(chain.from_iterable(rows)))


def with_columns(*columns: Sequence[int]) -> Table:
    """The table with these columns, which are equally long."""
    table = array("q", bytes(8 * len(columns) * len(columns[0])))
    for number, column in enumerate(columns):
        table[number :: len(columns)] = array("q", column)
    return table


def rows_of(table: Table, width: int) -> Iterator[tuple[int, ...]]:
    """The rows of a table with so many columns."""
    return zip(*[iter(table)] * width, strict=True)
