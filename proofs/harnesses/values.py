"""What an attribute's value is at one place, for every small set of things that are said of it.

The code only compares values with each other, so a few numbers stand for all.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from proofs.claims import Mutant, comparison
from railkernel.reference.railway.stretches import Combined, Reading, Statement, combined
from railkernel.reference.railway.values import Said

fault = partial(Mutant, "reference/railway/values.py")
stretch_fault = partial(Mutant, "reference/railway/stretches.py")
Compared = Iterator[tuple[Any, Any, Any]]

_FACTS = [Said("a", *it) for it in product((None, 1, 2), (False, True), (False, True))]
_BYSTANDER = Statement(0, 1, 0, facts=(Said("b", 7, overrides=True, is_dated=True),))
"""A fact about another attribute, which must change nothing."""


class Given(NamedTuple):
    """All that is said of one attribute at one place. `None` is a value stated to be unknown."""

    own: int | None
    ranges: Sequence[int | None]
    facts: Sequence[Said]
    is_doubted: bool
    default: int | None
    """What the id `*` gives, if anything."""

    def combined(self) -> Combined:
        statements = [Statement(0, 1, 0, values=(("a", it),)) for it in self.ranges]
        statements += [Statement(0, 1, 0, facts=tuple(self.facts)), _BYSTANDER]
        statements += [Statement(0, 1, 0, doubted=frozenset("a"))] * self.is_doubted
        reading = Reading("ab", {"a": self.default} if self.default else {}, lambda *_: None)
        return combined({"a": self.own}, statements, reading)


def all_given() -> Iterator[Given]:
    few = [facts for count in range(3) for facts in product(_FACTS, repeat=count)]
    sources = [(None, ()), (1, ()), (1, (None,)), (1, (2,)), (None, (2, 2)), (None, (1, 2))]
    for facts, (own, ranges), is_doubted, default in product(
        few, sources, (False, True), (None, 3)
    ):
        yield Given(own, ranges, facts, is_doubted, default)
    for facts, own in product(product(_FACTS, repeat=3), (None, 1)):
        yield Given(own, (), facts, False, 3)


def by_precedence(given: Given) -> tuple[int | None, bool]:
    """The value, and whether the facts contradict the source or each other."""
    dated = [fact for fact in given.facts if fact.is_dated]
    counting = dated or given.facts
    source = given.ranges[0] if given.ranges else given.own
    overriding: set[Any] = {fact.value for fact in counting if fact.overrides}
    plain: set[Any] = {source, *(fact.value for fact in counting if not fact.overrides)} - {None}
    if len(overriding) > 1 or len(plain) > 1:
        return None, True
    if overriding:
        return overriding.pop(), False
    was_overridden = any(fact.overrides for fact in given.facts)
    if was_overridden and any(fact.value is None for fact in dated):
        return None, False
    is_in_doubt = given.is_doubted or len(set(given.ranges)) > 1
    if is_in_doubt and all(fact.value is None for fact in given.facts):
        return None, False
    if plain:
        return plain.pop(), False
    return None if counting else given.default, False


@comparison(
    fault("row | dict.fromkeys(discredited) | overridden", "row | overridden"),
    stretch_fault("with_facts(own | ranged,", "with_facts(ranged | own,"),
    stretch_fault("row |= dict.fromkeys(clash.fact.name for clash in clashes)", ""),
    bound="2 ranges and 2 facts, or 3 facts",
)
def each_value_follows_from_what_is_said() -> Compared:
    """A range replaces the track's own value, a fact fills what these leave open, an override
    replaces both, and a fact for certain days replaces those for all days. A contradiction is
    reported and gives unknown. `*` fills in only where nothing is said and nothing is in doubt.
    """
    for given in all_given():
        found, (value, clashes) = given.combined(), by_precedence(given)
        reported = bool(found.clashes), bool(found.overlapping)
        yield given, (found.values, reported), ((value, 7), (clashes, len(set(given.ranges)) > 1))


def with_less(given: Given) -> Iterator[Given]:
    """Each way to know one thing less. What the source leaves unknown, `*` is meant to fill."""
    for index, fact in enumerate(given.facts):
        if fact.value is not None:
            facts = (*given.facts[:index], fact._replace(value=None), *given.facts[index + 1 :])
            yield given._replace(facts=facts)
    yield given._replace(is_doubted=True)
    yield given._replace(default=None)
    if given.default is None:
        yield given._replace(own=None)
        yield given._replace(ranges=(None,) * len(given.ranges))


@comparison(
    fault("if fact.is_dated == (fact.name in dated)]", "if fact.value is not None]"),
    stretch_fault(
        "reading.defaults | withheld(row, doubted, facts)",
        "reading.defaults | {it: row[it] for it in row if it not in doubted}",
    ),
    bound="2 ranges and 2 facts, or 3 facts",
)
def less_information_gives_no_other_value() -> Compared:
    """Where nothing is contradicted, a value stays or becomes unknown when a fact, a range or the
    track's own value becomes unknown, `*` is taken away, or an unread field casts doubt on it. So
    by `criteria.more_information_never_flips`, less information never permits.
    """
    known: dict[Given, Combined] = {}

    def found(given: Given) -> Combined:
        return known.get(given) or known.setdefault(given, given.combined())

    for given in all_given():
        if not found(given).clashes and not found(given).overlapping:
            for less in with_less(given):
                yield (given, less), found(less).values[0] in (found(given).values[0], None), True
