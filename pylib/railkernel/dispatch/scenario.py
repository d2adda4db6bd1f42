"""What a dispatcher knows beyond the timetable: delays, priorities, and what may be changed."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from railkernel.model.clock import ClockTime
from railkernel.model.record import Name, Record, require_unique

LONGEST_S = 86_400

Gap = Literal["track-circuits", "speeds", "dynamics"]
_Seconds = Annotated[StrictInt, Field(ge=0, le=LONGEST_S)]
_Margin = Annotated[StrictInt, Field(ge=0, le=3600)]
_Weight = Annotated[StrictInt, Field(ge=0, le=1_000_000)]
_Trains = Annotated[tuple[Name, ...], Field(min_length=1, max_length=10)]


class Delay(Record):
    """The train leaves an operating point, or else its origin, this late."""

    train: Name
    delay_s: _Seconds
    at: Name | None = None


class TrainSetting(Record):
    train: Name
    priority: _Weight = 1
    """The weight of its delay."""
    minimum_stop_s: _Seconds | None = None
    in_area: StrictBool = False
    """It stands at its first call from the timetable's time on, however late it leaves."""


class Connection(Record):
    """`train` leaves no sooner than `minimum_s` after `feeder` has arrived."""

    feeder: Name
    train: Name
    at: Name
    minimum_s: _Seconds = 120


class Turn(Record):
    """Arriving trains become departing ones on one track: a turn, a split or a join."""

    arriving: _Trains
    departing: _Trains
    minimum_s: _Seconds = 300


class Charge(Record):
    """`step` once an arrival is `threshold_s` late, and `per_s` for each further second."""

    train: Name
    at: Name | None = None
    """The destination if left out."""
    threshold_s: _Seconds = 0
    per_s: _Weight = 0
    step: Annotated[StrictInt, Field(ge=0, le=10**9)] = 0


class Scenario(Record):
    """One day's disturbance and the rules for resolving it. Every field has a default."""

    format: Literal["railkernel-scenario"] = "railkernel-scenario"
    version: Literal[1] = 1
    day: Annotated[date, Field(ge=date(1900, 1, 3), le=date(2999, 12, 31))] | None = None
    now: ClockTime | None = None
    """What the trains have done by this time cannot be changed."""

    formation_s: _Margin = 10
    sight_s: _Margin = 10
    release_s: Annotated[_Margin, Field(ge=1)] = 5
    overlap_s: _Margin = 60
    """How long a train must stand before its overlap is released."""
    overlaps: StrictBool = True
    assume: tuple[Gap, ...] = ()
    """Gaps in the data for which the stand-ins are accepted."""

    reroute: StrictBool = True
    reorder: StrictBool = True
    holding: Literal["anywhere", "signals", "outside"] = "signals"
    objective: Literal["total", "greatest", "costs"] = "total"
    minimum_stop_s: _Seconds | None = None
    """A late train may cut a longer stop to this. Stops keep their length if left out."""

    delays: tuple[Delay, ...] = ()
    trains: tuple[TrainSetting, ...] = ()
    connections: tuple[Connection, ...] = ()
    turns: tuple[Turn, ...] = ()
    costs: tuple[Charge, ...] = ()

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
    single: list[Delay | TrainSetting | Charge] = [
        *scenario.delays,
        *scenario.trains,
        *scenario.costs,
    ]
    names = [it.train for it in single]
    names += [name for it in scenario.connections for name in (it.feeder, it.train)]
    return names + [name for it in scenario.turns for name in (*it.arriving, *it.departing)]
