"""The data logger: one line of JSON for each cycle, from which the run can be decided again."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TextIO

from pydantic import BaseModel, ConfigDict

from railkernel.engine import Engine
from railkernel.errors import InputError, input_error, located
from railkernel.formats.parsing.documents import checked, read_json
from railkernel.formats.parsing.text import decode
from railkernel.model.record import Record
from railkernel.onboard import plain
from railkernel.onboard.interface import Commands, Inputs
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


class DataLogger:
    """Stands in for a new supervisor, and writes what goes in and what comes out.

    Each line is flushed as it is written, so that a crash loses one at most.
    """

    def __init__(self, supervisor: Supervisor, stream: TextIO) -> None:
        self._supervisor, self._stream, self._count = supervisor, stream, 0
        mission, parameters = supervisor.mission, supervisor.parameters
        header = _Header(format="railkernel-run", version=1, mission=mission, parameters=parameters)
        self._write(header.model_dump_json())

    def cycle(self, inputs: Inputs) -> Commands:
        inputs = plain.inputs(inputs, plain.frame(inputs.frame))
        commands = self._supervisor.cycle(inputs)
        self._count += 1
        self._write(_line(self._count, inputs, commands))
        return commands

    def close(self) -> None:
        """Marks the log as complete. The stream stays open."""
        self._write(json.dumps({"cycles": self._count}))

    def _write(self, line: str) -> None:
        # In ASCII it suits any stream, and a crash cannot cut a letter in half.
        self._stream.write(_NOT_ASCII.sub(lambda it: json.dumps(it[0])[1:-1], line) + "\n")
        self._stream.flush()


def _line(number: int, inputs: Inputs, commands: Commands) -> str:
    cycle = _Cycle.model_construct(cycle=number, inputs=inputs, commands=commands)
    return cycle.model_dump_json()


class Rerun(NamedTuple):
    """A logged run, decided again."""

    mission: Mission
    parameters: Parameters
    cycles: list[tuple[Inputs, Commands]]
    """With the commands of now."""
    differing: list[int]
    """The cycles, from 1, for which other commands were logged."""
    is_complete: bool


def is_run_log(data: bytes) -> bool:
    return f'"{FORMAT}"' in decode(data).lstrip().partition("\n")[0][:200]


def rerun(data: bytes, parameters: Parameters | None = None, engine: Engine = "rust") -> Rerun:
    """With other `parameters`, it shows where they would have decided otherwise."""
    if not is_run_log(data):
        raise input_error(
            "unknown-format", "this is not the log of a run", help="see docs/onboard.md"
        )
    lines = _lines(decode(data))
    place, document = next(lines)
    header = _checked(_Header, document, place)
    supervisor = Supervisor(header.mission, parameters or header.parameters, engine=engine)
    cycles: list[tuple[Inputs, Commands]] = []
    differing, is_complete = [], False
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
        commands = supervisor.cycle(logged.inputs)
        cycles.append((logged.inputs, commands))
        if _essence(commands) != _essence(logged.commands):
            differing.append(logged.cycle)
    return Rerun(header.mission, supervisor.parameters, cycles, differing, is_complete)


def _essence(it: Commands) -> Commands:
    """Wording may change between releases, and the last bit of a sine between machines."""
    reports: Any = [(r.situation, r.reactions, r.object and r.object.id) for r in it.reports]
    stop_at_m = None if it.stop_at_m is None else round(it.stop_at_m, 6)
    return replace(it, stop_at_m=stop_at_m, zones=list(it.zones), reports=reports)


def _lines(text: str) -> Iterator[tuple[str, Any]]:
    """A last line without its end was cut off by a crash, unless it is whole."""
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
