"""Says on stderr what a command is doing: in one line on a terminal, or else as lines for a log."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TextIO
from unicodedata import east_asian_width

from railkernel import _progress
from railkernel.errors import printable

_REDRAW_S = 0.2
_LOG_AFTER_S = 5.0
_LOG_EVERY_S = 10.0
_BAR_CELLS = 20


class _Line:
    """The last line of a terminal. It makes way for whatever else the command prints."""

    def __init__(self, command: str, *, until_output: bool) -> None:
        self._command, self._until_output = command, until_output
        self._began = time.monotonic()
        self._write = sys.stderr.write
        self._lock = threading.RLock()
        self._cells = 0
        self._unfinished: set[TextIO] = set()
        self._is_over = False

    def draw(self) -> None:
        with self._lock, suppress(OSError, ValueError):
            if not (self._is_over or self._unfinished) and _is_in_front():
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                self._replace(*_cut(_text(self._command, self._began, bar=True), columns - 1))

    def wipe(self) -> None:
        with self._lock, suppress(OSError, ValueError):
            if self._cells:
                self._replace("", 0)

    def make_way(self, stream: TextIO, write: Callable[[str], int], text: str) -> int:
        """Stands in for the `write` of stdout or stderr."""
        with self._lock:
            self.wipe()
            if text.endswith("\n"):
                self._unfinished.discard(stream)
            elif text:
                self._unfinished.add(stream)
            # What goes into a pipe may reach this terminal at any time, as through a pager.
            self._is_over = self._is_over or self._until_output or _is_pipe(stream)
            return write(text)

    def _replace(self, text: str, cells: int) -> None:
        self._write(f"\r{text}{' ' * (self._cells - cells)}" + ("" if text else "\r"))
        self._cells = cells
        sys.stderr.flush()


def _is_pipe(stream: TextIO) -> bool:
    return not stream.isatty() and not stream.seekable()


def _is_in_front() -> bool:
    """Whether the process is no background job, whose line would run into the user's typing."""
    try:
        return os.tcgetpgrp(sys.stderr.fileno()) == os.getpgrp()
    except (AttributeError, OSError):
        return True


def _text(command: str, began: float, *, bar: bool) -> str:
    text = f"[{time.monotonic() - began:.0f} s] {command}"
    for step in _progress.steps[-1:]:
        text += f": {step.text}"
        if step.share is not None:
            share = min(max(step.share, 0.0), 1.0)
            filled = "#" * int(share * _BAR_CELLS)
            text += f" {share:.0%}" + (f" [{filled:.<{_BAR_CELLS}}]" if bar else "")
    return printable(text).replace("\n", " ")


def _cut(text: str, most: int) -> tuple[str, int]:
    """As much of the text as fits so many cells of a terminal, and the cells that it takes."""
    text, cells = text.encode(sys.stderr.encoding, "replace").decode(sys.stderr.encoding), 0
    for end, char in enumerate(text):
        width = 2 if east_asian_width(char) in "WF" else 1
        if cells + width > most:
            return text[:end], cells
        cells += width
    return text, cells


@contextmanager
def _watching(
    on_step: Callable[[], None], on_time: Callable[[], None], first_s: float, every_s: float
) -> Iterator[None]:
    ended = threading.Event()

    def tick() -> None:
        wait_s = first_s
        while not ended.wait(wait_s):
            on_time()
            wait_s = every_s

    ticker = threading.Thread(target=tick, name="status", daemon=True)
    _progress.watchers.append(on_step)
    ticker.start()
    try:
        yield
    finally:
        _progress.watchers.remove(on_step)
        ended.set()
        ticker.join()


@contextmanager
def _on_terminal(command: str, *, until_output: bool) -> Iterator[None]:
    line, streams = _Line(command, until_output=until_output), (sys.stdout, sys.stderr)
    for stream in filter(None, streams):
        vars(stream)["write"] = partial(line.make_way, stream, stream.write)
    try:
        with _watching(line.draw, line.draw, _REDRAW_S, _REDRAW_S):
            yield
    finally:
        line.wipe()
        for stream in filter(None, streams):
            del vars(stream)["write"]


@contextmanager
def _in_log(command: str, *, at_once: bool) -> Iterator[None]:
    began = time.monotonic()

    def log() -> None:
        with suppress(OSError, ValueError):
            sys.stderr.write(_text(command, began, bar=False) + "\n")

    if at_once:
        log()
    on_step = log if at_once else lambda: None
    with _watching(on_step, log, _LOG_EVERY_S if at_once else _LOG_AFTER_S, _LOG_EVERY_S):
        yield


@contextmanager
def showing_status(command: str) -> Iterator[None]:
    """Show what a command, such as "dispatch solve", is doing while the block runs."""
    wanted = os.environ.get("RAILKERNEL_PROGRESS")
    is_terminal = bool(sys.stderr) and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    # One waits for its input. Scripts take the other's address from the first line of its log.
    is_quiet = command == "onboard run" or (command == "serve" and not is_terminal)
    if wanted == "off" or is_quiet or not sys.stderr:
        yield
    elif is_terminal:
        with _on_terminal(command, until_output=command == "serve"):
            yield
    else:
        with _in_log(command, at_once=wanted == "on"):
            yield
