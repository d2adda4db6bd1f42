"""The rules of the domain, on random traffic."""

import copy
import json
import random

import pytest

from tests.dispatch.corridor import call, clock, conflicts, network, random_runs, run, span

pytestmark = pytest.mark.parametrize("seed", range(6))


def day(seed):
    draw = random.Random(seed)
    return (
        draw,
        network("ABCD", distant_m=draw.choice([None, 1300])),
        list(random_runs(draw, "ABC", 3)),
    )


def found_in(net, *runs, **scenario):
    found = conflicts(net, *runs, **scenario)
    return {(frozenset(it.trains), it.place, it.begin, it.end) for it in found.conflicts}


def covers(more, less):
    return all(any(a[:2] == b[:2] and a[2] <= b[2] and b[3] <= a[3] for a in more) for b in less)


def test_the_order_of_inputs_changes_nothing(seed):
    draw, net, runs = day(seed)
    shuffled = {key: draw.sample(items, len(items)) for key, items in net.items()}
    pinned = [it | {"calls": [it["calls"][0], call("B1"), it["calls"][-1]]} for it in runs]
    assert found_in(shuffled, *pinned[::-1]) == found_in(net, *pinned)


def test_another_name_changes_nothing(seed):
    _, net, runs = day(seed)
    renamed = json.loads(json.dumps(runs).replace('"T0"', '"Z9"'))
    back = {
        (frozenset(name.replace("Z9", "T0") for name in trains), *rest)
        for trains, *rest in found_in(net, *renamed)
    }
    assert back == found_in(net, *runs)


def test_an_unrelated_or_faulty_train_changes_nothing_for_the_others(seed):
    _, net, runs = day(seed)
    far = run("far", "local", call("D1", None, "15:00"), call("C1"))
    lost = run("lost", "local", call("A1", None, "08:00"), call("Z"))
    assert found_in(net, *runs, far, lost) == found_in(net, *runs)
    assert "unplaced" in {it.kind for it in conflicts(net, *runs, lost).data_gaps}


def test_a_restriction_never_takes_a_conflict_away(seed):
    draw, net, runs = day(seed)
    stricter, begin_s = copy.deepcopy(net), 8 * 3600 + draw.randrange(1800)
    draw.choice(stricter["routes"])["flank_areas"] = [span(draw.choice(["B1", "B2"]), 100, 200)]
    draw.choice(stricter["signals"])["blocks_ahead"] = 3
    closure = {
        "track": draw.choice(["AB", "B1"]),
        "begin": clock(begin_s),
        "end": clock(begin_s + 600),
    }
    assert covers(found_in(stricter, *runs, closures=[closure], aspects=3), found_in(net, *runs))


@pytest.mark.parametrize("key", ["speed_limits", "track_circuits", "braking_m_s2", "length"])
def test_less_information_never_gives_no_conflict(seed, key):
    _, net, (first, *_) = day(seed)
    assert conflicts(net, first).verdict == "free"
    if key == "speed_limits":
        next(it for it in net["tracks"] if it["id"] == "AB")[key] = []
    elif key == "track_circuits":
        net[key] = [it for it in net[key] if it["id"] != "BC/1"]
    elif key == "braking_m_s2":
        first["dynamics"] = {"max_speed_kmh": 120, "acceleration_m_s2": 0.8}
    else:
        first["rolling_stock"] = None
    assert conflicts(net, first).verdict == "unknown"
