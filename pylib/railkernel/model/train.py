"""Rolling stock."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from railkernel.model.interoperability import VehicleType
from railkernel.model.record import Attributes, Name, Record
from railkernel.model.unread import UnreadFields

_Rate = Annotated[float, Field(ge=0.01, le=10)]


_Speed = Annotated[float, Field(ge=0, le=1000)]
_Force = Annotated[float, Field(ge=0, le=10**8)]


class Resistance(Record):
    """The running resistance on level, straight track: a + b·v + c·v² newtons, at v in m/s."""

    a_n: _Force = 0
    """The constant term, in N."""
    b_n_s_m: _Force = 0
    """The term that grows with the speed, in N per m/s."""
    c_n_s2_m2: _Force = 0
    """The term that grows with the square of the speed, in N per (m/s)²."""


class Dynamics(Record):
    """How a train moves, for running times. No plan may name more than its top speed.

    A train with a tractive effort and a mass accelerates as the forces on it allow. Any other
    accelerates at a constant rate. A figure that is left out counts as assumed.
    """

    max_speed_kmh: Annotated[float, Field(ge=1, le=1000)] = 120
    """The top speed."""
    acceleration_m_s2: _Rate = 0.5
    """The constant acceleration of a train without a tractive effort or a mass."""
    braking_m_s2: _Rate = 0.5
    """The deceleration, taken as constant."""
    tractive_effort: Annotated[tuple[tuple[_Speed, _Force], ...], Field(max_length=2000)] = ()
    """Pairs of a speed in km/h and the greatest force in N, by rising speed.

    The force is interpolated between pairs. Beyond the last, the power stays constant.
    """
    mass_kg: Annotated[float, Field(ge=100, le=10**9)] | None = None
    """The mass with its load. If left out, the attribute `mass` is taken."""
    rotating_mass_factor: Annotated[float, Field(ge=1, le=3)] | None = None
    """How much heavier the turning wheels and motors make it to accelerate, such as 1.06."""
    resistance: Resistance | None = None
    """The running resistance of that mass."""

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        for (before_kmh, _), (after_kmh, _) in pairwise(self.tractive_effort):
            if after_kmh <= before_kmh:
                raise ValueError(
                    f"the speeds of tractive_effort must rise, but {after_kmh:g} km/h follows "
                    f"{before_kmh:g} km/h"
                )
        return self


class RollingStock(Record):
    """A formation that several runs share."""

    id: Name
    """Its key, by which runs name it."""
    attributes: Attributes = Field(default={})
    """Values by attribute name, with units: "402 m", or length_m. Others are unknown."""
    dynamics: Dynamics | None = None
    """How it moves. With `traction_units` and no tractive effort, it is the load that they haul."""
    traction_units: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    """Ids among the network's `traction_units`. Their values count where they are worse."""
    unread_fields: UnreadFields = ()
    """What the source says about it that was not understood."""
    used_for: Annotated[tuple[Name, ...], Field(max_length=10_000)] = ()
    """The trains, routes or categories of a GTFS feed that it runs; `*` for all others."""
    vehicle_type: VehicleType | None = None
    """Its entry in the register of vehicle types, with what only the compatibility check reads."""


def stated_fields(record: Record) -> dict[str, Any]:
    """A record as plain JSON values, without the fields that are at their defaults.

    A figure of a train's dynamics stays if it was stated, since one that is left out is assumed.
    """
    fields = record.model_dump(mode="json", exclude_defaults=True)
    for name in ("runs", "rolling_stock", "traction_units"):
        if isinstance(owners := getattr(record, name, ()), tuple):
            for owner, written in zip(owners, fields.get(name, ()), strict=True):
                _restate(owner, written)
    _restate(record, fields)
    return fields


def _restate(owner: Record, written: dict[str, Any]) -> None:
    if isinstance(calls := getattr(owner, "calls", ()), tuple):
        for call, own in zip(calls, written.get("calls", ()), strict=True):
            if call.change:
                _restate(call.change, own["change"])
    if (dynamics := getattr(owner, "dynamics", None)) is not None:
        stated = dynamics.model_dump(mode="json", exclude_unset=True)
        rates = {name: value for name, value in stated.items() if isinstance(value, int | float)}
        written["dynamics"] = rates | written.get("dynamics", {})
