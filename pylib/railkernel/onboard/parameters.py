"""Every figure from which the zones follow. docs/onboard.md says where each default comes from."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from railkernel._arguments import require_type
from railkernel.errors import input_error
from railkernel.model.record import Record

_Positive = Annotated[float, Field(gt=0, le=1000, strict=True)]
_Allowance = Annotated[float, Field(ge=0, le=1000, strict=True)]
_Deceleration = Annotated[float, Field(ge=0.1, le=5, strict=True)]
_OfVehicle = Annotated[float, Field(ge=1, le=50, strict=True)]


class Parameters(Record):
    """The figures from which the zones follow: the train, its sensors, and the people it may meet.

    Most defaults are assumptions. Replace them with your vehicle's figures.
    """

    version: Literal[1] = 1
    """The version of this format."""

    brake_percentage: float = Field(150.0, ge=30, le=250, strict=True)
    """The least brake percentage of the train, which gives the emergency deceleration."""
    train_length_m: float = Field(100.0, gt=0, le=900, strict=True)
    """The greatest length of the train, which gives the brake's build-up time."""
    measured_emergency_mps2: _Deceleration | None = None
    """Replaces what the ETCS conversion model derives from the brake percentage."""
    measured_build_up_s: _Allowance | None = None
    """Replaces what the ETCS conversion model derives from the length."""
    service_mps2: _Deceleration = 0.5
    """The deceleration of the service brake on level track."""
    service_delay_s: _Allowance = 3.0
    """How long the service brake takes to act, and to let go."""
    traction_mps2: _Allowance = 0.6
    """The most by which the train gains speed on level track until it is told to brake."""
    top_speed_kmh: float = Field(40.0, gt=0, le=40, strict=True)
    """The highest speed of driverless running."""

    half_width_m: _Positive = 1.645
    """Half the width of the vehicle's body."""
    roof_m: _Positive = 4.8
    """The height of the roof above the rails."""
    pantograph_half_width_m: _Positive = 1.2
    """Half the width of the space that is watched above the roof."""
    overhead_m: _Positive = 6.5
    """The height above the rails up to which that space reaches."""
    pivot_spacing_m: _OfVehicle = 19.0
    """The distance between a vehicle's bogie pivots, which swings it out in curves."""
    end_overhang_m: _OfVehicle = 3.7
    """The distance from a bogie pivot to the vehicle's end."""

    frame_gap_s: _Positive = 0.15
    """The longest time from one frame to the next."""
    frame_age_s: _Allowance = 0.1
    """The longest time from a frame to the decision on it."""
    reaction_s: _Allowance = 0.25
    """The longest time from the decision to cut traction and a vented brake pipe."""
    hold_s: float = Field(0.6, ge=0, le=5, strict=True)
    """How long an object still counts after the sensors have lost it."""
    speed_error_mps: _Allowance = 0.15
    """By how much the train may be faster than measured."""
    along_error_m: _Allowance = 1.0
    """The greatest error of an object's position along the track."""
    across_error_m: _Allowance = 0.2
    """The greatest error of an object's position across the track."""
    map_error_m: float = Field(0.2, ge=0, le=0.5, strict=True)
    """How far a landmark may be from where the map has it."""
    margin_m: float = Field(3.0, ge=0.01, le=1000, strict=True)
    """The gap that must be left after an emergency stop."""
    stand_off_m: _Positive = 40.0
    """How far before an object the service brake aims to stop."""

    least_height_m: _Allowance = 0.1
    """What ends lower than this above the rails is no obstacle."""
    least_size_m: _Allowance = 0.1
    """What is smaller than this in every direction is no obstacle, unless it is a person."""
    shortest_walker_m: _Allowance = 0.8
    """The least height for zone 2. An object labelled as a person may have any."""
    tallest_walker_m: _Positive = 3.0
    """The greatest height for zone 2. An object labelled as a person may have any."""
    fast_walk_mps: _Positive = 1.65
    """The speed at which a person is taken to approach."""
    slow_walk_mps: float = Field(1.35, ge=0.1, le=1000, strict=True)
    """The speed at which a person is taken to leave the path."""
    person_reaction_s: _Allowance = 1.5
    """The time from the horn to a person's reaction."""
    person_stop_m: _Allowance = 1.0
    """The distance that a walking person needs to stop."""
    approach_mps: _Allowance = 0.5
    """How fast something must near the path to count for zone 2."""
    approach_m: _Positive = 0.2
    """How far it must have neared the path, within a second, to count for zone 2."""

    @property
    def emergency_mps2(self) -> float:
        """The emergency deceleration: as measured, or else by the ETCS conversion model."""
        return self.measured_emergency_mps2 or 0.0075 * self.brake_percentage + 0.076

    @property
    def build_up_s(self) -> float:
        """The emergency brake's build-up time: as measured, or else by that model."""
        if self.measured_build_up_s is not None:
            return self.measured_build_up_s
        return 2.3 + 0.17 * (max(400.0, self.train_length_m) / 100) ** 2

    def __repr__(self) -> str:
        changed = self.model_dump(exclude_defaults=True)
        return f"Parameters({', '.join(f'{name}={value!r}' for name, value in changed.items())})"

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        for less, more in (
            ("service_mps2", "emergency_mps2"),
            ("slow_walk_mps", "fast_walk_mps"),
            ("pantograph_half_width_m", "half_width_m"),
            ("least_height_m", "shortest_walker_m"),
            ("shortest_walker_m", "tallest_walker_m"),
            ("least_size_m", "shortest_walker_m"),
            ("least_height_m", "roof_m"),
            ("roof_m", "overhead_m"),
        ):
            a, b = getattr(self, less), getattr(self, more)
            if a > b:
                raise input_error("contradiction", f"{less} ({a:g}) exceeds {more} ({b:g})")
        return self


def parameters_or_default(parameters: Parameters | None) -> Parameters:
    """Check the `parameters` argument of a public function, and fill in the defaults for `None`."""
    require_type("parameters", parameters, Parameters, None, help="read_parameters reads a file")
    return parameters or Parameters()
