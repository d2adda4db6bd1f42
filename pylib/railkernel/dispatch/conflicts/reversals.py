"""A chain of routes as a train that reverses drives it: cut at its head, and on from its tail."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from railkernel.reference.steering.compiled import UNBOUNDED_MM, Checkpoint, Halt, Place, Route
from railkernel.reference.steering.journey import Journey
from railkernel.reference.steering.legs import from_head
from railkernel.steering.compile.profiles import route_length_mm


class Reversal(NamedTuple):
    """A place at which a train path turns back."""

    position_mm: int
    section: int
    """The route by which the train leaves."""
    entry_mm: int
    """Where that route's entry is: ahead of the head, or behind it."""


def driven(
    routes: Sequence[Route], turns: Iterable[tuple[int, int]]
) -> tuple[list[Route], list[Reversal]]:
    """The routes with just the stretches that the head runs over, and the reversals among them.

    `turns` has the position of each reversal, and the length of the train there.
    """
    parts, reversals = list(routes), []
    for position_mm, length_mm in turns:
        journey = Journey(parts)
        last = journey.section_at(position_mm)
        head = new_head(journey, position_mm, length_mm)
        leaving = departure(routes[last + 1], head) if head else None
        if leaving is None:
            raise RuntimeError(f"route {routes[last + 1].id} does not lead back from the tail")
        unused_mm = journey.ends_mm[last] - position_mm
        parts[last] = part_of(parts[last], 0, route_length_mm(parts[last]) - unused_mm)
        parts[last + 1] = leaving
        ahead_mm = route_length_mm(leaving) - route_length_mm(routes[last + 1])
        reversals.append(Reversal(position_mm, last + 1, position_mm + ahead_mm))
    return parts, reversals


def new_head(journey: Journey, position_mm: int, length_mm: int) -> Place | None:
    """Where the tail of a train is, facing back; `None` if it is not on these routes."""
    tail_mm = position_mm - length_mm
    for _, begin_mm, end_mm, (track, from_mm, to_mm, _) in journey.placed:
        if begin_mm <= tail_mm < end_mm:
            sign = 1 if to_mm > from_mm else -1
            return Place(track, from_mm + sign * (tail_mm - begin_mm), -sign)
    return None


def departure(route: Route, head: Place) -> Route | None:
    """The way from a head to a route's end; `None` if it is on neither route nor lead-in."""
    whole = from_head(route, [head])
    (match,) = Journey([whole]).matches([Checkpoint((head,), 0, UNBOUNDED_MM, Halt.NONE, 0, None)])
    return part_of(whole, match.position_mm, UNBOUNDED_MM) if match.found else None


def part_of(route: Route, since_mm: int, until_mm: int) -> Route:
    """A route with only the stretches between two distances from its entry."""
    stretches = []
    for _, begin_mm, end_mm, stretch in Journey([route]).placed:
        near_mm, far_mm = max(begin_mm, since_mm) - begin_mm, min(end_mm, until_mm) - begin_mm
        if near_mm < far_mm:
            sign = 1 if stretch.to_mm > stretch.from_mm else -1
            from_mm, to_mm = (stretch.from_mm + sign * it for it in (near_mm, far_mm))
            stretches.append(stretch._replace(from_mm=from_mm, to_mm=to_mm))
    return route._replace(stretches=tuple(stretches))


def legs(reversals: Sequence[Reversal], count: int) -> Iterator[range]:
    """The sections from each start or reversal to the next, of a chain of `count` routes."""
    firsts = [0, *(it.section for it in reversals)]
    return map(range, firsts, [*firsts[1:], count])
