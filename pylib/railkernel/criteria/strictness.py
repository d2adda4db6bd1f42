"""Which of an attribute's values is stricter, as it follows from the criteria that read it.

A value is at least as strict as another if every criterion that is true with the first is true
with the second, whatever the other attributes are. That is shown by putting both into the criteria
and comparing what is left. Where it cannot be shown, the answer is unknown, which permits nothing
that any known value would refuse.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple

from railkernel.criteria.attributes import Attribute
from railkernel.reference.criteria.evaluation import TESTS
from railkernel.reference.criteria.expression import (
    And,
    Criterion,
    Expression,
    Implies,
    Not,
    Order,
    Test,
    Typed,
    attributes_in,
    tests_in,
)


class _Shown(NamedTuple):
    """The condition that a test is shown to hold, or shown to fail."""

    test: Test
    holds: bool


class _Junction(NamedTuple):
    """The condition that all of the parts are met, or that any is."""

    needs_all: bool
    parts: frozenset["_Condition"]


_Condition = _Shown | _Junction
_ALWAYS, _NEVER = _Junction(True, frozenset()), _Junction(False, frozenset())

# For each operand, whether a larger number or set makes the test hold sooner.
_LARGER_HOLDS = {
    "less": (False, True),
    "at-most": (False, True),
    "intersects": (True, True),
    "subset": (False, True),
}


class Strictness:
    """Compares the values of attributes by what a catalogue's criteria make of them."""

    def __init__(self, criteria: Sequence[Criterion], attributes: Mapping[str, Attribute]) -> None:
        self._attributes = attributes
        self._reading: dict[str, list[Expression]] = {}
        for criterion in criteria:
            for name in attributes_in(criterion.expression):
                self._reading.setdefault(name, []).append(criterion.expression)
        self._strictest = lru_cache(1 << 14)(self._find)
        self.is_as_strict = lru_cache(1 << 14)(self._is_as_strict)

    def strictest(self, name: str, values: Iterable[Typed]) -> Typed:
        """The most permissive value that is at least as strict as each of these; else unknown."""
        return self._strictest(name, frozenset(values))

    def _is_as_strict(self, name: str, value: Typed, other: Typed) -> bool:
        """Whether one value is shown to permit nothing that the other does not."""
        return value == other or all(
            _implies(
                _condition(expression, name, value, True), _condition(expression, name, other, True)
            )
            for expression in self._reading.get(name, ())
        )

    def _find(self, name: str, values: frozenset[Typed]) -> Typed:
        if len(values) == 1:
            return next(iter(values))
        reading, is_within = self._reading.get(name, []), cache(_implies)

        @cache
        def conditions(value: Typed) -> list[_Condition]:
            return [_condition(expression, name, value, True) for expression in reading]

        def is_as_strict(value: Typed, other: Typed) -> bool:
            return all(map(is_within, conditions(value), conditions(other)))

        strict = [
            candidate
            for candidate in self._candidates(name, values)
            if all(is_as_strict(candidate, value) for value in values)
        ]
        loosest = (value for value in strict if all(is_as_strict(it, value) for it in strict))
        return next(loosest, None)

    def _candidates(self, name: str, values: frozenset[Typed]) -> list[Typed]:
        """The values themselves, and those that may lie below them all."""
        attribute = self._attributes[name]
        found: list[Typed] = sorted((it for it in values if it is not None), key=_sort_key)
        sets = [value for value in values if isinstance(value, frozenset)]
        tests = (test for it in self._reading.get(name, ()) for test in tests_in(it))
        orders = {test.order for test in tests if test.order and name in (test.left, test.right)}
        derived: list[frozenset[str]] = []
        if sets and attribute.kind == "set":
            found += [frozenset.intersection(*sets), frozenset.union(*sets)]
            derived = [
                frozenset.intersection(*(_below(order, it) for it in sets)) for order in orders
            ]
        elif attribute.kind == "code":
            derived = [frozenset({row.code}) for order in orders for row in order]
        return [*found, *sorted(derived, key=_sort_key)]


