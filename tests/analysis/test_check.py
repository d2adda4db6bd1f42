import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel as rk
from railkernel.criteria.catalogue import compiled_catalogue
from tests.differential.catalogues import catalogue_text, expressions


@pytest.mark.parametrize(
    ("criteria", "flaws"),
    [
        (["train.n < track.n", "train.f"], []),
        (["train.n < 1 m and train.n > 2 m"], [("never-holds", "c0"), ("admits-nothing", "c0")]),
        (["train.n < 2 m or not train.n < 2 m"], [("never-fails", "c0")]),
        (["train.n < 2 m", "train.f", "train.n < 3 m"], [("implied", "c2 c0")]),
        (
            ["train.n < track.n", "track.n < train.m", "train.n < train.m"],
            [("implied", "c2 c0 c1")],
        ),
        (['train.c = "A"', "train.f", 'train.c = "B"'], [("admits-nothing", "c0 c2")]),
        (['train.t contains "a b"', 'train.t contains "a"'], []),
        (['train.t has suffix "a"', 'train.t contains "a"'], [("implied", "c1 c0")]),
    ],
)
def test_flaws(criteria, flaws):
    found = rk.check_rules(rk.Catalogue(catalogue_text(criteria)))
    assert [(it.kind, " ".join(it.criteria)) for it in found] == flaws


@settings(max_examples=40)
@given(st.lists(expressions(), min_size=1, max_size=3))
def test_the_program_of_any_catalogue_is_proved_equivalent(criteria):
    rules = rk.Catalogue(catalogue_text(criteria))
    assert all(set(it.criteria) <= set(rules.criteria) for it in rk.check_rules(rules))


def test_a_program_that_differs_from_its_source_is_found():
    rules, other = (rk.Catalogue(catalogue_text([f"train.n {it} track.n"])) for it in ("<", "<="))
    compiled_catalogue(rules).program = compiled_catalogue(other).program
    with pytest.raises(rk.EngineDisagreement):
        rk.check_rules(rules)
