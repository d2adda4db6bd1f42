"""Reads the statements of a rules file: attributes, orders, definitions and criteria."""

import re
from collections.abc import Container
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

from railkernel.criteria.attributes import Attribute, Kind
from railkernel.criteria.interpretations import INTERPRETATIONS
from railkernel.criteria.language import typecheck
from railkernel.criteria.language.orders import close_order
from railkernel.criteria.language.parsed import parse
from railkernel.criteria.language.syntax import Token, Tree, place_of, subtrees, tokens
from railkernel.criteria.language.units import DIMENSIONS
from railkernel.errors import InputError, Problems, did_you_mean, input_error, require_known
from railkernel.reference.criteria.expression import Criterion, Order

ROUTE_EQUIPPED = "route-equipped"
"""Findings about a route's equipment carry this name, so no criterion may."""
CLEAR_OF_POINTS = "clear-of-points"
"""Findings about a train that stops over points carry this name."""
INPUTS_USABLE = "inputs-usable"
"""Findings about a route under a mistake in the inputs, or a displaced restriction, carry this."""

SHIPPED = ("default", "compatibility")
"""The catalogues that come with the package."""

_PLAIN_TYPES: dict[str, Kind] = {"flag": "flag", "code": "code", "text": "text"}


@dataclass
class Rules:
    """What a rules file has declared so far, and how many elementary tests that makes."""

    scope: typecheck.Scope = field(default_factory=typecheck.Scope)
    criteria: dict[str, Criterion] = field(default_factory=dict)
    tests: int = 0
    left_out: list[str] = field(default_factory=list)
    """The criteria that an `only` has taken away."""


def shipped(name: str) -> Path:
    """The path of a file that comes with the package, such as `default.rules`."""
    return Path(__file__).parents[1] / name


def shipped_text(name: str) -> str:
    """The text of the shipped rules of this name."""
    return shipped(f"{name}.rules").read_text(encoding="utf-8")


@cache
def _shipped(name: str) -> list[Tree]:
    return parse(shipped_text(name))


def read_rules(text: str) -> Rules:
    """The standard attributes, and all that the text declares."""
    rules = Rules()
    _run(_shipped("standard"), rules)
    _run(parse(text), rules)
    if not rules.criteria:
        help = 'add a criterion, or "use default"'
        raise input_error(
            "missing-field", "rules without a criterion would permit everything", help=help
        )
    return rules


def _run(statements: list[Tree], rules: Rules) -> None:
    problems = Problems()
    for statement in statements:
        with problems.at():
            try:
                _declare(statement, rules)
            except InputError as error:
                raise typecheck.at(statement, error) from None
    problems.raise_any()


def _declare(statement: Tree, rules: Rules) -> None:
    name, scope = tokens(statement)[0], rules.scope
    match statement.data:
        case "version" if name != "1":
            raise input_error(
                "version", f"rules of version {name} cannot be read; this release reads 1"
            )
        case "use":
            require_known("catalogue", name, SHIPPED)
            if rules.criteria or scope.orders or scope.definitions:
                raise input_error("syntax", '"use" must come once, before any other rule')
            _run(_shipped(str(name)), rules)
        case "only":
            for kept in tokens(statement):
                require_known("criterion", kept, rules.criteria)
            rules.left_out += [it for it in rules.criteria if it not in tokens(statement)]
            rules.criteria = {
                key: it for key, it in rules.criteria.items() if key in tokens(statement)
            }
        case "attribute":
            _require_new("attribute", name, scope.attributes)
            scope.attributes[str(name)] = _attribute(name, subtrees(statement))
        case "interpret":
            for token in tokens(statement):
                require_known("attribute that can be interpreted", token, INTERPRETATIONS)
                scope.attributes[str(token)] = replace(scope.attributes[token], interpreted=True)
        case "order":
            _require_new("order", name, scope.orders)
            scope.orders[str(name)] = _order(subtrees(statement))
        case "define":
            _require_new("definition", name, scope.definitions)
            scope.definitions[str(name)] = typecheck.check(subtrees(statement)[0], scope)
        case "criterion":
            _require_new("criterion", name, rules.criteria)
            _require_new("criterion", name, [ROUTE_EQUIPPED])
            *notes, body = subtrees(statement)
            checked = typecheck.check(body, scope)
            rules.tests += checked.tests
            typecheck.require_few_tests(rules.tests)
            texts = {str(it.data): " ".join(part[1:-1] for part in tokens(it)) for it in notes}
            rules.criteria[str(name)] = Criterion(str(name), checked.expression, **texts)


def _require_new(kind: str, name: Token, taken: Container[str]) -> None:
    if name in taken:
        raise input_error("duplicate", f"{kind} {name} is already declared", place=place_of(name))


def _attribute(name: Token, parts: list[Tree]) -> Attribute:
    if not re.fullmatch(r"(train|track)\.[a-z][a-z0-9_]*", name):
        message = "an attribute is named train.something or track.something, in lower case"
        raise input_error("syntax", message, place=place_of(name))
    *set_of, written = tokens(parts[0])
    base = " ".join(written.split())
    base = "code" if set_of and base == "codes" else base
    known = ["code", *DIMENSIONS] if set_of else [*_PLAIN_TYPES, *DIMENSIONS]
    if base not in known:
        help = did_you_mean(base, known) or "the types are " + ", ".join(known)
        raise input_error(
            "unknown-name", f"there is no type {base}", place=place_of(written), help=help
        )
    kind: Kind = "set" if set_of else _PLAIN_TYPES.get(base, "quantity")
    dimension = base if base in DIMENSIONS and not (set_of and base == "number") else None
    attribute = Attribute(str(name), kind, dimension)
    for modifier in parts[1:]:
        attribute = _modified(attribute, modifier)
    return attribute


def _modified(attribute: Attribute, modifier: Tree) -> Attribute:
    match modifier.data:
        case "optional":
            return replace(attribute, optional=True)
        case "positive" if attribute.dimension:
            return replace(attribute, positive=True)
        case "rounding" if attribute.kind == "quantity":
            return replace(attribute, rounding="up" if tokens(modifier) == ["up"] else "down")
        case "one_of" if attribute.kind in ("code", "set") and not attribute.dimension:
            codes, dimension = typecheck.literal_set(subtrees(modifier)[0])
            if codes and dimension is None:
                return replace(attribute, one_of=codes)
    raise input_error("type", f"this does not suit a {attribute.kind}", place=place_of(modifier))


def _order(rows: list[Tree]) -> Order:
    codes = [[typecheck.literal_code(token) for token in tokens(row)] for row in rows]
    pairs: dict[str, list[tuple[str, str]]] = {"chain": [], "misfit": []}
    for row, listed in zip(rows, codes, strict=True):
        pairs[row.data] += pairwise(listed)
    return close_order((code for row in codes for code in row), pairs["chain"], pairs["misfit"])
