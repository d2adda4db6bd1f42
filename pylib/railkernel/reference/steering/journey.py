"""Lays a chain of routes end to end, and says which state of the train is on which stretch.

It also finds the timetable's checkpoints on the chain. Positions count from the first entry.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from railkernel.reference.steering.compiled import (
    BLANK_TRACK,
    UNBOUNDED_MM,
    Checkpoint,
    Halt,
    Phase,
    Points,
    Route,
    Situation,
    Stretch,
)

_AT_STOP = {
    Halt.OPERATIONAL: Situation.STANDING,
    Halt.PASSENGER: Situation.AT_PASSENGER_STOP,
    Halt.UNSPECIFIED: Situation.AT_UNSPECIFIED_STOP,
}
_MAYBE_AT_STOP = {
    Halt.OPERATIONAL: Situation.MAYBE_STANDING,
    Halt.PASSENGER: Situation.MAYBE_AT_PASSENGER_STOP,
    Halt.UNSPECIFIED: Situation.MAYBE_AT_UNSPECIFIED_STOP,
}
_NOWHERE = Stretch(track=-1, from_mm=0, to_mm=0, row=BLANK_TRACK)


class PlacedStretch(NamedTuple):
    """A stretch, with its section and its position along the chain."""

    section: int
    begin_mm: int
    end_mm: int
    stretch: Stretch


class CheckpointMatch(NamedTuple):
    """Where a checkpoint is passed. One that is missed keeps the position of the one before."""

    checkpoint: Checkpoint
    placed: PlacedStretch
    position_mm: int
    found: bool


class TrainOnStretch(NamedTuple):
    """One state of the train on one stretch."""

    placed: PlacedStretch
    train_row: int


class Fouling(NamedTuple):
    """A stop at which the train, or one of unknown length, reaches back over points."""

    sections: range
    """From the one that leads on from the last points to the one under the train's head."""
    clear_mm: int
    """The position that the tail must have reached."""
    head_mm: int
    length_mm: int | None


UNCHARTED = PlacedStretch(section=0, begin_mm=0, end_mm=0, stretch=_NOWHERE)
"""Track that nothing is known of."""


def length_mm(stretch: Stretch) -> int:
    """The length of a stretch, in either direction."""
    return abs(stretch.to_mm - stretch.from_mm)


def laid(section: int, begin_mm: int, stretch: Stretch) -> PlacedStretch:
    """A stretch, laid where the chain so far ends."""
    return PlacedStretch(section, begin_mm, begin_mm + length_mm(stretch), stretch)


