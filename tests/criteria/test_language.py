import itertools
import pickle

import pytest

from railkernel import Catalogue, Truth
from tests.support.railways import refused

T, F, U = Truth.TRUE, Truth.FALSE, Truth.UNKNOWN
NA = "does not apply"
DECLARED = """
attribute train.a: flag
attribute train.b: flag
attribute train.c: flag
attribute train.note: text, may not apply
attribute train.cars: number
attribute track.radius: length, round down, may not apply
order sizes { "S" < "M" < "L"  "M" < "W"  "W" does not fit "L"  "X" }
"""


def verdict(expression, train, track=None, engine="both"):
    rules = Catalogue(f"{DECLARED} criterion it require {expression}")
    return rules.check(train, track or {}, engine=engine).verdict


@pytest.mark.parametrize(
    ("expression", "meaning"),
    [
        ("not train.a", lambda a, b, c: 1 - a),
        ("train.a and train.b", lambda a, b, c: min(a, b)),
        ("train.a or train.b", lambda a, b, c: max(a, b)),
        ("train.a implies train.b", lambda a, b, c: max(1 - a, b)),
        ("train.a or train.b and not train.c", lambda a, b, c: max(a, min(b, 1 - c))),
        ("train.a implies train.b implies train.c", lambda a, b, c: max(1 - a, 1 - b, c)),
        ("not (train.a or train.b) or train.c", lambda a, b, c: max(1 - max(a, b), c)),
    ],
)
def test_connectives_are_strong_kleene(expression, meaning, engine):
    for values in itertools.product([0, 0.5, 1], repeat=3):
        train = {name: bool(it) for name, it in zip("abc", values, strict=True) if it != 0.5}
        assert verdict(expression, train, engine=engine) is {0: F, 0.5: U, 1: T}[meaning(*values)]


@pytest.mark.parametrize(
    ("expression", "train", "track", "expected"),
    [
        ("train.length <= 0.4 km", {"length": "400 m"}, {}, T),
        ("train.length < 400 m", {"length": "400 m"}, {}, F),
        ("train.length > 400 m", {"length": "400001 mm"}, {}, T),
        ("train.length >= 400 m", {"length_m": 399.999}, {}, F),
        ("train.length != 400 m", {"length_cm": 40000}, {}, F),
        ("train.cars = 4", {"cars": 4}, {}, T),
        ("train.length <= track.radius", {"length": "400 m"}, {}, U),
        ("train.length <= track.radius", {}, {"radius": NA}, F),
        ("train.length > track.radius", {"length": "400 m"}, {"radius": NA}, F),
        ("train.length <= track.radius", {"length_mm": 400.1}, {"radius_mm": 400.9}, F),
        ("track.radius applies", {}, {"radius": NA}, F),
        ("track.radius applies", {}, {}, U),
        ("track.radius does not apply", {}, {"radius": NA}, T),
        ("track.radius does not apply", {}, {"radius": "unknown"}, U),
        ("train.classes intersects {401, 402}", {"classes": [402, 7]}, {}, T),
        ("train.classes intersects {401, 402}", {"classes": "0401"}, {}, T),
        ("train.classes intersects {401, 402}", {"classes": "none"}, {}, F),
        ("401 in train.classes", {"classes": "185,401"}, {}, T),
        ('train.couplers subset of {"UIC 69"}', {"couplers": "uic69"}, {}, T),
        ('train.couplers subset of {"UIC 69"}', {"couplers": "UIC 69; UIC 69e"}, {}, F),
        ('train.couplers = {"a", "b"}', {"couplers": "B; A"}, {}, T),
        ('train.couplers = {"a", "b"}', {"couplers": "A"}, {}, F),
        ('train.traction not in {"electric"}', {"traction": " Thermal "}, {}, T),
        ("1435 mm in train.track_gauges", {"track_gauges": "1.4350 m; 1 m"}, {}, T),
        ("train.classes is empty", {"classes": []}, {}, T),
        ("train.note is not empty", {"note": " "}, {}, F),
        ("train.note is not empty", {"note": NA}, {}, F),
        ("train.note is not empty", {"note": "x"}, {}, T),
        ('train.note has suffix "-A"', {"note": "ICE-A"}, {}, T),
        ('train.note has suffix "-A"', {"note": "A"}, {}, F),
        ('train.note has suffix "-A"', {"note": "ICE-A-X"}, {}, F),
        ("train.a = train.b", {"a": "ja", "b": "yes"}, {}, T),
    ],
)
def test_elementary_tests(expression, train, track, expected, engine):
    assert verdict(expression, train, track, engine) is expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((it, T) for it in ("AK-Zug", "ak zug", "AKZug", "Achtung: AK\u2013Zug!", "ak_zug")),
        *((it, F) for it in ("PAK-Zug", "AK-Zugspitze", "A K Zug", "AK", "Zug AK", "")),
        ("AK-Zug\u00adspitze", F),
    ],
)
def test_text_tolerates_spelling_but_not_other_words(text, expected, engine):
    assert verdict('train.note contains "AK-Zug"', {"note": text}, engine=engine) is expected


