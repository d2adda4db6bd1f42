"""The occupation check: the kernel against the reference, and both against plainer judges."""

import random
from itertools import accumulate, combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railkernel._kernel.dispatch as kernel
from railkernel import InputError
from railkernel.dispatch import overlapping_pairs, solve, verify
from railkernel.dispatch.conflicts.sweep import blocking_times, overlapping_rows
from railkernel.dispatch.conflicts.tables import table_of
from railkernel.reference.occupation.blocking_times import Claim, Margins, Mark
from tests.dispatch.problems import by_the_letter, random_problem

small, place = st.integers(0, 6), st.integers(-2, 20)


@given(
    st.lists(
        st.tuples(st.integers(0, 2), st.integers(0, 3), st.integers(-6, 6), st.integers(1, 6)),
        max_size=14,
    )
)
def test_the_sweep_finds_the_pairs_that_comparing_all_finds(rows):
    rows = [(resource, train, begin, begin + length) for resource, train, begin, length in rows]
    columns = [[row[it] for row in rows] for it in range(4)]
    found = overlapping_pairs(*columns, engine="both").tolist()
    wanted = [
        [i, j]
        for (i, a), (j, b) in combinations(enumerate(rows), 2)
        if a[0] == b[0] and a[1] != b[1] and max(a[2], b[2]) < min(a[3], b[3])
    ]
    assert sorted(map(sorted, found)) == wanted
    assert overlapping_rows(columns, "both") == list(map(tuple, found))


def test_listed_rows_must_last_and_have_few_enough_conflicts(engine):
    with pytest.raises(InputError, match="row 1: it does not end after it begins"):
        overlapping_rows([[0, 0], [1, 2], [5, 7], [6, 7]], engine)
    at_once = [[0] * 4, [1, 2, 3, 4], [5] * 4, [6] * 4]
    assert len(overlapping_rows(at_once, engine, 6)) == 6
    with pytest.raises(InputError, match="more than 5 conflicts"):
        overlapping_rows(at_once, engine, 5)


@pytest.mark.parametrize(
    ("count", "spread"), [(3000, 10**6), (40, 10**7), (3000, 2**33), (3000, 2**62), (1, 2**62)]
)
def test_large_tables_give_one_answer_on_any_number_of_threads(count, spread):
    draw, rows = np.random.default_rng(count), 110_000
    begins = draw.integers(-spread, spread, rows)
    columns = draw.integers(0, count, rows), draw.integers(0, 9, rows), begins
    columns += (begins + draw.integers(1, spread * count // rows + 2, rows),)
    alone = overlapping_pairs(*columns, threads=1, engine="both")
    assert len(alone) and np.array_equal(alone, overlapping_pairs(*columns, threads=3))


@given(
    st.lists(st.tuples(st.integers(1, 4), small, small, st.integers(0, 3)), min_size=1, max_size=6),
    st.lists(st.builds(Claim, place, place, st.booleans(), place), max_size=5),
    st.builds(Margins, small, small, small, small),
    small,
    st.integers(1, 700),
)
def test_kernel_and_reference_give_the_same_blocking_times(steps, claims, margins, length, braking):
    times = list(accumulate(time for step in steps for time in step[1:3]))
    positions = accumulate(step[0] for step in steps)
    marks = list(map(Mark, positions, times[::2], times[1::2], (step[3] for step in steps)))
    times = blocking_times((table_of(marks), length, braking), table_of(claims), margins, "both")
    assert len(times) == 2 * len(claims)


@pytest.mark.parametrize(
    "movement",
    [
        ([], 1, 1),
        ([(0, 0, 0, 1)], 1, 0),
        ([(0, 0, 0, 1)], -1, 1),
        ([(0, 0, 0, 2**50)], 1, 1),
        ([(2**50, 0, 0, 1)], 1, 1),
        ([(0, 1, 0, 1)], 1, 1),
        ([(0, 0, 0, 1), (0, 1, 1, 1)], 1, 1),
    ],
)
def test_the_kernel_refuses_a_movement_that_is_none(movement):
    with pytest.raises(ValueError):
        kernel.blocking_times((table_of(movement[0]).tobytes(), *movement[1:]), b"", (0, 0, 0, 0))


def damaged(draw, events):
    events, place = list(events), draw.randrange(len(events))
    time, train, operation = events[place]
    match draw.randrange(6):
        case 0:
            del events[place]
        case 1:
            events.insert(draw.randrange(len(events)), events.pop(place))
        case 2:
            events[place] = (
                time,
                train + draw.choice([0, 0, -1, 1]),
                operation + draw.choice([-1, 1]),
            )
        case 3:
            events[place] = time + draw.choice([-2, -1, 1, 2]), train, operation
        case _:
            shift = draw.choice([-3, -1, 1, 3])
            moved = [
                (t + shift * (n == train and at >= place), n, it)
                for at, (t, n, it) in enumerate(events)
            ]
            events = sorted(moved, key=lambda it: (it[0], draw.random() * (it[0] == time + shift)))
    return events


def test_both_engines_judge_damaged_schedules_as_the_rules_are_written():
    codes, accepted = set(), 0
    for seed in range(400):
        problem, draw = random_problem(seed), random.Random(seed)
        relaxed = type(problem)(problem.trains, problem.costs)
        for source in (problem, relaxed):
            events = solve(source, "fcfs").events
            for tried in [events, *(damaged(draw, events) for _ in range(8))] if events else ():
                verdict = verify(problem, tried, engine="both")
                assert verdict.objective == by_the_letter(problem, tried), (seed, tried)
                codes |= {it.code for it in verdict.reasons}
                accepted += verdict.feasible
    assert accepted > 300
    assert codes == {
        *(
            "unknown-operation",
            "time-runs-back",
            "unfinished",
            "wrong-entry",
            "too-early",
            "too-late",
        ),
        *(
            "no-successor",
            "too-short",
            "held",
            "excluded",
            "broken-link",
            "out-of-turn",
            "conflict",
        ),
    }
