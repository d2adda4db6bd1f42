"""Routes, runs and plans as plain numbers and names. Kernel and reference read the same tuples."""

from enum import IntEnum
from typing import NamedTuple

UNBOUNDED_MM = 2**61
BLANK_TRACK = 0
"""The row of the track table in which everything is unknown."""


class Situation(IntEnum):
    """What a train does on a stretch. Each phase has one row in the train table for each."""

    RUNNING = 0
    STANDING = 1
    MAYBE_STANDING = 2
    AT_PASSENGER_STOP = 3
    AT_UNSPECIFIED_STOP = 4


class Halt(IntEnum):
    NONE = 0
    OPERATIONAL = 1
    PASSENGER = 2
    UNSPECIFIED = 3


class Stretch(NamedTuple):
    """A piece of track, in the direction of travel, along which no attribute changes."""

    track: int
    from_mm: int
    to_mm: int
    row: int


class Rear(NamedTuple):
    """A stretch on which the tail of a train may stand, `behind_mm` short of a route's entry."""

    stretch: Stretch
    behind_mm: int


class Route(NamedTuple):
    id: str
    start: int
    end: int
    area: str
    area_version: str
    equipped: bool
    stretches: tuple[Stretch, ...]
    rear: tuple[Rear, ...]


class Place(NamedTuple):
    """A point on a track; `direction` is 1 for up, -1 for down and 0 for either."""

    track: int
    offset_mm: int
    direction: int


class Checkpoint(NamedTuple):
    """One of `places` must be passed, `least_mm` to `most_mm` after the previous checkpoint."""

    places: tuple[Place, ...]
    least_mm: int
    most_mm: int
    halt: Halt
    phase: int
    """The phase in force from here on."""
    time_s: int | None


class Phase(NamedTuple):
    """The train between two changes."""

    first_row: int
    length_mm: int | None
    number: str


class Days(NamedTuple):
    """`mask[i]` is "1" if the train runs `i` days after day number `first`."""

    first: int
    mask: str


class Basis(NamedTuple):
    timetable: str
    run: str
    infrastructure: str
    facts: str
    rules: str


class Run(NamedTuple):
    train: str
    days: Days
    zone: str
    basis: Basis
    checkpoints: tuple[Checkpoint, ...]
    phases: tuple[Phase, ...]


class Section(NamedTuple):
    route: str
    departure_s: int
    automatic: bool


class AreaPlan(NamedTuple):
    area: str
    version: str
    passage: int
    entry_s: int
    reentry_s: int | None
    new_number: str | None
    sections: tuple[Section, ...]


class Plan(NamedTuple):
    train: str
    days: Days
    zone: str
    basis: Basis
    areas: tuple[AreaPlan, ...]


def day_numbers(days: Days) -> frozenset[int]:
    return frozenset(days.first + index for index, digit in enumerate(days.mask) if digit == "1")
