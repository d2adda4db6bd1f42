"""What becomes of each file and column of a feed."""

from railkernel.formats.parsing.accounting import USED, Account, Fields, irrelevant, unread
from railkernel.model.unread import UnreadField

USED_FILES = (
    *("agency.txt", "stops.txt", "routes.txt", "trips.txt", "stop_times.txt", "calendar.txt"),
    *("calendar_dates.txt", "frequencies.txt", "feed_info.txt"),
)
OTHER_FILE = irrelevant("the times and days of trips are in other files")


def _of(**tables: str) -> str:
    return " ".join(f"{name}.{it}" for name, columns in tables.items() for it in columns.split())


COLUMNS = Fields(
    (
        USED,
        _of(
            agency="agency_timezone",
            feed_info="feed_start_date feed_version",
            stops="stop_id stop_code stop_name stop_lat stop_lon parent_station platform_code",
            routes="route_id route_short_name route_long_name route_type",
            trips="route_id service_id trip_id trip_short_name",
            stop_times="trip_id arrival_time departure_time stop_id stop_sequence pickup_type "
            "drop_off_type",
            calendar="service_id start_date end_date monday tuesday wednesday thursday friday "
            "saturday sunday",
            calendar_dates="service_id date exception_type",
            frequencies="trip_id start_time end_time headway_secs exact_times",
        ),
    ),
    (irrelevant("GTFS gives all times in the agency's zone"), "stops.stop_timezone"),
    (irrelevant("parent_station tells stations from platforms"), "stops.location_type"),
    (irrelevant("all public times are taken as rounded"), "stop_times.timepoint"),
    (irrelevant("it is for through passengers; a scenario states turns"), "trips.block_id"),
    (
        irrelevant("the way is found on the network"),
        _of(trips="shape_id direction_id", stop_times="shape_dist_traveled"),
    ),
    (
        unread("the train may stop on demand, anywhere or at no fixed time", ""),
        _of(
            stop_times="location_id location_group_id *_pickup_drop_off_window",
            trips="safe_duration_* mean_duration_*",
        ),
    ),
    (
        irrelevant("it informs passengers, and says nothing of how the train runs"),
        _of(
            agency="*",
            feed_info="*",
            stops="tts_* stop_desc zone_id stop_url wheelchair_* level_id stop_access vehicle_type "
            "original_stop_id didok stop_address stop_city stop_direction municipality_id",
            routes="agency_id route_desc route_url route_*color route_sort_order network_id "
            "continuous_* cemv_support route_branding_url route_fare_class",
            trips="*headsign trip_long_name wheelchair_* bikes_allowed cars_allowed hints "
            "original_trip_id realtime_trip_id ticketing_* "
            "trip_type trip_direction_name peak_offpeak route_direction note_id trip_note",
            stop_times="*headsign continuous_* *_booking_rule_id fare_* ticketing_* "
            "local_zone_id note_id stop_note",
            calendar="service_name",
            calendar_dates="holiday_name",
        ),
    ),
)


class LongTable:
    """Accounts for a table of very many rows: for its unread columns by row, for the rest once."""

    def __init__(self, name: str, columns: list[str], account: Account) -> None:
        self._name, self._account = name, account
        self._watched = [
            (index, column)
            for index, column in enumerate(columns)
            if column and Account().of_names(COLUMNS, [column], name)
        ]
        self.is_watched = bool(self._watched)
        """Whether it has a column that is unread."""
        account.of_names(COLUMNS, set(columns) - {"", *(it for _, it in self._watched)}, name)

    def note(self, cells: list[str], known: list[UnreadField]) -> None:
        """Add a row's unread fields to those known of its trip or service."""
        if self.is_watched:
            filled = (column for index, column in self._watched if cells[index].strip())
            found = self._account.of_names(COLUMNS, filled, self._name)
            known += [it for it in found if it not in known]
