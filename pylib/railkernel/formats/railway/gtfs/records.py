"""The stops, routes and trips of a feed, and the cells of which they are made."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from railkernel.errors import input_error, quote_value
from railkernel.formats.railway.gtfs.calendars import Service
from railkernel.model.track import Coordinate
from railkernel.model.unread import UnreadField

_TIME = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")


class Stop(NamedTuple):
    """A station, or a platform of one."""

    id: str
    name: str
    code: str | None
    place: Coordinate | None
    parent: str | None
    platform: str | None
    unread: Sequence[UnreadField]
    fault: str | None


class StopTime(NamedTuple):
    """A trip's call at a stop, with its times in seconds."""

    sequence: int
    stop: str
    arrival_s: int | None
    departure_s: int | None
    is_public: bool
    """Whether passengers may board or alight."""


class Route(NamedTuple):
    """A line, or in some feeds a single train."""

    id: str
    short_name: str = ""
    long_name: str = ""
    unread: Sequence[UnreadField] = ()
    fault: str | None = None


@dataclass(slots=True)
class Trip:
    """One journey, on the days of its service."""

    id: str
    short_name: str
    route: Route
    service: Service
    unread: list[UnreadField]
    fault: str | None = None
    stop_times: list[StopTime] = field(default_factory=list)
    starts_s: list[int] = field(default_factory=list)
    """With frequencies, each time at which it leaves its first stop."""
    is_nominal: bool = False
    """Whether the feed promises only a headway, and not these times."""


@lru_cache(maxsize=200_000)
def seconds(text: str) -> int | None:
    """A time of a trip, or `None` for an empty cell."""
    if not text.strip():
        return None
    if not (match := _TIME.fullmatch(text.strip())):
        raise input_error("bad-value", f"{quote_value(text)} is not a time such as 25:05:00")
    hours, minutes, rest = map(int, match.groups("0"))
    return 3600 * hours + 60 * minutes + rest


@lru_cache(maxsize=4096)
def whole_number(text: str) -> int:
    """A cell that holds a number without sign or fraction."""
    if not (match := re.fullmatch(r"([0-9]{1,18})(\.0)?", text.strip())):
        raise input_error("bad-value", f"{quote_value(text)} is not a whole number")
    return int(match[1])


def starts_s(row: Mapping[str, str]) -> range:
    """The departures that a row of frequencies.txt stands for."""
    first_s, end_s = seconds(row.get("start_time", "")), seconds(row.get("end_time", ""))
    headway_s = whole_number(row.get("headway_secs", ""))
    if first_s is None or end_s is None or end_s < first_s or not headway_s:
        raise input_error("bad-value", "it needs a start_time, a later end_time and a headway")
    return range(first_s, max(end_s, first_s + 1), headway_s)


def coordinate(row: Mapping[str, str]) -> Coordinate | None:
    """The position of a stop. Some feeds write zeros for none."""
    texts = [row.get(it, "").replace(",", ".") for it in ("stop_lon", "stop_lat")]
    if not any(texts):
        return None
    try:
        longitude, latitude = map(float, texts)
    except ValueError:
        longitude = latitude = float("inf")
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise input_error("bad-value", "stop_lat and stop_lon are not degrees")
    return (longitude, latitude) if longitude or latitude else None


def complete_times(stop_times: list[StopTime], first: int, last: int) -> str | None:
    """Give these stops both times, or say why that cannot be done.

    A stop without any gets times evenly between those of its neighbours.
    """
    timed = [
        (index, given[0], given[-1])
        for index, stop in enumerate(stop_times)
        if (given := [time for time in (stop.arrival_s, stop.departure_s) if time is not None])
    ]
    indexes = [index for index, _, _ in timed]
    if not timed or indexes[0] > first or indexes[-1] < last:
        return "its first and last stop need a time"
    needed = timed[bisect_right(indexes, first) - 1 : bisect_left(indexes, last) + 1]
    before, left_s = needed[0][0], 0
    for index, arrival_s, departure_s in needed:
        stop = stop_times[index]
        if not left_s <= arrival_s <= departure_s:
            return f"its times go back at stop_sequence {stop.sequence}"
        for between in range(before + 1, index):
            time_s = left_s + (arrival_s - left_s) * (between - before) // (index - before)
            stop_times[between] = stop_times[between]._replace(arrival_s=time_s, departure_s=time_s)
        if stop.arrival_s is None or stop.departure_s is None:
            stop_times[index] = stop._replace(arrival_s=arrival_s, departure_s=departure_s)
        before, left_s = index, departure_s
    return None


def without_point(code: str | None) -> str | None:
    """A code as it was before a data frame made 3.0 of 3, as it does in a column with gaps."""
    return code and re.sub(r"^([0-9]+)\.0$", r"\1", code)
