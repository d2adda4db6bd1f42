"""The gate's own facts and the register's restrictions stay with the ground that they are about."""

import json

import pytest

import railkernel as rk
from railkernel.gate.gate import parts_of
from railkernel.model import Fact
from railkernel.model.policy import Policy
from tests.support.gate_line import (
    DAY,
    close,
    manual_routes,
    network,
    plan_of,
    run,
    start,
    timetable,
)
from tests.support.gates import deliver
from tests.support.line import Line

CHANGE = "2027-02-01T00:00Z"


def fact(track, closed=True, **more):
    return Fact(object="track", id=track, attribute="closed", value=closed, override=True, **more)


def cut_yard():
    """The yard keeps its id for its far end, and the 100 m next to A1 become `throat`."""
    cut = network()
    yard = cut["tracks"][0] | {"speed_limits": []}
    cut["tracks"][:1] = [
        yard | {"length_mm": 400_000},
        yard | {"id": "throat", "length_mm": 100_000},
    ]
    cut["switches"][0]["connections"][0]["a"]["track"] = "throat"
    joint = {"a": {"track": "yard", "end": "end"}, "b": {"track": "throat", "end": "begin"}}
    cut["switches"].append({"id": "joint", "connections": [joint]})
    return cut


def replanned(gate):
    assert gate.generate()
    return manual_routes(gate)


@pytest.mark.parametrize("extent", [{}, {"from_mm": 450_000}])
def test_a_fact_is_not_lost_when_its_track_is_split_and_keeps_its_id(line, extent):
    line.submit_facts([fact("yard", **extent)])
    deliver(line.register, cut_yard(), start=CHANGE)
    assert replanned(line) == ["A-B"]
    # Other facts come and go without placing it anew.
    line.submit_facts([fact("yard", **extent), fact("XY", False)])
    assert replanned(line) == ["A-B"]
    line.submit_facts([fact("throat", False, first_day="2027-02-01")])
    assert replanned(line) == []


def test_a_fact_that_arrives_before_a_known_split_reaches_the_plans_after_it(empty):
    start(empty)
    deliver(empty.register, cut_yard(), start=CHANGE)
    assert replanned(empty) == []
    empty.submit_facts([fact("yard")])
    assert plan_of(empty) is None
    assert plan_of(empty, "RB 9") is not None


def test_a_fact_for_the_track_as_it_is_after_a_split_concerns_nothing_else(empty, clock):
    start(empty)
    deliver(empty.register, cut_yard(), start=CHANGE)
    empty.submit_facts([fact("yard", first_day="2027-02-01")])
    assert replanned(empty) == []
    clock.set(CHANGE)
    empty.submit_facts([fact("yard")])
    assert replanned(empty) == []


def test_a_fact_outlasts_the_withdrawal_of_the_version_that_it_was_meant_for(empty, clock):
    start(empty)
    version = deliver(empty.register, cut_yard(), start=CHANGE)
    clock.set(CHANGE)
    empty.submit_facts([fact("throat")])
    empty.register.set_status(version.number, "withdrawn")
    assert replanned(empty) == ["A-B"]


def test_stored_facts_without_arrivals_count_from_the_entry_that_stored_them(line):
    old = {"version": 1, "facts": [fact("yard").model_dump(mode="json", exclude_defaults=True)]}
    with parts_of(line).transaction() as writing:
        writing.inputs = writing.inputs._replace(facts=writing.keep(json.dumps(old).encode()))
        writing.record("facts", document=writing.inputs.facts, outdated=[])
    deliver(line.register, cut_yard(), start=CHANGE)
    assert replanned(line) == ["A-B"]


@pytest.mark.parametrize("closure_first", [True, False])
def test_a_closure_is_not_lost_when_two_tracks_of_one_length_swap_their_ids(empty, closure_first):
    start(empty, run(between="AB"))
    text = json.dumps(network())
    swapped = text.replace('"AB"', '"?"').replace('"BC"', '"AB"').replace('"?"', '"BC"')

    def closure():
        close(empty, "AB", begin="2027-01-01T00:00Z")

    def swap():
        deliver(empty.register, json.loads(swapped), start=CHANGE)

    for step in (closure, swap) if closure_first else (swap, closure):
        empty.generate()
        step()
    assert plan_of(empty, day=DAY) is None
    assert replanned(empty) == ["A-B"]


def test_a_train_does_not_stand_on_track_of_which_a_restriction_cannot_be_read(line):
    line.submit_facts([Fact(object="track", id="yard", attribute="speed_limit", value="unknown")])
    assert replanned(line) == ["A-B"]


@pytest.mark.parametrize("is_registered", [True, False])
def test_a_closure_is_not_lost_when_the_policy_selects_another_owners_track(line, is_registered):
    rival = network()
    rival["tracks"][-1]["length_mm"] += 10_000_000
    rival["routes"][-1]["path"][0].update(from_mm=10_000_000, to_mm=19_000_000)
    for point in rival["operating_points"][-2:]:
        point["locations"][0]["offset_mm"] += 10_000_000
    deliver(line.register, rival, "rival")
    closed = [fact("XY", from_mm=1_000_000, to_mm=2_000_000)]
    if is_registered:
        deliver(line.register, closed)
    else:
        line.submit_facts(closed)
    line.register.configure(Policy(selection={"prefer": ["rival"]}))
    assert replanned(line) == []
    assert manual_routes(line, "RB 9") == ["X-Y"]


def test_points_stay_points_when_the_track_of_their_other_leg_is_missing(empty):
    line = Line(carries_passengers=False)
    line.stop_at_b(50)
    _, timetable = line.models()
    line.network["tracks"].remove(line.item("tracks", "B2"))
    deliver(empty.register, line.network)
    empty.submit_timetable(timetable)
    assert replanned(empty) == ["in-B1"]


def test_planning_on_a_gates_register_warns_of_the_facts_that_it_was_not_given(line, caplog):
    line.submit_facts([fact("AB")])
    rk.load_registered(line.register, timetable(run()), facts=[fact("AB")])
    assert "facts of the gate" not in caplog.text
    rk.load_registered(line.register, timetable(run()))
    assert "1 of the facts of the gate" in caplog.text
