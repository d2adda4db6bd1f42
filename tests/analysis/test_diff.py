from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel as rk
from tests.differential.catalogues import catalogue_text, expressions, rows

LEAVES = [
    "train.n <= track.n",
    "train.n < 1 mm",
    "train.c in track.s",
    'train.c = "A"',
    '"A" in track.s',
    "track.s is empty",
    "track.n applies",
    "train.n applies",
]
small = st.lists(expressions(st.sampled_from(LEAVES), 3), min_size=1, max_size=2)
ABSENT = [None, "does not apply"]
LENGTHS = ["0 mm", "1 mm", "2 mm", *ABSENT]
TRAINS = [{"n": n, "c": c} for n, c in product(LENGTHS, ["A", "B", *ABSENT])]
SETS = [[], ["A"], ["B"], ["C"], ["A", "B"], *ABSENT]
TRACKS = [{"n": n, "s": s} for n, s in product(LENGTHS, SETS)]
RELATIONS = ["equivalent", "stricter", "looser", "incomparable"]


def catalogues(*lists):
    return [rk.Catalogue(catalogue_text(it)) for it in lists]


def permitted(rules, trains, tracks):
    left, right = np.indices((len(trains), len(tracks))).reshape(2, -1)
    return rules.prepare(trains, tracks).verdicts(left, right) == rk.Truth.TRUE


@settings(max_examples=80)
@given(small, small)
def test_the_relation_is_that_of_trying_every_value(before, after):
    old, new = catalogues(before, after)
    a, b = (permitted(it, TRAINS, TRACKS) for it in (old, new))
    assert rk.diff_rules(old, new).relation == RELATIONS[(a & ~b).any() + 2 * (b & ~a).any()]


@settings(max_examples=60)
@given(expressions(most=4), expressions(most=4), st.lists(rows, min_size=6, max_size=6))
def test_no_difference_is_missed_and_each_is_real(before, after, values):
    old, new = catalogues([before], [after])
    comparison = rk.diff_rules(old, new)
    if (permitted(new, values, values) & ~permitted(old, values, values)).any():
        assert comparison.permits_more
    for it in comparison.differences:
        verdicts = [bool(rules.check(it.train, it.track)) for rules in (old, new)]
        assert verdicts == [it.permitted_by == "old", it.permitted_by == "new"]
