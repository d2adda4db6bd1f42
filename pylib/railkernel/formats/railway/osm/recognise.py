"""Tells OpenStreetMap files by their first bytes, without loading their reader."""

import re


def is_pbf(data: bytes) -> bool:
    """Whether the bytes begin as an .osm.pbf file does."""
    return data[4:15] == b"\n\tOSMHeader"


def is_osm(data: bytes) -> bool:
    """Whether the bytes begin as an .osm.pbf or .osm file does."""
    start = data[:4000].replace(b"\0", b"")
    return is_pbf(data) or bool(re.match(rb"(?s)[^<]{0,10}(<[?!].*?>\s*)*<osm[\s>/]", start))
