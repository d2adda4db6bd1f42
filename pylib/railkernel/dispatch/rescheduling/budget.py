"""How the time limit of a rescheduling is shared out."""

import time
from dataclasses import dataclass, field, replace

from railkernel.dispatch.solvers.solution import Method
from railkernel.dispatch.solvers.solver import Progress

SHARE_OF_REPEATS = 0.1
_SHARE_OF_ALTERNATIVES = 0.25
_DUE_SHARE, _OVERRUN = 0.55, 0.15
"""The search gets the first share of the limit, if that overruns it by no more than the second."""
_LEAST_S = 1.0
"""This much of its share the search gets in any case."""
_WORK_AFTER = 1.25
"""How long driving, checking, planning and writing take, compared with all before the search."""


@dataclass(frozen=True)
class SolverOptions:
    """The arguments that rescheduling passes on to `solve`, and when its time began to run."""

    method: Method
    time_limit_s: float
    threads: int | None
    seed: int
    progress: Progress | None
    began: float = field(default_factory=time.monotonic)
    searches: list[float] = field(default_factory=list)
    """How long each search so far has taken."""

    def from_now(self) -> "SolverOptions":
        """The same options, with the whole time limit ahead."""
        return replace(self, began=time.monotonic(), searches=[])

    def is_over(self) -> bool:
        """Whether the time limit has been reached."""
        return time.monotonic() > self.began + self.time_limit_s

    def deadline_of_alternatives(self) -> float:
        """Until when, by the monotonic clock, alternatives may be looked for from now on."""
        left_s = self.began + self.time_limit_s - time.monotonic()
        return time.monotonic() + _SHARE_OF_ALTERNATIVES * left_s

    def due_s(self) -> float:
        """What the search has yet to get of its share, however long the other work takes."""
        return _DUE_SHARE * self.time_limit_s - sum(self.searches)

    def time_left_s(self) -> float:
        """How long may still be searched, so that all the work after it ends in time."""
        limit_s, searched_s = self.time_limit_s, sum(self.searches)
        spent_s = time.monotonic() - self.began
        after_s = _WORK_AFTER * (spent_s - searched_s) / (len(self.searches) + 1)
        left_s = limit_s - spent_s - after_s
        granted_s = min(self.due_s(), max(left_s + _OVERRUN * limit_s, _LEAST_S))
        return max(left_s, granted_s, SHARE_OF_REPEATS * limit_s)
