"""The default catalogue's 12 criteria on a million pairs, given as rows of two tables."""

import numpy as np
import polars as pl

from railkernel import Catalogue
from tests.benchmarks import polars_criteria as peer
from tests.benchmarks import tables
from tests.benchmarks.race import race

TRAINS, TRACKS, PAIRS = 2000, 20_000, 1_000_000
FOR_THE_REFERENCE = 2000


def run():
    rules, threads = Catalogue.default(), pl.thread_pool_size()
    trains, tracks = tables.trains(TRAINS), tables.tracks(TRACKS)
    random = np.random.default_rng(3)
    left, right = random.integers(0, TRAINS, PAIRS), random.integers(0, TRACKS, PAIRS)
    options = {
        "same": lambda a, b: np.array_equal(a, peer.as_truth_numbers(b)),
        "unit": (PAIRS, "pairs"),
    }
    yield race(
        "criteria",
        "polars",
        lambda: rules.prepare(trains, tracks).verdicts(left, right, threads=threads),
        lambda: peer.verdicts(peer.prepare(trains, tracks), left, right),
        **options,
    )
    ours, theirs = rules.prepare(trains, tracks), peer.prepare(trains, tracks)
    yield race(
        "criteria-prepared",
        "polars",
        lambda: ours.verdicts(left, right, threads=threads),
        lambda: peer.verdicts(theirs, left, right),
        **options,
    )
    few = left[:FOR_THE_REFERENCE], right[:FOR_THE_REFERENCE]
    yield race(
        "criteria-reference",
        "the Python reference",
        lambda: ours.verdicts(*few, threads=1),
        lambda: ours.verdicts(*few, engine="python"),
        same=np.array_equal,
        rounds=3,
    )
