"""What dispatching takes and returns in Python, beside what its commands do."""

import json
import pickle
from datetime import timedelta
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import railkernel as rk
from railkernel import dispatch
from railkernel.dispatch import Operation, Problem, Scenario, Use, find_conflicts, reschedule
from railkernel.examples import valley
from tests.dispatch.problems import busy_line
from tests.dispatch.railways import Line
from tests.support.railways import refused

LATE = Scenario(delays=[{"train": "RE 4799", "delay_s": 300}], assume=["standing"])
FILES = {name: Path(valley.__file__).with_name(file) for name, file in valley.INPUTS.items()}
OPTIONS = [word for name, path in FILES.items() for word in (f"--{name}", path)]
OPTIONS += ["--delay", "RE 4799=5 min", "--assume", "standing", "--json"]


@pytest.fixture(scope="module")
def railway():
    return rk.load(**FILES)


@pytest.fixture(scope="module")
def result(railway):
    return reschedule(railway, LATE)


def impossible():
    """Two trains that must hold one resource from time 0."""
    train = [Operation(5, [1], [Use("line")], latest=0), Operation(0)]
    return Problem([train, train])


def untimed(fields):
    return {name: value for name, value in fields.items() if not name.endswith("seconds")}


def test_a_railway_brings_its_facts_and_the_plans_fit_it(railway, result):
    assert result
    assert result.all_plans_accepted
    assert result.after.verdict == "free"
    assert (result.automatic_sections, len(result.plans)) == (35, 7)
    revised = rk.Railway(railway.network, result.timetable, facts=railway.facts)
    assert all(rk.validate_many(revised, result.plans))


def test_a_railway_brings_its_rules(railway):
    rules = rk.Catalogue("version 1\ncriterion short\n    require train.length < 1 m\n")
    strict = rk.Railway(railway.network, railway.timetable, rules=rules, facts=railway.facts)
    assert reschedule(strict, LATE).automatic_sections == 0


def test_every_way_to_call_reschedule_gives_the_same_plans(railway, result, caplog):
    network, timetable, facts = railway.network, railway.timetable, railway.facts
    settings = rk.model.Settings()
    for other in (
        reschedule(railway, LATE, settings),
        reschedule(railway, LATE, settings=settings),
        reschedule(railway, scenario=LATE),
        reschedule(railway=railway, scenario=LATE),
        reschedule(network, timetable, LATE, settings, facts=facts),
        reschedule(network=network, timetable=timetable, scenario=LATE, facts=iter(facts)),
    ):
        assert other.plans == result.plans
    assert not caplog.records


def test_settings_count_when_given_by_position(railway):
    manual = rk.model.Settings(sections=[{"train": "RE 4711", "manual": True}])
    by_position = reschedule(railway, None, manual)
    assert by_position.plans == reschedule(railway, settings=manual).plans
    assert by_position.plans != reschedule(railway).plans


def test_without_facts_the_result_and_the_log_say_that_nothing_is_automatic(railway, caplog):
    bare = reschedule(railway.network, railway.timetable, LATE)
    assert bare.automatic_sections == 0 < bare.total_sections
    assert f"0 of {bare.total_sections} sections automatic" in str(bare)
    assert bare.missing_facts[0].attribute in str(bare)
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert bare.missing_facts[0].attribute in record.message


def test_a_result_without_a_schedule_is_false(tmp_path):
    inside = [{"train": it, "in_area": True} for it in "12"]
    stuck = Line().train("1", "08:00").train("2", "08:00").rescheduled(trains=inside)
    assert stuck.status == "infeasible"
    assert not stuck
    assert not stuck.all_plans_accepted
    assert stuck.write(tmp_path).timetable is None
    solution = dispatch.solve(impossible())
    assert solution.status == "infeasible"
    assert not solution
    with refused("bad-value", "no schedule"):
        dispatch.write_solution(solution, tmp_path / "solution.json")


def test_a_result_with_a_gap_in_the_data_is_false(railway):
    network = railway.network.model_copy(update={"track_circuits": ()})
    unsure = reschedule(network, railway.timetable, facts=railway.facts, time_limit_s=1)
    assert unsure.all_plans_accepted
    assert unsure.data_gaps == unsure.doubts != ()
    assert not unsure


def test_python_gets_what_the_commands_print_and_write(cli, railway, result, tmp_path):
    found = find_conflicts(railway, LATE)
    assert found.to_dict() == cli("dispatch", "conflicts", *OPTIONS).json()
    found.write_diagram(str(tmp_path / "diagram.png"))
    assert (tmp_path / "diagram.png").read_bytes().startswith(b"\x89PNG")

    files = result.write(str(tmp_path))
    timetable = files.timetable.read_bytes()
    printed = cli("dispatch", "reschedule", *OPTIONS, "--out", tmp_path).json()
    assert untimed(json.loads(json.dumps(result.to_dict(files)))) == untimed(printed)
    assert files.timetable.read_bytes() == timetable
    assert result.to_dict().keys() == printed.keys()


