"""Cuts a chain of routes where the train reverses. The tail of one leg is the head of the next.

A run that does not reverse is one leg. Each leg is a `Journey` with positions of its own.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railkernel.reference.steering.compiled import (
    UNBOUNDED_MM,
    Checkpoint,
    Place,
    Points,
    Rear,
    Route,
    Run,
    Stretch,
)
from railkernel.reference.steering.journey import (
    UNCHARTED,
    CheckpointMatch,
    Journey,
    PlacedStretch,
    length_mm,
)


class Leg(NamedTuple):
    """The routes from the origin or a reversal to the next reversal or the destination."""

    first_section: int
    routes: Sequence[Route]
    """After a reversal, the first may be lengthened back to the train's head."""
    journey: Journey
    matches: Sequence[CheckpointMatch]
    """After a reversal, the first is that reversal again, at the place of the new head."""
    shift_mm: int
    """Added to the leg's positions, it gives ones that count on from leg to leg."""
    tail: PlacedStretch = UNCHARTED
    """The stretch of the leg before on which the tail stood, by that leg's positions."""


def legs_of(routes: Sequence[Route], run: Run) -> list[Leg]:
    """The legs of a run on a chain. One ends with the route on which the train reverses.

    If that call is missed, or no route follows, the leg goes on to the end of the chain.
    """
    legs: list[Leg] = []
    first, passed, head_mm, tail = 0, 0, 0, UNCHARTED
    onward, start = list(routes), run.checkpoints[0]
    while True:
        later = run.checkpoints[passed + 1 :]
        turn = next((number for number, it in enumerate(later, 1) if it.reversal), None)
        journey = Journey(onward)
        matches = journey.matches([start, *later[:turn]])
        count = journey.section_at(matches[-1].position_mm) + 1
        shift_mm = head_mm - matches[0].position_mm if legs else 0
        if turn is None or not matches[-1].found or count == len(onward):
            matches = matches if turn is None else journey.matches([start, *later])
            return [*legs, Leg(first, onward, journey, matches, shift_mm, tail)]
        journey = Journey(onward[:count])
        legs.append(Leg(first, onward[:count], journey, matches, shift_mm, tail))
        first, passed = first + count, passed + turn
        head_mm = matches[-1].position_mm + shift_mm
        tail_mm = matches[-1].position_mm - reversing_length_mm(run, matches[-1].checkpoint)
        tail = next((it for it in journey.placed if it.begin_mm <= tail_mm < it.end_mm), UNCHARTED)
        places = () if tail is UNCHARTED else (_facing_back(tail, tail_mm),)
        departing = from_head(routes[first], places)
        start = matches[-1].checkpoint._replace(places=places, min_mm=0, max_mm=UNBOUNDED_MM)
        # The head must be on the first route, and not on one that comes by later.
        if not Journey([departing]).matches([start])[0].found:
            start = start._replace(places=())
        onward = [departing, *routes[first + 1 :]]


def reversing_length_mm(run: Run, checkpoint: Checkpoint) -> int:
    """The length of the train that reverses: after any change there, and 1 mm if it is unknown."""
    return run.phases[checkpoint.phase].length_mm or 1


def _facing_back(placed: PlacedStretch, position_mm: int) -> Place:
    sign = 1 if placed.stretch.to_mm > placed.stretch.from_mm else -1
    offset_mm = placed.stretch.from_mm + sign * (position_mm - placed.begin_mm)
    return Place(placed.stretch.track, offset_mm, -sign)


def from_head(route: Route, heads: Sequence[Place]) -> Route:
    """The route, lengthened back to a head that stands on its lead-in; or else as it is."""
    for head in heads:
        for index, stretch in enumerate(route.lead_in):
            sign = 1 if stretch.to_mm > stretch.from_mm else -1
            into_mm = (head.offset_mm - stretch.from_mm) * sign
            faces = (head.track, head.direction) == (stretch.track, sign)
            if faces and 0 <= into_mm < length_mm(stretch):
                behind = [*route.lead_in[:index], stretch._replace(to_mm=head.offset_mm)]
                ahead = [stretch._replace(from_mm=head.offset_mm), *route.lead_in[index + 1 :]]
                return _lengthened(route, [it for it in behind if length_mm(it)], ahead)
    return route


def _lengthened(route: Route, behind: Sequence[Stretch], ahead: Sequence[Stretch]) -> Route:
    """The route with the part of its lead-in that lies ahead of the head. The rest is its rear."""
    added_mm = sum(map(length_mm, ahead))
    lead_in_mm = sum(map(length_mm, route.lead_in))
    beyond = (
        Rear(stretch, max(behind_mm, lead_in_mm) - added_mm)
        for stretch, behind_mm in route.rear
        if behind_mm + length_mm(stretch) > lead_in_mm
    )
    return route._replace(
        stretches=(*ahead, *route.stretches),
        rear=(*_nearest_first(behind), *beyond),
        points=tuple(Points(it.at_mm + added_mm, it.clear_mm + added_mm) for it in route.points),
    )


def _nearest_first(stretches: Sequence[Stretch]) -> Iterator[Rear]:
    behind_mm = 0
    for stretch in reversed(stretches):
        yield Rear(stretch, behind_mm)
        behind_mm += length_mm(stretch)


def visits_of(legs: Sequence[Leg]) -> Iterator[tuple[int, CheckpointMatch]]:
    """For each checkpoint, its section and its match, with positions that count on."""
    for number, leg in enumerate(legs):
        for match in leg.matches[1 if number else 0 :]:
            section = leg.first_section + leg.journey.section_at(match.position_mm)
            placed = match.placed._replace(
                begin_mm=match.placed.begin_mm + leg.shift_mm,
                end_mm=match.placed.end_mm + leg.shift_mm,
            )
            moved = match._replace(placed=placed, position_mm=match.position_mm + leg.shift_mm)
            yield section, moved if leg.shift_mm else match
