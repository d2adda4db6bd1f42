"""The ways to run plain Python on symbols, and to add up steps, prove nothing that is false."""

from types import ModuleType

import pytest

from proofs import solvers
from proofs.argument import Argument
from proofs.plain import in_order, library_on_symbols, on_every_path
from proofs.world import World
from railkernel.reference.logic import no


def holds(world, claim, given=()):
    return solvers.ask_z3(solvers.smt_lib([*world.assumptions, *given, no(claim)])) == "unsat"


@pytest.mark.parametrize(("least", "is_true"), [(1, True), (2, False)])
def test_a_claim_must_hold_on_the_last_path_too(least, is_true):
    world = World()
    x = world.any(int)

    def claim():
        return (x if x > 4 else (x * x + 5) or 7 if x else 1) >= least

    assert holds(world, on_every_path(claim)) == is_true


@pytest.mark.parametrize(("name", "is_true"), [("bisect_left", True), ("bisect_right", False)])
def test_only_the_left_bisection_stops_before_an_equal_item(name, is_true):
    world, module = World(), ModuleType("module")
    items = world.any(list[int])
    index = world.index_of(items)
    with library_on_symbols(world, module) as found:
        at = getattr(module, name)(items, items[index])
    assert holds(world, at <= index, [in_order(items, [*found, index])]) == is_true


@pytest.mark.parametrize(("factor", "is_true"), [(2, True), (3, False)])
def test_a_conclusion_follows_only_from_its_steps(factor, is_true):
    world = World()
    a, b = world.any(tuple[float, float])
    argument = Argument(world)
    argument.lemma("a square", lambda x: x * x >= 0, (a - b,))
    _, claim, given = argument.conclusion("means", a * a + b * b >= factor * b * a)
    assert holds(world, claim, given) == is_true
