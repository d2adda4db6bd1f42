"""The strictest of some values permits nothing that one of them refuses."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel as rk
from railkernel.criteria.catalogue import compiled_catalogue
from tests.differential.catalogues import catalogue_text, expressions

NA = "does not apply"


def strictest(rules, name, *written):
    catalogue = compiled_catalogue(rules)
    attribute = catalogue.vocabulary.attributes[f"track.{name}"]
    return attribute.text(
        catalogue.strictness.strictest(attribute.name, map(attribute.read, written))
    )


@pytest.mark.parametrize(
    ("name", "a", "b", "expected"),
    [
        ("closed", "yes", "no", "yes"),
        ("closed", "unknown", "yes", "yes"),
        ("closed", "unknown", "no", "unknown"),
        ("freight_allowed", "yes", "no", "no"),
        ("line_category", "B1", "C2", "B1"),
        ("line_category", "C4", "D2", "C2"),
        ("line_category", "C4", "CE", "C3"),
        ("line_category", "unknown", "C2", "unknown"),
        ("loading_gauges", "GC", "GA", "GA"),
        ("loading_gauges", "GC", "G2", "FR3.3/GB/G2; G1"),
        ("power_systems", "15kV; 3kV", "3kV; 25kV", "3kV"),
        ("power_systems", "unknown", "none", "none"),
        ("track_gauges", "1435 mm; 1000 mm", "1435 mm", "1435 mm"),
        ("protection", NA, "PZB", "PZB"),
        ("protection", "PZB; LZB", "ETCS2; PZB", "PZB"),
        ("protection", "TVM300; PZB", "TVM300; LZB", "TVM300"),
        ("permitted_classes", NA, "401", "401"),
        ("platform_length", "300 m", "200 m", "200 m"),
        ("platform_length", NA, "200 m", NA),
        ("platform_height", "550 mm", "760 mm", "unknown"),
        ("platform_height", "550 mm", NA, NA),
        ("neutral_section", "yes", "no", "unknown"),
    ],
)
def test_the_default_catalogue_knows_which_way_is_stricter(name, a, b, expected):
    assert strictest(rk.Catalogue.default(), name, a, b) == expected


def test_a_users_attribute_is_stricter_the_way_that_its_criteria_say():
    rules = rk.Catalogue("""
        attribute track.gradient: ratio
        attribute track.tunnel: code, may not apply
        attribute track.zone: code
        attribute train.fire: code
        order fire { "A" < "B" }
        criterion steep require track.gradient < 20 permille
        criterion fire require track.tunnel applies implies track.tunnel fits train.fire by fire
        criterion zone require track.zone = train.fire
    """)
    assert strictest(rules, "gradient", "10 permille", "25 permille") == "2.5 %"
    assert strictest(rules, "tunnel", "A", "B", NA) == "B"
    assert strictest(rules, "zone", "A", "B") == "unknown"


TESTS = [
    *("track.f", "train.f", "track.f = train.f", "track.n applies", "track.n < 2 mm"),
    *("train.n <= track.n", "track.n <= train.n", "track.n = 2 mm"),
    *("track.protection intersects train.protection", "track.protection applies"),
    *("track.protection subset of train.protection", '"a" in track.protection'),
    *("train.protection subset of track.protection", "track.protection is empty"),
]
VALUES = {
    "f": ["yes", "no", "unknown"],
    "n": ["1 mm", "2 mm", "3 mm", "unknown", NA],
    "protection": ["none", "a", "b", "a; b", "b; c", "unknown", NA],
}
leaves = st.sampled_from([f"({it})" for it in TESTS])


@settings(max_examples=40)
@given(st.lists(expressions(leaves, 4), min_size=1, max_size=2), st.integers())
def test_whatever_the_rules_the_strictest_value_never_loosens(criteria, seed):
    rules, chance = rk.Catalogue(catalogue_text(criteria)), random.Random(seed)
    trains = [{name: chance.choice(it[:-1]) for name, it in VALUES.items()} for _ in range(12)]
    for name, written in VALUES.items():
        track = {other: chance.choice(it) for other, it in VALUES.items()}
        values = chance.sample(written, chance.randint(2, 3))
        met = strictest(rules, name, *values)
        assert met == strictest(rk.Catalogue(rules.text), name, *reversed(values))
        pairs = rules.prepare(trains, [track | {name: it} for it in (met, *values)])
        for train in range(len(trains)):
            first, *others = (
                pairs.verdict(train, it) is rk.Truth.TRUE for it in range(len(values) + 1)
            )
            assert all(others) or not first
