"""`onboard run`, driven as vehicle software would drive it."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from railkernel import InputError, onboard
from railkernel.workflows.onboard_stream import MAX_LINE_BYTES
from tests.onboard.scenes import DEPART_S, Run, at, mission

ORDERED = mission(legs=[onboard.Leg(depart_at=at(DEPART_S), to_m=3)])


@pytest.fixture(scope="module")
def driven():
    """The inputs of a whole mission as lines, and the commands that Python gives for them."""
    log = io.StringIO()
    run = Run(ordered=ORDERED, wrap=lambda supervisor: onboard.DataLogger(supervisor, log))
    run.until_step("end")
    cycles = map(json.loads, log.getvalue().splitlines()[1:])
    return [json.dumps(it["inputs"]).encode() + b"\n" for it in cycles], run.history


def answered(lines, **options):
    sink, source = io.StringIO(), io.BytesIO(b"".join(lines))
    is_done = onboard.run_stream(
        onboard.Supervisor(ORDERED), source, sink, watchdog_s=60, **options
    )
    return is_done, list(map(json.loads, sink.getvalue().splitlines()))


def test_each_line_gets_the_commands_that_python_gives(driven):
    lines, history = driven
    expected = [{"line": number} | it.to_dict() for number, it in enumerate(history, start=1)]
    assert answered(lines) == (True, expected)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"{\n", "line 51 cannot be read"),
        (b"\n", "line 51 cannot be read"),
        (b'{"now_s": 1, "position_m": 0}\n', "speed_mps"),
        (b'{"now_s": 1, "position_m": 0, "speed_mps": 0, "fualts": []}\n', "fualts"),
        (b'{"now_s": 1, "position_m": 0, "speed_mps": false}\n', "speed_mps must not be"),
        (b'{"now_s": 1, "position_m": 0, "speed_mps": 0, "parked": "yes"}\n', "parked must be"),
        (b" " * 2 * MAX_LINE_BYTES + b"\n", "at most"),
    ],
    ids=["broken", "empty", "incomplete", "misspelt", "flag", "word", "too long"],
)
def test_a_bad_line_brings_the_emergency_brake_for_good(driven, line, cause):
    lines, log = driven[0], io.StringIO()
    is_done, answers = answered([*lines[:50], line, *lines[50:60]], log=log)
    assert not is_done
    assert [it["line"] for it in answers] == [*range(1, 62), None]
    assert answers[49]["may_move"]
    assert {it["brake"] for it in answers[50:]} == {"emergency"}
    assert any(cause in it["message"] for it in answers[50]["reports"])
    assert onboard.rerun(log.getvalue().encode())


def test_the_watchdog_has_a_range():
    with pytest.raises(InputError, match="watchdog_s"):
        onboard.run_stream(onboard.Supervisor(ORDERED), io.BytesIO(), io.StringIO(), watchdog_s=0)


def test_silence_brings_the_emergency_brake(driven, tmp_path):
    onboard.write_mission(ORDERED, tmp_path / "mission.json")
    command = [Path(sys.executable).with_name("railkernel"), "onboard", "run", "mission.json"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": tmp_path}
    with subprocess.Popen(
        [*command, "--watchdog-s", "2", "--log", "run.jsonl"], **pipes
    ) as process:
        process.stdin.write(b"".join(driven[0][:50]))
        process.stdin.flush()
        *_, last, tripped = (json.loads(process.stdout.readline()) for _ in range(51))
        process.communicate()
    assert (last["line"], last["may_move"]) == (50, True)
    assert (tripped["line"], tripped["brake"]) == (None, "emergency")
    assert process.returncode == 1
    assert onboard.replay_log(tmp_path / "run.jsonl").is_complete
