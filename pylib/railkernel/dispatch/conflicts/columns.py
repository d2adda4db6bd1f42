"""Overlapping pairs among the rows of NumPy arrays or data frames, on either engine."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

import railkernel._kernel.dispatch as _kernel
from railkernel.dispatch.conflicts.sweep import MAX_PAIRS, empty, overlapping_rows, too_many
from railkernel.engine import Engine, EngineDisagreement, check_engine
from railkernel.errors import input_error

_Column = NDArray[np.int64]


def overlapping_pairs(
    resources: ArrayLike,
    trains: ArrayLike,
    begins: ArrayLike,
    ends: ArrayLike,
    *,
    engine: Engine = "rust",
    threads: int | None = None,
) -> NDArray[np.uint32]:
    """Find every pair of rows in which two different trains hold one resource at once.

    The columns may be lists, NumPy arrays, or columns of a pandas or polars data frame.

    Args:
        resources: What each row holds, as whole numbers or names.
        trains: Who holds it, as whole numbers or names.
        begins: The first instant of each row, in whole numbers.
        ends: The first instant at which the resource is free again.
        engine: "rust", "python", or "both" to compare the two.
        threads: How many threads to use. Left out, all cores are used.

    Returns:
        Row numbers in two columns, ordered by resource and time. The row that begins earlier
        comes first.

    Raises:
        InputError: A value is missing or no whole number, the columns differ in length, a row does
            not end after it begins, or there are more than 100 million pairs.
    """
    check_engine(engine)
    numbers, count = _dense(_labels(resources, "resources"))
    columns = [numbers, _labels(trains, "trains"), _whole(begins, "begins"), _whole(ends, "ends")]
    if len({len(column) for column in columns}) > 1:
        raise input_error("bad-value", "the four columns must be equally long")
    if engine == "python":
        return _by_reference(columns)
    room = np.empty(len(numbers), np.uint64)
    try:
        pairs = _kernel.conflicts(columns, room, count, MAX_PAIRS, threads or 0).reshape(-1, 2)
    except ValueError:
        rows = np.flatnonzero(columns[2] >= columns[3])
        raise (empty(rows[0]) if rows.size else too_many(MAX_PAIRS)) from None
    if engine == "both" and not np.array_equal(pairs, _by_reference(columns)):
        raise EngineDisagreement("the kernel and the reference disagree")
    return pairs


def _by_reference(columns: Sequence[_Column]) -> NDArray[np.uint32]:
    pairs = overlapping_rows([column.tolist() for column in columns], "python", MAX_PAIRS)
    return np.array(pairs, np.uint32).reshape(-1, 2)


def _labels(values: ArrayLike, name: str) -> _Column:
    array = np.asarray(values)
    is_text = array.dtype.kind in "UST" or (
        array.dtype.kind == "O" and all(isinstance(it, str) for it in array.flat)
    )
    return _whole(np.unique_inverse(array).inverse_indices if is_text else array, name)


def _whole(values: ArrayLike, name: str) -> _Column:
    array = np.asarray(values)
    kind = array.dtype.kind
    fits = array.size == 0 or kind == "i" or (kind == "u" and array.max() < 2**63)
    if array.ndim != 1 or not fits or np.ma.is_masked(values):
        raise input_error("bad-value", f"{name} must be one column of whole numbers, none missing")
    return np.require(array, np.int64, ["C", "A"])


def _dense(resources: _Column) -> tuple[_Column, int]:
    """The resources as small numbers, and how many numbers that takes.

    The kernel keeps a counter for every number up to the highest.
    """
    # Seen without sign, a negative number is higher than any other.
    count = int(resources.view(np.uint64).max(initial=0)) + 1
    if count <= 4 * len(resources) + 1024:
        return resources, count
    distinct, numbers = np.unique_inverse(resources)
    return numbers.astype(np.int64), len(distinct)
