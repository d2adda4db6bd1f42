from datetime import date, timedelta

import pytest

import railkernel as rk
from railkernel.criteria.catalogue import compiled_catalogue
from railkernel.model import Timetable
from tests.support.gates import TRAINS, all_automatic, causes, closure, deliver, fill, served
from tests.support.railways import EXAMPLES, codes, edited, refused

MONDAY = date(2027, 3, 1)


def plan_of(gate, train, day=None):
    (found,) = (it for it in gate.plans(day=day) if it.train == train)
    return found.plan


def for_one_day(plan, day):
    return edited(plan, lambda it: it.update(id=f"for {day}", days={"first": str(day)}))


def end_of_log(gate):
    return gate.changes()[-1].seq


def test_plans_made_from_files_are_accepted(db, example, clock):
    with rk.Gate(db, clock=clock) as gate:
        fill(gate, example, generate=False)
        assert causes(gate) == dict.fromkeys(TRAINS, "no-plan")
        assert all(gate.submit_many(rk.generate(example.railway()).plans))
        assert (served(gate), gate.manual()) == (TRAINS, [])


def test_plans_are_fetched_by_area_and_day(gate):
    assert served(gate, area="West") == TRAINS
    assert served(gate, area="west") == served(gate, area="%") == served(gate, area="\0") == []
    assert served(gate, day=MONDAY - timedelta(1)) == ["IC 2044", "ICE 591", "RE 4799"]


def test_a_rejection_withdraws_all_plans_of_the_train_until_a_valid_one_arrives(gate):
    good = plan_of(gate, "ICE 591")
    assert gate.submit(for_one_day(good, MONDAY))
    receipt = gate.submit(all_automatic(good), by="planner")
    assert not receipt and codes(receipt.decision) == {"does-not-fit"}
    assert "ICE 591" not in served(gate)
    (manual,) = gate.manual()
    assert manual.cause == "rejected" and "platform-length" in manual.reasons[0]
    entry = gate.changes(receipt.entry - 1)[0].body
    assert (entry["by"], len(entry["withdrawn"])) == ("planner", 2)
    assert gate.generate().receipts == [] and gate.recheck() == 0
    assert gate.submit(good)
    assert (served(gate), gate.manual()) == (TRAINS, [])


def test_a_broken_document_withdraws_only_if_it_names_its_train(gate):
    for broken in (b"", b"<plan", b"\xff\x00", b"<other/>"):
        assert codes(gate.submit(broken).decision) == {"malformed"}
    assert served(gate) == TRAINS
    gate.submit(rk.plan_to_xml(plan_of(gate, "IC 2044")).replace(b'"automatic"', b'"perhaps"'))
    assert causes(gate) == {"IC 2044": "rejected"}


def test_repeating_a_submission_changes_nothing(gate, example):
    good, bad = plan_of(gate, "RE 4711"), all_automatic(plan_of(gate, "ICE 591"))
    for _ in range(2):
        before = end_of_log(gate)
        assert list(map(bool, gate.submit_many([good, bad, b"<"]))) == [True, False, False]
        fill(gate, example)
        gate.submit_rules(rk.Catalogue.default())
        gate.recheck()
    assert end_of_log(gate) == before


def test_a_day_plan_takes_precedence_whichever_came_first(gate):
    long_term = plan_of(gate, "RE 4711")
    gate.submit(for_one_day(long_term, MONDAY))
    gate.submit(edited(long_term, lambda it: it.update(id="later")))
    assert plan_of(gate, "RE 4711", MONDAY).id == f"for {MONDAY}"
    assert plan_of(gate, "RE 4711", MONDAY + timedelta(1)).id == "later"
    plans = [it for it in gate.plans() if it.train == "RE 4711"]
    assert [(it.is_day_plan, MONDAY in it.days) for it in plans] == [(True, True), (False, False)]


def test_a_revision_takes_the_changed_trains_out_until_they_are_planned_again(gate, example):
    first, old = Timetable(**example.timetable), plan_of(gate, "IC 2044")
    example.timetable["revision"] = "2027.2"
    example.run("IC 2044")["calls"][0]["departure"] = "12:09"
    assert gate.submit_timetable(Timetable(**example.timetable)) == ["IC 2044"]
    assert causes(gate) == {"IC 2044": "stale"}
    assert gate.recheck() == 1
    assert causes(gate) == {"IC 2044": "failed"}
    assert len(gate.generate().receipts) == 1
    assert (served(gate), gate.manual()) == (TRAINS, [])
    with refused("superseded"):
        gate.submit_timetable(first)
    assert "stale" in codes(gate.submit(old).decision)


def test_single_trains_are_revised_and_cancelled(gate, example):
    run = example.run("IC 2044")
    run["calls"][0]["departure"] = "12:09"
    part = Timetable(**example.timetable | {"revision": "r2", "runs": [run]})
    with refused("unknown-name", "did you mean RE 4711"):
        gate.submit_timetable(part, merge=True, cancel=["RE 4712"])
    assert causes(gate) == {"IC 2044": "refused"}
    assert gate.submit_timetable(part, merge=True, cancel=["RE 4711"]) == ["IC 2044", "RE 4711"]
    assert served(gate) == ["GZ 60412", "ICE 591", "RE 4799"]
    gate.submit_timetable(part, merge=True, cancel=["RE 4711"], generate=True)
    assert (served(gate), gate.manual()) == ([it for it in TRAINS if it != "RE 4711"], [])


