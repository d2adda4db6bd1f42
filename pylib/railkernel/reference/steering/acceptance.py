"""When a plan is accepted. This is the text that the kernel must agree with.

A `PlanEvidence` sets what a plan claims beside what is so.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from railkernel.reference.criteria.evaluation import Evidence, all_of
from railkernel.reference.logic import every, neighbours, no, pick, some
from railkernel.reference.steering.compiled import Place


class Claim(NamedTuple):
    """What a plan says, beside what is so."""

    claimed: Any
    actual: Any


class Section(NamedTuple):
    """One section of the plan, with what is so of its route."""

    exists: bool
    equipped: bool
    automatic: bool
    area: Claim
    start: int
    starts_after: Sequence[int]
    """The points at which a route may start after this one."""
    departure_s: int
    evaluations: Sequence[Sequence[Evidence]]
    """For each state of the train on each stretch, the value of each criterion.

    A stop that is not known to be clear of points adds one that is false or unknown.
    """
    speed_kmh: int
    top_kmh: int
    """The highest speed that both the train and some part of the route allow."""
    ends_in_reversal: bool = False
    """Whether the train reverses on it, so that the next route leads the other way."""


class CheckpointPass(NamedTuple):
    """A checkpoint, and the position and stretch on which the chain is said to pass it."""

    places: Sequence[Place]
    min_mm: int
    max_mm: int
    found: bool
    """Only a hint: whether the checkpoint is passed is decided here."""
    position_mm: int
    begin_mm: int
    track: int
    from_mm: int
    to_mm: int


class TrainEnd(NamedTuple):
    """One end of a standing train: the stretch that it is said to be on, and how far into it."""

    track: int
    from_mm: int
    to_mm: int
    into_mm: int


class Reversal(NamedTuple):
    """A call at which the train must reverse, with its two ends on the routes before and after."""

    head_mm: int
    length_mm: int
    tail_begin_mm: int
    """The position at which the stretch under the tail begins."""
    tail: TrainEnd
    new_head: TrainEnd
    """On the route by which the train leaves."""
    entered_s: int
    """The departure of the section on which it arrives."""
    leaves_s: int
    least_s: int
    ready_s: int


class Window(NamedTuple):
    """A time of the timetable, between the departures of the sections around it."""

    before_s: int
    time_s: int
    after_s: int


class PlanEvidence(NamedTuple):
    """All that the decision on one plan depends on."""

    basis: Sequence[Claim]
    plan_days: frozenset[int]
    run_days: frozenset[int]
    zone: Claim
    sections: Sequence[Section]
    checkpoint_passes: Sequence[CheckpointPass]
    """The entry of the first route, and then each checkpoint."""
    origin_mm: int
    first_end_mm: int
    last_begin_mm: int
    """Where the last route begins; negative if it is the only one."""
    destination_mm: int
    start_s: Claim
    windows: Sequence[Window]
    passages: Sequence[Claim]
    numbers: Sequence[Claim]
    reversals: Sequence[Reversal] = ()


def is_right(claim: Claim) -> bool:
    """Whether what is claimed is so."""
    right: bool = claim.claimed == claim.actual
    return right


def verdict(evaluations: Sequence[Sequence[Evidence]]) -> Evidence:
    """The verdict on a section: that of every criterion on every stretch together.

    Attributes are never merged along a route.
    """
    return Evidence(
        holds=every(evaluations, lambda criteria: all_of(criteria).holds),
        fails=some(evaluations, lambda criteria: all_of(criteria).fails),
    )


def may_steer(section: Section) -> bool:
    """Whether the section is manual, or every criterion is true on it.

    A manual section needs no proof: a signaller takes responsibility for it.
    """
    return no(section.automatic) | verdict(section.evaluations).holds


def can_be_set(section: Section) -> bool:
    """Whether the section is manual, or its route is equipped for automatic setting."""
    return no(section.automatic) | section.equipped


def joins(pair: tuple[Section, Section]) -> bool:
    """Whether the second route starts where the first ends. At a reversal it need not."""
    before, after = pair
    linked = some(before.starts_after, lambda start: start == after.start)
    return no(before.exists & after.exists) | before.ends_in_reversal | linked


def is_at(passed: CheckpointPass, place: Place) -> bool:
    """Whether the position at which a checkpoint is said to be passed is this place."""
    run_mm = passed.position_mm - passed.begin_mm
    going_up = (
        (place.direction >= 0)
        & (place.offset_mm == passed.from_mm + run_mm)
        & (place.offset_mm <= passed.to_mm)
        & (passed.from_mm < passed.to_mm)
    )
    going_down = (
        (place.direction <= 0)
        & (place.offset_mm == passed.from_mm - run_mm)
        & (place.offset_mm >= passed.to_mm)
        & (passed.from_mm > passed.to_mm)
    )
    return (place.track == passed.track) & (run_mm >= 0) & (going_up | going_down)


def is_passed(pair: tuple[CheckpointPass, CheckpointPass]) -> bool:
    """Whether the second checkpoint is passed, at the right distance after the first."""
    previous, passed = pair
    distance_mm = passed.position_mm - previous.position_mm
    in_reach = no(previous.found) | (distance_mm <= passed.max_mm)
    in_order = (passed.min_mm <= distance_mm) & in_reach
    return passed.found & in_order & some(passed.places, lambda place: is_at(passed, place))


def turns_round(reversal: Reversal) -> bool:
    """Whether the train leaves with its head where its tail was, and the other way."""
    tail, head = reversal.tail, reversal.new_head
    is_tail = reversal.tail_begin_mm + tail.into_mm == reversal.head_mm - reversal.length_mm
    is_there = (tail.track == head.track) & (_offset_mm(tail) == _offset_mm(head))
    faces_back = (tail.from_mm < tail.to_mm) == (head.from_mm > head.to_mm)
    return _is_on_its_stretch(tail) & _is_on_its_stretch(head) & is_tail & is_there & faces_back


def _offset_mm(end: TrainEnd) -> int:
    return pick(end.from_mm < end.to_mm, end.from_mm + end.into_mm, end.from_mm - end.into_mm)


def _is_on_its_stretch(end: TrainEnd) -> bool:
    stretch_mm = abs(end.to_mm - end.from_mm)
    return (stretch_mm > 0) & (end.into_mm >= 0) & (end.into_mm <= stretch_mm)


def takes_its_time(reversal: Reversal) -> bool:
    """Whether the least time to reverse passes before the train leaves."""
    after_entry = reversal.entered_s + reversal.least_s <= reversal.leaves_s
    return after_entry & (reversal.ready_s <= reversal.leaves_s)


def runs_then(case: PlanEvidence) -> bool:
    """Whether the plan has a day, and each of its days is a day of the run."""
    return no(case.plan_days.isdisjoint(case.run_days)) & case.plan_days.issubset(case.run_days)


def is_in_its_area(section: Section) -> bool:
    """Whether the route lies in the control area, and the version of it, that the plan names."""
    return no(section.exists) | is_right(section.area)


def starts_at_origin(case: PlanEvidence) -> bool:
    """Whether the first route reaches the run's first call."""
    return case.origin_mm <= case.first_end_mm


