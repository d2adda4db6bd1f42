"""Which trains run where and when."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from railkernel.errors import input_error, quote_value
from railkernel.model.clock import ClockTime, Zone, clock_text, instant
from railkernel.model.days import OperatingDays, day_mask, on_dates
from railkernel.model.record import Attributes, Millimetres, Name, Record, require_unique
from railkernel.model.train import Dynamics, RollingStock
from railkernel.model.unread import UnreadFields

Stop = Literal["none", "operational", "passenger", "unspecified"]

MAX_REVERSALS = 100
USUAL_REVERSAL_S = 300
"""The time to change ends, where a call gives none."""


class Change(Record):
    """How the train differs from a call onward."""

    number: Name | None = None
    """The new train number."""
    rolling_stock: Name | None = None
    """The id of new rolling stock, which discards every attribute that the train had."""
    attributes: Attributes = Field(default={})
    """The attributes that change."""
    dynamics: Dynamics | None = None
    """The figures of its dynamics that change, such as the top speed."""


class Margin(Record):
    """Time that a timetable adds to the shortest running time. The two parts add up."""

    percent: Annotated[float, Field(ge=0, le=1000)] = 0
    """A share of the shortest running time."""
    minutes_per_100_km: Annotated[float, Field(ge=0, le=1000)] = 0
    """Time in proportion to the distance."""


class Call(Record):
    """A place that a run passes or stops at, with its working times.

    The place is an operating point, narrowed if wanted by a track or a station path, or else a
    track and an offset.
    """

    operating_point: Name | None = None
    """The id or an alias of the operating point."""
    station_path: Name | None = None
    """The id of the station path to take there."""
    track: Name | None = None
    """The track to use."""
    offset_mm: Millimetres | None = None
    """The place on `track`, for a call without an operating point."""
    arrival: ClockTime | None = None
    """When the train arrives, counted from midnight of the day on which the run starts."""
    departure: ClockTime | None = None
    """When the train leaves or passes. It may be later than 24:00."""
    dwell_s: Annotated[float, Field(ge=0, le=864_000)] | None = None
    """The length of a stop whose two times are not both given."""
    stop: Stop | None = None
    """The kind of stop.

    If left out, the first call, the last, and any with a time or dwell are unspecified stops:
    passenger stops if the train carries passengers.
    """
    at_freight_stop: StrictBool = False
    """Whether it is made at the station path's `freight_stop`."""
    change: Change | None = None
    """How the train differs from here on."""
    margin: Margin | None = None
    """The margin from here on, in place of the one before."""
    reverses: StrictBool = False
    """Whether the train stops here and leaves the way it came: its tail becomes its head."""
    reversal_s: Annotated[float, Field(ge=0, le=86_400)] | None = None
    """The least time that it stands in order to reverse. If left out, one is assumed."""

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.operating_point is None:
            has_place = None not in (self.track, self.offset_mm) and self.station_path is None
        else:
            has_place = self.offset_mm is None and None in (self.track, self.station_path)
        if not has_place:
            raise ValueError(
                "give an operating_point (with a track or a station_path, if wanted), "
                "or a track and offset_mm"
            )
        waits = None not in (self.arrival, self.departure) and self.arrival != self.departure
        if self.stop == "none" and (waits or self.dwell_s):
            raise input_error("contradiction", 'the train waits here, but stop is "none"')
        if self.stop == "none" and self.reverses:
            raise input_error("contradiction", 'the train reverses here, but stop is "none"')
        if self.reversal_s is not None and not self.reverses:
            raise input_error("contradiction", "reversal_s is given, but reverses is not true")
        return self


def leaves(call: Call) -> timedelta | None:
    """When the timetable has the train leave or pass, if it says."""
    if call.departure is not None or call.arrival is None:
        return call.departure
    return call.arrival + timedelta(seconds=call.dwell_s or 0)


def least_stay_s(call: Call) -> float:
    """How long the train must stand at a call, whatever the timetable says: the time to reverse."""
    if not call.reverses:
        return 0
    return USUAL_REVERSAL_S if call.reversal_s is None else call.reversal_s


def place_name(call: Call) -> str:
    """The place of a call, in words."""
    if call.operating_point is None:
        return f"{call.track} at {call.offset_mm} mm"
    detail = call.station_path or call.track
    return f"{call.operating_point} ({detail})" if detail else call.operating_point


class Run(Record):
    """One train's journey, on one or more days."""

    train: Name
    """The train's name or number."""
    days: OperatingDays
    """The days on which the run starts."""
    calls: Annotated[tuple[Call, ...], Field(min_length=2, max_length=5000)]
    """The places that it passes or stops at, in order."""
    rolling_stock: Name | None = None
    """The id of its rolling stock. If left out, that with the train's name, if any."""
    attributes: Attributes = Field(default={})
    """Attributes that add to those of the rolling stock, and take precedence over them."""
    dynamics: Dynamics | None = None
    """Replaces the rolling stock's; but of stock with a tractive effort, only what it states."""
    speed_tag: Name | None = None
    """Selects the speed limits that carry this `tag`."""
    revision: Name | None = None
    """The revision of this run, where runs are revised singly; otherwise the timetable's."""
    zone: Zone | None = None
    """The time zone of this run, if not the timetable's."""
    initial_speed_kmh: Annotated[float, Field(gt=0, le=1000)] | None = None
    """The speed at which it passes its first call. If left out there, as fast as it may."""
    margin: Margin | None = None
    """What is added to running times that the timetable leaves open, in place of the setting."""
    unread_fields: UnreadFields = ()
    """What the source says about it that was not understood."""
    published: StrictBool = False
    """Whether it comes from a public timetable: its times are rounded, and its tracks are free."""
    notes: Annotated[tuple[str, ...], Field(max_length=100)] = ()
    """What its reader has to say about it, such as where it was cut. Reports show them."""

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if leaves(self.calls[0]) is None:
            raise ValueError("the first call needs a departure")
        if self.calls[0].change is not None:
            raise ValueError("the first call cannot change the train; describe it in the run")
        if self.calls[0].reverses or self.calls[-1].reverses:
            raise ValueError("a run can reverse only between its first call and its last")
        if sum(1 for call in self.calls if call.reverses) > MAX_REVERSALS:
            raise input_error("limit", f"a run may reverse at most {MAX_REVERSALS} times")
        if self.initial_speed_kmh is not None and self.calls[0].stop != "none":
            raise input_error(
                "contradiction",
                "the run has an initial speed, but stops at its first call",
                help='give that call stop "none"',
            )
        latest = timedelta.min
        for call in self.calls:
            for time in (call.arrival, leaves(call)):
                if time is not None and time < latest:
                    raise input_error(
                        "contradiction",
                        f"{clock_text(time)} at {place_name(call)} is before {clock_text(latest)}",
                        help="count on past midnight: 24:05, not 00:05",
                    )
                latest = latest if time is None else time
        return self


