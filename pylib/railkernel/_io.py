"""Reads files within a limit, and writes them whole or not at all."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeVar

from railkernel._progress import doing
from railkernel.errors import InputError, Problem, input_error, located

MAX_BYTES = 1 << 30
_WORTH_SHOWING_BYTES = 1 << 20

PathLike = str | os.PathLike[str]
_Read = TypeVar("_Read")


def read_file(path: PathLike, read: Callable[[bytes], _Read]) -> _Read:
    """Pass a file's bytes to `read`. Any problem is reported with the file's name."""
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            size = os.fstat(file.fileno()).st_size
            data = _at_most(file, size, MAX_BYTES + 1) if size <= MAX_BYTES else b""
        if max(size, len(data)) > MAX_BYTES:
            raise input_error("limit", f"a file may have at most {MAX_BYTES >> 20} MiB")
        if len(data) < _WORTH_SHOWING_BYTES:
            return read(data)
        with doing(f"reading {Path(path).name}"):
            return read(data)
    except OSError as error:
        raise unusable(path, error) from None
    except InputError as error:
        raise located(error, file=os.fspath(path)) from None


def _at_most(file: BinaryIO, size: int, max_bytes: int) -> bytes:
    """Read until the end or the limit, since a pipe does not tell its size beforehand."""
    chunks = [file.read(size)] if size else []
    total = sum(map(len, chunks))
    while total < max_bytes and (chunk := file.read(1 << 16)):
        chunks.append(chunk)
        total += len(chunk)
    return b"".join(chunks)


def is_sqlite(path: Path) -> bool:
    """Whether the path is a file that begins like a SQLite database."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def files_in(path: PathLike, *suffixes: str) -> list[Path]:
    """The file itself, or the files of a folder that end like this."""
    if not Path(path).is_dir():
        return [Path(path)]
    folder = Path(path)
    names = (it.name for it in os.scandir(folder))
    found = (it for it in names if it.lower().endswith(suffixes) and it[0] not in ".~")
    if not (files := [folder / name for name in sorted(found)]):
        raise InputError(Problem("file", f"the folder has no {suffixes[0]} file", os.fspath(path)))
    return files


def write_file(path: Path, data: bytes) -> None:
    """Write a file whole or not at all, making its folder if needed."""
    with temporary_for(path) as temporary:
        temporary.write_bytes(data)
        temporary.replace(path)


@contextmanager
def temporary_for(path: Path) -> Iterator[Path]:
    """A name beside a file, under which to write before renaming. What is left there is removed."""
    temporary = path.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise unusable(path, error) from None


def remove_file(path: Path) -> None:
    """Delete a file, if it exists."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise unusable(path, error) from None


def unusable(path: PathLike, error: OSError) -> InputError:
    """The `InputError` for a file that the operating system refuses."""
    return InputError(Problem("file", (error.strerror or str(error)).lower(), os.fspath(path)))
