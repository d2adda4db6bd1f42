"""A quick bound for real trains: the sum of the bounds of some parts, with ideal trains."""

import time
from collections.abc import Iterator

from railkernel.dispatch.conflicts.day import members
from railkernel.dispatch.rescheduling import objective
from railkernel.dispatch.rescheduling.evasion import evasion_gains_s
from railkernel.dispatch.rescheduling.scope import Scope
from railkernel.dispatch.rescheduling.to_problem import FINE_TICKS, translated, whole_bound
from railkernel.dispatch.rescheduling.trip_options import Driving
from railkernel.dispatch.solvers.solver import lower_bound

_TRIPS_PER_PART = 30
_SHARE = 0.3
"""Of the time of the search, this much may go into the bound, on one core."""
_LEAST_PROVING_S = 0.06


class PartedBound:
    """Takes one part after another, while the search is running on other threads."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._spent_s = scope, 0.0
        self._scenario = scope.context.scenario
        self._gains_s = evasion_gains_s(scope.options, scope.context)
        self._waiting = list(self._parts())
        self._done: set[int] = set()
        self._bounds: list[int] = []

    def finished(self) -> int:
        """An objective below which there is no timetable. At least one part has gone into it."""
        self.advance(0, 0)
        rest = (trip for number, trip in enumerate(self._scope.trips) if number not in self._done)
        alone = objective.unavoidable(rest, self._scenario, self._gains_s)
        return objective.combined([alone, *self._bounds], self._scenario)

    def advance(self, gone_s: float, limit_s: float) -> None:
        """Take the next part, if a search that has `limit_s` and is `gone_s` old can spare it."""
        is_due = not self._done or (self._spent_s < _SHARE * limit_s and gone_s < limit_s / 2)
        if not (self._waiting and is_due):
            return
        began, scope, part = time.monotonic(), self._scope, sorted(self._waiting.pop())
        graphs = [scope.options[it].graph(Driving(True, "unwarned")) for it in part]
        translation = translated(scope, graphs, is_fine=True, part=part)
        proving_s = max(_LEAST_PROVING_S, 0.02 * limit_s / (len(self._waiting) + 1))
        proved = lower_bound(translation.problem, proving_s, FINE_TICKS) if translation else 0
        alone = objective.unavoidable((scope.trips[it] for it in part), self._scenario, {})
        self._bounds.append(max(whole_bound(proved), alone))
        self._done.update(part)
        self._spent_s += time.monotonic() - began

    def _parts(self) -> Iterator[set[int]]:
        """Trips that run at about the same time, and of which some are in conflict."""
        scope, part = self._scope, set[int]()
        troubled = {trip for trip, _ in scope.troubles}
        for group in sorted(self._groups(), key=lambda trips: scope.trips[min(trips)].window_ms):
            # With further alternatives, or a restriction to escape, a trip could beat its graph.
            is_known = all(
                scope.options[trip].is_complete and scope.trips[trip].key not in self._gains_s
                for trip in group
            )
            if is_known and group & troubled:
                part |= group
            if len(part) >= _TRIPS_PER_PART:
                yield part
                part = set()
        if part:
            yield part

    def _groups(self) -> list[set[int]]:
        """The trips, joined by their connections and turns."""
        groups = {trip: {trip} for trip in range(len(self._scope.trips))}
        for dependency in self._scope.dependencies:
            joined = set[int]().union(*(groups[it] for it in members(dependency)))
            groups |= dict.fromkeys(joined, joined)
        return [group for trip, group in groups.items() if trip == min(group)]
