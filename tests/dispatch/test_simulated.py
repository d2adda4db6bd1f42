"""Revised timetables, driven by a simulator that shares no code with railkernel."""

import os
import random

import pytest

from railkernel.dispatch.conflicts import blocking
from railkernel.dispatch.rescheduling import profile
from tests.dispatch import corridor
from tests.dispatch.corridor import call, network, plain, random_runs, rescheduled, run, timetable
from tests.dispatch.simulator import simulate

EXAMPLES = int(os.environ.get("RAILKERNEL_EXAMPLES", 150))


def driven(net, result, revised=None):
    routes = {plan.train: [it.route for it in plan.sections] for plan in result.plans}
    return simulate(net, revised or plain(result.timetable), routes)


@pytest.mark.parametrize("seed", range(EXAMPLES // 20))
def test_no_train_of_a_revised_timetable_meets_what_was_not_planned(seed):
    draw, stations = random.Random(seed), "ABCD"
    net = network(stations, draw.choice([1, 2]), distant_m=draw.choice([None, 1300]))
    runs = list(random_runs(draw, stations, draw.randint(3, 5)))
    delays = [{"train": "T0", "delay_s": draw.randrange(600)}]
    result = rescheduled(net, *runs, limit_s=0.5, delays=delays, assume=["standing"])
    assert result, result
    assert driven(net, result) == []


@pytest.mark.parametrize("seed", range(EXAMPLES // 40))
def test_nor_does_one_that_moves_by_its_forces_or_reverses(seed):
    draw = random.Random(seed)
    net = network(blocks=draw.choice([1, 2]), per_mille=draw.choice([0, 4, 8]))
    runs = list(random_runs(draw, "ABC", 3, ("local", "push-pull", "heavy goods")))
    runs.append(
        there_and_back(draw.choice(["local", "push-pull"]), draw.choice(["B1", "B2", "C1"]))
    )
    delays = [{"train": draw.choice(runs)["train"], "delay_s": draw.randrange(600)}]
    assumed = ["standing", "running-times", "dynamics"]
    result = rescheduled(net, *runs, limit_s=0.5, delays=delays, assume=assumed)
    assert result, str(result)
    assert driven(net, result) == []


def there_and_back(kind, track):
    times = ("08:12", "08:16", "08:23") if track[0] == "B" else ("08:17", "08:21", "08:33")
    turn = call(track, *times[:2], reverses=True, reversal_s=200)
    return run("shuttle", kind, call("A1", None, "08:05"), turn, call("A2", times[2]))


def test_the_simulator_sees_a_reversal_that_is_too_quick_or_in_the_way():
    net, shuttle = network(), there_and_back("local", "B1")
    other = run("other", "local", call("C1", None, "08:09"), call("B1", "08:14"))
    result = rescheduled(net, shuttle, other, reroute=False, assume=["standing"])
    assert driven(net, result) == []
    assert any(
        "B1 locked for shuttle" in it for it in driven(net, result, timetable(shuttle, other))
    )
    shuttle["calls"][1]["departure"] = "08:13"
    assert any("s late" in it for it in driven(net, result, timetable(shuttle)))


def test_the_simulator_sees_that_a_climb_slows_a_heavy_train():
    level = network()
    hurried = run("1", "heavy goods", call("A1", None, "08:00"), call("B1", "08:01"))
    result = rescheduled(level, hurried, assume=["running-times"])
    assert driven(level, result) == []
    assert any("s late" in it for it in driven(network(per_mille=8), result))


def following_with_weak_brakes():
    """The second train has good brakes at first, and poor ones from B on."""
    weak = call("B1", "08:09", "08:09:20", change={"rolling_stock": "unbraked"})
    return (
        run("slow", "goods", call("B2", None, "08:08"), call("C2", "08:22")),
        run("weak", "local", call("A1", None, "08:00"), weak, call("C1", "08:19")),
    )


def test_the_weakest_brakes_of_a_run_set_its_headway():
    net = network(blocks=4, block_m=3000)
    result = rescheduled(net, *following_with_weak_brakes(), now="08:08:30", assume=["standing"])
    assert result.before.conflicts
    assert driven(net, result) == []


def test_the_simulator_catches_a_check_that_takes_the_strongest_brakes(monkeypatch):
    def strongest(path):
        return round(1000 * max(it.dynamics.braking_m_s2 for it in path.compiled_run.formations))

    for module in (blocking, profile):
        monkeypatch.setattr(module, "braking_mm_s2", strongest)
    net = network(blocks=4, block_m=3000)
    result = rescheduled(net, *following_with_weak_brakes(), now="08:08:30", assume=["standing"])
    assert any("weak finds" in it for it in driven(net, result))


def test_the_simulator_sees_a_conflict_and_a_time_that_cannot_be_kept():
    net, slow = network(), run("1", "goods", call("A1", None, "08:00"), call("B1", "08:08"))
    behind = run("2", "local", call("A2", None, "08:03"), call("B2", "08:08"))
    result = rescheduled(net, slow, behind)
    assert driven(net, result) == []
    assert any("locked for 1" in it for it in driven(net, result, timetable(slow, behind)))
    slow["calls"][1]["arrival"] = corridor.clock(8 * 3600 + 300)
    assert any("s late" in it for it in driven(net, result, timetable(slow)))
