"""Trains or tracks as dictionary-encoded columns, the form in which the kernel holds them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from railkernel.criteria.attributes import Side, Vocabulary
from railkernel.criteria.expression import Typed
from railkernel.errors import InputError, located, refuse

Rows = Sequence[Mapping[str, Any]] | Mapping[str, Any]
"""A list of dicts, or a dict of equally long lists or arrays."""


class Column(NamedTuple):
    values: list[Typed]
    ids: list[int]
    """For each row, the position of its value."""


class Table(NamedTuple):
    rows: int
    columns: list[Column]


def encode(cells: Iterable[Typed]) -> Column:
    positions: dict[Typed, int] = {}
    ids = [positions.setdefault(cell, len(positions)) for cell in cells]
    return Column(list(positions), ids)


def table_of(rows: Sequence[Mapping[str, Typed]], names: Sequence[str]) -> Table:
    return Table(len(rows), [encode(row.get(name) for row in rows) for name in names])


def read_table(given: Rows, side: Side, names: Sequence[str], vocabulary: Vocabulary) -> Table:
    """The columns `names` of a user's table."""
    if isinstance(given, Mapping):
        return _read_columns(given, side, names, vocabulary)
    rows = []
    for index, row in enumerate(given):
        try:
            rows.append(vocabulary.read_row(side, row))
        except InputError as error:
            raise located(error, place=f"{side} {index}") from None
    return table_of(rows, names)


def _read_columns(
    given: Mapping[str, Any], side: Side, names: Sequence[str], vocabulary: Vocabulary
) -> Table:
    columns: dict[str, Column] = {}
    for key, cells in given.items():
        attribute, unit = vocabulary.find(side, key)
        if attribute.name in columns:
            raise refuse("duplicate", f"{attribute.name} is given more than once")
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            help = "give a list of dicts, or a dict of lists"
            raise refuse("bad-value", f"column {key} is not a list of values", help=help)
        distinct, ids = _distinct(cells)
        values = []
        for position, cell in enumerate(distinct):
            try:
                values.append(attribute.read(cell, unit))
            except InputError as error:
                raise located(error, place=f"{side} {ids.index(position)}, {key}") from None
        columns[attribute.name] = Column(values, ids)
    lengths = {len(column.ids) for column in columns.values()}
    if len(lengths) > 1:
        raise refuse("bad-value", f"the {side} columns differ in length: {sorted(lengths)}")
    rows = lengths.pop() if lengths else 0
    return Table(rows, [columns.get(name) or Column([None], [0] * rows) for name in names])


def _distinct(cells: Any) -> tuple[list[Any], list[int]]:
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(cells, method):
            cells = getattr(cells, method)()
            break
    positions: dict[tuple[type, Any], int] = {}
    # The type is part of the key because True equals 1, yet is no length.
    keys = ((type(cell), tuple(cell) if isinstance(cell, list | set) else cell) for cell in cells)
    ids = [positions.setdefault(key, len(positions)) for key in keys]
    return [cell for _, cell in positions], ids
