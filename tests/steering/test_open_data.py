"""Planning on the shipped OpenStreetMap and GTFS samples: a day, free tracks, and studies."""

import pickle
import re
from datetime import date
from itertools import pairwise

import pytest

import railkernel as rk
from railkernel import _kernel
from railkernel.formats.railway.facts import read_facts, write_missing
from railkernel.model import Fact, Network, Settings, Timetable
from tests.support.open_data import SAMPLE, Feed
from tests.support.railways import INPUTS, codes, refused

OSM, DAY = SAMPLE / "lindenau.osm", "2026-12-14"
KNOWN = {"rolling_stock": SAMPLE / "fleet.csv", "facts": SAMPLE / "facts.csv"}


def load(feed=SAMPLE / "gtfs", **options):
    return rk.load(OSM, feed, **{"day": DAY, **KNOWN, **options})


def routes(result):
    return {it.train: [section.route for section in it.sections] for it in result.proposals}


def test_every_train_gets_a_plan_that_holds_without_the_day_too(engine):
    result = rk.plan(load(), engine=engine)
    assert result and len(result.plans) == 7
    assert {day for plan in result.plans for day in plan.days.dates()} == {date(2026, 12, 14)}
    assert all(rk.validate_many(load(day=None), result.plans))
    manual = {(it["train"], it["criteria"]) for it in result.to_records() if it["criteria"]}
    assert manual == {("RB 7101", "power-supply")}


def test_trains_keep_right_and_clear_of_each_other():
    """The express stands at Lindenau from 07:52 to 08:10, and another leaves at 08:00."""
    railway = load()
    taken = routes(rk.plan(railway))
    assert all("31 to 51" in taken[it] for it in ("ICE 501", "S 1 07:30", "S 1 08:00"))
    assert "52 to 32" in taken["ICE 502"]
    assert taken["ICE 501"][0] != taken["S 1 08:00"][0]
    assert rk.dispatch.find_conflicts(railway).conflicts == ()
    runs = tuple(it.model_copy(update={"published": False}) for it in railway.timetable.runs)
    fixed = rk.load(OSM, railway.timetable.model_copy(update={"runs": runs}), facts=KNOWN["facts"])
    assert rk.dispatch.find_conflicts(fixed).conflicts


def test_trains_that_reverse_at_one_time_take_different_platforms(tmp_path):
    feed = Feed()
    feed.trip("X 1", ("er", "10:10:00"), ("kr", "10:15:00", "10:35:00"), ("er", "10:40:00"))
    result = rk.plan(load(feed.write(tmp_path / "feed")))
    assert result
    exits = [
        {it[:2] for it in routes(result)[train]} & {"K1", "K2"} for train in ("X 1", "RB 7101")
    ]
    assert sorted(map(sorted, exits)) == [["K1"], ["K2"]]


def test_coupled_trains_stay_together_and_are_named(tmp_path):
    feed = Feed()
    for name, leaving in (("X 1", "12:11:00"), ("X 2", "12:15:00")):
        feed.trip(name, ("li", "12:00:00"), ("kr", "12:09:00", leaving), ("we", "13:00:00"))
    result = rk.plan(load(feed.write(tmp_path / "feed")))
    assert routes(result)["X 1"] == routes(result)["X 2"]
    assert (
        "X 2 has the same calls"
        in next(it for it in result.proposals if it.train == "X 1").warnings[1]
    )


def test_a_day_selects_runs_of_any_timetable(cli, tmp_path, example):
    first = example.railway().timetable.runs[0].days.dates()[0]
    result = cli("plan", *INPUTS, "--day", first, "--out", tmp_path, "--json")
    wanted = [it.train for it in example.railway().timetable.runs if first in it.days.dates()]
    assert [it["train"] for it in result.json()["plans"]] == wanted
    assert cli("validate", tmp_path, *INPUTS).exit_code == 0
    assert (
        "no train starts" in cli("plan", *INPUTS, "--day", "1999-01-01", "--out", tmp_path).stderr
    )


