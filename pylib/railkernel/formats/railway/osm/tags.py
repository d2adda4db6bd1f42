"""What the tags of a way say about its track. An absent tag says nothing."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.railway.osm import fields
from railkernel.formats.railway.osm.extract import Tags
from railkernel.model.unread import UnreadField

_KMH_PER_MPH = 1.609344
_CATEGORY = re.compile(r"A|B[12]|C[234E]|CM[234]|D[234]|E[45]")
_AXLE_LOAD_T = {"A": 16, "B": 18, "C": 20, "CM": 21, "D": 22.5, "E": 25}
_METRE_LOAD_T = {"A": 5, "1": 5, "2": 6.4, "3": 7.2, "4": 8, "E": 8, "5": 8.8}
_FREQUENCIES = {"0": "DC", "16.67": "16.7 Hz", "16.66": "16.7 Hz"}
_CONTACT = {"contact_line": "", "yes": "", "rail": " third rail", "4th_rail": " fourth rail"}
_NUMBER = r"[0-9]{1,5}(?:\.[0-9]{1,3})?"
_SIGNS = {"forward": 1, "backward": -1}
_CONDITIONAL = {
    "maxspeed:conditional": (1, -1),
    "maxspeed:forward:conditional": (1,),
    "maxspeed:backward:conditional": (-1,),
}
_OVERHEAD_FROM_V = 1500


@dataclass
class Statements:
    """What a way's tags say. Directions are 1 along the way, -1 against it and 0 for both."""

    attributes: dict[int, dict[str, Any]] = field(default_factory=lambda: {0: {}, 1: {}, -1: {}})
    speeds_kmh: dict[int, float] = field(default_factory=dict)
    unread: list[UnreadField] = field(default_factory=list)


class _NotUnderstood(Exception):
    """Its argument is the key of a tag whose value has no sure meaning."""


def label(text: str | None) -> str | None:
    """A tag's value as a name, if anything printable is in it."""
    if text and not text.isprintable():
        text = "".join(it if it.isprintable() else " " for it in text)
    return " ".join((text or "").split())[:200].strip() or None


@lru_cache(maxsize=1024)
def speed_kmh(text: str) -> float | None:
    """A speed such as "120" or "60 mph"; of several, the lowest."""
    matches = [re.fullmatch(rf"({_NUMBER}) ?(mph|km/h|kmh|kph|)", it) for it in _listed(text)]
    speeds = [it and float(it[1]) * (_KMH_PER_MPH if it[2] == "mph" else 1) for it in matches]
    known = [it for it in speeds if it and 1 <= it <= 1000]
    return round(min(known), 3) if known and len(known) == len(speeds) else None


def length_mm(text: str) -> int | None:
    """A length such as "0.76" or "55 cm", if it is stated as one figure."""
    if match := re.fullmatch(r"([0-9]{1,4}(?:[.,][0-9]{1,3})?) ?(m|cm|mm|)", text.strip()):
        return round(float(match[1].replace(",", ".")) * {"cm": 10, "mm": 1}.get(match[2], 1000))
    return None


def statements(tags: Tags, account: Account) -> Statements:
    """Read the tags of a way, and account for those that are not used."""
    said = Statements(unread=account.of_names(fields.WAY, tags))
    for attribute, read in _READERS.items():
        try:
            if (value := read(tags)) is not None:
                said.attributes[0][attribute] = value
        except _NotUnderstood as error:
            said.unread += not_understood(tags, error.args[0], attribute, account)
    if tags.get("electrified") == "no":
        said.attributes[0]["neutral_section"] = False
    _add_protection(tags, said, account)
    for sign, key in ((1, "maxspeed:forward"), (-1, "maxspeed:backward")):
        key = key if key in tags else "maxspeed"
        if key in tags and (speed := speed_kmh(tags[key])):
            said.speeds_kmh[sign] = speed
        elif key in tags and (sign > 0 or key != "maxspeed" or "maxspeed:forward" in tags):
            said.unread += not_understood(tags, key, "", account)
    _add_conditional_speeds(tags, said)
    if tags.get("oneway", "no") not in ("yes", "no", "-1"):
        said.unread += not_understood(tags, "oneway", "closed", account)
    if tags.get("railway:bidirectional") == "no" and not only_sign(tags):
        said.unread += not_understood(tags, "railway:bidirectional", "closed", account)
    return said


