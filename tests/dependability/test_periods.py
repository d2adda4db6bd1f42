"""Questions about a time or a period, rewards, and Erlang delays."""

import math

import pytest
from scipy import stats

import railkernel.dependability as dp
from railkernel import Undecided
from tests.dependability.families import net_of, proof_tested, radio
from tests.dependability.nets import machines, once, refusal


def close(value, digits=9):
    return pytest.approx(value, rel=10.0**-digits, abs=0)


def test_a_machine_has_its_closed_forms():
    net, settled = machines(1, 0.5, 2), -math.expm1(-2.5 * 3)
    down = 0.2 * (3 - settled / 2.5)
    assert dp.solve(net, dp.Probability("down = 1", 3)).value == close(0.2 * settled)
    assert dp.solve(net, dp.Probability("up", 0)).value == 1
    assert dp.solve(net, dp.Average("down = 1", 3)).value == close(down / 3)
    assert dp.solve(net, dp.Reward("7 * down", {"mend": "repair"}, 3)).value == close(11 * down)
    assert dp.solve(net, dp.Reward("up", {"mend": -5})).value == close(0.8 - 2)


@pytest.mark.parametrize("within", [20, 50, 600, 3e7])
def test_a_time_out_needs_no_simulation(within):
    up_time = (within - 20) / 1.01 + 0.01 / 1.01**2 * -math.expm1(-1.01 * (within - 20))
    expected = -math.expm1(-0.01 * math.exp(-20) * up_time - 1e-13 * within)
    assert dp.solve(radio(0.01, 20, 1e-13), dp.Reach("stop", within)).value == close(expected, 6)


def test_a_queue_with_a_fixed_service_comes_to_its_long_run():
    net, question = machines(6, 0.15, 1, delay="deterministic"), dp.Steady("down")
    assert dp.solve(net, dp.Probability("down", 300.3)).value == close(
        dp.solve(net, question).value
    )


def test_a_time_out_of_a_quick_process_keeps_its_digits():
    net = net_of(before=1, waiting=0, late=0)
    net.exponential("start", 1, takes="before", gives="waiting")
    net.deterministic("expire", 2, takes="waiting", gives="late")
    assert dp.solve(net, dp.Probability("waiting", 9)).value == close(math.exp(-7) - math.exp(-9))
    faded = dp.solve(net, dp.Probability("waiting", 90))
    assert faded.interval[0] <= math.exp(-88) - math.exp(-90) <= faded.interval[1]
    assert "rounding" in faded.notes[0]


@pytest.mark.parametrize("method", ["simulate", "rare"])
@pytest.mark.parametrize(
    "question",
    [
        dp.Reach("down = 3", 4.2),
        dp.Probability("resting > 0", 2.6),
        dp.Average("down", 5.1),
        dp.Reward("2 * up", {"mend": 3, "logged": -1}, 4),
    ],
    ids=str,
)
def test_the_methods_agree_with_two_unlike_delays(question, method):
    net = net_of(up=3, down=0, resting=0, note=0)
    net.exponential("fail", "0.3 * up", takes="up", gives=["down", "note"])
    net.immediate("logged", takes="note")
    net.deterministic("mend", 0.75, takes="down", gives=["up", "resting"], unless="resting")
    net.deterministic("rest", 0.5, takes="resting")
    net.exponential("call", 0.4, takes="resting")
    low, high = dp.simulate(net, question, method=method, precision=0.03, threads=1).interval
    assert 0.9 * high < low <= dp.solve(net, question).value <= high


def test_delays_without_a_common_measure_are_undecided():
    net = once("deterministic", 1)
    net.deterministic("back", math.pi, takes="after", gives="before")
    with pytest.raises(Undecided, match=r"no common measure|too many"):
        dp.solve(net, dp.Probability("after", 100))


