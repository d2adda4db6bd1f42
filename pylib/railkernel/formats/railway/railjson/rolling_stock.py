"""RailJSON rolling stock. It gives no axle load, track gauge or class, so those stay unknown."""

from bisect import bisect_left
from typing import Annotated, Any

from pydantic import Field, StrictBool

from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.railjson.attributes import kmh
from railkernel.formats.railway.railjson.fields import Foreign
from railkernel.model.train import RollingStock

_Positive = Annotated[float, Field(gt=0, le=1e9, strict=True)]


class _Curve(Foreign):
    speeds: list[float]
    max_efforts: list[float]


class _Mode(Foreign):
    is_electric: StrictBool
    default_curve: _Curve | None = None


class _EffortCurves(Foreign):
    default_mode: str | None = None
    modes: dict[str, _Mode]


class _Gamma(Foreign):
    value: _Positive


class _Resistance(Foreign):
    A: float = 0
    B: float = 0
    C: float = 0


class _Stock(Foreign):
    name: str
    effort_curves: _EffortCurves
    max_speed: _Positive
    length: _Positive | None = None
    mass: _Positive | None = None
    loading_gauge: str | None = None
    supported_signaling_systems: list[str] | None = None
    comfort_acceleration: _Positive = 0.5
    inertia_coefficient: _Positive = 1
    rolling_resistance: _Resistance | None = None
    gamma: _Gamma | None = None
    const_gamma: _Positive = 0.5


def read_rolling_stock(document: Any) -> RollingStock:
    """Read one RailJSON rolling stock, with its attributes and dynamics."""
    stock = checked(_Stock, document)
    modes = stock.effort_curves.modes
    systems = [name for name, mode in modes.items() if mode.is_electric]
    traction = (
        "thermal" if not systems else "electric" if len(systems) == len(modes) else "dual-mode"
    )
    attributes = {
        "length_m": stock.length,
        "mass_kg": stock.mass,
        "traction": traction if modes else None,
        "power_systems": sorted(systems) if modes else None,
        "loading_gauge": stock.loading_gauge,
        "protection": stock.supported_signaling_systems,
    }
    dynamics = {
        "max_speed_kmh": kmh(stock.max_speed),
        "acceleration_m_s2": _rate(_acceleration(stock)),
        "braking_m_s2": _rate(stock.gamma.value if stock.gamma else stock.const_gamma),
    }
    return checked(RollingStock, {"id": stock.name, "attributes": attributes, "dynamics": dynamics})


def _acceleration(stock: _Stock) -> float:
    """What the default mode achieves at half the top speed, on the level."""
    mode = stock.effort_curves.modes.get(stock.effort_curves.default_mode or "")
    curve = mode.default_curve if mode else None
    if stock.mass is None or curve is None or not curve.max_efforts:
        return stock.comfort_acceleration
    speed, drag = stock.max_speed / 2, stock.rolling_resistance or _Resistance()
    effort = curve.max_efforts[min(bisect_left(curve.speeds, speed), len(curve.max_efforts) - 1)]
    force = effort - (drag.A + drag.B * speed + drag.C * speed**2)
    return force / stock.mass / stock.inertia_coefficient


def _rate(value: float) -> float:
    return round(min(10, max(0.05, value)), 3)
