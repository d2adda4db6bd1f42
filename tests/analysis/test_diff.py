import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel as rk
from railkernel.criteria.analysis import readings
from railkernel.criteria.catalogue import compiled_catalogue
from railkernel.criteria.interpretations import EXCEPTIONAL, INTERPRETATIONS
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


@pytest.mark.parametrize(
    ("name", "condition", "with_it"),
    [
        ("train.remarks", 'train.remarks contains "KV"', "stricter"),
        ("train.remarks", 'train.remarks contains "Lue"', "stricter"),
        ("train.category", 'train.category has suffix "-A"', "stricter"),
        ("train.number", 'train.number contains "aS"', "stricter"),
        ("train.carriage_order_text", "train.carriage_order_text is not empty", "stricter"),
        ("train.carriage_order_text", "train.carriage_order_text is empty", "looser"),
        ("train.carriage_order_ids", "train.carriage_order_ids is not empty", "stricter"),
        ("train.classes", "not train.classes intersects {402}", "stricter"),
        ("train.classes", "train.classes intersects {425}", "incomparable"),
        ("train.coach_types", '"DB" not in train.coach_types', "stricter"),
        ("track.permitted_classes", "train.classes intersects track.permitted_classes", "looser"),
        ("track.permitted_classes", "track.permitted_classes applies", "equivalent"),
        ("train.exceptional", "not train.exceptional", "stricter"),
        ("train.remarks", "not train.freight", "equivalent"),
    ],
)
def test_interpreting_an_attribute_is_a_difference(name, condition, with_it):
    text = f"criterion a require {condition}"
    plain, careful = rk.Catalogue(text), rk.Catalogue(f"interpret {name} {text}")
    without_it = {"stricter": "looser", "looser": "stricter"}.get(with_it, with_it)
    for old, new, relation in ((plain, careful, with_it), (careful, plain, without_it)):
        comparison = rk.diff_rules(old, new)
        assert comparison.relation == relation
        for it in comparison.differences:
            verdicts = [bool(rules.check(it.train, it.track)) for rules in (old, new)]
            assert verdicts == [it.permitted_by == "old", it.permitted_by == "new"]


def test_the_default_catalogue_permits_more_without_its_interpretations():
    default = rk.Catalogue.default()
    plain = rk.Catalogue(re.sub(r"(?s)\ninterpret .*?\n\n", "\n", default.text))
    assert rk.diff_rules(default, plain).permits_more


def test_a_difference_that_is_neither_shown_nor_ruled_out_is_undecided():
    text = "criterion a require train.classes intersects {425} and train.classes intersects {426}"
    with pytest.raises(rk.Undecided, match=r"interprets train\.classes"):
        rk.diff_rules(rk.Catalogue(text), rk.Catalogue(f"interpret train.classes {text}"))


@pytest.mark.parametrize("name", sorted(INTERPRETATIONS.keys() - {EXCEPTIONAL}))
def test_the_analysis_covers_what_each_interpretation_does(name):
    side, _, key = name.partition(".")
    rules = rk.Catalogue(f"interpret {name} criterion a require {name} is empty")
    vocabulary, effect = compiled_catalogue(rules).vocabulary, readings.EFFECTS[name]
    texts = [
        "none",
        "nein",
        "0",
        "kein KV",
        "KV",
        "AS 1",
        "Linie A",
        "BR 401",
        "5401",
        "DBpza",
        "B 17",
    ]
    for text in texts:
        (_, written), (_, meant) = (
            it.read(side, key, text) for it in (vocabulary.as_written(), vocabulary)
        )
        assert (
            meant == written
            or (effect.doubts and meant is None and len(written) > 0)
            or (effect.empties and len(meant) == 0)
            or (effect.adds and meant > written)
        )
