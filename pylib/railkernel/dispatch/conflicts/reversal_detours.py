"""Other routes around a reversal: another track to reverse on, or another way out of it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from railkernel.dispatch.conflicts.reversals import Reversal, departure, new_head
from railkernel.dispatch.conflicts.train_path import TrainPath
from railkernel.reference.steering.compiled import UNBOUNDED_MM, Checkpoint, Halt, Place, Route
from railkernel.reference.steering.journey import Journey
from railkernel.steering.compile.profiles import route_length_mm

MAX_ROUTES = 3
"""On each side of the reversal."""
_MAX_TRIED = 200


class Way(NamedTuple):
    """Routes in place of a path's own, up to just before number `until`."""

    until: int
    routes: list[Route]
    calls_mm: list[int]


class ReversalDetours:
    """The search for them on one railway."""

    def __init__(
        self,
        routes: Sequence[Route],
        after: Callable[[Route], list[Route]],
        tiers: Callable[[TrainPath, int], list[tuple[Place, ...]]],
    ) -> None:
        """`after` gives the routes that follow one, and `tiers` where a call could be made."""
        self._after, self._tiers = after, tiers
        self._leaving: dict[int, dict[str, Route]] = defaultdict(dict)
        for route in routes:
            for stretch in (*route.lead_in, *route.stretches):
                self._leaving[stretch.track][route.id] = route

    def leaving(self, path: TrainPath, first: int) -> Iterator[Way]:
        """The ways that leave a path at route number `first`, and pass its next reversal."""
        turn = next((it for it in path.reversals if first <= it.section), None)
        if turn is None or not 0 < first >= turn.section - MAX_ROUTES:
            return
        for routes, calls_mm in self._arrivals(path, first, turn):
            journey = Journey([*path.parts[:first], *routes])
            length_mm = path.reversing_length_mm(len(calls_mm) - 1)
            since_mm = max((it.position_mm for it in path.reversals if it < turn), default=0)
            head = new_head(journey, calls_mm[-1], length_mm)
            if head and calls_mm[-1] - length_mm >= since_mm:
                for way in self._departures(path, turn, head, calls_mm):
                    yield way._replace(routes=[*routes, *way.routes])

    def _arrivals(
        self, path: TrainPath, first: int, turn: Reversal
    ) -> Iterator[tuple[list[Route], list[int]]]:
        """The ways in, each with the positions of the calls up to the reversal."""
        start_mm, last = path.entries_mm[first], path.reversing_call(turn)
        if first == turn.section:
            yield [], path.calls_mm[: last + 1]
            return
        before_mm = path.calls_mm[: bisect_right(path.calls_mm, start_mm)]
        starts = (
            it for it in self._after(path.routes[first - 1]) if it.id != path.routes[first].id
        )
        chains = [[route] for route in starts]
        for routes in _growing(chains):
            if found_mm := self._placed(path, routes, start_mm, range(len(before_mm), last + 1)):
                yield routes, before_mm + found_mm
            elif len(routes) < MAX_ROUTES:
                chains += ([*routes, it] for it in self._after(routes[-1]))

    def _departures(
        self, path: TrainPath, turn: Reversal, head: Place, before_mm: list[int]
    ) -> Iterator[Way]:
        """The ways from a head to a later route of the path, or to its destination."""
        start_mm, count = before_mm[-1], len(path.routes)
        later = {
            path.routes[section].id: section
            for section in range(turn.section + 1, count)
            if path.may_rejoin(turn.section, section)
        }
        leaving = {it.id: departure(it, head) for it in self._leaving[head.track].values()}
        chains = [[it] for it in self._leaving[head.track].values() if leaving[it.id]]
        for routes in _growing(chains):
            parts = [leaving[routes[0].id] or routes[0], *routes[1:]]
            onward = self._after(routes[-1])
            until = min((later[it.id] for it in onward if it.id in later), default=count)
            rejoined_mm, end_mm = path.journey.ends_mm[until - 1], sum(map(route_length_mm, parts))
            calls = range(len(before_mm), bisect_right(path.calls_mm, rejoined_mm))
            may_end = until < count or turn == path.reversals[-1]
            found_mm = self._placed(path, parts, start_mm, calls) if may_end else None
            if found_mm is not None:
                extra_mm = start_mm + end_mm - rejoined_mm
                rest_mm = [it + extra_mm for it in path.calls_mm[calls.stop :]]
                yield Way(until, routes, [*before_mm, *found_mm, *rest_mm])
            elif until == count and len(routes) < MAX_ROUTES:
                chains += ([*routes, it] for it in onward)

    def _placed(
        self, path: TrainPath, routes: Sequence[Route], start_mm: int, calls: range
    ) -> list[int] | None:
        """The positions of some calls on routes that begin at `start_mm`, if each has a place."""
        journey, at_mm, found_mm = Journey(routes), 0, []
        for call in calls:
            tiers = self._tiers(path, call)
            points = (Checkpoint(it, at_mm + 1, UNBOUNDED_MM, Halt.NONE, 0, None) for it in tiers)
            matches = (journey.matches([it])[0] for it in points)
            if (match := next((it for it in matches if it.found), None)) is None:
                return None
            at_mm = match.position_mm
            found_mm.append(start_mm + at_mm)
        is_end = calls and (calls.stop == len(path.calls_mm) or path.run.calls[calls[-1]].reverses)
        return None if is_end and journey.section_at(at_mm) < len(routes) - 1 else found_mm


def _growing(chains: list[list[Route]]) -> Iterator[list[Route]]:
    """The first chains of a list to which the caller adds."""
    for number, routes in enumerate(chains):
        if number < _MAX_TRIED:
            yield routes
