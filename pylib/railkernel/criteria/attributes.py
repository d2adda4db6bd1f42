"""Declared attributes, and the one place where a written value becomes a typed one."""

import math
import numbers
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from railkernel.criteria.interpretations import EXCEPTIONAL, INTERPRETATIONS, is_consignment
from railkernel.criteria.language.units import (
    DIMENSIONS,
    MAX_QUANTITY,
    SUFFIXES,
    in_base_units,
    quantity_text,
    split_quantity,
)
from railkernel.errors import InputError, did_you_mean, input_error, located, quote_value
from railkernel.reference.criteria.evaluation import Datum
from railkernel.reference.criteria.expression import Known, Typed
from railkernel.reference.criteria.words import Code, Words, spelt

Side = Literal["train", "track"]
Kind = Literal["flag", "quantity", "code", "set", "text"]

MAX_VALUE_LENGTH = 10_000

_NUMBERS = (int, float, Decimal, numbers.Real)
_UNKNOWN = {"unknown", "unbekannt", "?"}
_NOT_APPLICABLE = {"does not apply", "not applicable", "entfällt"}
_NONE = {"none", "keine", "{}"}
_UNCLEAR = {"n/a", "na", "n.a.", "#n/a", "k.a.", "-", "\N{EN DASH}", "null", "nan", "tbd"}
_PLAIN_SET = re.compile(r"[A-Za-z0-9.; ]+")
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "ja", "j", "wahr", "1"), 1),
    **dict.fromkeys(("no", "n", "false", "nein", "falsch", "0"), 0),
}