def new_numbers(run: Run) -> list[str]:
    """The numbers that a train takes on its way."""
    return [call.change.number for call in run.calls if call.change and call.change.number]


def stop_at(run: Run, index: int) -> Stop:
    """The kind of stop that a run makes at one of its calls, whether stated or implied."""
    call = run.calls[index]
    if call.stop is not None:
        return call.stop
    is_timed = any(time is not None for time in (call.arrival, call.departure, call.dwell_s))
    is_rebuilt = call.change is not None and call.change.rolling_stock is not None
    if is_timed or is_rebuilt or call.reverses or index == len(run.calls) - 1:
        return "unspecified"
    return "none"


class UnreadRun(Record):
    """A run that its file describes wrongly. It stops its own train and no other."""

    train: Name
    """The train's name, or the run's position in the file if it has none."""
    reason: str
    """What is wrong with the run."""
    days: OperatingDays | None = None
    """The days on which it starts, if they could be read."""


class Timetable(Record):
    """Runs, and the rolling stock that they use."""

    format: Literal["railkernel-timetable"] = "railkernel-timetable"
    """Marks a file as a timetable."""
    version: Literal[1] = 1
    """The version of the file format."""
    revision: Name
    """Any label. A plan made from another revision is rejected."""
    zone: Zone
    """The time zone of its times, such as Europe/Berlin or +01:00."""
    rolling_stock: tuple[RollingStock, ...] = ()
    """The formations that runs refer to."""
    runs: tuple[Run, ...]
    """The journeys of the trains."""
    unread: tuple[UnreadRun, ...] = ()
    """The runs that could not be read. Their trains get no plan."""
    day: date | None = None
    """If given, plans are made for this day alone, and only for the runs that start on it."""
    other_trains: tuple[Name, ...] = ()
    """Trains that were left out because they run far from `day`. Facts may still name them."""
    notes: tuple[str, ...] = ()
    """What its reader has to say about it. Reports show them."""

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        require_unique("rolling stock", (stock.id for stock in self.rolling_stock))
        return self

    def instant(self, run: Run, day: date, time: timedelta) -> datetime:
        """Work out when a time of a run falls, also across midnight or a clock change.

        Args:
            run: One of the timetable's runs.
            day: The day on which the run starts.
            time: A time of the run, counted from midnight of that day.

        Returns:
            The instant, in the run's time zone.
        """
        return instant(day, run.zone or self.zone, leaves(run.calls[0]) or timedelta(), time)

    def __repr__(self) -> str:
        unread = f", {len(self.unread)} unread" if self.unread else ""
        return (
            f"<Timetable {quote_value(self.revision)}: {len(self.runs)} runs{unread}, "
            f"{len(self.rolling_stock)} rolling stock, {self.zone}>"
        )

    def __str__(self) -> str:
        return repr(self)


def for_day(timetable: Timetable, day: date, of_runs: Iterable[OperatingDays] = ()) -> Timetable:
    """The timetable, with plans wanted for one day only. Raises `InputError` if no train starts.

    `of_runs` has the days of runs that are kept apart from it.
    """
    distinct = {*of_runs, *(run.days for run in timetable.runs)}
    days = {start for it in distinct for start in it.dates()}
    if days and day not in days:
        help = f"the timetable is for {min(days)} to {max(days)}"
        raise input_error("contradiction", f"no train starts on {day}", help=help)
    return timetable.model_copy(update={"day": day})


def wanted_days(timetable: Timetable, run: Run | UnreadRun) -> OperatingDays | None:
    """The days for which a run is to be planned, if there are any."""
    return run.days and days_wanted(timetable, run.days)


def days_wanted(timetable: Timetable, days: OperatingDays) -> OperatingDays | None:
    """Those of a run's days for which it is to be planned, if there are any."""
    return days if timetable.day is None else _only(days, timetable.day)


@lru_cache(maxsize=4096)
def _only(days: OperatingDays, day: date) -> OperatingDays | None:
    index, mask = (day - days.first).days, day_mask(days)
    return on_dates([day]) if 0 <= index < len(mask) and mask[index] == "1" else None


def unread_runs(timetable: Timetable) -> list[UnreadRun]:
    """The runs that could not be read, but for those known not to start on the timetable's day."""
    return [it for it in timetable.unread if it.days is None or wanted_days(timetable, it)]


def movements(run: Run) -> tuple[object, ...]:
    """When a run leaves each call and reaches the next. Coupled trains have the same."""
    return tuple(
        (here.operating_point, here.track, here.departure, there.operating_point, there.arrival)
        for here, there in pairwise(run.calls)
    )
