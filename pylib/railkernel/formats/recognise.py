"""Recognises the format of an input by its content, and reads it."""

from typing import Any, TypeVar

from railkernel.errors import InputError, refuse
from railkernel.formats import native
from railkernel.formats.delivery import read_delivery
from railkernel.formats.documents import checked, read_json, read_toml
from railkernel.formats.facts import read_facts
from railkernel.formats.railjson.infrastructure import read_infrastructure
from railkernel.formats.railjson.rolling_stock import read_rolling_stock
from railkernel.formats.railjson.schedules import read_schedules
from railkernel.formats.text import decode
from railkernel.model.delivery import Delivery
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.record import Record
from railkernel.model.timetable import Timetable
from railkernel.model.train import RollingStock

_Model = TypeVar("_Model", bound=Record)

_BY_KEY = {
    "tracks": "a railkernel network",
    "runs": "a railkernel timetable",
    "track_sections": "RailJSON infrastructure",
    "train_name": "RailJSON train schedules",
    "train_schedules": "RailJSON train schedules",
    "effort_curves": "RailJSON rolling stock",
    "attributes": "railkernel rolling stock",
}


def network_from(data: bytes) -> Network:
    document = read_json(data)
    match _kind(document):
        case "a railkernel network":
            return checked(Network, document)
        case "RailJSON infrastructure" if isinstance(document, dict):
            return read_infrastructure(document)
    raise _not("infrastructure", document)


def delivery_from(data: bytes, file: str | None = None) -> Delivery | list[Fact]:
    if data.startswith(b"PK") or not decode(data).lstrip().startswith(("{", "[")):
        return read_facts(data, file)
    document = read_json(data)
    if isinstance(document, dict) and _kind(document) in (None, "a railkernel network"):
        return read_delivery(document)
    return Delivery.of(network_from(data))


def timetable_from(data: bytes) -> Timetable:
    document = read_json(data)
    match _kind(document):
        case "a railkernel timetable" if isinstance(document, dict):
            return native.read_timetable(document)
        case "RailJSON train schedules":
            inner = (
                document.get("train_schedules", document)
                if isinstance(document, dict)
                else document
            )
            return read_schedules(_listed(inner))
    raise _not("a timetable", document)


def rolling_stock_from(data: bytes) -> list[RollingStock]:
    document = read_json(data)
    match _kind(document):
        case "RailJSON rolling stock":
            return [read_rolling_stock(entry) for entry in _listed(document)]
        case "railkernel rolling stock":
            return [checked(RollingStock, entry) for entry in _listed(document)]
    raise _not("rolling stock", document)


def configuration_from(model: type[_Model], data: bytes) -> _Model:
    is_json = decode(data).lstrip().startswith("{")
    return checked(model, read_json(data) if is_json else read_toml(data))


def _listed(document: Any) -> list[Any]:
    return document if isinstance(document, list) else [document]


def _kind(document: Any) -> str | None:
    objects = (entry for entry in _listed(document) if isinstance(entry, dict))
    return next((kind for entry in objects for key, kind in _BY_KEY.items() if key in entry), None)


def _not(wanted: str, document: Any) -> InputError:
    kind = _kind(document)
    message = (
        f"this is {kind}, not {wanted}" if kind else f"this JSON is not {wanted} in a known format"
    )
    return refuse("unknown-format", message, help=None if kind else "see docs/formats.md")
