"""Reads any supported input in full, and says what came of it."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from railkernel import _io, loading
from railkernel.criteria.catalogue import Catalogue, compiled_catalogue
from railkernel.errors import InputError, input_error
from railkernel.formats.dependability.petri.recognise import summarise_nets
from railkernel.formats.dispatch import displib
from railkernel.formats.dispatch.delays import read_delays
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.parsing.documents import configuration_from
from railkernel.formats.parsing.text import decode
from railkernel.formats.railway import inputs
from railkernel.formats.railway.facts import read_facts
from railkernel.formats.railway.gtfs.reading import feed_summary
from railkernel.formats.railway.gtfs.stop_table import read_stop_table
from railkernel.formats.railway.planpro.container import version_of
from railkernel.formats.railway.planpro.states import State
from railkernel.formats.railway.railtoolkit.paths import read_paths
from railkernel.formats.railway.recognise import Format, Input, Recognised, recognise
from railkernel.formats.steering.plan_xml import plan_from_xml
from railkernel.inspection import gaps, registers
from railkernel.inspection.onboard import onboard_summary
from railkernel.model.delivery import Delivery
from railkernel.model.network import LISTS
from railkernel.model.plan import Steering
from railkernel.model.policy import Policy
from railkernel.model.settings import Settings
from railkernel.route_check.formation import names_of
from railkernel.steering.compile.facts import typed_fact

Summary = dict[str, Any]

_NOTES = {
    Format.KSS: "the traction units of the infrastructure's master data add traction, power "
    "systems, protection, forces and perhaps the length",
}


def summarise(path: Path, rules: Catalogue | None = None, state: State | None = None) -> Summary:
    """What a file, a folder or a database holds, by the keys of `inspect --json`."""
    if _io.is_sqlite(path):
        return _database(path)
    if loading.is_feed(path):
        counts = feed_summary(path, account := Account())
        notes = ["which trips run in a network is settled when it is read together with one"]
        return {"format": Format.GTFS, **counts, **_accounted(account, notes)}
    return loading.read_input(
        path, partial(_summary, rules=rules or Catalogue.default(), state=state)
    )


def _summary(data: Input, rules: Catalogue, state: State | None) -> Summary:
    if isinstance(data, bytes) and (recorded := onboard_summary(data)):
        return recorded
    found = recognise(data)
    # A table of delays has trains and places too.
    if found.format in (Format.TIMETABLE_TABLE, Format.TRAINS_TABLE):
        for summary in _other_tables(found.content):
            return summary
    notes = [_NOTES[found.format]] if found.format in _NOTES else []
    if found.format in (Format.RINF, Format.ERATV) and rules is Catalogue.default():
        rules = Catalogue.compatibility()
    match found.format:
        case Format.NETWORK | Format.JSON if _says_delivery(found.content):
            return _delivery(data)
        case Format.NETWORK | Format.RAILJSON | Format.ISS | Format.PLANPRO | Format.OSM:
            return _network(found, rules, state, notes)
        case Format.RINF:
            return _rinf(found, rules, notes)
        case Format.ERATV:
            return _eratv(found, rules, notes)
        case Format.TIMETABLE | Format.RAILJSON_SCHEDULES | Format.KSS | Format.TIMETABLE_TABLE:
            return _timetable(found, rules, notes)
        case Format.RAILTOOLKIT_PATHS:
            paths = read_paths(found.content, account := Account())
            return {"format": found.format, "paths": len(paths), **_accounted(account, notes)}
        case (
            Format.RAILTOOLKIT_STOCK
            | Format.ROLLING_STOCK
            | Format.RAILJSON_STOCK
            | Format.TRAINS_TABLE
        ):
            stock = inputs.rolling_stock_in(found, account := Account())
            lacking = {"missing_facts": gaps.of_rolling_stock(stock, rules)}
            lacking |= _accounted(account, notes)
            return {"format": found.format, "rolling_stock": len(stock), **lacking}
    assert isinstance(data, bytes)
    return _other(found, data, rules)


def _network(found: Recognised, rules: Catalogue, state: State | None, notes: list[str]) -> Summary:
    network, source = inputs.network_in(found, account := Account(), state)
    version = {"version": version_of(found.content)} if found.format is Format.PLANPRO else {}
    return {
        "format": found.format,
        **version,
        **{name: len(getattr(network, name)) for name in LISTS},
        "routes_without_entry_signal": [it.id for it in network.routes if it.entry is None],
        "left_out": source.left_out,
        "not_read": source.not_read,
        "missing_facts": gaps.of_network(network, rules),
        **_accounted(account, notes + source.notes),
    }


def _rinf(found: Recognised, rules: Catalogue, notes: list[str]) -> Summary:
    network, source = inputs.network_in(found, account := Account())
    sections = [it.section for it in network.tracks if it.section]
    inner = [it for point in network.operating_points for it in point.tracks]
    return {
        "format": found.format,
        **{name: len(getattr(network, name)) for name in LISTS},
        "sections_of_line": len({(it.start, it.end, it.line) for it in sections}),
        "track_km": round(sum(it.length_mm for it in network.tracks) / 1e6, 3),
        "tracks_in_points": len(inner),
        "platforms": sum(len(it.platforms) for it in inner),
        "tunnels": len(set(chain(*(it.tunnels for it in sections), *(it.tunnels for it in inner)))),
        "left_out": source.left_out,
        "missing_facts": registers.gaps_of_sections(network, rules),
        **_accounted(account, notes + source.notes),
    }


def _eratv(found: Recognised, rules: Catalogue, notes: list[str]) -> Summary:
    stock = inputs.rolling_stock_in(found, account := Account())
    return {
        "format": found.format,
        "rolling_stock": len(stock),
        "types": [{"id": it.id, "names": names_of(it)[1:], **it.attributes} for it in stock],
        "missing_facts": registers.gaps_of_types(stock, rules),
        **_accounted(account, notes),
    }


def _says_delivery(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == "railkernel-delivery"


def _delivery(data: Input) -> Summary:
    read = inputs.delivery_from(data)
    assert isinstance(read, Delivery)
    return {"format": "railkernel delivery", "objects": Counter(it.kind for it in read.items)}


def _timetable(found: Recognised, rules: Catalogue, notes: list[str]) -> Summary:
    timetable = inputs.timetable_in(found, account := Account())
    days = sorted({day for it in {run.days for run in timetable.runs} for day in it.dates()})
    left_out = [f"train {it.train}: {it.reason}" for it in timetable.unread]
    return {
        "format": found.format,
        "revision": timetable.revision,
        "zone": timetable.zone,
        "trains": len({run.train for run in timetable.runs}),
        "runs": len(timetable.runs),
        "calls": sum(len(run.calls) for run in timetable.runs),
        "rolling_stock": len(timetable.rolling_stock),
        **({"first_day": str(days[0]), "last_day": str(days[-1])} if days else {}),
        "left_out": left_out,
        "missing_facts": gaps.of_timetable(timetable, rules, left_out),
        **_accounted(account, notes),
    }


def _accounted(account: Account, notes: list[str]) -> Summary:
    return {**account.summary(), "warnings": account.warnings, "notes": notes + account.notes}


def _other(found: Recognised, data: bytes, rules: Catalogue) -> Summary:
    if found.format is Format.FACTS:
        account = Account()
        names = (
            typed_fact(fact, compiled_catalogue(rules).vocabulary).attribute.name
            for fact in read_facts(data, account=account)
        )
        counts = Counter(names)
        return {
            "format": found.format,
            "facts": counts.total(),
            "attributes": counts,
            **account.summary(),
        }
    if found.format is Format.STOP_TABLE:
        return {"format": found.format, "stops": len(read_stop_table(data))}
    if found.format is Format.PLAN:
        plan = plan_from_xml(data)
        automatic = sum(it.steering is Steering.AUTOMATIC for it in plan.sections)
        counted = {
            "days": len(plan.days.dates()),
            "sections": len(plan.sections),
            "automatic": automatic,
        }
        return {"format": found.format, "train": plan.train, **counted, "basis": dict(plan.basis)}
    if found.format is Format.XML and (nets := summarise_nets(data)):
        return nets
    if found.format is Format.JSON and (problem := displib.summary(found.content)):
        return problem
    if found.format is Format.TEXT and re.search(
        r"^criterion\s", text := decode(data), re.MULTILINE
    ):
        return {"format": "railkernel rules", "criteria": list(Catalogue(text).criteria)}
    for summary in chain(_other_tables(data), _configurations(data)):
        return summary
    message = f"this {found.format} is in no format that railkernel reads"
    raise input_error("unknown-format", message, help="docs/formats.md lists what is read")


def _other_tables(data: bytes) -> Iterator[Summary]:
    with suppress(InputError):
        if delays := read_delays(data):
            yield {"format": "delays table", "delays": len(delays)}
    # It loads SciPy, which would treble the time for any other file.
    from railkernel.formats.dependability.positions import positions_from

    with suppress(InputError):
        positions_from(data)
        yield {"format": "position errors table"}


def _configurations(data: bytes) -> Iterator[Summary]:
    for name, model in (("settings", Settings), ("policy", Policy)):
        with suppress(InputError):
            if given := configuration_from(model, data).model_fields_set - {"version"}:
                yield {"format": f"railkernel {name}", "sets": sorted(given)}


def _database(path: Path) -> Summary:
    from railkernel.gate.gate import Gate

    with Gate(path, create=False) as gate:
        versions = gate.register.versions()
        return {
            "format": "railkernel database",
            "owners": sorted({it.owner for it in versions}),
            "versions": len(versions),
            "plans_in_service": len(gate.plans()),
        }
