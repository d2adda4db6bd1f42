"""Trains that reverse: what they block, and how they are rescheduled."""

import random

import pytest

from railkernel.conflicts import conflict_check
from railkernel.dispatch import Scenario, find_conflicts, reschedule
from tests.support.line import DAY, extent, fact, route
from tests.support.railways import refused
from tests.support.terminus import Terminus, shuttle

ASSUMED = ("standing", "clearance")
CIRCUITS = {
    "A1": [(0, 750), (750, 900)],
    "AT": [(0, 300), (300, 9700), (9700, 10000)],
    "T1": [(0, 100), (100, 500), (500, 595), (595, 600)],
    "T2": [(0, 100), (100, 600)],
}


def station(*runs, from_buffers=False):
    """With `from_buffers`, each platform track has a route from its buffer stop."""
    terminus = Terminus()
    terminus.runs = list(runs)
    terminus.network["track_circuits"] = [
        {"id": f"{track}/{ends[0]}", "spans": [extent(*ends, track=track)]}
        for track, cuts in CIRCUITS.items()
        for ends in cuts
    ]
    if from_buffers:
        terminus.network["routes"] += [route(f"from-{it}", (it, 600, 100)) for it in ("T1", "T2")]
        terminus.network["routes"] += [route("from-Z", ("T1", 500, 100))]
    return terminus


def one_way(name, start, track):
    run = shuttle(name, start)
    return run | {"calls": [run["calls"][0], {"operating_point": "T", "track": track}]}


def blocked(terminus, engine="both"):
    """For each circuit, its intervals in seconds after 08:00."""
    check = conflict_check(find_conflicts(terminus.railway(), engine=engine))
    stairway, found = check.stairway, {}
    zero_ms = stairway.trips[0].zero_ms + 8 * 3_600_000
    for it in stairway.intervals:
        times_s = (it.begin_ms - zero_ms) / 1000, (it.end_ms - zero_ms) / 1000
        found.setdefault(stairway.context.circuits.all[it.circuit].name, []).append(times_s)
    return found


@pytest.mark.parametrize("length_m", [140, 490, 550])
def test_each_circuit_is_released_when_the_old_head_has_cleared_it(length_m):
    run = shuttle(arrival="08:11", departure="08:20", track="T1") | {"margin": {}}
    run["attributes"]["length"] = f"{length_m} m"
    found = blocked(station(run))

    def cleared_s(metres):
        """From rest at 0.5 m/s² up to 20 m/s, and then the time for the release."""
        return 1200 + (2 * metres**0.5 if metres < 400 else 20 + metres / 20) + 5

    for name, metres in {"T1/595": 0, "T1/500": 90, "T1/100": 490, "T1/0": 590}.items():
        assert found[name][-1][1] == pytest.approx(cleared_s(metres), abs=0.01), name
    assert [len(found[it]) for it in ("T1/595", "T1/500", "T1/100")] == [1, 1, 1]
    # The way in is free while the train stands, unless its tail is on it.
    assert len(found["T1/0"]) == (2 if length_m < 490 else 1)
    there, back = found["AT/300"]
    assert there[1] < 660
    assert 1150 < back[0] < 1200


def test_a_reversing_train_keeps_its_platform_and_leaves_the_other_free():
    reversing = shuttle(arrival="08:11", departure="08:40", track="T1")
    for track, count in (("T2", 0), ("T1", 1)):
        railway = station(reversing, one_way("RB 2", "08:15", track)).railway()
        found = find_conflicts(railway, Scenario(assume=ASSUMED))
        assert len({it.trains for it in found.conflicts}) == count
        assert found.doubts == ()


def test_a_train_that_uses_the_origin_meanwhile_raises_no_doubt_about_the_return():
    reversing = shuttle(arrival="08:11", departure="08:40", track="T1")
    found = find_conflicts(station(reversing, one_way("RB 2", "08:15", "T2")).railway())
    assert not [it for it in found.doubts if it.message.startswith("RE 1 ends")]


