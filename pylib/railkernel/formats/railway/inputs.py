"""Infrastructure, timetables and rolling stock, from whichever format they come in.

The larger readers are imported when they are needed, so that a command starts quickly.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railkernel._progress import doing
from railkernel.errors import InputError, input_error, printable
from railkernel.formats.parsing.accounting import Account, unread_text
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway import native
from railkernel.formats.railway.facts import read_facts
from railkernel.formats.railway.plain import plain_network, plain_timetable
from railkernel.formats.railway.planpro.states import State
from railkernel.formats.railway.recognise import Format, Input, Recognised, recognise
from railkernel.model.assembly import assemble
from railkernel.model.delivery import KIND_OF, Border, Delivery, key_of
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.record import require_unique
from railkernel.model.signalling import Route
from railkernel.model.timetable import Run, Timetable
from railkernel.model.track import Track
from railkernel.model.train import RollingStock
from railkernel.model.unread import UnreadField
from railkernel.steering.compile.sources import NetworkSource, TimetableSource

if TYPE_CHECKING:
    from railkernel.formats.railway.gtfs.stop_table import StopMatch
    from railkernel.formats.railway.railtoolkit.paths import RunningPath

_MAX_WARNINGS = 20
_UNNAMED = (Format.JSON, Format.XML, Format.TEXT, Format.WORKBOOK)
_log = logging.getLogger("railkernel")


@doing("reading the network")
def network_from(
    data: Input, state: State | None = None, day: date | None = None, account: Account | None = None
) -> Network:
    """Read a network in any known format, and log a warning for what is left out."""
    account = account or Account()
    network, source = network_in(recognise(data), account, state, day)
    _warn(account, source.left_out)
    return network


@doing("reading the network")
def network_source_from(data: Input, state: State | None = None) -> NetworkSource:
    """`network_from` for the kernel, which reads plain JSON by itself."""
    if not isinstance(data, bytes) or state or not (source := plain_network(data)):
        return NetworkSource.of(network_from(data, state))
    _warn(_restated(source.kernel.unread()))
    return source


def network_in(
    found: Recognised, account: Account, state: State | None = None, day: date | None = None
) -> tuple[Network, Delivery]:
    """Read a recognised input as a network. The delivery holds its reader's notes."""
    if (parts := _parts(found, account, state, day)) is not None:
        return _assembled(parts), parts
    if found.format is Format.NETWORK:
        network = checked(Network, found.content)
        _restate(account, network.tracks, network.routes, network.traction_units)
        return network, Delivery()
    if found.format is Format.RAILJSON and isinstance(found.content, dict):
        source = Delivery()
        from railkernel.formats.railway.railjson.infrastructure import read_infrastructure

        return read_infrastructure(found.content, account, source.left_out), source
    raise _not("infrastructure", found)


@doing("reading the delivery")
def delivery_from(
    data: Input, file: str | None = None, state: State | None = None, day: date | None = None
) -> Delivery | list[Fact]:
    """Read what is handed to the register: part of a network, or a restriction's facts."""
    found, account = recognise(data), Account()
    if (parts := _parts(found, account, state, day)) is not None:
        _warn(account, parts.left_out)
        return parts
    if found.format in (Format.FACTS, Format.TEXT, Format.WORKBOOK):
        return read_facts(found.content, file)
    if found.format in (Format.NETWORK, Format.JSON) and isinstance(found.content, dict):
        from railkernel.formats.railway.delivery import read_delivery

        return read_delivery(found.content)
    network, source = network_in(found, account)
    _warn(account, source.left_out)
    return replace(Delivery.of(network), left_out=source.left_out)


@doing("reading the timetable")
def timetable_from(data: Input) -> Timetable:
    """Read a timetable in any known format."""
    read = timetable_in(recognise(data), account := Account())
    _warn(account)
    return read


@doing("reading the timetable")
def timetable_source_from(data: Input) -> TimetableSource:
    """`timetable_from` for the kernel, which reads plain JSON by itself."""
    if not isinstance(data, bytes) or not (source := plain_timetable(data)):
        return TimetableSource.of(timetable_from(data))
    _restate(account := _restated(source.kernel.unread()), source.heading.rolling_stock)
    _warn(account)
    return source


def timetable_in(found: Recognised, account: Account) -> Timetable:
    """Read a recognised input as a timetable."""
    content = found.content
    match found.format:
        case Format.TIMETABLE if isinstance(content, dict):
            read = native.read_timetable(content)
            _restate(account, read.runs, read.rolling_stock)
            return read
        case Format.RAILJSON_SCHEDULES:
            from railkernel.formats.railway.railjson.schedules import read_schedules

            return read_schedules(content, account)
        case Format.KSS:
            from railkernel.formats.railway.kss.timetable import read_kss

            return read_kss(list(content.values()), account)
        case Format.TIMETABLE_TABLE | Format.TRAINS_TABLE | Format.TEXT | Format.WORKBOOK:
            from railkernel.formats.railway.sheets.timetable import read_timetable

            return read_timetable(content, account)
    raise _not("a timetable", found)


@doing("reading the timetable")
def feed_from(
    path: Path,
    network: Network,
    stock: Sequence[RollingStock],
    stop_table: "Sequence[StopMatch]",
    day: date | None,
) -> Timetable:
    """Read a GTFS feed onto a network."""
    from railkernel.formats.railway.gtfs.reading import read_gtfs

    read = read_gtfs(path, network, stock, stop_table, day, account := Account())
    _warn(account)
    return read


