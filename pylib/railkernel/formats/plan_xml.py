"""Plan XML, as `plan.xsd` defines it. Reading is strict, resolves no entity and fetches nothing."""

import threading
from importlib.resources import files
from typing import Any

from lxml import etree

from railkernel.errors import InputError, Problem, refuse
from railkernel.formats.documents import checked
from railkernel.model.clock import clock_text
from railkernel.model.days import day_mask
from railkernel.model.plan import AreaPlan, Plan, Section

LARGEST_BYTES = 8 << 20
_PRIORITIES = ("priorityTrain1", "priorityTrain2")

# A schema keeps the errors of its last validation, so threads must not share one.
_local = threading.local()


class MalformedPlan(InputError):
    """`train` is the name that the document gives, if it can be read that far."""

    train: str | None = None


def schema_text() -> str:
    return files(__package__).joinpath("plan.xsd").read_text(encoding="utf-8")


def plan_to_xml(plan: Plan) -> bytes:
    root = etree.Element("steeringPlan", version="1", id=plan.id, train=plan.train, zone=plan.zone)
    etree.SubElement(root, "days", first=plan.days.first.isoformat(), mask=day_mask(plan.days))
    etree.SubElement(root, "basis", plan.basis.model_dump())
    for area in plan.areas:
        element = etree.SubElement(root, "area", _area_attributes(area))
        for section in area.sections:
            etree.SubElement(element, "section", _section_attributes(section))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _area_attributes(area: AreaPlan) -> dict[str, str]:
    attributes = {
        "id": area.area,
        "version": area.version,
        "index": str(area.index),
        "entry": clock_text(area.entry),
        "reentry": None if area.reentry is None else clock_text(area.reentry),
        "newNumber": area.new_number,
    }
    return {name: value for name, value in attributes.items() if value is not None}


def _section_attributes(section: Section) -> dict[str, str]:
    return {
        "route": section.route,
        "departure": clock_text(section.departure),
        "waitMinutes": str(section.wait_s // 60),
        "waitSeconds": str(section.wait_s % 60),
        **dict(zip(_PRIORITIES, section.priority_trains, strict=False)),
        "speedKmh": str(section.speed_kmh),
        "steering": str(section.steering),
    }


def plan_from_xml(data: bytes) -> Plan:
    """Raises `InputError` unless the document conforms to the schema."""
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
    root = _parse(data)
    if root.getroottree().docinfo.encoding.upper() == "UTF-8" and b"\0" not in data:
        return data.decode("utf-8-sig")
    return etree.tostring(root, encoding="unicode")


def _parse(data: bytes) -> etree._Element:
    if len(data) > LARGEST_BYTES:
        raise refuse("limit", f"a plan may have at most {LARGEST_BYTES >> 20} MiB")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise refuse("syntax", f"this is not well-formed XML: {error.msg}") from None
    if root.getroottree().docinfo.doctype:
        raise refuse("syntax", "a plan may not have a DOCTYPE")
    return root


def _require_valid(root: etree._Element) -> None:
    if root.tag == "steeringPlan" and (version := root.get("version", "1")) != "1":
        raise refuse("version", f"version {version[:20]} cannot be read; this release reads 1")
    if not hasattr(_local, "schema"):
        _local.schema = etree.XMLSchema(etree.fromstring(schema_text().encode()))
    if not _local.schema.validate(root):
        errors = _local.schema.error_log
        raise InputError(
            *(Problem("syntax", it.message[:300], place=f"line {it.line}") for it in errors)
        )


def _plan(root: etree._Element) -> dict[str, Any]:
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


def _section(element: etree._Element) -> dict[str, Any]:
    given = dict(element.attrib)
    return {
        **{name: given[name] for name in ("route", "departure", "steering")},
        "wait_s": int(given["waitMinutes"]) * 60 + int(given["waitSeconds"]),
        "priority_trains": [given[name] for name in _PRIORITIES if name in given],
        "speed_kmh": int(given["speedKmh"]),
    }
