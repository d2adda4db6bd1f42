"""Groups the rows of a typed timetable into runs, also where the date changes at midnight."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import islice
from typing import Any
from unicodedata import normalize

from railkernel.errors import InputError, input_error
from railkernel.formats.parsing import cells
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.spreadsheet import Row
from railkernel.model.days import OperatingDays

DAY = timedelta(days=1)

_DAYS = ("first_day", "last_day", "weekdays", "except_on")
_LONGEST_PAUSE = timedelta(hours=12)
_UNTIMED_ROWS = 200


@dataclass
class RunRows:
    """The rows of one run."""

    train: str
    days: tuple[date, ...]
    """The days on which it starts. There are none if its first row does not give them rightly."""
    rows: list[tuple[Row, int]] = field(default_factory=list)
    """Each with the number of days by which its date is later than the start."""
    latest: timedelta | None = None
    """The last time so far, counted from the day of the start."""

    def add(self, row: Row, nights: int) -> None:
        """Append a row whose date is so many days after the start."""
        self.rows.append((row, nights))
        for time in _times(row):
            moment = time + nights * DAY if time < DAY else time
            self.latest = (
                moment + DAY if self.latest and self.latest - moment > _LONGEST_PAUSE else moment
            )

    def nights_to(self, days: tuple[date, ...], row: Row, time: timedelta | None) -> int | None:
        """How many days after the start a row with a later date lies, if it continues this run.

        It does if it follows within 12 hours, and does not start anew where the run has ended.
        """
        if not (self.days and days) or time is None or self.latest is None:
            return None
        nights = (days[0] - self.days[0]).days
        is_shifted = len(days) == 1 or days == tuple(it + nights * DAY for it in self.days)
        last = self.rows[-1][0]
        has_ended = bool(_times(last)) and not _times(last, "departure")
        is_same_place = last.cells.get("operating_point") == row.cells.get("operating_point")
        starts_anew = has_ended and is_same_place and not _times(row, "arrival")
        pause = time + nights * DAY - self.latest
        is_soon = timedelta() <= pause < _LONGEST_PAUSE
        return nights if nights > 0 and is_shifted and is_soon and not starts_anew else None


def grouped(rows: Sequence[Row]) -> list[RunRows]:
    """Group the rows by train and operating days.

    An empty train means that of the row above, and empty days those of the train's last row.
    """
    runs: dict[tuple[str, object], RunRows] = {}
    current: dict[str, RunRows] = {}
    known: dict[tuple[object, ...], tuple[date, ...]] = {}
    for index, (train, row) in enumerate(_with_trains(rows)):
        run, given = current.get(train), tuple(row.cells.get(it) for it in _DAYS)
        nights = run.rows[-1][1] if run else 0
        if run is None or any(it is not None for it in given):
            if given not in known:
                known[given] = _dates(row)
            days, later = known[given], (rows[it] for it in range(index, len(rows)))
            time = next((it[-1] for it in map(_times, islice(later, _UNTIMED_ROWS)) if it), None)
            eve = runs.get((train, tuple(it - DAY for it in days)))
            onward = ((it, it.nights_to(days, row, time)) for it in (run, eve) if it)
            if found := next(((it, count) for it, count in onward if count), None):
                run, nights = found
            elif run and run.days[:1] == days and not any(given[1:]) and days:
                nights = 0
            else:
                run, nights = runs.setdefault((train, days or given), RunRows(train, days)), 0
        current[train] = run
        run.add(row, nights)
    return list(runs.values())


def operating_days(given: Mapping[str, Any]) -> OperatingDays:
    """Read the cells that say on which days a train starts."""
    if "first_day" not in given:
        raise input_error("missing-field", "the train's first row needs its date")
    days: dict[str, Any] = {"first": cells.day(given["first_day"])}
    days |= {"last": cells.day(given["last_day"])} if "last_day" in given else {}
    days |= {"weekdays": cells.weekdays(given["weekdays"])} if "weekdays" in given else {}
    days |= {"except_on": cells.dates(given["except_on"])} if "except_on" in given else {}
    return checked(OperatingDays, days)


def _with_trains(rows: Sequence[Row]) -> Iterator[tuple[str, Row]]:
    spellings: dict[str, str] = {}
    train = None
    for row in rows:
        if "train" in row.cells:
            # A second spelling would otherwise cut the run in two.
            name = str(row.cells["train"])
            train = spellings.setdefault("".join(normalize("NFKC", name).casefold().split()), name)
        if train is None:
            raise input_error("missing-field", "this row names no train", place=row.place)
        yield train, row


def _dates(row: Row) -> tuple[date, ...]:
    """The days that a row gives. A fault is reported when its run is read."""
    try:
        return tuple(operating_days(row.cells).dates())
    except InputError:
        return ()


def _times(row: Row, *columns: str) -> list[timedelta]:
    """The times of a row that can be read, in order."""
    times = []
    for name in (it for it in columns or ("arrival", "departure") if it in row.cells):
        with suppress(InputError):
            times.append(cells.clock(row.cells[name]))
    return [it for it in times if it is not None]
