"""What holds of every catalogue. Each theorem is an induction over the expression: it is shown for
every elementary test, and for every connective given that it holds of the connective's parts.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from functools import partial
from typing import Any, get_args
from unittest.mock import patch

from proofs.claims import Mutant, Obligation, theorem
from proofs.world import Set, World
from railkernel.reference.criteria import evaluation
from railkernel.reference.criteria.evaluation import Datum, Evidence
from railkernel.reference.criteria.expression import And, Expression, Implies, Not, Or, Order, Test
from railkernel.reference.logic import every, no, pick
from railkernel.symbolic.symbols import implies

fault = partial(Mutant, "reference/criteria/evaluation.py")
CONNECTIVES = [kind for kind in get_args(Expression) if kind is not Test]

# Kleene's tables, with false 0, unknown 1 and true 2.
KLEENE: dict[type, Callable[..., Any]] = {
    Not: lambda a: 2 - a,
    And: lambda a, b: pick(a < b, a, b),
    Or: lambda a, b: pick(a > b, a, b),
    Implies: lambda a, b: pick(2 - a > b, 2 - a, b),
}
CLASSICAL: dict[type, Callable[..., Any]] = {
    Not: no,
    And: lambda a, b: a & b,
    Or: lambda a, b: a | b,
    Implies: implies,
}


class Values:
    """Reads a number as the value of an attribute, of whatever type a test takes."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._has, self._text = world.function(bool, "has"), world.function(bool, "text")
        self.order = order = world.any(Order, "order")
        # `orders.py` builds one row for a code, and no pair settled both ways.
        world.assume(
            every(order, lambda a: every(order, lambda b: self._agree(a, b))),
            every(order, lambda row: row.code >= 0),
        )

    @staticmethod
    def _agree(a: Any, b: Any) -> Any:
        return implies(a.code == b.code, a.fits.isdisjoint(b.exceeds))

    def operands(self, test: str, a: Any, b: Any) -> tuple[Any, Any]:
        sets = [Set(self._world, partial(self._has, it)) for it in (a, b)]
        if test in ("intersects", "subset"):
            return sets[0], sets[1]
        if test == "fits":
            return Set(self._world, lambda code: code == a), sets[1]
        if test in ("has-words", "contains", "has-suffix"):
            return _Text(partial(self._text, a)), b
        return a, b

    def evaluate(self, test: str, a: Datum, b: Datum) -> Evidence:
        left, right = self.operands(test, a.value, b.value)
        data = {"a": a._replace(value=left), "b": b._replace(value=right)}
        return evaluation.evaluate(Test(test, "a", "b", self.order), data)


class _Text:
    def __init__(self, answer: Callable[[int, Any], Any]) -> None:
        self.has_words = partial(answer, 0, 0)
        self.contains, self.has_suffix = partial(answer, 1), partial(answer, 2)


def joined(connective: type, parts: Sequence[Any]) -> Evidence:
    """One level of the real `evaluate`, whose calls to itself return the parts' values."""
    evaluate = evaluation.evaluate
    with patch.object(evaluation, "evaluate", lambda part, _: part):
        return evaluate(connective(*parts), {})


def parts_of(world: World, connective: type, kind: type = Evidence) -> list[Any]:
    return [world.any(kind, part.name) for part in fields(connective)]


def is_sound(value: Evidence) -> Any:
    return no(value.holds & value.fails)


def extends(less: Evidence, more: Evidence) -> Any:
    return implies(less.holds, more.holds) & implies(less.fails, more.fails)


def filled_in(datum: Datum, guess: Datum) -> Datum:
    """What was known stays; what was unknown may become anything."""
    return pick(datum.known, datum, guess)


@theorem(
    fault("holds=a.holds & b.holds, fails=a.fails | b.fails", "holds=a.holds, fails=a.fails"),
    fault("fails=a.fails & b.fails", "fails=a.fails | b.fails"),
    fault("holds=a.fails, fails=a.holds", "holds=no(a.holds), fails=a.holds"),
    fault("disjunction(negation(a), b)", "disjunction(negation(b), a)"),
    fault("return disjunction(evaluate(", "return conjunction(evaluate("),
)
def connectives_are_strong_kleene(world: World) -> Iterator[Obligation]:
    """Not, and, or and implies follow the tables of strong Kleene logic."""

    def degree(value: Evidence) -> Any:
        return pick(value.holds, 2, pick(value.fails, 0, 1))

    for connective in CONNECTIVES:
        parts = parts_of(world, connective)
        wanted = KLEENE[connective](*map(degree, parts))
        claim = degree(joined(connective, parts)) == wanted
        yield Obligation(connective.__name__, claim, [is_sound(it) for it in parts])


