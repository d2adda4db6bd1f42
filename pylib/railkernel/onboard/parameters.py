"""Every figure from which the zones follow. docs/onboard.md says where each default comes from."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from railkernel.errors import input_error
from railkernel.model.record import Record

_Positive = Annotated[float, Field(gt=0, le=1000, strict=True)]
_Allowance = Annotated[float, Field(ge=0, le=1000, strict=True)]
_Deceleration = Annotated[float, Field(ge=0.1, le=5, strict=True)]
_OfVehicle = Annotated[float, Field(ge=1, le=50, strict=True)]


class Parameters(Record):
    """The train, its sensors, and the people that it may meet."""

    version: Literal[1] = 1

    brake_percentage: float = Field(150.0, ge=30, le=250, strict=True)
    train_length_m: float = Field(100.0, gt=0, le=900, strict=True)
    measured_emergency_mps2: _Deceleration | None = None
    """Replaces what the ETCS conversion model derives from the brake percentage."""
    measured_build_up_s: _Allowance | None = None
    """Replaces what the ETCS conversion model derives from the length."""
    service_mps2: _Deceleration = 0.5
    service_delay_s: _Allowance = 3.0
    traction_mps2: _Allowance = 0.6
    """The most by which the train gains speed on level track until it is told to brake."""
    top_speed_kmh: float = Field(40.0, gt=0, le=40, strict=True)

    half_width_m: _Positive = 1.645
    roof_m: _Positive = 4.8
    pantograph_half_width_m: _Positive = 1.2
    overhead_m: _Positive = 6.5
    pivot_spacing_m: _OfVehicle = 19.0
    end_overhang_m: _OfVehicle = 3.7

    frame_gap_s: _Positive = 0.15
    """The longest time from one frame to the next."""
    frame_age_s: _Allowance = 0.1
    """The longest time from a frame to the decision on it."""
    reaction_s: _Allowance = 0.25
    """The longest time from the decision to cut traction and a vented brake pipe."""
    hold_s: float = Field(0.6, ge=0, le=5, strict=True)
    speed_error_mps: _Allowance = 0.15
    along_error_m: _Allowance = 1.0
    across_error_m: _Allowance = 0.2
    map_error_m: float = Field(0.2, ge=0, le=0.5, strict=True)
    margin_m: float = Field(3.0, ge=0.01, le=1000, strict=True)
    stand_off_m: _Positive = 40.0
    """How far before an object the service brake aims to stop."""

    least_height_m: _Allowance = 0.1
    least_size_m: _Allowance = 0.1
    shortest_walker_m: _Allowance = 0.8
    tallest_walker_m: _Positive = 3.0
    fast_walk_mps: _Positive = 1.65
    slow_walk_mps: float = Field(1.35, ge=0.1, le=1000, strict=True)
    person_reaction_s: _Allowance = 1.5
    person_stop_m: _Allowance = 1.0
    approach_mps: _Allowance = 0.5
    approach_m: _Positive = 0.2

    @property
    def emergency_mps2(self) -> float:
        return self.measured_emergency_mps2 or 0.0075 * self.brake_percentage + 0.076

    @property
    def build_up_s(self) -> float:
        if self.measured_build_up_s is not None:
            return self.measured_build_up_s
        return 2.3 + 0.17 * (max(400.0, self.train_length_m) / 100) ** 2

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
