"""Options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Status(StrEnum):
    """The values of `--status`: the statuses of a version in the register."""

    PROVISIONAL = "provisional"
    RELEASED = "released"
    WITHDRAWN = "withdrawn"


class State(StrEnum):
    """The values of `--state`: the two states in a PlanPro file."""

    START = "start"
    TARGET = "target"


_DB = "A SQLite file or a PostgreSQL URL."

Db = Annotated[str, typer.Option(help=_DB, envvar="RAILKERNEL_DB")]
Statuses = Annotated[
    list[Status] | None, typer.Option(help="The statuses to accept, if not released. Repeatable.")
]
KnownAt = Annotated[str | None, typer.Option(help="Answer as the register would have then.")]
StateOption = Annotated[
    State | None, typer.Option(help="Of a PlanPro file; the target if left out.")
]
RinfDay = Annotated[
    str | None, typer.Option(help="Read RINF as it is on this day, not on its latest start date.")
]
RulesFile = Annotated[
    Path | None, typer.Option(help="Criteria to use in place of the default ones.")
]
Seed = Annotated[int, typer.Option(help="For the random choices.")]
Threads = Annotated[int | None, typer.Option(help="One for each core if left out.")]
SettingsFile = Annotated[Path | None, typer.Option(help="Operator settings: TOML or JSON.")]


def released_unless(statuses: list[Status] | None) -> list[Status]:
    """The statuses that were asked for, or else only released."""
    return statuses or [Status.RELEASED]
