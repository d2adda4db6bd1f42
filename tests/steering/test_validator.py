from concurrent.futures import ThreadPoolExecutor

import pytest

import railkernel as rk
from railkernel.reference.steering import acceptance
from railkernel.steering.railway import compiled_railway
from railkernel.steering.validator import decision as validator
from railkernel.steering.validator.decision import claims_of, reference_faults
from tests.support.railways import codes, edited


def section(document, index):
    return [it for area in document["areas"] for it in area["sections"]][index]


def via_track_1(document):
    section(document, 2)["route"], section(document, 3)["route"] = "MS.A-MS.N1", "MS.N1-Bk7"


def an_hour_late(document):
    for area in document["areas"]:
        area["entry"] = area["entry"].replace("07:", "08:")
        for it in area["sections"]:
            it["departure"] = it["departure"].replace("07:", "08:")


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda it: it.update(train="RE 471"), {"unknown-train"}),
        (lambda it: it.update(days={"first": "2026-12-18", "mask": "11"}), {"wrong-days"}),
        (lambda it: it.update(days={"first": "2026-12-18"}), set()),
        (lambda it: it.update(zone="UTC"), {"wrong-zone"}),
        (lambda it: it["basis"].update(facts="0"), {"stale"}),
        (lambda it: section(it, 4).update(route="Bk7-OH.B"), {"unknown-route", "missed-call"}),
        (lambda it: section(it, 3).update(route="MS.N1-Bk7"), {"gap", "missed-call"}),
        (via_track_1, {"missed-call"}),
        (lambda it: it["areas"].pop(), {"missed-call"}),
        (lambda it: it["areas"][1].update(area="West"), {"wrong-area", "wrong-passage"}),
        (lambda it: it["areas"][1].update(version="1"), {"wrong-area"}),
        (lambda it: it["areas"][1].update(index=2), {"wrong-passage"}),
        (lambda it: it["areas"][1].update(entry="07:00"), {"wrong-passage"}),
        (lambda it: it["areas"][0].update(reentry="07:30"), {"wrong-passage"}),
        (lambda it: it["areas"][0].update(new_number=None), {"wrong-number"}),
        (lambda it: it["areas"][1].update(new_number="ICE 1"), {"wrong-number"}),
        (lambda it: section(it, 2).update(departure="07:04"), {"time-runs-back"}),
        (lambda it: section(it, 3).update(departure="07:11:59"), {"off-timetable"}),
        (an_hour_late, {"wrong-start", "off-timetable"}),
        (lambda it: section(it, 2).update(steering="manual", speed_kmh=40, wait_s=60), set()),
    ],
)
def test_a_damaged_plan_is_rejected_for_the_right_reasons(example, engine, edit, expected):
    plan = edited(example.proposal("RE 4711").plan, edit)
    assert codes(rk.validate(example.railway(), plan, engine=engine)) == expected


def test_routes_before_the_origin_or_after_the_destination(example, engine):
    whole = example.proposal("ICE 591").plan
    example.run("ICE 591")["calls"] = [
        {"track": "WA-MS", "offset_mm": 5, "departure": "08:30", "stop": "none"},
        {"track": "MS-OH", "offset_mm": 7_000_000, "stop": "none"},
    ]
    plan = whole.model_copy(update={"basis": example.proposal("ICE 591").plan.basis})
    assert codes(rk.validate(example.railway(), plan, engine=engine)) == {
        "starts-early",
        "ends-late",
    }


def test_every_bad_section_is_reported(example, engine):
    xml = rk.plan_to_xml(example.proposal("GZ 60412").plan).replace(b'"manual"', b'"automatic"')
    decision = rk.validate(example.railway(), xml.replace(b"2027.1", b"2026.9"), engine=engine)
    assert not decision
    assert [(it.code, it.route) for it in decision.reasons] == [
        ("stale", None),
        ("not-equipped", "OH.A-OH.Z3"),
        ("does-not-fit", "MS.A-MS.N3"),
        ("does-not-fit", "MS.N3-Bk7"),
    ]
    assert "line-category is unknown" in str(decision)
    assert "missing: track.line_category (Mittelstadt, track MS3" in str(decision)


