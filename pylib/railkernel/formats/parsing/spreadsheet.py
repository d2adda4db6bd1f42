"""Reads a table from CSV or xlsx as people save it, and writes CSV with no formulas."""

import csv
import io
import math
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import islice
from typing import Any, NamedTuple

from railkernel._frames import Frame, cells_of, columns_of
from railkernel.errors import InputError, Problems, did_you_mean, input_error, quote_value
from railkernel.formats.parsing.accounting import Account, irrelevant
from railkernel.formats.parsing.archive import Archive, is_zip
from railkernel.formats.parsing.text import decode

MAX_ROWS = 2_000_000
MAX_COLUMNS = 200
REMARKS = (
    *("note", "notes", "comment", "comments", "remark", "remarks", "description", "source"),
    *(
        "author",
        "checked_by",
        "bemerkung",
        "bemerkungen",
        "kommentar",
        "hinweis",
        "notiz",
        "quelle",
    ),
)
_HEADER_WITHIN = 50
_TOTAL = re.compile(r"(grand_)?totals?|sum|(gesamt)?summe|gesamt(ergebnis)?|insgesamt|ergebnis")
_SEPARATORS = ",;\t|"
_FORMULA = ("=", "+", "-", "@", "\t", "\r", "'")

Cell = str | int | float | bool | None
_Line = tuple[str, Sequence[Any]]


class Row(NamedTuple):
    """One row of a table, with its place in the file."""

    place: str
    cells: dict[str, Cell]
    """By column name; empty cells are left out."""


def read_rows(
    data: bytes,
    columns: Mapping[str, str],
    required: Collection[str],
    *,
    others: bool = False,
    timed: Collection[str] = (),
    unless: str | None = None,
    account: Account | None = None,
) -> list[Row]:
    """Read the rows of a CSV file, or of all sheets of a workbook that have the header.

    `columns` maps each accepted heading to its column's name. Titles above it are skipped.

    With `others`, any further heading names itself. Only `timed` columns may hold dates and times.
    A sheet with the column `unless` is another kind of table. A last row of totals is passed over.
    """
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise input_error(
            "unknown-format",
            "this is an xls file or an encrypted one",
            help="save it as xlsx or CSV",
        )
    search = _HeaderSearch(columns, required, unless, min_headings=2 if others else 1)
    rows, found = [], False
    account = account or Account()
    for lines in _sheets(data) if is_zip(data) else _readings(decode(data)):
        if header := search.find(lines):
            names = _header(*header, columns, others)
            for heading in (it for it, name in zip(header[1], names, strict=True) if name == ""):
                account.enter(f"column {heading}", irrelevant("remarks for people"))
            rows += _body(_without_totals(lines, account), names, timed)
            found = True
            if not is_zip(data):
                break
    if found and is_zip(data) and search.near_misses:
        # Passing over a sheet with one misspelt heading would lose its rows.
        place, column = search.near_misses[0]
        help = "correct the heading, or move the sheet to another file"
        raise input_error("missing-field", f"this header has no {column}", place=place, help=help)
    if not found:
        lacking = ", ".join(name for name in required if name not in search.closest)
        help = "the header needs the columns " + ", ".join(required)
        raise input_error("missing-field", f"no header row has {lacking}", help=help)
    return rows


def frame_rows(frame: Frame, columns: Mapping[str, str], required: Collection[str]) -> list[Row]:
    """The rows of a data frame, as `read_rows` gives those of a file. They count from 0."""
    given = columns_of(frame)
    header = _header("the column names", [name for name, _ in given], columns, False)
    if lacking := [name for name in required if name not in header]:
        raise input_error("missing-field", f"the data frame has no column {', '.join(lacking)}")
    rows = zip(*(map(_duration_as_text, cells_of(column)) for _, column in given), strict=True)
    return _body(((f"row {number}", cells) for number, cells in enumerate(rows)), header, ())


def _duration_as_text(cell: Any) -> Any:
    is_duration = isinstance(cell, timedelta)
    return f"{math.ceil(cell / timedelta(milliseconds=1))} ms" if is_duration else cell


def has_header(
    data: bytes, columns: Mapping[str, str], required: Collection[str], unless: str | None = None
) -> bool:
    """Whether some sheet has a header with the required columns, and at least two headings."""
    search = _HeaderSearch(columns, required, unless, min_headings=2)
    for lines in _sheets(data, _HEADER_WITHIN) if is_zip(data) else _readings(decode(data)):
        with suppress(InputError):
            if search.find(lines):
                return True
    return False


@dataclass
class _HeaderSearch:
    """Looks for the header among the first lines of one sheet after another."""

    columns: Mapping[str, str]
    required: Collection[str]
    unless: str | None
    min_headings: int
    closest: set[str] = field(default_factory=set)
    """The required columns of the line that had the most of them."""
    near_misses: list[tuple[str, str]] = field(default_factory=list)
    """For each sheet that has a header but for one column, its place and that column."""

    def find(self, lines: Iterator[_Line]) -> _Line | None:
        """Consume the lines up to the header, and return that."""
        near = []
        for place, cells in islice(lines, _HEADER_WITHIN):
            headings = list(map(_heading, cells))
            names = {self.columns.get(it, "") for it in headings}
            self.closest = max(self.closest, names & set(self.required), key=len)
            if self.unless in names:
                return None
            filled = len(headings) - headings.count("")
            if names.issuperset(self.required) and filled >= self.min_headings:
                return place, cells
            lacking = [it for it in self.required if it not in names]
            if len(lacking) == 1 and len(names - {""}) >= 3:
                near.append((place, lacking[0]))
        self.near_misses += near[:1]
        return None


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """Write rows as CSV that a spreadsheet opens as plain text.

    Text that looks like a formula gets an apostrophe, which `read_rows` takes off again.
    """
    text = io.StringIO()
    for row in rows:
        csv.writer(text).writerow(
            "'" + cell if isinstance(cell, str) and cell.startswith(_FORMULA) else cell
            for cell in row
        )
    return text.getvalue().encode("utf-8-sig")


