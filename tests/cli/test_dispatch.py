import json

import pytest

from railkernel.dispatch import problem_to_json
from tests.dispatch.problems import busy_line, random_problem
from tests.dispatch.railways import EAST, WEST, Line


@pytest.fixture
def problem(tmp_path):
    (tmp_path / "problem.json").write_bytes(problem_to_json(busy_line(3, 2)))
    return tmp_path / "problem.json"


def test_solve_writes_what_verify_accepts(cli, problem, tmp_path):
    out, mps = tmp_path / "new" / "solution.json", tmp_path / "problem.mps"
    solved = cli("dispatch", "solve", problem, "--out", out, "--mps", mps, "--json").json()
    assert (solved["status"], solved["gap"], mps.read_text()[:4]) == ("optimal", 0, "NAME")
    verdict = cli("dispatch", "verify", problem, out, "--json", "--engine", "both")
    assert (verdict.exit_code, verdict.json()["objective"]) == (0, solved["objective"])
    assert "optimal" in cli("dispatch", "solve", problem, "--out", out, "--start", out).stdout

    solution = json.loads(out.read_text())
    out.write_text(json.dumps(solution | {"objective_value": -1}))
    assert "claims the objective -1" in cli("dispatch", "verify", problem, out).stderr
    out.write_text(json.dumps(solution | {"events": solution["events"][:-1]}))
    rejected = cli("dispatch", "verify", problem, out)
    assert (rejected.exit_code, "does not reach" in rejected.stdout) == (1, True)


def test_with_no_schedule_nothing_is_written(cli, problem, tmp_path):
    arguments = "dispatch", "solve", problem, "--out", tmp_path / "out.json", "--json"
    problem.write_bytes(problem_to_json(busy_line()))
    hurried = cli(*arguments, "--time-limit", 1e-9)
    assert (hurried.exit_code, hurried.json()["status"]) == (3, "unknown")
    statuses = set()
    for seed in range(30):
        problem.write_bytes(problem_to_json(random_problem(seed)))
        (tmp_path / "out.json").unlink(missing_ok=True)
        result = cli(*arguments)
        statuses.add((result.exit_code, result.json()["status"], (tmp_path / "out.json").exists()))
    assert statuses == {(0, "optimal", True), (1, "infeasible", False)}


@pytest.mark.parametrize("out", ["problem.json", "problem.json/below", "."])
def test_an_unusable_output_is_refused_before_the_search(cli, problem, out):
    before = problem.read_bytes()
    result = cli("dispatch", "solve", problem, "--out", problem.parent / out, "--json")
    assert (result.exit_code, result.json()["errors"][0]["code"], problem.read_bytes()) == (
        2,
        "file",
        before,
    )


def test_the_loop_from_a_delay_to_validated_plans(cli, tmp_path):
    inputs = Line().train("1", "08:00").train("2", "08:10", EAST, WEST).files(tmp_path)
    assert cli("dispatch", "conflicts", *inputs).exit_code == 0
    (tmp_path / "delays.csv").write_text("train,delay\n1,9 min\n")
    late = cli(
        "dispatch",
        "conflicts",
        *inputs,
        "--delay",
        "1=9 min",
        "--diagram",
        tmp_path / "it.png",
        "--json",
    )
    assert (late.exit_code, (tmp_path / "it.png").read_bytes()[1:4]) == (1, b"PNG")
    assert {"place", "duration_s", "delay_s", "trains"} <= late.json()["conflicts"][0].keys()

    options = "--delays", tmp_path / "delays.csv", "--out", tmp_path / "out", "--json"
    result = cli(
        "dispatch", "reschedule", *inputs, *options, "--problem", tmp_path / "problem.json"
    )
    assert (result.exit_code, result.json()["conflicts"]) == (0, [])
    assert result.json()["conflicts_before"] == late.json()["conflicts"]
    revised = [*inputs[:3], result.json()["timetable"]]
    assert (
        cli("dispatch", "conflicts", *revised, "--scenario", result.json()["scenario"]).exit_code
        == 0
    )
    assert cli("validate", tmp_path / "out" / "plans", *revised).exit_code == 0
    again = cli(
        "dispatch", "solve", tmp_path / "problem.json", "--out", tmp_path / "it.json", "--json"
    )
    assert again.json()["objective"] == pytest.approx(result.json()["objective"], abs=30)
    assert cli("dispatch", "reschedule", *revised, "--out", tmp_path / "out").exit_code == 2

    (tmp_path / "stuck.toml").write_text('closures = [{track = "A-B"}]')
    stuck = cli("dispatch", "reschedule", *inputs, *options, "--scenario", tmp_path / "stuck.toml")
    assert (stuck.exit_code, stuck.json()["status"], stuck.json()["timetable"]) == (
        1,
        "infeasible",
        None,
    )
    assert not [*(tmp_path / "out").glob("revised*"), *(tmp_path / "out").rglob("*.xml")]


def test_thin_data_is_undecided(cli, tmp_path):
    line = Line().train("1", "08:00", speed=None)
    result = cli("dispatch", "conflicts", *line.files(tmp_path))
    assert (result.exit_code, "no conflict" in result.stdout, "unknown:" in result.stdout) == (
        3,
        False,
        True,
    )


def test_the_network_may_come_from_a_register(cli, tmp_path):
    line, db = Line().train("1", "08:00").train("2", "08:00", EAST, WEST), tmp_path / "it.db"
    inputs = line.files(tmp_path)
    adding = "register", "add", inputs[1], "--db", db, "--owner", "line", "--status", "released"
    assert cli(*adding, "--from", "2027-01-01T00:00Z").exit_code == 0
    registered = ["--db", db, *inputs[2:], "--json"]
    on_files = cli("dispatch", "conflicts", *inputs, "--json").json()
    assert cli("dispatch", "conflicts", *registered).json() == on_files
    result = cli("dispatch", "reschedule", *registered, "--out", tmp_path / "out")
    assert (result.exit_code, [it["accepted"] for it in result.json()["plans"]]) == (0, [True] * 2)


@pytest.mark.parametrize(
    "option", [("--delay", "1=5"), ("--delay", "5 min"), ("--day", "May"), ("--along", "7")]
)
def test_a_bad_option_writes_nothing(cli, tmp_path, option):
    inputs = Line().train("1", "08:00").files(tmp_path)
    result = cli("dispatch", "reschedule", *inputs, *option, "--out", tmp_path / "out")
    assert (result.exit_code, (tmp_path / "out").exists()) == (2, False)


def test_the_page_shows_the_diagram_and_names_stay_text(cli, browser, tmp_path):
    name = "<i>$1_{</i>"
    inputs = Line().train(name, "08:00").train("2", "08:01").files(tmp_path)
    assert cli("dispatch", "reschedule", *inputs, "--out", tmp_path).exit_code == 0
    page = browser.new_page()
    page.goto((tmp_path / "rescheduling.html").as_uri())
    assert page.locator("img").evaluate("it => it.naturalWidth") > 0
    assert (page.locator("i").count(), name in page.inner_text("body")) == (0, True)
