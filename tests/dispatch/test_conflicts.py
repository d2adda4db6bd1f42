from datetime import date

import pytest

import railkernel as rk
from railkernel.conflicts import conflict_check
from railkernel.dispatch import Scenario, find_conflicts
from railkernel.model import Fact, Network, Timetable
from tests.dispatch.railways import EAST, WEST, Line, at
from tests.support.railways import refused


def held(found, train, circuit):
    """Seconds after 08:00."""
    stairway = conflict_check(found).stairway
    names = [it.name for it in stairway.context.circuits.all]
    return [
        tuple((time - stairway.trips[it.trip].zero_ms) / 1000 - 8 * 3600 for time in it[2:4])
        for it in stairway.intervals
        if (stairway.trips[it.trip].train, names[it.circuit]) == (train, circuit)
    ]


def test_blocking_times_are_those_of_the_formula(engine):
    """At 30 m/s and 0.5 m/s², braking takes 900 m or 30 s; sight and formation add 10 s each."""
    found = Line().train("1", "08:00").conflicts(engine)
    exit_of_a_s = (1500 + 750) / 30
    cleared_s = (1500 + 900 + 2850 + 150) / 30
    assert held(found, "1", "tc6") == [pytest.approx((exit_of_a_s - 50, cleared_s + 5), abs=0.01)]
    home_of_a_s = 1350 / 30
    # The points beyond the exit signal are first its overlap, and then part of the next route.
    cleared_s = (1500 + 900 + 150 + 150) / 30
    assert held(found, "1", "tc5") == [pytest.approx((home_of_a_s - 50, cleared_s + 5), abs=0.01)]
    bare = Line().train("1", "08:00").conflicts(engine, overlaps=False)
    assert held(bare, "1", "tc5")[0][0] == pytest.approx(exit_of_a_s - 50, abs=0.01)


def test_a_route_is_locked_at_once_and_released_in_sections():
    found = Line().train("1", "08:00").conflicts()
    (near,), (far,) = held(found, "1", "tc11"), held(found, "1", "tc12")
    assert (near[0], far[1] - near[1]) == pytest.approx((far[0], 1850 / 30), abs=0.01)


def test_a_longer_train_clears_later():
    short, long = (Line().train("1", "08:00", length=it).conflicts() for it in (150, 600))
    assert held(long, "1", "tc6")[0][1] - held(short, "1", "tc6")[0][1] == pytest.approx(15)


def test_an_overlap_expires_while_the_train_stands():
    stop = at("B", 1, arrival="08:04", departure="08:14")
    found = Line().train("1", "08:00", WEST, stop, EAST).conflicts()
    as_overlap, as_route = held(found, "1", "tc10")
    assert (as_overlap[1], as_route[0]) == (4 * 60 + 60 + 5, 14 * 60 - 10)


def test_a_main_signal_inside_a_route_begins_a_block():
    line = Line().train("1", "08:00")
    signal = {"id": "block", "track": "B-C", "offset_mm": 1_980_000, "direction": "up"}
    before = held(line.conflicts(), "1", "tc12")[0][0]
    line.network["signals"].append(signal | {"kind": "distant"})
    assert held(line.conflicts(), "1", "tc12")[0][0] == before
    line.network["signals"][-1] = signal
    assert held(line.conflicts(), "1", "tc12")[0][0] == pytest.approx(before + 2130 / 30, abs=0.01)


def test_the_reported_delays_are_the_smallest_that_clear(engine):
    def following(after_ms):
        departure = f"08:{after_ms // 60_000:02}:{after_ms % 60_000 / 1000:06.3f}"
        return Line().train("1", "08:00").train("2", departure).conflicts(engine)

    for it in following(60_000).conflicts:
        assert (it.trains, it.duration_s > 0) == (("1", "2"), True)
        enough_ms = 60_000 + round(1000 * it.delay_s)
        assert it.place in [each.place for each in following(enough_ms - 2).conflicts]
        assert it.place not in [each.place for each in following(enough_ms + 1).conflicts]
    enough_ms = 60_000 + round(1000 * it.pair_delay_s)
    assert (following(enough_ms - 2).verdict, following(enough_ms + 1).verdict) == (
        "conflict",
        "free",
    )


