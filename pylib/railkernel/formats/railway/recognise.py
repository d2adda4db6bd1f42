"""Says what an input is, by its content, and parses it as far as that takes."""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from railkernel.errors import InputError, input_error, located
from railkernel.formats.parsing.archive import Archive, is_zip
from railkernel.formats.parsing.documents import read_json
from railkernel.formats.parsing.text import decode, is_xml
from railkernel.formats.railway.osm.recognise import is_osm

if TYPE_CHECKING:
    from railkernel.formats.parsing.xml import Element

Input = bytes | Mapping[str, bytes]
"""A file, or the files of a folder by name."""


class Format(StrEnum):
    """The kinds of input, each under the name that messages give it."""

    NETWORK = "railkernel network"
    TIMETABLE = "railkernel timetable"
    ROLLING_STOCK = "railkernel rolling stock"
    PLAN = "railkernel plan XML"
    RAILJSON = "RailJSON infrastructure"
    RAILJSON_SCHEDULES = "RailJSON train schedules"
    RAILJSON_STOCK = "RailJSON rolling stock"
    RAILTOOLKIT_STOCK = "railtoolkit rolling stock"
    RAILTOOLKIT_PATHS = "railtoolkit running paths"
    ISS = "XML-ISS"
    KSS = "XML-KSS"
    PLANPRO = "PlanPro"
    OSM = "OpenStreetMap"
    RINF = "RINF XML"
    ERATV = "ERATV XML"
    GTFS = "GTFS"
    STOP_TABLE = "stop table"
    FACTS = "facts table"
    TIMETABLE_TABLE = "timetable table"
    TRAINS_TABLE = "trains table"
    JSON = "JSON"
    XML = "XML"
    TEXT = "text"
    WORKBOOK = "xlsx"


class Recognised(NamedTuple):
    """An input whose format is known, parsed as far as it took to tell."""

    format: Format
    content: Any
    """A JSON document; an XML root, or those of several files by name; or bytes."""


_BY_KEY = {
    "tracks": Format.NETWORK,
    "runs": Format.TIMETABLE,
    "track_sections": Format.RAILJSON,
    "train_name": Format.RAILJSON_SCHEDULES,
    "train_schedules": Format.RAILJSON_SCHEDULES,
    "paced_trains": Format.RAILJSON_SCHEDULES,
    "effort_curves": Format.RAILJSON_STOCK,
    "attributes": Format.ROLLING_STOCK,
    "dynamics": Format.ROLLING_STOCK,
    "vehicles": Format.RAILTOOLKIT_STOCK,
    "paths": Format.RAILTOOLKIT_PATHS,
}
_BY_ROOT = {
    "XmlIssDaten": Format.ISS,
    "XmlIssIndex": Format.ISS,
    "KSS": Format.KSS,
    "PlanPro_Schnittstelle": Format.PLANPRO,
    "RINFData": Format.RINF,
    "VehicleType": Format.ERATV,
    "steeringPlan": Format.PLAN,
}
_OF_SEVERAL_FILES = (Format.ISS, Format.KSS, Format.RINF, Format.ERATV)
_FOREIGN_ROOTS = {
    "railml": "railML",
    "publicationdelivery": "NeTEx",
    "siri": "SIRI",
    "html": "an HTML page",
}
_FOREIGN_STARTS = {
    rb"%PDF": "a PDF",
    rb"\xd0\xcf\x11\xe0": "an xls file or an encrypted workbook",
    rb"\x1f\x8b": "gzip",
    rb"\x89PNG|\xff\xd8\xff": "an image",
    rb"\s*(#.*\n\s*)*@prefix ": "RDF Turtle",
    rb"ISO-10303-21": "IFC",
}
_RAILTOOLKIT_YAML = r"""(?m)^ *["']?(vehicles|paths)["']? *: *(\[|#|$)"""
_FOREIGN_FILES = {"fplan": "HAFAS raw data", "mimetype": "OpenDocument"}