def test_the_curve_of_a_proof_test_is_a_sawtooth(cli, tmp_path):
    net, x = proof_tested(2, 1e-6, 8760), 1e-6 * 8760
    found = dp.curve(net, "up = 0", 3 * 8760)
    for time, answer in zip(found.times, found.answers, strict=True):
        assert answer.value == pytest.approx(math.expm1(-1e-6 * (time % 8760)) ** 2, rel=1e-9)
    assert found.peak == (close(8760, 6), close(math.expm1(-x) ** 2, 6))
    assert found.average.value == close(x**2 / 3 - x**3 / 4 + 7 * x**4 / 60, 6)
    dp.write_net(net, path := tmp_path / "net.pnml")
    asked = "petri", "curve", path, "up = 0", "--within", 3 * 8760
    assert cli(*asked, "--json", "--chart", tmp_path / "a.svg").json() == found.to_dict()
    assert "average: 2.541e-05" in (tmp_path / "a.svg").read_text()
    rare = dp.curve(net, "up = 0", 8000, points=2, method="rare")
    assert rare.answers[1].interval[0] < math.expm1(-8e-3) ** 2 < rare.answers[1].interval[1]


@pytest.mark.parametrize(("method", "tolerance"), [("exact", 1e-6), ("rare", 0.1)])
def test_a_curve_finds_the_peak_though_each_even_step_follows_a_test(method, tolerance):
    found = dp.curve(proof_tested(2, 1e-6, 730), "up = 0", 4 * 730, points=2, method=method)
    assert found.peak[1] == pytest.approx(math.expm1(-730e-6) ** 2, rel=tolerance)


@pytest.mark.parametrize(
    ("options", "question"),
    [
        ("--probability down --at 2", dp.Probability("down", 2)),
        ("--average down --within 2", dp.Average("down", 2)),
        ("--reward up --firing-reward mend=-2 --within 2", dp.Reward("up", {"mend": -2}, 2)),
        ("--probability down", None),
        ("--average down --at 2", None),
        ("--steady down --within 2", None),
    ],
)
def test_the_command_asks_each_question(cli, tmp_path, options, question):
    dp.write_net(machines(), path := tmp_path / "net.pnml")
    result = cli("petri", "solve", path, *options.split(), "--json")
    assert result.exit_code == (0 if question else 2)
    if question:
        assert result.json() == dp.solve(machines(), question).to_dict()


@pytest.mark.parametrize(("memory", "expected"), [("enabling", 2 * 2.375), ("age", 2 * 1.5)])
def test_an_erlang_delay_has_its_memory(memory, expected):
    net = net_of(on=1, off=0, done=0)
    net.exponential("pause", 1, takes="on", gives="off")
    net.exponential("resume", 1, takes="off", gives="on")
    net.erlang("work", 3, 2, tests="on", gives="done", memory=memory)
    assert dp.solve(net, dp.MeanTimeTo("done")).value == close(expected)
    low, high = dp.simulate(net, dp.MeanTimeTo("done"), precision=0.05).interval
    assert low < expected < high


def test_an_erlang_delay_has_its_distribution():
    assert dp.solve(once("erlang", 9, 2), dp.Reach("after", 0.1)).value == close(
        stats.gamma.cdf(0.2, 9)
    )
    assert "whole number" in refusal(lambda: dp.explore(once("erlang", 2.5, 1)))[1]


def test_guards_and_varying_amounts_follow_a_module():
    module = net_of(queue=0, gate=0)
    module.exponential("come", "3 - queue", gives="queue", guard="gate > 0")
    module.exponential("flush", 1, takes={"queue": "queue"}, guard="queue = 3")
    net = net_of(open=1)
    net.include("left", module, fuse={"gate": "open"})
    assert dp.solve(net, dp.Throughput("left.flush")).value == close(1 / (1 / 3 + 1 / 2 + 1 + 1))
    assert dp.prove(net, "left.queue <= 3")
    assert not dp.prove(net, "left.queue <= 2")
