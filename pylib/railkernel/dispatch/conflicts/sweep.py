"""Blocking times and overlapping pairs, on either engine. `columns` does the latter for arrays."""

from array import array
from collections.abc import Sequence
from itertools import islice

import railkernel._kernel.dispatch as _kernel
from railkernel.dispatch.conflicts.tables import Table, rows_of, table_of
from railkernel.engine import Engine, decide
from railkernel.errors import InputError, input_error
from railkernel.reference.occupation import blocking_times as reference
from railkernel.reference.occupation.blocking_times import (
    Claim,
    Margins,
    Mark,
    Movement,
    Occupation,
)

MAX_PAIRS = 100_000_000


def blocking_times(
    movement: tuple[Table, int, int], claims: Table, margins: Margins, engine: Engine
) -> Table:
    """The begin and end of each claim, in milliseconds by the run's own clock.

    The arguments are the reference's, with a table for the marks and one for the claims.
    """
    marks, length_mm, braking_mm_s2 = movement

    def rust() -> Table:
        run = marks.tobytes(), length_mm, braking_mm_s2
        return array("q", _kernel.blocking_times(run, claims.tobytes(), margins))

    def python() -> Table:
        run = Movement(list(map(Mark._make, rows_of(marks, 4))), length_mm, braking_mm_s2)
        own = (Claim(a, b, bool(is_overlap), c) for a, b, is_overlap, c in rows_of(claims, 4))
        return table_of(reference.blocking_time(run, claim, margins) for claim in own)

    return decide(engine, rust, python)


def overlapping_rows(
    columns: Sequence[Sequence[int]], engine: Engine = "rust", most: int = MAX_PAIRS
) -> list[tuple[int, int]]:
    """The pairs of rows in which two trains hold one resource at once, the earlier row first.

    The columns are resources, numbered from 0; trains; begins; and ends.

    Raises `InputError` for a row that does not end after it begins, or more than `most` pairs.
    """

    def rust() -> list[tuple[int, int]]:
        try:
            return _kernel.listed_conflicts(columns, max(columns[0], default=0) + 1, most)
        except ValueError:
            raise _empty_row(columns) or too_many(most) from None

    def python() -> list[tuple[int, int]]:
        if error := _empty_row(columns):
            raise error
        pairs = list(islice(reference.conflicts(list(map(Occupation, *columns))), most + 1))
        if len(pairs) > most:
            raise too_many(most)
        return pairs

    return decide(engine, rust, python)


def too_many(most: int) -> InputError:
    """The error for more conflicts than are listed."""
    return input_error("limit", f"there are more than {most} conflicts")


def empty(row: int) -> InputError:
    """The error for a row that holds its resource for no time."""
    return input_error("bad-value", "it does not end after it begins", place=f"row {row}")


def _empty_row(columns: Sequence[Sequence[int]]) -> InputError | None:
    times = enumerate(zip(columns[2], columns[3], strict=True))
    return next((empty(row) for row, (begin, end) in times if begin >= end), None)
