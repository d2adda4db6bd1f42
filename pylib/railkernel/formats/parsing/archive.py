"""Zip files, read in memory and within a limit."""

import io
import zipfile
from collections.abc import Iterator, Mapping

from railkernel.errors import input_error

MAX_UNZIPPED_BYTES = 512 << 20
MAX_FILES = 10_000


def is_zip(data: bytes) -> bool:
    """Whether the bytes begin as a zip file does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive(Mapping[str, bytes]):
    """The files of a zip archive by name, each unzipped when it is asked for."""

    def __init__(self, data: bytes) -> None:
        # A damaged archive fails in zipfile, zlib or struct, each in its own way.
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception as error:
            raise input_error("unknown-format", f"this zip file is damaged: {error}") from None
        entries = [it for it in self._zip.infolist() if not it.filename.endswith("/")]
        if sum(it.file_size for it in entries) > MAX_UNZIPPED_BYTES:
            raise input_error("limit", f"it unzips to more than {MAX_UNZIPPED_BYTES >> 20} MiB")
        if len(entries) > MAX_FILES:
            raise input_error("limit", f"a zip file may hold at most {MAX_FILES} files")
        # The other methods cannot be unzipped a bounded piece at a time.
        if any(
            it.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for it in entries
        ):
            raise input_error("unknown-format", "it is not zipped with deflate, the usual method")
        self._entries = {it.filename.replace("\\", "/"): it for it in entries}
        if len(self._entries) < len(entries):
            raise input_error("duplicate", "the zip file holds two files of one name")

    def __getitem__(self, name: str) -> bytes:
        entry = self._entries[name]
        try:
            with self._zip.open(entry) as file:
                return file.read(entry.file_size + 1)
        except Exception as error:
            raise input_error("unknown-format", f"{name} cannot be unzipped: {error}") from None

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)
