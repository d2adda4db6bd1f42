"""A supervisor behind two streams: one line of inputs in, one line of commands out."""

import json
import math
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import BinaryIO, TextIO

from railkernel._arguments import require_type
from railkernel.errors import InputError, input_error
from railkernel.formats.onboard.run_log import DataLogger, inputs_from
from railkernel.onboard.interface import Commands, Fault, Inputs
from railkernel.onboard.plain import number
from railkernel.onboard.supervisor import Supervisor

MAX_LINE_BYTES = 4 * 2**20
MAX_WATCHDOG_S = 60


def run_stream(
    supervisor: Supervisor,
    source: BinaryIO,
    sink: TextIO,
    *,
    watchdog_s: float | None = None,
    log: TextIO | None = None,
) -> bool:
    """Answer each line of inputs with a line of commands, as `railkernel onboard run` does.

    A line that cannot be read, a silence, and an end of input before the mission's end each count
    as a cycle with a critical fault: they are answered with the emergency brake, which stays on.

    Args:
        supervisor: A supervisor that has not yet run a cycle.
        source: Lines of JSON with the fields of `Inputs`, such as `sys.stdin.buffer`.
        sink: Gets the fields of `Commands` as lines of JSON, each flushed. `line` is the number
            of the line that is answered, or null if none came.
        watchdog_s: The longest wait for the next line, once one has come. If left out, the sum
            of the parameters `frame_gap_s` and `frame_age_s`.
        log: An open text file for the log of the run.

    Returns:
        Whether the mission came to its end, unaborted and with no brake on.

    Raises:
        InputError: If `watchdog_s` is not above 0 and at most 60.
        ValueError: If `log` is given, and the supervisor has run a cycle.
    """
    require_type("supervisor", supervisor, Supervisor)
    p = supervisor.parameters
    wait_s = p.frame_gap_s + p.frame_age_s if watchdog_s is None else number(watchdog_s)
    if watchdog_s is not None and not 0 < wait_s <= MAX_WATCHDOG_S:
        message = f"watchdog_s must be above 0 and at most {MAX_WATCHDOG_S}, not {watchdog_s!r}"
        raise input_error("bad-value", message)
    logger = None if log is None else DataLogger(supervisor, log)
    link = _Link(logger.cycle if logger else supervisor.cycle, sink)
    lines: queue.Queue[bytes] = queue.Queue(maxsize=16)
    threading.Thread(target=_read_lines, args=(source, lines), daemon=True).start()

    count, is_armed = 0, False
    while True:
        try:
            line = lines.get(timeout=wait_s if is_armed else None)
        except queue.Empty:
            link.trip(None, f"no inputs have come for {wait_s:g} s")
            is_armed = False
            continue
        if not line:
            break
        count, is_armed = count + 1, True
        try:
            if len(line) > MAX_LINE_BYTES:
                raise input_error("limit", f"a line may have at most {MAX_LINE_BYTES} bytes")
            inputs = inputs_from(line)
        except InputError as error:
            link.trip(count, f"line {count} cannot be read: {error.problems[0]}")
        else:
            link.answer(count, inputs)
    last = link.commands
    if not (last and last.step == "end"):
        link.trip(None, "the inputs have ended before the mission")
    if logger:
        logger.close()
    return bool(last and last.step == "end" and not last.aborted and last.brake == "none")


class _Link:
    """Runs cycles, and writes their commands."""

    def __init__(self, cycle: Callable[[Inputs], Commands], sink: TextIO) -> None:
        self._cycle, self._sink = cycle, sink
        self._inputs = Inputs(now_s=math.nan, position_m=math.nan, speed_mps=math.nan)
        self._heard_s = time.monotonic()
        self.commands: Commands | None = None

    def answer(self, line: int, inputs: Inputs) -> None:
        self._inputs, self._heard_s = inputs, time.monotonic()
        self._write(line, self._cycle(inputs))

    def trip(self, line: int | None, why: str) -> None:
        """Run a cycle on what was last heard, with a critical fault and without a frame."""
        last = self._inputs
        now_s = last.now_s + time.monotonic() - self._heard_s
        faults = [*last.faults, Fault(why, "critical")]
        self._write(line, self._cycle(replace(last, now_s=now_s, frame=None, faults=faults)))

    def _write(self, line: int | None, commands: Commands) -> None:
        self.commands = commands
        self._sink.write(json.dumps({"line": line} | commands.to_dict()) + "\n")
        self._sink.flush()


def _read_lines(source: BinaryIO, lines: "queue.Queue[bytes]") -> None:
    """Queue each line, cut off just past the limit, and then an empty one."""
    read = partial(source.readline, MAX_LINE_BYTES + 1)
    try:
        for line in iter(read, b""):
            lines.put(line)
            rest = line
            while rest and not rest.endswith(b"\n"):
                rest = read()
    finally:
        lines.put(b"")
