"""The kernel enforces the limits within which it is proved equal to the reference."""

import pytest

from railkernel import _kernel
from railkernel.dispatch import Operation, Problem, verify
from railkernel.dispatch.conflicts.sweep import blocking_times
from railkernel.dispatch.conflicts.tables import table_of
from railkernel.reference.occupation import feasibility
from railkernel.reference.occupation.blocking_times import (
    Claim,
    Margins,
    Mark,
    Movement,
    blocking_time,
)
from railkernel.reference.petri.firing import MAX_TOKENS, Arc

LARGEST = 10**15
SIZES = ("speed_mm_s", "length_mm", *Margins._fields)
LEAST = dict.fromkeys((*Mark._fields, "set_mm", "end_mm", "warned_mm"), -LARGEST)
LEAST |= dict.fromkeys(SIZES, 0) | {"braking_mm_s2": 1}


def problem(numbers):
    mark, margins = (kind(*map(numbers.get, kind._fields)) for kind in (Mark, Margins))
    claim = Claim(numbers["set_mm"], numbers["end_mm"], False, numbers["warned_mm"])
    return Movement([mark], numbers["length_mm"], numbers["braking_mm_s2"]), claim, margins


def in_the_kernel(movement, claim, margins):
    run = table_of(movement.marks), *movement[1:]
    return tuple(blocking_times(run, table_of([claim]), margins, "rust"))


@pytest.mark.parametrize(
    ("edges", "step"), [(LEAST, -1), (dict.fromkeys(LEAST, LARGEST - 1), 1)], ids=["least", "most"]
)
def test_blocking_times_are_refused_just_beyond_each_limit(edges, step):
    movement, claim, margins = problem(edges)
    assert in_the_kernel(movement, claim, margins) == blocking_time(movement, claim, margins)
    for name, edge in edges.items():
        movement, claim, margins = problem(edges | {name: edge + step})
        with pytest.raises(ValueError, match=r"out of range|able to brake"):
            in_the_kernel(movement, claim, margins)


@pytest.mark.parametrize(
    ("time", "is_faulty"),
    [(-1, True), (0, False), (feasibility.LATEST, False), (feasibility.LATEST + 1, True)],
)
def test_a_schedule_is_faulty_just_beyond_the_latest_time(time, is_faulty):
    verdict = verify(Problem([[Operation(0)]]), [(time, 0, 0)], engine="both")
    assert [reason.code for reason in verdict.reasons] == ["time-runs-back"] * is_faulty


@pytest.mark.parametrize("name", ["tokens", "takes", "gives", "tests"])
def test_a_net_is_refused_just_beyond_the_most_tokens(name):
    def net(tokens=0, **weights):
        timing = ("immediate", (1.0, 1.0), 1.0, 1, False, False)
        return _kernel.petri.Net([tokens], [(([Arc(0, **weights)], 1), timing)])

    net(**{name: MAX_TOKENS})
    with pytest.raises(ValueError, match=r"too many tokens|too heavy"):
        net(**{name: MAX_TOKENS + 1})
