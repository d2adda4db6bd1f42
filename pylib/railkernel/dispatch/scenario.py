"""What a dispatcher knows beyond the timetable: delays, priorities, and what may be changed."""

from datetime import date, timedelta
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from railkernel.model.clock import ClockTime, Zone
from railkernel.model.geometry import Direction
from railkernel.model.record import Millimetres, Name, Record, require_unique

MAX_DURATION_S = 86_400

Gap = Literal[
    "track-circuits",
    "speeds",
    "dynamics",
    "unread",
    "gradients",
    "running-times",
    "standing",
    "clearance",
    "past",
    "horizon",
]
_Seconds = Annotated[StrictInt, Field(ge=0, le=MAX_DURATION_S)]
_Margin = Annotated[StrictInt, Field(ge=0, le=3600)]
_Weight = Annotated[StrictInt, Field(ge=0, le=1_000_000)]
_Trains = Annotated[tuple[Name, ...], Field(min_length=1, max_length=10)]


class Delay(Record):
    """A train's late departure from an operating point, or else from its origin."""

    train: Name
    """The train's name."""
    delay_s: _Seconds
    """How late it leaves."""
    at: Name | None = None
    """The operating point, by id, name or alias. The origin if left out."""


class Position(Record):
    """A report of where the head of a train was: at an operating point, or on a track."""

    train: Name
    """The train's name."""
    time: ClockTime
    """When it was there, counted from midnight of the scenario's day."""
    at: Name | None = None
    """The operating point, by id, name or alias."""
    track: Name | None = None
    """The id of the track. It need not be on the train's planned routes."""
    offset_mm: Millimetres | None = None
    """The place on that track."""
    until: ClockTime | None = None
    """If given, the train stands there until this time at least."""
    direction: Direction | None = None
    """Its direction on the track, for a train that reverses and so comes to the place again."""

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        given = self.at is not None, self.track is not None, self.offset_mm is not None
        if given not in ((True, False, False), (False, True, True)):
            raise ValueError("give either at, or a track and offset_mm")
        if self.until is not None and self.until < self.time:
            raise ValueError("until is before time; count on past midnight: 24:05, not 00:05")
        return self


class Cancellation(Record):
    """A train that does not run, or that ends short of its destination."""

    train: Name
    """The train's name."""
    at: Name | None = None
    """The stop at which it ends. If left out, it does not run at all."""


class _Restriction(Record):
    track: Name
    """The id of the track."""
    from_mm: Millimetres = 0
    """Where on the track it starts."""
    to_mm: Millimetres | None = None
    """Where it ends; at the track's end if left out."""
    direction: Direction | None = None
    """The direction of travel for which it holds; both if left out."""
    begin: ClockTime | None = None
    """From when it holds, counted from midnight of the scenario's day; always if left out."""
    end: ClockTime | None = None
    """When it is lifted; never if left out."""

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.to_mm is not None and self.from_mm >= self.to_mm:
            raise ValueError("from_mm must be less than to_mm")
        if self.begin is not None and self.end is not None and self.begin >= self.end:
            raise ValueError("end must be after begin; count on past midnight: 24:05, not 00:05")
        return self


class Closure(_Restriction):
    """Track that no train may use, and over which no route may be set, for a period."""


class SpeedRestriction(_Restriction):
    """A lower speed for a period. It binds each train that is on any of it during the period."""

    speed_kmh: Annotated[float, Field(ge=1, le=1000)]
    """The highest speed allowed."""


class TrainSetting(Record):
    """How rescheduling treats one train."""

    train: Name
    """The train's name."""
    priority: _Weight = 1
    """The weight of its delay."""
    minimum_stop_s: _Seconds | None = None
    """When late, it may cut a longer stop to this. Left out, the scenario's value holds."""
    in_area: StrictBool = False
    """It stands at its first call from the timetable's time on, however late it leaves."""


class Connection(Record):
    """A train that waits for the passengers of another."""

    feeder: Name
    """The train that arrives."""
    train: Name
    """The train that waits."""
    at: Name
    """The operating point."""
    minimum_s: _Seconds = 120
    """The minimum time from the arrival to the departure."""


class Turn(Record):
    """Arriving trains become departing ones on one track: a turn, a split or a join."""

    arriving: _Trains
    """The trains that end here."""
    departing: _Trains
    """The trains that their vehicles run next."""
    minimum_s: _Seconds = 300
    """The minimum time from the last arrival to the first departure."""


class Charge(Record):
    """What a late arrival costs, for the objective "costs"."""

    train: Name
    """The train's name."""
    at: Name | None = None
    """The operating point. The destination if left out."""
    threshold_s: _Seconds = 0
    """The lateness from which it costs something."""
    per_s: _Weight = 0
    """The cost of each further second."""
    step: Annotated[StrictInt, Field(ge=0, le=10**9)] = 0
    """A fixed cost for reaching the threshold."""