def test_umlauts_match_their_transcription():
    assert verdict('train.note contains "Lü Maß"', {"note": "LUE-MASS"}) is T


@pytest.mark.parametrize(
    ("code", "offered", "expected"),
    [
        ("S", "L", T),
        ("M", "M", T),
        ("L", "S", F),
        ("W", "L", F),
        ("L", "W", U),
        ("L", "S; W", U),
        ("L", "S; L", T),
        ("S", "none", F),
        ("X", "X", T),
        ("X", "L", U),
        ("other", "other", U),
    ],
)
def test_a_pair_that_the_order_does_not_settle_is_unknown(code, offered, expected, engine):
    expression = "train.loading_gauge fits track.loading_gauges by sizes"
    assert (
        verdict(expression, {"loading_gauge": code}, {"loading_gauges": offered}, engine)
        is expected
    )


@pytest.mark.parametrize(
    ("text", "code", "phrases"),
    [
        (
            "criterion a\n require train.lenght < 5 m",
            "unknown-name",
            ["line 2, column 10", "train.length?"],
        ),
        ("define heavy: train.freight\ncriterion a require hevy", "unknown-name", ["heavy?"]),
        ("criterion a require train.length < 5 mtr", "bad-unit", ["column 36"]),
        ("criterion a require train.length < 5 t", "type", ["a length", "a mass"]),
        ("criterion a require train.length < 5", "type", ["give the number a unit"]),
        ("criterion a require train.length < 0.5 mm", "bad-value", ["finer than 1 mm"]),
        ("criterion a require train.length", "type", ["a flag is needed"]),
        ("criterion a require train.length applies", "type", ["always applies"]),
        ('criterion a require train.traction = "eletric"', "bad-value", ["electric?"]),
        ('criterion a require train.classes contains "1"', "type", ["in the set"]),
        ('criterion a require train.remarks contains "-"', "type", ["no word"]),
        ('criterion a require train.classes subset of {1 m, "a"}', "type", ["one kind"]),
        ("criterion a require train.freight && train.tilting", "syntax", ['write "and"']),
        ("criterion a require train.freight implys train.tilting", "syntax", ["implies?"]),
        ("criterion a require (train.freight", "syntax", ["end too early"]),
        ("critrion a require train.freight", "syntax", ["criterion?"]),
        ("use default\ncriterion closed-track require train.freight", "duplicate", ["line 2"]),
        ("criterion route-equipped require train.freight", "duplicate", []),
        ("criterion a require train.freight\nuse default", "syntax", ["before any other"]),
        ("attribute train.length: mass", "duplicate", []),
        ("attribute train.width: lenght", "unknown-name", ["length?"]),
        ("attribute wagon.width: length", "syntax", []),
        ("attribute train.x: flag, round up", "type", []),
        ("define a: a\ncriterion b require a", "unknown-name", []),
        ('order o { "A" < "B" < "A" }', "contradiction", ["circle"]),
        ('order o { "A" < "B"  "A" does not fit "B" }', "contradiction", []),
        ("version 2 use default", "version", []),
        ("# nothing", "missing-field", ["permit everything"]),
        ("criterion a require " + "not " * 5000 + "train.freight", "limit", ["nested"]),
        ("#" * 1_000_001, "limit", []),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_errors_name_place_and_cause(text, code, phrases):
    with refused(code, "my.rules", *phrases):
        Catalogue(text, file="my.rules")


def test_all_errors_are_reported_together():
    with refused("unknown-name", "line 1", "line 2"):
        Catalogue("criterion a require train.x\ncriterion b require track.y")


def test_definitions_cannot_blow_up():
    lines = [f"define d{it + 1}: d{it} and d{it}" for it in range(60)]
    with refused("limit", "tests"):
        Catalogue("\n".join(["define d0: train.freight", *lines, "criterion a require d60"]))


def test_a_long_list_is_not_a_deep_one():
    expression = " or ".join(f"train.cars = {it}" for it in range(2000))
    assert verdict(expression, {"cars": 1999}) is T


def test_digest_follows_meaning_not_layout():
    a, b = "criterion a require train.freight\n", "criterion b require train.length < 1 km\n"
    same = Catalogue("# note\n" + b.replace("1 km", "1000 m") + a)
    assert Catalogue(a + b).digest == same.digest == pickle.loads(pickle.dumps(same)).digest
    assert Catalogue(a + b.replace("<", "<=")).digest != same.digest


def test_only_true_is_truthy():
    assert [bool(it) for it in (T, F, U)] == [True, False, False]
    assert not Catalogue.default().check({}, {})
