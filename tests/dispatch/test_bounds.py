"""The bound of a rescheduling holds for every timetable, however fine its times."""

import random

import pytest

from railkernel.dispatch.rescheduling import resolve
from tests.dispatch.corridor import call, clock, conflicts, network, random_runs, rescheduled, run


@pytest.mark.parametrize("seed", range(8))
def test_no_timetable_that_is_found_beats_the_bound(seed, monkeypatch):
    outcomes, search = [], resolve.search

    def noted(*arguments):
        outcomes.append(search(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(resolve, "search", noted)
    draw = random.Random(seed)
    runs = list(random_runs(draw, "ABC", 3))
    result = rescheduled(network(), *runs, limit_s=1, assume=["standing"])
    assert outcomes[-1].bound <= result.objective
    assert (result.status == "optimal") == (result.bound == result.objective)


def following(delay_s):
    """The second train has no time to spare, so all that it loses counts."""
    seconds, milliseconds = divmod(round(1000 * delay_s), 1000)
    start = f"{clock(8 * 3600 + 60 + seconds)}.{milliseconds:03}"
    return (
        run("1", "local", call("A1", None, "08:00"), call("B1")),
        run("2", "local", call("A2", None, start), call("B2")) | {"margin": {}},
    )


def test_optimal_is_the_least_delay_that_the_check_accepts_to_the_millisecond():
    net, scenario = network(blocks=1), {"assume": ["standing"]}
    first, second = following(0)
    first["margin"] = {}
    least_s = max(it.pair_delay_s for it in conflicts(net, first, second, **scenario).conflicts)
    assert conflicts(net, first, following(least_s)[1], **scenario).verdict == "free"
    heavy = [{"train": "1", "priority": 1000}]
    result = rescheduled(net, first, second, trains=heavy, **scenario)
    assert result.status == "optimal"
    assert least_s - 1 < result.objective < least_s + 1
