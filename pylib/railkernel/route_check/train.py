"""The vehicles of a train, each with its values under each of its power systems."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from railkernel.model.days import OperatingDays
from railkernel.model.interoperability import Supply, VehicleType
from railkernel.model.timetable import Call, Run
from railkernel.model.train import RollingStock
from railkernel.reference.criteria.expression import Typed
from railkernel.reference.criteria.words import Code
from railkernel.reference.railway.traction import ELECTRIC
from railkernel.reference.railway.values import Row
from railkernel.route_check.inputs import Inputs, mode_id
from railkernel.steering.compile.trains import Formation, formations, with_facts

_DUAL_MODE = frozenset({Code.of("dual-mode")})
_CONVENTIONAL_KMH = 160.0
_CONVENTIONAL = (
    *("PZB", "INDUSI I60", "GNT", "ATB-EG", "SHP", "Radiostop", "LS", "EVM", "EuroSIGNUM"),
    *("EuroZUB", "Crocodile", "DAAT", "MEMOR II+", "TBL1", "TBL1+"),
)
"""National systems that are not taken to protect a higher speed, whatever the line allows."""


class Vehicle:
    """One kind of vehicle in the train.

    Attributes:
        stock: What its source says.
        count: How many of it the train has.
        values: Its attributes, without those that depend on the power system.
    """

    def __init__(
        self, stock: RollingStock, count: int, inputs: Inputs, units: Mapping[str, RollingStock]
    ) -> None:
        self.stock, self.count, self._inputs, self._units = stock, count, inputs, units
        self._type = stock.vehicle_type or VehicleType()
        self._supplies = {Code.of(it.system): it for it in self._type.supplies}
        self._modes = {name: self._formation(it) for name, it in self._supplies.items()}
        self._plain = self._formation(None)
        self.values = self._plain.values

    def under(self, system: Typed) -> Row:
        """Its attributes under a power system."""
        return self._mode(system).values

    def power_systems(self, offered: Typed, may_use_engine: bool) -> list[Typed]:
        """Those that it draws from on a track: or one that does not apply, or an unknown one."""
        own, traction = self.values.get("train.power_systems"), self.values.get("train.traction")
        drawing = (None, ELECTRIC) if may_use_engine else (None, ELECTRIC, _DUAL_MODE)
        if self.values.get("train.hauled") == 1 or traction not in drawing:
            return [...]
        return _shared(own if traction else None, offered)

    def protection_systems(self, offered: Typed) -> list[Typed]:
        """Likewise, the protection systems under which it could run there."""
        if self.values.get("train.leads") == 0:
            return [...]
        return _shared(self.values.get("train.protection"), offered)

    def speeds_kmh(self, system: Typed, protection: Typed) -> tuple[float | None, float | None]:
        """Its top speed under these systems if that is known, and a speed that it cannot exceed."""
        speed_kmh, bound_kmh = self._own_speeds_kmh(system, protection)
        if isinstance(protection, frozenset) and _may_be(protection, _CONVENTIONAL):
            bound_kmh = min(bound_kmh or _CONVENTIONAL_KMH, _CONVENTIONAL_KMH)
            return speed_kmh and min(speed_kmh, _CONVENTIONAL_KMH), bound_kmh
        return speed_kmh, bound_kmh

    def _own_speeds_kmh(
        self, system: Typed, protection: Typed
    ) -> tuple[float | None, float | None]:
        dynamics, listed = self._plain.dynamics, self._type.top_speeds
        if not listed:
            own = dynamics.max_speed_kmh if "max_speed_kmh" in dynamics.model_fields_set else None
            return None if self._is_speed_unread() else own, own
        speeds = [
            top.speed_kmh
            for top in listed
            if _may_be(system, [top.power_system] if top.power_system else [])
            and _may_be(protection, top.protection)
        ]
        highest = max(it.speed_kmh for it in listed)
        is_known = speeds and not self._is_speed_unread()
        bound = min(speeds) if speeds and None not in (system, protection) else highest
        return min(speeds) if is_known else None, bound

    def owner_of(self, name: str, system: Typed) -> tuple[str, bool]:
        """The id under which to give a missing attribute, and whether `*` would not fill it."""
        mode = self._mode(system)
        is_local = any(it.values.get(name) != mode.values.get(name) for it in self._modes.values())
        supply = self._supplies.get(_code(system)) if is_local else None
        return mode_id(self.stock, supply), name in mode.values

    def _is_speed_unread(self) -> bool:
        is_type = self.stock.vehicle_type is not None
        return any(it.times and (is_type or "*" in it.attributes) for it in self._plain.unread)

    def _mode(self, system: Typed) -> Formation:
        return self._modes.get(_code(system), self._plain)

    def _formation(self, supply: Supply | None) -> Formation:
        inputs, stock = self._inputs, self.stock
        parts = [self._type, supply] if supply else [self._type]
        further = {name: value for part in parts for name, value in part.attributes.items()}
        unread = inputs.unread("train", (it for part in parts for it in part.unread_fields))
        update = {"attributes": inputs.declared("train", further) | stock.attributes}
        stock = stock.model_copy(update=update | {"unread_fields": stock.unread_fields + unread})
        call = Call(track="any", offset_mm=0, departure=timedelta())
        run = Run(train=stock.id, days=OperatingDays(first=date(2000, 1, 1)), calls=(call, call))
        (stated,) = formations(run, {stock.id: stock}, self._units, inputs.catalogue.vocabulary)
        name = mode_id(stock, supply)
        formation = with_facts(stated, name, inputs.facts, inputs.catalogue)
        if formation.values.get("train.traction") is not None:
            for flag, value in (("train.hauled", 0), ("train.leads", 1)):
                formation.values.setdefault(flag, value)
        return formation


class Train:
    """The vehicles that are judged together. Their lengths add up, and so do their currents."""

    def __init__(
        self, stock: Sequence[RollingStock], inputs: Inputs, units: Sequence[RollingStock]
    ) -> None:
        counts, by_id = Counter(it.id for it in stock), {it.id: it for it in stock}
        named = {it.id: it for it in units}
        self.vehicles = [Vehicle(by_id[it], counts[it], inputs, named) for it in sorted(counts)]
        listed = (it.values.get("train.track_gauges") for it in self.vehicles)
        known = [it for it in listed if isinstance(it, frozenset)]
        self.track_gauges = known[0].intersection(*known) if known else None
        """Those on which all of its vehicles can run, as far as they say."""

    @property
    def name(self) -> str:
        """Such as `A + 4 x B`."""
        counts = (f"{it.count} x " if it.count > 1 else "" for it in self.vehicles)
        return " + ".join(f"{n}{it.stock.id}" for n, it in zip(counts, self.vehicles, strict=True))

    @property
    def carries_passengers(self) -> bool:
        """Whether any of its vehicles does, or may."""
        return any(it.values.get("train.carries_passengers") != 0 for it in self.vehicles)

    def values(self, vehicle: Vehicle, system: Typed) -> Row:
        """A vehicle's attributes under a power system, with the sums of the whole train."""
        names = ("train.length", "train.mass", "train.max_current")
        values = vehicle.under(system) | {name: self._sum(name, system) for name in names}
        if values.get("train.track_gauges") is not None:
            values["train.track_gauges"] = self.track_gauges
        return values

    def lacking(self, vehicle: Vehicle, name: str, system: Typed) -> list[tuple[str, bool]]:
        """`Vehicle.owner_of` for each vehicle through which an attribute of this one is unknown."""
        own = [vehicle] if vehicle.under(system).get(name) is None else self._adding(name, system)
        return [it.owner_of(name, system) for it in own if it.under(system).get(name) is None]

    def _adding(self, name: str, system: Typed) -> list[Vehicle]:
        if name != "train.max_current":
            return self.vehicles
        return [it for it in self.vehicles if it.power_systems(system, False) != [...]]

    def _sum(self, name: str, system: Typed) -> Typed:
        parts: list[tuple[Any, int]] = [
            (vehicle.under(system).get(name), vehicle.count)
            for vehicle in self._adding(name, system)
        ]
        is_known = parts and all(isinstance(value, int) for value, _ in parts)
        return sum(value * count for value, count in parts) if is_known else None


def _shared(own: Typed, offered: Typed) -> list[Typed]:
    if offered is ... or frozenset() in (own, offered):
        return [...]
    if not isinstance(own, frozenset) or not isinstance(offered, frozenset):
        return [None]
    return [frozenset({it}) for it in sorted(own & offered)] or [...]


def _code(system: Typed) -> Any:
    return min(system) if isinstance(system, frozenset) else None


def _may_be(system: Typed, names: Sequence[str]) -> bool:
    return not names or not isinstance(system, frozenset) or _code(system) in map(Code.of, names)
