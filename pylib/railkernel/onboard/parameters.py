"""Every figure from which the zones follow. docs/onboard.md says where each default comes from."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from railkernel._arguments import require_type
from railkernel.errors import input_error
from railkernel.model.record import Name, Record

_Positive = Annotated[float, Field(gt=0, le=1000, strict=True)]
_Allowance = Annotated[float, Field(ge=0, le=1000, strict=True)]
_Deceleration = Annotated[float, Field(ge=0.1, le=5, strict=True)]
_OfVehicle = Annotated[float, Field(ge=1, le=50, strict=True)]
_Height = Annotated[float, Field(ge=-10, le=20, strict=True)]
_Range = tuple[_Allowance, _Allowance]


class GaugeBand(Record):
    """A range of heights in which the vehicle is narrower than at its widest.

    Only an object that lies wholly within these heights gains the room.
    """

    bottom_m: _Height
    """Where the band begins, above the rails."""
    top_m: _Height
    """Where it ends."""
    inset_m: float = Field(ge=0, le=1, strict=True)
    """By how much each side of the vehicle is narrower there."""
    mapped_only: bool = Field(False, strict=True)
    """Whether only a mapped structure, such as a platform, may use that room."""

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.bottom_m > self.top_m:
            raise input_error("contradiction", "a band's bottom_m exceeds its top_m")
        return self


class SizeCategory(Record):
    """A range of sizes that marks an object as an obstacle however low it lies, or as equipment.

    What fits both kinds is an obstacle.
    """

    name: Name
    """What it stands for, such as "switch"."""
    along_m: _Range
    """The least and greatest size along the track."""
    across_m: _Range
    """The least and greatest size across it."""
    height_m: _Range
    """The least and greatest size from bottom to top."""
    top_m: _Height | None = None
    """For track equipment, how far it may stand above the rails. Left out for an obstacle."""

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if any(least > most for least, most in (self.along_m, self.across_m, self.height_m)):
            raise input_error("contradiction", f"a size of {self.name} has its greater end first")
        return self


_SIZE_CATEGORIES = tuple(
    SizeCategory(name=name, along_m=along, across_m=across, height_m=height, top_m=top_m)
    for name, along, across, height, top_m in (
        ("person along the track", (0.65, 3.9), (0.25, 10), (0.12, 10), None),
        ("person across the track", (0.25, 3.9), (0.65, 10), (0.12, 10), None),
        ("person seen end on", (0, 0.65), (0.33, 0.65), (0.16, 10), None),
        ("switch", (4, 200), (1.4, 10), (0, 0.35), 0.05),
        ("check rail or duct", (2.6, 200), (0, 1.4), (0, 0.2), 0.05),
        ("balise or magnet", (0.15, 1.2), (0.15, 0.55), (0, 0.15), 0.04),
        ("axle counter", (0.15, 0.4), (0.15, 0.32), (0, 0.3), 0.0),
        ("plate or rod", (0, 200), (0, 10), (0, 0.09), 0.04),
    )
)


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
    """The least distance before an object at which the service brake aims to stop."""

    least_height_m: _Allowance = 0.1
    """The height above the rails below which the vehicle passes over a thing."""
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
    """The least by which it must have neared the path. Twice `across_error_m` counts if more."""

    height_error_m: float = Field(0.03, ge=0, le=1, strict=True)
    """The greatest error of an object's height at the train's front."""
    pitch_error_mrad: float = Field(2.0, ge=0, le=50, strict=True)
    """The greatest error of the sensors' pitch, which adds to that with distance."""
    ground_m: float = Field(0.2, ge=0, le=2, strict=True)
    """How far the ground between the rails lies below their top."""
    wire_m: _Positive = 5.5
    """The height of the contact wire, up to which the pantograph rises."""
    unstated_cant_m: float = Field(0.0, ge=0, le=0.3, strict=True)
    """The most cant, to either side, of a path that states none."""
    least_radius_m: float = Field(25.0, ge=5, le=1000, strict=True)
    """The tightest curve that a path may have."""
    buffer_speed_kmh: float = Field(5.0, ge=1, le=15, strict=True)
    """The speed up to which the train may draw up to a mapped buffer stop."""
    gauge: tuple[GaugeBand, ...] = Field(
        (GaugeBand(bottom_m=-10, top_m=1.17, inset_m=0.025, mapped_only=True),), max_length=20
    )
    """The heights at which the vehicle is narrower. By default it leaves room for platforms."""
    size_categories: tuple[SizeCategory, ...] = Field(_SIZE_CATEGORIES, max_length=50)
    """The sizes of low obstacles, and of track equipment."""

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
