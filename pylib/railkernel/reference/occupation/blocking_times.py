"""When a train blocks a track circuit, and when two trains conflict.

This is the text that the kernel must agree with. Intervals are half-open.
"""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from typing import NamedTuple

from railkernel.reference.logic import no, pick

LONG_AGO_MS = -(2**62)


class Mark(NamedTuple):
    """Where the head of the train is when, and how fast it comes there: 0 at a stop."""

    position_mm: int
    arrival_ms: int
    departure_ms: int
    speed_mm_s: int


class Movement(NamedTuple):
    """A train's run, with the length and braking rate that its blocking times depend on."""

    marks: Sequence[Mark]
    """In order of position and of time. The train vanishes at the last."""
    length_mm: int
    braking_mm_s2: int


class Claim(NamedTuple):
    """Track that is locked for the head to pass `set_mm`.

    It is freed when the tail has passed `end_mm`. An overlap is freed when the head has stood at
    that point for some time, or runs on from it. If a signal before `set_mm` gives warning of it,
    the first such stands at `warned_mm`.
    """

    set_mm: int
    end_mm: int
    is_overlap: bool
    warned_mm: int


class Margins(NamedTuple):
    """The times to set a route, sight a signal, release a circuit, and let an overlap expire."""

    formation_ms: int
    sight_ms: int
    release_ms: int
    overlap_ms: int


class Approach(NamedTuple):
    """What the marks so far say about the approach to a signal."""

    started_ms: int
    """When the train last left a stop."""
    needed_ms: int
    """When the driver must see the way clear."""


class Occupation(NamedTuple):
    """A train's hold on a resource, from `begin` until just before `end`."""

    resource: int
    train: int
    begin: int
    end: int


def approach_ms(speed_mm_s: int, braking_mm_s2: int, sight_ms: int) -> int:
    """The time to run the braking distance, rounded up, and to see the signal before that."""
    return (500 * speed_mm_s + braking_mm_s2 - 1) // braking_mm_s2 + sight_ms


def approaching(
    set_mm: int, braking_mm_s2: int, sight_ms: int, so_far: Approach, mark: Mark
) -> Approach:
    """Take one more mark into the approach to a signal.

    The last mark not beyond `set_mm` counts. No approach begins before the last stop ends.
    """
    started_ms = pick(mark.speed_mm_s == 0, mark.departure_ms, so_far.started_ms)
    seen_ms = mark.departure_ms - approach_ms(mark.speed_mm_s, braking_mm_s2, sight_ms)
    needed_ms = pick(seen_ms > started_ms, seen_ms, started_ms)
    return pick(mark.position_mm <= set_mm, Approach(started_ms, needed_ms), so_far)


def passing(position_mm: int, so_far_ms: int, mark: Mark) -> int:
    """Going forwards, finds when the train leaves the last mark that is not beyond a position."""
    return pick(mark.position_mm <= position_mm, mark.departure_ms, so_far_ms)


def reaching(position_mm: int, so_far: Mark, mark: Mark) -> Mark:
    """Going backwards, finds the first mark not short of a position, or else the last of all."""
    return pick(mark.position_mm >= position_mm, mark, so_far)


def blocking_time(movement: Movement, claim: Claim, margins: Margins) -> tuple[int, int]:
    """The begin and end of the time for which a claim keeps other trains out.

    Between marks nothing is interpolated: the earlier one begins, and the later one ends.
    """
    marks = movement.marks
    step = partial(approaching, claim.set_mm, movement.braking_mm_s2, margins.sight_ms)
    approach = reduce(step, marks, Approach(LONG_AGO_MS, marks[0].arrival_ms))
    warned_ms = reduce(partial(passing, claim.warned_mm), marks, marks[0].arrival_ms)
    seen_ms = warned_ms - margins.sight_ms
    sighted_ms = pick(seen_ms > approach.started_ms, seen_ms, approach.started_ms)
    is_sooner = (claim.warned_mm < claim.set_mm) & (sighted_ms < approach.needed_ms)
    needed_ms = pick(is_sooner, sighted_ms, approach.needed_ms)
    head_mm = claim.end_mm + pick(claim.is_overlap, 0, movement.length_mm)
    mark = reduce(partial(reaching, head_mm), reversed(marks))
    expiry_ms = mark.arrival_ms + margins.overlap_ms
    runs_on = (mark.position_mm < marks[-1].position_mm) & (mark.departure_ms < expiry_ms)
    left_ms = pick(claim.is_overlap & no(runs_on), expiry_ms, mark.departure_ms)
    return needed_ms - margins.formation_ms, left_ms + margins.release_ms


def order(occupation: Occupation) -> tuple[int, int]:
    """The key by which the sweep sorts."""
    return occupation.resource, occupation.begin


def meet(first: Occupation, later: Occupation) -> tuple[bool, bool]:
    """Whether the sweep from `first` goes on past `later`, and whether it reports the two."""
    goes_on = (later.resource == first.resource) & (later.begin < first.end)
    return goes_on, goes_on & (later.train != first.train)


def conflicts(occupations: Sequence[Occupation]) -> Iterator[tuple[int, int]]:
    """The rows of each conflict, the earlier first. Every occupation must end after it begins."""
    rows = sorted(range(len(occupations)), key=lambda row: order(occupations[row]))
    for place, first in enumerate(rows):
        for later in range(place + 1, len(rows)):
            goes_on, reports = meet(occupations[first], occupations[rows[later]])
            if reports:
                yield first, rows[later]
            if not goes_on:
                break


def clearing_delay(delayed: Occupation, other: Occupation) -> int:
    """The smallest delay to one of two conflicting occupations that parts them."""
    return other.end - delayed.begin