def _heading(cell: Any) -> str:
    text = str("" if cell is None else cell).casefold().replace("/", " per ")
    return re.sub(r"[\W_]+", "_", text).strip("_")


def _header(
    place: str, cells: Sequence[Any], columns: Mapping[str, str], others: bool
) -> list[str | None]:
    names: list[str | None] = []
    for cell in cells:
        heading = _heading(cell)
        name = columns.get(heading, heading if others and heading else None)
        if heading and name is None:
            # Ignoring a misspelt range or override column would change what the rows mean.
            help = did_you_mean(heading, columns) or 'remarks go in a column "note"'
            raise input_error(
                "unknown-name", f"there is no column {quote_value(cell)}", place=place, help=help
            )
        if name and name in names:
            raise input_error(
                "duplicate", f"column {quote_value(cell)} is given more than once", place=place
            )
        names.append(name)
    return names


def _without_totals(lines: Iterator[_Line], account: Account) -> Iterator[_Line]:
    held: list[_Line] = []
    for line in lines:
        if any(_cell(it) is not None for it in line[1]):
            yield from held
            held = [line]
    for line in held:
        if _is_total(line[1]):
            account.enter(line[0], irrelevant("a row of totals"))
        else:
            yield line


def _is_total(cells: Sequence[Any]) -> bool:
    first = next((it for it in cells if _cell(it) is not None), None)
    return _TOTAL.fullmatch(_heading(first)) is not None


def _body(
    lines: Iterator[_Line], header: Sequence[str | None], timed: Collection[str]
) -> list[Row]:
    rows, problems = [], Problems()
    for count, (place, cells) in enumerate(lines):
        if count >= MAX_ROWS:
            raise input_error("limit", f"a table may have at most {MAX_ROWS} rows")
        with problems.at(place):
            filled = [(index, it) for index, it in enumerate(map(_cell, cells)) if it is not None]
            row: dict[str, Cell] = {}
            for index, cell in filled:
                name = header[index] if index < len(header) else None
                if name is None:
                    help = "put quotes around a value that contains the separator"
                    raise input_error(
                        "syntax", f"{quote_value(cell)} stands under no heading", help=help
                    )
                if name and name not in timed and not isinstance(cell, str | int | float):
                    message = f"the spreadsheet has turned a cell into the date or time {cell}"
                    help = "format the cell as text and type it again"
                    raise input_error("ambiguous", message, help=help)
                if name:
                    row[name] = cell
            if row:
                rows.append(Row(place, row))
    problems.raise_any()
    return rows


def _cell(cell: Any) -> Any:
    if isinstance(cell, str):
        text = cell.strip()
        return (text[1:] if text[:1] == "'" and text[1:].startswith(_FORMULA) else text) or None
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _readings(text: str) -> Iterator[Iterator[_Line]]:
    """The lines under each separator in turn; only the right one yields the header."""
    return (_lines(text, separator) for separator in _SEPARATORS)


def _lines(text: str, separator: str) -> Iterator[_Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # An open quote would swallow the rows after it, and with them their facts.
            if any(separator in it.partition("\n")[2] and it.count(separator) > 2 for it in cells):
                raise csv.Error("a quote is not closed")
            yield f"line {start}", cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise input_error("syntax", str(error), place=f"line {start}") from None


def _sheets(data: bytes, max_rows: int | None = None) -> Iterator[Iterator[_Line]]:
    import openpyxl

    try:
        Archive(data)
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            )
            sheets = [
                list(islice(_sheet(*pair), max_rows))
                for pair in zip(values.worksheets, formulas.worksheets, strict=True)
            ]
    except InputError:
        raise
    # A damaged workbook fails in openpyxl, zipfile or the XML parser, each in its own way.
    except Exception as error:
        raise input_error("unknown-format", f"this is not a readable xlsx file: {error}") from None
    return map(iter, sheets)


def _sheet(values: Any, formulas: Any) -> Iterator[_Line]:
    # The size that a sheet declares can be too small, and rows beyond it would be lost.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for number, (cells, written) in enumerate(rows, start=1):
        place = f"sheet {values.title}, row {number}"
        if number > MAX_ROWS or any(cell.value is not None for cell in cells[MAX_COLUMNS:]):
            raise input_error(
                "limit",
                f"a table may have {MAX_ROWS} rows and {MAX_COLUMNS} columns",
                place=place,
            )
        contents = [cell.value for cell in cells[:MAX_COLUMNS]]
        for cell, source in zip(cells, written, strict=True):
            is_uncalculated = (
                source.data_type == "f" and cell.value is None and cell.data_type != "str"
            )
            if (cell.data_type == "e" or is_uncalculated) and not _is_total(contents):
                help = "correct the formula, calculate the sheet and save it"
                raise input_error(
                    "bad-value", f"cell {source.coordinate} has no result", place=place, help=help
                )
        yield place, contents
