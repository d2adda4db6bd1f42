"""Arbitrary values for a theorem to hand to a reference, sequences of any length among them."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from types import ModuleType
from typing import Any, NoReturn, get_args, get_origin, get_type_hints

import z3

from railkernel.reference.logic import pick
from railkernel.symbolic.symbols import Symbol, all_true, implies, term_of

_SORTS = {bool: z3.BoolSort, int: z3.IntSort, float: z3.RealSort}


class Many:
    """A sequence of any length. Only `every`, `some` and `neighbours` can go through it."""

    def __init__(self, length: Any, item: Callable[[Any], Any]) -> None:
        self.length, self._item = length, item

    def __getitem__(self, index: Any) -> Any:
        return self._item(index)

    def __iter__(self) -> NoReturn:
        raise TypeError("a decision looped over a sequence of unknown length; use every or some")

    __bool__ = __iter__

    def has_index(self, index: Any) -> Any:
        return (index >= 0) & (index < self.length)

    def map(self, change: Callable[[Any], Any]) -> "Many":
        return Many(self.length, lambda index: change(self[index]))


class Set:
    """Any set of things that are told apart by their number."""

    def __init__(self, world: "World", has: Callable[[Any], Any]) -> None:
        self._world, self.has = world, has

    def isdisjoint(self, other: "Set | Iterable[Any]") -> Any:
        if isinstance(other, Set):
            return self._world.for_all(lambda member: (self.has(member) & other.has(member)) ^ True)
        return all_true(self.has(it) ^ True for it in other)

    def issubset(self, other: "Set") -> Any:
        return self._world.for_all(lambda member: implies(self.has(member), other.has(member)))


class World:
    """Without a `bound`, `every` over a `Many` is a quantifier, which `logic.every_is_for_all`
    justifies by induction. With one, sequences and sets are that small and the real `every` runs.

    Proofs use the first. Examples, of assumptions and of a mutant's fault, use the second.
    """

    def __init__(self, bound: int | None = None) -> None:
        self.bound = bound
        self.assumptions: list[Any] = []
        self._numbers = itertools.count()

    def assume(self, *claims: Any) -> None:
        """For every obligation from here on."""
        self.assumptions += claims

    def function(self, kind: type, name: str = "f") -> Callable[..., Any]:
        """Any function to bool, int or float. A float is an exact real number."""
        unique, sort = f"{name}.{next(self._numbers)}", _SORTS[kind]()

        def apply(*arguments: Any) -> Symbol:
            terms = [term_of(it) for it in arguments]
            return Symbol(z3.Function(unique, *(it.sort() for it in terms), sort)(*terms))

        return apply

    def any(self, kind: Any, name: str = "x") -> Any:
        """Any bool, int, float, sequence, frozenset, tuple or named tuple, by its annotations.

        Any other type can only be compared, so a number stands for it.
        """
        return self._maker(kind, name)()

    def for_all(self, claim: Callable[[Any], Any]) -> Any:
        """Over the numbers that index a sequence or name a member of a set."""
        if self.bound is not None:
            return all_true(claim(index) for index in range(self.bound))
        index = self.any(int, "i")
        return Symbol(z3.ForAll([index.term], term_of(implies(index >= 0, claim(index)))))

    def member(self) -> Any:
        """Any one of the numbers that `for_all` ranges over."""
        number = self.any(int, "member")
        self.assume(number >= 0, self.bound is None or number < self.bound)
        return number

    def one_of(self, items: Many) -> Any:
        """Any one item of a sequence."""
        return items[self.index_of(items)]

    def index_of(self, items: Many) -> Any:
        """Any one index of a sequence."""
        index = self.any(int, "index")
        self.assume(items.has_index(index))
        return index

    def _maker(self, kind: Any, name: str) -> Callable[..., Any]:
        """A value for each combination of indices into the sequences around it."""
        origin, arguments = get_origin(kind), get_args(kind)
        if origin is frozenset:
            has = self.function(bool, name)
            return lambda *at: Set(self, lambda member: has(*at, member))
        if origin in (Sequence, list) or ... in arguments:
            length, item = self.function(int, f"{name}.length"), self._maker(arguments[0], name)
            return lambda *at: Many(self._length(length(*at)), lambda index: item(*at, index))
        if origin is tuple:
            parts = [self._maker(it, name) for it in arguments]
            return lambda *at: tuple(part(*at) for part in parts)
        if hasattr(kind, "_fields"):
            fields = [self._maker(it, f"{name}.{key}") for key, it in get_type_hints(kind).items()]
            return lambda *at: kind(*(field(*at) for field in fields))
        return self.function(kind if kind in _SORTS else int, name)

    def _length(self, number: Any) -> Any:
        length = abs(number)
        return length if self.bound is None else pick(length < self.bound, length, self.bound)

    def install(self, logic: ModuleType) -> None:
        """Teaches a fresh `logic` about `Many`, before any reference imports from it."""
        real_every, real_neighbours = logic.every, logic.neighbours

        def every(items: Any, claim: Callable[[Any], Any]) -> Any:
            if not isinstance(items, Many):
                return real_every(items, claim)

            def at(index: Any) -> Any:
                return implies(index < items.length, claim(items[index]))

            return self.for_all(at) if self.bound is None else real_every(range(self.bound), at)

        def neighbours(items: Any) -> Any:
            if not isinstance(items, Many):
                return real_neighbours(items)
            return Many(items.length - 1, lambda index: (items[index], items[index + 1]))

        vars(logic).update(every=every, neighbours=neighbours)
