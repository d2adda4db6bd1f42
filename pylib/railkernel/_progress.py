"""What the process is doing, for the command line to show. Without a watcher it costs nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Step:
    """A part of the work that is under way.

    Attributes:
        text: What is being done, such as "reading the network".
        share: How much of it is done, from 0 to 1, if that is known.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.share: float | None = None


steps: list[Step] = []
"""The steps under way while somebody watches, the innermost last."""
watchers: list[Callable[[], None]] = []
"""Each is called as a step begins, since the step may keep other threads from running."""


@contextmanager
def doing(text: str) -> Iterator[Step]:
    """Mark a block, or a function, as a step. It yields the step, for the block to update."""
    step = Step(text)
    if not watchers:
        yield step
        return
    steps.append(step)
    try:
        for watcher in watchers:
            watcher()
        yield step
    finally:
        steps.remove(step)
