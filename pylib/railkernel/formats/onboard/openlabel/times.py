"""The times of a recording's frames, from timestamps in whatever unit they come."""

from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal

from railkernel.errors import input_error, quote_value

FRAME_S = Decimal("0.1")
_UNITS = ("seconds", "milliseconds", "microseconds", "nanoseconds")
_LATEST_S = 10**11


def frame_times(stamps: Mapping[int, Decimal | str | None]) -> tuple[dict[int, float], str | None]:
    """The seconds from the first frame to each, and a note on what had to be assumed."""
    note = None
    if all(it is None for it in stamps.values()):
        note = f"without timestamps, frames are taken to be {FRAME_S} s apart"
        stamps = {number: number * FRAME_S for number in stamps}
    values = {number: _value(number, it) for number, it in stamps.items()}
    first = next(iter(values.values()))
    unit = _unit(first) or 0
    for number, value in values.items():
        if _unit(value) != unit:
            message = f"the timestamp {value:.3e} is not in {_UNITS[unit]}"
            raise input_error("bad-value", message, place=f"frame {number}")
    if unit:
        note = f"by their size, the timestamps are taken to be {_UNITS[unit]}"
    return {number: float((it - first) / 1000**unit) for number, it in values.items()}, note


def _unit(value: Decimal) -> int | None:
    """The coarsest unit in which a POSIX time of this size is before the year 5000."""
    limits = (_LATEST_S * 1000**it for it in range(len(_UNITS)))
    return next((unit for unit, it in enumerate(limits) if -it < value < it), None)


def _value(number: int, stamp: Decimal | str | None) -> Decimal:
    place = f"frame {number}"
    if stamp is None:
        raise input_error("missing-field", "it has no timestamp, though others do", place=place)
    if isinstance(stamp, Decimal):
        return stamp
    try:
        instant = datetime.fromisoformat(stamp.strip())
    except ValueError:
        message = f"a timestamp is a number or an ISO 8601 time, not {quote_value(stamp)}"
        raise input_error("bad-value", message, place=place) from None
    return Decimal(f"{instant.replace(tzinfo=instant.tzinfo or UTC).timestamp():.6f}")
