"""Blocking times and overlapping pairs, on either engine."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

import railkernel._kernel.dispatch as _kernel
from railkernel.engine import Engine, EngineDisagreement, check_engine, decide
from railkernel.errors import input_error
from railkernel.reference.occupation import blocking_times as reference
from railkernel.reference.occupation.blocking_times import Claim, Margins, Movement, Occupation

MAX_PAIRS = 100_000_000
_Column = NDArray[np.int64]


def blocking_times(
    movement: Movement, claims: Sequence[Claim], margins: Margins, engine: Engine
) -> list[tuple[int, int]]:
    """The begin and end of each claim, in milliseconds by the run's own clock."""
    return decide(
        engine,
        lambda: _kernel.blocking_times(movement, claims, margins),
        lambda: [reference.blocking_time(movement, claim, margins) for claim in claims],
    )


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
    try:
        pairs = _kernel.conflicts(columns, count, MAX_PAIRS, threads or 0).reshape(-1, 2)
    except ValueError:
        _require_nonempty(columns)
        raise _too_many() from None
    if engine == "both" and not np.array_equal(pairs, _by_reference(columns)):
        raise EngineDisagreement("the kernel and the reference disagree")
    return pairs


def _by_reference(columns: Sequence[_Column]) -> NDArray[np.uint32]:
    _require_nonempty(columns)
    occupations = list(map(Occupation, *(column.tolist() for column in columns)))
    pairs = list(islice(reference.conflicts(occupations), MAX_PAIRS + 1))
    if len(pairs) > MAX_PAIRS:
        raise _too_many()
    return np.array(pairs, np.uint32).reshape(-1, 2)


def _too_many() -> Exception:
    return input_error("limit", f"there are more than {MAX_PAIRS} conflicts")


def _require_nonempty(columns: Sequence[_Column]) -> None:
    if (rows := np.flatnonzero(columns[2] >= columns[3])).size:
        raise input_error("bad-value", "it does not end after it begins", place=f"row {rows[0]}")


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
