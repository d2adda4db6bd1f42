"""Turns the calls of a run into checkpoints: the places that its routes must pass, in order.

A station path becomes a checkpoint at each end of each of its spans, at exact distances. That pins
the routes to the path, wherever the signals stand relative to its borders.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railkernel.reference.steering.compiled import (
    UNBOUNDED_MM,
    Checkpoint,
    Halt,
    Place,
    ReversalTime,
)

Beyond = Callable[[Place], Sequence[Place]]
"""The starts of the tracks that follow, if a train runs off its own at this place."""


class Whereabouts(NamedTuple):
    """What the names in a call stand for."""

    places: tuple[Place, ...]
    """Where the call may be made."""
    path: tuple[tuple[int, int, int], ...] = ()
    """The station path that it names, as the track, start and end of each span."""


class Call(NamedTuple):
    """A call, with its names looked up."""

    where: Whereabouts
    halt: Halt
    changes: bool
    """Whether the train is another from here on."""
    time_s: int | None
    reversal: ReversalTime | None


class Checkpoints(NamedTuple):
    """The checkpoints of one run, and how they relate to its calls."""

    checkpoints: tuple[Checkpoint, ...]
    calls: tuple[int, ...]
    """For each checkpoint, the call that it belongs to."""
    of_call: tuple[int, ...]
    """For each call, the checkpoint at which it is made."""
    reverses: bool = False
    """Whether the run has a reversal."""


class Mark(NamedTuple):
    """A place on a station path."""

    along_mm: int
    place: Place
    is_call: bool = False


def marks_along(where: Whereabouts) -> Iterator[Mark]:
    """The ends of a station path's spans, and among them the first place for the call."""
    along_mm, places = 0, where.places
    for track, from_mm, to_mm in where.path:
        sign, span_mm = 1 if to_mm > from_mm else -1, abs(to_mm - from_mm)
        yield Mark(along_mm, Place(track, from_mm, sign))
        facing = (it for it in places if it.track == track and it.direction in (0, sign))
        distances_mm = ((place.offset_mm - from_mm) * sign for place in facing)
        if reached_mm := [it for it in distances_mm if 0 <= it <= span_mm]:
            into_mm, places = min(reached_mm), ()
            yield Mark(along_mm + into_mm, Place(track, from_mm + sign * into_mm, sign), True)
        along_mm += span_mm
        yield Mark(along_mm, Place(track, to_mm, sign))


def checkpoints_of(calls: Sequence[Call], beyond: Beyond) -> Checkpoints:
    """The checkpoints of a run. A train that stops on a station path needs a place there."""
    checkpoints: list[Checkpoint] = []
    owners, of_call, phase = [], [], 0
    border: Place | None = None
    for index, call in enumerate(calls):
        is_last = index == len(calls) - 1
        ends_here = is_last or call.reversal is not None
        steps: list[tuple[tuple[Place, ...], int | None, bool]] = [(call.where.places, None, True)]
        if marks := _taken(list(marks_along(call.where)), index == 0, is_last, ends_here):
            adjoins = border is not None and marks[0].place in (border, *beyond(border))
            later_mm = (after.along_mm - before.along_mm for before, after in pairwise(marks))
            measured = zip(marks, [0 if adjoins else None, *later_mm], strict=True)
            steps = [((mark.place,), distance_mm, mark.is_call) for mark, distance_mm in measured]
        border = marks[-1].place if marks and not ends_here else None
        for places, distance_mm, is_call in steps:
            # A call at the same place as the last one is a return to it.
            returns = bool(checkpoints) and checkpoints[-1].places == places
            range_mm = (int(returns), UNBOUNDED_MM) if distance_mm is None else (distance_mm,) * 2
            passed = Checkpoint(places, range_mm[0], range_mm[1], Halt.NONE, phase, None)
            if is_call:
                phase += call.changes
                of_call.append(len(checkpoints))
                passed = Checkpoint(*passed[:3], call.halt, phase, call.time_s, call.reversal)
            checkpoints.append(passed)
            owners.append(index)
        if ends_here:
            _widen_end(checkpoints, beyond)
    reverses = any(call.reversal is not None for call in calls)
    return Checkpoints(tuple(checkpoints), tuple(owners), tuple(of_call), reverses)


def _taken(marks: list[Mark], is_first: bool, is_last: bool, ends_here: bool) -> list[Mark]:
    """The marks that the train passes. A call with no place of its own is made at a border."""
    if not marks:
        return []
    at_border = len(marks) - 1 if is_last else 0
    here = next((position for position, mark in enumerate(marks) if mark.is_call), at_border)
    marks[here] = marks[here]._replace(is_call=True)
    return marks[here if is_first else 0 : here + 1 if ends_here else None]


def _widen_end(checkpoints: list[Checkpoint], beyond: Beyond) -> None:
    """A run that ends or reverses where a track begins needs no route onto that track."""
    for index in range(len(checkpoints) - 1, 0, -1):
        last = checkpoints[index]
        before = (
            end._replace(direction=-end.direction)
            for place in last.places
            for sign in ((place.direction,) if place.direction else (1, -1))
            for end in beyond(place._replace(direction=-sign))
        )
        checkpoints[index] = last._replace(places=(*last.places, *before))
        if last.max_mm > 0:
            break
