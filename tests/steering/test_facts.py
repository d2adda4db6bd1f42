import pytest

import railkernel as rk
from railkernel.formats.railway.facts import read_facts, write_missing
from tests.support.railways import refused


def test_a_star_fills_only_gaps(example):
    example.fact("track", "*", "line_category", "A")
    assert example.findings("RE 4711") == set()
    assert ("MS.A-MS.N3", "line-category", "false") in example.findings("GZ 60412")


def test_a_fact_may_name_rolling_stock_or_differ_in_case(example):
    example.fact("train", "Regional Unit", "exceptional", "yes")
    assert {it[1] for it in example.findings("RE 4799")} == {"carriage-order"}


def test_a_fact_that_contradicts_the_source_must_override(example):
    example.fact("train", "ICE 591", "length", "300 m", file="more.csv", place="line 7")
    with refused("contradiction", "more.csv: line 7", "300 m", "402 m", "override"):
        example.railway()
    example.facts[-1] = example.facts[-1].model_copy(update={"override": True})
    assert example.findings("ICE 591") == set()


def test_an_override_can_withdraw_knowledge(example):
    example.fact("track", "MS2", "closed", "unknown", override=True)
    assert {it[1:] for it in example.findings("RE 4711")} == {("closed-track", "unknown")}


def test_a_star_does_not_fill_what_a_fact_calls_unknown(example):
    example.fact("track", "MS2", "closed", "unknown").fact("track", "MS2", "line_category", "?")
    assert {it[1:] for it in example.findings("RE 4711")} == {("closed-track", "unknown")}


def test_facts_may_not_contradict_each_other(example):
    example.fact("track", "MS3", "closed", "no").fact("track", "MS3", "closed", "yes", from_mm=5)
    with refused("contradiction", "track MS3 at 5 mm"):
        example.railway()


@pytest.mark.parametrize(
    ("fact", "more", "code", "phrase"),
    [
        (("track", "MS4", "closed", "yes"), {}, "unknown-name", "no track MS4"),
        (("track", "MS3", "closd", "yes"), {}, "unknown-name", "track.closed?"),
        (("track", "*", "closed", "no"), {}, "duplicate", "track.closed"),
        (("track", "MS3", "closed", "yes"), {"to_mm": 900_001}, "off-track", "MS3"),
        (("train", "*", "stands", "no"), {}, "bad-value", "follows from the timetable"),
        (("route", "*", "closed", "no"), {}, "unknown-name", "route attribute"),
    ],
)
def test_a_fact_that_would_not_take_effect_is_an_error(example, fact, more, code, phrase):
    with refused(code, phrase):
        example.fact(*fact, **more).railway()


def test_ranges_of_the_source_may_not_contradict_each_other(example):
    extent = {"from_mm": 0, "to_mm": 300_000, "attributes": {"platform_length": "9 m"}}
    example.item("tracks", "MS1")["ranges"].append(extent)
    with refused("contradiction", "track MS1", "240000 mm"):
        example.railway()


def test_missing_facts_are_ranked_and_can_be_filled_in(example):
    example.facts = [it for it in example.facts if it.attribute not in ("closed", "tilting")]
    example.fact("track", "WA-MS", "closed", "no", from_mm=1435, to_mm=2000, direction="up")
    example.item("routes", "Bk7-OH.A")["equipped"] = None
    example.run("RE 4711")["attributes"]["category"] = "RE-L"
    railway = example.railway()
    missing = rk.missing_facts(railway, rk.generate(railway))
    ranks = [(it.attribute, it.sections) for it in missing]
    assert ranks == sorted(ranks, key=lambda it: -it[1])
    assert [dict(ranks)[it] for it in ("track.closed", "train.tilting", "route.equipped")] == [
        30,
        24,
        4,
    ]

    template = write_missing(missing)
    assert read_facts(template) == []
    answers = {b"equipped": b"yes", b"line_category": b"D4", b"closed": b"no", b"tilting": b"no"}
    for name, value in answers.items():
        template = template.replace(b",%s,," % name, b",%s,%s," % (name, value))
    example.facts += read_facts(template)
    railway = example.railway()
    assert rk.missing_facts(railway, rk.generate(railway)) == []