class Scenario(Record):
    """One day's disturbance and the rules for resolving it. Every field has a default."""

    format: Literal["railkernel-scenario"] = "railkernel-scenario"
    """Marks a file as a scenario."""
    version: Literal[1] = 1
    """The version of that format."""
    day: Annotated[date, Field(ge=date(1900, 1, 3), le=date(2999, 12, 31))] | None = None
    """The day to check or resolve. Left out, the first on which all late trains start."""
    now: ClockTime | None = None
    """What the trains have done by this time cannot be changed.

    Left out, it is the time of the latest of `positions`, if there are any.
    """
    zone: Zone | None = None
    """The time zone of `now`, of the reports and of the periods. Left out, the timetable's."""
    horizon_s: Annotated[_Seconds, Field(ge=60)] | None = None
    """How far beyond `now` conflicts count. Later ones are left to a later call, with a doubt."""

    formation_s: _Margin = 10
    """The time that it takes to set a route."""
    sight_s: _Margin = 10
    """The time for which a driver must see a signal clear before the braking point."""
    release_s: Annotated[_Margin, Field(ge=1)] = 5
    """The time that it takes to release a track circuit after the tail has cleared it."""
    overlap_s: _Margin = 60
    """How long a train must stand before its overlap is released."""
    overlaps: StrictBool = True
    """Whether the overlap beyond a route's end is locked too."""
    aspects: Annotated[StrictInt, Field(ge=2, le=12)] = 2
    """How many aspects a main signal has, where the network does not say what it announces.

    With 3 the approach begins one block back, and with 4 two blocks back.
    """
    turn_s: _Seconds = 300
    """The minimum time of a turn that is inferred, unless the timetable itself allows less."""
    assume: tuple[Gap, ...] = ()
    """Gaps in the data for which the stand-ins are accepted."""

    reroute: StrictBool = True
    """Whether trains may take other routes, on which every criterion must be true."""
    reroute_cost: _Weight = 30
    """What each departure from the planned routes or platform adds to the objective."""
    reorder: StrictBool = True
    """Whether trains may take a track circuit in another order than planned."""
    holding: Literal["anywhere", "signals", "outside"] = "signals"
    """Where a train may be held: before any block, at signals and stops, or outside the area."""
    objective: Literal["total", "greatest", "costs"] = "total"
    """What is minimised: the total weighted delay, the greatest secondary delay, or `costs`."""
    minimum_stop_s: _Seconds | None = None
    """A late train may cut a longer stop to this. Stops keep their length if left out."""

    delays: tuple[Delay, ...] = ()
    """The trains that are late."""
    positions: tuple[Position, ...] = ()
    """Where trains have been reported."""
    cancellations: tuple[Cancellation, ...] = ()
    """The trains that do not run, or end early."""
    closures: tuple[Closure, ...] = ()
    """The track that is closed, beside what the network and the register say."""
    speed_restrictions: tuple[SpeedRestriction, ...] = ()
    """The temporary speed limits."""
    trains: tuple[TrainSetting, ...] = ()
    """Priorities and other settings of single trains."""
    connections: tuple[Connection, ...] = ()
    """The connections that must be kept."""
    turns: tuple[Turn, ...] = ()
    """The trains that share vehicles."""
    costs: tuple[Charge, ...] = ()
    """What late arrivals cost, for the objective "costs"."""

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        require_unique("train", (it.train for it in self.trains))
        places = (f"{it.train} at {it.at or 'its origin'}" for it in self.delays)
        require_unique("the delay of", places)
        require_unique("the arrival of", (name for it in self.turns for name in it.arriving))
        require_unique("the departure of", (name for it in self.turns for name in it.departing))
        require_unique("the cancellation of", (it.train for it in self.cancellations))
        if self.now is not None and any(it.time > self.now for it in self.positions):
            raise ValueError("a position is reported for a time after now")
        if self.horizon_s is not None and present(self) is None:
            raise ValueError("a horizon counts from now, which is not given")
        for turn in self.turns:
            require_unique("in one turn, train", (*turn.arriving, *turn.departing))
        if any(it.feeder == it.train for it in self.connections):
            raise ValueError("a connection joins two different trains")
        if bool(self.costs) != (self.objective == "costs"):
            raise ValueError('objective = "costs" and a list of costs go together')
        return self


def present(scenario: Scenario) -> timedelta | None:
    """The time up to which the day has happened, if the scenario has one."""
    if scenario.now is not None:
        return scenario.now
    return max((it.time for it in scenario.positions), default=None)


def disturbed_trains(scenario: Scenario) -> list[str]:
    """The trains that are late, reported or cancelled."""
    events: list[Delay | Position | Cancellation] = [
        *scenario.delays,
        *scenario.positions,
        *scenario.cancellations,
    ]
    return [it.train for it in events]


def is_daily(scenario: Scenario) -> bool:
    """Whether the scenario is about one day: it has a day, a time, or a disturbed train."""
    restrictions: list[_Restriction] = [*scenario.closures, *scenario.speed_restrictions]
    return bool(
        scenario.day or scenario.now is not None or disturbed_trains(scenario) or restrictions
    )


def named_trains(scenario: Scenario) -> list[str]:
    """Every train that the scenario mentions."""
    single: list[TrainSetting | Charge] = [*scenario.trains, *scenario.costs]
    names = disturbed_trains(scenario) + [it.train for it in single]
    names += [name for it in scenario.connections for name in (it.feeder, it.train)]
    return names + [name for it in scenario.turns for name in (*it.arriving, *it.departing)]
