"""Plan XML, as `plan.xsd` defines it. Reading is strict, resolves no entity and fetches nothing."""

import threading
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from railkernel._arguments import require_type
from railkernel._kernel import railway as _railway
from railkernel.errors import InputError, Problem, input_error
from railkernel.formats.parsing.documents import checked
from railkernel.model.plan import Plan
from railkernel.model.plan_rows import rows_of
from railkernel.steering.generator.proposal import Proposal, drafted_as, proposal_rows

if TYPE_CHECKING:
    from lxml.etree import _Element

MAX_BYTES = 8 << 20
_PRIORITIES = ("priorityTrain1", "priorityTrain2")

# A schema keeps the errors of its last validation, so threads must not share one.
_local = threading.local()


class MalformedPlan(InputError):
    """A document is not a well-formed plan.

    `train` is the name that the document gives, if it can be read that far.
    """

    train: str | None = None


def schema_text() -> str:
    """The XML schema of plans."""
    return files(__package__).joinpath("plan.xsd").read_text(encoding="utf-8")


def plan_to_xml(plan: Plan | Proposal) -> bytes:
    """Write a plan as XML.

    Args:
        plan: A `Plan`, or a `Proposal`, which is written several times faster than its `plan`.

    Returns:
        The document, in UTF-8.

    Raises:
        TypeError: `plan` is of another type.
    """
    require_type("plan", plan, Plan, Proposal)
    if isinstance(plan, Proposal) and (drafted := drafted_as(plan)):
        return drafted[0].kernel.xml(drafted[1])
    rows = proposal_rows(plan) if isinstance(plan, Proposal) else rows_of(plan)
    name, train, first, mask, zone, basis, areas = rows
    return _railway.plan_xml((name, train, str(first), mask, zone, list(basis.values()), areas))


def plan_from_xml(data: bytes) -> Plan:
    """Read a plan from XML. That does not validate it against a railway.

    Args:
        data: The bytes of the document.

    Returns:
        The plan.

    Raises:
        InputError: The document does not conform to the schema.
        TypeError: `data` is a path, or otherwise no document.
    """
    # A document as text is read too, unless it declares an encoding.
    require_type("data", data, bytes, bytearray, memoryview, str, help="read the file's bytes")
    root = None
    try:
        root = _parse(data)
        _require_valid(root)
        return checked(Plan, _plan(root))
    except InputError as error:
        malformed = MalformedPlan(*error.problems)
        if root is not None and root.tag == "steeringPlan":
            name = root.get("train", "")
            malformed.train = name if 0 < len(name) <= 200 and name.isprintable() else None
        raise malformed from None


def as_text(data: bytes) -> str:
    """A plan as text that, encoded as UTF-8, is the same document."""
    from lxml import etree

    root = _parse(data)
    if root.getroottree().docinfo.encoding.upper() == "UTF-8" and b"\0" not in data:
        return data.decode("utf-8-sig")
    return etree.tostring(root, encoding="unicode")


def _parse(data: bytes) -> "_Element":
    from lxml import etree

    if len(data) > MAX_BYTES:
        raise input_error("limit", f"a plan may have at most {MAX_BYTES >> 20} MiB")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise input_error("syntax", f"this is not well-formed XML: {error.msg}") from None
    if root.getroottree().docinfo.doctype:
        raise input_error("syntax", "a plan may not have a DOCTYPE")
    return root


def _require_valid(root: "_Element") -> None:
    from lxml import etree

    if root.tag == "steeringPlan" and (version := root.get("version", "1")) != "1":
        raise input_error("version", f"version {version[:20]} cannot be read; this release reads 1")
    if not hasattr(_local, "schema"):
        _local.schema = etree.XMLSchema(etree.fromstring(schema_text().encode()))
    if not _local.schema.validate(root):
        errors = _local.schema.error_log
        raise InputError(
            *(Problem("syntax", it.message[:300], place=f"line {it.line}") for it in errors)
        )


def _plan(root: "_Element") -> dict[str, Any]:
    days, basis, *areas = root.iterchildren("*")
    return {
        **{name: root.get(name) for name in ("id", "train", "zone")},
        "days": {name: days.get(name) for name in ("first", "mask")},
        "basis": dict(basis.attrib),
        "areas": [
            {
                "area": area.get("id"),
                "index": int(area.attrib["index"]),
                "new_number": area.get("newNumber"),
                **{name: area.get(name) for name in ("version", "entry", "reentry")},
                "sections": [_section(section) for section in area.iterchildren("*")],
            }
            for area in areas
        ],
    }


def _section(element: "_Element") -> dict[str, Any]:
    given = dict(element.attrib)
    return {
        **{name: given[name] for name in ("route", "departure", "steering")},
        "wait_s": int(given["waitMinutes"]) * 60 + int(given["waitSeconds"]),
        "priority_trains": [given[name] for name in _PRIORITIES if name in given],
        "speed_kmh": int(given["speedKmh"]),
    }
