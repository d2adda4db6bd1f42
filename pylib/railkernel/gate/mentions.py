"""The names that occur in a file which cannot be read."""

import html
import json
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress

from railkernel.formats.parsing.archive import MAX_UNZIPPED_BYTES, is_zip

_BETWEEN_VALUES = re.compile(r'[\x00-\x1f",;<>/]+')
_ZIP_ENTRY = b"PK\x03\x04"
_ZIP_HEADER = struct.Struct("<22xHH")
"""What follows the mark of an entry. It ends in the lengths of the name and of the extra field."""


class Mentions:
    """The values of a file of any format, as far as it can be unpacked."""

    def __init__(self, data: bytes) -> None:
        self._values: set[str] = set()
        for part in (data, *_unpacked(data)):
            for encoding in ("utf-8", "cp1252", "utf-16"):
                self._values.update(_values(part.decode(encoding, "replace")))

    def __contains__(self, name: str) -> bool:
        spellings = (name, json.dumps(name)[1:-1], html.escape(name, quote=False))
        return any(self._values.issuperset(_values(it)) for it in spellings)


def _values(text: str) -> Iterator[str]:
    return filter(None, (value.strip(" '\\") for value in _BETWEEN_VALUES.split(text)))


def _unpacked(data: bytes) -> Iterator[bytes]:
    """What a gzip file, or each entry of a zip file or workbook, holds as far as it goes."""
    streams = []
    if data.startswith(b"\x1f\x8b"):
        streams.append((data, zlib.MAX_WBITS | 16))
    for entry in data.split(_ZIP_ENTRY) if is_zip(data) else ():
        if len(entry) > _ZIP_HEADER.size:
            begin = _ZIP_HEADER.size + sum(_ZIP_HEADER.unpack_from(entry))
            streams.append((entry[begin:], -zlib.MAX_WBITS))
    left = MAX_UNZIPPED_BYTES
    for stream, window_bits in streams:
        if left <= 0:
            return
        with suppress(zlib.error):
            part = zlib.decompressobj(window_bits).decompress(stream, left)
            left -= len(part)
            yield part