@theorem(
    fault("holds=present & outcome.holds", "holds=outcome.holds"),
    fault("offered.issubset(row.exceeds)", "no(offered.isdisjoint(row.exceeds))"),
    fault("fails=a.fails & b.fails", "fails=a.fails | b.fails"),
)
def never_both_true_and_false(world: World) -> Iterator[Obligation]:
    """No criterion is both true and false."""
    values, a, b = Values(world), world.any(Datum, "a"), world.any(Datum, "b")
    for test in evaluation.TESTS:
        yield Obligation(test, is_sound(values.evaluate(test, a, b)))
    for connective in CONNECTIVES:
        parts = parts_of(world, connective)
        claim = is_sound(joined(connective, parts))
        yield Obligation(connective.__name__, claim, [is_sound(it) for it in parts])


@theorem(
    fault("present = a.known & a.applies &", "present = a.applies &"),
    fault("& b.known & b.applies", "& b.known"),
)
def unknown_never_permits(world: World) -> Iterator[Obligation]:
    """An elementary test is true only if both its operands are known and apply."""
    values, a, b = Values(world), world.any(Datum, "a"), world.any(Datum, "b")
    for test in evaluation.TESTS:
        is_true = values.evaluate(test, a, b).holds
        yield Obligation(test, a.known & a.applies & b.known & b.applies, [is_true])


@theorem(
    fault("absent = (a.known & no(a.applies))", "absent = no(a.known & a.applies)"),
    fault("holds=a.fails, fails=a.holds", "holds=no(a.holds), fails=a.holds"),
)
def more_information_never_flips(world: World) -> Iterator[Obligation]:
    """When unknown attributes become known, what was true stays true and what was false, false."""
    values, before = Values(world), [world.any(Datum, it) for it in "ab"]
    after = [filled_in(it, world.any(Datum, "guess")) for it in before]
    for test in evaluation.TESTS:
        claim = extends(values.evaluate(test, *before), values.evaluate(test, *after))
        yield Obligation(test, claim)
    for connective in CONNECTIVES:
        less, more = parts_of(world, connective), parts_of(world, connective)
        claim = extends(joined(connective, less), joined(connective, more))
        yield Obligation(connective.__name__, claim, list(map(extends, less, more)))


@theorem(
    fault("settled(a < b)", "settled(a <= b)"),
    fault("settled(a.issubset(b))", "settled(b.issubset(a))"),
    fault("present = a.known & a.applies &", "present = a.applies &"),
    fault("offered.isdisjoint(row.fits)", "no(offered.isdisjoint(row.exceeds))"),
    fault("disjunction(negation(a), b)", "disjunction(settled(no(a.holds)), b)"),
)
def true_under_every_completion(world: World) -> Iterator[Obligation]:
    """A true criterion holds in two-valued logic, and a false one fails, whatever the unknown
    attributes really are and however an order's open pairs are settled.
    """
    values, given = Values(world), [world.any(Datum, it) for it in "ab"]
    a, b = (filled_in(it, world.any(Datum, "real")) for it in given)
    really_fits = world.function(bool, "really_fits")

    def respects(row: Any, other: Any) -> Any:
        fits = really_fits(row.code, other)
        return implies(row.fits.has(other), fits) & implies(row.exceeds.has(other), no(fits))

    world.assume(every(values.order, lambda row: world.for_all(partial(respects, row))))
    meanings: dict[str, Callable[[Any, Any], Any]] = {
        "applies": lambda x, y: True,
        "less": lambda x, y: x < y,
        "at-most": lambda x, y: x <= y,
        "equal": lambda x, y: x == y,
        "intersects": lambda x, y: no(world.for_all(lambda code: no(x.has(code) & y.has(code)))),
        "subset": lambda x, y: world.for_all(lambda code: implies(x.has(code), y.has(code))),
        "fits": lambda x, y: no(
            world.for_all(lambda code: no(y.has(code) & really_fits(a.value, code)))
        ),
        "has-words": lambda x, y: x.has_words(),
        "contains": lambda x, y: x.contains(y),
        "has-suffix": lambda x, y: x.has_suffix(y),
    }

    def is_right(value: Evidence, truth: Any) -> Any:
        return extends(value, Evidence(truth, no(truth)))

    for test in evaluation.TESTS:
        truth = a.applies & b.applies & meanings[test](*values.operands(test, a.value, b.value))
        yield Obligation(test, is_right(values.evaluate(test, *given), truth))
    for connective in CONNECTIVES:
        parts, truths = parts_of(world, connective), parts_of(world, connective, bool)
        claim = is_right(joined(connective, parts), CLASSICAL[connective](*truths))
        yield Obligation(connective.__name__, claim, list(map(is_right, parts, truths)))
