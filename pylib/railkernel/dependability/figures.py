"""Numbers as they are printed. A bound is rounded outwards, so that it stays a bound."""

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from textwrap import shorten
from typing import Any


def percent(part: float, digits: int = 10) -> str:
    """A share as a percentage."""
    return f"{100 * part:.{digits}g}%"


def rounded(value: float, *, up: bool, digits: int = 4) -> str:
    """A number rounded in one direction."""
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return f"{float(context.plus(Decimal(repr(float(value))))):.{digits}g}"


def span(interval: tuple[float, float]) -> str:
    """An interval as text, rounded outwards, with enough digits to tell its ends apart."""
    low, high = interval
    is_narrow = 0 < high - low < math.inf
    closeness = math.log10(max(abs(low), abs(high)) / (high - low)) if is_narrow else 0
    digits = min(max(4, int(closeness) + 3), 15)
    return f"{rounded(low, up=False, digits=digits)} to {rounded(high, up=True, digits=digits)}"


def finite(value: Any) -> Any:
    """A value fit for JSON: tuples become lists, and infinity and NaN become `None`."""
    if isinstance(value, Mapping):
        return {key: finite(it) for key, it in value.items()}
    if isinstance(value, list | tuple):
        return list(map(finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def one_line(kind: str, text: str) -> str:
    """A `repr` that stays one short line, however long the user's names are."""
    return f"<{kind}: {shorten(text, 160, placeholder=' ...')}>"


def table_text(table: Sequence[Sequence[str]]) -> str:
    """Headings and rows as aligned columns, for the `str` of a result."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
