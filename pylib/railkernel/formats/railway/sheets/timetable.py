"""A timetable that somebody typed into a spreadsheet: one row for each call."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any
from unicodedata import normalize

from railkernel.errors import InputError, input_error, located
from railkernel.formats.parsing import cells
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.spreadsheet import Row, has_header, read_rows
from railkernel.formats.railway.sheets.trains import attributes_in, has_trains, read_trains
from railkernel.model.dates import read_date
from railkernel.model.days import OperatingDays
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
    "zone": "time_zone timezone zeitzone",
    "revision": "stand",
    "version": "",
}
_COLUMNS = cells.columns(_HEADINGS)
_REQUIRED = ("train", "operating_point", "departure")
_DAYS = ("first_day", "last_day", "weekdays", "except_on")
_STOPS = {
    **dict.fromkeys(("none", "no", "nein", "false", "0", "pass", "d", "durchfahrt"), "none"),
    **dict.fromkeys(("operational", "betriebshalt", "+"), "operational"),
    **dict.fromkeys(("passenger", "verkehrshalt", "h"), "passenger"),
    **dict.fromkeys(("unspecified", "yes", "ja", "true", "1", "x"), "unspecified"),
}
_EVENING, _MORNING, _DAY = timedelta(hours=18), timedelta(hours=6), timedelta(days=1)


def is_timetable(data: bytes) -> bool:
    """Whether this is a table with columns for the train and the operating point."""
    return has_header(data, _COLUMNS, ("train", "operating_point"))


def read_timetable(data: bytes) -> Timetable:
    """Read a table of calls. A workbook may describe its trains on another sheet."""
    timed = ("arrival", "departure", "first_day", "last_day", "except_on", "revision")
    rows = read_rows(data, _COLUMNS, _REQUIRED, others=True, timed=timed)
    cells.require_version(rows)
    if rows and not any("first_day" in it.cells for it in rows):
        help = "add a column date, or the columns first_day, last_day and weekdays"
        raise input_error(
            "missing-field", "the table does not say on which days the trains run", help=help
        )
    runs, unread = [], []
    for train, own in _runs(rows):
        name = checked(UnreadRun, {"train": train, "reason": ""}).train
        try:
            runs.append(_run(name, own))
        except InputError as error:
            unread.append(UnreadRun(train=name, reason=str(error)))
    fields = {
        "revision": _sole(rows, "revision") or digest(*runs),
        "zone": _sole(rows, "zone") or ZONE,
    }
    stock = read_trains(data) if has_trains(data, beside_timetable=True) else []
    return checked(Timetable, fields | {"runs": runs, "unread": unread, "rolling_stock": stock})


def _sole(rows: Sequence[Row], column: str) -> str | None:
    values = {str(it.cells[column]): it.place for it in rows if column in it.cells}
    if len(values) > 1:
        place = list(values.values())[1]
        raise input_error("contradiction", f"the table has more than one {column}", place=place)
    return next(iter(values), None)


def _runs(rows: Sequence[Row]) -> list[tuple[str, list[Row]]]:
    """Group the rows by train and operating days.

    An empty train means that of the row above, and empty days those of the train's last row.
    """
    runs: dict[tuple[str, object], list[Row]] = {}
    days_of: dict[str, object] = {}
    spellings: dict[str, str] = {}
    train = None
    for row in rows:
        if "train" in row.cells:
            # A second spelling would otherwise cut the run in two.
            name = str(row.cells["train"])
            train = spellings.setdefault("".join(normalize("NFKC", name).casefold().split()), name)
        if train is None:
            raise input_error("missing-field", "this row names no train", place=row.place)
        if any(it in row.cells for it in _DAYS):
            days_of[train] = tuple(row.cells.get(it) for it in _DAYS)
        runs.setdefault((train, days_of.get(train)), []).append(row)
    return [(train, own) for (train, _), own in runs.items()]


def _run(train: str, rows: Sequence[Row]) -> Run:
    first, calls = rows[0], list(_calls(rows))
    try:
        fields = {"train": train, "days": _days(first.cells), "calls": calls}
        stock = {"rolling_stock": first.cells.get("rolling_stock")}
        return checked(Run, fields | stock | attributes_in(first, _HEADINGS))
    except InputError as error:
        raise located(error, place=first.place) from None


def _days(given: Mapping[str, Any]) -> OperatingDays:
    if "first_day" not in given:
        raise input_error("missing-field", "the train's first row needs its date")
    days: dict[str, Any] = {"first": read_date(given["first_day"])}
    days |= {"last": read_date(given["last_day"])} if "last_day" in given else {}
    days |= {"weekdays": cells.weekdays(given["weekdays"])} if "weekdays" in given else {}
    days |= {"except_on": cells.dates(given["except_on"])} if "except_on" in given else {}
    return checked(OperatingDays, days)


def _calls(rows: Sequence[Row]) -> Iterator[Call]:
    latest, nights, stock, previous = None, timedelta(), None, None
    known: dict[str, Any] = {}
    for row in rows:
        given: Mapping[str, Any] = row.cells
        try:
            call = {
                column: str(given[column])
                for column in ("operating_point", "track", "station_path")
                if column in given
            }
            fields: dict[str, Any] = dict(call)
            for name in (it for it in ("arrival", "departure") if it in given):
                if (time := cells.clock(given[name])) is not None:
                    if latest is not None and time < _MORNING and latest - nights >= _EVENING:
                        nights += _DAY
                    fields[name] = latest = time + nights if time < _DAY else time
            if "stop" in given:
                fields["stop"] = cells.choice("stop", given["stop"], _STOPS)
            attributes = attributes_in(row, _HEADINGS)["attributes"]
            change: dict[str, Any] = {"number": given.get("new_number")}
            if given.get("rolling_stock", stock) != stock:
                stock, known = given["rolling_stock"], {}
                change["rolling_stock"] = stock
            change["attributes"] = {k: it for k, it in attributes.items() if known.get(k) != it}
            known |= attributes
            if fields == previous:
                raise input_error("duplicate", "this call is given more than once")
            previous = dict(fields)
            fields |= {"change": change} if row is not rows[0] and any(change.values()) else {}
            yield checked(Call, fields)
        except InputError as error:
            raise located(error, place=row.place) from None
