"""The trips that rescheduling may change, with the stages that each may run."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from railkernel._kernel.dispatch import Graph
from railkernel.dispatch.conflicts.connections import ConnectionOrTurn
from railkernel.dispatch.conflicts.day import members
from railkernel.dispatch.conflicts.detection import Cause, ConflictCheck, breaches
from railkernel.dispatch.conflicts.occupations import BlockingTimeStairway
from railkernel.dispatch.conflicts.standing import Stand
from railkernel.dispatch.conflicts.traffic import Traffic
from railkernel.dispatch.conflicts.trip import TripKey
from railkernel.dispatch.rescheduling.alternatives import Alternatives
from railkernel.dispatch.rescheduling.past import Past
from railkernel.dispatch.rescheduling.trip_options import Driving, TripOptions
from railkernel.model.clock import FOREVER_MS

MAX_BLOCKS_OF_SMALL = 400
_ROUTES_BEFORE = 3
"""A detour round a conflict is first looked for this far before it."""


class Scope:
    """Some trips of a day and its surroundings, which are rescheduled together."""

    def __init__(
        self,
        traffic: Traffic,
        before: ConflictCheck,
        keys: Collection[TripKey],
        alternatives: Alternatives,
        now_ms: int | None,
    ) -> None:
        around, stairway = before.around, before.stairway
        assert around is not None
        chosen = {number for number, it in enumerate(around.trips) if it.key in keys}
        self.context, self.now_ms, self._alternatives = traffic.context, now_ms, alternatives
        self.trips, self.dependencies = around.among(chosen)
        self._around, self._chosen = around, sorted(chosen)
        if (self.trips, self.dependencies) != (stairway.trips, stairway.dependencies):
            stairway = BlockingTimeStairway(self.trips, self.dependencies, self.context)
        self.stairway = stairway
        self.past = Past(self.stairway, now_ms)
        self.breaches: list[Cause] = [cause for _, cause in breaches(self.stairway, traffic.zone)]
        """The connections and turns that are broken as things stand."""
        numbers = {old: new for new, old in enumerate(sorted(chosen))}
        stands = () if "standing" in self.context.scenario.assume else around.open_stands()
        self.lone_stands = [
            Stand(numbers[stand.trip], stand.is_arrival)
            for stand in stands
            if stand.trip in numbers
            and not around.platforms.neighbour(stand, stand.is_arrival, others_only=True)
        ]
        """Where a train stands for as long as it likes, since no other needs that track."""
        self.before, self.rules, self.previous = before, alternatives.rules, traffic.previous
        waiting, trains = self.past.waiting, {it.train: n for n, it in enumerate(self.trips)}
        self.options = [
            TripOptions(trip, trains[trip.train], alternatives, now_ms, waiting.get(trip.key))
            for trip in self.trips
        ]

    @cached_property
    def troubles(self) -> list[tuple[int, int]]:
        """Each trip that is in a conflict, with the number of the route. Closures come first."""
        intervals = [interval for interval, _ in self.stairway.on_closed_track()]
        intervals += (it for pair in self.stairway.conflicts() for it in pair)
        found: dict[tuple[int, int], None] = {}
        for _, trip, _, _, _, lock in intervals:
            entrances = self.trips[trip].expected.locking.entrances
            found[trip, entrances[lock.entrance if lock else -1].section] = None
        return list(found)

    def dependencies_among(self, trips: Sequence[int]) -> list[ConnectionOrTurn]:
        """The connections and turns of some of the trips, numbered among these."""
        return self._around.among({self._chosen[it] for it in trips})[1]

    @cached_property
    def blocks(self) -> int:
        """The number of blocks in all runs together."""
        return sum(len(it.expected.locking.entrances) for it in self.trips)

    @property
    def is_small(self) -> bool:
        """Whether it pays to describe halts at signals."""
        return self.blocks <= MAX_BLOCKS_OF_SMALL

    def find_offers(self, deadline: float) -> None:
        """Find each trip's detours by a deadline, and first those round its conflicts."""
        self._alternatives.end_by(deadline)
        urgent: dict[int, list[int]] = defaultdict(list)
        for trip, section in self.troubles if self.context.scenario.reroute else ():
            urgent[trip] += range(section, max(section - _ROUTES_BEFORE - 1, -1), -1)
        for trip, sections in urgent.items():
            self._alternatives.prepare(self.options[trip].restricted, sections)
        for options in self.options:
            options.find_offers()

    def graphs(self, driving: Driving) -> list[Graph]:
        """The stages of each trip, with the detours that have been found."""
        return [it.graph(driving) for it in self.options]


def open_trips(before: ConflictCheck, now_ms: int | None, horizon_ms: int | None) -> set[TripKey]:
    """The trips of a check that are disturbed, or that run between now and the horizon."""
    trips = before.stairway.trips
    since_ms, until_ms = -FOREVER_MS if now_ms is None else now_ms, horizon_ms or FOREVER_MS
    chosen = {
        number
        for number, trip in enumerate(trips)
        if trip.expected is not trip.booked
        or (trip.window_ms[1] > since_ms and trip.window_ms[0] < until_ms)
    }
    for dependency in before.stairway.dependencies:
        begins = min(trips[it].window_ms[0] for it in members(dependency)) < until_ms
        if begins and max(trips[it].window_ms[1] for it in members(dependency)) > since_ms:
            chosen.update(members(dependency))
    return {trips[it].key for it in chosen}
