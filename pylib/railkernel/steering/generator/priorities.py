"""Which trains are to go first where routes merge."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import lru_cache, partial

from railkernel.model.clock import SECOND
from railkernel.reference.steering.compiled import Days, Route, Run, day_numbers

_DAY_S = timedelta(days=1) // SECOND
_MAX_LOOKED_AT = 50


class MergePriorities:
    """Finds the priority trains of each section.

    A train has priority if it takes another route to the same signal shortly before.
    """

    def __init__(self, window_s: float) -> None:
        self._window_s = window_s
        # One entry for each section of each run.
        self._runs: list[Run] = []
        self._departures_s, self._starts = array("q"), array("I")
        self._toward: dict[tuple[int, str], array[int]] = defaultdict(partial(array, "I"))
        self._times_of_day_s: dict[tuple[int, str], array[int]] = {}

    def add(self, run: Run, routes: Sequence[Route], departures_s: Sequence[int]) -> None:
        """Note when a run departs on each of its routes."""
        for entry, route in enumerate(routes, start=len(self._runs)):
            self._toward[route.end, run.zone].append(entry)
        self._runs += [run] * len(routes)
        self._departures_s.extend(departures_s)
        self._starts.extend([route.start for route in routes])

    def sort(self) -> None:
        """Order what was added by time of day. Call it once, before `ahead_of`."""
        for key, entries in list(self._toward.items()):
            if len({self._starts[it] for it in entries}) > 1:
                timed = sorted((self._departures_s[it] % _DAY_S, it) for it in entries)
                times_s, ordered = zip(*timed, strict=True)
                self._times_of_day_s[key], self._toward[key] = (
                    array("I", times_s),
                    array("I", ordered),
                )
            else:
                del self._toward[key]

    def ahead_of(self, run: Run, route: Route, departure_s: int) -> tuple[str, ...]:
        """Up to two trains, the nearest first. Each runs on every day of this one."""
        if (times_s := self._times_of_day_s.get((route.end, run.zone))) is None:
            return ()
        day, time_s = divmod(departure_s, _DAY_S)
        last = bisect_left(times_s, time_s) - 1
        trains: dict[str, None] = {}
        # A negative index wraps round to the evening before.
        for index in range(last, last - min(len(times_s), _MAX_LOOKED_AT), -1):
            days_back = 1 if index < 0 else 0
            if time_s - times_s[index] + days_back * _DAY_S > self._window_s or len(trains) == 2:
                break
            other = self._toward[route.end, run.zone][index]
            ahead, days_later = (
                self._runs[other],
                day - days_back - self._departures_s[other] // _DAY_S,
            )
            is_rival = self._starts[other] != route.start and ahead.train != run.train
            if is_rival and _runs_whenever(ahead.days, run.days, days_later):
                trains[ahead.train] = None
        return tuple(trains)


@lru_cache(maxsize=4096)
def _runs_whenever(theirs: Days, ours: Days, days_later: int) -> bool:
    return {day + days_later for day in day_numbers(ours)} <= day_numbers(theirs)
