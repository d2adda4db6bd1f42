"""Arithmetic and conditions over parameters and places, held in postfix order."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from railkernel._arguments import require_type
from railkernel.errors import input_error, quote_value, require_known
from railkernel.reference.petri.dependence import OPERATIONS, operands

MAX_CHARACTERS = 100_000

Term = tuple[str, Any]
"""A number, a name, a name marked as a `place`, `deadlock`, or one of `OPERATIONS`."""

_FUNCTIONS = {"min": 2, "max": 2, "floor": 1, "ceil": 1, "abs": 1, "if": 3}
"""How many arguments each function takes. `min` and `max` take more too."""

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
    | NAME "(" any ("," any)* ")" -> call | NAME "[" any ("," any)* "]" -> call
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

    def renamed(self, prefix: str, fuse: Mapping[str, str] | None = None) -> "Expression":
        """The same expression with a prefix before each name, but for places that are fused."""
        terms = []
        for kind, operand in self.terms:
            if kind == "place" and fuse and operand in fuse:
                terms.append((kind, fuse[operand]))
            else:
                terms.append((kind, prefix + operand if kind in ("name", "place") else operand))
        return self._replace(terms=tuple(terms))

    def with_places(self, places: Collection[str], but: Collection[str] = ()) -> "Expression":
        """The same expression, with the names of these places marked as places."""
        terms = (
            ("place" if kind == "name" and name in places and name not in but else kind, name)
            for kind, name in self.terms
        )
        return self._replace(terms=tuple(terms))

    @property
    def has_places(self) -> bool:
        """Whether it has a name that is marked as a place."""
        return any(kind == "place" for kind, _ in self.terms)

    def as_condition(self) -> "Expression":
        """The expression as a condition. A number holds unless it is 0."""
        terms = (*self.terms, _ZERO, ("=", 0.0), _NOT)
        return self if self.is_condition else Expression(terms, is_condition=True)

    def negated(self) -> "Expression":
        """The condition that holds where this one does not."""
        return Expression((*self.as_condition().terms, _NOT), is_condition=True)

    def __str__(self) -> str:
        """The expression as text, which `parse` reads back as the same."""
        stack: list[str] = []
        for kind, operand in self.terms:
            if kind == "number":
                stack.append(repr(operand).removesuffix(".0"))
            elif kind in ("name", "place"):
                quoted = '"' + operand.replace('"', '""') + '"'
                mark = "#" if kind == "place" else ""
                stack.append(mark + (operand if _PLAIN_NAME.fullmatch(operand) else quoted))
            elif kind == "deadlock":
                stack.append(kind)
            elif kind in _FUNCTIONS:
                stack[-operands(kind) :] = [f"{kind}({', '.join(stack[-operands(kind) :])})"]
            elif kind == "not":
                stack[-1] = f"(not {stack[-1]})"
            else:
                stack[-2:] = [f"({stack[-2]} {kind} {stack[-1]})"]
        return stack[0][1:-1] if stack[0].startswith("(") else stack[0]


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


def amount(given: "float | str | Expression", *, may_vary: bool = False) -> Expression:
    """Read a number, or arithmetic over parameters; with `may_vary`, over places too."""
    if isinstance(given, Expression):
        return given
    if isinstance(given, str) and not _NUMBER.fullmatch(given):
        parsed = parse(given)
        if ("deadlock", 0.0) in parsed.terms:
            raise input_error("unsupported", "only a question can ask for deadlock")
        if parsed.has_places and not may_vary:
            help = "only guards, rates, and the weights of arcs and immediate transitions can"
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
        elif kind not in OPERATIONS:
            raise input_error("unsupported", f"{expression} depends on the marking")
        elif kind == "/" and stack[-1] == 0:
            raise input_error("bad-value", f"{expression} divides by zero")
        else:
            count = operands(kind)
            stack[-count:] = [_finite(float(OPERATIONS[kind](*stack[-count:])))]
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


def _negative(operand: Expression) -> Expression:
    return _joined("-", Expression((_ZERO,)), operand)


def _called(spelt: str, *arguments: Expression) -> Expression:
    if (name := spelt.lower()) not in _FUNCTIONS:
        help = f"the functions are {', '.join(_FUNCTIONS)}"
        raise input_error("unsupported", f"there is no function {spelt}", help=help)
    count = _FUNCTIONS[name]
    if len(arguments) < count or (len(arguments) > count and name not in ("min", "max")):
        raise input_error("bad-value", f"{spelt} takes {count} arguments, not {len(arguments)}")
    if name == "ceil":
        return _negative(_called("floor", _negative(arguments[0])))
    if name == "abs":
        if len(arguments[0].terms) > MAX_CHARACTERS:
            raise input_error("limit", "abs is nested too deeply")
        return _called("max", arguments[0], _negative(arguments[0]))
    if name == "if":
        arguments = arguments[0].as_condition(), *arguments[1:]
    terms = [term for argument in arguments for term in argument.terms]
    return Expression((*terms, *[(name, 0.0)] * (len(arguments) - count + 1)))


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
        "minus": lambda _, operand: _negative(operand),
        "call": _called,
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
