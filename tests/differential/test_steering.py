import random
from collections import Counter
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

import railkernel as rk
from railkernel.reference.steering import acceptance
from railkernel.steering.railway import compiled_railway
from railkernel.steering.validator.decision import claims_of, reference_faults
from tests.differential.catalogues import catalogue_text, expressions
from tests.differential.networks import RULES, RandomRailway, damage
from tests.support.railways import edited

chances = st.randoms(use_true_random=True)
leaves = st.sampled_from([f"({rule})" for rule in RULES])
catalogues = st.lists(expressions(leaves, 3), min_size=1, max_size=3).map(catalogue_text)
FIXED = rk.Catalogue(catalogue_text(RULES))


def damaged_plans(chance, rules):
    made = RandomRailway(chance)
    railway = rk.Railway(*made.models(), rules=rules)
    for plan in rk.generate(railway, engine="both").plans:
        for _ in range(12):
            broken = plan
            for _ in range(chance.choice([1, 1, 2, 4])):
                broken = edited(broken, lambda it: damage(chance, it, made.cells_of))
            yield made, railway, broken


def agreed_faults(railway, plan):
    claims = claims_of(plan)
    (faults,) = compiled_railway(railway).kernel.validate([claims], 1)
    assert faults == reference_faults(compiled_railway(railway), claims)
    return faults


@given(chances, catalogues)
def test_kernel_and_reference_find_the_same_faults(chance, text):
    for _, railway, plan in damaged_plans(chance, rk.Catalogue(text)):
        decision = rk.validate(railway, rk.plan_to_xml(plan))
        assert {it.code for it in decision.reasons} == {
            code for code, _ in agreed_faults(railway, plan)
        }


def test_the_damage_reaches_every_check_and_sometimes_none():
    seen = Counter()
    for seed in range(150):
        for _, railway, plan in damaged_plans(random.Random(seed), FIXED):
            seen.update({code for code, _ in agreed_faults(railway, plan)} or {"accepted"})
    checks = acceptance.checks(
        acceptance.PlanEvidence(*[()] * len(acceptance.PlanEvidence._fields))
    )
    codes = checks.keys() - {"no-reversal", "reverses-too-soon"}  # test_reversals.py reaches these
    assert all(seen[code] >= 10 for code in (*codes, "unknown-train", "accepted")), seen


@given(chances, catalogues)
def test_what_the_generator_proposes_is_accepted_and_no_more_could_be_automatic(chance, text):
    railway = rk.Railway(*RandomRailway(chance).models(), rules=rk.Catalogue(text))
    generation = rk.generate(railway, engine="both")
    assert all("route" in it.reason for it in generation.unplanned), generation.unplanned
    for proposal in generation.proposals:
        assert rk.validate(railway, proposal.plan, engine="both").reasons == ()
        for index, section in enumerate(proposal.sections):
            assert bool(section.findings) == (section.steering == "manual")

            def steer(document, index=index):
                [it for area in document["areas"] for it in area["sections"]][index]["steering"] = (
                    "automatic"
                )

            assert rk.validate(railway, edited(proposal.plan, steer)).accepted != bool(
                section.findings
            )


def attributes_of(made, cell):
    name, start, end = cell
    track = next(it for it in made.network["tracks"] if it["id"] == name)
    ways = (None, "up" if end > start else "down")
    ranges = (
        it for it in track["ranges"] if it["from_mm"] == min(start, end) and it["direction"] in ways
    )
    return next(ranges, track)["attributes"]


def test_accepted_plans_hold_up_millimetre_by_millimetre():
    """An oracle that shares no code with the validator, for trains that do not change."""
    judged = 0
    for seed in range(250):
        for made, railway, plan in damaged_plans(random.Random(seed), FIXED):
            run = next((it for it in made.runs if it["train"] == plan.train), None)
            if not rk.validate(railway, plan) or any("change" in call for call in run["calls"]):
                continue
            cells = [
                (cell, it.steering) for it in plan.sections for cell in made.cells_of[it.route]
            ]
            for (a, _), (b, _) in pairwise(cells):
                stage_step = abs(int(a[0][1]) - int(b[0][1]))
                assert a[::2] == b[:2] or stage_step in (1, len(made.stages) - 1)
            train = run["attributes"] | {
                "number": plan.train,
                "stands": False,
                "passenger_stop": False,
            }
            for cell in {cell for cell, steering in cells if steering == "automatic"}:
                assert FIXED.check(train, attributes_of(made, cell), engine="python")
                judged += 1
    assert judged > 500
