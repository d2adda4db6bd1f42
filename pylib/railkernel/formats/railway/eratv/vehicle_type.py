"""Rolling stock from one record of ERATV."""

from typing import Any

from railkernel.errors import input_error
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.parsing.documents import checked
from railkernel.formats.parsing.xml import Element
from railkernel.formats.railway.era.statements import SPEED, NotUnderstood, Statements, label
from railkernel.formats.railway.eratv import authorisations, body, equipment, wording
from railkernel.formats.railway.eratv.record import Record
from railkernel.formats.railway.eratv.values import Values, amount, system_of
from railkernel.model.train import RollingStock


def read_vehicle_type(root: Element, account: Account) -> RollingStock:
    """Read a vehicle type. Its id is the type's number."""
    record = Record(root, account)
    names = [label(it) for code in ("1.1", "1.2") for it in record.texts(code)]
    if not (key := label(record.id) or next(iter(names), "")):
        raise input_error("missing-field", "the vehicle type has neither an ID nor a name")
    given, said = Values(record), Statements(doubts=record.doubts)
    for read in (
        *(body.read_kind, body.read_gauges, body.read_loads, body.read_running_gear),
        *(body.read_surroundings, equipment.read_radio, equipment.read_protection),
    ):
        read(given, said)
    supplies = [
        {"system": system, **equipment.supply(Values(record, system)).fields(account)}
        for system in equipment.read_power(given, said)
    ]
    top_speeds = _top_speeds(record, said, authorisations.restrict(record, said))
    stock, further = said.divided(account)
    further |= {"names": list(filter(None, names)), "supplies": supplies, "top_speeds": top_speeds}
    further["conditions"] = list(authorisations.conditions(record))
    account.warnings += dict.fromkeys(authorisations.lapses(record))
    if top_speeds:
        # A plan does not know under which systems the train runs.
        stock["dynamics"] = {"max_speed_kmh": min(it["speed_kmh"] for it in top_speeds)}
    return checked(RollingStock, {"id": key, **stock, "vehicle_type": further})


def _top_speeds(record: Record, said: Statements, cap_kmh: float | None) -> list[dict[str, Any]]:
    """A configuration that is not understood counts as every one, which can only lower a speed."""
    found = []
    with said.about(SPEED):
        for entry in record.entries("4.1.2.1"):
            if not 1 <= (speed_kmh := float(amount("4.1.2.1", entry, "km/h"))) <= 1000:
                raise NotUnderstood(f"4.1.2.1={entry.text}")
            system = system_of(entry)
            found.append(
                {
                    "speed_kmh": min(speed_kmh, cap_kmh or speed_kmh),
                    "power_system": None if system == wording.AUTONOMOUS else system,
                    "protection": equipment.protection_of(entry) or (),
                }
            )
    if cap_kmh and not found:
        said.doubt("coded restriction 1.3", "the top speed that it restricts is not given", SPEED)
        return [{"speed_kmh": cap_kmh}]
    return found