def recognise(data: Input) -> Recognised:
    """Tell the format of a file or folder by its content.

    Raises `InputError` for a format that is known and not read.
    """
    if not isinstance(data, bytes):
        return _folder(data)
    if is_zip(data):
        archive = Archive(data)
        return _table(data, Format.WORKBOOK) if "xl/workbook.xml" in archive else _folder(archive)
    if is_osm(data):
        return Recognised(Format.OSM, data)
    if re.match(rb'.{0,3}"?trip_id"?,.*stop_id', data[:2000]):
        help = "name the feed's folder or zip file"
        raise input_error("unknown-format", "this is one table of a GTFS feed", help=help)
    for start, name in _FOREIGN_STARTS.items():
        if re.match(start, data[:2000]):
            raise _foreign(name)
    if is_xml(data):
        kind, root = _xml(data)
        return Recognised(kind, {"": root} if kind in _OF_SEVERAL_FILES else root)
    if not re.match(r'\s*(\{|\[\s*[\[\]{"0-9])', text := decode(data)):
        if not text.strip():
            raise input_error("unknown-format", "the file is empty")
        if not re.search(_RAILTOOLKIT_YAML, text):
            return _table(data, Format.TEXT)
        from railkernel.formats.parsing.yaml import read_yaml

        document = read_yaml(data)
    else:
        document = read_json(data)
    objects = [
        entry
        for entry in (document if isinstance(document, list) else [document])
        if isinstance(entry, dict)
    ]
    if objects and objects[0].get("type") == "FeatureCollection":
        raise _foreign("GeoJSON")
    kinds = (kind for entry in objects for key, kind in _BY_KEY.items() if key in entry)
    return Recognised(next(kinds, Format.JSON), document)


def _table(data: bytes, otherwise: Format) -> Recognised:
    from railkernel.formats.railway.facts import is_facts
    from railkernel.formats.railway.gtfs.stop_table import is_stop_table
    from railkernel.formats.railway.sheets.timetable import is_timetable
    from railkernel.formats.railway.sheets.trains import has_trains

    tests = {
        Format.TIMETABLE_TABLE: is_timetable,
        Format.FACTS: is_facts,
        Format.STOP_TABLE: is_stop_table,
        Format.TRAINS_TABLE: has_trains,
    }
    return Recognised(next((kind for kind, is_so in tests.items() if is_so(data)), otherwise), data)


def _xml(data: bytes) -> "tuple[Format, Element]":
    from railkernel.formats.parsing.xml import name_of, read_xml
    from railkernel.formats.railway.rinf.folding import is_rinf, read_folded

    root = read_folded(data) if is_rinf(data) else read_xml(data)
    if name := _FOREIGN_ROOTS.get(name_of(root).casefold()):
        version = (
            re.fullmatch(r"[0-9.]{1,10}", root.get("version", "")) if name == "railML" else None
        )
        raise _foreign(f"{name} {version[0]}" if version else name)
    return _BY_ROOT.get(name_of(root), Format.XML), root


def _folder(files: Mapping[str, bytes]) -> Recognised:
    found: dict[Format, dict[str, Element]] = {}
    for path in sorted(files):
        name = path.rpartition("/")[2].casefold()
        if name == "stop_times.txt":
            return Recognised(Format.GTFS, None)
        if name in _FOREIGN_FILES:
            raise _foreign(_FOREIGN_FILES[name])
        if name.endswith((".xml", ".ppxml")) and not name.startswith("."):
            try:
                kind, root = _xml(files[path])
            except InputError as error:
                raise located(error, place=path) from None
            found.setdefault(kind, {})[path] = root
    for kind in _OF_SEVERAL_FILES:
        if kind in found:
            return Recognised(kind, found[kind])
    if len(plans := found.get(Format.PLANPRO, {})) == 1:
        return Recognised(Format.PLANPRO, *plans.values())
    raise input_error(
        "unknown-format",
        "it holds neither XML-ISS, nor XML-KSS, nor RINF, nor ERATV, nor one PlanPro file",
    )


def _foreign(name: str) -> InputError:
    is_table = "xls" in name or name == "OpenDocument"
    help = "save it as xlsx or CSV" if is_table else "docs/formats.md lists what is read"
    return input_error(
        "unknown-format", f"this is {name}, which railkernel does not read", help=help
    )
