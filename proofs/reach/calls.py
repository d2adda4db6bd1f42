"""Notes which functions of the package are called."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

import railkernel

PACKAGE = Path(railkernel.__file__).parent
_PREFIX = f"{PACKAGE}/"

Call = tuple[str, int]
"""A file under `pylib/railkernel`, and the line on which a function in it begins."""


@contextmanager
def noted(counts: Callable[[FrameType], bool]) -> Iterator[set[Call]]:
    """The functions that are called meanwhile, in a frame that counts."""
    calls: set[Call] = set()

    def note(frame: FrameType, event: str, argument: object) -> None:
        if (code := frame.f_code).co_filename.startswith(_PREFIX):
            call = code.co_filename.removeprefix(_PREFIX), code.co_firstlineno
            if call not in calls and counts(frame):
                calls.add(call)

    threading.settrace(note)
    sys.settrace(note)
    try:
        yield calls
    finally:
        sys.settrace(None)
        threading.settrace(None)
