"""A timetable from a feed: its rail trips, cut to the part that lies in the network."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache

from railkernel.errors import InputError, input_error
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway.gtfs.calendars import by_zone
from railkernel.formats.railway.gtfs.courses import Courses
from railkernel.formats.railway.gtfs.feed import Feed
from railkernel.formats.railway.gtfs.fleet import Fleet, plain
from railkernel.formats.railway.gtfs.matching import StopMatcher
from railkernel.formats.railway.gtfs.parts import Cutter, Part, with_names
from railkernel.formats.railway.gtfs.stop_table import StopMatch
from railkernel.model.clock import SECOND
from railkernel.model.days import on_dates
from railkernel.model.network import Network
from railkernel.model.timetable import Call, Run, Timetable, UnreadRun, movements
from railkernel.model.train import RollingStock

SHORTEST_STOP_S = 30
"""Taken for a stop whose rounded arrival and departure are the same."""

_DAY_S, _MAX_TWINS = 86_400, 20


class FeedReader:
    """Lays the trips of a feed onto a network."""

    def __init__(
        self, feed: Feed, network: Network, stop_table: Sequence[StopMatch], day: date | None
    ) -> None:
        self._feed, self._day = feed, day
        matches = StopMatcher(network, feed.stops, stop_table).matches
        self._cutter = Cutter(feed, matches, Courses(network), day)
        self._operating_days, self._call = cache(on_dates), cache(_call)
        if not (parts := self._cutter.parts):
            message = f"none of its {len(feed.trips)} rail trips calls twice in the network"
            help = "check that both cover the same region, or name the stations with --stops"
            raise input_error("contradiction", message, help=help)
        days = frozenset[date]().union(*{it.days for it in parts})
        if day and days and day not in days:
            help = f"its trains run in the network between {min(days)} and {max(days)}"
            raise input_error("contradiction", f"no train starts on {day}", help=help)

    def timetable(self, stock: Sequence[RollingStock], account: Account) -> Timetable:
        """The runs; with a day, only those that start on it or may meet one that does."""
        fleet, runs, unread, others = Fleet(stock), list[Run](), list[UnreadRun](), set[str]()
        for name, part in with_names(self._cutter.parts):
            try:
                if self._is_near(part):
                    runs += list(self._runs(name, part, fleet))
                else:
                    others.add(name)
            except InputError as error:
                days = on_dates(part.days) if part.days else None
                reason = f"trip {part.trip.id}: {error}"
                unread.append(UnreadRun(train=name, reason=reason, days=days))
        account.warnings += self._cutter.remarks
        trips = {it.trip.id: it.trip for it in self._cutter.parts if self._is_on_the_day(it)}
        account.warnings += fleet.slips(self._feed.trips.values(), trips.values())
        return Timetable(
            revision=f"GTFS {plain(self._feed.version or '')}",
            zone=self._feed.zone,
            rolling_stock=tuple(stock),
            runs=tuple(_with_twins_noted(runs)),
            unread=tuple(unread),
            day=self._day,
            other_trains=tuple(sorted(others)),
            notes=(*self._overview(), *self._cutter.remarks),
        )

    def _is_on_the_day(self, part: Part) -> bool:
        return self._day is None or not part.days or self._day in part.days

    def _is_near(self, part: Part) -> bool:
        if self._day is None or not part.days:
            return True
        shifts = range(-(part.end_s // _DAY_S) - 1, 2)
        return any(self._day + timedelta(days=it) in part.days for it in shifts)

    def _runs(self, name: str, part: Part, fleet: Fleet) -> Iterator[Run]:
        if part.fault:
            raise input_error("bad-value", part.fault)
        trip, (first, last, reversals), stops = part.trip, part.leg, self._feed.stops
        calls, unread = [], [*trip.unread, *trip.service.unread]
        for index in range(first, last + 1):
            _, stop, arrival_s, departure_s, is_public = trip.stop_times[index]
            match = part.matches[index]
            assert match.point and arrival_s is not None and departure_s is not None
            times_s = arrival_s + part.shift_s, departure_s + part.shift_s
            end = "first" if index == first else "last" if index == last else None
            place = match.point.id, match.track
            calls.append(self._call(*place, *times_s, is_public, end, index in reversals))
            unread += [
                *stops[stop].unread,
                *stops.get(stops[stop].parent or "", stops[stop]).unread,
            ]
        groups = by_zone(part.days, self._feed.zone, part.start_s * SECOND)
        for zone, days in groups.items():
            yield Run(
                train=name,
                days=self._operating_days(days),
                calls=tuple(calls),
                rolling_stock=fleet.of(trip),
                attributes={"carries_passengers": True, "freight": False},
                zone=zone,
                unread_fields=tuple(dict.fromkeys(unread)),
                published=True,
                notes=tuple(self._notes(part)),
            )

    def _notes(self, part: Part) -> Iterator[str]:
        def name(index: int) -> str:
            return self._feed.stops[part.trip.stop_times[index].stop].name

        if part.is_cut:
            yield f"cut to the network; the whole trip runs from {name(0)} to {name(-1)}"
        if reversals := part.leg.reversals:
            yield f"it is taken to reverse at {', '.join(map(name, reversals))}"
        if part.trip.is_nominal:
            yield "the feed promises its headway, and not its times"

    def _overview(self) -> Iterator[str]:
        parts = list(filter(self._is_on_the_day, self._cutter.parts))
        trips, cut = {it.trip.id for it in parts}, {it.trip.id for it in parts if it.is_cut}
        yield (
            f"{len(trips)} of the feed's {len(self._feed.trips)} rail trips run in the network"
            + (f" on {self._day}" if self._day else "")
            + (f"; {len(cut)} of them are cut to the part inside it" if cut else "")
        )
        matched = {
            (call.stop, match.by)
            for part in self._cutter.parts
            for call, match in zip(part.trip.stop_times, part.matches, strict=False)
        }
        if ways := Counter(by for _, by in matched if by):
            yield "stops are matched by " + ", ".join(f"{by} ({ways[by]})" for by in sorted(ways))


def _with_twins_noted(runs: Sequence[Run]) -> Iterator[Run]:
    """Feeds give coupled trains as separate trips, which then conflict all along."""
    alike: dict[object, list[Run]] = defaultdict(list)
    for run in runs:
        alike[movements(run)].append(run)
    for run in runs:
        others = [it for it in alike[movements(run)][:_MAX_TWINS] if it.train != run.train]
        days = set(run.days.dates()) if others else set()
        if twin := next((it for it in others if not days.isdisjoint(it.days.dates())), None):
            note = f"on some days {twin.train} has the same calls and times; they may be coupled"
            yield run.model_copy(update={"notes": (*run.notes, note)})
        else:
            yield run


def _call(
    point: str,
    track: str | None,
    arrival_s: int,
    departure_s: int,
    is_public: bool,
    end: str | None,
    reverses: bool,
) -> Call:
    """A call. Where both times are the same, the stop's length has been rounded away."""
    is_rounded = arrival_s == departure_s
    return Call(
        operating_point=point,
        track=track,
        arrival=None if is_rounded and end != "last" else arrival_s * SECOND,
        departure=None if is_rounded and end == "last" else departure_s * SECOND,
        dwell_s=SHORTEST_STOP_S if is_rounded and end is None else None,
        stop="passenger" if is_public else "operational",
        reverses=reverses,
    )