def ends_at_destination(case: PlanEvidence) -> bool:
    """Whether the last route begins before the run's last call, so that the train enters it."""
    return case.last_begin_mm < case.destination_mm


def keeps_to_its_speed(section: Section) -> bool:
    """Whether the section names no higher speed than train and route allow."""
    return section.speed_kmh <= section.top_kmh


def is_in_time_order(pair: tuple[Section, Section]) -> bool:
    """Whether the second section departs no earlier than the first."""
    before, after = pair
    return before.departure_s <= after.departure_s


def is_on_time(window: Window) -> bool:
    """Whether a time of the timetable lies between the departures around it."""
    return (window.before_s <= window.time_s) & (window.time_s <= window.after_s)


def checks(case: PlanEvidence) -> dict[str, tuple[Sequence[Any], Callable[[Any], bool]]]:
    """Each check, by the name of its fault: some items, and what must hold of every one.

    A route that does not exist is one fault, so the checks around it pass over it.
    """
    joints = neighbours(case.sections)
    return {
        "stale": (case.basis, is_right),
        "wrong-days": ([case], runs_then),
        "wrong-zone": ([case.zone], is_right),
        "unknown-route": (case.sections, lambda section: section.exists),
        "gap": (joints, joins),
        "wrong-area": (case.sections, is_in_its_area),
        "missed-call": (neighbours(case.checkpoint_passes), is_passed),
        "no-reversal": (case.reversals, turns_round),
        "starts-early": ([case], starts_at_origin),
        "ends-late": ([case], ends_at_destination),
        "time-runs-back": (joints, is_in_time_order),
        "wrong-start": ([case.start_s], is_right),
        "off-timetable": (case.windows, is_on_time),
        "reverses-too-soon": (case.reversals, takes_its_time),
        "wrong-passage": (case.passages, is_right),
        "wrong-number": (case.numbers, is_right),
        "too-fast": (case.sections, keeps_to_its_speed),
        "not-equipped": (case.sections, lambda section: no(section.exists) | can_be_set(section)),
        "does-not-fit": (case.sections, may_steer),
    }


def accepts(case: PlanEvidence) -> bool:
    """Whether the plan is accepted: every check holds of every item."""
    return every(checks(case).values(), lambda check: every(*check))


def faults(case: PlanEvidence) -> list[tuple[str, int]]:
    """Each failed check, with the index of the item that failed it."""
    return [
        (name, index)
        for name, (items, holds) in checks(case).items()
        for index, item in enumerate(items)
        if not holds(item)
    ]
