"""Quantities. Each is held as a whole number of its dimension's base unit."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from railkernel.errors import did_you_mean, input_error, quote_value

MAX_QUANTITY = 10**15


class Dimension(NamedTuple):
    """A kind of quantity: its units, the one to print, and whether it may be negative."""

    units: dict[str, int]
    """How many base units each unit is."""
    usual: str
    signed: bool = False


DIMENSIONS = {
    "number": Dimension({"": 1}, "", signed=True),
    "length": Dimension({"mm": 1, "cm": 10, "m": 1000, "km": 1_000_000}, "m"),
    "mass": Dimension({"kg": 1, "t": 1000}, "t"),
    "mass per metre": Dimension({"kg/m": 1, "t/m": 1000}, "t/m"),
    "speed": Dimension({"m/h": 1, "km/h": 1000, "m/s": 3600}, "km/h"),
    "acceleration": Dimension({"mm/s2": 1, "m/s2": 1000, "m/s²": 1000}, "m/s2"),
    "duration": Dimension({"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000}, "s"),
    "voltage": Dimension({"V": 1, "kV": 1000}, "kV"),
    "current": Dimension({"A": 1, "kA": 1000}, "A"),
    "ratio": Dimension({"ppm": 1, "‰": 1000, "permille": 1000, "%": 10_000}, "%", signed=True),
    "temperature": Dimension({"°C": 1000, "degC": 1000}, "°C", signed=True),
}
_UNITS = {unit.lower(): (name, unit) for name, it in DIMENSIONS.items() for unit in it.units}
SUFFIXES = {
    **{unit.replace("/", "_per_"): unit for unit in _UNITS if unit.isascii() and unit != "%"},
    "kmh": "km/h",
    "percent": "%",
}
"""How a unit is written at the end of an attribute's name."""

_QUANTITY = re.compile(
    r"([+-]?[0-9]{1,18}(?:[.,][0-9]{1,18})?(?:[eE][+-]?[0-9]{1,2})?)\s*([^\d\s.,].*)?"
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def find_unit(text: str) -> tuple[str, int]:
    """The dimension of a unit, and how many base units it is."""
    if text.lower() not in _UNITS:
        raise input_error(
            "bad-unit", f"{quote_value(text)} is not a unit", help=did_you_mean(text, _UNITS)
        )
    dimension, unit = _UNITS[text.lower()]
    return dimension, DIMENSIONS[dimension].units[unit]


def split_quantity(text: str) -> tuple[Fraction, str]:
    """The number, with a decimal point or comma, and what follows it."""
    match = _QUANTITY.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if match is None:
        raise input_error("bad-value", f"{quote_value(text)} is not a number with a unit")
    number, unit = match.groups("")
    if _AMBIGUOUS.fullmatch(number):
        whole = number.replace(".", "").replace(",", "")
        raise input_error(
            "ambiguous",
            f"{number} may have three decimals or a thousands separator",
            help=f"write {whole} or {number}0",
        )
    return Fraction(number.replace(",", ".")), unit.replace(" ", "")


def in_base_units(number: Fraction | int, unit: str, dimension: str) -> Fraction | int:
    """A number with a unit, exactly, in the smallest unit of its dimension."""
    usual = DIMENSIONS[dimension].usual
    if not unit and usual:
        example = f"{float(number):g} {usual}"
        raise input_error(
            "bad-unit", f"a {dimension} needs a unit", help=f'write it like "{example}"'
        )
    found, factor = find_unit(unit)
    if found != dimension:
        raise input_error("bad-unit", f"{unit} measures {found}, not {dimension}")
    if not -MAX_QUANTITY <= number * factor <= MAX_QUANTITY:
        raise input_error(
            "limit", f"a quantity may be at most {MAX_QUANTITY:.0e} of its smallest unit"
        )
    return number * factor


def quantity_text(amount: int, dimension: str) -> str:
    """An amount as text with its unit, which reads back as exactly the same amount."""
    units, unit, _ = DIMENSIONS[dimension]
    if dimension == "length" and amount % 1000 and amount < 10_000:
        unit = "mm"
    number = f"{(Decimal(amount) / units[unit]).normalize():f}"
    return f"{number}{'0' if _AMBIGUOUS.fullmatch(number) else ''} {unit}".strip()