class Journey:
    """A chain of routes laid end to end, with the track behind its first entry."""

    def __init__(self, routes: Sequence[Route]) -> None:
        self.placed: list[PlacedStretch] = []
        self.ends_mm: list[int] = []
        self.points: list[Points] = []
        end_mm = 0
        for section, route in enumerate(routes):
            own = (it for it in route.points if it.at_mm >= 0 or section == 0)
            self.points += [Points(end_mm + it.at_mm, end_mm + it.clear_mm) for it in own]
            for stretch in route.stretches:
                self.placed.append(laid(section, end_mm, stretch))
                end_mm = self.placed[-1].end_mm
            self.ends_mm.append(end_mm)
        self.rear = [
            PlacedStretch(0, -behind_mm - length_mm(stretch), -behind_mm, stretch)
            for stretch, behind_mm in routes[0].rear
        ]

    def section_at(self, position_mm: int) -> int:
        """The section over which the head of the train reaches this position."""
        return bisect_left(self.ends_mm, position_mm)

    def matches(self, checkpoints: Sequence[Checkpoint]) -> list[CheckpointMatch]:
        """Where each checkpoint is passed: at the first chance after the one before."""
        matches, found, position_mm = [], True, 0
        for checkpoint in checkpoints:
            max_mm = checkpoint.max_mm if found else UNBOUNDED_MM
            passes = self._passes(checkpoint, position_mm + checkpoint.min_mm, position_mm + max_mm)
            match = next(passes, CheckpointMatch(checkpoint, UNCHARTED, position_mm, found=False))
            matches.append(match)
            found, position_mm = match.found, match.position_mm
        return matches

    def _passes(
        self, checkpoint: Checkpoint, from_mm: int, to_mm: int
    ) -> Iterator[CheckpointMatch]:
        first = bisect_left(self.placed, from_mm, key=lambda placed: placed.end_mm)
        last = bisect_right(self.placed, to_mm, key=lambda placed: placed.begin_mm)
        for placed in map(self.placed.__getitem__, range(first, last)):
            direction = 1 if placed.stretch.to_mm > placed.stretch.from_mm else -1
            for position_mm in sorted(
                placed.begin_mm + (place.offset_mm - placed.stretch.from_mm) * direction
                for place in checkpoint.places
                if place.track == placed.stretch.track and place.direction in (0, direction)
            ):
                if max(from_mm, placed.begin_mm) <= position_mm <= min(to_mm, placed.end_mm):
                    yield CheckpointMatch(checkpoint, placed, position_mm, found=True)

    def trains_on_stretches(
        self, phases: Sequence[Phase], matches: Sequence[CheckpointMatch]
    ) -> Iterator[TrainOnStretch]:
        """Each state of the train on each stretch: the pairs on which criteria are evaluated."""
        current, since_mm, stops = matches[0].checkpoint.phase, 0, []
        for match in matches:
            halts = [match] if match.found and match.checkpoint.halt != Halt.NONE else []
            stops += halts
            if match.checkpoint.phase != current:
                # A route is set for the train that enters it, so that train must fit all of it.
                until_mm = self.ends_mm[self.section_at(match.position_mm)]
                yield from self._in_phase(phases[current], since_mm, until_mm, stops)
                current, since_mm, stops = match.checkpoint.phase, match.position_mm, halts
        yield from self._in_phase(phases[current], since_mm, UNBOUNDED_MM, stops)

    def _in_phase(
        self, phase: Phase, from_mm: int, to_mm: int, stops: Sequence[CheckpointMatch]
    ) -> Iterator[TrainOnStretch]:
        yield from self._over(phase, Situation.RUNNING, from_mm, to_mm)
        # With no track behind the entry, the head is taken to be just past it.
        heads_mm = [max(stop.position_mm, 0 if self.rear else 1) for stop in stops]
        for stop, head_mm in zip(stops, heads_mm, strict=True):
            tail_mm = head_mm - (phase.length_mm or 1)
            yield from self._over(phase, _AT_STOP[stop.checkpoint.halt], tail_mm, head_mm)
        if phase.length_mm is None:
            # The tail may be anywhere behind the head, even on track that nothing is known of.
            kinds = (_MAYBE_AT_STOP[stop.checkpoint.halt] for stop in stops)
            for situation, last_head_mm in dict(zip(kinds, heads_mm, strict=True)).items():
                yield TrainOnStretch(UNCHARTED, phase.first_row + situation)
                yield from self._over(phase, situation, 0, last_head_mm)

    def foulings(
        self, phases: Sequence[Phase], matches: Sequence[CheckpointMatch]
    ) -> Iterator[Fouling]:
        """The stops at which the train is not known to stand clear of the points behind it.

        The origin does not count: no route of the plan brings the train there. A reversal does,
        and if the length is unknown, so is the place of the head on every route after it.
        """
        if (start := matches[0]).checkpoint.reversal:
            matches = [start, *matches]
            if phases[start.checkpoint.phase].length_mm is None:
                yield Fouling(range(len(self.ends_mm)), start.position_mm, start.position_mm, None)
        clears_mm = list(accumulate((points.clear_mm for points in self.points), max))
        for before, match in pairwise(matches):
            head_mm = match.position_mm
            passed = bisect_left(self.points, head_mm, key=lambda points: points.at_mm)
            if match.found and match.checkpoint.halt != Halt.NONE and passed > 0:
                points_mm, clear_mm = self.points[passed - 1].at_mm, clears_mm[passed - 1]
                first = bisect_right(self.ends_mm, points_mm)
                sections = range(first, self.section_at(head_mm) + 1)
                for phase in dict.fromkeys((before.checkpoint.phase, match.checkpoint.phase)):
                    train_mm = phases[phase].length_mm
                    if train_mm is None or head_mm - train_mm < clear_mm:
                        yield Fouling(sections, clear_mm, head_mm, train_mm)

    def _over(
        self, phase: Phase, situation: Situation, from_mm: int, to_mm: int
    ) -> list[TrainOnStretch]:
        """The train in this situation, on every stretch that reaches into the open range."""
        first = bisect_right(self.placed, from_mm, key=lambda placed: placed.end_mm)
        last = bisect_left(self.placed, to_mm, key=lambda placed: placed.begin_mm)
        behind = [
            placed for placed in self.rear if from_mm < placed.end_mm and placed.begin_mm < to_mm
        ]
        return [
            TrainOnStretch(placed, phase.first_row + situation)
            for placed in behind + self.placed[first:last]
        ]