@pytest.mark.parametrize(
    ("edit", "phrase"),
    [
        (lambda it: it.timetable.update(revision="2027.2"), "timetable revision"),
        (lambda it: it.run("RE 4711").update(revision="b"), "timetable revision"),
        (lambda it: it.run("RE 4711")["attributes"].update(remarks="x"), "this train's run"),
        (
            lambda it: it.item("rolling_stock", "regional unit")["attributes"].update(
                length="139 m"
            ),
            "this train's run",
        ),
        (lambda it: it.item("tracks", "OH3").update(name="Siding"), "infrastructure"),
        (lambda it: it.fact("track", "MS3", "line_category", "D4"), "facts"),
        (
            lambda it: setattr(it, "rules", rk.Catalogue("criterion a require not track.closed")),
            "catalogue",
        ),
    ],
)
def test_any_change_of_input_makes_a_plan_stale(example, engine, edit, phrase):
    plan = example.proposal("RE 4711").plan
    edit(example)
    decision = rk.validate(example.railway(), plan, engine=engine)
    assert codes(decision) == {"stale"}
    assert phrase in str(decision)


def test_a_forged_basis_does_not_help(example, engine):
    plan = example.proposal("RE 4711").plan
    example.fact("track", "MS2", "closed", "yes")
    forged = plan.model_copy(update={"basis": example.proposal("RE 4711").plan.basis})
    assert codes(rk.validate(example.railway(), forged, engine=engine)) == {"does-not-fit"}


def test_the_order_and_spelling_of_facts_do_not_matter(example):
    plan = example.proposal("RE 4711").plan
    example.facts = [
        it.model_copy(update={"value": it.value.upper()}) for it in example.facts[::-1]
    ]
    assert rk.validate(example.railway(), plan).accepted


def test_a_plan_for_a_run_that_cannot_be_used(example, engine):
    plan = example.proposal("RE 4711").plan
    example.run("RE 4711")["rolling_stock"] = "ghost"
    decision = rk.validate(example.railway(), plan, engine=engine)
    assert codes(decision) == {"unknown-train"}
    assert "ghost" in str(decision)


@pytest.mark.parametrize("update", [{"areas": ()}, {"train": 5}, {"basis": None}, {"version": 2}])
def test_an_object_that_skipped_its_checks_is_malformed(example, update):
    plan = example.proposal("RE 4711").plan.model_copy(update=update)
    assert codes(rk.validate(example.railway(), plan)) == {"malformed"}


@pytest.mark.parametrize("plan", [b"", b"<a/>", "plan.xml", None])
def test_what_is_no_plan_is_malformed(example, plan):
    decision = rk.validate(example.railway(), plan)
    assert (decision.train, codes(decision)) == (None, {"malformed"})


def test_an_internal_error_refuses_that_plan_alone(example, monkeypatch):
    railway, sound = example.railway(), validator.claims_of

    def broken(plan):
        if plan.train == "ICE 591":
            raise BaseException("panic")
        return sound(plan)

    monkeypatch.setattr(validator, "claims_of", broken)
    decisions = rk.validate_many(railway, rk.generate(railway).plans)
    assert list(map(codes, decisions)) == [set(), {"internal-error"}, set(), set(), set()]


def test_engines_that_disagree_refuse(example, monkeypatch):
    plan = example.proposal("RE 4711").plan
    monkeypatch.setattr(acceptance, "may_steer", lambda section: False)
    assert codes(rk.validate(example.railway(), plan, engine="both")) == {"engines-disagree"}


def test_threads_may_share_a_railway(example):
    railway = example.railway()
    good = rk.plan_to_xml(example.proposal("ICE 591").plan)
    plans = [good, good.replace(b"manual", b"automatic"), good.replace(b"manual", b"x")] * 50
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda plan: codes(rk.validate(railway, plan)), plans))
    assert found == [set(), {"does-not-fit"}, {"malformed"}] * 50


def test_the_kernel_itself_refuses_an_area_without_sections(example):
    railway, claims = example.railway(), claims_of(example.proposal("RE 4711").plan)
    for areas in ((), (*claims.areas, claims.areas[0]._replace(sections=()))):
        plan = claims._replace(areas=areas)
        assert compiled_railway(railway).kernel.validate([plan], 1) == [
            reference_faults(compiled_railway(railway), plan)
        ]
        assert reference_faults(compiled_railway(railway), plan) == [("empty", 0)]
