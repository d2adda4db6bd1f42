"""Dates as people write them."""

import re
from datetime import date, datetime, time
from typing import Any

from railkernel.errors import input_error, quote_value

_MONTHS = (
    *("january januar", "february februar", "march märz maerz mrz", "april", "may mai"),
    *("june juni", "july juli", "august", "september", "october oktober", "november"),
    "december dezember",
)
_MIDNIGHT = re.compile(r"[ T]00:00(:00(\.0+)?)?$")
_PARTS = re.compile(
    r"([0-9]{1,4}|[^\W\d]+)([./-]|\.? ) ?([0-9]{1,2}|[^\W\d]+)[./,-]? ?([0-9]{1,4})"
)


def read_date(value: Any) -> date:
    """Read a date such as 2026-12-14, 14.12.26 or 14 Dec 2026, if it has only one reading."""
    if isinstance(value, datetime) and value.time() == time():
        return value.date()
    if isinstance(value, date) and not isinstance(value, datetime):
        return value
    text = _MIDNIGHT.sub("", value.strip()) if isinstance(value, str) else ""
    readings = set()
    for year, month, day in _readings(text) if len(text) < 40 else ():
        if len(year) in (2, 4) and day.isdecimal():
            try:
                century = 2000 if len(year) == 2 else 0
                readings.add(date(century + int(year), _month(month), int(day)))
            except ValueError:
                continue
    if len(readings) > 1:
        message = f"{text} may be " + " or ".join(f"{it.day} {it:%B %Y}" for it in sorted(readings))
        raise input_error("ambiguous", message, help=f"write it like {min(readings)}")
    if not readings:
        raise input_error(
            "bad-value", f"{quote_value(value)} is not a date such as 2026-12-14 or 14.12.2026"
        )
    return readings.pop()


def _readings(text: str) -> list[tuple[str, str, str]]:
    """Each way to read the text as year, month and day."""
    match = _PARTS.fullmatch(text)
    if not match or match.end(3) == match.start(4):
        return []
    a, separator, b, c = match.groups()
    if len(a) == 4 and a.isdecimal():
        return [(a, b, c)]
    if separator[0] == "." and a.isdecimal():
        return [(c, b, a)]
    readings = [(c, b, a), (c, a, b)]
    if separator == "-" and len(c) == 2 and a.isdecimal() and b.isdecimal():
        readings.append((a, b, c))
    return readings


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    for number, names in enumerate(_MONTHS, start=1):
        if len(text) >= 3 and any(it.startswith(text.casefold()) for it in names.split()):
            return number
    return 0
