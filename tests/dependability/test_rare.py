"""No confident wrong number: what does not matter changes nothing, and what was missed is said."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railkernel.dependability as dp
from railkernel import InputError, Undecided
from railkernel.dependability.exact import solution
from railkernel.dependability.petri.net import definition_of
from tests.dependability.coverage import trial
from tests.dependability.families import FAMILIES, net_of, proof_tested, radio, with_cycle
from tests.dependability.nets import machines
from tests.differential.nets import nets

FEW = settings(max_examples=15)
QUESTIONS = st.sampled_from(
    [
        lambda name: dp.Reach(f"{name} = 2", 1.3),
        lambda name: dp.Probability(name, 0.7),
        lambda name: dp.Average(f"{name} > 0", 0.7),
    ]
)
SOLVABLE = nets(kinds=["exponential", "exponential", "immediate"], conserving=True)


def covers(answer, value):
    return answer.interval[0] <= value <= answer.interval[1]


def rare(net, question, **options):
    return dp.simulate(net, question, method="rare", **{"precision": 0.2, "threads": 1} | options)


def outcome(ask, *arguments, **options):
    try:
        return ask(*arguments, **options)
    except (InputError, Undecided) as error:
        return type(error)


def same_value(one, other):
    if isinstance(one, type) or isinstance(other, type):
        return one == other
    return one.value == pytest.approx(other.value, rel=1e-8, abs=1e-300)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_an_interval_of_each_family_holds(family):
    found, _ = trial(family, 1, confidence=0.999, precision=0.3)
    assert found == ("wide" if family.__name__ == "no_return" else "held")


@pytest.mark.parametrize("kind", ["deterministic", "exponential"])
def test_a_cycle_that_cannot_be_cut_away_loses_no_time_out(kind):
    net, question = radio(0.01, 20, 1e-13), dp.Reach("stop", 40)
    answer = rare(with_cycle(net, 1, kind, is_tied=True), question)
    assert answer.is_precise
    assert covers(answer, dp.solve(net, question).value)


@FEW
@given(nets(conserving=True), QUESTIONS, st.sampled_from(["simulate", "rare"]))
def test_an_unrelated_part_a_name_and_the_threads_change_nothing(net, ask, method):
    if any(loop.is_trap for loop in dp.explore(net).loops):
        return
    renamed, effort = dp.Net(), {"method": method, "max_events": 2e4}
    renamed.include("inner", net)
    expected = outcome(dp.simulate, net, ask("p0"), threads=1, **effort)
    found = outcome(dp.simulate, with_cycle(renamed, 0.01), ask("inner.p0"), threads=3, **effort)
    if isinstance(expected, type):
        assert found == expected
    else:
        assert (found.value, found.interval) == (expected.value, expected.interval)


@FEW
@given(SOLVABLE, QUESTIONS, st.integers(0, 99))
def test_another_order_changes_nothing(net, ask, seed):
    shuffled = net.with_parameters()
    for name in ("places", "transitions"):
        items = list(getattr(net, name).items())
        setattr(definition_of(shuffled), name, dict(random.Random(seed).sample(items, len(items))))
    assert same_value(*(outcome(dp.solve, it, ask("p0")) for it in (net, shuffled)))


@settings(max_examples=60)
@given(SOLVABLE, QUESTIONS)
def test_what_is_cut_away_has_no_influence(net, ask):
    found = outcome(dp.solve, net, ask("p0"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solution, "cut_down", lambda whole, measures: (whole, measures))
        assert same_value(found, outcome(dp.solve, net, ask("p0")))


def test_a_time_out_that_never_came_near_widens_the_interval():
    net = net_of(done=0, late=0)
    net.uniform("step", 0, 10, gives="done", unless={"done": 6})
    net.deterministic("deadline", 59.999, gives="late", unless={"done": 6})
    net.exponential("fault", 1e-32, gives="late")
    answer = rare(net, dp.Reach("late", 100), max_events=2e5)
    assert covers(answer, 1e-24 / 720)
    assert not answer.is_precise
    assert "deadline can lead to the event and never fired" in answer.notes[0]


def test_a_time_out_that_cannot_fire_costs_no_precision():
    net = net_of(waiting=1, late=0)
    net.uniform("reply", 1, 5, takes="waiting")
    net.deterministic("deadline", 6, takes="waiting", gives="late")
    net.exponential("fault", 1e-12, gives="late")
    for found in (
        rare(net, dp.Reach("late", 10)),
        rare(radio(0.1, 500, 1e-14), dp.Reach("stop", 1e3)),
    ):
        assert found.is_precise
        assert covers(found, 1e-11)


def long_stay(leaving):
    net = net_of(up=1, struck=0, down=0, stuck=0)
    net.exponential("fail", 1e-3, takes="up", gives="struck")
    net.immediate("covered", takes="struck", gives="down")
    net.immediate("uncovered", weight=1e-9, takes="struck", gives="stuck")
    net.exponential("mend", 1, takes="down", gives="up")
    net.exponential("free", leaving, takes="stuck", gives="up")
    return net


def two_wells():
    net = net_of(x=0)
    net.exponential("rise", "if(x < 8, 1, 30)", gives="x", unless={"x": 17})
    net.exponential("sink", "if(x <= 8, 30, 1)", takes="x")
    return net


@pytest.mark.parametrize("method", ["simulate", "rare"])
@pytest.mark.parametrize(
    ("net", "question"),
    [
        (long_stay(0), dp.Steady("up = 0")),
        (long_stay(1e-10), dp.Steady("up = 0")),
        (long_stay(0), dp.MeanTimeTo("down")),
        (long_stay(1e-14), dp.MeanTimeTo("down")),
        (long_stay(1e-13), dp.Throughput("mend")),
        (radio(0.01, 25), dp.Steady("up = 0")),
        (two_wells(), dp.Steady("x = 1 or x > 8")),
    ],
)
def test_what_runs_cannot_reach_or_leave_is_allowed_for(net, question, method):
    answer = dp.simulate(net, question, method=method, precision=0.1, max_events=1e6, threads=1)
    assert covers(answer, dp.solve(net, question).value)
    assert "the interval allows for that" in answer.notes[0]


def test_a_plain_average_allows_for_a_run_unlike_all_others():
    net = long_stay(0).with_rates({"fail": 1, "mend": 1e9})
    net.immediate("worse", weight=1e-7, takes="struck", gives="stuck")
    question = dp.Average("up = 0", 50)
    assert covers(dp.simulate(net, question, max_events=2e5), dp.solve(net, question).value)


def test_a_simulation_stops_when_its_precision_is_met():
    answer = rare(proof_tested(3, 1e-8, 8760), dp.Steady("up < 2"), precision=0.05)
    assert covers(answer, -math.expm1(-((1e-8 * 8760) ** 2)))
    assert answer.events < 2e6
    assert answer.notes == ()


def test_many_ways_side_by_side_are_no_barrier():
    """Ten parts forget their start as quickly as one, though each single edge is seldom taken."""
    net = net_of()
    for number in range(10):
        net.include(f"m{number}", machines(1, 1, 1))
    question = dp.Steady(" + ".join(f"m{it}.up" for it in range(10)))
    answer = dp.simulate(net, question, horizon=250, threads=1)
    assert covers(answer, 5)
    assert answer.is_precise
