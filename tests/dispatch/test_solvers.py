import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from railkernel.dispatch import Cost, Operation, Problem, Use, solve, verify
from railkernel.dispatch.solvers.milp.highs import to_mps
from railkernel.dispatch.solvers.solver import Restart, lower_bound, relaxed_optimum, run_method
from tests.dispatch.problems import brute_force, busy_line, by_the_letter, random_problem
from tests.support.railways import refused

EXAMPLES = int(os.environ.get("RAILKERNEL_EXAMPLES", 150))
METHODS = ["search", "milp", "fcfs", "on-time-first"]


def check_the_bounds(problem, best, seed):
    """No bound is above the optimum. Both reach it, where they leave no rule out."""
    may_wait = all(it.may_wait for train in problem.trains for it in train)
    # Where a train may not wait, the proof that there is no schedule can go on for ever.
    limit_s = 60 if may_wait else 0.02
    proof = relaxed_optimum(problem, limit_s)
    for bound in (lower_bound(problem, limit_s), proof.bound):
        assert best is None or bound <= best, seed
        if may_wait and not (problem.links or problem.orders):
            assert bound == best, seed
    if proof.events and not (problem.links or problem.orders):
        assert by_the_letter(problem, proof.events) == best, seed


@pytest.mark.parametrize("extended", [False, True])
def test_milp_search_and_brute_force_agree(extended):
    outcomes = set()
    for seed in range(EXAMPLES):
        problem = random_problem(seed, extended)
        best = brute_force(problem)
        wanted = ("infeasible", None) if best is None else ("optimal", best)
        for method in ("search", "milp"):
            found = solve(problem, method, time_limit_s=60, engine="both")
            assert (found.status, found.objective) == wanted, (seed, method)
            assert best is None or by_the_letter(problem, found.events) == best, (seed, method)
        check_the_bounds(problem, best, seed)
        outcomes.add(wanted[0])
    assert outcomes == {"optimal", "infeasible"}


