"""Stammdaten: default values, and traction units with their forces."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.parsing.xml import (
    Element,
    amount_at,
    complaint,
    made,
    needed_at,
    number_at,
    text_at,
)
from railkernel.formats.railway.effort import rising
from railkernel.formats.railway.iss.declared import ISS
from railkernel.model.train import RollingStock

GRAVITY_M_S2 = 9.81

_VARIANT = "Triebfahrzeugbaureihenvariante"
_SAMPLE_KMH = 2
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


def traction_units(master: Element, account: Account) -> Iterator[RollingStock]:
    """Read each variant of each series as rolling stock."""
    for series in master.iter("Triebfahrzeugbaureihe"):
        shared = account.of_xml(ISS, series, "Triebfahrzeugbaureihe", without=[_VARIANT])
        for variant in series.iter(_VARIANT):
            attributes, own = _attributes(variant), account.of_xml(ISS, variant, _VARIANT)
            curves = [_effort(it) for it in variant.iter("Zugkraftfaktoren")]
            if any(it != curves[0] for it in curves):
                treatment = unread("the effort of the first is taken everywhere", "")
                own += account.enter(f"{_VARIANT}.Stromartausruestungen", treatment)
            if "traction" in attributes and "power_systems" not in attributes:
                treatment = unread("it names no power system", "power_systems", times=False)
                own += account.enter(f"{_VARIANT}.Stromart", treatment)
            yield made(
                RollingStock,
                variant,
                id=unit_name(needed_at(series, "Nr"), text_at(variant, "Variante")),
                attributes=attributes,
                dynamics=_dynamics(variant, curves[0] if curves else []),
                unread_fields=shared + own,
            )


def _dynamics(variant: Element, effort: list[tuple[float, float]]) -> dict[str, Any] | None:
    """The resistance is g * (t * (f1 + f2 * v) + f3 * v^2) newtons, at v in km/h."""
    speed_kmh = speed_at(variant, "ZulaessigeGeschwindigkeit")
    dynamics: dict[str, Any] = {"max_speed_kmh": speed_kmh} if speed_kmh else {}
    dynamics |= {"tractive_effort": effort} if effort else {}
    if (percent := number_at(variant, "MasseZuschlag")) is not None:
        dynamics["rotating_mass_factor"] = float(1 + percent / 100)
    tonnes = float(amount_at(variant, "EigenGewicht", "t") or 0) / 1000
    dynamics |= {"mass_kg": tonnes * 1000} if effort and tonnes else {}
    f1, f2, f3 = (float(number_at(variant, f"Laufwiderstandsfaktor{it}") or 0) for it in "123")
    if tonnes and (f1 or f2 or f3):
        terms = {"a_n": tonnes * f1, "b_n_s_m": tonnes * f2 * 3.6, "c_n_s2_m2": f3 * 3.6**2}
        dynamics["resistance"] = {name: round(it * GRAVITY_M_S2, 6) for name, it in terms.items()}
    return dynamics or None


def _effort(factors: Element) -> list[tuple[float, float]]:
    """Samples of a curve whose pieces are f1 + f2 * v + f3 * v^2 kilonewtons, at v in km/h."""
    curve = []
    for piece in factors.iterchildren("Zugkraftfaktor"):
        low, high = (float(number_at(piece, f"Geschwindigkeit{it}") or 0) for it in ("Von", "Bis"))
        if not 0 <= low <= high <= 1000:
            raise complaint("bad-value", "its speeds must rise, from 0 to 1000 km/h", piece)
        f1, f2, f3 = (float(number_at(piece, f"Faktor{it}") or 0) for it in "123")
        steps = max(math.ceil((high - low) / _SAMPLE_KMH), 1)
        speeds = (low + (high - low) * step / steps for step in range(steps + 1))
        curve.append([(kmh, 1000 * (f1 + f2 * kmh + f3 * kmh**2)) for kmh in speeds])
    return rising(point for samples in sorted(curve) for point in samples)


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
