"""Numbers as they are printed. A bound is rounded outwards, so that it stays a bound."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any


def percent(part: float, digits: int = 10) -> str:
    return f"{100 * part:.{digits}g}%"


def rounded(value: float, *, up: bool, digits: int = 4) -> str:
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return f"{float(context.plus(Decimal(repr(float(value))))):.{digits}g}"


def span(interval: tuple[float, float]) -> str:
    """With enough digits to tell the ends apart."""
    low, high = interval
    is_narrow = 0 < high - low < math.inf
    closeness = math.log10(max(abs(low), abs(high)) / (high - low)) if is_narrow else 0
    digits = min(max(4, int(closeness) + 3), 15)
    return f"{rounded(low, up=False, digits=digits)} to {rounded(high, up=True, digits=digits)}"


def finite(value: Any) -> Any:
    """JSON has no infinity, so it becomes null."""
    if isinstance(value, Mapping):
        return {key: finite(it) for key, it in value.items()}
    if isinstance(value, list | tuple):
        return list(map(finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
