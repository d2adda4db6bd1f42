import pytest

import railkernel.dependability as dp
from tests.dependability.nets import machines


@pytest.fixture
def file(tmp_path):
    net = machines(2, 1, 1)
    net.exponential("scrap", net.parameter("scrapping", 0), takes={"down": 2})
    dp.write_net(net, tmp_path / "net.pnml")
    return tmp_path / "net.pnml"


def test_states_tells_the_way_to_a_deadlock(cli, file):
    found = cli(
        "petri", "states", file, "--set", "scrapping=1", "--engine", "both", "--json"
    ).json()
    assert (found["states"], found["edges"], found["deadlock"]) == (4, 5, True)
    assert found["deadlock_witness"] == {"trace": ["fail", "fail", "scrap"], "marking": {}}
    partial = cli("petri", "states", file, "--set", "scrapping=1", "--set", "count=3").stdout
    assert "partial deadlock: scrap can never fire again\n  after: fail, fail, scrap" in partial
    assert cli("petri", "states", file, "--max-states", 2).exit_code == 3


@pytest.mark.parametrize(
    ("question", "value"),
    [
        (["--steady", "up = 0"], 0.4),
        (["--mean-time-to", "up = 0"], 2),
        (["--throughput", "mend"], 0.8),
        (["--reach", "down", "--within", 0.5], 0.6321205588),
    ],
)
def test_solve_and_simulate_take_the_same_questions(cli, file, question, value):
    assert cli("petri", "solve", file, *question, "--json").json()["value"] == pytest.approx(value)
    low, high = cli("petri", "simulate", file, *question, "--json").json()["interval"]
    assert 0.97 * high < low < value < high
    assert "99.9% interval" in cli("petri", "simulate", file, *question).stdout


def test_an_infinite_mean_is_null(cli, file):
    found = cli("petri", "solve", file, "--mean-time-to", "deadlock", "--json").json()
    assert (found["value"], found["is_infinite"]) == (None, True)


def test_a_precision_that_was_asked_for_and_missed_is_undecided(cli, file):
    arguments = "petri", "simulate", file, "--reach", "deadlock", "--within", 1, "--max-events", 1e4
    assert cli(*arguments).exit_code == 0
    missed = cli(*arguments, "--precision", 0.1, "--json")
    assert (missed.exit_code, missed.json()["is_precise"]) == (3, False)


def test_prove_answers_by_its_status(cli, file):
    assert cli("petri", "prove", file, "up + down <= count").exit_code == 0
    broken = cli("petri", "prove", file, "up > 0")
    assert broken.exit_code == 1
    assert "after: fail, fail" in broken.stdout


def test_sweep_trace_and_convert(cli, file, tmp_path):
    chart, copy = tmp_path / "sweep.svg", tmp_path / "copy.pnml"
    vary = "--vary", "repair=0.01,1,100", "--vary", "count=1,2"
    swept = cli("petri", "sweep", file, "--steady", "up = 0", *vary, "--chart", chart, "--json")
    assert swept.json()["points"][3]["value"] == pytest.approx(0.4)
    assert "count = 2" in chart.read_text()
    assert cli("petri", "convert", file, "--out", copy, "--set", "count=7").exit_code == 0
    first = cli("petri", "trace", copy, "--engine", "both", "--json").json()["firings"][0]
    assert first["marking"] == {"up": 6, "down": 1}


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["solve"], "missing-field"),
        (["solve", "--reach", "up"], "missing-field"),
        (["solve", "--steady", "up", "--mean-time-to", "up"], "ambiguous"),
        (["solve", "--steady", "upp"], "unknown-name"),
        (["states", "--set", "count"], "syntax"),
        (["states", "--set", "count=1", "--set", "count=2"], "duplicate"),
        (["states", "--net", "other"], "unknown-name"),
        (["draw", "--out", "net.gif"], "unknown-format"),
        (["sweep", "--steady", "up", "--vary", "count=1;2"], "bad-value"),
    ],
)
def test_bad_usage_exits_with_2(cli, file, arguments, code):
    result = cli("petri", arguments[0], file, *arguments[1:], "--json")
    assert (result.exit_code, result.json()["errors"][0]["code"]) == (2, code)
