import math
import os
import signal
import threading
import time

import pytest
from scipy import stats

import railkernel.dependability as dp
from railkernel import Undecided
from tests.dependability.nets import machines, once, refusal


def covers(answer, value):
    return answer.interval[0] <= value <= answer.interval[1]


@pytest.mark.parametrize(
    ("net", "question", "options"),
    [
        (machines(2), dp.Reach("up = 0", 3), {}),
        (machines(2, 0.01), dp.Reach("up = 0", 3), {"max_events": 3000}),
        (machines(2), dp.MeanTimeTo("up = 0"), {}),
        (machines(2), dp.MeanTimeTo("up = 0"), {"max_events": 4000}),
        (machines(2), dp.Steady("up = 0"), {}),
        (machines(3, 0.02), dp.Steady("up = 0"), {"max_events": 20_000}),
        (machines(2, delay="deterministic"), dp.Throughput("mend"), {}),
        (machines(2), dp.Average("up < 2", 3), {}),
        (machines(2), dp.Probability("up", 3), {"max_events": 1000}),
        (machines(3, 1e-4), dp.Reach("up = 0", 3), {"method": "rare"}),
        (machines(3, 1e-4), dp.Steady("up = 0"), {"method": "rare", "horizon": 30}),
    ],
)
def test_intervals_cover_the_true_value(net, question, options):
    """At 90%, with the stopping rule at work. Too many misses would happen once in 1000 times."""
    truth, trials = dp.solve(net, question).value, 40
    answers = [
        dp.simulate(net, question, confidence=0.9, precision=0.2, seed=it, threads=1, **options)
        for it in range(trials)
    ]
    assert sum(not covers(it, truth) for it in answers) <= stats.binom.ppf(0.999, trials, 0.1)
    if "max_events" not in options:
        assert all(it.is_precise and it.interval[1] <= 1.2 * it.value for it in answers)
        assert len({it.value for it in answers}) > trials / 3


@pytest.mark.parametrize(
    "question", [dp.Reach("broken", 1), dp.Steady("broken"), dp.Throughput("break")]
)
def test_no_event_is_not_taken_for_never(question):
    net = machines(1, 1, 1)
    net.exponential("break", 1e-12, gives=net.place("broken"), unless="broken", tests="up")
    net.exponential("heal", 1, takes="broken")
    answer = dp.simulate(net, question, max_events=1e6)
    assert (answer.value, answer.interval[0], answer.is_precise) == (0, 0, False)
    assert 1e-7 < answer.interval[1] < 0.2


def test_a_run_that_does_not_end_gives_no_mean_time():
    with pytest.raises(Undecided, match="--method rare"):
        dp.simulate(machines(4, 1e-4), dp.MeanTimeTo("up = 0"), max_events=1e5)
    assert dp.simulate(once("exponential", 1), dp.MeanTimeTo("after > 1")).value == math.inf


def test_a_slow_change_is_waited_for_or_named():
    net = machines(1, 1, 1)
    net.exponential("retire", "wear", takes="up")
    net.parameter("wear", 1e-3)
    assert dp.simulate(net, dp.Steady("up"), max_events=2e6).value < 1e-3
    hasty = dp.simulate(net.with_parameters(wear=1e-12), dp.Steady("up"), max_events=1e6)
    assert "short against the delay of retire" in hasty.notes[0]
    assert hasty.interval == (0, 1)
    with pytest.raises(Undecided, match="not settled"):
        dp.simulate(net, dp.Steady("up"), horizon=1000)


DELAYS = [
    (("exponential", 0.5), stats.expon(scale=2)),
    (("uniform", 0, 3), stats.uniform(0, 3)),
    (("weibull", 2.5, 4), stats.weibull_min(2.5, scale=4)),
    (("lognormal", 0.5, 0.4), stats.lognorm(0.4, scale=math.exp(0.5))),
    (("erlang", 3, 2), stats.gamma(3, scale=0.5)),
]


@pytest.mark.parametrize(("delay", "law"), DELAYS, ids=[it[0][0] for it in DELAYS])
def test_each_delay_has_its_distribution(delay, law):
    net = once(*delay)
    assert covers(dp.simulate(net, dp.MeanTimeTo("after")), law.mean())
    assert covers(dp.simulate(net, dp.Reach("after", law.ppf(0.3))), 0.3)
    net.include("twin", once(*delay))
    rare = dp.simulate(net, dp.Reach("after and twin.after", law.ppf(1e-7)), method="rare")
    assert rare.is_precise
    assert covers(rare, 1e-14)


@pytest.mark.parametrize("memory", ["enabling", "age"])
def test_both_methods_agree_where_no_exact_one_applies(memory):
    net = dp.Net()
    for place, tokens in {"up": 2, "down": 0, "day": 1, "night": 0}.items():
        net.place(place, tokens)
    net.weibull("fail", 2, 6, takes="up", gives="down", servers="infinite")
    net.lognormal("mend", 0, 0.5, takes="down", gives="up", tests="day", memory=memory)
    net.deterministic("dusk", 1.5, takes="day", gives="night")
    net.uniform("dawn", 0.5, 1, takes="night", gives="day")
    question = dp.Reach("up = 0", 6)
    (a, b), (c, d) = (
        dp.simulate(net, question, method=it, precision=0.04).interval
        for it in ("simulate", "rare")
    )
    assert max(a, c) < min(b, d)


@pytest.mark.parametrize("question", [dp.Steady("up = 0"), dp.MeanTimeTo("up = 0")])
@pytest.mark.parametrize("importance", [None, "down"])
def test_rare_events_in_the_long_run(question, importance):
    net = machines(4, 1e-4, 1, delay="deterministic")
    answer = dp.simulate(net, question, method="rare", importance=importance, precision=0.2)
    assert answer.is_precise
    assert covers(answer, dp.solve(net, question).value)


def test_the_seed_alone_decides_the_answer():
    net, question = machines(3), dp.Steady("down")
    answers = [dp.simulate(net, question, threads=it, seed=5) for it in (1, 2, 7)]
    assert answers[0] == answers[1] == answers[2] != dp.simulate(net, question, seed=6)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_long_simulation(threads, request):
    # A process that a shell starts in the background ignores the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    start = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        dp.simulate(machines(), dp.Steady("up"), horizon=1e9, max_events=5e8, threads=threads)
    assert time.process_time() - start < 10


@pytest.mark.parametrize(
    "option",
    [{"confidence": 99.9}, {"precision": 5}, {"seed": -1}, {"horizon": 0}, {"importance": "up"}],
)
def test_options_out_of_range_are_refused(option):
    assert refusal(lambda: dp.simulate(machines(), dp.Steady("up"), **option))[0] == "bad-value"