def test_the_bound_of_many_trains_is_never_above_the_optimum():
    """The optimum is that of the other search tree, which brute force checks on fewer trains."""
    reached = 0
    for seed in range(EXAMPLES // 3):
        problem = random_problem(seed, seed % 2, most_trains=6)
        if found := solve(problem, time_limit_s=0.2, threads=1):
            bound = lower_bound(problem, 0.02)
            assert bound <= found.objective, seed
            reached += bound == found.objective
    assert reached


def test_a_line_that_is_too_busy_to_solve_gets_a_bound_above_zero():
    problem = busy_line()
    assert 0 < lower_bound(problem, 0.1) <= solve(problem, time_limit_s=0.3).objective


def test_the_search_leaves_room_for_a_restart_and_avoids_one_that_is_dear():
    def first_and_cost(restarts):
        found = run_method(crossing(), "search", (60, 1, 0), (), "both", None, restarts)
        return next(it.train for it in found.events if it.operation == 1), found.objective

    assert first_and_cost([]) == (1, 37)
    assert first_and_cost([Restart((0, 1), 0, 0, 4, 0)]) == (1, 41)
    assert first_and_cost([Restart((0, 1), 0, 7, 4, 0)]) == (1, 37)
    assert first_and_cost([Restart((0, 1), 0, 0, 0, 60)]) == (0, 48)


def test_the_programme_finds_the_optimum_with_no_warm_start():
    from railkernel.dispatch.solvers.candidate import Candidate
    from railkernel.dispatch.solvers.milp.highs import improve

    cold = Candidate(None, 0, 0, False)
    for seed in range(1000, 1000 + EXAMPLES):
        problem = random_problem(seed)
        found = improve(problem, cold, time.monotonic() + 60, 0, lambda _: None)
        objective = None if found.events is None else by_the_letter(problem, found.events)
        assert objective == found.bound == brute_force(problem), seed


@pytest.mark.parametrize("method", ["fcfs", "on-time-first"])
def test_a_baseline_never_overstates(method):
    for seed in range(EXAMPLES):
        problem = random_problem(seed)
        best, found = brute_force(problem), solve(problem, method, time_limit_s=60)
        assert (found.status == "infeasible") == (best is None), seed
        if best is not None:
            assert found.bound <= best <= found.objective, seed


def crossing():
    """Train 0 comes first but is late already. Train 1 is on time, and matters little."""

    def train(earliest, duration):
        return [Operation(0, [1]), Operation(duration, [2], [Use("line")], earliest), Operation(0)]

    return Problem([train(10, 20), train(12, 5)], [Cost(0, 2, 0, 1), Cost(1, 2, 17, 1)])


def test_the_baselines_follow_their_rules():
    def first(method):
        return next(it.train for it in solve(crossing(), method).events if it.operation == 1)

    assert (first("fcfs"), first("on-time-first")) == (0, 1)


@pytest.mark.parametrize("method", METHODS)
def test_trains_do_not_swap_places(method):
    def train(here, there):
        return [
            Operation(1, [1], [Use(here)], latest=0),
            Operation(1, [2], [Use(there)]),
            Operation(0),
        ]

    assert solve(Problem([train("a", "b"), train("b", "a")]), method).status == "infeasible"


@pytest.mark.parametrize("method", METHODS)
def test_a_problem_with_no_trains_is_solved(method):
    found = solve(Problem([]), method)
    assert (found.status, found.objective, found.events) == ("optimal", 0, ())


def test_a_schedule_that_the_kernel_rejects_is_never_returned(monkeypatch):
    problem = crossing()
    clash = [(0, 0, 0), (0, 1, 0), (10, 0, 1), (12, 1, 1), (17, 1, 2), (30, 0, 2)]

    class Wrong:
        verify, size = problem._kernel.verify, problem._kernel.size

        def solve(self, *_):
            return clash, 0, 0.0, False

    monkeypatch.setattr(problem, "_kernel", Wrong())
    with pytest.raises(RuntimeError, match="kernel rejected"):
        solve(problem)


def test_what_is_not_proved_is_only_feasible():
    found = solve(busy_line(), time_limit_s=0.5)
    assert (found.status, found.bound < found.objective) == ("feasible", True)
    assert 0 < found.gap <= 1


def test_with_no_time_the_answer_is_unknown():
    found = solve(busy_line(), time_limit_s=1e-9)
    assert (found.status, found.objective, found.events) == ("unknown", None, ())


def test_a_restart_keeps_what_was_found():
    problem = busy_line()
    earlier = solve(problem, time_limit_s=1)
    again = solve(problem, time_limit_s=0.2, start=earlier.events, seed=5)
    assert again.objective <= earlier.objective < solve(problem, "fcfs", time_limit_s=600).objective
    later = busy_line(late=300)
    assert not verify(later, earlier.events)
    assert solve(later, time_limit_s=0.5, start=earlier.events).status == "feasible"


def test_a_settled_problem_has_one_answer_on_any_number_of_threads():
    for seed in range(20):
        problem = random_problem(seed, most_trains=4)
        assert solve(problem, threads=1).events == solve(problem, threads=3).events


@pytest.mark.parametrize("method", ["search", "milp"])
def test_ctrl_c_returns_the_best_so_far(method):
    problem, calls = busy_line(), []

    def progress(seconds, objective):
        if objective is not None and not calls:
            calls.append(seconds)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    found = solve(problem, method, time_limit_s=3600, progress=progress)
    assert (found.status, found.interrupted) == ("feasible", True)
    assert verify(problem, found.events).objective == found.objective


def test_highs_reads_the_exported_programme_and_finds_the_same_optimum(tmp_path):
    import highspy

    (tmp_path / "it.mps").write_bytes(to_mps(crossing()))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "it.mps"))
    highs.run()
    assert round(highs.getObjectiveValue()) == solve(crossing()).objective == 37


def test_the_search_loads_no_milp_solver():
    code = "import railkernel as rk, sys; rk.dispatch.solve(rk.dispatch.Problem([]));"
    subprocess.run([sys.executable, "-c", code + "assert 'highspy' not in sys.modules"], check=True)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "guess"},
        {"time_limit_s": 0},
        {"time_limit_s": float("nan")},
        {"seed": -1},
        {"threads": -1},
    ],
)
def test_bad_options_are_refused(options):
    with refused("bad-value"):
        solve(crossing(), **options)
