"""Which trains are to go first where routes merge."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

from railkernel.model.clock import SECOND
from railkernel.steering.compiled import Days, Route, Run, day_numbers

_DAY_S = timedelta(days=1) // SECOND
_MOST_LOOKED_AT = 50


class _Movement(NamedTuple):
    time_of_day_s: int
    run: int
    day: int
    """How many midnights the run has passed."""
    start: int


class Merges:
    """A train has priority if it takes another route to the same signal shortly before."""

    def __init__(self, window_s: float) -> None:
        self._window_s = window_s
        self._runs: list[Run] = []
        self._toward: dict[tuple[int, str], list[_Movement]] = defaultdict(list)

    def add(self, run: Run, routes: Sequence[Route], departures_s: Sequence[int]) -> None:
        for route, departure_s in zip(routes, departures_s, strict=True):
            day, time_s = divmod(departure_s, _DAY_S)
            self._toward[route.end, run.zone].append(
                _Movement(time_s, len(self._runs), day, route.start)
            )
        self._runs.append(run)

    def sort(self) -> None:
        for key, movements in list(self._toward.items()):
            if len({movement.start for movement in movements}) > 1:
                movements.sort()
            else:
                del self._toward[key]

    def ahead_of(self, run: Run, route: Route, departure_s: int) -> tuple[str, ...]:
        """Up to two trains, the nearest first. Each runs on every day of this one."""
        movements = self._toward.get((route.end, run.zone), [])
        day, time_s = divmod(departure_s, _DAY_S)
        last = bisect_left(movements, (time_s,)) - 1
        trains: dict[str, None] = {}
        # A negative index wraps round to the evening before.
        for index in range(last, last - min(len(movements), _MOST_LOOKED_AT), -1):
            other, back = movements[index], index < 0
            if time_s - other.time_of_day_s + back * _DAY_S > self._window_s or len(trains) == 2:
                break
            ahead = self._runs[other.run]
            is_rival = other.start != route.start and ahead.train != run.train
            if is_rival and _runs_whenever(ahead.days, run.days, day - back - other.day):
                trains[ahead.train] = None
        return tuple(trains)


@lru_cache(maxsize=4096)
def _runs_whenever(theirs: Days, ours: Days, days_later: int) -> bool:
    return {day + days_later for day in day_numbers(ours)} <= day_numbers(theirs)