@dataclass(frozen=True)
class Attribute:
    """A declared attribute of trains or tracks, which reads and writes its own values."""

    name: str
    """With its side: `train.length`."""
    kind: Kind
    dimension: str | None = None
    """Of a quantity, or of the members of a set of quantities."""
    optional: bool = False
    positive: bool = False
    rounding: Literal["up", "down"] | None = None
    one_of: frozenset[str] | None = None
    interpreted: bool = False
    """Whether its values go through its entry in `INTERPRETATIONS`."""
    _codes: dict[str, dict[str, str]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )
    """By unit, members as written and as read: many sets share few codes."""

    def read(self, value: Any, unit: str = "") -> Typed:
        """The typed value of what a user wrote; raises `InputError` if it does not suit.

        `unit` is that of a bare number, from the end of the attribute's name.
        """
        typed = self._as_written(value, unit)
        return self.understood(typed) if self.interpreted else typed

    def understood(self, value: Typed) -> Typed:
        """What a value stands for, if the catalogue interprets this attribute."""
        if not self.interpreted or value is None or value is ...:
            return value
        return INTERPRETATIONS[self.name](value)

    def is_obscure(self, value: Any) -> bool:
        """Whether a written value says something that its interpretation does not understand."""
        return (
            self.interpreted
            and self.read(value) is None
            and self._as_written(value, "") is not None
        )

    def _as_written(self, value: Any, unit: str) -> Typed:
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return None
        if not isinstance(value, str):
            return self._known(value, unit)
        if len(value) > MAX_VALUE_LENGTH:
            raise input_error("limit", f"a value may have at most {MAX_VALUE_LENGTH} characters")
        word = " ".join(value.casefold().split())
        if word in _UNKNOWN or (not word and self.kind != "text"):
            return None
        if word in _UNCLEAR:
            help = 'write "does not apply", "none" or "unknown"'
            raise input_error(
                "ambiguous", f"{quote_value(value)} may mean absent or not known", help=help
            )
        if word in _NONE and self.kind in ("set", "text"):
            return self.blank
        if word in _NOT_APPLICABLE or word in _NONE:
            if not self.optional:
                message = f"{self.name} always applies, so it cannot be {quote_value(value)}"
                raise input_error("bad-value", message, help=f"write {self.expects}")
            return ...
        return self._known(value, unit)

    def reader(self, unit: str = "") -> Callable[[Any], Typed]:
        """`read`, with short cuts for the values that fill most columns."""
        codes = self._codes.setdefault(unit, {})

        def of_set(value: Any) -> Typed:
            if (
                type(value) is str
                and len(value) <= MAX_VALUE_LENGTH
                and _PLAIN_SET.fullmatch(value)
            ):
                try:
                    members = value.replace("; ", ";").split(";")
                    return self.understood(frozenset(map(codes.__getitem__, members)))
                except KeyError:
                    pass
            return self.read(value, unit)

        def of_text(value: Any) -> Typed:
            is_plain = type(value) is str and len(value) <= MAX_VALUE_LENGTH and value.isdigit()
            return Words.of(value) if is_plain and value != "0" else self.read(value, unit)

        def of_quantity(value: Any) -> Typed:
            is_plain = type(value) is int and factor and 0 < value * factor <= MAX_QUANTITY
            return value * factor if is_plain else self.read(value, unit)

        factor = DIMENSIONS[self.dimension or "number"].units.get(unit, 0)
        short_cuts = {"set": of_set, "text": of_text, "quantity": of_quantity}
        return short_cuts.get(self.kind, partial(self.read, unit=unit))

    def _known(self, value: Any, unit: str) -> Known:
        match self.kind:
            case "flag" if str(value).strip().casefold() in _FLAGS:
                return _FLAGS[str(value).strip().casefold()]
            case "quantity":
                return self._amount(value, unit)
            case "code" if len(members := _members(value)) == 1:
                return frozenset({self._member(members[0], unit)})
            case "set":
                return frozenset([self._member(member, unit) for member in _members(value)])
            case "text" if isinstance(value, str) or type(value) is int:
                return Words.of(str(value))
        raise input_error("bad-value", f"{quote_value(value)} is not {self.expects}")

    def _amount(self, value: Any, unit: str) -> int:
        number: Fraction | int
        if isinstance(value, str):
            number, written = split_quantity(value)
            unit = written or unit
        elif _is_number(value) and abs(value) < 1e30:
            number = value if type(value) is int else Fraction(str(value))
        else:
            raise input_error("bad-value", f"{quote_value(value)} is not {self.expects}")
        dimension = self.dimension or "number"
        exact = in_base_units(number, unit, dimension)
        if (self.positive and exact <= 0) or (exact < 0 and not DIMENSIONS[dimension].signed):
            least = "more than" if self.positive else "at least"
            raise input_error(
                "bad-value", f"{self.name} must be {least} zero, not {quote_value(value)}"
            )
        if exact.denominator != 1 and self.rounding is None:
            message = f"{quote_value(value)} is finer than {quantity_text(1, dimension)}"
            raise input_error(
                "bad-value", message, help='round it, or declare "round up" or "round down"'
            )
        return math.ceil(exact) if self.rounding == "up" else math.floor(exact)

    def _member(self, value: Any, unit: str) -> str:
        codes = self._codes.setdefault(unit, {})
        if type(value) is not str or len(codes) > 100_000:
            return self._code(value, unit)
        if (code := codes.get(value)) is None:
            code = codes[value] = self._code(value, unit)
        return code

    def _code(self, value: Any, unit: str) -> str:
        if self.dimension is not None:
            return Code.of(quantity_text(self._amount(value, unit), self.dimension))
        if _is_number(value) and abs(value) < 1e15 and value == int(value):
            value = str(int(value))
        if not isinstance(value, str) or not (code := Code.of(value)):
            raise input_error("bad-value", f"{quote_value(value)} is not a code")
        if " ".join(value.casefold().split()) in _UNKNOWN | _UNCLEAR | _NOT_APPLICABLE | _NONE:
            raise input_error("ambiguous", f"{quote_value(value)} cannot be one member of a set")
        if re.search(r"[0-9](\s+|,)[0-9]|^[0-9]+([/+][0-9]+)+$", value):
            help = 'separate codes with ";", and write decimals with a point'
            raise input_error(
                "ambiguous", f"{quote_value(value)} may be one code or several", help=help
            )
        self.require_member(code)
        return code

    def require_member(self, code: str) -> None:
        """Raise `InputError` if the declaration lists its codes and this is not among them."""
        if self.one_of is not None and code not in self.one_of:
            help = did_you_mean(spelt(code), map(spelt, self.one_of)) or f"write {self.expects}"
            raise input_error(
                "bad-value", f"{self.name} cannot be {quote_value(spelt(code))}", help=help
            )

    @property
    def blank(self) -> Known:
        """A value of the right type, for where there is none."""
        return (
            Words() if self.kind == "text" else frozenset() if self.kind in ("code", "set") else 0
        )

    @property
    def expects(self) -> str:
        """What to write, in words."""
        unit = DIMENSIONS[self.dimension].usual if self.dimension else ""
        one = f"a {self.dimension} with its unit ({unit})" if unit else "a whole number"
        if self.one_of is not None:
            one = "one of " + ", ".join(sorted(map(spelt, self.one_of)))
        elif self.dimension is None:
            one = "a code"
        wanted = {
            "flag": "yes or no",
            "set": f'{one}, several separated by ";", or "none"',
            "text": 'text, or "none"',
        }.get(self.kind, one)
        return wanted + (', or "does not apply"' if self.optional else "")

    def text(self, value: Typed) -> str:
        """The value as `read` would take it."""
        if value is None or value is ...:
            return "unknown" if value is None else "does not apply"
        if isinstance(value, Words):
            return (value.spelling or " ".join(value)) if value else "none"
        if isinstance(value, frozenset):
            return "; ".join(sorted(map(spelt, value))) or "none"
        return quantity_text(value, self.dimension) if self.dimension else ("no", "yes")[value]

    def datum(self, value: Typed) -> Datum:
        """A typed value in the form that the reference evaluates."""
        if value is None or value is ...:
            return Datum(known=value is not None, applies=False, value=self.blank)
        return Datum(known=True, applies=True, value=value)


