"""Records of a localisation: CSV or xlsx with a position error and a protection level per epoch."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from railkernel._frames import Frame, cells_of, columns_of
from railkernel.dependability.integrity import Positions
from railkernel.errors import InputError, Problems, input_error, located, quote_value
from railkernel.formats.dependability.time_stamps import as_seconds
from railkernel.formats.parsing.spreadsheet import Row, read_rows

_ERRORS = "position_error error pe hpe horizontal_position_error horizontal_error"
_LEVELS = "protection_level pl hpl horizontal_protection_level"
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "meters": 1.0, "metres": 1.0}
_DURATIONS = {
    "s": 1.0,
    "sec": 1.0,
    "ms": 0.001,
    "min": 60.0,
    "h": 3600.0,
    "us": 1e-6,
    "ns": 1e-9,
    "utc": 1.0,
}
_QUANTITIES = {
    "position_error": (f"{_ERRORS} positionserror positionsabweichung positionsfehler", _LENGTHS),
    "protection_level": (f"{_LEVELS} protectionlevel schutzniveau", _LENGTHS),
    "time": (
        "time t timestamp zeit zeitstempel gps_time tow seconds utc utc_time unix_time",
        _DURATIONS,
    ),
}
_REQUIRED = ("position_error", "protection_level")
_ABSENT = ("nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "infinity")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)")
_MAX_PROBLEMS = 20


class _Columns(Mapping[str, str]):
    """Maps a heading to its quantity, and notes its unit.

    A receiver's log has many other columns, which say nothing about these.
    """

    def __init__(self) -> None:
        self._known = {
            heading + suffix: (name, scale)
            for name, (headings, units) in _QUANTITIES.items()
            for heading in headings.split()
            for suffix, scale in [("", 1.0), *((f"_{it}", units[it]) for it in units)]
        }
        self.scales: dict[str, float] = {}
        self.has_time_unit = False
        self.has_durations = False

    def __getitem__(self, heading: str) -> str:
        name, scale = self._known.get(heading, ("", 1.0))
        # The header is the last line that is looked up, so its units are the ones that stay.
        self.scales[name] = scale
        if name == "time":
            unit = heading.rpartition("_")[2]
            self.has_time_unit = unit in (*_DURATIONS, "seconds") and unit != "utc"
        return name

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)


def positions_from(data: bytes) -> Positions:
    """Read a record from the bytes of a CSV or xlsx file."""
    columns = _Columns()
    return _positions(read_rows(data, columns, _REQUIRED), columns)


def positions_from_frame(frame: Frame) -> Positions:
    """Read a record from a pandas or polars data frame, with the headings that a file may have."""
    columns = _Columns()
    cells: dict[str, list[Any]] = {}
    for heading, column in columns_of(frame):
        if name := columns[re.sub(r"[\W_]+", "_", heading.casefold()).strip("_")]:
            if name in cells:
                message = f"column {quote_value(heading)} is given more than once"
                raise input_error("duplicate", message)
            cells[name] = cells_of(column)
    if lacking := [name for name in _REQUIRED if name not in cells]:
        raise input_error("missing-field", f"the data frame has no column {', '.join(lacking)}")
    if "time" in cells:
        unit_s = columns.scales["time"]
        columns.has_durations = any(isinstance(it, timedelta) for it in cells["time"])
        cells["time"] = [_in_unit(it, unit_s) for it in cells["time"]]
    rows = [
        Row(f"epoch {number}", dict(zip(cells, values, strict=True)))
        for number, values in enumerate(zip(*cells.values(), strict=True), start=1)
    ]
    return _positions(rows, columns)


def _in_unit(time: Any, unit_s: float) -> Any:
    return time.total_seconds() / unit_s if isinstance(time, timedelta) else time


def _positions(rows: Sequence[Row], columns: _Columns) -> Positions:
    if not rows:
        raise input_error("missing-field", "the record has no epoch")
    marks = _decimal_marks(rows)
    errors, levels = (_column(rows, it, columns.scales[it], marks) for it in _REQUIRED)
    times = None
    if stamps := [str(row.cells["time"]) for row in rows if "time" in row.cells]:
        times = _column(rows, "time", columns.scales["time"], marks)
        is_clock = bool(_CLOCK.fullmatch(stamps[0].replace(",", ".")))
        is_number = bool(_NUMBER.fullmatch(stamps[0])) and not columns.has_durations
        times = as_seconds(
            times, has_unit=columns.has_time_unit, is_clock=is_clock, is_number=is_number
        )
    for index, row in enumerate(rows):
        if levels[index] < 0:
            raise input_error("bad-value", "a protection level cannot be negative", place=row.place)
        if math.isnan(errors[index]) and levels[index] > 0:
            message = "a position without its error cannot be judged"
            raise input_error("missing-field", message, place=row.place)
        if times and math.isnan(times[index]):
            raise input_error("missing-field", "it has no time", place=row.place)
        if times and index and times[index] <= times[index - 1]:
            code = "duplicate" if times[index] == times[index - 1] else "bad-value"
            raise input_error(code, "its time is not later than the one before", place=row.place)
    return Positions(errors, levels, times)


def _decimal_marks(rows: Sequence[Row]) -> set[str]:
    """The marks that some cell, in any column, uses where no thousands separator could stand."""
    cells = {cell for row in rows for cell in row.cells.values() if isinstance(cell, str)}
    numbers = (it for it in cells if _NUMBER.fullmatch(it) and not _GROUPED.fullmatch(it))
    return {mark for number in numbers for mark in ".," if mark in number}


def _column(rows: Sequence[Row], name: str, scale: float, marks: set[str]) -> list[float]:
    """One column in metres or seconds, with NaN where a cell is empty."""
    values, problems, faults = [], Problems(), 0
    plain: dict[str, Row] = {}
    grouped: dict[str, Row] = {}
    zones = set[bool]()
    for row in rows:
        cell = row.cells.get(name, "-")
        text = str(cell).replace("\N{MINUS SIGN}", "-")
        if name != "time" and scale == 1:
            text = text.removesuffix("m").rstrip()
        if _NUMBER.fullmatch(text) and math.isfinite(value := float(text.replace(",", "."))):
            values.append(value * scale)
            mark = "," if "," in text else "." if "." in text else ""
            is_grouped = isinstance(cell, str) and _GROUPED.fullmatch(text)
            (grouped if is_grouped else plain).setdefault(mark, row)
        elif text.lower() in _ABSENT:
            values.append(math.nan)
        elif name == "time" and (instant := _instant(text, zones)) is not None:
            values.append(instant)
        elif (faults := faults + 1) <= _MAX_PROBLEMS:
            with problems.at(f"{row.place}, {name}"):
                raise input_error(
                    "bad-value",
                    f"{quote_value(cell)} is not a {'time' if name == 'time' else 'length'}",
                )
    problems.raise_any()
    if len(zones) > 1:
        raise input_error("ambiguous", "some times have a time zone and some have none")
    for mark, row in grouped.items():
        # Alone, 1.234 is an ordinary measurement. Beside 12 or 0,5 it may be a thousand times that.
        is_settled = mark in plain or marks == {mark}
        if not is_settled and (plain or marks or len(grouped) > 1):
            raise located(_ambiguous(row.cells[name]), place=f"{row.place}, {name}")
    return values


def _ambiguous(cell: object) -> InputError:
    message = f"{cell} may have three decimals or a thousands separator"
    return input_error(
        "ambiguous", message, help="use one decimal mark, and no thousands separator"
    )


def _instant(text: str, zones: set[bool]) -> float | None:
    text = text.replace(",", ".")
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])
    try:
        moment = datetime.fromisoformat(re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", text))
    except ValueError:
        return None
    zones.add(moment.tzinfo is None)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
