"""The best way between points, and what blocks it."""

import railkernel as rk
from tests.support import europe as eu

LOCOMOTIVE, RAILCAR = eu.vehicle(), eu.vehicle(eu.RAILCAR)
UNKNOWN, UNWIRED = eu.track(IPP_TempRange="NYA"), eu.track(**eu.UNWIRED)
DETOUR = eu.section("A", "C", km="30"), eu.section("B", "C", km="30")


def way(*objects, through=("A", "B"), stock=LOCOMOTIVE, **options):
    return rk.compatibility(eu.network(*objects), stock, through=through, **options).way


def tracks(found):
    return [it.track.id for it in found.legs]


def test_a_true_way_beats_a_shorter_one_that_is_not():
    for direct in (UNKNOWN, UNWIRED):
        found = way(eu.section("A", "B", direct), *DETOUR)
        assert tracks(found) == ["A-C/L/1", "B-C/L/1"]
        assert str(found) == "A - B is true, over 60.0 km, at 120 km/h"
    assert tracks(way(eu.section("A", "B"), *DETOUR)) == ["A-B/L/1"]


def test_an_unknown_way_beats_a_false_one():
    found = way(eu.section("A", "B", UNWIRED), eu.section("A", "C", UNKNOWN), DETOUR[1])
    assert found.verdict is rk.Truth.UNKNOWN
    assert [it.id for it in found.blocking] == ["A-C/L/1"]
    assert found.speed_kmh is None


def test_a_blocked_way_is_the_one_that_is_blocked_least():
    found = way(eu.section("A", "B", UNWIRED), eu.section("A", "C", UNWIRED, km="1"), DETOUR[1])
    assert found.verdict is rk.Truth.FALSE
    assert [eu.found(it) for it in found.blocking] == [{"power-supply": "false"}]
    assert found.length_mm == 31_000_000


def test_points_that_no_track_joins():
    found = way(eu.section("A", "C"), eu.section("B", "D"))
    assert found.verdict is rk.Truth.FALSE
    assert str(found) == "no track joins A and B"


def test_it_keeps_to_the_usual_direction_and_says_where_it_cannot():
    double = eu.section("A", "B", eu.track("1", direction="10"), eu.track("2", direction="20"))
    assert tracks(way(double, through=["B", "A"])) == ["A-B/L/2"]
    (leg,) = way(eu.section("A", "B", eu.track(direction="20"))).legs
    assert leg.is_against_usual_direction


def test_a_closure_in_one_direction_blocks_only_that():
    closed = eu.fact("track", "A-B/L/1", "closed", True, direction="down")
    assert way(eu.section("A", "B"), facts=closed)
    assert not way(eu.section("A", "B"), facts=closed, through=["B", "A"])


def test_a_point_needs_one_track_that_fits():
    broad = eu.point_track("1", ITP_NomGauge="40")
    assert way(eu.point("C", broad, eu.point_track("2")), *DETOUR)
    for name in "ACB":
        assert [it.id for it in way(eu.point(name, broad), *DETOUR).blocking] == [f"{name}/1"]


def test_stops_need_a_platform_that_fits_on_a_track_that_does():
    def stopping(*at_b):
        points = eu.point("A", eu.point_track("1", eu.platform())), eu.point("B", *at_b)
        return way(*points, eu.section("A", "B"), stock=RAILCAR, stops=True).verdict

    assert stopping(eu.point_track("1", eu.platform())) is rk.Truth.TRUE
    assert stopping(eu.point_track("1", eu.platform(height="150"))) is rk.Truth.FALSE
    assert stopping(eu.point_track("1")) is rk.Truth.UNKNOWN
    broad = eu.point_track("2", eu.platform(), ITP_NomGauge="40")
    assert stopping(eu.point_track("1"), broad) is rk.Truth.FALSE


def test_it_passes_the_points_in_their_order():
    found = way(eu.section("A", "B"), *DETOUR, through=["A", "C", "B"])
    assert found.length_mm == 60_000_000
