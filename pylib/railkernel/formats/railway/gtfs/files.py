"""The tables of a feed, in a folder or a zip file, read row by row since they may be huge."""

import csv
import io
import zipfile
import zlib
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

from railkernel.errors import InputError, input_error, located
from railkernel.formats.parsing.text import decode

MAX_TABLE_BYTES = 8 << 30
MAX_LINE_LENGTH = 1 << 20

SURPLUS = "a cell stands under no heading; put quotes around commas"

_WHOLE_UP_TO_BYTES = 16 << 20
_MARKER = "stop_times.txt"
_HEADER_WITHIN = 20
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class _File(NamedTuple):
    size: int
    open: Callable[[], IO[bytes]]


class Table:
    """The columns of a table, and its rows. `header` is the number of the line before those."""

    def __init__(
        self, columns: list[str], text: Iterator[str], separator: str, header: int
    ) -> None:
        self.columns, self._text, self._separator, self._line = columns, text, separator, header
        self.width = max((index for index, name in enumerate(columns, start=1) if name), default=0)
        """A row with more cells has the mistake `SURPLUS`."""

    def lines(self, key: str = "", skipped: Container[str] = ()) -> Iterator[tuple[int, list[str]]]:
        """The line number and untrimmed cells of each row, with at least `width` cells.

        Empty rows are left out. So may those be whose `key` is among the `skipped`.
        """
        text = self._without(skipped) if skipped and self.columns[0] == key else self._text
        reader = csv.reader(text, delimiter=self._separator, skipinitialspace=True)
        done, width = 0, self.width
        try:
            for cells in reader:
                # GTFS allows no line break in a cell, so this is a quote that swallows rows.
                if reader.line_num > done + 1 and any(
                    it.count(self._separator) > 2 for it in cells
                ):
                    raise csv.Error("a quote is not closed")
                if len(cells) != width and not any(map(str.strip, cells[width:])):
                    cells[width:] = [""] * (width - len(cells))
                if cells and (cells[0].strip() or any(map(str.strip, cells))):
                    yield self._line + done + 1, cells
                done = reader.line_num
        except csv.Error as error:
            raise input_error("syntax", str(error), place=f"line {self._line + done + 1}") from None

    def _without(self, skipped: Container[str]) -> Iterator[str]:
        """Most rows of a national feed are for buses, and need not be taken apart."""
        separator = self._separator
        for line in self._text:
            if line.partition(separator)[0].strip('"') in skipped:
                self._line += 1
            else:
                yield line

    def row(self, cells: list[str]) -> dict[str, str]:
        """The filled cells of a line, by column."""
        trimmed = zip(self.columns, map(str.strip, cells), strict=False)
        return {column: cell for column, cell in trimmed if cell}


def is_feed(path: Path) -> bool:
    """Whether the path is a folder or a zip file with GTFS in it, or in one folder of it."""
    try:
        if not path.is_file():
            return bool(_feed_folders(_names_in(path)))
        with zipfile.ZipFile(path) as archive:
            return bool(_feed_folders(archive.namelist()))
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


class Files:
    """The files of a feed by their names in lower case."""

    def __init__(self, files: dict[str, _File]) -> None:
        folders = _feed_folders(list(files))
        if len(folders) > 1:
            message = f"it holds {len(folders)} feeds: {', '.join(folders[:3])}"
            raise input_error("ambiguous", message, help="name the folder of one")
        self._files = {
            name.removeprefix(folders[0]).casefold(): file
            for name, file in files.items()
            if name.startswith(folders[0])
        }
        self.names = sorted(it for it in self._files if "/" not in it and it[:1] != ".")

    @contextmanager
    def table(self, name: str, required: Sequence[str]) -> Iterator[Table]:
        """Open a table. A problem in the block is reported with the table's name."""
        if name not in self._files:
            raise input_error("missing-field", f"this GTFS feed has no {name}")
        try:
            if (file := self._files[name]).size > MAX_TABLE_BYTES:
                raise input_error("limit", f"a table may have at most {MAX_TABLE_BYTES >> 30} GiB")
            with file.open() as stream:
                yield _table(_text(stream, file.size), required)
        except InputError as error:
            raise located(error, place=name) from None
        except UnicodeDecodeError:
            message, help = "the text is not UTF-8", "save the file as UTF-8"
            raise input_error("encoding", message, place=name, help=help) from None
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise input_error("unknown-format", f"{name} cannot be unzipped: {error}") from None


@contextmanager
def opened(path: Path) -> Iterator[Files]:
    """The files of the feed at a path, for which `is_feed` holds."""
    if path.is_dir():
        yield Files({name: _on_disk(path / name) for name in _names_in(path)})
        return
    with zipfile.ZipFile(path) as archive:
        entries = [it for it in archive.infolist() if not it.is_dir()]
        if len({it.filename for it in entries}) < len(entries):
            raise input_error("duplicate", "the zip file holds two files of one name")
        # The other methods cannot be unzipped a bounded piece at a time.
        if any(it.compress_type not in _METHODS for it in entries):
            raise input_error("unknown-format", "it is not zipped with deflate, the usual method")
        yield Files({it.filename: _File(it.file_size, partial(archive.open, it)) for it in entries})


def _on_disk(path: Path) -> _File:
    return _File(path.stat().st_size, lambda: path.open("rb"))


def _names_in(folder: Path) -> list[str]:
    files = (it for it in chain(folder.glob("*"), folder.glob("*/*.txt")) if it.is_file())
    return [it.relative_to(folder).as_posix() for it in files]


def _feed_folders(names: list[str]) -> list[str]:
    """The folders that hold a feed, each with its slash; only the top one, if that does."""
    marked = (it for it in names if it.rpartition("/")[2].casefold() == _MARKER)
    folders = sorted(it[: -len(_MARKER)] for it in marked)
    return folders[:1] if "" in folders else folders


def _text(stream: IO[bytes], size: int) -> IO[str]:
    """A table that is small enough to have been edited by hand may be in any usual encoding."""
    if size <= _WHOLE_UP_TO_BYTES:
        return io.StringIO(decode(stream.read(_WHOLE_UP_TO_BYTES)))
    return io.TextIOWrapper(stream, encoding="utf-8-sig", newline=None)


def _table(text: IO[str], required: Sequence[str]) -> Table:
    lines = iter(partial(text.readline, MAX_LINE_LENGTH), "")
    lacking, is_empty = list(required), True
    for number, line in zip(range(1, _HEADER_WITHIN), lines, strict=False):
        separator = max(",;\t|", key=line.count)
        _, cells = next(Table([], iter([line]), separator, number - 1).lines(), (0, []))
        columns, is_empty = [it.strip().casefold() for it in cells], is_empty and not cells
        lacking = min(lacking, [it for it in required if it not in columns], key=len)
        if not lacking:
            if repeated := [it for it in columns if it and columns.count(it) > 1]:
                raise input_error("duplicate", f"column {repeated[0]} is given more than once")
            return Table(columns, lines, separator, number)
    if is_empty:
        return Table(list(required), iter(()), ",", 0)
    raise input_error("missing-field", f"no header row has {', '.join(lacking)}")
