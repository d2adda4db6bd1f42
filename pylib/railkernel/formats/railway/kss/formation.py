"""The characteristic of a KSS train, as rolling stock."""

import math
import re
from collections.abc import Iterator
from typing import Any

from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.parsing.xml import Element, amount_at, needed_at, number_at, text_at
from railkernel.formats.railway.iss.master_data import (
    GRAVITY_M_S2,
    flag_at,
    is_electric,
    power_system,
    speed_at,
    unit_name,
)
from railkernel.formats.railway.kss.declared import KSS
from railkernel.model.unread import UnreadField

_CLASSES = {
    **dict.fromkeys(("frz", "nrz", "rz", "s"), (True, False)),
    **dict.fromkeys(("fgz", "ngz", "gz", "gzg"), (False, True)),
}
_SPEEDS = ("maxVelocity", "trainsetVelocity", "constructionVelocity")


def formation(element: Element, account: Account) -> dict[str, Any]:
    """The fields of the rolling stock that a characteristic describes."""
    values: dict[str, Any] = {}
    for name, path, unit in (("length_mm", "totalLength", "m"), ("mass_kg", "totalWeight", "t")):
        if amount := amount_at(element, path, unit):
            values[name] = math.ceil(amount)
    hauled = ("trainsetLength", "trainsetWeight", "numberOfPassengerCars")
    if any(number_at(element, it) for it in hauled):
        values.setdefault("length_mm", None)
    if kind := _CLASSES.get((text_at(element, "trainClass") or "").casefold()):
        values["carries_passengers"], values["freight"] = kind
    products = (it.get("ZuggattungsProdukt", "").strip() for it in element.iterchildren("kind"))
    for name, text in (("category", next(products, "")), ("remarks", text_at(element, "comment"))):
        values |= {name: text} if text else {}
    units = element.findall("tractionUnits/tractionUnit/tractionUnitDesignSeries")
    series = [needed_at(it, "designSeries") for it in units]
    values |= {"classes": sorted(set(series))} if series else {}
    if chosen := [it for unit in units for it in unit.iter("stromart") if is_electric(it)]:
        systems = set(map(power_system, chosen))
        is_clear = len(systems) == 1 and None not in systems
        values |= {"traction": "electric", "power_systems": list(systems) if is_clear else None}
    for technique in element.iterchildren("bodyTiltingTechnique"):
        key, text = technique.get("Schluessel", "").strip(), (technique.text or "").casefold()
        if not (re.search("ohne|kein", text) or (key in ("", "0") and not text.strip())):
            values["tilting"] = True
    unread_fields = account.of_xml(KSS, element, "characteristic")
    return {
        "attributes": values,
        "dynamics": _dynamics(element),
        "unread_fields": [*unread_fields, *_unread_values(element, values, account)],
        "traction_units": list(map(unit_name, series, (text_at(it, "variante") for it in units))),
    }


def _dynamics(element: Element) -> dict[str, Any] | None:
    """The top speed and the brakes of the train, and the resistance of the load that is hauled."""
    speeds_kmh = [kmh for it in _SPEEDS if (kmh := speed_at(element, it))]
    dynamics: dict[str, Any] = {"max_speed_kmh": min(speeds_kmh)} if speeds_kmh else {}
    if (percent := float(number_at(element, "brakedWeightPercentage") or 0)) > 0:
        # Half of the full service brake in the conversion model of ETCS (SUBSET-026, A.3.7).
        dynamics["braking_m_s2"] = round((0.0075 * min(percent, 135) + 0.076) / 2, 3)
    if (load_kg := float(amount_at(element, "trainsetWeight", "t") or 0)) >= 100:
        # Strahl's formula, in per mille of the weight: bearing + (0.007 + air) * (km/h / 10)^2.
        bearing = float(number_at(element, "bearingFrictionCoefficient") or 1.4)
        air = float(number_at(element, "airResistanceCoefficient") or 0.05)
        per_mille_n = load_kg * GRAVITY_M_S2 / 1000
        resistance = {
            "a_n": per_mille_n * bearing,
            "c_n_s2_m2": per_mille_n * (0.007 + air) * 0.36**2,
        }
        dynamics |= {"mass_kg": load_kg, "resistance": resistance}
    return dynamics or None


def _unread_values(
    element: Element, values: dict[str, Any], account: Account
) -> Iterator[UnreadField]:
    if (kind := text_at(element, "trainClass")) and "freight" not in values:
        treatment = unread(
            "it does not say what is carried", "carries_passengers freight", times=False
        )
        yield from account.enter(f"characteristic.trainClass = {kind}", treatment)
    if values.get("power_systems", ()) is None:
        treatment = unread("it does not name one system", "power_systems", times=False)
        yield from account.enter("tractionUnitDesignSeries.stromart", treatment)
    if flag_at(element, "lockingTrip"):
        yield from account.enter("characteristic.lockingTrip", unread("it runs on closed track"))
    units = element.iterfind("tractionUnits/tractionUnit")
    if any(flag_at(it, "isStandardTractionUnit") is False for it in units):
        treatment = unread("every unit is taken to work", "")
        yield from account.enter("tractionUnit.isStandardTractionUnit = false", treatment)