def rolling_stock_from(data: Input, account: Account | None = None) -> list[RollingStock]:
    """Read rolling stock in any known format."""
    stock = rolling_stock_in(recognise(data), account := account or Account())
    _warn(account)
    return stock


def rolling_stock_in(found: Recognised, account: Account) -> list[RollingStock]:
    """Read a recognised input as rolling stock."""
    match found.format:
        case Format.RAILJSON_STOCK:
            from railkernel.formats.railway.railjson.rolling_stock import read_rolling_stock

            return [read_rolling_stock(entry, account) for entry in _listed(found.content)]
        case Format.RAILTOOLKIT_STOCK:
            from railkernel.formats.railway.railtoolkit import rolling_stock as railtoolkit

            return railtoolkit.read_rolling_stock(found.content, account)
        case Format.ROLLING_STOCK:
            stock = [checked(RollingStock, entry) for entry in _listed(found.content)]
            _restate(account, stock)
            return stock
        case Format.TRAINS_TABLE | Format.TEXT | Format.WORKBOOK:
            from railkernel.formats.railway.sheets.trains import read_trains

            return read_trains(found.content, account)
        case Format.ERATV:
            from railkernel.formats.railway.eratv.vehicle_type import read_vehicle_type

            return [read_vehicle_type(root, account) for root in found.content.values()]
        case Format.ISS:
            from railkernel.formats.railway.iss.infrastructure import read_iss

            items = read_iss(found.content, account).items
            return [it.value for it in items if it.kind == "traction_unit"]
    raise _not("rolling stock", found)


def paths_from(data: Input) -> "list[RunningPath]":
    """Read running paths."""
    from railkernel.formats.railway.railtoolkit.paths import read_paths

    found, account = recognise(data), Account()
    if found.format is not Format.RAILTOOLKIT_PATHS:
        raise _not("a running path", found)
    paths = read_paths(found.content, account)
    _warn(account)
    return paths


def _parts(
    found: Recognised, account: Account, state: State | None, day: date | None
) -> Delivery | None:
    if state not in (None, "start", "target") or (state and found.format is not Format.PLANPRO):
        raise input_error("bad-value", "only a PlanPro file has a state, which is start or target")
    if found.format is Format.PLANPRO:
        from railkernel.formats.railway.planpro.infrastructure import read_planpro

        parts = read_planpro(found.content, account, state or "target")
    elif found.format is Format.ISS:
        from railkernel.formats.railway.iss.infrastructure import read_iss

        parts = read_iss(found.content, account)
    elif found.format is Format.RINF:
        from railkernel.formats.railway.rinf.infrastructure import read_rinf

        parts = read_rinf(list(found.content.values()), account, day)
    elif found.format is Format.OSM:
        from railkernel.formats.railway.osm.infrastructure import read_osm

        parts = read_osm(found.content, account)
    else:
        return None
    for kind in dict.fromkeys(it.kind for it in parts.items):
        keys = (key_of(it.value) for it in parts.items if it.kind == kind)
        require_unique(kind.replace("_", " "), keys)
    return parts


def _assembled(parts: Delivery) -> Network:
    """Join the parts into a network, and note those that do not fit.

    A border that meets no other is the edge of the data.
    """
    network, flaws = assemble(it.value for it in parts.items)
    parts.left_out.extend(
        f"{KIND_OF[type(culprit)].replace('_', ' ')} {key_of(culprit)}: {problems[0].message}"
        for culprit, problems in flaws
        if not isinstance(culprit, Border)
    )
    if edges := sum(isinstance(culprit, Border) for culprit, _ in flaws):
        parts.notes.append(f"{edges} borders meet no neighbour")
    return network


def _restate(account: Account, *lists: Sequence[Track | Route | Run | RollingStock]) -> None:
    account.restate(it for objects in lists for owner in objects for it in owner.unread_fields)


def _restated(unread: Sequence[tuple[str, Sequence[str], bool]]) -> Account:
    """The account of the unread fields that the kernel has found in a file."""
    account = Account()
    account.restate(
        UnreadField.model_construct(field=field, attributes=tuple(attributes), times=times)
        for field, attributes, times in unread
    )
    return account


def warnings_of(account: Account) -> list[str]:
    """What every command says of an input: its reader's warnings, and its unread fields."""
    return [*account.warnings, *map(unread_text, account.summary()["unread_fields"])]


def _warn(account: Account, left_out: Sequence[str] = ()) -> None:
    account.warnings[:0] = (f"left out {it}" for it in left_out)
    texts = warnings_of(account)
    for text in texts[:_MAX_WARNINGS]:
        _log.warning("warning: %s", printable(text))
    if len(texts) > _MAX_WARNINGS:
        _log.warning("warning: more is left out or not read; `railkernel inspect` lists it all")


def _listed(document: Any) -> list[Any]:
    return document if isinstance(document, list) else [document]


def _not(wanted: str, found: Recognised) -> InputError:
    if found.format in _UNNAMED:
        message = f"this {found.format} is not {wanted} in a known format"
        return input_error("unknown-format", message, help="docs/formats.md lists what is read")
    article = "a " if found.format.endswith(("network", "table")) else ""
    return input_error("unknown-format", f"this is {article}{found.format}, not {wanted}")
