"""Times, days and words as people type them into cells."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any, get_args

from railkernel.errors import did_you_mean, input_error, quote_value
from railkernel.formats.parsing.spreadsheet import REMARKS, Row
from railkernel.model.clock import parse_clock
from railkernel.model.dates import read_date
from railkernel.model.days import Weekday

DEPARTURE = "departure dep depart departs departure_time abfahrt ab abfahrtszeit"

_WEEK = (
    *("monday montag", "tuesday dienstag", "wednesday mittwoch", "thursday donnerstag"),
    *("friday freitag", "saturday samstag sonnabend", "sunday sonntag"),
)
_NO_TIME = ("-", "\N{EN DASH}", "|")
_HALF_DAY = re.compile(r"((?:0?[1-9]|1[0-2]):.*?) ?([ap])\.?m\.?")
_NOON = timedelta(hours=12)
_SERIAL_ZERO = date(1899, 12, 30)
_DAY_ONE = datetime.fromisoformat("1900-01-01")


def columns(headings: Mapping[str, str]) -> dict[str, str]:
    """Map every accepted heading to its column, and headings of remarks to no column."""
    named = {it: name for name, others in headings.items() for it in (name, *others.split())}
    return dict.fromkeys((it for it in REMARKS if it != "remarks"), "") | named


def require_version(rows: Iterable[Row]) -> None:
    """Refuse a table whose `version` column holds anything but 1."""
    for row in rows:
        if str(row.cells.get("version", 1)) != "1":
            message = f"version {row.cells['version']} cannot be read; this release reads 1"
            raise input_error("version", message, place=row.place)


def choice(column: str, cell: Any, words: Mapping[str, str]) -> str:
    """Look a cell up among the accepted words, and suggest one if it is not there."""
    if (word := str(cell).casefold()) not in words:
        help = did_you_mean(word, words) or "write one of " + ", ".join(
            dict.fromkeys(words.values())
        )
        raise input_error("bad-value", f"{column} cannot be {quote_value(cell)}", help=help)
    return words[word]


def clock(cell: Any) -> timedelta | None:
    """Read a cell as a time since midnight. A dash is no time."""
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ONE, cell) - _DAY_ONE
    elif isinstance(cell, datetime) and cell.year == 1900:
        # This is how a spreadsheet holds 24:05.
        cell = cell - _DAY_ONE + timedelta(days=1)
    if isinstance(cell, timedelta):
        return timedelta(milliseconds=round(cell.total_seconds() * 1000))
    text = str(cell).casefold().removesuffix("uhr").strip()
    if text in _NO_TIME:
        return None
    # A time that has lost its format is a fraction of a day. Nobody types five decimals.
    if re.fullmatch(r"[01][.,][0-9]{5,}", text):
        return timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    if re.fullmatch(r"[0-9]{1,4}([.,][0-9]+)?", text):
        message = f"{text} may be hours and minutes, or a decimal number"
        raise input_error("ambiguous", message, help="write it like 08:05")
    try:
        if half := _HALF_DAY.fullmatch(text):
            time_of_day = parse_clock(half[1]) % _NOON
            return time_of_day + _NOON if half[2] == "p" else time_of_day
        return parse_clock(text.replace(",", "."))
    except ValueError as error:
        raise input_error("bad-value", str(error)) from None


def day(cell: Any) -> date:
    """Read a cell as a date, also one that has lost its format and is a number of days."""
    if re.fullmatch("[3-6][0-9]{4}", text := str(cell).strip()):
        return _SERIAL_ZERO + timedelta(days=int(text))
    if re.fullmatch("20[0-9]{6}", text):
        return read_date(f"{text[:4]}-{text[4:6]}-{text[6:]}")
    return read_date(cell)


def dates(cell: Any) -> list[date]:
    """Read a cell as one date, or as several with commas or semicolons between them."""
    parts = re.split(r"[;,]", cell) if isinstance(cell, str) else [cell]
    return [day(it) for it in parts if str(it).strip()]


def weekdays(cell: Any) -> list[str]:
    """Read a cell such as "Mo-Fr", "sat, sun", "daily" or 1111100 as a list of weekdays."""
    text, names = str(cell).casefold(), get_args(Weekday)
    if text in ("daily", "täglich", "tgl", "tgl."):
        return list(names)
    if re.fullmatch("[01]{7}", text):
        return [name for name, digit in zip(names, text, strict=True) if digit == "1"]
    chosen: set[int] = set()
    for part in re.split(r"[\s,;+/]+", re.sub(r"\s*[-\N{EN DASH}]\s*", "-", text)):
        first, _, last = part.partition("-")
        begin, end = _weekday(first, cell), _weekday(last or first, cell)
        chosen.update((begin + step) % 7 for step in range((end - begin) % 7 + 1))
    return [names[it] for it in sorted(chosen)]


def _weekday(word: str, cell: Any) -> int:
    word = word.rstrip(".")
    for number, names in enumerate(_WEEK):
        if len(word) >= 2 and any(it.startswith(word) for it in names.split()):
            return number
    help = 'write it like "Mon-Fri", "Sa, So", "daily" or 1111100'
    raise input_error("bad-value", f"{quote_value(cell)} is not a list of weekdays", help=help)