def _is_number(value: Any) -> bool:
    return isinstance(value, _NUMBERS) and not isinstance(value, bool)


def _members(value: Any) -> list[Any]:
    if not isinstance(value, str):
        is_many = isinstance(value, Iterable) and not isinstance(value, bytes | Mapping)
        return list(value) if is_many else [value]
    text = value.strip().removeprefix("{").removesuffix("}")
    if text.startswith(("[", "'")) or '"' in text:
        raise input_error(
            "bad-value", f'{quote_value(value)} is not a list of codes separated by ";"'
        )
    parts = text.replace("|", ";").replace("\n", ";").split(";")
    if "," in text:
        # A comma between digits may be a decimal comma, unless there is nothing but numbers.
        comma = "," if re.fullmatch(r"[0-9]+(,[0-9]+)+", text) else r",(?![0-9])|(?<![0-9]),"
        parts = [piece for part in parts for piece in re.split(comma, part)]
    return [*filter(None, map(str.strip, parts))] or [value]


class Vocabulary:
    """The attributes of one catalogue."""

    def __init__(self, attributes: Mapping[str, Attribute]) -> None:
        self.attributes = attributes
        self._read: dict[tuple[Side, str, str], tuple[str, Typed]] = {}

    def find(self, side: Side, key: str) -> tuple[Attribute, str]:
        """The attribute that a key names, and the unit at the key's end, if it has one."""
        name = re.sub(r"[\s-]+", "_", key.strip().lower()).removeprefix(f"{side}.")
        if attribute := self.attributes.get(f"{side}.{name}"):
            return attribute, ""
        for suffix, unit in SUFFIXES.items():
            attribute = self.attributes.get(f"{side}.{name.removesuffix('_' + suffix)}")
            if attribute and attribute.dimension:
                return attribute, unit
        help = did_you_mean(f"{side}.{name}", self.attributes) or "declare it in the rules"
        raise input_error("unknown-name", f"there is no attribute {side}.{name}", help=help)

    def read(self, side: Side, key: str, value: Any) -> tuple[str, Typed]:
        """The attribute's full name, and the typed value."""
        memo = (side, key, repr(value))
        if (found := self._read.get(memo)) is None:
            attribute, unit = self.find(side, key)
            try:
                found = attribute.name, attribute.read(value, unit)
            except InputError as error:
                raise located(error, place=key) from None
            if type(value) in (bool, int, float, str, tuple) and len(self._read) < 100_000:
                self._read[memo] = found
        return found

    def obscure(self, side: Side, values: Mapping[str, Any]) -> frozenset[str]:
        """The attributes of one train or track that are stated, but not understood."""
        unknown = (key for key, value in values.items() if self.read(side, key, value)[1] is None)
        named = ((self.find(side, key)[0], values[key]) for key in unknown)
        return frozenset(it.name for it, value in named if it.is_obscure(value))

    def completed(self, row: dict[str, Typed]) -> dict[str, Typed]:
        """A whole train's values, with what follows from them together."""
        if is_consignment(row) and self.attributes[EXCEPTIONAL].interpreted:
            return row | {EXCEPTIONAL: 1}
        return row

    def as_written(self, but: Collection[str] = ()) -> "Vocabulary":
        """The same attributes, with none of them interpreted `but` these."""
        named = self.attributes.items()
        return Vocabulary(
            {name: it if name in but else replace(it, interpreted=False) for name, it in named}
        )

    def read_row(self, side: Side, values: Mapping[str, Any]) -> dict[str, Typed]:
        """The typed values of one train or track, by the attributes' full names."""
        row: dict[str, Typed] = {}
        for key, value in values.items():
            name, typed = self.read(side, key, value)
            if name in row:
                raise input_error("duplicate", f"{name} is given more than once")
            row[name] = typed
        return row
