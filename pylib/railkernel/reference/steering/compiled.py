"""Routes, runs and plans as plain numbers and names. Kernel and reference read the same tuples."""

from enum import IntEnum
from typing import NamedTuple

UNBOUNDED_MM = 2**61
UNLIMITED_KMH = 1000
"""The highest speed that a plan can name."""
BLANK_TRACK = 0
"""The row of the track table in which everything is unknown."""


class Situation(IntEnum):
    """What a train does on a stretch. Each phase has one row in the train table for each."""

    RUNNING = 0
    STANDING = 1
    MAYBE_STANDING = 2
    AT_PASSENGER_STOP = 3
    AT_UNSPECIFIED_STOP = 4
    MAYBE_AT_PASSENGER_STOP = 5
    MAYBE_AT_UNSPECIFIED_STOP = 6


class Halt(IntEnum):
    """The kind of stop that a train makes at a checkpoint."""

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


class Points(NamedTuple):
    """Points or a crossing, counted from a route's entry. Behind an origin they are negative."""

    at_mm: int
    clear_mm: int
    """Where the tail of a train that has passed them is clear of them."""


class Route(NamedTuple):
    """A route as its stretches. `start` and `end` number the points at which routes join."""

    id: str
    start: int
    end: int
    area: str
    area_version: str
    equipped: bool
    stretches: tuple[Stretch, ...]
    rear: tuple[Rear, ...]
    points: tuple[Points, ...] = ()
    top_speeds: tuple[tuple[str | None, int], ...] = ()
    """The highest speed in km/h that is allowed anywhere on it, by speed tag; `None` for others."""
    lead_in: tuple[Stretch, ...] = ()
    """The plain track up to its entry, on which the head of a train that has reversed may stand."""


class Place(NamedTuple):
    """A point on a track; `direction` is 1 for up, -1 for down and 0 for either."""

    track: int
    offset_mm: int
    direction: int


class ReversalTime(NamedTuple):
    """How soon a train may leave a call at which it reverses."""

    least_s: int
    ready_s: int
    """The timetable's arrival plus that least time; 0 if it gives no arrival."""


class Checkpoint(NamedTuple):
    """A place that the routes of a run must pass.

    One of `places` must be passed, `min_mm` to `max_mm` after the previous checkpoint.
    """

    places: tuple[Place, ...]
    min_mm: int
    max_mm: int
    halt: Halt
    phase: int
    """The phase in force from here on."""
    time_s: int | None
    reversal: ReversalTime | None = None
    """Given if the train reverses here. The next distance then counts from its new head."""


class Phase(NamedTuple):
    """The train between two changes."""

    first_row: int
    length_mm: int | None
    number: str
    top_kmh: int = UNLIMITED_KMH


class Days(NamedTuple):
    """The operating days of a run or plan.

    `mask[i]` is "1" if the train runs `i` days after day number `first`.
    """

    first: int
    mask: str


class Basis(NamedTuple):
    """The revision and digests of the inputs that a plan is made from."""

    timetable: str
    run: str
    infrastructure: str
    facts: str
    rules: str


class Run(NamedTuple):
    """What the timetable demands of one train's plan."""

    train: str
    days: Days
    zone: str
    basis: Basis
    checkpoints: tuple[Checkpoint, ...]
    phases: tuple[Phase, ...]
    speed_tag: str | None = None


class Section(NamedTuple):
    """What a plan claims about one route."""

    route: str
    departure_s: int
    automatic: bool
    speed_kmh: int = 1


class AreaPlan(NamedTuple):
    """What a plan claims about one passage through a control area."""

    area: str
    version: str
    passage: int
    entry_s: int
    reentry_s: int | None
    new_number: str | None
    sections: tuple[Section, ...]


class Plan(NamedTuple):
    """All that a plan claims, as far as the validator decides on it."""

    train: str
    days: Days
    zone: str
    basis: Basis
    areas: tuple[AreaPlan, ...]


def day_numbers(days: Days) -> frozenset[int]:
    """The ordinal number of each operating day."""
    return frozenset(days.first + index for index, digit in enumerate(days.mask) if digit == "1")
