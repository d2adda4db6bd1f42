import math
from fractions import Fraction

import pytest

import railkernel.dependability as dp
from railkernel import Undecided
from railkernel.dependability.exact import chains, transient
from tests.dependability.nets import machines, once, refusal


def close(value, digits=9):
    return pytest.approx(value, rel=10.0**-digits, abs=0)


def independent(rates):
    net = dp.Net()
    for number, (failure, repair) in enumerate(rates):
        net.include(f"m{number}", machines(1, failure, repair))
    return net


def test_small_values_keep_their_digits():
    net = independent([(1e-6, 1e4), (1e-6, 1e-3), (1e4, 1e4)])
    down = Fraction(1, 10**10 + 1) * Fraction(1, 1001)
    assert dp.solve(net, dp.Steady("m0.down and m1.down")).value == close(float(down), 13)
    pair, (a, b) = machines(2, 1e-6, 1e4), (1e-6, 1e4)
    mean = (3 * a + b) / (2 * a * a)
    assert dp.solve(pair, dp.MeanTimeTo("up = 0")).value == close(mean, 13)
    # The slow eigenvalue is 1 / mean to 1e-20, and the fast one has died out after 1e-4.
    for time in (500, 1e12, 1e16):
        expected = -math.expm1(-(time - 1 / b) / mean)
        assert dp.solve(pair, dp.Reach("up = 0", time)).value == close(expected, 11)


def test_a_long_way_keeps_its_digits():
    chance = dp.solve(machines(30, 1e-3, 0), dp.Reach("up = 0", 1)).value
    assert chance == close((-math.expm1(-1e-3)) ** 30)


def test_every_method_of_solution_agrees(monkeypatch):
    net = independent([(1e-4 * it, 50 + it) for it in range(1, 8)])
    goal = " + ".join(f"m{it}.down" for it in range(7)) + " >= 2"
    questions = dp.Steady(goal), dp.MeanTimeTo(goal), dp.Reach(goal, 40)
    expected = [dp.solve(net, it).value for it in questions]
    monkeypatch.setattr(chains, "_EFFORTS", [(0, 10**9)])
    monkeypatch.setattr(transient, "MAX_DENSE_STATES", 0)
    assert [dp.solve(net, it).value for it in questions] == list(map(close, expected))
    monkeypatch.setattr(transient, "_QUICK_WORK", 0)
    extrapolated = dp.solve(net, dp.Reach(goal, 1e9))
    monkeypatch.undo()
    assert extrapolated.value == close(dp.solve(net, dp.Reach(goal, 1e9)).value, 7)


def test_iteration_leaps_ahead_on_a_slow_chain(monkeypatch):
    monkeypatch.setattr(chains, "_EFFORTS", [(0, 400_000)])
    net = independent([(0.01, 0.03), (1, 1), (1, 2)])
    found = dp.solve(net, dp.Steady("m0.down * m1.down * m2.down"))
    assert found.value == close(1 / 24)


def test_iteration_gives_up_rather_than_stop_early(monkeypatch):
    monkeypatch.setattr(chains, "_EFFORTS", [(0, 10**6)])
    with pytest.raises(Undecided, match="too stiff"):
        net = independent([(1e-9, 2e-9), (1e4, 1e4), (1e4, 1e4)])
        dp.solve(net, dp.Steady("m0.down + m1.down * m2.down"))


def test_each_end_counts_with_its_probability():
    net = dp.Net()
    for place in ("left", "right", "stuck", "again"):
        net.place(place)
    net.place("start", 1)
    for name, weight in {"left": 1, "stuck": 3, "again": 4}.items():
        net.immediate(f"to_{name}", weight=weight, takes="start", gives=name)
    net.immediate("retry", takes="again", gives="start")
    net.exponential("over", 1, takes="left", gives="right")
    net.exponential("back", 3, takes="right", gives="left")
    assert dp.solve(net, dp.Steady("right")).value == close(1 / 16)
    assert dp.solve(net, dp.Steady("deadlock")).value == close(3 / 4)
    assert dp.solve(net, dp.Throughput("over", "back")).value == close(3 / 8)
    assert dp.solve(net, dp.Reach("right", 2)).value == close(-math.expm1(-2) / 4)
    assert dp.solve(net, dp.Reach("again", 0)).value == close(1 / 2)
    assert dp.solve(net, dp.Reach("start > 1", 5)).value == 0
    assert dp.solve(net, dp.MeanTimeTo("right")).value == math.inf
    assert dp.solve(net, dp.MeanTimeTo("start")).value == 0