def test_opposing_trains_conflict_unless_they_cross_in_a_station():
    def crossing(track):
        line = Line().train(
            "1", "08:00", WEST, at("B", 1, arrival="08:04", departure="08:13"), EAST
        )
        stop = at("B", track, arrival="08:11", departure="08:13")
        return line.train("2", "08:06:30", EAST, stop, WEST).conflicts()

    assert crossing(2).verdict == "free"
    assert "tc8" in [it.place for it in crossing(1).conflicts]


def test_a_verdict_is_not_a_truth_value():
    with pytest.raises(TypeError):
        bool(Line().train("1", "08:00").conflicts())


def test_trains_meet_only_on_days_on_which_both_run():
    week = {"first": "2027-03-01", "last": "2027-03-14"}
    line = Line().train("1", "08:00", days=week | {"weekdays": ["mon", "tue"]})
    assert line.train("2", "08:01", days=week | {"weekdays": ["wed"]}).conflicts().verdict == "free"
    found = line.train("3", "08:01", days=week | {"weekdays": ["tue", "thu"]}).conflicts()
    assert {(it.trains, it.begin.date(), it.days) for it in found.conflicts} == {
        (("1", "3"), date(2027, 3, 2), 2)
    }
    assert line.conflicts(day="2027-03-04").verdict == "free"


def test_trains_meet_across_midnight_zones_and_a_change_of_the_clocks():
    late = Line().train("1", "23:59:30").train("2", "00:00:10", days={"first": "2027-03-02"})
    assert late.conflicts().conflicts and late.conflicts(day="2027-03-02").conflicts
    month = {"first": "2027-03-20", "last": "2027-03-31"}
    zones = Line().train("1", "08:00", days=month).train("2", "06:01", days=month, zone="UTC")
    assert {(it.begin.day, it.days) for it in zones.conflicts().conflicts} == {(28, 4)}


def test_a_delay_makes_a_conflict_and_slack_makes_up_for_it():
    line = Line().train("1", "08:00", WEST, at("B", 1, arrival="08:04", departure="08:09"), EAST)
    line.train("2", "08:13")
    late = [{"train": "1", "delay_s": 240}]
    assert line.conflicts().verdict == "free"
    assert line.conflicts(delays=late).verdict == "conflict"
    assert line.conflicts(delays=late, minimum_stop_s=30).verdict == "free"
    assert line.conflicts(delays=[late[0] | {"at": "Bérces"}], minimum_stop_s=30).conflicts


def without_circuits(line):
    line.network["track_circuits"] = line.network["track_circuits"][:5]


def without_speeds(line):
    line.item("tracks", "A-B")["speed_limits"][0]["to_mm"] = 1_000_000


def without_dynamics(line):
    line.runs[0]["dynamics"] = None


def without_length(line):
    del line.runs[0]["attributes"]["length_m"]


def with_a_lost_train(line):
    line.train("lost", "12:00", WEST, at("Z"))


@pytest.mark.parametrize(
    ("kind", "thin"),
    [
        ("track-circuits", without_circuits),
        ("speeds", without_speeds),
        ("dynamics", without_dynamics),
        ("length", without_length),
        ("unplaced", with_a_lost_train),
    ],
)
def test_unknown_data_never_gives_no_conflict(kind, thin, engine):
    apart, close = (Line().train("1", "08:00").train("2", it) for it in ("09:00", "08:01"))
    thin(apart), thin(close)
    found = apart.conflicts(engine)
    assert (found.verdict, {it.kind for it in found.doubts}) == ("unknown", {kind})
    assert close.conflicts(engine).verdict == "conflict"
    accepted = apart.conflicts(engine, assume=["track-circuits", "speeds", "dynamics"])
    assert accepted.verdict == ("unknown" if kind in ("length", "unplaced") else "free")


