import json

import pytest

from railkernel.dispatch import problem_from_json, problem_to_json
from railkernel.formats.dispatch.delays import parse_delay, read_delays
from railkernel.formats.dispatch.displib import solution_from_json, summary
from tests.dispatch.problems import random_problem
from tests.support.railways import refused

PLAIN = {
    "trains": [[{"successors": [1], "resources": [{"resource": "ä"}]}, {"successors": []}]],
    "objective": [{"type": "op_delay", "train": 0, "operation": 1, "coeff": 2}],
}


def test_a_problem_is_read_back_as_written_and_is_plain_displib_if_it_can_be():
    for seed in range(60):
        problem = random_problem(seed, extended=seed % 2)
        data = problem_to_json(problem)
        assert problem_from_json(data)._numbered == problem._numbered
        assert seed % 2 or list(json.loads(data)) == ["trains", "objective"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_is_read(encoding):
    problem = problem_from_json(json.dumps(PLAIN, ensure_ascii=False).encode(encoding))
    assert problem.trains[0][0].uses[0].resource == "ä"


@pytest.mark.parametrize(
    ("code", "phrase", "old", "new"),
    [
        ("unknown-name", "did you mean successors", '"successors": []', '"sucessors": []'),
        ("unknown-name", "may_wait", '"successors": []', '"successors": [], "may_wait": false'),
        ("broken-path", "train 0, operation 0", "[1]", "[2]"),
        ("bad-value", "whole number", '"coeff": 2', '"coeff": 2.0'),
        ("bad-value", "op_delay", "op_delay", "other"),
        ("duplicate", "coeff", '"coeff": 2', '"coeff": 2, "coeff": 3'),
        (
            "version",
            "version 2",
            '{"trains"',
            '{"format": "railkernel-dispatch", "version": 2, "trains"',
        ),
        ("unknown-format", "solution, not a problem", '"trains"', '"events"'),
    ],
)
def test_a_faulty_problem_is_refused(code, phrase, old, new):
    with refused(code, phrase):
        problem_from_json(json.dumps(PLAIN).replace(old, new).encode())


@pytest.mark.parametrize("time", ["1.0", "true", '"1"', "null"])
def test_a_time_is_a_whole_number(time):
    with refused("bad-value", "event 0"):
        solution_from_json(
            f'{{"events": [{{"time": {time}, "train": 0, "operation": 0}}]}}'.encode()
        )


def test_a_summary_tells_problem_from_solution():
    events = [{"time": 3, "train": 0, "operation": 0}]
    assert summary(PLAIN) | {
        "format": "DISPLIB problem",
        "operations": 2,
        "resources": 1,
    } == summary(PLAIN)
    assert summary({"events": events, "objective_value": 7})["objective"] == 7
    assert summary({"tracks": []}) is None


@pytest.mark.parametrize(
    "data",
    [
        b"train,delay,at\nRE 1,90 s,MS\n",
        "Lage 8 Uhr\r\n\r\n Zug ;Verspätung (min);Betriebsstelle\r\nRE 1 ;1,5;MS\r\n;;\r\n".encode(
            "cp1252"
        ),
        "train\tdelay_s\tat\tcause\nRE 1\t+90\tMS\tdoors\n".encode("utf-16"),
    ],
)
def test_delays_are_read_as_people_save_them(data):
    assert read_delays(data) == [parse_delay("RE 1@MS=1.5 min")]


@pytest.mark.parametrize(
    ("code", "data"),
    [
        ("bad-unit", b"train,delay\nRE 1,5\n"),
        ("bad-value", b"train,delay_s\nRE 1,-5\n"),
        ("bad-value", b"train,delay\nRE 1,unknown\n"),
        ("missing-field", b"train,delay\nRE 1,\n"),
        ("duplicate", b"train,delay_s,delay_min\nRE 1,5,5\n"),
    ],
)
def test_an_unclear_delay_is_refused(code, data):
    with refused(code, "line 2"):
        read_delays(data)
