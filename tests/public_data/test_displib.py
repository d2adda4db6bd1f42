import csv
import io
import json
import random
from pathlib import Path

import pytest

from railkernel.dispatch import problem_from_json, solve, verify
from railkernel.dispatch.solvers.solver import relaxed_optimum
from railkernel.formats.dispatch.displib import solution_from_json
from tests.dispatch.problems import by_the_letter


@pytest.fixture(scope="module")
def instances(public_data, published_table):
    folder = public_data / "displib"
    with io.StringIO(published_table("displib/best_known.tsv")) as file:
        return {
            row["instance"]: (
                problem_from_json((folder / "problems" / f"{row['instance']}.json").read_bytes()),
                solution_from_json(
                    (folder / "solutions" / f"{row['instance']}.json").read_bytes()
                ).events,
                int(row["best_known"]),
            )
            for row in csv.DictReader(file, delimiter="\t")
        }


def test_every_published_solution_has_its_listed_objective(instances):
    found = {name: verify(*it[:2], engine="both").objective for name, it in instances.items()}
    assert found == {name: it[2] for name, it in instances.items()} != {}


@pytest.mark.parametrize("name", ["wab_small_5", "wab_large_13"])
def test_our_records_are_feasible_and_beat_the_table_of_2025_09_17(instances, name):
    problem, _, best = instances[name]
    file = Path(__file__).parent / "displib_records" / f"{name}.json"
    record = solution_from_json(file.read_bytes())
    assert verify(problem, record, engine="both").objective == record.objective < best
    assert by_the_letter(problem, record.events) == record.objective


def test_the_bound_reaches_the_best_known_value_of_small_instances(instances):
    for name in ("smi_close_3", "smi_headway_3", "nor1_critical_0", "nor1_critical_1"):
        problem, _, best = instances[name]
        proof = relaxed_optimum(problem, 600)
        assert proof.bound == verify(problem, proof.events).objective == best, name


def test_damaged_solutions_are_rejected(instances):
    draw = random.Random(0)
    for name, (problem, events, _) in instances.items():
        place = draw.randrange(len(events))
        assert not verify(problem, events[:place] + events[place + 1 :]), name
        if len(events) < 1000:
            time, train, _ = events[place]
            moved = [(t + 60 * (n == train and t >= time), n, it) for t, n, it in events]
            moved.sort(key=lambda it: it[0])
            assert verify(problem, moved).objective == by_the_letter(problem, moved), name


def test_every_instance_gets_a_schedule_that_is_no_better_than_its_bound(instances):
    for name, (problem, _, best) in instances.items():

        def enough(seconds, objective):
            if objective is not None:
                raise KeyboardInterrupt

        found = solve(problem, time_limit_s=600, progress=enough, threads=1)
        assert found.events and found.bound <= best, name


@pytest.mark.parametrize("method", ["search", "milp", "fcfs", "on-time-first"])
def test_the_official_test_files(cli, public_data, method, tmp_path):
    folder = public_data / "displib" / "testing"
    for name in ("headway1", "swapping1", "swapping2", "infeasible1", "infeasible2"):
        problem = folder / f"displib_testinstances_{name}.json"
        result = cli(
            "dispatch", "solve", problem, "--out", tmp_path / name, "--method", method, "--json"
        )
        if "infeasible" in name:
            assert (result.exit_code, result.json()["status"]) == (1, "infeasible")
            continue
        published = folder / f"displib_solution_testinstances_{name}.json"
        best = json.loads(published.read_text())["objective_value"]
        assert cli("dispatch", "verify", problem, published, "--json").json()["objective"] == best
        assert result.json()["objective"] == best or method in ("fcfs", "on-time-first")


def test_the_small_railjson_timetable_is_rescheduled_with_its_doubts(cli, public_data, tmp_path):
    small = public_data / "railjson" / "small"
    inputs = ["--infra", small / "infra.json", "--rolling-stock", small / "rolling_stock", "--json"]
    given = [*inputs, "--timetable", small / "timetable.json"]
    before = cli("dispatch", "conflicts", *given, "--engine", "both")
    assert before.exit_code == 1
    pairs = [conflict["trains"] for conflict in before.json()["conflicts"]]
    assert pairs == [["Train 8", "Train 7"], ["Train 17", "Train 16"]]
    result = cli("dispatch", "reschedule", *given, "--out", tmp_path)
    assert (result.exit_code, len(result.json()["plans"])) == (3, 16)
    after = cli("dispatch", "conflicts", *inputs, "--timetable", result.json()["timetable"])
    assert (after.exit_code, after.json()["conflicts"], after.json()["verdict"]) == (
        3,
        [],
        "unknown",
    )