def _add_conditional_speeds(tags: Tags, said: Statements) -> None:
    """A speed such as "40 @ (22:00-06:00)" is taken to hold always, if it is the lower."""
    for key, signs in _CONDITIONAL.items():
        for text in re.findall(r"(?:^|;)([^;@]*)@", tags[key]) if key in tags else ():
            for sign in signs if (speed := speed_kmh(text)) else ():
                said.speeds_kmh[sign] = min(said.speeds_kmh.get(sign, math.inf), speed or math.inf)


def not_understood(tags: Tags, key: str, attribute: str, account: Account) -> list[UnreadField]:
    """Account for a value that leaves an attribute unknown, or without one, the times."""
    treatment = unread(fields.NOT_UNDERSTOOD, attribute, times=not attribute)
    return account.enter(f"{key}={tags[key]}", treatment)


def usual_sign(tags: Tags) -> int:
    """The direction in which trains use a way as a rule."""
    return _SIGNS.get(tags.get("railway:preferred_direction", ""), 0)


def only_sign(tags: Tags) -> int:
    """The one direction in which trains may use a way; 0 if there is no such rule."""
    signalled = usual_sign(tags) if tags.get("railway:bidirectional") == "no" else 0
    return {"yes": 1, "-1": -1}.get(tags.get("oneway", ""), signalled)


def is_out_of_use(tags: Tags) -> bool:
    """Whether a track or platform is tagged as disused, abandoned or under construction."""
    return any(tags.get(it, "no") != "no" for it in ("disused", "abandoned", "construction"))


def _listed(text: str) -> list[str]:
    return [it.strip() for it in text.split(";") if it.strip()]


def _each(tags: Tags, key: str, pattern: str) -> list[str]:
    if not _all_fit(tags[key], pattern):
        raise _NotUnderstood(key)
    return _listed(tags[key])


@lru_cache(maxsize=1024)
def _all_fit(text: str, pattern: str) -> bool:
    values = _listed(text)
    return bool(values) and all(re.fullmatch(pattern, it) for it in values)


