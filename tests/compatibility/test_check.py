"""A train on tracks: sets, pairs, speeds, facts and several vehicles."""

from pathlib import Path

import pytest

import railkernel as rk
from railkernel.formats.railway.eratv.fields import CHARACTERISTICS
from railkernel.formats.railway.rinf.fields import ELEMENTS, OTHER_PARAMETERS
from railkernel.route_check.by_hand import ITEMS
from tests.support import europe as eu
from tests.support.railways import EXAMPLES

LOCOMOTIVE, COACH, RAILCAR = map(eu.vehicle, (eu.LOCOMOTIVE, eu.COACH, eu.RAILCAR))


def test_the_catalogue_has_no_flaw_and_its_cases_cover_every_verdict():
    rules = rk.Catalogue.compatibility()
    assert rk.check_rules(rules) == []
    assert rk.run_rule_tests(rules, min_coverage=100)
    assert all(it.source for it in rk.criteria.catalogue.compiled_catalogue(rules).criteria)


def test_what_a_reader_leaves_to_a_person_is_on_the_list():
    declared = (
        it for fields in (CHARACTERISTICS, ELEMENTS, OTHER_PARAMETERS) for it in fields.paths
    )
    named = {it.reason.rpartition(" ")[2] for _, it in declared if "a person" in it.reason}
    assert named == set(ITEMS)
    assert not named & set(rk.Catalogue.compatibility().criteria)


def test_the_speed_is_that_of_the_best_pair_that_bears_the_vehicle(engine):
    assert eu.judged(stock=COACH, engine=engine).speed_kmh == 160
    assert eu.judged(stock=LOCOMOTIVE, engine=engine).speed_kmh == 120
    light = eu.judged(eu.track(IPP_LoadCap="40 160"), engine=engine)
    assert eu.found(light) == {"line-category": "false"}
    assert light.speed_kmh is light.speed_at_most_kmh is None


def test_the_speed_depends_on_the_systems_in_use():
    fast = {"IPP_MaxSpeed": "250", "IPP_LoadCap": "90 250"}
    assert eu.judged(eu.track(**fast)).speed_kmh == 160
    assert eu.judged(eu.track(**fast | eu.ETCS)).speed_kmh == 200
    assert eu.judged(eu.track(**fast | eu.DC)).speed_kmh == 140
    unproved = eu.ETCS | {"CPE_SystemCompatibility": "101"}
    assert eu.judged(eu.track(**fast | unproved)).speed_kmh == 160


def test_no_speed_is_permitted_where_anything_is_unknown():
    assert eu.judged(eu.track(IPP_MaxSpeed="NYA")).speed_kmh is None
    unknown = eu.judged(eu.track(IPP_TempRange="NYA"))
    assert unknown.speed_kmh is None
    assert unknown.speed_at_most_kmh == 120


def test_etcs_must_fit_where_no_national_system_serves():
    only_etcs = eu.ETCS | {"CPO_LegacyTrainProtection": "100"}
    old = eu.vehicle(eu.LOCOMOTIVE | {"4.13.1.1": "Regulation 2016/919 Set_1"})
    assert eu.found(eu.judged(eu.track(**only_etcs), stock=old)) == {"etcs-version": "false"}
    assert eu.judged(eu.track(**eu.ETCS), stock=old)


def test_each_set_is_held_against_the_vehicle_under_its_own_system():
    assert eu.judged(eu.track(more=eu.second_system(eu.DC)))
    weak = eu.second_system(eu.DC | {"ECS_MaxTrainCurrent": "900"})
    (finding,) = eu.judged(eu.track(more=weak)).findings
    assert finding.criterion == "train-current"
    assert ("train.max_current", "2400 A") in finding.values


def test_a_second_system_that_the_vehicle_lacks_leaves_it_unknown():
    track = eu.track(more=eu.second_system(eu.AC | {"ECS_VoltFreq": "AC10"}))
    assert eu.found(eu.judged(track)) == {"power-change": "unknown"}


def test_every_vehicle_of_a_train_must_fit_and_their_currents_add_up():
    assert eu.judged(stock=[LOCOMOTIVE, COACH, COACH]).speed_kmh == 120
    (finding,) = eu.judged(eu.track(ILR_MagneticBrakes="50"), stock=[LOCOMOTIVE, COACH]).findings
    assert finding.values[0] == ("vehicle", "coach")
    assert eu.found(eu.judged(stock=[LOCOMOTIVE, LOCOMOTIVE])) == {"train-current": "false"}
    assert eu.judged(stock=[LOCOMOTIVE, RAILCAR])


