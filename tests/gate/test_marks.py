"""An operator's manual mark stays with the track that its route runs over."""

import pytest

import railkernel as rk
from railkernel.model import Settings
from railkernel.model.plan import Steering, steered
from railkernel.report.gate.signaller import signaller_page
from tests.support.gate_line import (
    DAY,
    NEXT,
    RULES,
    manual_routes,
    network,
    plan_of,
    run,
    timetable,
)
from tests.support.gates import deliver

CHANGE = "2027-03-02T00:00Z"
MARK = {"route": "B-C", "manual": True}


def rebuilt(*names):
    """Route B-C has another name, or is two routes with these names."""
    changed = network()
    old = changed["routes"].pop(1)
    paths = [old["path"]] if len(names) == 1 else [old["path"][:2], old["path"][2:]]
    changed["routes"] += [
        old | {"id": name, "path": path} for name, path in zip(names, paths, strict=True)
    ]
    return changed


REBUILDS = pytest.mark.parametrize("names", [("B-Z",), ("B-M", "M-C"), ("B-C", "M-C")])


@REBUILDS
def test_a_mark_reaches_the_routes_that_take_the_place_of_its_own(line, names):
    line.submit_settings(Settings(sections=[MARK]))
    deliver(line.register, rebuilt(*names), start=CHANGE)
    assert line.generate()
    assert manual_routes(line, day=DAY) == ["B-C"]
    assert manual_routes(line, day=NEXT) == list(names)
    assert manual_routes(line, "RB 9", NEXT) == []
    assert names[-1] in signaller_page(line, NEXT)


def test_a_mark_keeps_its_place_through_other_settings_until_it_is_set_anew(line, clock):
    line.submit_settings(Settings(sections=[MARK]))
    deliver(line.register, rebuilt("B-C", "M-C"), start=CHANGE)
    clock.set(CHANGE)
    line.generate()
    assert not line.submit_settings(Settings(sections=[MARK]))
    line.submit_settings(Settings(sections=[MARK], detour_km=1))
    assert manual_routes(line, day=NEXT) == ["B-C", "M-C"]
    line.submit_settings(Settings(sections=[MARK, {"route": "M-C", "manual": False}]))
    assert manual_routes(line, day=NEXT) == ["B-C"]
    line.submit_settings(Settings())
    line.submit_settings(Settings(sections=[MARK]))
    assert manual_routes(line, day=NEXT) == ["B-C"]


def test_an_exception_from_a_mark_does_not_follow_its_id_to_other_track(line):
    lifted = [{"train": "RE 1", "manual": True}, {"route": "B-C", "manual": False}]
    line.submit_settings(Settings(sections=lifted))
    swapped = network()
    swapped["routes"][0]["id"], swapped["routes"][1]["id"] = "B-C", "A-B"
    deliver(line.register, swapped, start=CHANGE)
    line.generate()
    assert manual_routes(line, day=DAY) == ["A-B"]
    assert "B-C" in manual_routes(line, day=NEXT)


@REBUILDS
def test_a_mark_in_a_submitted_plan_does_so_too(line, names):
    assert line.submit(steered(plan_of(line), Steering.MANUAL, ["B-C"]))
    deliver(line.register, rebuilt(*names), start=CHANGE)
    assert line.generate()
    assert manual_routes(line, day=NEXT) == list(names)
    assert not line.generate().receipts


@REBUILDS
def test_a_mark_does_so_in_planning_on_a_register(line, names):
    deliver(line.register, rebuilt(*names), start=CHANGE)
    railway = rk.load_registered(line.register, timetable(run()), rules=RULES)
    plans = rk.plan(railway, Settings(sections=[MARK])).plans
    marked = [[it.route for it in plan.sections if it.steering == "manual"] for plan in plans]
    assert marked == [["B-C"], list(names)]
