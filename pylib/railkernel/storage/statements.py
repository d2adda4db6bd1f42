"""Statements for one row or very many, at little more than what the database needs for them."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, TypeVar

import sqlalchemy as sa

_NAMES_AT_ONCE = 5000
_Name = TypeVar("_Name")


def in_parts(names: Collection[_Name], size: int = _NAMES_AT_ONCE) -> Iterator[list[_Name]]:
    """Names in batches, by default such as fit into one SQL statement."""
    listed = list(names)
    return (listed[at : at + size] for at in range(0, len(listed), size))


class Among:
    """A statement for the rows in which a column has one of some values."""

    def __init__(self, statement: sa.Select[Any] | sa.Delete, column: sa.Column[Any]) -> None:
        self._for_one = statement.where(column == sa.bindparam("name"))
        self._for_some = statement.where(column.in_(sa.bindparam("names", expanding=True)))

    def rows(self, connection: sa.Connection, names: Collection[Any]) -> list[sa.Row[Any]]:
        """Run a query."""
        return [row for result in self._results(connection, names) for row in result.all()]

    def run(self, connection: sa.Connection, names: Collection[Any]) -> None:
        """Run a statement that returns nothing."""
        for result in self._results(connection, names):
            result.close()

    def _results(
        self, connection: sa.Connection, names: Collection[Any]
    ) -> Iterator[sa.CursorResult[Any]]:
        for some in in_parts(names):
            if len(some) == 1:
                yield connection.execute(self._for_one, {"name": some[0]})
            else:
                yield connection.execute(self._for_some, {"names": some})


def insert_rows(
    connection: sa.Connection,
    table: sa.Table,
    rows: Collection[Sequence[Any]],
    *,
    unless_there: bool = False,
) -> None:
    """Insert tuples that have the table's columns, in order."""
    if not rows:
        return
    if connection.dialect.name == "sqlite" or len(rows) == 1:
        text = _insert(table, connection.dialect.name, unless_there)
        connection.exec_driver_sql(text, list(map(tuple, rows)))
        return
    # PostgreSQL takes each column as one array far faster than it takes the rows one by one.
    text = _insert_arrays(table, connection.dialect, unless_there)
    for some in in_parts(rows, 10 * _NAMES_AT_ONCE):
        connection.exec_driver_sql(text, tuple(map(list, zip(*some, strict=True))))


@cache
def _insert(table: sa.Table, dialect: str, unless_there: bool) -> str:
    marks = ", ".join(["?" if dialect == "sqlite" else "%s"] * len(table.c))
    return _into(table, f"VALUES ({marks})", unless_there)


@lru_cache(maxsize=64)
def _insert_arrays(table: sa.Table, dialect: sa.Dialect, unless_there: bool) -> str:
    arrays = ", ".join(f"%b::{column.type.compile(dialect)}[]" for column in table.c)
    return _into(table, f"SELECT * FROM unnest({arrays})", unless_there)


def _into(table: sa.Table, source: str, unless_there: bool) -> str:
    columns = ", ".join(f'"{column.name}"' for column in table.c)
    ending = " ON CONFLICT DO NOTHING" if unless_there else ""
    return f"INSERT INTO {table.name} ({columns}) {source}{ending}"
