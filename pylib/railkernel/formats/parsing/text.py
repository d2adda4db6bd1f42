"""The one place where bytes become text."""

import codecs

from railkernel.errors import input_error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """Decode a text file, and make all its line ends `LF`.

    UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; failing those, Windows-1252.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = _legacy(data, error, is_marked=encoding is not None)
    if "\0" in text:
        raise input_error("encoding", "this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _legacy(data: bytes, error: UnicodeDecodeError, *, is_marked: bool) -> str:
    # Where some of it is sound UTF-8, reading it all as Windows-1252 would garble that part.
    if not is_marked and data.decode("utf-8", "ignore").isascii():
        try:
            return data.decode("cp1252")
        except UnicodeDecodeError:
            pass
    line = data.count(b"\n", 0, error.start) + 1
    message = "the text is damaged, or mixes encodings"
    raise input_error("encoding", message, place=f"line {line}", help="save the file as UTF-8")


def is_xml(data: bytes) -> bool:
    """Whether the bytes begin with a tag, in any usual encoding."""
    return data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
