import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.railways import EXAMPLES, INPUTS


def with_timetable(example, folder):
    (folder / "timetable.json").write_text(json.dumps(example.timetable))
    return [*INPUTS, "--timetable", folder / "timetable.json"]


def test_plan_then_validate(cli, tmp_path, engine):
    result = cli("plan", *INPUTS, "--out", tmp_path, "--json", "--engine", engine)
    plans = {it["train"]: it for it in result.json()["plans"]}
    assert (result.exit_code, result.json()["unplanned"], len(plans)) == (0, [], 5)
    section = plans["ICE 591"]["sections"][2]
    assert (section["route"], section["steering"]) == ("MS.A-MS.N2", "manual")
    assert [(it["criterion"], it["verdict"]) for it in section["findings"]] == [
        ("platform-length", "false")
    ]
    assert cli("validate", tmp_path, *INPUTS).exit_code == 0

    file = Path(plans["ICE 591"]["file"])
    file.write_bytes(file.read_bytes().replace(b"manual", b"automatic"))
    (tmp_path / "torn.xml").write_bytes(b"<steeringPlan")
    result = cli(
        "validate", plans["RE 4711"]["file"], file, tmp_path / "torn.xml", *INPUTS, "--json"
    )
    answers = [(it["train"], it["accepted"], len(it["reasons"])) for it in result.json()["plans"]]
    assert (result.exit_code, answers) == (
        1,
        [("RE 4711", True, 0), ("ICE 591", False, 1), (None, False, 1)],
    )


def test_a_train_that_loses_its_plan_loses_its_file(cli, tmp_path, example):
    out = tmp_path / "out"
    cli("plan", *INPUTS, "--out", out)
    (out / "mine.xml").write_text("kept")
    example.run("ICE 591")["rolling_stock"] = "ghost"
    result = cli("plan", *with_timetable(example, tmp_path), "--out", out)
    assert result.exit_code == 1
    assert "ghost was not found" in result.stdout
    assert sorted(it.stem for it in out.glob("*.xml")) == [
        "GZ-60412",
        "IC-2044",
        "RE-4711",
        "RE-4799",
        "mine",
    ]


def test_filled_in_facts_are_never_overwritten(cli, tmp_path):
    cli("plan", *INPUTS, "--out", tmp_path)
    facts = tmp_path / "missing-facts.csv"
    filled = facts.read_bytes().replace(b"line_category,,", b"line_category,D4,")
    facts.write_bytes(filled)
    result = cli("plan", *INPUTS, "--facts", facts, "--out", tmp_path, "--json")
    assert result.json()["missing_facts"] == []
    result = cli("plan", *INPUTS, "--out", tmp_path, "--json")
    assert Path(result.json()["missing_facts_file"]).name == "missing-facts-2.csv"
    assert facts.read_bytes() == filled


def test_any_train_name_gets_a_file_of_its_own_inside_the_folder(cli, tmp_path, example):
    names = ["../../x", "X", "NUL", "[bold]列車", "*"]
    for run, name in zip(example.timetable["runs"], names, strict=True):
        run["train"] = name
    inputs = with_timetable(example, tmp_path)
    files = [
        Path(it["file"])
        for it in cli("plan", *inputs, "--out", tmp_path / "out", "--json").json()["plans"]
    ]
    assert {it.parent for it in files} == {tmp_path / "out"}
    assert [it.name for it in files] == ["x.xml", "X_2.xml", "NUL_1.xml", "bold.xml", "train.xml"]
    assert "[bold]列車" in cli("plan", *inputs, "--out", tmp_path / "out").stdout


def test_rules_and_settings_of_ones_own(cli, tmp_path):
    (tmp_path / "own.rules").write_text(
        "use default\nattribute track.lit: flag\ncriterion lit require track.lit"
    )
    (tmp_path / "lit.csv").write_text(
        "object,id,attribute,value\ntrack,*,lit,yes\ntrack,OH2,lit,no"
    )
    (tmp_path / "own.toml").write_text('[[sections]]\ntrain = "IC 2044"\nmanual = true')
    options = [
        "--rules",
        tmp_path / "own.rules",
        "--facts",
        tmp_path / "lit.csv",
        "--settings",
        tmp_path / "own.toml",
    ]
    printed = cli("plan", *INPUTS, *options, "--out", tmp_path).stdout
    assert "false: lit" in printed
    assert "operator setting" in printed


@pytest.mark.parametrize(
    "option", ["--infra", "--rules", "--facts", "--settings", "--rolling-stock"]
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, tmp_path, option):
    result = cli(
        "plan", *INPUTS, option, EXAMPLES / "timetable.json", "--out", tmp_path / "out", "--json"
    )
    assert (result.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert result.json()["errors"][0]["file"].endswith("timetable.json")
    assert result.stderr.startswith("error: ")


def test_an_output_folder_that_cannot_be_made(cli, tmp_path):
    (tmp_path / "file").touch()
    assert cli("plan", *INPUTS, "--out", tmp_path / "file").exit_code == 2


def test_validating_nothing_is_not_a_yes(cli, tmp_path):
    assert cli("validate", tmp_path, *INPUTS).exit_code == 2
    assert cli("validate", *INPUTS).exit_code == 2


@pytest.mark.parametrize("victim", ["steering.validator.decision.claims_of", "loading.load"])
def test_an_internal_error_exits_with_70(cli, tmp_path, monkeypatch, victim):
    cli("plan", *INPUTS, "--out", tmp_path)
    monkeypatch.setattr(f"railkernel.{victim}", lambda *_, **__: 1 / 0)
    result = cli("validate", tmp_path, *INPUTS, "--engine", "both", "--json")
    assert result.exit_code == 70
    assert not any(it["accepted"] for it in result.json().get("plans", []))


def test_output_is_the_same_in_every_process(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "railkernel", "plan", *INPUTS, "--out", tmp_path / seed]
        subprocess.run(command, env={"PYTHONHASHSEED": seed}, check=True, capture_output=True)
    first, second = (
        {it.name: it.read_bytes() for it in (tmp_path / seed).iterdir()} for seed in "12"
    )
    assert first == second


def test_importing_and_asking_for_help_load_nothing_heavy():
    code = "import sys, railkernel, railkernel.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True
    ).stdout
    assert not {"pydantic", "numpy", "lxml", "lark", "jinja2", "z3"} & set(loaded.split())
