"""Vehicles that fit only a part of what a track, a point or a way asks for."""

import pytest

import railkernel as rk
from tests.support import europe as eu

LOCOMOTIVE, RAILCAR = eu.vehicle(), eu.vehicle(eu.RAILCAR)
VIA_C = eu.section("A", "C"), eu.section("C", "B")
FAST = {"IPP_MaxSpeed": "250", "IPP_LoadCap": "90 250"}
IBERIAN = eu.track(ITP_NomGauge="70")


def railcar(changes):
    return eu.vehicle(eu.RAILCAR | changes)


def way(*objects, stock=LOCOMOTIVE, **options):
    return rk.compatibility(eu.network(*objects), stock, through=["A", "B"], **options).way


@pytest.mark.parametrize(
    ("codes", "carried", "found"),
    [
        (["4", "40"], ["PZB 90"], {"protection-change": "unknown"}),
        (["4", "40"], ["PZB 90", "ATB EG"], {}),
        (["31", "15"], ["Crocodile"], {"protection-change": "unknown"}),
        (["34", "40"], ["PZB 90"], {}),
        (["34", "40"], ["LZB"], {"protection-change": "unknown"}),
    ],
)
def test_one_of_several_national_systems_need_not_be_enough(codes, carried, found):
    track = eu.track(CPO_LegacyTrainProtection=codes)
    assert eu.found(eu.judged(track, stock=railcar({"4.13.1.5": carried}))) == found


def test_etcs_or_a_stated_choice_makes_a_further_national_system_needless():
    both = {"CPO_LegacyTrainProtection": ["4", "40"]}
    assert eu.judged(eu.track(**both | eu.ETCS))
    assert eu.judged(eu.track(**both, CPO_MultipleRequired="N"))


def test_a_fast_vehicle_keeps_to_the_speed_that_its_protection_covers():
    track = eu.track(**FAST, CPO_LegacyTrainProtection=["34", "40"])
    fast = {"4.1.2.1": "200|km/h"}
    slowed = eu.judged(track, stock=railcar(fast))
    assert slowed.speed_kmh == slowed.speed_at_most_kmh == 160
    assert eu.judged(track, stock=railcar(fast | {"4.13.1.5": ["PZB 90", "LZB"]})).speed_kmh == 200


def test_a_dual_mode_vehicle_needs_its_pantograph_where_its_engine_is_forbidden():
    dual = eu.vehicle(eu.LOCOMOTIVE | {"4.10.1": ["Autonomous", "AC 15kV-16.7Hz"]})
    tunnel = eu.part("SOLTunnel", "T", {"ITU_FireCatReq": "10", "ITU_DieselThermAllowed": "N"})
    assert eu.judged(eu.track(EPA_TSIHeads="20"), stock=dual)
    assert eu.judged(eu.track(more=tunnel), stock=dual)
    verdict = eu.judged(eu.track(EPA_TSIHeads="20", more=tunnel), stock=dual)
    assert eu.found(verdict) == {"pantograph-head": "false"}


def test_the_vehicles_of_a_train_need_the_same_rails():
    train = [LOCOMOTIVE, eu.vehicle(eu.COACH | {"4.1.3": "1668|mm"})]
    verdict = eu.judged(eu.track(ITP_NomGauge=["30", "70"]), stock=train)
    assert eu.found(verdict) == {"track-gauge": "false"}


def test_a_way_keeps_to_one_track_gauge_or_is_unknown(tmp_path):
    stock = railcar({"4.1.3": ["1435|mm", "1668|mm"]})
    broken = eu.section("A", "C"), eu.section("C", "B", IBERIAN)
    result = rk.compatibility(eu.network(*broken), stock, through=["A", "B"])
    assert result.verdict is rk.Truth.UNKNOWN
    (place,) = result.way.blocking
    assert place.id == "C"
    assert "gauge-change" in str(result)
    assert "gauge-change" in result.write(tmp_path)["report"].read_text()
    longer = way(*broken, eu.section("A", "B", IBERIAN, km="50"), stock=stock)
    assert str(longer) == "A - B is true, over 50.0 km, at 120 km/h"


@pytest.mark.parametrize("restriction", [False, True])
@pytest.mark.parametrize(
    ("attribute", "value", "criterion"),
    [
        ("line_category", "A", "line-category"),
        ("power_systems", "25 kV 50 Hz", "power-supply"),
        ("min_curve_radius", "100 m", "curve-radius"),
    ],
)
def test_any_fact_about_a_track_in_a_point_counts(attribute, value, criterion, restriction):
    fact = eu.fact("track", "C/1", attribute, value, restriction=restriction)
    (blocking,) = way(eu.point("C", eu.point_track()), *VIA_C, facts=fact).blocking
    assert criterion in eu.found(blocking)


def test_a_limit_that_the_register_gives_for_a_track_in_a_point_is_not_passed_over():
    assert not way(eu.point("C", eu.point_track(ILL_MinRadHorzCurve="100")), *VIA_C)


def test_a_way_keeps_to_a_speed_restriction_in_a_point_unless_another_track_is_free():
    slow = eu.fact("track", "C/1", "speed_limit", "40 km/h")
    assert way(eu.point("C", eu.point_track()), *VIA_C, facts=slow).speed_kmh == 40
    double = eu.point("C", eu.point_track(), eu.point_track("2"))
    assert way(double, *VIA_C, facts=slow).speed_kmh == 120


def test_a_closed_platform_is_no_stop():
    network = eu.network(eu.point("C", eu.point_track("1", eu.platform())), *VIA_C)
    closed = eu.fact("track", "C/1/platform a", "closed", True)
    (point,) = rk.compatibility(network, RAILCAR, facts=closed).points
    assert point.may_stop is rk.Truth.FALSE
