"""When a plan is accepted. This is the text that the kernel must agree with.

A `PlanEvidence` sets what a plan claims beside what is so.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from railkernel.reference.criteria.evaluation import Evidence, all_of
from railkernel.reference.logic import every, neighbours, no, some
from railkernel.reference.steering.compiled import Place


class Claim(NamedTuple):
    claimed: Any
    actual: Any


class Section(NamedTuple):
    exists: bool
    equipped: bool
    automatic: bool
    area: Claim
    start: int
    starts_after: Sequence[int]
    """The points at which a route may start after this one."""
    departure_s: int
    meetings: Sequence[Sequence[Evidence]]
    """For each meeting of train and stretch, the value of each criterion."""


class CheckpointPass(NamedTuple):
    """A checkpoint, and the position and stretch on which the chain is said to pass it."""

    places: Sequence[Place]
    least_mm: int
    most_mm: int
    found: bool
    """Only a hint: whether the checkpoint is passed is decided here."""
    position_mm: int
    begin_mm: int
    track: int
    from_mm: int
    to_mm: int


class Window(NamedTuple):
    """A time of the timetable, between the departures of the sections around it."""

    before_s: int
    time_s: int
    after_s: int


class PlanEvidence(NamedTuple):
    basis: Sequence[Claim]
    plan_days: frozenset[int]
    run_days: frozenset[int]
    zone: Claim
    sections: Sequence[Section]
    passings: Sequence[CheckpointPass]
    """The entry of the first route, and then each checkpoint."""
    origin_mm: int
    first_end_mm: int
    last_begin_mm: int
    destination_mm: int
    start_s: Claim
    windows: Sequence[Window]
    passages: Sequence[Claim]
    numbers: Sequence[Claim]


def is_right(claim: Claim) -> bool:
    right: bool = claim.claimed == claim.actual
    return right


def verdict(meetings: Sequence[Sequence[Evidence]]) -> Evidence:
    """Every criterion on every stretch: attributes are never merged along a route."""
    return Evidence(
        holds=every(meetings, lambda criteria: all_of(criteria).holds),
        fails=some(meetings, lambda criteria: all_of(criteria).fails),
    )


def may_steer(section: Section) -> bool:
    """A manual section needs no proof: a signaller takes responsibility for it."""
    return no(section.automatic) | verdict(section.meetings).holds


def can_be_set(section: Section) -> bool:
    return no(section.automatic) | section.equipped


def joins(pair: tuple[Section, Section]) -> bool:
    before, after = pair
    linked = some(before.starts_after, lambda start: start == after.start)
    return no(before.exists & after.exists) | linked


def is_at(passing: CheckpointPass, place: Place) -> bool:
    run_mm = passing.position_mm - passing.begin_mm
    going_up = (
        (place.direction >= 0)
        & (place.offset_mm == passing.from_mm + run_mm)
        & (place.offset_mm <= passing.to_mm)
        & (passing.from_mm < passing.to_mm)
    )
    going_down = (
        (place.direction <= 0)
        & (place.offset_mm == passing.from_mm - run_mm)
        & (place.offset_mm >= passing.to_mm)
        & (passing.from_mm > passing.to_mm)
    )
    return (place.track == passing.track) & (run_mm >= 0) & (going_up | going_down)


def is_passed(pair: tuple[CheckpointPass, CheckpointPass]) -> bool:
    previous, passing = pair
    distance_mm = passing.position_mm - previous.position_mm
    in_reach = no(previous.found) | (distance_mm <= passing.most_mm)
    in_order = (passing.least_mm <= distance_mm) & in_reach
    return passing.found & in_order & some(passing.places, lambda place: is_at(passing, place))


def runs_then(case: PlanEvidence) -> bool:
    return no(case.plan_days.isdisjoint(case.run_days)) & case.plan_days.issubset(case.run_days)


def checks(case: PlanEvidence) -> dict[str, tuple[Sequence[Any], Callable[[Any], bool]]]:
    """Each check, by the name of its fault: some items, and what must hold of every one.

    A route that does not exist is one fault, so the checks around it pass over it.
    """
    joints = neighbours(case.sections)
    return {
        "stale": (case.basis, is_right),
        "wrong-days": ([case], runs_then),
        "wrong-zone": ([case.zone], is_right),
        "unknown-route": (case.sections, lambda it: it.exists),
        "gap": (joints, joins),
        "wrong-area": (case.sections, lambda it: no(it.exists) | is_right(it.area)),
        "missed-call": (neighbours(case.passings), is_passed),
        "starts-early": ([case], lambda it: it.origin_mm <= it.first_end_mm),
        "ends-late": ([case], lambda it: it.last_begin_mm <= it.destination_mm),
        "time-runs-back": (joints, lambda it: it[0].departure_s <= it[1].departure_s),
        "wrong-start": ([case.start_s], is_right),
        "off-timetable": (
            case.windows,
            lambda it: (it.before_s <= it.time_s) & (it.time_s <= it.after_s),
        ),
        "wrong-passage": (case.passages, is_right),
        "wrong-number": (case.numbers, is_right),
        "not-equipped": (case.sections, lambda it: no(it.exists) | can_be_set(it)),
        "does-not-fit": (case.sections, may_steer),
    }


def accepts(case: PlanEvidence) -> bool:
    return every(checks(case).values(), lambda check: every(*check))


def faults(case: PlanEvidence) -> list[tuple[str, int]]:
    """Each failed check, with the index of the item that failed it."""
    return [
        (name, index)
        for name, (items, holds) in checks(case).items()
        for index, item in enumerate(items)
        if not holds(item)
    ]
