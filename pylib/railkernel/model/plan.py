"""A steering plan: what automatic route setting is to do for one train."""

from collections.abc import Container
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictInt, model_validator

from railkernel.errors import quote_value
from railkernel.model.clock import ClockTime, Zone, instant
from railkernel.model.days import OperatingDays
from railkernel.model.record import ExactName, Record

MAX_SECTIONS = 10_000
LONGEST_WAIT_S = 9999 * 60 + 59


def _whole_seconds(time: timedelta) -> timedelta:
    if time.microseconds:
        raise ValueError("the times of a plan are whole seconds")
    return time


_Time = Annotated[ClockTime, AfterValidator(_whole_seconds)]


class Steering(StrEnum):
    """Who sets a route for a train."""

    AUTOMATIC = "automatic"
    """Automatic route setting does, without asking anybody."""
    MANUAL = "manual"
    """The signaller does."""


class Section(Record):
    """One route of the plan."""

    route: ExactName
    """The route's id."""
    departure: _Time
    """When the train sets off toward the route's entry, or passes it."""
    wait_s: Annotated[StrictInt, Field(ge=0, le=LONGEST_WAIT_S)] = 0
    """How long the train is to wait before the entry."""
    priority_trains: Annotated[tuple[ExactName, ...], Field(max_length=2)] = ()
    """Trains that are to go first."""
    speed_kmh: Annotated[StrictInt, Field(ge=1, le=1000)]
    """The train's speed on the route."""
    steering: Steering
    """Whether the route is set automatically or by the signaller."""


class AreaPlan(Record):
    """One passage through one control area."""

    area: ExactName
    """The control area's id."""
    version: ExactName
    """The version of the area's configuration that the plan was made for."""
    index: Annotated[StrictInt, Field(ge=1, le=MAX_SECTIONS)]
    """1 for the first passage through this area, 2 for the second."""
    entry: _Time
    """When the train enters the area."""
    reentry: _Time | None = None
    """When the train next enters this area, if it does."""
    new_number: ExactName | None = None
    """The number under which the train leaves, if it entered under another."""
    sections: Annotated[tuple[Section, ...], Field(min_length=1, max_length=MAX_SECTIONS)]
    """The routes in this area, in the order of travel."""


class Basis(Record):
    """What a plan was made from: the timetable's revision, and digests of the rest."""

    timetable: ExactName
    """The revision of the timetable, or of the run if it has its own."""
    run: ExactName
    """The digest of the run."""
    infrastructure: ExactName
    """The digest of the network."""
    facts: ExactName
    """The digest of the facts."""
    rules: ExactName
    """The digest of the criteria."""


class Plan(Record):
    """The routes of one train, by control area."""

    format: Literal["railkernel-plan"] = "railkernel-plan"
    """Marks a document as a plan."""
    version: Literal[1] = 1
    """The version of the format."""
    id: ExactName
    """The plan's name."""
    train: ExactName
    """The train's name in the timetable."""
    days: OperatingDays
    """The days on which the runs start that it is for."""
    zone: Zone
    """The time zone of its times."""
    basis: Basis
    """What it was made from. If any of that has changed, the plan is stale."""
    areas: Annotated[tuple[AreaPlan, ...], Field(min_length=1, max_length=MAX_SECTIONS)]
    """The passages through control areas, in the order of travel."""

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if len(self.sections) > MAX_SECTIONS:
            raise ValueError(f"a plan may have at most {MAX_SECTIONS} sections")
        return self

    @property
    def sections(self) -> list[Section]:
        """The sections of all areas, in the order of travel."""
        return [section for area in self.areas for section in area.sections]

    def instant(self, day: date, time: timedelta) -> datetime:
        """Work out when a time of the plan falls on a given day.

        Args:
            day: The day on which the run starts.
            time: A time of the plan, counted from midnight of that day.

        Returns:
            The instant, in the plan's time zone.
        """
        return instant(day, self.zone, self.areas[0].entry, time)

    def __repr__(self) -> str:
        automatic = sum(it.steering is Steering.AUTOMATIC for it in self.sections)
        return (
            f"<Plan for {quote_value(self.train)} from {self.days.first}: "
            f"{len(self.sections)} sections, {automatic} automatic>"
        )

    def __str__(self) -> str:
        return repr(self)


def steered(plan: Plan, steering: Steering, routes: Container[object] | None = None) -> Plan:
    """A copy of the plan with this steering on these routes, or on all."""

    def section(given: Section) -> Section:
        is_meant = routes is None or given.route in routes
        return given.model_copy(update={"steering": steering}) if is_meant else given

    areas = (
        it.model_copy(update={"sections": tuple(map(section, it.sections))}) for it in plan.areas
    )
    return plan.model_copy(update={"areas": tuple(areas)})
