"""What the commands do, public Python does, with the same records and files."""

import io
import math
import pickle

import pandas as pd
import polars as pl
import pytest

from railkernel import InputError, onboard
from railkernel.examples import onboard as example
from tests.onboard.scenes import SPEED_MPS, STRAIGHT, Run, frame, mission, see, walker


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The demo's log and recording, and a file of parameters."""
    folder = tmp_path_factory.mktemp("onboard")
    example.run(folder)
    (folder / "train.toml").write_text("margin_m = 30")
    return folder


@pytest.fixture(scope="module")
def results(folder):
    recording = onboard.read_recording(folder / "recording.json")
    return {
        "recording": onboard.replay(recording, SPEED_MPS),
        "log": onboard.replay_log(folder / "run.jsonl"),
        "zones": onboard.zone_table(
            onboard.read_parameters(folder / "train.toml"), gradient_permille=-10
        ),
        "encounters": onboard.simulate_encounters(2, seed=5),
    }


COMMANDS = {
    "recording": "replay recording.json --speed-kmh 25",
    "log": "replay run.jsonl",
    "zones": "zones --parameters train.toml --gradient-permille -10",
    "encounters": "encounters --count 2 --seed 5",
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_result_gives_what_its_command_prints(name, results, folder, cli, monkeypatch):
    monkeypatch.chdir(folder)
    printed = cli("onboard", *COMMANDS[name].split(), "--json").json()
    printed.pop("page", None)
    assert results[name].to_dict() == printed


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("name", COMMANDS)
def test_records_make_a_data_frame(name, library, results):
    records = results[name].to_records()
    assert library.DataFrame(records).shape == (len(records), len(records[0]))
    assert {type(it) for row in records for it in row.values()} <= {
        *(str, int, float, bool, type(None))
    }


@pytest.mark.parametrize("name", COMMANDS)
def test_a_result_pickles(name, results):
    assert pickle.loads(pickle.dumps(results[name])).to_dict() == results[name].to_dict()


def test_returned_types_are_exported_and_have_short_reprs(results):
    replay, run = results["recording"], results["log"]
    last = replay[-1]
    values = [*results.values(), replay.recording, replay.parameters, last, last.snapshot]
    values += [last.reaction, *last.reaction.objects, *last.reaction.reports]
    values += [last.reaction.dimensions, *results["encounters"].encounters]
    values += [commands for _, commands in run.cycles]
    values += [onboard.ObstacleMonitor(), onboard.Zones(STRAIGHT, 1), onboard.Supervisor(mission())]
    for value in values:
        assert getattr(onboard, type(value).__name__) is type(value)
        assert len(repr(value)) < 200
        assert "0x" not in repr(value)


def test_results_read_as_text(results):
    assert "frame 19: horn, emergency brake, report" in str(results["recording"])
    assert str(results["log"]).endswith("cycles come out as they were logged")
    assert str(results["encounters"]) == "2 encounters, 0 collisions"
    assert "zone-1: it is in the path" in str(see("rust", walker(20, 0)))


def test_a_reaction_lists_its_objects():
    reaction = see("rust", walker(20, 0, id="near"), walker(math.nan, 0, id="lost"))
    table = pl.DataFrame(reaction.to_records())
    assert table.select("id", "zone", "x").rows() == [("near", 1, 20.0), ("lost", 1, None)]


def test_a_log_is_true_only_if_it_comes_out_the_same(results, folder):
    assert results["log"]
    other = onboard.replay_log(folder / "run.jsonl", onboard.Parameters(margin_m=30))
    assert not other
    assert [it["frame"] for it in other.to_records() if it["differs"]] == other.differing


def test_a_trial_is_true_only_without_a_collision(results):
    assert results["encounters"]
    calls = []
    trial = onboard.simulate_encounters(10, brake_share=0, progress=lambda *at: calls.append(at))
    assert not trial
    assert calls == [(done, 10) for done in range(1, 11)]


def test_python_writes_the_folder_that_the_command_writes(results, folder, cli, tmp_path):
    page = onboard.write_replay(results["log"], str(tmp_path / "python"))
    cli("onboard", "replay", folder / "run.jsonl", "--out", tmp_path / "command")
    assert page.read_bytes() == (tmp_path / "command/replay.html").read_bytes()


def test_a_recording_is_drawn_frame_by_frame(results, tmp_path):
    recording = results["recording"].recording
    replay = onboard.replay(recording._replace(snapshots=recording.snapshots[:1]), SPEED_MPS)
    assert "A simulated curve at 25 km/h" in onboard.write_replay(replay, tmp_path).read_text()
    assert (tmp_path / "frame-0000.svg").exists()


def test_the_released_names_and_forms_remain(results):
    assert onboard.Lookout is onboard.ObstacleMonitor
    assert onboard.Sighting is onboard.ObjectAssessment
    assert onboard.Lookout().see(frame(walker(20, 0)), 0.0) == see("rust", walker(20, 0))
    assert isinstance(results["recording"], list)
    assert isinstance(results["log"], tuple)


def test_one_id_is_not_taken_letter_by_letter(results):
    replay = onboard.replay(results["recording"].recording, SPEED_MPS, without="walker")
    assert {it.reaction.brake for it in replay} == {"none"}


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: onboard.parameters_from("train.toml"), "read_parameters"),
        (lambda: onboard.recording_from("recording.json"), "read_recording"),
        (lambda: onboard.recording_from(b"{}", 0), "trackID as text"),
        (lambda: onboard.rerun("run.jsonl"), "replay_log"),
        (lambda: onboard.read_parameters(b"margin_m = 4"), "parameters_from"),
        (lambda: onboard.read_recording(b"{}"), "recording_from"),
        (lambda: onboard.replay_log(b"{}"), "rerun"),
        (lambda: onboard.replay("recording.json", 5), "read_recording"),
        (lambda: onboard.ObstacleMonitor("train.toml"), "read_parameters"),
        (lambda: onboard.Zones(STRAIGHT, 5, {"margin_m": 4}), "must be Parameters"),
        (lambda: onboard.Supervisor({"id": "M1"}), "must be Mission"),
        (lambda: Run().supervisor.cycle(frame()), "must be Inputs"),
        (lambda: onboard.DataLogger(Run().supervisor, "run.jsonl"), "open text file"),
        (lambda: onboard.DataLogger(Run().supervisor, io.StringIO()).cycle(None), "must be Inputs"),
        (lambda: onboard.write_replay([], "views"), "replay_log returns"),
    ],
)
def test_a_wrong_type_is_named(call, advice):
    with pytest.raises(TypeError, match=advice):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: onboard.simulate_encounters(0),
        lambda: onboard.simulate_encounters(1, seed=-1),
        lambda: onboard.simulate_encounters(1, brake_share=math.nan),
        lambda: onboard.zone_table(gradient_permille=math.nan),
        lambda: onboard.zone_table(gradient_permille=-100),
    ],
)
def test_figures_out_of_range_are_refused(call):
    with pytest.raises(InputError) as caught:
        call()
    assert caught.value.problems[0].code == "bad-value"


@pytest.mark.parametrize(
    "table", [pl.DataFrame, pd.DataFrame, lambda columns: pd.DataFrame(columns).convert_dtypes()]
)
def test_a_data_frame_is_read_by_its_column_names(table):
    points = table({"y": [0, 9, None], "x": [50, 50, 50], "z": [1, 1, 1], "kind": list("abc")})
    assert onboard.Zones(STRAIGHT, SPEED_MPS).points(points).tolist() == [1, 0, 1]
