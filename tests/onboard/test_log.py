import io
import json
import math
from pathlib import Path

import numpy as np
import pytest

from railkernel import InputError
from railkernel.inspection.onboard import onboard_summary
from railkernel.onboard import DataLogger, Fault, Parameters, replay_log, rerun
from tests.onboard.scenes import Run, frame, walker


@pytest.fixture(scope="module")
def logged():
    stream = io.StringIO()
    run = Run(wrap=lambda supervisor: DataLogger(supervisor, stream)).under_way(1)
    run.objects = [walker(45, 0, id="Müller\n<b>", person=True)]
    run.wait(5)
    run.cycle(speed_mps=math.nan, authority_m=math.inf, faults=[Fault("fire", "critical")])
    run.cycle(frame=frame(walker(math.nan, 0), path=np.zeros((2, 3)), gradient_permille=None))
    run.until_standing()
    run.cycle(order="abort", parked=np.True_, speed_mps=np.float32(0))
    run.until_step("end")
    run.supervisor.close()
    return run.history, stream.getvalue()


@pytest.mark.parametrize("engine", ["rust", "both"])
def test_a_run_replays_to_the_same_decisions(logged, engine):
    history, text = logged
    again = rerun(text.encode(), engine=engine)
    assert (again.differing, again.is_complete) == ([], True)
    assert [it for _, it in again.cycles] == history


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_log_that_was_saved_again(logged, encoding):
    assert rerun(logged[1].replace("\n", "\r\n\r\n").encode(encoding)).differing == []


def test_other_parameters_or_edited_commands_show(logged, cli, tmp_path):
    assert rerun(logged[1].encode(), Parameters(margin_m=30)).differing
    (file := tmp_path / "run").write_text(logged[1].replace('"horn":true', '"horn":false', 1))
    result = cli("onboard", "replay", file, "--json")
    first = [it.horn for it in logged[0]].index(True) + 1
    assert (result.exit_code, result.json()["differing"]) == (1, [first])
    assert cli("onboard", "replay", file, "--speed-kmh", 5).exit_code == 2


def test_a_log_cut_off_by_a_crash_replays_as_far_as_it_goes(logged):
    data = logged[1].encode()
    for end in (len(data) - 60, data.index(b"ller") - 1):
        again = rerun(data[:end])
        assert (again.differing, again.is_complete) == ([], False)
        assert len(again.cycles) == data[:end].count(b"\n") - 1


@pytest.mark.parametrize(
    ("edit", "code", "cause"),
    [
        (lambda lines: lines[:5] + lines[6:], "contradiction", "line 6: cycle 6 follows cycle 4"),
        (lambda lines: lines[:5] + lines[-1:], "contradiction", "cycles are missing"),
        (lambda lines: lines + lines[1:2], "contradiction", "after its end"),
        (lambda lines: [*lines[:3], lines[3][:40], *lines[4:]], "syntax", "line 4 of the log"),
        (lambda lines: [lines[0].replace('"version":1', '"version":2', 1)], "version", "version 2"),
        (lambda lines: [lines[0], lines[1].replace("now_s", "now")], "missing-field", "now_s"),
        (lambda lines: [lines[0], "[]"], "bad-value", "line 2"),
        (lambda lines: lines[1:], "unknown-format", "not the log"),
    ],
)
def test_a_damaged_log_is_refused(logged, edit, code, cause):
    with pytest.raises(InputError, match=cause) as caught:
        rerun("\n".join(edit(logged[1].splitlines())).encode() + b"\n")
    assert caught.value.problems[0].code == code


def test_the_summary_of_a_log(logged):
    summary = json.loads(json.dumps(onboard_summary(logged[1].encode())))
    assert summary["format"] == "railkernel run log"
    assert summary["cycles"] == len(logged[0])
    assert summary["last_step"] == "end"
    assert summary["replays_the_same"] and summary["reports"]["aborted"] == 1


@pytest.mark.parametrize("data", [b"", b"PK\x03\x04\0\0\xff", b"<a/>", b'{"name": "openlabel"}'])
def test_other_files_have_no_summary(data):
    assert onboard_summary(data) is None


def test_the_demo_tells_the_story(cli, demo, tmp_path):
    result = cli(
        "onboard", "replay", demo.folder / "onboard/run.jsonl", "--out", tmp_path, "--json"
    )
    frames = result.json()["frames"]
    situations = [report["situation"] for it in frames for report in it["reports"]]
    story = ["ready", "zone-3", "zone-1", "paused", "zone-4", "resumed", "arrived", "ended"]
    assert (result.exit_code, situations) == (0, story)
    assert "<svg" in (tmp_path / "run.svg").read_text()


def test_a_replay_says_what_comes_out_otherwise(logged):
    again = rerun(logged[1].replace('"horn":true', '"horn":false', 2).encode())
    first = again.differing[0]
    assert again.differences[first] == {"horn": (False, True)}
    assert again.remarks[1] == f"cycles {first} to {first + 1}, at 1 m: horn was False, is now True"


def test_a_log_of_the_first_release_replays_the_same():
    again = replay_log(Path(__file__).parents[1] / "promises/releases/4ad1965/files/run.jsonl")
    assert (len(again.cycles), again.differences) == (14, {})


def test_only_a_new_supervisor_is_logged():
    with pytest.raises(ValueError, match="already run"):
        DataLogger(Run().under_way(0.1).supervisor, io.StringIO())