def test_facts_may_name_trains_of_other_days(tmp_path):
    feed = Feed()
    feed.tables["calendar_dates"].append(
        {"service_id": "once", "date": "20270601", "exception_type": "1"}
    )
    feed.trip("X 1", ("li", "12:00:00"), ("kr", "12:09:00"), service="once")
    fact = rk.model.Fact(object="train", id="X 1", attribute="tilting", value="no")
    assert "X 1" not in routes(rk.plan(load(feed.write(tmp_path / "feed"), facts=fact)))
    assert "RB 7101" not in routes(rk.plan(load(day="2026-12-19")))


def test_the_last_train_of_the_evening_before_is_met(tmp_path):
    feed = Feed()
    feed.trip("X 1", ("mo", "23:55:00"), ("kr", "24:05:00"), service="sunday")
    feed.trip("X 2", ("kr", "00:00:00"), ("mo", "00:08:00"), service="weekdays")
    feed.tables["calendar_dates"].append(
        {"service_id": "sunday", "date": "20261213", "exception_type": "1"}
    )
    found = rk.dispatch.find_conflicts(load(feed.write(tmp_path / "feed")))
    assert found.day == date(2026, 12, 14)
    assert {"X 1", "X 2"} in [set(it.trains) for it in found.conflicts]


def test_dispatching_says_that_the_data_is_from_volunteers(tmp_path):
    result = rk.dispatch.reschedule(load(), time_limit_s=1)
    for answer in (result, result.before):
        assert "volunteers' data" in str(answer)
        assert "volunteers' data" in answer.to_dict()["notes"][-1]
    assert "data, fit for studies" in result.write(tmp_path).page.read_text()


def test_a_feed_runs_on_a_register(tmp_path):
    with rk.Register(tmp_path / "rail.db") as register:
        register.add(
            rk.read_delivery(OSM), owner="osm", status="released", valid_from="2026-01-01T00:00Z"
        )
        result = rk.plan(rk.load_registered(register, SAMPLE / "gtfs", day=DAY, **KNOWN))
    assert result and len(result.plans) == 7
    assert "volunteers' data" in result.to_dict()["notes"][-1]


def test_a_subset_is_another_catalogue_whose_plans_never_pass_for_the_full_one(cli, tmp_path):
    rules = rk.Catalogue.default().subset(["track-gauge", "loading-gauge"])
    assert rules.criteria == ("track-gauge", "loading-gauge")
    assert pickle.loads(pickle.dumps(rules)).digest == rules.digest != rk.Catalogue.default().digest
    assert rk.Catalogue("use default\nonly loading-gauge, track-gauge").digest == rules.digest
    result, full = rk.plan(load(rules=rules)), load()
    assert {it["steering"] for it in result.to_records()} == {"automatic"}
    assert all("stale" in "".join(codes(rk.validate(full, plan))) for plan in result.plans)
    printed = cli("plan", *INPUTS, "--only", "track-gauge,closed-track", "--out", tmp_path).stdout
    assert "This study judges by 2 of" in printed
    with refused("unknown-name", "did you mean track-gauge"):
        rules.subset("track-gage")
    with refused("missing-field"):
        rules.subset([])


@pytest.fixture(scope="module")
def bare():
    return rk.plan(load(rolling_stock=(), facts=()))


def test_the_result_leads_with_what_is_settled(bare):
    rows, sections = bare.to_dict()["criteria"], len(bare.to_records())
    assert rows[0] == {
        "criterion": "freight-suitability",
        "true": sections,
        "false": 0,
        "unknown": 0,
    }
    assert {it["true"] + it["false"] + it["unknown"] for it in rows} == {sections}
    later = {it.attribute for it in bare.missing_facts if it.conditional}
    assert "train.couplers" in later
    assert later.isdisjoint({"train.traction", "train.length", "route.equipped"})


def test_one_star_row_stands_for_all_gaps_that_it_fills(example):
    example.facts = [it for it in example.facts if it.attribute != "closed"]
    example.fact("track", "WA-MS", "closed", "unknown")
    missing = [it for it in rk.plan(example.railway()).missing_facts if "closed" in it.attribute]
    filled = write_missing(missing).replace(b"closed,,", b"closed,no,")
    assert [it.id for it in read_facts(filled)] == ["*", "WA-MS"]
    assert write_missing(missing, in_detail=True).count(b"closed") == len(missing[0].gaps) > 2


