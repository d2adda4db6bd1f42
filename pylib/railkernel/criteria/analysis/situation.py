"""Every train and track at once, as far as some catalogues can tell them apart."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

import z3

from railkernel.criteria.analysis.readings import SAMPLE_CLASSES
from railkernel.criteria.analysis.values import Codes, Text, at_most_one, choice
from railkernel.criteria.attributes import Attribute
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.criteria.language.units import DIMENSIONS, MAX_QUANTITY, quantity_text
from railkernel.errors import input_error
from railkernel.reference.criteria import evaluation
from railkernel.reference.criteria.evaluation import Datum, Evidence
from railkernel.reference.criteria.expression import Expression, Not, Test, Typed, tests_in
from railkernel.reference.criteria.words import Code, Words
from railkernel.symbolic.symbols import Symbol, all_true, any_true, implies, term_of


class Situation:
    """One symbolic `Datum` for each attribute that the catalogues read.

    A set ranges over the codes that the rules mention and as many others as there are tests and
    attributes about it. A test needs at most one code as its witness, so no further one could
    change an answer. Those that are `read_twice`, as written and as interpreted, get twice as many.
    """

    def __init__(self, *catalogues: Catalogue, read_twice: Collection[str] = ()) -> None:
        self.attributes = _attributes(catalogues)
        expressions = (
            it.expression for rules in catalogues for it in compiled_catalogue(rules).criteria
        )
        tests = list(dict.fromkeys(test for it in expressions for test in tests_in(it)))
        codes, phrases = _universes(tests, self.attributes, read_twice), defaultdict(list)
        for test in tests:
            if isinstance(test.right, Words):
                phrases[test.left].append(test.right)
        self.data: dict[str, Datum] = {}
        self.assumptions: list[Any] = []
        for name, attribute in self.attributes.items():
            value = self._value(attribute, codes.get(name, []), phrases[name])
            self.data[name] = Datum(choice(), choice(), value)

    def _value(self, attribute: Attribute, codes: Sequence[str], phrases: Sequence[Words]) -> Any:
        if attribute.kind == "text":
            text = Text(phrases)
            self.assumptions.append(text.is_sound)
            return text
        if attribute.kind in ("code", "set"):
            members = {code: choice() for code in codes}
            if attribute.kind == "code":
                self.assumptions += [any_true(members.values()), at_most_one(members.values())]
            return Codes(members)
        number = Symbol(z3.FreshInt())
        is_signed = attribute.dimension and DIMENSIONS[attribute.dimension].signed
        maximum = 1 if attribute.kind == "flag" else MAX_QUANTITY
        self.assumptions += [number >= (-MAX_QUANTITY if is_signed else 0), number <= maximum]
        return number

    def is_readable(self, rules: Catalogue) -> Any:
        """Whether the catalogue's declarations admit the values."""
        claims = []
        for name, (known, applies, value) in self.data.items():
            if attribute := compiled_catalogue(rules).vocabulary.attributes.get(name):
                claims.append(implies(known, attribute.optional | applies))
                if attribute.positive and attribute.kind == "quantity":
                    claims.append(implies(known & applies, value > 0))
                if attribute.one_of is not None:
                    claims.append(implies(known & applies, value.issubset(attribute.one_of)))
        return all_true(claims)

    def evaluate(
        self, expression: Expression, instead: Mapping[str, Datum] | None = None
    ) -> Evidence:
        """The reference's own `evaluate`, on symbols, or on what some attributes are `instead`."""
        return evaluation.evaluate(lifted(expression), {**self.data, **(instead or {})})

    def example(self, model: Any) -> dict[str, str]:
        """The known attributes of a solver's model, written as a user would write them."""

        def holds(claim: Any) -> bool:
            return bool(z3.is_true(model.eval(term_of(claim), model_completion=True)))

        written = {}
        for name, (known, applies, value) in self.data.items():
            typed: Typed = ...
            if holds(applies) and isinstance(value, Symbol):
                typed = model.eval(value.term, model_completion=True).as_long()
            elif holds(applies):
                typed = value.value(holds)
            if holds(known):
                written[name] = self.attributes[name].text(typed)
        return written


def lifted(expression: Expression) -> Expression:
    """The same expression, with a literal set on the left of a test able to meet a symbolic one."""
    if isinstance(expression, Not):
        return Not(lifted(expression.part))
    if not isinstance(expression, Test):
        return type(expression)(lifted(expression.left), lifted(expression.right))
    left: Any = (
        Codes.of(expression.left) if isinstance(expression.left, frozenset) else expression.left
    )
    return Test(expression.name, left, expression.right, expression.order)


def _attributes(catalogues: Sequence[Catalogue]) -> dict[str, Attribute]:
    attributes: dict[str, Attribute] = {}
    declarations = [compiled_catalogue(rules).vocabulary.attributes for rules in catalogues]
    for name in sorted(
        {name for rules in catalogues for name in compiled_catalogue(rules).columns}
    ):
        declared = [known[name] for known in declarations if name in known]
        if len({(it.kind, it.dimension, it.rounding) for it in declared}) > 1:
            message = f"{name} has another type or rounding in each catalogue"
            raise input_error("type", message, help="a changed attribute needs a new name")
        listed = frozenset(code for it in declared for code in it.one_of or ())
        attributes[name] = replace(declared[0], one_of=listed or None)
    return attributes


def _universes(
    tests: Sequence[Test], attributes: Mapping[str, Attribute], read_twice: Collection[str]
) -> dict[str, list[str]]:
    """The codes that each set or code could have. Attributes that are compared share theirs."""
    groups = {name: {name} for name, it in attributes.items() if it.kind in ("code", "set")}
    about: dict[str, list[Test]] = defaultdict(list)
    for test in tests:
        if names := [it for it in (test.left, test.right) if isinstance(it, str) and it in groups]:
            about[names[0]].append(test)
            joined = groups[names[0]] | groups[names[-1]]
            groups |= dict.fromkeys(joined, joined)
    universes: dict[str, list[str]] = {}
    for name, group in groups.items():
        if name not in universes:
            own = [test for member in sorted(group) for test in about[member]]
            named = {code for member in group for code in attributes[member].one_of or ()}
            named |= {code for test in own for code in _mentioned(test)}
            # Against literals, one foreign code for each attribute is enough.
            witnesses = sum(isinstance(it.left, str) and isinstance(it.right, str) for it in own)
            if not group.isdisjoint(read_twice):
                witnesses = 2 * witnesses + len(group)
                if any(member.endswith("classes") for member in group):
                    named.update(map(Code.of, SAMPLE_CLASSES))
            others = (code for code in _foreign(attributes[name]) if code not in named)
            codes = [*sorted(named), *islice(others, witnesses + len(group))]
            universes |= dict.fromkeys(group, codes)
    return universes


def _mentioned(test: Test) -> Iterator[str]:
    yield from (row.code for row in test.order)
    for operand in (test.left, test.right):
        if isinstance(operand, frozenset):
            yield from operand


def _foreign(attribute: Attribute) -> Iterator[str]:
    for number in count(1):
        yield Code.of(
            quantity_text(number, attribute.dimension) if attribute.dimension else f"other-{number}"
        )
