"""What is done otherwise when a day is large, or the time is short."""

import random

import pytest

from railkernel.dispatch.rescheduling import alternatives, budget, parted_bound, scope
from tests.dispatch.corridor import call, network, random_runs, rescheduled, run


def crossing_at_b():
    """Both trains are planned over B1, so they can meet at B only if one takes a detour."""
    return (
        run("up", "local", call("A1", None, "08:00"), call("B1"), call("C1", "08:12")),
        run("down", "local", call("C2", None, "08:00"), call("B1"), call("A2", "08:12")),
    )


@pytest.fixture
def no_time_for_detours(monkeypatch):
    monkeypatch.setattr(alternatives, "_LEAST_WORK_S", -1)
    monkeypatch.setattr(budget, "_SHARE_OF_ALTERNATIVES", 0)


@pytest.mark.usefixtures("no_time_for_detours")
def test_without_time_for_detours_there_is_a_timetable_but_no_claim_on_it():
    result = rescheduled(network(), *crossing_at_b(), limit_s=0.5, assume=["standing"])
    assert (result.status, result.bound) == ("feasible", 0)
    assert result.after.conflicts == ()
    assert not any(it.routes_taken for it in result.changes)


@pytest.mark.usefixtures("no_time_for_detours")
def test_without_time_for_detours_closed_track_is_not_called_infeasible():
    result = rescheduled(network(), crossing_at_b()[0], closures=[{"track": "B1"}], limit_s=0.5)
    assert result.status == "unknown"


@pytest.mark.parametrize("seed", range(2))
def test_the_bound_of_a_large_day_is_above_zero_and_below_the_best_timetable(seed, monkeypatch):
    runs = [*random_runs(random.Random(seed), "ABC", 2), *crossing_at_b()]
    best = rescheduled(network(), *runs, limit_s=0.5, assume=["standing"])
    monkeypatch.setattr(scope, "MAX_BLOCKS_OF_SMALL", 0)
    monkeypatch.setattr(parted_bound, "_LEAST_PROVING_S", 60)
    large = rescheduled(network(), *runs, limit_s=0.5, assume=["standing"])
    assert large.after.conflicts == ()
    assert 0 < large.bound <= min(best.objective, large.objective)


def test_the_search_has_what_is_left_and_never_nothing(monkeypatch):
    def left_s(spent_s):
        monkeypatch.setattr(budget.time, "monotonic", lambda: spent_s)
        return budget.SolverOptions("search", 10, None, 0, None, 0, 0, 0.5).time_left_s()

    assert list(map(left_s, (1, 3, 5, 60))) == pytest.approx([7.8, 6, 5.3, 1])
