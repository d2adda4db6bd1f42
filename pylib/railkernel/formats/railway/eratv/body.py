"""What a record says about a vehicle's kind, size, weight, running gear and brakes."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction

from railkernel.formats.railway.era import codes
from railkernel.formats.railway.era.statements import NotUnderstood, Statements, members
from railkernel.formats.railway.eratv import wording
from railkernel.formats.railway.eratv.values import Values

_SUBCATEGORIES = {
    r"locomotive|shunter": (False, False),
    r"self-propelled passenger trainset.*|railbus.*|other \(tramways.*": (False, True),
    r"self-propelled (freight trainset|special vehicle)": (False, False),
    r"(passenger )?coach.*|fixed rake of coaches|driving trailer.*": (True, True),
    r"van|car carrier|vehicle for services.*|hauled special vehicle": (True, False),
    r"freight wagons?.*|fixed rake of freight wagons": (True, False),
}
"""Whether a vehicle of this kind is hauled, and whether it carries passengers."""
_CATEGORIES = {
    "traction vehicles": False,
    "hauled passenger vehicles": True,
    "freight wagons": True,
}
_BRAKES = {"eddy_current": "4.7.4.1", "magnetic": "4.7.4.2", "regenerative": "4.7.4.3"}


def read_kind(given: Values, said: Statements) -> None:
    """Whether it is hauled, may lead a train, and carries passengers or freight."""
    category, kind = (
        " ".join(it.text.casefold() for it in given.entries(c)) for c in ("1.4", "1.5")
    )
    known = (it for pattern, it in _SUBCATEGORIES.items() if re.fullmatch(pattern, kind))
    by_category = (it for name, it in _CATEGORIES.items() if category.startswith(name))
    is_hauled, has_passengers = next(known, (next(by_category, None), None))
    if kind and has_passengers is None:
        said.doubt(f"1.5={kind}", "this kind of vehicle is not known", "carries_passengers")
    said.state(hauled=is_hauled, carries_passengers=has_passengers)
    if "freight" in category + kind or "passenger" in category + kind:
        said.state(freight="freight" in category + kind)
    with said.about("leads"):
        cabs = given.meanings("4.1.1", lambda text: int(text) if text.isdecimal() else None)
        if is_hauled is False or any(cabs):
            said.state(leads=True)
        elif is_hauled and (cabs or said.attributes.get("freight")):
            said.state(leads=False)


def read_gauges(given: Values, said: Statements) -> None:
    """Its wheelset gauges and reference profiles."""
    with said.about("track_gauges"):
        gauges_mm = given.amounts("4.1.3", "mm")
        said.state(track_gauges=members(f"{round(it)} mm" for it in gauges_mm) or None)
    with said.about("loading_gauge lower_gauge"):
        names = {it for listed in given.meanings("4.2.1", wording.gauges) for it in listed}
        lower = names.intersection(codes.LOWER_GAUGES.values())
        for attribute, own in (("loading_gauge", names - lower), ("lower_gauge", lower)):
            if len(own) > 1:
                said.doubt(f"4.2.1={', '.join(sorted(own))}", "it names several", attribute)
            elif own:
                said.state(**{attribute: own.pop()})


def read_loads(given: Values, said: Statements) -> None:
    """Its length, its weights when fully loaded, and the line category that it needs."""
    with said.about("length mass_per_metre"):
        lengths_mm = given.amounts("4.8.1", "mm", is_small=True)
        said.state(length=given.greatest("4.8.1", "mm", is_small=True))
        with said.about("mass mass_per_metre"):
            if mass_kg := _loaded_kg(given, said, "4.5.2"):
                said.state(mass=f"{math.ceil(mass_kg)} kg")
                per_metre = (math.ceil(1000 * mass_kg / it) for it in lengths_mm)
                said.state(mass_per_metre=f"{max(per_metre)} kg/m" if lengths_mm else None)
    with said.about("axle_load"):
        if load_kg := _loaded_kg(given, said, "4.5.3"):
            said.state(axle_load=f"{math.ceil(load_kg)} kg")
    with said.about("line_category"):
        said.state(line_category=_line_category(given, said.attributes.get("freight") is True))


def _loaded_kg(given: Values, said: Statements, group: str) -> Fraction | None:
    """The highest of three weights. The empty one alone serves only where nothing is carried."""
    empty, *loaded = (given.amounts(f"{group}.{it}", "kg", is_small=True) for it in "123")
    kinds = said.attributes
    is_unladen = kinds.get("carries_passengers") is False and kinds.get("hauled") is False
    if any(loaded) or (is_unladen and not kinds.get("freight")):
        return max((it for listed in (empty, *loaded) for it in listed), default=None)
    return None


def _line_category(given: Values, is_freight: bool) -> str | None:
    """A wagon lists a payload for each category, and is taken with its largest.

    Any other vehicle lists the categories that it fits. Its heaviest configuration counts.
    """
    payloads = given.meanings("4.5.1", wording.line_categories)
    given.meanings("4.5.1.1", wording.line_categories)
    listed: dict[str, set[str]] = defaultdict(set)
    for entry in (*given.entries("4.5.1"), *given.entries("4.5.1.1")):
        listed[entry.configuration].update(wording.line_categories(entry.text) or ())
    pick = max if is_freight or payloads else min
    needed = {_extreme(names, pick) for names in listed.values() if names}
    return _extreme(needed, max) if needed else None


def _extreme(names: set[str], pick: Callable[[Iterable[str]], str]) -> str:
    """The lowest or the highest of some line categories, in both axle load and mass per metre."""
    names = names - {"D4xL"} or names
    name = pick(it[0] for it in names) + pick(it[1:] or "1" for it in names)
    if (name := name.replace("A1", "A")) not in names:
        raise NotUnderstood(f"4.5.1.1={', '.join(sorted(names))}", "none of these covers the rest")
    return name


def read_running_gear(given: Values, said: Statements) -> None:
    """Its wheels, its brakes, and the curves that it can take."""

    def inclination(text: str) -> str | None:
        return f"1:{match[1]}" if (match := re.fullmatch("1 ?[/:] ?([0-9]{2})", text)) else None

    with said.about("min_wheel_diameter"):
        said.state(min_wheel_diameter=given.least("4.8.2", "mm"))
    with said.about("min_curve_radius"):
        said.state(min_curve_radius=given.greatest("4.8.4", "mm"))
    with said.about("rail_inclinations"):
        said.state(rail_inclinations=members(given.names("4.6.5", inclination) or ()) or None)
    with said.about("tilting"):
        said.state(tilting=given.flag("4.6.2", worst=True))
    with said.about("max_deceleration"):
        said.state(max_deceleration=given.greatest("4.7.1", "mm/s2", is_small=True))
    with said.about("detection"):
        said.state(detection=members(given.names("4.14.1", wording.detection) or ()) or None)
    devices = {f"{name}_brake": code for name, code in _BRAKES.items()}
    for device, code in (devices | {"flange_lubrication": "4.9.3"}).items():
        with said.about(device):
            said.state(**{device: given.flag(f"{code}.1", worst=True)})
        with said.about(f"{device}_switchable"):
            said.state(**{f"{device}_switchable": given.flag(f"{code}.2", worst=False)})


def read_surroundings(given: Values, said: Statements) -> None:
    """The temperatures, tunnels and platforms that it is built for."""
    with said.about("min_temperature max_temperature"):
        if ranges := given.meanings("4.3.1", wording.temperatures_c):
            # It is built for each range that one configuration lists, and all ranges overlap.
            is_one = len({it.configuration for it in given.entries("4.3.1")}) == 1
            lows, highs = zip(*ranges, strict=True)
            low, high = (min(lows), max(highs)) if is_one else (max(lows), min(highs))
            said.state(min_temperature=f"{low} °C", max_temperature=f"{high} °C")
    with said.about("fire_category"):
        known = ("A", "B", "freight locomotive", "OTM")
        categories = given.meanings("4.4.1", lambda text: wording.listed(text, known))
        said.state(
            fire_category=min(categories, key=lambda name: (name == "B", name), default=None)
        )
    with said.about("min_platform_height max_platform_height"):
        values = given.meanings("4.12.3.1", wording.platform_heights_mm)
        if spans := [(max(it)[0], min(high for _, high in it)) for it in values]:
            said.state(min_platform_height=f"{min(spans)[0]} mm")
            said.state(max_platform_height=f"{max(high for _, high in spans)} mm")
