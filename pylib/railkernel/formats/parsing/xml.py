"""Parses XML that people have saved. No entity is resolved and nothing is fetched."""

import re
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from lxml import etree
from lxml.etree import _Element
from pydantic import BaseModel

from railkernel.criteria.language.units import find_unit, in_base_units
from railkernel.errors import InputError, input_error, located, quote_value
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.text import decode

Element: TypeAlias = _Element
_Model = TypeVar("_Model", bound=BaseModel)

_NUMBER = re.compile(r"[+-]?[0-9]{1,15}([.,][0-9]{1,18})?")
_THOUSANDS = re.compile(r"[1-9][.,][0-9]{3}")

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w-]+)""")
# An editor that saves in one of these often leaves a declaration that names another.
_BY_CONTENT = re.compile(rb"(?i)utf-?(8|16|32).*|(iso-?8859-?|latin-?)1|(windows-|cp)1252|.*ascii")


def read_xml(data: bytes) -> Element:
    """Parse XML and return its root, without comments.

    It may have at most 256 levels, and 10 MB in one text.
    """
    text = _text(data)
    if not text.lstrip().startswith("<"):
        what = "not XML" if text.strip() else "empty"
        raise input_error("unknown-format", f"the file is {what}", help="see docs/formats.md")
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
        raise input_error(code, f"this XML cannot be read: {cause.strip()}", place=place) from None
    declared = root.getroottree().docinfo.internalDTD
    is_used = next(root.iter(etree.Entity), None) is not None
    if is_used or (declared is not None and declared.entities()):
        raise input_error("syntax", "XML with entities of its own is not read")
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
        raise input_error(
            "encoding", f"the text is not {declared[1].decode()}, as it says"
        ) from None


def name_of(element: Element) -> str:
    """The element's tag without its namespace."""
    return str(element.tag).rpartition("}")[2]


def place_of(element: Element) -> str:
    """The element's line and tag, for an error message."""
    return f"line {element.sourceline}, <{name_of(element)}>"


def complaint(code: str, message: str, at: Element, help: str | None = None) -> InputError:
    """An input error that points at this element."""
    return input_error(code, message, place=place_of(at), help=help)


def child_at(element: Element, path: str) -> Element | None:
    """The one element at this path, or `None`. A second one is an error."""
    found = element.findall(path) if "/" in path else list(element.iterchildren(path))
    if len(found) > 1:
        raise complaint("duplicate", "this is given more than once", found[1])
    return found[0] if found else None


def text_at(element: Element, path: str) -> str | None:
    """The text at this path, or `None` if it is absent or empty."""
    child = child_at(element, path)
    return None if child is None else (child.text or "").strip() or None


def needed_at(element: Element, path: str) -> str:
    """The text at this path, which must be there."""
    if (text := text_at(element, path)) is None:
        raise complaint("missing-field", f"it has no {path}", element)
    return text


def number_at(element: Element, path: str) -> Fraction | None:
    """The number at this path, written with a decimal point or comma."""
    if (text := text_at(element, path)) is None:
        return None
    if not _NUMBER.fullmatch(text):
        raise complaint("bad-value", f"{path} is {quote_value(text)}, not a number", element)
    return Fraction(text.replace(",", "."))


def amount_at(element: Element, path: str, unit: str) -> Fraction | None:
    """The quantity at this path, in the base unit of `unit`'s dimension.

    Zero is how these formats write "not given", and gives `None`.
    """
    number, child = number_at(element, path), child_at(element, path)
    if not number or child is None:
        return None
    if number < 0:
        raise complaint("bad-value", "this cannot be negative", child)
    if _THOUSANDS.fullmatch(text := (child.text or "").strip()):
        message = f"{text} may have three decimals or a thousands separator"
        raise complaint("ambiguous", message, child)
    try:
        return Fraction(
            in_base_units(number, child.get("Einheit", unit).strip(), find_unit(unit)[0])
        )
    except InputError as error:
        raise located(error, place=place_of(child)) from None


def made(model: type[_Model], at: Element, **fields: Any) -> _Model:
    """Build an object of the model, and report its faults at this element."""
    try:
        return checked(model, fields)
    except InputError as error:
        raise located(error, place=place_of(at)) from None
