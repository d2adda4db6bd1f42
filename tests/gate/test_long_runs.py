"""A closure for certain days counts for a run without a last time, however long that takes."""

from datetime import timedelta

import pytest

import railkernel as rk
from tests.support.gates import deliver
from tests.support.line import Line, fact


def untimed(closed_on="2027-03-03", **at_b):
    """RE 1 leaves A on 1 March."""
    line = Line()
    line.run["calls"][1:] = [{"operating_point": "B", **at_b}, {"operating_point": "C"}]
    days = {"first_day": closed_on, "last_day": closed_on}
    line.facts = [fact("C1", "closed", True, restriction=True, **days)]
    return line


def put_off(plan, departure):
    (area,) = plan.areas
    *sections, last = area.sections
    sections.append(last.model_copy(update={"departure": departure}))
    return plan.model_copy(
        update={"areas": (area.model_copy(update={"sections": tuple(sections)}),)}
    )


def test_a_long_stop_brings_a_train_into_a_later_closure():
    assert untimed(dwell_s=60).findings() == set()
    assert untimed(dwell_s=2 * 86_400).findings() == {("in-C", "closed-track", "false")}


@pytest.mark.parametrize(
    ("closed_on", "codes"), [("2027-03-03", ["off-timetable"]), ("2027-03-04", [])]
)
def test_a_plans_own_times_do_not_take_it_into_a_closure(closed_on, codes):
    line = untimed(closed_on)
    late = put_off(line.proposal().plan, timedelta(days=2, hours=8))
    assert [it.code for it in rk.validate(line.railway(), late, engine="both").reasons] == codes


def test_nor_does_a_running_time_that_its_plan_hides(empty):
    line = untimed()
    for name in ("AB", "BC"):
        line.item("tracks", name)["speed_limits"][0]["speed_kmh"] = 1
    facts, line.facts = line.facts, []
    network, timetable = line.models()
    deliver(empty.register, network)
    empty.submit_timetable(timetable)
    assert empty.submit(put_off(line.proposal().plan, timedelta(days=1, hours=7)))
    empty.submit_facts(facts)
    empty.recheck()
    assert {it.train: it.cause for it in empty.manual()}["RE 1"] == "failed"
