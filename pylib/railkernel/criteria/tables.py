"""Trains or tracks as dictionary-encoded columns, the form in which the kernel holds them."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import railkernel._kernel as _kernel
from railkernel._frames import Frame, cells_of, columns_of, is_frame
from railkernel.criteria.attributes import Attribute, Side, Vocabulary
from railkernel.criteria.interpretations import CONSIGNMENT, EXCEPTIONAL, is_consignment
from railkernel.errors import InputError, input_error, located
from railkernel.reference.criteria.expression import Typed

_TABLES = "give a list of dicts, a dict of lists, or a data frame"
_FEW_NUMBERS = 1 << 15
"""Below this, a table of all numbers is quicker than sorting."""

Rows = Sequence[Mapping[str, Any]] | Mapping[str, Any] | Frame
"""A list of dicts, a dict of equally long lists or arrays, or a data frame."""


class Column(NamedTuple):
    """One attribute of all rows: its distinct values, and which of them each row has."""

    values: list[Typed]
    ids: "array[int]"
    """For each row, the position of its value."""


class Table(NamedTuple):
    """Trains or tracks: the number of rows, and a column for each attribute that is read."""

    rows: int
    columns: list[Column]


def encode(cells: Iterable[Typed]) -> Column:
    """The column that has these cells."""
    positions: dict[Typed, int] = {}
    ids = [positions.setdefault(cell, len(positions)) for cell in cells]
    return Column(list(positions), array("I", ids))


def table_of(rows: Sequence[Mapping[str, Typed]], names: Sequence[str]) -> Table:
    """The table with the columns `names` of rows that are already typed."""
    return Table(len(rows), [encode(row.get(name) for row in rows) for name in names])


def read_table(given: Rows, side: Side, names: Sequence[str], vocabulary: Vocabulary) -> Table:
    """The columns `names` of a user's table."""
    if is_frame(given):
        return _read_columns(columns_of(given), side, names, vocabulary)
    if isinstance(given, Mapping):
        return _read_columns(given.items(), side, names, vocabulary)
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"{side}s must be a table, not {type(given).__name__}; {_TABLES}")
    rows = []
    for index, row in enumerate(given):
        if not hasattr(row, "items"):
            raise TypeError(f"a {side} must be a dict of attributes, not {type(row).__name__}")
        try:
            rows.append(vocabulary.completed(vocabulary.read_row(side, row)))
        except InputError as error:
            raise located(error, place=f"{side} {index}") from None
    return table_of(rows, names)


def _read_columns(
    given: Iterable[tuple[str, Any]], side: Side, names: Sequence[str], vocabulary: Vocabulary
) -> Table:
    columns: dict[str, Column] = {}
    for key, cells in given:
        attribute, unit = vocabulary.find(side, str(key))
        if attribute.name in columns:
            raise input_error("duplicate", f"{attribute.name} is given more than once")
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            help = "give a list of dicts, or a dict of lists"
            raise input_error("bad-value", f"column {key} is not a list of values", help=help)
        if isinstance(cells, Mapping):
            # Its keys would be read as the values.
            help = 'give the data frame itself, or its to_dict("list")'
            raise input_error("bad-value", f"column {key} is a dict, not a list", help=help)
        columns[attribute.name] = _read_column(attribute, unit, cells, side, key)
    lengths = {len(column.ids) for column in columns.values()}
    if len(lengths) > 1:
        raise input_error("bad-value", f"the {side} columns differ in length: {sorted(lengths)}")
    rows = lengths.pop() if lengths else 0
    if vocabulary.attributes[EXCEPTIONAL].interpreted and columns.keys() & CONSIGNMENT:
        columns[EXCEPTIONAL] = _exceptional(columns, rows)
    return Table(
        rows, [columns.get(name) or Column([None], array("I", [0]) * rows) for name in names]
    )


def _exceptional(columns: Mapping[str, Column], rows: int) -> Column:
    """The column `train.exceptional`, as `Vocabulary.completed` has it for each row."""
    import numpy as np

    values, ids = columns.get(EXCEPTIONAL) or Column([None], array("I", [0]) * rows)
    completed = np.array(ids, np.uint32)
    for name in columns.keys() & CONSIGNMENT:
        is_so = np.array([is_consignment({name: it}) for it in columns[name].values], bool)
        completed[is_so[np.frombuffer(columns[name].ids, np.uint32)]] = len(values)
    return Column([*values, 1], array("I", completed.tobytes()))


def _read_column(attribute: Attribute, unit: str, cells: Any, side: Side, key: str) -> Column:
    distinct, ids = _distinct(cells)
    values: list[Typed] = []
    try:
        values.extend(map(attribute.reader(unit), distinct))
    except InputError as error:
        row = ids.index(len(values)) if len(values) in ids else 0
        raise located(error, place=f"{side} {row}, {key}") from None
    return Column(values, ids)


def _distinct(cells: Any) -> tuple[list[Any], "array[int]"]:
    if getattr(getattr(cells, "dtype", None), "kind", "O") in "biuf" and hasattr(cells, "flat"):
        return _distinct_numbers(cells)
    try:
        distinct, ids = _kernel.distinct(cells_of(cells))
    except TypeError as error:
        raise input_error("bad-value", f"a cell is no value: {error}") from None
    return distinct, array("I", ids)


def _distinct_numbers(cells: Any) -> tuple[list[Any], "array[int]"]:
    """The distinct numbers of a NumPy array, and each cell's position among them.

    A masked cell of a NumPy array is unknown, and so is NaN.
    """
    import numpy as np

    if cells.ndim != 1:
        raise input_error("bad-value", "a column of numbers must have one dimension")
    data, is_masked = np.ma.getdata(cells), np.ma.getmaskarray(cells)
    if data.dtype.kind == "b":
        distinct, ids = np.array([False, True]), data.astype(np.uint32)
    elif data.dtype.kind == "i" and len(data) and 0 <= data.min() <= data.max() < _FEW_NUMBERS:
        is_used = np.zeros(int(data.max()) + 1, bool)
        is_used[data[~is_masked]] = True
        distinct, ids = np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.uint32) - 1)[data]
    else:
        distinct, ids = np.unique(data[~is_masked]), np.zeros(len(data), np.uint32)
        ids[:] = np.searchsorted(distinct, data)
    ids[is_masked] = len(distinct)
    return [*distinct.tolist(), None], array("I", ids.tobytes())