@pytest.mark.parametrize("change", ["facts", "rules", "version", "restriction", "policy"])
def test_any_change_takes_plans_out_of_service_until_they_are_checked(gate, example, change):
    match change:
        case "facts":
            gate.submit_facts([*example.facts, *closure("WA2")])
        case "rules":
            more = "\ncriterion long-trains\n  require train.length > 200 m\n"
            gate.submit_rules(rk.Catalogue(compiled_catalogue(rk.Catalogue.default()).text + more))
        case "version":
            example.item("tracks", "WA2")["attributes"]["line_category"] = "A"
            deliver(gate.register, example.network)
        case "restriction":
            deliver(gate.register, closure("WA2"))
        case "policy":
            gate.register.configure(rk.model.Policy(may_restrict=["works"]))
    assert causes(gate)["RE 4711"] == "stale" and "RE 4711" not in served(gate)
    gate.recheck()
    assert causes(gate).get("RE 4711") == (None if change == "policy" else "failed")
    assert "ICE 591" in served(gate)


def test_a_change_leaves_alone_what_it_cannot_affect(gate):
    version = deliver(gate.register, closure("WA-MS"), status="provisional")
    deliver(gate.register, closure("WA-MS"), start="2027-07-01T00:00Z")
    assert served(gate) == TRAINS
    gate.register.set_status(version.number, "released")
    assert (served(gate), gate.recheck(), served(gate)) == ([], 5, [])
    gate.register.set_status(version.number, "withdrawn")
    assert (served(gate), gate.recheck(), served(gate)) == ([], 5, TRAINS)


def test_a_run_is_checked_against_each_version_that_it_meets(gate):
    # GZ 60412 leaves at 23:32 and RE 4799 at 23:51; they arrive at 00:19 and 00:06, or 30 min late.
    night = ("2027-03-02T00:45+01:00", "2027-03-02T04:00+01:00")
    deliver(gate.register, closure("MS-OH"), "net", *night)
    gate.recheck()
    (manual,) = gate.manual()
    assert (manual.train, manual.days, manual.cause) == ("GZ 60412", (MONDAY,), "failed")
    assert "closed" in manual.reasons[0]
    assert served(gate, day=MONDAY + timedelta(1)) == TRAINS
    assert len(gate.generate().receipts) == 1
    steering = {it.route: it.steering for it in plan_of(gate, "GZ 60412", MONDAY).sections}
    assert (steering["Bk7-OH.A"], steering["WA.N1-MS.A"]) == ("manual", "automatic")


def test_restrictions_that_disagree_leave_the_stricter_one(gate):
    deliver(gate.register, closure("WA2"))
    deliver(gate.register, [closure("WA2")[0].model_copy(update={"value": False})])
    gate.recheck()
    assert "closed-track is false" in gate.manual()[0].reasons[0]


def test_nothing_is_accepted_where_no_infrastructure_is_in_force(gate):
    plan = plan_of(gate, "RE 4711")
    gate.register.set_status(1, "withdrawn")
    assert "no-infrastructure" in codes(gate.submit(plan).decision)
    assert {it.train for it in gate.generate().unplanned} == set(TRAINS) - {"RE 4711"}
    assert served(gate) == []


def test_inputs_that_contradict_each_other_stop_only_what_depends_on_them(gate, example):
    with refused("unknown-name"):
        gate.submit_facts(closure("nowhere"))
    assert served(gate) == TRAINS
    example.item("tracks", "OH2")["attributes"]["freight_allowed"] = True
    deliver(gate.register, example.network)
    gate.generate()
    assert served(gate) == TRAINS


def test_a_version_that_cannot_be_compiled_accepts_nothing(gate, example, monkeypatch):
    def refuse(*arguments, **options):
        raise rk.InputError(rk.InputProblem("limit", "it is too large"))

    plan = edited(plan_of(gate, "RE 4711"), lambda it: it.update(id="again"))
    example.item("tracks", "OH2")["name"] = "bay"
    deliver(gate.register, example.network)
    monkeypatch.setattr("railkernel.steering.compile.railway.CompiledRailway.__init__", refuse)
    assert "unusable-inputs" in codes(gate.submit(plan).decision)


def test_each_departure_is_checked_once_also_after_a_restart(gate, db, clock):
    clock.set("2026-12-14T06:54+01:00")
    assert gate.check_departures() == 0
    clock.set("2026-12-14T06:55+01:00")
    assert (gate.check_departures(), gate.check_departures()) == (1, 0)
    body = gate.changes()[-1].body
    assert (body["cause"], body["train"], body["accepted"]) == ("departure", "RE 4711", True)
    clock.set("2026-12-14T08:35+01:00")
    with rk.Gate(db, clock=clock) as restarted:
        assert (restarted.check_departures(), restarted.check_departures()) == (1, 0)
        assert restarted.changes()[-1].body["train"] == "ICE 591"
    assert served(gate) == TRAINS


def test_a_gate_sees_what_another_wrote(gate, db, clock):
    plan = plan_of(gate, "RE 4711")
    with rk.Gate(db, clock=clock) as other:
        other.submit_facts([*rk.read_facts(EXAMPLES / "facts.csv"), *closure("WA2")])
    assert {"stale", "does-not-fit"} <= codes(gate.submit(plan).decision)