def _power_systems(tags: Tags) -> list[str] | None:
    """Voltages and frequencies pair up in their order, and so do several kinds of contact."""
    if tags.get("electrified") == "no":
        return []
    if tags.get("deelectrified", "no") != "no":
        raise _NotUnderstood("deelectrified")
    if "voltage" not in tags or "frequency" not in tags or "electrified" not in tags:
        # Half a statement must not be completed by `*`, which might contradict it.
        for key in ("voltage", "frequency"):
            if key in tags:
                raise _NotUnderstood(key)
        if tags.get("electrified", "yes") not in ("yes", "contact_line"):
            raise _NotUnderstood("electrified")
        return None
    lists = [
        _each(tags, "voltage", "[1-9][0-9]{1,4}"),
        _each(tags, "frequency", _NUMBER),
        _each(tags, "electrified", "|".join(_CONTACT)),
    ]
    count = len(lists[0])
    for key, values in zip(("frequency", "electrified"), lists[1:], strict=True):
        if len(values) not in (1, count):
            raise _NotUnderstood(key)
    rows = zip(*(it * (count // len(it)) for it in lists), strict=True)
    return sorted({_power_system(*row) for row in rows})


@lru_cache(maxsize=256)
def _power_system(voltage: str, frequency: str, contact: str) -> str:
    volts, hertz = int(voltage), f"{float(frequency):g}"
    if contact == "yes" and volts < _OVERHEAD_FROM_V:
        # It may be a wire or a third rail.
        raise _NotUnderstood("electrified")
    level = f"{volts / 1000:g} kV" if volts >= 1000 else f"{volts} V"
    return f"{level} {_FREQUENCIES.get(hertz, f'{hertz} Hz')}{_CONTACT[contact]}"


def _track_gauges(tags: Tags) -> list[str] | None:
    if "gauge" not in tags:
        if tags["railway"] == "narrow_gauge":
            raise _NotUnderstood("railway")
        return None
    gauges = _each(tags, "gauge", "standard|[1-9][0-9]{2,3}( ?mm)?")
    return sorted({f"{it.replace('standard', '1435').rstrip(' m')} mm" for it in gauges})


def _loading_gauges(tags: Tags) -> list[str] | None:
    if (
        key := next((it for it in ("loading_gauge", "structure_gauge") if it in tags), None)
    ) is None:
        return None
    names = _each(
        tags, key, r"((TSI|UIC|EBO)[ _-]?)?(G[A-C12][0-9+]?|[A-Z]{1,4}[0-9][A-Za-z0-9.]*)"
    )
    return sorted({re.sub(r"^(TSI|UIC|EBO)[ _-]?", "", it) for it in names})


def _line_category(tags: Tags) -> str | None:
    """The stated category, unless another tag gives a lower load."""
    keys = [it for it in ("railway:track_class", "track_class") if it in tags]
    category = tags[keys[0]].strip().upper() if keys else None
    for key in keys:
        if tags[key].strip().upper() != category or not _CATEGORY.fullmatch(category):
            raise _NotUnderstood(key)
    for load in ("axle_load", "meter_load"):
        if load in tags:
            load_t = min(map(float, _each(tags, load, _NUMBER)))
            if category is None or load_t < _borne_t(category)[load]:
                raise _NotUnderstood(load)
    return category


def _borne_t(category: str) -> dict[str, float]:
    letters = "CM" if category.startswith("CM") else category[0]
    return {"axle_load": _AXLE_LOAD_T[letters], "meter_load": _METRE_LOAD_T[category[-1]]}


def _freight_allowed(tags: Tags) -> bool | None:
    if (
        key := next((it for it in ("railway:traffic_mode", "traffic_mode") if it in tags), None)
    ) is None:
        return None
    return set(_each(tags, key, "mixed|freight|passenger")) != {"passenger"}


def _closed(tags: Tags) -> bool | None:
    return is_out_of_use(tags) or None


_READERS: dict[str, Callable[[Tags], Any]] = {
    "power_systems": _power_systems,
    "track_gauges": _track_gauges,
    "loading_gauges": _loading_gauges,
    "line_category": _line_category,
    "freight_allowed": _freight_allowed,
    "closed": _closed,
}


def _add_protection(tags: Tags, said: Statements, account: Account) -> None:
    """The systems that are tagged as present. Those tagged as absent do not say that none is."""
    keys = sorted(fields.PROTECTION.keys() & tags.keys())
    systems: dict[int, set[str]] = {1: set(), -1: set()}
    for key in keys:
        for value in _listed(tags[key]):
            if (code := _protection_code(fields.PROTECTION[key], value)) is None:
                said.unread += not_understood(tags, key, "protection", account)
            elif value != "no":
                for sign in [_SIGNS[value]] if value in _SIGNS else systems:
                    systems[sign].add(code)
    for sign, codes in systems.items():
        if codes:
            said.attributes[0 if systems[1] == systems[-1] else sign]["protection"] = sorted(codes)
    if keys and not systems[1] and not systems[-1]:
        reason = "it says which train protection is absent, and not which is present"
        said.unread += account.enter(f"{keys[0]}=no", unread(reason, "protection", times=False))


def _protection_code(system: str, value: str) -> str | None:
    if value in ("yes", "no", "both", *_SIGNS):
        return system
    if not re.fullmatch(r"[0-9]{1,3}\+?", value):
        return None
    return f"ETCS L{value}" if system == "ETCS" else system + value