def test_trains_that_differ_only_in_number_are_judged_by_their_numbers(example):
    example.rules = rk.Catalogue('criterion odd require not train.number contains "4799"')
    example.timetable["runs"][4:] = [example.run("RE 4711") | {"train": "RE 4799"}]
    found = {
        it["train"] for it in rk.plan(example.railway()).to_records() if "odd" in it["criteria"]
    }
    assert found == {"RE 4799"}


def test_a_line_with_short_routes_is_not_lost_beside_one_with_a_long_route():
    """Both are 10 km long, and only the second is wired."""
    ends_km = {"long": [0, 1, 10], "short": list(range(11))}
    tracks = [
        {"id": name, "length_mm": 10_000_000, "attributes": {"power_systems": power}}
        for name, power in (("long", "none"), ("short", "15 kV 16.7 Hz"))
    ]
    listed = [
        {"id": f"{name} {a}", "path": [{"track": name, "from_mm": a * 10**6, "to_mm": b * 10**6}]}
        for name, ends in ends_km.items()
        for a, b in pairwise(ends)
    ]
    points = [
        {"id": point, "locations": [{"track": it, "offset_mm": at_mm} for it in ends_km]}
        for point, at_mm in (("A", 500_000), ("B", 9_500_000))
    ]
    network = Network(tracks=tracks, routes=listed, operating_points=points)
    run = {
        "train": "E",
        "days": {"first": DAY},
        "attributes": {"traction": "electric", "power_systems": "15 kV 16.7 Hz", "length": "90 m"},
        "calls": [{"operating_point": "A", "departure": "08:00"}, {"operating_point": "B"}],
    }
    timetable = Timetable(revision="1", zone="UTC", runs=[run])
    facts = [Fact(object="track", id="*", attribute="neutral_section", value="no")]
    result = rk.plan(rk.Railway(network, timetable, facts=facts), Settings(detour_km=1))
    assert routes(result)["E"] == [f"short {it}" for it in range(10)]


@pytest.mark.parametrize(
    ("days", "start_s", "group", "overlap_s"),
    [([11], 300, 1, 300), ([10], 300, 1, 0), ([11], 300, 0, 0), ([10], 86_000, 1, 200)],
)
def test_bookings_meet_across_midnight_and_only_on_shared_days(days, start_s, group, overlap_s):
    bookings = _kernel.Bookings()
    held, crossing, apart = map(bookings.add_route, ([0, 1], [1, 2], [3]))
    night = bookings.add_run([10], 86_400, 0)
    bookings.book(night, [(held, 0, 600)])
    other = bookings.add_run(days, start_s, group)
    assert bookings.overlaps_s(other, [(crossing, 0, 600), (apart, 0, 600)]) == [overlap_s, 0]
    bookings.book(night, [])
    assert bookings.overlaps_s(other, [(crossing, 0, 600)]) == [0]


def test_a_first_result_says_what_to_do_next_and_repeats_no_warning(cli, tmp_path):
    feed = Feed()
    for hour in range(12, 16):
        feed.trip(f"X {hour}", ("kr", f"{hour}:00:00"), ("li", f"{hour}:20:00"), ("we", "18:00:00"))
    inputs = ["--infra", OSM, "--timetable", feed.write(tmp_path / "feed"), "--day", DAY]
    first = cli("plan", *inputs, "--out", tmp_path).stdout
    assert "passed with --rolling-stock" in first
    assert first.count("cut to the network") == 1
    assert "and 5 others: cut to the network" in first
    (facts := tmp_path / "equipped.csv").write_text(
        "object,id,attribute,value\nroute,*,equipped,yes"
    )
    inputs += ["--facts", facts, "--rolling-stock", KNOWN["rolling_stock"], "--out", tmp_path]
    criteria = re.search(r"add --only (\S+)", cli("plan", *inputs).stdout)[1]
    assert '"automatic"' in cli("plan", *inputs, "--only", criteria, "--json").stdout
