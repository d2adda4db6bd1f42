"""What a dispatcher knows beyond the timetable: delays, priorities, and what may be changed."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from railkernel.model.clock import ClockTime
from railkernel.model.record import Name, Record, require_unique

MAX_DURATION_S = 86_400

Gap = Literal["track-circuits", "speeds", "dynamics", "unread"]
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
    """What the trains have done by this time cannot be changed."""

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
    assume: tuple[Gap, ...] = ()
    """Gaps in the data for which the stand-ins are accepted."""

    reroute: StrictBool = True
    """Whether trains may take other routes, on which every criterion must be true."""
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
        for turn in self.turns:
            require_unique("in one turn, train", (*turn.arriving, *turn.departing))
        if any(it.feeder == it.train for it in self.connections):
            raise ValueError("a connection joins two different trains")
        if bool(self.costs) != (self.objective == "costs"):
            raise ValueError('objective = "costs" and a list of costs go together')
        return self


def named_trains(scenario: Scenario) -> list[str]:
    """Every train that the scenario mentions."""
    single: list[Delay | TrainSetting | Charge] = [
        *scenario.delays,
        *scenario.trains,
        *scenario.costs,
    ]
    names = [it.train for it in single]
    names += [name for it in scenario.connections for name in (it.feeder, it.train)]
    return names + [name for it in scenario.turns for name in (*it.arriving, *it.departing)]
