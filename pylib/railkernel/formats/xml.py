"""Parses XML that people have saved. No entity is resolved and nothing is fetched."""

import re

from lxml import etree

from railkernel.errors import InputError, refuse
from railkernel.formats.text import decode

Element = etree._Element

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w-]+)""")
# An editor that saves in one of these often leaves a declaration that names another.
_BY_CONTENT = re.compile(rb"(?i)utf-?(8|16|32).*|(iso-?8859-?|latin-?)1|(windows-|cp)1252|.*ascii")


def is_xml(data: bytes) -> bool:
    return data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def read_xml(data: bytes) -> Element:
    """The root, without comments. At most 256 levels, and 10 MB in one text."""
    text = _text(data)
    if not text.lstrip().startswith("<"):
        what = "not XML" if text.strip() else "empty"
        raise refuse("unknown-format", f"the file is {what}", help="see docs/formats.md")
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
        collect_ids=False,
    )
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? (line \d+, column \d+|(use|try) XML_PARSE_HUGE.*)", "", error.msg or "")
        code = "limit" if "HUGE" in str(error) else "syntax"
        place = "line {}, column {}".format(*error.position)
        raise refuse(code, f"this XML cannot be read: {cause.strip()}", place=place) from None
    declared = root.getroottree().docinfo.internalDTD
    is_used = next(root.iter(etree.Entity), None) is not None
    if is_used or (declared is not None and declared.entities()):
        raise refuse("syntax", "XML with entities of its own is not read")
    return root


def _text(data: bytes) -> str:
    declared = _ENCODING.match(data[:200])
    if declared is None:
        return decode(data)
    try:
        if _BY_CONTENT.fullmatch(declared[1]):
            return decode(data)
        return data.decode(declared[1].decode())
    except InputError:
        if b"8859" in declared[1] and b"\0" not in data:
            return data.decode("latin-1")
        raise
    except (LookupError, ValueError):
        raise refuse("encoding", f"the text is not {declared[1].decode()}, as it says") from None


def name_of(element: Element) -> str:
    """Without its namespace."""
    return str(element.tag).rpartition("}")[2]


def place_of(element: Element) -> str:
    return f"line {element.sourceline}, <{name_of(element)}>"
