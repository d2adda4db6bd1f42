"""Stammdaten: default values and traction units."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from railkernel.formats.parsing.xml import Element, amount_at, complaint, made, needed_at, text_at
from railkernel.model.train import RollingStock

_PROTECTION = {"PunktfoermigeZugbeeinflussung": "PZB", "LinienfoermigeZugbeeinflussung": "LZB"}
_FLAGS = {"ja": True, "true": True, "1": True, "nein": False, "false": False, "0": False}
_VOLTAGE = re.compile(r"(?<![0-9])(?<![0-9][.,])([0-9]{1,5}(?:[.,][0-9]{1,2})?) ?(k?)v\b")
_FREQUENCY = re.compile(r"(16[.,]7|16 2/3|50) ?hz")


class Defaults(NamedTuple):
    """The values that hold wherever the track plan says nothing."""

    line_category: str | None = None
    speed_kmh: float | None = None
    power_system: str | None = None
    """What "electrified" means: the one system that the traction units know, if there is one."""


def defaults(masters: list[Element]) -> Defaults:
    """Read the default values, on which all master data must agree."""
    given = [it for master in masters for it in master.iter("Standardwerte")]
    read = {
        (text_at(values, "Streckenklasse"), speed_at(values, "ZulaessigeOrtsfesteGeschwindigkeit"))
        for values in given
    }
    if len(read) > 1:
        raise complaint("contradiction", "other default values are given too", given[-1])
    kinds = (it for master in masters for it in master.iter("Stromart") if is_electric(it))
    systems = set(map(power_system, kinds))
    return Defaults(*next(iter(read), (None, None)), systems.pop() if len(systems) == 1 else None)


def speed_at(element: Element, path: str) -> float | None:
    """The speed at this path, in km/h."""
    amount = amount_at(element, path, "km/h")
    return None if amount is None else float(amount / 1000)


def flag_at(element: Element, path: str) -> bool | None:
    """The yes or no at this path, in German or English."""
    text = text_at(element, path)
    if text is not None and text.casefold() not in _FLAGS:
        raise complaint("bad-value", f"{path} is {text[:40]}, not yes or no", element)
    return None if text is None else _FLAGS[text.casefold()]


def is_electric(kind: Element) -> bool:
    """Whether a Stromart is electric: it is, unless both key and text say otherwise."""
    text = " ".join((kind.text or "").casefold().split())
    key = kind.get("Schluessel", "").strip()
    return (key, text) not in (("0", "ohne stromart"), ("0", ""), ("", "ohne stromart"))


def power_system(kind: Element) -> str | None:
    """The power system of a Stromart, such as "15 kV 16.7 Hz" or "750 V DC"."""
    text = (kind.text or "").casefold()
    voltage, frequency = _VOLTAGE.search(text), _FREQUENCY.search(text)
    if not voltage or not (frequency or "gleich" in text):
        return None
    volts = round(float(voltage[1].replace(",", ".")) * (1000 if voltage[2] else 1))
    current = "DC" if not frequency else "50 Hz" if frequency[1] == "50" else "16.7 Hz"
    return f"{volts / 1000:g} kV {current}" if volts >= 1000 else f"{volts} V {current}"


def unit_name(series: str, variant: str | None) -> str:
    """The id of a traction unit: its series and variant."""
    return f"{series}/{variant or 1}"


def traction_units(master: Element) -> Iterator[RollingStock]:
    """Read each variant of each series as rolling stock."""
    for series in master.iter("Triebfahrzeugbaureihe"):
        for variant in series.iter("Triebfahrzeugbaureihenvariante"):
            speed_kmh = speed_at(variant, "ZulaessigeGeschwindigkeit")
            yield made(
                RollingStock,
                variant,
                id=unit_name(needed_at(series, "Nr"), text_at(variant, "Variante")),
                attributes=_attributes(variant),
                dynamics=speed_kmh and {"max_speed_kmh": speed_kmh},
            )


def _attributes(variant: Element) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, path, unit in (
        ("length_mm", "LaengeUeberPuffer", "m"),
        ("mass_kg", "EigenGewicht", "t"),
    ):
        if amount := amount_at(variant, path, unit):
            values[name] = math.ceil(amount)
    fitted = {name: flag_at(variant, path) for path, name in _PROTECTION.items()}
    if any(fitted.values()) or None not in fitted.values():
        values["protection"] = [name for name, has in fitted.items() if has]
    if kinds := list(variant.iter("Stromart")):
        electric = [it for it in kinds if is_electric(it)]
        mixed = "dual-mode" if electric else "thermal"
        values["traction"] = "electric" if len(electric) == len(kinds) else mixed
        systems = sorted(set(filter(None, map(power_system, electric))))
        if systems or not electric:
            values["power_systems"] = systems
    return values
