"""A logged run, decided again and compared with what was logged."""

from collections.abc import Mapping
from itertools import groupby
from types import MappingProxyType
from typing import Any, NamedTuple

from railkernel.engine import Engine
from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.mission import Mission
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.reaction import Report
from railkernel.onboard.supervisor import Supervisor

_MAX_STRETCHES = 10
_OPTIONAL = ("cab", "trailing_cab", "max_speed_mps")
"""Commands that a log may lack altogether."""


class LoggedRun(NamedTuple):
    """What the data logger wrote about one mission."""

    mission: Mission
    parameters: Parameters
    cycles: list[tuple[Inputs, Commands]]
    is_complete: bool


class _Replayed(NamedTuple):
    """The items of a `LogReplay`."""

    mission: Mission
    """The mission that was logged."""
    parameters: Parameters
    """The parameters with which the run was decided again."""
    cycles: list[tuple[Inputs, Commands]]
    """The logged inputs of each cycle, with the commands that they give now."""
    differing: list[int]
    """The cycles, counted from 1, for which other commands were logged."""
    is_complete: bool
    """Whether the logger was closed. If not, the log was replayed as far as it goes."""


class LogReplay(_Replayed):
    """A logged run, decided again. It is true in an `if` only if no cycle differs from the log.

    It is a named tuple of `mission`, `parameters`, `cycles`, `differing` and `is_complete`.
    """

    differences: Mapping[int, Mapping[str, tuple[Any, Any]]] = MappingProxyType({})
    """For each cycle that differs: the commands that do, each as it was logged and as it is now."""

    @property
    def remarks(self) -> list[str]:
        """Notes for the reader: whether the cycles agree, and whether the log breaks off."""
        count, differing = len(self.cycles), self.differing
        line = f"all {count} cycles come out as they were logged"
        if differing:
            line = f"{len(differing)} of {count} cycles come out otherwise, "
            line += f"first cycle {differing[0]}"
        lines = [line, *self._stretches()]
        return lines if self.is_complete else [*lines, "the log breaks off without its last line"]

    def _stretches(self) -> list[str]:
        """A line for each stretch of cycles in which the same commands differ."""
        lines = []
        for _, group in groupby(
            enumerate(self.differences.items()), lambda row: (row[1][0] - row[0], list(row[1][1]))
        ):
            rows = [row for _, row in group]
            (first, changes), (last, _) = rows[0], rows[-1]
            where = f"cycle {first}" if first == last else f"cycles {first} to {last}"
            told = (f"{name} was {was}, is now {now}" for name, (was, now) in changes.items())
            lines.append(
                f"{where}, at {self.cycles[first - 1][0].position_m:.0f} m: " + "; ".join(told)
            )
        if (more := len(lines) - _MAX_STRETCHES) > 0:
            lines[_MAX_STRETCHES:] = [f"and {more} more stretches, which --json lists"]
        return lines

    def to_dict(self) -> dict[str, Any]:
        """Convert the result for JSON.

        Returns:
            What `railkernel onboard replay --json` prints for a log, without `page`.
        """
        return {
            "mission": self.mission.id,
            "same": not self.differing,
            "differing": list(self.differing),
            "differences": [
                {"frame": number, "command": name, "logged": was, "now": now}
                for number, changes in self.differences.items()
                for name, (was, now) in changes.items()
            ],
            "complete": self.is_complete,
            "frames": [
                _plain_fields(number, commands)
                | {
                    "objects": [{"id": name, "zone": zone} for name, zone in commands.zones],
                    "reports": [it.to_dict() for it in commands.reports],
                }
                for number, (_, commands) in enumerate(self.cycles, start=1)
            ],
        }

    def to_records(self) -> list[dict[str, Any]]:
        """List the cycles as rows for a data frame.

        Returns:
            One flat dict for each cycle, with the train's motion, the commands, and whether they
            differ from the log. `stop_at_m` is NaN while the train may not move. `situations`
            names the new reports, joined by "; ".
        """
        differing = set(self.differing)
        return [
            _plain_fields(number, commands)
            | {
                # A data frame guesses a column's type from its first rows, when the train stands.
                "stop_at_m": float("nan") if commands.stop_at_m is None else commands.stop_at_m,
                "time_s": inputs.now_s,
                "position_m": inputs.position_m,
                "speed_mps": inputs.speed_mps,
                "situations": "; ".join(it.situation for it in commands.reports),
                "differs": number in differing,
            }
            for number, (inputs, commands) in enumerate(self.cycles, start=1)
        ]

    def __bool__(self) -> bool:
        return not self.differing

    def __repr__(self) -> str:
        counts = f"{len(self.cycles)} cycles, {len(self.differing)} differ"
        return f"<LogReplay of {self.mission.id[:100]!r}: {counts}>"

    def __str__(self) -> str:
        return f"{self.mission.id}: {'; '.join(self.remarks)}"


def decide_again(run: LoggedRun, parameters: Parameters | None, engine: Engine) -> LogReplay:
    """Feed the logged inputs to a new supervisor, with the logged parameters or with others."""
    supervisor = Supervisor(run.mission, parameters or run.parameters, engine=engine)
    cycles, differences = [], {}
    for number, (inputs, logged) in enumerate(run.cycles, start=1):
        commands = supervisor.cycle(inputs)
        cycles.append((inputs, commands))
        was, now = _essence(logged), _essence(commands)
        unlogged = _OPTIONAL if logged.cab is None else ()
        names = [it for it in was if was[it] != now[it] and it not in unlogged]
        if names:
            differences[number] = {it: (was[it], now[it]) for it in names}
    result = LogReplay(
        run.mission, supervisor.parameters, cycles, list(differences), run.is_complete
    )
    result.differences = differences
    return result


def _essence(commands: Commands) -> dict[str, Any]:
    """The part of the commands that must come out the same, as plain values.

    Wording may change between releases, and the last bit of a sine between machines.
    """
    return commands.to_dict() | {
        "stop_at_m": None if commands.stop_at_m is None else round(commands.stop_at_m, 6),
        "zones": [f"{name} in zone {zone}" for name, zone in commands.zones],
        "reports": list(map(_gist, commands.reports)),
    }


def _gist(report: Report) -> str:
    subject = f" {report.object.id}" if report.object else ""
    return f"{report.situation}{subject} ({', '.join(report.reactions)})"


def _plain_fields(number: int, commands: Commands) -> dict[str, Any]:
    return {
        "frame": number,
        "step": commands.step,
        "paused": commands.paused,
        "brake": commands.brake,
        "horn": commands.horn,
        "report": bool(commands.reports),
        "stop_at_m": commands.stop_at_m,
    }
