"""How the time limit of a rescheduling is shared out."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railkernel.dispatch.conflicts.detection import ConflictCheck
    from railkernel.dispatch.solvers.solution import Method
    from railkernel.dispatch.solvers.solver import Progress

SHARE_OF_FIRST, SHARE_OF_REPEATS = 0.8, 0.1
_SHARE_OF_ALTERNATIVES = 0.35
_DUE_SHARE, _OVERRUN = 0.6, 0.15
"""The search gets the first share of the limit, if that overruns it by no more than the second."""
_LEAST_S = 1.0
"""This much of its share the search gets in any case."""
_WORK_AFTER = 2.4
"""How long driving, checking, planning and writing take, compared with the first check."""

_began: ContextVar[float] = ContextVar("began")


@contextmanager
def counted_from_now() -> Iterator[None]:
    """Count the time limit of a rescheduling from here on, so that it covers reading its inputs."""
    token = _began.set(time.monotonic())
    try:
        yield
    finally:
        _began.reset(token)


@dataclass(frozen=True)
class SolverOptions:
    """The arguments that rescheduling passes on to `solve`, and when its time began to run."""

    method: "Method"
    time_limit_s: float
    threads: int | None
    seed: int
    progress: "Progress | None"
    began: float = field(default_factory=lambda: _began.get(time.monotonic()))
    called: float = field(default_factory=time.monotonic)
    """When the inputs had been read."""
    checking_s: float = 0
    """How long the first check has taken."""
    searches: list[float] = field(default_factory=list)
    """How long each search so far has taken."""
    chores: "list[Callable[[ConflictCheck], object]]" = field(default_factory=list)
    """Work on the first check that can be done while a long search runs on other threads."""

    @property
    def searched_s(self) -> float:
        """How long the solver has run so far."""
        return sum(self.searches)

    def from_now(self) -> "SolverOptions":
        """The same options, with the whole time limit ahead."""
        return replace(self, began=time.monotonic(), checking_s=0, searches=[], chores=[])

    def after_check(self) -> "SolverOptions":
        """The same options, with the first check done just now."""
        return replace(self, checking_s=time.monotonic() - self.called)

    def is_over(self) -> bool:
        """Whether the time limit has been reached."""
        return time.monotonic() > self.began + self.time_limit_s

    def deadline_of_alternatives(self) -> float:
        """Until when, by the monotonic clock, alternatives may be looked for from now on."""
        left_s = self.began + self.time_limit_s - time.monotonic()
        return time.monotonic() + _SHARE_OF_ALTERNATIVES * left_s

    def due_s(self) -> float:
        """What the search has yet to get of its share, however long the other work takes."""
        return _DUE_SHARE * self.time_limit_s - self.searched_s

    def time_left_s(self) -> float:
        """How long may still be searched, so that all the work after it ends in time."""
        limit_s, now = self.time_limit_s, time.monotonic()
        after_s = _WORK_AFTER * self.checking_s
        left_s = self.began + limit_s - now - after_s
        granted_s = min(self.due_s(), max(left_s + _OVERRUN * limit_s, _LEAST_S))
        return max(left_s, granted_s, SHARE_OF_REPEATS * limit_s)
