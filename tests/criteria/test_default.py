import itertools

import pytest

from railkernel import Catalogue, Truth

NA = "does not apply"
TRAIN = {
    **dict.fromkeys(["stands", "passenger_stop", "freight"], True),
    **dict.fromkeys(
        ["tilting", "open_car_carriers", "exceptional", "exceptional_consignment"], False
    ),
    **dict.fromkeys(
        ["coach_types", "remarks", "carriage_order_text", "carriage_order_ids"], "none"
    ),
    "number": "ICE 591",
    "category": "ICE",
    "length": "320 m",
    "traction": "electric",
    "power_systems": "15kV; 3kV",
    "classes": "403",
    "couplers": "screw",
    "oversize_code": NA,
    "track_gauges": "1435 mm",
    "loading_gauge": "G1",
    "line_category": "C2",
    "axle_load": "20 t",
    "mass_per_metre": "6.4 t/m",
    "min_platform_height": "550 mm",
    "max_platform_height": "760 mm",
    "protection": "PZB; TVM430",
}
TRACK = {
    "power_systems": "15kV",
    "neutral_section": False,
    "permitted_classes": NA,
    "track_gauges": "1435 mm; 1000 mm",
    "loading_gauges": "GC",
    "line_category": "C2",
    "platform_length": "320 m",
    "platform_height": "760 mm",
    "protection": "PZB",
    "freight_allowed": True,
    "closed": False,
}
ORDER = "carriage-order false"
EXCEPTIONAL = {"exceptional": True}


@pytest.mark.parametrize(
    ("train", "track", "expected"),
    [
        ({}, {}, None),
        ({}, {"power_systems": "none"}, "power-supply false"),
        ({}, {"power_systems": "25kV"}, "power-supply false"),
        ({}, {"power_systems": "25kV; 3kV"}, None),
        ({}, {"power_systems": None}, "power-supply unknown"),
        ({"traction": "dual-mode"}, {"power_systems": "none"}, None),
        ({"traction": "thermal"}, {"power_systems": None}, None),
        ({"stands": False}, {"power_systems": "none", "neutral_section": True}, None),
        ({}, {"neutral_section": True}, "neutral-section-stop false"),
        ({"traction": "dual-mode"}, {"neutral_section": True}, None),
        ({}, {"permitted_classes": "401; 403"}, None),
        ({}, {"permitted_classes": "401"}, "permitted-classes false"),
        ({}, {"permitted_classes": None}, "permitted-classes unknown"),
        ({"classes": "401"}, {}, ORDER),
        ({"classes": "401", "category": "ICE-A"}, {}, None),
        ({"tilting": True}, {}, ORDER),
        ({"tilting": True, "category": "RE-L"}, {}, None),
        ({"coach_types": "DAB", "category": "D"}, {}, ORDER),
        ({"coach_types": "DAB", "category": "RE-D"}, {}, None),
        ({"coach_types": "DAB", "category": "RE-E"}, {}, None),
        ({"open_car_carriers": True}, {}, ORDER),
        ({"open_car_carriers": True, "category": "AZ-K"}, {}, None),
        (EXCEPTIONAL, {}, ORDER),
        (EXCEPTIONAL | {"exceptional_consignment": True}, {}, ORDER),
        (EXCEPTIONAL | {"exceptional_consignment": True, "number": "aS 47"}, {}, None),
        (EXCEPTIONAL | {"remarks": "ak zug"}, {}, ORDER),
        (EXCEPTIONAL | {"remarks": "ak zug", "couplers": "UIC 69e"}, {}, None),
        (EXCEPTIONAL | {"remarks": "AK-Schwerwagenzug", "couplers": "UIC 69"}, {}, None),
        (EXCEPTIONAL | {"remarks": "KV"}, {}, ORDER),
        (EXCEPTIONAL | {"remarks": "KV", "oversize_code": "A"}, {}, None),
        (EXCEPTIONAL | {"carriage_order_text": "as agreed"}, {}, ORDER),
        (EXCEPTIONAL | {"carriage_order_text": "as agreed", "carriage_order_ids": "B7"}, {}, None),
        ({"track_gauges": "1520 mm"}, {}, "track-gauge false"),
        ({"loading_gauge": "GC"}, {"loading_gauges": "GB"}, "loading-gauge false"),
        ({"loading_gauge": "G2"}, {}, "loading-gauge unknown"),
        ({"loading_gauge": "Gl2"}, {}, "loading-gauge unknown"),
        ({"axle_load": "20001 kg"}, {}, "line-category false"),
        ({"mass_per_metre": "6401 kg/m"}, {}, "line-category false"),
        ({"axle_load": None}, {}, "line-category unknown"),
        ({"line_category": None}, {}, "line-category unknown"),
        ({}, {"line_category": "RA5"}, "line-category unknown"),
        ({"length": "320001 mm"}, {}, "platform-length false"),
        ({}, {"platform_length": NA}, "platform-length false"),
        ({"passenger_stop": False}, {"platform_length": NA, "platform_height": None}, None),
        ({}, {"platform_height": "380 mm"}, "platform-height false"),
        ({}, {"platform_height": "960 mm"}, "platform-height false"),
        ({}, {"protection": "LZB"}, "train-protection false"),
        ({}, {"protection": "TVM300"}, None),
        ({"protection": "TVM300"}, {"protection": "TVM430"}, "train-protection false"),
        ({"protection": "none"}, {"protection": NA}, None),
        ({}, {"freight_allowed": False}, "freight-suitability false"),
        ({"freight": False}, {"freight_allowed": False}, None),
        ({}, {"closed": True}, "closed-track false"),
    ],
    ids=str,
)
def test_each_criterion(train, track, expected, engine):
    judgement = Catalogue.default().check(TRAIN | train, TRACK | track, engine=engine)
    assert [f"{it.criterion} {it.verdict}" for it in judgement.findings] == [expected] * bool(
        expected
    )
    assert str(judgement.verdict) == (expected or "true").split()[-1]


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
    assert [bool(it.source) for it in Catalogue.default()._criteria] == [True] * 12


def test_a_finding_names_values_and_only_the_facts_that_matter():
    track = TRACK | {"platform_length": "300 m", "permitted_classes": "401"}
    train = TRAIN | {"classes": None, "category": "ICE-A", "remarks": None, "loading_gauge": "G2"}
    classes, gauge, platform = Catalogue.default().check(train, track).findings
    assert classes.missing == ("train.classes",)
    assert (gauge.missing, gauge.unsettled) == ((), ("G2 fits GC",))
    assert "train.length = 320 m, track.platform_length = 300 m" in str(platform)