def _sort_key(value: Typed) -> str:
    return repr(sorted(value) if isinstance(value, frozenset) else value)


def _condition(node: Expression, name: str, value: Typed, holds: bool) -> _Condition:
    """What it takes for an expression to be true, or false, if one attribute has this value."""
    if isinstance(node, Test):
        return _tested(node, name, value, holds)
    if isinstance(node, Not):
        return _condition(node.part, name, value, not holds)
    left = _condition(node.left, name, value, holds != isinstance(node, Implies))
    right = _condition(node.right, name, value, holds)
    needs_all = holds == isinstance(node, And)
    parts: set[_Condition] = set()
    for part in (left, right):
        if part == (_NEVER if needs_all else _ALWAYS):
            return part
        is_alike = isinstance(part, _Junction) and part.needs_all == needs_all
        parts |= part.parts if isinstance(part, _Junction) and is_alike else {part}
    return parts.pop() if len(parts) == 1 else _Junction(needs_all, frozenset(parts))


def _tested(test: Test, name: str, value: Typed, holds: bool) -> _Condition:
    if name not in (test.left, test.right):
        return _Shown(test, holds)
    if value is None:
        # It may still fail through its other operand. To overlook that errs on the strict side.
        return _NEVER
    if value is ...:
        return _NEVER if holds else _ALWAYS
    left, right = (value if it == name else it for it in (test.left, test.right))
    if not isinstance(left, str) and not isinstance(right, str):
        evidence = TESTS[test.name](left, right, test.order)
        return _ALWAYS if (evidence.holds if holds else evidence.fails) else _NEVER
    if holds and test.name == "intersects" and not value:
        return _NEVER
    return _Shown(Test(test.name, left, right, test.order), holds)


def _implies(a: _Condition, b: _Condition) -> bool:
    """Whether `b` is sure to be met wherever `a` is."""
    if a == b:
        return True
    if isinstance(a, _Junction) and not a.needs_all:
        return all(_implies(part, b) for part in a.parts)
    if isinstance(b, _Junction) and b.needs_all:
        return all(_implies(a, part) for part in b.parts)
    if isinstance(a, _Shown) and isinstance(b, _Shown):
        return _test_implies(a, b)
    premises = a.parts if isinstance(a, _Junction) else [a]
    conclusions = b.parts if isinstance(b, _Junction) else [b]
    return b in premises or any(_implies(*pair) for pair in product(premises, conclusions))


def _test_implies(a: _Shown, b: _Shown) -> bool:
    """Compares two tests of one attribute that differ in the value that it is tested against."""
    if (a.test.name, a.test.order, a.holds) != (b.test.name, b.test.order, b.holds):
        return False
    if a.test.left != b.test.left and a.test.right != b.test.right:
        return False
    is_left = a.test.right == b.test.right
    ours: Any = a.test.left if is_left else a.test.right
    theirs: Any = b.test.left if is_left else b.test.right
    if isinstance(ours, str) or isinstance(theirs, str):
        return False
    if a.test.name == "fits":
        reach = _above if is_left else _below
        return a.holds and reach(a.test.order, ours) <= reach(a.test.order, theirs)
    if a.test.name not in _LARGER_HOLDS:
        return False
    of_left, of_right = _LARGER_HOLDS[a.test.name]
    is_rising = (of_left if is_left else of_right) == a.holds
    return bool(ours <= theirs if is_rising else ours >= theirs)


def _below(order: Order, offered: frozenset[str]) -> frozenset[str]:
    """The codes that fit one of these."""
    return frozenset(row.code for row in order if not offered.isdisjoint(row.fits))


def _above(order: Order, codes: frozenset[str]) -> frozenset[str]:
    """The codes that one of these fits."""
    return frozenset(code for row in order if row.code in codes for code in row.fits)
