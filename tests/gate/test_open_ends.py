"""Where a neighbour's track is missing, nothing is known of what a train's tail stands on."""

import pytest

from tests.support.gate_line import RULES, manual_routes, network, plan_of, run, timetable
from tests.support.gates import deliver

YARD_END, A1_BEGIN = {"track": "yard", "end": "end"}, {"track": "A1", "end": "begin"}


def halves(joint):
    """The line, and the yard on which the tail of RE 1 stands. `joint` says how they meet."""
    line = network()
    yard = {"format": line["format"], "version": 1, "tracks": [line["tracks"].pop(0)]}
    switch = line["switches"].pop(0)
    if joint == "borders":
        line["borders"] = [{"id": "east", "end": A1_BEGIN, "meets": "gate"}]
        yard["borders"] = [{"id": "west", "end": YARD_END, "meets": "gate"}]
    else:
        (line if joint == "own switch" else yard).setdefault("switches", []).append(switch)
    return line, yard


def start(gate, line):
    gate.submit_rules(RULES)
    deliver(gate.register, line)
    gate.submit_timetable(timetable(run()), generate=True)


@pytest.mark.parametrize("joint", ["borders", "own switch", "neighbour's switch"])
def test_a_tail_stands_on_unknown_track_while_the_neighbour_has_no_version(empty, joint):
    line, yard = halves(joint)
    start(empty, line)
    version = deliver(empty.register, yard, "depot")
    assert empty.generate() and manual_routes(empty) == []
    empty.register.set_status(version.number, "withdrawn")
    assert empty.generate() and manual_routes(empty) == ["A-B"]


def test_a_neighbours_version_for_another_time_shows_that_the_track_goes_on(empty):
    line, yard = halves("neighbour's switch")
    start(empty, line)
    assert manual_routes(empty) == []
    deliver(empty.register, yard, "depot", until="2027-01-01T00:00Z")
    assert plan_of(empty) is None
    assert empty.generate() and manual_routes(empty) == ["A-B"]


def test_a_missing_leg_of_points_is_a_way_by_which_the_train_may_have_come(empty):
    line = network()
    start(empty, line)
    siding = {"a": {"track": "siding", "end": "end"}, "b": A1_BEGIN}
    line["switches"][0]["connections"].append(siding)
    deliver(empty.register, line)
    assert empty.generate() and manual_routes(empty) == ["A-B"]
