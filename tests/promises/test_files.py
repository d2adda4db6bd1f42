"""The second promise, for files: what a release read or wrote opens whole."""

import dataclasses
import json
import shutil
import tomllib
from contextlib import chdir

import pytest
from fastapi.testclient import TestClient

import railkernel as rk
from railkernel import dispatch, onboard
from tests.promises import commands, stored
from tests.promises.snapshot import lost_content, recorded
from tests.promises.tour import railway_of

GIVEN = "--infra network.json --timetable timetable.json --facts facts.csv --rules line.rules"
READERS = {
    "network.json": rk.read_network,
    "timetable.json": rk.read_timetable,
    "settings.toml": rk.read_settings,
    "policy.toml": rk.read_policy,
    "scenario.toml": lambda it: dispatch.Scenario(**parsed(it)),
    "parameters.toml": lambda it: onboard.parameters_from(it.read_bytes()),
}


def parsed(path):
    return (json if path.suffix == ".json" else tomllib).loads(path.read_text(encoding="utf-8"))


def plain(value):
    """As the run log writes it."""
    if dataclasses.is_dataclass(value):
        return {it.name: plain(getattr(value, it.name)) for it in dataclasses.fields(value)}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return value.model_dump(mode="json") if hasattr(value, "model_dump") else value


@pytest.fixture
def copy(files, tmp_path):
    """The working folder is a copy of the release's files."""
    with chdir(shutil.copytree(files, tmp_path / "files")):
        yield tmp_path / "files"


@pytest.mark.parametrize("name", READERS)
def test_a_model_holds_every_value_of_its_file(files, name):
    assert list(lost_content(parsed(files / name), plain(READERS[name](files / name)))) == []


@pytest.mark.parametrize("part", ["facts", "rules", "plans", "net"])
def test_a_file_reads_as_it_did(release, files, part):
    old = recorded(release, "stored")["files"][part]
    assert list(lost_content(old, stored.content(files)[part])) == []


def test_the_digests_of_run_network_facts_and_rules_stay(release, files):
    old = recorded(release, "stored")["files"]["plans"].values()
    new = {it.train: plain(it.basis) for it in rk.generate(railway_of(files)).plans}
    assert list(lost_content({it["train"]: it["basis"] for it in old}, new)) == []


def test_a_plan_is_written_as_it_was(files):
    """The log knows a plan by the digest of these bytes."""
    documents = [it.read_bytes() for it in files.glob("out/*.xml")]
    assert documents and [rk.plan_to_xml(rk.plan_from_xml(it)) for it in documents] == documents


def test_a_plan_that_leaves_all_to_the_signaller_is_still_accepted(files):
    decision = rk.validate(railway_of(files), (files / "out/RB-3.xml").read_bytes())
    assert decision.accepted, decision


def test_rules_that_extend_the_default_ones_open(files):
    own = {"words", "sets", "figures", "silent"}
    rules = rk.read_rules(files / "extended.rules")
    assert set(rules.criteria) == own | set(rk.Catalogue.default().criteria)


def test_rule_cases_pass(copy):
    result = commands.run("rules test line.rules --json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["cases"], found["failures"]) == (0, 3, {})


def test_the_command_line_takes_the_scenario(copy):
    """Its delay puts two trains on one track at one time. Its turn needs two more trains."""
    timetable = parsed(copy / "timetable.json")
    for train, places, hour in (("RB 8", "AB", 12), ("RB 9", "BC", 13)):
        calls = [{"operating_point": it, "track": f"{it}1"} for it in places]
        calls[0]["departure"], calls[1]["arrival"] = f"{hour}:00", f"{hour}:08"
        timetable["runs"].append(timetable["runs"][1] | {"train": train, "calls": calls})
    (copy / "timetable.json").write_text(json.dumps(timetable))
    result = commands.run(f"dispatch conflicts {GIVEN} --scenario scenario.toml --json")
    trains = [set(it["trains"]) for it in json.loads(result.stdout)["conflicts"]]
    assert {"RB 1", "RB 3"} in trains


def test_a_dispatching_problem_is_whole(files):
    problem = dispatch.problem_from_json((files / "problem.json").read_bytes())
    again = json.loads(dispatch.problem_to_json(problem))
    assert again["format"] == "railkernel-dispatch"
    assert list(lost_content(parsed(files / "problem.json"), again)) == []


def test_a_run_log_is_whole(files):
    """Its commands are left out, since a corrected reaction would differ."""
    header, *cycles, _ = map(json.loads, (files / "run.jsonl").read_bytes().splitlines())
    run = onboard.rerun((files / "run.jsonl").read_bytes())
    old = [header["mission"], header["parameters"], [it["inputs"] for it in cycles]]
    new = plain([run.mission, run.parameters, [inputs for inputs, _ in run.cycles]])
    assert run.is_complete and list(lost_content(old, new)) == []


def test_tokens_keep_their_names_and_roles(release, copy):
    assert commands.run("token newcomer --tokens tokens.toml --role facts").exit_code == 0
    secrets = recorded(release, "stored")["secrets"] | {"nobody": "a guess"}
    with rk.Gate("new.db") as gate:
        client = TestClient(rk.create_app(gate, tokens="tokens.toml"))

        def status(holder, request, body):
            headers = {"Authorization": f"Bearer {secrets[holder]}"}
            content = (copy / body).read_bytes()
            return client.request(*request.split(), content=content, headers=headers).status_code

        delivery = "POST /deliveries?owner=north&status=provisional&from=2125-01-01T00:00Z"
        assert [status(it, "PUT /rules", "line.rules") for it in secrets] == [200, 403, 401]
        assert [status(it, delivery, "network.json") for it in secrets] == [403, 200, 401]
        assert [it.body["by"] for it in gate.changes()] == ["planner", "north"]


def test_the_index_of_an_output_folder_still_says_which_plans_are_ours(copy):
    timetable = parsed(copy / "timetable.json")
    timetable["runs"] = [it for it in timetable["runs"] if it["train"] == "RB 3"]
    (copy / "timetable.json").write_text(json.dumps(timetable))
    shutil.copy("out/RB-1.xml", "out/kept-by-hand.xml")
    result = commands.run(f"plan {GIVEN.replace('facts.csv', 'restriction.csv')} --out out")
    assert result.exit_code == 0, result.output
    assert {it.name for it in copy.glob("out/*.xml")} == {"RB-3.xml", "kept-by-hand.xml"}
