"""The figures that the zones follow from. `onboard.Parameters` explains and checks them."""

from collections.abc import Sequence
from typing import Protocol


class GaugeBand(Protocol):
    """A range of heights in which the vehicle is narrower than at its widest."""

    @property
    def bottom_m(self) -> float:
        """Where the band begins, above the rails."""

    @property
    def top_m(self) -> float:
        """Where it ends."""

    @property
    def inset_m(self) -> float:
        """By how much each side of the vehicle is narrower there."""

    @property
    def mapped_only(self) -> bool:
        """Whether only a mapped structure may use that room."""


class SizeCategory(Protocol):
    """A range of sizes that marks an object as an obstacle, or as track equipment."""

    @property
    def along_m(self) -> tuple[float, float]:
        """The least and greatest size along the track."""

    @property
    def across_m(self) -> tuple[float, float]:
        """The least and greatest size across it."""

    @property
    def height_m(self) -> tuple[float, float]:
        """The least and greatest size from bottom to top."""

    @property
    def top_m(self) -> float | None:
        """For equipment, how far it may stand above the rails. `None` for an obstacle."""


class Parameters(Protocol):
    """Anything with these figures: checked numbers in service, a solver's symbols in a proof."""

    @property
    def service_mps2(self) -> float:
        """The deceleration of the service brake on level track."""

    @property
    def service_delay_s(self) -> float:
        """How long the service brake takes to act, and to let go."""

    @property
    def traction_mps2(self) -> float:
        """The most by which the train gains speed on level track until it is told to brake."""

    @property
    def top_speed_kmh(self) -> float:
        """The highest speed of driverless running."""

    @property
    def half_width_m(self) -> float:
        """Half the width of the vehicle's body."""

    @property
    def roof_m(self) -> float:
        """The height of the roof above the rails."""

    @property
    def pantograph_half_width_m(self) -> float:
        """Half the width of the space that is watched above the roof."""

    @property
    def overhead_m(self) -> float:
        """The height above the rails up to which that space reaches."""

    @property
    def pivot_spacing_m(self) -> float:
        """The distance between a vehicle's bogie pivots, which swings it out in curves."""

    @property
    def end_overhang_m(self) -> float:
        """The distance from a bogie pivot to the vehicle's end."""

    @property
    def frame_gap_s(self) -> float:
        """The longest time from one frame to the next."""

    @property
    def frame_age_s(self) -> float:
        """The longest time from a frame to the decision on it."""

    @property
    def reaction_s(self) -> float:
        """The longest time from the decision to cut traction and a vented brake pipe."""

    @property
    def hold_s(self) -> float:
        """How long an object still counts after the sensors have lost it."""

    @property
    def speed_error_mps(self) -> float:
        """By how much the train may be faster than measured."""

    @property
    def along_error_m(self) -> float:
        """The greatest error of an object's position along the track."""

    @property
    def across_error_m(self) -> float:
        """The greatest error of an object's position across the track."""

    @property
    def map_error_m(self) -> float:
        """How far a landmark may be from where the map has it."""

    @property
    def margin_m(self) -> float:
        """The gap that must be left after an emergency stop."""

    @property
    def stand_off_m(self) -> float:
        """The least distance before an object at which the service brake aims to stop."""

    @property
    def least_height_m(self) -> float:
        """The height above the rails below which the vehicle passes over a thing."""

    @property
    def least_size_m(self) -> float:
        """What is smaller than this in every direction is no obstacle, unless it is a person."""

    @property
    def shortest_walker_m(self) -> float:
        """The least height for zone 2. An object labelled as a person may have any."""

    @property
    def tallest_walker_m(self) -> float:
        """The greatest height for zone 2. An object labelled as a person may have any."""

    @property
    def fast_walk_mps(self) -> float:
        """The speed at which a person is taken to approach."""

    @property
    def slow_walk_mps(self) -> float:
        """The speed at which a person is taken to leave the path."""

    @property
    def person_reaction_s(self) -> float:
        """The time from the horn to a person's reaction."""

    @property
    def person_stop_m(self) -> float:
        """The distance that a walking person needs to stop."""

    @property
    def approach_mps(self) -> float:
        """How fast something must near the path to count for zone 2."""

    @property
    def approach_m(self) -> float:
        """The least by which it must have neared the path to count for zone 2."""

    @property
    def emergency_mps2(self) -> float:
        """The emergency deceleration: as measured, or else by the ETCS conversion model."""

    @property
    def build_up_s(self) -> float:
        """The emergency brake's build-up time: as measured, or else by that model."""

    @property
    def height_error_m(self) -> float:
        """The greatest error of an object's height at the train's front."""

    @property
    def pitch_error_mrad(self) -> float:
        """The greatest error of the sensors' pitch, which adds to that with distance."""

    @property
    def ground_m(self) -> float:
        """How far the ground between the rails lies below their top."""

    @property
    def wire_m(self) -> float:
        """The height of the contact wire, up to which the pantograph rises."""

    @property
    def unstated_cant_m(self) -> float:
        """The most cant, to either side, of a path that states none."""

    @property
    def least_radius_m(self) -> float:
        """The tightest curve that a path may have."""

    @property
    def buffer_speed_kmh(self) -> float:
        """The speed up to which the train may draw up to a mapped buffer stop."""

    @property
    def gauge(self) -> Sequence[GaugeBand]:
        """The heights at which the vehicle is narrower."""

    @property
    def size_categories(self) -> Sequence[SizeCategory]:
        """The sizes of low obstacles, and of track equipment."""
