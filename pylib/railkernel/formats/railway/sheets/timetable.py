"""A timetable that somebody typed into a spreadsheet: one row for each call."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from railkernel.errors import InputError, input_error, located
from railkernel.formats.parsing import cells
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.spreadsheet import Row, has_header, read_rows
from railkernel.formats.railway.sheets.grouping import DAY, grouped, operating_days
from railkernel.formats.railway.sheets.trains import attributes_in, has_trains, read_trains
from railkernel.model.record import digest
from railkernel.model.timetable import Call, Run, Timetable, UnreadRun

ZONE = "Europe/Berlin"

_HEADINGS = {
    "train": "train_number train_name train_no zug zugnummer zugnr zug_nr zugname",
    "operating_point": "station place location betriebsstelle bahnhof ort ds100 ril100",
    "track": "platform gleis",
    "station_path": "fahrweg betriebsstellenfahrweg",
    "arrival": "arr arrive arrives arrival_time ankunft an ankunftszeit",
    "departure": cells.DEPARTURE,
    "stop": "stop_type halt haltart",
    "first_day": "date day from first start_date datum tag von gültig_ab erster_tag",
    "last_day": "until to last end_date bis gültig_bis letzter_tag",
    "weekdays": "days operating_days wochentage verkehrstage",
    "except_on": "except ausser nicht_am",
    "rolling_stock": "stock fahrzeug zugbildung",
    "new_number": "neue_zugnummer",
    "reverses": "reverse reversal kopfmachen richtungswechsel",
    "reversal_s": "wendezeit_s",
    "zone": "time_zone timezone zeitzone",
    "revision": "stand",
    "version": "",
}
_COLUMNS = cells.columns(_HEADINGS)
_REQUIRED = ("train", "operating_point", "departure")
_STOPS = {
    **dict.fromkeys(("none", "no", "nein", "false", "0", "pass", "d", "durchfahrt"), "none"),
    **dict.fromkeys(("operational", "betriebshalt", "+"), "operational"),
    **dict.fromkeys(("passenger", "verkehrshalt", "h"), "passenger"),
    **dict.fromkeys(("unspecified", "yes", "ja", "true", "1", "x"), "unspecified"),
}
_FLAGS = {
    **dict.fromkeys(("yes", "ja", "true", "1", "x"), "yes"),
    **dict.fromkeys(("no", "nein", "false", "0"), "no"),
}
_EVENING, _MORNING = timedelta(hours=18), timedelta(hours=6)


def is_timetable(data: bytes) -> bool:
    """Whether this is a table with columns for the train and the operating point."""
    return has_header(data, _COLUMNS, ("train", "operating_point"))


def read_timetable(data: bytes, account: Account) -> Timetable:
    """Read a table of calls. A workbook may describe its trains on another sheet."""
    timed = ("arrival", "departure", "first_day", "last_day", "except_on", "revision")
    rows = read_rows(data, _COLUMNS, _REQUIRED, others=True, timed=timed, account=account)
    cells.require_version(rows)
    if rows and not any("first_day" in it.cells for it in rows):
        help = "add a column date, or the columns first_day, last_day and weekdays"
        raise input_error(
            "missing-field", "the table does not say on which days the trains run", help=help
        )
    runs, unread = [], []
    for group in grouped(rows):
        name = checked(UnreadRun, {"train": group.train, "reason": ""}).train
        try:
            runs.append(_run(name, group.rows))
        except InputError as error:
            unread.append(UnreadRun(train=name, reason=str(error)))
    fields = {
        "revision": _sole(rows, "revision") or digest(*runs),
        "zone": _sole(rows, "zone") or ZONE,
    }
    stock = read_trains(data, account) if has_trains(data, beside_timetable=True) else []
    return checked(Timetable, fields | {"runs": runs, "unread": unread, "rolling_stock": stock})


def _sole(rows: Sequence[Row], column: str) -> str | None:
    values = {str(it.cells[column]): it.place for it in rows if column in it.cells}
    if len(values) > 1:
        place = list(values.values())[1]
        raise input_error("contradiction", f"the table has more than one {column}", place=place)
    return next(iter(values), None)


def _run(train: str, rows: Sequence[tuple[Row, int]]) -> Run:
    first, calls = rows[0][0], list(_calls(rows))
    try:
        if "new_number" in first.cells and str(first.cells["new_number"]) != train:
            raise input_error("contradiction", "a train cannot get a new number at its first call")
        fields = {"train": train, "days": operating_days(first.cells), "calls": calls}
        stock = {"rolling_stock": first.cells.get("rolling_stock")}
        return checked(Run, fields | stock | attributes_in(first, _HEADINGS))
    except InputError as error:
        raise located(error, place=first.place) from None


def _calls(rows: Sequence[tuple[Row, int]]) -> Iterator[Call]:
    clock, train, previous = _Clock(), _Train(), None
    for number, (row, nights) in enumerate(rows):
        given: Mapping[str, Any] = row.cells
        try:
            places = ("operating_point", "track", "station_path")
            fields: dict[str, Any] = {it: str(given[it]) for it in places if it in given}
            fields |= clock.times(given, nights)
            if "stop" in given:
                fields["stop"] = cells.choice("stop", given["stop"], _STOPS)
            if "reverses" in given:
                fields["reverses"] = cells.choice("reverses", given["reverses"], _FLAGS) == "yes"
            if "reversal_s" in given:
                fields["reversal_s"] = given["reversal_s"]
            if fields == previous:
                raise input_error("duplicate", "this call is given more than once")
            previous, change = fields, train.change(row)
            yield checked(Call, fields | {"change": change if number else None})
        except InputError as error:
            raise located(error, place=row.place) from None


@dataclass
class _Clock:
    """Counts the times of a run on past midnight."""

    latest: timedelta | None = None
    nights: int = 0

    def times(self, given: Mapping[str, Any], dated_nights: int) -> dict[str, timedelta]:
        """The times of a row whose date is so many days after the start."""
        read = ((it, cells.clock(given[it])) for it in ("arrival", "departure") if it in given)
        times = {name: time for name, time in read if time is not None}
        for name, time in list(times.items()):
            if (
                self.latest is not None
                and time < _MORNING
                and self.latest - self.nights * DAY >= _EVENING
            ):
                self.nights += 1
            # A row that arrives before midnight and leaves after it may carry either date.
            if time <= times.get("departure", time):
                self.nights = max(self.nights, dated_nights)
            times[name] = self.latest = time + self.nights * DAY if time < DAY else time
        return times


@dataclass
class _Train:
    """What the rows so far have said about the train."""

    stock: Any = None
    attributes: dict[str, Any] = field(default_factory=dict)
    dynamics: dict[str, Any] = field(default_factory=dict)

    def change(self, row: Row) -> dict[str, Any] | None:
        """What this row changes, if anything."""
        change: dict[str, Any] = {"number": row.cells.get("new_number")}
        if row.cells.get("rolling_stock", self.stock) != self.stock:
            change["rolling_stock"] = self.stock = row.cells["rolling_stock"]
            self.attributes, self.dynamics = {}, {}
        given = attributes_in(row, _HEADINGS)
        for name, known in (("attributes", self.attributes), ("dynamics", self.dynamics)):
            if new := {key: it for key, it in given.get(name, {}).items() if known.get(key) != it}:
                change[name] = new
                known.update(new)
        return change if any(change.values()) else None