@pytest.mark.parametrize("failure", [0.3, 1e-7])
def test_a_deterministic_repair_has_its_closed_form(failure):
    net, x = machines(2, failure, 2, delay="deterministic"), 2 * failure
    second = -math.expm1(-x)
    both_down = sum((-x) ** it / math.factorial(it) for it in range(2, 30)) / failure
    cycle = 2 + (1 - second) / (2 * failure)
    assert dp.solve(net, dp.Steady("up = 0")).value == close(both_down / cycle)
    assert dp.solve(net, dp.Throughput("mend")).value == close(1 / cycle)
    assert dp.solve(net, dp.MeanTimeTo("up = 0")).value == close((1 + 0.5 / second) / failure)


def timeout(**options):
    net = dp.Net()
    net.place("waiting", 1)
    for place in ("answered", "expired", "noted"):
        net.place(place)
    net.deterministic("expire", 1, takes="waiting", gives="expired", **options)
    net.exponential("answer", 2, takes="waiting", gives="answered")
    net.deterministic("reset", 3, takes="expired", gives="waiting")
    net.immediate("again", takes="answered", gives="waiting")
    net.exponential("note", 5, gives="noted", tests="waiting")
    net.immediate("file", takes="noted")
    return net


def test_an_instant_without_its_tokens_throws_a_clock_away():
    waiting, expires = -math.expm1(-2) / 2, math.exp(-2)
    cycle = waiting + 3 * expires
    assert dp.solve(timeout(), dp.Steady("expired")).value == close(3 * expires / cycle)
    assert dp.solve(timeout(), dp.Throughput("file")).value == close(5 * waiting / cycle)
    low, high = dp.simulate(timeout(), dp.Steady("expired")).interval
    assert low < 3 * expires / cycle < high


def test_what_has_no_exact_solution_is_refused_by_name():
    together = machines(2, delay="deterministic")
    together.deterministic("inspect", 5, takes="up", gives="down")
    for net, question, words in [
        (together, dp.Steady("up"), "inspect and mend|mend and inspect"),
        (machines(2, delay="deterministic", servers=2), dp.Steady("up"), "several clocks"),
        (timeout(memory="age"), dp.Steady("waiting"), "keeps its age"),
        (timeout(memory="age"), dp.Reach("expired", 2), "keeps its age"),
        (machines(2, delay="deterministic", servers=2), dp.Average("up", 1), "several clocks"),
        (once("weibull", 2, 1), dp.MeanTimeTo("after"), "go has a weibull delay"),
    ]:
        code, text = refusal(lambda: dp.solve(net, question))  # noqa: B023
        assert code == "unsupported"
        assert any(it in text for it in words.split("|"))


@pytest.mark.parametrize(
    "question", [dp.Steady("up"), dp.Reach("up > 1", 1), dp.MeanTimeTo("up > 1")]
)
def test_a_timeless_trap_has_no_answer(question):
    net = machines()
    net.immediate("spin", tests="down")
    assert refusal(lambda: dp.solve(net, question))[0] == "timeless"
    with pytest.raises(Undecided, match=r"no time passes|did not end"):
        dp.simulate(net.with_parameters(failure=100), question, max_events=3e6, threads=1)


def test_a_sweep_gives_each_combination_its_own_answer():
    points = dp.sweep(machines(), dp.Steady("down"), {"failure": [1, 3], "repair": [1, 2]})
    assert [tuple(it.parameters.values()) for it in points] == [(1, 1), (1, 2), (3, 1), (3, 2)]
    assert [it.answer.value for it in points] == list(map(close, [1 / 2, 1 / 3, 3 / 4, 3 / 5]))
