"""How a whole train moves, from what its run, its rolling stock and its traction units state."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from railkernel.model.train import Dynamics, Resistance

Effort = Sequence[tuple[float, float]]


def stated_figures(dynamics: Dynamics) -> dict[str, Any]:
    """The figures that were given, as opposed to those that are defaults."""
    figures = {name: getattr(dynamics, name) for name in dynamics.model_fields_set}
    return {name: value for name, value in figures.items() if value not in (None, ())}


def overridden(stock: Dynamics, run: Dynamics | None) -> Dynamics:
    """A train's dynamics, given those of its rolling stock and those of its run."""
    if run is None:
        return stock
    if not stock.tractive_effort:
        return run if "max_speed_kmh" in run.model_fields_set else capped(run, stock.max_speed_kmh)
    figures = stated_figures(run)
    if "acceleration_m_s2" in figures:
        figures.setdefault("tractive_effort", ())
    return stock.model_copy(update=figures)


def capped(dynamics: Dynamics, top_kmh: float) -> Dynamics:
    """The same dynamics, but no faster than this."""
    if dynamics.max_speed_kmh <= top_kmh:
        return dynamics
    return dynamics.model_copy(update={"max_speed_kmh": top_kmh})


def coupled(load: Dynamics | None, units: Sequence[Dynamics | None], usual: Dynamics) -> Dynamics:
    """The dynamics of traction units together with what they haul; `usual` if none has any.

    Forces and masses add up, and the lowest top speed counts. The load's own brakes count
    before those of the units.
    """
    vehicles = [it for it in (load, *units) if it]
    if not vehicles:
        return usual
    powered = [it for it in units if it and it.tractive_effort]
    if not powered or (load and load.tractive_effort):
        slowest = min(vehicles, key=lambda vehicle: vehicle.max_speed_kmh)
        tops = {"max_speed_kmh": slowest.max_speed_kmh}
        is_stated = "max_speed_kmh" in slowest.model_fields_set or slowest is not vehicles[0]
        return vehicles[0].model_copy(update=tops if is_stated else {})
    given = [stated_figures(vehicle) for vehicle in vehicles]
    figures = {name: value for each in reversed(given) for name, value in each.items()}
    if tops_kmh := [it["max_speed_kmh"] for it in given if "max_speed_kmh" in it]:
        # A unit that states no top speed may have the default: an older register leaves that out.
        figures["max_speed_kmh"] = min(*tops_kmh, *(it.max_speed_kmh for it in powered))
    figures["tractive_effort"] = total_effort([it.tractive_effort for it in powered])
    weighed = [it for it in vehicles if it.mass_kg]
    return Dynamics.model_construct(**figures | _masses(weighed))


def _masses(vehicles: Sequence[Dynamics]) -> dict[str, Any]:
    """The mass of these vehicles, and what else is known of all of it."""
    masses_kg = [it.mass_kg or 0 for it in vehicles]
    factors = [it.rotating_mass_factor for it in vehicles if it.rotating_mass_factor]
    resistances = [it.resistance for it in vehicles if it.resistance]
    figures: dict[str, Any] = dict.fromkeys(("rotating_mass_factor", "resistance"))
    if vehicles and len(factors) == len(vehicles):
        inertia_kg = sum(kg * factor for kg, factor in zip(masses_kg, factors, strict=True))
        figures["rotating_mass_factor"] = inertia_kg / sum(masses_kg)
    if vehicles and len(resistances) == len(vehicles):
        totals = {name: sum(vars(it)[name] for it in resistances) for name in vars(resistances[0])}
        figures["resistance"] = Resistance.model_construct(None, **totals)
    return figures | {"mass_kg": sum(masses_kg) or None}


def total_effort(tables: Sequence[Effort]) -> tuple[tuple[float, float], ...]:
    """The tractive effort of several units that pull together."""
    speeds_kmh = sorted({speed_kmh for table in tables for speed_kmh, _ in table})
    return tuple((kmh, sum(_effort_n(table, kmh) for table in tables)) for kmh in speeds_kmh)


def _effort_n(table: Effort, speed_kmh: float) -> float:
    index = bisect_left(table, speed_kmh, key=lambda pair: pair[0])
    low_kmh, low_n = table[max(index - 1, 0)]
    if index == 0:
        return low_n
    if index == len(table):
        return low_n * low_kmh / speed_kmh
    high_kmh, high_n = table[index]
    return low_n + (high_n - low_n) * (speed_kmh - low_kmh) / (high_kmh - low_kmh)
