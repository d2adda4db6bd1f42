"""What an attribute's value is, given what its source and the facts say.

An attribute that is absent from a row is *silent*, and a fact with the id `*` may fill it. One
that is in it as `None` is stated to be unknown, and stays so.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from railkernel.reference.criteria.expression import Typed

Row = dict[str, Typed]


class Said(NamedTuple):
    """What one fact says of one attribute."""

    name: str
    value: Typed
    overrides: bool = False
    is_dated: bool = False
    """Whether it is for certain days."""
    is_obscure: bool = False
    """Whether its value is unknown because it was not understood."""
    origin: Any = None
    """The fact itself, for messages."""


class Clash(NamedTuple):
    """A fact, and the value that it contradicts."""

    fact: Said
    known: Typed


def with_facts(source: Row, facts: Sequence[Said]) -> tuple[Row, list[Clash]]:
    """A source's row with facts added. Only an overriding fact may contradict it.

    What the source leaves unknown is silent. A fact for certain days takes the place of those for
    all days.
    """
    dated = {fact.name for fact in facts if fact.is_dated}
    counting = [fact for fact in facts if fact.is_dated == (fact.name in dated)]
    row: Row = {name: value for name, value in source.items() if value is not None}
    overridden: Row = {}
    clashes = []
    for fact in sorted(counting, key=lambda fact: fact.value is None):
        known = (overridden if fact.overrides else row).setdefault(fact.name, fact.value)
        if known != fact.value and (fact.overrides or fact.value is not None):
            clashes.append(Clash(fact, known))
    # "Unknown" on certain days does not bring back a value that was overridden for all days.
    unknown = {fact.name for fact in facts if fact.is_dated and fact.value is None}
    discredited = unknown & {fact.name for fact in facts if fact.overrides and not fact.is_dated}
    return row | dict.fromkeys(discredited) | overridden, clashes


def withheld(row: Row, names: Iterable[str], facts: Sequence[Said]) -> Row:
    """The row with these attributes stated as unknown, unless a fact gives a value."""
    settled = {fact.name for fact in facts if fact.value is not None}
    return row | dict.fromkeys(set(names) - settled)
