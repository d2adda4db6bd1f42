import numpy as np
import pytest

from railkernel.dispatch import Cost, Link, Operation, Problem, Use, overlapping_pairs, verify
from tests.support.railways import refused


def over(*uses, duration=0):
    """A train that holds these in turn, and then leaves."""
    operations = [Operation(duration, [index + 1], it) for index, it in enumerate(uses)]
    return [*operations, Operation(0)]


def test_within_an_instant_the_order_of_the_list_decides(engine):
    problem = Problem([over([Use("a")]), over([Use("a")])])
    assert verify(problem, [(0, 0, 0), (5, 0, 1), (5, 1, 0), (6, 1, 1)], engine=engine)
    verdict = verify(problem, [(0, 0, 0), (5, 1, 0), (5, 0, 1), (6, 1, 1)], engine=engine)
    assert "at the same time but listed later" in verdict.reasons[0].message


def test_a_swap_is_rejected_in_either_order(engine):
    problem = Problem([over([Use("a")], [Use("b")]), over([Use("b")], [Use("a")])])
    for a, b in ((0, 1), (1, 0)):
        events = [(0, 0, 0), (0, 1, 0), (5, a, 1), (5, b, 1), (9, 0, 2), (9, 1, 2)]
        assert [it.code for it in verify(problem, events, engine=engine).reasons] == ["conflict"]


def test_an_earlier_use_can_outlast_a_later_one(engine):
    problem = Problem([over([Use("a", 10)], [Use("a", 1)]), over([Use("a")])])
    first = [(0, 0, 0), (1, 0, 1), (2, 0, 2)]
    assert verify(problem, [*first, (11, 1, 0), (11, 1, 1)], engine=engine)
    verdict = verify(problem, [*first, (8, 1, 0), (8, 1, 1)], engine=engine)
    assert "until 11, so it is 3 too early" in verdict.reasons[0].message


def test_the_last_operation_holds_its_resources_for_ever(engine):
    problem = Problem([[Operation(0, uses=[Use("a")])], over([Use("a")])])
    assert verify(problem, [(0, 1, 0), (1, 1, 1), (1, 0, 0)], engine=engine)
    assert not verify(problem, [(0, 0, 0), (10**12, 1, 0), (10**12, 1, 1)], engine=engine)


def test_costs_add_up_and_a_step_is_charged_at_its_threshold(engine):
    costs = [Cost(0, 1, 5, 2, 100), Cost(0, 1, 0, 1)]
    for time, total, greatest in ((4, 4, 4), (5, 105, 100), (7, 111, 104)):
        for objective, wanted in (("sum", total), ("max", greatest)):
            problem = Problem([over([])], costs, objective=objective)
            assert verify(problem, [(0, 0, 0), (time, 0, 1)], engine=engine).objective == wanted


@pytest.mark.parametrize(
    "event", [(2**70, 0, 1), (-1, 0, 1), (1, -1, 1), (1, 0, 2**64 + 1), (1, 0, -1)]
)
def test_numbers_out_of_range_are_rejected(event, engine):
    assert not verify(Problem([over([])]), [(0, 0, 0), event], engine=engine)


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        ("missing-field", {"trains": [[]]}),
        ("broken-path", {"trains": [[Operation(0, [0])]]}),
        ("broken-path", {"trains": [[Operation(0), Operation(0)]]}),
        ("bad-value", {"trains": [[Operation(-1)]]}),
        ("limit", {"trains": [[Operation(10**13)]]}),
        ("unknown-name", {"trains": [over([])], "costs": [Cost(0, 2)]}),
        ("bad-value", {"trains": [over([])], "links": [Link((0, 0), (0, 1), 0)]}),
        ("duplicate", {"trains": [over([])], "orders": {"a": [0, 0]}}),
    ],
)
def test_a_malformed_problem_is_refused(code, arguments):
    with refused(code):
        Problem(**arguments)


def test_a_long_occupation_conflicts_with_more_than_its_neighbour(engine):
    columns = ["x"] * 4, ["a", "b", "c", "d"], [0, 1, 5, 10], [10, 2, 6, 11]
    assert overlapping_pairs(*columns, engine=engine).tolist() == [[0, 1], [0, 2]]


def test_resources_may_be_any_whole_numbers(engine):
    assert overlapping_pairs(
        [-(2**62), 7, -(2**62)], [1, 2, 3], [0] * 3, [1] * 3, engine=engine
    ).tolist() == [[0, 2]]


@pytest.mark.parametrize(
    "ends", [[1, 0], [1.5, 2], [1, None], [1], np.ma.array([1, 1], mask=[0, 1])]
)
def test_intervals_that_are_empty_or_unknown_are_refused(ends, engine):
    with refused("bad-value"):
        overlapping_pairs([0, 0], [0, 1], [0, 0], ends, engine=engine)