def test_python_solves_and_verifies_files_as_the_commands_do(cli, tmp_path):
    file, out = tmp_path / "problem.json", tmp_path / "solution.json"
    dispatch.write_problem(busy_line(3, 2), str(file))
    problem = dispatch.read_problem(str(file))
    solution = dispatch.solve(problem, "fcfs")
    printed = cli("dispatch", "solve", file, "--out", out, "--method", "fcfs", "--json").json()
    assert untimed(solution.to_dict()) == untimed(printed | {"file": None})
    assert dispatch.solution_to_json(solution) == out.read_bytes()
    out.write_text(json.dumps({"objective_value": 1, "events": solution.to_records()[1:]}))
    verdict = dispatch.verify(problem, dispatch.read_solution(out))
    assert verdict.reasons
    assert verdict.to_dict() == cli("dispatch", "verify", file, out, "--json").json()
    dispatch.write_mps(problem, tmp_path / "problem.mps", start=solution.events)
    assert (tmp_path / "problem.mps").read_text().startswith("NAME")


def test_a_register_takes_the_place_of_a_railway(railway, result, tmp_path):
    register = rk.Register(tmp_path / "rail.db")
    register.add(railway.network, owner="valley", status="released", valid_from="2026-12-01T00:00Z")
    registered = rk.load_registered(register, railway.timetable, facts=railway.facts)
    assert find_conflicts(registered, LATE) == find_conflicts(railway, LATE)
    assert reschedule(registered, LATE).changes == result.changes


def test_results_are_exported_short_picklable_and_fit_data_frames(result, tmp_path):
    verdict = dispatch.verify(impossible(), [(0, 0, 0)])
    tables = [result, result.before, result.solution, verdict]
    parts = [result.before.conflicts[0], result.changes[0], result.problem, verdict.reasons[0]]
    for value in [*tables, *parts]:
        assert getattr(dispatch, type(value).__name__) is type(value)
        assert len(repr(value)) < 200
        assert str(pickle.loads(pickle.dumps(value))) == str(value)
    for table in tables:
        records = table.to_records()
        assert len(pd.DataFrame(records)) == len(pl.DataFrame(records)) == len(records) > 0
        assert {type(cell) for row in records for cell in row.values()} <= {
            bool,
            str,
            int,
            float,
            type(None),
        }
    assert pickle.loads(pickle.dumps(result)).write(tmp_path).diagram.exists()
    assert "_cause" not in pd.DataFrame(result.before.conflicts)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_delays_come_from_a_data_frame(frame):
    expected = [
        dispatch.Delay(train="1", delay_s=90),
        dispatch.Delay(train="2", delay_s=60, at="B"),
    ]
    names = {"train": [1, 2], "at": [None, "B"]}
    durations = [timedelta(seconds=89.5), timedelta(minutes=1)]
    for amounts in ({"delay_min": [1.5, 1.0]}, {"delay": ["90 s", "1 min"]}, {"delay": durations}):
        assert dispatch.read_delays(frame(names | amounts)) == expected
    with refused("missing-field", "row 1"):
        dispatch.read_delays(frame(names | {"delay_s": [1.0, float("nan")]}))
    with refused("missing-field", "no column train"):
        dispatch.read_delays(frame({"delay_s": [1]}))


def test_a_scenario_and_delays_are_read_from_paths(tmp_path):
    (tmp_path / "late.toml").write_text('[[delays]]\ntrain = "RE 4799"\ndelay_s = 300\n')
    (tmp_path / "late.csv").write_text("train,delay\nRE 4799,5 min\n")
    assert dispatch.read_scenario(str(tmp_path / "late.toml")) == Scenario(delays=LATE.delays)
    assert dispatch.read_delays(tmp_path / "late.csv") == list(LATE.delays)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda railway: dispatch.problem_from_json("{}"), "read_problem"),
        (lambda railway: dispatch.solution_from_json("s.json"), "read_solution"),
        (lambda railway: dispatch.solve("problem.json"), "read_problem"),
        (lambda railway: dispatch.verify(impossible(), "s.json"), "read_solution"),
        (lambda railway: dispatch.read_delays([]), "data frame"),
        (lambda railway: find_conflicts(railway.network), "load"),
        (lambda railway: find_conflicts(railway, "late.toml"), "read_scenario"),
        (lambda railway: reschedule(railway, "late.toml"), "read_scenario"),
        (lambda railway: reschedule(railway, LATE, scenario=LATE), "each once"),
        (lambda railway: reschedule(railway, facts=railway.facts), "its own rules and facts"),
        (lambda railway: reschedule(railway.network, LATE), "read_timetable"),
    ],
)
def test_a_wrong_argument_is_told_what_to_do(railway, call, advice):
    with pytest.raises(TypeError, match=advice):
        call(railway)
