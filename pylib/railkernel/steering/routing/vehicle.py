"""A train in the form that the running-time calculation takes, and what was assumed about it."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import railkernel._kernel as _kernel
from railkernel.model.train import Dynamics
from railkernel.steering.compile.trains import Formation

GRAVITY_M_S2 = 9.80665
USUAL_ROTATING_MASS_FACTOR = 1.06
USUAL_RESISTANCE_PER_MILLE = (2.0, 4.0)
"""As shares of the weight: the constant part, and the air's at 100 km/h."""

Figure = Literal[
    "top-speed",
    "acceleration",
    "braking",
    "rotating-mass",
    "resistance",
    "length",
    "gradient",
    "climbing",
    "initial-speed",
    "reversal-time",
]


class Assumption(NamedTuple):
    """A figure that the data lacks, and for which a stand-in was taken."""

    figure: Figure
    subject: str
    """What lacks it, such as "rolling stock BR 423" or "track 7"."""
    stand_in: str

    def __str__(self) -> str:
        lacking = _LACKING.get(self.figure, self.figure.replace("-", " "))
        return f"{self.subject} has no {lacking}; {self.stand_in} is taken"


_LACKING = {
    "acceleration": "acceleration, nor a tractive effort with a mass",
    "braking": "braking rate",
    "resistance": "running resistance for its whole mass",
    "gradient": "gradient in places",
    "climbing": "tractive effort with a mass, which its gradients call for",
}


class Vehicle(NamedTuple):
    """A whole train, ready to be timed."""

    train: _kernel.Train
    has_forces: bool
    """Whether it moves by its forces, and not at a constant rate."""
    stand_ins: tuple[tuple[Figure, str], ...]


def vehicle_of(formation: Formation) -> Vehicle:
    """The train of one phase of a run."""
    mass_kg, stock = formation.values.get("train.mass"), formation.stock
    mass_kg = mass_kg if isinstance(mass_kg, int) else None
    # The traction units' own mass says nothing of what they haul.
    is_hauled = stock and stock.traction_units and not (stock.dynamics and stock.dynamics.mass_kg)
    if mass_kg is not None or not is_hauled:
        mass_kg = max(mass_kg or 0, math.ceil(formation.dynamics.mass_kg or 0))
    return _vehicle(_Same(formation.dynamics), mass_kg)


class _Same:
    """Dynamics as a key by identity: hashing a table of tractive effort costs more than a run."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics = dynamics

    def __hash__(self) -> int:
        return id(self.dynamics)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.dynamics is self.dynamics


@lru_cache(maxsize=4096)
def _vehicle(same: _Same, mass_kg: int | None) -> Vehicle:
    dynamics = same.dynamics
    rates = dynamics.max_speed_kmh, dynamics.acceleration_m_s2, dynamics.braking_m_s2
    stand_ins: list[tuple[Figure, str]] = []
    if "max_speed_kmh" not in dynamics.model_fields_set:
        stand_ins.append(("top-speed", f"{dynamics.max_speed_kmh:g} km/h"))
    if "braking_m_s2" not in dynamics.model_fields_set:
        stand_ins.append(("braking", f"{dynamics.braking_m_s2:g} m/s²"))
    if not (dynamics.tractive_effort and mass_kg):
        if "acceleration_m_s2" not in dynamics.model_fields_set:
            stand_ins.append(("acceleration", f"{dynamics.acceleration_m_s2:g} m/s²"))
        return Vehicle(_kernel.Train(*rates, None), False, tuple(stand_ins))
    factor = dynamics.rotating_mass_factor or USUAL_ROTATING_MASS_FACTOR
    if dynamics.rotating_mass_factor is None:
        stand_ins.append(("rotating-mass", f"a factor of {factor}"))
    resistance, undescribed_kg = _resistance(dynamics, mass_kg)
    if undescribed_kg:
        constant, air = USUAL_RESISTANCE_PER_MILLE
        formula = f"{constant:g} + {air:g} (v / 100 km/h)² per mille"
        stand_ins.append(("resistance", f"{formula} of {undescribed_kg / 1000:g} t"))
    forces = dynamics.tractive_effort, mass_kg, factor, resistance
    return Vehicle(_kernel.Train(*rates, forces), True, tuple(stand_ins))


def _resistance(dynamics: Dynamics, mass_kg: int) -> tuple[tuple[float, float, float], int]:
    """The terms of the resistance, and the mass for which the usual one was added to them."""
    given, undescribed_kg = dynamics.resistance, mass_kg
    a_n, b_n_s_m, c_n_s2_m2 = 0.0, 0.0, 0.0
    if given is not None:
        a_n, b_n_s_m, c_n_s2_m2 = given.a_n, given.b_n_s_m, given.c_n_s2_m2
        undescribed_kg = mass_kg - math.ceil(dynamics.mass_kg or mass_kg)
    constant_n, air_n = (
        undescribed_kg * GRAVITY_M_S2 * it / 1000 for it in USUAL_RESISTANCE_PER_MILLE
    )
    return (a_n + constant_n, b_n_s_m, c_n_s2_m2 + air_n / (100 / 3.6) ** 2), undescribed_kg
