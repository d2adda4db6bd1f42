"""A steering plan: what automatic route setting is to do for one train."""

from collections.abc import Container
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictInt, model_validator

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
    AUTOMATIC = "automatic"
    MANUAL = "manual"


class Section(Record):
    """One route of the plan."""

    route: ExactName
    departure: _Time
    """When the train sets off toward the route's entry, or passes it."""
    wait_s: Annotated[StrictInt, Field(ge=0, le=LONGEST_WAIT_S)] = 0
    """How long the train is to wait before the entry."""
    priority_trains: Annotated[tuple[ExactName, ...], Field(max_length=2)] = ()
    """Trains that are to go first."""
    speed_kmh: Annotated[StrictInt, Field(ge=1, le=1000)]
    steering: Steering


class AreaPlan(Record):
    """One passage through one control area."""

    area: ExactName
    version: ExactName
    index: Annotated[StrictInt, Field(ge=1, le=MAX_SECTIONS)]
    """1 for the first passage through this area, 2 for the second."""
    entry: _Time
    reentry: _Time | None = None
    """When the train next enters this area, if it does."""
    new_number: ExactName | None = None
    """The number under which the train leaves, if it entered under another."""
    sections: Annotated[tuple[Section, ...], Field(min_length=1, max_length=MAX_SECTIONS)]


class Basis(Record):
    """What a plan was made from: the timetable's revision, and digests of the rest."""

    timetable: ExactName
    run: ExactName
    infrastructure: ExactName
    facts: ExactName
    rules: ExactName


class Plan(Record):
    """The routes of one train, by control area."""

    format: Literal["railkernel-plan"] = "railkernel-plan"
    version: Literal[1] = 1
    id: ExactName
    train: ExactName
    days: OperatingDays
    zone: Zone
    basis: Basis
    areas: Annotated[tuple[AreaPlan, ...], Field(min_length=1, max_length=MAX_SECTIONS)]

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if len(self.sections) > MAX_SECTIONS:
            raise ValueError(f"a plan may have at most {MAX_SECTIONS} sections")
        return self

    @property
    def sections(self) -> list[Section]:
        return [section for area in self.areas for section in area.sections]

    def instant(self, day: date, time: timedelta) -> datetime:
        """When a time of the plan falls for the run that starts on this day."""
        return instant(day, self.zone, self.areas[0].entry, time)


def steered(plan: Plan, steering: Steering, routes: Container[object] | None = None) -> Plan:
    """With this steering on these routes, or on all."""

    def section(it: Section) -> Section:
        is_meant = routes is None or it.route in routes
        return it.model_copy(update={"steering": steering}) if is_meant else it

    areas = (
        it.model_copy(update={"sections": tuple(map(section, it.sections))}) for it in plan.areas
    )
    return plan.model_copy(update={"areas": tuple(areas)})
