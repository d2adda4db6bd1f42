"""The default catalogue's 12 criteria on pairs that are given as rows of two tables."""

import duckdb
import numpy as np
import polars as pl

from railkernel import Catalogue
from tests.benchmarks import other_criteria as others
from tests.benchmarks import polars_criteria as polars
from tests.benchmarks import tables
from tests.benchmarks.race import growth, race

TRAINS, TRACKS, PAIRS, SINGLE_PAIRS = 2000, 20_000, 1_000_000, 200_000


def rows(count):
    random = np.random.default_rng(3)
    return random.integers(0, TRAINS, count), random.integers(0, TRACKS, count)


def same(ours, theirs):
    if hasattr(theirs, "column_names"):
        theirs = theirs.sort_by("pair")["verdict"]
    return np.array_equal(ours, polars.as_truth_numbers(pl.Series(theirs)))


def run():
    rules, threads, pairs = Catalogue.default(), pl.thread_pool_size(), rows(PAIRS)
    given, connection = (tables.trains(TRAINS), tables.tracks(TRACKS)), duckdb.connect()
    ours, theirs = rules.prepare(*given), polars.prepare(*given)
    peers = {
        "polars": lambda it: polars.verdicts(it, *pairs),
        "pyarrow": lambda it: others.with_pyarrow(it, *pairs, threads),
        "DuckDB": lambda it: others.with_duckdb(connection, it, *pairs),
    }

    def against_the_fastest(name, ours, theirs):
        results = [
            race(
                name,
                peer,
                lambda: ours().verdicts(*pairs, threads=threads),
                lambda job=job: job(theirs()),
                same=same,
                rounds=15,
                unit=(PAIRS, "pairs"),
            )
            for peer, job in peers.items()
        ]
        closest, *rest = sorted(results, key=lambda it: it["ratio"])
        closest["note"] += "".join(f"; {it['ratio']} x {it['peer']}" for it in rest)
        return closest

    yield against_the_fastest(
        "criteria", lambda: rules.prepare(*given), lambda: polars.prepare(*given)
    )
    yield against_the_fastest("criteria-prepared", lambda: ours, lambda: theirs)

    singles = list(zip(*(it.tolist() for it in rows(SINGLE_PAIRS)), strict=True))
    trains, tracks = map(others.as_objects, theirs)
    verdict, by_hand = ours.verdict, others.by_hand
    yield race(
        "criteria-one",
        "hand-written Python",
        lambda: [verdict(i, j) for i, j in singles],
        lambda: [by_hand(trains[i], tracks[j]) for i, j in singles],
        unit=(SINGLE_PAIRS, "calls"),
    )

    many = rows(10 * PAIRS)
    yield race(
        "criteria-scaling",
        "one thread",
        lambda: ours.verdicts(*many, threads=2),
        lambda: ours.verdicts(*many, threads=1),
        same=np.array_equal,
    )
    yield growth("criteria-tenfold", lambda: ours.verdicts(*pairs), lambda: ours.verdicts(*many))
