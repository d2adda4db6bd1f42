"""Random runs that reverse, on networks a few millimetres long."""

import random
from collections import Counter

import railkernel as rk
from railkernel.steering.railway import compiled_railway
from railkernel.steering.validator.decision import claims_of, reference_faults
from tests.differential.catalogues import catalogue_text
from tests.differential.networks import RULES, ShuttleRailway, back, damage
from tests.support.railways import edited

FIXED = rk.Catalogue(catalogue_text(RULES))


def plans(seed):
    chance = random.Random(seed)
    made = ShuttleRailway(chance)
    railway = rk.Railway(*made.models(), rules=FIXED)
    for proposal in rk.generate(railway, engine="both").proposals:
        assert rk.validate(railway, proposal, engine="both").reasons == (), seed
        assert all(bool(it.findings) == (it.steering == "manual") for it in proposal.sections)
        yield made, railway, (plan := proposal.plan)
        for _ in range(12):
            yield made, railway, edited(plan, lambda it: damage(chance, it, made.cells_of))


def cells_after(made, cell):
    """The cells onto which a train can run from this one."""
    for is_back in (False, True):
        stages = [[back(it) if is_back else it for it in stage] for stage in made.stages]
        stages = stages[::-1] if is_back else stages
        following = [*stages[1:], stages[0] if made.is_ring else []]
        for stage, onward in zip(stages, following, strict=True):
            for lane in (it for it in stage if cell in it):
                return lane[lane.index(cell) + 1 :][:1] or [it[0] for it in onward]
    raise AssertionError(cell)


def first_turn_is_at_the_tail(made, run, plan):
    """Walks cell by cell, with no code of the validator's, for a call at a track and offset."""
    routes = [made.cells_of[it.route] for it in plan.sections]
    call, length = run["calls"][1], int(run["attributes"]["length"].split()[0])
    cells = [(number, cell) for number, route in enumerate(routes[:-1]) for cell in route]
    for count, (section, cell) in enumerate(cells, start=1):
        reached = [cell[::2], *(it[:2] for it in cells_after(made, cell))]
        if count < length or (call["track"], call["offset_mm"]) not in reached:
            continue
        leaving, ahead = routes[section + 1], back([cells[count - length][1]])
        if ahead[0] in leaving:
            return True
        for _ in range(30):
            ahead = cells_after(made, ahead[0]) if len(ahead) == 1 else []
            if leaving[0] in ahead:
                return True
    return False


def test_kernel_and_reference_agree_and_accepted_plans_turn_at_the_tail():
    seen = Counter()
    for seed in range(120):
        for made, railway, plan in plans(seed):
            compiled, claims = compiled_railway(railway), claims_of(plan)
            (faults,) = compiled.kernel.validate([claims], 1)
            assert faults == reference_faults(compiled, claims), seed
            assert {it.code for it in rk.validate(railway, plan).reasons} == set(dict(faults))
            seen.update(set(dict(faults)) or {"accepted"})
            if faults:
                continue
            run = next(it for it in made.runs if it["train"] == plan.train)
            if "change" in run["calls"][1]:
                continue
            if run["attributes"]["length"] is None:
                assert plan.sections[-1].steering == "manual" or "change" in run["calls"][2]
                seen["unknown length"] += 1
            elif "track" in run["calls"][1]:
                seen[first_turn_is_at_the_tail(made, run, plan)] += 1
    assert seen[False] == 0
    wanted = ("accepted", "no-reversal", "reverses-too-soon", "gap", "unknown length", True)
    assert all(seen[it] >= 10 for it in wanted), seen
