"""What a record says about a vehicle's power, pantographs, train protection and radio."""

import math
import re
from functools import partial

from railkernel.formats.railway.era import codes
from railkernel.formats.railway.era.statements import NotUnderstood, Statements, members
from railkernel.formats.railway.eratv import wording
from railkernel.formats.railway.eratv.record import Entry
from railkernel.formats.railway.eratv.values import Values, amount


def read_power(given: Values, said: Statements) -> list[str]:
    """Its traction, and the systems from which it draws power. What a coach is fed is none."""
    if said.attributes.get("hauled"):
        return []
    with said.about("traction power_systems"):
        if names := set(given.meanings("4.10.1", wording.power_system)):
            systems = members(names - {wording.AUTONOMOUS})
            kind = "dual-mode" if wording.AUTONOMOUS in names else "electric"
            said.state(traction=kind if systems else "thermal", power_systems=systems)
            return list(systems)
    return []


def supply(given: Values) -> Statements:
    """What holds under the one power system that `given` is for."""
    said = Statements()
    with said.about("max_current"):
        said.state(max_current=given.greatest("4.10.3", "A"))
    with said.about("max_standstill_current"):
        said.state(max_standstill_current=given.greatest("4.10.4", "A"))
    with said.about("min_wire_height max_wire_height"):
        if entries := given.entries("4.10.5"):
            heights_mm = [amount("4.10.5", it, "mm", is_small=True) for it in entries]
            if len(heights_mm) % 2 or not all(heights_mm):
                raise NotUnderstood(f"4.10.5={entries[0].text}", "a range needs both of its ends")
            ranges = [sorted(heights_mm[at : at + 2]) for at in range(0, len(heights_mm), 2)]
            said.state(min_wire_height=f"{math.ceil(max(low for low, _ in ranges))} mm")
            said.state(max_wire_height=f"{math.floor(min(high for _, high in ranges))} mm")
    with said.about("pantograph_heads"):
        said.state(pantograph_heads=members(given.names("4.10.6", wording.head) or ()) or None)
    with said.about("strip_materials"):
        material = partial(wording.listed, names=codes.STRIP_MATERIALS.values())
        said.state(strip_materials=members(given.names("4.10.10", material) or ()) or None)
    with said.about("dropping_device"):
        said.state(dropping_device=given.flag("4.10.11", worst=False))
    with said.about("current_limiter"):
        said.state(current_limiter=given.flag("4.10.14", worst=False))
    return said


def read_radio(given: Values, said: Statements) -> None:
    """Its radios, and the compatibility types that it holds for them and for ETCS."""

    def is_fitted(code: str) -> bool | None:
        fitted = given.names(code, lambda text: "GSM-R" if wording.is_specification(text) else None)
        return None if fitted is None else bool(fitted)

    with said.about("gsm_r"):
        said.state(gsm_r=is_fitted("4.13.2.1"))
    with said.about("data_radio"):
        # Before 2019, records counted the mobile sets for data.
        sets = given.meanings("4.13.2.2", lambda text: int(text) if text.isdecimal() else None)
        said.state(data_radio=all(sets) if sets else is_fitted("4.13.2.7"))
    for attribute, code, read in (
        ("legacy_radio", "4.13.2.3", partial(wording.listed, names=codes.LEGACY_RADIO.values())),
        ("voice_types", "4.13.2.5", wording.compatibility_type),
        ("data_types", "4.13.2.8", wording.compatibility_type),
        ("etcs_types", "4.13.1.8", wording.compatibility_type),
    ):
        with said.about(attribute):
            if (names := given.names(code, read)) is not None:
                said.state(**{attribute: members(names)})


def read_protection(given: Values, said: Statements) -> None:
    """Its national systems, and its ETCS. `read_radio` must have run."""
    with said.about("protection"):
        class_b, levels = given.meanings("4.13.1.5", wording.class_b), _etcs_levels(given, said)
        if given.entries("4.13.1.5") and given.entries("4.13.1.1"):
            said.state(protection=members([*class_b, *levels]))
        elif class_b or levels:
            raise NotUnderstood("4.13.1", "it gives only one of ETCS and the national systems")
    with said.about("etcs_version"):
        said.state(etcs_version=_etcs_version(given))


def _etcs_levels(given: Values, said: Statements) -> list[str]:
    """Equipment for one level serves those below it. Level 2 takes a radio for data."""

    def level(text: str) -> int | None:
        if wording.etcs_version(text) or wording.is_specification(text):
            if (has_radio := said.attributes.get("data_radio")) is None:
                raise NotUnderstood("4.13.1.1", "without 4.13.2.7, its ETCS level is not known")
            return 2 if has_radio else 1
        return wording.etcs_level(text)

    highest = max(given.meanings("4.13.1.1", level), default=0)
    return [f"ETCS L{it}" for it in range(1, highest + 1)]


def _etcs_version(given: Values) -> int | None:
    def of_envelope(text: str) -> int | None:
        is_list = re.fullmatch(r"([0-9]\.[0-9][,; ]*)+", text)
        return max(map(int, re.findall(r"([0-9])\.", text))) if is_list else None

    def of_baseline(text: str) -> int | None:
        match = re.fullmatch(
            r"2\.0( \(2\.3\.0 ?d\))?|2\.3\.0 ?d|(3\.[0-9]( \(3\.[46]\.0\))?)", text
        )
        return None if not match else 2 if match[2] else 1

    if envelope := given.meanings("4.13.1.11", of_envelope):
        return max(envelope)
    sets = filter(None, (wording.etcs_version(it.text) for it in given.entries("4.13.1.1")))
    return min([*sets, *given.meanings("4.13.1.2", of_baseline)], default=None)


def protection_of(entry: Entry) -> tuple[str, ...] | None:
    """The systems that an entry's configuration names; `None` if it names none that is known."""
    name = entry.configuration.split(" / ")[-1]
    if wording.etcs_level(name) or wording.is_specification(name):
        return "ETCS L1", "ETCS L2", "ETCS L3"
    families = {"atb": ("ATB-EG", "ATB-NG"), "indusi/pzb": ("PZB", "INDUSI I60")}
    return (system,) if (system := wording.class_b(name)) else families.get(name.casefold())
