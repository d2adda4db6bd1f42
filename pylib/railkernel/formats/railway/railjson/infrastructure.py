"""RailJSON infrastructure. A faulty route, signal, detector, switch or station is left out."""

import re
from collections.abc import Iterator
from typing import Any

from railkernel.errors import InputError, input_error, quote_value
from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.interlocking import NO_ENTRY_SIGNAL, SETTING_S, SLOW_INTERLOCKING
from railkernel.formats.railway.railjson import fields
from railkernel.formats.railway.railjson.attributes import tracks
from railkernel.formats.railway.railjson.fields import Infra, OperationalPoint
from railkernel.formats.railway.railjson.layout import Layout
from railkernel.formats.railway.railjson.signals import (
    LINESIDE_SYSTEMS,
    signal_fields,
    without_entry_signal,
)
from railkernel.formats.railway.railjson.unread import Unread
from railkernel.model.geometry import Point
from railkernel.model.network import Network
from railkernel.model.record import require_unique
from railkernel.model.signalling import OperatingPoint, Route, Signal

_DISPENSABLE: dict[str, tuple[str, type[fields.Foreign]]] = {
    "switches": ("switch", fields.Switch),
    "detectors": ("detector", fields.Waypoint),
    "buffer_stops": ("buffer stop", fields.Waypoint),
    "signals": ("signal", fields.Signal),
    "routes": ("route", fields.Route),
    "operational_points": ("operating point", fields.OperationalPoint),
}
_CAB_SIGNALLING = unread("blocking times follow lineside signals", "")
_NO_FLAG = unread("it is neither true nor false", "")
_FAULTY_SIGNAL = unread("it is faulty", "")


def read_infrastructure(document: dict[str, Any], account: Account, left_out: list[str]) -> Network:
    """Read RailJSON 3.4 or 3.5 as a network, and add to `left_out` what is faulty."""
    if not re.fullmatch(r"3\.[45](\.[0-9]+)?", str(version := document.get("version"))):
        message = f"RailJSON {quote_value(version)} cannot be read; this release reads 3.4 and 3.5"
        raise input_error("version", message)
    infra, faulty_signals = _sound(document, left_out)
    layout = Layout(infra, left_out)
    found = Unread(document, layout, account)
    blind: list[Point] = []
    for entry in faulty_signals:
        if (track := str(entry.get("track")).strip()) in layout.length_mm:
            found.place(
                account.enter(f"signal {entry.get('id')}", _FAULTY_SIGNAL), {"track": track}
            )
            blind += [Point(track, 0, 1), Point(track, layout.length_mm[track], -1)]
    _judge_values(infra, found, account)
    network = {
        "tracks": list(tracks(infra, layout, blind, found, account)),
        "switches": layout.switches,
        "signals": [checked(Signal, signal_fields(it, layout)) for it in infra.signals],
        "detectors": [
            {"id": mark.id, "track": mark.track, "offset_mm": mark.position}
            for mark in layout.waypoints.values()
        ],
        "track_circuits": list(layout.track_circuits(infra)),
        "routes": list(_routes(infra, layout, found, account, left_out)),
        "operating_points": list(map(_operating_point, infra.operational_points)),
    }
    return checked(Network, network)


def alias(kind: str, code: object, secondary_code: str | None) -> str:
    """How a train schedule's reference to an operating point is spelt in the model."""
    return f"{kind} {code}/{secondary_code}" if secondary_code else f"{kind} {code}"


def _sound(document: dict[str, Any], left_out: list[str]) -> tuple[Infra, list[dict[str, Any]]]:
    """The infrastructure without the objects that are malformed or off the track; and such signals.

    Leaving out a track or a restriction could permit more, so a fault in these is an error.
    """
    listed = {name: document[name] for name in _DISPENSABLE if isinstance(document.get(name), list)}
    infra = checked(Infra, document | {name: [] for name in listed})
    require_unique("track", (track.id for track in infra.track_sections))
    require_unique("switch type", (kind.id for kind in infra.extended_switch_types))
    bare, faulty_signals = Layout(infra, []), []
    for name, entries in listed.items():
        kind, model = _DISPENSABLE[name]
        for number, entry in enumerate(entries, start=1):
            given = entry if isinstance(entry, dict) else {}
            try:
                read = checked(model, entry)
                for place in read.parts if isinstance(read, OperationalPoint) else [read]:
                    if isinstance(place, fields.Part):
                        bare.require_on(place.track, int(place.position))
                getattr(infra, name).append(read)
            except InputError as error:
                left_out.append(f"{kind} {given.get('id', f'number {number}')}: {error}")
                faulty_signals += [given] if name == "signals" else []
    require_unique("detector or buffer stop", (it.id for it in infra.waypoints))
    return infra, faulty_signals


def _judge_values(infra: Infra, found: Unread, account: Account) -> None:
    """Enter the fields that are unread only with certain values."""
    for signal in infra.signals:
        odd = [
            ("signaling_system", it, _CAB_SIGNALLING) for it in signal.systems - LINESIDE_SYSTEMS
        ]
        odd += (
            (name, word, _NO_FLAG)
            for logical in signal.logical_signals
            for name in ("distant", "jaune_cli")
            for word in logical.words(name) - {"true", "false"}
        )
        for name, word, treatment in sorted(odd):
            place = {"track": signal.track, "position": signal.position / 1000}
            entered = account.enter(f"signals.logical_signals.{name} = {word}", treatment)
            found.place(entered, place | {"direction": signal.direction})
    for switch in infra.switches:
        if switch.group_change_delay > SETTING_S:
            slow = account.enter("switches.group_change_delay", SLOW_INTERLOCKING)
            found.place(slow, [dict(port) for port in switch.ports.values()])


def _routes(
    infra: Infra, layout: Layout, found: Unread, account: Account, left_out: list[str]
) -> Iterator[Route]:
    """OSRD's interlocking sets every route that RailJSON lists, so all count as equipped."""
    unprotected = {route.id for route in without_entry_signal(infra, layout)}
    for route in infra.routes:
        try:
            ends = {"entry": route.entry_point.id, "exit": route.exit_point.id}
            given = {"id": route.id, "path": layout.path(route), "equipped": True, **ends}
            own = found.of_route[route.id]
            if route.id in unprotected:
                own += account.enter(f"the entry of route {route.id}", NO_ENTRY_SIGNAL)
            yield checked(Route, given | {"unread_fields": own})
        except InputError as error:
            left_out.append(f"route {route.id}: {error}")


def _operating_point(point: OperationalPoint) -> OperatingPoint:
    main_code = point.main_code or point.extension("sncf", "trigram")
    codes = {
        "uic": point.extension("identifier", "uic") if point.uic is None else str(point.uic),
        "trigram": main_code,
        "code": point.country_code and main_code and f"{point.country_code} {main_code}",
    }
    secondary_codes = dict.fromkeys((None, point.secondary_code or point.extension("sncf", "ch")))
    aliases = [
        alias(kind, code, it) for kind, code in codes.items() if code for it in secondary_codes
    ]
    locations = [
        {"track": part.track, "offset_mm": part.position, "name": part.local_track_name or None}
        for part in point.parts
    ]
    given = {
        "id": point.id,
        "name": point.name or point.extension("identifier", "name"),
        "aliases": [*aliases, alias("plc", point.plc, None)] if point.plc else aliases,
        "locations": locations,
    }
    return checked(OperatingPoint, given)
