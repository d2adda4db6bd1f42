"""Tells the kernel what written values mean. It knows attributes and values only as numbers."""

import json
import threading
from collections.abc import Callable, Sequence
from typing import Any

from railkernel.criteria.attributes import Side
from railkernel.criteria.compiled import CompiledCatalogue
from railkernel.errors import InputError
from railkernel.model.geometry import SIGN
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.criteria.words import Words
from railkernel.reference.railway.traction import ELECTRIC, shared_codes
from railkernel.reference.railway.vehicles import worst
from railkernel.steering.compile.facts import (
    EQUIPPED,
    SPEED_LIMIT,
    Facts,
    TypedFact,
    require_describable,
)
from railkernel.steering.compile.unread import named_in_doubt

_UNKNOWN = 0


class Language:
    """Numbers the attributes of a catalogue and their values. Threads may share it.

    Attributes:
        names: The full name of each attribute.
        values: Each value. Equal values of one attribute have one number, and 0 is unknown.
        vocabulary: What the kernel must know of the catalogue.
    """

    def __init__(self, catalogue: CompiledCatalogue) -> None:
        self._catalogue, self._attributes = catalogue, catalogue.vocabulary.attributes
        self.names = list(dict.fromkeys((EQUIPPED.name, *self._attributes, SPEED_LIMIT.name)))
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.values: list[Typed] = [None]
        self._known: dict[tuple[str, Typed], int] = {}
        self._lock = threading.Lock()
        columns = (catalogue.names["train"], catalogue.names["track"], at_stops_only(catalogue))
        self.vocabulary = (
            self.names,
            [[self.numbers[name] for name in names] for names in columns],
            self._attributes["train.exceptional"].interpreted,
            [self.number("", 0), self.number("", 1), self.number("train.traction", ELECTRIC)],
        )

    def number(self, attribute: str, value: Typed) -> int:
        """The number of a value. Codes and words are kept by attribute, for their spelling."""
        if value is None:
            return _UNKNOWN
        key = "" if isinstance(value, int) else attribute, value
        with self._lock:
            if (number := self._known.setdefault(key, len(self.values))) == len(self.values):
                self.values.append(value)
        return number

    def read(self, side: Side, key: str, written: str) -> tuple[int, int, bool] | None:
        """The attribute, the value, and whether that is not understood; `None` for a mistake."""
        given = json.loads(written)
        given = tuple(given) if isinstance(given, list) else given
        try:
            name, value = self._catalogue.vocabulary.read(side, key, given)
            require_describable(name)
            is_obscure = value is None and self._attributes[name].is_obscure(given)
        except InputError:
            return None
        return self.numbers[name], self.number(name, value), is_obscure

    def doubted(self, side: Side, names: Sequence[str]) -> list[int] | None:
        """The attributes that an unread field makes unknown; `None` if it names a wrong one."""
        try:
            doubted = named_in_doubt(set(names), side, self._catalogue.vocabulary)
        except InputError:
            return None
        return [self.numbers[name] for name in doubted]

    def blend(self, how: str, attribute: int, numbers: Sequence[int]) -> int:
        """One value of several."""
        name, strictness = self.names[attribute], self._catalogue.strictness
        ways: dict[str, Callable[[list[Any]], Typed]] = {
            "strictest": lambda values: strictness.strictest(name, values),
            "worst": lambda values: worst(name, values, strictness),
            "shared": shared_codes,
            "sum": sum,
        }
        return self.number(name, ways[how]([self.values[number] for number in numbers]))

    def train_number(self, name: str) -> int:
        """The value of `train.number` for a train of this name."""
        value = self._attributes["train.number"].understood(Words.of(name))
        return self.number("train.number", value)

    def defaults(self, facts: Facts, kind: str) -> list[tuple[int, int]]:
        """The facts with the id `*`."""
        given = facts.defaults(kind).items()
        return [(self.numbers[name], self.number(name, value)) for name, value in given]

    def about(self, facts: Facts, kind: str, name: str) -> tuple[Any, ...]:
        """All that the facts say of one object."""
        return (
            name,
            list(map(self._fact, facts.about(kind, name))),
            list(map(self._fact, facts.restrictions(kind, name))),
            (kind, name) in facts.troubles.blocked,
        )

    def of_network(self, facts: Facts) -> list[tuple[Any, ...]]:
        """The facts about tracks, and those about routes."""
        return [
            (self.defaults(facts, kind), [self.about(facts, kind, it) for it in facts.named(kind)])
            for kind in ("track", "route")
        ]

    def _fact(self, typed: TypedFact) -> tuple[Any, ...]:
        (name, value, overrides, is_dated, is_obscure, _), fact = typed.said, typed.fact
        return (
            *(self.numbers[name], self.number(name, value), overrides, is_dated, is_obscure),
            *(fact.restriction, typed.is_speed, fact.from_mm or 0, fact.to_mm),
            SIGN[fact.direction],
        )


def at_stops_only(catalogue: CompiledCatalogue) -> set[str]:
    """The attributes that only criteria on passenger stops read, such as a platform's length."""
    reads = catalogue.reads
    elsewhere = {name for names in reads if "train.passenger_stop" not in names for name in names}
    return {name for names in reads for name in names} - elsewhere
