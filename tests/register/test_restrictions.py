"""A restriction in the register is never lost, and a mistake stops only what depends on it."""

import pytest

import railkernel as rk
from railkernel.model import Network
from tests.support.line import Line, extent, fact, route, switch, track

JANUARY, FEBRUARY, APRIL = (f"2027-0{it}-01T00:00Z" for it in "124")
SPLIT = "2027-02-28T00:00Z"
OVER_BC = {"B1-C", "in-C"}


@pytest.fixture
def register(tmp_path):
    with rk.Register(tmp_path / "rail.db") as opened:
        deliver(opened, Line().network, JANUARY)
        yield opened


def deliver(register, data, since=FEBRUARY, until=None):
    given = Network(**data) if isinstance(data, dict) else data
    return register.add(given, owner="im", status="released", valid_from=since, valid_until=until)


def split(west, east):
    line = Line()
    network = line.network
    network["tracks"][4:5] = [track(west, 8000), track(east, 12000)]
    network["switches"][2:] = [
        switch("w3", ("B1", west), ("B2", west)),
        switch("new", (west, east)),
        switch("w4", (east, "C1")),
    ]
    network["routes"][4:7] = [
        *(
            route(f"{it}-C", (it, 750, 900), (west, 0, 8000), (east, 0, 11700))
            for it in ("B1", "B2")
        ),
        route("in-C", (east, 11700, 12000), ("C1", 0, 900)),
    ]
    # An unrelated track changes in the same delivery.
    line.item("tracks", "XY")["length_mm"] += 1
    return network


def manual(register, line=None):
    line = line or Line()
    planning = rk.plan(
        rk.load_registered(register, line.models()[1], facts=line.facts), engine="both"
    )
    assert planning, planning
    return {s.route for it in planning.proposals for s in it.sections if s.steering == "manual"}


@pytest.mark.parametrize("names", [("west", "east"), ("BC", "east"), ("west", "BC")])
@pytest.mark.parametrize("restriction_first", [True, False])
def test_a_restriction_on_a_track_that_is_split_waits_to_be_placed(
    register, names, restriction_first
):
    steps = [
        ([fact("BC", "closed", "yes", from_mm=19_000_000)], FEBRUARY, APRIL),
        (split(*names), SPLIT),
    ]
    versions = [deliver(register, *it) for it in (steps if restriction_first else reversed(steps))]
    assert manual(register) == OVER_BC
    register.set_status(next(it.number for it in versions if it.is_restriction), "withdrawn")
    deliver(register, [fact(names[0], "closed", "yes")], SPLIT, APRIL)
    assert manual(register) == {"B1-C"}


def test_it_is_not_lost_when_the_version_that_it_was_placed_on_is_withdrawn(register):
    deliver(register, [fact("BC", "speed_limit", "40 km/h")])
    deliver(register, split("west", "east"), JANUARY)
    register.set_status(1, "withdrawn")
    assert manual(register) == OVER_BC


def test_one_restriction_may_name_the_old_track_and_the_new_ones(register):
    deliver(register, split("west", "east"), SPLIT)
    deliver(register, [fact(it, "freight_allowed", "no") for it in ("BC", "west", "east")])
    assert manual(register) == set()


def test_a_restriction_on_a_renamed_route_is_not_lost(register):
    deliver(register, [fact("A-B", "equipped", "no", "route")])
    line = Line()
    line.item("routes", "A-B")["id"] = "A to B"
    deliver(register, line.network, SPLIT)
    assert manual(register) == {"A to B"}


def test_a_fact_about_a_track_that_has_gone_is_not_lost(register):
    deliver(register, split("west", "east"), SPLIT)
    line = Line()
    line.other["days"] = {"first": "2027-02-01"}
    line.facts = [fact("BC", "line_category", "A", override=True)]
    assert manual(register, line) == OVER_BC


def test_speed_restrictions_and_days_count_in_the_register(register):
    rows = [fact(it, "speed_limit", "60 km/h", last_day="2027-03-01") for it in ("A1", "AB")]
    deliver(register, rows)
    line = Line()
    line.run["days"] = {"first": "2027-03-01", "last": "2027-03-02"}
    plans = rk.plan(rk.load_registered(register, line.models()[1])).plans
    assert [it.sections[1].speed_kmh for it in plans if it.train == "RE 1"] == [60, 120]


def test_a_speed_restriction_that_starts_during_a_run_slows_all_of_it(register):
    deliver(
        register,
        [fact(it, "speed_limit", "60 km/h") for it in ("A1", "AB")],
        "2027-03-01T08:10+01:00",
    )
    planning = rk.plan(rk.load_registered(register, Line().models()[1]))
    assert planning and planning.plans[0].sections[1].speed_kmh == 60


def test_ranges_that_contradict_each_other_stop_only_their_own_place(register):
    line = Line()
    line.item("tracks", "AB")["ranges"] = [
        extent(0, 2000, attributes={"line_category": "D4"}),
        extent(1000, 3000, attributes={"line_category": "E4"}),
    ]
    line.facts = [fact("*", "line_category", "D4")]
    deliver(register, line.network)
    assert manual(register, line) == {"A-B"}


def test_a_restriction_on_a_track_that_is_turned_waits_to_be_placed(register):
    deliver(register, [fact("BC", "closed", "yes", direction="up")])
    deliver(register, [fact("C1", "closed", "yes", direction="down")])
    network = Line().network
    for connection in (it for points in network["switches"] for it in points["connections"]):
        for end in (it for it in connection.values() if it["track"] == "BC"):
            end["end"] = "begin" if end["end"] == "end" else "end"
    for span in (it for way in network["routes"] for it in way["path"] if it["track"] == "BC"):
        span |= {name: 20_000_000 - span[name] for name in ("from_mm", "to_mm")}
    deliver(register, network, SPLIT)
    assert manual(register) == OVER_BC
    register.set_status(2, "withdrawn")
    assert not manual(register)


def test_a_fact_outlasts_its_track_in_whatever_order_the_versions_came(register):
    deliver(register, split("p", "q"), SPLIT)
    deliver(register, split("west", "east"), FEBRUARY)
    line = Line()
    line.other["days"] = {"first": "2027-02-10"}
    line.facts = [fact("east", "line_category", "B1", override=True)]
    assert manual(register, line) == OVER_BC


def test_a_fact_outlasts_its_track_when_another_owner_takes_over(tmp_path):
    line = Line()
    line.other["days"] = {"first": "2027-02-10"}
    line.facts = [fact("BC", "line_category", "B1", override=True)]
    with rk.Register(tmp_path / "rail.db") as register:
        deliver(register, line.network, JANUARY, SPLIT)
        register.add(Network(**split("p", "q")), owner="new", status="released", valid_from=SPLIT)
        assert manual(register, line) == OVER_BC
