"""railtoolkit's rolling stock: vehicles, and the trains that are formed of them.

Resistances are shares of the weight in per mille. Their formulas, and the figures for what a file
leaves out, are those of railtoolkit's own calculator, TrainRuns.jl.
"""

from collections.abc import Sequence
from statistics import fmean
from typing import Annotated, Any, Literal

from pydantic import Field

from railkernel.errors import Problems, input_error, require_known
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.railtoolkit.fields import FIELDS, Entry
from railkernel.model.record import require_unique
from railkernel.model.train import Dynamics, RollingStock
from railkernel.steering.compile.dynamics import stated_figures, total_effort
from railkernel.steering.routing.vehicle import GRAVITY_M_S2

_REFERENCE_M_S, _WIND_M_S = 100 / 3.6, 15 / 3.6
_TRACTION = {"diesel": "thermal", "steam": "thermal", "electric": "electric"}

_Positive = Annotated[float, Field(gt=0, le=1e6)]
_Amount = Annotated[float, Field(ge=0, le=1e8)]
_Terms = tuple[float, float, float]


class _Vehicle(Entry):
    id: str
    vehicle_type: Literal["freight", "passenger", "traction unit", "multiple unit"]
    power_type: str | None = None
    length: _Positive
    mass: _Positive
    load_limit: _Amount = 0
    mass_traction: _Positive | None = None
    speed_limit: _Positive | None = None
    a_braking: float | None = None
    rotation_mass: Annotated[float, Field(ge=1, le=3)] | None = None
    base_resistance: _Amount | None = None
    rolling_resistance: _Amount = 0
    air_resistance: _Amount = 0
    tractive_effort: tuple[tuple[_Amount, _Amount], ...] = ()

    @property
    def is_powered(self) -> bool:
        return self.vehicle_type in ("traction unit", "multiple unit")

    @property
    def has_resistance(self) -> bool:
        return any(name.endswith("_resistance") for name in self.model_fields_set)


class _Train(Entry):
    id: str
    formation: Annotated[list[str], Field(min_length=1, max_length=1000)]


class _File(Entry):
    trains: tuple[_Train, ...] = ()
    vehicles: tuple[_Vehicle, ...] = ()


def read_rolling_stock(document: Any, account: Account) -> list[RollingStock]:
    """Read each train as rolling stock. In a file without trains, each powered vehicle is one."""
    file = checked(_File, document)
    require_unique("vehicle", (it.id for it in file.vehicles))
    require_unique("train", (it.id for it in file.trains))
    vehicles = {vehicle.id: vehicle for vehicle in file.vehicles}
    alone = [_Train(id=it.id, formation=[it.id]) for it in file.vehicles if it.is_powered]
    unread = {"unread_fields": tuple(account.of_json(FIELDS, document))}
    stock, problems = [], Problems()
    for train in file.trains or alone:
        with problems.at(f"train {train.id}"):
            for name in train.formation:
                require_known("vehicle", name, vehicles)
            stock.append(_stock(train.id, [vehicles[name] for name in train.formation]))
    problems.raise_any()
    return [it.model_copy(update=unread) for it in stock]


def _stock(name: str, vehicles: Sequence[_Vehicle]) -> RollingStock:
    powered = [vehicle for vehicle in vehicles if vehicle.is_powered]
    if not powered:
        raise input_error("missing-field", "it has no traction unit or multiple unit")
    attributes: dict[str, Any] = {"length_m": round(sum(it.length for it in vehicles), 6)}
    kinds = {_TRACTION.get((unit.power_type or "").lower()) for unit in powered}
    if len(kinds) == 1 and None not in kinds:
        attributes["traction"] = kinds.pop()
    dynamics = _dynamics(vehicles, powered)
    return checked(RollingStock, {"id": name, "attributes": attributes, "dynamics": dynamics})


def _dynamics(vehicles: Sequence[_Vehicle], powered: Sequence[_Vehicle]) -> Dynamics:
    tables = [
        checked(Dynamics, {"tractive_effort": unit.tractive_effort}).tractive_effort
        for unit in powered
        if unit.tractive_effort
    ]
    inertia_t = sum(it.mass * (it.rotation_mass or _usual_rotation(it)) for it in vehicles)
    figures: dict[str, Any] = {
        "tractive_effort": total_effort(tables),
        "mass_kg": round(1000 * sum(it.mass + it.load_limit for it in vehicles), 3),
        "rotating_mass_factor": inertia_t / sum(it.mass for it in vehicles),
    }
    if all(vehicle.has_resistance for vehicle in vehicles):
        parts = [*map(_unit_resistance, powered), *_wagon_resistances(vehicles)]
        totals = map(sum, zip(*parts, strict=True))
        figures["resistance"] = dict(zip(("a_n", "b_n_s_m", "c_n_s2_m2"), totals, strict=True))
    if tops_kmh := [it.speed_limit for it in vehicles if it.speed_limit]:
        figures["max_speed_kmh"] = min(tops_kmh)
    if rates := [abs(it.a_braking) for it in vehicles if it.a_braking is not None]:
        return checked(Dynamics, figures | {"braking_m_s2": min(rates)})
    is_passenger = any(it.vehicle_type in ("passenger", "multiple unit") for it in vehicles)
    stated = stated_figures(checked(Dynamics, figures))
    # The rate does not count among the stated figures, so that it is reported as assumed.
    usual: dict[str, Any] = {"braking_m_s2": 0.375 if is_passenger else 0.225}
    return Dynamics.model_construct(set(stated), **stated | usual)


def _usual_rotation(vehicle: _Vehicle) -> float:
    return 1.09 if vehicle.is_powered else 1.06


def _unit_resistance(unit: _Vehicle) -> _Terms:
    driven_t = unit.mass_traction or unit.mass
    if driven_t > unit.mass + unit.load_limit:
        raise input_error("contradiction", f"{unit.id} has more mass_traction than mass")
    carried_t = max(unit.mass - driven_t, 0)
    rolling_t = (unit.base_resistance or 0) * driven_t + unit.rolling_resistance * carried_t
    return _terms(rolling_t, 0, unit.air_resistance * unit.mass, _WIND_M_S)


def _wagon_resistances(vehicles: Sequence[_Vehicle]) -> list[_Terms]:
    """The resistance of the freight wagons and of the coaches, each with mean coefficients."""
    parts = []
    for kind in ("freight", "passenger"):
        if wagons := [vehicle for vehicle in vehicles if vehicle.vehicle_type == kind]:
            mass_t = sum(it.mass + it.load_limit for it in wagons)
            base = mass_t * fmean(it.base_resistance or 0 for it in wagons)
            rolling = mass_t * fmean(it.rolling_resistance for it in wagons)
            air = mass_t * fmean(it.air_resistance for it in wagons)
            is_coach = kind == "passenger"
            parts.append(
                _terms(base, rolling, air, _WIND_M_S) if is_coach else _terms(base, 0, air, 0)
            )
    return parts


def _terms(constant: float, linear: float, air: float, wind_m_s: float) -> _Terms:
    """Newtons by powers of the speed, from coefficients that were multiplied by tonnes."""
    square = GRAVITY_M_S2 * air / _REFERENCE_M_S**2
    return (
        GRAVITY_M_S2 * constant + square * wind_m_s**2,
        GRAVITY_M_S2 * linear / _REFERENCE_M_S + 2 * square * wind_m_s,
        square,
    )
