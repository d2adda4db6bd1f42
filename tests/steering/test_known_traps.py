"""Cases that users of other railway tools have hit. Those of times and days are in tests/model
and test_kss.py, and those of neutral sections and tails in test_stretches.py.
"""

import pytest

import railkernel as rk
from railkernel.model import Steering
from railkernel.model.plan import steered
from tests.support.railways import codes

TRAIN, LINE = "RE 4711", "WA-MS"


def verdicts(example, criterion, engine="both"):
    return {verdict for _, name, verdict in example.findings(TRAIN, engine) if name == criterion}


def given(example, kind, name, attribute, value, **more):
    return example.fact(kind, name, attribute, value, override=True, **more)


@pytest.mark.parametrize(("traction", "found"), [("dual-mode", set()), ("electric", {"false"})])
def test_only_a_dual_mode_train_may_use_unwired_track(example, engine, traction, found):
    given(example, "track", LINE, "power_systems", "none")
    given(example, "train", TRAIN, "traction", traction)
    assert verdicts(example, "power-supply", engine) == found


@pytest.mark.parametrize(
    ("second_half", "carried", "found"),
    [
        ("25 kV 50 Hz", "15 kV 16.7 Hz", {"false"}),
        ("25 kV 50 Hz", "15 kV 16.7 Hz; 25 kV 50 Hz", set()),
        ("15 kV 16.7 Hz; 25 kV 50 Hz", "15 kV 16.7 Hz", set()),
    ],
)
def test_two_power_systems_in_turn_or_switchable(example, engine, second_half, carried, found):
    given(example, "track", LINE, "power_systems", second_half, from_mm=3_000_000, to_mm=4_000_000)
    given(example, "train", TRAIN, "power_systems", carried)
    assert verdicts(example, "power-supply", engine) == found


def test_a_route_cannot_start_at_a_signal_that_faces_the_other_way(example):
    signal = example.item("signals", "MS.A")
    signal["direction"] = {"up": "down", "down": "up"}[signal["direction"]]
    with pytest.raises((rk.InputError, ValueError), match=r"MS\.A"):
        example.railway()


@pytest.mark.parametrize("side", ["train", "track"])
def test_a_gauge_that_the_table_lacks_is_unknown(example, engine, side):
    subject = (TRAIN, "loading_gauge") if side == "train" else (LINE, "loading_gauges")
    given(example, side, *subject, "Gl2")
    assert verdicts(example, "loading-gauge", engine) == {"unknown"}


@pytest.mark.parametrize(
    ("carried", "laid", "found"), [("TVM430", "TVM300", set()), ("TVM300", "TVM430", {"false"})]
)
def test_train_protection_is_not_plain_equality(example, engine, carried, laid, found):
    given(example, "track", LINE, "protection", laid)
    given(example, "train", TRAIN, "protection", f"PZB; {carried}")
    assert verdicts(example, "train-protection", engine) == found


def test_generator_and_every_way_into_the_validator_agree_on_an_electric_train(example):
    given(example, "track", LINE, "power_systems", "none", from_mm=3_000_000, to_mm=3_000_001)
    plan, railway = example.proposal(TRAIN).plan, example.railway()
    manual = [it.route for it in plan.sections if it.steering is Steering.MANUAL]
    bold = steered(plan, Steering.AUTOMATIC)
    for engine in ("rust", "python", "both"):
        for form in (bold, rk.plan_to_xml(bold), rk.plan_to_xml(bold) + b"<!-- -->"):
            decision = rk.validate(railway, form, engine=engine)
            assert (codes(decision), [it.route for it in decision.reasons]) == (
                {"does-not-fit"},
                manual,
            )
