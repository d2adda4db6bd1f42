"""Restrictions only restrict, speed restrictions, and facts for certain days, in files."""

import pickle
from datetime import date

import pytest

import railkernel as rk
from railkernel.dispatch.conflicts.restrictions import closed_in
from railkernel.formats.railway.facts import read_facts
from railkernel.model import OperatingDays
from railkernel.model.clock import to_ms
from railkernel.steering.railway import compiled_railway
from tests.support.line import Line, extent, fact
from tests.support.railways import codes, refused

WEEK = {"first": "2027-03-01", "last": "2027-03-05"}


def facts(header, *rows):
    return read_facts("\n".join([f"object,id,attribute,value,{header}", *rows]).encode())


def manual_by_days(line):
    planning = rk.plan(line.railway(), engine="both")
    assert planning, planning
    return {
        tuple(day.day for day in it.days.dates()): [s.route for s in it.sections if s.findings]
        for it in planning.proposals
        if it.train == "RE 1"
    }


def test_lowering_a_line_leaves_its_weaker_bridge():
    line = Line(axle_load="20 t")
    line.item("tracks", "BC")["ranges"] = [extent(7000, 7200, attributes={"line_category": "B1"})]
    line.facts = facts("restriction", "track,BC,line_category,C2,yes")
    assert line.findings() == {("B1-C", "line-category", "false")}


def test_restrictions_combine_however_they_overlap():
    line = Line()
    line.facts = facts(
        "restriction,from,to,direction",
        "track,AB,closed,yes,yes,1 km,2 km,",
        "track,AB,closed,yes,yes,1 km,2 km,",
        "track,AB,closed,no,yes,1 km,2 km,",
        "track,AB,closed,yes,yes,,,down",
        "track,BC,closed,yes,yes,,,down",
    )
    assert line.findings() == {("A-B", "closed-track", "false")}


def test_a_restriction_never_equips_a_route():
    line = Line()
    line.item("routes", "A-B")["equipped"] = False
    line.facts = facts("restriction", "route,A-B,equipped,yes,yes", "route,in-C,equipped,no,yes")
    assert {it[0] for it in line.findings()} == {"A-B", "in-C"}


def test_a_speed_restriction_slows_the_plan_and_binds_the_validator():
    line = Line()
    fast = line.proposal().plan
    line.facts = facts(
        "direction",
        "track,A1,speed_limit_kmh,40,",
        "track,AB,speed_limit,60 km/h,up",
        "track,AB,speed_limit,200 km/h,up",
    )
    slow = line.proposal()
    assert slow.plan.sections[1].speed_kmh == 60 and slow.warnings
    forged = fast.model_copy(update={"basis": slow.plan.basis})
    assert codes(rk.validate(line.railway(), forged, engine="both")) == {"too-fast"}


def test_a_speed_restriction_of_unknown_speed_leaves_the_track_to_the_signaller():
    line = Line()
    line.facts = [fact("A1", "speed_limit", "unknown")]
    assert line.findings() == {(it, "inputs-usable", "unknown") for it in ("in-A", "A-B")}


def test_a_closure_holds_on_its_days_only():
    line = Line()
    line.run["days"] = WEEK
    line.facts = facts(
        "restriction,first_day,last_day", "track,AB,closed,yes,yes,2027-03-02,3.3.2027"
    )
    assert manual_by_days(line) == {(1, 4, 5): [], (2, 3): ["A-B", "in-B1"]}


def test_dispatching_knows_of_a_closure_for_certain_days():
    line = Line()
    line.facts = facts("restriction,day", "track,AB,closed,yes,yes,2027-03-02")
    closures = list(closed_in(compiled_railway(line.railway())))
    begin_ms = to_ms("2027-03-02T00:00+01:00")
    assert {(it.track, it.begin_ms, it.end_ms) for it in closures} == {
        ("AB", begin_ms, begin_ms + 86_400_000)
    }


def test_a_plan_for_all_days_must_fit_each():
    line = Line()
    line.run["days"] = WEEK
    line.facts = facts("restriction,day", "track,AB,closed,yes,yes,2027-03-05")
    railway = pickle.loads(pickle.dumps(line.railway()))
    days = {"days": OperatingDays(**WEEK)}
    bold, careful = (it.model_copy(update=days) for it in rk.generate(railway).plans[:2])
    assert codes(rk.validate(railway, rk.plan_to_xml(bold))) == {"does-not-fit"}
    assert rk.validate(railway, rk.plan_to_xml(careful), engine="both")


def test_a_night_train_meets_the_facts_of_both_days_and_gains_from_neither_alone():
    line = Line()
    line.run["days"] = WEEK
    for call, time in zip(line.run["calls"], ("23:40", "23:55", "24:10"), strict=True):
        call["departure"] = time
    line.item("tracks", "C1")["attributes"]["closed"] = True
    line.facts = facts(
        "override,first_day,last_day", "track,C1,closed,no,yes,2027-03-02,2027-03-03"
    )
    assert [days for days, manual in manual_by_days(line).items() if not manual] == [(2,)]


def test_a_train_may_differ_on_certain_days():
    line = Line(length=None)
    line.run["days"] = WEEK
    line.facts = facts("day", "train,RE 1,length,140 m,", "train,RE 1,length,400 m,2027-03-03")
    assert manual_by_days(line) == {(1, 2, 4, 5): [], (3,): ["in-B1"]}


def test_a_mistake_in_a_dated_fact_is_an_error_at_once():
    line = Line()
    line.facts = [fact("AB", "closed", "yes", first_day=date(2027, 3, 1))]
    with refused("contradiction", "track AB"):
        line.railway()


@pytest.mark.parametrize(
    ("header", "row", "phrase"),
    [
        ("first_day,last_day", "track,AB,closed,yes,2027-03-02,2027-03-01", "not be later"),
        ("day,last_day", "track,AB,closed,yes,2027-03-02,2027-03-03", "either day"),
        ("restriction", "train,RE 1,length,1 m,yes", "one track or route"),
        ("day", "track,*,closed,yes,2027-03-02", "certain days"),
        ("note", "track,AB,speed_limit,0.5 km/h,", "close it"),
    ],
)
def test_a_row_that_cannot_mean_anything_is_refused(header, row, phrase):
    line = Line()
    with pytest.raises(rk.InputError, match=phrase):
        line.facts = facts(header, row)
        line.railway()


def test_unknown_for_a_day_does_not_bring_back_what_was_overridden():
    line = Line()
    line.facts = [
        fact("BC", "line_category", "B1", override=True),
        fact("BC", "line_category", "unknown", first_day="2027-03-01"),
    ]
    assert {it[1:] for it in line.findings()} == {("line-category", "unknown")}


def test_an_unknown_speed_restriction_counts_where_the_rules_declare_that_attribute():
    line = Line()
    line.rules = rk.Catalogue("use default attribute track.speed_limit: speed")
    line.facts = [fact("BC", "speed_limit", "unknown", restriction=True)]
    assert {it[1] for it in line.findings()} == {"inputs-usable"}
