"""The days on which each service runs, and GTFS's rule for the days of a clock change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from railkernel.errors import input_error, quote_value
from railkernel.model.clock import instant, time_zone
from railkernel.model.dates import read_date
from railkernel.model.days import MAX_DAYS
from railkernel.model.unread import UnreadField

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_WEEKDAY_FLAGS, _EXCEPTIONS = {"0": False, "1": True}, {"1": True, "2": False}
_LEAD = timedelta(days=7)


@dataclass(eq=False)
class Service:
    """When the trips of one service run."""

    period: tuple[date, date, list[bool]] | None = None
    """The first day, the last, and a flag for each weekday."""
    exceptions: dict[date, bool] = field(default_factory=dict)
    """For single days, whether it runs."""
    fault: str | None = None
    unread: list[UnreadField] = field(default_factory=list)

    def add_period(self, cells: Sequence[str]) -> None:
        """Take the two dates and the seven weekdays of a row of calendar.txt."""
        flags = [_choice(*it, _WEEKDAY_FLAGS) for it in zip(WEEKDAYS, cells[2:], strict=True)]
        period = read_day(cells[0]), read_day(cells[1]), flags
        if period[1] < period[0]:
            raise input_error("contradiction", "end_date is before start_date")
        if self.period not in (None, period):
            raise input_error("duplicate", "the service is given more than once")
        self.period = period

    def add_exception(self, cells: Sequence[str]) -> None:
        """Take the date and the type of a row of calendar_dates.txt."""
        day, runs = read_day(cells[0]), _choice("exception_type", cells[1], _EXCEPTIONS)
        if self.exceptions.setdefault(day, runs) != runs:
            raise input_error("contradiction", f"{day} is both added and removed")

    def days(self, since: date | None, wanted: date | None) -> tuple[tuple[date, ...], bool]:
        """Its days, and whether some were left off, as one run may span only so many.

        A long service is read from the feed's own start, or else around the wanted day.
        """
        ends = [day for day, runs in self.exceptions.items() if runs]
        ends += self.period[:2] if self.period else ()
        if not ends:
            return (), False
        first, last = min(ends), max(ends)
        if is_long := (last - first).days >= MAX_DAYS:
            first = max(first, since or first)
            if wanted and not 0 <= (wanted - first).days < MAX_DAYS - _LEAD.days:
                first = wanted - _LEAD
        count = min((last - first).days + 1, MAX_DAYS)
        days = (first + timedelta(days=it) for it in range(count))
        return tuple(filter(self._runs_on, days)), is_long

    def _runs_on(self, day: date) -> bool:
        if day in self.exceptions or self.period is None:
            return self.exceptions.get(day, False)
        first, last, flags = self.period
        return first <= day <= last and flags[day.weekday()]


def _choice(column: str, cell: str, meanings: Mapping[str, bool]) -> bool:
    if (cell := cell.strip().removesuffix(".0")) not in meanings:
        message = f"{column} is {quote_value(cell)}, not {' or '.join(meanings)}"
        raise input_error("bad-value", message)
    return meanings[cell]


@lru_cache(maxsize=4096)
def read_day(text: str) -> date:
    """A date such as 20190612, or as a spreadsheet has rewritten it.

    Feeds write "for ever" as a far year, so the day is held within the years that runs may have.
    """
    is_compact = len(text := text.strip().removesuffix(".0")) == 8 and text.isdecimal()
    day = read_date(f"{text[:4]}-{text[4:6]}-{text[6:]}" if is_compact else text)
    return min(max(day, date(1970, 1, 1)), date(2999, 1, 1))


def by_zone(
    days: frozenset[date], zone: str, start: timedelta
) -> dict[str | None, frozenset[date]]:
    """The days, by the zone in which a run must be stated: `None` for the feed's own.

    GTFS counts times from 12 hours before noon, and a run counts from the wall clock. Where a
    clock change parts the two, the offset that holds at noon serves as the zone.
    """
    apart: dict[str, set[date]] = defaultdict(set)
    for day, offset in _near_changes(days, zone, start.days):
        if _seconds(day, zone, start) != _seconds(day, offset, start):
            apart[offset].add(day)
    rest = days.difference(*apart.values()) if apart else days
    groups = {None: rest} | {offset: frozenset(own) for offset, own in apart.items()}
    return {offset: own for offset, own in groups.items() if own}


@lru_cache(maxsize=1024)
def _near_changes(days: frozenset[date], zone: str, days_later: int) -> list[tuple[date, str]]:
    offsets = ((day, _offset_near_change(day, zone, days_later)) for day in sorted(days))
    return [(day, offset) for day, offset in offsets if offset]


def _seconds(day: date, zone: str, start: timedelta) -> float:
    return instant(day, zone, start, start).timestamp()


@lru_cache(maxsize=8192)
def _offset_near_change(day: date, zone: str, days_later: int) -> str | None:
    """The offset at noon of the day, if the clocks change around it."""
    noon = datetime.combine(day, time(12), time_zone(zone))
    before, own, after = (f"{noon + timedelta(days=it):%z}" for it in (-1, 0, days_later + 1))
    return None if before == own == after else f"{own[:3]}:{own[3:5]}"
