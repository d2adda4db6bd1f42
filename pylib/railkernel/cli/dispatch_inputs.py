"""The options that `dispatch conflicts` and `dispatch reschedule` share."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railkernel.cli.inputs import (
    Criteria,
    FactsFiles,
    InfraUnlessDb,
    RegisterDb,
    RollingStockPaths,
    StopTable,
    TimetableFile,
    feed_day,
    load_inputs,
)
from railkernel.cli.options import KnownAt, RulesFile, SettingsFile, StateOption, Statuses

if TYPE_CHECKING:
    from railkernel.dispatch import Scenario
    from railkernel.model import Settings
    from railkernel.steering.railway import Railway
    from railkernel.workflows.registered import RegisteredRailway


class Gap(StrEnum):
    """The choices of `--assume`."""

    TRACK_CIRCUITS = "track-circuits"
    SPEEDS = "speeds"
    DYNAMICS = "dynamics"
    UNREAD = "unread"
    GRADIENTS = "gradients"
    RUNNING_TIMES = "running-times"
    STANDING = "standing"
    CLEARANCE = "clearance"
    PAST = "past"
    HORIZON = "horizon"


@dataclass(frozen=True)
class RailwayOptions:
    """The railway to dispatch on, from files or from a register."""

    timetable: TimetableFile
    infra: InfraUnlessDb = None
    db: RegisterDb = None
    status: Statuses = None
    known_at: KnownAt = None
    state: StateOption = None
    rolling_stock: RollingStockPaths = None
    facts: FactsFiles = None
    rules: RulesFile = None
    only: Criteria = None
    stops: StopTable = None
    settings: SettingsFile = None

    def load(self, scenario: "Scenario") -> "Railway | RegisteredRailway":
        """Load the railway. Of a public timetable, only the scenario's day is read."""
        return load_inputs(
            self.infra,
            self.db,
            self.status,
            self.known_at,
            self.timetable,
            self.rolling_stock,
            self.facts,
            self.rules,
            self.state,
            day=feed_day(self.timetable, scenario.day),
            stops=self.stops,
            only=self.only,
        )

    def read_settings(self) -> "Settings | None":
        """Read the operator's settings, if any are named."""
        from railkernel import read_settings

        return read_settings(self.settings) if self.settings else None


@dataclass(frozen=True)
class ScenarioOptions:
    """A scenario's file, and what the command line adds to it or changes in it."""

    scenario: Annotated[
        Path | None, typer.Option(help="Delays, positions, closures, turns: TOML or JSON.")
    ] = None
    delays: Annotated[
        list[Path] | None, typer.Option(help="CSV or xlsx with the columns train, delay and at.")
    ] = None
    delay: Annotated[
        list[str] | None,
        typer.Option(help='Such as "RE 4711=5 min" or "RE 4711@MS=90 s". Repeatable.'),
    ] = None
    cancel: Annotated[
        list[str] | None, typer.Option(help="A train that does not run. Repeatable.")
    ] = None
    day: Annotated[str | None, typer.Option(help="Such as 2026-12-14.")] = None
    now: Annotated[str | None, typer.Option(help="The time of day, such as 08:10.")] = None
    zone: Annotated[
        str | None, typer.Option(help="The time zone of --now and of the scenario's times.")
    ] = None
    horizon: Annotated[
        int | None, typer.Option(help="For how many seconds beyond --now conflicts count.")
    ] = None
    assume: Annotated[
        list[Gap] | None, typer.Option(help="Accept the stand-in for this doubt. Repeatable.")
    ] = None

    def read(self, choices: Mapping[str, object] | None = None) -> "Scenario":
        """The scenario, with those of these further fields that are not `None`."""
        from railkernel.dispatch import Scenario, read_delays, read_scenario
        from railkernel.formats.dispatch.delays import parse_delay
        from railkernel.formats.parsing.documents import checked

        scenario = read_scenario(self.scenario) if self.scenario else Scenario()
        delays = [delay for path in self.delays or () for delay in read_delays(path)]
        delays += map(parse_delay, self.delay or ())
        times = {"day": self.day, "now": self.now, "zone": self.zone, "horizon_s": self.horizon}
        given = {**times, **(choices or {})}
        chosen = {
            name: str(value) if isinstance(value, str) else value
            for name, value in given.items()
            if value is not None
        }
        added = {
            "delays": [*scenario.delays, *delays],
            "cancellations": [
                *scenario.cancellations,
                *({"train": it} for it in self.cancel or ()),
            ],
            "assume": [*scenario.assume, *map(str, self.assume or ())],
        }
        return checked(Scenario, dict(scenario) | chosen | added)
