"""Parses RINF XML with each distinct parameter only once.

Nine in ten elements of a country's file are parameters, and nearly all of them repeat. Each run of
them is replaced by one element that lists their numbers, and one table at the end holds them. All
text still goes through the XML parser. If it refuses the folded form, it gets the original.
"""

import re
from collections import defaultdict
from contextlib import suppress
from functools import cache
from itertools import count

from railkernel.errors import InputError
from railkernel.formats.parsing.xml import Element, name_of, read_xml

RUN, TABLE = "railkernel-run", "railkernel-parameters"

_NAME = rb"<(?:SOLTrack|SOLTunnel|OPTrack|OPTrackPlatform|OPTrackTunnel|OPSiding)Parameter\s"
_RUN = re.compile(_NAME + rb"[^>]*+(?<=/)>\s*+(?:" + _NAME + rb"[^>]*+(?<=/)>\s*+)*+")


def is_rinf(data: bytes) -> bool:
    """Whether the bytes are likely to be RINF XML that can be folded."""
    return b"<RINFData" in data[:4096] and b"<!DOCTYPE" not in data[:4096]


def read_folded(data: bytes) -> Element:
    """The root of the document. If it is folded, the table is its last child."""
    with suppress(InputError):
        root = read_xml(_folded(data))
        if is_folded(root):
            return root
    return read_xml(data)


def is_folded(root: Element) -> bool:
    """Whether a document ends with the table of its parameters."""
    return len(root) > 0 and name_of(root[-1]) == TABLE


def _folded(data: bytes) -> bytes:
    numbers: dict[bytes, bytes] = defaultdict(map(b"%d".__mod__, count()).__next__)

    @cache
    def placeholder(run: bytes) -> bytes:
        listed = b" ".join(map(numbers.__getitem__, run.split(b"<")[1:]))
        # The line ends keep every other element on its line.
        return b'<%s of="%s"/>%s' % (RUN.encode(), listed, b"\n" * run.count(b"\n"))

    body, closing, rest = _RUN.sub(lambda run: placeholder(run[0]), data).rpartition(b"</RINFData")
    table = b"<".join([b"<%s>" % TABLE.encode(), *numbers, b"/%s>" % TABLE.encode()])
    return b"".join((body, table, closing, rest))