def test_a_platform_must_take_the_whole_train():
    point = eu.point("A", eu.point_track("1", eu.platform("a", "100"), eu.platform("b", "60")))
    network = eu.network(point, eu.section("A", "B"))

    def platforms(train):
        (judged,) = rk.compatibility(network, [LOCOMOTIVE, COACH], train=train).points
        return judged.platforms and [bool(it) for it in judged.platforms]

    assert platforms("locomotive + coach") == [True, True]
    assert platforms("locomotive + 3 x coach") == [True, False]
    assert platforms("locomotive") is None


def test_missing_facts_are_ranked_by_the_kilometres_that_they_could_settle():
    network = eu.network(
        eu.section("A", "B", eu.track(IPP_TempRange="NYA", **eu.UNWIRED), km="90"),
        eu.section("B", "C", eu.track(ILL_MinRadHorzCurve="NYA"), km="5"),
        eu.section("C", "D", eu.track(ILL_MinRadHorzCurve="NYA", IPP_LoadCap="NYA"), km="7"),
    )
    result = rk.compatibility(network, LOCOMOTIVE)
    assert result.km == {rk.Truth.TRUE: 0, rk.Truth.FALSE: 90, rk.Truth.UNKNOWN: 12}
    assert [(it.attribute, it.length_mm) for it in result.missing_facts] == [
        ("track.min_curve_radius", 12_000_000),
        ("track.line_category", 7_000_000),
    ]
    facts = [eu.fact("track", "*", "min_curve_radius", "300 m")]
    facts.append(eu.fact("track", "*", "line_category", "D4"))
    assert rk.compatibility(network, LOCOMOTIVE, facts=facts).km[rk.Truth.TRUE] == 12


def test_a_category_from_a_fact_must_override_the_pairs_and_gets_their_lowest_speed():
    with pytest.raises(rk.InputError, match="already C2"):
        eu.judged(facts=eu.fact("track", "A-B/L/1", "line_category", "E5"))
    fact = eu.fact("track", "A-B/L/1", "line_category", "E5", override=True)
    assert eu.judged(facts=fact).speed_kmh == 120


def test_a_fact_about_a_part_of_a_track_has_its_place():
    part = {"from_mm": 2_000_000, "to_mm": 3_000_000, "restriction": True}
    (finding,) = eu.judged(
        facts=eu.fact("track", "A-B/L/1", "line_category", "C2", **part)
    ).findings
    assert finding.place == rk.Place("A-B/L/1", 2_000_000, 3_000_000)
    slow = eu.fact("track", "A-B/L/1", "speed_limit", "40 km/h", **part)
    assert eu.judged(facts=slow).speed_kmh == 40


def test_a_fact_for_certain_days_restricts_unless_another_day_is_asked_for():
    days = {"first_day": "2027-03-01", "last_day": "2027-03-02"}
    closed = eu.fact("track", "A-B/L/1", "closed", True, **days)
    assert not eu.judged(facts=closed)
    assert not eu.judged(facts=closed, day="2027-03-02")
    assert eu.judged(facts=closed, day="2027-03-03")


def test_other_rules_read_what_they_declare():
    own = rk.Catalogue("use compatibility\ncriterion light require train.mass <= 80 t")
    assert eu.found(eu.judged(rules=own)) == {"light": "false"}
    few = rk.Catalogue.default().subset(["power-supply", "line-category"])
    assert eu.judged(rules=few).speed_kmh == 120
    heads = rk.Catalogue.compatibility().subset("pantograph-head")
    assert not eu.judged(eu.track(EPA_TSIHeads="20"), rules=heads)


def test_any_network_can_be_judged():
    rules = rk.Catalogue.compatibility().subset("power-supply")
    result = rk.compatibility(
        EXAMPLES / "network.json", LOCOMOTIVE, rules=rules, through=["Westerau", "Osthausen"]
    )
    assert result.way.verdict is rk.Truth.TRUE
    assert len(result.way.legs) > 2
    assert "track-gauge" in result.to_dict()["criteria_left_out"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"train": "locomotve"}, "did you mean locomotive"),
        ({"train": "999999 x locomotive"}, "at most 200 vehicles"),
        ({"through": ["A"]}, "two points"),
        ({"through": ["A", "a"]}, "to itself"),
        ({"through": ["A", "Z"]}, "no operating point Z"),
        ({"at": "2027-01-01T00:00Z"}, "need a register"),
        ({"facts": eu.fact("track", "A-B/L/2", "closed", True)}, "no track A-B/L/2"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(rk.InputError, match=message):
        eu.judged(**options)


def test_the_manual_has_every_criterion_and_every_item():
    page = (Path(__file__).parents[2] / "docs/compatibility.md").read_text()
    assert [it for it in rk.Catalogue.compatibility().criteria if f"`{it}`" not in page] == []
    assert [it for it, what in ITEMS.items() if f"| `{it}` | {what} |" not in page] == []
