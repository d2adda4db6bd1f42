"""Times of a run. They count from midnight of the day on which it starts, and may pass 24:00."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Annotated, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, PlainSerializer, PlainValidator, WithJsonSchema

from railkernel.errors import input_error, quote_value

SECOND = timedelta(seconds=1)
LATEST = timedelta(hours=999)
FOREVER_MS = 2**62

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_CLOCK = r"^(-?)([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,3}))?)?$"
_GERMAN = re.compile(r"^([0-9]{2})\.([0-9]{2})\.([0-9]{4})")
_OFFSET = re.compile(r"([+-])([01][0-9]):([0-5][0-9])")


def parse_clock(value: Any) -> timedelta:
    """Read a time such as 08:05 or 24:05:30 as the time since midnight."""
    time = _written_clock(value.strip()[:20]) if isinstance(value, str) else value
    if not isinstance(time, timedelta) or abs(time) > LATEST:
        raise ValueError(f"{quote_value(value)} is not a time such as 08:05, 08:05:30 or 24:05")
    return time


@lru_cache(maxsize=1 << 12)
def _written_clock(text: str) -> timedelta | None:
    if not (match := re.match(_CLOCK, text)):
        return None
    sign, hours, minutes, seconds, fraction = match.groups("")
    whole_s = (int(hours) * 60 + int(minutes)) * 60 + int(seconds or 0)
    return (-1 if sign else 1) * timedelta(0, whole_s, 0, int(fraction.ljust(3, "0")))


@lru_cache(maxsize=2**16)
def clock_text(value: timedelta) -> str:
    """A time since midnight as HH:MM:SS, with milliseconds if it has any."""
    seconds, milliseconds = divmod(abs(value) // timedelta(milliseconds=1), 1000)
    text = seconds_text(seconds) + (f".{milliseconds:03}" if milliseconds else "")
    return f"-{text}" if value.days < 0 else text


def seconds_text(time_s: int) -> str:
    """Whole seconds since midnight as HH:MM:SS."""
    if time_s < 0:
        return f"-{seconds_text(-time_s)}"
    return f"{time_s // 3600:02}:{time_s // 60 % 60:02}:{time_s % 60:02}"


@lru_cache(maxsize=64)
def time_zone(name: str) -> tzinfo:
    """The zone of a name such as Europe/Berlin, or of an offset such as +01:00."""
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3]))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        message = f"{quote_value(name)} is not a time zone such as Europe/Berlin or +01:00"
        raise ValueError(message) from None


def is_zone(name: str) -> bool:
    """Whether this names a time zone."""
    try:
        time_zone(name)
    except ValueError:
        return False
    return True


def _checked_zone(name: str) -> str:
    time_zone(name)
    return name


def instant(day: date, zone: str, start: timedelta, moment: timedelta) -> datetime:
    """When a time of a run falls, given the time at which the run starts.

    Only the start is read off the wall clock; later times keep their distance from it, so a run
    takes equally long on the night of a clock change. A start in the skipped hour moves forward by
    that hour, and one in the repeated hour means its first occurrence.
    """
    wall = datetime.combine(day, time(), time_zone(zone)) + start
    return (wall.astimezone(UTC) + (moment - start)).astimezone(time_zone(zone))


def read_instant(value: datetime | str) -> datetime:
    """Read an instant, which must have a zone: a closure in the wrong one would end early."""
    example = "such as 2026-12-14T06:00+01:00 or 2026-12-14T05:00Z"
    try:
        moment = (
            datetime.fromisoformat(_GERMAN.sub(r"\3-\2-\1", value.strip()))
            if isinstance(value, str)
            else value
        )
    except ValueError:
        raise input_error(
            "bad-value", f"{quote_value(value)} is not an instant {example}"
        ) from None
    if not isinstance(moment, datetime) or moment.utcoffset() is None:
        raise input_error(
            "ambiguous", f"{value} has no time zone", help=f"write an instant {example}"
        )
    if not 1900 <= moment.year <= 9998:
        raise input_error("bad-value", f"{value} is not between the years 1900 and 9998")
    return moment


def to_ms(moment: datetime | str) -> int:
    """An instant as milliseconds since 1970."""
    return (read_instant(moment) - _EPOCH) // timedelta(milliseconds=1)


def from_ms(ms: int) -> datetime:
    """Milliseconds since 1970 as an instant in UTC."""
    return _EPOCH + timedelta(milliseconds=ms)


ClockTime = Annotated[
    timedelta,
    PlainValidator(parse_clock),
    PlainSerializer(clock_text, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "pattern": _CLOCK, "examples": ["08:05", "24:05:30"]}),
]
Zone = Annotated[str, AfterValidator(_checked_zone)]