def test_a_fact_settles_a_doubt():
    line = Line().train("1", "08:00")
    without_length(line)
    line.facts = [Fact(object="train", id="1", attribute="length", value="200 m")]
    assert line.conflicts().verdict == "free"


def test_with_no_circuits_a_block_is_released_whole():
    line = Line().train("1", "08:00")
    line.network["track_circuits"] = []
    found = line.conflicts()
    assert (
        held(found, "1", "B1 from 750 m to 850 m")[-1][1]
        == held(found, "1", "B-C from 150 m to 3850 m")[0][1]
    )


def test_ways_over_a_crossing_conflict_though_they_share_no_track():
    names = ("n", "s", "w", "e")
    ends = [
        {"a": {"track": a, "end": "end"}, "b": {"track": b, "end": "begin"}}
        for a, b in ("ns", "we")
    ]
    whole = [{"track": it, "from_mm": 0, "to_mm": 1_000_000} for it in names]
    network = Network(
        tracks=[{"id": it, "length_mm": 1_000_000} for it in names],
        switches=[{"id": "X", "connections": ends}],
        routes=[{"id": "ns", "path": whole[:2]}, {"id": "we", "path": whole[2:]}],
    )
    runs = [
        {
            "train": a,
            "days": {"first": "2027-03-01"},
            "calls": [
                {"track": a, "offset_mm": 0, "departure": "08:00"},
                {"track": b, "offset_mm": 900_000},
            ],
        }
        for a, b in ("ns", "we")
    ]
    found = find_conflicts(rk.Railway(network, Timetable(revision="1", zone="UTC", runs=runs)))
    assert [it.place for it in found.conflicts] == ["switch X"]


def test_a_turning_train_holds_its_platform():
    line = Line().train("in", "08:00", WEST, at("B", 2)).train("out", "08:30", at("B", 2), WEST)
    line.train("through", "08:12", EAST, at("B", 2), WEST)
    turn = {"arriving": ["in"], "departing": ["out"]}
    assert line.conflicts().verdict == "unknown"
    assert [(it.place, it.trains) for it in line.conflicts(turns=[turn]).conflicts] == [
        ("tc9", ("in", "through"))
    ]
    assert "turn" in [
        it.kind for it in line.conflicts(turns=[turn | {"minimum_s": 1800}]).conflicts
    ]
    line.runs[1]["calls"][0]["track"] = "B1"
    assert "platform" in [it.kind for it in line.conflicts(turns=[turn]).conflicts]


def test_the_shipped_example_is_checked_on_all_its_days(example):
    gone = Scenario(assume=["standing"])
    assert find_conflicts(example.railway(), gone).verdict == "free"
    example.run("GZ 60412")["calls"][1]["departure"] = "24:04"
    found = find_conflicts(example.railway(), gone, engine="both")
    assert (found.trains, found.day, found.doubts) == (5, None, ())
    freight_days = len(example.railway().timetable.runs[3].days.dates())
    assert {(it.trains, it.days) for it in found.conflicts} == {
        (("RE 4799", "GZ 60412"), freight_days)
    }


@pytest.mark.parametrize(
    ("code", "phrase", "scenario"),
    [
        ("unknown-name", "no train 7", {"delays": [{"train": "7", "delay_s": 1}]}),
        ("unknown-name", "no call at C", {"delays": [{"train": "1", "delay_s": 1, "at": "C"}]}),
        ("contradiction", "no train starts", {"day": "2027-05-01"}),
        ("contradiction", "does not stop", {"turns": [{"arriving": ["1"], "departing": ["2"]}]}),
    ],
)
def test_a_scenario_that_does_not_fit_the_timetable_is_refused(code, phrase, scenario):
    with refused(code, phrase):
        Line().train("1", "08:00").train("2", "09:00").conflicts(**scenario)
