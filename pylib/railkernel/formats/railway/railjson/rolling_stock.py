"""RailJSON rolling stock. It gives no axle load, track gauge or class, so those stay unknown."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, model_validator

from railkernel.formats.parsing.accounting import Account, unread
from railkernel.formats.parsing.documents import checked
from railkernel.formats.railway.effort import rising
from railkernel.formats.railway.railjson.categories import load_of
from railkernel.formats.railway.railjson.declared import ROLLING_STOCK
from railkernel.formats.railway.railjson.fields import Foreign
from railkernel.formats.railway.railjson.speeds import kmh
from railkernel.model.train import RollingStock
from railkernel.model.unread import UnreadField

_Positive = Annotated[float, Field(gt=0, le=1e9, strict=True)]


class _Curve(Foreign):
    speeds: list[float]
    max_efforts: list[float]

    @model_validator(mode="after")
    def _pairs_up(self) -> Self:
        if len(self.speeds) != len(self.max_efforts):
            raise ValueError("there must be as many speeds as max_efforts")
        return self


class _Condition(Foreign):
    comfort: str = "STANDARD"
    electrical_profile_level: str | None = None
    power_restriction_code: str | None = None


class _ConditionalCurve(Foreign):
    cond: _Condition = _Condition()
    curve: _Curve


class _Mode(Foreign):
    is_electric: StrictBool
    default_curve: _Curve | None = None
    curves: tuple[_ConditionalCurve, ...] = ()

    def unrestricted(self) -> _Curve | None:
        """The curve for standard comfort, without an electrical profile or a power restriction."""
        plain = (it.curve for it in self.curves if dict(it.cond) == dict(_Condition()))
        return next(plain, self.default_curve)


class _EffortCurves(Foreign):
    default_mode: str | None = None
    modes: dict[str, _Mode]


class _Gamma(Foreign):
    type: str = "CONST"
    value: _Positive


class _System(Foreign):
    type: str


class _Resistance(Foreign):
    type: str = "davis"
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
    supported_signaling_systems: list[str | _System] | None = None
    primary_category: str | None = None
    other_categories: tuple[str, ...] = ()
    comfort_acceleration: _Positive = 0.5
    inertia_coefficient: _Positive | None = None
    rolling_resistance: _Resistance | None = None
    gamma: _Gamma | None = None
    const_gamma: _Positive | None = None


def read_rolling_stock(document: Any, account: Account) -> RollingStock:
    """Read one RailJSON rolling stock, with its attributes and dynamics."""
    stock = checked(_Stock, document)
    modes, protection = stock.effort_curves.modes, stock.supported_signaling_systems
    systems = [name for name, mode in modes.items() if mode.is_electric]
    traction = (
        "thermal" if not systems else "electric" if len(systems) == len(modes) else "dual-mode"
    )
    categories = [it for it in (stock.primary_category, *stock.other_categories) if it]
    load, unclear = load_of(categories, "primary_category", account)
    attributes = {
        "length_m": stock.length,
        "mass_kg": stock.mass,
        "traction": traction if modes else None,
        "power_systems": sorted(systems) if modes else None,
        "loading_gauge": stock.loading_gauge,
        "protection": protection and [it if isinstance(it, str) else it.type for it in protection],
    }
    fields = {"id": stock.name, "attributes": attributes | load, "dynamics": _dynamics(stock)}
    unread_fields = [*account.of_json(ROLLING_STOCK, document), *_unread_values(stock, account)]
    return checked(RollingStock, fields | {"unread_fields": unread_fields + unclear})


def _dynamics(stock: _Stock) -> dict[str, Any]:
    braking = stock.gamma.value if stock.gamma else stock.const_gamma
    curve, drag = _usual_curve(stock), stock.rolling_resistance
    stated = {
        "max_speed_kmh": kmh(stock.max_speed),
        "acceleration_m_s2": _rate(_acceleration(stock)),
        "braking_m_s2": braking and _rate(braking),
        "tractive_effort": curve
        and rising(zip((it * 3.6 for it in curve.speeds), curve.max_efforts, strict=True)),
        "rotating_mass_factor": stock.inertia_coefficient,
        "resistance": drag and {"a_n": drag.A, "b_n_s_m": drag.B, "c_n_s2_m2": drag.C},
    }
    return {name: it for name, it in stated.items() if it is not None}


def _usual_curve(stock: _Stock) -> _Curve | None:
    """The effort curve of the default mode, or else of the first."""
    modes = stock.effort_curves.modes
    mode = modes.get(stock.effort_curves.default_mode or "") or next(iter(modes.values()), None)
    return mode.unrestricted() if mode else None


def _unread_values(stock: _Stock, account: Account) -> Iterator[UnreadField]:
    usual = _usual_curve(stock)
    if any(it.unrestricted() != usual for it in stock.effort_curves.modes.values()):
        treatment = unread("the default mode's effort is taken everywhere", "")
        yield from account.enter("effort_curves.modes", treatment)
    if (drag := stock.rolling_resistance) and drag.type.casefold() != "davis":
        treatment = unread("it is taken for Davis's formula", "")
        yield from account.enter(f"rolling_resistance.type = {drag.type}", treatment)
    if stock.gamma and stock.gamma.type.upper() != "CONST":
        treatment = unread("braking is taken as constant", "")
        yield from account.enter(f"gamma.type = {stock.gamma.type}", treatment)


def _acceleration(stock: _Stock) -> float:
    """What the default mode achieves at half the top speed, on the level."""
    curve = _usual_curve(stock)
    if stock.mass is None or curve is None or not curve.max_efforts:
        return stock.comfort_acceleration
    speed, drag = stock.max_speed / 2, stock.rolling_resistance or _Resistance()
    effort = curve.max_efforts[min(bisect_left(curve.speeds, speed), len(curve.max_efforts) - 1)]
    force = effort - (drag.A + drag.B * speed + drag.C * speed**2)
    return force / stock.mass / (stock.inertia_coefficient or 1)


def _rate(value: float) -> float:
    return round(min(10, max(0.05, value)), 3)
