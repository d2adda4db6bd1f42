"""The data logger: one line of JSON for each cycle, from which the run can be decided again."""

import json
import os
import re
from collections.abc import Iterator
from typing import Any, Literal, TextIO

from pydantic import BaseModel, ConfigDict

from railkernel._arguments import require_type
from railkernel.errors import InputError, input_error, located
from railkernel.formats.parsing.documents import checked, read_json
from railkernel.formats.parsing.text import decode
from railkernel.model.record import Record
from railkernel.onboard import plain
from railkernel.onboard.interface import Commands, Inputs
from railkernel.onboard.logged_run import LoggedRun
from railkernel.onboard.mission import Mission
from railkernel.onboard.parameters import Parameters
from railkernel.onboard.supervisor import Supervisor

FORMAT = "railkernel-run"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


class _Header(Record):
    format: Literal["railkernel-run"]
    version: Literal[1]
    mission: Mission
    parameters: Parameters


class _Cycle(BaseModel):
    # A NaN that stopped the train has to stop it again.
    model_config = ConfigDict(extra="forbid", ser_json_inf_nan="strings", defer_build=True)

    cycle: int
    inputs: Inputs
    commands: Commands


class _Line(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    inputs: Inputs


def inputs_from(line: bytes) -> Inputs:
    """Read one cycle's inputs from JSON, in the form that a log has them."""
    given = read_json(line)
    inputs = checked(_Line, {"inputs": given}).inputs
    _require_flags_as_flags("inputs", given, inputs)
    return inputs


def _require_flags_as_flags(name: str, given: Any, read: Any) -> None:
    """Refuse `false` for a number, which would be read as 0, and a word or number for a flag."""
    if isinstance(given, dict):
        for key, value in given.items():
            _require_flags_as_flags(key, value, getattr(read, key, value))
    elif isinstance(given, list):
        for pair in zip(given, read, strict=False):
            _require_flags_as_flags(name, *pair)
    elif isinstance(given, bool) != isinstance(read, bool):
        wanted = "be true or false" if isinstance(read, bool) else "not be true or false"
        raise input_error("bad-value", f"{name} must {wanted}")


class DataLogger:
    """A wrapper around a supervisor that logs the inputs and commands of each cycle.

    Each cycle is a line of JSON. It is flushed as it is written, so that a crash loses one line at
    most. `replay_log` decides the log again.

    Args:
        supervisor: A supervisor that has not yet run a cycle.
        stream: An open text file. The header is written at once.

    Raises:
        TypeError: If `stream` is a path.
        ValueError: If the supervisor has run a cycle, since the log could not be replayed.
    """

    def __init__(self, supervisor: Supervisor, stream: TextIO) -> None:
        if isinstance(stream, str | os.PathLike):
            raise TypeError('stream must be an open text file, not a path; pass open(path, "w")')
        require_type("supervisor", supervisor, Supervisor)
        if supervisor.cycles:
            raise ValueError("the supervisor has already run; wrap it before its first cycle")
        self._supervisor, self._stream, self._count = supervisor, stream, 0
        mission, parameters = supervisor.mission, supervisor.parameters
        header = _Header(format="railkernel-run", version=1, mission=mission, parameters=parameters)
        self._write(header.model_dump_json())

    def __repr__(self) -> str:
        return f"<DataLogger of {self._supervisor.mission.id!r}: {self._count} cycles>"

    def cycle(self, inputs: Inputs) -> Commands:
        """Run one cycle of the supervisor, and log it.

        Args:
            inputs: What the vehicle, the sensors and the control centre say now.

        Returns:
            The supervisor's commands.
        """
        require_type("inputs", inputs, Inputs)
        inputs = plain.inputs(inputs, plain.frame(inputs.frame))
        commands = self._supervisor.cycle(inputs)
        self._count += 1
        self._write(_line(self._count, inputs, commands))
        return commands

    def close(self) -> None:
        """Mark the log as complete. The stream stays open."""
        self._write(json.dumps({"cycles": self._count}))

    def _write(self, line: str) -> None:
        # In ASCII it suits any stream, and a crash cannot cut a letter in half.
        self._stream.write(_NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], line) + "\n")
        self._stream.flush()


def _line(number: int, inputs: Inputs, commands: Commands) -> str:
    cycle = _Cycle.model_construct(cycle=number, inputs=inputs, commands=commands)
    return cycle.model_dump_json()


def is_run_log(data: bytes) -> bool:
    """Whether the first line is the header of a log."""
    return f'"{FORMAT}"' in decode(data).lstrip().partition("\n")[0][:200]


def read_run_log(data: bytes) -> LoggedRun:
    """Read a log, and check that no cycle is missing from it."""
    if not is_run_log(data):
        raise input_error(
            "unknown-format", "this is not the log of a run", help="see docs/onboard.md"
        )
    lines = _lines(decode(data))
    place, document = next(lines)
    header = _checked(_Header, document, place)
    cycles: list[tuple[Inputs, Commands]] = []
    is_complete = False
    for place, document in lines:
        if is_complete:
            raise input_error("contradiction", "the log goes on after its end", place=place)
        if is_complete := isinstance(document, dict) and "cycles" in document:
            if document["cycles"] != len(cycles):
                raise input_error("contradiction", "cycles are missing before the end", place=place)
            continue
        logged = _checked(_Cycle, document, place)
        if logged.cycle != len(cycles) + 1:
            message = f"cycle {logged.cycle} follows cycle {len(cycles)}"
            raise input_error("contradiction", message, place=place)
        cycles.append((logged.inputs, logged.commands))
    return LoggedRun(header.mission, header.parameters, cycles, is_complete)


def _lines(text: str) -> Iterator[tuple[str, Any]]:
    """The place and JSON document of each line.

    A last line without its end was cut off by a crash, unless it is whole.
    """
    lines = text.split("\n")
    for number, line in enumerate(lines, start=1):
        try:
            if line.strip():
                yield f"line {number}", read_json(line.encode())
        except InputError as error:
            if number == 1 or number < len(lines):
                raise located(error, place=f"line {number} of the log") from None


def _checked(model: Any, document: Any, place: str) -> Any:
    try:
        return checked(model, document)
    except InputError as error:
        raise located(error, place=place) from None
