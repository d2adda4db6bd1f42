"""Turns a parsed expression into a typed one, or says why it makes no sense."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from railkernel.criteria.attributes import Attribute, Kind
from railkernel.criteria.language.syntax import Node, Token, Tree, place_of, subtrees, tokens
from railkernel.criteria.language.units import find_unit, in_base_units, quantity_text
from railkernel.errors import InputError, did_you_mean, input_error, quote_value
from railkernel.reference.criteria.expression import (
    And,
    Expression,
    Implies,
    Known,
    Not,
    Or,
    Order,
    Test,
)
from railkernel.reference.criteria.words import Code, Words, spelt

MAX_DEPTH = 100
MAX_TESTS = 20_000
"""In a whole catalogue, with every definition written out."""

_NO_CODES: frozenset[str] = frozenset()
_Found = TypeVar("_Found")
_Join = Callable[[Expression, Expression], Expression]
_JOINS: dict[str, _Join] = {"implies": Implies, "any": Or, "all": And}


class Checked(NamedTuple):
    """A typed expression, with its depth and its number of elementary tests."""

    expression: Expression
    depth: int = 1
    tests: int = 1


@dataclass
class Scope:
    """What has been declared so far."""

    attributes: dict[str, Attribute] = field(default_factory=dict)
    orders: dict[str, Order] = field(default_factory=dict)
    definitions: dict[str, Checked] = field(default_factory=dict)


class _Operand(NamedTuple):
    node: Node
    term: str | Known
    kind: Kind
    dimension: str | None = None
    attribute: Attribute | None = None

    def __str__(self) -> str:
        what = f"set of {self.dimension or 'code'}" if self.kind == "set" else self.dimension
        return (
            f"{self.term} (a {what or self.kind})" if self.attribute else f"a {what or self.kind}"
        )


def at(node: Node, error: InputError) -> InputError:
    """The error at this node, unless it already has a place."""
    return InputError(*(replace(it, place=it.place or place_of(node)) for it in error.problems))


def check(tree: Tree, scope: Scope, nesting: int = 0) -> Checked:
    """Type-check a parsed expression; raises `InputError` with the place of a mistake."""
    try:
        if nesting > MAX_DEPTH:
            raise _too_deep()
        if tree.data == "definition":
            return _look_up("definition", tokens(tree)[0], scope.definitions, scope)
        if tree.data not in ("negation", *_JOINS):
            return Checked(_test(tree, scope))
        parts = [check(part, scope, nesting + 1) for part in subtrees(tree)]
        if tree.data == "negation":
            return _limited(Checked(Not(parts[0].expression), parts[0].depth + 1, parts[0].tests))
        return _joined(_JOINS[tree.data], parts)
    except InputError as error:
        raise at(tree, error) from None


def _joined(join: _Join, parts: list[Checked]) -> Checked:
    """Join expressions as a balanced tree, so that a long list is not a deep one."""
    if len(parts) == 1:
        return parts[0]
    a, b = _joined(join, parts[: len(parts) // 2]), _joined(join, parts[len(parts) // 2 :])
    depth = max(a.depth, b.depth) + 1
    return _limited(Checked(join(a.expression, b.expression), depth, a.tests + b.tests))


def _limited(checked: Checked) -> Checked:
    if checked.depth > MAX_DEPTH:
        raise _too_deep()
    require_few_tests(checked.tests)
    return checked


def require_few_tests(count: int) -> None:
    """Raise `InputError` if rules with this many elementary tests are past the limit."""
    if count > MAX_TESTS:
        message = f"rules may have at most {MAX_TESTS} tests, with definitions written out"
        raise input_error("limit", message)


def _too_deep() -> InputError:
    return input_error("limit", f"an expression may be nested at most {MAX_DEPTH} deep")


def _look_up(kind: str, name: Token, known: Mapping[str, _Found], scope: Scope) -> _Found:
    if name not in known:
        help = (
            did_you_mean(name, [*known, *scope.attributes]) or f"declare the {kind} before its use"
        )
        raise input_error(
            "unknown-name", f"there is no {kind} {name}", place=place_of(name), help=help
        )
    return known[name]


def _test(tree: Tree, scope: Scope) -> Expression:
    first, *rest = tree.children
    a = _operand(first, scope)
    match tree.data:
        case "flag":
            _require(a, "flag", help="compare it with something")
            return Test("equal", a.term, 1)
        case "applies" | "does_not_apply":
            if a.attribute is None or not a.attribute.optional:
                help = 'only an attribute declared with "may not apply" can be asked that'
                raise input_error("type", f"{a} always applies", help=help)
            applies = Test("applies", a.term, a.term)
            return applies if tree.data == "applies" else Not(applies)
        case "is_empty" | "is_not_empty":
            _require(a, "set", "text")
            filled: Expression = Test("has-words", a.term, a.term)
            if a.kind == "set":
                filled = Test("intersects", a.term, a.term)
            return filled if tree.data == "is_not_empty" else Not(filled)
        case "contains" | "has_suffix":
            _require(a, "text", help='for a set, write "code" in the set')
            if not (phrase := Words.of(str(rest[0])[1:-1])):
                raise input_error("type", "the phrase has no word", place=place_of(rest[0]))
            return Test(str(tree.data).replace("_", "-"), a.term, phrase)
        case "compare":
            return _comparison(a, str(rest[0]), _operand(rest[1], scope))
    return _set_test(tree, a, _operand(rest[0], scope), scope)


def _set_test(tree: Tree, a: _Operand, b: _Operand, scope: Scope) -> Expression:
    if tree.data == "fits":
        _require(a, "code")
        _require(b, "code", "set")
        _require_alike(a, b)
        return Test(
            "fits", a.term, b.term, _look_up("order", tokens(tree)[-1], scope.orders, scope)
        )
    _require(b, "set")
    if tree.data in ("intersects", "subset"):
        _require(a, "set", help='for a single code, write "in"')
        _require_alike(a, b)
        return Test(str(tree.data), a.term, b.term)
    if isinstance(a.term, int) and b.attribute:
        a = _member(a.node, b.dimension)
    _require(a, "code", help='compare a quantity with "="; for a set, write "intersects"')
    _require_alike(a, b)
    member = Test("intersects", a.term, b.term)
    return member if tree.data == "member" else Not(member)


def _comparison(a: _Operand, sign: str, b: _Operand) -> Expression:
    if sign in ("<", "<=", ">", ">="):
        for operand in (a, b):
            _require(operand, "quantity", help='codes are ordered with "fits ... by"')
        _require_alike(a, b)
        low, high = (a, b) if sign[0] == "<" else (b, a)
        return Test("at-most" if "=" in sign else "less", low.term, high.term)
    if isinstance(a.term, int) and b.kind == "code":
        a = _member(a.node, None)
    if isinstance(b.term, int) and a.kind == "code":
        b = _member(b.node, None)
    _require(a, "flag", "quantity", "code", "set", help='for text, write "contains"')
    _require(b, a.kind)
    _require_alike(a, b)
    equal: Expression = Test("intersects" if a.kind == "code" else "equal", a.term, b.term)
    if a.kind == "set":
        equal = And(Test("subset", a.term, b.term), Test("subset", b.term, a.term))
    return Not(equal) if sign == "!=" else equal


def _require(operand: _Operand, *kinds: Kind, help: str | None = None) -> None:
    if operand.kind not in kinds:
        message = f"a {' or '.join(kinds)} is needed here, not {operand}"
        raise input_error("type", message, place=place_of(operand.node), help=help)


def _require_alike(a: _Operand, b: _Operand) -> None:
    if a.dimension != b.dimension and _NO_CODES not in (a.term, b.term):
        help = "give the number a unit" if "number" in (a.dimension, b.dimension) else None
        raise input_error(
            "type", f"{a} cannot be compared with {b}", place=place_of(b.node), help=help
        )
    for declared, literal in ((a, b), (b, a)):
        if declared.attribute and isinstance(literal.term, frozenset):
            for code in literal.term:
                try:
                    declared.attribute.require_member(code)
                except InputError as error:
                    raise at(literal.node, error) from None


def _operand(node: Node, scope: Scope) -> _Operand:
    if isinstance(node, Token) and node.type == "ATTRIBUTE":
        attribute = _look_up("attribute", node, scope.attributes, scope)
        return _Operand(node, attribute.name, attribute.kind, attribute.dimension, attribute)
    if isinstance(node, Token):
        return _member(node, None)
    if node.data == "quantity":
        amount, dimension = _quantity(node)
        return _Operand(node, amount, "quantity", dimension)
    codes, dimension_of_set = literal_set(node)
    return _Operand(node, codes, "set", dimension_of_set)


def literal_set(tree: Tree) -> tuple[frozenset[str], str | None]:
    """The codes in braces, and their dimension if they are quantities."""
    members = [_code(node) for node in tree.children]
    dimensions = {dimension for _, dimension in members}
    if len(dimensions) > 1:
        raise input_error("type", "the members of a set must be of one kind", place=place_of(tree))
    return frozenset(code for code, _ in members), next(iter(dimensions), None)


def _member(node: Node, wanted: str | None) -> _Operand:
    code, dimension = _code(node)
    if dimension != wanted:
        message = f"{spelt(code)} is not a {wanted or 'code'}"
        raise input_error("type", message, place=place_of(node))
    return _Operand(node, frozenset({code}), "code", dimension)


def literal_code(token: Token) -> str:
    """The code in a quoted token."""
    if not (code := Code.of(token[1:-1])):
        raise input_error("type", "a code cannot be empty", place=place_of(token))
    return code


def _code(node: Node) -> tuple[str, str | None]:
    """The code that a literal stands for, and its dimension if it is a quantity.

    A bare number in a set is a code, such as class 401.
    """
    if isinstance(node, Token):
        return literal_code(node), None
    if len(node.children) == 1:
        return Code.of(tokens(node)[0]), None
    amount, dimension = _quantity(node)
    return Code.of(quantity_text(amount, dimension)), dimension


def _quantity(tree: Tree) -> tuple[int, str]:
    number, unit = (*tokens(tree), "")[:2]
    try:
        dimension, _ = find_unit(str(unit))
        exact = in_base_units(Fraction(str(number)), str(unit), dimension)
        if exact.denominator != 1:
            written = f"{number} {unit}".strip()
            raise input_error(
                "bad-value", f"{quote_value(written)} is finer than {quantity_text(1, dimension)}"
            )
    except InputError as error:
        raise at(tree, error) from None
    return int(exact), dimension
