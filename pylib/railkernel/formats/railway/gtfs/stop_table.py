"""The stop table, which says for stops of a feed what they are in the network."""

import unicodedata
from typing import NamedTuple

from railkernel._frames import Frame
from railkernel.errors import Problems, input_error
from railkernel.formats.parsing import cells
from railkernel.formats.parsing.spreadsheet import Row, frame_rows, has_header, read_rows
from railkernel.formats.railway.gtfs.records import without_point

OUTSIDE = "outside"

_HEADINGS = {
    "stop": "stop_id haltestelle",
    "operating_point": "station betriebsstelle",
    "track": "platform gleis",
    "version": "",
}
_COLUMNS = cells.columns(_HEADINGS) | {"stop_name": "", "remarks": ""}
_REQUIRED = ("stop", "operating_point")


class StopMatch(NamedTuple):
    """One row of a stop table."""

    stop: str
    """The id or the name of a stop, or of its parent station."""
    operating_point: str
    """The operating point, or `OUTSIDE`."""
    track: str | None
    file: str | None
    place: str


def is_stop_table(data: bytes) -> bool:
    """Whether this is a table with the columns of a stop table, and is no timetable."""
    elsewhere = dict.fromkeys(cells.DEPARTURE.split(), "another table")
    return has_header(data, _COLUMNS | elsewhere, _REQUIRED, unless="another table")


def read_stop_table(data: bytes, file: str | None = None) -> list[StopMatch]:
    """Read a CSV or xlsx file. A row without an operating point says nothing."""
    return _matches(read_rows(data, _COLUMNS, _REQUIRED), file)


def stop_table_of(frame: Frame) -> list[StopMatch]:
    """Read a data frame with the same columns."""
    return _matches(frame_rows(frame, _COLUMNS, _REQUIRED), "data frame")


def _composed(text: str) -> str:
    """Feeds and maps write an accented letter as one character, and macOS may write two."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _matches(rows: list[Row], file: str | None) -> list[StopMatch]:
    cells.require_version(rows)
    matches, problems = dict[str, StopMatch](), Problems()
    for row in rows:
        with problems.at(row.place):
            text = {name: _composed(str(cell)) for name, cell in row.cells.items()}
            if "operating_point" not in text:
                continue
            if "stop" not in text:
                raise input_error("missing-field", "it names no stop")
            if (stop := text["stop"]) in matches:
                raise input_error("duplicate", f"stop {stop} is given more than once")
            point = text["operating_point"]
            matches[stop] = StopMatch(
                stop, point, without_point(text.get("track")), file, row.place
            )
    problems.raise_any()
    return list(matches.values())
