"""All overlapping pairs among a million intervals on 20,000 resources, from and to NumPy arrays."""

import numpy as np
import polars as pl

from railkernel.dispatch import overlapping_pairs
from tests.benchmarks.race import race

ROWS, RESOURCES, TRAINS, DAY_S = 1_000_000, 20_000, 10_000, 86_400


def table():
    random = np.random.default_rng(5)
    begins = random.integers(0, DAY_S, ROWS)
    owners = random.integers(0, RESOURCES, ROWS), random.integers(0, TRAINS, ROWS)
    return *owners, begins, begins + random.integers(30, 300, ROWS)


def with_numpy(resources, trains, begins, ends):
    """One sort of keys with the row in their low bits, then ever more distant neighbours."""
    bits, span = len(resources).bit_length(), int(ends.max()) + 1
    keys = np.sort((resources * span + begins) << bits | np.arange(len(resources)))
    order, starts = keys & ((1 << bits) - 1), np.append(keys >> bits, np.iinfo(np.int64).max)
    stops = starts[:-1] + (ends - begins)[order]
    open_, distance, pairs = np.flatnonzero(starts[1:] < stops), 1, []
    while open_.size:
        pairs.append(np.stack([order[open_], order[open_ + distance]], axis=1))
        distance += 1
        open_ = open_[starts[open_ + distance] < stops[open_]]
    found = np.concatenate(pairs)
    return found[trains[found[:, 0]] != trains[found[:, 1]]]


def with_polars(resources, trains, begins, ends):
    """One sort on a combined key, then the range of later rows that each one reaches."""
    base = pl.col("resource") * (int(ends.max()) + 1)
    frame = pl.LazyFrame({"resource": resources, "train": trains, "begin": begins, "end": ends})
    rows = (
        frame.with_row_index("row")
        .select("row", "train", start=base + pl.col("begin"), stop=base + pl.col("end"))
        .sort("start")
        .with_row_index("place")
        .collect()
    )
    pairs = (
        rows.lazy()
        .filter(pl.col("start").shift(-1) < pl.col("stop"))
        .select(
            "row",
            "train",
            later=pl.int_ranges(
                pl.col("place") + 1, pl.lit(rows["start"]).search_sorted(pl.col("stop"))
            ),
        )
        .explode("later")
        .filter(pl.col("train") != pl.lit(rows["train"]).gather(pl.col("later")))
        .select("row", other=pl.lit(rows["row"]).gather(pl.col("later")))
    )
    return pairs.collect(engine="in-memory").to_numpy()


def same(ours, theirs):
    keys = [np.sort(np.sort(it.astype(np.int64), axis=1) @ [ROWS, 1]) for it in (ours, theirs)]
    return len(ours) > 0 and np.array_equal(*keys)


def run():
    columns, threads = table(), pl.thread_pool_size()
    options = {"same": same, "unit": (ROWS, "intervals"), "rounds": 15}

    def ours(count):
        return lambda: overlapping_pairs(*columns, threads=count)

    against_polars = race(
        "conflicts-polars", "polars", ours(threads), lambda: with_polars(*columns), **options
    )
    against_numpy = race(
        "conflicts-numpy",
        "NumPy, one thread each",
        ours(1),
        lambda: with_numpy(*columns),
        **options,
    )
    yield min(against_polars, against_numpy, key=lambda it: it["ratio"]) | {"name": "conflicts"}
    yield against_polars
    yield against_numpy
    yield race("conflicts-scaling", "one thread", ours(2), ours(1), **options)
