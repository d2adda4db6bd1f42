"""Arithmetic and conditions over parameters and places, held in postfix order."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from railkernel._arguments import require_type
from railkernel.errors import input_error, quote_value, require_known

MAX_CHARACTERS = 100_000

Term = tuple[str, Any]
"""A number, a name, a name marked as a `place`, `deadlock`, `not`, or one of `OPERATIONS`."""

OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "and": operator.and_,
    "or": operator.or_,
}

_GRAMMAR = r"""
?any: all | any ("or"i | "||" | "|") all -> either
?all: negation | all ("and"i | "&&" | "&") negation -> both
?negation: comparison | ("not"i | "!") negation -> negate
?comparison: sum | sum RELATION sum -> compare
?sum: product | sum (PLUS | MINUS) product -> combine
?product: signed | product (TIMES | OVER) signed -> combine
?signed: atom | MINUS signed -> minus
?atom: NUMBER -> number | NAME -> name | QUOTED -> quoted | PLACE -> place | "(" any ")"
    | "deadlock"i -> deadlock | "true"i -> true | "false"i -> false
RELATION.2: /<=|>=|==|!=|<>|[<>=≤≥≠]/
PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d][\w.]*/
QUOTED: /#?"([^"]|"")+"/
PLACE: /#[\w.]+|#\([\w.]+\)/
%ignore /\s+/
"""
_NUMBER = re.compile(r"\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*")
_PLAIN_NAME = re.compile(r"(?!(and|or|not|deadlock|true|false)$)[^\W\d][\w.]*", re.IGNORECASE)
_SPELLINGS = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!=", "<>": "!="}
_ZERO, _NOT = ("number", 0.0), ("not", 0.0)


class Expression(NamedTuple):
    """A parsed expression: its terms in postfix order, and whether it is true or false."""

    terms: tuple[Term, ...]
    is_condition: bool = False

    def names(self) -> Iterator[str]:
        """The names that it uses, other than those marked as places."""
        return (value for kind, value in self.terms if kind == "name")

    def renamed(self, prefix: str) -> "Expression":
        """The same expression with a prefix before each name."""
        terms = ((kind, prefix + it if kind == "name" else it) for kind, it in self.terms)
        return self._replace(terms=tuple(terms))

    def as_condition(self) -> "Expression":
        """The expression as a condition. A number holds unless it is 0."""
        terms = (*self.terms, _ZERO, ("=", 0.0), _NOT)
        return self if self.is_condition else Expression(terms, is_condition=True)

    def negated(self) -> "Expression":
        """The condition that holds where this one does not."""
        return Expression((*self.as_condition().terms, _NOT), is_condition=True)

    def __str__(self) -> str:
        """Arithmetic over parameters as text, which `parse` reads back as the same."""
        stack: list[str] = []
        for kind, operand in self.terms:
            if kind == "number":
                stack.append(repr(operand).removesuffix(".0"))
            elif kind == "name":
                stack.append(
                    operand
                    if _PLAIN_NAME.fullmatch(operand)
                    else '"' + operand.replace('"', '""') + '"'
                )
            else:
                stack[-2:] = [f"({stack[-2]} {kind} {stack[-1]})"]
        return stack[0][1:-1] if len(self.terms) > 1 else stack[0]


def parse(text: str) -> Expression:
    """Read an expression from its text, or say where it goes wrong."""
    from lark import UnexpectedInput

    require_type("an expression", text, str, help='write it like "up >= 2"')
    if len(text) > MAX_CHARACTERS:
        raise input_error("limit", f"an expression may have at most {MAX_CHARACTERS} characters")
    try:
        parsed: Expression = _parser().parse(text)
    except UnexpectedInput as error:
        is_cut_short = getattr(getattr(error, "token", None), "type", "") == "$END"
        where = "ends too early" if is_cut_short else f"cannot be read at character {error.column}"
        help = 'write it like: up >= 2 and not "in repair" > 0'
        raise input_error("syntax", f"{quote_value(text)} {where}", help=help) from None
    return parsed


def amount(given: "float | str | Expression") -> Expression:
    """Read a number, or arithmetic over parameters. It may not depend on the marking."""
    if isinstance(given, Expression):
        return given
    if isinstance(given, str) and not _NUMBER.fullmatch(given):
        parsed = parse(given)
        if any(kind not in ("number", "name", "+", "-", "*", "/") for kind, _ in parsed.terms):
            help = "use numbers, parameters and + - * /"
            raise input_error(
                "unsupported", f"{quote_value(given)} depends on the marking", help=help
            )
        return parsed
    try:
        return Expression((("number", _finite(float(given))),))
    except (TypeError, OverflowError):
        raise input_error("bad-value", f"{quote_value(given)} is not a number") from None


def evaluate(expression: Expression, parameters: Mapping[str, float]) -> float:
    """The value of arithmetic over parameters."""
    stack: list[float] = []
    for kind, operand in expression.terms:
        if kind == "name":
            require_known("parameter", operand, parameters)
            stack.append(parameters[operand])
        elif kind == "number":
            stack.append(operand)
        elif kind == "/" and stack[-1] == 0:
            raise input_error("bad-value", f"{expression} divides by zero")
        else:
            stack[-2:] = [_finite(OPERATIONS[kind](*stack[-2:]))]
    return stack[0]


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise input_error("bad-value", f"{number} is not a finite number")
    return number


def _joined(kind: str, left: Expression, right: Expression) -> Expression:
    return Expression((*left.terms, *right.terms, (kind, 0.0)), kind not in "+-*/")


def _compared(left: Expression, spelt: str, right: Expression) -> Expression:
    relation = _SPELLINGS.get(spelt, str(spelt))
    if relation == "!=":
        return _joined("=", left, right).negated()
    if relation.startswith(">"):
        return _joined(relation.replace(">", "<"), right, left)
    return _joined(relation, left, right)


def _quoted(text: str) -> Expression:
    name = text.removeprefix("#")[1:-1].replace('""', '"')
    return Expression((("place" if text[0] == "#" else "name", name),))


@cache
def _parser() -> Any:
    from lark import Lark, Transformer

    false = Expression((_ZERO,), is_condition=True)
    builders: dict[str, Callable[..., Expression]] = {
        "either": lambda a, b: _joined("or", a.as_condition(), b.as_condition()),
        "both": lambda a, b: _joined("and", a.as_condition(), b.as_condition()),
        "negate": Expression.negated,
        "compare": _compared,
        "combine": lambda a, sign, b: _joined(str(sign), a, b),
        "minus": lambda _, operand: _joined("-", Expression((_ZERO,)), operand),
        "number": lambda token: amount(float(token)),
        "name": lambda token: Expression((("name", str(token)),)),
        "quoted": _quoted,
        "place": lambda token: Expression((("place", token.strip("#()")),)),
        "deadlock": lambda: Expression((("deadlock", 0.0),), is_condition=True),
        "true": false.negated,
        "false": lambda: false,
    }
    transformer: Any = Transformer()
    for name, build in builders.items():
        setattr(transformer, name, lambda parts, build=build: build(*parts))
    return Lark(_GRAMMAR, start="any", parser="lalr", transformer=transformer)
