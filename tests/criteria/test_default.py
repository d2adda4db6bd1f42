import itertools
import tomllib

import pytest

from railkernel import Catalogue, Truth
from railkernel.criteria.catalogue import compiled_catalogue
from railkernel.criteria.language.statements import shipped

CASES = tomllib.loads(shipped("default.cases.toml").read_text())
TRAIN, TRACK = CASES["train"], CASES["track"]


@pytest.mark.parametrize("case", CASES["case"], ids=lambda it: it["name"])
def test_each_shipped_case_trips_its_own_criterion_and_no_other(case, engine):
    train, track = TRAIN | case.get("train", {}), TRACK | case.get("track", {})
    judgement = Catalogue.default().check(train, track, engine=engine)
    assert {it.criterion: str(it.verdict) for it in judgement.findings} == case.get("expect", {})
    assert str(judgement.verdict) == next(iter(case.get("expect", {}).values()), "true")


FIGURES = {
    "A": (16, 5),
    "B1": (18, 5),
    "B2": (18, 6.4),
    "CE": (20, 8),
    "E4": (25, 8),
    "E5": (25, 8.8),
    **{
        f"{letter}{digit}": (axle_t, per_metre_t)
        for letter, axle_t in (("C", 20), ("CM", 21), ("D", 22.5))
        for digit, per_metre_t in ((2, 6.4), (3, 7.2), (4, 8))
    },
}


def test_line_categories_are_ordered_as_their_figures_are():
    light = TRAIN | {"axle_load": "1 t", "mass_per_metre": "1 t/m"}
    for train, track in itertools.product(FIGURES, repeat=2):
        fits = all(a <= b for a, b in zip(FIGURES[train], FIGURES[track], strict=True))
        expected = Truth.TRUE if fits else Truth.FALSE
        judged = Catalogue.default().check(
            light | {"line_category": train}, TRACK | {"line_category": track}
        )
        assert judged.verdict is (Truth.UNKNOWN if {train, track} == {"C4", "CE"} else expected)


@pytest.mark.parametrize("category", FIGURES)
def test_each_category_bears_its_figures_and_no_more(category):
    axle_kg, per_metre_kg = (round(it * 1000) for it in FIGURES[category])
    for more_axle, more_per_metre in ((0, 0), (1, 0), (0, 1)):
        train = {
            "line_category": "A",
            "axle_load": f"{axle_kg + more_axle} kg",
            "mass_per_metre": f"{per_metre_kg + more_per_metre} kg/m",
        }
        judged = Catalogue.default().check(TRAIN | train, TRACK | {"line_category": category})
        assert bool(judged) == (more_axle == more_per_metre)


def test_every_criterion_gives_its_source():
    assert [bool(it.source) for it in compiled_catalogue(Catalogue.default()).criteria] == [
        True
    ] * 12


def test_a_finding_names_values_and_only_the_facts_that_matter():
    track = TRACK | {"platform_length": "300 m", "permitted_classes": "401"}
    train = TRAIN | {"classes": None, "category": "ICE-A", "remarks": None, "loading_gauge": "G2"}
    classes, gauge, platform = Catalogue.default().check(train, track).findings
    assert classes.missing == ("train.classes",)
    assert (gauge.missing, gauge.unsettled) == ((), ("G2 fits GC",))
    assert "train.length = 320 m, track.platform_length = 300 m" in str(platform)
