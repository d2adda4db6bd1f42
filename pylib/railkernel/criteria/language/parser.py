"""Parses rule text, and turns the parser's complaints into ones that an engineer can act on."""

import re
from functools import cache
from importlib.resources import files

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from railkernel.criteria.language.syntax import Entry
from railkernel.errors import InputError, did_you_mean, input_error, quote_value

MAX_TEXT_LENGTH = 1_000_000

_DESCRIPTIONS = {
    "ATTRIBUTE": "an attribute such as train.length",
    "COMPARISON": "a comparison",
    "MASS_PER_METRE": "a type",
    "NAME": "a name",
    "NUMBER": "a number",
    "SET_OF": "a type",
    "STRING": "text in double quotes",
    "UNIT": "a unit",
}
_HABITS = {
    "&": 'write "and"',
    "|": 'write "or"',
    "!": 'write "not"',
    "'": "use double quotes",
    "\N{DOUBLE LOW-9 QUOTATION MARK}": "use straight double quotes",
    "\N{LEFT DOUBLE QUOTATION MARK}": "use straight double quotes",
    '"': "close the quotes on the same line",
}


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", propagate_positions=True)


def entries_of(text: str) -> list[Entry]:
    """The nodes of a rules file's statements, each after its children."""
    if len(text) > MAX_TEXT_LENGTH:
        raise input_error("limit", f"rules may have at most {MAX_TEXT_LENGTH} characters")
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    try:
        waiting = list(_parser().parse(text).children)
    except UnexpectedInput as error:
        raise _complaint(error) from None
    entries: list[Entry] = []
    while waiting:
        node = waiting.pop()
        if isinstance(node, Token):
            entries.append((node.type, str(node), node.line or 0, node.column or 0))
        else:
            entries.append((str(node.data), len(node.children), node.meta.line, node.meta.column))
            waiting += node.children
    return entries[::-1]


def _complaint(error: UnexpectedInput) -> InputError:
    place = f"line {error.line}, column {error.column}"
    if isinstance(error, UnexpectedCharacters):
        message = f"{quote_value(error.char)} cannot stand here"
        return input_error("syntax", message, place=place, help=_HABITS.get(error.char))
    assert isinstance(error, UnexpectedToken)
    names = (error.accepts or error.expected) - {"$END"}
    words = [_parser().get_terminal(it).pattern.value for it in names if it not in _DESCRIPTIONS]
    wanted = sorted({_DESCRIPTIONS[it] for it in names if it in _DESCRIPTIONS})
    wanted += sorted(f'"{word}"' for word in words)
    if error.token.type == "$END":
        message, help = "the rules end too early", None
    else:
        message, help = (
            f"{quote_value(str(error.token))} cannot stand here",
            did_you_mean(error.token, words),
        )
    return input_error("syntax", message, place=place, help=help or "expected " + ", ".join(wanted))
