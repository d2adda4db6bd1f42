"""The rail trips of a feed, as it states them. A mistake in a row costs only its own trips."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from operator import attrgetter, itemgetter
from typing import NamedTuple, TypeVar

from railkernel.errors import InputError, input_error, quote_value
from railkernel.formats.parsing.accounting import Account
from railkernel.formats.railway.gtfs import records
from railkernel.formats.railway.gtfs.calendars import WEEKDAYS, Service, read_day
from railkernel.formats.railway.gtfs.fields import COLUMNS, OTHER_FILE, USED_FILES, LongTable
from railkernel.formats.railway.gtfs.files import SURPLUS, Files
from railkernel.formats.railway.gtfs.records import Route, Stop, StopTime, Trip, seconds
from railkernel.model.clock import time_zone
from railkernel.model.unread import UnreadField

MAX_STOP_TIMES = 20_000_000
MAX_STARTS = 3000

_RAIL = {2, *range(100, 118), 300}
_OTHER_MODES = {*range(8), 11, 12, *range(200, 1800)} - _RAIL
_CALENDARS = {
    "calendar": (f"service_id start_date end_date {' '.join(WEEKDAYS)}", Service.add_period),
    "calendar_dates": ("service_id date exception_type", Service.add_exception),
}
_Cell = TypeVar("_Cell")
_Read = TypeVar("_Read")


class _Row(NamedTuple):
    place: str
    cells: dict[str, str]
    unread: list[UnreadField]
    fault: str | None


class Feed:
    """What a feed says about its trains. Their days are known after `read_calendars`."""

    def __init__(self, files: Files, account: Account) -> None:
        self._files, self._account = files, account
        self.trips: dict[str, Trip] = {}
        self.other_trips: set[str] = set()
        """Those of buses, trams and other modes."""
        self.stops: dict[str, Stop] = {}
        self._services: dict[str, Service] = defaultdict(Service)
        self._service_names: set[str] = set()
        if not any(f"{it}.txt" in files.names for it in _CALENDARS):
            message = "this GTFS feed has no calendar.txt or calendar_dates.txt"
            raise input_error("missing-field", message)
        for name in files.names:
            if name not in USED_FILES:
                account.enter(name, OTHER_FILE)
        self.zone = self._zone()
        self.version, self.since = self._information()
        self._read_trips(self._routes())
        self._read_stop_times()
        self._read_frequencies()
        self._read_stops({it.stop for trip in self.trips.values() for it in trip.stop_times})
        self._read_stops({it.parent for it in self.stops.values()} - {None, *self.stops})

    def _rows(
        self, name: str, required: str, wanted: Container[object] | None = None
    ) -> Iterator[_Row]:
        """Each row whose first required cell is wanted."""
        with self._files.table(f"{name}.txt", required.split()) as table:
            key = table.columns.index(required.split()[0])
            for line, cells in table.lines():
                if wanted is None or cells[key].strip() in wanted:
                    unread = self._account.of_names(COLUMNS, row := table.row(cells), name)
                    place = f"{name}.txt, line {line}"
                    fault = f"{place}: {SURPLUS}" if len(cells) > table.width else None
                    yield _Row(place, row, unread, fault)

    def _zone(self) -> str:
        """Some feeds name several zones that keep the same time."""
        rows = list(self._rows("agency", "agency_timezone"))
        sound = [it for it in rows if not it.fault]
        if rows and not sound:
            raise input_error("syntax", SURPLUS, place=rows[0].place)
        zones = sorted({it.cells.get("agency_timezone", "") for it in sound})
        try:
            clocks = set(map(_clock, zones))
        except ValueError as error:
            raise input_error("bad-value", str(error), place="agency.txt") from None
        if len(clocks) != 1:
            message = f"the agencies must share one time zone, and have {len(zones)}"
            raise input_error("contradiction", message, place="agency.txt")
        return zones[0]

    def _information(self) -> tuple[str | None, date | None]:
        if "feed_info.txt" in self._files.names:
            for place, row, _, fault in self._rows("feed_info", "feed_publisher_name"):
                if not fault:
                    since, _ = _tried(place, read_day, row.get("feed_start_date", ""))
                    return row.get("feed_version"), since
        return None, None

    def _routes(self) -> dict[str, Route | None]:
        """Each route, or `None` for one that is not of trains."""
        routes: dict[str, Route | None] = {}
        for place, row, unread, surplus in self._rows("routes", "route_id route_type"):
            name, text = row.get("route_id", ""), row.get("route_type", "")
            mode, _ = _tried(place, records.whole_number, text)
            fault = (
                None if mode in _RAIL else f"{place}: there is no route_type {quote_value(text)}"
            )
            names = row.get("route_short_name", ""), row.get("route_long_name", "")
            is_other = mode in _OTHER_MODES and not surplus
            route = None if is_other else Route(name, *names, unread, surplus or fault)
            if routes.setdefault(name, route) != route:
                routes[name] = Route(name, fault=f"{place}: the route is given twice")
        return routes

    def _read_trips(self, routes: Mapping[str, Route | None]) -> None:
        required = ("trip_id", "route_id", "service_id")
        with self._files.table("trips.txt", required) as table:
            pick = itemgetter(*map(table.columns.index, required))
            for line, cells in table.lines():
                name, route_name, service_name = map(str.strip, pick(cells))
                self._service_names.add(service_name)
                if route_name not in routes:
                    fault = f"trips.txt, line {line}: there is no route {quote_value(route_name)}"
                    route = Route(route_name, fault=fault)
                elif (known := routes[route_name]) is None:
                    self.other_trips.add(name)
                    continue
                else:
                    route = known
                row, service = table.row(cells), self._services[service_name]
                unread = [*route.unread, *self._account.of_names(COLUMNS, row, "trips")]
                short_name = row.get("trip_short_name", "")
                trip = Trip(name, short_name, route, service, unread, route.fault)
                if len(cells) > table.width:
                    trip.fault = f"trips.txt, line {line}: {SURPLUS}"
                if self.trips.setdefault(name, trip) is not trip:
                    self.trips[name].fault = f"trips.txt, line {line}: the trip is given twice"

    def read_calendars(self, trips: Iterable[Trip]) -> None:
        """Read the days of these trips. A feed's calendars may be longer than all the rest."""
        used = {trip.service for trip in trips}
        services = {name: it for name, it in self._services.items() if it in used}
        for name in (it for it in _CALENDARS if f"{it}.txt" in self._files.names):
            required, add = _CALENDARS[name]
            with self._files.table(f"{name}.txt", required.split()) as table:
                key, *others = map(table.columns.index, required.split())
                pick = itemgetter(*others)
                columns = LongTable(name, table.columns, self._account)
                for line, cells in table.lines("service_id", self._service_names - set(services)):
                    if service := services.get(cells[key].strip()):
                        columns.note(cells, service.unread)
                        try:
                            _require_no_surplus(cells, table.width)
                            add(service, pick(cells))
                        except InputError as error:
                            service.fault = service.fault or f"{name}.txt, line {line}: {error}"
        for name, service in services.items():
            if not (service.period or service.exceptions or service.fault):
                service.fault = f"no calendar has its service {quote_value(name)}"

    def _read_stop_times(self) -> None:
        required = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
        with self._files.table("stop_times.txt", required) as table:
            key, *others = map(table.columns.index, required)
            kinds = [it for it in ("pickup_type", "drop_off_type") if it in table.columns]
            closed = [table.columns.index(it) for it in kinds] if len(kinds) == 2 else []
            columns = LongTable("stop_times", table.columns, self._account)
            pick, names, count, orphans = itemgetter(*others), dict[str, str](), 0, 0
            for line, cells in table.lines("trip_id", self.other_trips - set(self.trips)):
                if (trip := self.trips.get(name := cells[key].strip())) is None:
                    if name not in self.other_trips:
                        orphans += 1
                        # With its cells shifted, the row may be of any trip.
                        _require_no_surplus(cells, table.width, f"line {line}")
                    continue
                if (count := count + 1) > MAX_STOP_TIMES:
                    raise input_error("limit", f"trains may have at most {MAX_STOP_TIMES} stops")
                if columns.is_watched:
                    columns.note(cells, trip.unread)
                sequence, stop, arrival, departure = pick(cells)
                is_public = not (
                    closed and cells[closed[0]].strip() == cells[closed[1]].strip() == "1"
                )
                stop = names.get(stop) or names.setdefault(stop, stop.strip())
                try:
                    if len(cells) > table.width:
                        raise input_error("syntax", SURPLUS)
                    number = records.whole_number(sequence)
                    read = StopTime(number, stop, seconds(arrival), seconds(departure), is_public)
                except InputError as error:
                    trip.fault = trip.fault or f"stop_times.txt, line {line}: {error}"
                    read = StopTime(-line, stop, None, None, is_public)
                trip.stop_times.append(read)
        if orphans:
            self._account.warnings.append(f"{orphans} stop times are of trips that trips.txt lacks")
        sequence_of = attrgetter("sequence")
        for trip in self.trips.values():
            trip.stop_times.sort(key=sequence_of)
            if len(set(map(sequence_of, trip.stop_times))) < len(trip.stop_times):
                trip.fault = trip.fault or "two of its stop times have the same stop_sequence"

    def _read_frequencies(self) -> None:
        if "frequencies.txt" not in self._files.names:
            return
        required = "trip_id start_time end_time headway_secs"
        for place, row, unread, surplus in self._rows("frequencies", required, self.trips):
            trip = self.trips[row.get("trip_id", "")]
            starts_s, fault = _tried(place, records.starts_s, row)
            if len(trip.starts_s) + len(starts_s or ()) > MAX_STARTS:
                starts_s, fault = None, f"{place}: a trip may repeat at most {MAX_STARTS} times"
            trip.starts_s = sorted({*trip.starts_s, *(starts_s or ())})
            trip.is_nominal |= row.get("exact_times") != "1"
            trip.unread += unread
            trip.fault = trip.fault or surplus or fault

    def _read_stops(self, wanted: Container[object]) -> None:
        for place, row, unread, surplus in (
            self._rows("stops", "stop_id stop_name", wanted) if wanted else ()
        ):
            name = row.get("stop_id", "")
            position, fault = _tried(place, records.coordinate, row)
            stop = Stop(
                name,
                row.get("stop_name", name),
                row.get("stop_code"),
                position,
                records.without_point(row.get("parent_station")),
                records.without_point(row.get("platform_code")),
                unread,
                surplus or fault,
            )
            if self.stops.setdefault(name, stop) != stop:
                self.stops[name] = stop._replace(fault=f"{place}: the stop is given twice")


def _require_no_surplus(cells: list[str], width: int, place: str | None = None) -> None:
    if len(cells) > width:
        raise input_error("syntax", SURPLUS, place=place)


def _clock(zone: str) -> tuple[timedelta | None, ...]:
    """A zone's offset on each Wednesday of twenty years."""
    first = datetime(2014, 1, 1, tzinfo=time_zone(zone))
    return tuple((first + timedelta(weeks=it)).utcoffset() for it in range(1043))


def _tried(
    place: str, read: Callable[[_Cell], _Read], given: _Cell
) -> tuple[_Read | None, str | None]:
    """What is read, or else the fault."""
    try:
        return read(given), None
    except InputError as error:
        return None, f"{place}: {error}"
