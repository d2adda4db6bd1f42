"""Cuts trips to their parts inside the network, and gives each part a name of its own."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import groupby
from typing import NamedTuple

from railkernel.errors import input_error, quote_value
from railkernel.formats.railway.gtfs.calendars import Service
from railkernel.formats.railway.gtfs.courses import Courses, Leg
from railkernel.formats.railway.gtfs.feed import Feed
from railkernel.formats.railway.gtfs.fleet import plain, train_name
from railkernel.formats.railway.gtfs.matching import Match
from railkernel.formats.railway.gtfs.records import Trip, complete_times
from railkernel.formats.railway.gtfs.settling import settled
from railkernel.model.clock import SECOND, clock_text

MAX_RUNS = 500_000


class Part(NamedTuple):
    """The part of a trip that makes one run, or that has a fault."""

    trip: Trip
    leg: Leg
    shift_s: int
    """How much later than its stop times it runs, by its frequency."""
    days: frozenset[date]
    """Empty if they are unknown."""
    fault: str | None = None
    matches: Sequence[Match] = ()
    """What each stop of the trip is in the network."""

    @property
    def start_s(self) -> int:
        """When it leaves its first stop."""
        return (self.trip.stop_times[self.leg.first].departure_s or 0) + self.shift_s

    @property
    def end_s(self) -> int:
        """When it leaves its last stop."""
        return (self.trip.stop_times[self.leg.last].departure_s or 0) + self.shift_s

    @property
    def is_cut(self) -> bool:
        """Whether the trip has further stops."""
        return self.leg.last - self.leg.first + 1 < len(self.trip.stop_times)


class Cutter:
    """The `parts` of all trips, with `remarks` on what had to be done to them."""

    def __init__(
        self, feed: Feed, matches: Mapping[str, Match], courses: Courses, day: date | None
    ) -> None:
        self._matches, self._courses, self._since, self._day = matches, courses, feed.since, day
        self._days, self._settled = cache(self._days_of), cache(self._settle)
        self.remarks: dict[str, None] = {}
        self.parts: list[Part] = []
        outside = {name for name, match in matches.items() if not (match.point or match.doubt)}
        trips = [
            trip
            for _, trip in sorted(feed.trips.items())
            if len([it for it in trip.stop_times if it.stop not in outside]) > 1
        ]
        feed.read_calendars(trips)
        for trip in trips:
            self.parts += self._parts_of(trip)
            if len(self.parts) > MAX_RUNS:
                raise input_error("limit", f"at most {MAX_RUNS} runs may lie in the network")

    def _parts_of(self, trip: Trip) -> Iterator[Part]:
        matches = self._settled(tuple(it.stop for it in trip.stop_times))
        inside = [index for index, match in enumerate(matches) if match.point or match.doubt]
        if trip.service.fault:
            yield Part(trip, Leg(inside[0], inside[-1]), 0, frozenset(), trip.service.fault)
        elif days := self._days(trip.service):
            doubt = next(filter(None, (it.doubt for it in matches)), None)
            if (
                fault := trip.fault
                or doubt
                or complete_times(trip.stop_times, inside[0], inside[-1])
            ):
                yield Part(trip, Leg(inside[0], inside[-1]), 0, days, fault)
                return
            origin_s = trip.stop_times[0].departure_s or trip.stop_times[0].arrival_s or 0
            for leg in self._legs(matches):
                yield from (
                    Part(trip, leg, start_s - origin_s, days, matches=matches)
                    for start_s in trip.starts_s or [origin_s]
                )

    def _settle(self, stops: Sequence[str]) -> list[Match]:
        matches = settled([self._matches.get(it) or _absent(it) for it in stops], self._courses)
        self.remarks |= dict.fromkeys(it.remark for it in matches if it.remark)
        return matches

    def _days_of(self, service: Service) -> frozenset[date]:
        days, is_long = service.days(self._since, self._day)
        if is_long:
            self.remarks["services of more than three years are read for three years only"] = None
        return frozenset(days)

    def _legs(self, matches: list[Match]) -> Iterator[Leg]:
        """Each series of two or more stops that lie in the network and that track joins up."""
        for _, group in groupby(enumerate(matches), lambda pair: pair[1].point is None):
            indexes, found = zip(*group, strict=True)
            points, base = tuple((it.point.id, it.track) for it in found if it.point), indexes[0]
            for first, last, reversals in self._courses.legs(points) if points else ():
                if first:
                    ends = f"{points[first - 1][0]} to {points[first][0]}"
                    self.remarks[f"no track leads from {ends}, so trips are cut there"] = None
                if first < last:
                    yield Leg(base + first, base + last, tuple(base + it for it in reversals))


def _absent(stop: str) -> Match:
    return Match(doubt=f"stops.txt has no stop {quote_value(stop)}")


_SUFFIXES: list[Callable[[Part], str]] = [
    lambda part: clock_text(part.start_s * SECOND).removesuffix(":00"),
    lambda part: f"trip {plain(part.trip.id)}",
    lambda part: f"from stop {part.leg.first + 1}",
]


def with_names(parts: Sequence[Part]) -> list[tuple[str, Part]]:
    """Trains that share a name on some day get their departure added, and then their trip."""
    named = [(train_name(it.trip), it) for it in parts]
    for suffix in _SUFFIXES:
        clashing = _clashing(named)
        named = [(f"{name} {suffix(it)}" if name in clashing else name, it) for name, it in named]
    return sorted(named, key=lambda pair: (pair[1].start_s, pair[0]))


def _clashing(named: Sequence[tuple[str, Part]]) -> set[str]:
    """The names that two trains bear on one day, or that a faulty train shares with another."""
    seen: dict[str, set[date]] = defaultdict(set)
    clashing, faulty = set(), {name for name, part in named if part.fault}
    for name, part in named:
        if name not in clashing:
            if name in seen and (name in faulty or not seen[name].isdisjoint(part.days)):
                clashing.add(name)
            seen[name].update(part.days)
    return clashing
