"""That restrictions and traction units only ever forbid, by the real order of strictness."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from types import SimpleNamespace
from typing import Any

from proofs.claims import Mutant, comparison
from railkernel.criteria.strictness import Strictness
from railkernel.reference.criteria.evaluation import Datum, evaluate
from railkernel.reference.criteria.expression import And, Expression, Implies, Not, Or, Test
from railkernel.reference.railway import formations
from railkernel.reference.railway.formations import Stated
from railkernel.reference.railway.stretches import Reading, Statement, combined
from railkernel.reference.railway.values import Said

fault = partial(Mutant, "reference/railway/stretches.py")
Compared = Iterator[tuple[Any, Any, Any]]

_NUMBERS = (None, ..., 1, 2, 3)
"""Unknown, known not to apply, and some values."""
_SETS = (None, ..., *map(frozenset, ("", "x", "y", "xy")))


def criteria_on(name: str) -> Iterator[tuple[Expression, str, tuple[Any, ...]]]:
    """Criteria that set an attribute against another: pointing up, down, and both ways."""
    up, down = Test("at-most", "other", name), Test("less", name, "other")
    both = And(Test("at-most", name, "other"), up)
    for expression in (up, down, Not(up), both, Or(up, down), Implies(down, both)):
        yield expression, "number", _NUMBERS
    for test in (Test("intersects", "other", name), Test("subset", name, "other")):
        yield from ((expression, "set", _SETS) for expression in (test, Not(test)))


def strictness_of(expression: Expression, name: str, kind: str) -> Strictness:
    criterion: Any = SimpleNamespace(expression=expression)
    attribute: Any = SimpleNamespace(kind=kind)
    return Strictness([criterion], {name: attribute})


@cache
def permitted(expression: Expression, name: str, value: Any, others: tuple[Any, ...]) -> set[Any]:
    """The values of the other attribute with which the criterion is true."""

    def datum(given: Any) -> Datum:
        is_there = given not in (None, ...)
        return Datum(given is not None, given is not ..., given if is_there else others[-1])

    data = ({name: datum(value), "other": datum(other)} for other in others)
    return {row["other"] for row in data if evaluate(expression, row).holds}


@comparison(
    fault("[row.get(name), *stricter]", "stricter"),
    fault(
        "[fact for statement in covering for fact in statement.restrictions]",
        "covering[-1].restrictions",
        "a one-way closure wipes out a two-way closure",
    ),
    Mutant("criteria/strictness.py", '"at-most": (False, True)', '"at-most": (True, False)'),
    bound="2 restrictions, under 10 criteria",
)
def a_restriction_never_loosens() -> Compared:
    """With restrictions, a criterion is true only where it is true without them, and with the value
    of each. That holds whichever way it reads the attribute, and whatever overrides say. A
    restriction to the value that holds anyway, or on another attribute, changes nothing.
    """
    for expression, kind, values in criteria_on("a"):
        reading = Reading("a", {}, strictness_of(expression, "a", kind).strictest)
        allows = partial(permitted, expression, "a", others=values)
        for value, first, second in product(values, repeat=3):
            statements = [
                Statement(0, 1, 0, facts=(Said("a", value, overrides=True),)),
                Statement(0, 1, 0, restrictions=(Said("a", first), Said("b", 1))),
                Statement(0, 1, 1, restrictions=(Said("a", second),)),
            ]
            (found,) = combined({}, statements, reading).values
            case = expression, value, first, second
            yield case, allows(found) - (allows(value) & allows(first) & allows(second)), set()
            if value == first == second:
                yield case, found, value


@comparison(
    Mutant("reference/railway/vehicles.py", "[train.get(name), *values]", "values"),
    Mutant("reference/railway/vehicles.py", "name in _OF_THE_WHOLE or all(", "True or all("),
    Mutant("reference/railway/formations.py", "obscure.union(of_any_unit)", "obscure"),
    bound="2 traction units, under 6 criteria",
)
def a_train_is_no_better_than_its_vehicles() -> Compared:
    """A criterion on the axle load is true of a train only if it is true of its rolling stock and
    of each traction unit that states one. A unit that the network lacks permits nothing.
    """
    name, loads = "train.axle_load", (None, 1, 2, 3)
    units = [None, *(Stated({name: it} if it else {}) for it in loads)]
    for expression, kind, values in criteria_on(name):
        strictness = strictness_of(expression, name, kind)
        allows = partial(permitted, expression, name, others=values)
        for load, *working in product(loads if kind == "number" else (), units, units):
            hauling: Any = working
            makeup = formations.coupled(Stated({name: load}), hauling, frozenset({name}))
            row, _ = formations.described(makeup, frozenset(), [], {}, strictness)
            stated = [it and it.values[name] for it in hauling if it is None or it.values]
            wanted = allows(load).intersection(*map(allows, stated))
            yield (expression, load, working), allows(row.get(name)) - wanted, set()