def test_a_time_to_reverse_that_is_assumed_or_too_short_is_a_doubt():
    for run, kind in (
        (shuttle(reversal_s=None), "dynamics"),
        (shuttle(arrival="08:11", departure="08:12"), "running-times"),
    ):
        assert [it.kind for it in find_conflicts(station(run).railway()).doubts] == [kind]


def revised(terminus, **scenario):
    result = reschedule(terminus.railway(), Scenario(assume=ASSUMED, **scenario), time_limit_s=1)
    assert result.status in ("optimal", "feasible"), result
    assert result.after.conflicts == ()
    assert result.all_plans_accepted
    return result


def turn_of(result, train):
    run = next(it for it in result.timetable.runs if it.train == train)
    (call,) = [it for it in run.calls if it.reverses]
    return call


def test_a_late_train_still_takes_its_time_to_reverse():
    terminus = station(shuttle(arrival="08:11", departure="08:17"))
    result = revised(terminus, delays=[{"train": "RE 1", "delay_s": 600}], minimum_stop_s=30)
    call = turn_of(result, "RE 1")
    assert (call.departure - call.arrival).total_seconds() == pytest.approx(240, abs=1)


@pytest.mark.parametrize("from_buffers", [False, True])
def test_it_reverses_on_another_track_if_its_own_is_closed(from_buffers):
    terminus = station(shuttle(arrival="08:11", departure="08:20"), from_buffers=from_buffers)
    result = revised(terminus, closures=[{"track": "T1", "from_mm": 300_000}])
    routes = [it.route for it in result.plans[0].sections]
    assert routes == ["in-A", "A-T", "in-T2", "T2-A", "home-A"]


def test_a_report_says_which_way_the_train_is_going():
    railway = station(shuttle(arrival="08:11", departure="08:20")).railway()

    def departure_s(time, **more):
        report = {"train": "RE 1", "time": time, "track": "AT", "offset_mm": 5_000_000} | more
        result = reschedule(railway, Scenario(positions=[report]), time_limit_s=1)
        call = turn_of(result, "RE 1")
        return call.departure.total_seconds() - 8 * 3600

    assert departure_s("08:06") == departure_s("08:30", direction="down") == 1200
    assert departure_s("08:30", direction="up") > 2200
    with refused("missing-field", "both ways"):
        departure_s("08:30")


@pytest.mark.parametrize("seed", range(8))
def test_random_shuttles_on_a_single_line_are_sorted_out(seed, tmp_path):
    chance, runs = random.Random(seed), []
    for number in range(3):
        start = 25 * number + chance.randint(0, 5)
        times = [f"{8 + it // 60}:{it % 60:02}" for it in (start, start + 11, start + 17)]
        run = shuttle(f"RE {number}", times[0], arrival=times[1], departure=times[2])
        run["attributes"]["length"] = f"{chance.choice([60, 140, 380])} m"
        run["calls"][2]["stop"] = chance.choice(["none", "passenger"])
        runs.append(run)
    delays = [{"train": chance.choice(runs)["train"], "delay_s": chance.randint(60, 900)}]
    result = revised(station(*runs, from_buffers=seed % 2), delays=delays)
    for run in runs:
        call = turn_of(result, run["train"])
        assert (call.departure - call.arrival).total_seconds() >= 239
    if seed == 0:
        assert result.write(tmp_path).page.is_file()


def test_a_restriction_for_one_day_slows_the_way_back():
    terminus = station(shuttle(arrival="08:11", departure="08:20"))
    usual_s = blocked(terminus)["AT/300"][1][1]
    limit = extent(0, 10_000, direction="down", restriction=True, first_day=DAY, last_day=DAY)
    terminus.facts = [fact("AT", "speed_limit", "36 km/h", **limit)]
    assert blocked(terminus)["AT/300"][1][1] > usual_s + 400
    assert len(terminus.proposal().sections) == 5
