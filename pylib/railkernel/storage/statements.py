"""Statements for one row or very many, at little more than what the database needs for them."""

from collections.abc import Collection, Iterator, Sequence, Set
from functools import cache, lru_cache
from itertools import chain
from typing import Any, TypeVar

import sqlalchemy as sa

_NAMES_AT_ONCE, _ROWS_AT_ONCE = 5000, 50_000
_Row = tuple[Any, ...]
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


class Writes:
    """Rows to delete and to insert. The database has them all once `send` has returned.

    PostgreSQL gets single rows together in one statement, since each costs a round trip.
    """

    def __init__(self, connection: sa.Connection) -> None:
        self._connection, self._is_sqlite = connection, connection.dialect.name == "sqlite"
        self._waiting: list[tuple[str, Sequence[Any]]] = []

    def exchange(self, table: sa.Table, old: Set[_Row], new: Set[_Row]) -> None:
        """Replace rows with others. Each has the table's columns in order, the key first."""
        width, added = len(table.primary_key), new - old
        keys = {row[:width] for row in old - new}
        self._add(_delete(table), keys)
        # The parts of one statement run in no certain order.
        if any(row[:width] in keys for row in added):
            self.send()
        self.insert(table, added)

    def insert(
        self, table: sa.Table, rows: Collection[_Row], *, unless_there: bool = False
    ) -> None:
        """Insert rows that have the table's columns in order."""
        if self._is_sqlite or len(rows) <= 1:
            self._add(_insert(table, unless_there), rows)
            return
        # PostgreSQL takes each column as one array far faster than it takes the rows one by one.
        text = _insert_arrays(table, self._connection.dialect, unless_there)
        for some in in_parts(rows, _ROWS_AT_ONCE):
            self._connection.exec_driver_sql(text, tuple(map(list, zip(*some, strict=True))))

    def update(self, table: sa.Table, **values: Any) -> None:
        """Set columns in every row of a table."""
        self._add(_update(table, *values), [tuple(values.values())])

    def send(self) -> None:
        """Send what is waiting."""
        if self._waiting:
            (*first, last), values = zip(*self._waiting, strict=True)
            parts = ", ".join(f"part{number} AS ({text})" for number, text in enumerate(first))
            text = f"WITH {parts} {last}" if first else last
            self._waiting = []
            self._connection.exec_driver_sql(text, tuple(chain.from_iterable(values)))

    def _add(self, text: str, rows: Collection[_Row]) -> None:
        if len(rows) == 1 and not self._is_sqlite:
            self._waiting += [(text, row) for row in rows]
        elif rows:
            marked = text.replace("%s", "?") if self._is_sqlite else text
            self._connection.exec_driver_sql(marked, list(map(tuple, rows)))


@cache
def _delete(table: sa.Table) -> str:
    key = " AND ".join(f'"{column.name}" = %s' for column in table.primary_key)
    return f"DELETE FROM {table.name} WHERE {key}"


@cache
def _update(table: sa.Table, *columns: str) -> str:
    values = ", ".join(f'"{name}" = %s' for name in columns)
    return f"UPDATE {table.name} SET {values}"


@cache
def _insert(table: sa.Table, unless_there: bool) -> str:
    return _into(table, f"VALUES ({', '.join(['%s'] * len(table.c))})", unless_there)


@lru_cache(maxsize=64)
def _insert_arrays(table: sa.Table, dialect: sa.Dialect, unless_there: bool) -> str:
    arrays = ", ".join(f"%b::{column.type.compile(dialect)}[]" for column in table.c)
    return _into(table, f"SELECT * FROM unnest({arrays})", unless_there)


def _into(table: sa.Table, source: str, unless_there: bool) -> str:
    columns = ", ".join(f'"{column.name}"' for column in table.c)
    ending = " ON CONFLICT DO NOTHING" if unless_there else ""
    return f"INSERT INTO {table.name} ({columns}) {source}{ending}"
